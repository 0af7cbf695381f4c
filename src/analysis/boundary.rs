//! The elements, sides and functions of tags, of the boundary and of creases.

use crate::error::Result;
use crate::ids::{ElementId, FunctionId, TagId};
use crate::level::from_corner;
use crate::memory;
use crate::space::{Element, Space};

/// An element's side on a crease.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct CreaseSide {
    /// The element.
    pub element: ElementId,
    /// Its side.
    pub side: u8,
    /// The library added the crease, to carry one that ends on to the next. The structure is smooth there.
    pub run_on: bool,
}

/// What counts as acting on a boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trace {
    /// A nonzero value. Zeroing these functions gives a Dirichlet or simply supported edge.
    Value = 0,
    /// A nonzero value or normal slope. Zeroing these functions clamps the edge.
    ValueOrSlope = 1,
}

/// The index of the Bézier point `along` steps down a side and `depth` steps into the element.
pub(crate) fn beside(side: u8, along: usize, depth: usize) -> usize {
    let (i, j) = from_corner(side.into(), along, depth, 3);
    i + 4 * j
}

impl<'a> Element<'a> {
    /// The functions that act on a side, ascending.
    pub(crate) fn functions_beside(&self, side: u8, trace: Trace) -> impl Iterator<Item = FunctionId> + 'a {
        let acts = move |row: &[f64; 16]| {
            (0..4 * (trace as usize + 1)).any(|k| row[beside(side, k % 4, k / 4)] != 0.0)
        };
        self.operator().filter(move |(_, row)| acts(row)).map(|(function, _)| function)
    }
}

impl Space {
    /// The elements on a tag's faces, ascending.
    pub fn tag_elements(&self, tag: TagId) -> Result<Vec<ElementId>> {
        let roots = self.mesh().tag(tag)?.faces().iter().filter_map(|&face| self.basis.base().root(face));
        let ranges = roots.map(|root| self.basis.elements_in(root));
        let mut elements = Vec::new();
        memory::grow(&mut elements, ranges.clone().map(|range| range.len()).sum(), "the elements of a tag")?;
        elements.extend(ranges.flatten().map(ElementId));
        Ok(elements)
    }

    /// The element sides on a tag's boundary edges, or with `None` on the whole boundary, ascending.
    /// Creases are no boundary.
    pub fn boundary_sides(&self, tag: Option<TagId>) -> Result<Vec<(ElementId, u8)>> {
        let base = self.basis.base();
        match tag {
            Some(tag) => self
                .sides_on(self.mesh().tag(tag)?.edges().iter().filter_map(|&edge| base.boundary_side(edge))),
            None => self.sides_on(base.rim().filter(|&(_, crease)| !crease).map(|(side, _)| side)),
        }
    }

    /// The element sides along a tag's inner edges, ascending. They lie on one side of each edge, so
    /// a sum over them counts each stretch of a line once.
    pub fn line_sides(&self, tag: TagId) -> Result<Vec<(ElementId, u8)>> {
        self.sides_on(
            self.mesh().tag(tag)?.inner_edges().iter().filter_map(|&edge| self.basis.base().inner_side(edge)),
        )
    }

    /// The element sides on creases, in all sheets, ascending. [`Element::mates`](crate::Element::mates)
    /// tells what each one meets.
    pub fn crease_sides(&self) -> Result<Vec<CreaseSide>> {
        let base = self.basis.base();
        let sides = self.sides_on(base.rim().filter(|&(_, crease)| crease).map(|(side, _)| side))?;
        memory::ensure(sides.len(), size_of::<CreaseSide>(), "the sides")?;
        let root_side =
            |element: ElementId, side: u8| 4 * self.basis.operator(element.index()).root() + u32::from(side);
        Ok(sides
            .into_iter()
            .map(|(element, side)| CreaseSide {
                element,
                side,
                run_on: base.is_run_on(root_side(element, side)),
            })
            .collect())
    }

    /// The element sides along some sides of roots, ascending.
    pub(crate) fn sides_on(&self, root_sides: impl Iterator<Item = u32>) -> Result<Vec<(ElementId, u8)>> {
        let mut sides = Vec::new();
        for side in root_sides {
            let mut count = 0;
            self.basis.along_root(side, |_| count += 1);
            memory::grow(&mut sides, count, "the sides")?;
            self.basis.along_root(side, |element| sides.push((element, (side % 4) as u8)));
        }
        sides.sort_unstable();
        Ok(sides)
    }

    /// The functions that act on a tag's edges, or with `None` on the whole boundary, ascending.
    /// They are read off the truncated functions.
    pub fn boundary_functions(&self, tag: Option<TagId>, trace: Trace) -> Result<Vec<FunctionId>> {
        self.functions_on(&self.boundary_sides(tag)?, trace)
    }

    pub(crate) fn functions_on(&self, sides: &[(ElementId, u8)], trace: Trace) -> Result<Vec<FunctionId>> {
        let mut functions = Vec::new();
        for &(element, side) in sides {
            memory::grow(&mut functions, self.max_element_functions(), "the boundary functions")?;
            functions.extend(self.element_at(element.index()).functions_beside(side, trace));
        }
        functions.sort_unstable();
        functions.dedup();
        Ok(functions)
    }
}
