//! Reads and replaces the control points of a space.

use std::sync::Arc;

use nalgebra::Vector3;

use super::control::{Control, ShapeFrom};
use super::Space;
use crate::basis::Label;
use crate::error::{check_finite, check_length, refuse, Result};
use crate::memory;

impl Space {
    /// The number of coordinates of a control point: 2 or 3.
    #[inline]
    pub fn dim(&self) -> usize {
        self.control.dim
    }

    /// The control points, as `points[dim * function + d]`. Refinement never moves the geometry.
    ///
    /// In a periodic cell each stands for all its images: see [`Element::control_points`](crate::Element::control_points).
    pub fn control_points(&self) -> Vec<f64> {
        let mut points = vec![0.0; self.dim() * self.function_count()];
        self.copy_control_points(&mut points);
        points
    }

    /// As [`Self::control_points`], or an error if the system would refuse the memory.
    pub(crate) fn try_control_points(&self) -> Result<Vec<f64>> {
        memory::ensure(self.dim() * self.function_count(), 8, "the control points")?;
        Ok(self.control_points())
    }

    /// The control point of an active function. In the plane z is 0.
    pub(crate) fn control_vector(&self, label: Label) -> Vector3<f64> {
        let point = &self.control.values[self.dim() * label.index()..][..self.dim()];
        Vector3::new(point[0], point[1], point.get(2).copied().unwrap_or(0.0))
    }

    /// See [`Control::plain`].
    pub(crate) fn plain_control_points(&self) -> Result<Vec<f64>> {
        Control::plain(&self.basis, 3, &self.workers)
    }

    pub(crate) fn copy_control_points(&self, out: &mut [f64]) {
        self.basis.by_number(self.dim(), &self.control.values, out);
    }

    /// Replaces the control points, to fit a true shape or to move. `dim` may differ from the
    /// mesh's, which turns a planar mesh into a surface. The functions stay as they are.
    pub fn set_control_points(&mut self, dim: usize, points: &[f64]) -> Result<()> {
        let old = self.try_control_points()?;
        self.restore_control_points(dim, points, ShapeFrom::Caller)?;
        self.note_moves(&old);
        self.fit.is_settled = true;
        self.fit.held_back.clear();
        Ok(())
    }

    pub(crate) fn restore_control_points(
        &mut self,
        dim: usize,
        points: &[f64],
        from: ShapeFrom,
    ) -> Result<()> {
        if !(2..=3).contains(&dim) {
            refuse!(InvalidArgument, "dim is {dim}, and must be 2 or 3");
        }
        if dim == 2 && self.mesh().lattice().periods().iter().any(|period| period.z != 0.0) {
            refuse!(InvalidArgument, "dim is 2, and a period of the mesh has a z");
        }
        check_length("points", points.len(), dim * self.function_count())?;
        check_finite("points", points)?;
        let control = &mut self.control;
        if dim != control.dim {
            control.values = memory::filled(dim * self.basis.label_count(), 0.0, "the control points")?;
            control.dim = dim;
        }
        self.basis
            .labels()
            .iter()
            .zip(points.chunks_exact(dim))
            .for_each(|(&label, point)| control.set(label, point));
        control.from = from;
        control.derived = Arc::default();
        Ok(())
    }
}
