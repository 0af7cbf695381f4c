//! Many short lists of integers in two flat arrays.

use std::ops::Range;

use crate::error::Result;
use crate::memory;
use crate::workers::{take, Workers};

#[derive(Clone, Debug)]
pub(crate) struct Lists {
    /// List k is `items[offsets[k]..offsets[k + 1]]`.
    pub offsets: Vec<usize>,
    pub items: Vec<u32>,
}

impl Lists {
    pub fn new() -> Self {
        Self { offsets: vec![0], items: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[u32] {
        &self.items[self.offsets[list]..self.offsets[list + 1]]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        (0..self.len()).map(|list| self.get(list))
    }

    /// Makes a list of the items that were pushed since the last one.
    #[inline]
    pub fn close(&mut self) {
        self.offsets.push(self.items.len());
    }

    /// Copies of some lists.
    pub fn of<'a>(slices: impl Iterator<Item = &'a [u32]>) -> Result<Self> {
        let mut lists = Self::new();
        for slice in slices {
            memory::grow(&mut lists.items, slice.len(), "a table")?;
            memory::grow(&mut lists.offsets, 1, "a table")?;
            lists.items.extend_from_slice(slice);
            lists.close();
        }
        Ok(lists)
    }

    /// For each value below `count`, the positions that have it, ascending.
    pub fn positions(values: &[u32], count: usize) -> Self {
        let mut lengths = vec![0u32; count];
        values.iter().for_each(|&value| lengths[value as usize] += 1);
        let mut lists = Self::with_lengths(lengths.iter().map(|&length| length as usize));
        for (position, &value) in (0..).zip(values) {
            let left = &mut lengths[value as usize];
            lists.items[lists.offsets[value as usize + 1] - *left as usize] = position;
            *left -= 1;
        }
        lists
    }

    /// Lists of zeros.
    fn with_lengths(lengths: impl Iterator<Item = usize>) -> Self {
        let mut offsets = vec![0];
        let mut total = 0;
        offsets.extend(lengths.map(|length| {
            total += length;
            total
        }));
        Self { offsets, items: vec![0; total] }
    }

    /// Calls `write` with ranges of lists, and the items of each range.
    pub fn fill(&mut self, workers: &Workers, write: impl Fn(Range<usize>, &mut [u32]) + Sync + Send) {
        let ranges = workers.ranges(self.len(), 4096);
        let mut rest = &mut self.items[..];
        let jobs = ranges
            .into_iter()
            .map(|range| (take(&mut rest, self.offsets[range.end] - self.offsets[range.start]), range));
        workers.map(jobs.collect(), |(items, range)| write(range, items));
    }

    /// For each item below `count`, the lists that hold it, ascending.
    pub fn transposed(&self, count: usize, workers: &Workers) -> Self {
        // Each thread reads all lists, and counts and writes the part of the result that is its own.
        let mut lengths = vec![0u32; count];
        let step = count.div_ceil(workers.count()).max(4096);
        workers.map(
            (0..).step_by(step).zip(lengths.chunks_mut(step)).collect(),
            |(first, lengths): (usize, _)| {
                for &item in &self.items {
                    if let Some(length) = lengths.get_mut((item as usize).wrapping_sub(first)) {
                        *length += 1;
                    }
                }
            },
        );
        let mut result = Self::with_lengths(lengths.into_iter().map(|length| length as usize));
        let mut rest = &mut result.items[..];
        let jobs = (0..count).step_by(step).map(|first| {
            let offsets = &result.offsets[first..=count.min(first + step)];
            (first, offsets, take(&mut rest, offsets[offsets.len() - 1] - offsets[0]))
        });
        workers.map(jobs.collect(), |(first, offsets, items)| {
            let mut next: Vec<_> =
                offsets[..offsets.len() - 1].iter().map(|offset| offset - offsets[0]).collect();
            for (list, members) in self.iter().enumerate() {
                for &item in members {
                    if let Some(next) = next.get_mut((item as usize).wrapping_sub(first)) {
                        items[*next] = list as u32;
                        *next += 1;
                    }
                }
            }
        });
        result
    }
}

/// Lists that were made in parts, all of one length but the last. Joining them would cost a copy.
#[derive(Debug)]
pub(crate) struct Graph(pub Vec<Lists>);

impl Graph {
    pub fn len(&self) -> usize {
        self.0.iter().map(Lists::len).sum()
    }

    pub fn item_count(&self) -> usize {
        self.0.iter().map(|part| part.items.len()).sum()
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[u32] {
        self.0[list / self.0[0].len()].get(list % self.0[0].len())
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        self.0.iter().flat_map(Lists::iter)
    }
}
