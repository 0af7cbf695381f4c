//! Makes a field from values at the mesh's points.
//!
//! The values go through the same weights as the points do for the plain geometry. Where a fit has moved a
//! control point since, the coefficient follows along the data's gradient. So linear data come out exactly.
//! Control points that the caller has moved far from the mesh take its points, and the data, along.

use nalgebra::Matrix3;
use smallvec::SmallVec;

use crate::base::Base;
use crate::basis::Label;
use crate::error::{check_components, check_length, refuse, Result, Shown};
use crate::memory;
use crate::options::Geometry;
use crate::space::{ShapeFrom, Space};
use crate::vector::Point;

const PURPOSE: &str = "the field";
/// How often elements that leave the range are mended one by one, before the rest is mended at once.
const SWEEPS: usize = 40;
/// Shares of the second moments of some points. Under the first a direction is lost in the arithmetic, and under
/// the second its gradient would be mostly the rounding of a deck's digits.
const ROUNDING: f64 = 1e-13;
const LEAST_SPREAD: f64 = 1e-7;

/// The other points of the quads at a point, some more than once.
fn around(base: &Base, point: u32) -> impl Iterator<Item = u32> + '_ {
    base.corners_at(point).flat_map(move |at| {
        (1..4).map(move |k| base.point_of(base.quads()[at as usize / 4][(at as usize + k) % 4]))
    })
}

/// Corrects the gradient of each value by least squares, over the differences from one point to some others, which lie at `offset` from it. It
/// stays as it is in a direction that has less than the share `least` of their second moments.
fn improve_gradients(
    offset: impl Fn(u32) -> Point,
    (width, table): (usize, &[f64]),
    point: u32,
    others: impl Iterator<Item = u32> + Clone,
    least: f64,
    gradients: &mut [Point],
) {
    let unit = others.clone().map(|other| offset(other).amax()).fold(f64::MIN_POSITIVE, f64::max);
    let moments: Matrix3<f64> =
        others.clone().map(|other| offset(other) / unit).map(|x| x * x.transpose()).sum();
    let svd = moments.try_svd(true, true, f64::EPSILON, 100);
    let inverse = svd.and_then(|svd| svd.pseudo_inverse(least * moments.trace()).ok()).unwrap_or_default();
    for (c, gradient) in gradients.iter_mut().enumerate() {
        let value = |point: u32| table[width * point as usize + c];
        let pull =
            |other: u32| offset(other) / unit * (value(other) - value(point) - gradient.dot(&offset(other)));
        *gradient += inverse * others.clone().map(pull).sum::<Point>() / unit;
    }
}

impl Space {
    /// A smooth field from `values[components * point + c]` at the mesh's points, such as a thickness or a
    /// temperature. Entries for points that the split of faces added are not read.
    ///
    /// Linear data come out exactly, and others smoothed over about one face. With `bounded`, each
    /// component stays within the range of its data everywhere, which near extraordinary vertices it else may not.
    ///
    /// If the caller has moved a control point by more than the size of its quads, the points count as moved along.
    pub fn field_from_nodes(&self, components: usize, values: &[f64], bounded: bool) -> Result<Vec<f64>> {
        let mesh = self.mesh();
        check_components(components)?;
        check_length("values", values.len(), components.saturating_mul(mesh.point_count()))?;
        let inputs = || (0..).zip(values.chunks_exact(components)).filter(|&(point, _)| mesh.is_input(point));
        if let Some((point, _)) = inputs().find(|(_, values)| !values.iter().all(|value| value.is_finite())) {
            refuse!(NotFinite, "a value at point {} is not finite", Shown(point));
        }
        let has_moved = self.dim() == mesh.dim()
            && (self.control.from != ShapeFrom::Mesh || self.options.geometry == Geometry::Interpolate);
        // For each point: its values, and if they are needed its reach and the gradient of each value.
        let width = if has_moved { 4 * components + 1 } else { components };
        let mut table = memory::filled(width.saturating_mul(mesh.point_count()), 0.0, PURPOSE)?;
        inputs().for_each(|(point, values)| {
            table[width * point as usize..][..components].copy_from_slice(values)
        });
        self.fill_added_points(width, components, &mut table);
        if has_moved {
            self.add_gradients(components, &mut table);
        }

        let rows = self.basis.spline_of_points(width, &table)?;
        let row_of = |label: Label| &rows[width * label.index()..][..width];
        let plain = if has_moved { self.plain_control_points()? } else { Vec::new() };
        let shift = |label: Label| {
            self.control_vector(label) - Point::from_column_slice(&plain[3 * label.index()..][..3])
        };
        let is_near = |&label: &Label| shift(label).amax() <= row_of(label)[components];
        let follows =
            has_moved && (self.control.from != ShapeFrom::Caller || self.basis.labels().iter().all(is_near));
        let mut field = memory::filled(components * self.function_count(), 0.0, PURPOSE)?;
        for (out, &label) in field.chunks_exact_mut(components).zip(self.basis.labels()) {
            out.copy_from_slice(&row_of(label)[..components]);
            if follows {
                let gradients = row_of(label)[components + 1..].chunks_exact(3).map(Point::from_column_slice);
                out.iter_mut().zip(gradients).for_each(|(out, gradient)| *out += gradient.dot(&shift(label)));
            }
        }
        for c in (0..components).filter(|_| bounded) {
            let range = inputs().fold([f64::MAX, f64::MIN], |[low, high], (_, values)| {
                [low.min(values[c]), high.max(values[c])]
            });
            self.confine(&mut field[c..], components, range)?;
        }
        Ok(field)
    }

    /// Gives each point that the split added the mean of the values at the points that it is the mean of.
    fn fill_added_points(&self, width: usize, components: usize, table: &mut [f64]) {
        let base = self.basis.base();
        for point in (0..self.mesh().point_count() as u32).filter(|&point| !self.mesh().is_input(point)) {
            let parents = base.parents_of_added(point);
            for c in 0..components {
                let shares = parents
                    .iter()
                    .map(|&parent| table[width * base.point_of(parent) as usize + c] / parents.len() as f64);
                table[width * point as usize + c] = shares.sum();
            }
        }
    }

    /// Writes the reach of each point's quads, and the gradient of each value: that of all the data,
    /// and what the points around it add by least squares. Off a flat panel only the first tells anything.
    fn add_gradients(&self, components: usize, table: &mut [f64]) {
        let base = self.basis.base();
        let mesh = self.mesh();
        let width = 4 * components + 1;
        let points = 0..mesh.point_count() as u32;
        let mut overall = vec![Point::zeros(); components];
        // Periodic data have no gradient of their own along a period.
        let from_first = |other: u32| mesh.lattice().aperiodic(mesh.point(other) - mesh.point(0));
        improve_gradients(from_first, (width, table), 0, points.clone(), ROUNDING, &mut overall);
        let mut gradients = overall.clone();
        for point in points {
            // Next to a point of the split, or a corner, all lie in one face, and would not feel the curvature.
            let second_ring = |other: u32| around(base, other).filter(|_| self.dim() == 3).chain([other]);
            let near: SmallVec<[u32; 256]> = around(base, point).flat_map(second_ring).collect();
            gradients.copy_from_slice(&overall);
            improve_gradients(
                |other| mesh.chord(point, other),
                (width, table),
                point,
                near.into_iter(),
                LEAST_SPREAD,
                &mut gradients,
            );
            let reach = around(base, point).map(|other| mesh.chord(point, other).amax()).fold(0.0, f64::max);
            let row = &mut table[width * point as usize + components..][..width - components];
            let entries = std::iter::once(&reach).chain(gradients.iter().flatten());
            row.iter_mut().zip(entries).for_each(|(out, entry)| *out = *entry);
        }
    }

    /// Brings all Bézier points of one component, `field[stride * function]`, into a range. Where an element's
    /// leave it, its coefficients shrink towards the middle of the range by just as much.
    fn confine(&self, field: &mut [f64], stride: usize, [low, high]: [f64; 2]) -> Result<()> {
        let middle = low / 2.0 + high / 2.0;
        let reach = high / 2.0 - low / 2.0;
        let mut shares = memory::filled(self.function_count(), 1.0f64, PURPOSE)?;
        for sweep in 0..=SWEEPS {
            let mut least = 1.0f64;
            for element in self.elements() {
                let points = element.combine(|function| field[stride * function.index()] - middle);
                let farthest = points.iter().fold(0.0, |most: f64, point| most.max(point.abs()));
                if farthest > reach * (1.0 + 1e-14) {
                    least = least.min(reach / farthest);
                    element
                        .functions()
                        .for_each(|f| shares[f.index()] = shares[f.index()].min(reach / farthest));
                }
            }
            if least == 1.0 {
                break;
            }
            for (coefficient, share) in field.iter_mut().step_by(stride).zip(&mut shares) {
                let kept = if sweep == SWEEPS { least } else { *share };
                if kept < 1.0 {
                    *coefficient = middle + kept * (*coefficient - middle);
                }
                *share = 1.0;
            }
        }
        Ok(())
    }
}
