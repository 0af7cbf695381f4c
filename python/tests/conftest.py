"""Meshes and spaces to test on, and a record of the C calls that the tests make."""

from pathlib import Path

import numpy as np
import pytest
import thu
from thu import _calls, _header

ROOT = Path(__file__).resolve().parents[2]
SQUARE = ROOT / "examples-python/meshes/square.msh"

# Every C call that the package has made. Importing it has asked for the version.
CALLS_MADE = {"thu_version"}


def _recording(name):
    CALLS_MADE.add(name)
    return _header.declaration(name)


_calls.declaration = thu._handle.declaration = thu._progress.declaration = _recording


def pytest_collection_modifyitems(config, items):
    """The test of that record comes last, and only after all others."""
    last = [item for item in items if item.name == "test_the_tests_make_every_call"]
    whole = not config.option.keyword and all(Path(argument).is_dir() for argument in config.args)
    items[:] = [item for item in items if item not in last] + (last if whole else [])


def grid_arrays(n):
    """The unit square as n × n quads."""
    t = np.linspace(0, 1, n + 1)
    first = (np.arange(n) + (n + 1) * np.arange(n)[:, None]).reshape(-1, 1)
    return np.stack(np.meshgrid(t, t), axis=-1).reshape(-1, 2), first + np.array([0, 1, n + 2, n + 1])


def grid(n):
    return thu.Mesh(*grid_arrays(n))


def cube_arrays():
    points = [[x, y, z] for z in (-1, 1) for y in (-1, 1) for x in (-1, 1)]
    return points, [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]]


def close(found, wanted, tolerance=1e-12):
    np.testing.assert_allclose(found, wanted, rtol=0, atol=tolerance, equal_nan=False)


@pytest.fixture
def space():
    """The paved unit square, refined unevenly."""
    space = thu.Space(thu.Mesh.read(SQUARE))
    space.refine(range(0, space.n_elements, 29))
    space.refine(range(0, space.n_elements, 101))
    return space
