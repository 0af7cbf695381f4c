"""The ordering for band solvers, and consistent loads."""

import os
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
import thu
from conftest import ROOT, close
from scipy.sparse.csgraph import reverse_cuthill_mckee

MESHES = sorted((ROOT / "tests/data/paved").glob("*.obj"))
if folder := os.environ.get("THU_SAMPLE_MESHES"):
    listed = (Path(folder) / "MANIFEST.tsv").read_text().splitlines()[1:]
    MESHES += [Path(folder) / line.split("\t")[0] for line in listed]


def profile(pattern, rows):
    """The entries of the lower triangle from the first of each row on."""
    return (rows - np.minimum.reduceat(rows[pattern.indices], pattern.indptr[:-1])).sum(dtype=np.int64)


@pytest.mark.parametrize("path", MESHES, ids=lambda path: path.name)
def test_the_profile_is_as_low_as_that_of_scipy(path):
    space = thu.Space(thu.Mesh.read(path, crease_angle=180, skip_solids=True))
    for _ in range(2):
        space.refine(range(space.n_elements // 3, space.n_elements // 3 + space.n_elements // 10))
    rows, pattern = space.ordering(), space.sparsity()
    assert np.array_equal(np.sort(rows), np.arange(space.n_functions))
    peer = np.argsort(reverse_cuthill_mckee(sp.csr_matrix(pattern), symmetric_mode=True))
    assert profile(pattern, rows) <= 1.1 * profile(pattern, peer)


def test_a_uniform_traction_passes_the_patch_test(space):
    stress = np.array([[2.0, 0.5], [0.5, -1.0]])
    shapes = space.shape_matrices(rule=6)
    inner = np.column_stack([gradient.T @ shapes.weights for gradient in shapes.matrices[1:]]) @ stress
    close(space.load_vector(lambda _, normals: normals @ stress, "edges"), inner, 1e-13)


def test_a_load_on_faces_has_its_resultant_and_moment(space):
    loads = space.load_vector(lambda x, _: x[:, 0], "faces", n_gauss=6)
    close([loads.sum(), *loads @ space.control_points], [1 / 2, 1 / 3, 1 / 4])
    with pytest.raises(thu.InputError, match="needs a tag"):
        space.load_points("lines")


def test_tags_come_in_before_pairing():
    square, halves = [[0, 0], [1, 0], [1, 1], [0, 1]], [[0, 1, 2], [0, 2, 3]]
    tags = {"bottom": {"edges": [[0, 1]]}}
    mesh = thu.Mesh.from_polygons(square, halves, pair_triangles=True, tags=tags)
    assert mesh.n_quads == 1
    close(thu.Space(mesh).load_points("edges", "bottom").normals, [[0, -1]] * 4)
