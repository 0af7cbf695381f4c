//! Tests a space for what the construction promises, and its geometry for folds.

use super::rule::on_side;
use crate::basis::Neighbour;
use crate::bernstein::evaluate;
use crate::error::{refuse, Result, Shown};
use crate::ids::{ElementId, FunctionId};
use crate::level::Fan;
use crate::space::{Element, Space};

/// For sums and jumps, relative to the size of the terms that they come from.
const TOLERANCE: f64 = 1e-11;

/// A fixed number in [−1, 1) for each function, without pattern. If a spline with these
/// coefficients is smooth, then so is each function, unless jumps cancel by chance.
fn scattered(function: FunctionId) -> f64 {
    let mixed = (u64::from(function.0) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

impl Space {
    /// Tests the hierarchy and its closure, partition of unity, C1 joins across all sides, continuity
    /// across creases, and for folded elements.
    ///
    /// A fold has the kind [`Folded`](crate::ErrorKind::Folded), and comes from the mesh. Any other
    /// failure has the kind [`CheckFailed`](crate::ErrorKind::CheckFailed), and is a fault in the library.
    pub fn check(&self) -> Result<()> {
        self.basis.validate(self.options.grading)?;
        let parts = self.workers.map(self.workers.ranges(self.element_count(), 256), |mut range| {
            range.try_for_each(|index| self.element_at(index).check())
        });
        parts.into_iter().collect::<Result<()>>()?;
        let folded = self.folded_elements()?;
        if !folded.is_empty() {
            let name = |e: &ElementId| {
                format!(
                    "element {} of face {}",
                    Shown(e.0),
                    Shown(self.element_at(e.index()).address().face.0)
                )
            };
            let names: Vec<_> = folded.iter().take(5).map(name).collect();
            refuse!(
                Folded,
                "{} of {} elements are folded: {}{}",
                folded.len(),
                self.element_count(),
                names.join(", "),
                if folded.len() > 5 { ", ..." } else { "" }
            );
        }
        Ok(())
    }
}

impl Element<'_> {
    fn check(&self) -> Result<()> {
        let id = Shown(self.id().0);
        let functions: Vec<_> = self.functions().collect();
        if !functions.is_sorted_by(|a, b| a < b)
            || functions.iter().any(|f| f.index() >= self.space.function_count())
        {
            refuse!(CheckFailed, "the functions of element {id} do not ascend, or are not all active");
        }
        let tolerance = TOLERANCE * self.magnitude();
        let is_off = |gap: f64| exceeds(gap, tolerance);
        if let Some(sum) = self.combine(|_| 1.0).into_iter().find(|sum| is_off((sum - 1.0).abs())) {
            refuse!(CheckFailed, "the functions of element {id} sum to {sum}, not 1");
        }
        let ours = self.combine(scattered);
        for side in 0..4 {
            let smooth = self.neighbours(side)?.into_iter().map(|neighbour| (neighbour, true));
            let creased = self.mates(side)?.into_iter().map(|mate| (mate, false));
            for (neighbour, smooth) in
                smooth.chain(creased).filter(|(neighbour, _)| neighbour.element > self.id())
            {
                let other = self.space.element_at(neighbour.element.index());
                let jumps = jumps(&ours, side, &other.combine(scattered), &neighbour);
                let mut jumps =
                    jumps.into_iter().flat_map(|[value, slope]| [value, if smooth { slope } else { 0.0 }]);
                if let Some(jump) = jumps.find(|&jump| is_off(jump)) {
                    let other = Shown(neighbour.element.0);
                    refuse!(
                        CheckFailed,
                        "a value or slope jumps by {jump:.1e} between elements {id} and {other}"
                    );
                }
            }
        }
        Ok(())
    }

    /// The size of the terms behind the operator, with which rounding grows: the largest sum of the sizes of the
    /// functions at a Bézier point, or the ratio of the edges at a corner of the quad, which may have cancelled.
    fn magnitude(&self) -> f64 {
        let mut sums = [0.0; 16];
        self.operator()
            .for_each(|(_, row)| sums.iter_mut().zip(row).for_each(|(sum, entry)| *sum += entry.abs()));
        let base = self.space.basis.base();
        let corners = base.root(self.address().face).into_iter().flat_map(|root| base.quads()[root as usize]);
        let fans = corners.filter_map(|vertex| base.fan_of.get(&vertex)).map(|&fan| &base.fans[fan as usize]);
        sums.into_iter().chain(fans.map(Fan::length_ratio)).fold(1.0, f64::max)
    }
}

/// NaN exceeds any bound.
fn exceeds(value: f64, bound: f64) -> bool {
    value.is_nan() || value > bound
}

/// The jumps of a spline's value and inward slope at four points of a shared stretch, which fix a
/// cubic. They are in the units of the smaller element.
fn jumps(ours: &[f64; 16], side: u8, theirs: &[f64; 16], neighbour: &Neighbour) -> [[f64; 2]; 4] {
    let trace = |points, side: u8, [from, to]: [f64; 2], t: f64| {
        let [value, du, dv, ..] = evaluate(points, on_side(side, from + t * (to - from)));
        (value, [dv, -du, -dv, du][usize::from(side)] * (to - from).abs())
    };
    [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0].map(|t| {
        let a = trace(ours, side, neighbour.range, t);
        let b = trace(theirs, neighbour.side, neighbour.other_range, t);
        [(a.0 - b.0).abs(), (a.1 + b.1).abs()]
    })
}
