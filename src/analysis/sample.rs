//! Functions at the points of a rule.

use super::{Order, Rule};
use crate::error::Result;
use crate::space::Element;

/// The values of some functions at some points, and the weights there.
#[derive(Default)]
pub(crate) struct Sample {
    /// Ascending.
    pub functions: Vec<u32>,
    /// A row for each function.
    pub values: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Sample {
    pub fn take(&mut self, element: &Element, rule: &Rule) -> Result<()> {
        self.functions.resize(element.function_count(), 0);
        self.values.resize(self.functions.len() * rule.points().len(), 0.0);
        self.weights.resize(rule.points().len(), 0.0);
        let functions = bytemuck::cast_slice_mut(&mut self.functions);
        element.functions_and_shapes(
            functions,
            rule,
            Order::Value,
            [&mut self.values, &mut [], &mut self.weights],
        )
    }

    /// As [`Self::take`], with the rule's own weights, which spares the geometry.
    pub fn take_values(&mut self, element: &Element, rule: &Rule) -> Result<()> {
        self.functions.resize(element.function_count(), 0);
        rule.weights().clone_into(&mut self.weights);
        self.values.resize(self.functions.len() * self.weights.len(), 0.0);
        element.functions_and_values(
            bytemuck::cast_slice_mut(&mut self.functions),
            rule,
            Order::Value,
            &mut self.values,
        )
    }

    pub fn rows(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.functions
            .iter()
            .map(|&function| function as usize)
            .zip(self.values.chunks_exact(self.weights.len()))
    }

    /// Adds Σ_q weight_q N_a(q) data(q, c) to `loads[components * function + c]`.
    pub fn add_loads(&self, components: usize, data: impl Fn(usize, usize) -> f64, loads: &mut [f64]) {
        for (function, values) in self.rows() {
            for (c, load) in loads[components * function..][..components].iter_mut().enumerate() {
                let terms = values.iter().zip(&self.weights).enumerate();
                *load += terms.map(|(q, (value, weight))| value * weight * data(q, c)).sum::<f64>();
            }
        }
    }

    /// As [`Self::add_loads`], for `data[components * q + c]`.
    pub fn add_load(&self, data: &[f64], loads: &mut [f64]) {
        let components = data.len() / self.weights.len();
        self.add_loads(components, |q, c| data[components * q + c], loads);
    }
}
