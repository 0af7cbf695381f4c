"""Refining and coarsening."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, Indices, Selection, floats, indices, rows, selected
from .._calls import COUNT, OUT, New, call, listed
from .._handle import reads, writes
from .core import Core


class Report(NamedTuple):
    """What a refinement or coarsening did: the faces marked, the further ones that closure and grading split
    or kept, and the change in the numbers of elements and functions."""

    marked: int
    closure: int
    elements_gained: int
    functions_gained: int


def mark_dorfler(indicators: ArrayLike, theta: float) -> Indices:
    """The fewest elements whose indicators make up the share `theta` of their sum. Pass squared errors."""
    indicators = floats(indicators, "indicators", None)
    elements: Indices = listed("thu_mark_dorfler", len(indicators), indicators, theta, New(COUNT))
    return elements


def _given(selection: Selection, name: str, count: int) -> Indices:
    if selection is None:
        raise TypeError(f"{name} must be numbers, a mask or a slice, not None")
    return selected(selection, name, count)


class Adapt(Core):
    @property
    @reads
    def last_report(self) -> Report:
        """What the last refinement or coarsening did."""
        return Report(*call("thu_last_report", self, OUT, OUT, OUT, OUT))

    def _change(self, name: str, items: Indices, *more: Indices | None) -> Report:
        call(name, self, len(items), items, *more)
        return self.last_report

    @writes
    def refine(self, elements: Selection) -> Report:
        """Refines the faces of some elements, and what closure adds. It renumbers elements and functions."""
        return self._change("thu_refine", _given(elements, "elements", self.n_elements))

    @writes
    def refine_uniform(self) -> Report:
        """Refines every face."""
        call("thu_refine_uniform", self)
        return self.last_report

    @writes
    def refine_rings(self, elements: Selection, corners: ArrayLike | None = None) -> Report:
        """Refines the faces around a corner, 0 to 3, of each element's face; or with None around all four."""
        elements = _given(elements, "elements", self.n_elements)
        if corners is not None:
            corners = indices(np.broadcast_to(corners, elements.shape), "corners")
        return self._change("thu_refine_rings", elements, corners)

    @writes
    def refine_vertices(self, vertices: Selection) -> Report:
        """Refines the faces that touch some points of the mesh, whatever their level."""
        return self._change("thu_refine_vertices", _given(vertices, "vertices", self._own_mesh.n_points))

    @writes
    def refine_supports(self, functions: Selection) -> Report:
        """Refines the support of each function on its own level, so that finer functions replace it."""
        return self._change("thu_refine_supports", _given(functions, "functions", self.n_functions))

    @writes
    def coarsen(self, elements: Selection) -> Report:
        """Merges each four siblings whose elements are all given, where closure and grading allow it."""
        return self._change("thu_coarsen", _given(elements, "elements", self.n_elements))

    @reads
    def carry(self, field: ArrayLike) -> Floats:
        """Takes a field from before the last refinement or coarsening to the space as it is now.

        It stays the same field wherever the space can hold it, and is fitted near merged faces where not.
        """
        field, components, tail = rows(field, "the field", len(np.atleast_1d(field)))
        output = components * self.n_functions, New(self.n_functions, *tail)
        moved: Floats = call("thu_space_carry", self, components, field.size, field, *output)
        return moved

    @reads
    def kept_functions(self) -> Indices:
        """The number that each function had before the last refinement or coarsening, or -1 if it is new."""
        kept: Indices = call("thu_space_kept_functions", self, self.n_functions, New(self.n_functions))
        return kept

    @reads
    def kept_elements(self) -> Indices:
        """The earlier number of each element whose matrices need not be formed again, or else -1.

        None is kept that a fit has moved since, and none in a loaded space that was refined or fitted.
        """
        kept: Indices = call("thu_space_kept_elements", self, self.n_elements, New(self.n_elements))
        return kept
