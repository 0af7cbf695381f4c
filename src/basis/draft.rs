//! Reads a group's structure and functions off the forest. It changes nothing, so threads can share the work.

use super::functions::{Functions, Label, OUTSIDE};
use super::groups::{GroupId, Groups, Head, Segment};
use super::keys::Home;
use super::table::{Seed, StateId, Table};
use crate::forest::{FaceIs, Forest, HalfEdge, NodeId, VertexIs};
use crate::level::{
    cell_index, rim_output, turned_sides, Apex, Cell, Fan, Occupant, Place, Window, CORNERS, GRID_SLOTS,
};

/// What the table must learn before a group can be drafted.
pub(super) enum Lesson {
    Stencil(Box<Window>),
    /// The surroundings of the children of a face in this state.
    Finer(StateId),
    Pattern(Seed, Vec<(u16, u16)>),
}

impl Lesson {
    pub fn teach(self, table: &mut Table, fans: &[Fan]) {
        match self {
            Self::Stencil(window) => {
                table.add_stencil(*window);
            }
            Self::Finer(state) => table.add_finer(state, fans),
            Self::Pattern(seed, copies) => table.add_pattern(seed, &copies, fans),
        }
    }
}

/// A function's number, and below it a position in some list. One word sorts faster than a pair.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ranked(u64);

impl Ranked {
    #[inline]
    fn new(number: u32, position: usize) -> Self {
        Self(u64::from(number) << u16::BITS | position as u64)
    }

    #[inline]
    fn number(self) -> u32 {
        (self.0 >> u16::BITS) as u32
    }

    #[inline]
    fn position(self) -> u16 {
        self.0 as u16
    }
}

/// Groups that are worked out and not yet stored.
#[derive(Default)]
pub(super) struct Drafts {
    pub heads: Vec<Head>,
    /// The members of one group after the other.
    labels: Vec<Label>,
    order: Vec<u16>,
    /// The function in each slot that is inside.
    own: Vec<Label>,
    ranks: Vec<Ranked>,
    copies: Vec<(u16, u16)>,
}

impl Drafts {
    pub fn take_segment(&mut self) -> Segment {
        Segment::take(&mut self.labels, &mut self.order)
    }

    /// Sorts the level's own functions by number, and sets apart those that fill several slots.
    #[inline]
    fn sort_own(&mut self, functions: &Functions) {
        self.ranks.clear();
        self.ranks
            .extend(self.own.iter().enumerate().map(|(k, &label)| Ranked::new(functions.number(label), k)));
        self.copies.clear();
        let ascend = |ranks: &[Ranked]| ranks.is_sorted_by(|a, b| a.number() < b.number());
        if ascend(&self.ranks) {
            return;
        }
        self.ranks.sort_unstable();
        if ascend(&self.ranks) {
            return;
        }
        self.ranks.dedup_by(|copy, original| {
            let same = copy.number() == original.number();
            if same {
                self.copies.push((copy.position(), original.position()));
            }
            same
        });
        self.copies.sort_unstable();
        for rank in &mut self.ranks {
            let copies_before = self.copies.partition_point(|copy| copy.0 < rank.position());
            *rank = Ranked::new(rank.number(), usize::from(rank.position()) - copies_before);
        }
        let mut copies = self.copies.iter().peekable();
        let mut position = 0;
        self.own.retain(|_| {
            position += 1;
            copies.next_if(|copy| copy.0 + 1 == position).is_none()
        });
    }
}

#[derive(Clone, Copy)]
pub(super) struct Drafter<'a> {
    pub forest: &'a Forest,
    pub functions: &'a Functions,
}

impl Drafter<'_> {
    /// Adds a group to the drafts, unless it is stored as it should be.
    pub fn draft(&self, groups: &Groups, group: GroupId, out: &mut Drafts) -> Result<(), Lesson> {
        let forest = self.forest;
        let table = &groups.table;
        let mut above = None;
        let seed = match group.parent(forest) {
            None => {
                let root = NodeId(group.0);
                let cells = forest.window::<1>(root);
                let window = self.root_window(root, &cells);
                let stencil = table.find_stencil(&window).ok_or_else(|| Lesson::Stencil(window.into()))?;
                self.gather(&cells, &table.stencils[stencil.index()].occupants, &mut out.own);
                self.gather_cores(&window, |c| root.at(c), &mut out.own);
                Seed::Root(stencil)
            }
            Some(parent) => {
                let state = above.insert(groups.view(forest, parent)).pattern.state;
                let finer = table.stencil_of(state).finer().ok_or(Lesson::Finer(state))?;
                let parent = &forest[parent];
                let inside =
                    self.gather(&forest.window::<2>(parent.child(0)), &finer.occupants, &mut out.own);
                let rim_outside = self.gather_cores(&finer.window, |c| parent.child(c).at(c), &mut out.own);
                Seed::Children { state, inside, rim_outside }
            }
        };
        out.sort_own(self.functions);
        let pattern =
            table.find_pattern(seed, &out.copies).ok_or_else(|| Lesson::Pattern(seed, out.copies.clone()))?;

        // Numbers ascend with the level, so carried functions come first.
        let carried = &table.patterns[pattern.index()].carried;
        let start = out.labels.len();
        let own = out.own.len();
        if let Some(above) = above.filter(|_| !carried.is_empty()) {
            out.labels.extend(carried.iter().map(|&entry| above.label(entry)));
            let ranked = |(k, &label)| Ranked::new(self.functions.number(label), k);
            out.ranks.extend(out.labels[start..].iter().enumerate().map(ranked));
            out.ranks[own..].sort_unstable();
            out.order.extend(out.ranks[own..].iter().map(|rank| rank.position()));
        }
        out.labels.extend_from_slice(&out.own);
        out.order.extend(out.ranks[..own].iter().map(|rank| rank.position() + carried.len() as u16));
        if groups.has(group, pattern, &out.labels[start..]) {
            out.labels.truncate(start);
            out.order.truncate(start);
        } else {
            out.heads.push(Head { group, pattern, members: (carried.len() + own) as u32 });
        }
        Ok(())
    }

    /// Lists the grid's functions that are inside, and returns which occupants those are.
    #[inline]
    fn gather(&self, cells: &[HalfEdge; 16], occupants: &[Occupant], own: &mut Vec<Label>) -> u64 {
        let mut labels = [Label(0); GRID_SLOTS];
        let mut count = 0;
        let mut inside = 0;
        let mut bit = 1u64;
        // Writes each, and keeps only those inside: a branch here could not be predicted.
        self.functions.keys.in_window(self.forest, cells, occupants, |key| {
            let label = self.functions.label(key);
            let is_inside = self.functions.number(label) != OUTSIDE;
            labels[count] = label;
            count += usize::from(is_inside);
            inside |= if is_inside { bit } else { 0 };
            bit <<= 1;
        });
        own.clear();
        own.extend_from_slice(&labels[..count]);
        inside
    }

    /// Appends the functions of each core that are inside, in the order that [`Fan`] describes.
    /// Returns the others, which another sheet holds back, as [`Seed::Children`] has them.
    #[inline]
    fn gather_cores(&self, window: &Window, corner: impl Fn(usize) -> HalfEdge, own: &mut Vec<Label>) -> u32 {
        let find = |at, place| self.functions.find(self.forest, Home { at, place, enriched: true });
        let mut rim_outside = 0;
        for c in (0..4).filter(|&c| window.apexes[c].is_some()) {
            let vertex = &self.forest[self.forest.vertex_at(corner(c))];
            let first = if vertex.is(VertexIs::RIM) { vertex.first } else { corner(c) };
            let mut last = first;
            for at in self.forest.ring_from(first, vertex.valence) {
                own.extend(
                    [0, 1, 3].map(|steps| {
                        find(at.turn(steps), Place::Inner).expect("a ring is refined as a whole")
                    }),
                );
                last = at;
            }
            if vertex.is(VertexIs::RIM) {
                let rim = [
                    (first.turn(1), Place::In),
                    (last.turn(3), Place::Out),
                    (first, Place::Out),
                    (last, Place::In),
                    (first, Place::Corner),
                ];
                let entries = if vertex.is(VertexIs::CORNER) { &rim[..] } else { &rim[..4] };
                for (k, &(at, place)) in entries.iter().enumerate() {
                    match find(at, place) {
                        Some(label) => own.push(label),
                        None => rim_outside |= 1 << (rim_output(c, k) - GRID_SLOTS),
                    }
                }
            }
        }
        rim_outside
    }

    /// Only roots have their surroundings read off the mesh. A child's follow from its parent's.
    #[inline]
    fn root_window(&self, root: NodeId, faces: &[HalfEdge; 16]) -> Window {
        let forest = self.forest;
        let mut cells = [Cell::ABSENT; 16];
        for (cell, at) in cells.iter_mut().zip(faces).filter(|(_, at)| at.exists()) {
            let node = &forest[at.node()];
            *cell = if node.is(FaceIs::ENRICHED) {
                Cell::ENRICHED
            } else {
                Cell::plain(turned_sides(node.rim, at.index()))
            };
        }
        let mut window = Window { cells, apexes: [None; 4], boundary: forest[root].rim, size: 1, level: 0 };
        if forest[root].is(FaceIs::IRREGULAR) {
            for (c, (i, j)) in CORNERS.into_iter().enumerate() {
                window.apexes[c] = self.apex(root.at(c));
                if window.apexes[c].is_some() {
                    window.cells[cell_index(2 * i as isize - 1, 2 * j as isize - 1)] = Cell::ABSENT;
                }
            }
        }
        window
    }

    fn apex(&self, at: HalfEdge) -> Option<Apex> {
        let forest = self.forest;
        let id = Some(forest.vertex_at(at)).filter(|&id| forest[id].is(VertexIs::EXTRAORDINARY))?;
        let fan = forest.base.fan_of[&id.0];
        let position = if forest[id].is(VertexIs::RIM) {
            forest.ring(id).take_while(|&other| other != at).count()
        } else {
            0
        };
        Some(Apex {
            fan,
            position: position as u16,
            core_len: forest.base.fans[fan as usize].core_len() as u16,
            shared: forest[id].is(VertexIs::SHARED),
        })
    }
}
