"""Consistent loads."""

from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

from numpy.typing import ArrayLike

from .._arrays import Floats
from .._calls import COUNT, New, call, listed
from .._handle import reads
from .._header import choice
from .boundary import Boundary
from .fields import sampled

Loaded: TypeAlias = Literal["faces", "edges", "lines"]


class LoadPoints(NamedTuple):
    """Points (n, dim) with their areas or lengths, and unit normals (n, dim).

    On faces the normals are those of the surface, and zero in the plane. On edges and lines they lie in the
    surface, and point out of the element that `boundary_sides` or `line_sides` lists.
    """

    points: Floats
    weights: Floats
    normals: Floats


class Loads(Boundary):
    @reads
    def load_points(self, on: Loaded, tag: str | int | None = None, *, n_gauss: int = 4) -> LoadPoints:
        """The Gauss points on a tag's faces, boundary edges or inner lines. No tag means all faces or free edges."""
        arrays = New(COUNT, self.dim), New(COUNT), New(COUNT, self.dim)
        inputs = self._tag(tag), choice("THU_LOAD_", on, "on"), n_gauss
        return LoadPoints(*listed("thu_load_points", self, *inputs, *arrays))

    @reads
    def load_vector(
        self,
        data: ArrayLike | Callable[[Floats, Floats], ArrayLike],
        on: Loaded,
        tag: str | int | None = None,
        *,
        n_gauss: int = 4,
    ) -> Floats:
        """The load on each function, from a load per area or length.

        `data` is a number, the values at `load_points`, or a function of those points and their normals: a
        pressure p on edges is `lambda x, n: -p * n`.
        """
        at = self.load_points(on, tag, n_gauss=n_gauss)
        values, components, tail = sampled(
            data(at.points, at.normals) if callable(data) else data, lambda: at.points
        )
        inputs = self._tag(tag), choice("THU_LOAD_", on, "on"), n_gauss, components, values.size, values
        loads: Floats = call(
            "thu_load_vector", self, *inputs, components * self.n_functions, New(self.n_functions, *tail)
        )
        return loads
