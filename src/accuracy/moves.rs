//! What all steps of a fit share: the rim, and moving control points.

use crate::analysis::Trace;
use crate::bits::Bits;
use crate::error::Result;
use crate::ids::{ElementId, FunctionId};
use crate::level::Place;
use crate::shape::Corner;
use crate::space::{Element, ShapeFrom, Space};
use crate::vector::Point;

/// Gauss points on a side, and on an element.
pub(super) const GAUSS: usize = 4;
pub(super) const POINTS: usize = GAUSS * GAUSS;
/// By how much the solver of a move reduces its error. The next move takes up what is left.
pub(super) const SOLVED: f64 = 1e-4;

/// The boundary and the creases. A trace there depends on the rim's own coefficients alone, and all sheets
/// share those. So the rim is settled first, and then held.
pub(super) struct Rim {
    /// Ascending.
    pub sides: Vec<(ElementId, u8)>,
    /// Those that have a value there, ascending. Truncation can take a coarse function off the rim.
    pub functions: Vec<FunctionId>,
    has: Bits,
}

impl Rim {
    pub fn of(space: &Space) -> Result<Self> {
        let sides = space.sides_on(space.basis.base().rim().map(|(side, _)| side))?;
        let functions = space.functions_on(&sides, Trace::Value)?;
        let mut has = Bits::new(space.function_count());
        has.extend(functions.iter().map(|function| function.index()));
        Ok(Self { sides, functions, has })
    }

    pub fn has(&self, function: FunctionId) -> bool {
        self.has.contains(function.index())
    }

    /// Whether a function is the one that has the value at a corner. Those never move.
    pub fn is_corner(&self, space: &Space, function: FunctionId) -> bool {
        self.has(function) && space.basis.home(space.basis.labels()[function.index()]).place == Place::Corner
    }
}

/// The vectors of `values[dim * k + d]`.
pub(super) fn vectors(dim: usize, values: &[f64]) -> impl Iterator<Item = Point> + '_ {
    values.chunks_exact(dim).map(|x| Point::new(x[0], x[1], x.get(2).copied().unwrap_or(0.0)))
}

impl Element<'_> {
    /// The side of its quad that has the direction of one of its own.
    pub(super) fn quad_side(&self, side: u8) -> Corner {
        Corner::of(self.address().face, side)
    }
}

impl Space {
    pub(super) fn control_point(&self, function: FunctionId) -> Point {
        self.control_vector(self.basis.labels()[function.index()])
    }

    /// Moves the control points of some functions.
    pub(super) fn shift(&mut self, shifts: impl Iterator<Item = (FunctionId, Point)>) -> Result<()> {
        let dim = self.dim();
        let mut points = self.try_control_points()?;
        for (function, shift) in shifts {
            points[dim * function.index()..][..dim].iter_mut().zip(&shift).for_each(|(x, dx)| *x += dx);
        }
        let from = if self.control.from == ShapeFrom::Caller { ShapeFrom::Caller } else { ShapeFrom::Fit };
        self.restore_control_points(dim, &points, from)
    }
}
