//! Finds coincident points, to weld them or to report the seams between them.

use std::collections::HashMap;

use super::names::Names;
use super::origin::NONE;
use super::tags::unpack;
use super::{ends_of, Mesh, Polygons};
use crate::error::{refuse, Result};
use crate::ids::FaceId;
use crate::memory;

/// For seams, points coincide within this fraction of the shortest boundary edge.
const SEAM_FRACTION: f64 = 1e-3;
/// An edge below this fraction of its quad's longest is a rounded zero, as at a pole, and is not that shortest one.
const COLLAPSED: f64 = 1e-6;

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |length: f64, (a, b)| length.hypot(a - b))
}

/// Gives each of the `chosen` points a leader: the first earlier leader within the tolerance,
/// or else itself. All other points lead themselves.
///
/// Leaders lie more than the tolerance apart, so few fit in a grid cell, and the time is linear.
pub(super) fn find_leaders(dim: usize, points: &[f64], chosen: &[bool], tolerance: f64) -> Result<Vec<u32>> {
    memory::ensure(chosen.iter().filter(|&&chosen| chosen).count() + chosen.len() / 8, 128, "welding")?;
    let cell = |x: f64| {
        // The shift keeps round coordinates off the walls of cells.
        let index = (x / tolerance / 8.0 + 0.37).floor();
        // Where doubles lie further apart than cells, each is a cell. Adding zero clears the sign of -0.
        (if index.abs() < 1e17 { index } else { x } + 0.0).to_bits()
    };
    let point = |v: u32| &points[dim * v as usize..][..dim];
    let mut leaders: Vec<u32> = (0..chosen.len() as u32).collect();
    // The leaders of a cell form a chain, from `latest` through `earlier`.
    let mut latest = HashMap::<[u64; 3], u32>::new();
    let mut earlier = vec![NONE; chosen.len()];
    for v in (0..chosen.len() as u32).filter(|&v| chosen[v as usize]) {
        let cells = |shift: f64| [0, 1, 2].map(|d| point(v).get(d).map_or(0, |x| cell(x + shift)));
        let low = cells(-tolerance);
        let own = cells(0.0);
        let high = cells(tolerance);
        let mut leader = v;
        for choice in (0..8).filter(|choice| (0..3).all(|d| choice >> d & 1 == 0 || low[d] != high[d])) {
            let other = |d: usize| if low[d] == own[d] { high[d] } else { low[d] };
            let key = [0, 1, 2].map(|d| if choice >> d & 1 == 0 { own[d] } else { other(d) });
            let mut candidate = latest.get(&key).copied().unwrap_or(NONE);
            while candidate != NONE {
                if candidate < leader && distance(point(candidate), point(v)) <= tolerance {
                    leader = candidate;
                }
                candidate = earlier[candidate as usize];
            }
        }
        leaders[v as usize] = leader;
        if leader == v {
            earlier[v as usize] = latest.insert(own, v).unwrap_or(NONE);
        }
    }
    Ok(leaders)
}

/// Replaces each corner by its leader, and returns the leader of each point.
pub(super) fn weld(
    dim: usize,
    points: &[f64],
    faces: &mut Polygons,
    tolerance: f64,
    names: Names,
) -> Result<Vec<u32>> {
    let mut used = vec![false; points.len() / dim];
    faces.corners.iter().for_each(|&v| used[v as usize] = true);
    let leaders = find_leaders(dim, points, &used, tolerance)?;
    let mut welded = Polygons::default();
    for (f, corners) in faces.iter().enumerate() {
        let count = welded.push_collapsed(corners.iter().map(|&v| leaders[v as usize]));
        if count < 3 || super::check::check_distinct(f, &welded.corners[welded.range(f)], names).is_err() {
            let face = names.face(f as u32);
            refuse!(
                Degenerate,
                "welding with a tolerance of {tolerance:e} collapses {face}: use a smaller one"
            );
        }
    }
    *faces = welded;
    Ok(leaders)
}

impl Mesh {
    /// The boundary edges that lie on another boundary edge, as quad and side, ascending.
    ///
    /// The surface is cut along them; welding closes the cut. Ends count as coincident within a
    /// thousandth of the shortest boundary edge.
    pub fn seams(&self) -> Result<Vec<(FaceId, u8)>> {
        Ok(self.seam_half_edges()?.0.into_iter().map(unpack).collect())
    }

    /// The half-edges on seams, ascending, and the tolerance that found them.
    pub(super) fn seam_half_edges(&self) -> Result<(Vec<u32>, f64)> {
        memory::ensure(self.free_sides().count() + self.point_count() / 32, 64, "the seams")?;
        let edges = || self.free_sides().map(|h| (ends_of(self.quads(), h), h)).map(|([a, b], h)| (a, b, h));
        let length = |side: u32| {
            let [a, b] = ends_of(self.quads(), side);
            distance(self.chord(a, b).as_slice(), &[0.0; 3])
        };
        let is_proper = |&side: &u32| (0..4).all(|k| length(side) > COLLAPSED * length(side / 4 * 4 + k));
        let tolerance =
            SEAM_FRACTION * self.free_sides().filter(is_proper).map(length).fold(f64::MAX, f64::min);
        let mut on_boundary = vec![false; self.point_count()];
        edges().flat_map(|(a, b, _)| [a, b]).for_each(|end| on_boundary[end as usize] = true);
        let leaders = find_leaders(self.dim(), self.points(), &on_boundary, tolerance)?;

        let places = edges().map(|(a, b, h)| (leaders[a as usize], leaders[b as usize], h));
        let mut places: Vec<_> =
            places.filter(|(a, b, _)| a != b).map(|(a, b, h)| ([a.min(b), a.max(b)], h)).collect();
        places.sort_unstable();
        let shared = places.chunk_by(|a, b| a.0 == b.0).filter(|edges| edges.len() > 1);
        let mut half_edges: Vec<u32> = shared.flatten().map(|&(_, h)| h).collect();
        half_edges.sort_unstable();
        Ok((half_edges, tolerance))
    }
}
