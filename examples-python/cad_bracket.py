"""From bracket.step to its stresses. The argument is the shell solver of examples-cpp/shell."""

import subprocess
import sys

import numpy as np
import thu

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
