//! Which image of a function's control point belongs to a quad of a periodic cell.
//!
//! A control point is stored in the place of the quad that is its function's home. The way from there to another
//! quad is read off the mesh alone, so it holds wherever the control points are moved.

use super::{Basis, Label};
use crate::ids::FaceId;
use crate::level::CORNERS;
use crate::vector::Point;

impl Basis {
    /// The root of a function's home.
    pub fn home_root(&self, label: Label) -> u32 {
        self.forest.square(self.home(label).at.node()).root
    }

    /// The translation that takes a function's control point to a root on which it acts. The mesh must be periodic.
    pub fn shift_to(&self, label: Label, root: u32) -> Point {
        let mesh = &self.base().mesh;
        let at = self.home(label).at;
        let square = self.forest.square(at.node());
        if square.root == root {
            return Point::zeros();
        }
        let (i, j) = CORNERS[at.0 as usize % 4];
        let size = 0.5f64.powi(self.level(label) as i32);
        let [u, v] = [(square.i, i), (square.j, j)].map(|(k, end)| (f64::from(k) + end as f64) * size);
        let [a, b, c, d] = mesh.corners(FaceId(square.root));
        let vertex = a.lerp(&b, u).lerp(&d.lerp(&c, u), v);
        mesh.lattice().shift(mesh.centres()[root as usize] - vertex)
    }
}
