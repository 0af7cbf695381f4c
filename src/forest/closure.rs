//! Refines marked faces, and then whatever the ring, witness and grading rules demand.
//! docs/construction.md, "Closure", gives the reasons for the rules.
//!
//! Every rule only adds faces, so the result is the same in any order. Coarse levels go first
//! because a rule may then count on the faces that it looks at being there.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::split::NEW_VERTICES;
use super::{Changes, FaceIs, Forest, HalfEdge, NodeId, VertexIs, VertexRef};
use crate::bits::Bits;
use crate::error::{refuse, Result};
use crate::level::Place;
use crate::memory;
use crate::options::{Options, MAX_LEVEL};

/// How many splits are provided for at a time, beyond the marked ones.
const SPLITS_AHEAD: usize = 64;
/// A bound on what the lists of a round need for one split.
const LIST_BYTES: usize = 64;

/// Faces that are to be split, by level.
#[derive(Default)]
pub(super) struct Agenda {
    levels: [VecDeque<NodeId>; 32],
    /// Bit k is set if level k has any.
    waiting: u32,
}

impl Agenda {
    pub fn push(&mut self, forest: &Forest, node: NodeId) {
        let queue = &mut self.levels[usize::from(forest[node].level)];
        if !forest[node].is_refined() && queue.back() != Some(&node) {
            queue.push_back(node);
            self.waiting |= 1 << forest[node].level;
        }
    }

    pub fn pop(&mut self) -> Option<NodeId> {
        let level = self.waiting.trailing_zeros();
        let queue = self.levels.get_mut(level as usize)?;
        if queue.len() == 1 {
            self.waiting &= !(1 << level);
        }
        queue.pop_front()
    }

    pub fn is_empty(&self) -> bool {
        self.waiting == 0
    }

    fn len(&self) -> usize {
        self.levels.iter().map(VecDeque::len).sum()
    }
}

impl Forest {
    pub(super) fn no_changes(&self) -> Changes {
        Changes {
            old_nodes: self.nodes.len(),
            old_vertices: self.vertices.len(),
            old_depth: self.depth,
            ..Changes::default()
        }
    }

    /// Splits the marked nodes and closes. Past a limit, the forest is left as it was.
    ///
    /// No rule refines deeper than a face that is already refined, so checking the depth of the
    /// marks is enough, and is the caller's task.
    pub fn refine(&mut self, marked: &[NodeId], options: &Options) -> Result<Changes> {
        let mut changes = self.no_changes();
        if let Err(error) = self.split_and_close(marked, options, &mut changes) {
            self.rewind(&changes);
            return Err(error);
        }
        self.unlist(&changes);
        Ok(changes)
    }

    fn split_and_close(&mut self, marked: &[NodeId], options: &Options, changes: &mut Changes) -> Result<()> {
        self.check_size(3 * marked.len(), options)?;
        let mut provided = marked.len() + SPLITS_AHEAD;
        self.provide(provided, provided)?;
        let mut agenda = Agenda::default();
        marked.iter().for_each(|&node| agenda.push(self, node));
        let mut witnessed = 0;
        while !agenda.is_empty() {
            while let Some(node) = agenda.pop() {
                if self[node].is_refined() {
                    continue;
                }
                if changes.split.len() == provided {
                    let more = SPLITS_AHEAD + provided / 8;
                    provided += more;
                    self.provide(more, provided + agenda.len() / 4)?;
                }
                memory::grow(&mut self.vertices, NEW_VERTICES, "the refinement")?;
                debug_assert!(u32::from(self[node].level) < MAX_LEVEL);
                self.split(node, changes);
                self.check_size(0, options)?;
                self.close_around(node, options.grading, &mut agenda);
            }
            // The witness rule looks far around, so it waits for the others and then takes all splits at once.
            let plain =
                changes.split[witnessed..].iter().copied().filter(|&node| !self[node].is(FaceIs::ENRICHED));
            self.close_witnesses(plain, &mut changes.suspects, &mut agenda);
            witnessed = changes.split.len();
        }
        Ok(())
    }

    /// Makes room for some more splits, of so many in this round.
    fn provide(&mut self, splits: usize, in_all: usize) -> Result<()> {
        memory::grow(&mut self.nodes, 4 * splits, "the refinement")?;
        memory::grow(&mut self.families, splits, "the refinement")?;
        memory::grow(&mut self.vertices, 3 * splits + splits / 16, "the refinement")?;
        memory::ensure(1, in_all * LIST_BYTES + self.vertices.capacity() / 4, "the refinement")
    }

    /// Refuses if `more` further elements would pass the limit.
    #[inline]
    pub fn check_size(&self, more: usize, options: &Options) -> Result<()> {
        if self.elements + more > options.max_elements {
            refuse!(
                SizeLimit,
                "the space would have at least {} elements, past the limit of {}",
                self.elements + more,
                options.max_elements
            );
        }
        Ok(())
    }

    /// A leaf that some rule calls to be refined. A sound forest has none.
    pub fn find_unclosed(&self, grading: u32) -> Option<NodeId> {
        let mut agenda = Agenda::default();
        let refined = || self.nodes().filter(|&node| self[node].is_refined());
        refined().for_each(|node| self.close_around(node, grading, &mut agenda));
        self.close_witnesses(refined(), &mut Vec::new(), &mut agenda);
        agenda.pop()
    }

    /// Applies the ring and grading rules of a refined face.
    #[inline]
    pub(super) fn close_around(&self, node: NodeId, grading: u32, agenda: &mut Agenda) {
        // If one face at an extraordinary vertex is refined, all of its fan are.
        for id in self[node].vertices.into_iter().filter(|_| self[node].is(FaceIs::IRREGULAR)) {
            if self[id].is(VertexIs::EXTRAORDINARY) && !self[id].is_done() {
                self.ring(id).for_each(|at| agenda.push(self, at.node()));
            }
        }
        if grading > 0 {
            self.grade(node, grading, agenda);
        }
    }

    /// Lets only `levels` successive levels act on the children of a node.
    ///
    /// On their ancestor at the coarsest of those levels, every function must lie in that level's
    /// domain, so that truncation removes all coarser ones. That holds if, one level up, two rings
    /// are refined around the point at which the ancestor lies.
    fn grade(&self, node: NodeId, levels: u32, agenda: &mut Agenda) {
        let mut ancestors = std::iter::successors(self.parent(node), |at| self.parent(at.node()));
        let Some(centre) = ancestors.nth(levels as usize - 2) else { return };
        self.for_each_at_point(centre, |near| {
            for at in (0..4).map(|c| near.turn(c)) {
                let vertex = &self[self.vertex_at(at)];
                if !vertex.is_done() || vertex.is(VertexIs::SHARED) {
                    self.for_each_at_point(at, |face| agenda.push(self, face.node()));
                }
            }
        });
    }

    /// If every witness of a V-function is refined, its whole support is.
    ///
    /// Looks at the functions whose support may hold one of the `faces`, and at the `suspects`.
    pub(super) fn close_witnesses(
        &self,
        faces: impl Iterator<Item = NodeId>,
        suspects: &mut Vec<VertexRef>,
        agenda: &mut Agenda,
    ) {
        if !self.has_extraordinary {
            return;
        }
        let mut passed = Bits::new(self.vertices.len());
        let mut tried = Bits::new(self.vertices.len());
        let mut try_vertex = |id: VertexRef| {
            let vertex = &self[id];
            // The enriched faces under a shared function may lie in another sheet.
            if vertex.is(VertexIs::FRINGE | VertexIs::SHARED)
                && tried.insert(id.index())
                && self.has_refined_owners(id)
            {
                let open = || self.owners(id).any(|at| !self[at.node()].is(FaceIs::BURIED));
                if vertex.is(VertexIs::SHARED) || open() {
                    self.v_places(id).iter().for_each(|&place| self.close_support(id, place, agenda));
                }
            }
        };
        suspects.drain(..).for_each(&mut try_vertex);
        for vertex in faces.flat_map(|node| self[node].vertices) {
            if self[vertex].is(VertexIs::FULL) && passed.insert(vertex.index()) {
                let refined =
                    self.owners(vertex).map(|at| &self[at.node()]).filter(|owner| owner.is_refined());
                refined.flat_map(|owner| owner.vertices).for_each(&mut try_vertex);
            }
        }
    }

    /// Whether a vertex has V-functions that lie in this sheet's domain, and only refined faces own them.
    fn has_refined_owners(&self, vertex: VertexRef) -> bool {
        let ready = |at: HalfEdge| self[at.node()].is_refined() && self[at.node()].is(FaceIs::SURROUNDED);
        self[vertex].is(VertexIs::FULL)
            && self.owners(vertex).next().is_some()
            && self.owners(vertex).all(ready)
    }

    fn close_support(&self, vertex: VertexRef, place: Place, agenda: &mut Agenda) {
        let mut places = SmallVec::<[_; 4]>::from_slice(&[Some((vertex, place))]);
        if let Some(owner) = self.owners(vertex).next() {
            self.for_each_sharer(owner, self.v_place_in(owner, place), |sharer| {
                let sharer = sharer.map(|(at, place)| (self.vertex_at(at), place));
                places.push(sharer.filter(|&(vertex, _)| self.has_refined_owners(vertex)));
            });
        }
        let mut unrefined = Vec::new();
        for place in places {
            let Some((vertex, place)) = place else { return };
            let known = unrefined.len();
            self.for_each_reached(vertex, place, |v| {
                if !self[v].is_done() {
                    unrefined
                        .extend(self.ring(v).map(HalfEdge::node).filter(|&node| !self[node].is_refined()));
                }
            });
            // Without an enriched face in the support, each of its faces is a witness.
            if unrefined[known..].iter().any(|&node| self.is_witness(node, vertex)) {
                return;
            }
        }
        unrefined.into_iter().for_each(|node| agenda.push(self, node));
    }

    /// Whether a plain face lies across a side of an owner of a vertex, or at an untouched vertex of one.
    fn is_witness(&self, node: NodeId, vertex: VertexRef) -> bool {
        let sees = |at: HalfEdge| {
            let beside = self.across(at);
            let vertex = self.vertex_at(at);
            (beside.exists() && beside.node() == node)
                || (!self[vertex].is(VertexIs::TOUCHED) && self[node].vertices.contains(&vertex))
        };
        !self[node].is(FaceIs::ENRICHED)
            && self.owners(vertex).any(|owner| (0..4).any(|c| sees(owner.turn(c))))
    }
}
