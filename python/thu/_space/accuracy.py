"""The bending error, and fitting the geometry to a shape."""

import warnings
from enum import IntEnum
from typing import NamedTuple

from .._arrays import Floats, Indices, floats
from .._calls import COUNT, OUT, New, call, listed, text
from .._handle import reads, writes
from .core import Core
from .fields import Data


class ShapePoints(NamedTuple):
    """Points of the geometry, the quad of each, and its side if the point belongs on a curve, or -1."""

    points: Floats
    faces: Indices
    sides: Indices


class Stop(IntEnum):
    """Why the accuracy option stopped. NONE stands for a space without it, or one saved by release 0.2."""

    NONE = 0
    MET = 1
    NO_GAIN = 2
    DEPTH = 3
    SIZE = 4
    FOLDS = 5


class FitReport(NamedTuple):
    """Why the accuracy option stopped and at which bending error; whether the iterations of the last fit
    settled, and the quads on which it stayed off the shape to avoid a fold."""

    stop: Stop
    bending_error: float | None
    settled: bool
    held_back: Indices


class AccuracyWarning(UserWarning):
    """The accuracy option or a fit fell short. `Space.fit_report` has the details."""


_REASONS = {
    Stop.NO_GAIN: "refining no longer paid, as at sharp edges that are no creases",
    Stop.DEPTH: "it reached the deepest level that doubles bear",
    Stop.SIZE: "the space would have grown too large",
    Stop.FOLDS: "folded elements hold the error",
}


class Accuracy(Core):
    @property
    @reads
    def fit_report(self) -> FitReport:
        """Why the accuracy option stopped, and where the last fit fell short."""
        stop, error, settled, held_back = listed("thu_space_fit_report", self, OUT, OUT, OUT, New(COUNT))
        return FitReport(Stop(stop), error if stop else None, bool(settled), held_back)

    @property
    @reads
    def shape_report(self) -> str:
        """How far the geometry leaves the facets, loops that stay polygons, and kinks at curved edges' ends."""
        return text("thu_space_shape_report", self)

    def _warn_of_shortfalls(self, tolerance: float | None = None, *, stacklevel: int = 4) -> None:
        """With the accuracy option's tolerance, a miss of that counts too."""
        stop, error, settled, held_back = self.fit_report
        faults = []
        if tolerance is not None and stop != Stop.MET:
            faults.append(f"the bending error is {error:.2g}, not {tolerance:.2g}: {_REASONS[stop]}")
        if len(held_back):
            faults.append(f"to avoid folds, the fit is off the shape on {len(held_back)} quads")
        if not settled:
            faults.append("an iteration of the fit ended before it had settled")
        if faults:
            warnings.warn("; ".join(faults), AccuracyWarning, stacklevel=stacklevel)

    @reads
    def bending_error(self) -> float:
        """How far the space is from holding constant curvature. A plate is too stiff by about this share."""
        return float(call("thu_space_bending_error", self, OUT, 0, None))

    @reads
    def bending_errors(self) -> Floats:
        """Each element's part of `bending_error`."""
        errors: Floats = call("thu_space_bending_error", self, None, self.n_elements, New(self.n_elements))
        return errors

    @writes
    def refit(self) -> None:
        """Fits the geometry to the shape that the mesh stands for. Call it after refining a curved shape."""
        call("thu_space_refit", self)
        self._warn_of_shortfalls()

    @writes
    def keep_shape(self, on: bool = True) -> None:
        """Makes `refit` leave the geometry alone, as suits one from `fit_shape`. A space from CAD has this set."""
        call("thu_space_keep_shape", self, bool(on))

    @reads
    def shape_points(self) -> ShapePoints:
        """The points that `fit_shape` moves: on the boundary and on creases, and on a surface inside too."""
        return ShapePoints(
            *listed("thu_space_shape_points", self, New(COUNT, self.dim), New(COUNT), New(COUNT))
        )

    @writes
    def fit_shape(self, closest: Data) -> float:
        """Fits the geometry to the caller's own shape, and returns how far from it the geometry was.

        `closest` is the shape's closest point to each of `shape_points`, or a function that finds those for
        points (n, dim). Two or three calls settle it.
        """
        if callable(closest):
            closest = closest(self.shape_points().points)
        targets = floats(closest, "closest", None, self.dim)
        distance: float = call("thu_space_fit_shape", self, targets.size, targets, OUT)
        self._warn_of_shortfalls()
        return distance
