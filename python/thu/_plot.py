"""Pictures of meshes and fields, by matplotlib or PyVista."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, Path, rows
from ._cells import Cells
from ._errors import InputError

# Each element is drawn as a grid of facets: at most so many across, and about so many in all.
_MOST_ACROSS = 8
_FACETS = 60_000
_PLAIN = "#dfe7f0"
_MARKED = "#d62728"


class PlotOptions(TypedDict, total=False):
    """The keyword options of `Mesh.plot` and `Space.plot`, which return the `Axes` or the `Plotter`.

    backend: "matplotlib" or "pyvista"; by default the first of them that is installed.
    ax: the matplotlib `Axes` or PyVista `Plotter` to draw in; by default a new one.
    path: a file to save the picture in.
    title: a heading.
    cmap: the name of a colour map.
    limits: the values at its two ends; by default the least and the greatest.
    """

    backend: Literal["matplotlib", "pyvista"]
    ax: Any
    path: Path
    title: str
    cmap: str
    limits: tuple[float, float]


@dataclass
class Scene:
    """Quad facets with perhaps a value at each point, polylines (n, points, dim), and what tags mark."""

    points: Floats
    quads: NDArray[Any]
    lines: Floats
    values: Floats | None = None
    marked_lines: list[Floats] = field(default_factory=list)
    marked_points: list[Floats] = field(default_factory=list)


def _one_value(data: Floats, axes: int) -> Floats:
    """The only component after some axes, or the length of several."""
    components = data.reshape(*data.shape[:axes], -1)
    return components[..., 0] if components.shape[-1] == 1 else np.linalg.norm(components, axis=-1)


def scene_of_cells(
    cells: Cells,
    coefficients: ArrayLike | None,
    element_data: ArrayLike | None,
    interpolate: Callable[[NDArray[Any], Floats], Floats] | None,
    edges: bool,
) -> Scene:
    """Coloured by a field, by element, or by what `interpolate` gives for some elements and their (u, v)."""
    across = min(_MOST_ACROSS, max(1, math.isqrt(_FACETS // len(cells))))
    t = np.linspace(0, 1, across + 1)
    cubics = np.stack([math.comb(3, i) * t**i * (1 - t) ** (3 - i) for i in range(4)], axis=1)
    bernstein = np.kron(cubics, cubics)

    points = bernstein @ cells.points
    numbers = np.arange(len(cells) * len(bernstein)).reshape(len(cells), across + 1, across + 1)
    corners = numbers[:, :-1, :-1], numbers[:, :-1, 1:], numbers[:, 1:, 1:], numbers[:, 1:, :-1]
    outlines = np.hstack(
        [numbers[:, 0, :-1], numbers[:, :-1, -1], numbers[:, -1, :0:-1], numbers[:, ::-1, 0]]
    )
    points = points.reshape(-1, points.shape[-1])
    scene = Scene(
        points, np.stack(corners, axis=-1).reshape(-1, 4), points[outlines if edges else outlines[:0]]
    )
    if coefficients is not None:
        scene.values = _one_value(
            np.einsum("pk,ek...->ep...", bernstein, cells.gather(coefficients)), 2
        ).ravel()
    if element_data is not None:
        scene.values = _one_value(rows(element_data, "element_data", len(cells))[0], 1).repeat(len(bernstein))
    if interpolate is not None:
        uv = np.tile(np.stack(np.meshgrid(t, t), axis=-1).reshape(-1, 2), (len(cells), 1))
        scene.values = _one_value(interpolate(np.arange(len(cells)).repeat(len(bernstein)), uv), 1)
    return scene


def draw(scene: Scene, style: PlotOptions) -> Any:
    if unknown := style.keys() - PlotOptions.__annotations__.keys():
        raise TypeError(
            f"{min(unknown)!r} is no plot option; there are: {', '.join(PlotOptions.__annotations__)}"
        )
    backends = {"matplotlib": _draw_matplotlib, "pyvista": _draw_pyvista}
    if style.get("ax") is not None:
        default = "pyvista" if hasattr(style["ax"], "add_mesh") else "matplotlib"
    else:
        default = next(filter(find_spec, backends), "")
    if not (backend := style.get("backend") or default):
        raise ImportError("a picture needs matplotlib or PyVista: pip install matplotlib")
    if backend not in backends:
        raise InputError(f"backend is {backend!r}, and must be 'matplotlib' or 'pyvista'")
    return backends[backend](scene, style)


def _draw_matplotlib(scene: Scene, style: PlotOptions) -> Any:
    from matplotlib import pyplot
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.figure import Figure
    from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

    flat = scene.points.shape[1] == 2
    ax: Any = style.get("ax")
    if ax is None:
        # A picture for a file stays out of pyplot, which would keep it open.
        figure = Figure(layout="constrained") if "path" in style else pyplot.figure(layout="constrained")
        ax = figure.add_subplot(projection=None if flat else "3d")
    if flat == hasattr(ax, "get_zlim"):
        raise InputError(f"ax must be a {'plane' if flat else '3D'} Axes for this geometry")
    cmap = style.get("cmap", "viridis")
    facets = scene.points[scene.quads]
    surface: Any
    if flat and scene.values is not None:
        triangles = scene.quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
        surface = ax.tripcolor(*scene.points.T, triangles, scene.values, shading="gouraud", cmap=cmap)
    elif flat:
        surface = ax.add_collection(PolyCollection(list(facets), facecolor=_PLAIN, antialiased=False))
    else:
        surface = Poly3DCollection(facets, facecolor=_PLAIN, antialiased=False, linewidth=0, cmap=cmap)
        if scene.values is not None:
            surface.set_array(scene.values[scene.quads].mean(axis=1))
        ax.add_collection3d(surface)
        ax.auto_scale_xyz(*scene.points.T)
        # matplotlib cannot hide lines behind a surface, so those of the far side show through, faintly.
        ax.computed_zorder = False
    for lines, look in [
        (list(scene.lines), {"color": "black", "linewidth": 0.3, "alpha": 0.8 if flat else 0.3}),
        (scene.marked_lines, {"color": _MARKED, "linewidth": 2}),
    ]:
        if lines:
            ax.add_collection((LineCollection if flat else Line3DCollection)(lines, zorder=2, **look))
    if scene.marked_points:
        ax.plot(*np.transpose(scene.marked_points), "o", color=_MARKED, markersize=4)
    if scene.values is not None:
        surface.set_clim(*style.get("limits", (None, None)))
        ax.figure.colorbar(surface, ax=ax, shrink=0.8)
    ax.autoscale_view()
    ax.set_aspect("equal")
    if "title" in style:
        ax.set_title(style["title"])
    if "path" in style:
        ax.figure.savefig(os.fsdecode(style["path"]), dpi=130, bbox_inches="tight")
    return ax


def _in_space(points: ArrayLike) -> Floats:
    array = np.asarray(points, np.float64)
    return np.pad(array.reshape(-1, array.shape[-1]), [(0, 0), (0, 3 - array.shape[-1])])


def _draw_pyvista(scene: Scene, style: PlotOptions) -> Any:
    import pyvista

    plotter: Any = style.get("ax")
    if plotter is None:
        plotter = pyvista.Plotter(off_screen=True) if "path" in style else pyvista.Plotter()
    surface = pyvista.PolyData.from_regular_faces(_in_space(scene.points), scene.quads)
    if scene.values is None:
        plotter.add_mesh(surface, color=_PLAIN)
    else:
        surface.point_data["value"] = scene.values
        plotter.add_mesh(
            surface, scalars="value", cmap=style.get("cmap", "viridis"), clim=style.get("limits")
        )
    for lines, colour, width in [(scene.lines, "black", 1), (np.array(scene.marked_lines), _MARKED, 4)]:
        if len(lines):
            count, length = lines.shape[:2]
            cells = np.column_stack(
                [np.full(count, length), np.arange(count * length).reshape(count, length)]
            )
            plotter.add_mesh(
                pyvista.PolyData(_in_space(lines), lines=cells.ravel()), color=colour, line_width=width
            )
    if scene.marked_points:
        plotter.add_points(_in_space(scene.marked_points), color=_MARKED, point_size=8)
    if scene.points.shape[1] == 2:
        plotter.view_xy()
    if "title" in style:
        plotter.add_title(style["title"])
    if "path" in style:
        plotter.screenshot(os.fsdecode(style["path"]))
    return plotter
