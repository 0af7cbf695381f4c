"""The command thu-cad."""

import argparse
import sys
import warnings
from pathlib import Path

from .._errors import Error
from ._convert import ToleranceWarning, convert
from ._picture import plot


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="thu-cad",
        description="Makes a space of a STEP, IGES or BREP file, and saves it for thu_space_load.",
        epilog="It exits with 0 if all was met, with 1 if it wrote a space that falls short, with 2 if the command "
        "line is wrong, and with 3 after an error.",
        argument_default=argparse.SUPPRESS,
    )
    parser.add_argument("file", type=Path)
    parser.add_argument(
        "-o", "--output", type=Path, help="by default the file's name with .thu, in this folder"
    )
    parser.add_argument(
        "--picture", type=Path, help="also draw the numbers of the faces and edges, as PNG or SVG"
    )
    parser.add_argument("--faces", help="keep only these numbers, names or colours, with commas between")
    for name, text in {
        "tolerance": "the largest distance from the CAD shape, in the file's unit; 1e-4 of the diagonal",
        "size": "of the quads, in the file's unit; that which gives about 600",
        "accuracy": "the largest bending error; 0.005",
        "crease-angle": "in degrees; 5",
        "time-limit": "in seconds; 600",
    }.items():
        parser.add_argument(f"--{name}", type=float, metavar="X", help=f"{text} by default")
    parser.add_argument(
        "--max-functions", type=int, metavar="N", help="the budget for the tolerance; 300000 by default"
    )
    options = vars(parser.parse_args())
    file, picture = options.pop("file"), options.pop("picture", None)
    output = options.pop("output", Path(f"{file.stem}.thu"))
    if output.suffix.lower() != ".thu" or not output.parent.is_dir():
        parser.error(f"{output} must end in .thu, and lie in a folder that exists")
    if "faces" in options:
        options["faces"] = [int(item) if item.isdigit() else item for item in options["faces"].split(",")]
    # The report has them.
    warnings.simplefilter("ignore", ToleranceWarning)
    try:
        space, report = convert(file, **options)
        space.save(output)
        names = [name for name in space.mesh.tag_names if not name.startswith(("face_", "edge_", "unit_"))]
        print(f"{report}\n{'tags':15}{', '.join(['face_N', 'edge_N', *names])}\nwrote {output}")
        if picture:
            plot(space, picture)
    except (Error, OSError, ValueError) as error:
        print(f"thu-cad: {error}", file=sys.stderr)
        return 3
    return 1 if report.shortfalls else 0


if __name__ == "__main__":
    sys.exit(main())
