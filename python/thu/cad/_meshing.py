"""From Gmsh's quads to a mesh with the model's creases and tags."""

from typing import Any

import numpy as np

from .._arrays import Floats, Indices
from .._errors import error_of
from .._mesh import Mesh, edge_keys, sides_of
from .._source import Block
from ._session import Session


# In degrees: a quad whose corner on the rim of a CAD face is wider than this would fold once it has the true shape.
_FLAT = 160
# Such a quad becomes five. Its corners 0 to 3 start at the flat one, and 4 to 7 are new, with these weights on those.
_INNER = np.array([[0.8, 0, 0.2, 0], [0.3, 0.3, 0.4, 0], [0.3, 0, 0.7, 0], [0.3, 0, 0.4, 0.3]])
_PARTS = np.array([[0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7], [4, 5, 6, 7]])


def _lines(edges: dict[int, Indices]) -> Indices:
    return np.vstack([np.empty((0, 2), np.int32), *edges.values()])


def _facets(nodes: Floats) -> tuple[Floats, Floats]:
    """The unit normals and the sizes of quads (n, 9, 3)."""
    areas = np.cross(nodes[:, 2] - nodes[:, 0], nodes[:, 3] - nodes[:, 1])
    lengths = np.maximum(np.linalg.norm(areas, axis=1), 1e-300)
    return areas / lengths[:, None], np.sqrt(lengths)


def _part_flat_corners(
    session: Session, points: Floats, quads: Indices, owners: Indices, lines: Indices
) -> tuple[Floats, Indices, Indices]:
    """Gmsh puts a quad's corner in the middle of a small arc. This gives such a point two quads."""
    nodes = points[quads]
    corners, middles = nodes[:, :4], nodes[:, 4:8]
    leaving = 4 * middles - 3 * corners - np.roll(corners, -1, axis=1)
    arriving = np.roll(4 * middles - corners, 1, axis=1) - 3 * corners
    sines = np.sum(np.cross(leaving, arriving) * _facets(nodes)[0][:, None], axis=2)
    angles = np.degrees(np.arctan2(sines, np.sum(leaving * arriving, axis=2)) + np.pi / 2) % 360 - 90
    on_rim = np.isin(edge_keys(sides_of(quads[:, :4])), edge_keys(lines)).reshape(-1, 4)
    is_flat = (angles > _FLAT) & on_rim & np.roll(on_rim, 1, axis=1)
    parted = np.flatnonzero(is_flat.sum(axis=1) == 1)
    if not len(parted):
        return points, quads, owners
    turn = (is_flat[parted].argmax(axis=1)[:, None] + np.arange(4)) % 4
    old = np.take_along_axis(quads[parted], np.hstack([turn, turn + 4]), axis=1)
    outer = points[old[:, :4]]
    inner = _INNER @ outer
    # The new corners, the middles of the edges to them and between them, and the five centres.
    centres = np.concatenate([outer, inner], axis=1)[:, _PARTS].mean(axis=2)
    added = np.concatenate([inner, (outer + inner) / 2, (inner + np.roll(inner, -1, axis=1)) / 2, centres], axis=1)
    added = session.ask("closest", 2, owners[parted], added, *_facets(nodes[parted]))[0]
    new = len(points) + np.arange(added[..., 0].size).reshape(len(parted), -1)
    k, after = np.arange(4), np.roll(np.arange(4), -1)
    ring = [old[:, k], old[:, after], new[:, after], new[:, k], old[:, 4 + k], new[:, 4 + after], new[:, 8 + k], new[:, 4 + k], new[:, 12 + k]]
    parts = np.concatenate([np.stack(ring, axis=2), new[:, None, [0, 1, 2, 3, 8, 9, 10, 11, 16]]], axis=1)
    return (
        np.vstack([points, added.reshape(-1, 3)]),
        np.vstack([np.delete(quads, parted, axis=0), parts.reshape(-1, 9)]),
        np.concatenate([np.delete(owners, parted), owners[parted].repeat(5)]),
    )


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


def _tags(session: Session, owners: Indices, edges: dict[int, Indices]) -> dict[str, dict[str, Any]]:
    tags: dict[str, dict[str, Any]] = {}
    members = [(f"face_{face}", "faces", np.flatnonzero(owners == face)) for face in session.model["areas"]]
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


def make_mesh(session: Session, algorithm: int, size: float, per_turn: int, crease_angle: float) -> Mesh:
    # A hang leaves time for the other attempts.
    made = session.ask("mesh", algorithm, size, per_turn, share=1 / 4)
    points, edges = made["points"], {edge: lines for edge, lines in made["edges"].items() if len(lines)}
    quads = np.vstack([cells for _, cells in made["faces"]])
    owners = np.concatenate([np.full(len(cells), face) for face, cells in made["faces"]])
    if (collapsed := np.any(np.diff(np.sort(quads[:, :4])) == 0, axis=1)).any():
        raise error_of(
            "THU_ERROR_DEGENERATE", f"{session.path}: face {owners[collapsed][0]} got a collapsed quad"
        )
    points, quads, owners = _part_flat_corners(session, points, quads, owners, _lines(edges))
    sharp = _sharp_edges(session, points, quads, owners, edges, crease_angle)
    return Mesh(
        points,
        quads[:, :4],
        crease_angle=180,
        crease_tags=[f"edge_{edge}" for edge in sharp],
        midsides=np.vstack(Block("quad9", 2, 4, quads).midsides()),
        tags=_tags(session, owners, edges),
    )
