//! The chain rule from (u, v) to space, on several points at once.

// Index loops over a const dimension unroll, where closures would not be inlined.
#![allow(clippy::needless_range_loop)]

use pulp::Simd;

use crate::simd::Lanes;

/// Turns derivatives in (u, v) into derivatives in space.
///
/// With the dual tangents a^α, the gradient is N_α a^α, and the Hessian is
/// (N_αβ − N_γ a^γ·x_αβ) a^α ⊗ a^β. On a surface these are the tangential gradient and the
/// covariant Hessian.
#[derive(Clone, Copy)]
pub(super) struct Pullback<S: Simd, const DIM: usize> {
    /// The Jacobian determinant in the plane; on a surface, its square.
    pub determinant: Lanes<S>,
    dual: [[Lanes<S>; DIM]; 2],
    /// −a^γ·x_αβ, for uu, uv and vv.
    christoffel: [[Lanes<S>; 2]; 3],
    /// For each second derivative in space, the weights of uu, uv and vv.
    second: [[Lanes<S>; 3]; 6],
}

impl<S: Simd, const DIM: usize> Pullback<S, DIM> {
    /// `x[d]` is a coordinate and its derivatives. There are 3, or 6 for Hessians.
    #[inline(always)]
    pub fn new<const IN: usize>(simd: S, x: &[[Lanes<S>; IN]; DIM]) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        let one = Lanes::splat(simd, 1.0);
        let mut map = Self {
            determinant: zero,
            dual: [[zero; DIM]; 2],
            christoffel: [[zero; 2]; 3],
            second: [[zero; 3]; 6],
        };
        if DIM == 2 {
            map.determinant = x[0][1] * x[1][2] - x[0][2] * x[1][1];
            let inverse = one / map.determinant;
            (map.dual[0][0], map.dual[0][1]) = (x[1][2] * inverse, zero - x[0][2] * inverse);
            (map.dual[1][0], map.dual[1][1]) = (zero - x[1][1] * inverse, x[0][1] * inverse);
        } else {
            // Cross products lose fewer digits on a thin element than the inverse of the metric.
            let mut normal = [zero; DIM];
            for d in 0..DIM {
                let e = (d + 1) % DIM;
                let f = (d + 2) % DIM;
                normal[d] = x[e][1] * x[f][2] - x[f][1] * x[e][2];
                map.determinant = map.determinant.plus(normal[d], normal[d]);
            }
            let inverse = one / map.determinant;
            for d in 0..DIM {
                let e = (d + 1) % DIM;
                let f = (d + 2) % DIM;
                map.dual[0][d] = (x[e][2] * normal[f] - x[f][2] * normal[e]) * inverse;
                map.dual[1][d] = (normal[e] * x[f][1] - normal[f] * x[e][1]) * inverse;
            }
        }
        if IN == 6 {
            let [a, b] = map.dual;
            let mut k = 0;
            for d in 0..DIM {
                for s in 0..3 {
                    map.christoffel[s][0] = map.christoffel[s][0] - a[d] * x[d][3 + s];
                    map.christoffel[s][1] = map.christoffel[s][1] - b[d] * x[d][3 + s];
                }
                for e in d..DIM {
                    map.second[k] = [a[d] * a[e], (a[d] * b[e]).plus(b[d], a[e]), b[d] * b[e]];
                    k += 1;
                }
            }
        }
        map
    }

    /// The value and the derivatives in space, in the order of [`Order::count`](crate::Order::count).
    #[inline(always)]
    pub fn apply<const IN: usize, const OUT: usize>(&self, n: &[Lanes<S>; IN]) -> [Lanes<S>; OUT] {
        let mut out = [n[0]; OUT];
        for d in 0..DIM.min(OUT - 1) {
            out[1 + d] = (n[1] * self.dual[0][d]).plus(n[2], self.dual[1][d]);
        }
        if IN == 6 {
            let mut covariant = [n[3], n[4], n[5]];
            for s in 0..3 {
                covariant[s] =
                    covariant[s].plus(n[1], self.christoffel[s][0]).plus(n[2], self.christoffel[s][1]);
            }
            for k in 0..DIM * (DIM + 1) / 2 {
                let weights = &self.second[k];
                out[1 + DIM + k] =
                    (covariant[0] * weights[0]).plus(covariant[1], weights[1]).plus(covariant[2], weights[2]);
            }
        }
        out
    }
}
