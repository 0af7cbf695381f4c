//! Fits Dirichlet data on some sides of the boundary.
//!
//! Where a tag ends inside the support of a function, the traces on the tag can depend on each other,
//! and the data alone leave some coefficients open. Those still shape the solution beside the tag. So
//! each coefficient starts from a guess, that of the data's smooth continuation, and the fit changes
//! only what the data fix: it repeats min |u − g|² + ε Σ δ_f (c_f − guess_f)², with δ_f the length of a
//! function's face, and each result the next guess.

use nalgebra::{DMatrix, Vector3};

use super::boundary::beside;
use super::project::{check_data, check_enough};
use super::{Mass, Sample};
use super::{Rule, Trace};
use crate::basis::Home;
use crate::error::Result;
use crate::ids::{ElementId, FunctionId, TagId};
use crate::level::Place;
use crate::lists::Lists;
use crate::memory;
use crate::space::Space;

/// ε. A trace that is this small beside its function counts as none.
const HOLD: f64 = 1e-7;
/// The ε for data that turn out to be the trace of a spline, and so have no noise to amplify.
const LOOSE_HOLD: f64 = 1e-20;
/// This share of the diagonal keeps the matrix regular beyond rounding.
const REGULARISATION: f64 = 1e-14;
/// After so many rounds, no coefficient that the data fix remembers its guess.
const ROUNDS: usize = 5;
/// A guess looks this many of its function's faces along the boundary.
const REACH: f64 = 4.0;

pub(crate) fn side_rules(gauss: usize) -> Result<Vec<Rule>> {
    (0..4).map(|side| Rule::gauss_on_side(side, gauss, [0.0, 1.0])).collect()
}

/// One element side under the fit.
struct Side {
    /// Of the functions that have a value here, by their position among the unknowns.
    sample: Sample,
    points: Vec<Vector3<f64>>,
    /// From its start to its end.
    chord: Vector3<f64>,
    depth: u32,
    /// The sides before and after it, up to a corner.
    beside: [Option<usize>; 2],
}

struct Fit<'a> {
    space: &'a Space,
    sides: Vec<Side>,
    components: usize,
    /// The values on each side.
    data: Vec<&'a [f64]>,
}

impl Space {
    /// The `gauss` Gauss points of each of [`Self::boundary_sides`], as `[dim * (gauss * side + q) + d]`,
    /// and their weights.
    pub fn boundary_points(&self, tag: Option<TagId>, gauss: usize) -> Result<(Vec<f64>, Vec<f64>)> {
        let rules = side_rules(gauss)?;
        let sides = self.boundary_sides(tag)?;
        self.positions(
            sides
                .iter()
                .map(|&(element, side)| (self.element_at(element.index()), &rules[usize::from(side)])),
            gauss,
        )
    }

    /// Fits Dirichlet data `values[components * point + c]` at [`Self::boundary_points`].
    ///
    /// Returns the functions with a value there, and their coefficients as `[components * k + c]`.
    /// `gauss` must be at least 4. Where a tag ends inside a function's support and the data leave a
    /// coefficient open, it continues the data smoothly. Linear data get their own coefficients.
    pub fn fit_boundary(
        &self,
        tag: Option<TagId>,
        gauss: usize,
        components: usize,
        values: &[f64],
    ) -> Result<(Vec<FunctionId>, Vec<f64>)> {
        check_enough(gauss)?;
        self.fit_sides(&self.boundary_sides(tag)?, gauss, components, values)
    }

    /// As [`Self::fit_boundary`], on some ascending sides of the rim.
    pub(super) fn fit_sides(
        &self,
        listed: &[(ElementId, u8)],
        gauss: usize,
        components: usize,
        values: &[f64],
    ) -> Result<(Vec<FunctionId>, Vec<f64>)> {
        let rules = side_rules(gauss)?;
        let functions = self.functions_on(listed, Trace::Value)?;
        check_data(components, values, gauss * listed.len())?;
        memory::ensure(listed.len(), 256 + 160 * gauss + 64 * components, "the boundary fit")?;
        let sides =
            listed.iter().map(|&side| self.side_of_fit(side, &rules, &functions)).collect::<Result<_>>()?;
        let mut fit =
            Fit { space: self, sides, components, data: values.chunks_exact(components * gauss).collect() };
        for (k, &side) in listed.iter().enumerate() {
            if let Some(next) =
                self.basis.along_rim(side, true).and_then(|next| listed.binary_search(&next).ok())
            {
                fit.sides[k].beside[1] = Some(next);
                fit.sides[next].beside[0] = Some(k);
            }
        }
        let coefficients = fit.solve(&functions)?;
        Ok((functions, coefficients))
    }

    /// The values on a side of those of some functions that have any, numbered by their position in the list.
    pub(crate) fn trace_sample(
        &self,
        (element, side): (ElementId, u8),
        rules: &[Rule],
        functions: &[FunctionId],
    ) -> Result<Sample> {
        let element = self.element_at(element.index());
        let mut all = Sample::default();
        let mut acting = Sample::default();
        all.take(&element, &rules[usize::from(side)])?;
        for ((function, row), (_, values)) in element.operator().zip(all.rows()) {
            if let (Ok(unknown), true) =
                (functions.binary_search(&function), (0..4).any(|k| row[beside(side, k, 0)] != 0.0))
            {
                acting.functions.push(unknown as u32);
                acting.values.extend_from_slice(values);
            }
        }
        Ok(Sample { weights: all.weights, ..acting })
    }

    fn side_of_fit(
        &self,
        (id, side): (ElementId, u8),
        rules: &[Rule],
        functions: &[FunctionId],
    ) -> Result<Side> {
        let element = self.element_at(id.index());
        let net = element.net();
        let corner = |k: usize| Vector3::from_fn(|d, _| net.points[d][beside(side, k, 0)]);
        Ok(Side {
            sample: self.trace_sample((id, side), rules, functions)?,
            points: element
                .charts(&rules[usize::from(side)])
                .iter()
                .map(|chart| chart.position().into())
                .collect(),
            chord: corner(3) - corner(0),
            depth: element.address().depth,
            beside: [None; 2],
        })
    }
}

impl Fit<'_> {
    fn solve(&self, functions: &[FunctionId]) -> Result<Vec<f64>> {
        let components = self.components;
        let lists = Lists::of(self.sides.iter().map(|side| &side.sample.functions[..]))?;
        let supports = lists.transposed(functions.len(), &Default::default());
        let mut tame = memory::filled(components * functions.len(), 0.0, "the boundary fit")?;
        let guesses = tame.chunks_exact_mut(components).enumerate();
        let lengths = guesses
            .map(|(k, guess)| self.guess(functions[k], supports.get(k), guess))
            .collect::<Result<Vec<_>>>()?;
        let tame_misfits = self.descend(&lists, &lengths, HOLD, &mut tame)?;

        let size = |c: usize| {
            self.data
                .iter()
                .flat_map(|data| data[c..].iter().step_by(components))
                .fold(0.0, |most: f64, y| most.max(y.abs()))
        };
        let is_open = |c: usize| tame_misfits[c] > 1e-13 * size(c);
        if (0..components).any(is_open) {
            let mut loose = tame.clone();
            let Ok(loose_misfits) = self.descend(&lists, &lengths, LOOSE_HOLD, &mut loose) else {
                return Ok(tame);
            };
            for c in (0..components)
                .filter(|&c| is_open(c) && loose_misfits[c] < 1e-3 * tame_misfits[c] + 1e-14 * size(c))
            {
                (c..tame.len()).step_by(components).for_each(|k| tame[k] = loose[k]);
            }
        }
        Ok(tame)
    }

    /// Runs the rounds from some guesses, and returns the largest misfit of each component before the last.
    fn descend(
        &self,
        lists: &Lists,
        lengths: &[f64],
        hold: f64,
        coefficients: &mut [f64],
    ) -> Result<Vec<f64>> {
        let components = self.components;
        let mut mass = Mass::new(lengths.len(), lists, &Default::default())?;
        self.sides.iter().try_for_each(|side| mass.add(&side.sample))?;
        for (k, length) in lengths.iter().enumerate() {
            let diagonal = mass.matrix.diagonal_mut(k);
            *diagonal += REGULARISATION * *diagonal + hold * length;
        }
        let solver = mass.solver()?;
        let mut changes = memory::filled(coefficients.len(), 0.0, "the boundary fit")?;
        let mut largest = vec![0.0f64; components];
        for _ in 0..ROUNDS {
            changes.fill(0.0);
            largest.fill(0.0);
            for (side, data) in self.sides.iter().zip(&self.data) {
                let mut misfit = data.to_vec();
                for (k, row) in side.sample.rows() {
                    for (misfit, value) in misfit.chunks_exact_mut(components).zip(row) {
                        misfit
                            .iter_mut()
                            .zip(&coefficients[components * k..])
                            .for_each(|(misfit, c)| *misfit -= value * c);
                    }
                }
                (0..components)
                    .cycle()
                    .zip(&misfit)
                    .for_each(|(c, misfit)| largest[c] = largest[c].max(misfit.abs()));
                side.sample.add_load(&misfit, &mut changes);
            }
            solver.solve(components, &mut changes)?;
            coefficients.iter_mut().zip(&changes).for_each(|(coefficient, change)| *coefficient += change);
        }
        Ok(largest)
    }

    /// The sides that go on nearly straight from one, as far as `reach` from a point.
    fn window(&self, first: usize, centre: Vector3<f64>, reach: f64) -> Vec<usize> {
        let direction = self.sides[first].chord.normalize();
        let mut window = vec![first];
        for way in 0..2 {
            let onward =
                std::iter::successors(self.sides[first].beside[way], |&side| self.sides[side].beside[way]);
            window.extend(onward.take_while(|&k| {
                let side = &self.sides[k];
                let near = side
                    .points
                    .iter()
                    .any(|point| self.space.mesh().lattice().wrap(point - centre).norm() <= reach);
                k != first && near && side.chord.normalize().dot(&direction) > 0.7
            }));
        }
        window
    }

    /// Guesses the coefficients of a function that acts on these sides, and returns the length δ of its face.
    ///
    /// Data that are linear in space nearby give their value at its control point. Others are fitted by
    /// a quartic g along the boundary, whose B-spline coefficient is its blossom at the inner knots.
    /// With those at e_1, e_2, e_3 from their mean, that is g + (e_1 e_2 + e_1 e_3 + e_2 e_3) g″ / 6 + e_1 e_2 e_3 g‴ / 6.
    fn guess(&self, function: FunctionId, acting: &[u32], out: &mut [f64]) -> Result<f64> {
        let basis = &self.space.basis;
        let label = self.space.basis.label(function)?;
        let centre = self.space.control_vector(label);
        let length_at =
            |side: &Side| side.chord.norm() * 2f64.powi(side.depth as i32 - basis.level(label) as i32);
        let longest = acting
            .iter()
            .map(|&k| k as usize)
            .max_by(|&a, &b| self.sides[a].chord.norm().total_cmp(&self.sides[b].chord.norm()));
        let first = longest.expect("a function of the fit acts on a side");
        let length = length_at(&self.sides[first]);
        if !length.is_normal() {
            return Ok(0.0);
        }
        let window = self.window(first, centre, REACH * length);
        let samples: Vec<_> = window
            .iter()
            .flat_map(|&k| {
                let side = &self.sides[k];
                let values = self.data[k].chunks_exact(self.components);
                side.points.iter().zip(&side.sample.weights).zip(values)
            })
            .map(|((point, weight), values)| {
                (
                    self.space.mesh().lattice().wrap(point - centre) / length,
                    (weight.abs() / length).sqrt(),
                    values,
                )
            })
            .collect();
        let data = DMatrix::from_fn(samples.len(), self.components, |q, c| samples[q].1 * samples[q].2[c]);
        let least_squares = |terms: usize, term: &dyn Fn(&Vector3<f64>, usize) -> f64| {
            let matrix = DMatrix::from_fn(samples.len(), terms, |q, k| samples[q].1 * term(&samples[q].0, k));
            let solution = matrix.clone().try_svd(true, true, f64::EPSILON, 200)?.solve(&data, 1e-8).ok()?;
            Some((matrix * &solution - &data, solution))
        };
        let direction = self.sides[first].chord.normalize();
        let middle = samples[0].0;
        let linear = least_squares(4, &|x, k| if k == 0 { 1.0 } else { x[k - 1] - middle[k - 1] });
        let quartic = least_squares(samples.len().min(5), &|x, k| x.dot(&direction).powi(k as i32));
        let Home { place, enriched, .. } = basis.home(label);
        // The inner knots, in faces: on both sides of a V-function's vertex, and else twice at it.
        let knots = match place {
            Place::Corner => [0.0; 3],
            _ if !enriched && !basis.is_at_corner(label) => [-1.0, 0.0, 1.0],
            Place::In => [1.0, 1.0, -2.0].map(|e| e / 3.0),
            _ => [-1.0, -1.0, 2.0].map(|e| e / 3.0),
        };
        let [a, b, c] = knots;
        let blossom = [1.0, 0.0, (a * b + a * c + b * c) / 3.0, a * b * c, 0.0];
        for (c, out) in out.iter_mut().enumerate() {
            let exact = linear
                .as_ref()
                .filter(|(misfit, _)| misfit.column(c).amax() <= 1e-12 * data.column(c).amax());
            *out = match (exact, &quartic) {
                (Some((_, g)), _) => g[(0, c)] - (0..3).map(|d| g[(d + 1, c)] * middle[d]).sum::<f64>(),
                (_, Some((_, g))) => g.column(c).iter().zip(blossom).map(|(g, weight)| g * weight).sum(),
                _ => samples[0].2[c],
            };
        }
        Ok(length)
    }
}
