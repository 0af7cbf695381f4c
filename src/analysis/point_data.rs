//! Values at the Gauss points of all elements: between those points, and as an error estimate.

use smallvec::SmallVec;

use super::project::check_data;
use super::rule::check_parameters;
use super::{Order, Rule};
use crate::bernstein;
use crate::error::{check_components, check_finite, check_id, check_length, refuse, Result, Shown};
use crate::ids::ElementId;
use crate::memory;
use crate::space::Space;

/// The polynomials that are 1 at one Gauss point of an element, and 0 at the others.
pub(crate) struct Lagrange(Vec<f64>);

impl Lagrange {
    pub fn new(gauss: usize) -> Self {
        Self(bernstein::gauss(gauss).into_iter().map(|(node, _)| node).collect())
    }

    /// Their values, in the order of the points.
    pub fn at(&self, point: [f64; 2]) -> SmallVec<[f64; 16]> {
        let of_node = |t: f64, node: f64| {
            self.0.iter().filter(|&&other| other != node).map(|other| (t - other) / (node - other)).product()
        };
        let [u, v] =
            point.map(|t| self.0.iter().map(|&node| of_node(t, node)).collect::<SmallVec<[f64; 4]>>());
        v.iter().flat_map(|v| u.iter().map(move |u| u * v)).collect()
    }
}

/// Σ_q weights\[q\] values\[components * q + c\].
pub(crate) fn weighed(weights: &[f64], values: &[f64], components: usize, c: usize) -> f64 {
    weights.iter().zip(values[c..].iter().step_by(components)).map(|(weight, value)| weight * value).sum()
}

impl Space {
    /// Takes `values[components * point + c]` at [`Self::quadrature_points`] to some points (u, v) of elements, by the
    /// polynomial through the values of each. That is exact for the result of [`Self::recover`].
    pub fn interpolate(
        &self,
        gauss: usize,
        components: usize,
        values: &[f64],
        places: &[(ElementId, [f64; 2])],
    ) -> Result<Vec<f64>> {
        Rule::gauss(gauss)?;
        let lagrange = Lagrange::new(gauss);
        check_components(components)?;
        let width = components.saturating_mul(gauss * gauss);
        check_length("values", values.len(), width.saturating_mul(self.element_count()))?;
        let mut found = Vec::new();
        memory::grow(&mut found, components.saturating_mul(places.len()), "the values")?;
        for (p, &(element, point)) in places.iter().enumerate() {
            let own = &values[width * check_id("element", element.0, self.element_count())?..][..width];
            check_parameters(p, point)?;
            // Only a fault is worth a pass over all values, to name its index.
            check_finite("values", own).or_else(|_| check_finite("values", values))?;
            let weights = lagrange.at(point);
            found.extend((0..components).map(|c| weighed(&weights, own, components, c)));
        }
        Ok(found)
    }

    /// For each element the integral of gᵀ M g, with the gap g between some values and the `recovered` ones. These are
    /// squared errors, as [`mark_dorfler`](crate::mark_dorfler) takes them.
    ///
    /// M is `metric[components * i + j]`, or the identity if that is empty. With stresses and their compliance, the
    /// sum estimates the error of the load's work.
    pub fn estimate(
        &self,
        gauss: usize,
        components: usize,
        values: &[f64],
        recovered: &[f64],
        metric: &[f64],
    ) -> Result<Vec<f64>> {
        let rule = Rule::gauss(gauss)?;
        check_data(components, values, gauss * gauss * self.element_count())?;
        check_length("recovered", recovered.len(), values.len())?;
        check_finite("recovered", recovered)?;
        if !metric.is_empty() {
            check_length("metric", metric.len(), components.saturating_mul(components))?;
            check_finite("metric", metric)?;
        }
        let mut errors = memory::filled(self.element_count(), 0.0, "the estimate")?;
        let mut weights = vec![0.0; gauss * gauss];
        let mut gap = memory::filled(components, 0.0, "the estimate")?;
        let mut rows = values.chunks_exact(components).zip(recovered.chunks_exact(components));
        for (element, error) in self.elements().zip(&mut errors) {
            element.shapes(&rule, Order::Value, &mut [], &mut [], &mut weights)?;
            let mut sum = 0.0;
            let mut size = 0.0;
            for (weight, (raw, smooth)) in weights.iter().zip(&mut rows) {
                gap.iter_mut().enumerate().for_each(|(c, gap)| *gap = raw[c] - smooth[c]);
                for (i, own) in gap.iter().enumerate() {
                    let dual = if metric.is_empty() { *own } else { weighed(&gap, metric, components, i) };
                    sum += weight.abs() * own * dual;
                    size += (weight * own * dual).abs();
                }
            }
            if !sum.is_finite() {
                refuse!(
                    NotFinite,
                    "the estimate of element {} is beyond the range of doubles",
                    Shown(element.id().0)
                );
            }
            if sum < -f64::EPSILON.sqrt() * size {
                refuse!(
                    InvalidArgument,
                    "metric is not positive: it gives element {} the error {sum:e}",
                    Shown(element.id().0)
                );
            }
            *error = sum.max(0.0);
        }
        Ok(errors)
    }
}
