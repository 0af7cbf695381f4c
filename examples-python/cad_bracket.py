"""From bracket.step to its stresses. The argument is the shell solver of examples-cpp/shell."""

import subprocess
import sys

import numpy as np
import pyvista
import thu
from matplotlib import pyplot
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

space, report = thu.cad.convert("bracket.step")
print(report, flush=True)
space.save("bracket.thu")
thu.cad.plot(space, "faces.png")

# One would read the bolt holes' numbers off that picture. Here they are the edges that lie near the bolts.
mesh = space.mesh
bolts = []
for name in (name for name in mesh.tag_names if name.startswith("edge_")):
    x, y, z = mesh.quad_points[mesh.tag(name).edges].T
    if len(x) and np.hypot(np.hypot(x - 75, abs(y) - 22), z).max() < 8:
        bolts.append(name)
steel = ["--young", "2.1e5", "--density", "7.85e-6"]  # in N, mm and kg
subprocess.run([sys.argv[1], "bracket.thu", ",".join(bolts), "--thickness", "1", *steel], check=True)

result = pyvista.read("own_weight.vtu")
cells = result.cell_connectivity.reshape(-1, 16)
stress = result.point_data["von_mises"][cells[:, :4]].mean(axis=1)
figure, ax = pyplot.subplots(figsize=(7, 5.5), subplot_kw={"projection": "3d"}, layout="constrained")
facets = Poly3DCollection(result.points[cells[:, :4]], cmap="YlGnBu", edgecolor="#0003", linewidth=0.2)
facets.set_array(stress)
facets.set_clim(0, np.quantile(stress, 0.95))
ax.add_collection(facets)
ax.set(xlim=(0, 100), ylim=(-40, 40), zlim=(0, 117), aspect="equal")
ax.view_init(25, -35)
ax.set_axis_off()
figure.colorbar(facets, shrink=0.6, extend="max", label="von Mises stress under its own weight, MPa")
figure.savefig("stress.png", dpi=110)
