//! Functions at the points of a rule, and the matrices and loads of least-squares fits to such samples.
//!
//! The loops here are plain sums that the compiler turns into vector code. They fuse no operations,
//! so their results do not depend on the instruction set.

use pulp::Arch;
use smallvec::SmallVec;

use super::{Order, Rule};
use crate::error::Result;
use crate::lists::Lists;
use crate::solve::{Solver, Symmetric};
use crate::space::{Element, Space};

/// The values of some functions at some points, and the weights there.
#[derive(Default)]
pub(crate) struct Sample {
    /// Ascending.
    pub functions: Vec<u32>,
    /// A row for each function.
    pub values: Vec<f64>,
    pub weights: Vec<f64>,
}

/// The products of one row with four others, which share its loads.
#[inline(always)]
fn dots(row: &[f64], others: [&[f64]; 4]) -> [f64; 4] {
    let mut sums = [[0.0; 4]; 4];
    let [a, b, c, d] = others.map(|other| other[..row.len()].chunks_exact(4));
    for ((((row, a), b), c), d) in row.chunks_exact(4).zip(a).zip(b).zip(c).zip(d) {
        for (sum, other) in sums.iter_mut().zip([a, b, c, d]) {
            for lane in 0..4 {
                sum[lane] += row[lane] * other[lane];
            }
        }
    }
    let mut totals = [0.0; 4];
    for ((total, sum), other) in totals.iter_mut().zip(sums).zip(others) {
        *total = (sum[0] + sum[2]) + (sum[1] + sum[3]);
        for k in row.len() / 4 * 4..row.len() {
            *total += row[k] * other[k];
        }
    }
    totals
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

    /// Writes the products of `data` with the first `count` rows. `out` has room for a multiple of four.
    #[inline(always)]
    fn products(&self, data: &[f64], count: usize, out: &mut [f64]) {
        let row = |a: usize| &self.values[data.len() * a.min(count - 1)..];
        for (first, out) in (0..count).step_by(4).zip(out.chunks_exact_mut(4)) {
            out.copy_from_slice(&dots(data, [row(first), row(first + 1), row(first + 2), row(first + 3)]));
        }
    }

    /// Adds Σ_q weight_q N_a(q) data(q, c) to `loads[components * function + c]`.
    #[inline]
    pub fn add_loads(&self, components: usize, data: impl Fn(usize, usize) -> f64, loads: &mut [f64]) {
        let mut weighted = SmallVec::<[f64; 128]>::from_slice(&self.weights);
        let mut products = SmallVec::<[f64; 64]>::from_elem(0.0, self.functions.len().next_multiple_of(4));
        for c in 0..components {
            weighted
                .iter_mut()
                .zip(&self.weights)
                .enumerate()
                .for_each(|(q, (out, weight))| *out = weight * data(q, c));
            self.all_products(&weighted, &mut products);
            self.functions
                .iter()
                .zip(&products)
                .for_each(|(&f, product)| loads[components * f as usize + c] += product);
        }
    }

    fn all_products(&self, data: &[f64], out: &mut [f64]) {
        Arch::new().dispatch(
            #[inline(always)]
            || self.products(data, self.functions.len(), out),
        );
    }

    /// As [`Self::add_loads`], for `data[components * q + c]`.
    pub fn add_load(&self, data: &[f64], loads: &mut [f64]) {
        let components = data.len() / self.weights.len();
        self.add_loads(components, |q, c| data[components * q + c], loads);
    }
}

/// Adds Σ_a coefficient(a) rows[a] to `out`, whose length is that of a row, and a multiple of 16.
#[inline(always)]
pub(crate) fn add_rows(rows: &[f64], coefficient: impl Fn(usize) -> f64, out: &mut [f64]) {
    // Sixteen sums stay in registers.
    let width = out.len();
    for (block, out) in out.chunks_exact_mut(16).enumerate() {
        let mut sums = [0.0; 16];
        for (a, row) in rows.chunks_exact(width).enumerate() {
            let (weight, row) = (coefficient(a), &row[16 * block..][..16]);
            for k in 0..16 {
                sums[k] += weight * row[k];
            }
        }
        out.iter_mut().zip(sums).for_each(|(out, sum)| *out += sum);
    }
    debug_assert_eq!(width % 16, 0);
}

/// The matrix of weighted sums of N_a N_b over samples, under assembly.
pub(crate) struct Mass {
    pub matrix: Symmetric,
    instructions: Arch,
    weighted: Vec<f64>,
    products: Vec<f64>,
}

impl Mass {
    /// For `size` functions that meet in these lists.
    pub fn new(size: usize, lists: &Lists) -> Result<Self> {
        Ok(Self {
            matrix: Symmetric::coupling(size, lists)?,
            instructions: Arch::new(),
            weighted: Vec::new(),
            products: Vec::new(),
        })
    }

    /// For `size` functions that meet in these samples.
    pub fn of_samples<'a>(size: usize, samples: impl Iterator<Item = &'a Sample>) -> Result<Self> {
        Self::new(size, &Lists::of(samples.map(|sample| &sample.functions[..]))?)
    }

    pub fn of(space: &Space) -> Result<Self> {
        Self::new(space.function_count(), space.basis.incidence(&space.workers)?)
    }

    pub fn add(&mut self, sample: &Sample) {
        let Self { matrix, instructions, weighted, products } = self;
        let stride = sample.functions.len().next_multiple_of(4);
        weighted.resize(sample.weights.len(), 0.0);
        products.resize(stride * sample.functions.len(), 0.0);
        instructions.dispatch(
            #[inline(always)]
            || {
                for (a, (row, out)) in sample
                    .values
                    .chunks_exact(weighted.len())
                    .zip(products.chunks_exact_mut(stride.max(1)))
                    .enumerate()
                {
                    for ((weighted, value), weight) in weighted.iter_mut().zip(row).zip(&sample.weights) {
                        *weighted = value * weight;
                    }
                    // With the usual 4 × 4 points as a constant, the sums unroll.
                    match <&[f64; 16]>::try_from(&weighted[..]) {
                        Ok(weighted) => sample.products(weighted, a + 1, out),
                        Err(_) => sample.products(weighted, a + 1, out),
                    }
                }
            },
        );
        matrix.add(&sample.functions, |a, b| products[stride * a + b]);
    }

    pub fn solver(self) -> Result<Solver> {
        Solver::new(self.matrix, 0.0)
    }
}
