//! Fits a field in a coarsened basis, near the merged faces alone.
//!
//! The coefficients x of the functions on the merged faces, and of those that became active, are chosen
//! so that refining again would best give back the old ones, c: min Σ w_i ((P x)_i − c_i)². P is the
//! two-scale relation, and w_i the integral that function i had, in the parameters of the quads. So a
//! field that the coarse basis can hold is kept, and the integral of any other nearly so. All other
//! functions keep their coefficients.
//!
//! Corners are settled first and then the rim, each from its own coefficients, so a straight wall stays straight.

use rustc_hash::FxHashMap;

use super::functions::Turnover;
use super::pools::NO_ROW;
use super::splice::Splice;
use super::two_scale::summed;
use super::{Basis, Label, RowId};
use crate::bits::Bits;
use crate::error::Result;
use crate::forest::{Changes, NodeId};
use crate::level::Place;
use crate::lists::Lists;
use crate::memory;
use crate::progress;
use crate::solve::{Solver, Symmetric};

const PURPOSE: &str = "coarsening a field";
/// Keeps the matrix regular where the rim alone does not fix its coefficients, as along a slit of one edge.
const REGULARISATION: f64 = 1e-14;
/// No weight is less than this share of the area of a face of the function's level. At a reflex corner an integral may be.
const LEAST_WEIGHT: f64 = 1e-3;

/// Where a function lies, in the order in which coefficients are settled.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Corner,
    Rim,
    Inside,
}

/// A function that left the domain.
struct Left {
    old_number: u32,
    label: Label,
    part: Part,
    weight: f64,
}

/// A function whose coefficient is fitted.
struct Free {
    number: u32,
    part: Part,
    /// `None` if it was not active before.
    weight: Option<f64>,
}

pub(super) struct Restriction {
    left: Vec<Left>,
    /// By ascending number.
    free: Vec<Free>,
    /// The rows of P for the functions that left, split into the terms of free functions, by their
    /// index there, and of the others, by number.
    unknown: Terms,
    known: Terms,
}

struct Terms {
    columns: Lists,
    weights: Vec<f64>,
}

impl Terms {
    fn new() -> Self {
        Self { columns: Lists::new(), weights: Vec::new() }
    }

    fn push(&mut self, column: u32, weight: f64) {
        self.columns.items.push(column);
        self.weights.push(weight);
    }

    fn weights(&self, row: usize) -> &[f64] {
        &self.weights[self.columns.offsets[row]..self.columns.offsets[row + 1]]
    }

    fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.columns.get(row).iter().map(|&column| column as usize).zip(self.weights(row).iter().copied())
    }
}

fn face_area(level: u32) -> f64 {
    0.25f64.powi(level as i32)
}

impl Basis {
    fn part(&self, label: Label) -> Part {
        match self.home(label).place {
            Place::Corner => Part::Corner,
            Place::Out | Place::In => Part::Rim,
            Place::Inner => Part::Inside,
        }
    }

    /// The integral of a row over one piece of a leaf.
    fn integral(&self, leaf: NodeId, row: RowId) -> f64 {
        let area = face_area(self.forest[leaf].level.into()) / self.forest[leaf].pieces() as f64;
        self.rows()[row.index()].0.iter().sum::<f64>() * area / 16.0
    }

    /// The functions must be numbered anew, and the groups as they were. [`Self::weigh`] must follow.
    pub(super) fn restriction(&self, changes: &Changes, turnover: &Turnover, moved: &Splice) -> Restriction {
        // Coarsening retires a function only by taking its support out of the domain.
        let left = |&(old_number, label): &(u32, Label)| Left {
            old_number,
            label,
            part: self.part(label),
            weight: 0.0,
        };
        let mut left: Vec<_> = turnover.retired.iter().map(left).collect();
        let row_of: FxHashMap<_, _> = left.iter().enumerate().map(|(row, left)| (left.label, row)).collect();
        self.weigh_left(changes, &row_of, &mut left);

        // Much coarser functions stay as they are, or the change would reach far.
        let mut is_born = Bits::new(self.labels().len());
        is_born.extend(moved.openings());
        let mut is_free = is_born.clone();
        let mut parents = self.parents();
        for &Left { label, .. } in &left {
            let near = parents
                .of(label)
                .filter(|&(parent, _)| self.is_active(parent) && self.level(parent) + 1 == self.level(label));
            is_free.extend(near.map(|(parent, _)| self.number(parent) as usize));
        }
        let free = |number: usize| Free {
            number: number as u32,
            part: self.part(self.labels()[number]),
            weight: (!is_born.contains(number)).then_some(0.0),
        };
        let free: Vec<_> = is_free.iter().map(free).collect();

        let mut unknown = Terms::new();
        let mut known = Terms::new();
        let mut row = Vec::new();
        for &Left { label, .. } in &left {
            row.clear();
            for (parent, weight) in parents.of(label) {
                if self.is_active(parent) {
                    row.push((self.number(parent), weight));
                } else if let Some(&earlier) = row_of.get(&parent) {
                    row.extend(unknown.row(earlier).map(|(k, entry)| (free[k].number, weight * entry)));
                    row.extend(known.row(earlier).map(|(number, entry)| (number as u32, weight * entry)));
                }
            }
            for (number, weight) in summed(&mut row) {
                match free.binary_search_by_key(&number, |free| free.number) {
                    Ok(k) => unknown.push(k as u32, weight),
                    Err(_) => known.push(number, weight),
                }
            }
            unknown.columns.close();
            known.columns.close();
        }
        Restriction { left, free, unknown, known }
    }

    /// Integrates the functions that left over the leaves that there were.
    fn weigh_left(&self, changes: &Changes, row_of: &FxHashMap<Label, usize>, left: &mut [Left]) {
        // The order of the leaves depends on the history. Sums of whole multiples of a unit do not.
        let unit = |label| face_area(self.level(label)) / (1u64 << 40) as f64;
        let mut seen = Bits::new(self.forest.node_count());
        seen.extend(changes.merged.iter().map(|(node, _)| node.index()));
        let near = changes.near_merged.iter().filter(|&&node| self.forest[node].is_refined());
        let mut unvisited: Vec<_> = near.flat_map(|&node| self.forest[node].children()).collect();
        unvisited.extend(changes.merged.iter().flat_map(|&(_, children)| children));
        while let Some(node) = unvisited.pop() {
            if !seen.insert(node.index()) {
                continue;
            }
            let view = self.groups.view(&self.forest, node);
            let members = view
                .labels
                .iter()
                .enumerate()
                .filter(|&(_, &label)| self.number(label) == super::functions::OUTSIDE);
            if self.forest[node].is_refined() {
                if members.count() > 0 {
                    unvisited.extend(self.forest[node].children());
                }
                continue;
            }
            for (member, label) in members {
                let rows =
                    (0..self.forest[node].pieces()).map(|piece| self.groups.rows(&view, piece)[member]);
                let integral: f64 =
                    rows.filter(|&row| row != NO_ROW).map(|row| self.integral(node, row)).sum();
                if integral != 0.0 {
                    left[row_of[label]].weight += (integral / unit(*label)).round() * unit(*label);
                }
            }
        }
        left.iter_mut().for_each(|left| {
            left.weight = left.weight.abs().max(LEAST_WEIGHT * face_area(self.level(left.label)))
        });
    }

    /// Weighs the free functions that were active before, once the groups are new. Such a function
    /// had its present integral, less its share of those that left.
    pub(super) fn weigh(&self, fit: &mut Restriction) {
        for (row, left) in fit.left.iter().enumerate() {
            for (k, share) in fit.unknown.row(row) {
                fit.free[k].weight.iter_mut().for_each(|weight| *weight -= share * left.weight);
            }
        }
        let mut elements = Vec::new();
        for Free { number, weight, .. } in &mut fit.free {
            let Some(weight) = weight else { continue };
            let label = self.labels()[*number as usize];
            self.support(label, &mut elements);
            elements.sort_unstable();
            for &element in &elements {
                let rows = self.operator(element as usize).members().filter(|member| member.0 == label);
                *weight += rows
                    .map(|(_, row)| self.integral(self.elements.piece(element as usize).node(), row))
                    .sum::<f64>();
            }
            *weight = weight.abs().max(LEAST_WEIGHT * face_area(self.level(label)));
        }
    }
}

impl Restriction {
    /// The numbers of the functions whose coefficients are fitted, ascending.
    pub fn free(&self) -> impl Iterator<Item = usize> + '_ {
        self.free.iter().map(|free| free.number as usize)
    }

    /// The coefficients of the free functions, as `[components * k + c]`. `left` gives those of a
    /// function that left, by its old number or its label, and `kept` those of one that stays, by its new number.
    pub fn solve<'a>(
        &self,
        components: usize,
        left: impl Fn(u32, Label) -> &'a [f64],
        kept: impl Fn(usize) -> &'a [f64],
    ) -> Result<Vec<f64>> {
        let mut old = memory::filled(components * self.free.len(), 0.0, PURPOSE)?;
        for (free, old) in
            self.free.iter().zip(old.chunks_exact_mut(components)).filter(|(free, _)| free.weight.is_some())
        {
            old.copy_from_slice(kept(free.number as usize));
        }
        let mut misfits = memory::filled(components * self.left.len(), 0.0, PURPOSE)?;
        for (row, misfit) in misfits.chunks_exact_mut(components).enumerate() {
            misfit.copy_from_slice(left(self.left[row].old_number, self.left[row].label));
            for (number, weight) in self.known.row(row) {
                misfit.iter_mut().zip(kept(number)).for_each(|(misfit, value)| *misfit -= weight * value);
            }
        }
        self.take_off(components, &old, &mut misfits);
        let mut changes = memory::filled(old.len(), 0.0, PURPOSE)?;
        // A fit of all parts at once leaves the later ones nothing to do where the field can be held.
        for part in [None, Some(Part::Corner), Some(Part::Rim), Some(Part::Inside)] {
            self.improve(
                |other| part.is_none_or(|part| part == other),
                components,
                &mut changes,
                &mut misfits,
            )?;
        }
        old.iter_mut().zip(changes).for_each(|(x, change)| *x += change);
        Ok(old)
    }

    /// Subtracts P x.
    fn take_off(&self, components: usize, x: &[f64], misfits: &mut [f64]) {
        for (row, misfit) in misfits.chunks_exact_mut(components).enumerate() {
            for (k, weight) in self.unknown.row(row) {
                misfit.iter_mut().zip(&x[components * k..]).for_each(|(misfit, x)| *misfit -= weight * x);
            }
        }
    }

    /// Corrects the changes of some parts, by the misfits of those parts.
    fn improve(
        &self,
        takes: impl Fn(Part) -> bool,
        components: usize,
        changes: &mut [f64],
        misfits: &mut [f64],
    ) -> Result<()> {
        if !self.free.iter().any(|free| takes(free.part)) {
            return Ok(());
        }
        let rows = || (0..self.left.len()).filter(|&row| takes(self.left[row].part));
        let mut matrix = Symmetric::coupling(
            self.free.len(),
            &Lists::of(rows().map(|row| self.unknown.columns.get(row)))?,
            &Default::default(),
        )?;
        let mut corrections = memory::filled(changes.len(), 0.0, PURPOSE)?;
        let mut products = Vec::new();
        for row in rows() {
            let shares = self.unknown.weights(row);
            let weight = self.left[row].weight;
            products.clear();
            shares.iter().for_each(|a| products.extend(shares.iter().map(|b| weight * a * b)));
            matrix.add(self.unknown.columns.get(row), &products, shares.len());
            for (k, share) in self.unknown.row(row).filter(|&(k, _)| takes(self.free[k].part)) {
                (0..components).for_each(|c| {
                    corrections[components * k + c] += weight * share * misfits[components * row + c]
                });
            }
        }
        for (k, free) in self.free.iter().enumerate().filter(|(_, free)| takes(free.part)) {
            let diagonal = matrix.diagonal_mut(k);
            let weight = free.weight.unwrap_or(0.0);
            *diagonal += weight + REGULARISATION * *diagonal;
            (components * k..components * (k + 1)).for_each(|n| corrections[n] -= weight * changes[n]);
        }
        let is_unfixed: Vec<_> = (0..self.free.len()).map(|k| *matrix.diagonal_mut(k) == 0.0).collect();
        matrix.hold(|k| !takes(self.free[k].part) || is_unfixed[k]);
        // Coarsening gets here when the basis has changed already.
        progress::unstoppable(|| Solver::new(matrix, 0.0)?.solve(components, &mut corrections))?;
        changes.iter_mut().zip(&corrections).for_each(|(change, correction)| *change += correction);
        self.take_off(components, &corrections, misfits);
        Ok(())
    }
}
