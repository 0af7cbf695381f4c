"""What all parts of a space need: its sizes, its mesh and its geometry."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from numpy.typing import ArrayLike

from .._arrays import Floats, Indices, Selection, floats, rows, selected
from .._calls import COUNT, OUT, New, call, listed
from .._handle import Owner, reads, writes
from .._mesh import Mesh

if TYPE_CHECKING:
    from typing_extensions import Self


class Sizes(NamedTuple):
    dim: int
    n_elements: int
    n_functions: int
    max_element_functions: int


class Core(Owner):
    def _sizes(self) -> Sizes:
        return self._lock.known.get("sizes") or self._ask_sizes()

    @reads
    def _ask_sizes(self) -> Sizes:
        sizes = self._lock.known["sizes"] = Sizes(*call("thu_space_size", self, OUT, OUT, OUT, OUT))
        return sizes

    def _elements(self, elements: Selection | None) -> Indices:
        return selected(elements, "elements", self.n_elements)

    def _field(self, field: ArrayLike, name: str = "the field") -> tuple[Floats, int, tuple[int, ...]]:
        return rows(field, name, self.n_functions)

    @cached_property
    def _own_mesh(self) -> Mesh:
        return self.mesh

    def __repr__(self) -> str:
        dim, n_elements, n_functions, _ = self._sizes()
        return f"<thu.Space of {n_functions} functions on {n_elements} elements in {dim}D>"

    @property
    def dim(self) -> int:
        """Coordinates of a control point: 2 or 3."""
        return self._sizes().dim

    @property
    def n_elements(self) -> int:
        """The number of elements. An element is one polynomial piece, so an irregular face has four."""
        return self._sizes().n_elements

    @property
    def n_functions(self) -> int:
        """The number of basis functions."""
        return self._sizes().n_functions

    @property
    def max_element_functions(self) -> int:
        """The most functions on one element."""
        return self._sizes().max_element_functions

    @property
    @reads
    def revision(self) -> int:
        """Counts the changes that renumbered the elements and functions."""
        return int(call("thu_space_revision", self, OUT))

    @property
    @reads
    def checksum(self) -> int:
        """A number that is equal for equal bases, on every machine. It leaves out control points and tags."""
        return int(call("thu_space_checksum", self, OUT))

    @property
    @reads
    def mesh(self) -> Mesh:
        """A copy of the mesh that the space was built on, with its tags."""
        return Mesh._adopt(call("thu_space_mesh", self, OUT))

    @property
    @reads
    def control_points(self) -> Floats:
        """A copy of the control points, (n_functions, dim). Assign a whole array to move the geometry."""
        dim, _, n_functions, _ = self._sizes()
        points: Floats = call("thu_control_points", self, n_functions * dim, New(n_functions, dim))
        return points

    @control_points.setter
    @writes
    def control_points(self, points: ArrayLike) -> None:
        points = floats(points, "control_points", self.n_functions, None)
        call("thu_set_control_points", self, points.shape[1], points.size, points)

    @reads
    def element_control_points(self, element: int) -> Floats:
        """The control points of an element's functions. In a periodic cell they give the element its own place."""
        points: Floats = listed("thu_element_control_points", self, element, New(COUNT, self.dim))
        return points

    @property
    @reads
    def extraordinary_vertices(self) -> Indices:
        """The points of the mesh that are extraordinary vertices."""
        vertices: Indices = listed("thu_extraordinary_vertices", self, New(COUNT))
        return vertices

    @reads
    def folded_elements(self) -> Indices:
        """The elements whose Jacobian changes sign or vanishes."""
        elements: Indices = listed("thu_folded_elements", self, New(COUNT))
        return elements

    @reads
    def check(self) -> None:
        """Tests closure, partition of unity, smoothness and for folds, and raises if one fails."""
        call("thu_space_check", self)

    @writes
    def set_threads(self, n_threads: int) -> None:
        """Changes the number of the library's threads for later work. Results do not depend on it."""
        call("thu_space_set_threads", self, n_threads)

    @writes
    def set_vector_code(self, on: bool) -> None:
        """Switches the processor's vector instructions off or on. They change results by rounding only."""
        call("thu_space_set_vector_code", self, bool(on))

    @reads
    def copy(self) -> Self:
        """A copy, as before a refinement across which fields are to be moved."""
        return self._adopt(call("thu_space_clone", self, OUT))

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self.copy()
