//! Which functions meet: on each element, and with each other.

use std::ops::Range;
use std::sync::{Arc, PoisonError};

use super::pools::NO_ROW;
use super::splice::Splice;
use super::{Basis, Caches, Label};
use crate::bits::Bits;
use crate::error::Result;
use crate::forest::{FaceIs, NodeId, VertexIs};
use crate::lists::{Graph, Lists};
use crate::memory;
use crate::workers::{take, Workers};

const PURPOSE: &str = "the sparsity pattern";

/// How many steps a graph is kept through.
const KEPT_STEPS: usize = 8;

/// The graph some steps ago.
pub(super) struct EarlierGraph {
    graph: Arc<Graph>,
    /// How each step since has moved the numbers.
    moves: Vec<Splice>,
    /// The functions whose rows those may have changed.
    touched: Vec<Vec<Label>>,
}

impl EarlierGraph {
    /// The same, one step later, if it is still worth keeping.
    pub fn after(mut self, moved: &Splice, touched: Vec<Label>) -> Option<Self> {
        self.moves.push(moved.clone());
        self.touched.push(touched);
        (self.moves.len() <= KEPT_STEPS).then_some(self)
    }

    /// The number now of each function of the graph, or `u32::MAX`.
    fn new_numbers(&self) -> Result<Vec<u32>> {
        let mut numbers = memory::filled(self.graph.len(), 0, PURPOSE)?;
        numbers.iter_mut().zip(0..).for_each(|(out, number)| *out = number);
        for moved in &self.moves {
            let mut stretches = moved.stretches().peekable();
            for number in numbers.iter_mut().filter(|number| **number != u32::MAX) {
                while stretches.next_if(|stretch| stretch.from + stretch.len <= *number as usize).is_some() {}
                let holder = stretches.peek().filter(|stretch| stretch.from <= *number as usize);
                *number =
                    holder.map_or(u32::MAX, |stretch| (*number as usize - stretch.from + stretch.to) as u32);
            }
        }
        Ok(numbers)
    }
}

impl Caches {
    /// The present graph if it is known, or else an earlier one.
    pub(super) fn latest_graph(&self) -> Option<EarlierGraph> {
        let present = self.graph.get().map(|graph| EarlierGraph {
            graph: graph.clone(),
            moves: Vec::new(),
            touched: Vec::new(),
        });
        present.or_else(|| self.earlier_graph.lock().unwrap_or_else(PoisonError::into_inner).take())
    }
}

/// Collects the distinct functions of some lists, for one row after the other.
struct Union {
    /// For each function, the last row that had it.
    last_row: Vec<u32>,
    row: u32,
    items: Vec<u32>,
    len: usize,
}

impl Union {
    fn new(functions: usize) -> Result<Self> {
        Ok(Self { last_row: memory::filled(functions, 0, PURPOSE)?, row: 0, items: Vec::new(), len: 0 })
    }

    fn start(&mut self) {
        self.row += 1;
        self.len = 0;
    }

    #[inline]
    fn add(&mut self, functions: &[u32]) {
        self.items.resize(self.items.len().max(self.len + functions.len()), 0);
        // Writes each, and keeps only the new: a branch here could not be predicted.
        for &function in functions {
            self.items[self.len] = function;
            self.len += usize::from(self.last_row[function as usize] != self.row);
            self.last_row[function as usize] = self.row;
        }
    }

    fn sorted(&mut self) -> &[u32] {
        self.items[..self.len].sort_unstable();
        &self.items[..self.len]
    }
}

/// Finds single rows of the graph, with no table of the whole space.
pub(crate) struct Meetings<'a> {
    basis: &'a Basis,
    union: Union,
    elements: Vec<u32>,
    numbers: Vec<u32>,
}

impl Meetings<'_> {
    /// The functions that share an element with this one, itself included, ascending.
    pub fn of(&mut self, function: usize) -> &[u32] {
        self.basis.support(self.basis.labels()[function], &mut self.elements);
        self.union.start();
        for operator in self.elements.iter().map(|&element| self.basis.operator(element as usize)) {
            self.numbers.resize(operator.len(), 0);
            operator.numbers(&mut self.numbers);
            self.union.add(&self.numbers);
        }
        self.union.sorted()
    }
}

fn push_row(lists: &mut Lists, row: impl ExactSizeIterator<Item = u32>) -> Result<()> {
    memory::grow(&mut lists.items, row.len(), PURPOSE)?;
    lists.items.extend(row);
    lists.close();
    Ok(())
}

/// Empty lists, with room for some rows and items.
fn lists_for(rows: usize, items: usize) -> Result<Lists> {
    let mut lists = Lists::new();
    memory::grow(&mut lists.offsets, rows, PURPOSE)?;
    memory::grow(&mut lists.items, items, PURPOSE)?;
    Ok(lists)
}

impl Basis {
    /// Lists the elements on which a function is not zero, in no order.
    pub fn support(&self, label: Label, elements: &mut Vec<u32>) {
        let forest = &self.forest;
        elements.clear();
        self.for_each_reached(label, |vertex| elements.extend(forest.ring(vertex).map(|at| at.node().0)));
        // The projection at an extraordinary vertex spreads a coefficient over its whole ring.
        for k in 0..elements.len() {
            let face = &forest[NodeId(elements[k])];
            for vertex in face.vertices.into_iter().filter(|_| face.is(FaceIs::IRREGULAR)) {
                if forest[vertex].is(VertexIs::EXTRAORDINARY) {
                    elements.extend(forest.ring(vertex).map(|at| at.node().0));
                }
            }
        }
        elements.sort_unstable();
        elements.dedup();
        // The list serves for the faces first.
        let faces = elements.len();
        (0..faces).for_each(|k| self.add_support(label, NodeId(elements[k]), elements));
        elements.drain(..faces);
    }

    fn add_support(&self, label: Label, node: NodeId, elements: &mut Vec<u32>) {
        let view = self.groups.view(&self.forest, node);
        let Some(member) = view.labels.iter().position(|&other| other == label) else { return };
        if self.forest[node].is_refined() {
            return self.forest[node]
                .children()
                .into_iter()
                .for_each(|child| self.add_support(label, child, elements));
        }
        let pieces = self.elements_of(node).enumerate();
        elements.extend(
            pieces
                .filter(|&(piece, _)| self.groups.rows(&view, piece)[member] != NO_ROW)
                .map(|(_, element)| element),
        );
    }

    pub fn meetings(&self) -> Result<Meetings<'_>> {
        Ok(Meetings {
            basis: self,
            union: Union::new(self.labels().len())?,
            elements: Vec::new(),
            numbers: Vec::new(),
        })
    }

    /// Where the rows of each of some elements start, and then their number.
    pub fn row_offsets(&self, range: Range<usize>, workers: &Workers) -> Result<Vec<usize>> {
        let mut offsets = memory::filled(range.len() + 1, 0, "the offsets")?;
        let step = range.len().div_ceil(workers.count()).max(4096);
        workers.map(
            (range.start..).step_by(step).zip(offsets[1..].chunks_mut(step)).collect(),
            |(first, counts)| {
                (first..).zip(counts).for_each(|(element, count)| *count = self.operator(element).len());
            },
        );
        (0..range.len()).for_each(|k| offsets[k + 1] += offsets[k]);
        Ok(offsets)
    }

    /// The functions on each element.
    pub fn incidence(&self, workers: &Workers) -> Result<&Lists> {
        if let Some(known) = self.caches.incidence.get() {
            return Ok(known);
        }
        let offsets = self.row_offsets(0..self.element_count(), workers)?;
        let items = memory::filled(offsets[self.element_count()], 0, "the connectivity")?;
        let mut lists = Lists { offsets, items };
        lists.fill(workers, |range, mut items| {
            range
                .map(|element| self.operator(element))
                .for_each(|operator| operator.numbers(take(&mut items, operator.len())));
        });
        Ok(self.caches.incidence.get_or_init(|| lists))
    }

    /// The functions that share an element with each function.
    pub fn graph(&self, workers: &Workers) -> Result<&Graph> {
        if let Some(known) = self.caches.graph.get() {
            return Ok(known);
        }
        let graph = match self.caches.latest_graph() {
            Some(earlier) => self.graph_from(&earlier, workers)?,
            None => self.new_graph(workers)?,
        };
        Ok(self.caches.graph.get_or_init(|| Arc::new(graph)))
    }

    fn new_graph(&self, workers: &Workers) -> Result<Graph> {
        let incidence = self.incidence(workers)?;
        let count = self.labels().len();
        memory::ensure(1, 4 * incidence.items.len() + 24 * count, PURPOSE)?;
        let supports = incidence.transposed(count, workers);
        let parts = workers.map(workers.ranges(count, 1024), |range| {
            let mut lists = lists_for(range.len(), 0)?;
            let mut union = Union::new(count)?;
            for function in range {
                union.start();
                supports.get(function).iter().for_each(|&element| union.add(incidence.get(element as usize)));
                push_row(&mut lists, union.sorted().iter().copied())?;
            }
            Ok(lists)
        });
        Ok(Graph(parts.into_iter().collect::<Result<_>>()?))
    }

    /// Renumbers the rows that the steps since left alone, and finds the others anew.
    fn graph_from(&self, since: &EarlierGraph, workers: &Workers) -> Result<Graph> {
        let count = self.labels().len();
        let earlier = &since.graph;
        let new_numbers = since.new_numbers()?;
        let mut old_numbers = memory::filled(count, 0, PURPOSE)?;
        (0..)
            .zip(&new_numbers)
            .filter(|(_, &new)| new != u32::MAX)
            .for_each(|(old, &new)| old_numbers[new as usize] = old);
        let mut changed = Bits::new(count);
        changed.extend(
            since
                .touched
                .iter()
                .flatten()
                .filter(|&&label| self.is_active(label))
                .map(|&label| self.number(label) as usize),
        );

        let parts = workers.map(workers.ranges(count, 1024), |range| {
            let mut lists = lists_for(range.len(), (earlier.item_count() / earlier.len() + 1) * range.len())?;
            let mut meetings = self.meetings()?;
            for function in range {
                match changed.contains(function) {
                    true => push_row(&mut lists, meetings.of(function).iter().copied())?,
                    false => {
                        let row = earlier.get(old_numbers[function] as usize);
                        push_row(&mut lists, row.iter().map(|&old| new_numbers[old as usize]))?;
                    }
                }
            }
            Ok(lists)
        });
        Ok(Graph(parts.into_iter().collect::<Result<_>>()?))
    }
}
