//! Selects the functions of each level, and numbers the active ones.
//!
//! The selection is that of hierarchical B-splines (Giannelli, Jüttler and Speleers, 2012): a function
//! of level ℓ is active if its support lies in the domain of that level, and not in that of the next.
//! Numbers follow [`Forest::rank`] of a function's first place, and then its key.

use std::ops::Range;

use smallvec::SmallVec;

use super::keys::{Home, Key, Keys};
use super::splice::Splice;
use super::survey::{Standing, Survey};
use crate::bits::Bits;
use crate::error::Result;
use crate::forest::{Forest, VertexIs, VertexRef};
use crate::ids::id;
use crate::level::Place;
use crate::memory::grow_to;
use crate::workers::Workers;

id! {
    /// A function, under a name that renumbering leaves alone: the key of its first place.
    pub(crate) Label
}

/// In place of a number: the support does not lie in the level's domain.
pub(super) const OUTSIDE: u32 = u32::MAX;
/// Added to the label, in place of a number: the whole support is refined.
const COVERED: u32 = 1 << 31;

/// How many vertices are surveyed at a time: few enough for their rings to stay in the cache.
const BATCH: usize = 4096;

/// Some functions, by level.
pub(crate) type ByLevel = [Vec<Label>; 32];

/// What a change of the forest did to the functions.
#[derive(Default)]
pub(super) struct Turnover {
    /// Those that entered their level's domain.
    pub entered: ByLevel,
    /// Those that are no longer active, each after the number that it had.
    pub retired: Vec<(u32, Label)>,
    /// Those that became active.
    born: Vec<Run>,
    /// How many of those runs come before the shared functions'.
    own_runs: usize,
    /// Places on creases whose functions are yet to be looked at.
    shared: Vec<Key>,
}

/// Consecutive labels of one vertex, packed so that runs sort in the order of their numbers: the
/// vertex's rank, the first label, and how many follow it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Run(u128);

impl Run {
    const COUNT_BITS: u32 = 6;
    const LONGEST: u32 = 1 << Self::COUNT_BITS;

    fn new(rank: u128, label: Label) -> Self {
        Self((rank << u32::BITS | u128::from(label.0)) << Self::COUNT_BITS)
    }

    fn labels(self) -> Range<u32> {
        let first = (self.0 >> Self::COUNT_BITS) as u32;
        first..first + 1 + self.0 as u32 % Self::LONGEST
    }

    /// Takes in a run of one label, if that is the next and there is room.
    fn absorb(&mut self, next: Self) -> bool {
        let length = self.labels().len() as u32;
        let follows = (self.0 >> Self::COUNT_BITS) + u128::from(length) == next.0 >> Self::COUNT_BITS;
        let fits = follows && length < Self::LONGEST;
        self.0 += u128::from(fits);
        fits
    }
}

#[derive(Clone)]
pub(super) struct Functions {
    pub keys: Keys,
    /// By key. Empty without creases, where each place is a function of its own.
    labels: Vec<Label>,
    /// By key, as its own sheet has it. Empty without creases.
    standings: Vec<Standing>,
    /// By label.
    numbers: Vec<u32>,
    /// The active functions, by number.
    order: Vec<Label>,
}

impl Functions {
    pub fn new(creased: bool) -> Self {
        let keys = Keys::new();
        let shared = if creased { keys.len() } else { 0 };
        Self {
            labels: (0..shared as u32).map(Label).collect(),
            standings: vec![Standing::Outside; shared],
            numbers: vec![OUTSIDE; keys.len()],
            order: Vec::new(),
            keys,
        }
    }

    /// The active functions, by number.
    #[inline]
    pub fn active(&self) -> &[Label] {
        &self.order
    }

    /// The number of an active function, [`OUTSIDE`], or a distinct value above all numbers.
    #[inline(always)]
    pub fn number(&self, label: Label) -> u32 {
        self.numbers[label.index()]
    }

    #[inline]
    pub fn standing(&self, label: Label) -> Standing {
        match self.number(label) {
            OUTSIDE => Standing::Outside,
            COVERED.. => Standing::Covered,
            _ => Standing::Active,
        }
    }

    /// The function at a place. It may be a stand-in while that is outside.
    #[inline(always)]
    pub fn label(&self, key: Key) -> Label {
        self.labels.get(key.index()).copied().unwrap_or(Label(key.0))
    }

    #[inline]
    pub fn home(&self, label: Label) -> Home {
        self.keys.home(Key(label.0))
    }

    /// The function at a place, if it lies in its level's domain.
    #[inline]
    pub fn find(&self, forest: &Forest, home: Home) -> Option<Label> {
        Some(self.label(self.keys.find(forest, home)?)).filter(|&label| self.number(label) != OUTSIDE)
    }

    pub fn bytes(&self) -> usize {
        self.keys.bytes() + 5 * self.labels.len() + 4 * (self.numbers.len() + self.order.len())
    }

    /// Provides for a forest, and for some more keys and active functions.
    pub fn reserve(&mut self, forest: &Forest, more: usize, purpose: &str) -> Result<()> {
        let keys = self.keys.len() + more;
        let active = self.order.len() + more;
        let shared = if self.labels.is_empty() { 0 } else { keys };
        self.keys.reserve(forest, keys, purpose)?;
        grow_to(&mut self.labels, shared, purpose)?;
        grow_to(&mut self.standings, shared, purpose)?;
        grow_to(&mut self.numbers, keys, purpose)?;
        self.reserve_active(active, purpose)
    }

    /// Provides for so many active functions.
    pub fn reserve_active(&mut self, count: usize, purpose: &str) -> Result<()> {
        grow_to(&mut self.order, count, purpose)
    }

    /// Looks again at `count` vertices, which `vertex` lists. [`Self::renumber`] must follow.
    pub fn select(
        &mut self,
        forest: &Forest,
        count: usize,
        vertex: impl Fn(usize) -> VertexRef + Sync,
        workers: &Workers,
    ) -> Turnover {
        self.keys.follow(forest);
        let mut turnover = Turnover { born: Vec::with_capacity(count), ..Turnover::default() };
        let survey =
            |range: Range<usize>| range.filter_map(|k| Survey::of(forest, vertex(k))).collect::<Vec<_>>();
        workers.pipe(count, BATCH, survey, |surveys| {
            surveys.iter().for_each(|survey| self.apply(forest, survey, &mut turnover));
        });
        self.settle_shared(forest, &mut turnover);
        turnover
    }

    /// As [`Self::select`], after faces were merged.
    pub fn withdraw(&mut self, forest: &Forest, vertices: &[VertexRef]) -> Turnover {
        let mut turnover = Turnover::default();
        for &vertex in vertices {
            match Survey::of(forest, vertex) {
                Some(survey) => self.apply(forest, &survey, &mut turnover),
                None => {
                    for key in self.keys.of_vertex(forest, vertex).map(Key) {
                        self.report(
                            forest[vertex].is(VertexIs::SHARED),
                            key,
                            Standing::Outside,
                            (0, 0),
                            &mut turnover,
                        );
                    }
                }
            }
        }
        self.settle_shared(forest, &mut turnover);
        for &vertex in vertices.iter().filter(|&&vertex| !forest[vertex].is(VertexIs::FULL)) {
            self.keys.forget(forest, vertex);
        }
        turnover
    }

    #[inline]
    fn apply(&mut self, forest: &Forest, survey: &Survey, turnover: &mut Turnover) {
        let first = self.keys.first(survey.vertex).unwrap_or_else(|| {
            let first = self.keys.add(forest, survey.vertex, survey.owner, survey.f_count > 0);
            self.numbers.resize(self.keys.len(), OUTSIDE);
            if !self.labels.is_empty() {
                self.labels.extend((first.0..self.keys.len() as u32).map(Label));
                self.standings.resize(self.keys.len(), Standing::Outside);
            }
            first
        });
        for k in 0..survey.key_count() {
            self.report(
                survey.shared,
                Key(first.0 + k),
                survey.standing(k),
                (survey.level, survey.rank),
                turnover,
            );
        }
    }

    /// Takes note of how a place stands in its own sheet. `vertex` is the level and rank of its vertex,
    /// which a place that is outside does not need.
    #[inline]
    fn report(
        &mut self,
        shared: bool,
        key: Key,
        standing: Standing,
        vertex: (u8, u128),
        turnover: &mut Turnover,
    ) {
        if !shared || self.keys.home(key).place == Place::Inner {
            self.set(Label(key.0), standing, vertex, turnover);
        } else if self.standings[key.index()] != standing {
            self.standings[key.index()] = standing;
            turnover.shared.push(key);
        }
    }

    /// A shared function is outside if it is so in any sheet, and covered if it is so in all.
    fn settle_shared(&mut self, forest: &Forest, turnover: &mut Turnover) {
        turnover.own_runs = turnover.born.len();
        let mut settled = Bits::new(if turnover.shared.is_empty() { 0 } else { self.keys.len() });
        for key in std::mem::take(&mut turnover.shared) {
            if settled.contains(key.index()) {
                continue;
            }
            let Home { at, place, enriched } = self.keys.home(key);
            let level = forest[at.node()].level;
            let mut standing = self.standings[key.index()];
            let mut places = SmallVec::<[Key; 8]>::from_slice(&[key]);
            if standing != Standing::Outside {
                forest.for_each_sharer(at, place, |sharer| {
                    let other =
                        sharer.and_then(|(at, place)| self.keys.find(forest, Home { at, place, enriched }));
                    standing =
                        standing.min(other.map_or(Standing::Outside, |other| self.standings[other.index()]));
                    places.extend(other);
                });
            }
            if standing == Standing::Outside {
                self.set(self.label(key), standing, (level, 0), turnover);
                continue;
            }
            let ranked =
                places.iter().map(|&key| (forest.rank(forest.vertex_at(self.keys.home(key).at)), key));
            let (rank, first) = ranked.min().expect("the function has a place");
            settled.extend(places.iter().map(|key| key.index()));
            places.iter().for_each(|key| self.labels[key.index()] = Label(first.0));
            self.set(Label(first.0), standing, (level, rank), turnover);
        }
    }

    #[inline]
    fn set(&mut self, label: Label, standing: Standing, (level, rank): (u8, u128), turnover: &mut Turnover) {
        match self.standing(label) {
            before if before == standing => return,
            Standing::Outside => turnover.entered[usize::from(level)].push(label),
            Standing::Active => turnover.retired.push((self.number(label), label)),
            Standing::Covered => {}
        }
        self.numbers[label.index()] = match standing {
            Standing::Outside => OUTSIDE,
            Standing::Covered => COVERED | label.0,
            Standing::Active => {
                let run = Run::new(rank, label);
                if !turnover.born[turnover.own_runs..].last_mut().is_some_and(|last| last.absorb(run)) {
                    turnover.born.push(run);
                }
                // Renumbering gives the true one.
                0
            }
        };
    }

    /// Numbers the active functions anew, and sorts the retired ones. Returns how the numbers moved.
    pub fn renumber(&mut self, forest: &Forest, turnover: &mut Turnover, workers: &Workers) -> Splice {
        let mut born = std::mem::take(&mut turnover.born);
        // Shared functions come last. Sorting the two parts apart keeps whatever order each has.
        let (own, shared) = born.split_at_mut(turnover.own_runs);
        workers.sort(own);
        if !shared.is_empty() {
            workers.sort(shared);
            born.sort();
        }
        turnover.retired.sort_unstable();
        let mut splice = Splice::new(self.order.len());
        turnover.retired.iter().for_each(|&(number, _)| splice.remove(number, 1));

        // The first of the functions that stay after the gap at hand.
        let mut at = 0;
        let mut next = Run(0);
        for &run in &born {
            if run > next {
                at = self.position(forest, run, at);
                next = self.order.get(at).map_or(Run(u128::MAX), |&label| self.run_of(forest, label));
            }
            splice.insert(at as u32, run.labels().len() as u32);
        }
        let untouched = splice.apply(&mut self.order, born.into_iter().flat_map(Run::labels).map(Label));
        for (number, label) in (untouched as u32..).zip(&self.order[untouched..]) {
            self.numbers[label.index()] = number;
        }
        splice
    }

    fn run_of(&self, forest: &Forest, label: Label) -> Run {
        Run::new(forest.rank(forest.vertex_at(self.home(label).at)), label)
    }

    /// Where a new function goes, at or after `start`. Gallops, because new ones come in clusters.
    fn position(&self, forest: &Forest, run: Run, start: usize) -> usize {
        let rest = &self.order[start..];
        let mut reach = 1;
        let before = |&label: &Label| self.run_of(forest, label) < run;
        while rest.get(reach).is_some_and(before) {
            reach *= 2;
        }
        start + reach / 2 + rest[reach / 2..reach.min(rest.len())].partition_point(before)
    }
}
