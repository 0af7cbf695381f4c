"""Meshes a CAD file until a space on it has no fold, brings that within a tolerance, and reports."""

from __future__ import annotations

import math
import os
import pathlib
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple, TypedDict

import numpy as np

from .._arrays import Indices, Path
from .._errors import Error, InputError, error_of
from .._mesh import Mesh
from .._progress import progress
from .._space import USUAL_ACCURACY, Space
from .._space.accuracy import AccuracyWarning
from ._fitting import STUCK, Distances, Target, faces_of_quads, numbered_tags, quiet
from ._meshing import make_mesh
from ._session import Session, opened

if TYPE_CHECKING:
    from typing_extensions import Unpack

# In turn: Gmsh's algorithm, a factor on the size, and the edges to a full turn of a curved face, or 0 for no such rule.
# Algorithm 11 makes few extraordinary vertices. The others pave, and so cost more functions, but fail less.
_ATTEMPTS = [(11, 1, 0), (11, 0.7, 0), (8, 1, 0), (11, 0.85, 0), (11, 0.6, 0), (11, 0.5, 0)]
_ATTEMPTS += [(6, 0.7, 8), (8, 0.5, 0), (6, 0.35, 12)]
_QUADS = 600
# Up to so many, a further attempt takes only seconds.
_FEW_QUADS = 2500
_TOLERANCE = 1e-4
_MAX_FUNCTIONS = 300_000
_TIME_LIMIT = 600


class Options(TypedDict, total=False):
    faces: Iterable[int | str] | int | str | None
    tolerance: float | None
    size: float | None
    accuracy: float
    crease_angle: float
    max_functions: int
    time_limit: float


class ToleranceWarning(AccuracyWarning):
    """A space from CAD falls short. Its text names the CAD face."""


class Report(NamedTuple):
    """What a space from CAD has reached. Lengths are in `unit`, which is None for BREP. It prints as a table.

    `distance` is the largest from the CAD shape at points that the fit did not use; it lies at `place`, on `face`.
    """

    unit: str | None
    n_faces: int
    n_quads: int
    n_functions: int
    tolerance: float
    distance: float
    place: tuple[float, ...]
    face: int
    area: float
    cad_area: float
    bending_error: float
    shortfalls: tuple[str, ...]

    def __str__(self) -> str:
        place = ", ".join(f"{x:.5g}" for x in self.place)
        rows = [
            ("unit", self.unit or "none in the file"),
            ("size", f"{self.n_faces} faces, {self.n_quads:,} quads, {self.n_functions:,} functions"),
            (
                "distance",
                f"{self.distance:.2e} on face {self.face} at ({place}); the tolerance is {self.tolerance:.2e}",
            ),
            ("area", f"{self.area:.7g}, off the CAD's by {self.area / self.cad_area - 1:+.1e} of it"),
            ("bending error", f"{self.bending_error:.2g}"),
            *(("warning", text) for text in self.shortfalls),
        ]
        return "\n".join(f"{name:15}{text}" for name, text in rows)


def _report(target: Target, distances: Distances, tolerance: float, reason: str, accuracy: float) -> Report:
    space, model = target.space, target.session.model
    quads = space.addresses().face
    faces, worst = target.faces[quads], distances.sizes.argmax()
    distance, errors = float(distances.sizes[worst]), space.bending_errors()
    areas = np.bincount(faces, space.quadrature_points().weights.reshape(len(faces), -1).sum(axis=1))
    area, cad_area = float(areas.sum()), sum(model["areas"].values())
    shortfalls = []
    if not distance <= tolerance:
        if reason == STUCK and quads[worst] in space.fit_report.held_back:
            reason = "a closer fit would fold there; try another size"
        shortfalls.append(
            f"face {faces[worst]} is {distance:.2e} from the CAD shape, not {tolerance:.2e}: {reason}"
        )
    if distances.lost.any():
        face = faces[distances.lost.argmax()]
        shortfalls.append(f"the distance is unknown at {distances.lost.sum()} points, as on face {face}")
    if not abs(area / cad_area - 1) <= 1e-3:
        face = max(model["areas"], key=lambda face: abs(areas[face] - model["areas"][face]))
        shortfalls.append(f"the area is off by {area / cad_area - 1:+.2%}, most of all on face {face}")
    if model["loose_edges"]:
        shortfalls.append(
            f"edges {model['loose_edges'][:8]} touch another face, and could not be joined to it"
        )
    # The fit to the CAD shape moves the error a little.
    if errors.sum() > 2 * accuracy:
        face = np.bincount(faces, errors).argmax()
        shortfalls.append(
            f"the bending error is {errors.sum():.2g}, not {accuracy:.2g}, most of all on face {face}"
        )
    sizes = len(model["areas"]), len(target.faces), space.n_functions
    where = tuple(distances.places[worst].tolist()), int(faces[worst])
    figures = area, cad_area, float(errors.sum())
    return Report(target.session.unit, *sizes, tolerance, distance, *where, *figures, tuple(shortfalls))


def _unfolded_space(session: Session, mesh: Mesh, corners: Indices, accuracy: float) -> Space:
    session.tell(f"building on {mesh.n_quads:,} quads")
    with quiet(), progress(session.check_time):
        space = Space(mesh, accuracy=accuracy, corners=corners)
    if len(folded := space.folded_elements()):
        faces = ", ".join(map(str, np.unique(faces_of_quads(mesh)[space.addresses().face[folded]])))
        advice = "try another size, or leave it out with faces"
        raise error_of("THU_ERROR_FOLDED", f"{session.path}: the mesh folds on face {faces}; {advice}")
    return space


def _best_space(session: Session, options: Options) -> tuple[Space, Report]:
    """Tries meshes until one gives a space. While they are small, it goes on until one meets the tolerance."""
    size = options.get("size") or math.sqrt(sum(session.model["areas"].values()) / _QUADS)
    tolerance = options.get("tolerance") or _TOLERANCE * session.model["diagonal"]
    accuracy, crease_angle = options.get("accuracy", USUAL_ACCURACY), options.get("crease_angle", 5)
    results: list[tuple[Space, Report]] = []
    failures: list[Error] = []
    tried = set()
    for attempt, (algorithm, factor, per_turn) in enumerate(_ATTEMPTS):
        if attempt and session.seconds_left <= 0:
            break
        try:
            if attempt:
                session.start()
            session.tell(f"meshing, attempt {attempt + 1}")
            mesh, corners = make_mesh(session, algorithm, factor * size, per_turn, crease_angle)
            # Algorithm 11 has its own idea of the largest size.
            if mesh.n_quads in tried:
                continue
            tried.add(mesh.n_quads)
            target = Target(session, _unfolded_space(session, mesh, corners, accuracy))
            distances, reason = target.approach(tolerance, options.get("max_functions", _MAX_FUNCTIONS))
        except Error as failure:
            failures.append(failure)
            continue
        report = _report(target, distances, tolerance, reason, accuracy)
        results.append((target.space, report))
        if report.distance <= tolerance or reason != STUCK or sum(r.n_quads for _, r in results) > _FEW_QUADS:
            break
    if not results:
        raise next((failure for failure in failures if failure.status == "THU_ERROR_FOLDED"), failures[0])
    return min(results, key=lambda result: result[1].distance)


def _check(options: Options) -> None:
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"{min(unknown)!r} is no option; there are: {', '.join(Options.__annotations__)}")
    for name, value in options.items():
        if (
            name != "faces"
            and value is not None
            and not (isinstance(value, int | float | np.number) and 0 < value < math.inf)
        ):
            raise InputError(f"{name} is {value!r}, and must be a positive number")


def _convert(path: Path, options: Options) -> tuple[Space, Report]:
    _check(options)
    faces = options.get("faces")
    chosen = None if faces is None else [faces] if isinstance(faces, int | str) else list(faces)
    if chosen == []:
        raise InputError("faces is empty")
    with opened(pathlib.Path(os.fsdecode(path)), chosen, options.get("time_limit", _TIME_LIMIT)) as session:
        space, report = _best_space(session, options)
    space.keep_shape()
    return space, _warned(report, 4)


def _warned(report: Report, stacklevel: int) -> Report:
    if report.shortfalls:
        warnings.warn("; ".join(report.shortfalls), ToleranceWarning, stacklevel=stacklevel)
    return report


def read(path: Path, **options: Unpack[Options]) -> Space:
    """A space on the sheets of a CAD file, and on the skins of its solids. `convert` also gives the report.

    What falls short gives a `ToleranceWarning`, and a fold an error. Both name the CAD face.

    faces: keep only these, by number, name or colour.
    tolerance: the largest distance from the CAD shape; by default 1e-4 of the diagonal.
    size: of the quads; by default that which gives about 600, before small features add theirs.
    accuracy: as for `Space`; 0.005 by default.
    crease_angle: an edge whose faces' true normals differ by more degrees is a crease; 5 by default.
    max_functions: the tolerance is given up before the space would pass so many; 300,000 by default.
    time_limit: in seconds; 600 by default.
    """
    return _convert(path, options)[0]


def convert(path: Path, **options: Unpack[Options]) -> tuple[Space, Report]:
    """As `read`, with the `Report`."""
    return _convert(path, options)


def fit(
    space: Space, path: Path, *, tolerance: float | None = None, time_limit: float = _TIME_LIMIT
) -> Report:
    """Fits a space to the file that it came from once more, as after a refinement. It refines nothing.

    The space may have been saved and loaded. If this fails, the space is as it was.
    """
    _check({"tolerance": tolerance, "time_limit": time_limit})
    faces: list[int | str] = list(numbered_tags(space.mesh, "face"))
    if not faces:
        raise error_of("THU_ERROR_INCOMPATIBLE", "the space has no tags of CAD faces, such as 'face_1'")
    with opened(pathlib.Path(os.fsdecode(path)), faces, time_limit) as session:
        tolerance = tolerance or _TOLERANCE * session.model["diagonal"]
        target = Target(session, space.copy())
        first = target.fit()
        second = target.fit()
        distances = target.measure()
    report = _report(target, distances, tolerance, "refine there, and fit again", math.inf)
    if distances.lost.mean() > 1 or not abs(report.area / report.cad_area - 1) < 0.05:
        raise error_of("THU_ERROR_INCOMPATIBLE", f"the space does not have the shape of {os.fsdecode(path)}")
    with quiet():
        space.fit_shape(first)
        space.fit_shape(second)
    return _warned(report, 3)
