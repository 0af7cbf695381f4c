//! What the faces around a point tell of the surface there.

use smallvec::SmallVec;

use super::faces::{Corner, Faces};
use super::quadric::Quadric;
use crate::vector::{unit, Point};

/// In degrees: an open fan that is wider has faces on all sides of its point, as at a notch or a crease's end.
/// It lies midway between a straight rim and a reflex corner of three right angles.
const SURROUNDING: f64 = 225.0;
/// A quadric has five unknowns. It is fitted to at least the points that a grid has around one.
const QUADRIC_POINTS: usize = 8;

type Points = SmallVec<[Point; 12]>;

/// The faces of one sheet around an input point.
pub(super) struct Fan<'a> {
    faces: Faces<'a>,
    corners: &'a [Corner],
    /// The edges from the point: one for each corner, and a last one if the fan is open.
    pub spokes: Points,
    blur: f64,
}

/// N. Max's normal (1999): that of the polygon of the spokes inverted in the point. Inversion makes a plane of
/// a sphere through the point, so it is exact on spheres. On a grid it is square to the circles through both lines.
fn normal_of(spokes: &[Point]) -> Point {
    let inverted = || spokes.iter().map(|spoke| spoke / spoke.norm_squared());
    unit(inverted().zip(inverted().cycle().skip(1)).map(|(a, b)| a.cross(&b)).sum())
}

impl<'a> Fan<'a> {
    /// `None` unless the faces surround the point, since a rim does not tell how the surface would go on.
    pub fn new(faces: Faces<'a>, corners: &'a [Corner], blur: f64) -> Option<Self> {
        let to = |end: Option<Corner>| Some(faces.0.chord(faces.point(corners[0]).0, faces.point(end?).0));
        let mut spokes: Points = corners.iter().map(|&at| to(faces.following(at))).collect::<Option<_>>()?;
        if faces.twin(corners[0]).is_none() {
            spokes.push(to(faces.preceding(corners[corners.len() - 1]))?);
            let angle: f64 = spokes.windows(2).map(|pair| pair[0].angle(&pair[1])).sum();
            if angle.to_degrees() < SURROUNDING {
                return None;
            }
        }
        Some(Self { faces, corners, spokes, blur })
    }

    /// The points of the faces at some corners, each once, as offsets from the fan's point. Each corner comes with its own.
    fn points_of(&self, corners: impl Iterator<Item = (Corner, Point)>) -> Points {
        let mut points = Points::new();
        let mut seen = SmallVec::<[_; 16]>::from_slice(&[self.faces.point(self.corners[0])]);
        for (first, offset) in corners {
            for corner in self.faces.face(first).unwrap_or_default() {
                let offset = self.faces.position(corner) - self.faces.position(first) + offset;
                if offset != Point::zeros() && !seen.contains(&self.faces.point(corner)) {
                    seen.push(self.faces.point(corner));
                    points.push(offset);
                }
            }
        }
        points
    }

    fn own_corners(&self) -> impl Iterator<Item = (Corner, Point)> + '_ {
        self.corners.iter().map(|&corner| (corner, Point::zeros()))
    }

    /// The first corner of the face beyond each edge of the fan's faces.
    fn corners_beyond(&self) -> impl Iterator<Item = (Corner, Point)> + '_ {
        let faces = self.faces;
        self.corners.iter().flat_map(move |&first| {
            let beyond = move |edge: Corner| {
                Some((faces.opposite(edge)?, faces.position(faces.following(edge)?) - faces.position(first)))
            };
            faces.face(first).unwrap_or_default().into_iter().filter_map(beyond)
        })
    }

    fn mean_normal(&self) -> Point {
        unit(self.corners.iter().map(|corner| self.faces.area(corner.quad())).sum())
    }

    /// Whether all faces lie in one plane, to rounding, and face one way.
    pub fn is_flat(&self) -> bool {
        let normal = self.mean_normal();
        self.points_of(self.own_corners()).iter().all(|point| point.dot(&normal).abs() <= self.blur)
            && self.corners.iter().all(|corner| self.faces.area(corner.quad()).dot(&normal) > 0.0)
    }

    /// Max's normal, less the error that it makes on a quadric through the points. That error is nil on a grid
    /// along the curvature, and of first order on a paved cylinder. It counts only as far as it exceeds the
    /// angles by which the quadric misses the points.
    ///
    /// Also returns whether the fan lies on a ruling of a twisted strip. There Max's normal stands as it is.
    pub fn normal(&self) -> (Point, bool) {
        let size = self.spokes.iter().map(|spoke| spoke.amax()).fold(0.0, f64::max);
        let scaled = |points: &[Point]| points.iter().map(|point| point / size).collect::<Points>();
        let spokes = scaled(&self.spokes);
        let normal = normal_of(&spokes);
        let mut points = self.points_of(self.own_corners());
        if points.len() < QUADRIC_POINTS {
            points = self.points_of(self.own_corners().chain(self.corners_beyond()));
        }
        let points = scaled(&points);
        let Some(quadric) = Quadric::through(&points, normal) else { return (normal, false) };
        if quadric.is_saddle() && self.spokes.iter().any(|&spoke| self.is_in_line(spoke)) {
            return (normal, true);
        }
        let on_quadric: Points = spokes.iter().map(|&spoke| quadric.beside(spoke)).collect();
        let correction = quadric.normal() - normal_of(&on_quadric);
        let miss = |point: &Point| (quadric.beside(*point) - point).norm_squared() / point.norm_squared();
        let trust = 1.0 - points.iter().map(miss).sum::<f64>() / correction.norm_squared();
        (unit(normal + correction * trust.max(0.0)), false)
    }

    /// Whether another spoke goes straight on from this one, to rounding.
    pub fn is_in_line(&self, spoke: Point) -> bool {
        let goes_on =
            |other: &Point| other.dot(&spoke) < 0.0 && other.cross(&unit(spoke - other)).norm() <= self.blur;
        self.spokes.iter().any(goes_on)
    }

    /// How far rounding can tilt the normal towards a direction. Short spokes along it tilt it most.
    pub fn noise(&self, direction: Point) -> f64 {
        let lever = |spoke: &Point| spoke.dot(&direction).abs() / spoke.norm_squared();
        self.blur * self.spokes.iter().map(lever).fold(0.0, f64::max)
    }
}
