//! Decides which edges are creases, and finds the sharp ones that are not.

use nalgebra::Vector3;

use super::edges::{Edges, Half};
use super::input::Input;
use super::names::Names;
use super::{Mesh, MeshOptions, BOUNDARY};
use crate::bits::Bits;
use crate::error::{check_id, refuse, Result};
use crate::ids::FaceId;
use crate::memory;

/// In degrees: the report warns of smooth edges that are sharper than this.
pub(super) const SHARP: f64 = 35.0;

/// Twice the vector area of a polygon, in units of `unit` squared: Σ (p_k − p_0) × (p_(k+1) − p_0).
/// For a quad that is the cross product of its diagonals.
#[inline]
pub(super) fn vector_area(corners: &[u32], point: impl Fn(u32) -> Vector3<f64>, unit: f64) -> Vector3<f64> {
    area_and_reach(corners, point, unit).0
}

/// As [`vector_area`], with the largest coordinate of any p_k − p_0.
#[inline]
fn area_and_reach(corners: &[u32], point: impl Fn(u32) -> Vector3<f64>, unit: f64) -> (Vector3<f64>, f64) {
    let scale = unit.recip();
    let first = point(corners[0]) * scale;
    let mut area = Vector3::zeros();
    let mut reach = 0.0f64;
    let mut last = Vector3::zeros();
    for &v in &corners[1..] {
        let spoke = point(v) * scale - first;
        area += last.cross(&spoke);
        reach = reach.max(spoke.x.abs().max(spoke.y.abs()).max(spoke.z.abs()));
        last = spoke;
    }
    (area, reach)
}

/// A power of two near the largest coordinate. Scaling by it is exact, and keeps areas in range.
pub(super) fn unit_of(coordinates: &[f64]) -> f64 {
    let largest = coordinates.iter().fold(f64::MIN_POSITIVE, |size, x| size.max(x.abs()));
    largest.log2().floor().min(1023.0).exp2()
}

impl Input {
    /// The edges that the options make creases, some more than once. Joints need no listing.
    /// Only a crease angle needs the `normals`.
    pub(super) fn find_creases(
        &self,
        options: &MeshOptions,
        edges: &Edges,
        leader: impl Fn(u32) -> u32,
        normals: &[Option<Vector3<f64>>],
        names: Names,
    ) -> Result<Vec<[u32; 2]>> {
        memory::ensure(self.faces.corners.len() + options.creases.len(), 24, "the creases")?;
        let mut creases = Vec::new();
        let is_selected = |ends: &&[u32; 2]| {
            options.selected_tags.is_empty() || !edges.between(ends.map(&leader)).is_empty()
        };
        for &[a, b] in options.creases.iter().chain(self.creases.iter().filter(is_selected)) {
            for end in [a, b] {
                check_id("crease point", end, self.point_count())?;
            }
            if edges.between([leader(a), leader(b)]).is_empty() {
                let [a, b] = [a, b].map(|v| names.point(v));
                refuse!(NotFound, "the crease from {a} to {b} is no edge of the mesh");
            }
            creases.push([leader(a), leader(b)]);
        }
        let owners = self.faces.owners();
        for name in &options.crease_tags {
            let tag = self.find_tag(name)?;
            let mut region = Bits::new(self.faces.len());
            region.extend(tag.faces.iter().map(|&face| face as usize));
            let inside = |half: &Half| region.contains(owners[half.id as usize] as usize);
            let border =
                edges.iter().filter(|(_, halves)| halves.iter().any(inside) && !halves.iter().all(inside));
            memory::ensure(creases.len() + self.faces.corners.len(), 16, "the creases")?;
            let listed = tag.edges.iter().copied().filter(|&ends| !edges.between(ends).is_empty());
            let mut points = Bits::new(self.point_count());
            points.extend(tag.points.iter().map(|&point| point as usize));
            let between = points.iter().flat_map(|point| edges.upward(point as u32));
            let between = between.filter(|(ends, _)| points.contains(ends[1] as usize));
            creases.extend(border.chain(between).map(|(ends, _)| ends).chain(listed));
        }
        if let Some(degrees) = options.crease_angle.filter(|&degrees| degrees < 180.0) {
            let least_cosine = degrees.to_radians().cos();
            for (ends, halves) in edges.iter().filter(|(_, halves)| halves.len() == 2) {
                let [f, g] = [0, 1].map(|k| owners[halves[k].id as usize]);
                if let Some(flat) = [f, g].into_iter().find(|&face| normals[face as usize].is_none()) {
                    refuse!(
                        Degenerate,
                        "{} has no area, so it has no normal to find creases by",
                        names.face(flat)
                    );
                }
                let [from_f, from_g] = [0, 1].map(|k| self.faces.corners[halves[k].id as usize]);
                let alike = if from_f == from_g { -1.0 } else { 1.0 };
                let [n, m] = [f, g].map(|face| normals[face as usize].unwrap_or_default());
                if alike * n.dot(&m) < least_cosine {
                    creases.push(ends);
                }
            }
        }
        Ok(creases)
    }

    /// The unit normal of each face that has an area beyond rounding.
    pub(super) fn normals(&self) -> Result<Vec<Option<Vector3<f64>>>> {
        memory::ensure(self.faces.len(), 32, "the normals")?;
        let unit = unit_of(&self.points);
        let normal = |corners: &[u32]| {
            let (area, reach) = if self.lattice.is_empty() {
                area_and_reach(corners, |v| self.point(v), unit)
            } else {
                area_and_reach(corners, |v| self.near(v, corners[0]), unit)
            };
            area.try_normalize(1e-14 * reach.powi(2))
        };
        Ok(self.faces.iter().map(normal).collect())
    }
}

/// The input edges that are sharp and no crease.
pub(super) struct SharpEdges {
    pub count: usize,
    /// The angle in degrees of the sharpest, and the quads beside it.
    pub sharpest: (f64, [u32; 2]),
}

impl Mesh {
    pub(super) fn sharp_edges(&self) -> Result<SharpEdges> {
        let mut found = SharpEdges { count: 0, sharpest: (0.0, [0; 2]) };
        if self.dim() == 2 {
            return Ok(found);
        }
        // The vector areas of the quads of a split face add up to its own.
        let source = |quad: u32| self.body.origin.face_source(quad) as usize;
        let mut normals = memory::filled(self.input_face_count(), Vector3::zeros(), "the normals")?;
        let unit = unit_of(self.points());
        for (quad, corners) in (0..).zip(self.quads()) {
            normals[source(quad)] += vector_area(corners, |v| self.point_at(v, FaceId(quad)), unit);
        }
        for (side, &twin) in (0..).zip(self.twins().as_flattened()) {
            if twin != BOUNDARY && side < twin {
                let [n, m] = [side, twin].map(|side| normals[source(side / 4)]);
                let degrees = n.cross(&m).norm().atan2(n.dot(&m)).to_degrees();
                found.count += usize::from(degrees > SHARP);
                if degrees > found.sharpest.0 {
                    found.sharpest = (degrees, [side / 4, twin / 4]);
                }
            }
        }
        found.count = self.input_edges(found.count);
        Ok(found)
    }

    /// The number of input edges that this many of the mesh's come from.
    fn input_edges(&self, count: usize) -> usize {
        count.div_ceil(if self.was_split() { 2 } else { 1 })
    }

    /// The numbers of input edges that are creases between two faces, and joints of more.
    pub(super) fn crease_counts(&self) -> [usize; 2] {
        let mates = self.mates();
        let mut counts = [0; 2];
        // The last side of a ring links back to the first.
        for (side, &first) in (0..).zip(mates).filter(|&(side, &mate)| mate < side) {
            counts[usize::from(mates[first as usize] != side)] += 1;
        }
        counts.map(|count| self.input_edges(count))
    }
}
