"""A picture that shows which face and edge has which number."""

import os
from typing import Any

import numpy as np

from .._arrays import Floats, Path
from .._errors import MissingPackageError
from .._space import Space
from ._fitting import faces_of_quads, numbered_tags

# Between them these see every side.
_VIEWS = [(1, -1.2, 0.9), (-1, 1.2, 0.9), (1, 1.2, -0.9), (-1, -1.2, -0.9)]


def _is_seen(points: Floats, facets: Floats, gap: float) -> Any:
    """Whether no facet (n, 4, 3) lies more than a gap before each point. The last coordinate is towards the eye."""
    a, b, c = np.vstack([facets[:, :3], facets[:, [0, 2, 3]]]).swapaxes(0, 1)
    normals = np.cross(b - a, c - a)
    seen = []
    for point in points:
        shares = (
            np.array([np.cross(q - p, point - p)[:, 2] for p, q in ((a, b), (b, c), (c, a))]) * normals[:, 2]
        )
        over = np.all(shares > 0, axis=0)
        seen.append(not np.any(np.sum((a - point)[over] * normals[over], axis=1) / normals[over, 2] > gap))
    return np.array(seen, bool)


def plot(space: Space, path: Path | None = None) -> Any:
    """Draws a space from CAD from four sides, with the numbers of its faces and, in red, of its edges.

    Returns matplotlib's `Figure`, and saves it if a path is given.
    """
    try:
        from matplotlib import colormaps, pyplot
        from matplotlib.collections import PolyCollection
        from matplotlib.figure import Figure
    except ImportError:
        raise MissingPackageError("a picture needs matplotlib: pip install matplotlib") from None
    mesh = space.mesh
    corners, faces = mesh.points[mesh.quads], faces_of_quads(mesh)
    # For each label its look, and the places where it may stand.
    labels = [(face, "black", corners[faces == face].mean(axis=1)) for face in numbered_tags(mesh, "face")]
    for edge, name in numbered_tags(mesh, "edge").items():
        quads, sides = np.hstack([mesh.tag(name).edges, mesh.tag(name).inner_edges])
        labels.append((edge, "#b00000", (corners[quads, sides] + corners[quads, (sides + 1) % 4]) / 2))

    figure = (pyplot.figure if path is None else Figure)(figsize=(14, 11), layout="constrained")
    for ax, view in zip(figure.subplots(2, 2).flat, _VIEWS, strict=True):
        right = np.cross([0, 0, 1], view)
        axes = np.column_stack(
            [axis / np.linalg.norm(axis) for axis in (right, np.cross(view, right), np.array(view))]
        )
        facets = corners @ axes
        normals = np.cross(facets[:, 2] - facets[:, 0], facets[:, 3] - facets[:, 1])
        light = 0.75 + 0.25 * np.abs(normals[:, 2:]) / np.linalg.norm(normals, axis=1, keepdims=True)
        order = np.argsort(facets[..., 2].mean(axis=1))
        colours = (colormaps["Set3"](faces % 12)[:, :3] * light)[order]
        ax.add_collection(
            PolyCollection(
                list(facets[order, :, :2]), facecolor=colours, edgecolor=0.9 * colours, linewidth=0.3
            )
        )
        for number, colour, places in labels:
            # The most central of a few that can be seen.
            some = (
                places[
                    np.argsort(np.linalg.norm(places - places.mean(axis=0), axis=1))[:: 1 + len(places) // 4]
                ]
                @ axes
            )
            for x, y, _ in some[_is_seen(some, facets, 0.003 * np.ptp(facets[..., 2]))][:1]:
                ax.text(
                    x, y, number, color=colour, ha="center", va="center", size=11 if colour == "black" else 7
                )
        ax.autoscale_view()
        ax.set(
            aspect="equal",
            title="from "
            + ", ".join(f"{'+' if x > 0 else '−'}{name}" for x, name in zip(view, "xyz", strict=True)),
        )
        ax.set_axis_off()
    if path is not None:
        figure.savefig(os.fsdecode(path), dpi=110)
    return figure
