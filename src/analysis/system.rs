//! Assembles the matrix and the loads of a least-squares fit.
//!
//! Threads work out the cells' parts, and one adds them up in order. No operation is fused. So the results depend
//! neither on the number of threads nor on the instruction set.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::Sample;
use crate::error::Result;
use crate::lists::Lists;
use crate::simd::{Block, Lanes, BLOCK};
use crate::solve::{Solver, Symmetric};
use crate::space::Space;
use crate::workers::Workers;
use crate::{memory, progress};

const PURPOSE: &str = "assembling a fit";
/// The parts of so many cells stay in the cache.
const BATCH: usize = 32;

/// What a bending matrix with extraordinary vertices mostly needs on its diagonal, for the [`Solver`].
pub(crate) const BENDING_SHIFT: f64 = 0.016;

/// The products of each row on the left with those on the right, up to its own number.
struct Products<'a> {
    left: &'a [Block],
    right: &'a [Block],
    /// Blocks in a row.
    width: usize,
    /// The number of the first row on the left.
    first: usize,
    /// A row for each on the left, and room for one more.
    out: &'a mut [f64],
    stride: usize,
}

impl WithSimd for Products<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // With the usual widths as constants, the sums unroll.
        match self.width {
            4 => self.run(simd, 4),
            16 => self.run(simd, 16),
            width => self.run(simd, width),
        }
    }
}

impl Products<'_> {
    /// Two rows by four at a time, whose sums stay in registers. The last row fills up the last such tile.
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, width: usize) {
        let rows = self.left.len() / width;
        let columns = self.right.len() / width;
        for (i, out) in (0..rows).step_by(2).zip(self.out.chunks_exact_mut(2 * self.stride)) {
            let left =
                [&self.left[width * i..][..width], &self.left[width * (i + 1).min(rows - 1)..][..width]];
            for j in (0..columns.min(self.first + i + 2)).step_by(4) {
                let row = |j: usize| &self.right[width * j.min(columns - 1)..][..width];
                let right = [row(j), row(j + 1), row(j + 2), row(j + 3)];
                let mut sums = [Block::ZERO; 8];
                for lane in (0..BLOCK).step_by(Lanes::<S>::COUNT) {
                    let mut tile = [Lanes::splat(simd, 0.0); 8];
                    for k in 0..width {
                        for (n, sum) in tile.iter_mut().enumerate() {
                            *sum = *sum + left[n / 4][k].load(simd, lane) * right[n % 4][k].load(simd, lane);
                        }
                    }
                    tile.iter().zip(&mut sums).for_each(|(sum, block)| sum.store(&mut block.0[lane..]));
                }
                for (n, out) in out.chunks_exact_mut(self.stride).enumerate() {
                    for (out, sum) in out[j..j + 4].iter_mut().zip(&sums[4 * n..]) {
                        *out = sum.sum();
                    }
                }
            }
        }
    }
}

/// What some cells add to a system.
#[derive(Default)]
pub(crate) struct Parts {
    has_matrix: bool,
    components: usize,
    functions: Vec<u32>,
    /// For each cell: how many functions it has, and where its products start.
    cells: Vec<(usize, usize)>,
    products: Vec<f64>,
    used: usize,
    left: Vec<Block>,
    right: Vec<Block>,
}

impl Parts {
    /// Adds a cell with some ascending functions. `fill` writes rows of `width` blocks: on the right one for each
    /// function, and on the left one for each function and then one for each load. The entries are their products.
    #[inline]
    pub fn add_rows(
        &mut self,
        functions: &[u32],
        width: usize,
        fill: impl FnOnce(&mut [Block], &mut [Block]),
    ) -> Result<()> {
        let count = functions.len();
        if count == 0 {
            return Ok(());
        }
        let first = if self.has_matrix { 0 } else { count };
        let stride = count.next_multiple_of(4);
        let start = self.used;
        self.used += (count + self.components - first).next_multiple_of(2) * stride;
        let products = &mut room(&mut self.products, self.used)?[start..];
        let left = room(&mut self.left, (count + self.components) * width)?;
        let right = room(&mut self.right, count * width)?;
        fill(left, right);
        Arch::new().dispatch(Products {
            left: &left[first * width..],
            right,
            width,
            first,
            out: products,
            stride,
        });
        self.functions.extend_from_slice(functions);
        self.cells.push((count, start));
        Ok(())
    }

    /// Adds Σ_q w_q N_a N_b, and the loads Σ_q w_q N_a `data(q, c)`.
    #[inline]
    pub fn add(&mut self, sample: &Sample, data: impl Fn(usize, usize) -> f64) -> Result<()> {
        let points = sample.weights.len();
        let has_matrix = self.has_matrix;
        let width = points.div_ceil(BLOCK);
        self.add_rows(&sample.functions, width, |left, right| {
            let (left, loads) = left.split_at_mut(right.len());
            let [left, right, loads] = [left, right, loads].map(|rows| {
                rows.chunks_exact_mut(width).for_each(|row| row[width - 1] = Block::ZERO);
                bytemuck::cast_slice_mut::<_, f64>(rows).chunks_exact_mut(BLOCK * width)
            });
            for ((left, right), (_, values)) in left.zip(right).zip(sample.rows()) {
                right.iter_mut().zip(values).for_each(|(out, value)| *out = *value);
                let weighted = values.iter().zip(&sample.weights).take(if has_matrix { points } else { 0 });
                left.iter_mut().zip(weighted).for_each(|(out, (value, weight))| *out = value * weight);
            }
            for (c, load) in loads.enumerate() {
                (0..points).zip(load).for_each(|(q, out)| *out = sample.weights[q] * data(q, c));
            }
        })
    }

    fn clear(&mut self) {
        self.functions.clear();
        self.cells.clear();
        self.used = 0;
    }

    fn add_to(&self, mut matrix: Option<&mut Symmetric>, loads: &mut [f64]) {
        let mut done = 0;
        for &(count, start) in &self.cells {
            let functions = &self.functions[done..][..count];
            let stride = count.next_multiple_of(4);
            let mut products = &self.products[start..];
            done += count;
            if let Some(matrix) = &mut matrix {
                matrix.add(functions, products, stride);
                products = &products[stride * count..];
            }
            for (c, row) in products.chunks_exact(stride).take(self.components).enumerate() {
                functions
                    .iter()
                    .zip(row)
                    .for_each(|(&f, entry)| loads[self.components * f as usize + c] += entry);
            }
        }
    }
}

/// The first items of a buffer that only grows.
#[inline]
fn room<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) -> Result<&mut [T]> {
    if buffer.len() < length {
        memory::grow_to(buffer, length, PURPOSE)?;
        buffer.resize(length, T::default());
    }
    Ok(&mut buffer[..length])
}

/// The work on some cells, under the name by which the caller hears of it.
pub(crate) struct Assembly<'a> {
    pub stage: &'a str,
    pub workers: &'a Workers,
    pub cells: usize,
    pub components: usize,
}

impl<'a> Assembly<'a> {
    pub fn over_elements(stage: &'a str, space: &'a Space, components: usize) -> Self {
        Self { stage, workers: &space.workers, cells: space.element_count(), components }
    }

    /// Adds the parts of all cells to the matrix, if there is one, and to `loads[components * function + c]`.
    pub fn run(
        &self,
        mut matrix: Option<&mut Symmetric>,
        loads: &mut [f64],
        produce: &(dyn Fn(Range<usize>, &mut Parts) -> Result<()> + Sync),
    ) -> Result<()> {
        let Self { stage, workers, cells, components } = *self;
        let has_matrix = matrix.is_some();
        let mut consume =
            |wave: &[Parts]| wave.iter().for_each(|parts| parts.add_to(matrix.as_deref_mut(), loads));
        let wave = BATCH * if workers.count() > 1 { 16 * workers.count() } else { 1 };
        let mut ready = Vec::new();
        let mut spare = Vec::new();
        for start in (0..cells).step_by(wave) {
            progress::tell(stage, start as f64 / cells as f64)?;
            let job = |first: usize| {
                let parts = spare.pop().unwrap_or(Parts { has_matrix, components, ..Parts::default() });
                (first..cells.min(first + BATCH), parts)
            };
            let jobs = (start..cells.min(start + wave)).step_by(BATCH).map(job).collect();
            let work = |(range, mut parts): (_, Parts)| {
                parts.clear();
                produce(range, &mut parts).map(|()| parts)
            };
            let ((), made) = workers.join(|| consume(&ready), || workers.map(jobs, work));
            spare = std::mem::replace(&mut ready, made.into_iter().collect::<Result<_>>()?);
        }
        consume(&ready);
        Ok(())
    }
}

/// The matrix of weighted sums of N_a N_b over samples, under assembly.
pub(crate) struct Mass {
    pub matrix: Symmetric,
    parts: Parts,
}

impl Mass {
    /// For `size` functions that meet in these lists.
    pub fn new(size: usize, lists: &Lists, workers: &Workers) -> Result<Self> {
        let parts = Parts { has_matrix: true, ..Parts::default() };
        Ok(Self { matrix: Symmetric::coupling(size, lists, workers)?, parts })
    }

    /// For `size` functions that meet in these samples.
    pub fn of_samples<'a>(size: usize, samples: impl Iterator<Item = &'a Sample>) -> Result<Self> {
        Self::new(size, &Lists::of(samples.map(|sample| &sample.functions[..]))?, &Workers::default())
    }

    pub fn of(space: &Space) -> Result<Self> {
        Self::new(space.function_count(), space.basis.incidence(&space.workers)?, &space.workers)
    }

    pub fn add(&mut self, sample: &Sample) -> Result<()> {
        self.parts.clear();
        self.parts.add(sample, |_, _| 0.0)?;
        self.parts.add_to(Some(&mut self.matrix), &mut []);
        Ok(())
    }

    pub fn solver(self) -> Result<Solver> {
        Solver::new(self.matrix, 0.0)
    }
}
