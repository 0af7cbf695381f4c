//! The numbers that a mesh's points and quads had in the caller's arrays, or in a file.

use super::{FileIds, Mesh};
use crate::error::{check_id, refuse, Result};
use crate::ids::{FaceId, VertexId};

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
