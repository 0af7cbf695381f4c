//! Gives a flat mesh in space two coordinates.

use nalgebra::Vector3;

use super::creases::{unit_of, vector_area};
use super::input::Input;
use super::names::Names;
use super::padded;
use crate::bits::Bits;
use crate::error::{refuse, Result};

/// A file is planar if no |z| passes this fraction of its largest coordinate.
const ROUNDING: f64 = 1e-12;
/// A mesh is flat within this fraction of its extent, which the short fields of a deck can meet.
const FLAT: f64 = 1e-5;

impl Input {
    /// The points that give the faces their shape. Others do not count: a beam's orientation node may lie off the plane.
    fn shaping_points(&self, more_midsides: &[[u32; 3]]) -> Bits {
        let mut points = Bits::new(self.point_count());
        points.extend(self.faces.corners.iter().map(|&v| v as usize));
        for node in self.midsides.iter().chain(more_midsides).map(|node| node.map(|v| v as usize)) {
            if node.iter().all(|&v| v < self.point_count())
                && points.contains(node[0])
                && points.contains(node[1])
            {
                points.insert(node[2]);
            }
        }
        points
    }

    /// Drops z if it is zero to rounding.
    pub(super) fn drop_zero_z(&mut self, more_midsides: &[[u32; 3]]) {
        let shaping = self.shaping_points(more_midsides);
        let corners = || shaping.iter().map(|v| padded(&self.points, self.dim, v as u32));
        let size = corners().fold(0.0, |size: f64, point| size.max(point.amax()));
        if self.dim == 3 && corners().all(|point| point.z.abs() <= ROUNDING * size) {
            self.project(|point| [point.x, point.y]);
        }
    }

    fn project(&mut self, map: impl Fn(Vector3<f64>) -> [f64; 2]) {
        let count = self.point_count();
        for v in 0..count {
            let point = map(padded(&self.points, 3, v as u32));
            self.points[2 * v..][..2].copy_from_slice(&point);
        }
        self.points.truncate(2 * count);
        self.dim = 2;
        // A period that leaves the plane keeps a z, and so joins nothing.
        for period in &mut self.periods {
            let [x, y] = map(*period);
            let z = (period.norm_squared() - x * x - y * y).max(0.0).sqrt();
            *period = Vector3::new(x, y, if z > 10.0 * FLAT * period.norm() { z } else { 0.0 });
        }
    }

    /// The new axes are the two coordinate axes that lie closest to the plane, projected onto it
    /// and made orthonormal. So a plane across an axis keeps its other two coordinates.
    pub(super) fn flatten(&mut self, more_midsides: &[[u32; 3]], names: Names) -> Result<()> {
        if self.dim == 2 {
            return Ok(());
        }
        let unit = unit_of(&self.points);
        let point = |v: u32| padded(&self.points, 3, v);
        let areas = self.faces.iter().map(|corners| vector_area(corners, point, unit));
        let total = areas.fold(Vector3::zeros(), |sum, area| sum + area * area.dot(&sum).signum());
        let Some(mut normal) = total.try_normalize(0.0) else {
            refuse!(Degenerate, "the mesh has no area, so it has no plane to be flattened in");
        };
        let across = normal.iamax();
        if normal.abs().sum() - normal.amax() < ROUNDING {
            normal = Vector3::ith(across, 1.0);
        }
        let offset = |v: u32| point(v) / unit - point(self.faces.corners[0]) / unit;
        let corners = || self.faces.corners.iter().copied();
        let extent = corners().map(|v| offset(v).norm()).fold(0.0, f64::max);
        let middle = corners().map(|v| offset(v).dot(&normal)).sum::<f64>() / self.faces.corners.len() as f64;
        let height = |v: u32| (offset(v).dot(&normal) - middle).abs();
        let highest = self
            .shaping_points(more_midsides)
            .iter()
            .map(|v| v as u32)
            .max_by(|&a, &b| height(a).total_cmp(&height(b)));
        if let Some(v) = highest.filter(|&v| height(v) > FLAT * extent) {
            let name = names.point(v);
            let height = height(v) * unit;
            refuse!(InvalidArgument, "the mesh cannot be flattened: {name} lies {height:.1e} off its plane");
        }
        let [first, second] = [[1, 2], [0, 2], [0, 1]][across].map(|axis| Vector3::ith(axis, 1.0));
        let x = (first - normal * normal.dot(&first)).normalize();
        let y = (second - normal * normal.dot(&second) - x * x.dot(&second)).normalize();
        self.project(|point| [point.dot(&x), point.dot(&y)].map(|t| t.clamp(f64::MIN, f64::MAX)));
        let [x, y] =
            [x, y].map(|axis| format!("({:.6}, {:.6}, {:.6})", axis.x + 0.0, axis.y + 0.0, axis.z + 0.0));
        self.notes.push(format!("flattened the mesh: x runs along {x}, and y along {y}"));
        Ok(())
    }
}
