"""What elements and functions are, and how they are connected."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, Indices, Matrix, Offsets, Selection, indices, matrix, selected
from .._calls import COUNT, OUT, New, call, listed, ragged, repeat
from .._declarations import CONSTANTS
from .._handle import reads
from .core import Core


class ElementKind(IntEnum):
    """What sort of face an element lies on. An irregular element is a quarter of a face that has an
    extraordinary vertex; on the others, their level has V-functions, both sorts, or F-functions."""

    REGULAR = CONSTANTS["THU_ELEMENT_REGULAR"]
    TRANSITION = CONSTANTS["THU_ELEMENT_TRANSITION"]
    ENRICHED = CONSTANTS["THU_ELEMENT_ENRICHED"]
    IRREGULAR = CONSTANTS["THU_ELEMENT_IRREGULAR"]


class FunctionKind(IntEnum):
    """A C2 B-spline (V-function) or a C1 spline of an enriched face (F-function), perhaps truncated."""

    VERTEX = CONSTANTS["THU_FUNCTION_VERTEX"]
    FACE = CONSTANTS["THU_FUNCTION_FACE"]


class Addresses(NamedTuple):
    """Each element is square (i, j), of side 2^-depth, of a quad of the mesh. The depth is the level, plus
    one on an irregular face."""

    face: Indices
    depth: Indices
    i: Indices
    j: Indices
    level: Indices


class FunctionInfo(NamedTuple):
    """The level and the `FunctionKind` of each function."""

    level: Indices
    kind: Indices


class Extraction(NamedTuple):
    """Operators end to end: the k-th element has the rows from `offsets[k]` up to `offsets[k + 1]`."""

    offsets: Offsets
    functions: Indices
    coefficients: Floats


class DistinctOperators(NamedTuple):
    """The first element that has each distinct operator, and the operator of each element."""

    samples: Indices
    indices: Indices


class Neighbours(NamedTuple):
    """Pairs of sides that touch. `ranges[k]` on our side and `other_ranges[k]` on the other are the same
    stretch, and give matching points in `Rule.gauss_side`."""

    elements: Indices
    sides: Indices
    other_elements: Indices
    other_sides: Indices
    ranges: Floats
    other_ranges: Floats


class Structure(Core):
    @reads
    def addresses(self, elements: Selection | None = None) -> Addresses:
        """Where the elements lie in the mesh, and their levels."""
        return Addresses(*repeat("thu_element_address", self, self._elements(elements), *[OUT] * 5))

    @reads
    def element_kinds(self, elements: Selection | None = None) -> Indices:
        """The `ElementKind` of each element."""
        kinds: Indices = repeat("thu_element_kind", self, self._elements(elements), OUT)
        return kinds

    @reads
    def function_info(self, functions: Selection | None = None) -> FunctionInfo:
        """The level and the sort of each function. Numbers ascend with the level."""
        functions = selected(functions, "functions", self.n_functions)
        return FunctionInfo(*repeat("thu_function_info", self, functions, OUT, OUT))

    @reads
    def support(self, functions: Selection) -> Indices:
        """The elements on which a function, or any of several, is not zero."""
        functions = selected(functions, "functions", self.n_functions)
        _, elements = ragged("thu_function_support", self, functions, New(COUNT))
        return np.unique(elements)

    @reads
    def extraction(self, first: int = 0, count: int | None = None) -> Extraction:
        """The operators of consecutive elements, by default of all, without padding."""
        if count is None:
            count = max(self.n_elements - first, 0)
        arrays = New(count + 1), New(COUNT), New(COUNT, 16)
        return Extraction(*listed("thu_range_extraction", self, first, count, *arrays))

    @reads
    def distinct_operators(self) -> DistinctOperators:
        """Which elements have the same rows in the same order, so that each operator is tabulated once."""
        n = self.n_elements
        return DistinctOperators(*listed("thu_distinct_operators_checked", self, n, New(COUNT), New(n)))

    @reads
    def sparsity(self, unknowns: int = 1) -> Matrix:
        """A matrix with a one wherever two unknowns share an element. Unknown c of function f is
        `unknowns * f + c`."""
        n = unknowns * self.n_functions
        offsets, columns = listed("thu_sparsity_checked", self, unknowns, n + 1, New(n + 1), New(COUNT))
        return matrix(offsets, columns, np.ones(len(columns)), n)

    @reads
    def ordering(self) -> Indices:
        """A row of the matrix for each function, which narrows its band and its profile."""
        rows: Indices = call("thu_space_ordering", self, self.n_functions, New(self.n_functions))
        return rows

    @reads
    def colouring(self) -> Indices:
        """A colour for each element, from 0, such that elements of one colour share no function."""
        colours: Indices = call("thu_colouring", self, self.n_elements, None, New(self.n_elements))
        return colours

    def _across(self, name: str, elements: Selection | None, sides: ArrayLike | None) -> Neighbours:
        elements = self._elements(elements)
        if sides is None:
            sides = np.tile(np.arange(4), len(elements))
            elements = np.repeat(elements, 4)
        sides = indices(np.broadcast_to(sides, elements.shape), "sides")
        counts, others, other_sides, ranges = ragged(
            name, self, elements, sides, New(COUNT), New(COUNT), New(COUNT, 4)
        )
        return Neighbours(
            elements.repeat(counts), sides.repeat(counts), others, other_sides, ranges[:, :2], ranges[:, 2:]
        )

    @reads
    def neighbours(self, elements: Selection | None = None, sides: ArrayLike | None = None) -> Neighbours:
        """What lies across one side of each element, or across all four: nothing on the boundary or a crease,
        and several elements if they are finer."""
        return self._across("thu_element_neighbours", elements, sides)

    @reads
    def mates(self, elements: Selection | None = None, sides: ArrayLike | None = None) -> Neighbours:
        """As `neighbours`, across creases: the sides of all other sheets. Each pair lists each other."""
        return self._across("thu_element_mates", elements, sides)

    @reads
    def sheets(self) -> Indices:
        """The sheet of each element. Sheets are the pieces of the mesh when it is cut along all creases."""
        sheets: Indices = call("thu_space_sheets", self, None, self.n_elements, New(self.n_elements))
        return sheets
