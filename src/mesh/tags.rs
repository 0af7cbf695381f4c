//! Named sets of faces, edges and points.

use std::sync::Arc;

use super::edges::{ends_of, Edges};
use super::Mesh;
use crate::error::{check_id, refuse, Result, Shown};
use crate::ids::{FaceId, TagId, VertexId};
use crate::memory;

/// A named set of quads, edges and points of a [`Mesh`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tag {
    pub(super) name: String,
    pub(super) faces: Vec<FaceId>,
    pub(super) edges: Vec<(FaceId, u8)>,
    pub(super) inner_edges: Vec<(FaceId, u8)>,
    pub(super) points: Vec<VertexId>,
}

/// A tag in terms of input points and faces.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct InputTag {
    pub name: String,
    pub faces: Vec<u32>,
    /// Edges by their ends. Those that no face has are left out of the tag, and reported.
    pub edges: Vec<[u32; 2]>,
    /// A node set. It also stands for the edges with both ends in it.
    pub points: Vec<u32>,
}

/// The quad and side of `4 * quad + side`.
pub(super) fn unpack(side: u32) -> (FaceId, u8) {
    (FaceId(side / 4), (side % 4) as u8)
}

/// The inverse of [`unpack`].
pub(crate) fn pack((face, side): (FaceId, u8)) -> u32 {
    4 * face.0 + u32::from(side)
}

fn tidy<T: Ord>(list: &mut Vec<T>) {
    list.sort_unstable();
    list.dedup();
}

pub(super) fn check_name(name: &str) -> Result<()> {
    if name.is_empty() || name.contains('\0') {
        refuse!(InvalidArgument, "a tag's name must not be empty or hold a NUL character");
    }
    Ok(())
}

/// Refuses a name that is not among these.
pub(super) fn refuse_name<'a, T>(name: &str, names: impl ExactSizeIterator<Item = &'a str>) -> Result<T> {
    const LISTED: usize = 8;
    let count = names.len();
    let listed = names.take(LISTED).map(|name| format!("{name:?}")).collect::<Vec<_>>().join(", ");
    match count {
        0 => refuse!(NotFound, "the mesh has no tag named {name:?}: it has no tags"),
        1..=LISTED => refuse!(NotFound, "the mesh has no tag named {name:?}: it has {listed}"),
        _ => refuse!(
            NotFound,
            "the mesh has no tag named {name:?}: it has {listed} and {} more",
            count - LISTED
        ),
    }
}

impl Tag {
    pub(super) fn new(name: String, mut faces: Vec<FaceId>) -> Self {
        tidy(&mut faces);
        Self { name, faces, edges: Vec::new(), inner_edges: Vec::new(), points: Vec::new() }
    }

    /// Adds points, and edges by their lowest side.
    pub(super) fn extend(
        &mut self,
        mesh: &Mesh,
        points: impl Iterator<Item = VertexId>,
        sides: impl Iterator<Item = u32>,
    ) {
        self.points.extend(points);
        for side in sides {
            let list = if mesh.is_free(side) { &mut self.edges } else { &mut self.inner_edges };
            list.push(unpack(side));
        }
        tidy(&mut self.points);
        tidy(&mut self.edges);
        tidy(&mut self.inner_edges);
    }

    /// The number of its items.
    pub(crate) fn size(&self) -> usize {
        self.faces.len() + self.edges.len() + self.inner_edges.len() + self.points.len()
    }

    /// The name, which no other tag of the mesh has.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The quads, in ascending order.
    pub fn faces(&self) -> &[FaceId] {
        &self.faces
    }

    /// The boundary edges as quad and side, in ascending order. Side `s` runs from corner `s` to the next.
    pub fn edges(&self) -> &[(FaceId, u8)] {
        &self.edges
    }

    /// The edges of two or more quads, creases among them. Each comes once, as a side of its lowest quad.
    pub fn inner_edges(&self) -> &[(FaceId, u8)] {
        &self.inner_edges
    }

    /// The points, in ascending order.
    pub fn points(&self) -> &[VertexId] {
        &self.points
    }
}

impl Mesh {
    /// The tags. A [`TagId`] is an index into them.
    pub fn tags(&self) -> &[Tag] {
        &self.tags
    }

    pub(crate) fn tag(&self, id: TagId) -> Result<&Tag> {
        Ok(&self.tags[check_id("tag", id.0, self.tags.len())?])
    }

    /// The tag with exactly this name.
    pub fn find_tag(&self, name: &str) -> Result<TagId> {
        match self.tags.iter().position(|tag| tag.name == name) {
            Some(k) => Ok(TagId(k as u32)),
            None => refuse_name(name, self.tags.iter().map(Tag::name)),
        }
    }

    /// Adds a tag of quads and of boundary edges, each edge given by its ends in either order.
    ///
    /// The ids are those of this mesh, after any repair. Clones made earlier do not change.
    pub fn add_tag(&mut self, name: &str, faces: &[FaceId], edges: &[[VertexId; 2]]) -> Result<TagId> {
        check_name(name)?;
        if self.tags.iter().any(|tag| tag.name == name) {
            refuse!(InvalidArgument, "the mesh already has a tag named {name:?}");
        }
        for face in faces {
            check_id("face", face.0, self.quad_count())?;
        }
        memory::ensure(faces.len() + edges.len(), 24, "the tag")?;
        let mut tag = Tag::new(name.into(), faces.to_vec());
        tag.extend(self, std::iter::empty(), self.find_sides(edges, true)?.into_iter());
        self.own_tags()?.push(tag);
        Ok(TagId(self.tags.len() as u32 - 1))
    }

    /// Adds points, and edges of any kind, to a tag. The ids are as for [`Mesh::add_tag`].
    pub fn extend_tag(&mut self, id: TagId, points: &[VertexId], edges: &[[VertexId; 2]]) -> Result<()> {
        for point in points {
            check_id("point", point.0, self.point_count())?;
        }
        memory::ensure(self.tag(id)?.size() + points.len() + edges.len(), 32, "the tag")?;
        let mut tag = self.tag(id)?.clone();
        tag.extend(self, points.iter().copied(), self.find_sides(edges, false)?.into_iter());
        self.own_tags()?[id.index()] = tag;
        Ok(())
    }

    /// The tags, copied first if a clone or a space shares them.
    fn own_tags(&mut self) -> Result<&mut Vec<Tag>> {
        if Arc::get_mut(&mut self.tags).is_none() {
            memory::ensure(self.tags.iter().map(Tag::size).sum(), 8, "the tags")?;
        }
        Ok(Arc::make_mut(&mut self.tags))
    }

    /// The lowest side on each edge.
    fn find_sides(&self, edges: &[[VertexId; 2]], boundary_only: bool) -> Result<Vec<u32>> {
        if edges.is_empty() {
            return Ok(Vec::new());
        }
        let sides = (0..4 * self.quad_count() as u32).filter(|&side| !boundary_only || self.is_free(side));
        let known = Edges::new(self.point_count(), sides.map(|side| (ends_of(self.quads(), side), side)))?;
        let find = |&[a, b]: &[VertexId; 2]| {
            check_id("point", a.0, self.point_count())?;
            check_id("point", b.0, self.point_count())?;
            let noun = if boundary_only { "boundary edge" } else { "edge" };
            match known.between([a.0, b.0]).first() {
                Some(half) => Ok(half.id),
                None => refuse!(NotFound, "no {noun} joins point {} and point {}", Shown(a.0), Shown(b.0)),
            }
        };
        edges.iter().map(find).collect()
    }
}
