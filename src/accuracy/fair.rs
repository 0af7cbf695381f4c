//! Moves the inside of the sheets after their rim, and fairs the map there.
//!
//! With the rim held, the change d = x − x_old minimises ∫ w (|d_uu|² + 2 |d_uv|² + |d_vv|²) + λ |d|², in the
//! parameters of the quads. To fair the map, x takes the place of d in the first term. The λ term keeps the reach
//! of a change to a few faces.

use pulp::{Simd, WithSimd};
use smallvec::SmallVec;

use super::moves::{vectors, Rim, GAUSS, SOLVED};
use super::pins::add_pins;
use crate::analysis::{Assembly, Mass, Rule, BENDING_SHIFT};
use crate::basis::ElementKind;
use crate::bits::Bits;
use crate::error::Result;
use crate::ids::{FaceId, FunctionId};
use crate::memory;
use crate::shape::Shape;
use crate::simd::{combination, Block, BLOCK};
use crate::solve::Solver;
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
        let dim = space.dim();
        let forms = Form::of_derivatives()?;
        let faired =
            shape.filter(|_| self.smooths_map).map(|shape| sheets_to_fair(space, shape)).transpose()?;
        let mut energy = Mass::of(space)?;
        let mut shifts = memory::filled(dim * space.function_count(), 0.0, "fitting the shape")?;
        Assembly::over_elements("fairing the map", space, dim).run(
            Some(&mut energy.matrix),
            &mut shifts,
            &|range, parts| {
                let mut known = Forms::default();
                for element in range.map(|index| space.element_at(index)) {
                    let sheet = element.sheet()? as usize;
                    let smooths_map = faired.as_ref().is_some_and(|faired| faired.contains(sheet));
                    known.set(&forms, self.weights(&element, smooths_map));
                    let functions: SmallVec<[u32; 64]> = element.functions().map(u32::from).collect();
                    parts.add_rows(&functions, 4, |left, right| {
                        let local = Local {
                            element,
                            functions: &functions,
                            old: self.old,
                            smooths_map,
                            forms: &known,
                            left,
                            right,
                        };
                        space.instructions.dispatch(local);
                    })?;
                }
                Ok(())
            },
        )?;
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
        let mesh = element.space.mesh();
        let address = element.address();
        let h = element.size_in_quad();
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
}

/// A symmetric form on the 16 Bézier points of a bicubic, by rows.
#[derive(Clone, Copy, Default)]
struct Form([[Block; 4]; 16]);

impl Form {
    /// ∫ (∂x)² for the value, u, v, uu, uv and vv.
    fn of_derivatives() -> Result<[Self; 6]> {
        let rule = Rule::gauss(GAUSS)?;
        let mut forms = [Self::default(); 6];
        for (basis, &weights) in rule.basis.iter().zip(bytemuck::cast_slice(rule.weights())) {
            for (form, polynomials) in forms.iter_mut().zip(basis) {
                for (i, j) in (0..256).map(|k| (k / 16, k % 16)) {
                    form.0[i][j / BLOCK].0[j % BLOCK] +=
                        (polynomials[i] * polynomials[j] * Block(weights)).sum();
                }
            }
        }
        Ok(forms)
    }

    fn weighted(forms: &[Self], weights: &[f64]) -> Self {
        let mut sum = Self::default();
        for (form, &weight) in forms.iter().zip(weights).filter(|(_, &weight)| weight > 0.0) {
            for (sum, block) in sum.0.as_flattened_mut().iter_mut().zip(form.0.as_flattened()) {
                *sum = *sum + block.times(weight);
            }
        }
        sum
    }
}

/// The energy of an element with some weights, which the next one mostly shares.
#[derive(Default)]
struct Forms {
    weights: [f64; 6],
    /// The terms that hold the change, those that bend, and all.
    holding: Form,
    bending: Form,
    whole: Form,
}

impl Forms {
    fn set(&mut self, forms: &[Form; 6], weights: [f64; 6]) {
        let weights = weights.map(|weight| weight.max(0.0));
        if weights != self.weights {
            let [holding, bending] =
                [0..3, 3..6].map(|some| Form::weighted(&forms[some.clone()], &weights[some]));
            *self = Self { weights, holding, bending, whole: Form::weighted(&[holding, bending], &[1.0; 2]) };
        }
    }
}

/// Writes an element's rows for `Parts::add_rows`. On the right are Bézier points,
/// and on the left a form's products with them.
struct Local<'a> {
    element: Element<'a>,
    functions: &'a [u32],
    old: &'a [f64],
    smooths_map: bool,
    forms: &'a Forms,
    left: &'a mut [Block],
    right: &'a mut [Block],
}

impl WithSimd for Local<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { element, functions, old, smooths_map, forms, left, right } = self;
        let space = element.space;
        let dim = element.space.dim();
        let [left, right] = [left, right].map(bytemuck::cast_slice_mut::<_, [Block; 4]>);
        let (left, loads) = left.split_at_mut(right.len());
        let mut changes = vec![0.0; dim * functions.len()];
        let members = element.members().zip(functions).enumerate();
        for (((a, ((label, row), &f)), left), right) in members.zip(left).zip(&mut *right) {
            let row = &space.rows()[row.index()].0;
            let point = space.control_vector(label);
            (*left, *right) = (combination(simd, row, &forms.whole.0, 0), bytemuck::cast(*row));
            (0..dim).for_each(|d| changes[functions.len() * d + a] = point[d] - old[dim * f as usize + d]);
        }
        let mut buffer = Vec::new();
        let coordinates = changes.chunks_exact(functions.len()).zip(element.offsets(1.0, &mut buffer));
        for (load, (changes, offsets)) in loads.iter_mut().zip(coordinates) {
            let change: [f64; 16] = bytemuck::cast(combination::<S, 4>(simd, changes, right, 0));
            let map: [f64; 16] = bytemuck::cast(combination::<S, 4>(simd, offsets, right, 0));
            let held: [Block; 4] = combination(simd, &change, &forms.holding.0, 0);
            let bent: [Block; 4] =
                combination(simd, if smooths_map { &map } else { &change }, &forms.bending.0, 0);
            (0..4).for_each(|k| load[k] = Block::ZERO - held[k] - bent[k]);
        }
    }
}
