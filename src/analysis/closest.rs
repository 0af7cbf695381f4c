//! The point of one element that is closest to a target.
//!
//! It lies inside, where Newton's method finds it, or on one of the four sides, which are curves. No step of that
//! is judged by the distance: in a thin element that is a long, bent valley. Where the map is singular, as at an
//! extraordinary vertex or on a fold, a search by the distance alone finishes.

use nalgebra::{Matrix2, Vector2, Vector3};

use super::boundary::beside;
use super::rule::on_side;
use crate::bernstein::cubics;
use crate::space::BezierNet;

const MAX_STEPS: usize = 100;
/// The distance is sampled at the ends of so many intervals, in each direction.
const INTERVALS: usize = 8;
/// For the search by the distance. Halving the stride down to rounding takes fifty.
const MAX_STRIDES: usize = 4000;

fn sample_place(k: usize) -> f64 {
    k as f64 / INTERVALS as f64
}

/// A sample and those beside it.
fn around(k: usize) -> std::ops::RangeInclusive<usize> {
    k.saturating_sub(1)..=INTERVALS.min(k + 1)
}

#[derive(Clone, Copy)]
pub(crate) struct Closest {
    pub distance: f64,
    pub point: [f64; 2],
    /// False if a closer point must exist and was not found.
    pub is_sure: bool,
}

impl Closest {
    fn or_nearer(self, other: Self) -> Self {
        if other.distance < self.distance {
            other
        } else {
            self
        }
    }
}

struct Search<'a> {
    net: &'a BezierNet,
    /// Relative to the net's origin.
    target: Vector3<f64>,
    /// What rounding can do to a length.
    blur: f64,
}

/// The point of one side that is closest to a target.
pub(crate) fn closest_on_side(net: &BezierNet, side: u8, target: Vector3<f64>) -> Closest {
    Closest { is_sure: true, ..Search::new(net, target).on_side(side) }
}

/// `apex` is the element's extraordinary vertex.
pub(crate) fn closest(net: &BezierNet, target: Vector3<f64>, apex: Option<[f64; 2]>) -> Closest {
    let search = Search::new(net, target);
    let blur = search.blur;
    let inner = search.newton([0.5; 2]);
    if let Some(found) = inner.filter(|found| found.distance <= blur) {
        return found;
    }
    let sides = (0..4).map(|side| search.on_side(side)).reduce(Closest::or_nearer).expect("there are sides");
    let mut best = inner.map_or(sides, |inner| inner.or_nearer(sides));

    // At an extraordinary vertex the map is quadratic, so every direction from it needs its own try,
    // at the radius that has the target's distance.
    if let Some(apex) = apex {
        let along =
            |direction: [f64; 2], radius: f64| [0, 1].map(|k| (apex[k] - radius * direction[k]).abs());
        for direction in [[1.0, 0.1], [1.0, 1.0], [0.1, 1.0]] {
            let reach = (net.at(along(direction, 0.25))[0] - net.at(apex)[0]).norm();
            let radius = (0.25 * (search.measure(apex).distance / reach).sqrt()).clamp(1e-9, 1.0);
            best = search.newton(along(direction, radius)).map_or(best, |found| best.or_nearer(found));
        }
    }
    // Off a curved element the distance can have several valleys.
    let is_planar = search.target.z == 0.0 && net.points[2] == [0.0; 16];
    for start in (!is_planar).then(|| search.valleys()).into_iter().flatten() {
        let is_known = (0..2).all(|k| (start.point[k] - best.point[k]).abs() <= sample_place(1));
        if !is_known || start.distance + blur < best.distance {
            best = best.or_nearer(search.newton(start.point).map_or(start, |found| found.or_nearer(start)));
        }
    }
    let grid = (0..64).map(|k| [k % 8, k / 8].map(|k| (f64::from(k) + 0.5) / 8.0));
    // Off the surface the search by the distance does as well as all these starts.
    for start in std::iter::once(best.point).chain(grid).take(if is_planar { usize::MAX } else { 1 }) {
        if best.is_sure {
            return best;
        }
        best = search.newton(start).filter(|found| found.distance <= best.distance + blur).unwrap_or(best);
    }
    if best.is_sure {
        best
    } else {
        search.descend(best)
    }
}

impl<'a> Search<'a> {
    fn new(net: &'a BezierNet, target: Vector3<f64>) -> Self {
        let size = net.points.as_flattened().iter().fold(0.0, |most: f64, x| most.max(x.abs()));
        Self {
            net,
            target: target - Vector3::from(net.origin),
            blur: 8.0 * f64::EPSILON * size.max(target.amax()),
        }
    }

    fn measure(&self, point: [f64; 2]) -> Closest {
        Closest { distance: (self.net.at(point)[0] - self.target).norm(), point, is_sure: true }
    }

    /// The samples that are no farther than any beside them. None is sure.
    fn valleys(&self) -> impl Iterator<Item = Closest> {
        let weights: [_; INTERVALS + 1] = std::array::from_fn(|k| cubics(sample_place(k))[0]);
        let point = |k: usize| Vector3::from_fn(|d, _| self.net.points[d][k]) - self.target;
        let squares = weights.map(|v| {
            let row = [0, 1, 2, 3].map(|i| (0..4).map(|j| point(i + 4 * j) * v[j]).sum::<Vector3<f64>>());
            weights.map(|u| (row[0] * u[0] + row[1] * u[1] + row[2] * u[2] + row[3] * u[3]).norm_squared())
        });
        let samples = (0..=INTERVALS).flat_map(|j| (0..=INTERVALS).map(move |i| (i, j)));
        let is_lowest = move |&(i, j): &(usize, usize)| {
            around(j).all(|b| around(i).all(|a| squares[b][a] >= squares[j][i]))
        };
        samples.filter(is_lowest).map(move |(i, j)| Closest {
            distance: squares[j][i].sqrt(),
            point: [i, j].map(sample_place),
            is_sure: false,
        })
    }

    /// Strides in eight directions and in Newton's, as long as one leads nearer, and else halves the stride.
    fn descend(&self, mut best: Closest) -> Closest {
        let mut stride = sample_place(1);
        for _ in 0..MAX_STRIDES {
            let newton = self.step(best.point).map(|(step, _)| step / step.amax().max(stride));
            let compass =
                (0..9).filter(|&k| k != 4).map(|k| Vector2::new(k % 3, k / 3).map(|k| f64::from(k - 1)));
            let reached =
                |way: Vector2<f64>| (Vector2::from(best.point) + way * stride).map(|t| t.clamp(0.0, 1.0));
            let nearest = compass
                .chain(newton)
                .map(|way| self.measure(reached(way).into()))
                .fold(best, Closest::or_nearer);
            stride *= if nearest.distance < best.distance - self.blur { 1.5 } else { 0.5 };
            best = nearest;
            if stride < 1e-14 {
                return Closest { is_sure: true, ..best };
            }
        }
        Closest { is_sure: false, ..best }
    }

    /// Newton's method for the point whose normal passes through the target, within the square.
    fn newton(&self, start: [f64; 2]) -> Option<Closest> {
        let mut point = Vector2::from(start);
        let mut stopped = 0;
        for _ in 0..MAX_STEPS {
            let (step, along_surface) = self.step(point.into())?;
            let wanted = point + step * (0.5 / step.amax()).min(1.0);
            point = wanted.map(|t| t.clamp(0.0, 1.0));
            if along_surface <= self.blur || step.amax() < 1e-14 {
                return Some(self.measure(point.into()));
            }
            stopped = if point == wanted { 0 } else { stopped + 1 };
            if stopped == 4 {
                break;
            }
        }
        None
    }

    /// The step, and the part of the miss that lies in the tangent plane.
    ///
    /// With the dual tangents a^α, the miss m, and the second fundamental form b, it solves
    /// (δ^α_β + (m·n) a^α·a^γ b_γβ) s^β = −a^α·m. That form never squares the element's aspect, and in
    /// the plane it is Newton's method for the map itself, which an affine map does not change.
    fn step(&self, point: [f64; 2]) -> Option<(Vector2<f64>, f64)> {
        let x = self.net.at(point);
        let miss = x[0] - self.target;
        let area = x[1].cross(&x[2]);
        let normal = area.try_normalize(0.0)?;
        let duals = [x[2].cross(&normal), normal.cross(&x[1])].map(|dual| dual / area.norm());
        let flat = -Vector2::new(duals[0].dot(&miss), duals[1].dot(&miss));
        let height = miss.dot(&normal);
        let inverse_metric = Matrix2::from_fn(|a, b| duals[a].dot(&duals[b]));
        let matrix = Matrix2::identity()
            + inverse_metric * Matrix2::from_fn(|a, b| height * x[3 + a + b].dot(&normal));
        // Beyond a centre of curvature the point sought is no minimum, and the flat step still descends.
        let curved = matrix.try_inverse().filter(|_| matrix.determinant() > 0.0 && matrix.trace() > 0.0);
        let step = curved.map_or(flat, |inverse| inverse * flat);
        step.iter().all(|s| s.is_finite()).then(|| (step, (miss - normal * height).norm()))
    }

    /// The closest point of a side. It is not sure if the target lies inward from there.
    fn on_side(&self, side: u8) -> Closest {
        let points = [0, 1, 2, 3]
            .map(|k| Vector3::from_fn(|d, _| self.net.points[d][beside(side, k, 0)]) - self.target);
        let at =
            |t: f64| cubics(t).map(|weights| (0..4).map(|k| points[k] * weights[k]).sum::<Vector3<f64>>());
        let sampled: [f64; INTERVALS + 1] = std::array::from_fn(|k| at(sample_place(k))[0].norm());
        let valleys = (0..=INTERVALS).filter(|&k| around(k).all(|other| sampled[other] >= sampled[k]));
        let bottom = |k: usize| {
            let t = bottom_of_valley(at, k);
            Some((at(t)[0].norm(), t))
                .filter(|found| found.0 <= sampled[k] + self.blur)
                .unwrap_or((sampled[k], sample_place(k)))
        };
        let (_, t) = valleys.map(bottom).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();

        let mut found = self.measure(on_side(side, t));
        if t > 0.0 && t < 1.0 {
            let x = self.net.at(found.point);
            let inward = x[1].cross(&x[2]).cross(&at(t)[1]).try_normalize(0.0).unwrap_or_default();
            let depth = (self.target - x[0]).dot(&inward);
            found.is_sure = depth <= 64.0 * self.blur + 1e-7 * found.distance;
        }
        found
    }
}

/// Newton's method for the slope of the squared distance along a curve, from a sample, with bisection where it
/// would pass the samples beside that. `at` gives the miss and its two derivatives.
fn bottom_of_valley(at: impl Fn(f64) -> [Vector3<f64>; 3], sample: usize) -> f64 {
    let [mut low, mut high] = [*around(sample).start(), *around(sample).end()].map(sample_place);
    let mut t = sample_place(sample);
    for _ in 0..MAX_STEPS {
        let [miss, tangent, bend] = at(t);
        let slope = miss.dot(&tangent);
        let curvature = tangent.norm_squared() + miss.dot(&bend);
        // At an extraordinary vertex the tangent is zero, and the curvature tells the way.
        let descends = if slope == 0.0 { (curvature < 0.0) == (t < 0.5) } else { slope < 0.0 };
        *(if descends { &mut low } else { &mut high }) = t;
        let next = Some(t - slope / curvature).filter(|next| curvature > 0.0 && (low..=high).contains(next));
        let before = t;
        t = next.unwrap_or((low + high) / 2.0);
        if (t - before).abs() <= f64::EPSILON {
            break;
        }
    }
    t
}
