//! The elements of one quad as one tensor-product B-spline.
//!
//! Its knots are the u and v of all their sides, twice each, since the slopes agree. Each pair of knots then has four
//! control points, x + a x_u + b x_v + a b x_uv, where a and b are a third of the span before or after.

use crate::error::Result;
use crate::lists::Lists;
use crate::memory;
use crate::space::{Element, Space};
use crate::vector::Point;

pub(super) struct Patch {
    /// The distinct knots of u and of v.
    pub knots: [Vec<f64>; 2],
    /// Two for each knot in each direction, u running fastest.
    pub points: Vec<Point>,
}

pub(super) struct Patches<'a> {
    space: &'a Space,
    /// By root.
    elements: Lists,
}

/// Where an element starts and ends in u and in v of its quad.
fn spans(element: &Element) -> [[f64; 2]; 2] {
    let [low, high] = [[0.0; 2], [1.0; 2]].map(|corner| element.in_quad(corner));
    [0, 1].map(|axis| [low[axis], high[axis]])
}

impl<'a> Patches<'a> {
    /// Makes sure of the memory for the largest.
    pub fn of(space: &'a Space) -> Result<Self> {
        memory::ensure(space.element_count(), 32, "writing STEP")?;
        let roots: Vec<u32> = space.elements().map(|element| element.root()).collect();
        let patches = Self { space, elements: Lists::positions(&roots, space.basis.base().quads().len()) };
        let sizes = (0..patches.elements.len()).map(|root| patches.knots(root).map(|knots| 2 * knots.len()));
        memory::ensure(sizes.map(|[u, v]| u.saturating_mul(v)).max().unwrap_or(0), 64, "writing STEP")?;
        Ok(patches)
    }

    fn elements(&self, root: usize) -> impl Iterator<Item = Element<'a>> + '_ {
        self.elements.get(root).iter().map(|&element| self.space.element_at(element as usize))
    }

    fn knots(&self, root: usize) -> [Vec<f64>; 2] {
        [0, 1].map(|axis| {
            let mut knots: Vec<f64> = self.elements(root).flat_map(|element| spans(&element)[axis]).collect();
            knots.sort_unstable_by(f64::total_cmp);
            knots.dedup();
            knots
        })
    }

    pub fn get(&self, root: usize) -> Patch {
        let knots = self.knots(root);
        let mut points = vec![Point::zeros(); 4 * knots[0].len() * knots[1].len()];
        // Where elements meet, the largest has the last word: a small one's slopes have fewer digits.
        let mut elements: Vec<_> = self.elements(root).collect();
        elements.sort_by_key(|element| std::cmp::Reverse(element.address().depth));
        for element in elements {
            let net = element.net();
            let spans = spans(&element);
            let [along_u, along_v] = [0, 1].map(|axis| weights(&knots[axis], spans[axis]));
            for (j, v) in &along_v {
                for (i, u) in &along_u {
                    let offset =
                        |d: usize| (0..16).map(|k| u[k % 4] * v[k / 4] * net.points[d][k]).sum::<f64>();
                    points[i + 2 * knots[0].len() * j] = Point::from_fn(|d, _| net.origin[d] + offset(d));
                }
            }
        }
        Patch { knots, points }
    }
}

/// The control points of one direction at the knots within a span, each with its weights on the span's Bézier points.
fn weights(knots: &[f64], [low, high]: [f64; 2]) -> Vec<(usize, [f64; 4])> {
    let within = knots.partition_point(|&knot| knot < low)..knots.partition_point(|&knot| knot <= high);
    let of_point = |point: usize| {
        let knot = point / 2;
        let beside = (point / 2 + 2 * (point % 2)).clamp(1, knots.len()) - 1;
        let [values, slopes, _] = crate::bernstein::cubics((knots[knot] - low) / (high - low));
        let step = (knots[beside] - knots[knot]) / (high - low) / 3.0;
        (point, [0, 1, 2, 3].map(|k| values[k] + step * slopes[k]))
    };
    (2 * within.start..2 * within.end).map(of_point).collect()
}
