"""The spline space. Its methods are grouped by job, in the modules beside this one."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Matrix, Selection, gauss_count, indices
from .._calls import OUT, call
from .._cells import Basis, Cells
from .._errors import InputError
from .._handle import reading
from .._header import choice
from .._mesh import Mesh
from .._partition import Partition, partition_of
from .._plot import PlotOptions, draw, scene_of_cells
from .accuracy import Accuracy
from .adapt import Adapt
from .files import Files
from .loads import Loads
from .nodes import Nodes
from .recovery import Recovery
from .shapes import Shapes
from .structure import Structure

if TYPE_CHECKING:
    from typing_extensions import Unpack

USUAL_ACCURACY = 0.005


class Space(Accuracy, Adapt, Files, Loads, Nodes, Recovery, Shapes, Structure):
    """Smooth, locally refinable bicubic splines on a mesh, with their geometry.

    A field is an array with a row for each function. `elements` is a list of numbers, a Boolean mask or a
    slice, and None means all. Arrays that come from a space are copies. Threads may share a space: many read
    it at once, and a change waits for its turn.

    accuracy: fit the mesh's shape, and refine and fair until `bending_error` is at most this, or refining
        no longer pays; then it warns. 0.005 suits most plates and shells, and True stands for that.
    geometry: "element_mesh" (the surface lies near the points), "interpolate" or "control_net".
    beta: the D-patch parameter at level 0, between 0 and 1; 0.4 by default.
    corner_angle: the degrees by which the boundary must turn to have a corner; 35 by default.
    corners, no_corners: boundary points that are corners, or none, whatever their angle.
    grading: at most this many successive levels act on one element.
    max_elements: a change that would pass this many elements fails.
    threads: for building and bulk work. Results do not depend on it.
    """

    def __init__(
        self,
        mesh: Mesh,
        *,
        accuracy: float | bool | None = None,
        geometry: Literal["element_mesh", "interpolate", "control_net"] | None = None,
        beta: float | None = None,
        corner_angle: float | None = None,
        corners: Iterable[int] = (),
        no_corners: Iterable[int] = (),
        grading: int | None = None,
        max_elements: int | None = None,
        threads: int | None = None,
    ) -> None:
        if isinstance(accuracy, bool | np.bool_):
            accuracy = USUAL_ACCURACY if accuracy else None
        options = call("thu_options_new", OUT)
        settings = {
            "thu_options_set_geometry": None
            if geometry is None
            else choice("THU_GEOMETRY_", geometry, "geometry"),
            "thu_options_set_accuracy": accuracy,
            "thu_options_set_beta": beta,
            "thu_options_set_corner_angle": corner_angle,
            "thu_options_set_grading": grading,
            "thu_options_set_max_elements": max_elements,
            "thu_options_set_threads": threads,
        }
        for name, value in settings.items():
            if value is not None:
                call(name, options, value)
        for is_corner, vertices in [(True, corners), (False, no_corners)]:
            for vertex in indices(vertices, "corners", None):
                call("thu_options_set_corner", options, vertex, is_corner)
        with reading(mesh):
            self._handle = call("thu_space_new", mesh, options, OUT)
        self._warn_of_shortfalls(accuracy, stacklevel=3)

    def cells(
        self, basis: Basis = "bernstein", *, nodes: ArrayLike | None = None, elements: Selection | None = None
    ) -> Cells:
        """The elements as disconnected cells in a host's basis and node order: see `Cells`."""
        return Cells(self, basis, nodes=nodes, elements=elements)

    def extraction_matrix(
        self, basis: Basis = "bernstein", *, nodes: ArrayLike | None = None, elements: Selection | None = None
    ) -> Matrix:
        """E, with 16 rows an element and a column for each function.

        Row 16 e + i + 4 j holds the coefficients on bᵢ(u) bⱼ(v). For other bases and orders, see `Cells`.
        """
        return self.cells(basis, nodes=nodes, elements=elements).matrix()

    def partition(
        self, n_parts: int, *, weights: ArrayLike | None = None, parts: ArrayLike | None = None
    ) -> Partition:
        """Splits the elements into compact parts of about equal weight, or takes the caller's own `parts`."""
        return partition_of(self, n_parts, weights, parts)

    def plot(
        self,
        field: ArrayLike | None = None,
        *,
        function: int | None = None,
        element_data: ArrayLike | None = None,
        point_data: ArrayLike | None = None,
        edges: bool = True,
        **style: Unpack[PlotOptions],
    ) -> Any:
        """Draws the elements, coloured by a field, a basis function, or values on elements or at Gauss points.

        Of several components it shows the length. `PlotOptions` lists the other options.
        """
        if sum(shown is not None for shown in (field, function, element_data, point_data)) > 1:
            raise InputError("give only one of field, function, element_data and point_data")
        with reading(self):
            if function is not None:
                self.function_info(function)
                field = np.arange(self.n_functions) == function
            at_points = None
            if point_data is not None:
                at_points = partial(
                    self.interpolate, point_data, rule=gauss_count(point_data, self.n_elements)
                )
            scene = scene_of_cells(self.cells(), field, element_data, at_points, edges)
        return draw(scene, style)
