//! Recovers a smooth field from values at the Gauss points, such as stresses.
//!
//! Next to an extraordinary vertex second derivatives are wrong by many times their peak, but their means over
//! larger areas are right. So the recovered field σ* is the spline that minimises
//!
//! ```text
//! ∫ |σ* − σ|² + ℓ⁴ |∇²(σ* − σ₁)|²
//! ```
//!
//! with a length ℓ that is zero away from those vertices. σ₁ is the linear function that fits σ best on the sheet.
//! Its Hessian is zero in the plane; on a curved sheet the term lets linear fields pass all the same.

use super::pieces::Pieces;
use super::project::{check_data, check_enough};
use super::{Assembly, Mass, Order, Rule, Sample, BENDING_SHIFT};
use crate::bits::Bits;
use crate::error::Result;
use crate::memory;
use crate::solve::Solver;
use crate::space::{Element, Space};
use crate::vector::Point;

const PURPOSE: &str = "the recovery";
const STAGE: &str = "recovering";
/// ℓ is a share of the root of a quad's area: the first if that is unrefined, and else the second. On paved plates less
/// leaves spikes, and more blurs enough to show in the error estimate.
const SHARES: [f64; 2] = [0.42, 0.3];
/// Of that, in the third ring of quads. The functions of the irregular ones reach into it, and leave ripples.
const THIRD_RING: f64 = 0.5;
/// ℓ is at most so many times an element's thickness. So the blur falls with refinement, and the condition of the
/// matrix, which goes with the fourth power of that ratio, stays bounded at any depth.
const THICKNESSES: f64 = 2.5;
/// Of what is left of the values once σ₁ is taken off.
const SOLVED: f64 = 1e-10;

impl Space {
    /// ℓ² on each element. It is zero but on the three rings of quads around an extraordinary vertex.
    fn squared_lengths(&self) -> Result<Vec<f64>> {
        let base = self.basis.base();
        let touches = |quad: &[u32; 4], vertices: &Bits| quad.iter().any(|&v| vertices.contains(v as usize));
        let ring_around = |vertices: &Bits| {
            let mut ring = Bits::new(base.stars.len());
            let quads = base.quads().iter().filter(|quad| touches(quad, vertices));
            ring.extend(quads.flatten().map(|&vertex| vertex as usize));
            ring
        };
        let mut extraordinary = Bits::new(base.stars.len());
        extraordinary.extend((0..base.stars.len()).filter(|&vertex| base.stars[vertex].extraordinary));
        let first_ring = ring_around(&extraordinary);
        let second_ring = ring_around(&first_ring);

        let mut lengths = memory::filled(self.element_count(), 0.0, PURPOSE)?;
        let rule = Rule::gauss(2)?;
        let mut weights = [0.0; 4];
        for (root, quad) in (0..).zip(base.quads()).filter(|(_, quad)| touches(quad, &second_ring)) {
            let taper = if touches(quad, &first_ring) { 1.0 } else { THIRD_RING };
            let elements = || self.basis.elements_in(root).map(|index| self.element_at(index as usize));
            for element in elements() {
                element.shapes(&rule, Order::Value, &mut [], &mut [], &mut weights)?;
                lengths[element.id().index()] = weights.iter().sum();
            }
            let area: f64 = elements().map(|element| lengths[element.id().index()]).sum();
            for element in elements() {
                let level = element.address().level;
                let own = &mut lengths[element.id().index()];
                let net = element.net();
                let corners = [0, 3, 15, 12].map(|k| Point::from_fn(|d, _| net.points[d][k]));
                let longest = (0..4).map(|k| (corners[k] - corners[(k + 1) % 4]).norm()).fold(0.0, f64::max);
                let share = taper * SHARES[usize::from(level > 0)];
                *own = (share * area.sqrt()).min(THICKNESSES * *own / longest).powi(2);
            }
        }
        Ok(lengths)
    }

    /// Takes `values[components * point + c]` at [`Self::quadrature_points`] to recovered ones, without the spikes that
    /// second derivatives have at extraordinary vertices. `gauss` must be at least 4.
    ///
    /// The result is smooth but for jumps across creases. Linear fields and the integral over each sheet stay as they
    /// are. Give tensors by their Cartesian components. [`Self::interpolate`] has the result at any other point.
    pub fn recover(&self, gauss: usize, components: usize, values: &[f64]) -> Result<Vec<f64>> {
        check_enough(gauss)?;
        let rule = Rule::gauss(gauss)?;
        let width = components.saturating_mul(gauss * gauss);
        check_data(components, values, gauss * gauss * self.element_count())?;
        let pieces = Pieces::of(self)?;
        let lengths = self.squared_lengths()?;
        let smooths = lengths.iter().any(|&length| length > 0.0);
        let mut recovered = self.trends(&rule, components, values)?;

        let mut mass = Mass::new(pieces.count(), &pieces.incidence(self)?, &self.workers)?;
        let mut field = memory::filled(components.saturating_mul(pieces.count()), 0.0, PURPOSE)?;
        let bending_rule = Rule::gauss(4)?;
        Assembly::over_elements(STAGE, self, components).run(
            Some(&mut mass.matrix),
            &mut field,
            &|range, parts| {
                let mut sample = Sample::default();
                let mut bending = Bending::default();
                for index in range {
                    let element = self.element_at(index);
                    let first = width * index;
                    sample.take(&element, &rule)?;
                    pieces.rename(&element, &mut sample.functions);
                    parts.add(&sample, |q, c| {
                        values[first + components * q + c] - recovered[first + components * q + c]
                    })?;
                    if lengths[index] > 0.0 {
                        bending.take(&element, &bending_rule, &sample.functions, lengths[index])?;
                        parts.add(&bending.sample, |_, _| 0.0)?;
                    }
                }
                Ok(())
            },
        )?;
        let solver = Solver::new(mass.matrix, if smooths { BENDING_SHIFT } else { 0.0 })?;
        solver.solve_to(components, &mut field, SOLVED)?;

        self.workers.fill(STAGE, &mut recovered, width, &|index, out| {
            let element = self.element_at(index);
            let mut sample = Sample::default();
            sample.take_values(&element, &rule)?;
            pieces.rename(&element, &mut sample.functions);
            for (piece, row) in sample.rows() {
                for (c, coefficient) in field[components * piece..][..components].iter().enumerate() {
                    out[c..]
                        .iter_mut()
                        .step_by(components)
                        .zip(row)
                        .for_each(|(out, value)| *out += value * coefficient);
                }
            }
            Ok(())
        })?;
        Ok(recovered)
    }
}

/// The term with ℓ on one element.
#[derive(Default)]
struct Bending {
    /// The entries of ℓ² ∇²N at each point, with twice the weight for those off the diagonal.
    sample: Sample,
    shapes: Vec<f64>,
}

impl Bending {
    const POINTS: usize = 16;

    fn take(&mut self, element: &Element, rule: &Rule, pieces: &[u32], squared_length: f64) -> Result<()> {
        let dim = element.space.dim();
        let mut weights = [0.0; Self::POINTS];
        let width = Order::Hessian.count(dim) * Self::POINTS;
        self.shapes.resize(pieces.len() * width, 0.0);
        element.shapes(rule, Order::Hessian, &mut self.shapes, &mut [], &mut weights)?;
        let Sample { functions, values, weights: all_weights } = &mut self.sample;
        pieces.clone_into(functions);
        values.clear();
        for row in self.shapes.chunks_exact(width) {
            values.extend(row[(1 + dim) * Self::POINTS..].iter().map(|entry| entry * squared_length));
        }
        let counts = (0..dim).flat_map(|i| (i..dim).map(move |j| if i == j { 1.0 } else { 2.0 }));
        all_weights.clear();
        all_weights.extend(counts.flat_map(|count| weights.map(|weight| count * weight)));
        Ok(())
    }
}
