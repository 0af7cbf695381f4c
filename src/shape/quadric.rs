//! A quadric through one point of a surface, fitted to the points around it.
//!
//! In a frame at the point it is z = x·S x / 2 + f z². With f = tr S³ / (2 tr S²), which is half the
//! larger curvature of a sphere or a cylinder, both of those come out exactly.

use nalgebra::{Matrix2, Matrix3, SMatrix, SVector, Vector2};

use crate::vector::{square_to, unit, Point};

/// Each turns the frame to the normal that the last one found, and gains about two digits.
const ROUNDS: usize = 3;
/// Makes the quadric straight in a direction in which the points do not tell.
const STRAIGHTENING: f64 = 1e-6;

/// Its points are offsets from the one that it passes through.
pub(super) struct Quadric {
    /// The rows are two tangents and the normal.
    frame: Matrix3<f64>,
    curvature: Matrix2<f64>,
    f: f64,
}

fn frame_with(normal: Point) -> Matrix3<f64> {
    let [first, second] = square_to(normal);
    Matrix3::from_columns(&[first, second, normal]).transpose()
}

impl Quadric {
    /// Fits points of about unit distance, the near ones most. `normal` is a first guess.
    pub fn through(points: &[Point], normal: Point) -> Option<Self> {
        let plane = Self { frame: frame_with(normal), curvature: Matrix2::zeros(), f: 0.0 };
        (0..ROUNDS).try_fold(plane, |quadric, _| quadric.improved(points))
    }

    /// Fits the slope and S of a graph to z − f z² in the present frame, and turns the frame by that slope.
    fn improved(&self, points: &[Point]) -> Option<Self> {
        let local = || points.iter().map(|point| self.frame * point);
        // In these coordinates the points spread alike in all directions, however long the faces are.
        let spread: Matrix2<f64> = local().map(|x| x.xy() * x.xy().transpose()).sum();
        let even = spread.cholesky()?.l().try_inverse()?;
        let mut matrix = SMatrix::<f64, 5, 5>::zeros();
        let mut load = SVector::<f64, 5>::zeros();
        for x in local() {
            let y = even * x.xy();
            let weight = y.norm_squared().recip();
            let row = SVector::from([y.x * y.x / 2.0, y.x * y.y, y.y * y.y / 2.0, y.x, y.y]) * weight;
            let height = (x.z - self.f * x.z * x.z) * weight;
            matrix += row * row.transpose();
            load += row * height;
        }
        (0..3).for_each(|k| matrix[(k, k)] += STRAIGHTENING);
        let c = matrix.cholesky()?.solve(&load);
        let slope = even.transpose() * Vector2::new(c[3], c[4]);
        let frame = frame_with(unit(self.frame.tr_mul(&Point::new(-slope.x, -slope.y, 1.0))));
        let turn = frame.fixed_rows::<2>(0) * self.frame.fixed_rows::<2>(0).transpose() * even.transpose();
        let curvature = turn * Matrix2::new(c[0], c[1], c[1], c[2]) * turn.transpose();
        let f = (curvature * curvature * curvature).trace() / (2.0 * curvature.norm_squared());
        f.is_finite().then_some(Self { frame, curvature, f })
    }

    pub fn normal(&self) -> Point {
        self.frame.row(2).transpose()
    }

    /// Whether it curves both ways, the one at least a hundredth as much as the other.
    pub fn is_saddle(&self) -> bool {
        self.curvature.determinant() < -0.01 * self.curvature.norm_squared()
    }

    /// The point of the quadric beside one nearby: a step of Newton's method, along the gradient.
    pub fn beside(&self, point: Point) -> Point {
        let x = self.frame * point;
        let bent = self.curvature * x.xy();
        let value = x.xy().dot(&bent) / 2.0 + self.f * x.z * x.z - x.z;
        let gradient = Point::new(bent.x, bent.y, 2.0 * self.f * x.z - 1.0);
        point - self.frame.tr_mul(&gradient) * (value / gradient.norm_squared())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Eight uneven points around the origin, at the heights of a surface whose normal there is z.
    fn fitted(height: impl Fn(f64, f64) -> f64) -> Quadric {
        let on = |k: i32| {
            let (sin, cos) = (0.8 * f64::from(k) + 0.2 * f64::from(k * k).sin()).sin_cos();
            let [x, y] = [cos, sin].map(|t| t * (0.8 + 0.2 * f64::from(3 * k).cos()));
            Point::new(x, y, height(x, y))
        };
        Quadric::through(&(0..8).map(on).collect::<Vec<_>>(), unit(Point::new(0.05, -0.03, 1.0))).unwrap()
    }

    #[test]
    fn spheres_and_cylinders_come_out_exactly() {
        for (a, b) in [(1.0, 1.0), (1.0, 0.0), (0.0, 1.0)] {
            let height = |x: f64, y: f64| 4.0 - (16.0 - a * x * x - b * y * y).sqrt();
            let quadric = fitted(height);
            assert!((quadric.normal() - Point::z()).norm() <= 1e-5 && !quadric.is_saddle());
            let found = quadric.beside(Point::new(0.5, 0.3, height(0.5, 0.3) + 1e-3));
            assert!((found.z - height(found.x, found.y)).abs() <= 1e-5);
        }
    }

    #[test]
    fn a_saddle_has_its_normal() {
        let quadric = fitted(|x, y| 0.1 * x * y);
        assert!((quadric.normal() - Point::z()).norm() <= 1e-5 && quadric.is_saddle());
    }
}
