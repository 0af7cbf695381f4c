//! An orthonormal frame of the tangent plane, and the covariant Hessian in it, at four points at once.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use crate::simd::{Block, BLOCK};

type Vector = [Block; 3];

#[inline(always)]
fn dot(a: &Vector, b: &Vector) -> Block {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
fn cross(a: &Vector, b: &Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline(always)]
fn scaled(a: &Vector, factor: Block) -> Vector {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

/// The symmetric form a·H b of the quadratic with these axes: x_i² / 2, or x_i x_j / √2.
#[inline(always)]
fn form((i, j): (usize, usize), a: &Vector, b: &Vector) -> Block {
    (a[i] * b[j] + a[j] * b[i]).times(if i == j { 0.5 } else { FRAC_1_SQRT_2 })
}

/// The terms of a Hessian are its entries 11, √2 · 12 and 22 in the frame.
pub(super) struct Frame {
    /// The area element.
    pub area: Block,
    axes: [Vector; 2],
    normal: Vector,
    /// The weights of the derivatives by u, v, uu, uv and vv in each term.
    pub chain: [[Block; 5]; 3],
    /// The terms of the second fundamental form.
    curvature: [Block; 3],
}

impl Frame {
    /// `x` is the position and its derivatives. With e_i = p_i x_u + q_i x_v and the dual tangents a^γ,
    /// the Hessian is H_ij = (p_i p_j, p_i q_j + q_i p_j, q_i q_j) · (N_αβ − N_γ a^γ·x_αβ).
    #[inline(always)]
    pub fn new(x: &[Vector; 6]) -> Self {
        let one = Block([1.0; BLOCK]);
        let vector_area = cross(&x[1], &x[2]);
        let area = dot(&vector_area, &vector_area).sqrt();
        let inverse = one / area;
        let normal = scaled(&vector_area, inverse);
        let duals = [scaled(&cross(&x[2], &normal), inverse), scaled(&cross(&normal, &x[1]), inverse)];
        let first = scaled(&x[1], one / dot(&x[1], &x[1]).sqrt());
        let axes = [first, cross(&normal, &first)];
        let p = [dot(&axes[0], &duals[0]), dot(&axes[1], &duals[0])];
        let q = [dot(&axes[0], &duals[1]), dot(&axes[1], &duals[1])];

        let mut frame =
            Self { area, axes, normal, chain: [[Block::ZERO; 5]; 3], curvature: [Block::ZERO; 3] };
        for (term, (i, j, factor)) in [(0, 0, 1.0), (0, 1, SQRT_2), (1, 1, 1.0)].into_iter().enumerate() {
            let uu = p[i] * p[j];
            let uv = p[i] * q[j] + q[i] * p[j];
            let vv = q[i] * q[j];
            let uu = uu.times(factor);
            let uv = uv.times(factor);
            let vv = vv.times(factor);
            let mut bend = [Block::ZERO; 3];
            for (d, bend) in bend.iter_mut().enumerate() {
                *bend = x[3][d] * uu + x[4][d] * uv + x[5][d] * vv;
            }
            frame.chain[term] =
                [Block::ZERO - dot(&duals[0], &bend), Block::ZERO - dot(&duals[1], &bend), uu, uv, vv];
            frame.curvature[term] = dot(&normal, &bend);
        }
        frame
    }

    /// The terms of q = x·H x / 2, which are e_i·H e_j + (x·H n) b_ij with the second fundamental form b; then its value.
    #[inline(always)]
    pub fn terms_of_quadratic(&self, axes: (usize, usize), position: &Vector) -> [Block; 4] {
        let [a, b] = &self.axes;
        let slope = form(axes, position, &self.normal);
        [
            form(axes, a, a) + slope * self.curvature[0],
            form(axes, a, b).times(SQRT_2) + slope * self.curvature[1],
            form(axes, b, b) + slope * self.curvature[2],
            form(axes, position, position).times(0.5),
        ]
    }
}
