//! Turns what a caller marks into faces to split or to merge.

use super::{Basis, Home, Label};
use crate::bits::Bits;
use crate::error::{check_id, Result};
use crate::forest::{FaceIs, HalfEdge, NodeId, VertexRef};
use crate::ids::ElementId;
use crate::memory;

/// Distinct leaves.
pub(crate) struct Marks<'a> {
    basis: &'a Basis,
    seen: Bits,
    leaves: Vec<NodeId>,
}

impl Marks<'_> {
    #[inline]
    fn add(&mut self, node: NodeId) -> Result<()> {
        if !self.basis.forest[node].is_refined() && self.seen.insert(node.index()) {
            memory::grow(&mut self.leaves, 1, "the refinement")?;
            self.leaves.push(node);
        }
        Ok(())
    }

    /// The face of an element.
    #[inline]
    pub fn element(&mut self, element: ElementId) -> Result<()> {
        self.add(self.basis.leaf(element)?)
    }

    /// Every face at a corner of an element's face that is no finer than that one, in all sheets.
    pub fn ring(&mut self, element: ElementId, corner: u8) -> Result<()> {
        let at = self.basis.leaf(element)?.at(check_id("corner", corner.into(), 4)?);
        self.basis.forest.faces_at(at).into_iter().try_for_each(|at| self.add(at.node()))
    }

    /// The leaves at a point of the mesh, in all sheets.
    pub fn point(&mut self, point: u32) -> Result<()> {
        let Basis { forest, .. } = self.basis;
        forest
            .base
            .corners_at(point)
            .try_for_each(|at| self.add(forest.down_to(HalfEdge(at), u8::MAX).node()))
    }

    /// A function's support on its own level.
    pub fn support(&mut self, label: Label) -> Result<()> {
        let basis = self.basis;
        let mut result = Ok(());
        basis.for_each_reached(label, |vertex| {
            if result.is_ok() {
                result = basis.forest.ring(vertex).try_for_each(|at| self.add(at.node()));
            }
        });
        result
    }

    pub fn into_leaves(self) -> Vec<NodeId> {
        self.leaves
    }
}

impl Basis {
    pub fn marks(&self) -> Result<Marks<'_>> {
        memory::ensure(self.forest.node_count() / 8, 1, "the refinement")?;
        Ok(Marks { basis: self, seen: Bits::new(self.forest.node_count()), leaves: Vec::new() })
    }

    #[inline]
    fn leaf(&self, id: ElementId) -> Result<NodeId> {
        Ok(self.elements.piece(check_id("element", id.0, self.element_count())?).node())
    }

    /// The vertices, in all sheets, whose rings make up a function's support, but for the rings of
    /// extraordinary vertices that are refined with those. Some come more than once.
    pub(super) fn for_each_reached(&self, label: Label, mut visit: impl FnMut(VertexRef)) {
        let Home { at, place, enriched } = self.home(label);
        let mut in_sheet = |(at, place)| match enriched {
            true => visit(self.forest.vertex_at(at)),
            false => self.forest.for_each_reached(self.forest.vertex_at(at), place, &mut visit),
        };
        in_sheet((at, place));
        self.forest.for_each_sharer(at, place, |sharer| sharer.into_iter().for_each(&mut in_sheet));
    }

    /// How many nodes have children whose elements are all given, and those of them that are not pinned.
    pub fn mergeable(&self, elements: &[ElementId]) -> Result<(usize, Vec<NodeId>)> {
        memory::ensure(1, 2 * elements.len() + self.forest.node_count() / 4, "coarsening")?;
        let mut given = Bits::new(self.element_count());
        for &id in elements {
            given.insert(check_id("element", id.0, self.element_count())?);
        }
        let is_given = |child: NodeId| {
            !self.forest[child].is_refined() && self.elements_of(child).all(|e| given.contains(e as usize))
        };
        let mut seen = Bits::new(self.forest.node_count());
        let parents =
            elements.iter().filter_map(|id| self.forest.parent(self.elements.piece(id.index()).node()));
        let mut nodes: Vec<_> = parents
            .map(HalfEdge::node)
            .filter(|&parent| {
                seen.insert(parent.index()) && self.forest[parent].children().into_iter().all(is_given)
            })
            .collect();
        let marked = nodes.len();
        nodes.retain(|&node| !self.forest[node].is(FaceIs::PINNED));
        Ok((marked, nodes))
    }
}
