"""Cells and sets from another reader, on their way into the library."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._arrays import floats, indices, offsets_of
from ._edges import sides_of
from ._errors import error_of
from ._handle import Handle
from ._mesh_input import MeshOptions, mesh_of_polygons

Numbers = NDArray[np.int64]


def _joined(parts: Iterable[Any], *row_shape: int) -> Numbers:
    return np.concatenate([np.empty((0, *row_shape), np.int64), *parts], dtype=np.int64, casting="unsafe")


class Block(NamedTuple):
    """Cells of one kind. The `nodes` of a face start with its `corners`."""

    kind: str
    dim: int
    corners: int
    nodes: Any

    def midsides(self) -> list[Any]:
        """The nodes of second-order faces, as the option `midsides` takes them."""
        if (self.corners, self.nodes.shape[1]) not in ((3, 6), (3, 7), (4, 8), (4, 9)):
            return []
        middles = self.nodes[:, self.corners : 2 * self.corners].ravel()
        on_sides = np.column_stack([sides_of(self.nodes[:, : self.corners]), middles])
        return [on_sides, self.nodes[:, [0, 2, 8]]] if self.nodes.shape[1] == 9 else [on_sides]


class Source:
    """Points, cells and sets. Faces count block after block."""

    def __init__(self, points: Any) -> None:
        self.points = floats(points, "points", None, None)
        self.blocks: list[Block] = []
        self.n_faces = 0
        self._sets: dict[str, dict[str, list[Any]]] = {}

    def add(self, name: str, kind: str, members: Any) -> None:
        self._sets.setdefault(name, {"faces": [], "edges": [], "points": []})[kind].append(members)

    def add_block(self, block: Block, sets: Iterable[tuple[str, Any]]) -> None:
        """Each set has a name, and the block's cells that are in it."""
        for name, cells in sets if block.dim < 3 else ():
            if block.dim == 2:
                self.add(name, "faces", self.n_faces + cells)
            elif block.dim == 1:
                self.add(name, "edges", block.nodes[cells, :2])
            else:
                self.add(name, "points", block.nodes[cells, 0])
        self.blocks.append(block)
        self.n_faces += len(block.nodes) if block.dim == 2 else 0

    def with_tags(self, options: MeshOptions) -> MeshOptions:
        """The options, with the sets as tags."""
        shapes: dict[str, tuple[int, ...]] = {"faces": (), "edges": (2,), "points": ()}
        tags: dict[str, Any] = {
            name: {kind: _joined(parts, *shapes[kind]) for kind, parts in members.items()}
            for name, members in self._sets.items()
        }
        return {**options, "tags": tags | dict(options.get("tags", {}))}

    def to_mesh(self, options: MeshOptions) -> Handle:
        solids = [block for block in self.blocks if block.dim == 3]
        if solids and not options.get("skip_solids"):
            message = f"the mesh has solid cells of type {solids[0].kind}; skip_solids=True leaves them out"
            raise error_of("THU_ERROR_UNSUPPORTED", message)
        blocks = [block for block in self.blocks if block.dim == 2]
        sizes, corners = [], []
        for block in blocks:
            # A quad with a doubled corner is a triangle.
            nodes = block.nodes[:, : block.corners]
            differs = nodes != np.roll(nodes, -1, axis=1)
            sizes.append(differs.sum(axis=1))
            corners.append(nodes[differs])
        midsides = _joined((nodes for block in blocks for nodes in block.midsides()), 3)
        midsides = midsides[midsides[:, 0] != midsides[:, 1]]
        options = self.with_tags(options)
        options.setdefault("midsides", midsides)

        # As from the library's own readers, a z that is all zero, to rounding, is dropped.
        used = np.abs(self.points[np.isin(np.arange(len(self.points)), _joined([*corners, midsides[:, 2]]))])
        is_flat = used.shape[1] == 3 and len(used) and used[:, 2].max() <= 1e-12 * used.max()
        points = self.points[:, :2] if is_flat else self.points
        return mesh_of_polygons(
            points, offsets_of(_joined(sizes)), indices(_joined(corners), "cells"), options
        )
