//! Lays the edges at a point out in the plane.

use nalgebra::Vector3;
use smallvec::SmallVec;

use crate::mesh::Mesh;
use crate::options::Options;

/// Half of the edge from a point to an end: of its tangent there, or of its chord.
#[inline]
pub(super) fn halved_edge(mesh: &Mesh, options: &Options, point: u32, end: u32) -> Vector3<f64> {
    let chord = mesh.lattice().near(mesh.point(end), mesh.point(point)) / 2.0 - mesh.point(point) / 2.0;
    if options.follows_midsides() {
        chord + mesh.tangent_offset(point, end) / 2.0
    } else {
        chord
    }
}

/// The edges of a fan, in order.
pub(super) struct Unrolled {
    /// In some unit.
    pub lengths: SmallVec<[f64; 6]>,
    /// The sum of the face angles before each edge.
    pub turned: SmallVec<[f64; 6]>,
}

impl Unrolled {
    /// `ends` are the far points of the edges.
    pub fn new(mesh: &Mesh, options: &Options, point: u32, ends: impl Iterator<Item = u32>) -> Self {
        let mut edges = SmallVec::<[_; 6]>::new();
        ends.for_each(|end| edges.push(halved_edge(mesh, options, point, end)));
        // Halved first and scaled after, so that neither huge nor tiny coordinates leave the range of doubles.
        let scale = edges.iter().map(|edge| edge.amax()).fold(0.0, f64::max);
        let mut unrolled = Self { lengths: SmallVec::new(), turned: SmallVec::new() };
        let mut last: Option<Vector3<f64>> = None;
        for edge in edges.iter().map(|edge| edge / scale) {
            let length = edge.norm();
            let b = edge / length;
            // The angle between unit vectors is 2 atan(|b − a| / |b + a|), to full precision at any size.
            let turned = last
                .replace(b)
                .map_or(0.0, |a| unrolled.angle() + 2.0 * (b - a).norm().atan2((b + a).norm()));
            unrolled.lengths.push(length);
            unrolled.turned.push(turned);
        }
        unrolled
    }

    /// Edges of one length, evenly spread over an angle.
    pub fn even(faces: usize, angle: f64) -> Self {
        Self {
            lengths: SmallVec::from_elem(1.0, faces + 1),
            turned: (0..=faces).map(|j| angle * j as f64 / faces as f64).collect(),
        }
    }

    /// The sum of all face angles.
    pub fn angle(&self) -> f64 {
        self.turned[self.turned.len() - 1]
    }
}
