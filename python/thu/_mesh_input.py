"""The options of a mesh, and the calls that make its handle with them."""

import os
from collections.abc import Iterable, Mapping
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Indices, Offsets, Path, floats, indices
from ._calls import OUT, call
from ._handle import Handle


class MeshOptions(TypedDict, total=False):
    """The keyword options of every way to make a `Mesh`. Asking for creases in any way also allows joints.

    weld: points at most this far apart become one.
    crease_angle: an edge whose faces' normals differ by more degrees is a crease; 180 gives joints alone.
    creases: (n, 2) input points, the ends of edges that are creases.
    crease_tags: the tags whose edges, and the border of whose faces, are creases.
    select: keep only the faces in these tags.
    midsides: (n, 3) input points: the ends of an edge or of a quad's diagonal, and the node between them.
    skip_solids: leave a file's solid elements out instead of refusing it.
    flatten: give a flat mesh two coordinates, whatever its plane.
    pair_triangles: join triangles into quads before any split, which saves most of their functions.
    periods: (n, dim) translations that make the mesh a periodic cell, or "file" for those of Gmsh's $Periodic.
    tags: by name, the input's own "faces", "edges" (n, 2) and "points", which are then as a file's tags.
    """

    weld: float | None
    crease_angle: float | None
    creases: ArrayLike | None
    crease_tags: str | Iterable[str]
    select: str | Iterable[str]
    midsides: ArrayLike | None
    skip_solids: bool
    flatten: bool
    pair_triangles: bool
    periods: ArrayLike | None
    tags: Mapping[str, Mapping[str, ArrayLike]]


def names_of(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def options_handle(options: MeshOptions) -> Handle:
    if unknown := options.keys() - MeshOptions.__annotations__.keys():
        raise TypeError(
            f"{min(unknown)!r} is no mesh option; there are: {', '.join(MeshOptions.__annotations__)}"
        )
    handle: Handle = call("thu_mesh_options_new", OUT)
    if (weld := options.get("weld")) is not None:
        if isinstance(weld, bool):
            raise TypeError("weld is a distance: give 0.0 to weld points that are equal")
        call("thu_mesh_options_set_weld", handle, weld)
    if (angle := options.get("crease_angle")) is not None:
        call("thu_mesh_options_set_crease_angle", handle, angle)
    if (creases := options.get("creases")) is not None:
        ends = indices(creases, "creases", None, 2)
        call("thu_mesh_options_add_creases", handle, len(ends), ends)
    if (midsides := options.get("midsides")) is not None:
        nodes = indices(midsides, "midsides", None, 3)
        call("thu_mesh_options_add_midsides", handle, len(nodes), nodes)
    for name in names_of(options.get("crease_tags", ())):
        call("thu_mesh_options_add_crease_tag", handle, name)
    for name in names_of(options.get("select", ())):
        call("thu_mesh_options_select_tag", handle, name)
    call("thu_mesh_options_set_skip_solids", handle, bool(options.get("skip_solids")))
    call("thu_mesh_options_set_flatten", handle, bool(options.get("flatten")))
    call("thu_mesh_options_set_pair_triangles", handle, bool(options.get("pair_triangles")))
    if isinstance(periods := options.get("periods"), str) and periods == "file":
        call("thu_mesh_options_set_file_periods", handle, True)
    elif periods is not None and np.size(periods):
        periods = floats(np.atleast_2d(periods), "periods", None, None)
        call("thu_mesh_options_set_periods", handle, periods.shape[1], len(periods), periods)
    for name, members in options.get("tags", {}).items():
        if unknown := members.keys() - {"faces", "edges", "points"}:
            raise TypeError(f"tag {name!r} has {min(unknown)!r}, and may have faces, edges and points")
        faces, points = (indices(members.get(kind, ()), kind, None) for kind in ("faces", "points"))
        edges = indices(members.get("edges", ()), "edges", None, 2)
        call(
            "thu_mesh_options_add_tag",
            handle,
            name,
            len(faces),
            faces,
            len(edges),
            edges,
            len(points),
            points,
        )
    return handle


def mesh_of_polygons(points: ArrayLike, offsets: Offsets, corners: Indices, options: MeshOptions) -> Handle:
    points = floats(points, "points", None, None)
    arrays = points.shape[1], len(points), points, len(offsets) - 1, offsets, corners
    handle: Handle = call("thu_mesh_from_polygons_with", options_handle(options), *arrays, OUT)
    return handle


def mesh_of_file(path: Path, options: MeshOptions) -> Handle:
    handle: Handle = call("thu_mesh_read_with", options_handle(options), os.fsencode(path), OUT)
    return handle
