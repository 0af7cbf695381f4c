//! Finds the faces of other sheets at a crease, on any level.
//!
//! Only the roots know their mates. A finer side finds its own by its position along the root's.

use super::{Forest, HalfEdge, NodeId, VertexIs};
use crate::level::Place;

impl Forest {
    /// The side of a level at a position along a root's side, or that of the leaf there if it is coarser.
    pub(super) fn side_along(&self, root_side: u32, level: u8, position: u32) -> HalfEdge {
        let mut side = HalfEdge(root_side);
        for bit in (0..level).rev() {
            if !self[side.node()].is_refined() {
                break;
            }
            let half = (position >> bit & 1) as usize;
            side = self[side.node()].child(side.index() + half).at(side.index());
        }
        side
    }

    /// The other sheets' sides beside a side on the rim, or `shift` sides further along it, each with
    /// whether it runs the other way. They are of its level, or coarser leaves.
    fn mates(&self, side: HalfEdge, shift: i32) -> impl Iterator<Item = (HalfEdge, bool)> + '_ {
        let square = self.square(side.node());
        let level = self[side.node()].level;
        let root_side = NodeId(square.root).at(side.index()).0;
        let position = square.position_along(side.index(), level.into()).wrapping_add_signed(shift);
        self.base.joins.mates(root_side).map(move |mate| {
            let opposed = self.base.are_opposed(root_side, mate);
            let position = if opposed { (1 << level) - 1 - position } else { position };
            (self.side_along(mate, level, position), opposed)
        })
    }

    /// The vertex of level 0 at a corner, if there is one.
    fn root_vertex(&self, at: HalfEdge) -> Option<u32> {
        let square = self.square(at.node());
        let level = u32::from(self[at.node()].level);
        let on_both_sides =
            square.distance_to(at.index(), level) + square.position_along(at.index(), level) == 0;
        on_both_sides.then(|| self.base.quads()[square.root as usize][at.index()])
    }

    /// The faces of the other fans at a corner's point: those of its level, or coarser leaves.
    /// Each comes with its corner there, unless the point hangs on its side.
    pub(super) fn across_creases(&self, at: HalfEdge, mut visit: impl FnMut(HalfEdge)) {
        if !self[self.vertex_at(at)].is(VertexIs::SHARED) {
            return;
        }
        if let Some(vertex) = self.root_vertex(at) {
            let corners = self.base.joins.fans_at(vertex).skip(1).flat_map(|fan| self.base.ring(fan));
            return corners.for_each(|corner| visit(self.down_to(HalfEdge(corner), self[at.node()].level)));
        }
        // Within a root's side, one side of the fan starts at the point, and the one before ends there.
        let (side, starting) = if self.is_on_rim(at) { (at, 0) } else { (at.turn(3), 1) };
        self.mates(side, starting).for_each(|(mate, opposed)| visit(mate.turn(usize::from(opposed))));
        self.mates(side, starting - 1).for_each(|(mate, opposed)| visit(mate.turn(usize::from(!opposed))));
    }

    /// The other places of the function at a place of a corner, or `None` for each that its level lacks.
    pub fn for_each_sharer(
        &self,
        at: HalfEdge,
        place: Place,
        mut visit: impl FnMut(Option<(HalfEdge, Place)>),
    ) {
        if place == Place::Inner || !self[self.vertex_at(at)].is(VertexIs::SHARED) {
            return;
        }
        let level = self[at.node()].level;
        let mut offer = |at: HalfEdge, place| visit((self[at.node()].level == level).then_some((at, place)));
        if place == Place::Corner {
            let fans =
                self.root_vertex(at).into_iter().flat_map(|vertex| self.base.joins.fans_at(vertex).skip(1));
            let firsts = fans.map(|fan| HalfEdge(self.base.stars[fan as usize].first));
            return firsts.for_each(|first| offer(self.down_to(first, level), Place::Corner));
        }
        let side = if place == Place::Out { at } else { at.turn(3) };
        for (mate, opposed) in self.mates(side, 0) {
            let at_its_start = (place == Place::Out) != opposed;
            match at_its_start {
                true => offer(mate, Place::Out),
                false => offer(mate.turn(1), Place::In),
            }
        }
    }
}
