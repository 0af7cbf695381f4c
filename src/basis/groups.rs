//! Ties each face to its operator and its functions.
//!
//! A *group* is a root or four siblings. It stores a pattern from the [`Table`] and the labels of the
//! pattern's members. Renumbering never reorders functions, so a group changes only when the
//! functions near it or above it do.

use std::ops::Range;
use std::sync::Arc;

use super::functions::Label;
use super::pools::RowId;
use super::table::{FacePattern, PatternId, Table};
use crate::error::Result;
use crate::forest::{Forest, NodeId};
use crate::ids::id;
use crate::memory;

id! {
    /// The roots come first, and then the families.
    pub(super) GroupId
}

impl GroupId {
    /// A node's group, and its position there.
    #[inline]
    pub fn of(forest: &Forest, node: NodeId) -> (Self, usize) {
        forest
            .family(node)
            .map_or((Self(node.0), 0), |(family, c)| (Self((forest.root_count() + family) as u32), c))
    }

    /// The node whose children the group is.
    #[inline]
    pub fn parent(self, forest: &Forest) -> Option<NodeId> {
        Some(forest.parent_of_family(self.index().checked_sub(forest.root_count())?))
    }

    pub fn nodes(self, forest: &Forest) -> impl Iterator<Item = NodeId> {
        let roots = forest.root_count() as u32;
        self.0
            .checked_sub(roots)
            .map_or(self.0..self.0 + 1, |family| roots + 4 * family..roots + 4 * family + 4)
            .map(NodeId)
    }
}

/// How many groups share a segment at most: few enough for their members to stay in a thread's cache.
pub(super) const BATCH: usize = 1024;

#[derive(Clone, Copy)]
struct Group {
    /// Where its members are.
    segment: u32,
    start: u32,
    len: u32,
    pattern: PatternId,
}

const NO_PATTERN: PatternId = PatternId(u32::MAX);
const UNSET: Group = Group { segment: 0, start: 0, len: 0, pattern: NO_PATTERN };

impl Group {
    #[inline]
    fn range(&self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// The members of a batch of groups, one after the other. It never changes, so copies of a space share it.
#[derive(Clone)]
pub(super) struct Segment {
    labels: Arc<[Label]>,
    order: Arc<[u16]>,
}

impl Segment {
    /// Empties both lists.
    pub fn take(labels: &mut Vec<Label>, order: &mut Vec<u16>) -> Self {
        let segment = Self { labels: labels[..].into(), order: order[..].into() };
        labels.clear();
        order.clear();
        segment
    }
}

/// A group as it is to be stored.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub group: GroupId,
    pub pattern: PatternId,
    pub members: u32,
}

/// A face's view of its group.
pub(super) struct FaceView<'a> {
    pub pattern: &'a FacePattern,
    /// The label of each member.
    pub labels: &'a [Label],
    /// The members, by ascending number.
    pub order: &'a [u16],
}

impl FaceView<'_> {
    /// The label of one of the face's entries.
    #[inline]
    pub fn label(&self, entry: u16) -> Label {
        self.labels[usize::from(self.pattern.members[usize::from(entry)])]
    }
}

#[derive(Clone)]
pub(super) struct Groups {
    pub table: Table,
    groups: Vec<Group>,
    segments: Vec<Segment>,
    /// The members that groups use, and those in segments that none uses any more.
    live: usize,
    garbage: usize,
    max_width: u16,
    /// For each node, the most functions on one of its elements. Zero unless it is a leaf.
    widths: Vec<u16>,
}

fn group_count(forest: &Forest) -> usize {
    forest.root_count() + (forest.node_count() - forest.root_count()) / 4
}

impl Groups {
    pub fn new(beta: f64) -> Self {
        Self {
            table: Table::new(beta),
            groups: Vec::new(),
            segments: Vec::new(),
            live: 0,
            garbage: 0,
            max_width: 0,
            widths: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.groups.len()
    }

    /// About the memory of a copy.
    pub fn bytes(&self) -> usize {
        self.table.bytes()
            + size_of_val(&self.groups[..])
            + size_of_val(&self.segments[..])
            + 2 * self.widths.len()
    }

    #[inline(always)]
    pub fn view(&self, forest: &Forest, node: NodeId) -> FaceView<'_> {
        let (group, c) = GroupId::of(forest, node);
        let group = self.groups[group.index()];
        let segment = &self.segments[group.segment as usize];
        FaceView {
            pattern: &self.table.patterns[group.pattern.index()].faces[c],
            labels: &segment.labels[group.range()],
            order: &segment.order[group.range()],
        }
    }

    /// The row of each member on one piece of a face.
    #[inline(always)]
    pub fn rows(&self, view: &FaceView, piece: usize) -> &[RowId] {
        &self.table.row_maps[view.pattern.row_map + piece * view.labels.len()..][..view.labels.len()]
    }

    /// The members that a group is stored with, if any.
    #[inline]
    pub fn members(&self, group: GroupId) -> &[Label] {
        let group = self.groups[group.index()];
        self.segments.get(group.segment as usize).map_or(&[], |segment| &segment.labels[group.range()])
    }

    /// Whether a group is stored with this pattern and these members.
    #[inline]
    pub fn has(&self, group: GroupId, pattern: PatternId, labels: &[Label]) -> bool {
        self.groups[group.index()].pattern == pattern && self.members(group) == labels
    }

    /// The most functions on one element.
    pub fn max_width(&self) -> usize {
        self.max_width.into()
    }

    pub fn reserve(&mut self, forest: &Forest, purpose: &str) -> Result<()> {
        memory::grow_to(&mut self.groups, group_count(forest), purpose)?;
        memory::grow_to(&mut self.widths, forest.node_count(), purpose)
    }

    /// Takes on the nodes that the forest has gained.
    pub fn follow(&mut self, forest: &Forest) {
        self.groups.resize(group_count(forest), UNSET);
        self.widths.resize(forest.node_count(), 0);
    }

    /// A node is no leaf any more.
    pub fn retire(&mut self, node: NodeId) {
        self.widths[node.index()] = 0;
    }

    /// Makes any draft of a group differ from what is stored.
    pub fn invalidate(&mut self, group: GroupId) {
        self.groups[group.index()].pattern = NO_PATTERN;
    }

    #[inline]
    pub fn remove(&mut self, group: GroupId) {
        self.replace(group, UNSET);
    }

    #[inline]
    fn replace(&mut self, id: GroupId, group: Group) {
        let old = std::mem::replace(&mut self.groups[id.index()], group).len as usize;
        self.live = self.live + group.len as usize - old;
        self.garbage += old;
    }

    /// Stores groups whose members lie in a segment, and visits the refined nodes among them.
    pub fn store(
        &mut self,
        forest: &Forest,
        segment: Segment,
        heads: &[Head],
        mut refined: impl FnMut(NodeId),
    ) {
        let mut start = 0;
        for &Head { group, pattern, members } in heads {
            self.replace(group, Group { segment: self.segments.len() as u32, start, len: members, pattern });
            start += members;
            for (node, face) in group.nodes(forest).zip(&self.table.patterns[pattern.index()].faces) {
                match forest[node].is_refined() {
                    true => refined(node),
                    false => self.widths[node.index()] = face.counts.into_iter().fold(0, u16::max),
                }
            }
        }
        if start > 0 {
            self.segments.push(segment);
        }
    }

    /// Ends a round of storing.
    pub fn settle(&mut self) {
        if self.garbage > self.live && memory::ensure(self.live, 8, "compacting").is_ok() {
            self.compact();
        }
        self.max_width = self.widths.iter().fold(0, |most, &width| most.max(width));
    }

    fn compact(&mut self) {
        let old = std::mem::take(&mut self.segments);
        let mut labels = Vec::new();
        let mut order = Vec::new();
        for batch in self.groups.chunks_mut(BATCH) {
            for group in batch {
                let from = &old[group.segment as usize];
                let range = group.range();
                group.segment = self.segments.len() as u32;
                group.start = labels.len() as u32;
                labels.extend_from_slice(&from.labels[range.clone()]);
                order.extend_from_slice(&from.order[range]);
            }
            self.segments.push(Segment::take(&mut labels, &mut order));
        }
        self.garbage = 0;
    }
}
