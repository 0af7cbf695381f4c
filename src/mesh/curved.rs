//! The curved shape of second-order elements, as offsets from the bilinear quads.

use nalgebra::Vector3;

use super::edges::{ordered, Edges};
use super::input::Input;
use super::midsides::Midsides;
use super::names::Names;
use super::split::Split;
use super::{Mesh, MeshOptions};
use crate::error::{check_id, refuse, Result};
use crate::ids::FaceId;
use crate::memory;

/// A triangle or quad with an offset d_k in the middle of each edge.
struct Curved {
    edges: Vec<Vector3<f64>>,
    /// What a centre node adds to the serendipity quad.
    bubble: Vector3<f64>,
}

impl Curved {
    /// The offset where the corners have the linear or bilinear weights w:
    /// Σ 4 w_k w_(k+1) d_k on a triangle, and Σ 4 w_k (w_(k+1) + w_(k+2)) d_k + 16 w_0 w_2 bubble on a quad.
    fn at(&self, w: &[f64]) -> Vector3<f64> {
        let n = w.len();
        let beyond = |k: usize| w[(k + 1) % n] + if n == 4 { w[(k + 2) % n] } else { 0.0 };
        let edges: Vector3<f64> = (0..n).map(|k| self.edges[k] * (4.0 * w[k] * beyond(k))).sum();
        edges + self.bubble * (16.0 * w[0] * w[2])
    }

    /// The offset at (u, v) of the quad that the split makes at corner k.
    fn in_part(&self, k: usize, [u, v]: [f64; 2]) -> Vector3<f64> {
        let n = self.edges.len();
        let mut w = vec![u * v / n as f64; n];
        w[k] += (1.0 - u) * (1.0 - v) + (u * (1.0 - v) + (1.0 - u) * v) / 2.0;
        w[(k + 1) % n] += u * (1.0 - v) / 2.0;
        w[(k + n - 1) % n] += (1.0 - u) * v / 2.0;
        self.at(&w)
    }
}

/// The corners of a quad that each of its nine nodes lies between, u running fastest.
const NODES: [[usize; 2]; 9] = [[0, 0], [0, 1], [1, 1], [0, 3], [0, 2], [1, 2], [3, 3], [2, 3], [2, 2]];

impl Input {
    /// Adds the caller's nodes to the file's, after a check. Where faces are selected, those of the others are passed over.
    pub(super) fn add_midsides(
        &mut self,
        options: &MeshOptions,
        edges: &Edges,
        leader: impl Fn(u32) -> u32,
        names: Names,
    ) -> Result<()> {
        let nodes = &options.midsides;
        if nodes.is_empty() {
            return Ok(());
        }
        memory::ensure(nodes.len() + self.midsides.len() + self.faces.len(), 32, "the midside nodes")?;
        let quads = self.faces.iter().filter(|corners| corners.len() == 4);
        let mut diagonals: Vec<_> = quads.flat_map(|q| [[q[0], q[2]], [q[1], q[3]]].map(ordered)).collect();
        diagonals.sort_unstable();
        for &[a, b, m] in nodes {
            for point in [a, b, m] {
                check_id("midside point", point, self.point_count())?;
            }
            let ends = ordered([leader(a), leader(b)]);
            if !edges.between(ends).is_empty() || diagonals.binary_search(&ends).is_ok() {
                self.midsides.push([ends[0], ends[1], m]);
            } else if options.selected_tags.is_empty() {
                let [a, b, m] = [a, b, m].map(|v| names.point(v));
                refuse!(NotFound, "{m} is given as the middle from {a} to {b}, which is no edge or diagonal");
            }
        }
        Ok(())
    }

    /// The offsets for the quads that the faces are, or that `split` made of them.
    pub(super) fn curved_shape(&self, split: Option<&Split>) -> Result<Midsides> {
        if self.midsides.is_empty() {
            return Ok(Midsides::default());
        }
        let nodes = self.faces.corners.len() * if split.is_some() { 9 } else { 3 };
        memory::ensure(self.midsides.len() + nodes, 96, "the midside nodes")?;
        let offset = |&[a, b, m]: &[u32; 3]| {
            (ordered([a, b]), (self.near(m, a) - self.near(a, a) / 2.0 - self.near(b, a) / 2.0).into())
        };
        let given = Midsides::sorted(self.midsides.iter().map(offset).collect());
        let mut offsets = Vec::new();
        for (face, corners) in self.faces.iter().enumerate().filter(|(_, corners)| corners.len() <= 4) {
            let n = corners.len();
            let edges: Vec<_> = (0..n).map(|k| given.get([corners[k], corners[(k + 1) % n]])).collect();
            // From the middle of a diagonal, a centre node is measured anew from the mean of the corners.
            let centre = (0..2).filter(|_| n == 4).find_map(|k| {
                let [a, b, c, d] =
                    [k, k + 2, k + 1, (k + 3) % 4].map(|c| self.near(corners[c], corners[0]) / 4.0);
                Some(given.get([corners[k], corners[k + 2]])? + (a + b) - (c + d))
            });
            if edges.iter().all(Option::is_none) && centre.is_none() {
                continue;
            }
            let edges: Vec<_> = edges.into_iter().map(Option::unwrap_or_default).collect();
            let bubble = centre.map(|centre| centre - edges.iter().sum::<Vector3<f64>>() / 2.0);
            let curved = Curved { edges, bubble: bubble.unwrap_or_default() };
            let mut add = |quad: &[u32], offset: &dyn Fn([f64; 2]) -> Vector3<f64>| {
                for (node, ends) in NODES.into_iter().enumerate() {
                    let offset = offset([node % 3, node / 3].map(|k| k as f64 / 2.0));
                    if (node == 4 || offset != Vector3::zeros()) && offset.iter().all(|x| x.is_finite()) {
                        offsets.push((ordered(ends.map(|c| quad[c])), offset.into()));
                    }
                }
            };
            match split {
                Some(split) => {
                    (0..n).for_each(|k| add(&split.part(&self.faces, face, k), &|at| curved.in_part(k, at)))
                }
                None => add(corners, &|[u, v]| {
                    curved.at(&[(1.0 - u) * (1.0 - v), u * (1.0 - v), u * v, (1.0 - u) * v])
                }),
            }
        }
        Ok(Midsides::sorted(offsets))
    }
}

impl Mesh {
    pub(crate) fn is_second_order(&self) -> bool {
        !self.body.midsides.0.is_empty()
    }

    /// What second-order elements add to the chord of an edge, to make its derivative at the start.
    pub(crate) fn tangent_offset(&self, start: u32, end: u32) -> Vector3<f64> {
        let offset = |ends| self.body.midsides.get(ends).unwrap_or_default();
        offset([start, end]) * 4.0 - offset([start; 2]) * 3.0 - offset([end; 2])
    }

    /// The nine nodes of a quad that comes from a second-order element, u running fastest.
    pub(crate) fn second_order_nodes(&self, quad: u32) -> Option<[Vector3<f64>; 9]> {
        let corners = self.quads()[quad as usize];
        let midsides = &self.body.midsides;
        let offset = |ends: [usize; 2]| midsides.get(ends.map(|c| corners[c]));
        let of_centre = offset([0, 2])?;
        let points = self.corners(FaceId(quad));
        let centre = of_centre + points.iter().map(|point| point / 4.0).sum::<Vector3<f64>>();
        let middle = |[a, b]: [usize; 2]| points[a] / 2.0 + points[b] / 2.0;
        let mut nodes = NODES.map(|ends| middle(ends) + offset(ends).unwrap_or_default());
        nodes[4] = centre;
        Some(nodes)
    }
}
