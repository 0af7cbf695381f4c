//! A symmetric sparse matrix under assembly.

use std::ops::Range;

use smallvec::SmallVec;

use crate::error::Result;
use crate::lists::Lists;
use crate::memory;
use crate::workers::Workers;

const PURPOSE: &str = "the matrix of a fit";

/// The lower triangle by rows, so each row ends with its diagonal entry.
pub(crate) struct Symmetric {
    pub(super) pattern: Lists,
    pub(super) values: Vec<f64>,
    /// By unknown: its place among those that are being added, from 1; or else 0.
    places: Vec<u32>,
}

impl Symmetric {
    /// Zeros wherever two of `size` unknowns share one of the ascending lists, and on the diagonal.
    pub fn coupling(size: usize, lists: &Lists, workers: &Workers) -> Result<Self> {
        memory::ensure(1, 4 * lists.items.len() + (28 + 4 * workers.count()) * size, PURPOSE)?;
        let holders = lists.transposed(size, workers);
        let rows = |unknowns: Range<usize>| {
            let mut pattern = Lists::new();
            pattern.offsets.reserve_exact(unknowns.len());
            let mut last_row = vec![u32::MAX; unknowns.end];
            let mut row = Vec::new();
            for unknown in unknowns.start as u32..unknowns.end as u32 {
                let mut length = 0;
                for list in holders.get(unknown as usize).iter().map(|&list| lists.get(list as usize)) {
                    row.resize(row.len().max(length + list.len()), 0);
                    // Writes each, and keeps only the new: a branch here could not be predicted.
                    for &other in list.iter().take_while(|&&other| other < unknown) {
                        row[length] = other;
                        length += usize::from(last_row[other as usize] != unknown);
                        last_row[other as usize] = unknown;
                    }
                }
                row[..length].sort_unstable();
                memory::grow(&mut pattern.items, length + 1, PURPOSE)?;
                pattern.items.extend_from_slice(&row[..length]);
                pattern.items.push(unknown);
                pattern.close();
            }
            Ok(pattern)
        };
        let mut parts = workers.map(workers.ranges(size, 4096), rows).into_iter();
        drop(holders);
        let mut pattern = parts.next().unwrap_or(Ok(Lists::new()))?;
        for part in parts {
            let (part, start): (Lists, _) = (part?, pattern.items.len());
            memory::grow(&mut pattern.items, part.items.len(), PURPOSE)?;
            memory::grow(&mut pattern.offsets, part.len(), PURPOSE)?;
            pattern.items.extend(&part.items);
            pattern.offsets.extend(part.offsets[1..].iter().map(|offset| start + offset));
        }
        Ok(Self {
            values: memory::filled(pattern.items.len(), 0.0, PURPOSE)?,
            places: memory::filled(size, 0, PURPOSE)?,
            pattern,
        })
    }

    pub fn size(&self) -> usize {
        self.pattern.len()
    }

    /// Where a row has its entries before the diagonal. That one follows them.
    #[inline]
    pub(super) fn before_diagonal(&self, row: usize) -> Range<usize> {
        self.pattern.offsets[row]..self.pattern.offsets[row + 1] - 1
    }

    /// Adds `entries[stride * a + b]`, for b ≤ a, between the a-th and b-th of some ascending unknowns that share a list.
    #[inline]
    pub fn add(&mut self, unknowns: &[u32], entries: &[f64], stride: usize) {
        // Looking up each column of a row is faster than a search, whose branches could not be predicted.
        (1..).zip(unknowns).for_each(|(place, &unknown)| self.places[unknown as usize] = place);
        let mut padded = SmallVec::<[f64; 64]>::from_elem(0.0, 1 + unknowns.len());
        let padded = &mut padded[..];
        let places = &mut self.places[..];
        for (a, &row) in unknowns.iter().enumerate() {
            padded[1..=a + 1].copy_from_slice(&entries[stride * a..][..=a]);
            let range = self.pattern.offsets[row as usize]..self.pattern.offsets[row as usize + 1];
            for (&column, value) in self.pattern.items[range.clone()].iter().zip(&mut self.values[range]) {
                *value += padded[places[column as usize] as usize];
            }
        }
        unknowns.iter().for_each(|&unknown| places[unknown as usize] = 0);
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
