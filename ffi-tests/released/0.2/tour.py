"""A program written against the Python package of release 0.2.0. Each result is one that a closed form gives."""

import pickle
import tempfile
from pathlib import Path

import numpy as np
import thu
from scipy import sparse
from scipy.sparse.linalg import spsolve


def close(found, wanted, tolerance=1e-10):
    np.testing.assert_allclose(found, wanted, rtol=0, atol=tolerance, equal_nan=False)


def grid_quads(nx, ny):
    firsts = [i + (nx + 1) * j for j in range(ny) for i in range(nx)]
    return [[k, k + 1, k + nx + 2, k + nx + 1] for k in firsts]


def linear(x):
    return 1 + 2 * x[:, 0] - x[:, 1]


def patch_test():
    points = [[0, 0], [1, 0], [2, 0], [0, 1], [1, 1], [2, 1]]
    mesh = thu.Mesh.from_polygons(points, [[0, 1, 4, 3], [1, 2, 5], [1, 5, 4]])
    assert (mesh.dim, mesh.n_quads, mesh.n_input_faces) == (2, 10, 3)
    mesh.add_tag("square", faces=mesh.quads_of_input([0]))
    space = thu.Space(mesh, beta=0.4, grading=3, threads=2)
    marked, _, gained, _ = space.refine([0])
    assert marked == 1 and gained > 0
    space.check()

    shapes = space.shape_matrices(rule=6, order=1)
    _, dx, dy = shapes.matrices
    weights = sparse.diags_array(shapes.weights)
    stiffness = (dx.T @ weights @ dx + dy.T @ weights @ dy).tocsr()
    u = space.boundary_fit(linear)
    free = np.setdiff1d(np.arange(space.n_functions), space.boundary_functions())
    u[free] = spsolve(stiffness[free][:, free].tocsc(), -(stiffness @ u)[free])
    close(u, linear(space.control_points), 1e-8)

    elements, uv, distances = space.locate([[1.5, 0.25], [3, 0.5]])
    close(distances, [0, 1])
    close(space.evaluate(u, elements, uv, order=1), [[3.75, 2, -1], [4.5, 2, -1]], 1e-7)
    close(space.lumped_mass().sum(), 2)
    close(space.field_from_nodes(linear(mesh.points)), linear(space.control_points))
    close(space.boundary_points().weights.sum(), 6)
    assert len(space.tag_elements("square")) > 0
    return space, u


def adapt(space, u):
    before = space.copy()
    space.refine(thu.mark_dorfler(np.arange(space.n_elements, dtype=float), 0.1))
    close(space.carry(u), before.transfer(u, space))
    close(before.prolongation(space) @ u, space.carry(u))
    assert space.kept_functions().max() < before.n_functions
    assert 0 <= space.kept_elements().max() < before.n_elements
    close(space.extraction_matrix() @ space.control_points, space.cells().points.reshape(-1, 2))
    assert sum(len(part.elements) for part in space.partition(3).parts) == space.n_elements
    space.coarsen(slice(None))
    close(space.project(linear), linear(space.control_points), 1e-8)


def folded_strip():
    points = [[x, y, z] for y in range(3) for x, z in [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2)]]
    space = thu.Space(thu.Mesh(points, grid_quads(4, 2), crease_angle=30), accuracy=0.005)
    close(space.quadrature_points().weights.sum(), 8)
    assert len(space.crease_sides().elements) == 4 and set(space.sheets()) == {0, 1}
    assert space.bending_error() <= 0.005 and len(space.folded_elements()) == 0


def quarter_ring():
    angles = np.linspace(0, np.pi / 2, 7)
    points = [[r * np.cos(a), r * np.sin(a)] for a in angles for r in (1, 1.5, 2)]
    space = thu.Space(thu.Mesh(points, grid_quads(2, 6)), accuracy=0.005)
    space.refine_uniform()
    space.refit()
    close(space.quadrature_points().weights.sum(), 0.75 * np.pi, 1e-4)
    assert space.fit_shape(space.shape_points().points) <= 1e-12
    return space


def files(space):
    with tempfile.TemporaryDirectory() as folder:
        space.save(Path(folder, "ring.thu"))
        space.write_vtu(Path(folder, "ring.vtu"), {"x": space.control_points})
        space.write_iga(Path(folder, "ring.iga"))
        for copy in thu.Space.load(Path(folder, "ring.thu")), pickle.loads(pickle.dumps(space)):
            assert copy.checksum == space.checksum
            close(copy.control_points, space.control_points, 0)
    try:
        space.refine([space.n_elements])
    except thu.OutOfRangeError as error:
        assert error.status == "THU_ERROR_OUT_OF_RANGE"
    else:
        raise AssertionError("an element that is not there was refined")


adapt(*patch_test())
folded_strip()
files(quarter_ring())
