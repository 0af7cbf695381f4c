//! Works the forest's links and flags out from nothing, and compares.
//!
//! Splitting and merging keep them up step by step. Here each follows from its definition, from the
//! base and the addresses of the faces alone.

use super::{kind_of, FaceIs, Forest, HalfEdge, NodeId, Square, VertexIs, VertexRef};
use crate::error::{refuse, Result};
use crate::level::CORNERS;
use crate::memory;

impl Forest {
    /// Fails with the first link or flag that is not as it should be.
    pub fn validate(&self) -> Result<()> {
        // For each vertex: the faces at it, and how many of those are refined.
        let mut counts = memory::filled(self.vertices.len(), [0u16; 2], "the check")?;
        let mut nodes = 0;
        let mut elements = 0;
        for id in self.nodes() {
            let node = &self[id];
            for vertex in node.vertices {
                counts[vertex.index()][0] += 1;
                counts[vertex.index()][1] += u16::from(node.is_refined());
            }
            nodes += 1;
            elements += if node.is_refined() { 0 } else { node.pieces() };
        }
        if nodes + self.gone_nodes != self.nodes.len() || elements != self.elements {
            refuse!(CheckFailed, "the forest has miscounted its faces or elements");
        }
        for id in self.nodes() {
            let fault = self
                .fault_of_face(id, &counts)
                .or_else(|| (0..4).find_map(|c| self.fault_at(id.at(c), &counts)));
            if let Some(fault) = fault {
                let Square { root, i, j } = self.square(id);
                let level = self[id].level;
                refuse!(CheckFailed, "square ({i}, {j}) of level {level} in root {root} has wrong {fault}");
            }
        }
        Ok(())
    }

    /// The face with this address, if the level has it.
    fn find(&self, Square { root, i, j }: Square, level: u8) -> Option<NodeId> {
        (0..level).rev().try_fold(NodeId(root), |node, bit| {
            let offset = ((i >> bit & 1) as usize, (j >> bit & 1) as usize);
            let c = CORNERS.iter().position(|&corner| corner == offset)?;
            self[node].is_refined().then(|| self[node].child(c))
        })
    }

    fn true_twin(&self, side: HalfEdge) -> HalfEdge {
        let square = self.square(side.node());
        let level = self[side.node()].level;
        let s = side.index();
        if square.distance_to(s, level.into()) > 0 {
            let (di, dj) = [(0, -1), (1, 0), (0, 1), (-1, 0)][s];
            let beside =
                Square { i: square.i.wrapping_add_signed(di), j: square.j.wrapping_add_signed(dj), ..square };
            return self.find(beside, level).map_or(HalfEdge::ABSENT, |node| node.at(s + 2));
        }
        let root_twin = HalfEdge(self.base.twins()[square.root as usize][s]);
        if root_twin == HalfEdge::RIM {
            return root_twin;
        }
        let twin = self.side_along(root_twin.0, level, square.position_along(s + 2, level.into()));
        if self[twin.node()].level == level {
            twin
        } else {
            HalfEdge::ABSENT
        }
    }

    fn fault_of_face(&self, id: NodeId, counts: &[[u16; 2]]) -> Option<&'static str> {
        let node = &self[id];
        let square = self.square(id);
        let base = &self.base;
        let level = u32::from(node.level);
        // In squares, along whichever axis it is more.
        let distance = |c: usize| square.distance_to(c, level).max(square.position_along(c, level));
        let root_vertex = |c: usize| base.quads()[square.root as usize][c];
        let touched =
            |c: usize| base.corners_at(root_vertex(c)).any(|at| base.enriched.contains(at as usize / 4));
        let enriched = base.enriched.contains(square.root as usize)
            || (0..4).any(|c| distance(c) + 1 < 1 << level && touched(c));
        let whole = |k: usize| node.vertices.iter().all(|&v| counts[v.index()][k] == self[v].valence);

        let mut flags = node.flags & FaceIs::PINNED;
        flags.set(FaceIs::ENRICHED, enriched);
        flags.set(
            FaceIs::IRREGULAR,
            (0..4).any(|c| distance(c) == 0 && base.stars[root_vertex(c) as usize].extraordinary),
        );
        flags.set(FaceIs::SURROUNDED, whole(0));
        flags.set(FaceIs::BURIED, !enriched && whole(1));
        if self.find(square, node.level) != Some(id) {
            return Some("ancestors");
        }
        (flags != node.flags).then_some("flags")
    }

    fn fault_at(&self, at: HalfEdge, counts: &[[u16; 2]]) -> Option<&'static str> {
        let id = self.vertex_at(at);
        let twin = self.across(at);
        if twin != self.true_twin(at) || (twin.exists() && self.vertex_at(twin.turn(1)) != id) {
            return Some("links");
        }
        let vertex = &self[id];
        let [present, refined] = counts[id.index()];
        let (valence, mut flags) = self.true_kind(at);
        if vertex.valence != valence || vertex.unrefined + refined != valence {
            return Some("counts at a vertex");
        }
        if self[at.node()].is_refined() && vertex.finer != self.vertex_at(self.below(at)) {
            return Some("vertices below");
        }
        if present < valence || vertex.first != at {
            // What the absent faces are like is tested once they are there; the rest, at the first corner.
            let starts_here =
                || self.vertex_at(vertex.first) == id && !self[vertex.first.node()].is(FaceIs::GONE);
            let sound =
                vertex.is(VertexIs::FULL) == (present == valence) && (present < valence || starts_here());
            return (!sound).then_some("rings");
        }
        let is_touched = |vertex: VertexRef| self[vertex].is(VertexIs::TOUCHED);
        flags |= VertexIs::FULL;
        flags.set(VertexIs::TOUCHED, self.ring(id).any(|at| self[at.node()].is(FaceIs::ENRICHED)));
        flags.set(
            VertexIs::FRINGE,
            self.owners(id).any(|at| self[at.node()].vertices.into_iter().any(is_touched)),
        );
        (flags != vertex.flags).then_some("flags at a vertex")
    }

    /// The valence and the lasting flags of the vertex at a corner, by where it lies in its root.
    fn true_kind(&self, at: HalfEdge) -> (u16, VertexIs) {
        let square = self.square(at.node());
        let level = u32::from(self[at.node()].level);
        let root_side = |s: usize| (square.distance_to(s, level) == 0).then(|| NodeId(square.root).at(s));
        match (root_side(at.index()), root_side(at.index() + 3)) {
            (Some(corner), Some(_)) => {
                let star = self.base.stars[self.vertex_at(corner).index()];
                (star.valence, kind_of(star))
            }
            (Some(side), None) | (None, Some(side)) if self.is_on_rim(side) => {
                let shared = self.base.joins.mates(side.0).next().map(|_| VertexIs::SHARED);
                (2, VertexIs::RIM | shared.unwrap_or(VertexIs::empty()))
            }
            _ => (4, VertexIs::empty()),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::base::Base;
    use crate::workers::Workers;
    use crate::{Mesh, Options};

    #[test]
    fn each_wrong_flag_count_and_link_is_found() {
        let points = [0., 0., 1., 0., 2., 0., 1., 1., 0., 2., 0., 1., 0.7, 0.7];
        let mesh = Mesh::new(2, &points, &[[0, 1, 6, 5], [1, 2, 3, 6], [5, 6, 3, 4]]).unwrap();
        let options = Options::default();
        let mut forest =
            Forest::new(Arc::new(Base::new(&mesh, &options).unwrap()), &Workers::default()).unwrap();
        forest.refine(&[NodeId(0)], &options).unwrap();
        forest.validate().unwrap();
        let fails = |damage: &dyn Fn(&mut Forest)| {
            let mut damaged = forest.clone();
            damage(&mut damaged);
            damaged.validate().is_err()
        };
        for node in 0..forest.node_count() {
            for flag in (FaceIs::all() - FaceIs::PINNED).iter() {
                assert!(fails(&|forest| forest.nodes[node].flags ^= flag), "{flag:?}");
            }
            assert!(fails(&|forest| forest.nodes[node].across[1] = HalfEdge::ABSENT));
        }
        for vertex in 0..forest.vertex_count() {
            for flag in (VertexIs::all() - VertexIs::FULL).iter() {
                assert!(fails(&|forest| forest.vertices[vertex].flags ^= flag), "{flag:?}");
            }
            assert!(fails(&|forest| forest.vertices[vertex].unrefined += 1));
        }
    }
}
