"""Draws a result of the shell solver: draw_shell.py FILE.vtu PICTURE ARRAY [ELEVATION AZIMUTH]."""

import sys
from typing import Any

import numpy as np
import pyvista
from matplotlib import pyplot
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

path, picture, name, *angles = sys.argv[1:]
result = pyvista.read(path)
# At an element's corners the Bézier points are points of the surface, and the coefficients are values.
corners = result.cell_connectivity.reshape(-1, 16)[:, :4]
values = np.linalg.norm(result.point_data[name].reshape(result.n_points, -1), axis=1)[corners].mean(axis=1)

figure = pyplot.figure(figsize=(7, 5), layout="constrained")
ax: Any = figure.add_subplot(projection="3d")
facets = Poly3DCollection(result.points[corners], cmap="YlGnBu", edgecolor="#0004", linewidth=0.2)
facets.set_array(values)
# Under a point load or at the tip of a rib a stress has no bound.
is_cut = name != "displacement"
facets.set_clim(0, np.quantile(values, 0.8 if is_cut else 1))
ax.add_collection(facets).set_clip_on(False)
low, high = result.points.min(axis=0), result.points.max(axis=0)
ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), zlim=(low[2], high[2]))
ax.set_box_aspect(high - low, zoom=1.05)
ax.view_init(*map(float, angles))
ax.set_axis_off()
figure.colorbar(facets, shrink=0.6, extend="max" if is_cut else "neither", label=name.replace("_", " "))
figure.savefig(picture, dpi=100)
