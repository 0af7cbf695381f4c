//! What a mesh keeps of its second-order elements.

use nalgebra::Vector3;

use super::edges::ordered;
use super::origin::NONE;

/// Offsets by the two points that they lie midway between, ascending: the ends of an edge or of a
/// diagonal, or one point twice. Each quad of a second-order element has one for a diagonal.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Midsides(pub Vec<([u32; 2], [f64; 3])>);

impl Midsides {
    pub fn sorted(mut offsets: Vec<([u32; 2], [f64; 3])>) -> Self {
        offsets.sort_by_key(|offset| offset.0);
        offsets.dedup_by_key(|offset| offset.0);
        Self(offsets)
    }

    pub fn get(&self, ends: [u32; 2]) -> Option<Vector3<f64>> {
        let found = self.0.binary_search_by_key(&ordered(ends), |offset| offset.0);
        found.ok().map(|k| self.0[k].1.into())
    }

    /// Follows a renumbering that keeps the order of the points.
    pub fn renumber(&mut self, target: impl Fn(u32) -> u32) {
        self.0.iter_mut().for_each(|offset| offset.0 = offset.0.map(&target));
        self.0.retain(|offset| !offset.0.contains(&NONE));
    }
}
