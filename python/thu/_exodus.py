"""Exodus II files. meshio would lose their side sets, their block names and their unnamed node sets."""

from typing import Any

import numpy as np

from ._errors import error_of
from ._source import Block, Source

SUFFIXES = (".e", ".exo", ".ex2", ".exii", ".g", ".gen")

# By the start of a type's name: the dimension, and the corners of a face.
_KINDS = {
    (2, 3): ("TRI",),
    (2, 4): ("QUAD", "SHELL"),
    (3, 0): ("HEX", "TET", "WED", "PYR"),
    (1, 0): ("BAR", "BEAM", "TRUSS", "EDGE", "ROD"),
    (0, 0): ("SPHERE", "CIRCLE", "POINT"),
}


def _names(file: Any, prefix: str, count: int, noun: str) -> list[str]:
    """Those of the blocks or sets. One that has none is named by its id."""
    known = file.variables
    ids = known[f"{prefix}_prop1"][:].tolist() if f"{prefix}_prop1" in known else range(1, count + 1)
    given = (
        [row.tobytes() for row in known[f"{prefix}_names"][:]]
        if f"{prefix}_names" in known
        else [b""] * count
    )
    texts = [name.split(b"\0")[0].decode(errors="replace").strip() for name in given]
    return [text or f"{noun}_{number}" for text, number in zip(texts, ids, strict=True)]


def _block(kind: str, nodes: Any) -> Block:
    for (dim, corners), starts in _KINDS.items():
        if kind.startswith(starts):
            # A SHELL of two nodes is a line, and one of three or six a triangle.
            if kind.startswith("SHELL") and nodes.shape[1] in (2, 3, 6):
                return _block("BEAM" if nodes.shape[1] == 2 else "TRI", nodes)
            return Block(kind, dim, corners, nodes)
    raise error_of("THU_ERROR_UNSUPPORTED", f"Exodus elements of type {kind} are not supported")


def _add_sides(
    source: Source, name: str, elements: Any, sides: Any, blocks: list[tuple[int, int, Block]]
) -> None:
    """`blocks` has the first element and the first face of each. A shell's sides 1 and 2 are its faces."""
    for first, first_face, block in blocks:
        chosen = (elements >= first) & (elements < first + len(block.nodes))
        if block.dim != 2 or not chosen.any():
            continue
        is_shell = "SHELL" in block.kind or (block.corners == 3 and source.points.shape[1] == 3)
        own, edge = elements[chosen] - first, sides[chosen] - (3 if is_shell else 1)
        if sides[chosen].min() < 1 or edge.max() >= block.corners:
            raise error_of(
                "THU_ERROR_OUT_OF_RANGE", f"side set {name!r} names a side that no {block.kind} has"
            )
        source.add(name, "faces", first_face + own[edge < 0])
        ends = [block.nodes[own, (edge + step) % block.corners] for step in (0, 1)]
        source.add(name, "edges", np.column_stack(ends)[edge >= 0])


def read(path: str) -> Source:
    import netCDF4

    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        file.set_auto_chartostring(False)
        known = file.variables

        def listed(prefix: str, dimension: str, noun: str) -> Any:
            count = len(file.dimensions.get(dimension, ()))
            return enumerate(_names(file, prefix, count, noun), 1)

        def from_zero(name: str) -> Any:
            """An empty set has no variable."""
            return known[name][:].astype(np.int64) - 1 if name in known else np.empty(0, np.int64)

        axes = "xyz"[: len(file.dimensions["num_dim"])]
        columns = known["coord"][:] if "coord" in known else [known[f"coord{axis}"][:] for axis in axes]
        source = Source(np.column_stack(list(columns)))
        blocks, first = [], 0
        for k, name in listed("eb", "num_el_blk", "block"):
            if f"connect{k}" in known:
                block = _block(known[f"connect{k}"].elem_type.strip().upper(), from_zero(f"connect{k}"))
                blocks.append((first, source.n_faces, block))
                first += len(block.nodes)
                source.add_block(block, [(name, np.arange(len(block.nodes)))])
        for k, name in listed("ns", "num_node_sets", "node_set"):
            source.add(name, "points", from_zero(f"node_ns{k}"))
        for k, name in listed("ss", "num_side_sets", "side_set"):
            _add_sides(source, name, from_zero(f"elem_ss{k}"), from_zero(f"side_ss{k}") + 1, blocks)
        return source
