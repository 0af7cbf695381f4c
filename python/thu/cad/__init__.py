"""From a STEP, IGES or BREP file to a space. It needs Gmsh: pip install 'thu[cad]'.

    space = thu.cad.read("part.step")
    thu.cad.plot(space, "faces.png")

Each CAD face and edge is a tag, such as "face_3" and "edge_12", and so is each of the file's names and colours.
Lengths stay in the file's own unit.
"""

from ._convert import Report, ToleranceWarning, convert, fit, read
from ._picture import plot
from ._session import TimeLimitError

__all__ = ["Report", "TimeLimitError", "ToleranceWarning", "convert", "fit", "plot", "read"]
