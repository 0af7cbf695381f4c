//! Lays the elements of two spaces on one mesh over each other.

use crate::basis::Address;
use crate::error::Result;
use crate::ids::ElementId;
use crate::space::{Element, Space};

/// Where an element lies in another space: its (u, v) is `offset + scale * (u, v)` of `element` there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Origin {
    /// The element there that holds this one. If that space is finer here, the first of those that this one holds.
    pub element: ElementId,
    /// The parameters there of this element's corner 0.
    pub offset: [f64; 2],
    /// The ratio of their sides: a power of two, and above 1 only if that space is finer here.
    pub scale: f64,
}

impl Origin {
    pub(super) fn of(ours: Address, there: &Element) -> Self {
        let theirs = there.address();
        let scale = 2f64.powi(theirs.depth as i32 - ours.depth as i32);
        let offset =
            [(ours.i, theirs.i), (ours.j, theirs.j)].map(|(a, b)| scale * f64::from(a) - f64::from(b));
        Self { element: there.id(), offset, scale }
    }
}

impl Space {
    /// Visits every pair of one of our elements and one of the other space's that overlap, in order.
    /// One of each pair holds the other.
    pub(super) fn overlay(
        &self,
        other: &Self,
        mut visit: impl FnMut(&Element, &Element) -> Result<()>,
    ) -> Result<()> {
        self.check_related(other)?;
        // Both list each root's squares depth first, so equal areas covered mean the same place.
        let area = |element: &Element| 1u128 << (60 - 2 * element.address().depth);
        let mut theirs = other.elements();
        let mut their_end = 0;
        let mut our_end = 0;
        let mut current = None;
        for ours in self.elements() {
            if their_end > our_end {
                current.iter().try_for_each(|there| visit(&ours, there))?;
            }
            our_end += area(&ours);
            while their_end < our_end {
                let there = current.insert(theirs.next().expect("both spaces cover the same roots"));
                their_end += area(there);
                visit(&ours, there)?;
            }
        }
        Ok(())
    }

    /// For each of our elements, where it lies in an earlier space on the same mesh: for history
    /// data at Gauss points.
    pub fn origins(&self, earlier: &Self) -> Result<Vec<Origin>> {
        crate::memory::ensure(self.element_count(), size_of::<Origin>(), "the origins")?;
        let mut origins = Vec::with_capacity(self.element_count());
        self.overlay(earlier, |ours, there| {
            if origins.len() == ours.id().index() {
                origins.push(Origin::of(ours.address(), there));
            }
            Ok(())
        })?;
        Ok(origins)
    }
}
