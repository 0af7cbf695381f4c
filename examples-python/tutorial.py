"""A clamped square plate under a point load, solved adaptively. docs/python-tutorial.md explains it."""

from pathlib import Path

import numpy as np
import thu
from scipy import sparse
from scipy.sparse.linalg import spsolve

mesh = thu.Mesh.read(Path(__file__).parent / "meshes/square.msh")
mesh.plot(tags="rim", path="python-mesh.png")
space = thu.Space(mesh, accuracy=0.005)

for step in range(4):
    shapes = space.shape_matrices(order=2)
    xx, xy, yy = shapes.matrices[3:]
    w = sparse.diags_array(shapes.weights)
    stiffness = (xx.T @ w @ xx + 2 * xy.T @ w @ xy + yy.T @ w @ yy).tocsr()

    centre = space.locate([0.5, 0.5])
    load = space.shape_matrices(centre.elements, thu.Rule(centre.uv), order=0).matrices[0].toarray()[0]

    clamped = space.boundary_functions("rim", trace="value_or_slope")
    free = np.setdiff1d(np.arange(space.n_functions), clamped)
    u = np.zeros(space.n_functions)
    u[free] = spsolve(stiffness[free][:, free], load[free], permc_spec="MMD_AT_PLUS_A")
    print(f"{space.n_functions:5} functions: deflection {load @ u:.6f}")

    curvature = np.transpose([xx @ u, xy @ u, yy @ u])
    recovered = space.recover(curvature)
    errors = space.estimate(curvature, recovered, metric=np.diag([1, 2, 1]))
    if step < 3:
        space.refine_rings(thu.mark_dorfler(errors, 0.9))

space.plot(element_data=space.addresses().level, cmap="Blues", path="python-levels.png")
moment = -recovered[:, 0] - 0.3 * recovered[:, 2]
space.plot(point_data=moment, edges=False, limits=(-0.15, 0.3), path="python-moment.png")
assert abs(load @ u / 0.005612 - 1) < 1e-3
