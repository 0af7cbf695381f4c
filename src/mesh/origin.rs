//! The way back from a repaired mesh to the caller's points and faces, and to a file's ids.

use super::{FileIds, Mesh};
use crate::error::{check_id, refuse, Result};
use crate::ids::{FaceId, VertexId};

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

/// The input points are the caller's, or a file's nodes in its order. The input faces are the
/// caller's, or a file's surface elements in its order.
impl Mesh {
    /// Whether a point is one of the input's, and not added by the split.
    pub(crate) fn is_input(&self, point: u32) -> bool {
        self.body.origin.point_source(point).is_some()
    }

    /// The quads that cover the input face of a quad.
    pub(crate) fn quads_of_same_face(&self, quad: u32) -> impl Iterator<Item = FaceId> + '_ {
        self.body.origin.face_targets(self.body.origin.face_source(quad))
    }

    /// The number of points before repair.
    pub fn input_point_count(&self) -> usize {
        self.body.origin.point_count
    }

    /// The number of faces before repair.
    pub fn input_face_count(&self) -> usize {
        self.body.origin.face_count
    }

    /// The input face that a quad came from: the first, if it was merged from several.
    pub fn input_face(&self, quad: FaceId) -> Result<usize> {
        check_id("face", quad.0, self.quad_count())?;
        Ok(self.body.origin.face_source(quad.0) as usize)
    }

    /// The input point that a point came from: the first, if it was welded from several.
    /// Points added by splitting have none.
    pub fn input_point(&self, point: VertexId) -> Result<Option<usize>> {
        check_id("point", point.0, self.point_count())?;
        Ok(self.body.origin.point_source(point.0).map(|source| source as usize))
    }

    /// The point that an input point became, unless repair dropped it.
    pub fn point_of_input(&self, input_point: u32) -> Result<Option<VertexId>> {
        check_id("input point", input_point, self.input_point_count())?;
        Ok(self.body.origin.point_target(input_point).map(VertexId))
    }

    /// The quads that cover an input face, in ascending order. One that was dropped for having no area has none.
    pub fn quads_of_input(&self, input_face: u32) -> Result<Vec<FaceId>> {
        check_id("input face", input_face, self.input_face_count())?;
        Ok(self.body.origin.face_targets(input_face).collect())
    }

    /// The file's id of a point. Added points have none, nor has a mesh made from arrays.
    pub fn node_id(&self, point: VertexId) -> Result<Option<i64>> {
        Ok(self.input_point(point)?.and_then(|source| self.body.origin.nodes.ids().get(source).copied()))
    }

    /// The file's id of the element that a quad came from. A mesh made from arrays has none.
    pub fn element_id(&self, quad: FaceId) -> Result<Option<i64>> {
        Ok(self.body.origin.elements.ids().get(self.input_face(quad)?).copied())
    }

    /// The point that the file's node of this id became.
    pub fn find_node(&self, id: i64) -> Result<VertexId> {
        match self.body.origin.point_target(only_item(&self.body.origin.nodes, id, "node")?) {
            Some(point) => Ok(VertexId(point)),
            None => refuse!(NotFound, "node {id} is a corner of no quad, so repair dropped it"),
        }
    }

    /// The quads that cover the file's element of this id, in ascending order.
    pub fn find_element(&self, id: i64) -> Result<Vec<FaceId>> {
        self.quads_of_input(only_item(&self.body.origin.elements, id, "surface element")?)
    }
}

fn only_item(ids: &FileIds, id: i64, noun: &str) -> Result<u32> {
    let mut items = ids.between(id, id);
    match (items.next(), items.next()) {
        (Some(item), None) => Ok(item),
        (Some(_), Some(_)) => refuse!(InvalidArgument, "several instances in the file have a {noun} {id}"),
        _ if ids.ids().is_empty() => {
            refuse!(NotFound, "there is no {noun} {id}: the mesh did not come from a file")
        }
        _ => refuse!(NotFound, "the file has no {noun} {id}"),
    }
}
