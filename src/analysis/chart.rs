//! The geometry, and any field, at single points.

use nalgebra::Vector3;
use pulp::Scalar;

use super::pullback::Pullback;
use super::rule::check_parameters;
use super::{Order, Rule};
use crate::basis::ElementKind;
use crate::bernstein::evaluate;
use crate::error::{refuse, Result, Shown};
use crate::simd::{Lanes, BLOCK};
use crate::space::{BezierNet, Element};

/// Nearer than this in u and v to an extraordinary vertex, the gradient's limit is closer than what doubles give.
const AT_APEX: f64 = 1e-7;

/// The geometry at one point of an element. Vectors have three components; in the plane z is 0.
#[derive(Clone, Copy, Debug)]
pub struct Chart<'a> {
    element: Element<'a>,
    /// The point's number in its rule, and its parameters.
    point: (usize, [f64; 2]),
    side: Option<u8>,
    weight: f64,
    /// The position, and its derivatives u, v, uu, uv, vv.
    x: [Vector3<f64>; 6],
}

impl Chart<'_> {
    /// The point in space.
    pub fn position(&self) -> [f64; 3] {
        self.x[0].into()
    }

    /// The derivatives by u and v: the columns of the Jacobian matrix.
    pub fn tangents(&self) -> [[f64; 3]; 2] {
        [1, 2].map(|k| self.x[k].into())
    }

    /// The derivatives by uu, uv and vv.
    pub fn second_derivatives(&self) -> [[f64; 3]; 3] {
        [3, 4, 5].map(|k| self.x[k].into())
    }

    /// The Jacobian determinant in the plane, with its sign; the area element on a surface.
    pub fn jacobian(&self) -> f64 {
        if self.element.space.dim() == 2 {
            self.area().z
        } else {
            self.area().norm()
        }
    }

    /// The rule's weight times the area element, or on a side the line element.
    pub fn weight(&self) -> f64 {
        self.weight * self.side.map_or(self.jacobian().abs(), |side| self.along(side).norm())
    }

    /// The first fundamental form: uu, uv, vv.
    pub fn metric(&self) -> [f64; 3] {
        [(1, 1), (1, 2), (2, 2)].map(|(a, b)| self.x[a].dot(&self.x[b]))
    }

    /// The unit normal of the surface: along the cross product of the tangents.
    pub fn normal(&self) -> Result<[f64; 3]> {
        self.element.check_regular(self.point.0, self.point.1)?;
        let length = self.area().norm();
        length
            .is_normal()
            .then(|| (self.area() / length).into())
            .ok_or_else(|| self.element.degenerate(self.point.0))
    }

    /// The second fundamental form: the normal's products with the derivatives by uu, uv and vv.
    pub fn curvature(&self) -> Result<[f64; 3]> {
        let normal = Vector3::from(self.normal()?);
        Ok([3, 4, 5].map(|k| normal.dot(&self.x[k])))
    }

    /// The unit vector that is tangent to the surface and points straight out of the rule's side.
    pub fn outward(&self) -> Result<[f64; 3]> {
        let Some(side) = self.side else {
            refuse!(InvalidArgument, "an outward normal needs a rule on a side");
        };
        Ok(self.along(side).cross(&Vector3::from(self.normal()?)).normalize().into())
    }

    pub(super) fn area(&self) -> Vector3<f64> {
        self.x[1].cross(&self.x[2])
    }

    /// The derivative by the side's own parameter.
    fn along(&self, side: u8) -> Vector3<f64> {
        self.x[1 + usize::from(side % 2)] * if side < 2 { 1.0 } else { -1.0 }
    }
}

impl BezierNet {
    /// The position relative to the origin, and its derivatives.
    #[inline]
    pub(crate) fn at(&self, point: [f64; 2]) -> [Vector3<f64>; 6] {
        let [x, y, z] = [0, 1, 2].map(|d| evaluate(&self.points[d], point));
        [0, 1, 2, 3, 4, 5].map(|k| Vector3::new(x[k], y[k], z[k]))
    }
}

impl<'a> Element<'a> {
    /// The geometry at each point of a rule.
    pub fn charts(&self, rule: &Rule) -> Vec<Chart<'a>> {
        self.charts_of(&self.net(), rule)
    }

    pub(super) fn charts_of(&self, net: &BezierNet, rule: &Rule) -> Vec<Chart<'a>> {
        let blocks = rule.blocks();
        let dim = self.space.dim();
        let table = self.space.tabulate(net.points.iter(), dim, rule, Order::Hessian);
        let chart = |(q, (&point, &weight)): (usize, (&[f64; 2], &f64))| {
            let entry = |d: usize, k: usize| {
                if d < dim {
                    table[6 * (d * blocks + q / BLOCK) + k].0[q % BLOCK]
                } else {
                    0.0
                }
            };
            let mut x = [0, 1, 2, 3, 4, 5].map(|k| Vector3::new(entry(0, k), entry(1, k), entry(2, k)));
            x[0] += Vector3::from(net.origin);
            Chart { element: *self, point: (q, point), side: rule.side(), weight, x }
        };
        rule.points().iter().zip(rule.weights()).enumerate().map(chart).collect()
    }

    /// The point in space at (u, v). In the plane z is 0.
    pub fn position(&self, point: [f64; 2]) -> Result<[f64; 3]> {
        check_parameters(0, point)?;
        let net = self.net();
        Ok([0, 1, 2].map(|d| net.origin[d] + evaluate(&net.points[d], point)[0]))
    }

    /// A field and its derivatives in space at (u, v).
    ///
    /// The coefficients are `field[components * function + c]`, and derivative k of component c
    /// comes back at `c * order.count(dim) + k`.
    ///
    /// At an extraordinary vertex the gradient is its limit. A Hessian is refused there, and wherever
    /// nearby it has lost its digits, with the kind [`SingularPoint`](crate::ErrorKind::SingularPoint).
    pub fn evaluate(
        &self,
        point: [f64; 2],
        order: Order,
        components: usize,
        field: &[f64],
    ) -> Result<Vec<f64>> {
        self.evaluate_numbered(0, point, order, components, field)
    }

    /// As [`Self::evaluate`], with the point's number for messages.
    pub(crate) fn evaluate_numbered(
        &self,
        q: usize,
        point: [f64; 2],
        order: Order,
        components: usize,
        field: &[f64],
    ) -> Result<Vec<f64>> {
        check_parameters(q, point)?;
        self.space.check_field_length(components, field)?;
        let bezier =
            (0..components).map(|c| self.combine(|function| field[components * function.index() + c]));
        let parametric = bezier.clone().map(|points| evaluate(&points, point));
        if order == Order::Value {
            return Ok(parametric.map(|derivatives| derivatives[0]).collect());
        }
        let net = self.net();
        let dim = self.space.dim();
        let is_at = |apex: &[f64; 2]| (0..2).all(|k| (point[k] - apex[k]).abs() < AT_APEX);
        if let Some(apex) = self.extraordinary_corner().filter(is_at).filter(|_| order == Order::Gradient) {
            let mut limits = Vec::with_capacity(components * (1 + dim));
            for points in bezier {
                limits.push(evaluate(&points, point)[0]);
                limits.extend(
                    &limit_gradient(&net, apex, &points).ok_or_else(|| self.degenerate(q))?.as_slice()[..dim],
                );
            }
            return Ok(limits);
        }
        self.check_regular(q, point)?;
        let physical = match dim {
            2 => pull_back::<2>(&net, point, order, parametric),
            _ => pull_back::<3>(&net, point, order, parametric),
        };
        let physical = physical.ok_or_else(|| self.degenerate(q))?;
        let mut results = physical.chunks_exact(order.count(dim)).zip(bezier);
        if order == Order::Hessian
            && results.any(|(found, points)| self.has_lost_hessian(&net, point, found, &points))
        {
            let q = Shown(q);
            let id = Shown(self.id().0);
            refuse!(SingularPoint, "point {q} of element {id} is so near an extraordinary vertex that its Hessian has lost its digits");
        }
        Ok(physical)
    }

    /// Whether rounding in a field's Bézier points may be over a hundredth of the Hessian that was found,
    /// and of what its gradient and value would make of one over the size h of the mesh's quad.
    ///
    /// A second derivative divides that rounding by the square of the element's local thickness t, and the
    /// term with the map's own second derivatives x″ by a further t / |x″|.
    fn has_lost_hessian(&self, net: &BezierNet, point: [f64; 2], found: &[f64], bezier: &[f64; 16]) -> bool {
        if self.kind() == ElementKind::Regular {
            return false;
        }
        let largest = |values: &[f64]| values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        let x = net.at(point);
        let thickness = x[1].cross(&x[2]).norm() / x[1].norm().max(x[2].norm());
        let bend = x[3..].iter().map(Vector3::norm).fold(0.0, f64::max);
        let noise = 16.0 * f64::EPSILON * largest(bezier) * (1.0 + bend / thickness) / thickness / thickness;
        let [a, b, c, d] = self.space.mesh().corners(self.address().face);
        let h = (c - a).cross(&(d - b)).norm() / (c - a).norm().max((d - b).norm());
        let (gradient, hessian) = found[1..].split_at(self.space.dim());
        noise > 1e-2 * largest(hessian).max(largest(gradient) / h).max(1e-3 * largest(bezier) / h / h)
    }
}

/// The gradient of a field at an extraordinary vertex. There the first Bézier points of both sides collapse,
/// and the second ones lie in the tangent plane, on which the field is linear.
fn limit_gradient(net: &BezierNet, [u, v]: [f64; 2], field: &[f64; 16]) -> Option<Vector3<f64>> {
    let index = |a: usize, b: usize| a.abs_diff(3 * u as usize) + 4 * b.abs_diff(3 * v as usize);
    let rise = |points: &[f64; 16]| [index(2, 0), index(0, 2)].map(|k| points[k] - points[index(0, 0)]);
    let [a, b] = [0, 1].map(|k| Vector3::from_fn(|d, _| rise(&net.points[d])[k]));
    let area = a.cross(&b);
    let normal = area.try_normalize(0.0)?;
    let [along_a, along_b] = rise(field);
    Some((b.cross(&normal) * along_a + normal.cross(&a) * along_b) / area.norm())
}

fn pull_back<const DIM: usize>(
    net: &BezierNet,
    point: [f64; 2],
    order: Order,
    parametric: impl Iterator<Item = [f64; 6]>,
) -> Option<Vec<f64>> {
    let simd = Scalar::new();
    let lanes = |values: [f64; 6]| values.map(|value| Lanes::splat(simd, value));
    let number = |lanes: Lanes<Scalar>| lanes.get(0);
    let map = Pullback::<_, DIM>::new(simd, &std::array::from_fn(|d| lanes(evaluate(&net.points[d], point))));
    let physical =
        parametric.flat_map(|n| map.apply::<6, 10>(&lanes(n)).map(number).into_iter().take(order.count(DIM)));
    number(map.determinant).is_normal().then(|| physical.collect())
}
