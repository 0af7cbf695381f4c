//! How far a space is from holding the quadratics, which is how much too stiff a plate comes out.
//!
//! For each quadratic q of a set with orthonormal Hessians, u is the spline that minimises
//! ∫ |∇²(u − q)|² + 0.3 (u − q)² / A², with A the area of the quad. The bending error is the mean of
//! |∇²(u − q)|² over the domain, summed over the set and divided by 3. In the plane there are three
//! quadratics. On a surface there are the six of space, and ∇² is the covariant Hessian.

use std::f64::consts::FRAC_1_SQRT_2;

use pulp::{Simd, WithSimd};
use smallvec::SmallVec;

use super::frame::Frame;
use super::moves::{GAUSS, POINTS};
use crate::analysis::{Assembly, Mass, Order, Rule, BENDING_SHIFT};
use crate::error::{refuse, Result};
use crate::memory;
use crate::simd::{combination, Block, Lanes, BLOCK};
use crate::solve::Solver;
use crate::space::{Element, Space};

const STAGE: &str = "finding the bending error";
/// What the energy is made of at each point: the Hessian in an orthonormal frame as 11, √2 · 12 and 22, and the value.
const TERMS: usize = 4;
/// Keeps u within reach of q, as supports do a plate. With it the error follows the stiffness of paved plates.
const NEARNESS: f64 = 0.3;
/// The error is a minimum, so a solution to this share gives it to about the square.
const SOLVED: f64 = 1e-3;
/// The two axes of each quadratic. Those of the plane come first.
const AXES: [(usize, usize); 6] = [(0, 0), (1, 1), (0, 1), (2, 2), (0, 2), (1, 2)];

/// The blocks of points on an element.
const BLOCKS: usize = POINTS / BLOCK;

/// What the energy is worked out with.
struct Problem {
    rule: Rule,
    /// Lengths count in this unit, which keeps their powers in range.
    unit: f64,
    /// By quad.
    areas: Vec<f64>,
}

/// One element's part of the problem. Its unknown is u less the spline whose coefficients are q at the
/// control points. That spline's error does not depend on where q has its centre, so none is large.
struct Local<'a> {
    problem: &'a Problem,
    element: Element<'a>,
    functions: &'a [u32],
    /// Each function's value and five derivatives, block after block.
    rows: &'a [&'a [Block]],
    /// The unknowns, as `[quadratics * function + c]`. Empty stands for zeros.
    solution: &'a [f64],
    /// For `Parts::add_rows`, or empty.
    left: &'a mut [Block],
    right: &'a mut [Block],
}

/// The spline with these coefficients and its five derivatives, block after block.
#[inline(always)]
fn spline<S: Simd>(simd: S, coefficients: &[f64], rows: &[&[Block]]) -> [[Block; 6]; BLOCKS] {
    let halves: [[Block; 12]; 2] =
        [combination(simd, coefficients, rows, 0), combination(simd, coefficients, rows, 12)];
    bytemuck::cast(halves)
}

/// The terms of a function with this value and these derivatives.
#[inline(always)]
fn terms<S: Simd>(simd: S, chain: &[[Block; 5]; 3], derivatives: &[Block]) -> [Block; TERMS] {
    let mut out = [derivatives[0]; TERMS];
    let derivatives = &derivatives[1..6];
    for (out, weights) in out.iter_mut().zip(chain) {
        for lane in (0..BLOCK).step_by(Lanes::<S>::COUNT) {
            let mut sum = weights[0].load(simd, lane) * derivatives[0].load(simd, lane);
            for k in 1..5 {
                sum = sum + weights[k].load(simd, lane) * derivatives[k].load(simd, lane);
            }
            sum.store(&mut out.0[lane..]);
        }
    }
    out
}

impl WithSimd for Local<'_> {
    /// Σ ∫ |∇²(u − q)|².
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let Self { problem, element, functions, rows, solution, left, right } = self;
        let dim = element.space.dim();
        let quadratics = &AXES[..3 * (dim - 1)];
        let mut buffer = Vec::new();
        let offsets = element.offsets(problem.unit, &mut buffer);
        let mut coordinates = [[[Block::ZERO; 6]; BLOCKS]; 3];
        for (out, offsets) in coordinates[..dim].iter_mut().zip(&offsets) {
            *out = spline(simd, offsets, rows);
        }
        let mut splines = [[[Block::ZERO; 6]; BLOCKS]; AXES.len()];
        let mut coefficients = offsets[0].to_vec();
        for (c, (&(i, j), out)) in quadratics.iter().zip(&mut splines).enumerate() {
            let factor = if i == j { 0.5 } else { FRAC_1_SQRT_2 };
            for (((out, x), y), &f) in coefficients.iter_mut().zip(offsets[i]).zip(offsets[j]).zip(functions)
            {
                *out = factor * x * y + solution.get(quadratics.len() * f as usize + c).unwrap_or(&0.0);
            }
            *out = spline(simd, &coefficients, rows);
        }

        let nearness = NEARNESS / problem.areas[element.address().face.index()].powi(2);
        let [left, right] = [left, right].map(bytemuck::cast_slice_mut::<_, [[Block; TERMS]; BLOCKS]>);
        let (left, loads) = left.split_at_mut(right.len());
        let mut error = Block::ZERO;
        for (block, &gauss) in bytemuck::cast_slice(problem.rule.weights()).iter().enumerate() {
            let mut x = [[Block::ZERO; 3]; 6];
            for (k, d) in (0..18).map(|n| (n / 3, n % 3)) {
                x[k][d] = coordinates[d][block][k];
            }
            let mut frame = Frame::new(&x);
            // A point at which the geometry has collapsed counts for nothing.
            let is_sound = frame.area.0.map(|area| (area * area).powi(2).is_normal());
            if is_sound != [true; BLOCK] {
                frame
                    .chain
                    .as_flattened_mut()
                    .iter_mut()
                    .for_each(|weight| *weight = weight.masked(is_sound));
            }
            let weight = frame.area * Block(gauss);
            let weights = [weight, weight, weight, weight.times(nearness)].map(|w| w.masked(is_sound));
            for (c, &axes) in quadratics.iter().enumerate() {
                let wanted = frame.terms_of_quadratic(axes, &x[0]);
                let found = terms(simd, &frame.chain, &splines[c][block]);
                for term in 0..TERMS {
                    let misfit = (wanted[term] - found[term]).masked(is_sound);
                    if let Some(load) = loads.get_mut(c) {
                        load[block][term] = weights[term] * misfit;
                    }
                    if term < 3 {
                        error = error + weights[term] * misfit * misfit;
                    }
                }
            }
            for ((left, right), row) in left.iter_mut().zip(&mut *right).zip(rows) {
                right[block] = terms(simd, &frame.chain, &row[6 * block..]);
                for term in 0..TERMS {
                    left[block][term] = right[block][term] * weights[term];
                }
            }
        }
        error.sum()
    }
}

impl Problem {
    /// Works on an element, which gives its error. `around` gets its functions, and that work to give rows to.
    fn visit<R>(
        &self,
        element: Element,
        solution: &[f64],
        around: impl FnOnce(&[u32], &dyn Fn(&mut [Block], &mut [Block]) -> f64) -> R,
    ) -> Result<R> {
        let table = element.tabulated(&self.rule, Order::Hessian)?;
        let mut functions = SmallVec::<[u32; 64]>::from_elem(0, element.function_count());
        let mut rows = SmallVec::<[&[Block]; 64]>::from_elem(&[], functions.len());
        element.for_each_batch(bytemuck::cast_slice_mut(&mut functions), |done, batch| {
            for ((a, &(_, row)), out) in (done..).zip(batch).zip(&mut rows[done..]) {
                *out = table.function(a, row, 6 * BLOCKS);
            }
        });
        let functions = &functions[..];
        let rows = &rows[..];
        Ok(around(functions, &|left, right| {
            element.space.instructions.dispatch(Local {
                problem: self,
                element,
                functions,
                rows,
                solution,
                left,
                right,
            })
        }))
    }
}

impl Space {
    /// How far the space is from holding constant curvature. A plate comes out too stiff by about
    /// this share: on paved plates, within a factor of 3. It is zero on an affine grid.
    pub fn bending_error(&self) -> Result<f64> {
        Ok(self.bending_errors()?.iter().sum())
    }

    /// Each element's part of [`Self::bending_error`].
    pub fn bending_errors(&self) -> Result<&[f64]> {
        if let Some(known) = self.control.derived.bending_errors.get() {
            return Ok(known);
        }
        let (errors, is_solved) = self.find_bending_errors()?;
        if !is_solved {
            let most: f64 = errors.iter().sum();
            refuse!(
                NoConvergence,
                "the solver of the bending error ran out of steps, at an error of {most:.2e}"
            );
        }
        Ok(self.control.derived.bending_errors.get_or_init(|| errors))
    }

    /// Also returns whether the solver got there. If not, they are too large.
    pub(super) fn find_bending_errors(&self) -> Result<(Vec<f64>, bool)> {
        let (areas, unit) = self.quad_areas()?;
        let quadratics = 3 * (self.dim() - 1);
        let problem = Problem { rule: Rule::gauss(GAUSS)?, unit, areas };
        let mut energy = Mass::of(self)?.matrix;
        let mut solution = memory::filled(quadratics * self.function_count(), 0.0, "the bending error")?;
        Assembly::over_elements(STAGE, self, quadratics).run(
            Some(&mut energy),
            &mut solution,
            &|mut range, parts| {
                range.try_for_each(|index| {
                    problem.visit(self.element_at(index), &[], |functions, work| {
                        parts.add_rows(functions, TERMS * BLOCKS, |left, right| _ = work(left, right))
                    })?
                })
            },
        )?;
        // Where the geometry has collapsed, a function has no energy and no load.
        energy.stiffen(0.0);
        let is_solved = Solver::new(energy, BENDING_SHIFT)?.approximate(quadratics, &mut solution, SOLVED)?;

        let mut errors = memory::filled(self.element_count(), 0.0, "the bending error")?;
        let share = 1.0 / (3.0 * problem.areas.iter().sum::<f64>()).max(f64::MIN_POSITIVE);
        self.workers.fill(STAGE, &mut errors, 1, &|index, error| {
            error[0] =
                share * problem.visit(self.element_at(index), &solution, |_, work| work(&mut [], &mut []))?;
            Ok(())
        })?;
        Ok((errors, is_solved))
    }

    /// The area on each quad in units of a length of about the domain's size, and that length.
    pub(super) fn quad_areas(&self) -> Result<(Vec<f64>, f64)> {
        let points = || self.basis.labels().iter().map(|&label| self.control_vector(label));
        let first = points().next().unwrap_or_default();
        let unit = points().map(|point| (point - first).amax()).fold(f64::MIN_POSITIVE, f64::max);
        let mut areas = memory::filled(self.mesh().quad_count(), 0.0, "the bending error")?;
        let rule = Rule::gauss(2)?;
        let mut weights = [0.0; 4];
        for element in self.elements() {
            element.shapes(&rule, Order::Value, &mut [], &mut [], &mut weights)?;
            areas[element.address().face.index()] += weights.iter().sum::<f64>() / unit / unit;
        }
        Ok((areas, unit))
    }
}
