//! How far a space is from holding the quadratics, which is how much too stiff a plate comes out.
//!
//! For each quadratic q of a set with orthonormal Hessians, u is the spline that minimises
//! ∫ |∇²(u − q)|² + 0.3 (u − q)² / A², with A the area of the quad. The bending error is the mean of
//! |∇²(u − q)|² over the domain, summed over the set and divided by 3. In the plane there are three
//! quadratics. On a surface there are the six of space, and ∇² is the covariant Hessian.

use std::f64::consts::FRAC_1_SQRT_2;

use nalgebra::Vector3;

use super::frame::{Frame, Lane, LANES};
use super::moves::{GAUSS, POINTS};
use crate::analysis::{add_rows, Mass, Order, Rule, Sample};
use crate::error::{refuse, Result};
use crate::memory;
use crate::solve::{Solver, BENDING_SHIFT};
use crate::space::{Element, Space};

/// What the energy is made of at each point: the Hessian in an orthonormal frame as 11, √2 · 12 and 22, and the value.
const TERMS: usize = 4;
/// Keeps u within reach of q, as supports do a plate. With it the error follows the stiffness of paved plates.
const NEARNESS: f64 = 0.3;
/// The error is a minimum, so a solution to this share gives it to about the square.
const SOLVED: f64 = 1e-3;
/// The two axes of each quadratic. Those of the plane come first.
const AXES: [(usize, usize); 6] = [(0, 0), (1, 1), (0, 1), (2, 2), (0, 2), (1, 2)];

/// A value at each point of an element.
type Field = [f64; POINTS];

/// One element's part of the problem. Its unknown is u less the spline whose coefficients are q at the
/// control points. That spline's error does not depend on where q has its centre, so none is large.
#[derive(Default)]
struct Local {
    /// Each function's terms, as `[POINTS * term + point]`, and their weights.
    sample: Sample,
    /// What is wanted of the unknown, for each quadratic, laid out like a function's terms.
    wanted: Vec<[f64; TERMS * POINTS]>,
    parametric: Vec<f64>,
    offsets: Vec<Vector3<f64>>,
}

impl Local {
    /// Lengths count in units of `unit`, which keeps their powers in range.
    fn take(&mut self, element: &Element, rule: &Rule, quad_area: f64, unit: f64) -> Result<()> {
        let (space, count) = (element.space, element.function_count());
        let quadratics = &AXES[..3 * (space.dim() - 1)];
        self.sample.functions.resize(count, 0);
        self.parametric.resize(count * 6 * POINTS, 0.0);
        let functions = bytemuck::cast_slice_mut(&mut self.sample.functions);
        element.functions_and_values(functions, rule, Order::Hessian, &mut self.parametric)?;
        element.offsets(&mut self.offsets);
        self.offsets.iter_mut().for_each(|offset| *offset /= unit);

        self.sample.weights.resize(TERMS * POINTS, 0.0);
        self.sample.values.resize(count * TERMS * POINTS, 0.0);
        self.wanted.resize(quadratics.len(), [0.0; TERMS * POINTS]);
        space.instructions.dispatch(
            #[inline(always)]
            || {
                let chain = self.find_frames(rule, quad_area, space.dim());
                self.apply(&chain);
            },
        );
        Ok(())
    }

    /// Sets the weights and the terms of the quadratics. Returns the weights of the five derivatives in
    /// each term of the Hessian.
    #[inline(always)]
    fn find_frames(&mut self, rule: &Rule, quad_area: f64, dim: usize) -> [[Field; 5]; 3] {
        let mut coordinates = [[0.0; 6 * POINTS]; 3];
        for (d, out) in coordinates[..dim].iter_mut().enumerate() {
            add_rows(&self.parametric, |a| self.offsets[a][d], out);
        }
        let mut chain = [[[0.0; POINTS]; 5]; 3];
        for first in (0..POINTS).step_by(LANES) {
            let mut x = [[Lane::ZERO; 3]; 6];
            for (k, d) in (0..18).map(|n| (n / 3, n % 3)) {
                x[k][d] = Lane::load(&coordinates[d][POINTS * k + first..][..LANES]);
            }
            let frame = Frame::new(&x);
            for (lane, point) in (first..first + LANES).enumerate() {
                // A point at which the geometry has collapsed counts for nothing.
                let is_sound = (frame.area.0[lane] * frame.area.0[lane]).powi(2).is_normal();
                let sound = |value: f64| if is_sound { value } else { 0.0 };
                let weight = frame.area.0[lane] * rule.weights()[point];
                (0..3).for_each(|term| self.sample.weights[POINTS * term + point] = sound(weight));
                self.sample.weights[POINTS * 3 + point] = sound(weight * NEARNESS / (quad_area * quad_area));
                (0..15).for_each(|k| chain[k / 5][k % 5][point] = sound(frame.chain[k / 5][k % 5].0[lane]));
            }
            for (wanted, axes) in self.wanted.iter_mut().zip(AXES) {
                for (term, values) in frame.terms_of_quadratic(axes, &x[0]).iter().enumerate() {
                    for (lane, value) in values.0.iter().enumerate() {
                        wanted[POINTS * term + first + lane] = if value.is_finite() { *value } else { 0.0 };
                    }
                }
            }
        }
        chain
    }

    /// Sets the terms of the functions, and takes the spline of each quadratic off what is wanted.
    #[inline(always)]
    fn apply(&mut self, chain: &[[Field; 5]; 3]) {
        let rows =
            self.sample.values.chunks_exact_mut(TERMS * POINTS).zip(self.parametric.chunks_exact(6 * POINTS));
        for (terms, derivatives) in rows {
            terms[3 * POINTS..].copy_from_slice(&derivatives[..POINTS]);
            for (term, weights) in terms.chunks_exact_mut(POINTS).zip(chain) {
                let mut sums = [0.0; POINTS];
                for (weights, derivative) in weights.iter().zip(derivatives[POINTS..].chunks_exact(POINTS)) {
                    for point in 0..POINTS {
                        sums[point] += weights[point] * derivative[point];
                    }
                }
                term.copy_from_slice(&sums);
            }
        }
        for (wanted, (i, j)) in self.wanted.iter_mut().zip(AXES) {
            let factor = if i == j { -0.5 } else { -FRAC_1_SQRT_2 };
            add_rows(&self.sample.values, |a| factor * self.offsets[a][i] * self.offsets[a][j], wanted);
        }
    }

    /// Σ ∫ |∇²(u − q)|². It spends what is wanted.
    #[inline(always)]
    fn error(&mut self, solution: &[f64]) -> f64 {
        let (quadratics, Sample { functions, values, weights }) = (self.wanted.len(), &self.sample);
        let mut sum = 0.0;
        for (c, misfit) in self.wanted.iter_mut().enumerate() {
            add_rows(values, |a| -solution[quadratics * functions[a] as usize + c], misfit);
            sum += misfit[..3 * POINTS]
                .iter()
                .zip(weights)
                .map(|(misfit, weight)| weight * misfit * misfit)
                .sum::<f64>();
        }
        sum
    }
}

impl Space {
    /// How far the space is from holding constant curvature. A plate comes out too stiff by about
    /// this share, within a factor of 3. It is zero on an affine grid.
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
        let (rule, quadratics) = (Rule::gauss(GAUSS)?, 3 * (self.dim() - 1));
        let (areas, unit) = self.quad_areas()?;
        let mut local = Local::default();
        let take = |element: &Element, local: &mut Local| {
            local.take(element, &rule, areas[element.address().face.index()], unit)
        };

        let mut energy = Mass::of(self)?;
        let mut solution = memory::filled(quadratics * self.function_count(), 0.0, "the bending error")?;
        for element in self.elements() {
            take(&element, &mut local)?;
            energy.add(&local.sample);
            local.sample.add_loads(quadratics, |q, c| local.wanted[c][q], &mut solution);
        }
        // Where the geometry has collapsed, a function has no energy and no load.
        energy.matrix.stiffen(0.0);
        let is_solved =
            Solver::new(energy.matrix, BENDING_SHIFT)?.approximate(quadratics, &mut solution, SOLVED)?;

        let mut errors = memory::filled(self.element_count(), 0.0, "the bending error")?;
        let share = 1.0 / (3.0 * areas.iter().sum::<f64>()).max(f64::MIN_POSITIVE);
        for (element, error) in self.elements().zip(&mut errors) {
            take(&element, &mut local)?;
            *error = share
                * self.instructions.dispatch(
                    #[inline(always)]
                    || local.error(&solution),
                );
        }
        Ok((errors, is_solved))
    }

    /// The area on each quad in units of a length of about the domain's size, and that length.
    pub(super) fn quad_areas(&self) -> Result<(Vec<f64>, f64)> {
        let points = || self.basis.labels().iter().map(|&label| self.control_vector(label));
        let first = points().next().unwrap_or_default();
        let unit = points().map(|point| (point - first).amax()).fold(f64::MIN_POSITIVE, f64::max);
        let mut areas = memory::filled(self.mesh().quad_count(), 0.0, "the bending error")?;
        let (rule, mut weights) = (Rule::gauss(2)?, [0.0; 4]);
        for element in self.elements() {
            element.shapes(&rule, Order::Value, &mut [], &mut [], &mut weights)?;
            areas[element.address().face.index()] += weights.iter().sum::<f64>() / unit / unit;
        }
        Ok((areas, unit))
    }
}
