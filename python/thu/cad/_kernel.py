"""All work in Gmsh. This file runs as a program of its own, and imports nothing of the package.

It takes pickled calls of `Model` on its input, and answers each with a result or a message. Lengths cross in the
file's unit; inside, OpenCASCADE has millimetres.
"""

import os
import pickle
import re
import sys
from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

Array = NDArray[Any]
gmsh: Any = None

# Of the diagonal: edges that lie this close are one.
SEWING = 1e-5
# In millimetres: OpenCASCADE takes points this close for one.
CONFUSION = 1e-7
NO_COLOUR = (0, 0, 255, 0)
QUAD9, LINE3 = 10, 8
# A search starts from the nearest of about so many points of a face or an edge.
SAMPLES = {2: 48, 1: 200}
# Of its parameters' range: how far a face or an edge goes on past its ends.
OVERRUN = 0.02
# Of an element's size: a foot is found once a step is this short, or short beside the distance, which then
# errs by its square.
FOUND = 1e-3
MOST_STEPS = 12


class RefusalError(Exception):
    """Its arguments are a status of the C interface and a message."""


def entities(dim: int) -> list[int]:
    return [tag for _, tag in gmsh.model.getEntities(dim)]


def has_size(dim: int, tag: int) -> bool:
    """The edge at a pole has none, but for rounding."""
    return bool(gmsh.model.occ.getMass(dim, tag) > CONFUSION**dim)


def edges_of(face: int) -> list[int]:
    """A seam comes twice, and so does the foot of a rib that ends within the face."""
    rim = gmsh.model.getBoundary([(2, face)], combined=False, oriented=False)
    return [tag for dim, tag in rim + 2 * gmsh.model.mesh.getEmbedded(2, face) if dim == 1]


def neighbours(dim: int, tag: int) -> list[int]:
    """The faces that share an edge with a face, or the edges that share an end with an edge."""
    around = (gmsh.model.getAdjacencies(dim - 1, part)[0] for part in gmsh.model.getAdjacencies(dim, tag)[1])
    others = {int(other) for tags in around for other in tags} - {tag}
    return sorted(other for other in others if has_size(dim, other))


def own_labels(dim: int, tag: int) -> set[str]:
    """The names along an entity's path in the file's tree, and its colour."""
    path = gmsh.model.getEntityName(dim, tag).split("/")[1:]
    colour = tuple(gmsh.model.getColor(dim, tag))
    # OpenCASCADE makes up names for what has none.
    names = {name.strip() for name in path if not re.fullmatch(r"Open CASCADE.*|NONE|\d*|\s*", name)}
    return names | ({"colour_{:02x}{:02x}{:02x}".format(*colour)} if colour != NO_COLOUR else set())


def fingerprint(dim: int, tag: int) -> list[float]:
    """What tells an entity again once it is sewn: its centre and its size."""
    return [*gmsh.model.occ.getCenterOfMass(dim, tag), gmsh.model.occ.getMass(dim, tag) ** (1 / dim)]


def restore_poles() -> set[int]:
    """The faces to keep after sewing, which drops the edges at poles. Making a shell adds mended copies of those faces."""
    sewn = entities(2)
    tree = KDTree([fingerprint(2, face) for face in sewn])
    gmsh.model.occ.addSurfaceLoop(sewn)
    gmsh.model.occ.synchronize()
    mended = set(entities(2)) - set(sewn)
    return set(entities(2)) - {sewn[tree.query(fingerprint(2, face))[1]] for face in mended}


def unit(vectors: Array) -> Array:
    scaled: Array = vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)
    return scaled


class Carrier:
    """The surface of a face, or the curve of an edge."""

    def __init__(self, dim: int, tag: int) -> None:
        self.dim, self.tag = dim, tag
        low, high = np.array(gmsh.model.getParametrizationBounds(dim, tag))
        self.limits = low - OVERRUN * (high - low), high + OVERRUN * (high - low)
        shares = (np.arange(SAMPLES[dim]) + 0.5) / SAMPLES[dim]
        self.starts = low + (high - low) * np.stack(np.meshgrid(*[shares] * dim), axis=-1).reshape(-1, dim)
        self.points, tangents = self.at(self.starts)
        self.normals = unit(np.cross(tangents[:, 0], tangents[:, -1]))

    def at(self, parameters: Array) -> tuple[Array, Array]:
        """Points (n, 3) and tangents (n, dim, 3)."""
        points, tangents = (
            np.asarray(get(self.dim, self.tag, parameters.ravel()))
            for get in (gmsh.model.getValue, gmsh.model.getDerivative)
        )
        return points.reshape(-1, 3), tangents.reshape(-1, self.dim, 3)

    def start(self, centres: Array, normals: Array, sizes: Array) -> Array:
        """Parameters near the centres of elements. Their normals tell apart the two sides of a thin wing."""
        nearest = np.asarray(KDTree(self.points).query(centres)[1])
        if self.dim == 2:
            agreement = np.sum(normals * self.normals[nearest], axis=1)
            sign = 1 if agreement @ sizes**2 >= 0 else -1
            if (astray := sign * agreement < 0).any():
                length = np.ptp(self.points, axis=0).max() / SAMPLES[2]
                tree = KDTree(np.hstack([self.points, sign * length * self.normals]))
                nearest[astray] = tree.query(np.hstack([centres, length * normals])[astray])[1]
        starts: Array = self.starts[nearest]
        return starts

    def search(self, points: Array, starts: Array, sizes: Array) -> tuple[Array, Array, Array, Array]:
        """By Gauss and Newton: the parameters, feet and tangents of points, and whether each search has ended."""
        parameters, feet = starts.copy(), np.empty_like(points)
        tangents, moving = np.empty((len(points), self.dim, 3)), np.arange(len(points))
        for _ in range(MOST_STEPS):
            here, along = self.at(parameters[moving])
            metric = along @ along.swapaxes(1, 2)
            # At a pole one tangent vanishes.
            metric += np.eye(self.dim) * (1e-12 * metric + 1e-300)
            steps = np.linalg.solve(metric, along @ (points[moving] - here)[..., None])[..., 0]
            slides = np.einsum("nk,nkd->nd", steps, along)
            feet[moving], tangents[moving] = here + slides, along
            reach = np.abs(steps / (self.limits[1] - self.limits[0])).max(axis=1, keepdims=True)
            parameters[moving] = np.clip(parameters[moving] + steps / np.maximum(1, 8 * reach), *self.limits)
            near_enough = FOUND * sizes[moving] + 0.03 * np.linalg.norm(points[moving] - here, axis=1)
            moving = moving[~(np.linalg.norm(slides, axis=1) <= near_enough)]
            if not len(moving):
                break
        return parameters, feet, tangents, ~np.isin(np.arange(len(points)), moving)

    def closest(self, groups: Array, normals: Array, sizes: Array) -> tuple[Array, Array, Array]:
        """For groups of points (n, m, 3): their feet, the normals there, and whether the searches ended."""
        centres, count = groups.mean(axis=1), groups.shape[1]
        starts, _, tangents, _ = self.search(centres, self.start(centres, normals, sizes), sizes)
        steps = (groups - centres[:, None]) @ np.linalg.pinv(np.nan_to_num(tangents), 1e-6)
        starts = np.clip(starts[:, None] + steps, *self.limits).reshape(-1, self.dim)
        points = groups.reshape(-1, 3)
        _, feet, tangents, ended = self.search(points, starts, sizes.repeat(count))
        found = unit(np.cross(tangents[:, 0], tangents[:, -1]))
        return feet.reshape(groups.shape), found.reshape(groups.shape), ended.reshape(-1, count)


class Model:
    """The chosen faces of a file, sewn. Faces keep the file's numbers, even where a rib has parted one."""

    def __init__(self, path: str, millimetres: float, chosen: list[int | str] | None) -> None:
        self.millimetres = millimetres
        self.carriers: dict[tuple[int, int], Carrier] = {}
        gmsh.model.occ.importShapes(path, highestDimOnly=False)
        gmsh.model.occ.synchronize()
        if not entities(2):
            raise RefusalError("THU_ERROR_EMPTY_MESH", "it has no faces")
        self.labels = {face: own_labels(2, face) for face in entities(2)}
        for solid in entities(3):
            for _, face in gmsh.model.getBoundary([(3, solid)], oriented=False):
                has_colour = any(label.startswith("colour_") for label in self.labels[face])
                self.labels[face] |= {
                    label
                    for label in own_labels(3, solid)
                    if not (has_colour and label.startswith("colour_"))
                }
        named_edges = [(fingerprint(1, edge), own) for edge in entities(1) if (own := own_labels(1, edge))]
        self.keep(self.choose(chosen))
        self.numbers = {face: face for face in entities(2)}
        corners = np.vstack([self.carrier(1, edge).points for edge in self.edges()] + [self.inside()])
        self.diagonal = float(np.linalg.norm(np.ptp(corners, axis=0)))
        if any(self.touches()):
            self.sew()
        if any(self.touches()):
            self.cut_at_joints()
        self.edge_labels: dict[int, set[str]] = {}
        if named_edges:
            tree = KDTree([place for place, _ in named_edges])
            for edge in self.edges():
                near = tree.query_ball_point(fingerprint(1, edge), 10 * SEWING * self.diagonal)
                self.edge_labels[edge] = {label for k in near for label in named_edges[k][1]}

    def choose(self, chosen: list[int | str] | None) -> set[int]:
        faces = set()
        for item in self.labels if chosen is None else chosen:
            found = {face for face, own in self.labels.items() if item in (face, f"face_{face}", *own)}
            if not found:
                known = ", ".join(map(repr, sorted(set().union(*self.labels.values()))[:8])) or "no names"
                message = f"it has no face {item!r}: it has faces 1 to {len(self.labels)}, and {known}"
                raise RefusalError("THU_ERROR_NOT_FOUND", message)
            faces |= found
        return faces

    def keep(self, faces: set[int]) -> None:
        """Drops all else: solids, other faces, and loose curves and points."""
        occ = gmsh.model.occ
        occ.remove(occ.getEntities(3))
        occ.remove([(2, face) for face in entities(2) if face not in faces], recursive=True)
        occ.synchronize()
        for dim in (1, 0):
            loose = [tag for tag in entities(dim) if not len(gmsh.model.getAdjacencies(dim, tag)[0])]
            # Gmsh may not list a pole among its face's edges, and still needs it.
            occ.remove([(dim, tag) for tag in loose if dim == 0 or has_size(dim, tag)])
            occ.synchronize()
        self.carriers.clear()

    def edges(self) -> Counter[int]:
        """How many sides of faces lie on each edge that has a length."""
        sides = (edge for face in entities(2) for edge in edges_of(face))
        return Counter(edge for edge in sides if has_size(1, edge))

    def inside(self) -> Array:
        """Some points within each face."""
        points = [np.empty((0, 3))]
        for face in (self.carrier(2, face) for face in entities(2)):
            some = range(0, len(face.starts), 11)
            points.append(
                face.points[[k for k in some if gmsh.model.isInside(2, face.tag, face.starts[k], True)]]
            )
        return np.vstack(points)

    def carrier(self, dim: int, tag: int) -> Carrier:
        if (dim, tag) not in self.carriers:
            self.carriers[dim, tag] = Carrier(dim, tag)
        return self.carriers[dim, tag]

    def touches(self) -> Any:
        """The free edges whose middles lie on another face."""
        gap, faces = SEWING * self.diagonal, entities(2)
        boxes = np.array([gmsh.model.getBoundingBox(2, face) for face in faces]).reshape(-1, 2, 3)
        for edge in (edge for edge, sides in self.edges().items() if sides == 1):
            middle = self.carrier(1, edge).points[SAMPLES[1] // 2]
            near = np.flatnonzero(
                np.all((boxes[:, 0] - gap <= middle) & (middle <= boxes[:, 1] + gap), axis=1)
            )
            for face in (faces[k] for k in near if edge not in edges_of(faces[k])):
                point = gmsh.model.occ.addPoint(*middle)
                distance = gmsh.model.occ.getDistance(0, point, 2, face)[0]
                gmsh.model.occ.remove([(0, point)])
                if 0 <= distance <= gap:
                    yield edge
                    break

    def sew(self) -> None:
        faces = entities(2)
        tree = KDTree([fingerprint(2, face) for face in faces])
        has_poles = not all(has_size(1, edge) for edge in entities(1))
        fixes = dict.fromkeys(["fixDegenerated", "fixSmallEdges", "fixSmallFaces", "makeSolids"], False)
        gmsh.model.occ.healShapes([], SEWING * self.diagonal, sewFaces=True, **fixes)
        gmsh.model.occ.synchronize()
        self.keep(restore_poles() if has_poles else set(entities(2)))
        self.numbers = {face: faces[tree.query(fingerprint(2, face))[1]] for face in entities(2)}

    def cut_at_joints(self) -> None:
        """Sewing joins only two faces, and only edge to edge."""
        faces = entities(2)
        gmsh.option.setNumber("Geometry.ToleranceBoolean", SEWING * self.diagonal)
        areas = [gmsh.model.occ.getMass(2, face) for face in faces]
        _, pieces = gmsh.model.occ.fragment([(2, face) for face in faces], [])
        for face, area, own in zip(faces, areas, pieces, strict=True):
            # OpenCASCADE's areas err by up to 0.1%, and a sliver may go.
            lost = abs(area - sum(gmsh.model.occ.getMass(*piece) for piece in own))
            if not lost <= 0.01 * area + SEWING * self.diagonal**2:
                message = f"face {self.numbers[face]} does not survive joining it to those that it touches"
                raise RefusalError("THU_ERROR_UNSUPPORTED", f"{message}; choose others with faces")
        gmsh.model.occ.synchronize()
        self.keep(set(entities(2)))
        self.numbers = {
            piece: self.numbers[face] for face, own in zip(faces, pieces, strict=True) for _, piece in own
        }

    def describe(self) -> dict[str, Any]:
        areas = dict.fromkeys(self.labels, 0.0)
        for face, number in self.numbers.items():
            areas[number] += gmsh.model.occ.getMass(2, face) / self.millimetres**2
        return {
            "areas": {number: areas[number] for number in sorted(self.numbers.values())},
            "diagonal": self.diagonal / self.millimetres,
            "face_labels": self.labels,
            "edge_labels": self.edge_labels,
            "loose_edges": sorted(self.touches()),
        }

    def mesh(self, algorithm: int, size: float, per_turn: int) -> dict[str, Any]:
        """Second-order quads of about this size, and their edges' lines. Both algorithms split once at the end."""
        options = {
            "Algorithm": algorithm,
            "MeshSizeMax": 2 * size * self.millimetres,
            "MeshSizeMin": 0.2 * size * self.millimetres * bool(per_turn),
            "MeshSizeFromCurvature": per_turn,
            "RecombineAll": algorithm != 11,
            "SubdivisionAlgorithm": algorithm != 11,
        }
        for name, value in options.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.model.mesh.generate(2)
        gmsh.model.mesh.setOrder(2)
        ids, coordinates, _ = gmsh.model.mesh.getNodes()
        places = np.zeros(int(ids.max()) + 1, np.int32)
        places[ids] = np.arange(len(ids))

        def cells(tag: int, kind: int, width: int) -> Array:
            nodes = np.asarray(gmsh.model.mesh.getElementsByType(kind, tag)[1], np.int64)
            return places[nodes].reshape(-1, width)

        for face, number in self.numbers.items():
            if list(gmsh.model.mesh.getElementTypes(2, face)) != [QUAD9]:
                raise RefusalError("THU_ERROR_UNSUPPORTED", f"face {number} got triangles or no mesh")
        return {
            "points": coordinates.reshape(-1, 3) / self.millimetres,
            "faces": [(number, cells(face, QUAD9, 9)) for face, number in self.numbers.items()],
            "edges": {edge: cells(edge, LINE3, 3) for edge in sorted(self.edges())},
        }

    def closest(
        self, dim: int, owners: Array, groups: Array, normals: Array, sizes: Array
    ) -> tuple[Array, ...]:
        """`Carrier.closest` for groups that each belong to a face, by the file's number, or to an edge."""
        feet, found, ended = np.empty_like(groups), np.empty_like(groups), np.empty(groups.shape[:2], bool)
        for owner in np.unique(owners).tolist():
            own = np.flatnonzero(owners == owner)
            # The pieces of a parted face lie on one surface, but each has its own range of it.
            pieces = (
                [face for face, number in self.numbers.items() if number == owner] if dim == 2 else [owner]
            )
            carriers = [self.carrier(dim, piece) for piece in pieces]
            centres = groups[own].mean(axis=1) * self.millimetres
            choice = np.array([KDTree(carrier.points).query(centres)[0] for carrier in carriers]).argmin(
                axis=0
            )
            for k in np.unique(choice):
                some = own[choice == k]
                inputs = groups[some] * self.millimetres, normals[some], sizes[some] * self.millimetres
                feet[some], found[some], ended[some] = self.closest_around(carriers[k], *inputs)
        return feet / self.millimetres, found, ended

    def closest_around(self, own: Carrier, groups: Array, normals: Array, sizes: Array) -> tuple[Array, ...]:
        """A smooth surface or line slides a little past the end of its own face or edge, and onto the next."""
        feet, found, ended = own.closest(groups, normals, sizes)
        group, member = np.nonzero(~ended)
        points, best = groups[group, member], np.full(len(group), np.inf)
        for tag in neighbours(own.dim, own.tag) if len(group) else ():
            other, _, is_on = self.carrier(own.dim, tag).closest(
                points[:, None], normals[group], sizes[group]
            )
            distances = np.linalg.norm(other[:, 0] - points, axis=1)
            # A foot on the next one lies about where the search on its own was heading.
            reach = np.linalg.norm(feet[group, member] - points, axis=1) + sizes[group]
            is_better = is_on[:, 0] & (distances < np.minimum(best, reach))
            best[is_better] = distances[is_better]
            feet[group[is_better], member[is_better]] = other[is_better, 0]
        ended[group, member] = np.isfinite(best)
        # OpenCASCADE's own search is slow, and may jump, but copes with a pole.
        for k in zip(*np.nonzero(~ended), strict=True):
            with suppress(Exception):
                feet[k] = gmsh.model.getClosestPoint(own.dim, own.tag, groups[k])[0]
                ended[k] = np.linalg.norm(feet[k] - groups[k]) <= sizes[k[0]]
        return feet, found, ended


def serve() -> None:
    global gmsh
    # Gmsh and OpenCASCADE print to the standard output, which from here on leads nowhere.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    model = None
    answer: tuple[Any, ...]
    while True:
        name, arguments = pickle.load(sys.stdin.buffer)
        try:
            if name == "open":
                try:
                    import gmsh
                except (ImportError, OSError) as error:
                    raise RefusalError("missing", str(error)) from None
                gmsh.initialize(readConfigFiles=False)
                gmsh.option.setNumber("General.Terminal", 0)
                model = Model(*arguments)
                answer = None, model.describe()
            else:
                answer = None, getattr(model, name)(*arguments)
        except RefusalError as refusal:
            answer = refusal.args
        except Exception as error:  # noqa: BLE001
            answer = "THU_ERROR_PARSE" if name == "open" else "THU_ERROR_UNSUPPORTED", f"Gmsh says: {error}"
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    serve()
