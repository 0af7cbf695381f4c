//! The curves that chains of the mesh's edges stand for.
//!
//! A second-order edge is its own parabola. Any other is a blend of two circular arcs, one with the slope of
//! each end, so straight lines and circles come out exactly.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bend::{bulge, circle_witness, noise, slopes, tangent, End, EndId};
use super::faces::{Corner, Faces};
use crate::error::Result;
use crate::ids::VertexId;
use crate::memory;
use crate::mesh::ordered;
use crate::vector::{across, unit, Point};

/// Of its chord: how far a segment goes on past an end from which no other does.
const OVERRUN: f64 = 0.25;

enum Bend {
    /// The slopes at both ends.
    Arcs([Point; 2]),
    /// The offset of the middle from that of the chord.
    Parabola(Point),
}

/// One edge of the input, or one side of a quad where that is second order or crosses an input face.
pub(super) struct Segment {
    points: [VertexId; 2],
    ends: [Point; 2],
    bend: Bend,
    /// The end of the segment that goes on from each end.
    beyond: [Option<EndId>; 2],
    /// It is straight, and so is the curve at both its ends.
    is_level: bool,
    /// How much of a slope may be rounding.
    noise: f64,
}

#[derive(Default)]
pub(super) struct Curves {
    segments: Vec<Segment>,
    /// The segment that holds an edge of the quads.
    of_edge: FxHashMap<[u32; 2], u32>,
}

fn edge_key(faces: Faces, side: Corner) -> [u32; 2] {
    ordered([side, side.next()].map(|corner| faces.point(corner).0))
}

impl Curves {
    /// `sides` has one side on each edge. `goes_on` tells whether a curve may pass three points smoothly.
    pub fn new(
        faces: Faces,
        sides: &[Corner],
        blur: f64,
        goes_on: impl Fn([VertexId; 3]) -> bool,
    ) -> Result<Self> {
        memory::ensure(sides.len(), 512, "the curves")?;
        let mut curves = Self::default();
        let mut of_points = FxHashMap::default();
        for &side in sides {
            let segment = Segment::straight(faces, side);
            let number = *of_points.entry(ordered(segment.points.map(u32::from))).or_insert_with(|| {
                curves.segments.push(segment);
                curves.segments.len() as u32 - 1
            });
            curves.of_edge.insert(edge_key(faces, side), number);
        }
        curves.link(goes_on);
        curves.bend(blur);
        Ok(curves)
    }

    fn point(&self, end: EndId) -> VertexId {
        self.segments[end.edge()].points[end.index() % 2]
    }

    /// The chord from an end to the other.
    fn chord(&self, end: EndId) -> Point {
        let ends = self.segments[end.edge()].ends;
        ends[end.other().index() % 2] - ends[end.index() % 2]
    }

    /// Joins each two ends that may go on into each other, and into no third.
    fn link(&mut self, goes_on: impl Fn([VertexId; 3]) -> bool) {
        let mut ends: Vec<_> = (0..2 * self.segments.len() as u32).map(EndId).collect();
        ends.sort_by_key(|&end| self.point(end));
        let mut links = Vec::new();
        for at_point in ends.chunk_by(|&a, &b| self.point(a) == self.point(b)) {
            let onward = |from: EndId| {
                let is_way = |to: &&EndId| {
                    **to != from && goes_on([from.other(), from, to.other()].map(|end| self.point(end)))
                };
                let mut ways = at_point.iter().filter(is_way);
                ways.next().filter(|_| ways.next().is_none()).copied()
            };
            links.extend(
                at_point.iter().map(|&from| (from, onward(from).filter(|&to| onward(to) == Some(from)))),
            );
        }
        for (from, to) in links {
            self.segments[from.edge()].beyond[from.index() % 2] = to;
        }
    }

    fn bend(&mut self, blur: f64) {
        let is_given = |edge: usize| matches!(self.segments[edge].bend, Bend::Parabola(_));
        let end = |id: EndId| {
            let behind = self.segments[id.edge()].beyond[id.index() % 2];
            let witness = behind.map(|behind| circle_witness(self.chord(id), self.chord(behind), blur));
            End { direction: unit(self.chord(id)), length: self.chord(id).norm(), witness, behind }
        };
        let ends: Vec<End> = (0..2 * self.segments.len() as u32).map(EndId).map(end).collect();
        let slopes = slopes(&ends, |id| if is_given(id.edge()) { Point::zeros() } else { bulge(&ends, id) });
        for (k, segment) in self.segments.iter_mut().enumerate() {
            let mut witnesses = ends[2 * k..][..2].iter().filter_map(|end| end.witness);
            segment.is_level = witnesses.all(|witness| witness.slope.norm() <= witness.noise);
            segment.noise = noise(&ends, k);
            match &mut segment.bend {
                Bend::Arcs(own) => *own = [slopes[2 * k], slopes[2 * k + 1]],
                Bend::Parabola(offset) => {
                    segment.is_level &= across(*offset, ends[2 * k].direction).norm() <= blur;
                }
            }
        }
    }

    /// The segment on a side, if it is one of ours.
    pub fn on(&self, faces: Faces, side: Corner) -> Option<&Segment> {
        Some(&self.segments[*self.of_edge.get(&edge_key(faces, side))? as usize])
    }

    /// The points at which the segment on a side has a neighbour, each with the length of that if the curve ends there.
    pub fn links(&self, faces: Faces, side: Corner) -> SmallVec<[(VertexId, Option<f64>); 2]> {
        let beyond = self.on(faces, side).map_or([None; 2], |segment| segment.beyond);
        let is_last = |end: EndId| self.segments[end.edge()].beyond[end.other().index() % 2].is_none();
        let link = |end: EndId| (self.point(end), is_last(end).then(|| self.chord(end).norm()));
        beyond.into_iter().flatten().map(link).collect()
    }

    /// Changes the slopes of the segment on a side, unless it is second order. They go from the side's start to its
    /// end, and come with their noise.
    pub fn amend(&mut self, faces: Faces, side: Corner, change: impl FnOnce([Point; 2], f64) -> [Point; 2]) {
        let segment = &mut self.segments[self.of_edge[&edge_key(faces, side)] as usize];
        let start = faces.point(faces.edge_of(side).map_or(side, |edge| edge[0]));
        if let Some(slopes) = segment.slopes_from(start) {
            let [a, b] = change(slopes, segment.noise);
            segment.bend = Bend::Arcs(if start == segment.points[0] { [a, b] } else { [b, a] });
            segment.is_level &= a == Point::zeros() && b == Point::zeros();
        }
    }

    /// The step from a point near a segment to that of its curve which has the same place along the chord.
    pub fn step_from(&self, faces: Faces, first: &Segment, point: Point) -> Point {
        let near =
            |segment: &Segment| faces.0.lattice().near(point, segment.ends[0].lerp(&segment.ends[1], 0.5));
        let mut segment = first;
        let mut entered_by = None;
        for _ in 0..self.segments.len() {
            let t = segment.place_of(near(segment));
            let exit =
                [t < 0.0, t > 1.0].iter().position(|&is_past| is_past).filter(|&end| Some(end) != entered_by);
            let Some(next) = exit.and_then(|end| segment.beyond[end]) else { break };
            segment = &self.segments[next.edge()];
            entered_by = Some(next.index() % 2);
        }
        segment.at(segment.place_of(near(segment)).clamp(-OVERRUN, 1.0 + OVERRUN)) - near(segment)
    }
}

impl Segment {
    /// As its side is given: straight, or a parabola.
    fn straight(faces: Faces, side: Corner) -> Self {
        let own = [side, side.next()];
        let (corners, ends, bend) = match faces.0.second_order_nodes(side.quad().0) {
            Some(nodes) => {
                let [a, middle, b] =
                    [[0, 1, 2], [2, 5, 8], [8, 7, 6], [6, 3, 0]][side.index() % 4].map(|k| nodes[k]);
                (own, [a, b], Bend::Parabola(middle - (a + b) / 2.0))
            }
            None => {
                let corners = faces.edge_of(side).unwrap_or(own);
                (corners, corners.map(|corner| faces.position(corner)), Bend::Arcs([Point::zeros(); 2]))
            }
        };
        Self {
            points: corners.map(|corner| faces.point(corner)),
            ends,
            bend,
            beyond: [None; 2],
            is_level: false,
            noise: 0.0,
        }
    }

    /// The unit directions of the chord and of the curve, if that ends at this point.
    pub fn ending_at(&self, point: VertexId) -> Option<[Point; 2]> {
        let end = (0..2).find(|&end| self.points[end] == point && self.beyond[end].is_none())?;
        let chord = self.ends[1 - end] - self.ends[end];
        Some(match self.bend {
            Bend::Arcs(slopes) => [unit(chord), tangent(chord, slopes[end])],
            Bend::Parabola(offset) => [unit(chord), unit(chord + offset * 4.0)],
        })
    }

    /// The slopes at one end and at the other, unless it is second order.
    pub fn slopes_from(&self, start: VertexId) -> Option<[Point; 2]> {
        let Bend::Arcs([a, b]) = self.bend else { return None };
        Some(if start == self.points[0] { [a, b] } else { [b, a] })
    }

    /// A point and the unit direction, if the curve is straight on this segment and at both its ends.
    pub fn line(&self) -> Option<[Point; 2]> {
        self.is_level.then(|| [self.ends[0], unit(self.ends[1] - self.ends[0])])
    }

    /// The share of the chord at which a point lies.
    fn place_of(&self, point: Point) -> f64 {
        let chord = self.ends[1] - self.ends[0];
        Some((point - self.ends[0]).dot(&unit(chord)) / chord.norm()).filter(|t| t.is_finite()).unwrap_or(0.0)
    }

    /// The point above the share t of the chord.
    fn at(&self, t: f64) -> Point {
        let chord = self.ends[1] - self.ends[0];
        match &self.bend {
            // An arc of slope α stands 2 L t (1 − t) sin α / (cos α + √(1 − (2t − 1)² sin² α)) above its chord.
            Bend::Arcs([start, end]) => {
                let arc = |slope: &Point| {
                    let (sin, cos) = slope.norm().sin_cos();
                    let below = cos + (1.0 - ((2.0 * t - 1.0) * sin).powi(2)).max(0.0).sqrt();
                    unit(*slope) * (2.0 * chord.norm() * t * (1.0 - t) * sin / below)
                };
                self.ends[0] + chord * t + arc(start) * (1.0 - t) + arc(end) * t
            }
            // The parabola's own parameter s solves s + 4 e s (1 − s) = t, with e the offset along the chord.
            // From e = 1/4 on, the parabola would run backwards at an end.
            Bend::Parabola(offset) => {
                let e = self.place_of(self.ends[0] + offset).clamp(-0.24, 0.24);
                let b = 1.0 + 4.0 * e;
                let s = 2.0 * t / (b + (b * b - 16.0 * e * t).max(0.0).sqrt());
                self.ends[0] + chord * s + offset * (4.0 * s * (1.0 - s))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Mesh;

    /// The largest distance, by `off`, of the curve through some points of the plane, and its largest kink.
    fn errors(profile: &[[f64; 2]], off: impl Fn(Point) -> f64) -> [f64; 2] {
        let count = profile.len() as u32;
        let points: Vec<f64> =
            [0.0, 1.0].iter().flat_map(|&z| profile.iter().flat_map(move |&[x, y]| [x, y, z])).collect();
        let quads: Vec<_> = (0..count - 1).map(|k| [k, k + 1, count + k + 1, count + k]).collect();
        let mesh = Mesh::new(3, &points, &quads).unwrap();
        let sides: Vec<_> = (0..count - 1).map(|k| Corner(4 * k)).collect();
        let curves = Curves::new(Faces(&mesh), &sides, 1e-14, |_| true).unwrap();
        let samples =
            curves.segments.iter().flat_map(|segment| (0..=8).map(|k| segment.at(f64::from(k) / 8.0)));
        let kink = |pair: &[Segment]| {
            let [before, after] =
                [pair[0].at(1.0) - pair[0].at(1.0 - 1e-6), pair[1].at(1e-6) - pair[1].at(0.0)];
            unit(before).cross(&unit(after)).norm()
        };
        let worst =
            |most: f64, error: f64| if error.is_nan() { f64::INFINITY } else { most.max(error.abs()) };
        [samples.map(off).fold(0.0, worst), curves.segments.windows(2).map(kink).fold(0.0, worst)]
    }

    #[test]
    fn a_graded_circle_is_exact() {
        let points = [0.0f64, 0.01, 0.05, 0.7, 0.75, 1.5, 2.3].map(|angle| [angle.cos(), angle.sin()]);
        let [distance, kink] = errors(&points, |p| p.norm() - 1.0);
        assert!(distance <= 1e-13 && kink <= 1e-5, "{distance} {kink}");
    }

    #[test]
    fn lines_and_arcs_that_follow_each_other_are_exact() {
        // A channel: one long edge between two fillets of two edges, and two edges beyond each.
        let (sin, cos) = std::f64::consts::FRAC_PI_4.sin_cos();
        let right = [[1.0, 0.0], [1.0 + 0.1 * sin, 0.1 - 0.1 * cos], [1.1, 0.1], [1.1, 0.5], [1.1, 2.0]];
        let points: Vec<_> = right.iter().rev().map(|&[x, y]| [-x, y]).chain(right).collect();
        let off = |p: Point| (p.x.abs() - 1.0).max(0.0).hypot((0.1 - p.y).max(0.0)) - 0.1;
        let [distance, kink] = errors(&points, off);
        assert!(distance <= 1e-13 && kink <= 1e-5, "{distance} {kink}");
    }

    #[test]
    fn a_smooth_curve_has_no_kink_and_an_error_of_third_order() {
        let [coarse, fine] = [12, 24].map(|n| {
            let points: Vec<_> = (0..=n).map(|k| f64::from(k) / f64::from(n)).map(|x| [x, x.exp()]).collect();
            errors(&points, |p| p.y - p.x.exp())
        });
        assert!(fine[0] <= coarse[0] / 7.0 && coarse[0] <= 1e-4 && coarse[1] <= 1e-5, "{coarse:?} {fine:?}");
    }

    #[test]
    fn straight_runs_keep_their_kink() {
        let points = [-2.0f64, -1.0, 0.0, 1.0, 2.0].map(|x| [x, 0.2 * x.abs()]);
        assert!(errors(&points, |p| p.y - 0.2 * p.x.abs())[0] <= 1e-15);
    }
}
