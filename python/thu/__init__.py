"""Smooth, locally refinable splines on unstructured quad meshes.

    import thu
    space = thu.Space(thu.Mesh.read("plate.msh"), accuracy=0.005)
    space.refine([0, 1, 2])
    E = space.extraction_matrix()
    bezier_points = E @ space.control_points

`Mesh` and `Space` hold nearly everything. A refused call raises a `thu.Error` that names the cause.
"""

from . import cad
from ._calls import OUT as _OUT
from ._calls import call as _call
from ._cells import Cells
from ._declarations import CONSTANTS as _CONSTANTS
from ._errors import Error, FileError, InputError, NotFoundError, OutOfMemoryError, OutOfRangeError
from ._mesh import Mesh, QuadSides, Tag
from ._mesh_input import MeshOptions
from ._partition import Part, Partition
from ._plot import PlotOptions
from ._progress import progress
from ._rule import Rule
from ._space import Space
from ._space.accuracy import AccuracyWarning, FitReport, ShapePoints, Stop
from ._space.adapt import Report, mark_dorfler
from ._space.boundary import CreaseSides, Sides, SupportWarning
from ._space.fields import Anchors, Locations, Origins, Quadrature
from ._space.files import HangingEdgeWarning
from ._space.loads import LoadPoints
from ._space.shapes import ElementShapes, Geometry, Operators, ShapeMatrices, Surface, Values
from ._space.structure import (
    Addresses,
    DistinctOperators,
    ElementKind,
    Extraction,
    FunctionInfo,
    FunctionKind,
    Neighbours,
)

__version__ = ".".join(map(str, _call("thu_version", _OUT, _OUT, _OUT)))

MAX_LEVEL = _CONSTANTS["THU_MAX_LEVEL"]
MAX_ELEMENTS = _CONSTANTS["THU_MAX_ELEMENTS"]

__all__ = [
    "MAX_ELEMENTS",
    "MAX_LEVEL",
    "AccuracyWarning",
    "Addresses",
    "Anchors",
    "Cells",
    "CreaseSides",
    "DistinctOperators",
    "ElementKind",
    "ElementShapes",
    "Error",
    "Extraction",
    "FileError",
    "FitReport",
    "FunctionInfo",
    "FunctionKind",
    "Geometry",
    "HangingEdgeWarning",
    "InputError",
    "LoadPoints",
    "Locations",
    "Mesh",
    "MeshOptions",
    "Neighbours",
    "NotFoundError",
    "Operators",
    "Origins",
    "OutOfMemoryError",
    "OutOfRangeError",
    "Part",
    "Partition",
    "PlotOptions",
    "QuadSides",
    "Quadrature",
    "Report",
    "Rule",
    "ShapeMatrices",
    "ShapePoints",
    "Sides",
    "Space",
    "Stop",
    "SupportWarning",
    "Surface",
    "Tag",
    "Values",
    "cad",
    "mark_dorfler",
    "progress",
]
