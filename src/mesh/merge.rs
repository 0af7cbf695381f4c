//! Merges the two quads at each interior vertex of valence 2 into one.

use super::names::{Instance, Names};
use super::topology::{next, previous};
use super::{Body, BOUNDARY};
use crate::error::{refuse, Result};
use crate::memory;

impl Body {
    /// `suspects` holds a half-edge out of each such vertex. The vertices are left unused.
    ///
    /// `shared` is given if joints are allowed, and lists the points with several fans. Those stay.
    pub(super) fn merge(
        &mut self,
        mut suspects: Vec<u32>,
        shared: Option<&Vec<u32>>,
        instances: &[Instance],
    ) -> Result<()> {
        memory::ensure(self.quads.len(), 48, "merging quads")?;
        let corners = self.quads.as_flattened_mut();
        let twins = self.twins.as_flattened_mut();
        // The quad that took each one in, which always comes before it; at first, itself.
        let mut heirs: Vec<u32> = (0..corners.len() as u32 / 4).collect();
        while let Some(h) = suspects.pop() {
            let other = twins[previous(h) as usize];
            if heirs[h as usize / 4] != h / 4 || other == BOUNDARY || twins[previous(other) as usize] != h {
                continue;
            }
            if shared.is_some_and(|shared| shared.binary_search(&corners[h as usize]).is_ok()) {
                continue;
            }
            // Quads (v, a, x, b) and (v, b, y, a) become (y, a, x, b).
            let kept = h.min(other);
            let lost = h.max(other);
            let [x, y] = [kept, lost].map(|h| corners[next(next(h)) as usize]);
            if x == y && shared.is_some() {
                // Two creases part what cannot be merged.
                for side in [h, other, previous(h), previous(other)] {
                    twins[side as usize] = BOUNDARY;
                }
                continue;
            }
            if x == y {
                let names = Names { origin: &self.origin, instances };
                let v = names.point(corners[h as usize]);
                let f = names.face(kept / 4);
                let g = names.face(lost / 4);
                refuse!(
                    LowValence,
                    "only {f} and {g} meet at {v}, and they cannot be merged: they share all their corners"
                );
            }
            corners[kept as usize] = y;
            for (side, taken) in [(kept, next(next(lost))), (previous(kept), next(lost))] {
                let twin = twins[taken as usize];
                twins[side as usize] = twin;
                if twin != BOUNDARY {
                    twins[twin as usize] = side;
                }
            }
            heirs[lost as usize / 4] = kept / 4;
            self.counts.merged += 1;
            // a and b have each lost a quad, and a half-edge listed for x or y may be gone.
            suspects.extend((0..4).map(|side| (kept & !3) + side));
        }
        self.drop_merged_quads(heirs);
        Ok(())
    }

    fn drop_merged_quads(&mut self, mut targets: Vec<u32>) {
        let mut sources = Vec::new();
        for f in 0..targets.len() {
            let heir = targets[f] as usize;
            let source = self.origin.face_source(f as u32);
            if heir == f {
                targets[f] = sources.len() as u32;
                self.quads[sources.len()] = self.quads[f];
                self.twins[sources.len()] = self.twins[f];
                sources.push(source);
            } else {
                targets[f] = targets[heir];
                if sources[targets[f] as usize] != source {
                    self.origin.absorbed.push([source, targets[f]]);
                }
            }
        }
        self.quads.truncate(sources.len());
        self.twins.truncate(sources.len());
        for twin in self.twins.as_flattened_mut().iter_mut().filter(|twin| **twin != BOUNDARY) {
            *twin = 4 * targets[*twin as usize / 4] + *twin % 4;
        }
        self.origin.absorbed.sort_unstable();
        self.origin.absorbed.dedup();
        self.origin.face_sources = sources;
    }
}
