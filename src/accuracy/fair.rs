//! Moves the inside of the sheets after their rim, and fairs the map there.
//!
//! With the rim held, the change d = x − x_old minimises ∫ w (|d_uu|² + 2 |d_uv|² + |d_vv|²) + λ |d|², in the
//! parameters of the quads. To fair the map, x takes the place of d in the first term. The λ term keeps the reach
//! of a change to a few faces.

use smallvec::SmallVec;

use super::moves::{vectors, Rim, GAUSS, POINTS, SOLVED};
use super::pins::add_pins;
use crate::analysis::{add_rows, Mass, Order, Rule, Sample};
use crate::basis::ElementKind;
use crate::bits::Bits;
use crate::error::Result;
use crate::ids::{FaceId, FunctionId};
use crate::memory;
use crate::shape::Shape;
use crate::solve::{Solver, BENDING_SHIFT};
use crate::space::{Element, Space};
use crate::vector::Point;

/// The usual λ, which lets a change reach about one quad, and that of a first round which has two rounds' way to go.
pub(super) const HOLD: f64 = 20.0;
pub(super) const FIRST_HOLD: f64 = 2.0;
/// In fairing, w is this to the power of the level, times the other on a refined irregular face. The map must
/// bend near an extraordinary vertex, and with even weights the faces around would pay for that. The values are
/// those that gave the least bending error on a paved square and a paved sphere.
const PER_LEVEL: f64 = 0.35;
const IRREGULAR: f64 = 0.7;
/// Faces that are more than this many times as long as thick move as a stack, or a rim would pass through them.
const THIN: f64 = 4.0;
/// Thinner faces than this are stacked no harder, which keeps the matrix within the digits of doubles.
const THINNEST: f64 = 1e4;

/// One attempt to open folds.
#[derive(Clone, Copy)]
pub(super) struct Loosening {
    /// Of λ, on the elements of the loose functions.
    pub share: f64,
    /// Whether those may leave the mesh's shape, on the rim too. A corner's tangent plane is that of its two
    /// edges, so where a sharp bend ends in a corner, only bending the edges opens the fold.
    pub leaves_shape: bool,
}

/// How to move the inside.
#[derive(Clone, Copy)]
pub(super) struct Fairing<'a> {
    /// x_old, as `[dim * function + d]`.
    pub old: &'a [f64],
    /// λ.
    pub hold: f64,
    /// Whether to smooth the map itself, or only its change.
    pub smooths_map: bool,
    /// Functions near folds, and how they are let go.
    pub loose: Option<(&'a Bits, Loosening)>,
}

/// The sheets whose map is faired: all but curved grids. A grid's own map holds a twisted or extruded sheet
/// exactly, which a faired one would not.
fn sheets_to_fair(space: &Space, shape: &Shape) -> Result<Bits> {
    let base = space.basis.base();
    let (count, sheets) = base.sheets()?;
    let mut faired = Bits::new(*count);
    faired.extend(0..*count);
    let curved = (0..).map(FaceId).zip(sheets).filter(|&(quad, _)| !shape.is_level(quad));
    curved.for_each(|(_, &sheet)| faired.remove(sheet as usize));
    let irregular = base.stars.iter().filter(|star| star.valence > 1 && star.extraordinary);
    faired.extend(irregular.map(|star| sheets[star.first as usize / 4] as usize));
    Ok(faired)
}

impl<'a> Fairing<'a> {
    /// Smooths only the change from these control points.
    pub fn following(old: &'a [f64]) -> Self {
        Self { old, hold: HOLD, smooths_map: false, loose: None }
    }

    /// Whether a function need not follow the mesh's shape.
    pub fn frees(&self, function: FunctionId) -> bool {
        self.loose.is_some_and(|(near, how)| how.leaves_shape && near.contains(function.index()))
    }

    /// With a shape, what its tags hold goes to its place. Returns whether the solver got there.
    pub fn apply(&self, space: &mut Space, rim: &Rim, shape: Option<&Shape>) -> Result<bool> {
        let (dim, rule) = (space.dim(), Rule::gauss(GAUSS)?);
        let faired =
            shape.filter(|_| self.smooths_map).map(|shape| sheets_to_fair(space, shape)).transpose()?;
        let mut energy = Mass::of(space)?;
        let mut shifts = memory::filled(dim * space.function_count(), 0.0, "fitting the shape")?;
        let (mut sample, mut table, mut steps) = (Sample::default(), Vec::new(), Vec::new());
        for element in space.elements() {
            sample.functions.resize(element.function_count(), 0);
            table.resize(element.function_count() * 6 * POINTS, 0.0);
            let functions = bytemuck::cast_slice_mut(&mut sample.functions);
            element.functions_and_values(functions, &rule, Order::Hessian, &mut table)?;
            let sheet = element.sheet()? as usize;
            let smooths_map = faired.as_ref().is_some_and(|faired| faired.contains(sheet));
            let weights = self.weights(&element, smooths_map);
            let used = || (0..6).filter(|&k| weights[k] > 0.0);
            sample.weights.clear();
            used()
                .for_each(|k| sample.weights.extend(rule.weights().iter().map(|weight| weight * weights[k])));
            sample.values.clear();
            for row in table.chunks_exact(6 * POINTS) {
                used().for_each(|k| sample.values.extend_from_slice(&row[POINTS * k..][..POINTS]));
            }
            self.find_steps(&element, &sample, smooths_map, &mut steps);
            energy.add(&sample);
            sample.add_loads(dim, |q, d| steps[sample.weights.len() * d + q], &mut shifts);
        }
        if let Some(shape) = shape {
            add_pins(space, shape, self.smooths_map || !space.fit.is_current, &mut energy, &mut shifts)?;
        }
        let is_held =
            |function| rim.has(function) && (!self.frees(function) || rim.is_corner(space, function));
        energy.matrix.hold_with(|k| is_held(FunctionId(k as u32)), &mut shifts);
        let is_solved = Solver::new(energy.matrix, BENDING_SHIFT)?.approximate(dim, &mut shifts, SOLVED)?;
        space.shift((0..).map(FunctionId).zip(vectors(dim, &shifts)))?;
        Ok(is_solved)
    }

    /// The weights of an element's terms, by derivative: value, u, v, uu, uv, vv.
    fn weights(&self, element: &Element, smooths_map: bool) -> [f64; 6] {
        let (mesh, address, h) = (element.space.mesh(), element.address(), element.size_in_quad());
        let is_loose = |loose: &(&Bits, Loosening)| element.functions().any(|f| loose.0.contains(f.index()));
        let hold = self.hold * self.loose.filter(is_loose).map_or(1.0, |loose| loose.1.share);
        let extents = |[a, b, c, d]: [Point; 4]| [(b - a + c - d).norm(), (d - a + c - b).norm()];
        let of_quad = extents(mesh.corners(address.face));
        // At an extraordinary vertex an element is far smaller than its share of the quad. Fairing is to change
        // that, but a mere change would fold it, so there it counts as thinner by that factor twice over.
        let own = || {
            let net = element.net();
            let own = extents([0, 3, 15, 12].map(|k| Point::from_fn(|d, _| net.points[d][k] / h)));
            [0, 1].map(|k| own[k] * (own[k] / of_quad[k]).min(1.0))
        };
        let [by_u, by_v] = if smooths_map { of_quad } else { own() }
            .map(|extent| hold * ((of_quad[0].max(of_quad[1]) / extent).min(THINNEST).powi(2) - THIN * THIN));
        let mut bending = 1.0 / (h * h);
        if smooths_map && address.level > 0 {
            let kind = if element.kind() == ElementKind::Irregular { IRREGULAR } else { 1.0 };
            bending *= kind * PER_LEVEL.powi(address.level as i32);
        }
        [hold * h * h, by_u, by_v, bending, 2.0 * bending, bending]
    }

    /// Fills `steps`, a coordinate after the other, with what would make each of the sample's terms zero.
    fn find_steps(&self, element: &Element, sample: &Sample, smooths_map: bool, steps: &mut Vec<f64>) {
        let space = element.space;
        let (dim, width) = (space.dim(), sample.weights.len());
        let points: SmallVec<[Point; 64]> = element.functions().map(|f| space.control_point(f)).collect();
        let own: SmallVec<[Point; 64]> =
            element.members().map(|(label, _)| element.control_point(label)).collect();
        let change = |a: usize, d: usize| points[a][d] - self.old[dim * sample.functions[a] as usize + d];
        steps.clear();
        steps.resize(dim * width, 0.0);
        let mut map = [0.0; 6 * POINTS];
        space.instructions.dispatch(
            #[inline(always)]
            || {
                for (d, steps) in steps.chunks_exact_mut(width).enumerate() {
                    if (0..points.len()).any(|a| change(a, d) != 0.0) {
                        add_rows(&sample.values, |a| -change(a, d), steps);
                    }
                    if smooths_map {
                        map[..width].fill(0.0);
                        add_rows(&sample.values, |a| own[0][d] - own[a][d], &mut map[..width]);
                        steps[width - 3 * POINTS..].copy_from_slice(&map[width - 3 * POINTS..width]);
                    }
                }
            },
        );
    }
}
