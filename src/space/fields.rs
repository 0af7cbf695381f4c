//! Takes fields from one space to another, or through a step of one space.

use super::Space;
use crate::basis::SparseMatrix;
use crate::bits::Bits;
use crate::error::{check_components, check_finite, check_length, Result};
use crate::ids::{ElementId, FunctionId};
use crate::memory;

/// Old numbers as `trace` writes them.
fn traced<Id: From<u32>>(count: usize, trace: impl FnOnce(&mut [u32])) -> Result<Vec<Option<Id>>> {
    memory::ensure(count, 12, "the old numbers")?;
    let mut numbers = vec![0; count];
    trace(&mut numbers);
    Ok(numbers.into_iter().map(|number| (number != u32::MAX).then(|| number.into())).collect())
}

impl Space {
    /// The same field in a refinement of this space. Coefficients are `field[components * function + c]`.
    pub fn transfer(&self, fine: &Self, components: usize, field: &[f64]) -> Result<Vec<f64>> {
        self.check_field(components, field)?;
        self.check_related(fine)?;
        self.basis.transfer(&fine.basis, components, field)
    }

    /// The matrix of [`Self::transfer`]: a row for each fine function, a column for each of ours.
    pub fn prolongation(&self, fine: &Self) -> Result<SparseMatrix> {
        self.check_related(fine)?;
        self.basis.prolongation(&fine.basis)
    }

    /// Takes a field from before the last refinement or coarsening to the space as it is now.
    ///
    /// Through a refinement it stays the same field. Through a coarsening it does so if the space can
    /// still hold it; otherwise it is fitted near the merged faces alone, the boundary by its own values.
    /// Coefficients are `field[components * function + c]`.
    pub fn carry(&self, components: usize, field: &[f64]) -> Result<Vec<f64>> {
        let mut new = memory::filled(components.saturating_mul(self.function_count()), 0.0, "the field")?;
        self.carry_into(components, field, &mut new)?;
        Ok(new)
    }

    pub(crate) fn carry_into(&self, components: usize, old: &[f64], new: &mut [f64]) -> Result<()> {
        check_components(components)?;
        let wanted = components.saturating_mul(self.basis.last_step().old_function_count());
        check_length("the field from before the last refinement or coarsening", old.len(), wanted)?;
        check_finite("the field", old)?;
        self.basis.carry(components, old, new)
    }

    /// For each function, the number that it had before the last refinement or coarsening, if it was
    /// active then. Truncation may have changed it, on elements that did not stay. A loaded space that had
    /// been refined or fitted knows none.
    pub fn kept_functions(&self) -> Result<Vec<Option<FunctionId>>> {
        traced(self.function_count(), |numbers| self.trace_functions(numbers))
    }

    pub(crate) fn trace_functions(&self, out: &mut [u32]) {
        match self.since_step.is_lost {
            true => out.fill(u32::MAX),
            false => self.basis.trace_functions(out),
        }
    }

    /// For each element that the last refinement or coarsening left alone, the number that it had
    /// before. It has the same geometry, and the same functions in the same order with the same rows.
    /// So none is kept that a fit or the caller has moved since, and none in a loaded space that had been
    /// refined or fitted.
    pub fn kept_elements(&self) -> Result<Vec<Option<ElementId>>> {
        traced(self.element_count(), |numbers| self.trace_elements(numbers))
    }

    pub(crate) fn trace_elements(&self, out: &mut [u32]) {
        if self.since_step.is_lost {
            return out.fill(u32::MAX);
        }
        self.basis.trace_elements(self.control.needs_fit(), out);
        let Some(moved) = &self.since_step.moved else { return };
        for (element, number) in self.elements().zip(out) {
            if element.functions().any(|function| moved.contains(function.index())) {
                *number = u32::MAX;
            }
        }
    }

    /// Notes which control points differ from some earlier ones.
    pub(crate) fn note_moves(&mut self, old: &[f64]) {
        let count = self.function_count();
        let mut moved = self.since_step.moved.take().unwrap_or_else(|| Bits::new(count));
        for (function, old) in old.chunks_exact(old.len() / count).enumerate() {
            if self.control_vector(self.basis.labels()[function]).as_slice()[..self.dim()] != *old {
                moved.insert(function);
            }
        }
        self.since_step.moved = Some(moved);
    }

    /// Refuses anything but `components` coefficients for each function. It reads none of them.
    pub(crate) fn check_field_length(&self, components: usize, field: &[f64]) -> Result<()> {
        check_components(components)?;
        check_length("the field", field.len(), components.saturating_mul(self.function_count()))
    }

    /// As [`Self::check_field_length`], and they must be finite.
    pub(crate) fn check_field(&self, components: usize, field: &[f64]) -> Result<()> {
        self.check_field_length(components, field)?;
        check_finite("the field", field)
    }
}
