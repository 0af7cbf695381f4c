//! How far each edge bends. One rule serves curves and surfaces.
//!
//! A *slope* is the angle between an edge's chord and the shape's tangent at one end, as a vector that points
//! where the edge bulges. Up to four witnesses tell it: the tangent that each end has from its own neighbours,
//! and the one that it would have if the edge behind it kept the curvature of its far end. A jump of the curvature
//! misleads one or two of them, so the edge takes the median. Lines and arcs of two or more edges then come out
//! exactly, whatever follows them and however the edges are graded. With no witness an edge stays straight.

use smallvec::SmallVec;

use crate::ids::id;
use crate::vector::{across, unit, Point};

/// In radians: the slope of a third of a circle, which is the least that three points can close.
const STEEPEST: f64 = std::f64::consts::FRAC_PI_3;

id! {
    /// End 0 or 1 of an edge, as `2 * edge + end`.
    pub(super) EndId
}

impl EndId {
    pub fn of(edge: usize, end: usize) -> Self {
        Self((2 * edge + end) as u32)
    }

    pub fn edge(self) -> usize {
        self.index() / 2
    }

    pub fn other(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Witness {
    pub slope: Point,
    /// How much of it may be rounding.
    pub noise: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct End {
    /// The unit vector towards the other end.
    pub direction: Point,
    pub length: f64,
    pub witness: Option<Witness>,
    /// The end at the same point of the edge that goes on from this one.
    pub behind: Option<EndId>,
}

impl End {
    /// A slope of the edge behind, as this edge sees it: mirrored in the plane that halves their angle.
    fn carried(&self, behind: &Self, slope: Point) -> Point {
        let mirror = unit(self.direction - behind.direction);
        slope - mirror * (2.0 * slope.dot(&mirror))
    }
}

/// The unit tangent that leaves a chord at a slope.
pub(super) fn tangent(chord: Point, slope: Point) -> Point {
    let (sin, cos) = slope.norm().sin_cos();
    unit(chord) * cos + unit(slope) * sin
}

/// What the circle through a point and its two neighbours tells of the edge to the first.
pub(super) fn circle_witness(own: Point, behind: Point, blur: f64) -> Witness {
    let tangent = unit(unit(own) * behind.norm() - unit(behind) * own.norm());
    let bulge = across(tangent, unit(own));
    Witness { slope: unit(bulge) * bulge.norm().atan2(tangent.dot(&unit(own))), noise: blur / behind.norm() }
}

/// The middle value. Of two in the middle it is the harmonic mean, which is zero unless both have one sign.
fn median(values: &mut [f64]) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    let low = values[(values.len() - 1) / 2];
    let high = values[values.len() / 2];
    if low * high > 0.0 {
        2.0 * low * high / (low + high)
    } else {
        0.0
    }
}

/// The slope at an end if the edge behind it is the arc that its far end tells, or is known to be straight.
fn from_behind(ends: &[End], end: &End, straight: &[bool]) -> Option<Witness> {
    let id = end.behind?;
    let own = end.witness?;
    let near = ends[id.index()].witness?;
    let far = ends[id.other().index()].witness?;
    let arc = if straight[id.edge()] { Point::zeros() } else { far.slope };
    Some(Witness {
        slope: own.slope + end.carried(&ends[id.index()], near.slope - arc),
        noise: own.noise + far.noise,
    })
}

/// How much of an edge's slopes may be rounding, by the surer of its ends. A last edge has one witness, and goes on
/// from that by way of the next, so it has the noise of both.
pub(super) fn noise(ends: &[End], edge: usize) -> f64 {
    let of = |end: &End| end.witness.map(|witness| witness.noise);
    let with_next = |end: &End| {
        of(end).unwrap_or(0.0) + end.behind.and_then(|id| of(&ends[id.other().index()])).unwrap_or(0.0)
    };
    let start = &ends[2 * edge];
    let end = &ends[2 * edge + 1];
    of(start).zip(of(end)).map_or_else(|| with_next(start) + with_next(end), |(a, b)| a.min(b))
}

/// A curve's slopes without their parts along a surface's normal, if those are mere rounding.
pub(super) fn levelled(slopes: [Point; 2], up: Point, noise: f64) -> [Point; 2] {
    let is_level = slopes.iter().all(|slope| slope.dot(&up).abs() <= noise);
    slopes.map(|slope| if is_level { across(slope, up) } else { slope })
}

/// The way that an edge of a curve bulges at one end: as the cubic through it and the next two points does,
/// which follows the torsion.
pub(super) fn bulge(ends: &[End], id: EndId) -> Point {
    let slope = |end: &End| end.witness.map_or(Point::zeros(), |witness| witness.slope);
    let beyond = |end: &End| end.behind.map(|behind| [behind, behind.other()].map(|id| &ends[id.index()]));
    // From a last edge's one witness, and how that differs from the next. `reach` is how far the end lies from it.
    let onward = |inner: &End, [near, far]: [&End; 2], reach: f64| {
        let Some([next, _]) = beyond(far) else { return slope(inner) };
        let change = inner.carried(near, slope(near) - slope(far)) * (inner.length / near.length);
        slope(inner) + change * ((reach + near.length) / (inner.length + near.length + next.length))
    };
    let own = &ends[id.index()];
    let other = &ends[id.other().index()];
    unit(match (beyond(own), beyond(other)) {
        (Some([before, _]), Some([after, _])) => {
            slope(own).lerp(&slope(other), before.length / (before.length + own.length + after.length))
        }
        (Some(behind), None) => onward(own, behind, 0.0),
        (None, Some(behind)) => onward(other, behind, own.length),
        (None, None) => Point::zeros(),
    })
}

/// The slope along an axis of the arc that an edge's witnesses agree on. Of three, the ends must agree in sign:
/// otherwise they tell an S, or a straight line.
fn arc(ends: &[End], edge: usize, axis: Point, straight: &[bool]) -> Point {
    let own = ends[2 * edge..][..2].iter();
    let witnesses = own.clone().map(|end| end.witness).chain(own.map(|end| from_behind(ends, end, straight)));
    let said = |witness: Witness| Some(witness.slope.dot(&axis)).filter(|slope| slope.abs() > witness.noise);
    let mut slopes: SmallVec<[f64; 4]> =
        witnesses.flatten().map(|witness| said(witness).unwrap_or(0.0)).collect();
    match slopes[..] {
        [] => Point::zeros(),
        [start, end, _] if start * end <= 0.0 => Point::zeros(),
        _ => axis * median(&mut slopes).clamp(-STEEPEST, STEEPEST),
    }
}

/// The slope at each end. `axis` gives the unit vector along which it may bulge. With zero its edge stays straight,
/// but still bears witness.
///
/// Two arcs that meet share out the kink between them by their slopes, which at most double. So a curve is smooth
/// where it bends, and a straight edge stays straight.
pub(super) fn slopes(ends: &[End], axis: impl Fn(EndId) -> Point) -> Vec<Point> {
    // A lone straight edge between two bends misleads both its ends, so those are found first.
    let ids = (0..ends.len() as u32).map(EndId);
    let unknown = vec![false; ends.len() / 2];
    let is_straight =
        |id: EndId| axis(id) != Point::zeros() && arc(ends, id.edge(), axis(id), &unknown) == Point::zeros();
    let straight: Vec<bool> = ids.clone().step_by(2).map(is_straight).collect();
    let arcs: Vec<Point> = ids.map(|id| arc(ends, id.edge(), axis(id), &straight)).collect();
    let share_of_kink = |end: &End, own: Point| {
        let behind = &ends[end.behind?.index()];
        let theirs = arcs[end.behind?.index()];
        let kink = end.witness?.slope - own + end.carried(behind, behind.witness?.slope - theirs);
        (own != Point::zeros()).then(|| kink * (own.norm() / kink.norm().max(own.norm() + theirs.norm())))
    };
    let slope = |(end, &arc): (&End, &Point)| arc + share_of_kink(end, arc).unwrap_or_default();
    ends.iter().zip(&arcs).map(slope).map(|slope| slope.cap_magnitude(STEEPEST)).collect()
}
