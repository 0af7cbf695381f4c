//! Cubic Bernstein polynomials on [0, 1], and Gauss points to integrate them.

use std::ops::{Add, Div, Mul, Sub};

/// The orders in u and v of the derivatives, as all calls list them.
pub(crate) const DERIVATIVES: [(usize, usize); 6] = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)];

/// The four polynomials at `t`, then their first and second derivatives.
#[inline]
pub(crate) fn cubics(t: f64) -> [[f64; 4]; 3] {
    let s = 1.0 - t;
    [
        [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t],
        [-3.0 * s * s, 3.0 * s * (s - 2.0 * t), 3.0 * t * (2.0 * s - t), 3.0 * t * t],
        [6.0 * s, 6.0 * (t - 2.0 * s), 6.0 * (s - 2.0 * t), 6.0 * t],
    ]
}

/// A bicubic with these Bézier points and its derivatives, in the order of [`DERIVATIVES`].
#[inline]
pub(crate) fn evaluate(points: &[f64; 16], [u, v]: [f64; 2]) -> [f64; 6] {
    let u = cubics(u);
    let v = cubics(v);
    let columns = v.map(|v| [0, 1, 2, 3].map(|i| (0..4).map(|j| v[j] * points[i + 4 * j]).sum::<f64>()));
    DERIVATIVES.map(|(a, b)| (0..4).map(|i| u[a][i] * columns[b][i]).sum())
}

/// The Bézier points of a bicubic on the half of its square that has the low or high values of one parameter.
pub(crate) fn half(points: &[f64; 16], axis: usize, high: bool) -> [f64; 16] {
    let (along, across) = [(1, 4), (4, 1)][axis];
    let mut out = [0.0; 16];
    for line in 0..4 {
        let index = |k: usize| line * across + along * if high { 3 - k } else { k };
        let [a, b, c, d] = [0, 1, 2, 3].map(|k| points[index(k)]);
        let halved = [a, (a + b) / 2.0, (a + 2.0 * b + c) / 4.0, (a + 3.0 * (b + c) + d) / 8.0];
        (0..4).for_each(|k| out[index(k)] = halved[k]);
    }
    out
}

/// The Gauss–Legendre rule on [0, 1], as ascending points with their weights.
pub(crate) fn gauss(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    // The Legendre polynomial and its slope, by the three-term recurrence.
    let legendre = |x: f64| {
        let (before, value) = (1..count).fold((1.0, x), |(before, value), k| {
            let k = k as f64;
            (value, ((2.0 * k + 1.0) * x * value - k * before) / (k + 1.0))
        });
        (value, n * (x * value - before) / (x * x - 1.0))
    };
    let root = |k: usize| {
        let mut x = -(std::f64::consts::PI * (k as f64 + 0.75) / (n + 0.5)).cos();
        for _ in 0..8 {
            let (value, slope) = legendre(x);
            x -= value / slope;
        }
        ((1.0 + x) / 2.0, 1.0 / ((1.0 - x * x) * legendre(x).1.powi(2)))
    };
    (0..count).map(root).collect()
}

/// The Bézier points, at `i + 4j`, of the bicubic that has these values at the thirds of both parameters.
pub(crate) fn net_through<T>(at: impl Fn(f64, f64) -> T) -> [T; 16]
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T> + Div<f64, Output = T>,
{
    let mut net: [T; 16] = std::array::from_fn(|k| at((k % 4) as f64 / 3.0, (k / 4) as f64 / 3.0));
    for (first, step) in (0..4).map(|row| (4 * row, 1)).chain((0..4).map(|column| (column, 4))) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|k| net[first + k * step]);
        net[first + step] = (b * 18.0 - a * 5.0 - c * 9.0 + d * 2.0) / 6.0;
        net[first + 2 * step] = (c * 18.0 - d * 5.0 - b * 9.0 + a * 2.0) / 6.0;
    }
    net
}

#[cfg(test)]
mod tests {
    #[test]
    fn gauss_rules_integrate_monomials_up_to_their_degree() {
        for count in 1..=32 {
            for degree in 0..2 * count as i32 {
                let sum: f64 = super::gauss(count).iter().map(|(t, w)| w * t.powi(degree)).sum();
                assert!((sum - 1.0 / f64::from(degree + 1)).abs() < 2e-15, "{count} points, degree {degree}");
            }
        }
    }
}
