//! The surface over one input face, from the slopes of its edges.
//!
//! It is the facet, plus a cubic offset for each edge that fades across the face, plus a bubble. Over each of
//! the face's quads that is a bicubic.

use smallvec::SmallVec;

use super::bend::tangent;
use crate::bernstein::net_through;
use crate::vector::{across, unit, Point};

type Row<T> = SmallVec<[T; 4]>;

/// The Bézier points of a bicubic, at `i + 4j`.
pub(super) type Net = [Point; 16];

/// One face. Its points are offsets from some origin nearby.
pub(super) struct Patch {
    corners: Row<Point>,
    /// For each edge, how far its two inner Bézier points lie from the thirds of its chord.
    handles: Row<[Point; 2]>,
    /// The offset of the centre that the edges do not bring.
    bubble: Point,
}

impl Patch {
    /// Edge k runs from corner k to the next, and has these slopes at its start and its end. Only their parts
    /// along the surface's normal count: a rim that bulges within the surface may pass over many thin faces.
    pub fn new(corners: &[Point], slopes: &[[Point; 2]]) -> Self {
        let n = corners.len();
        let chord = |k: usize| corners[(k + 1) % n] - corners[k % n];
        let facet: Point = (0..n).map(|k| (corners[k] - corners[0]).cross(&chord(k))).sum();
        // A corner that is nearly straight or reflex has no normal of its own, and leans on the facet's.
        let normal_at = |k: usize| {
            let before = (k + n - 1) % n;
            let own = tangent(chord(k), slopes[k][0]).cross(&tangent(-chord(before), slopes[before][1]));
            unit(own * own.dot(&facet).signum() + unit(facet) * (0.5 - own.norm()).max(0.0))
        };
        let normals: Row<Point> = (0..n).map(normal_at).collect();
        let handles = (0..n).map(|k| {
            let up = unit(across(normals[k] + normals[(k + 1) % n], unit(chord(k))));
            // The cubic that is nearest to an arc of slope α has handles of length L / (3 cos² (α / 2)).
            [(0, chord(k)), (1, -chord(k))].map(|(end, chord)| {
                // An edge that bulges sideways on a twisted face leaves its chord's normal section in an S. If its
                // own normal curvature is steady, as on a helicoid, that takes two thirds of the end's twist.
                let twist = across(normals[(k + end) % n], up) * (2.0 / 3.0);
                let slope = up * slopes[k][end].dot(&(up + twist));
                (tangent(chord, slope) * (chord.norm() / (slope.norm() / 2.0).cos().powi(2)) - chord) / 3.0
            })
        });
        let mut patch = Self { corners: corners.into(), handles: handles.collect(), bubble: Point::zeros() };
        patch.bubble = patch.bubble_for(&normals);
        patch
    }

    /// Any two points of a sphere or a cylinder have (n_a + n_b)·(x_b − x_a) = 0. The bubble makes the sum of that
    /// over the corners hold for the centre. It is at most the rise of the edges of either direction.
    fn bubble_for(&self, normals: &[Point]) -> Point {
        let n = self.corners.len();
        let centre = self.at(&Row::from_elem(1.0 / n as f64, n));
        let up = unit(normals.iter().sum());
        let pairs =
            || self.corners.iter().zip(normals).map(|(corner, normal)| (normal + up, corner - centre));
        let height = pairs().map(|(normal, chord)| normal.dot(&chord)).sum::<f64>()
            / pairs().map(|(normal, _)| normal.dot(&up)).sum::<f64>();
        let rise = |k: usize| 0.375 * (self.handles[k % n][0] + self.handles[k % n][1]).norm();
        let most = (0..n).map(|k| rise(k).max(rise(k + 2))).fold(f64::INFINITY, f64::min);
        up * height.max(-most).min(most)
    }

    /// The point at which the corners have the linear or bilinear weights w.
    fn at(&self, w: &[f64]) -> Point {
        let n = w.len();
        let mut point =
            self.bubble * if n == 4 { 16.0 * w[0] * w[2] } else { w.iter().map(|w| w * n as f64).product() };
        for (k, [start, end]) in self.handles.iter().enumerate() {
            let own = w[k];
            let next = w[(k + 1) % n];
            // t is the place along the edge, and the fade is t (1 − t) on it.
            let t = if n == 4 { next + w[(k + 2) % 4] } else { (1.0 + next - own) / 2.0 };
            let fade = own * if n == 4 { t } else { next };
            point += self.corners[k] * own + (start * (1.0 - t) + end * t) * (3.0 * fade);
        }
        point
    }

    /// The net over a quad whose corners have the weights `weights(corner, k)` on the face's.
    pub fn net(&self, weights: impl Fn(usize, usize) -> f64) -> Net {
        net_through(|u, v| {
            let bilinear = [(1.0 - u) * (1.0 - v), u * (1.0 - v), u * v, (1.0 - u) * v];
            let weight = |k: usize| (0..4).map(|corner| bilinear[corner] * weights(corner, k)).sum();
            self.at(&(0..self.corners.len()).map(weight).collect::<Row<f64>>())
        })
    }
}
