//! Takes a field through the last step, and tells what that step left alone.

use rustc_hash::FxHashMap;

use super::splice::Stretch;
use super::{Basis, Label, Step};
use crate::error::Result;
use crate::memory;

/// In place of an old number: the item is new, or has changed.
const CHANGED: u32 = u32::MAX;

impl Step {
    /// The number of functions before it.
    pub fn old_function_count(&self) -> usize {
        self.functions.old_len()
    }
}

impl Basis {
    /// Writes the coefficients that a field has after the last step. On failure `new` is as it was.
    pub fn carry(&self, components: usize, old: &[f64], new: &mut [f64]) -> Result<()> {
        let step = &*self.step;
        let stretches: Vec<_> = {
            memory::ensure(step.functions.stretches().count(), 2 * size_of::<Stretch>(), "carrying a field")?;
            step.functions.stretches().collect()
        };
        let at = |number: usize| &old[components * number..][..components];
        // The coefficients of a function that stays, by its new number.
        let kept = |number: usize| {
            let stretch = stretches[stretches.partition_point(|stretch| stretch.to <= number) - 1];
            at(stretch.from + number - stretch.to)
        };
        let fitted = step
            .restriction
            .as_ref()
            .map(|fit| fit.solve(components, |number, _| at(number as usize), kept))
            .transpose()?;
        let passing = self.passing_functions(components)?;

        for &Stretch { from, to, len } in &stretches {
            new[components * to..][..components * len]
                .copy_from_slice(&old[components * from..][..components * len]);
        }
        match fitted {
            Some(fitted) => {
                for (number, values) in self.fitted().zip(fitted.chunks_exact(components)) {
                    new[components * number..][..components].copy_from_slice(values);
                }
            }
            None => self.subdivide(components, old, new, passing),
        }
        Ok(())
    }

    /// The functions that a refinement retired, or brought into the domain and covered at once: where each
    /// has its coefficients in a list, and that list.
    fn passing_functions(&self, components: usize) -> Result<(FxHashMap<Label, usize>, Vec<f64>)> {
        if self.step.restriction.is_some() {
            return Ok(Default::default());
        }
        let covered = self.step.entered.iter().flatten().copied().filter(|&label| !self.is_active(label));
        let labels = self.step.retired.iter().map(|retired| retired.1).chain(covered);
        let count = labels.clone().count();
        memory::ensure(count, 48 + 8 * components, "carrying a field")?;
        let mut places = FxHashMap::with_capacity_and_hasher(count, Default::default());
        places.extend(labels.zip((0..).step_by(components)));
        Ok((places, vec![0.0; count * components]))
    }

    /// Gives the functions that entered their domains their coefficients, coarse levels first.
    fn subdivide(
        &self,
        components: usize,
        old: &[f64],
        new: &mut [f64],
        (places, mut passing): (FxHashMap<Label, usize>, Vec<f64>),
    ) {
        for (&(number, _), values) in self.step.retired.iter().zip(passing.chunks_exact_mut(components)) {
            values.copy_from_slice(&old[components * number as usize..][..components]);
        }
        let mut parents = self.parents();
        let mut sum = vec![0.0; components];
        for &label in self.step.entered.iter().flatten() {
            sum.fill(0.0);
            for (parent, weight) in parents.of(label) {
                let values = match self.is_active(parent) {
                    true => &new[components * self.number(parent) as usize..],
                    false => places.get(&parent).map_or(&[][..], |&place| &passing[place..]),
                };
                sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
            }
            let values = match self.is_active(label) {
                true => &mut new[components * self.number(label) as usize..],
                false => &mut passing[places[&label]..],
            };
            values[..components].copy_from_slice(&sum);
        }
    }

    /// After coarsening: the coefficients of [`Self::fitted`], for values that are indexed by label.
    pub fn restrict(&self, components: usize, values: &[f64]) -> Result<Vec<f64>> {
        let at = |label: Label| &values[components * label.index()..][..components];
        let fit = self.step.restriction.as_ref();
        fit.map_or(Ok(Vec::new()), |fit| {
            fit.solve(components, |_, label| at(label), |number| at(self.labels()[number]))
        })
    }

    /// The numbers of the functions whose coefficients a fit changes, if the last step was a coarsening.
    pub fn fitted(&self) -> impl Iterator<Item = usize> + '_ {
        self.step.restriction.iter().flat_map(|fit| fit.free())
    }

    /// The functions that the last step made active, by ascending number.
    pub fn born(&self) -> impl Iterator<Item = Label> + '_ {
        self.step.functions.openings().map(|number| self.labels()[number])
    }

    /// For each function, its number before the last step, or `u32::MAX`.
    pub fn trace_functions(&self, out: &mut [u32]) {
        self.step.functions.openings().for_each(|number| out[number] = CHANGED);
        self.step.functions.trace(out);
    }

    /// For each element, its number before the last step, or `u32::MAX` if its operator may have changed,
    /// or a geometry that `is_fitted` through coarsening.
    pub fn trace_elements(&self, is_fitted: bool, out: &mut [u32]) {
        self.step.elements.openings().for_each(|number| out[number] = CHANGED);
        self.step.elements.trace(out);
        let mut support = Vec::new();
        for number in self.fitted().filter(|_| is_fitted) {
            self.support(self.labels()[number], &mut support);
            support.iter().for_each(|&element| out[element as usize] = CHANGED);
        }
        let nodes = self.step.redrafted.iter().flat_map(|group| group.nodes(&self.forest));
        let leaves = nodes.filter(|&node| !self.forest[node].is_refined());
        leaves.flat_map(|leaf| self.elements_of(leaf)).for_each(|element| out[element as usize] = CHANGED);
    }
}
