//! Products with E and its transpose, without forming it.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::plan::{Form, Square, CORNER_NODES};
use super::terms::{Share, LEAST_CELLS};
use super::Cells;
use crate::error::{check_components, check_length, Result};
use crate::simd::{prefetch, Lanes};
use crate::workers::take;

/// How many cells ahead of their use values are asked for from memory.
const AHEAD: usize = 32;

const PLAIN_ORDER: [usize; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

impl Cells {
    /// values = E field, with `field[components * function + c]` and
    /// `values[components * (16 * cell + k) + c]`. As in any matrix product, NaN passes through.
    pub fn gather(&self, components: usize, field: &[f64], mut values: &mut [f64]) -> Result<()> {
        self.check_lengths(components, field, values)?;
        let mut jobs = Vec::new();
        for range in self.workers.ranges(self.cell_count(), LEAST_CELLS) {
            let values = take(&mut values, 16 * components * range.len());
            jobs.push(Gather { cells: self, range, components, field, values });
        }
        self.workers.map(jobs, |job| self.instructions.dispatch(job));
        Ok(())
    }

    /// field = Eᵀ values, in the layouts of [`Self::gather`]. It overwrites the whole field.
    pub fn scatter(&self, components: usize, values: &[f64], mut field: &mut [f64]) -> Result<()> {
        self.check_lengths(components, field, values)?;
        let mut jobs = Vec::new();
        for share in &self.shares {
            let field = take(&mut field, components * share.functions.len());
            jobs.push(Scatter { cells: self, share, components, values, field });
        }
        self.workers.map(jobs, |job| self.instructions.dispatch(job));
        Ok(())
    }

    fn check_lengths(&self, components: usize, field: &[f64], values: &[f64]) -> Result<()> {
        check_components(components)?;
        check_length("the field", field.len(), components.saturating_mul(self.function_count()))?;
        check_length("values", values.len(), components.saturating_mul(16 * self.cell_count()))
    }
}

/// Compiles a loop over cells apart for the usual numbers of components, and for the plain node order, which
/// makes its strides constants.
macro_rules! with_constant_strides {
    ($job:ident) => {
        impl WithSimd for $job<'_> {
            type Output = ();

            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) {
                // The mask tells the compiler that no node needs a bounds check.
                let places = self.cells.places.map(|place| place & 15);
                match self.components {
                    1 if places == PLAIN_ORDER => self.run(simd, 1, &PLAIN_ORDER),
                    1 => self.run(simd, 1, &places),
                    3 => self.run(simd, 3, &places),
                    components => self.run(simd, components, &places),
                }
            }
        }
    };
}
with_constant_strides!(Gather);
with_constant_strides!(Scatter);

struct Gather<'a> {
    cells: &'a Cells,
    range: Range<usize>,
    components: usize,
    field: &'a [f64],
    /// Those of the cells in `range`.
    values: &'a mut [f64],
}

impl Gather<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, components: usize, places: &[usize; 16]) {
        let plan = &self.cells.plan;
        let field = self.field;
        for (k, cell) in self.range.enumerate() {
            prefetch_cell(self.values, components, k + AHEAD);
            let values = &mut self.values[16 * components * k..][..16 * components];
            for c in 0..components {
                let coefficient = move |function: u32| field[components * function as usize + c];
                match &plan.forms[cell] {
                    Form::Corners { firsts, corners } => {
                        let corners = &plan.corners[*corners as usize];
                        for r in 0..4 {
                            let four = &field[components * firsts[r] as usize..][..4 * components];
                            let sums =
                                combination(simd, |a| four[components * a + c], &corners[r].by_function);
                            for n in 0..4 {
                                values[components * places[CORNER_NODES[r][n]] + c] = sums[n];
                            }
                        }
                    }
                    Form::Tensor { grid, factors } => {
                        let functions = &plan.grids[*grid as usize];
                        // The value at node (p, q) is Σⱼ along_v[j][q] Σᵢ u[j][i] along_u[i][p].
                        let factors = &plan.factors[*factors as usize];
                        let lines = product(simd, |j, i| coefficient(functions[j][i]), &factors.along_u);
                        let square = product(simd, |q, j| factors.along_v[j][q], &lines);
                        for node in 0..16 {
                            values[components * places[node] + c] = square.as_flattened()[node];
                        }
                    }
                    Form::General(range) => {
                        let mut sums = [0.0; 16];
                        for term in &plan.terms[range.clone()] {
                            add_multiple(simd, &mut sums, coefficient(term.function), self.cells.row(term));
                        }
                        for k in 0..16 {
                            values[components * k + c] = sums[k];
                        }
                    }
                }
            }
        }
    }
}

struct Scatter<'a> {
    cells: &'a Cells,
    share: &'a Share,
    components: usize,
    values: &'a [f64],
    /// The coefficients of the share's functions.
    field: &'a mut [f64],
}

impl Scatter<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, components: usize, places: &[usize; 16]) {
        self.field.fill(0.0);
        let plan = &self.cells.plan;
        let first = components * self.share.functions.start;
        for cell in self.share.cells.iter().map(|&cell| cell as usize) {
            prefetch_cell(self.values, components, cell + AHEAD);
            let values = &self.values[16 * components * cell..][..16 * components];
            for c in 0..components {
                let index = move |function: u32| (components * function as usize + c).wrapping_sub(first);
                let force = move |node: usize| values[components * places[node] + c];
                match &plan.forms[cell] {
                    Form::Corners { firsts, corners } => {
                        let corners = &plan.corners[*corners as usize];
                        for r in 0..4 {
                            let sums = combination(simd, |n| force(CORNER_NODES[r][n]), &corners[r].by_node);
                            add_four_if_own(self.field, index(firsts[r]), components, sums);
                        }
                    }
                    Form::Tensor { grid, factors } => {
                        let functions = &plan.grids[*grid as usize];
                        // Function (i, j) gets Σ_q along_v[j][q] Σₚ force(p + 4q) along_u[i][p].
                        let factors = &plan.factors[*factors as usize];
                        let lines = product(simd, |q, p| force(p + 4 * q), &factors.along_u_transposed);
                        let sums = product(simd, |j, q| factors.along_v[j][q], &lines);
                        for (functions, sums) in functions.iter().zip(&sums) {
                            for i in 0..4 {
                                add_if_own(self.field, index(functions[i]), sums[i]);
                            }
                        }
                    }
                    Form::General(range) => {
                        let mut forces = [0.0; 16];
                        for k in 0..16 {
                            forces[k] = values[components * k + c];
                        }
                        for term in &plan.terms[range.clone()] {
                            add_if_own(
                                self.field,
                                index(term.function),
                                dot(simd, self.cells.row(term), &forces),
                            );
                        }
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn prefetch_cell(values: &[f64], components: usize, cell: usize) {
    // A cache line holds 8 values.
    for line in 0..2 * components {
        prefetch(values, 16 * components * cell + 8 * line);
    }
}

/// Another share's function falls outside this share's field, and is left to that share.
#[inline(always)]
fn add_if_own(field: &mut [f64], index: usize, value: f64) {
    if let Some(sum) = field.get_mut(index) {
        *sum += value;
    }
}

/// Adds to four entries that are `stride` apart. Where all are this share's, that can be one instruction.
#[inline(always)]
fn add_four_if_own(field: &mut [f64], index: usize, stride: usize, values: [f64; 4]) {
    if let Some(sums) = field.get_mut(index..).and_then(|rest| rest.get_mut(..=3 * stride)) {
        for a in 0..4 {
            sums[stride * a] += values[a];
        }
    } else {
        for (a, value) in values.into_iter().enumerate() {
            add_if_own(field, index.wrapping_add(stride * a), value);
        }
    }
}

/// sums += weight × row.
#[inline(always)]
fn add_multiple<S: Simd, const N: usize>(simd: S, sums: &mut [f64; N], weight: f64, row: &[f64; N]) {
    let lanes = Lanes::<S>::COUNT;
    let weight = Lanes::splat(simd, weight);
    for k in 0..N / lanes {
        let sum = &mut sums[lanes * k..];
        Lanes::load(simd, sum).plus(weight, Lanes::load(simd, &row[lanes * k..])).store(sum);
    }
}

/// Σₖ weight(k) × lines[k].
#[inline(always)]
fn combination<S: Simd>(simd: S, weight: impl Fn(usize) -> f64, lines: &Square) -> [f64; 4] {
    let mut sums = [0.0; 4];
    for (k, line) in lines.iter().enumerate() {
        add_multiple(simd, &mut sums, weight(k), line);
    }
    sums
}

/// The matrix product of `left(row, column)` and `right`.
#[inline(always)]
fn product<S: Simd>(simd: S, left: impl Fn(usize, usize) -> f64, right: &Square) -> Square {
    let mut result = [[0.0; 4]; 4];
    for (row, sums) in result.iter_mut().enumerate() {
        *sums = combination(simd, |column| left(row, column), right);
    }
    result
}

#[inline(always)]
fn dot<S: Simd>(simd: S, a: &[f64; 16], b: &[f64; 16]) -> f64 {
    let lanes = Lanes::<S>::COUNT;
    let mut sum = Lanes::load(simd, a) * Lanes::load(simd, b);
    for k in 1..16 / lanes {
        sum = sum.plus(Lanes::load(simd, &a[lanes * k..]), Lanes::load(simd, &b[lanes * k..]));
    }
    // Adding the upper half to the lower one is a single instruction.
    match lanes {
        4 => (sum.get(0) + sum.get(2)) + (sum.get(1) + sum.get(3)),
        _ => (0..lanes).map(|lane| sum.get(lane)).sum(),
    }
}
