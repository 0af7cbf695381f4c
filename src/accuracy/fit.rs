//! Fits the geometry to the shape that its mesh stands for: the rim first, then the map inside, then the surface.

use smallvec::SmallVec;

use super::fair::{Fairing, Loosening};
use super::moves::Rim;
use super::pins::slide;
use super::projection::{Cell, Projection, Spot, Ways};
use crate::analysis::Trace;
use crate::bits::Bits;
use crate::error::{refuse, Result};
use crate::ids::{ElementId, FunctionId};
use crate::memory;
use crate::options::Geometry;
use crate::shape::Shape;
use crate::space::{Element, ShapeFrom, Space};
use crate::vector::Point;

/// The attempts to open folds, in order: each lets the map around them change further than the last.
const LOOSENINGS: [Loosening; 3] = [
    Loosening { share: 1e-1, leaves_shape: false },
    Loosening { share: 1e-3, leaves_shape: false },
    Loosening { share: 1e-1, leaves_shape: true },
];

impl Rim {
    pub(super) fn cells(&self) -> Result<Vec<Cell>> {
        memory::ensure(self.sides.len(), size_of::<Cell>(), "fitting the shape")?;
        Ok(self.sides.iter().map(|&(element, side)| Cell { element, side: Some(side) }).collect())
    }
}

impl Space {
    /// The elements of a surface. In the plane there is nothing to fit them to.
    pub(super) fn surface_cells(&self) -> Result<Vec<Cell>> {
        let count = if self.dim() == 3 { self.element_count() } else { 0 };
        memory::ensure(count, size_of::<Cell>(), "fitting the shape")?;
        Ok((0..count as u32).map(|element| Cell { element: ElementId(element), side: None }).collect())
    }

    /// Runs a change of the geometry, which is given the old control points, and undoes it if it fails.
    pub(super) fn reshape(&mut self, change: impl FnOnce(&mut Self, &[f64]) -> Result<()>) -> Result<()> {
        let old = self.try_control_points()?;
        let before = (self.control.try_clone()?, self.fit.clone());
        let result = change(self, &old);
        match result {
            Ok(()) => self.note_moves(&old),
            Err(_) => (self.control, self.fit) = before,
        }
        result
    }

    /// Fits the geometry to the shape that the mesh stands for, as [`Options::set_accuracy`](crate::Options::set_accuracy)
    /// does, but neither refines nor fairs. After a refinement, the shape's error so falls with the solution's.
    /// [`Self::fit_report`] tells where it fell short.
    pub fn refit(&mut self) -> Result<()> {
        if self.control.from == ShapeFrom::Caller || self.options.geometry == Geometry::ControlNet {
            refuse!(
                InvalidArgument,
                "the geometry comes from the caller's control points, so the mesh gives no shape to fit"
            );
        }
        if self.fit.keeps_shape {
            return Ok(());
        }
        let base = self.basis.base().clone();
        let shape = Shape::new(&base, &self.options)?;
        self.reshape(|space, old| space.fit_to(&shape, Fairing::following(old)).map(drop))
    }

    /// Fairs the map and fits the mesh's shape, and tries to open folds. Returns the elements that stay folded.
    pub(super) fn fair_and_fit(&mut self, shape: &Shape, hold: f64) -> Result<Vec<ElementId>> {
        let dim = self.dim();
        let old = self.try_control_points()?;
        let fairing = Fairing { old: &old, hold, smooths_map: true, loose: None };
        let mut folded = self.fit_to(shape, fairing)?;
        // A planar domain keeps its boundary.
        for loosening in LOOSENINGS.into_iter().filter(|how| dim == 3 || !how.leaves_shape) {
            if folded.is_empty() {
                break;
            }
            let best = (self.control.try_clone()?, self.fit.clone());
            let near = self.functions_under(&folded);
            self.restore_control_points(dim, &old, ShapeFrom::Fit)?;
            let left = self.fit_to(shape, Fairing { loose: Some((&near, loosening)), ..fairing })?;
            if left.len() < folded.len() {
                folded = left;
            } else {
                (self.control, self.fit) = best;
            }
        }
        Ok(folded)
    }

    /// Returns the elements that are folded afterwards.
    fn fit_to(&mut self, shape: &Shape, fairing: Fairing) -> Result<Vec<ElementId>> {
        let rim = Rim::of(self)?;
        let mut is_settled = !fairing.smooths_map || slide(self, shape, &rim, fairing.hold)?;

        let mut free = Bits::new(self.function_count());
        free.extend(rim.functions.iter().filter(|&&f| !rim.is_corner(self, f)).map(|f| f.index()));
        is_settled &= self.fit_cells(&rim.cells()?, free, shape)?;
        is_settled &= fairing.apply(self, &rim, Some(shape))?;
        let functions = (0..self.function_count() as u32).map(FunctionId);
        if self.dim() == 3 {
            let mut free = Bits::new(self.function_count());
            free.extend(functions.clone().filter(|&f| !rim.has(f) && !fairing.frees(f)).map(|f| f.index()));
            is_settled &= self.fit_cells(&self.surface_cells()?, free, shape)?;
        }

        let mut astray = Bits::new(self.function_count());
        astray.extend(functions.filter(|&f| fairing.frees(f)).map(|f| f.index()));
        self.fit.is_current = true;
        self.conclude(fairing.old, astray, is_settled)
    }

    /// Brings some cells onto the shape by moving some functions, and returns whether that has settled.
    ///
    /// A function that lies wholly on a straight line or a flat panel gets its control point on that. So those
    /// stay exact, where least squares would carry ripples into them from every bend.
    fn fit_cells(&mut self, cells: &[Cell], mut free: Bits, shape: &Shape) -> Result<bool> {
        let level_step = |element: &Element, side: Option<u8>, point: Point| match side {
            Some(side) => shape.step_to_line(element.quad_side(side), point),
            None => shape.step_to_plane(element.address().face, point),
        };
        // The steps onto each cell, weighed by the size of its quad: in a large one rounding tilts least.
        let mut sums =
            memory::filled(self.function_count(), Some((Point::zeros(), 0.0)), "fitting the shape")?;
        for cell in cells {
            let element = self.element_at(cell.element.index());
            let [a, _, c, _] = self.mesh().corners(element.address().face);
            let weight = (c - a).amax() * element.size_in_quad();
            let functions: SmallVec<[FunctionId; 64]> = match cell.side {
                Some(side) => element.functions_beside(side, Trace::Value).collect(),
                None => element.functions().collect(),
            };
            for function in functions.into_iter().filter(|function| free.contains(function.index())) {
                let sum = &mut sums[function.index()];
                *sum = sum.and_then(|(sum, weights)| {
                    let step = level_step(
                        &element,
                        cell.side,
                        element.control_point(self.basis.labels()[function.index()]),
                    )?;
                    Some((sum + step * weight, weights + weight))
                });
            }
        }
        let level = || {
            (0..).map(FunctionId).zip(&sums).filter_map(|(f, sum)| Some((f, sum.filter(|sum| sum.1 > 0.0)?)))
        };
        self.shift(level().map(|(function, (sum, weights))| (function, sum / weights)))?;
        level().for_each(|(function, _)| free.remove(function.index()));
        drop(sums);

        let onto = |spot: &Spot| {
            let guess = spot.element.in_quad(spot.parameters);
            match spot.side {
                Some(side) => shape.step_to_curve(spot.element.quad_side(side), guess, spot.position),
                None => shape.step_to_surface(spot.element.address().face, guess, spot.position),
            }
        };
        Projection::new(self, cells, Ways::Across, |function| free.contains(function.index()))?
            .settle(self, &onto)
    }
}
