//! The entries of E, and how threads share them.

use std::ops::Range;

use crate::error::Result;
use crate::memory;

/// The fewest cells that are worth a thread.
pub(super) const LEAST_CELLS: usize = 1024;

/// One function on one cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub function: u32,
    /// Its place in the distinct rows.
    pub row: u32,
}

/// A function's 16 coefficients on a cell, on whole cache lines.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct CellRow(pub [f64; 16]);

/// One thread's part of the transposed product: a range of functions, and the cells that they act on.
///
/// Each function's terms are added by one thread in the order of the cells, so the sums do not depend on
/// the number of threads.
#[derive(Clone)]
pub(super) struct Share {
    pub functions: Range<usize>,
    pub cells: Vec<u32>,
}

/// Cuts the functions into a share for each thread.
pub(super) fn shares(
    offsets: &[usize],
    terms: &[Term],
    function_count: usize,
    threads: usize,
) -> Result<Vec<Share>> {
    let cell_count = offsets.len() - 1;
    let step = function_count.div_ceil(threads.min(cell_count / LEAST_CELLS).max(1));
    let mut shares: Vec<_> = (0..function_count)
        .step_by(step)
        .map(|first| Share { functions: first..function_count.min(first + step), cells: Vec::new() })
        .collect();
    for (cell, ends) in (0..).zip(offsets.windows(2)) {
        let mut rest = &terms[ends[0]..ends[1]];
        while let Some(first) = rest.first() {
            let share = &mut shares[first.function as usize / step];
            memory::grow(&mut share.cells, 1, "the cells")?;
            share.cells.push(cell);
            rest = &rest[rest.partition_point(|term| (term.function as usize) < share.functions.end)..];
        }
    }
    Ok(shares)
}
