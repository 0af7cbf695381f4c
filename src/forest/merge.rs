//! Undoes splits, as far as the closure rules allow.
//!
//! A face is first *lifted*: it counts as a leaf, while its children stay linked. The rules then run
//! as they do when refining, and put back what they demand. Only the rest loses its children.

use rustc_hash::FxHashMap;

use super::closure::Agenda;
use super::{Changes, FaceIs, Forest, HalfEdge, NodeId, VertexIs, VertexRef};
use crate::bits::Bits;
use crate::error::Result;
use crate::memory;

/// A bound on the lists for lifting a face and putting it back.
const BYTES_PER_LIFT: usize = 256;

impl Forest {
    /// Takes distinct nodes whose children are leaves out of the refined set, and closes what remains.
    ///
    /// `afford` sees the nodes that the rules let merge. If it refuses, the forest is left as it was.
    pub fn coarsen(
        &mut self,
        nodes: &[NodeId],
        grading: u32,
        afford: impl FnOnce(&Self, &[NodeId]) -> Result<()>,
    ) -> Result<Changes> {
        memory::ensure(nodes.len(), BYTES_PER_LIFT, "coarsening")?;
        let mut changes = self.no_changes();
        let mut lifted: FxHashMap<_, _> = nodes.iter().map(|&node| (node, self.lift(node))).collect();
        let mut agenda = Agenda::default();
        nodes.iter().for_each(|&node| self.find_demands(node, grading, &mut agenda));
        let mut unwitnessed = nodes.to_vec();
        loop {
            while let Some(node) = agenda.pop() {
                if let Some(first_child) = lifted.remove(&node) {
                    self.put_back(node, first_child, &mut changes);
                    self.close_around(node, grading, &mut agenda);
                    unwitnessed.push(node);
                }
            }
            self.close_witnesses(unwitnessed.drain(..), &mut changes.suspects, &mut agenda);
            if agenda.is_empty() {
                break;
            }
        }
        let merging: Vec<_> = nodes.iter().copied().filter(|node| lifted.contains_key(node)).collect();
        if let Err(error) = afford(self, &merging) {
            merging.iter().for_each(|node| self.put_back(*node, lifted[node], &mut changes));
            return Err(error);
        }
        let children =
            |node: &NodeId| lifted.get(node).map(|first| (*node, [0, 1, 2, 3].map(|c| first.sibling(c))));
        changes.merged = nodes.iter().filter_map(children).collect();
        self.list_around_merged(&mut changes);
        changes.merged.iter().for_each(|&(node, children)| self.unlink(node, children));
        self.unlist(&changes);
        Ok(changes)
    }

    /// Undoes a round of splitting that nothing else has seen.
    pub fn rewind(&mut self, changes: &Changes) {
        self.unlist(changes);
        for &node in changes.split.iter().rev() {
            let children = self[node].children();
            self.lift(node);
            self.unlink(node, children);
            for vertex in self[node].vertices {
                if self[vertex].finer.index() >= changes.old_vertices {
                    self.vertices[vertex.index()].finer = VertexRef::NONE;
                }
            }
        }
        self.gone_nodes -= 4 * changes.split.len();
        self.families.truncate(self.families.len() - changes.split.len());
        self.nodes.truncate(changes.old_nodes);
        self.vertices.truncate(changes.old_vertices);
        self.families.shrink_to_fit();
        self.nodes.shrink_to_fit();
        self.vertices.shrink_to_fit();
    }

    /// Returns the first child.
    fn lift(&mut self, node: NodeId) -> NodeId {
        for vertex in self[node].vertices {
            self.vertices[vertex.index()].unrefined += 1;
            if self[vertex].unrefined == 1 {
                self.refresh_ring(vertex);
            }
        }
        std::mem::replace(&mut self.nodes[node.index()].first_child, NodeId::NONE)
    }

    fn put_back(&mut self, node: NodeId, first_child: NodeId, changes: &mut Changes) {
        self.nodes[node.index()].first_child = first_child;
        for vertex in self[node].vertices {
            self.vertices[vertex.index()].unrefined -= 1;
            if self[vertex].is_done() {
                self.refresh_ring(vertex);
                changes
                    .suspects
                    .extend(self.ring(vertex).flat_map(|at| self[self.below(at).node()].vertices));
            }
        }
    }

    /// Sets the flags that follow from whether a vertex is done.
    fn refresh_ring(&mut self, vertex: VertexRef) {
        let done = self[vertex].is_done();
        let mut at = self[vertex].first;
        for _ in 0..self[vertex].valence {
            let node = self[at.node()];
            let buried = !node.is(FaceIs::ENRICHED) && node.vertices.iter().all(|&v| self[v].is_done());
            self.nodes[at.node().index()].flags.set(FaceIs::BURIED, buried);
            if node.is_refined() {
                self.nodes[node.child(at.index()).index()].flags.set(FaceIs::SURROUNDED, done);
            }
            at = self.across(at.turn(3));
        }
    }

    /// Applies the ring and grading rules of the refined faces that could demand a lifted one.
    fn find_demands(&self, lifted: NodeId, grading: u32, agenda: &mut Agenda) {
        for c in 0..4 {
            let vertex = &self[self[lifted].vertices[c]];
            if vertex.is(VertexIs::EXTRAORDINARY) && vertex.unrefined < vertex.valence {
                agenda.push(self, lifted);
            }
            let Some(depth) = grading.checked_sub(2) else { continue };
            self.for_each_in_two_rings(lifted.at(c), |centre| {
                if self[centre.node()].is_refined() && self.is_refined_at(self.below(centre).node(), depth) {
                    agenda.push(self, lifted);
                }
            });
        }
    }

    /// Whether a node has a refined descendant this many levels down.
    fn is_refined_at(&self, node: NodeId, depth: u32) -> bool {
        self[node].is_refined()
            && (depth == 0
                || self[node].children().into_iter().any(|child| self.is_refined_at(child, depth - 1)))
    }

    /// Lists what the merged faces can affect, while all rings are still whole.
    fn list_around_merged(&mut self, changes: &mut Changes) {
        let mut passed = Bits::new(self.vertices.len());
        let mut near = Bits::new(self.nodes.len());
        let mut faces = Vec::new();
        for k in 0..changes.merged.len() {
            let (node, children) = changes.merged[k];
            faces.extend(children.into_iter().chain([node]));
            for at in (0..4).map(|c| node.at(c)).filter(|&at| passed.insert(self.vertex_at(at).index())) {
                self.for_each_at_point(at, |beside| {
                    faces.push(beside.node());
                    if self[beside.node()].is_refined() {
                        faces.push(self.below(beside).node());
                    }
                });
                self.for_each_in_two_rings(at, |face| {
                    if self[face.node()].is_refined() && near.insert(face.node().index()) {
                        changes.near_merged.push(face.node());
                    }
                });
            }
            for face in faces.drain(..) {
                self[face].vertices.into_iter().for_each(|vertex| self.list(vertex, changes));
            }
        }
    }

    /// Removes the children of a lifted node.
    fn unlink(&mut self, node: NodeId, children: [NodeId; 4]) {
        for child in children {
            let record = self[child];
            for twin in
                record.across.into_iter().filter(|twin| twin.exists() && !children.contains(&twin.node()))
            {
                self.nodes[twin.node().index()].across[twin.index()] = HalfEdge::ABSENT;
            }
            record.vertices.iter().for_each(|v| self.vertices[v.index()].flags -= VertexIs::FULL);
            self.nodes[child.index()].flags |= FaceIs::GONE;
            self.elements -= record.pieces();
        }
        self.elements += self[node].pieces();
        self.gone_nodes += 4;
    }
}
