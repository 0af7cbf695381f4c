//! A symmetric sparse matrix under assembly.

use std::ops::Range;

use crate::error::Result;
use crate::lists::Lists;
use crate::memory;
use crate::workers::Workers;

const PURPOSE: &str = "the matrix of a fit";

/// The lower triangle by rows, so each row ends with its diagonal entry.
pub(crate) struct Symmetric {
    pub(super) pattern: Lists,
    pub(super) values: Vec<f64>,
}

impl Symmetric {
    /// Zeros wherever two of `size` unknowns share one of the ascending lists, and on the diagonal.
    pub fn coupling(size: usize, lists: &Lists) -> Result<Self> {
        memory::ensure(1, 4 * lists.items.len() + 32 * size, PURPOSE)?;
        let holders = lists.transposed(size, &Workers::default());
        let mut pattern = Lists::new();
        pattern.offsets.reserve_exact(size);
        let (mut last_row, mut row) = (vec![u32::MAX; size], Vec::new());
        for unknown in 0..size as u32 {
            let mut length = 0;
            for list in holders.get(unknown as usize).iter().map(|&list| lists.get(list as usize)) {
                row.resize(row.len().max(length + list.len()), 0);
                // Writes each, and keeps only the new: a branch here could not be predicted.
                for &other in list.iter().take_while(|&&other| other < unknown) {
                    row[length] = other;
                    length +=
                        usize::from(std::mem::replace(&mut last_row[other as usize], unknown) != unknown);
                }
            }
            row[..length].sort_unstable();
            memory::grow(&mut pattern.items, length + 1, PURPOSE)?;
            pattern.items.extend_from_slice(&row[..length]);
            pattern.items.push(unknown);
            pattern.close();
        }
        drop(holders);
        Ok(Self { values: memory::filled(pattern.items.len(), 0.0, PURPOSE)?, pattern })
    }

    pub fn size(&self) -> usize {
        self.pattern.len()
    }

    /// Where a row has its entries before the diagonal. That one follows them.
    #[inline]
    pub(super) fn before_diagonal(&self, row: usize) -> Range<usize> {
        self.pattern.offsets[row]..self.pattern.offsets[row + 1] - 1
    }

    /// Adds `entry(a, b)`, for b ≤ a, between the a-th and b-th of some ascending unknowns that share a list.
    #[inline]
    pub fn add(&mut self, unknowns: &[u32], mut entry: impl FnMut(usize, usize) -> f64) {
        for (a, &row) in unknowns.iter().enumerate() {
            let range = self.pattern.offsets[row as usize]..self.pattern.offsets[row as usize + 1];
            let (columns, values) = (&self.pattern.items[range.clone()], &mut self.values[range]);
            let mut place = columns.len();
            for (b, &column) in unknowns[..=a].iter().enumerate().rev() {
                place -= 1;
                while columns[place] != column {
                    place -= 1;
                }
                values[place] += entry(a, b);
            }
        }
    }

    pub fn diagonal_mut(&mut self, row: usize) -> &mut f64 {
        &mut self.values[self.pattern.offsets[row + 1] - 1]
    }

    /// Adds a share of each diagonal entry to it. An unknown that has none has no load either, and stays zero.
    pub fn stiffen(&mut self, share: f64) {
        for row in 0..self.size() {
            let diagonal = self.diagonal_mut(row);
            *diagonal = (*diagonal + share * *diagonal).max(f64::MIN_POSITIVE.sqrt());
        }
    }

    /// As [`Self::hold`], and takes their loads `[components * unknown + c]` off.
    pub fn hold_with(&mut self, is_held: impl Fn(usize) -> bool, loads: &mut [f64]) {
        let rows = loads.chunks_exact_mut(loads.len() / self.size()).enumerate();
        rows.filter(|(row, _)| is_held(*row)).for_each(|(_, load)| load.fill(0.0));
        self.hold(is_held);
    }

    /// Makes the rows and columns of some unknowns those of the identity. With no load they then stay zero.
    pub fn hold(&mut self, is_held: impl Fn(usize) -> bool) {
        for row in 0..self.size() {
            for place in self.before_diagonal(row) {
                if is_held(row) || is_held(self.pattern.items[place] as usize) {
                    self.values[place] = 0.0;
                }
            }
            if is_held(row) {
                *self.diagonal_mut(row) = 1.0;
            }
        }
    }
}
