"""Fits a space to the CAD faces and edges that its tags name, and measures how far off it is."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._edges import edge_keys, sides_of
from .._errors import error_of
from .._mesh import Mesh
from .._space import Space
from .._space.accuracy import AccuracyWarning
from ._session import Session

# The distance is measured at these parameters, in both directions. The fit has its points between them.
_PROBES = np.linspace(0, 1, 5)
# Of the tolerance: what is aimed at, since the distance may be larger between the probes.
_AIM = 0.85
# Elements at an extraordinary vertex shrink fourfold with each level, so second derivatives bear no more.
_DEEPEST = 6
STUCK = "refining no longer helps"


class Distances(NamedTuple):
    """By element: the largest distance of a probe, where that lies, and how many probes found no foot."""

    sizes: Floats
    places: Floats
    lost: Indices


def numbered_tags(mesh: Mesh, kind: str) -> dict[int, str]:
    return {int(name[5:]): name for name in mesh.tag_names if re.fullmatch(rf"{kind}_\d+", name)}


def faces_of_quads(mesh: Mesh) -> Indices:
    """The CAD face of each quad, or 0."""
    faces = np.zeros(mesh.n_quads, np.int32)
    for face, name in numbered_tags(mesh, "face").items():
        faces[mesh.tag(name).faces] = face
    return faces


@contextmanager
def quiet() -> Iterator[None]:
    """The report tells what is left of each shortfall on the way."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        yield


class Target:
    """A CAD model, as the shape of a space."""

    def __init__(self, session: Session, space: Space) -> None:
        self.session, self.space = session, space
        mesh = space.mesh
        self.faces = faces_of_quads(mesh)
        if space.dim != 3 or set(self.faces.tolist()) != set(session.model["areas"]):
            raise error_of("THU_ERROR_INCOMPATIBLE", f"the space's tags are not the faces of {session.path}")
        keys = edge_keys(sides_of(mesh.quads)).reshape(-1, 4)
        # The CAD edge on each side of each quad, or 0.
        self.edges = np.zeros_like(keys)
        for edge, name in numbered_tags(mesh, "edge").items():
            tag = mesh.tag(name)
            self.edges[np.isin(keys, np.concatenate([keys[tag.edges], keys[tag.inner_edges]]))] = edge
        corners = mesh.points[mesh.quads]
        self.facets = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
        self.quad_sizes = np.linalg.norm(corners[:, 2:] - corners[:, :2], axis=2).max(axis=1)

    def _feet(self, groups: Floats, quads: Indices, sides: Indices | None = None) -> tuple[Floats, Indices]:
        """For the points (n, m, 3) of elements, or of their sides: the closest of their own faces or edges.

        A search that does not end, or jumps further than its quad is large, leaves the point where it is. Also
        returns how many of each group did so.
        """
        across = int(np.sqrt(groups.shape[1])) if sides is None else 1
        diagonals = groups[:, -1] - groups[:, 0], groups[:, -across] - groups[:, across - 1]
        sizes = np.linalg.norm(diagonals[0], axis=1)
        normals = np.cross(*diagonals) if sides is None else self.facets[quads]
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
        edges = np.zeros_like(quads) if sides is None else self.edges[quads, sides]
        feet, trusted = groups.copy(), np.ones(groups.shape[:2], bool)
        # A run-on lies on no edge.
        for dim, owners, some in [(1, edges, edges > 0), (2, self.faces[quads], edges == 0)]:
            inputs = owners[some], groups[some], normals[some], sizes[some]
            feet[some], _, trusted[some] = self.session.ask("closest", dim, *inputs)
        trusted &= np.linalg.norm(feet - groups, axis=2) <= self.quad_sizes[quads, None]
        return np.where(trusted[..., None], feet, groups), np.sum(~trusted, axis=1)

    def fit(self) -> Floats:
        """Fits once, and returns the closest points that it used."""
        points, quads, sides = self.space.shape_points()
        rim = np.count_nonzero(sides >= 0)
        on_rim, _ = self._feet(points[:rim].reshape(-1, 4, 3), quads[:rim:4], sides[:rim:4])
        inside, _ = self._feet(points[rim:].reshape(-1, 16, 3), quads[rim::16])
        closest = np.vstack([on_rim.reshape(-1, 3), inside.reshape(-1, 3)])
        with quiet():
            self.space.fit_shape(closest)
        return closest

    def measure(self) -> Distances:
        space, count = self.space, len(_PROBES)
        quads, t = space.addresses().face, _PROBES[:, None]
        cubics = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
        points = np.kron(cubics, cubics) @ space.cells().points
        feet, lost = self._feet(points, quads)
        gaps = np.linalg.norm(feet - points, axis=2)

        free, creases = space.boundary_sides(), space.crease_sides()
        elements, sides = np.append(free.elements, creases.elements), np.append(free.sides, creases.sides)
        lattice = np.arange(count**2).reshape(count, count)
        probes = elements[:, None], np.stack([lattice[0], lattice[:, -1], lattice[-1], lattice[:, 0]])[sides]
        feet, lost_on_rim = self._feet(points[probes], quads[elements], sides)
        np.maximum.at(gaps, probes, np.linalg.norm(feet - points[probes], axis=2))
        np.add.at(lost, elements, lost_on_rim)
        return Distances(gaps.max(axis=1), points[np.arange(len(gaps)), gaps.argmax(axis=1)], lost)

    def approach(self, tolerance: float, max_functions: int) -> tuple[Distances, str]:
        """Fits and refines until a tolerance is met. Also returns why it stopped, if it stopped short."""
        self.fit()
        while True:
            began = self.session.seconds_left
            self.fit()
            distances = self.measure()
            self.session.tell(
                f"{self.space.n_functions:,} functions, {distances.sizes.max():.1e} from the shape"
            )
            far = distances.sizes > _AIM * tolerance
            marked = np.flatnonzero(far & (self.space.addresses().level < _DEEPEST))
            if not len(marked):
                return distances, STUCK if far.any() else ""
            finer = self.space.copy()
            finer.refine_rings(marked)
            if finer.n_functions > max_functions:
                return distances, f"a further round would pass max_functions, {max_functions:,}"
            # The next round is to end in time, and leave some for the report.
            growth = finer.n_elements / self.space.n_elements
            if self.session.seconds_left < 2 * growth * (began - self.session.seconds_left):
                return distances, "a further round would pass the time_limit"
            self.space.refine_rings(marked)
