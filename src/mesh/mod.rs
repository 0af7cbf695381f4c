//! Checked quad topology, tags and repair.

mod check;
mod counts;
mod creases;
mod curved;
mod edges;
mod empty;
mod encoding;
mod file_ids;
mod flatten;
mod input;
mod lattice;
mod matching;
mod merge;
mod midsides;
mod names;
mod numbering;
mod options;
mod orient;
mod origin;
mod pair;
mod periodic;
mod polygons;
mod repair;
mod report;
mod select;
mod split;
mod tags;
mod topology;
mod weld;

use std::sync::Arc;

use nalgebra::Vector3;

pub(crate) use check::{check_offsets, check_sizes};
pub(crate) use counts::LeftOut;
pub(crate) use edges::{ends_of, link_mates, ordered, EdgeSet};
pub(crate) use file_ids::FileIds;
pub(crate) use input::Input;
pub(crate) use lattice::Lattice;
pub(crate) use names::Instance;
pub use options::MeshOptions;
pub(crate) use polygons::Polygons;
pub use report::Repair;
pub use tags::Tag;
pub(crate) use tags::{pack, InputTag};
pub(crate) use topology::previous;

use crate::error::{check_length, Result};
use crate::memory;
use counts::Counts;
use midsides::Midsides;
use names::Names;
use origin::Provenance;

/// The twin of a half-edge that has none.
pub(crate) const BOUNDARY: u32 = u32::MAX;
/// The most faces at one vertex.
pub(crate) const MAX_VALENCE: usize = 512;
/// The most faces of a mesh, before and after repair.
pub(crate) const MAX_FACES: usize = 100_000_000;
/// The most corners of all faces together.
pub(crate) const MAX_CORNERS: usize = 4 * MAX_FACES;
/// The most points of a mesh: enough for quads that share none.
pub(crate) const MAX_POINTS: usize = MAX_CORNERS;

/// A mesh of quads in the plane or in space, manifold and oriented but for its creases. Clones share their arrays.
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    body: Arc<Body>,
    tags: Arc<Vec<Tag>>,
}

#[derive(Debug, Default, PartialEq)]
struct Body {
    dim: usize,
    points: Vec<f64>,
    quads: Vec<[u32; 4]>,
    twins: Vec<[u32; 4]>,
    /// See [`Mesh::mates`].
    mates: Vec<u32>,
    midsides: Midsides,
    lattice: Lattice,
    /// See [`Mesh::centres`].
    centres: Vec<Vector3<f64>>,
    origin: Provenance,
    counts: Counts,
    notes: Vec<String>,
}

/// Point `v` of some coordinates. In the plane z is 0.
#[inline]
fn padded(coordinates: &[f64], dim: usize, v: u32) -> Vector3<f64> {
    let point = &coordinates[dim * v as usize..][..dim];
    Vector3::new(point[0], point[1], point.get(2).copied().unwrap_or(0.0))
}

impl Body {
    #[inline]
    fn point_count(&self) -> usize {
        self.points.len() / self.dim
    }
}

impl Mesh {
    /// Checks, repairs and copies a mesh. `dim` is 2 or 3, and point `p` is `points[dim * p..][..dim]`.
    ///
    /// A sound mesh keeps its numbering and corner order. [`Repair`] lists what may be done to others.
    ///
    /// ```
    /// // The second quad runs clockwise.
    /// let points = [0., 0., 1., 0., 2., 0., 0., 1., 1., 1., 2., 1.];
    /// let mesh = thu::Mesh::new(2, &points, &[[0, 1, 4, 3], [1, 4, 5, 2]])?;
    /// assert_eq!(mesh.quads(), [[0, 1, 4, 3], [1, 2, 5, 4]]);
    /// assert_eq!(mesh.repair_count(thu::Repair::FlippedFaces)?, 1);
    /// # Ok::<(), thu::Error>(())
    /// ```
    pub fn new(dim: usize, points: &[f64], quads: &[[u32; 4]]) -> Result<Mesh> {
        let origin = check::check_points(dim, points, quads.len())?;
        check::check_quads(origin.point_count, quads, Names::from(&origin))?;
        memory::ensure(origin.point_count + quads.len(), 32, "the mesh")?;
        let mut body =
            Body { dim, points: points.to_vec(), quads: quads.to_vec(), origin, ..Body::default() };
        body.repair(&[], None, &[])?;
        Ok(Mesh { body: Arc::new(body), tags: Arc::default() })
    }

    /// Like [`Mesh::new`], with options.
    pub fn new_with(options: &MeshOptions, dim: usize, points: &[f64], quads: &[[u32; 4]]) -> Result<Mesh> {
        if *options == MeshOptions::default() {
            return Self::new(dim, points, quads);
        }
        memory::ensure(quads.len(), 8, "the mesh")?;
        let offsets: Vec<_> = (0..=quads.len() as i64).map(|face| 4 * face).collect();
        Self::from_polygons_with(options, dim, points, &offsets, quads.as_flattened())
    }

    /// Like [`Mesh::new`] for any polygons: face `f` is `vertices[offsets[f]..offsets[f + 1]]`.
    ///
    /// Unless all faces are quads, each is split once at its edge midpoints and centre.
    /// With `weld`, points at most that far apart become one first.
    pub fn from_polygons(
        dim: usize,
        points: &[f64],
        offsets: &[i64],
        vertices: &[u32],
        weld: Option<f64>,
    ) -> Result<Mesh> {
        let mut options = MeshOptions::default();
        if let Some(tolerance) = weld {
            options.set_weld(tolerance)?;
        }
        Self::from_polygons_with(&options, dim, points, offsets, vertices)
    }

    /// Like [`Mesh::from_polygons`], with options.
    pub fn from_polygons_with(
        options: &MeshOptions,
        dim: usize,
        points: &[f64],
        offsets: &[i64],
        vertices: &[u32],
    ) -> Result<Mesh> {
        let origin = check::check_points(dim, points, offsets.len().saturating_sub(1))?;
        check_length("vertices", vertices.len(), check_offsets(offsets)?)?;
        memory::ensure(points.len() + vertices.len(), 8, "the mesh")?;
        let faces = Polygons {
            ends: offsets[1..].iter().map(|&end| end as u32).collect(),
            corners: vertices.to_vec(),
        };
        for (f, corners) in faces.iter().enumerate() {
            check::check_range(origin.point_count, f, corners, Names::from(&origin))?;
        }
        Input { dim, points: points.to_vec(), faces, ..Input::default() }.into_mesh(options)
    }

    /// The number of coordinates of a point: 2 or 3.
    #[inline]
    pub fn dim(&self) -> usize {
        self.body.dim
    }

    /// The coordinates: `points()[dim * p + d]`.
    #[inline]
    pub fn points(&self) -> &[f64] {
        &self.body.points
    }

    /// The corners of each quad, counter-clockwise in a planar mesh.
    #[inline]
    pub fn quads(&self) -> &[[u32; 4]] {
        &self.body.quads
    }

    /// One point. In the plane z is 0.
    pub(crate) fn point(&self, vertex: u32) -> Vector3<f64> {
        padded(self.points(), self.dim(), vertex)
    }

    /// The number of points. Each is a corner of some quad.
    #[inline]
    pub fn point_count(&self) -> usize {
        self.body.point_count()
    }

    /// The number of quads.
    #[inline]
    pub fn quad_count(&self) -> usize {
        self.body.quads.len()
    }

    /// For side `s` of each quad, which runs from corner `s` to the next: `4 * g + t` if side `t`
    /// of quad `g` lies opposite, or [`BOUNDARY`] on the boundary and on creases.
    #[inline]
    pub(crate) fn twins(&self) -> &[[u32; 4]] {
        &self.body.twins
    }

    /// For each side `4 * quad + s` on a crease, the next side on the same edge, in an ascending
    /// ring; else [`BOUNDARY`]. Empty unless creases are on.
    #[inline]
    pub(crate) fn mates(&self) -> &[u32] {
        &self.body.mates
    }

    /// Whether a side is alone on its edge.
    #[inline]
    pub(crate) fn is_free(&self, side: u32) -> bool {
        self.twins().as_flattened()[side as usize] == BOUNDARY
            && self.mates().get(side as usize).is_none_or(|&mate| mate == BOUNDARY)
    }

    /// The sides on the boundary, ascending.
    pub(crate) fn free_sides(&self) -> impl Iterator<Item = u32> + '_ {
        (0..4 * self.quad_count() as u32).filter(|&side| self.is_free(side))
    }

    /// Whether every input face was split.
    pub(crate) fn was_split(&self) -> bool {
        self.body.counts.non_quads > 0
    }
}
