"""Values at the quadrature points: recovering them, estimating errors by them, and having them elsewhere."""

from numpy.typing import ArrayLike

from .._arrays import Floats, Selection, floats, rows
from .._calls import New, call
from .._handle import reads
from .fields import Data, Fields, sampled


class Recovery(Fields):
    def _at_points(self, data: Data, rule: int) -> tuple[Floats, int, tuple[int, ...]]:
        return sampled(data, lambda: self.quadrature_points(rule).points)

    @reads
    def recover(self, values: Data, rule: int = 4) -> Floats:
        """Values at `quadrature_points(rule)`, such as stresses, without their spikes at extraordinary vertices.

        The result has the same shape, and may jump across creases. Linear fields and the integral over each
        sheet stay as they are. Give tensors by their Cartesian components.
        """
        raw, components, tail = self._at_points(values, rule)
        output = raw.size, New(len(raw), *tail)
        recovered: Floats = call("thu_space_recover", self, rule, components, raw.size, raw, *output)
        return recovered

    @reads
    def estimate(
        self,
        values: Data,
        recovered: ArrayLike | None = None,
        rule: int = 4,
        *,
        metric: ArrayLike | None = None,
    ) -> Floats:
        """Each element's squared error, for `thu.mark_dorfler`: the integral of `gap @ metric @ gap`.

        The gap is that between some values and the `recovered` ones, which by default it finds itself. With
        stresses, and their compliance as the metric, the sum estimates the error of the load's work.
        """
        raw, components, _ = self._at_points(values, rule)
        smooth = rows(self.recover(raw, rule) if recovered is None else recovered, "recovered", len(raw))[0]
        smooth = floats(smooth.reshape(len(raw), -1), "recovered", len(raw), components)
        matrix = None if metric is None else floats(metric, "metric", components, components)
        output = self.n_elements, New(self.n_elements)
        errors: Floats = call(
            "thu_space_estimate", self, rule, components, raw.size, raw, smooth, matrix, *output
        )
        return errors

    @reads
    def interpolate(self, values: Data, elements: Selection | None, uv: ArrayLike, rule: int = 4) -> Floats:
        """Values at `quadrature_points(rule)`, taken to other points as `evaluate` has them.

        It is exact for the result of `recover`. `locate_nodes` gives the places of the mesh's points.
        """
        raw, components, tail = self._at_points(values, rule)
        elements, uv = self._places(elements, uv)
        n = len(uv)
        inputs = rule, components, raw.size, raw, n, elements, uv
        found: Floats = call("thu_space_interpolate", self, *inputs, n * components, New(n, *tail))
        return found
