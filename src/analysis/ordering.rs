//! An order of the functions for band and skyline solvers: reverse Cuthill–McKee, from the best of a few starts.

use crate::error::Result;
use crate::memory;
use crate::space::Space;

const UNSEEN: u32 = u32::MAX;
/// Each start but the first is a function that the last sweep reached late, and so lies at an end of the mesh.
const STARTS: usize = 6;

/// Numbers the piece of a graph around a start by breadth, those with the fewest neighbours first. Returns the
/// profile of the reversed order.
fn sweep<'a>(row: impl Fn(u32) -> &'a [u32], start: u32, order: &mut Vec<u32>, places: &mut [u32]) -> u64 {
    order.drain(..).for_each(|function| places[function as usize] = UNSEEN);
    order.push(start);
    places[start as usize] = 0;
    let mut done = 0;
    let mut profile = 0;
    while let Some(&function) = order.get(done) {
        let first = order.len();
        order.extend(row(function).iter().filter(|&&other| places[other as usize] == UNSEEN));
        order[first..].sort_by_key(|&other| row(other).len());
        (first..order.len()).for_each(|place| places[order[place] as usize] = place as u32);
        let last = row(function).iter().map(|&other| places[other as usize]).max().unwrap_or(0);
        profile += u64::from(last) - done as u64;
        done += 1;
    }
    profile
}

impl Space {
    /// A row of the matrix for each function, which narrows its band and its profile. The functions' own numbers go
    /// by level, which makes both as wide as the matrix once the space is refined.
    pub fn ordering(&self) -> Result<Vec<u32>> {
        let graph = self.sparsity(1)?.graph;
        let count = self.function_count();
        memory::ensure(count, 20, "the ordering")?;
        let row = |function: u32| graph.get(function as usize);
        let mut rows = vec![UNSEEN; count];
        let mut places = vec![UNSEEN; count];
        let mut by_degree: Vec<u32> = (0..count as u32).collect();
        by_degree.sort_by_key(|&function| row(function).len());
        let mut order = Vec::with_capacity(count);
        let mut taken = 0;
        for first in by_degree {
            if rows[first as usize] != UNSEEN {
                continue;
            }
            let mut starts = vec![first];
            let mut least = u64::MAX;
            while let Some(&start) = starts.last().filter(|_| starts.len() <= STARTS) {
                let profile = sweep(row, start, &mut order, &mut places);
                if profile < least {
                    least = profile;
                    order
                        .iter()
                        .rev()
                        .zip(taken..)
                        .for_each(|(&function, row)| rows[function as usize] = row);
                }
                // Once both ends have been tried, the middle of the order leads to another pair.
                let far = |at: usize| Some(order[at]).filter(|function| !starts.contains(function));
                let Some(next) = far(order.len() - 1).or(far(order.len() / 2)) else { break };
                starts.push(next);
            }
            taken += order.len() as u32;
        }
        Ok(rows)
    }
}
