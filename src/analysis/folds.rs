//! Finds folded elements.
//!
//! The tangents of a piece lie in the hulls of the differences of its Bézier points. Where those keep apart, the
//! piece is sound all over. Any other is sampled, and then quartered, so a fold cannot hide between the samples.

use super::rule::{Order, Rule};
use crate::bernstein::half;
use crate::error::Result;
use crate::ids::ElementId;
use crate::simd::BLOCK;
use crate::space::{BezierNet, Element, ShapeFrom, Space};
use crate::vector::{unit, Point};

/// A piece is sampled at this many Gauss points in each direction.
const SAMPLES: usize = 8;
/// How often a piece is quartered. The samples then lie within a thousandth of the element from its sides.
const MAX_SPLITS: u32 = 5;
const COS_45: f64 = std::f64::consts::FRAC_1_SQRT_2;

pub(crate) struct FoldTest {
    rule: Rule,
    /// The sign that a planar Jacobian should have. Control points from the caller may mirror the whole domain.
    orientation: f64,
}

impl Space {
    /// The elements whose Jacobian changes sign or vanishes. On a surface, those with two normals that point
    /// against each other, unless it turns gently and evenly between them, as round a coarse tube. Elements
    /// too small for doubles to resolve are passed over.
    pub fn folded_elements(&self) -> Result<Vec<ElementId>> {
        crate::memory::ensure(self.element_count(), 12, "the folded elements")?;
        let test = FoldTest::new(self)?;
        let parts = self.workers.map(self.workers.ranges(self.element_count(), 256), |range| {
            let elements = range.map(|index| self.element_at(index));
            elements.filter(|element| test.is_folded(element)).map(|element| element.id()).collect::<Vec<_>>()
        });
        Ok(parts.concat())
    }
}

/// The largest coordinate of a Bézier point from the first.
fn size_of(net: &BezierNet) -> f64 {
    net.points.iter().flat_map(|points| points.iter().map(|x| (x - points[0]).abs())).fold(0.0, f64::max)
}

/// Whether a sound element of this depth could be too small for the digits of its quad's coordinates.
/// At an extraordinary vertex, each level takes away a factor of 4.
fn may_be_unresolved(element: &Element) -> bool {
    let mesh = element.space.mesh();
    let address = element.address();
    let [a, _, b, _] = mesh.corners(address.face);
    let size = (a - b).amax();
    let reach = a.amax().max(b.amax());
    address.level > 0 && size * 0.25f64.powi(address.depth as i32) < 1e6 * f64::EPSILON * reach
}

impl FoldTest {
    pub fn new(space: &Space) -> Result<Self> {
        let mut orientation = 1.0;
        if space.dim() == 2 && space.control.from == ShapeFrom::Caller {
            let rule = Rule::gauss(3)?;
            let charts = space.elements().flat_map(|element| element.charts(&rule));
            orientation = charts.map(|chart| chart.weight().copysign(chart.jacobian())).sum::<f64>().signum();
        }
        Ok(Self { rule: Rule::gauss(SAMPLES)?, orientation })
    }

    pub fn is_folded(&self, element: &Element) -> bool {
        let net = element.net();
        let size = size_of(&net);
        // What rounding in the control points can do to a length.
        let blur = 16.0 * f64::EPSILON * Point::from(net.origin).amax().max(size);
        self.has_fold(element.space, &net, blur, MAX_SPLITS)
            .unwrap_or_else(|| size > 1e6 * blur || !may_be_unresolved(element))
    }

    /// `None` if the piece has no area beyond rounding.
    fn has_fold(&self, space: &Space, net: &BezierNet, blur: f64, splits: u32) -> Option<bool> {
        if self.is_surely_sound(space, net, blur) {
            return Some(false);
        }
        let quarter = |corner: usize| BezierNet {
            origin: net.origin,
            points: net.points.map(|points| half(&half(&points, 0, corner % 2 == 1), 1, corner >= 2)),
        };
        let is_folded =
            |corner: usize| self.has_fold(space, &quarter(corner), blur, splits - 1) == Some(true);
        Some(self.samples_show_fold(space, net, blur)? || (splits > 0 && (0..4).any(is_folded)))
    }

    /// Whether each difference along u or v lies nearer to the mean of its own kind than to the other's, in
    /// the frame of those means, and tilts out of their plane by less than 27°.
    fn is_surely_sound(&self, space: &Space, net: &BezierNet, blur: f64) -> bool {
        let point = |k: usize| Point::new(net.points[0][k], net.points[1][k], net.points[2][k]);
        let means =
            [point(3) - point(0) + point(15) - point(12), point(12) - point(0) + point(15) - point(3)];
        let area = means[0].cross(&means[1]);
        let normal = if space.dim() == 2 { Point::z() * self.orientation } else { unit(area) };
        let area = area.dot(&normal);
        let duals = [means[1].cross(&normal) / area, normal.cross(&means[0]) / area];
        let is_narrow = |axis: usize, step: usize| {
            let own = duals[axis];
            let other = duals[1 - axis];
            let thickness = own.norm().recip();
            let slack = blur * (own.norm() + other.norm());
            (0..16).filter(|k| k / step % 4 < 3).map(|k| point(k + step) - point(k)).all(|difference| {
                let beside =
                    difference.dot(&other).abs().max(2.0 * difference.dot(&normal).abs() / thickness);
                difference.dot(&own) + slack >= beside
            })
        };
        area > 1e3 * blur * means[0].amax().max(means[1].amax()) && is_narrow(0, 1) && is_narrow(1, 4)
    }

    /// The cross product of the tangents at each sample.
    fn vector_areas(&self, space: &Space, net: &BezierNet) -> [Point; SAMPLES * SAMPLES] {
        let table = space.tabulate(net.points.iter(), 3, &self.rule, Order::Gradient);
        std::array::from_fn(|q| {
            let tangent = |k: usize| {
                Point::from_fn(|d, _| table[3 * (d * self.rule.blocks() + q / BLOCK) + k].0[q % BLOCK])
            };
            tangent(1).cross(&tangent(2))
        })
    }

    /// `None` if no sample has an area beyond rounding.
    fn samples_show_fold(&self, space: &Space, net: &BezierNet, blur: f64) -> Option<bool> {
        let areas = self.vector_areas(space, net);
        let least = blur * size_of(net);
        let grid = areas.map(|area| area.try_normalize(least).filter(|normal| !normal.x.is_nan()));
        let normals = || grid.iter().flatten();
        let middle = normals().nth(normals().count() / 2)?;
        if space.dim() == 2 {
            return Some(normals().any(|normal| normal.z * self.orientation < 0.0));
        }
        // Normals within 45° of one cannot oppose each other.
        let opposed =
            normals().any(|n| n.dot(middle) < COS_45) && normals().any(|a| normals().any(|b| a.dot(b) < 0.0));
        let is_abrupt = |k: usize, next: usize| match (grid[k], grid.get(next)) {
            (Some(a), Some(Some(b))) => a.dot(b) < COS_45,
            (_, beyond) => beyond.is_some(),
        };
        let turns_abruptly =
            |k: usize| is_abrupt(k, k + SAMPLES) || (k % SAMPLES < SAMPLES - 1 && is_abrupt(k, k + 1));
        let areas = || areas.iter().map(Point::norm);
        let is_pinched = || areas().fold(f64::INFINITY, f64::min) < 0.5 * areas().fold(0.0, f64::max);
        Some(opposed && (is_pinched() || (0..grid.len()).any(turns_abruptly)))
    }
}
