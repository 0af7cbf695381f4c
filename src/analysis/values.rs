//! Functions and their derivatives in u and v, at the points of a rule.

use std::borrow::Cow;

use pulp::{Simd, WithSimd};

use super::{Order, Rule};
use crate::basis::{Row, RowId};
use crate::error::{refuse, Result};
use crate::memory;
use crate::simd::{Block, Lanes, BLOCK};
use crate::space::{Element, Space};

/// A table of all rows at a Gauss rule is not kept if it would take more bytes than this.
const TABLE_LIMIT: usize = 64 << 20;

/// Evaluates rows: for each row and block of points, every derivative.
struct Tabulate<'a, I> {
    rows: I,
    rule: &'a Rule,
    derivatives: usize,
    out: &'a mut [Block],
}

impl<'a, I: Iterator<Item = &'a [f64; 16]>> WithSimd for Tabulate<'_, I> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (row, out) in self.rows.zip(self.out.chunks_exact_mut(self.derivatives * self.rule.blocks())) {
            for (basis, out) in self.rule.basis.iter().zip(out.chunks_exact_mut(self.derivatives)) {
                for (polynomials, out) in basis.iter().zip(out) {
                    for lane in (0..BLOCK).step_by(Lanes::<S>::COUNT) {
                        // Two sums halve the chain of dependent operations.
                        let mut sums = [Lanes::splat(simd, 0.0); 2];
                        for k in 0..16 {
                            sums[k % 2] =
                                sums[k % 2].plus(Lanes::splat(simd, row[k]), polynomials[k].load(simd, lane));
                        }
                        (sums[0] + sums[1]).store(&mut out.0[lane..]);
                    }
                }
            }
        }
    }
}

impl Space {
    /// Evaluates `count` rows, or any other Bézier points.
    pub(crate) fn tabulate<'a>(
        &self,
        rows: impl Iterator<Item = &'a [f64; 16]>,
        count: usize,
        rule: &Rule,
        order: Order,
    ) -> Vec<Block> {
        let mut out = vec![Block::default(); count * order.count(2) * rule.blocks()];
        self.instructions.dispatch(Tabulate { rows, rule, derivatives: order.count(2), out: &mut out });
        out
    }

    /// Few rows serve all elements, so at a Gauss rule each is evaluated once for the whole space.
    #[inline]
    fn tabulated(&self, rule: &Rule, order: Order) -> Option<&[Block]> {
        let table = self.basis.caches.tabulated.get(rule.gauss? - 1)?[order as usize].get_or_init(|| {
            let bytes = self.rows().len() * order.count(2) * rule.blocks() * size_of::<Block>();
            let fits = bytes <= TABLE_LIMIT && memory::ensure(bytes, 1, "a table").is_ok();
            fits.then(|| {
                self.tabulate(self.rows().iter().map(|Row(row)| row), self.rows().len(), rule, order)
            })
        });
        table.as_deref()
    }
}

/// An element's functions at a rule: the space's table of all rows, or else one of just these functions.
pub(crate) struct Tabulated<'a>(Cow<'a, [Block]>);

impl Tabulated<'_> {
    /// The `stride` blocks of the element's function `a`, which has this row.
    #[inline(always)]
    pub fn function(&self, a: usize, row: RowId, stride: usize) -> &[Block] {
        let index = if matches!(self.0, Cow::Borrowed(_)) { row.index() } else { a };
        &self.0[stride * index..][..stride]
    }
}

pub(super) fn check_room(name: &str, length: usize, needed: usize) -> Result<()> {
    if length < needed {
        refuse!(BufferTooSmall, "{name} needs {needed} entries, and has {length}");
    }
    Ok(())
}

impl<'a> Element<'a> {
    #[inline(always)]
    pub(crate) fn tabulated(&self, rule: &Rule, order: Order) -> Result<Tabulated<'a>> {
        self.space
            .tabulated(rule, order)
            .map_or_else(|| self.tabulate(rule, order), |all| Ok(Tabulated(all.into())))
    }

    fn tabulate(&self, rule: &Rule, order: Order) -> Result<Tabulated<'a>> {
        memory::ensure(
            self.function_count(),
            order.count(2) * rule.blocks() * size_of::<Block>(),
            "the shape functions",
        )?;
        Ok(Tabulated(
            self.space
                .tabulate(self.operator().map(|(_, row)| row), self.function_count(), rule, order)
                .into(),
        ))
    }

    /// The element's functions and their derivatives in u and v, at the points of a rule.
    ///
    /// Derivative k of function a at point q is `values[(a * order.count(2) + k) * points + q]`.
    #[inline]
    pub fn values(&self, rule: &Rule, order: Order, values: &mut [f64]) -> Result<()> {
        check_room("values", values.len(), self.function_count() * order.count(2) * rule.points().len())?;
        self.functions_and_values(&mut [], rule, order, values)
    }

    /// As [`Self::values`], with the functions in the same pass. Either array may be empty.
    #[inline]
    pub(crate) fn functions_and_values(
        &self,
        functions: &mut [i32],
        rule: &Rule,
        order: Order,
        out: &mut [f64],
    ) -> Result<()> {
        let table = &self.tabulated(rule, order)?;
        self.space.instructions.dispatch(Values {
            element: self,
            table,
            order,
            points: rule.points().len(),
            functions,
            out,
        });
        Ok(())
    }
}

struct Values<'a> {
    element: &'a Element<'a>,
    table: &'a Tabulated<'a>,
    order: Order,
    points: usize,
    functions: &'a mut [i32],
    out: &'a mut [f64],
}

impl WithSimd for Values<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // With the usual 4 × 4 points as a constant, the loops unroll and lose their bounds checks.
        match (self.order, self.points) {
            (Order::Value, 16) => self.copy(simd, 1, 16),
            (Order::Gradient, 16) => self.copy(simd, 3, 16),
            (Order::Hessian, 16) => self.copy(simd, 6, 16),
            (order, points) => self.copy(simd, order.count(2), points),
        }
    }
}

impl Values<'_> {
    #[inline(always)]
    fn copy<S: Simd>(self, simd: S, derivatives: usize, points: usize) {
        let stride = derivatives * points.div_ceil(BLOCK);
        let length = derivatives * points;
        self.element.for_each_batch(
            self.functions,
            #[inline(always)]
            |done, batch| {
                let outputs = self.out.get_mut(done * length..).unwrap_or_default().chunks_exact_mut(length);
                for ((a, &(_, row)), out) in (done..).zip(batch).zip(outputs) {
                    let blocks = self.table.function(a, row, stride);
                    for k in 0..derivatives {
                        for group in 0..points.div_ceil(Lanes::<S>::COUNT) {
                            let q = group * Lanes::<S>::COUNT;
                            blocks[derivatives * (q / BLOCK) + k]
                                .load(simd, q % BLOCK)
                                .store_some(&mut out[k * points + q..(k + 1) * points]);
                        }
                    }
                }
            },
        );
    }
}
