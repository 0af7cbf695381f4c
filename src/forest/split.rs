//! Splits one face, and keeps the flags around it true.

use super::{Changes, FaceIs, Family, Forest, HalfEdge, Node, NodeId, Vertex, VertexIs, VertexRef};

/// The most vertices that one split adds.
pub(super) const NEW_VERTICES: usize = 9;

impl Forest {
    pub(super) fn split(&mut self, id: NodeId, changes: &mut Changes) {
        let parent = self[id];
        let square = self.square(id);
        let first = NodeId(self.nodes.len() as u32);
        let child = |c: usize| first.sibling(c);
        let flags = parent.vertices.map(|v| self[v].flags);
        let touched = flags.map(|flags| flags & VertexIs::TOUCHED);

        // What lies across the two halves of each side, and the fine vertices at its start and middle.
        let mut outer = [[HalfEdge::ABSENT; 2]; 4];
        let mut ends = [VertexRef::NONE; 4];
        let mut middles = [VertexRef::NONE; 4];
        for c in 0..4 {
            let coarse = self[parent.vertices[c]];
            ends[c] = coarse.finer;
            if coarse.finer == VertexRef::NONE {
                let of_one_level = VertexIs::FRINGE | VertexIs::FULL | VertexIs::LISTED;
                ends[c] = self.add_vertex(coarse.valence, coarse.flags - of_one_level);
                self.vertices[parent.vertices[c].index()].finer = ends[c];
            }
            let other = parent.across[c];
            let mut near = touched[c] | touched[(c + 1) % 4];
            if other == HalfEdge::RIM {
                near.set(
                    VertexIs::SHARED,
                    self.base.joins.mates(NodeId(square.root).at(c).0).next().is_some(),
                );
                middles[c] = self.add_vertex(2, VertexIs::RIM | near);
                outer[c] = [other; 2];
                self.complete(middles[c], child(c + 1).at(c), changes);
            } else if other.exists() && self[other.node()].is_refined() {
                let beyond = self[other.node()];
                let t = other.index();
                outer[c] = [beyond.child(t + 1).at(t), beyond.child(t).at(t)];
                self.nodes[beyond.child(t + 1).index()].across[t] = child(c).at(c);
                self.nodes[beyond.child(t).index()].across[t] = child(c + 1).at(c);
                middles[c] = self.vertex_at(outer[c][0]);
                // The ring starts in the lower root, or else above or to the right of the side.
                let root = self.square(other.node()).root;
                let ours = if root == square.root { c == 0 || c == 3 } else { square.root < root };
                self.complete(middles[c], if ours { child(c + 1).at(c) } else { outer[c][0] }, changes);
            } else {
                middles[c] = self.add_vertex(4, near);
            }
        }
        let centre = self.add_vertex(4, touched.into_iter().collect());
        self.complete(centre, child(2).at(0), changes);

        for c in 0..4 {
            let [next, opposite, back] = [(c + 1) % 4, (c + 2) % 4, (c + 3) % 4];
            let mut node = Node {
                vertices: [centre; 4],
                across: [HalfEdge::ABSENT; 4],
                first_child: NodeId::NONE,
                flags: FaceIs::empty(),
                level: parent.level + 1,
                rim: 0,
            };
            node.vertices[c] = ends[c];
            node.vertices[next] = middles[c];
            node.vertices[back] = middles[back];
            node.across[c] = outer[c][0];
            node.across[next] = child(next).at(back);
            node.across[opposite] = child(back).at(c);
            node.across[back] = outer[back][1];
            node.flags.set(FaceIs::ENRICHED, flags[c].contains(VertexIs::TOUCHED));
            node.flags.set(FaceIs::IRREGULAR, flags[c].contains(VertexIs::EXTRAORDINARY));
            self.elements += node.pieces();
            self.nodes.push(node);
        }
        if touched != [VertexIs::empty(); 4] {
            (0..4).for_each(|c| self.mark_fringe(child(c)));
        }
        self.elements -= parent.pieces();
        self.nodes[id.index()].first_child = first;
        self.families.push(Family { parent: id, square });
        self.depth = self.depth.max(parent.level + 1);
        changes.split.push(id);

        for vertex in parent.vertices {
            self.vertices[vertex.index()].unrefined -= 1;
            if self[vertex].is_done() {
                self.finish(vertex, changes);
            }
        }
    }

    #[inline]
    fn add_vertex(&mut self, valence: u16, flags: VertexIs) -> VertexRef {
        self.vertices.push(Vertex {
            first: HalfEdge::ABSENT,
            finer: VertexRef::NONE,
            valence,
            unrefined: valence,
            flags,
        });
        VertexRef(self.vertices.len() as u32 - 1)
    }

    #[inline]
    pub(super) fn list(&mut self, id: VertexRef, changes: &mut Changes) {
        let vertex = &mut self.vertices[id.index()];
        if !vertex.is(VertexIs::LISTED) {
            vertex.flags |= VertexIs::LISTED;
            changes.vertices.push(id);
        }
    }

    pub(super) fn unlist(&mut self, changes: &Changes) {
        changes.vertices.iter().for_each(|v| self.vertices[v.index()].flags -= VertexIs::LISTED);
    }

    /// The level now has the whole ring of this vertex.
    #[inline]
    fn complete(&mut self, id: VertexRef, first: HalfEdge, changes: &mut Changes) {
        let vertex = &mut self.vertices[id.index()];
        vertex.first = first;
        vertex.flags |= VertexIs::FULL;
        self.list(id, changes);
    }

    /// The whole ring of this vertex is now refined.
    fn finish(&mut self, id: VertexRef, changes: &mut Changes) {
        let vertex = self[id];
        let mut at = vertex.first;
        self.complete(vertex.finer, self.below(at), changes);
        self.list(id, changes);
        for _ in 0..vertex.valence {
            let node = self[at.node()];
            let child = &mut self.nodes[node.child(at.index()).index()];
            child.flags |= FaceIs::SURROUNDED;
            let child = *child;
            if !child.is(FaceIs::ENRICHED) {
                child.vertices.into_iter().for_each(|v| self.list(v, changes));
                if child.is_refined() && self.has_extraordinary {
                    changes.suspects.extend(child.vertices);
                }
            }
            if !node.is(FaceIs::ENRICHED) {
                let buried = node.vertices.iter().all(|&v| self[v].is_done());
                if buried {
                    self.nodes[at.node().index()].flags |= FaceIs::BURIED;
                }
                // An outer V-function is covered as soon as the rim beside it is.
                if buried || vertex.is(VertexIs::RIM) {
                    node.vertices.into_iter().for_each(|v| self.list(v, changes));
                }
            }
            at = node.across[(at.index() + 3) % 4];
        }
    }
}
