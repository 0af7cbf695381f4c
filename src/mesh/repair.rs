//! The order of the repairs that quads go through. A sound mesh pays only for the checks.

use super::edges::{ends_of, link_mates, EdgeSet};
use super::names::{Instance, Names};
use super::origin::NONE;
use super::{topology, Body, BOUNDARY};
use crate::error::Result;
use crate::memory;

impl Body {
    /// Finds the twins of the quads, whose corners are in range and distinct, and repairs them.
    /// Returns the point that each one became, or nothing if all stayed.
    ///
    /// `leaders` gives the point that each input point was welded to, or is empty. With `creases`,
    /// even none, joints are allowed.
    pub(super) fn repair(
        &mut self,
        leaders: &[u32],
        mut creases: Option<EdgeSet>,
        instances: &[Instance],
    ) -> Result<Vec<u32>> {
        let mut scratch = topology::Scratch::new(self.point_count());
        let joints = creases.is_some();
        let names = Names { origin: &self.origin, instances };
        let consistent;
        (self.twins, consistent) = topology::pair_quads(&mut scratch, &self.quads, joints, names)?;
        if !consistent || self.has_clockwise_quad() {
            self.orient(creases.as_mut(), instances)?;
        }
        if let Some(creases) = creases.as_ref().filter(|creases| !creases.is_empty()) {
            cut(&self.quads, &mut self.twins, creases);
        }
        let names = Names { origin: &self.origin, instances };
        let found = topology::check_fans(&mut scratch, &self.quads, &self.twins, joints, names)?;
        self.counts.unused = found.unused - self.counts.welded;
        if !found.doublets.is_empty() {
            self.merge(found.doublets, joints.then_some(&found.shared), instances)?;
        }
        let mut targets = Vec::new();
        if found.unused + self.counts.merged > 0 {
            targets = self.drop_unused_points(leaders)?;
        }
        if joints {
            self.mates = link_mates(self.point_count(), &self.quads, &self.twins)?;
        }
        Ok(targets)
    }

    fn drop_unused_points(&mut self, leaders: &[u32]) -> Result<Vec<u32>> {
        memory::ensure(self.point_count(), 20, "dropping unused points")?;
        let mut targets = vec![NONE; self.point_count()];
        for &v in self.quads.as_flattened() {
            targets[v as usize] = 0;
        }
        let dim = self.dim;
        let mut kept = 0;
        for (v, target) in targets.iter_mut().enumerate().filter(|(_, target)| **target != NONE) {
            self.points.copy_within(dim * v..dim * (v + 1), dim * kept);
            *target = kept as u32;
            kept += 1;
        }
        self.points.truncate(dim * kept);
        self.points.shrink_to_fit();
        for v in self.quads.as_flattened_mut() {
            *v = targets[*v as usize];
        }
        for (v, &leader) in leaders.iter().enumerate() {
            targets[v] = targets[leader as usize];
        }
        self.origin.set_point_targets(targets[..self.origin.point_count].to_vec());
        Ok(targets)
    }
}

/// Parts the twins on some edges.
pub(super) fn cut(quads: &[[u32; 4]], twins: &mut [[u32; 4]], edges: &EdgeSet) {
    for (side, twin) in (0..).zip(twins.as_flattened_mut()) {
        if edges.contains(ends_of(quads, side)) {
            *twin = BOUNDARY;
        }
    }
}
