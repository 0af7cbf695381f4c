"""Fields: fitting them, evaluating them, and moving them between spaces."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, Indices, Matrix, Selection, floats, matrix, rows
from .._calls import COUNT, New, call, listed
from .._errors import InputError
from .._handle import reading, reads
from .core import Core
from .shapes import derivative_count

# Values at some points, or a function that gives them for points (n, dim).
Data: TypeAlias = ArrayLike | Callable[[Floats], ArrayLike]


class Quadrature(NamedTuple):
    """Points in space (n, dim) with their weights."""

    points: Floats
    weights: Floats


class Anchors(NamedTuple):
    """A point for each function: its element, its (u, v) there, and where it lies."""

    elements: Indices
    uv: Floats
    points: Floats


class Locations(NamedTuple):
    """The closest point of the domain to each of some points: its element, its (u, v), and how far it is."""

    elements: Indices
    uv: Floats
    distances: Floats


class Origins(NamedTuple):
    """The point (u, v) of element e is `corners[e] + scales[e] * (u, v)` of the earlier `elements[e]`."""

    elements: Indices
    corners: Floats
    scales: Floats


def sampled(data: Data, points: Callable[[], Floats]) -> tuple[Floats, int, tuple[int, ...]]:
    """Data as `rows` gives it, with a row for each point. A single number holds at all points."""
    if not callable(data) and np.ndim(data):
        return rows(data, "the data", np.shape(data)[0])
    where = points()
    values = data(where) if callable(data) else data
    return rows(values if np.ndim(values) else np.full(len(where), values), "the data", len(where))


class Fields(Core):
    @reads
    def quadrature_points(self, n_gauss: int = 4) -> Quadrature:
        """The n × n Gauss points of all elements, element after element, with area weights."""
        return Quadrature(*listed("thu_quadrature_points", self, n_gauss, New(COUNT, self.dim), New(COUNT)))

    @reads
    def project(self, data: Data, *, n_gauss: int = 4) -> Floats:
        """The field that best fits, in the L2 sense, values at `quadrature_points` or a function of those."""
        values, components, tail = sampled(data, lambda: self.quadrature_points(n_gauss).points)
        output = components * self.n_functions, New(self.n_functions, *tail)
        field: Floats = call("thu_project", self, n_gauss, components, values.size, values, *output)
        return field

    @reads
    def anchors(self) -> Anchors:
        """A point of the domain for each function: the Greville point of its B-spline."""
        n = self.n_functions
        return Anchors(*call("thu_anchors", self, n, New(n), New(n, 2), New(n, self.dim)))

    @reads
    def locate(self, points: ArrayLike, *, strict: bool = True) -> Locations:
        """Finds the closest point of the domain to each of some points (n, dim), or to one (dim,).

        Unless `strict`, a point that cannot be located gets the element -1 and NaN, and the others stand.
        """
        points = self._checked_points(points)
        n, name = len(points), "thu_locate" if strict else "thu_space_locate_each"
        return Locations(*call(name, self, n, points, New(n), New(n, 2), New(n)))

    def _checked_points(self, points: ArrayLike) -> Floats:
        return floats(np.atleast_2d(points) if np.size(points) else points, "points", None, self.dim)

    def _places(self, elements: Selection | None, uv: ArrayLike) -> tuple[Indices, Floats]:
        elements = self._elements(elements)
        uv = floats(np.atleast_2d(uv) if np.size(uv) else uv, "uv", None, 2)
        if len(uv) == 1:
            uv = np.repeat(uv, len(elements), axis=0)
        elif len(elements) == 1:
            elements = np.repeat(elements, len(uv))
        elif len(elements) != len(uv):
            raise InputError(f"there are {len(elements)} elements for {len(uv)} points")
        return elements, uv

    @reads
    def evaluate(
        self, field: ArrayLike, elements: Selection | None, uv: ArrayLike, *, order: int = 0
    ) -> Floats:
        """A field at the point `uv[p]` of each `elements[p]`. One (u, v), or one element, serves all.

        The result is (n, components...). With `order` 1 or 2 it has a last axis for the value and the
        derivatives in space, as in `shapes`.
        """
        field, components, tail = self._field(field)
        elements, uv = self._places(elements, uv)
        n, k = len(uv), derivative_count(order, self.dim)
        inputs = components, field.size, field, order, n, elements, uv
        values: Floats = call("thu_evaluate", self, *inputs, n * components * k, New(n, *tail, k))
        return values if order else values[..., 0]

    def _move(self, name: str, field: ArrayLike, target: Core) -> Floats:
        with reading(self, target):
            field, components, tail = self._field(field)
            output = components * target.n_functions, New(target.n_functions, *tail)
            moved: Floats = call(name, self, target, components, field.size, field, *output)
            return moved

    def transfer(self, field: ArrayLike, target: Core) -> Floats:
        """A field of this space, written exactly in `target`, which is a refinement of it."""
        return self._move("thu_transfer", field, target)

    def project_field(self, field: ArrayLike, target: Core) -> Floats:
        """A field of this space, projected in L2 onto `target`, which is any space on the same mesh."""
        return self._move("thu_project_field", field, target)

    def prolongation(self, target: Core) -> Matrix:
        """The matrix of `transfer`: rows for the functions of `target`, and columns for ours."""
        with reading(self, target):
            n = target.n_functions + 1
            offsets, columns, values = listed(
                "thu_prolongation_checked", self, target, n, New(n), New(COUNT), New(COUNT)
            )
            return matrix(offsets, columns, values, self.n_functions)

    def element_origins(self, source: Core) -> Origins:
        """Maps the elements to those of an earlier space, for history data at Gauss points."""
        with reading(self, source):
            n = self.n_elements
            elements, boxes = call("thu_element_origins", source, self, n, New(n), New(n, 3))
            return Origins(elements, boxes[:, :2], boxes[:, 2])
