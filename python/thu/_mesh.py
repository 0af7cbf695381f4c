"""Quad meshes: making and reading them, their tags, and the maps back to the input."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, Indices, Path, Selection, floats, indices, offsets_of, selected
from ._calls import COUNT, OUT, New, call, listed, ragged, text
from ._edges import edge_keys, sides_of
from ._errors import NotFoundError, OutOfRangeError
from ._handle import Owner, reading, reads, writes
from ._header import family
from ._mesh_input import MeshOptions, mesh_of_file, mesh_of_polygons, names_of, options_handle
from ._meshio import convert
from ._plot import PlotOptions, Scene, draw

if TYPE_CHECKING:
    from typing_extensions import Unpack


class QuadSides(NamedTuple):
    """Edges of a mesh. Side s of a quad runs from its corner s to the next."""

    quads: Indices
    sides: Indices


class Tag(NamedTuple):
    """A named set of quads, boundary edges, other edges and points."""

    name: str
    faces: Indices
    edges: QuadSides
    inner_edges: QuadSides
    points: Indices


class Mesh(Owner):
    """A checked and repaired quad mesh, with its tags. A sound mesh keeps its numbering and corner order.

    `points` is (n, 2) or (n, 3), and `quads` is (m, 4), in order around each quad. `MeshOptions` lists the
    keyword options. Arrays that come from a mesh are copies.
    """

    def __init__(self, points: ArrayLike, quads: ArrayLike, **options: Unpack[MeshOptions]) -> None:
        points = floats(points, "points", None, None)
        quads = indices(quads, "quads", None, 4)
        settings = options_handle(options)
        self._handle = call(
            "thu_mesh_new_with", settings, points.shape[1], len(points), points, len(quads), quads, OUT
        )

    @classmethod
    def from_polygons(
        cls, points: ArrayLike, faces: Iterable[ArrayLike], **options: Unpack[MeshOptions]
    ) -> Mesh:
        """A mesh of any polygons. Unless all are quads, each is split once at its midpoints and centre."""
        polygons = [indices(face, "a face", None) for face in faces]
        corners = np.concatenate([np.empty(0, np.int32), *polygons])
        return cls._adopt(
            mesh_of_polygons(points, offsets_of([len(face) for face in polygons]), corners, options)
        )

    @classmethod
    def read(cls, path: Path, **options: Unpack[MeshOptions]) -> Mesh:
        """Reads an OBJ, OFF, STL, Gmsh, Abaqus, LS-DYNA, Nastran, VTK or VTU file, with its sets as tags."""
        return cls._adopt(mesh_of_file(path, options))

    @classmethod
    def from_meshio(cls, source: Any, **options: Unpack[MeshOptions]) -> Mesh:
        """Takes a `meshio.Mesh`, or a file that meshio reads, such as Exodus, MED or XDMF.

        Cell sets, point sets, Gmsh's physical groups and MED's groups become tags under their names. Other
        integer cell data becomes a tag for each value, such as "material_2". A file of a format that `read`
        takes is read by that.
        """
        return cls._adopt(convert(source, options))

    # A saved space holds its whole mesh, with the tags, the ids and the report.
    @reads
    def __getstate__(self) -> bytes:
        space = Owner._adopt(call("thu_space_new", self, None, OUT))
        with reading(space):
            return bytes(listed("thu_space_save_buffer", space, New(COUNT)))

    def __setstate__(self, saved: bytes) -> None:
        space = Owner._adopt(call("thu_space_load_buffer", len(saved), np.frombuffer(saved, np.uint8), OUT))
        with reading(space):
            self._handle = call("thu_space_mesh", space, OUT)

    def __repr__(self) -> str:
        return f"<thu.Mesh of {self.n_quads} quads and {self.n_points} points in {self.dim}D>"

    @property
    @reads
    def dim(self) -> int:
        """Coordinates of a point: 2 or 3."""
        return int(call("thu_mesh_size", self, OUT, None, None))

    @property
    @reads
    def n_points(self) -> int:
        """The number of points, after any repair."""
        return int(call("thu_mesh_size", self, None, OUT, None))

    @property
    @reads
    def n_quads(self) -> int:
        """The number of quads, after any repair."""
        return int(call("thu_mesh_size", self, None, None, OUT))

    @reads
    def _array(self, name: str, *shape: int) -> NDArray[Any]:
        array: NDArray[Any] = call(name, self, int(np.prod(shape)), New(*shape))
        return array

    @property
    def points(self) -> Floats:
        """The points, (n_points, dim)."""
        return self._array("thu_mesh_points", self.n_points, self.dim)

    @property
    def quads(self) -> Indices:
        """The points of each quad, (n_quads, 4)."""
        return self._array("thu_mesh_quads", self.n_quads, 4)

    @property
    def quad_points(self) -> Floats:
        """The corners of each quad, (n_quads, 4, dim). In a periodic cell each quad is in its own place."""
        return self._array("thu_mesh_quad_points", self.n_quads, 4, self.dim)

    @property
    @reads
    def periods(self) -> Floats:
        """The periods, (n, dim). They give the same translations as those that were asked for."""
        periods: Floats = listed("thu_mesh_periods", self, New(COUNT, self.dim))
        return periods

    @property
    @reads
    def report(self) -> str:
        """The repairs and warnings in words, one kind a line. It is empty if there are none."""
        return text("thu_mesh_repair_report", self)

    @property
    @reads
    def repairs(self) -> dict[str, int]:
        """The counts of the report, such as "flipped_faces" and "seam_edges"."""
        return {
            name: call("thu_mesh_repair_count", self, n, OUT) for name, n in family("THU_REPAIR_").items()
        }

    @property
    @reads
    def seams(self) -> QuadSides:
        """The boundary edges that lie on another. The option `weld` joins them."""
        return QuadSides(*listed("thu_mesh_seams", self, New(COUNT), New(COUNT)))

    @property
    @reads
    def n_input_points(self) -> int:
        """The number of points before repair."""
        return int(call("thu_mesh_input_size", self, OUT, None))

    @property
    @reads
    def n_input_faces(self) -> int:
        """The number of faces before repair."""
        return int(call("thu_mesh_input_size", self, None, OUT))

    @property
    def input_faces(self) -> Indices:
        """The input face that each quad came from."""
        return self._array("thu_mesh_input_faces", self.n_quads)

    @property
    def input_points(self) -> Indices:
        """The input point that each point came from, or -1 for one added by splitting."""
        return self._array("thu_mesh_input_points", self.n_points)

    @property
    def points_of_input(self) -> Indices:
        """The point that each input point became, or -1 for one that was dropped."""
        return self._array("thu_mesh_points_of_input", self.n_input_points)

    @reads
    def quads_of_input(self, faces: Selection) -> Indices:
        """The quads that cover one input face or several, ascending."""
        chosen = selected(faces, "faces", self.n_input_faces)
        _, quads = ragged("thu_mesh_quads_of_input", self, chosen, New(COUNT))
        return np.unique(quads)

    @property
    def node_ids(self) -> NDArray[np.int64]:
        """The file's id of each point, or -1."""
        return self._array("thu_mesh_node_ids", self.n_points)

    @property
    def element_ids(self) -> NDArray[np.int64]:
        """The file's id of the element that each quad came from, or -1."""
        return self._array("thu_mesh_element_ids", self.n_quads)

    @reads
    def find_node(self, node_id: int) -> int:
        """The point that a file's node became."""
        return int(call("thu_mesh_find_node", self, node_id, OUT))

    @reads
    def find_element(self, element_id: int) -> Indices:
        """The quads that cover a file's element."""
        quads: Indices = listed("thu_mesh_find_element", self, element_id, New(COUNT))
        return quads

    @property
    @reads
    def tag_names(self) -> list[str]:
        """The names of the tags. Wherever a tag is asked for, its name or its place in this list will do."""
        return [text("thu_mesh_tag_name", self, k) for k in range(call("thu_mesh_tag_count", self, OUT))]

    @reads
    def _tag_number(self, tag: str | int) -> int:
        return int(call("thu_mesh_find_tag", self, tag, OUT)) if isinstance(tag, str) else tag

    @reads
    def tag(self, tag: str | int) -> Tag:
        """The members of a tag."""
        number = self._tag_number(tag)
        return Tag(
            text("thu_mesh_tag_name", self, number),
            listed("thu_mesh_tag_faces", self, number, New(COUNT)),
            QuadSides(*listed("thu_mesh_tag_edges", self, number, New(COUNT), New(COUNT))),
            QuadSides(*listed("thu_mesh_tag_inner_edges", self, number, New(COUNT), New(COUNT))),
            listed("thu_mesh_tag_points", self, number, New(COUNT)),
        )

    @writes
    def add_tag(
        self, name: str, *, faces: Selection = (), edges: ArrayLike = (), points: Selection = ()
    ) -> int:
        """Adds a tag of quads, of edges given as (n, 2) end points, and of points; and returns its number.

        Spaces made earlier do not get it.
        """
        faces = selected(faces, "faces", self.n_quads)
        points = selected(points, "points", self.n_points)
        edges = indices(edges, "edges", None, 2)
        # The tag is made in two calls, so what the second would refuse is refused before the first.
        named = np.append(points, edges)
        if len(outside := named[(named < 0) | (named >= self.n_points)]):
            raise OutOfRangeError(f"point {outside[0]} is out of range 0 to {self.n_points - 1}")
        if len(edges) and len(absent := edges[~np.isin(edge_keys(edges), edge_keys(sides_of(self.quads)))]):
            raise NotFoundError(f"no edge joins point {absent[0, 0]} and point {absent[0, 1]}")
        number: int = call("thu_mesh_add_tag", self, name, len(faces), faces, 0, None, OUT)
        call("thu_mesh_extend_tag", self, number, len(points), points, len(edges), edges)
        return number

    def plot(self, *, tags: str | Iterable[str] = (), **style: Unpack[PlotOptions]) -> Any:
        """Draws the quads, and the edges and points of some tags in red. `PlotOptions` lists the options."""
        corners = self.quad_points
        scene = Scene(
            corners.reshape(-1, self.dim),
            np.arange(4 * len(corners)).reshape(-1, 4),
            corners[:, [0, 1, 2, 3, 0]],
        )
        for tag in map(self.tag, names_of(tags)):
            for faces, sides in (tag.edges, tag.inner_edges):
                scene.marked_lines += list(
                    np.stack([corners[faces, sides], corners[faces, (sides + 1) % 4]], axis=1)
                )
            scene.marked_points += list(self.points[tag.points])
        return draw(scene, style)
