//! The coefficient of a function, from those of the functions on the face above it.
//!
//! Truncation preserves coefficients (Giannelli, Jüttler and Speleers, 2012): in a finer space, a
//! function that stays keeps its own, and one that enters its level's domain takes its value in
//! the two-scale relation of the level above.

use super::groups::FaceView;
use super::table::Subdivision;
use super::{Basis, Home, Label};
use crate::forest::{HalfEdge, NodeId};
use crate::level::{Place, Window};

/// The terms by ascending index, with the weights of equal indices added up.
pub(crate) fn summed(terms: &mut [(u32, f64)]) -> impl Iterator<Item = (u32, f64)> + '_ {
    terms.sort_by_key(|term| term.0);
    terms.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(|term| term.1).sum()))
}

/// Finds the parents of one function after the other. Those of one face tend to follow each other.
pub(crate) struct Parents<'a> {
    basis: &'a Basis,
    last: Option<(NodeId, FaceView<'a>, &'a Subdivision)>,
}

impl Parents<'_> {
    /// The functions on the face above a function's home, with their weights in its coefficient.
    /// The function must not be of level 0.
    #[inline(always)]
    pub fn of(&mut self, label: Label) -> impl Iterator<Item = (Label, f64)> + '_ {
        let Basis { forest, groups, .. } = self.basis;
        let Home { at, place, enriched } = self.basis.home(label);
        let above = forest.parent(at.node()).expect("the function is not of level 0");
        let slot = Window::slot_of_children(above.index(), place.position(at.index()), enriched);
        self.last.take_if(|last| last.0 != above.node());
        let (_, view, subdivision) = self.last.get_or_insert_with(|| {
            let view = groups.view(forest, above.node());
            let subdivision = groups.table.subdivision(view.pattern.state);
            (above.node(), view, subdivision)
        });
        subdivision.slot(slot).iter().map(|&(entry, weight)| (view.label(entry), weight))
    }

    /// Adds the parents' shares to a function's values, which are `values[width * label + c]`.
    pub(super) fn add_up(&mut self, label: Label, width: usize, values: &mut [f64]) {
        for (parent, weight) in self.of(label) {
            (0..width).for_each(|c| {
                values[width * label.index() + c] += weight * values[width * parent.index() + c]
            });
        }
    }
}

impl Basis {
    #[inline]
    pub fn parents(&self) -> Parents<'_> {
        Parents { basis: self, last: None }
    }

    /// Visits the functions of level 0 that have a value at a vertex of that level, with the values.
    pub fn for_each_at_vertex(&self, vertex: u32, mut visit: impl FnMut(Label, f64)) {
        let at = HalfEdge(self.base().stars[vertex as usize].first);
        let view = self.groups.view(&self.forest, at.node());
        let (a, b) = Place::Corner.position(at.index());
        let rows = self.groups.rows(&view, at.index() % self.forest[at.node()].pieces());
        for (&label, row) in view.labels.iter().zip(rows) {
            if let Some(value) =
                self.rows().get(row.index()).map(|row| row.0[a + 4 * b]).filter(|&value| value != 0.0)
            {
                visit(label, value);
            }
        }
    }
}
