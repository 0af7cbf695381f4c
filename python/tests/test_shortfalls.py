"""No call falls short in silence."""

import pickle
import warnings

import numpy as np
import pytest
import thu
from conftest import SQUARE, close, cube_arrays, grid, grid_arrays


@pytest.fixture(autouse=True)
def no_other_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        yield


def test_a_missed_accuracy_warns_and_is_kept():
    mesh = thu.Mesh.read(SQUARE)
    met = thu.Space(mesh, accuracy=0.01)
    assert met.fit_report[:3] == (thu.Stop.MET, met.bending_error(), True)
    with pytest.warns(thu.AccuracyWarning, match="not 0.001: the space would have grown") as caught:
        missed = thu.Space(mesh, accuracy=0.001, max_elements=thu.Space(mesh).n_elements)
    assert caught[0].filename == __file__
    assert pickle.loads(pickle.dumps(missed)).fit_report[:2] == (thu.Stop.SIZE, missed.bending_error())
    assert thu.Space(mesh).fit_report[:2] == (thu.Stop.NONE, None)


def test_a_fit_that_is_held_back_warns():
    space = thu.Space(grid(4))
    with pytest.warns(thu.AccuracyWarning, match="off the shape on") as caught:
        space.fit_shape(lambda x: np.where(x > 0.99, x - 3, x))
    assert caught[0].filename == __file__ and len(space.fit_report.held_back) > 0


def test_the_shape_report_tells_of_a_rounded_cube():
    assert "leaves the mesh's facets" in thu.Space(thu.Mesh(*cube_arrays())).shape_report
    assert thu.Space(grid(2)).shape_report == ""


def test_true_is_no_number():
    mesh = thu.Mesh.read(SQUARE)
    assert thu.Space(mesh, accuracy=True).checksum == thu.Space(mesh, accuracy=0.005).checksum
    assert thu.Space(mesh, accuracy=False).checksum == thu.Space(mesh).checksum
    with pytest.raises(TypeError, match="must be a number, not True"):
        thu.Mesh(*grid_arrays(2), crease_angle=True)


def test_a_refused_call_leaves_cells_fit_to_pickle():
    space = thu.Space(grid(2))
    cells = space.cells()
    with pytest.raises(thu.OutOfRangeError):
        space.refine([-1])
    close(pickle.loads(pickle.dumps(cells)).points, cells.points, 0)


def test_a_point_that_cannot_be_located_need_not_lose_the_others():
    space, points = thu.Space(grid(2)), [[0.25, 0.25], [np.nan, 0], [2, 0.25]]
    with pytest.raises(thu.InputError, match="point 1 of points"):
        space.locate(points)
    elements, _, distances = space.locate(points, strict=False)
    assert list(elements) == [0, -1, 1] and np.isnan(distances[1])
    close(distances[[0, 2]], [0, 1])


def test_a_support_off_the_boundary_warns_or_is_held():
    line = [[10 + i, 11 + i] for i in range(4)]
    mesh = thu.Mesh(*grid_arrays(4), creases=line)
    mesh.add_tag("line", edges=line)
    mesh.add_tag("corner", points=[0])
    mesh.add_tag("side", edges=[[0, 1]], points=[0, 1])
    space = thu.Space(mesh)
    assert len(space.boundary_functions("side")) == 4
    for tag in "line", "corner":
        with pytest.warns(thu.SupportWarning, match="support_functions") as caught:
            assert len(space.boundary_functions(tag)) == 0 and not space.boundary_fit(1.0, tag).any()
        assert [warning.filename for warning in caught] == [__file__] * 2
    field = space.support_fit(lambda x: x[:, 0] ** 2, "line")
    assert set(np.flatnonzero(field)) <= set(space.support_functions("line"))
    close(space.evaluate(field, *space.locate([[0.3, 0.5]])[:2]), 0.09)
    close(space.support_points("line").weights.sum(), 1)
    assert len(space.support_functions("corner")) == 1
