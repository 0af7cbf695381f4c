//! Pairs half-edges and checks that the faces form a manifold, in linear time.
//!
//! Half-edge `h = 4 * face + side` starts at corner `h` of the flat corner array.

use super::names::Names;
use super::{BOUNDARY, MAX_VALENCE};
use crate::error::{refuse, Result};

/// The advice that goes with each refusal that creases would avoid.
pub(super) const JOINTS: &str =
    "to allow that, set a crease angle (thu_mesh_options_set_crease_angle, or --creases)";

/// The half-edge after `h` in its quad.
#[inline]
pub(super) fn next(h: u32) -> u32 {
    (h & !3) | (h.wrapping_add(1) & 3)
}

/// The half-edge before `h` in its quad.
#[inline]
pub(crate) fn previous(h: u32) -> u32 {
    (h & !3) | (h.wrapping_add(3) & 3)
}

/// Two numbers for each point. One array serves all passes, because on a large mesh
/// touching fresh memory costs more than the work itself.
pub(super) struct Scratch(Vec<[u32; 2]>);

impl Scratch {
    pub fn new(point_count: usize) -> Self {
        Self(vec![[0; 2]; point_count])
    }
}

/// For each side of quads whose corners are in range and distinct, the other side on the same edge,
/// whichever way that runs, or [`BOUNDARY`]. An edge of more sides is refused, unless `joints` are
/// allowed; then those sides get no twin.
///
/// Also returns whether all pairs run opposite ways, as in a consistently oriented mesh.
pub(super) fn pair_quads(
    scratch: &mut Scratch,
    quads: &[[u32; 4]],
    joints: bool,
    names: Names,
) -> Result<(Vec<[u32; 4]>, bool)> {
    let corners = quads.as_flattened();
    let mut by_quad = vec![[0; 4]; quads.len()];
    let twins = by_quad.as_flattened_mut();
    let end = |h| corners[next(h) as usize];
    let mut on_joints = Vec::new();
    const FIRST: usize = 0;
    const SEEN: usize = 1;
    let points = &mut scratch.0[..];
    points.fill([BOUNDARY; 2]);
    // A bucket sort by the lower end. Each bucket is an ascending list that starts at the point's
    // FIRST, and runs through the entries of `twins` that are not yet needed.
    for (h, (&start, link)) in corners.iter().zip(twins.iter_mut()).enumerate().rev() {
        let low = start.min(end(h as u32));
        *link = std::mem::replace(&mut points[low as usize][FIRST], h as u32);
    }

    // A point's SEEN is the latest new edge with that upper end. It is stale unless its lower
    // end is the bucket's, so nothing is cleared between buckets.
    let mut consistent = true;
    for low in 0..points.len() as u32 {
        let mut following = points[low as usize][FIRST];
        while following != BOUNDARY {
            let h = following;
            following = std::mem::replace(&mut twins[h as usize], BOUNDARY);
            let start = corners[h as usize];
            let high = start.max(end(h));
            let other = points[high as usize][SEEN];
            if other == BOUNDARY || corners[other as usize].min(end(other)) != low {
                points[high as usize][SEEN] = h;
                continue;
            }
            if twins[other as usize] != BOUNDARY {
                if !joints {
                    return refuse_edge([other, twins[other as usize], h].map(|h| h / 4), [low, high], names);
                }
                on_joints.push([other, twins[other as usize]]);
                continue;
            }
            twins[other as usize] = h;
            twins[h as usize] = other;
            consistent &= corners[other as usize] != start;
        }
    }
    on_joints.as_flattened().iter().for_each(|&h| twins[h as usize] = BOUNDARY);
    Ok((by_quad, consistent))
}

#[cold]
pub(super) fn refuse_edge<T>(faces: [u32; 3], ends: [u32; 2], names: Names) -> Result<T> {
    let [f, g, k] = faces.map(|f| names.face(f));
    let [a, b] = ends.map(|v| names.point(v));
    refuse!(
        NonManifoldEdge,
        "the mesh is non-manifold: {f}, {g} and {k} share the edge from {a} to {b}; {JOINTS}"
    );
}

/// What [`check_fans`] found that repair must deal with.
#[derive(Default)]
pub(super) struct Blemishes {
    /// The number of points in no face.
    pub unused: usize,
    /// A half-edge out of each interior vertex of valence 2.
    pub doublets: Vec<u32>,
    /// The points with several fans, ascending.
    pub shared: Vec<u32>,
}

/// Checks that the quads at each vertex are few enough, and form one fan unless `joints` are allowed.
/// They must be oriented alike.
pub(super) fn check_fans(
    scratch: &mut Scratch,
    quads: &[[u32; 4]],
    twins: &[[u32; 4]],
    joints: bool,
    names: Names,
) -> Result<Blemishes> {
    let corners = quads.as_flattened();
    let twins = twins.as_flattened();
    // For each vertex, its valence and a half-edge out of it: on the boundary if there is one.
    let fans = &mut scratch.0[..];
    fans.fill([0; 2]);
    for (h, (&v, &twin)) in corners.iter().zip(twins).enumerate() {
        let [valence, first] = &mut fans[v as usize];
        if *valence == 0 || twin == BOUNDARY {
            *first = h as u32;
        }
        *valence += 1;
    }
    let mut found = Blemishes::default();
    for (v, &[valence, first]) in fans.iter().enumerate() {
        if valence == 0 {
            found.unused += 1;
            continue;
        }
        if valence as usize > MAX_VALENCE {
            refuse!(
                SizeLimit,
                "{valence} faces meet at {}, and the limit is {MAX_VALENCE}",
                names.point(v as u32)
            );
        }
        let mut h = twins[previous(first) as usize];
        let mut reached = 1;
        while h != BOUNDARY && h != first {
            h = twins[previous(h) as usize];
            reached += 1;
        }
        if reached != valence {
            if !joints {
                return refuse_pinch(corners, twins, first, names);
            }
            found.shared.push(v as u32);
        } else if valence == 2 && h == first {
            found.doublets.push(first);
        }
    }
    Ok(found)
}

/// Names a face at the start of `first` that the fan from `first` does not reach.
#[cold]
fn refuse_pinch<T>(corners: &[u32], twins: &[u32], first: u32, names: Names) -> Result<T> {
    let turn = |&h: &u32| Some(twins[previous(h) as usize]).filter(|&h| h != BOUNDARY && h != first);
    let fan: Vec<u32> = std::iter::successors(Some(first), turn).collect();
    let v = corners[first as usize];
    let stray =
        (0..corners.len() as u32).find(|h| corners[*h as usize] == v && !fan.contains(h)).unwrap_or(first);
    let [f, g] = [first.min(stray), first.max(stray)].map(|h| names.face(h / 4));
    refuse!(
        NonManifoldVertex,
        "the mesh is non-manifold: {f} and {g} touch at {}, in separate fans; {JOINTS}",
        names.point(v)
    );
}
