//! Checks of sizes, coordinates and corners, which come before any topology.

use super::names::Names;
use super::origin::Provenance;
use super::{MAX_CORNERS, MAX_FACES, MAX_POINTS, MAX_VALENCE};
use crate::error::{refuse, Result, Shown};

/// Refuses a dimension or a size past the limits. It reads no array, so it can come first.
pub(crate) fn check_sizes(dim: i64, point_count: usize, face_count: usize) -> Result<()> {
    if !(2..=3).contains(&dim) {
        refuse!(InvalidArgument, "dim is {dim}, and must be 2 or 3");
    }
    if face_count > MAX_FACES {
        refuse!(SizeLimit, "the mesh has {face_count} faces, and the limit is {MAX_FACES}");
    }
    if point_count > MAX_POINTS {
        refuse!(SizeLimit, "the mesh has {point_count} points, and the limit is {MAX_POINTS}");
    }
    if face_count == 0 {
        refuse!(EmptyMesh, "the mesh has no faces");
    }
    Ok(())
}

/// Checks the sizes and the coordinates of a caller's arrays, which map to themselves so far.
pub(super) fn check_points(dim: usize, points: &[f64], face_count: usize) -> Result<Provenance> {
    let point_count = points.len() / dim.max(1);
    check_sizes(dim.try_into().unwrap_or(i64::MAX), point_count, face_count)?;
    if point_count * dim != points.len() {
        refuse!(InvalidCount, "points has {} entries, which is no multiple of dim = {dim}", points.len());
    }
    if let Some(k) = points.iter().position(|x| !x.is_finite()) {
        refuse!(NotFinite, "{} of point {} is {}", ["x", "y", "z"][k % dim], Shown(k / dim), points[k]);
    }
    Ok(Provenance { point_count, face_count, ..Provenance::default() })
}

/// Refuses offsets that do not mark out polygons, and returns the number of corners in all.
pub(crate) fn check_offsets(offsets: &[i64]) -> Result<usize> {
    if let Some(first) = offsets.first().filter(|&&first| first != 0) {
        refuse!(InvalidCount, "offsets starts with {first}, and must start with 0");
    }
    for (f, pair) in offsets.windows(2).enumerate() {
        let count = pair[1].saturating_sub(pair[0]);
        if count < 3 {
            refuse!(InvalidCount, "face {} has {count} corners, and needs at least 3", Shown(f));
        }
        if count > MAX_VALENCE as i64 {
            refuse!(SizeLimit, "face {} has {count} corners, and the limit is {MAX_VALENCE}", Shown(f));
        }
    }
    let total = offsets.last().map_or(0, |&last| last as u64);
    if total > MAX_CORNERS as u64 {
        refuse!(SizeLimit, "the faces have {total} corners in all, and the limit is {MAX_CORNERS}");
    }
    Ok(total as usize)
}

/// Refuses a quad with a corner out of range or repeated.
pub(super) fn check_quads(point_count: usize, quads: &[[u32; 4]], names: Names) -> Result<()> {
    for (f, quad @ &[a, b, c, d]) in quads.iter().enumerate() {
        let repeats = (a == b) | (a == c) | (a == d) | (b == c) | (b == d) | (c == d);
        if repeats | (a.max(b).max(c).max(d) as usize >= point_count) {
            check_range(point_count, f, quad, names)?;
            check_distinct(f, quad, names)?;
        }
    }
    Ok(())
}

/// Refuses a face with a corner that is no point.
pub(super) fn check_range(point_count: usize, face: usize, corners: &[u32], names: Names) -> Result<()> {
    if let Some(&v) = corners.iter().find(|&&v| v as usize >= point_count) {
        // Negative ids from C arrive with the same bits, and are shown as the caller wrote them.
        let face = names.face(face as u32);
        let v = Shown(v as i32);
        refuse!(OutOfRange, "{face} names point {v}, which is out of range: there are {point_count} points");
    }
    Ok(())
}

/// Refuses a face that passes through a point twice.
pub(super) fn check_distinct(face: usize, corners: &[u32], names: Names) -> Result<()> {
    if let Some(k) = (1..corners.len()).find(|&k| corners[..k].contains(&corners[k])) {
        refuse!(RepeatedVertex, "{} names {} twice", names.face(face as u32), names.point(corners[k]));
    }
    Ok(())
}
