//! Turns polygons into quads by splitting each at its edge midpoints and centre.

use super::edges::Edges;
use super::{padded, Lattice, Polygons, MAX_FACES};
use crate::error::{refuse, Result};
use crate::memory;
use crate::vector::Point;

/// The points that a split adds.
pub(super) struct Split {
    /// By half-edge.
    midpoints: Vec<u32>,
    /// The centre of face 0. Those of the others follow it.
    first_centre: u32,
}

impl Split {
    /// Appends the midpoints and then the centres to `points`.
    pub fn new(
        dim: usize,
        lattice: &Lattice,
        points: &mut Vec<f64>,
        faces: &Polygons,
        edges: &Edges,
    ) -> Result<Self> {
        let count = faces.corners.len();
        if count > MAX_FACES {
            refuse!(SizeLimit, "splitting the faces would give {count} quads, and the limit is {MAX_FACES}");
        }
        memory::ensure(count + points.len() / dim, 160, "splitting the faces")?;
        let mut midpoints: Vec<u32> = Vec::with_capacity(count);
        for (ends, _) in faces.halves() {
            let shared = midpoints.get(edges.between(ends)[0].id as usize).copied();
            midpoints.push(shared.unwrap_or_else(|| add_mean(dim, lattice, points, &ends)));
        }
        let first_centre = (points.len() / dim) as u32;
        for face in faces.iter() {
            add_mean(dim, lattice, points, face);
        }
        Ok(Self { midpoints, first_centre })
    }

    /// The quad at corner k of a face. It starts at that corner and runs the face's way.
    pub fn part(&self, faces: &Polygons, face: usize, k: usize) -> [u32; 4] {
        let corners = &faces.corners[faces.range(face)];
        let midpoints = &self.midpoints[faces.range(face)];
        let before = (k + corners.len() - 1) % corners.len();
        [corners[k], midpoints[k], self.first_centre + face as u32, midpoints[before]]
    }

    /// Replaces each edge of the faces by its two halves.
    pub fn halve(&self, list: &mut Vec<[u32; 2]>, edges: &Edges) -> Result<()> {
        memory::ensure(list.len(), 16, "splitting the edges")?;
        let halves = |&[a, b]: &[u32; 2]| {
            let middle = self.midpoints[edges.between([a, b])[0].id as usize];
            [[a, middle], [middle, b]]
        };
        *list = list.iter().flat_map(halves).collect();
        Ok(())
    }
}

fn add_mean(dim: usize, lattice: &Lattice, points: &mut Vec<f64>, of: &[u32]) -> u32 {
    let first = padded(points, dim, of[0]);
    // Dividing first, and the clamp, keep the mean of the largest doubles finite.
    let shares = of.iter().map(|&v| lattice.near(padded(points, dim, v), first) / of.len() as f64);
    let mean = shares.reduce(|sum: Point, share| sum + share).unwrap_or(first);
    points.extend(mean.iter().take(dim).map(|x| x.clamp(f64::MIN, f64::MAX)));
    (points.len() / dim) as u32 - 1
}
