//! The way back from a repaired mesh to the caller's points and faces, and to a file's ids.

use super::file_ids::FileIds;
use crate::error::Result;
use crate::ids::FaceId;

/// In a map, an item with no counterpart.
pub(super) const NONE: u32 = u32::MAX;

/// Repair keeps the order of points and faces, and puts added points last.
/// A map that is the identity is left empty.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Provenance {
    pub point_count: usize,
    pub face_count: usize,
    /// The point that each input point became, or [`NONE`].
    pub point_targets: Vec<u32>,
    /// The first input point of each point that has one.
    pub point_sources: Vec<u32>,
    /// The first input face of each quad. It never descends.
    pub face_sources: Vec<u32>,
    /// `[input face, quad]` for the further faces that a quad covers, merged, paired or repeated, ascending.
    pub absorbed: Vec<[u32; 2]>,
    /// The file's id of each input point; none for arrays.
    pub nodes: FileIds,
    /// The file's id of each input face; none for arrays.
    pub elements: FileIds,
}

impl Provenance {
    /// Sets both point maps. New targets must appear in ascending order.
    pub fn set_point_targets(&mut self, targets: Vec<u32>) {
        for (source, &target) in targets.iter().enumerate() {
            if target as usize == self.point_sources.len() {
                self.point_sources.push(source as u32);
            }
        }
        self.point_targets = targets;
    }

    /// Lets the quads of a face cover a later one too: a repeat, or its partner. Each pair is that one and the face.
    pub fn absorb(&mut self, pairs: &[[u32; 2]]) -> Result<()> {
        if pairs.is_empty() {
            return Ok(());
        }
        // Where the quads of each input face start, which spares a search for each pair.
        let mut starts = crate::memory::filled(self.face_count + 1, 0, "the map of the faces")?;
        self.face_sources.iter().for_each(|&source| starts[source as usize + 1] += 1);
        (0..self.face_count).for_each(|face| starts[face + 1] += starts[face]);
        let covers = || {
            pairs.iter().flat_map(|&[later, face]| {
                let own = starts[face as usize]..starts[face as usize + 1];
                self.merged_into(face).chain(own).map(move |quad| [later, quad])
            })
        };
        crate::memory::ensure(covers().count() + self.absorbed.len(), 32, "the map of the faces")?;
        let covers: Vec<_> = covers().collect();
        self.absorbed.extend(covers);
        self.absorbed.sort_unstable();
        Ok(())
    }

    pub fn point_target(&self, input: u32) -> Option<u32> {
        Some(self.point_targets.get(input as usize).copied().unwrap_or(input)).filter(|&v| v != NONE)
    }

    pub fn point_source(&self, point: u32) -> Option<u32> {
        if self.point_targets.is_empty() {
            return ((point as usize) < self.point_count).then_some(point);
        }
        self.point_sources.get(point as usize).copied()
    }

    pub fn face_source(&self, quad: u32) -> u32 {
        self.face_sources.get(quad as usize).copied().unwrap_or(quad)
    }

    /// The quads that cover an input face, ascending.
    pub fn face_targets(&self, input: u32) -> impl Iterator<Item = FaceId> + '_ {
        let below = |face: u32| {
            if self.face_sources.is_empty() {
                return face;
            }
            self.face_sources.partition_point(|&source| source < face) as u32
        };
        self.merged_into(input).chain(below(input)..below(input + 1)).map(FaceId)
    }

    fn merged_into(&self, input: u32) -> impl Iterator<Item = u32> + '_ {
        let merged = &self.absorbed[self.absorbed.partition_point(|pair| pair[0] < input)..];
        merged.iter().take_while(move |pair| pair[0] == input).map(|pair| pair[1])
    }
}
