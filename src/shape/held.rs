//! The points and lines that tags hold in place.

use rustc_hash::FxHashMap;

use super::faces::{Corner, Faces};
use crate::base::Base;
use crate::bits::Bits;
use crate::error::Result;
use crate::ids::{FaceId, VertexId};
use crate::memory;
use crate::mesh::{Tag, BOUNDARY};

#[derive(Default)]
pub(crate) struct Held {
    /// Ascending.
    pub points: Vec<VertexId>,
    /// The lower side on each edge within a sheet that is tagged or borders a tagged region, ascending.
    pub lines: Vec<Corner>,
}

impl Held {
    pub(super) fn new(base: &Base) -> Result<Self> {
        let mut held = Self::default();
        let mut region = Bits::new(base.mesh.quad_count());
        for tag in base.mesh.tags() {
            memory::ensure(tag.size() + held.points.len() + held.lines.len(), 96, "the tagged lines")?;
            held.add(base, tag, &mut region);
        }
        held.points.sort_unstable();
        held.points.dedup();
        held.lines.sort_unstable();
        held.lines.dedup();
        Ok(held)
    }

    /// `region` is empty before and after.
    fn add(&mut self, base: &Base, tag: &Tag, region: &mut Bits) {
        let mesh = &base.mesh;
        let faces = Faces(&base.mesh);
        let corners_at = |point: &VertexId| base.corners_at(point.0).map(Corner);
        // A node set that covers whole faces, as that of all nodes does, counts as a region.
        let has = |point: u32| !mesh.is_input(point) || tag.points().binary_search(&point.into()).is_ok();
        let is_covered = |quad: &FaceId| {
            mesh.quads_of_same_face(quad.0).all(|part| mesh.quads()[part.index()].into_iter().all(has))
        };
        let covered: Vec<_> =
            tag.points().iter().flat_map(corners_at).map(Corner::quad).filter(is_covered).collect();
        region.extend(covered.iter().map(|quad| quad.index()));
        let is_inside = |side: Corner| region.contains(side.quad().index());
        self.points.extend(tag.points().iter().filter(|point| !corners_at(point).any(is_inside)));
        let edges = tag.edges().iter().chain(tag.inner_edges()).map(|&(quad, side)| Corner::of(quad, side));
        let mut lines: Vec<_> =
            edges.filter(|&side| !(is_inside(side) && faces.twin(side).is_none_or(is_inside))).collect();

        let quads = || covered.iter().chain(tag.faces());
        region.extend(quads().map(|quad| quad.index()));
        for side in quads().flat_map(|&quad| (0..4).map(move |side| Corner::of(quad, side))) {
            let outside = faces.twin(side).filter(|twin| !region.contains(twin.quad().index()));
            lines.extend(outside.map(|twin| twin.min(side)));
        }
        quads().for_each(|quad| region.remove(quad.index()));
        lines.sort_unstable();
        lines.dedup();

        // A line keeps its ends. The rim is fitted by itself, so a line also keeps the points where it meets it.
        let mut degrees = FxHashMap::<VertexId, u32>::default();
        let is_inner = |side: Corner| base.twins().as_flattened()[side.index()] != BOUNDARY;
        for &side in &lines {
            for end in [side, side.next()].map(|corner| faces.point(corner)) {
                *degrees.entry(end).or_default() += 1;
                if is_inner(side) && base.stars[end.index()].boundary {
                    self.points.push(end);
                }
            }
        }
        self.points.extend(degrees.into_iter().filter(|&(_, degree)| degree == 1).map(|(end, _)| end));
        self.lines.extend(lines.into_iter().filter(|&side| is_inner(side)));
    }
}
