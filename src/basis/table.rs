//! Works out each distinct operator once.
//!
//! The functions on a face are a list of *entries*, each a sparse vector over the slots of the
//! face's window. That list and the window are the face's *state*. The states of four children
//! follow from the parent's state and from which fine functions lie in the domain, so this table
//! is a finite automaton that is filled in as it is used. Keys are structure and exact bits; no
//! value is rounded to be compared.
//!
//! One step is the truncation of Giannelli, Jüttler and Speleers (2012): where f = Σ c_k B_k in the
//! functions of the next level, trunc f = Σ c_k B_k over those k that lie outside that level's domain.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::pools::{RowId, Rows, Slices, NO_ROW};
use crate::ids::id;
use crate::level::{rim_output, Fan, Finer, Frames, Stencil, Window, GRID_SLOTS, OUTPUTS};

id! {
    /// One of the distinct windows.
    pub(super) StencilId
}
id! {
    /// One of the distinct states.
    pub(super) StateId
}
id! {
    /// One of the distinct patterns.
    pub(super) PatternId
}

/// Nonzero slots, ascending, with the bits of their values.
type Vector = [(u16, u64)];

fn values(vector: &Vector) -> impl Iterator<Item = (usize, f64)> + '_ {
    vector.iter().map(|&(slot, bits)| (slot.into(), f64::from_bits(bits)))
}

/// What the states of a group follow from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Seed {
    /// A root with this stencil.
    Root(StencilId),
    /// The children of a face in a state. Bit k of `inside` is set if occupant k is in the domain, and
    /// bit k of `rim_outside` if the function of output `GRID_SLOTS + k` is not.
    Children { state: StateId, inside: u64, rim_outside: u32 },
}

/// Pairs of a slot's position among those that are inside, and the earlier position that holds the
/// same function. They occur in cores, and in meshes so small that a window wraps around.
pub(super) type Copies = [(u16, u16)];

#[derive(Clone)]
struct State {
    stencil: StencilId,
    /// The vector of each entry, as a number in `entry_lists`.
    entries: u32,
    /// Where `entry_rows` has its entries.
    rows: usize,
    /// Set once a face in this state is refined.
    subdivision: Option<Arc<Subdivision>>,
}

/// The outputs of the two-scale relation, before truncation, as weights on the entries of a face.
pub(super) struct Subdivision {
    starts: [u32; OUTPUTS + 1],
    terms: Vec<(u16, f64)>,
}

impl Subdivision {
    #[inline]
    pub fn slot(&self, slot: usize) -> &[(u16, f64)] {
        &self.terms[self.starts[slot] as usize..self.starts[slot + 1] as usize]
    }
}

/// The structure of a group: a root, or four siblings. Its *members* are the parent's entries that
/// outlive truncation, then its own level's functions by slot.
#[derive(Clone, Default)]
pub(super) struct Pattern {
    /// The parent's entries that are members.
    pub carried: Box<[u16]>,
    pub faces: [FacePattern; 4],
}

#[derive(Clone, Default)]
pub(super) struct FacePattern {
    pub state: StateId,
    /// Where [`Table::row_maps`] has the row of each member, piece after piece.
    pub row_map: usize,
    /// The number of functions on each piece.
    pub counts: [u16; 4],
    /// The member that each entry is.
    pub members: Box<[u16]>,
}

#[derive(Clone)]
pub(super) struct Table {
    frames: Frames,
    stencil_ids: FxHashMap<Window, StencilId>,
    /// By window without fans.
    first_alike: FxHashMap<Window, StencilId>,
    pub stencils: Vec<Arc<Stencil>>,
    vectors: Slices<(u16, u64)>,
    entry_lists: Slices<u32>,
    /// For each entry of each state, its row on each piece.
    entry_rows: Vec<[RowId; 4]>,
    /// By stencil and entries.
    state_ids: FxHashMap<(StencilId, u32), StateId>,
    states: Vec<State>,
    copies: Slices<(u16, u16)>,
    pattern_ids: FxHashMap<(Seed, u32), PatternId>,
    pub patterns: Vec<Pattern>,
    /// By stencil and vector, on regular faces. An irregular stencil has few states.
    known_rows: FxHashMap<(StencilId, u32), [RowId; 4]>,
    pub rows: Rows,
    pub row_maps: Vec<RowId>,
}

impl Table {
    pub fn new(beta: f64) -> Self {
        Self {
            frames: Frames::new(beta),
            stencil_ids: FxHashMap::default(),
            first_alike: FxHashMap::default(),
            stencils: Vec::new(),
            vectors: Slices::new(),
            entry_lists: Slices::new(),
            entry_rows: Vec::new(),
            state_ids: FxHashMap::default(),
            states: Vec::new(),
            copies: Slices::new(),
            pattern_ids: FxHashMap::default(),
            patterns: Vec::new(),
            known_rows: FxHashMap::default(),
            rows: Rows::default(),
            row_maps: Vec::new(),
        }
    }

    /// About the memory of a copy, and so of the largest step by which the table grows.
    pub fn bytes(&self) -> usize {
        let rows = 136 * self.rows.all.len() + 16 * self.entry_rows.len() + 6 * self.row_maps.len();
        let records = 320 * self.patterns.len() + 64 * (self.states.len() + self.known_rows.len());
        rows + records + self.vectors.bytes() + self.entry_lists.bytes()
    }

    #[inline]
    pub fn find_stencil(&self, window: &Window) -> Option<StencilId> {
        self.stencil_ids.get(window).copied()
    }

    #[inline]
    pub fn find_pattern(&self, seed: Seed, copies: &Copies) -> Option<PatternId> {
        self.pattern_ids.get(&(seed, self.copies.find(copies)?)).copied()
    }

    #[inline]
    pub fn stencil_of(&self, state: StateId) -> &Stencil {
        &self.stencils[self.states[state.index()].stencil.index()]
    }

    /// The subdivision of a state that some refined face is in.
    #[inline]
    pub fn subdivision(&self, state: StateId) -> &Subdivision {
        self.states[state.index()].subdivision.as_ref().expect("the state of a refined face is subdivided")
    }

    pub fn add_stencil(&mut self, window: Window) -> StencilId {
        *self.stencil_ids.entry(window).or_insert_with(|| {
            let next = StencilId(self.stencils.len() as u32);
            let alike = *self.first_alike.entry(window.without_fans()).or_insert(next);
            let stencil = self
                .stencils
                .get(alike.index())
                .map_or_else(|| Stencil::new(window), |alike| alike.with_fans_of(window));
            self.stencils.push(Arc::new(stencil));
            next
        })
    }

    /// Lets a face in this state be refined.
    pub fn add_finer(&mut self, state: StateId, fans: &[Fan]) {
        let stencil = &self.stencils[self.states[state.index()].stencil.index()];
        stencil.prepare_finer(&self.frames.of(&stencil.window, fans));
    }

    pub fn add_pattern(&mut self, seed: Seed, copies: &Copies, fans: &[Fan]) {
        let pattern = match seed {
            Seed::Root(stencil) => {
                let Stencil { window, occupants, .. } = &*self.stencils[stencil.index()];
                let slots = occupants
                    .iter()
                    .map(|occupant| occupant.slot.into())
                    .chain(window.core_slot(0)..window.core_slot(4));
                let members = Members::default().with_own(slots, copies);
                let mut pattern = Pattern::default();
                pattern.faces[0] = self.face_pattern(stencil, &members, |slot| Some(slot as u16), fans);
                pattern
            }
            Seed::Children { state, inside, rim_outside } => {
                self.children(state, inside, rim_outside, copies, fans)
            }
        };
        self.pattern_ids.insert((seed, self.copies.id(copies)), PatternId(self.patterns.len() as u32));
        self.patterns.push(pattern);
    }

    /// Applies the two-scale relation, and zeroes the fine functions that are inside.
    fn children(
        &mut self,
        state: StateId,
        inside: u64,
        rim_outside: u32,
        copies: &Copies,
        fans: &[Fan],
    ) -> Pattern {
        let stencil = self.stencils[self.states[state.index()].stencil.index()].clone();
        let finer = stencil.finer().expect("a pattern is looked for after its occupants");
        let subdivision = self.subdivide(state, finer);
        let slots = |wanted: bool| {
            let chosen =
                finer.occupants.iter().enumerate().filter(move |(k, _)| (inside >> k & 1 == 1) == wanted);
            chosen.map(|(_, occupant)| usize::from(occupant.slot))
        };
        // The slot and the output of each shared core entry that is outside.
        let mut left_out = Vec::new();
        for (c, apex) in (0..4).filter_map(|c| Some((c, finer.window.apexes[c]?))) {
            for (k, entry) in apex.shared_entries(&fans[apex.fan as usize]).enumerate() {
                if rim_outside >> (rim_output(c, k) - GRID_SLOTS) & 1 == 1 {
                    left_out.push((finer.window.core_slot(c) + entry, rim_output(c, k)));
                }
            }
        }
        let mut terms = Vec::new();
        for (slot, output) in slots(false).map(|slot| (slot, slot)).chain(left_out.iter().copied()) {
            terms.extend(
                subdivision
                    .slot(output)
                    .iter()
                    .map(|&(entry, weight)| (entry, slot as u16, weight.to_bits())),
            );
        }
        terms.sort_unstable();
        let mut members = Members::default();
        let mut carried = Vec::new();
        for run in terms.chunk_by(|a, b| a.0 == b.0) {
            members.terms.extend(run.iter().map(|&(_, slot, bits)| (members.count, slot, bits)));
            members.count += 1;
            carried.push(run[0].0);
        }
        let cores = finer.window.core_slot(0)..finer.window.core_slot(4);
        let cores = cores.filter(|&slot| left_out.iter().all(|&(other, _)| other != slot));
        let members = members.with_own(slots(true).chain(cores), copies);
        let faces = [0, 1, 2, 3].map(|c| {
            let stencil = self.add_stencil(finer.window.child(c));
            self.face_pattern(stencil, &members, |slot| finer.in_child[c][slot], fans)
        });
        Pattern { carried: carried.into(), faces }
    }

    fn subdivide(&mut self, state: StateId, finer: &Finer) -> Arc<Subdivision> {
        let State { entries, subdivision, .. } = &mut self.states[state.index()];
        let make = || {
            let fine: Vec<_> = self
                .entry_lists
                .get(*entries)
                .iter()
                .map(|&id| finer.subdivide(values(self.vectors.get(id))))
                .collect();
            let mut starts = [0; OUTPUTS + 1];
            let mut terms = Vec::new();
            for slot in 0..OUTPUTS {
                terms.extend(
                    fine.iter()
                        .enumerate()
                        .filter(|(_, fine)| fine[slot] != 0.0)
                        .map(|(entry, fine)| (entry as u16, fine[slot])),
                );
                starts[slot + 1] = terms.len() as u32;
            }
            Arc::new(Subdivision { starts, terms })
        };
        subdivision.get_or_insert_with(make).clone()
    }

    /// The members' part on one face, whose slots `in_face` gives.
    fn face_pattern(
        &mut self,
        stencil: StencilId,
        all: &Members,
        in_face: impl Fn(usize) -> Option<u16>,
        fans: &[Fan],
    ) -> FacePattern {
        let count = usize::from(all.count);
        let mut members = Vec::with_capacity(count);
        let mut entries = Vec::with_capacity(count);
        let mut vector = Vec::with_capacity(32);
        for run in all.terms.chunk_by(|a, b| a.0 == b.0) {
            vector.clear();
            vector.extend(run.iter().filter_map(|&(_, slot, bits)| Some((in_face(slot.into())?, bits))));
            if !vector.is_empty() {
                members.push(run[0].0);
                entries.push(self.vectors.id(&vector));
            }
        }
        let state = self.state(stencil, &entries, fans);
        let rows = &self.entry_rows[self.states[state.index()].rows..];
        let row_map = self.row_maps.len();
        let mut counts = [0; 4];
        let pieces = self.stencils[stencil.index()].pieces();
        self.row_maps.resize(row_map + pieces * count, NO_ROW);
        for piece in 0..pieces {
            for (&member, rows) in members.iter().zip(rows.iter()) {
                self.row_maps[row_map + piece * count + usize::from(member)] = rows[piece];
                counts[piece] += u16::from(rows[piece] != NO_ROW);
            }
        }
        FacePattern { state, row_map, counts, members: members.into() }
    }

    fn state(&mut self, stencil_id: StencilId, entries: &[u32], fans: &[Fan]) -> StateId {
        let list = self.entry_lists.id(entries);
        *self.state_ids.entry((stencil_id, list)).or_insert_with(|| {
            self.states.push(State {
                stencil: stencil_id,
                entries: list,
                rows: self.entry_rows.len(),
                subdivision: None,
            });
            let stencil = &self.stencils[stencil_id.index()];
            let frame = self.frames.of(&stencil.window, fans);
            for &vector in entries {
                let mut rows = || {
                    stencil
                        .bezier(&frame, values(self.vectors.get(vector)))
                        .each_ref()
                        .map(|row| self.rows.id(row))
                };
                self.entry_rows.push(if stencil.pieces() == 1 {
                    *self.known_rows.entry((stencil_id, vector)).or_insert_with(rows)
                } else {
                    rows()
                });
            }
            StateId(self.states.len() as u32 - 1)
        })
    }
}

/// The vectors of a group's members, as member, slot and the bits of the value, ascending.
#[derive(Default)]
struct Members {
    terms: Vec<(u16, u16, u64)>,
    count: u16,
}

impl Members {
    /// Adds the level's own functions. Each is 1 in its slots.
    fn with_own(mut self, slots: impl Iterator<Item = usize>, copies: &Copies) -> Self {
        let start = self.terms.len();
        let mut copies = copies.iter().peekable();
        for (position, slot) in slots.enumerate() {
            let member = match copies.next_if(|copy| usize::from(copy.0) == position) {
                Some(&(_, original)) => self.terms[start + usize::from(original)].0,
                None => {
                    self.count += 1;
                    self.count - 1
                }
            };
            self.terms.push((member, slot as u16, 1f64.to_bits()));
        }
        self.terms[start..].sort_unstable();
        self
    }
}
