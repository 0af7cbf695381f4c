"""Recovered stresses and the error estimate, against closed forms."""

import base64
import re
from pathlib import Path

import numpy as np
import pytest
import thu
from scipy import sparse
from scipy.sparse.linalg import splu

PAVED = Path(__file__).parents[2] / "tests/data/paved"
TWICE_THE_TWIST = np.diag([1.0, 2, 1])


def paved(name, accuracy=0.002):
    return thu.Space(thu.Mesh.read(PAVED / f"{name}.obj"), accuracy=accuracy)


def solved(stiffness, load, held):
    free = np.setdiff1d(np.arange(len(load)), held)
    options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
    u = np.zeros(len(load))
    u[free] = splu(stiffness.tocsr()[free][:, free].tocsc(), **options).solve(load[free])
    return u


def plate_curvature(space, load, held):
    """That of a plate with the energy of the squared Hessian. `load` takes the matrices and the weights."""
    shapes = space.shape_matrices(order=2)
    n, xx, xy, yy = (shapes.matrices[k] for k in (0, 3, 4, 5))
    w = sparse.diags_array(shapes.weights)
    stiffness, forces = xx.T @ w @ xx + 2 * xy.T @ w @ xy + yy.T @ w @ yy, load(n.T @ w, xx.T @ w)
    u = solved(stiffness, forces, held)
    # At level 7 the matrix's rounding alone is a spring that takes 1% of the load. The factors' is far smaller.
    if space.addresses().level.max() > 5:
        u += solved(
            stiffness, forces - sum(k * d.T @ (w @ (d @ u)) for k, d in [(1, xx), (2, xy), (1, yy)]), held
        )
    return np.column_stack([xx @ u, xy @ u, yy @ u])


def check_wavy_plate(space, bound):
    """The deflection is sin²πx sin²πy, whose curvature has the peak 2π²."""
    points, weights = space.quadrature_points()
    (sx, sy), (cx, cy) = np.sin(2 * np.pi * points.T), np.cos(2 * np.pi * points.T)
    exact = np.pi**2 * np.column_stack([cx * (1 - cy), sx * sy, cy * (1 - cx)])
    pressure = 4 * np.pi**4 * (4 * cx * cy - cx - cy)
    clamped = space.boundary_functions(trace="value_or_slope")
    raw = plate_curvature(space, lambda n, _: n @ pressure, clamped)
    assert np.abs(raw - exact).max() > 2 * np.pi**2
    assert np.abs(space.recover(raw) - exact).max() <= bound * 2 * np.pi**2
    true_error = weights @ ((raw - exact) ** 2 @ [1, 2, 1])
    assert abs(space.estimate(raw, metric=TWICE_THE_TWIST).sum() / true_error - 1) <= 0.2


@pytest.mark.parametrize(("name", "bound"), [("coarse", 0.05), ("medium", 0.025), ("fine", 0.025)])
def test_curvature_and_estimate_on_a_paved_plate(name, bound):
    space = paved(f"square_{name}")
    check_wavy_plate(space, bound)
    if name != "fine":
        uniform = space.copy()
        uniform.refine_uniform()
        check_wavy_plate(uniform, bound)
    for _ in range(5):
        space.refine_vertices(space.extraordinary_vertices[:1])
    check_wavy_plate(space, bound)


@pytest.mark.parametrize("name", ["coarse", "medium", "fine"])
def test_a_constant_moment(name):
    space = paved(f"square_{name}")
    pins = [
        np.linalg.norm(space.control_points - corner, axis=1).argmin() for corner in ([0, 0], [1, 0], [0, 1])
    ]
    raw = plate_curvature(space, lambda _, xx: xx.sum(axis=1), pins)
    assert np.abs(raw - [1, 0, 0]).max() > 1
    assert np.abs(space.recover(raw) - [1, 0, 0]).max() <= 0.02


def test_the_membrane_force_in_a_sphere():
    """A shell with nu = 0, unit stiffness and a thickness of 0.01. A pressure of 2 gives it the force 1."""
    space = paved("sphere")
    shapes, points = space.shape_matrices(order=2), space.quadrature_points().points
    normals = space.surface().normals.reshape(-1, 3)
    normals *= np.sign(normals[0] @ points[0])
    tangent = np.eye(3) - normals[:, :, None] * normals[:, None, :]
    gradient, scaled = shapes.matrices[1:4], sparse.diags_array
    pairs = [(i, j) for i in range(3) for j in range(i, 3)]
    strains = [
        sparse.hstack(
            [
                scaled(tangent[:, i, c]) @ gradient[j] + scaled(tangent[:, j, c]) @ gradient[i]
                for c in range(3)
            ]
        )
        / 2
        for i, j in pairs
    ]
    bends = [
        sparse.hstack([scaled(normals[:, c]) @ hessian for c in range(3)]) for hessian in shapes.matrices[4:]
    ]
    w = scaled(shapes.weights)
    stiffness = sum(
        (2 - (i == j)) * (e.T @ w @ e + 1e-4 / 12 * k.T @ w @ k)
        for (i, j), e, k in zip(pairs, strains, bends, strict=True)
    )
    load = (2 * shapes.matrices[0].T @ w @ normals).T.ravel()
    # A soft bed stops the rigid motions.
    u = solved(stiffness + 1e-9 * sparse.eye_array(len(load)), load, [])
    exact = np.column_stack([(i == j) - points[:, i] * points[:, j] for i, j in pairs])
    assert np.abs(space.recover(np.column_stack([e @ u for e in strains])) - exact).max() <= 0.01


def deeply_refined(space, levels):
    for _ in range(levels):
        space.refine_vertices(space.extraordinary_vertices[:2])
    return space


@pytest.mark.parametrize(("name", "levels", "rule"), [("square_coarse", 20, 4), ("sphere", 12, 5)])
def test_linear_fields_and_integrals_stay(name, levels, rule):
    space = deeply_refined(paved(name, 0.02), levels)
    points, weights = space.quadrature_points(rule)
    rough = np.random.default_rng(1).normal(size=len(points))
    values = np.column_stack([points + 3, rough])
    recovered = space.recover(values, rule)
    assert np.abs(recovered - values)[:, :-1].max() <= 1e-12
    assert abs(weights @ (recovered[:, -1] - rough)) <= 1e-10 and np.abs(recovered[:, -1]).max() < 3
    space.set_threads(3)
    assert np.array_equal(space.recover(rough, rule=rule), recovered[:, -1])


def test_a_peak_away_from_extraordinary_vertices_is_kept():
    space = thu.Space(thu.Mesh.read(PAVED / "square_blocks.obj"))
    points = space.quadrature_points().points
    gaps = np.linalg.norm(points[:, None] - space.mesh.points[space.extraordinary_vertices], axis=2).min(
        axis=1
    )
    inner = np.abs(points - 0.5).max(axis=1) < 0.35
    peak = np.exp(-((points - points[np.argmax(gaps * inner)]) ** 2).sum(axis=1) / 0.1**2)
    projected = space.shape_matrices(order=0).matrices[0] @ space.project(peak)
    assert np.abs(space.recover(peak) - peak).max() <= 1.01 * np.abs(projected - peak).max() < 0.01


def ribbed_skin(rib_rows):
    """A skin of 8 x 8 unit quads, with a rib on x = 4 that is 2 high and runs along some rows."""
    skin = [
        [(i + a, j + b, 0) for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))] for i in range(8) for j in range(8)
    ]
    rib = [
        [(4, j + a, k + b) for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))] for j in rib_rows for k in range(2)
    ]
    points = np.reshape(skin + rib, (-1, 3))
    space = thu.Space(thu.Mesh(points, np.arange(len(points)).reshape(-1, 4), weld=1e-9, crease_angle=30))
    space.refine(space.locate([[3.5, 3.5, 0], [3.5, 4.5, 0]]).elements)
    return space


def test_each_side_of_a_joint_has_its_own_value():
    # A unit force along x on the rib's top, and supports at x = 0 and 8: beam theory's moments.
    def moment(points):
        x, _, z = points.T
        return np.where(z > 0, 2 - z, np.where(x < 4, -x / 4, 2 - x / 4))

    space = ribbed_skin(range(8))
    recovered = space.recover(moment)
    elements, uv, _ = space.locate([[4 - 1e-9, 3.2, 0], [4 + 1e-9, 3.2, 0], [4, 3.2, 1e-9]])
    assert np.allclose(space.interpolate(recovered, elements, uv), [-1, 1, 2], rtol=0, atol=1e-8)
    assert space.estimate(moment, recovered).max() <= 1e-20


def test_values_jump_beside_a_rib_that_ends_within_one_sheet():
    space = ribbed_skin(range(1, 7))
    x, _, z = space.quadrature_points().points.T
    step = np.where(z > 0, 0, np.sign(x - 4))
    assert len(set(space.sheets())) == 2
    elements, uv, _ = space.locate([[4 - 1e-9, 4, 0], [4 + 1e-9, 4, 0]])
    assert np.allclose(space.interpolate(space.recover(step), elements, uv), [-1, 1], rtol=0, atol=0.1)


@pytest.mark.parametrize("rule", [4, 6])
def test_point_data_reach_nodes_files_and_pictures(rule, tmp_path):
    space = paved("square_coarse", None)
    field = np.random.default_rng(2).normal(size=(space.n_functions, 2))
    values = space.shape_matrices(rule=rule, order=0).matrices[0] @ field
    elements, uv, _ = space.locate_nodes()
    assert np.allclose(
        space.interpolate(values, elements, uv, rule), space.evaluate_at_nodes(field), atol=1e-12
    )

    space.write_vtu(tmp_path / "a.vtu", {"spline": field}, point_data={"sampled": values})
    arrays = dict(re.findall(r'Name="(\w+)".*\n(.*)', (tmp_path / "a.vtu").read_text()))
    spline, sampled = (np.frombuffer(base64.b64decode(arrays[name])[8:]) for name in ("spline", "sampled"))
    assert len(spline) == 32 * space.n_elements and np.allclose(sampled, spline, rtol=0, atol=1e-11)

    drawn = [
        space.plot(**shown).collections[0].get_array() for shown in ({"field": field}, {"point_data": values})
    ]
    assert np.allclose(*drawn)


def test_bad_values_are_refused_by_name(tmp_path):
    space = paved("square_coarse", None)
    values = np.ones((16 * space.n_elements, 2))
    with pytest.raises(thu.InputError, match="metric is not positive"):
        space.estimate(values, 0 * values, metric=-np.eye(2))
    with pytest.raises(thu.InputError, match="recovered"):
        space.estimate(values, values[:, 0])
    with pytest.raises(thu.InputError, match="at least 4"):
        space.recover(values[: 9 * space.n_elements], 3)
    with pytest.raises(thu.InputError, match="point_data"):
        space.write_vtu(tmp_path / "a.vtu", point_data={"a": values[1:]})
    with pytest.raises(thu.OutOfRangeError):
        space.interpolate(values, [space.n_elements], [0, 0])
    values[20, 1] = np.nan
    for call in (space.recover, space.estimate, lambda data: space.interpolate(data, [1], [0, 0])):
        with pytest.raises(thu.InputError, match=r"\b41\b"):
            call(values)
