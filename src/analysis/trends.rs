//! The linear function that best fits some values on each sheet.

use nalgebra::{Matrix3, Vector3};

use super::{Order, Rule};
use crate::error::Result;
use crate::memory;
use crate::space::Space;
use crate::vector::Point;

const PURPOSE: &str = "the linear fit";
/// Of a sheet's variance: with less than this in a direction, it is flat.
const FLAT: f64 = 1e-15;

/// The weighted sums of 1, x and x xᵀ over a sheet, with x from its first point.
#[derive(Clone, Copy, Default)]
struct Moments {
    origin: Option<Point>,
    area: f64,
    first: Point,
    second: Matrix3<f64>,
}

impl Space {
    /// Visits the quadrature points in order, with the sheet, the position and the weight of each.
    fn visit_points(&self, rule: &Rule, mut visit: impl FnMut(usize, Point, f64)) -> Result<()> {
        let dim = self.dim();
        let points = rule.points().len();
        let mut positions = vec![0.0; dim * points];
        let mut weights = vec![0.0; points];
        for element in self.elements() {
            element.shapes(rule, Order::Value, &mut [], &mut positions, &mut weights)?;
            let sheet = element.sheet()? as usize;
            for (x, &weight) in positions.chunks_exact(dim).zip(&weights) {
                // No periodic field is linear along a period.
                let position = Point::new(x[0], x[1], x.get(2).copied().unwrap_or(0.0));
                visit(sheet, self.mesh().lattice().aperiodic(position), weight);
            }
        }
        Ok(())
    }

    /// Fits `values[components * point + c]` at the quadrature points, and gives the fit at those.
    pub(super) fn trends(&self, rule: &Rule, components: usize, values: &[f64]) -> Result<Vec<f64>> {
        let sheets = self.sheet_count()?;
        let mut moments = memory::filled(sheets, Moments::default(), PURPOSE)?;
        // First the weighted sums of σ and σ x, and then the fit's value at x = 0 and its gradient.
        let mut fits = memory::filled(components.saturating_mul(sheets), (0.0, Vector3::zeros()), PURPOSE)?;
        let mut next = values.iter();
        self.visit_points(rule, |sheet, position, weight| {
            let own = &mut moments[sheet];
            let x = position - *own.origin.get_or_insert(position);
            own.area += weight;
            own.first += x * weight;
            own.second += x * x.transpose() * weight;
            for (sums, value) in fits[components * sheet..][..components].iter_mut().zip(&mut next) {
                *sums = (sums.0 + weight * value, sums.1 + x * (weight * value));
            }
        })?;
        for (own, fits) in moments.iter().zip(fits.chunks_exact_mut(components)) {
            let centre = own.first / own.area;
            let spread = own.second - own.first * centre.transpose();
            let factor = (spread + Matrix3::identity() * (FLAT * own.second.trace())).cholesky();
            for (value, gradient) in fits {
                *gradient =
                    factor.map_or(Point::zeros(), |factor| factor.solve(&(*gradient - centre * *value)));
                *value = *value / own.area - gradient.dot(&centre);
            }
        }
        let mut trends = Vec::new();
        memory::grow(&mut trends, values.len(), PURPOSE)?;
        self.visit_points(rule, |sheet, position, _| {
            let x = position - moments[sheet].origin.unwrap_or(position);
            let fits = &fits[components * sheet..][..components];
            trends.extend(fits.iter().map(|(value, gradient)| value + gradient.dot(&x)));
        })?;
        Ok(trends)
    }
}
