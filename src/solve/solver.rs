//! Conjugate gradients, preconditioned by the incomplete Cholesky factor that has the matrix's own
//! pattern (Meijerink and van der Vorst, 1977).
//!
//! For the mass matrix of a regular grid that factor is exact: the matrix is a Kronecker product of
//! banded ones, and so is its factor.

// Index loops over the right-hand sides unroll, and become vector code.
#![allow(clippy::needless_range_loop)]

use super::matrix::Symmetric;
use crate::error::{refuse, Result};
use crate::simd::{Block, BLOCK};
use crate::{memory, progress};

/// When the iteration stops.
#[derive(Clone, Copy)]
enum Goal {
    /// When the largest residual is this share of the load.
    Everywhere(f64),
    /// When the error in the matrix's own norm has fallen by about this factor.
    Within(f64),
}

/// A mass matrix takes tens of steps, and a bending matrix about as many as a quad has elements.
const MAX_STEPS: usize = 5000;
/// For the largest residual, relative to the load.
const ROUNDING: f64 = 1e-16;
/// What is first added to the diagonal if the factor does not exist (Manteuffel, 1980).
const FIRST_SHIFT: f64 = 1e-3;

pub(crate) struct Solver {
    /// Scaled to a unit diagonal.
    matrix: Symmetric,
    scales: Vec<f64>,
    /// L in the matrix's pattern, with the reciprocals on its diagonal. Its rounding costs a step or two, but no accuracy.
    factor: Vec<f32>,
    max_steps: usize,
}

fn dots<const N: usize>(a: &[[f64; N]], b: &[[f64; N]]) -> [f64; N] {
    let mut sums = [0.0; N];
    for (a, b) in a.iter().zip(b) {
        (0..N).for_each(|c| sums[c] += a[c] * b[c]);
    }
    sums
}

/// a / b, or 0 for a right-hand side that is solved exactly.
fn ratios<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    std::array::from_fn(|c| if a[c] == 0.0 { 0.0 } else { a[c] / b[c] })
}

impl Solver {
    /// `shift` is added to the unit diagonal for the factor alone. It helps where the matrix is far from a mass matrix.
    pub fn new(mut matrix: Symmetric, mut shift: f64) -> Result<Self> {
        memory::ensure(matrix.values.len() + 4 * matrix.size(), 4, "solving a fit")?;
        let scales: Vec<f64> =
            (0..matrix.size()).map(|row| matrix.diagonal_mut(row).sqrt().recip()).collect();
        if !scales.iter().all(|scale| scale.is_normal()) {
            refuse!(
                Degenerate,
                "the geometry has no extent under some function, so no fit fixes its coefficient"
            );
        }
        for (row, scale) in scales.iter().enumerate() {
            for place in matrix.before_diagonal(row) {
                matrix.values[place] *= scale * scales[matrix.pattern.items[place] as usize];
            }
        }
        let mut solver =
            Self { factor: vec![0.0; matrix.values.len()], matrix, scales, max_steps: MAX_STEPS };
        while !solver.factorise(shift)? {
            shift = FIRST_SHIFT.max(4.0 * shift);
            if shift > 1e6 {
                refuse!(NotFinite, "the matrix of a fit is beyond the range of doubles");
            }
        }
        Ok(solver)
    }

    /// L_ik = (A_ik − Σ_(j<k) L_ij L_kj) / L_kk, and L_ii² = A_ii − Σ_(j<i) L_ij². False if a pivot is not positive.
    fn factorise(&mut self, shift: f64) -> Result<bool> {
        let Self { matrix, factor, .. } = self;
        let columns = &matrix.pattern.items;
        // The row at hand, spread out.
        let mut spread = vec![0.0; matrix.size()];
        for row in 0..matrix.size() {
            if row % 4096 == 0 {
                progress::tell("factorising", row as f64 / matrix.size() as f64)?;
            }
            let range = matrix.before_diagonal(row);
            let mut pivot = 1.0 + shift;
            for place in range.clone() {
                let above = matrix.before_diagonal(columns[place] as usize);
                let known = gathered::<_, 1>(
                    &columns[above.clone()],
                    &factor[above.clone()],
                    bytemuck::cast_slice(&spread),
                );
                let entry = (matrix.values[place] - known[0]) * f64::from(factor[above.end]);
                factor[place] = entry as f32;
                spread[columns[place] as usize] = entry;
                pivot -= entry * entry;
            }
            if pivot.is_nan() || pivot < 1e-15 {
                return Ok(false);
            }
            factor[range.end] = pivot.sqrt().recip() as f32;
            columns[range].iter().for_each(|&column| spread[column as usize] = 0.0);
        }
        Ok(true)
    }

    /// Solves with L, and then with its transpose.
    #[inline(always)]
    fn precondition<const N: usize>(&self, residual: &[[f64; N]], z: &mut [[f64; N]]) {
        let columns = &self.matrix.pattern.items;
        for row in 0..z.len() {
            let range = self.matrix.before_diagonal(row);
            let known = gathered(&columns[range.clone()], &self.factor[range.clone()], z);
            z[row] =
                std::array::from_fn(|c| (residual[row][c] - known[c]) * f64::from(self.factor[range.end]));
        }
        for row in (0..z.len()).rev() {
            let range = self.matrix.before_diagonal(row);
            z[row] = z[row].map(|value| value * f64::from(self.factor[range.end]));
            scatter(&columns[range.clone()], &self.factor[range], z[row].map(|value| -value), z);
        }
    }

    #[inline(always)]
    fn multiply<const N: usize>(&self, x: &[[f64; N]], product: &mut [[f64; N]]) {
        for row in 0..x.len() {
            let range = self.matrix.before_diagonal(row);
            let columns = &self.matrix.pattern.items[range.clone()];
            let values = &self.matrix.values[range];
            let sum = gathered(columns, values, x);
            product[row] = std::array::from_fn(|c| x[row][c] + sum[c]);
            scatter(columns, values, x[row], product);
        }
    }

    /// The largest residual, each divided by its diagonal entry. In these units a tiny element counts
    /// as much as a large one. NaN stays NaN.
    fn size_of<const N: usize>(&self, residual: &[[f64; N]]) -> [f64; N] {
        let mut most = [0.0f64; N];
        for (residual, scale) in residual.iter().zip(&self.scales) {
            for c in 0..N {
                let size = (residual[c] * scale).abs();
                most[c] = if size > most[c] || size.is_nan() { size } else { most[c] };
            }
        }
        most
    }

    /// Solves for N loads at once, which share each pass through the matrix. Also returns whether it met the goal.
    fn iterate<const N: usize>(&self, loads: Vec<[f64; N]>, goal: Goal) -> Result<(Vec<[f64; N]>, bool)> {
        memory::ensure(loads.len(), 3 * size_of::<[f64; N]>(), "solving a fit")?;
        let mut residual = loads;
        let mut units = [f64::MIN_POSITIVE; N];
        for (load, scale) in residual.iter_mut().zip(&self.scales) {
            *load = load.map(|load| load * scale);
            (0..N).for_each(|c| units[c] = units[c].max(load[c].abs()));
        }
        residual.iter_mut().for_each(|load| (0..N).for_each(|c| load[c] /= units[c]));
        let start = self.size_of(&residual);
        // `work` holds the preconditioned residual, and then the product with the direction.
        let mut x = vec![[0.0; N]; residual.len()];
        // These two are read and written all over, which is slow where an entry straddles two cache lines.
        let mut buffers = [(); 2].map(|()| vec![Block::ZERO; (N * x.len()).div_ceil(BLOCK)]);
        let [direction, work] = buffers.each_mut().map(|buffer| {
            bytemuck::cast_slice_mut::<f64, [f64; N]>(&mut bytemuck::cast_slice_mut(buffer)[..N * x.len()])
        });
        let mut energy = [f64::INFINITY; N];
        let mut first_energy = energy;
        let instructions = pulp::Arch::new();
        let mut is_met = false;
        for iteration in 0..self.max_steps {
            instructions.dispatch(
                #[inline(always)]
                || self.precondition(&residual, work),
            );
            let before = energy;
            energy = dots(&residual, work);
            if iteration == 0 {
                first_energy = energy;
            }
            let (left, tolerance) = match goal {
                Goal::Everywhere(share) => (ratios(self.size_of(&residual), start), share),
                Goal::Within(factor) => (ratios(energy, first_energy), factor * factor),
            };
            if !left.iter().all(|left| left.is_finite()) {
                refuse!(NoConvergence, "the iteration of a fit left the range of doubles");
            }
            is_met = left.iter().all(|&left| left <= tolerance);
            if is_met {
                break;
            }
            // The digits come at about an even pace.
            progress::tell("solving", (left.into_iter().fold(0.0, f64::max).ln() / tolerance.ln()).max(0.0))?;
            let keep = ratios(energy, before);
            direction
                .iter_mut()
                .zip(&*work)
                .for_each(|(p, z)| (0..N).for_each(|c| p[c] = z[c] + keep[c] * p[c]));
            instructions.dispatch(
                #[inline(always)]
                || self.multiply(direction, work),
            );
            let mut step = ratios(energy, dots(direction, work));
            // A load that is solved rests, so that it gets what it would get alone.
            (0..N).filter(|&c| left[c] <= tolerance).for_each(|c| step[c] = 0.0);
            x.iter_mut().zip(&*direction).for_each(|(x, p)| (0..N).for_each(|c| x[c] += step[c] * p[c]));
            residual.iter_mut().zip(&*work).for_each(|(r, q)| (0..N).for_each(|c| r[c] -= step[c] * q[c]));
        }
        x.iter_mut().zip(&self.scales).for_each(|(x, scale)| (0..N).for_each(|c| x[c] *= scale * units[c]));
        Ok((x, is_met))
    }

    /// Replaces the loads `[components * unknown + c]` by the solutions, to rounding.
    pub fn solve(&self, components: usize, loads: &mut [f64]) -> Result<()> {
        self.solve_to(components, loads, ROUNDING)
    }

    /// As [`Self::solve`], until each residual is a share of the largest load.
    pub fn solve_to(&self, components: usize, loads: &mut [f64], share: f64) -> Result<()> {
        if !self.solve_each(components, loads, Goal::Everywhere(share))? {
            refuse!(NoConvergence, "the iteration of a fit did not settle in {} steps", self.max_steps);
        }
        Ok(())
    }

    /// As [`Self::solve`], until the error in the matrix's own norm has fallen by about a factor. Returns false if
    /// the steps ran out first. Each step lowers that error, so the last iterate stands.
    pub fn approximate(&self, components: usize, loads: &mut [f64], factor: f64) -> Result<bool> {
        self.solve_each(components, loads, Goal::Within(factor))
    }

    fn solve_each(&self, components: usize, loads: &mut [f64], goal: Goal) -> Result<bool> {
        let mut is_met = true;
        for first in (0..components).step_by(6) {
            is_met &= match components - first {
                1 => self.solve_some::<1>(components, first, loads, goal)?,
                2 => self.solve_some::<2>(components, first, loads, goal)?,
                3 | 4 => self.solve_some::<4>(components, first, loads, goal)?,
                _ => self.solve_some::<6>(components, first, loads, goal)?,
            };
        }
        Ok(is_met)
    }

    /// Solves for up to N components from `first`.
    fn solve_some<const N: usize>(
        &self,
        components: usize,
        first: usize,
        loads: &mut [f64],
        goal: Goal,
    ) -> Result<bool> {
        memory::ensure(self.scales.len(), size_of::<[f64; N]>(), "solving a fit")?;
        let pick = |load: &[f64]| std::array::from_fn(|c| load.get(first + c).copied().unwrap_or(0.0));
        let (solutions, is_met) =
            self.iterate::<N>(loads.chunks_exact(components).map(pick).collect(), goal)?;
        for (load, solution) in loads.chunks_exact_mut(components).zip(solutions) {
            load[first..].iter_mut().zip(solution).for_each(|(out, value)| *out = value);
        }
        Ok(is_met)
    }
}

/// Σ values[k] x[columns[k]].
#[inline(always)]
fn gathered<T: Copy + Into<f64>, const N: usize>(columns: &[u32], values: &[T], x: &[[f64; N]]) -> [f64; N] {
    // Two sums halve the chain of dependent operations.
    let mut sums = [[0.0; N]; 2];
    for (columns, values) in columns.chunks_exact(2).zip(values.chunks_exact(2)) {
        for k in 0..2 {
            let x = &x[columns[k] as usize];
            (0..N).for_each(|c| sums[k][c] += values[k].into() * x[c]);
        }
    }
    if let (1, Some(&column), Some(&value)) = (columns.len() % 2, columns.last(), values.last()) {
        (0..N).for_each(|c| sums[0][c] += value.into() * x[column as usize][c]);
    }
    std::array::from_fn(|c| sums[0][c] + sums[1][c])
}

/// Adds values[k] times `factor` to each out[columns[k]].
#[inline(always)]
fn scatter<const N: usize>(
    columns: &[u32],
    values: &[impl Copy + Into<f64>],
    factor: [f64; N],
    out: &mut [[f64; N]],
) {
    for (&column, &value) in columns.iter().zip(values) {
        let out = &mut out[column as usize];
        (0..N).for_each(|c| out[c] += value.into() * factor[c]);
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;
    use crate::error::ErrorKind;
    use crate::lists::Lists;

    const SIZE: usize = 60;

    /// A sum of squares over seeded lists of unknowns, whose scales differ by 10⁶: as a solver, and dense.
    fn system() -> (Solver, DMatrix<f64>) {
        let rng = &mut fastrand::Rng::with_seed(3);
        let list = |k: u32| std::collections::BTreeSet::from([k % 60, (k + 1) % 60, rng.u32(0..60)]);
        let lists: Vec<Vec<u32>> = (0..180).map(list).map(Vec::from_iter).collect();
        let pattern = Lists::of(lists.iter().map(Vec::as_slice)).unwrap();
        let mut sparse = Symmetric::coupling(SIZE, &pattern, &Default::default()).unwrap();
        let mut dense = DMatrix::zeros(SIZE, SIZE);
        for list in &lists {
            let row: Vec<_> = list.iter().map(|&k| (rng.f64() - 0.5) * 10f64.powi(k as i32 % 7)).collect();
            sparse.add(
                list,
                &row.iter().flat_map(|a| row.iter().map(move |b| a * b)).collect::<Vec<_>>(),
                row.len(),
            );
            for (a, b) in (0..row.len().pow(2)).map(|n| (n / row.len(), n % row.len())) {
                dense[(list[a] as usize, list[b] as usize)] += row[a] * row[b];
            }
        }
        (Solver::new(sparse, 0.0).unwrap(), dense)
    }

    /// Some solutions with a column for each component, and their loads.
    fn problem(dense: &DMatrix<f64>, components: usize) -> (DMatrix<f64>, Vec<f64>) {
        let wanted =
            DMatrix::from_fn(SIZE, components, |k, c| ((k * k + c) as f64).sin() / dense[(k, k)].sqrt());
        let loads = (dense * &wanted).transpose().as_slice().to_vec();
        (wanted, loads)
    }

    /// The error in the matrix's norm, as a share of the solution.
    fn error(dense: &DMatrix<f64>, wanted: &DMatrix<f64>, found: &[f64]) -> f64 {
        let gap = DMatrix::from_row_slice(SIZE, wanted.ncols(), found) - wanted;
        (gap.dot(&(dense * &gap)) / wanted.dot(&(dense * wanted))).sqrt()
    }

    #[test]
    fn any_number_of_loads_is_solved_to_rounding_or_to_a_factor() {
        let (solver, dense) = system();
        for components in 1..=9 {
            let (wanted, loads) = problem(&dense, components);
            let mut exact = loads.clone();
            let mut rough = loads;
            solver.solve(components, &mut exact).unwrap();
            assert!(solver.approximate(components, &mut rough, 1e-3).unwrap());
            assert!(error(&dense, &wanted, &exact) <= 1e-13);
            assert!((1e-8..1e-2).contains(&error(&dense, &wanted, &rough)));
        }
    }

    #[test]
    fn running_out_of_steps_or_range_is_told() {
        let (mut solver, dense) = system();
        let (wanted, mut loads) = problem(&dense, 1);
        assert_eq!(solver.solve(1, &mut [f64::NAN; SIZE]).unwrap_err().kind(), ErrorKind::NoConvergence);
        solver.max_steps = 2;
        assert_eq!(solver.solve(1, &mut loads.clone()).unwrap_err().kind(), ErrorKind::NoConvergence);
        assert!(!solver.approximate(1, &mut loads, 1e-6).unwrap());
        assert!(error(&dense, &wanted, &loads) < 1.0);
    }
}
