//! One element as the basis sees it: its address, its functions and their rows.

use pulp::{Arch, Simd, WithSimd};

use super::pools::NO_ROW;
use super::table::StateId;
use super::{Basis, Label, RowId};
use crate::forest::{FaceIs, HalfEdge, Square, VertexIs};
use crate::ids::FaceId;
use crate::level::{Cell, CORNERS};
use crate::simd::Lanes;

/// Where an element lies: it is square (i, j), of side 2^-depth, of a face of the mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Address {
    /// The quad of the mesh.
    pub face: FaceId,
    /// The level, plus one on an irregular face.
    pub depth: u32,
    /// The position along u.
    pub i: u32,
    /// The position along v.
    pub j: u32,
    /// How often the quad was refined to give the element's face.
    pub level: u32,
}

/// What sort of face an element lies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ElementKind {
    /// Its own level has only V-functions here.
    Regular = 0,
    /// A regular face on which its level has both V- and F-functions.
    Transition = 1,
    /// A regular face on which its level has only F-functions.
    Enriched = 2,
    /// A quarter of a face that has an extraordinary vertex.
    Irregular = 3,
}

/// How many members are sifted at a time.
const BATCH: usize = 64;

/// The extraction operator of one element.
#[derive(Clone, Copy)]
pub(crate) struct Operator<'a> {
    basis: &'a Basis,
    /// The leaf, and which quarter of it the element is if the leaf is irregular.
    piece: HalfEdge,
    state: StateId,
    count: usize,
    labels: &'a [Label],
    order: &'a [u16],
    rows: &'a [RowId],
}

impl Basis {
    #[inline(always)]
    pub fn operator(&self, element: usize) -> Operator<'_> {
        let piece = self.elements.piece(element);
        let view = self.groups.view(&self.forest, piece.node());
        Operator {
            basis: self,
            piece,
            state: view.pattern.state,
            count: view.pattern.counts[piece.index()].into(),
            rows: self.groups.rows(&view, piece.index()),
            labels: view.labels,
            order: view.order,
        }
    }

    /// The square of its root that an element is, and its depth.
    #[inline]
    pub(super) fn square_of(&self, piece: HalfEdge) -> (Square, u32) {
        let square = self.forest.square(piece.node());
        let node = &self.forest[piece.node()];
        match node.is(FaceIs::IRREGULAR) {
            true => (square.child(piece.index()), u32::from(node.level) + 1),
            false => (square, node.level.into()),
        }
    }
}

impl<'a> Operator<'a> {
    #[inline]
    pub fn address(&self) -> Address {
        let (Square { root, i, j }, depth) = self.basis.square_of(self.piece);
        let level = self.basis.forest[self.piece.node()].level.into();
        Address { face: self.basis.base().face(root), depth, i, j, level }
    }

    pub fn root(&self) -> u32 {
        self.basis.forest.square(self.piece.node()).root
    }

    pub fn kind(&self) -> ElementKind {
        let window = &self.basis.groups.table.stencil_of(self.state).window;
        match (window.cells.iter().any(|cell| cell.is_plain()), window.cells.contains(&Cell::ENRICHED)) {
            _ if self.basis.forest[self.piece.node()].is(FaceIs::IRREGULAR) => ElementKind::Irregular,
            (true, true) => ElementKind::Transition,
            (true, false) => ElementKind::Regular,
            (false, _) => ElementKind::Enriched,
        }
    }

    /// The (u, v) of the element's extraordinary vertex, if it has one.
    #[inline]
    pub fn extraordinary_corner(&self) -> Option<[f64; 2]> {
        let forest = &self.basis.forest;
        let (u, v) = CORNERS[self.piece.index()];
        let irregular = forest[self.piece.node()].is(FaceIs::IRREGULAR);
        (irregular && forest[forest.vertex_at(self.piece)].is(VertexIs::EXTRAORDINARY))
            .then_some([u as f64, v as f64])
    }

    /// The number of functions.
    #[inline]
    pub fn len(&self) -> usize {
        self.count
    }

    /// The label and the row of each function, by ascending number.
    #[inline(always)]
    pub fn members(&self) -> impl DoubleEndedIterator<Item = (Label, RowId)> + 'a {
        let Self { labels, rows, order, .. } = *self;
        order
            .iter()
            .map(move |&member| (labels[usize::from(member)], rows[usize::from(member)]))
            .filter(|&(_, row)| row != NO_ROW)
    }

    /// As [`Self::members`], a batch at a time, after writing the numbers that `functions` has room for.
    /// Sifting each batch first takes no branch that depends on the data, which makes this the faster
    /// way through a whole operator.
    #[inline(always)]
    pub fn for_each_batch(&self, functions: &mut [i32], mut visit: impl FnMut(usize, &[(Label, RowId)])) {
        let mut batch = [(Label(0), RowId(0)); BATCH];
        let mut done = 0;
        let rows = &self.rows[..self.labels.len()];
        for members in self.order.chunks(BATCH) {
            let mut count = 0;
            for member in members.iter().map(|&member| usize::from(member)) {
                batch[count] = (self.labels[member], rows[member]);
                count += usize::from(rows[member] != NO_ROW);
            }
            for (&(label, _), out) in batch[..count].iter().zip(functions.get_mut(done..).unwrap_or_default())
            {
                *out = self.basis.number(label) as i32;
            }
            visit(done, &batch[..count]);
            done += count;
        }
    }

    /// Writes the numbers of the functions.
    #[inline]
    pub fn numbers(&self, out: &mut [u32]) {
        self.for_each_batch(bytemuck::cast_slice_mut(out), |_, _| {});
    }

    /// Copies the functions and their rows to whichever arrays are not empty.
    #[inline]
    pub fn extract(&self, instructions: Arch, functions: &mut [i32], coefficients: &mut [f64]) {
        instructions.dispatch(Extract { operator: self, functions, coefficients });
    }
}

struct Extract<'a> {
    operator: &'a Operator<'a>,
    functions: &'a mut [i32],
    coefficients: &'a mut [f64],
}

impl WithSimd for Extract<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let rows = self.operator.basis.rows();
        self.operator.for_each_batch(
            self.functions,
            #[inline(always)]
            |done, batch| {
                for (&(_, row), out) in batch
                    .iter()
                    .zip(self.coefficients.get_mut(16 * done..).unwrap_or_default().chunks_exact_mut(16))
                {
                    for k in (0..16).step_by(Lanes::<S>::COUNT) {
                        Lanes::load(simd, &rows[row.index()].0[k..]).store(&mut out[k..]);
                    }
                }
            },
        );
    }
}
