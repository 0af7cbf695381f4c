"""The effective conductivity of a square array of holes that take half of the area."""

from pathlib import Path

import numpy as np
import thu
from scipy import sparse
from scipy.sparse.linalg import spsolve

conductivities = []
for name in ("hole_inside", "hole_cut"):
    mesh = thu.Mesh.read(Path(__file__).parent / f"meshes/{name}.msh", periods=[[1, 0], [0, 1]])
    space = thu.Space(mesh, accuracy=0.005)
    shapes = space.shape_matrices(order=1)
    (_, dx, dy), w = shapes.matrices, sparse.diags_array(shapes.weights)

    # The temperature is x plus a periodic part u, whose constant is fixed by holding one function.
    stiffness, load = sparse.csr_array(dx.T @ w @ dx + dy.T @ w @ dy), -np.asarray(dx.T @ shapes.weights)
    u = np.append(0, spsolve(stiffness[1:, 1:], load[1:]))
    conductivities.append(shapes.weights @ (1 + dx @ u))
    print(f"{name}: {conductivities[-1]:.6f}, and {1 / 3.0802:.6f} by Rayleigh")
    space.plot(point_data=np.hypot(1 + dx @ u, dy @ u), title="heat flux", path=f"{name}.png")
