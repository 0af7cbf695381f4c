"""Meshes from meshio, with their sets as tags."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import PurePath
from typing import Any

import numpy as np

from . import _exodus
from ._calls import OUT, call
from ._errors import Error, FileError, InputError, MissingPackageError, error_of
from ._handle import Handle, Owner, reading
from ._mesh_input import MeshOptions, mesh_of_file
from ._source import Block, Source

# The library reads these itself, with the coordinate systems, instances and ghost cells that meshio passes over.
_OWN_SUFFIXES = ".obj .off .stl .msh .inp .k .key .dyn .bdf .nas .dat .blk .fem .vtk .vtu .vtp .vts .vtr .vti"
# Other programs use the same ones for other formats.
_NAMESAKES = {".msh": "ansys", ".dat": "tecplot"}
# Integer cell data that is not a number for each set.
_NO_SETS = ("gmsh:geometrical", "gmsh:bounding_entities", "gmsh:dim_tags", "vtkGhostType")
# More values than this are taken for ids, not for sets.
_MOST_SETS = 1000
# The flags of vtkGhostType for a cell that is another piece's, is refined elsewhere, or is hidden.
_ABSENT_CELL = 1 | 8 | 32


def _names(source: Any, key: str, value: int, dim: int) -> list[str]:
    """The sets of the cells of one dimension that have this value in some integer data."""
    if key == "cell_tags" and hasattr(source, "cell_tags"):
        return list(source.cell_tags.get(value, []))
    if key != "gmsh:physical":
        return [f"{key}_{value}"]
    named = [name for name, group in source.field_data.items() if np.array_equal(group, [value, dim])]
    return named or ([f"{('point', 'curve', 'surface')[dim]}_{value}"] if value else [])


def _cell_sets(source: Any, number: int) -> list[tuple[str, Any]]:
    """The name and the cells of each set in one block."""
    # A set that a file defines before its last cells has no entries for their blocks.
    listed = {name: blocks for name, blocks in source.cell_sets.items() if number < len(blocks)}
    found = [(name, blocks[number]) for name, blocks in listed.items() if name not in _NO_SETS]
    for key, blocks in source.cell_data.items():
        data = np.asarray(blocks[number])
        if key in _NO_SETS or data.dtype.kind not in "iu" or data.size != len(source.cells[number]):
            continue
        values = np.unique(data).tolist()
        if len(values) <= _MOST_SETS or key in ("gmsh:physical", "cell_tags"):
            for value in values:
                names = _names(source, key, value, source.cells[number].dim)
                found += [(name, np.flatnonzero(data == value)) for name in names]
    return [(name, np.asarray(cells, np.int64)) for name, cells in found if cells is not None]


def _corners(cells: Any) -> int:
    counts = {"quad": 4, "triangle": 3, "polygon": cells.data.shape[1]}
    kind = cells.type.rstrip("0123456789")
    if kind not in counts:
        raise error_of("THU_ERROR_UNSUPPORTED", f"cells of type {cells.type} are not supported")
    return int(counts[kind])


def _source_of(mesh: Any) -> Source:
    source = Source(mesh.points)
    for number, cells in enumerate(mesh.cells):
        if cells.dim == 3:
            source.add_block(Block(cells.type, 3, 0, ()), ())
            continue
        ghosts = (
            mesh.cell_data["vtkGhostType"][number]
            if "vtkGhostType" in mesh.cell_data
            else np.zeros(len(cells))
        )
        kept = np.ravel(ghosts).astype(np.int64) & _ABSENT_CELL == 0
        places = np.cumsum(kept) - 1
        sets = [(name, places[members[kept[members]]]) for name, members in _cell_sets(mesh, number)]
        block = Block(cells.type, cells.dim, _corners(cells) if cells.dim == 2 else 0, cells.data[kept])
        source.add_block(block, sets)
    for number, (name, nodes) in enumerate(mesh.point_sets.items(), 1):
        source.add(name or f"node_set_{number}", "points", nodes)
    for family, names in getattr(mesh, "point_tags", {}).items():
        for name in names:
            source.add(name, "points", np.flatnonzero(mesh.point_data["point_tags"] == family))
    return source


@contextmanager
def _failing_as(kind: type[Error], what: str) -> Iterator[None]:
    """Other readers raise whatever they happen to meet, and meshio exits if none of its own takes a file."""
    try:
        yield
    except Error:
        raise
    except ImportError as error:
        raise MissingPackageError(f"{what}: pip install {error.name}") from error
    except SystemExit:
        raise kind(f"{what}: none of its readers takes it") from None
    except Exception as error:
        raise kind(f"{what}: {type(error).__name__}: {error}") from error


def _read(path: str, file_format: str | None = None) -> Source:
    with _failing_as(FileError, f"meshio cannot read {path}"):
        import meshio

        # A format's own reader neither prints nor exits.
        return _source_of(getattr(meshio, file_format).read(path) if file_format else meshio.read(path))


def _read_ourselves(path: str, suffix: str, options: MeshOptions) -> Handle:
    if suffix in (".vtk", ".vtu"):
        # The library makes tags of only a few arrays. The others count where both readers find the same faces.
        with suppress(Error):
            source = _read(path, suffix[1:])
            whole = Owner._adopt(mesh_of_file(path, {"skip_solids": True, "crease_angle": 180}))
            with reading(whole):
                if (len(source.points), source.n_faces) == call("thu_mesh_input_size", whole, OUT, OUT):
                    options = source.with_tags(options)
    try:
        return mesh_of_file(path, options)
    except InputError as refusal:
        if suffix not in _NAMESAKES:
            raise
        try:
            return _read(path, _NAMESAKES[suffix]).to_mesh(options)
        except Error:
            raise refusal from None


def convert(given: Any, options: MeshOptions) -> Handle:
    if not isinstance(given, str | bytes | os.PathLike):
        with _failing_as(InputError, "this is no sound meshio.Mesh"):
            source = _source_of(given)
        return source.to_mesh(options)
    path = os.fsdecode(given)
    suffix = PurePath(path).suffix.lower()
    if suffix in _OWN_SUFFIXES.split():
        return _read_ourselves(path, suffix, options)
    if suffix in _exodus.SUFFIXES:
        with _failing_as(FileError, f"{path} cannot be read as Exodus"):
            source = _exodus.read(path)
    else:
        source = _read(path, "med" if suffix == ".rmed" else None)
    return source.to_mesh(options)
