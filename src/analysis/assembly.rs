//! The structure that assembly needs: supports, sparsity, bulk operators and colours.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::error::{refuse, Result, Shown};
use crate::ids::{ElementId, FunctionId};
use crate::lists::Graph;
use crate::memory;
use crate::space::Space;
use crate::workers::take;

/// The nonzero pattern of a matrix with some unknowns for each function, in compressed sparse rows.
/// Unknown c of a function is row and column `unknowns * function + c`.
#[derive(Clone, Copy, Debug)]
pub struct Sparsity<'a> {
    pub(super) graph: &'a Graph,
    unknowns: usize,
}

impl Sparsity<'_> {
    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.unknowns * self.graph.len()
    }

    /// The number of entries.
    pub fn entry_count(&self) -> usize {
        self.unknowns * self.unknowns * self.graph.item_count()
    }

    /// Where each row starts among the entries, and then the number of entries.
    pub fn offsets(&self) -> impl ExactSizeIterator<Item = usize> + '_ {
        let mut lengths =
            self.graph.iter().flat_map(|row| std::iter::repeat_n(self.unknowns * row.len(), self.unknowns));
        let mut end = 0;
        (0..self.row_count() + 1).map(move |row| {
            end += if row > 0 { lengths.next().unwrap_or(0) } else { 0 };
            end
        })
    }

    /// Writes [`Self::columns`].
    pub(crate) fn copy_columns(&self, mut out: &mut [u32]) {
        if self.unknowns > 1 {
            return self.columns().enumerate().for_each(|(k, column)| out[k] = column);
        }
        self.graph.0.iter().for_each(|part| take(&mut out, part.items.len()).copy_from_slice(&part.items));
    }

    /// The column of each entry, row after row, ascending in each.
    pub fn columns(&self) -> impl Iterator<Item = u32> + '_ {
        let n = self.unknowns as u32;
        let rows = self.graph.iter().flat_map(|row| std::iter::repeat_n(row, self.unknowns));
        rows.flatten().flat_map(move |&function| n * function..n * function + n)
    }
}

/// The operators of consecutive elements.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extraction {
    /// The k-th element has the rows from `offsets[k]` up to `offsets[k + 1]`.
    pub offsets: Vec<usize>,
    /// The function of each row.
    pub functions: Vec<FunctionId>,
    /// Each row's 16 coefficients.
    pub coefficients: Vec<f64>,
}

impl Space {
    /// The elements on which a function is not zero, ascending.
    pub fn function_support(&self, function: FunctionId) -> Result<Vec<ElementId>> {
        let mut elements = Vec::new();
        self.basis.support(self.basis.label(function)?, &mut elements);
        elements.sort_unstable();
        Ok(elements.into_iter().map(ElementId).collect())
    }

    /// Which unknowns share an element, with `unknowns` of them for each function.
    pub fn sparsity(&self, unknowns: usize) -> Result<Sparsity<'_>> {
        self.check_unknowns(unknowns)?;
        Ok(Sparsity { graph: self.basis.graph(&self.workers)?, unknowns })
    }

    pub(super) fn check_unknowns(&self, unknowns: usize) -> Result<()> {
        if unknowns == 0 {
            refuse!(InvalidCount, "a function needs at least one unknown");
        }
        if unknowns.saturating_mul(self.function_count()) > i32::MAX as usize {
            refuse!(
                SizeLimit,
                "{unknowns} unknowns for each of {} functions pass the limit of {}",
                self.function_count(),
                i32::MAX
            );
        }
        Ok(())
    }

    /// The operators of `count` elements from `first`.
    pub fn extract(&self, first: ElementId, count: usize) -> Result<Extraction> {
        let (range, offsets) = self.row_offsets(first, count)?;
        let mut functions = memory::filled(offsets[count], 0, "the operators")?;
        let mut coefficients = memory::filled(16 * offsets[count], 0.0, "the operators")?;
        self.extract_into(range, &offsets, &mut functions, &mut coefficients);
        Ok(Extraction {
            offsets,
            functions: functions.into_iter().map(|id| FunctionId(id as u32)).collect(),
            coefficients,
        })
    }

    /// A checked range of elements, and where the rows of each start.
    pub(crate) fn row_offsets(&self, first: ElementId, count: usize) -> Result<(Range<usize>, Vec<usize>)> {
        let range = first.index()..first.index().saturating_add(count);
        if range.end > self.element_count() {
            refuse!(
                OutOfRange,
                "{count} elements from element {} do not lie within the {} that there are",
                Shown(first.0 as i32),
                self.element_count()
            );
        }
        Ok((range.clone(), self.basis.row_offsets(range, &self.workers)?))
    }

    /// Fills whichever arrays are not empty.
    pub(crate) fn extract_into(
        &self,
        range: Range<usize>,
        offsets: &[usize],
        mut functions: &mut [i32],
        mut coefficients: &mut [f64],
    ) {
        let rows = |part: &Range<usize>| offsets[part.end] - offsets[part.start];
        let parts = self.workers.ranges(range.len(), 1024).into_iter();
        let jobs = parts
            .map(|part| (take(&mut functions, rows(&part)), take(&mut coefficients, 16 * rows(&part)), part))
            .collect();
        self.workers.map(jobs, |(mut functions, mut coefficients, part)| {
            for element in part.map(|k| self.element_at(range.start + k)) {
                element.extract(
                    take(&mut functions, element.function_count()),
                    take(&mut coefficients, 16 * element.function_count()),
                );
            }
        });
    }

    /// The distinct operators: the number of each element's, and the first element that has each.
    /// Elements with one number have the same rows in the same order, so a host tabulates them once.
    pub fn distinct_operators(&self) -> Result<(&[u32], &[ElementId])> {
        let cache = &self.basis.caches.operators;
        let (indices, firsts) = match cache.get() {
            Some(known) => known,
            None => self.find_distinct_operators().map(|found| cache.get_or_init(|| found))?,
        };
        Ok((indices, firsts))
    }

    fn find_distinct_operators(&self) -> Result<(Vec<u32>, Vec<ElementId>)> {
        const PURPOSE: &str = "the table of operators";
        let mut indices = memory::filled(self.element_count(), 0, PURPOSE)?;
        let mut known = FxHashMap::<Vec<_>, u32>::default();
        let mut firsts = Vec::new();
        let mut rows = Vec::new();
        for (element, index) in self.elements().zip(&mut indices) {
            rows.clear();
            rows.extend(element.members().map(|(_, row)| row));
            if let Some(&number) = known.get(&rows) {
                *index = number;
                continue;
            }
            if firsts.len().is_power_of_two() {
                // For as many again: their rows, and the map as it doubles.
                memory::ensure(firsts.len(), 4 * self.max_element_functions() + 192, PURPOSE)?;
            }
            *index = firsts.len() as u32;
            known.insert(rows.clone(), *index);
            firsts.push(element.id());
        }
        Ok((indices, firsts))
    }

    /// A colour for each element, counted from 0, such that elements of one colour share no function.
    pub fn colouring(&self) -> Result<Vec<u32>> {
        let incidence = self.basis.incidence(&self.workers)?;
        memory::ensure(self.element_count() + self.function_count(), 8, "the colouring")?;
        let mut colours = vec![0; self.element_count()];
        let mut waiting = (0..self.element_count() as u32).collect::<Vec<_>>();
        let mut used = vec![0u64; self.function_count()];
        let mut first = 0;
        // Greedy, 64 colours at a time, so that a function's used colours fit in a word.
        while !waiting.is_empty() {
            waiting.iter().flat_map(|&e| incidence.get(e as usize)).for_each(|&f| used[f as usize] = 0);
            waiting.retain(|&element| {
                let functions = incidence.get(element as usize);
                let free = functions.iter().fold(0, |taken, &f| taken | used[f as usize]).trailing_ones();
                if free < u64::BITS {
                    colours[element as usize] = first + free;
                    functions.iter().for_each(|&f| used[f as usize] |= 1 << free);
                }
                free == u64::BITS
            });
            first += u64::BITS;
        }
        Ok(colours)
    }
}
