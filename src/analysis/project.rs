//! L2 projections: of the caller's values, and of a field in another space.

use rustc_hash::FxHashMap;

use super::{Assembly, Mass, Order, Origin, Rule, Sample};
use crate::error::{check_components, check_finite, check_length, refuse, Result};
use crate::space::{Element, Space};
use crate::{memory, progress};

/// Exact in the plane: two bicubics times the Jacobian determinant have degree 11.
const EXACT_POINTS: usize = 6;

/// A cubic needs four points a direction to be fixed by its values.
pub(super) fn check_enough(gauss: usize) -> Result<()> {
    if gauss < 4 {
        refuse!(InvalidArgument, "a fit needs at least 4 Gauss points a direction, not {gauss}");
    }
    Ok(())
}

pub(super) fn check_data(components: usize, data: &[f64], points: usize) -> Result<()> {
    check_components(components)?;
    check_length("values", data.len(), components.saturating_mul(points))?;
    check_finite("values", data)
}

impl Space {
    /// The `gauss` × `gauss` Gauss points of every element, as `[dim * (gauss² * element + q) + d]`,
    /// and their weights.
    pub fn quadrature_points(&self, gauss: usize) -> Result<(Vec<f64>, Vec<f64>)> {
        let rule = Rule::gauss(gauss)?;
        self.positions(self.elements().map(|element| (element, &rule)), gauss * gauss)
    }

    pub(crate) fn positions<'a>(
        &self,
        cells: impl ExactSizeIterator<Item = (Element<'a>, &'a Rule)>,
        points: usize,
    ) -> Result<(Vec<f64>, Vec<f64>)> {
        let mut positions = memory::filled(self.dim() * points * cells.len(), 0.0, "the points")?;
        let mut weights = memory::filled(points * cells.len(), 0.0, "the weights")?;
        for ((element, rule), (positions, weights)) in
            cells.zip(positions.chunks_exact_mut(self.dim() * points).zip(weights.chunks_exact_mut(points)))
        {
            element.shapes(rule, Order::Value, &mut [], positions, weights)?;
        }
        Ok((positions, weights))
    }

    /// The field that best fits `values[components * point + c]` at [`Self::quadrature_points`],
    /// as `[components * function + c]`. `gauss` must be at least 4.
    pub fn project(&self, gauss: usize, components: usize, values: &[f64]) -> Result<Vec<f64>> {
        check_enough(gauss)?;
        let rule = Rule::gauss(gauss)?;
        check_data(components, values, gauss * gauss * self.element_count())?;
        let mut mass = Mass::of(self)?;
        let mut loads =
            memory::filled(components.saturating_mul(self.function_count()), 0.0, "the projection")?;
        Assembly::over_elements("projecting", self, components).run(
            Some(&mut mass.matrix),
            &mut loads,
            &|mut range, parts| {
                let mut sample = Sample::default();
                range.try_for_each(|index| {
                    let data = &values[components * gauss * gauss * index..];
                    sample.take(&self.element_at(index), &rule)?;
                    parts.add(&sample, |q, c| data[components * q + c])
                })
            },
        )?;
        mass.solver()?.solve(components, &mut loads)?;
        Ok(loads)
    }

    /// The L2 projection of one of our fields onto another space on the same mesh, finer or coarser
    /// anywhere. It keeps the field's integral over the other space's geometry.
    pub fn project_onto(&self, other: &Self, components: usize, field: &[f64]) -> Result<Vec<f64>> {
        self.check_field(components, field)?;
        self.check_related(other)?;
        let whole = Rule::gauss(EXACT_POINTS)?;
        let points = whole.points().len();
        let mut mass = Mass::of(other)?;
        let mut loads =
            memory::filled(components.saturating_mul(other.function_count()), 0.0, "the projection")?;
        let mut sample = Sample::default();
        let mut ours = Vec::new();
        let mut data = memory::filled(components * points, 0.0, "the projection")?;
        // The rule on a part of a larger element. Few parts recur, unless the spaces differ by many levels.
        let mut parts = FxHashMap::<[u64; 3], Rule>::default();
        other.overlay(self, |target, source| {
            let to = target.address();
            let from = source.address();
            let mut target_rule = &whole;
            let mut source_rule = &whole;
            if to.depth != from.depth {
                let Origin { offset, scale, .. } =
                    if to.depth > from.depth { Origin::of(to, source) } else { Origin::of(from, target) };
                let key = [offset[0], offset[1], scale].map(f64::to_bits);
                if !parts.contains_key(&key) {
                    if parts.len() > 256 {
                        parts.clear();
                    }
                    let at: Vec<_> = whole
                        .points()
                        .iter()
                        .map(|&[u, v]| [offset[0] + scale * u, offset[1] + scale * v])
                        .collect();
                    let weights: Vec<_> =
                        whole.weights().iter().map(|weight| weight * scale * scale).collect();
                    parts.insert(key, Rule::new(&at, &weights)?);
                }
                *(if to.depth > from.depth { &mut source_rule } else { &mut target_rule }) = &parts[&key];
            }
            sample.take(target, target_rule)?;
            ours.resize(source.function_count() * points, 0.0);
            source.values(source_rule, Order::Value, &mut ours)?;
            data.fill(0.0);
            for (function, row) in source.functions().zip(ours.chunks_exact(points)) {
                for (at_point, value) in data.chunks_exact_mut(components).zip(row) {
                    at_point
                        .iter_mut()
                        .zip(&field[components * function.index()..])
                        .for_each(|(sum, coefficient)| *sum += value * coefficient);
                }
            }
            progress::tell("projecting", target.id().index() as f64 / other.element_count() as f64)?;
            mass.add(&sample)?;
            sample.add_load(&data, &mut loads);
            Ok(())
        })?;
        mass.solver()?.solve(components, &mut loads)?;
        Ok(loads)
    }
}
