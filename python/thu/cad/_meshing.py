"""From Gmsh's quads to a mesh with the model's creases and tags."""

from typing import Any

import numpy as np

from .._arrays import Floats, Indices
from .._edges import edge_keys, sides_of
from .._errors import error_of
from .._mesh import Mesh
from .._source import Block
from ._session import Session

# In degrees: a rim that turns by more between two CAD edges has a corner. A corner that is nearly straight spoils a
# curved face, so no point within an edge gets one for so little.
_KINK = 12
# Of its quad's size: a foot that is further from a node has jumped.
_SNAP = 0.2


def _lines(edges: dict[int, Indices]) -> Indices:
    return np.vstack([np.empty((0, 2), np.int32), *edges.values()])


def _facets(nodes: Floats) -> tuple[Floats, Floats]:
    """The unit normals and the sizes of quads (n, 9, 3)."""
    areas = np.cross(nodes[:, 2] - nodes[:, 0], nodes[:, 3] - nodes[:, 1])
    lengths = np.maximum(np.linalg.norm(areas, axis=1), 1e-300)
    return areas / lengths[:, None], np.sqrt(lengths)


def _snap(session: Session, points: Floats, quads: Indices, owners: Indices, on_edges: Indices) -> None:
    """Puts the inner nodes on their faces. Algorithm 11 leaves them on a triangulation, and a fit moves no corner."""
    nodes = points[quads]
    facets, sizes = _facets(nodes)
    feet, _, ended = session.ask("closest", 2, owners, nodes, facets, sizes)
    is_near = np.linalg.norm(feet - nodes, axis=2) <= _SNAP * sizes[:, None]
    moves = ended & is_near & ~np.isin(quads, on_edges)
    points[quads[moves]] = feet[moves]


def _sharp_edges(
    session: Session,
    points: Floats,
    quads: Indices,
    owners: Indices,
    edges: dict[int, Indices],
    degrees: float,
) -> list[int]:
    """Those at which the true normals of two faces differ by more than an angle, at the middle of some line."""
    sides = sides_of(quads[:, :4])
    keys = edge_keys(sides)
    on_edges = np.flatnonzero(np.isin(keys, edge_keys(_lines(edges))))
    on_edges = on_edges[np.argsort(keys[on_edges], kind="stable")]
    firsts = np.flatnonzero(np.diff(keys[on_edges]) == 0)
    pairs = np.concatenate([on_edges[firsts], on_edges[firsts + 1]])
    if not len(pairs):
        return []
    nodes = points[quads[pairs // 4]]
    middles, centres = nodes[np.arange(len(pairs)), 4 + pairs % 4], nodes[:, 8]
    facets, sizes = _facets(nodes)
    # The second point only leads the search to the quad's own side of a seam.
    groups = np.stack([middles + 1e-3 * (centres - middles), centres], axis=1)
    normals = session.ask("closest", 2, owners[pairs // 4], groups, facets, sizes)[1]
    # Each looks the way of its quad, or the other way if that runs down the edge.
    signs = np.sign(np.sum(normals[:, 1] * facets, axis=1)) * np.sign(np.diff(sides[pairs])[:, 0])
    own, other = np.split(normals[:, 0] * signs[:, None], 2)
    sharp = keys[on_edges[firsts]][-np.sum(own * other, axis=1) < np.cos(np.radians(degrees))]
    return [edge for edge, lines in edges.items() if np.isin(edge_keys(lines), sharp).any()]


def _kinks(points: Floats, rim: list[Indices]) -> list[int]:
    """The points at which two of these edges meet at an angle. Each is its lines, as two ends and a middle."""
    leaving: dict[int, list[Floats]] = {}
    for lines in rim:
        ends = np.vstack([lines, lines[:, [1, 0, 2]]])
        for start, end, middle in ends[np.bincount(ends[:, 0])[ends[:, 0]] == 1]:
            tangent = 4 * points[middle] - 3 * points[start] - points[end]
            leaving.setdefault(int(start), []).append(tangent / np.linalg.norm(tangent))
    straight = np.cos(np.radians(_KINK))
    return [point for point, pair in leaving.items() if len(pair) == 2 and -pair[0] @ pair[1] < straight]


def _tags(session: Session, owners: Indices, edges: dict[int, Indices]) -> dict[str, dict[str, Any]]:
    tags: dict[str, dict[str, Any]] = {}
    members: list[tuple[str, str, Any]] = [
        (f"face_{face}", "faces", np.flatnonzero(owners == face)) for face in session.model["areas"]
    ]
    members += [(f"edge_{edge}", "edges", lines) for edge, lines in edges.items()]
    labels = [session.model["face_labels"][face] for face in session.model["areas"]]
    labels += [session.model["edge_labels"].get(edge, set()) for edge in edges]
    for name, kind, items in members:
        tags[name] = {kind: items}
    for (_, kind, items), own in zip(members, labels, strict=True):
        for label in sorted(own):
            # A file's name must not pass for one of ours.
            tag = tags.setdefault(
                f"name_{label}" if label.startswith(("face_", "edge_", "unit_")) else label, {}
            )
            tag[kind] = np.concatenate([tag[kind], items]) if kind in tag else items
    return tags | ({f"unit_{session.unit}": {}} if session.unit else {})


def make_mesh(
    session: Session, algorithm: int, size: float, per_turn: int, crease_angle: float
) -> tuple[Mesh, Indices]:
    """Also returns its corners."""
    # A hang leaves time for the other attempts.
    made = session.ask("mesh", algorithm, size, per_turn, share=1 / 4)
    points, edges = (
        made["points"],
        {edge: lines[:, :2] for edge, lines in made["edges"].items() if len(lines)},
    )
    quads = np.vstack([cells for _, cells in made["faces"]])
    owners = np.concatenate([np.full(len(cells), face) for face, cells in made["faces"]])
    if (collapsed := np.any(np.diff(np.sort(quads[:, :4])) == 0, axis=1)).any():
        raise error_of(
            "THU_ERROR_DEGENERATE", f"{session.path}: face {owners[collapsed][0]} got a collapsed quad"
        )
    _snap(session, points, quads, owners, np.concatenate([np.empty((0, 3), int), *made["edges"].values()]))
    sharp = _sharp_edges(session, points, quads, owners, edges, crease_angle)
    mesh = Mesh(
        points,
        quads[:, :4],
        crease_angle=180,
        crease_tags=[f"edge_{edge}" for edge in sharp],
        midsides=np.vstack(Block("quad9", 2, 4, quads).midsides()),
        tags=_tags(session, owners, edges),
    )
    sides = edge_keys(sides_of(quads[:, :4]))
    rim = [
        edge for edge, lines in edges.items() if edge in sharp or np.sum(sides == edge_keys(lines[:1])) != 2
    ]
    return mesh, mesh.points_of_input[_kinks(points, [made["edges"][edge] for edge in rim])]
