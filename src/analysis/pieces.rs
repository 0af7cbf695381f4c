//! The functions cut apart along all creases, for fields that may jump there.
//!
//! A function on a crease falls into a piece on each side. That holds where both sides are one sheet too, as beside
//! a rib that ends in a skin.

use rustc_hash::FxHashMap;

use super::Trace;
use crate::error::Result;
use crate::lists::Lists;
use crate::memory;
use crate::mesh::BOUNDARY;
use crate::space::{Element, Space};

const PURPOSE: &str = "cutting the functions along the creases";

/// Pieces count in the order of their functions.
pub(super) struct Pieces {
    /// By function, and one more: its first piece.
    firsts: Vec<u32>,
    /// Which of a function's pieces lies on a root, unless it is the first.
    later: FxHashMap<(u32, u32), u32>,
}

impl Pieces {
    pub fn of(space: &Space) -> Result<Self> {
        let base = space.basis.base();
        let creases =
            base.rim().map(|(side, _)| side).filter(|&side| base.joins.mates(side).next().is_some());
        let mut firsts = memory::filled(space.function_count() + 1, 1, PURPOSE)?;
        let mut later = FxHashMap::default();
        let mut roots = Vec::new();
        let shared = space.functions_on(&space.sides_on(creases)?, Trace::Value)?;
        memory::ensure(shared.len(), 160, PURPOSE)?;
        for function in shared {
            space.basis.support(space.basis.labels()[function.index()], &mut roots);
            roots.iter_mut().for_each(|item| *item = space.element_at(*item as usize).root());
            roots.sort_unstable();
            roots.dedup();
            // Each piece takes its roots out of the list, from neighbour to neighbour.
            let mut count = 0;
            while let Some(first) = roots.pop() {
                let mut reached = vec![first];
                while let Some(root) = reached.pop() {
                    later.extend((count > 0).then_some(((function.0, root), count)));
                    for twin in base.twins()[root as usize].into_iter().filter(|&twin| twin != BOUNDARY) {
                        reached.extend(
                            roots.iter().position(|&other| other == twin / 4).map(|at| roots.remove(at)),
                        );
                    }
                }
                count += 1;
            }
            firsts[function.index()] = count;
        }
        let mut sum = 0;
        for first in &mut firsts {
            let count = *first;
            *first = sum;
            sum += count;
        }
        Ok(Self { firsts, later })
    }

    pub fn count(&self) -> usize {
        self.firsts[self.firsts.len() - 1] as usize
    }

    /// Replaces the functions of an element by their pieces on it. They still ascend.
    pub fn rename(&self, element: &Element, functions: &mut [u32]) {
        for function in functions {
            let first = self.firsts[*function as usize];
            let next = self.firsts[*function as usize + 1];
            let piece = (next - first > 1).then(|| self.later.get(&(*function, element.root())));
            *function = first + piece.flatten().unwrap_or(&0);
        }
    }

    /// The pieces on each element.
    pub fn incidence(&self, space: &Space) -> Result<Lists> {
        let mut lists = Lists::of(space.basis.incidence(&space.workers)?.iter())?;
        for (element, range) in space.elements().zip(lists.offsets.windows(2)) {
            self.rename(&element, &mut lists.items[range[0]..range[1]]);
        }
        Ok(lists)
    }
}
