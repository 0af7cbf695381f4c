"""Tags and boundaries in terms of elements and functions."""

import warnings
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arrays import Floats, Indices, floats
from .._calls import COUNT, New, call, listed
from .._declarations import CONSTANTS
from .._handle import reads
from .._header import choice
from .core import Core
from .fields import Data, Quadrature, sampled


class Sides(NamedTuple):
    """Sides of elements: 0 is v = 0, 1 is u = 1, 2 is v = 1 and 3 is u = 0."""

    elements: Indices
    sides: Indices


class CreaseSides(NamedTuple):
    """Element sides on creases. A run-on is one that the library added, where the structure is smooth."""

    elements: Indices
    sides: Indices
    run_ons: NDArray[np.bool_]


class SupportWarning(UserWarning):
    """A call for the boundary has left out a tag's inner edges or lone points."""


class Boundary(Core):
    def _warn_of_left_out(self, tag: str | int | None) -> None:
        if tag is None:
            return
        mesh = self._own_mesh
        found = mesh.tag(tag)
        lone = found.points
        if len(lone) and len(found.edges.quads):
            lone = np.setdiff1d(
                lone, mesh.quads[found.edges.quads, [found.edges.sides, (found.edges.sides + 1) % 4]]
            )
        if len(found.inner_edges.quads) or len(lone):
            message = (
                f"tag {found.name!r} has {len(found.inner_edges.quads)} inner edges and {len(lone)} points off its "
                "boundary edges, which are left out; support_functions and support_fit hold creases, joints and "
                "corners, and line_sides gives smooth lines"
            )
            warnings.warn(message, SupportWarning, stacklevel=4)

    def _tag(self, tag: str | int | None) -> int:
        return CONSTANTS["THU_WHOLE_BOUNDARY"] if tag is None else self._own_mesh._tag_number(tag)

    @reads
    def tag_elements(self, tag: str | int) -> Indices:
        """The elements on the faces of a tag."""
        elements: Indices = listed("thu_tag_elements", self, self._tag(tag), New(COUNT))
        return elements

    @reads
    def boundary_sides(self, tag: str | int | None = None) -> Sides:
        """The element sides on the boundary edges of a tag, or on the whole boundary."""
        return Sides(*listed("thu_boundary_sides", self, self._tag(tag), New(COUNT), New(COUNT)))

    @reads
    def line_sides(self, tag: str | int) -> Sides:
        """The element sides along the inner edges of a tag, each stretch once, as for a line load."""
        return Sides(*listed("thu_line_sides", self, self._tag(tag), New(COUNT), New(COUNT)))

    @reads
    def crease_sides(self) -> CreaseSides:
        """The element sides on creases and joints, in all sheets. Functions are only continuous there."""
        elements, sides, run_ons = listed("thu_crease_sides", self, New(COUNT), New(COUNT), New(COUNT))
        return CreaseSides(elements, sides, run_ons != 0)

    @reads
    def hanging_sides(self) -> Sides:
        """The hanging edges: inner sides that are not a whole side of their neighbour too, long and short."""
        return Sides(*listed("thu_hanging_sides", self, New(COUNT), New(COUNT)))

    @reads
    def boundary_functions(
        self, tag: str | int | None = None, *, trace: Literal["value", "value_or_slope"] = "value"
    ) -> Indices:
        """The functions that act on the edges of a tag, or on the whole boundary.

        Zeroing those with a "value" gives a Dirichlet edge, and those with a "value_or_slope" clamps it.
        It warns if the tag has more than boundary edges: see `support_functions`.
        """
        self._warn_of_left_out(tag)
        kind = choice("THU_TRACE_", trace, "trace")
        functions: Indices = listed("thu_boundary_functions", self, self._tag(tag), kind, New(COUNT))
        return functions

    @reads
    def boundary_points(self, tag: str | int | None = None, *, n_gauss: int = 4) -> Quadrature:
        """The Gauss points on the edges of a tag, in the order of `boundary_sides`, with line weights."""
        return self._points("thu_boundary_points", self._tag(tag), n_gauss)

    @reads
    def boundary_fit(
        self, data: Data, tag: str | int | None = None, *, n_gauss: int = 4, field: ArrayLike | None = None
    ) -> Floats:
        """Fits Dirichlet data on the edges of a tag, in the L2 sense.

        `data` is the values at `boundary_points`, or a function of those points (n, dim). The result is a
        copy of `field`, or zeros, with new coefficients for the functions that have a value there.
        """
        self._warn_of_left_out(tag)
        return self._fit("thu_boundary_points", "thu_boundary_fit", data, self._tag(tag), n_gauss, field)

    @reads
    def support_functions(
        self, tag: str | int, *, trace: Literal["value", "value_or_slope"] = "value"
    ) -> Indices:
        """The functions that act on all of a tag: its boundary edges, creases, joints and corner points.

        It refuses a smooth inner line and any other lone point: see `line_sides` and `node_rows`.
        """
        inputs = self._own_mesh._tag_number(tag), choice("THU_TRACE_", trace, "trace")
        functions: Indices = listed("thu_support_functions", self, *inputs, New(COUNT))
        return functions

    @reads
    def support_points(self, tag: str | int, *, n_gauss: int = 4) -> Quadrature:
        """The Gauss points along all of a tag's edges with line weights, and then its lone corner points."""
        return self._points("thu_support_points", self._own_mesh._tag_number(tag), n_gauss)

    @reads
    def support_fit(
        self, data: Data, tag: str | int, *, n_gauss: int = 4, field: ArrayLike | None = None
    ) -> Floats:
        """As `boundary_fit`, for the `support_functions` and data at `support_points`."""
        number = self._own_mesh._tag_number(tag)
        return self._fit("thu_support_points", "thu_support_fit", data, number, n_gauss, field)

    def _points(self, name: str, tag: int, n_gauss: int) -> Quadrature:
        return Quadrature(*listed(name, self, tag, n_gauss, New(COUNT, self.dim), New(COUNT)))

    def _fit(
        self, where: str, name: str, data: Data, tag: int, n_gauss: int, field: ArrayLike | None
    ) -> Floats:
        values, components, tail = sampled(data, lambda: self._points(where, tag, n_gauss).points)
        shape = (self.n_functions, *tail)
        fitted = np.zeros(shape) if field is None else floats(field, "the field", *shape).copy()
        call(name, self, tag, n_gauss, components, values.size, values, fitted.size, fitted)
        return fitted
