//! Splits a space among the ranks of a parallel solver.

use std::ops::Range;

use nalgebra::Vector3;

use crate::error::{check_finite, check_id, check_length, refuse, Result, Shown};
use crate::ids::{ElementId, FunctionId};
use crate::level::CORNERS;
use crate::lists::Lists;
use crate::memory;
use crate::space::{Element, Space};

/// The most parts of a partition.
const MAX_PARTS: usize = 1 << 24;

/// The elements of a space in parts, with an owner for each function.
///
/// It numbers the functions anew as *rows*, so that each part owns one range of rows. Equal spaces
/// and arguments give equal partitions, so ranks agree without talking.
#[derive(Clone, Debug)]
pub struct Partition {
    parts: Vec<u32>,
    elements: Lists,
    /// The functions by row, in one list for each part.
    owned: Lists,
    ghosts: Lists,
    rows: Vec<u32>,
    /// For each row, how many of its neighbours its owner has, and how many others have.
    lengths: Vec<[u32; 2]>,
}

/// An element as the bisection sees it.
struct Item {
    centre: Vector3<f64>,
    weight: f64,
    element: u32,
}

fn check_parts(count: usize) -> Result<()> {
    match count {
        0 => refuse!(InvalidCount, "a partition needs at least one part"),
        1..=MAX_PARTS => Ok(()),
        _ => refuse!(SizeLimit, "a partition has at most {MAX_PARTS} parts, not {count}"),
    }
}

/// The middle of an element in its bilinear quad. Unlike the control points, that has the same
/// bits whatever the order of refinement.
fn centre(element: &Element) -> Vector3<f64> {
    let mesh = element.space.mesh();
    let address = element.address();
    let [u, v] = [address.i, address.j].map(|k| (f64::from(k) + 0.5) / f64::from(1u32 << address.depth));
    let share = |(corner, (i, j)): (Vector3<f64>, (usize, usize))| corner * [1.0 - u, u][i] * [1.0 - v, v][j];
    mesh.corners(address.face).into_iter().zip(CORNERS).map(share).sum()
}

/// Cuts across the axis along which the elements spread most, where the weights balance.
fn bisect(items: &mut [Item], parts: Range<usize>, result: &mut [u32]) {
    if parts.len() == 1 || items.len() <= 1 {
        return items.iter().for_each(|item| result[item.element as usize] = parts.start as u32);
    }
    let mean = items.iter().map(|item| item.centre).sum::<Vector3<f64>>() / items.len() as f64;
    let axis = items.iter().map(|item| (item.centre - mean).abs()).sum::<Vector3<f64>>().imax();
    items.sort_unstable_by(|a, b| a.centre[axis].total_cmp(&b.centre[axis]).then(a.element.cmp(&b.element)));
    let low = parts.len() / 2;
    let share = items.iter().map(|item| item.weight).sum::<f64>() * low as f64 / parts.len() as f64;
    let mut sum = 0.0;
    let mut cut = items
        .iter()
        .take_while(|item| {
            sum += item.weight;
            sum - item.weight / 2.0 < share
        })
        .count();
    if items.len() >= parts.len() {
        cut = cut.clamp(low, items.len() - (parts.len() - low));
    }
    let (first, second) = items.split_at_mut(cut);
    bisect(first, parts.start..parts.start + low, result);
    bisect(second, parts.start + low..parts.end, result);
}

/// The owner of each function, and the pairs of a function and another part that it acts in, ascending.
/// A function goes to the part that has most of its support, and in a tie to the highest.
fn find_owners(space: &Space, parts: &[u32]) -> Result<(Vec<u32>, Vec<[u32; 2]>)> {
    const UNSEEN: u32 = u32::MAX;
    const SEVERAL: u32 = UNSEEN - 1;
    let mut owners = vec![UNSEEN; space.function_count()];
    let meetings = || {
        space.elements().zip(parts).flat_map(|(element, &part)| element.functions().map(move |f| (f, part)))
    };
    meetings().for_each(|(function, part)| {
        let owner = &mut owners[function.index()];
        *owner = if *owner == UNSEEN || *owner == part { part } else { SEVERAL };
    });
    let mut shared = Vec::new();
    meetings().filter(|(function, _)| owners[function.index()] == SEVERAL).try_for_each(
        |(function, part)| {
            memory::grow(&mut shared, 1, "the partition").map(|()| shared.push([function.0, part]))
        },
    )?;
    shared.sort_unstable();
    for support in shared.chunk_by(|a, b| a[0] == b[0]) {
        let [function, part] =
            support.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(support[0], |run| run[0]);
        owners[function as usize] = part;
    }
    shared.dedup();
    shared.retain(|&[function, part]| owners[function as usize] != part);
    Ok((owners, shared))
}

/// For each of some functions, how many of those that it meets have its owner, and how many have another.
/// Rows are found one at a time, so that no rank holds the graph of the whole space.
fn row_lengths(space: &Space, functions: &[u32], owners: &[u32]) -> Result<Vec<[u32; 2]>> {
    let mut lengths = memory::filled(functions.len(), [0; 2], "the partition")?;
    let step = functions.len().div_ceil(space.workers.count()).max(1024);
    let results = space.workers.map(
        functions.chunks(step).zip(lengths.chunks_mut(step)).collect(),
        |(functions, lengths)| {
            let mut meetings = space.basis.meetings()?;
            for (&function, length) in functions.iter().zip(lengths) {
                let others = meetings.of(function as usize);
                let own = others
                    .iter()
                    .filter(|&&other| owners[other as usize] == owners[function as usize])
                    .count();
                *length = [own as u32, (others.len() - own) as u32];
            }
            Ok(())
        },
    );
    results.into_iter().collect::<Result<()>>().map(|()| lengths)
}

impl Partition {
    /// Splits the elements into `count` compact parts of about equal weight, by recursive bisection.
    /// Without weights each element counts as one.
    pub fn new(space: &Space, count: usize, weights: Option<&[f64]>) -> Result<Self> {
        check_parts(count)?;
        if let Some(weights) = weights {
            check_length("weights", weights.len(), space.element_count())?;
            check_finite("weights", weights)?;
            if let Some(k) = weights.iter().position(|&weight| weight < 0.0) {
                refuse!(InvalidArgument, "the weight of element {} is negative: {}", Shown(k), weights[k]);
            }
        }
        memory::ensure(space.element_count(), size_of::<Item>() + 4, "the partition")?;
        let largest = weights.map_or(0.0, |weights| weights.iter().copied().fold(0.0, f64::max));
        let weight = |element: usize| {
            weights.filter(|_| largest > 0.0).map_or(1.0, |weights| weights[element] / largest)
        };
        let mut items: Vec<_> = space
            .elements()
            .map(|element| Item {
                centre: centre(&element),
                weight: weight(element.id().index()),
                element: element.id().0,
            })
            .collect();
        let mut parts = vec![0; items.len()];
        bisect(&mut items, 0..count, &mut parts);
        drop(items);
        Self::from_parts(space, count, &parts)
    }

    /// Takes the caller's own part for each element. Parts may be empty.
    pub fn from_parts(space: &Space, count: usize, parts: &[u32]) -> Result<Self> {
        check_parts(count)?;
        check_length("parts", parts.len(), space.element_count())?;
        if let Some(k) = parts.iter().position(|&part| part as usize >= count) {
            refuse!(
                OutOfRange,
                "element {} has the part {}, out of range {} to {}",
                Shown(k),
                Shown(parts[k] as i32),
                Shown(0),
                Shown(count - 1)
            );
        }
        memory::ensure(
            1,
            8 * space.element_count() + 16 * space.function_count() + 40 * count,
            "the partition",
        )?;
        let (owners, guests) = find_owners(space, parts)?;
        memory::ensure(1, 4 * owners.len() + 20 * count, "the partition")?;
        let owned = Lists::positions(&owners, count);
        let mut rows = memory::filled(owners.len(), 0, "the partition")?;
        (0..).zip(&owned.items).for_each(|(row, &function)| rows[function as usize] = row);

        memory::ensure(1, 8 * (guests.len() + parts.len()) + 40 * count, "the partition")?;
        let mut ghosts = Lists::positions(&guests.iter().map(|guest| guest[1]).collect::<Vec<_>>(), count);
        ghosts.items.iter_mut().for_each(|ghost| *ghost = guests[*ghost as usize][0]);
        for range in ghosts.offsets.windows(2) {
            ghosts.items[range[0]..range[1]].sort_unstable_by_key(|&function| rows[function as usize]);
        }
        let (parts, elements) = (parts.to_vec(), Lists::positions(parts, count));
        Ok(Self { parts, elements, lengths: row_lengths(space, &owned.items, &owners)?, owned, ghosts, rows })
    }

    /// The number of parts.
    pub fn part_count(&self) -> usize {
        self.owned.len()
    }

    /// The part of each element.
    pub fn parts(&self) -> &[u32] {
        &self.parts
    }

    /// The row of each function.
    pub fn rows(&self) -> &[u32] {
        &self.rows
    }

    fn list<Id: From<u32>>(&self, lists: &Lists, part: u32) -> Result<Vec<Id>> {
        let list = lists.get(check_id("part", part, self.part_count())?);
        memory::ensure(list.len(), 4, "the list of a part")?;
        Ok(list.iter().map(|&id| id.into()).collect())
    }

    /// The elements of a part, ascending.
    pub fn elements(&self, part: u32) -> Result<Vec<ElementId>> {
        self.list(&self.elements, part)
    }

    /// The rows that a part owns.
    pub fn range(&self, part: u32) -> Result<Range<usize>> {
        let part = check_id("part", part, self.part_count())?;
        Ok(self.owned.offsets[part]..self.owned.offsets[part + 1])
    }

    /// The functions that a part owns, by ascending row.
    pub fn owned(&self, part: u32) -> Result<Vec<FunctionId>> {
        self.list(&self.owned, part)
    }

    /// The functions that act on a part's elements and that another part owns, by ascending row.
    pub fn ghosts(&self, part: u32) -> Result<Vec<FunctionId>> {
        self.list(&self.ghosts, part)
    }

    /// For each row of a part, its number of matrix entries in the part's own columns and in all
    /// others: what exact preallocation needs. With several unknowns a function, they count blocks.
    pub fn row_lengths(&self, part: u32) -> Result<&[[u32; 2]]> {
        Ok(&self.lengths[self.range(part)?])
    }
}
