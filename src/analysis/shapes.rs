//! Functions and their derivatives in space, at the points of a rule.

// Index loops over a const dimension unroll, where closures would not be inlined.
#![allow(clippy::needless_range_loop)]

use pulp::{Simd, WithSimd};
use smallvec::SmallVec;

use super::pullback::Pullback;
use super::values::{check_room, Tabulated};
use super::{Order, Rule};
use crate::basis::Label;
use crate::error::{refuse, Error, ErrorKind, Result, Shown};
use crate::simd::{apart, Block, Lanes, BLOCK};
use crate::space::Element;

impl Element<'_> {
    /// The element's functions and their derivatives in space, at the points of a rule.
    ///
    /// Derivative k of function a at point q is `shapes[(a * order.count(dim) + k) * points + q]`.
    /// On a surface they are the tangential gradient and the covariant Hessian. `positions` gets
    /// the points as `[dim * q + d]`, and `weights` the rule's weights times the area element, or
    /// for a rule on a side the line element. Any of the three may be empty, and is then left out.
    pub fn shapes(
        &self,
        rule: &Rule,
        order: Order,
        shapes: &mut [f64],
        positions: &mut [f64],
        weights: &mut [f64],
    ) -> Result<()> {
        self.functions_and_shapes(&mut [], rule, order, [shapes, positions, weights])
    }

    /// As [`Self::shapes`], with the functions too.
    #[inline]
    pub(crate) fn functions_and_shapes(
        &self,
        functions: &mut [i32],
        rule: &Rule,
        order: Order,
        [shapes, positions, weights]: [&mut [f64]; 3],
    ) -> Result<()> {
        let points = rule.points().len();
        let dim = self.space.dim();
        let check = |name, length, needed| check_room(name, length, if length == 0 { 0 } else { needed });
        check("shapes", shapes.len(), self.function_count() * order.count(dim) * points)?;
        check("positions", positions.len(), dim * points)?;
        check("weights", weights.len(), points)?;
        if order > Order::Value && self.extraordinary_corner().is_some() {
            rule.points().iter().enumerate().try_for_each(|(q, &point)| self.check_regular(q, point))?;
        }
        // The weights need tangents, also when the functions need no derivatives.
        let table = &self.tabulated(rule, order.max(Order::Gradient))?;
        // The list of the geometry at the points doubles as it grows.
        crate::memory::ensure(points, 2 * size_of::<[[f64; 6]; 3]>(), "the shape functions")?;
        self.space.instructions.dispatch(Shapes {
            element: self,
            table,
            rule,
            order,
            functions,
            shapes,
            positions,
            weights,
        })
    }

    /// Refuses the one point of an element at which derivatives in space are not defined.
    #[inline]
    pub(super) fn check_regular(&self, q: usize, point: [f64; 2]) -> Result<()> {
        if point[0].min(1.0 - point[0]) == 0.0 && self.extraordinary_corner() == Some(point) {
            refuse!(
                SingularPoint,
                "point {} is the extraordinary vertex of element {}, where the Jacobian is zero",
                Shown(q),
                Shown(self.id().0)
            );
        }
        Ok(())
    }

    #[cold]
    pub(super) fn degenerate(&self, q: usize) -> Error {
        Error::new(
            ErrorKind::Degenerate,
            format!(
                "the Jacobian of element {} is zero or out of range at point {}",
                Shown(self.id().0),
                Shown(q)
            ),
        )
    }
}

struct Shapes<'a> {
    element: &'a Element<'a>,
    table: &'a Tabulated<'a>,
    rule: &'a Rule,
    order: Order,
    functions: &'a mut [i32],
    shapes: &'a mut [f64],
    positions: &'a mut [f64],
    weights: &'a mut [f64],
}

/// One function of the element.
struct Term<'a, const DIM: usize> {
    label: Label,
    blocks: &'a [Block],
    /// Its control point, from the element's origin.
    offset: [f64; DIM],
}

impl WithSimd for Shapes<'_> {
    type Output = Result<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Result<()> {
        match (self.element.space.dim(), self.order) {
            (2, Order::Value) => self.run::<S, 2, 3, 1>(simd),
            (2, Order::Gradient) => self.run::<S, 2, 3, 3>(simd),
            (2, Order::Hessian) => self.run::<S, 2, 6, 6>(simd),
            (_, Order::Value) => self.run::<S, 3, 3, 1>(simd),
            (_, Order::Gradient) => self.run::<S, 3, 3, 4>(simd),
            (_, Order::Hessian) => self.run::<S, 3, 6, 10>(simd),
        }
    }
}

/// The `IN` derivatives in some blocks, at the points from `q`.
#[inline(always)]
fn load<S: Simd, const IN: usize>(simd: S, blocks: &[Block], q: usize) -> [Lanes<S>; IN] {
    let mut derivatives = [Lanes::splat(simd, 0.0); IN];
    for (derivative, block) in derivatives.iter_mut().zip(&blocks[IN * (q / BLOCK)..][..IN]) {
        *derivative = block.load(simd, q % BLOCK);
    }
    derivatives
}

impl Shapes<'_> {
    /// There are `IN` derivatives in u and v, and `OUT` in space.
    #[inline(always)]
    fn run<S: Simd, const DIM: usize, const IN: usize, const OUT: usize>(self, simd: S) -> Result<()> {
        let space = self.element.space;
        let rule = self.rule;
        let step = Lanes::<S>::COUNT;
        let points = rule.points().len();
        let mut terms = SmallVec::<[Term<DIM>; 64]>::new();
        let local = self.element.local_points::<DIM>();
        self.element.for_each_batch(
            &mut [],
            #[inline(always)]
            |done, batch| {
                for (a, &(label, row)) in (done..).zip(batch) {
                    let blocks = self.table.function(a, row, IN * rule.blocks());
                    terms.push(Term { label, blocks, offset: local.offset(label) });
                }
            },
        );
        let terms = &terms[..];
        let origin = local.origin;

        // All that can fail comes before the first output is written.
        let mut geometry = SmallVec::<[[[Lanes<S>; IN]; DIM]; 16]>::new();
        for q in (0..points).step_by(step) {
            let x = apart(
                simd,
                #[inline(always)]
                move || sum::<S, DIM, IN>(simd, terms, q),
            );
            let determinant = Pullback::new(simd, &x).determinant;
            if let Some(lane) = (0..step).find(|&lane| OUT > 1 && !determinant.get(lane).is_normal()) {
                return Err(self.element.degenerate(q + lane));
            }
            geometry.push(x);
        }

        terms.iter().zip(self.functions).for_each(|(term, out)| *out = space.basis.number(term.label) as i32);
        for (x, q) in geometry.iter().zip((0..points).step_by(step)) {
            let map = Pullback::new(simd, x);
            let lanes = step.min(points - q);
            if let Some(positions) = self.positions.get_mut(DIM * q..DIM * (q + lanes)) {
                for (lane, position) in (0..step).zip(positions.chunks_exact_mut(DIM)) {
                    (0..DIM).for_each(|d| position[d] = origin[d] + x[d][0].get(lane));
                }
            }
            if let Some(weights) = self.weights.get_mut(q..q + lanes) {
                let mut measure = map.determinant;
                if let Some(side) = rule.side() {
                    measure = Lanes::splat(simd, 0.0);
                    for d in 0..DIM {
                        let along = x[d][1 + usize::from(side % 2)];
                        measure = measure.plus(along, along);
                    }
                }
                let squared = DIM == 3 || rule.side().is_some();
                for ((lane, out), weight) in (0..step).zip(weights).zip(&rule.weights()[q..]) {
                    *out = weight * if squared { measure.get(lane).sqrt() } else { measure.get(lane).abs() };
                }
            }
            // With constants for the usual cases, the inner loop loses its checks.
            match points {
                16 => write::<S, DIM, IN, OUT>(simd, terms, &map, (16, q & (16 - step), step), self.shapes),
                _ if lanes == step => {
                    write::<S, DIM, IN, OUT>(simd, terms, &map, (points, q, step), self.shapes)
                }
                _ => write::<S, DIM, IN, OUT>(simd, terms, &map, (points, q, lanes), self.shapes),
            }
        }
        Ok(())
    }
}

/// The geometry and its derivatives at the points from `q`.
#[inline(always)]
fn sum<S: Simd, const DIM: usize, const IN: usize>(
    simd: S,
    terms: &[Term<DIM>],
    q: usize,
) -> [[Lanes<S>; IN]; DIM] {
    let mut x = [[Lanes::splat(simd, 0.0); IN]; DIM];
    for term in terms {
        let n = load::<S, IN>(simd, term.blocks, q);
        for k in 0..IN {
            for d in 0..DIM {
                x[d][k] = x[d][k].plus(Lanes::splat(simd, term.offset[d]), n[k]);
            }
        }
    }
    x
}

/// Writes every function at `lanes` of the `points`, from `q` on.
#[inline(always)]
fn write<S: Simd, const DIM: usize, const IN: usize, const OUT: usize>(
    simd: S,
    terms: &[Term<DIM>],
    map: &Pullback<S, DIM>,
    (points, q, lanes): (usize, usize, usize),
    out: &mut [f64],
) {
    for (term, out) in terms.iter().zip(out.chunks_exact_mut(OUT * points)) {
        let results = map.apply::<IN, OUT>(&load(simd, term.blocks, q));
        for k in 0..OUT {
            results[k].store_some(&mut out[k * points + q..][..lanes]);
        }
    }
}
