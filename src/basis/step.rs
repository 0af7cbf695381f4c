//! Brings functions, groups and elements in line with the forest, and remembers what moved.

use std::sync::{Arc, Mutex};

use super::draft::Drafter;
use super::elements::Elements;
use super::functions::{ByLevel, Functions, Label, Turnover};
use super::groups::{GroupId, Groups};
use super::redraft::Redraft;
use super::restrict::Restriction;
use super::splice::Splice;
use super::{Basis, Caches};
use crate::error::{refuse, Result, Shown};
use crate::forest::{Changes, FaceIs, Forest, NodeId, VertexIs, VertexRef};
use crate::memory;
use crate::options::{Options, MAX_LEVEL};
use crate::workers::Workers;

/// A bound on what merging one face needs, and the same again if control points must then be fitted.
const BYTES_PER_MERGE: usize = 1024;
/// What a merged face needs further for each side on which it borders on one that stays refined.
const BYTES_PER_BORDER: usize = 8192;

/// What one refinement or coarsening did.
#[derive(Default)]
pub(crate) struct Step {
    /// How the numbers of functions and of elements moved.
    pub(super) functions: Splice,
    pub(super) elements: Splice,
    /// The functions that entered their level's domain.
    pub entered: ByLevel,
    /// Those that are no longer active, each after the number that it had, ascending.
    pub(super) retired: Vec<(u32, Label)>,
    /// After coarsening: how the functions that left follow from those that are there.
    pub(super) restriction: Option<Restriction>,
    /// The groups that were there before, and now differ.
    pub(super) redrafted: Vec<GroupId>,
}

/// The geometry's part in a step: it keeps an array by label.
pub(crate) trait ByLabel: Send {
    /// Provides for so many labels, and changes nothing else.
    fn reserve(&mut self, labels: usize, purpose: &str) -> Result<()>;
    fn resize(&mut self, labels: usize);
}

impl Basis {
    /// Builds all levels at once. Also returns the functions that lie in their domains.
    pub fn new(
        forest: Forest,
        options: &Options,
        workers: &Workers,
        values: &mut impl ByLabel,
    ) -> Result<(Self, ByLevel)> {
        forest.check_size(0, options)?;
        let mut basis = Self {
            elements: Elements::default(),
            functions: Functions::new(!forest.base.joins.is_empty()),
            groups: Groups::new(options.beta),
            step: Arc::default(),
            caches: Arc::default(),
            forest,
        };
        basis.reserve(None, values, "the space")?;
        let (turnover, _) = basis.select(None, workers, values);
        let Self { forest, functions, groups, .. } = &mut basis;
        workers.run(|| Redraft::new(Drafter { forest, functions }, groups, false).all(workers));
        basis.rest();
        Ok((basis, turnover.entered))
    }

    /// Records a step that changed nothing.
    pub fn rest(&mut self) {
        let functions = Splice::new(self.labels().len());
        let elements = Splice::new(self.element_count());
        self.step = Arc::new(Step { functions, elements, ..Step::default() });
    }

    /// Splits distinct leaves, and closes. Returns how many faces that split.
    pub fn refine(
        &mut self,
        leaves: Vec<NodeId>,
        options: &Options,
        workers: &Workers,
        values: &mut impl ByLabel,
    ) -> Result<usize> {
        if let Some(&leaf) = leaves.iter().find(|&&leaf| u32::from(self.forest[leaf].level) >= MAX_LEVEL) {
            refuse!(
                DepthLimit,
                "element {} is at level {MAX_LEVEL}, the deepest there is",
                Shown(self.elements.first(leaf))
            );
        }
        let changes = self.forest.refine(&leaves, options)?;
        drop(leaves);
        if let Err(error) = self.reserve(Some(&changes), values, "the refinement") {
            self.forest.rewind(&changes);
            return Err(error);
        }
        if changes.split.is_empty() {
            self.rest();
            return Ok(0);
        }
        let (turnover, [functions, elements]) = self.select(Some(&changes), workers, values);
        self.finish(&changes, turnover, Step { functions, elements, ..Step::default() }, workers);
        Ok(changes.split.len())
    }

    /// Merges the leaves of distinct nodes, as far as the rules allow. Returns how many nodes that were.
    pub fn coarsen(
        &mut self,
        nodes: &[NodeId],
        grading: u32,
        will_fit: bool,
        workers: &Workers,
    ) -> Result<usize> {
        let more_active = self.label_count().min(self.labels().len() + 64 * nodes.len());
        self.functions.reserve_active(more_active, "coarsening")?;
        let table = self.groups.table.bytes();
        let changes = self.forest.coarsen(nodes, grading, |lifted, merging| {
            memory::ensure(1, Self::coarsening_bytes(lifted, merging, will_fit) + table, "coarsening")
        })?;
        if changes.merged.is_empty() {
            self.rest();
            return Ok(0);
        }
        let mut turnover = self.functions.withdraw(&self.forest, &changes.vertices);
        let functions = self.functions.renumber(&self.forest, &mut turnover, workers);
        let elements = self.elements.update(&self.forest, Some(&changes));
        // The groups are still as they were, and so know the parents of the functions that left.
        let restriction = Some(self.restriction(&changes, &turnover, &functions));
        self.finish(
            &changes,
            turnover,
            Step { functions, elements, restriction, ..Step::default() },
            workers,
        );
        Ok(changes.merged.len())
    }

    /// In `forest`, the merging nodes already count as leaves.
    fn coarsening_bytes(forest: &Forest, merging: &[NodeId], will_fit: bool) -> usize {
        let twins = merging.iter().flat_map(|&node| forest[node].across).filter(|twin| twin.exists());
        let borders = twins.filter(|twin| forest[twin.node()].is_refined());
        let weight = |&node: &NodeId| if forest[node].is(FaceIs::ENRICHED) { 6 } else { 1 };
        let per_face = BYTES_PER_MERGE * if will_fit { 2 } else { 1 };
        let faces: usize = merging.iter().map(weight).sum();
        faces * per_face + borders.count() * BYTES_PER_BORDER + forest.node_count()
    }

    /// Selects and numbers the functions, and numbers the elements: after some splits, or from nothing.
    fn select(
        &mut self,
        changes: Option<&Changes>,
        workers: &Workers,
        values: &mut impl ByLabel,
    ) -> (Turnover, [Splice; 2]) {
        let Self { forest, elements, functions, groups, .. } = self;
        // Steps that only one thread can do are paired with others that need nothing of them.
        workers.run(|| {
            let select = || match changes {
                Some(Changes { vertices, .. }) => {
                    functions.select(forest, vertices.len(), |k| vertices[k], workers)
                }
                None => functions.select(forest, forest.vertex_count(), |k| VertexRef(k as u32), workers),
            };
            let (mut turnover, moved_elements) = workers.join(select, || elements.update(forest, changes));
            let labels = functions.keys.len();
            let (moved_functions, ()) = workers.join(
                || functions.renumber(forest, &mut turnover, workers),
                || {
                    values.resize(labels);
                    groups.follow(forest);
                },
            );
            (turnover, [moved_functions, moved_elements])
        })
    }

    fn finish(&mut self, changes: &Changes, turnover: Turnover, mut step: Step, workers: &Workers) {
        let Self { forest, functions, groups, caches, .. } = self;
        // After a large change, a new graph is made faster from nothing.
        let is_small = 16 * (changes.split.len() + changes.merged.len()) < forest.element_count();
        let earlier = std::mem::take(caches).latest_graph().filter(|_| is_small);
        let redraft = Redraft::new(Drafter { forest, functions }, groups, earlier.is_some());
        let redrafted = workers.run(|| redraft.after(changes, &turnover.entered, workers));
        let earlier = earlier
            .zip(redrafted.touched)
            .and_then(|(earlier, touched)| earlier.after(&step.functions, touched));
        step.restriction.iter_mut().for_each(|restriction| self.weigh(restriction));
        self.caches = Arc::new(Caches { earlier_graph: Mutex::new(earlier), ..Caches::default() });
        self.step = Arc::new(Step {
            entered: turnover.entered,
            retired: turnover.retired,
            redrafted: redrafted.groups,
            ..step
        });
    }

    /// Gets the arrays that some splits need, or all of the forest, and asks for the rest. Nothing
    /// after this can be undone, so the rest is a bound.
    fn reserve(&mut self, changes: Option<&Changes>, values: &mut impl ByLabel, purpose: &str) -> Result<()> {
        let forest = &self.forest;
        let keys_at = |vertex: VertexRef| match &forest[vertex] {
            record if !record.is(VertexIs::FULL) || self.functions.keys.first(vertex).is_some() => 0,
            record if record.is(VertexIs::TOUCHED) => {
                usize::from(record.valence) + 3 * usize::from(record.is(VertexIs::RIM))
            }
            _ => forest.v_places(vertex).len(),
        };
        let (keys, surveyed): (usize, _) = match changes {
            Some(changes) => (changes.vertices.iter().copied().map(keys_at).sum(), changes.vertices.len()),
            None => {
                ((0..forest.vertex_count() as u32).map(VertexRef).map(keys_at).sum(), forest.vertex_count())
            }
        };
        // A group has 25 or 36 members of its own. At the edge of a level's domain it carries coarser
        // ones too, and makes its neighbours be stored again.
        let carried = 2 * self.max_width().max(64);
        let members = |node: NodeId| match node.index() < forest.root_count() {
            true => 16 + 8 * usize::from(forest[node].is(FaceIs::ENRICHED)),
            false if forest[node].is(FaceIs::SURROUNDED) => {
                7 + 3 * usize::from(forest[node].is(FaceIs::ENRICHED))
            }
            false => carried,
        };
        let new_nodes = changes.map_or(0, |changes| changes.old_nodes) as u32..forest.node_count() as u32;
        let members: usize = new_nodes.clone().map(NodeId).map(members).sum();

        self.functions.reserve(forest, keys, purpose)?;
        self.elements.reserve(forest, purpose)?;
        self.groups.reserve(forest, purpose)?;
        values.reserve(self.functions.keys.len() + keys, purpose)?;
        let lists = 20 * surveyed + 12 * keys + 12 * new_nodes.len() + forest.node_count() / 2;
        let table = self.groups.table.bytes() + forest.base.irregular_bytes;
        memory::ensure(1, lists + 6 * members + table, purpose)
    }
}
