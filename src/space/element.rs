//! One element: its address and its extraction operator.

use super::Space;
use crate::basis::{Address, ElementKind, Label, Neighbour, Operator, RowId};
use crate::error::{check_id, Result};
use crate::ids::{ElementId, FunctionId};

/// One polynomial piece of a [`Space`], with parameters (u, v) in [0, 1]².
#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub(crate) space: &'a Space,
    id: ElementId,
    operator: Operator<'a>,
}

impl Space {
    #[inline(always)]
    pub(crate) fn element_at(&self, index: usize) -> Element<'_> {
        Element { space: self, id: ElementId(index as u32), operator: self.basis.operator(index) }
    }
}

impl<'a> Element<'a> {
    /// The element's number.
    #[inline]
    pub fn id(&self) -> ElementId {
        self.id
    }

    /// Where the element lies in the mesh.
    #[inline]
    pub fn address(&self) -> Address {
        self.operator.address()
    }

    /// The side of the element in the parameters of its quad.
    pub(crate) fn size_in_quad(&self) -> f64 {
        0.5f64.powi(self.address().depth as i32)
    }

    /// A point of the element in the parameters of its quad.
    pub(crate) fn in_quad(&self, [u, v]: [f64; 2]) -> [f64; 2] {
        let address = self.address();
        [(address.i, u), (address.j, v)].map(|(k, t)| (f64::from(k) + t) * self.size_in_quad())
    }

    /// What sort of face the element lies on.
    pub fn kind(&self) -> ElementKind {
        self.operator.kind()
    }

    /// The sheet that the element lies in: see [`Space::sheet_count`].
    pub fn sheet(&self) -> Result<u32> {
        Ok(self.space.basis.base().sheets()?.1[self.root() as usize])
    }

    pub(crate) fn root(&self) -> u32 {
        self.operator.root()
    }

    /// The (u, v) of the element's extraordinary vertex, if it has one. The Jacobian is zero there.
    #[inline]
    pub fn extraordinary_corner(&self) -> Option<[f64; 2]> {
        self.operator.extraordinary_corner()
    }

    /// The elements across a side, in order along it: none on the boundary or a crease, several if they are finer.
    pub fn neighbours(&self, side: u8) -> Result<Vec<Neighbour>> {
        Ok(self.space.basis.neighbours(self.id, check_id("side", side.into(), 4)?))
    }

    /// The elements of all other sheets along a side that lies on a crease: sheet after sheet, and
    /// each in order along the side. Any other side has none.
    pub fn mates(&self, side: u8) -> Result<Vec<Neighbour>> {
        Ok(self.space.basis.mates(self.id, check_id("side", side.into(), 4)?))
    }

    /// The number of functions that act on the element.
    #[inline]
    pub fn function_count(&self) -> usize {
        self.operator.len()
    }

    /// The functions that act on the element, ascending.
    #[inline]
    pub fn functions(&self) -> impl Iterator<Item = FunctionId> + 'a {
        let basis = &self.space.basis;
        self.members().map(move |(label, _)| FunctionId(basis.number(label)))
    }

    /// The Bézier extraction operator: each function, ascending, with its coefficients on the
    /// Bernstein polynomials `b_i(u) b_j(v)` at `i + 4j`. No row is zero.
    #[inline]
    pub fn operator(&self) -> impl Iterator<Item = (FunctionId, &'a [f64; 16])> + 'a {
        let basis = &self.space.basis;
        let rows = self.space.rows();
        self.members().map(move |(label, row)| (FunctionId(basis.number(label)), &rows[row.index()].0))
    }

    /// The Bézier points of one component of a field, whose coefficients are
    /// `field[components * function + component]`.
    pub fn bezier(&self, field: &[f64], components: usize, component: usize) -> Result<[f64; 16]> {
        check_id("component", component.min(i32::MAX as usize) as u32, components)?;
        self.space.check_field_length(components, field)?;
        Ok(self.combine(|function| field[components * function.index() + component]))
    }

    /// The Bézier points of the spline with these coefficients.
    #[inline]
    pub(crate) fn combine(&self, coefficient: impl Fn(FunctionId) -> f64) -> [f64; 16] {
        let mut points = [0.0; 16];
        for (function, row) in self.operator() {
            let weight = coefficient(function);
            points.iter_mut().zip(row).for_each(|(point, entry)| *point += weight * entry);
        }
        points
    }

    /// See [`Operator::members`].
    #[inline(always)]
    pub(crate) fn members(&self) -> impl DoubleEndedIterator<Item = (Label, RowId)> + 'a {
        self.operator.members()
    }

    /// See [`Operator::for_each_batch`].
    #[inline(always)]
    pub(crate) fn for_each_batch(&self, functions: &mut [i32], visit: impl FnMut(usize, &[(Label, RowId)])) {
        self.operator.for_each_batch(functions, visit);
    }

    /// Copies the functions and their rows to whichever arrays are not empty.
    #[inline]
    pub(crate) fn extract(&self, functions: &mut [i32], coefficients: &mut [f64]) {
        self.operator.extract(self.space.instructions, functions, coefficients);
    }
}

impl std::fmt::Debug for Element<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Element").field(&self.id.0).field(&self.address()).finish()
    }
}
