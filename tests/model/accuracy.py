"""Solves clamped plates and measures curvatures with the accuracy option: accuracy.py LIBTHU [FILE ...]

The solver is this file's own, on the library's operators. The meshes are those of tests/data/paved.
On each further file, the option must not add to the folded elements.
"""

from __future__ import annotations

import ctypes as C
import sys
import tempfile
from math import comb
from pathlib import Path

import binding
import numpy as np
import scipy.sparse as sp
from conform import stacked
from scipy.sparse.linalg import splu

PAVED = Path(__file__).resolve().parents[1] / "data/paved"
PLATE_COMPLIANCE = 3.8912008e-4  # the integral of the deflection, for unit load and stiffness
VALUE_OR_SLOPE = 1
# Mesh, tolerance, and bounds: on the excess stiffness, and on the functions a quad.
PLATES = [
    ("square_coarse", 0.005, 0.013, 8),
    ("square_medium", 0.005, 0.007, 8),
    ("square_fine", 0.005, 0.007, 8),
    ("square_coarse", 0.002, 0.003, 14),
    ("square_medium", 0.002, 0.003, 14),
    ("square_fine", 0.002, 0.003, 14),
    ("square_blocks", None, 0.006, 1.4),
    ("square_blocks", 0.001, 0.0005, 1.6),
]
# Mesh, and bounds for the tolerance 0.005: on the errors of radius and curvature, and on the functions a quad.
SHAPES = [("sphere", 5e-4, 0.10, 16), ("cylinder_two_triangles", 1e-5, 0.05, 1.3)]
# Public meshes whose plain geometry has folds, all of which the option must open.
OPENED = {"gismo_neon_side.off"}


def bernstein(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Values and derivatives to second order at the points (u[k], v[k]): (6, 16, points)."""
    t = np.polynomial.Polynomial([0, 1])
    cubics = [comb(3, k) * t**k * (1 - t) ** (3 - k) for k in range(4)]
    bu, bv = (np.array([[p.deriv(d)(x) for p in cubics] for d in range(3)]) for x in (u, v))
    orders = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]
    return np.array([np.einsum("jp,ip->jip", bv[b], bu[a]).reshape(16, -1) for a, b in orders])


NODES, WEIGHTS = np.polynomial.legendre.leggauss(5)
TABLE = bernstein(np.tile(NODES + 1, 5) / 2, np.repeat(NODES + 1, 5) / 2)
WEIGHTS = np.outer(WEIGHTS, WEIGHTS).ravel() / 4


def gathered(space: binding.Space) -> tuple[sp.csr_matrix, np.ndarray]:
    cells, control = space.extract()
    return stacked(cells, len(control)), control


def derivatives(matrix: sp.csr_matrix, control: np.ndarray) -> np.ndarray:
    """The geometry and its derivatives to second order: (6, elements, points, coordinates)."""
    return np.einsum("dkp,ekc->depc", TABLE, (matrix @ control).reshape(-1, 16, control.shape[1]))


def assembled(matrix: sp.csr_matrix, blocks: np.ndarray) -> sp.csr_matrix:
    n = np.arange(len(blocks) + 1)
    return sp.csr_matrix(matrix.T @ sp.bsr_matrix((blocks, n[:-1], n)).tocsr() @ matrix)


def solve_inside(space: binding.Space, trace: int, k: sp.csr_matrix, f: np.ndarray) -> np.ndarray:
    fixed, count = np.empty(len(f), np.int32), binding.I32()
    space.library.call("thu_boundary_functions", space.handle, -1, trace, len(f), C.byref(count), fixed)
    free, u = np.setdiff1d(np.arange(len(f)), fixed[: count.value]), np.zeros_like(f)
    scale = sp.diags(k.diagonal()[free] ** -0.5)
    u[free] = scale @ splu((scale @ k[free][:, free] @ scale).tocsc()).solve(scale @ f[free])
    return u


def plate_stiffening(space: binding.Space, matrix: sp.csr_matrix, control: np.ndarray) -> float:
    """The share by which a clamped square plate under even load is too stiff."""
    x = derivatives(matrix, control)
    jacobian = np.stack([x[1], x[2]], axis=3)
    inverse, w = np.linalg.inv(jacobian), WEIGHTS * np.abs(np.linalg.det(jacobian))
    gradient = np.einsum("akp,epac->epkc", TABLE[1:3], inverse)
    second = TABLE[3:].transpose(0, 2, 1)[:, None] - np.einsum("epkc,depc->depk", gradient, x[3:])
    hessian = np.einsum("abepk,epac,epbd->ekpcd", second[[[0, 1], [1, 2]]], inverse, inverse, optimize=True)
    b = (hessian * np.sqrt(w)[:, None, :, None, None]).reshape(len(w), 16, -1)
    load = matrix.T @ (w @ TABLE[0].T).ravel()
    u = solve_inside(space, VALUE_OR_SLOPE, assembled(matrix, b @ b.transpose(0, 2, 1)), load)
    return 1 - load @ u / PLATE_COMPLIANCE


def shape_errors(matrix: sp.csr_matrix, control: np.ndarray, points: np.ndarray) -> tuple[float, float]:
    """The largest error of the radius, and the root mean square error of the principal curvatures."""
    masks = np.vstack([np.ones(3), 1 - np.eye(3)])
    mask = min(masks, key=lambda m: np.abs(np.linalg.norm(points * m, axis=1) - 1).max())
    x = derivatives(matrix, control)
    normal = np.cross(x[1], x[2])
    area = np.linalg.norm(normal, axis=2)
    normal *= (np.sign((normal * x[0] * mask).sum(2)) / -area)[..., None]
    metric = np.einsum("aepc,bepc->epab", x[1:3], x[1:3])
    second = np.einsum("abepc,epc->epab", x[3:][[[0, 1], [1, 2]]], normal)
    curvatures = np.sort(np.linalg.eigvals(np.linalg.solve(metric, second)).real, axis=2)
    squares, w = ((curvatures - [mask.min(), 1]) ** 2).mean(2), WEIGHTS * area
    return np.abs(np.linalg.norm(x[0] * mask, axis=2) - 1).max(), np.sqrt((w * squares).sum() / w.sum())


def build(library: binding.Library, path: Path, tolerance: float | None, reading=None) -> binding.Space:
    options = library.make("thu_options_new")
    if tolerance:
        library.call("thu_options_set_accuracy", options, C.c_double(tolerance))
    return binding.Space.on(library, library.open(path, reading), options)


def write_grid(folder: Path, n: int) -> Path:
    """The unit square in n by n quads."""
    lines = [f"v {i / n} {j / n} 0" for j in range(n + 1) for i in range(n + 1)]
    firsts = [1 + i + (n + 1) * j for j in range(n) for i in range(n)]
    lines += [f"f {k} {k + 1} {k + n + 2} {k + n + 1}" for k in firsts]
    path = folder / f"grid_{n}.obj"
    path.write_text("\n".join(lines) + "\n")
    return path


def plate(
    library: binding.Library, path: Path, tolerance: float | None, reading=None
) -> tuple[float, float, float]:
    """The excess stiffness, the library's bending error, and the functions for each face of the file."""
    with build(library, path, tolerance, reading) as space:
        matrix, control = gathered(space)
        error = C.c_double()
        library.call("thu_space_bending_error", space.handle, C.byref(error), C.c_int64(0), None)
        stiffening = plate_stiffening(space, matrix, control)
    found = f"too stiff by {stiffening:.3%}, bending error {error.value:.3%}"
    print(f"{path.stem}, tolerance {tolerance}: {len(control):,} functions, {found}", flush=True)
    return stiffening, error.value, len(control) / path.read_text().count("\nf ")


def folds(library: binding.Library, path: Path, tolerance: float | None) -> set[int]:
    """The quads with a folded element. A mesh that cannot be read as one smooth sheet gets creases."""
    try:
        space = build(library, path, tolerance)
    except binding.Refused:
        reading = library.mesh_options(30)
        library.call("thu_mesh_options_set_skip_solids", reading, 1)
        space = build(library, path, tolerance, reading)
    with space:
        count, face, quads = binding.I32(), binding.I32(), set()
        library.call("thu_folded_elements", space.handle, 0, C.byref(count), None)
        elements = np.empty(count.value, np.int32)
        library.call("thu_folded_elements", space.handle, len(elements), None, elements)
        for element in elements.tolist():
            library.call("thu_element_address", space.handle, element, C.byref(face), *[None] * 4)
            quads.add(face.value)
    return quads


def require(holds: bool, what: str) -> None:
    if not holds:
        sys.exit(f"failed: {what}")


def main() -> None:
    library = binding.Library(sys.argv[1])
    with tempfile.TemporaryDirectory() as folder:
        coarse, fine = (plate(library, write_grid(Path(folder), n), None)[0] for n in (8, 16))
    # The energy error of cubic splines on a plate falls like h⁴.
    require(0 < coarse <= 0.0011 and 14 <= coarse / fine <= 18, "on a grid the error falls at the full rate")
    plain = [(name, None, 0.25, np.inf) for name in ("square_coarse", "square_medium", "square_fine")]
    for name, tolerance, most_stiffening, most_functions in plain + PLATES:
        stiffening, error, functions = plate(library, PAVED / f"{name}.obj", tolerance)
        require(0 <= stiffening <= most_stiffening, f"the plate is at most {most_stiffening:.2%} too stiff")
        require(functions <= most_functions, f"there are at most {most_functions} functions a quad")
        if name != "square_blocks":
            require(1 / 3 <= error / stiffening <= 3, "the bending error tells the excess stiffness")
    pairing = library.make("thu_mesh_options_new")
    library.call("thu_mesh_options_set_pair_triangles", pairing, 1)
    for name in ("triangles_frontal", "triangles_delaunay"):
        stiffening, _, functions = plate(library, PAVED / f"{name}.obj", 0.005, pairing)
        require(0 <= stiffening <= 0.006 and functions <= 15, "paired triangles are as good as paved quads")
    for name, most_radius, most_curvature, most_functions in SHAPES:
        with build(library, PAVED / f"{name}.obj", 0.005) as space:
            matrix, control = gathered(space)
        points, quads = space.mesh
        radius, curvature = shape_errors(matrix, control, points)
        print(f"{name}: {len(control):,} functions, radius off by {radius:.1e}, curvature by {curvature:.3f}")
        require(radius <= most_radius and curvature <= most_curvature, "the shape is met")
        require(
            len(control) <= most_functions * len(quads),
            f"there are at most {most_functions} functions a quad",
        )
    for path in map(Path, sys.argv[2:]):
        before, after = (folds(library, path, tolerance) for tolerance in (None, 0.005))
        print(f"{path.name}: {len(before)} folded quads, and {len(after)} with the option", flush=True)
        require(after <= before, "the option adds no folds")
        require(path.name not in OPENED or len(after) == 0 < len(before), "the option opens the folds")


if __name__ == "__main__":
    main()
