"""The pictures of the primer, of choosing a mesh and of the construction. The argument is the command thu."""

import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import thu
from matplotlib import pyplot
from scipy.interpolate import BSpline

ROOT = Path(__file__).resolve().parents[2]
PAVED = ROOT / "tests/data/paved"
BLUE, RED = "#1f5fa8", "#d62728"


def panels(*titles: str, height: float = 3.4, **keywords: Any) -> Any:
    _, axes = pyplot.subplots(
        1, len(titles), figsize=(3.3 * len(titles), height), layout="constrained", **keywords
    )
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(title, size=10)
        ax.set_axis_off()
    return axes


def save(name: str) -> None:
    pyplot.savefig(f"{name}.png", dpi=100)
    pyplot.close()


def blocks(patches: Any, n: int, **options: Any) -> thu.Mesh:
    """Bilinear patches of n x n quads each."""
    u, v = (t.ravel() for t in np.meshgrid(*[np.linspace(0, 1, n + 1)] * 2))
    points = np.stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v], axis=1) @ np.array(patches, float)
    first = np.arange(len(patches) * len(u)).reshape(-1, n + 1, n + 1)[:, :-1, :-1].reshape(-1, 1)
    return thu.Mesh(np.vstack(points), first + np.array([0, 1, n + 2, n + 1]), weld=1e-9, **options)


def polygon(sides: int, n: int) -> thu.Mesh:
    turns = 2 * np.pi * np.arange(sides) / sides
    corners = np.column_stack([np.cos(turns), np.sin(turns)])
    middles = (corners + np.roll(corners, -1, axis=0)) / 2
    return blocks([[0 * corners[k], middles[k - 1], corners[k], middles[k]] for k in range(sides)], n)


def with_vertices(mesh: thu.Mesh, ax: Any) -> None:
    mesh.plot(ax=ax)
    ax.plot(*mesh.points[thu.Space(mesh).extraordinary_vertices, :2].T, "o", color=RED, markersize=4)


def extraction() -> None:
    left, right = panels(
        "cubic splines N on five elements", "Bernstein polynomials B on each element", height=2
    )
    x = np.linspace(0, 5, 501)
    splines = BSpline.design_matrix(x, np.clip(np.arange(-3, 9), 0, 5), 3).toarray()
    left.plot(x, splines, color="#bbbbbb")
    left.plot(x[200:301], splines[200:301, 2:6], color=BLUE, linewidth=2)
    t = np.linspace(0, 1, 51)
    bernstein = BSpline.design_matrix(t, [0] * 4 + [1] * 4, 3).toarray()
    for element in range(5):
        right.plot(element + t, bernstein, color=BLUE if element == 2 else "#bbbbbb")
    for ax in (left, right):
        ax.plot(range(6), [0] * 6, "ko-", markersize=4)
    save("extraction")


def control_points() -> None:
    turns, radii = np.meshgrid(np.linspace(0, np.pi / 2, 4), [1, 1.5, 2])
    points = np.column_stack([(radii * np.cos(turns)).ravel(), (radii * np.sin(turns)).ravel()])
    mesh = thu.Mesh(points, [[k, k + 4, k + 5, k + 1] for k in (0, 1, 2, 4, 5, 6)])
    space = thu.Space(mesh, accuracy=0.005)
    left, right = panels("your quads and nodes", "elements and control points")
    mesh.plot(ax=left)
    left.plot(*mesh.points.T, "ko", markersize=4)
    space.plot(ax=right)
    right.plot(*space.control_points.T, "s", color=BLUE, markersize=4)
    save("control-points")


def vertices() -> None:
    mesh = polygon(5, 4)
    axes = panels(
        "a node with five quads", "its quads become four elements each", "the accuracy option refines there"
    )
    with_vertices(mesh, axes[0])
    thu.Space(mesh).plot(ax=axes[1])
    thu.Space(mesh, accuracy=0.001).plot(ax=axes[2])
    save("vertices")


def fold() -> None:
    angle = [[[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], [[0, 0, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1]]]
    axes = panels("with no crease", "with a crease", subplot_kw={"projection": "3d"})
    for ax, degrees in zip(axes, (None, 30), strict=True):
        thu.Space(blocks(angle, 3, crease_angle=degrees)).plot(ax=ax)
        ax.view_init(15, -70)
    save("fold")


def meshes() -> None:
    square = blocks([[[0, 0], [1, 0], [1, 1], [0, 1]]], 8)
    disc = thu.cad.read(ROOT / "build/demo/cad/plate.step", size=0.25).mesh
    kinds = {
        "a grid": square,
        "blocks": thu.Mesh.read(PAVED / "square_blocks.obj"),
        "paving": thu.Mesh.read(PAVED / "square_coarse.obj"),
        "from CAD": thu.Mesh(disc.points[:, :2], disc.quads),
    }
    for ax, mesh in zip(panels(*kinds), kinds.values(), strict=True):
        with_vertices(mesh, ax)
    save("meshes")


def plot(space: thu.Space, name: str, *options: str) -> None:
    space.save(f"{name}.thu")
    subprocess.run([sys.argv[1], "plot", f"{name}.thu", "-o", f"{name}.svg", *options], check=True)


def construction() -> None:
    space = thu.Space(polygon(5, 4))
    finer = space.copy()
    finer.refine_uniform()
    plot(finer, "kinds")
    for level in range(3):
        centres = space.geometry(None, 1).points[:, 0]
        space.refine(np.linalg.norm(centres - [0.35, 0.1], axis=1) < 0.35 / 2**level)
    plot(space, "levels")

    space = thu.Space(polygon(5, 3))
    kinds, reach = space.function_info().kind, np.linalg.norm(space.control_points, axis=1)
    for ax, kind in zip(
        panels("a V-function", "an F-function"), (thu.FunctionKind.VERTEX, thu.FunctionKind.FACE), strict=True
    ):
        function = np.argmin(np.where(kinds == kind, abs(reach - 0.3), np.inf))
        space.plot(function=int(function), ax=ax, cmap="RdBu_r", limits=(-0.45, 0.45))
    save("functions")

    floor = [[[x, y, 0], [x + 1, y, 0], [x + 1, y + 1, 0], [x, y + 1, 0]] for x in range(3) for y in range(2)]
    lines = [(0, 1, 1, 1), (1, 1, 2, 1), (2, 1, 3, 1), (1, 1, 1, 2)]
    ribs = [[[x, y, 0], [u, v, 0], [u, v, 0.4], [x, y, 0.4]] for x, y, u, v in lines]
    plot(thu.Space(blocks(floor + ribs, 3, crease_angle=30)), "creases")


for draw in (extraction, control_points, vertices, fold, meshes, construction):
    draw()
