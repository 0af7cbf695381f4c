"""Periodic cells, as a host meets them."""

import runpy

import numpy as np
import pytest
import pyvista
import thu
from conftest import ROOT, close, grid_arrays
from scipy import linalg, sparse

SQUARE = [[1, 0], [0, 1]]
CUT = ROOT / "examples-python/meshes/hole_cut.msh"


def torus(n):
    return thu.Space(thu.Mesh(*grid_arrays(n), periods=SQUARE))


def wave(points):
    return np.sin(2 * np.pi * points[..., 0] + 1) * np.cos(2 * np.pi * points[..., 1] + 2)


def test_biharmonic_eigenvalues_converge_at_fourth_order():
    squares = np.sort([m * m + n * n for m in range(-2, 3) for n in range(-2, 3)])[1:21]
    errors = []
    for n in (8, 16, 32):
        shapes = torus(n).shape_matrices(order=2)
        (values, _, _, dxx, _, dyy), w = shapes.matrices, sparse.diags_array(shapes.weights)
        matrices = ((dxx + dyy).T @ w @ (dxx + dyy)).toarray(), (values.T @ w @ values).toarray()
        found = linalg.eigh(*matrices, eigvals_only=True, subset_by_index=[0, 20])
        assert abs(found[0]) < 1e-6
        errors.append(found[1:] / ((2 * np.pi) ** 4 * squares**2) - 1)
    orders = np.log2(np.divide(errors[:-1], errors[1:]))
    assert np.all(orders > 3.95) and np.all(orders[1] < 4.4)


def test_a_perforated_cell_has_the_conductivity_of_rayleigh(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = runpy.run_path(str(ROOT / "examples-python/conductivity.py"))["conductivities"]
    close(3.0802 * np.array(found), [1, 1], 1e-4)


def test_each_element_stands_in_its_own_place(tmp_path):
    space, plain = torus(6), thu.Mesh(*grid_arrays(6))
    close(space.mesh.periods, SQUARE)
    close(space.mesh.quad_points, plain.points[plain.quads])
    assert (space.n_functions, space.mesh.n_points, len(space.boundary_functions())) == (36, 36, 0)
    space.refine([0, 35])
    points, operators = space.cells().points, space.operators()
    for element, count in enumerate(space.function_counts()):
        close(
            operators.coefficients[element, :count].T @ space.element_control_points(element), points[element]
        )
    close(space.quadrature_points().weights.sum(), 1)
    space.write_vtu(tmp_path / "cell.vtu")
    written = pyvista.read(tmp_path / "cell.vtu")
    assert np.ptp(written.points[written.cell_connectivity.reshape(-1, 16)], axis=1).max() < 0.17
    for write in (space.write_iga, space.write_bext):
        with pytest.raises(thu.Error, match="periodic"):
            write(tmp_path / "cell.txt")


def test_fields_cross_the_seam_as_any_other_line():
    space = thu.Space(thu.Mesh.read(CUT, periods=SQUARE), accuracy=0.005)
    space.refine_uniform()
    space.refit()
    close(space.quadrature_points().weights.sum(), 0.5, 1e-5)
    points = space.quadrature_points().points
    exact = wave(points)
    # Nodal data err as in linear interpolation: by an eighth of the diagonal squared times the second derivative.
    corners = space.mesh.quad_points
    linear = np.sum((corners[:, 2:] - corners[:, :2]) ** 2, axis=2).max() / 8 * (2 * np.pi) ** 2
    for field, bound in [
        (space.project(wave), 1e-4),
        (space.field_from_nodes(wave(space.mesh.points)), linear),
    ]:
        close(space.shape_matrices(order=0).matrices[0] @ field, exact.ravel(), bound)
        close(space.evaluate_at_nodes(field), wave(space.mesh.points), bound)
    loaded = thu.Space.from_bytes(space.to_bytes())
    loaded.refit()
    close(loaded.cells().points, space.cells().points, 1e-5)


def test_recovery_does_not_feel_the_seam():
    noise = np.random.default_rng(1).random((8, 8, 16))
    first, second = (torus(8).recover(np.roll(noise, k, (0, 1)).ravel()).reshape(noise.shape) for k in (0, 3))
    close(np.roll(first, 3, (0, 1)), second, 1e-6)
    assert first.std() < noise.std() / 2


def test_the_pattern_and_the_parts_cross_the_seam():
    space = torus(8)
    assert set(np.diff(space.sparsity().indptr)) == {49}
    assert sorted(space.ordering()) == list(range(64))
    assert np.bincount(space.partition(4).element_parts).tolist() == [16] * 4


@pytest.mark.parametrize(("version", "binary"), [(4.1, 0), (4.1, 1), (2.2, 0), (2.2, 1)])
def test_gmsh_gives_its_periods_on_request(tmp_path, version, binary):
    import gmsh

    path = str(tmp_path / "cell.msh")
    gmsh.initialize(["gmsh", "-v", "0"], interruptible=False)
    try:
        gmsh.open(str(CUT.with_suffix(".geo")))
        gmsh.model.mesh.generate(2)
        gmsh.option.setNumber("Mesh.MshFileVersion", version)
        gmsh.option.setNumber("Mesh.SaveAll", 1)
        gmsh.option.setNumber("Mesh.Binary", binary)
        gmsh.write(path)
    finally:
        gmsh.finalize()
    assert len(thu.Mesh.read(path).periods) == 0
    mesh = thu.Mesh.read(path, periods="file")
    close(abs(np.linalg.det(mesh.periods)), 1)
    assert thu.Space(mesh).n_functions == thu.Space(thu.Mesh.read(path, periods=SQUARE)).n_functions


def test_a_rotation_or_no_period_in_the_file_is_refused(tmp_path):
    text = CUT.read_text()
    (tmp_path / "turned.msh").write_text(text.replace("16 1 0 0 1 0 1 0 0", "16 0 -1 0 1 1 0 0 0"))
    with pytest.raises(thu.Error, match="rotation"):
        thu.Mesh.read(tmp_path / "turned.msh", periods="file")
    with pytest.raises(thu.Error, match="Periodic"):
        thu.Mesh.read(ROOT / "examples-python/meshes/square.msh", periods="file")


def test_a_periodic_tube_stays_round():
    points, quads = grid_arrays(12)
    turn = 2 * np.pi * points[:, 1]
    mesh = thu.Mesh(
        np.c_[5 * points[:, 0], np.cos(turn), np.sin(turn)], quads, weld=1e-9, periods=[[5, 0, 0]]
    )
    space = thu.Space(mesh, accuracy=0.005)
    assert space.n_functions == 144
    close(np.linalg.norm(space.quadrature_points().points[..., 1:], axis=-1), 1, 2e-4)
