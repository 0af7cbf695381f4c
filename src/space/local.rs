//! An element's own control points and Bézier points.

use super::{Element, Space};
use crate::basis::Label;
use crate::vector::Point;

/// An element's control points, in its own place and from an origin nearby. Differences keep the digits that a tiny
/// element far from the origin would lose.
pub(crate) struct LocalPoints<'a, const DIM: usize> {
    space: &'a Space,
    /// The element's, in a periodic cell.
    root: Option<u32>,
    pub origin: [f64; DIM],
}

impl<const DIM: usize> LocalPoints<'_, DIM> {
    #[inline(always)]
    pub fn offset(&self, label: Label) -> [f64; DIM] {
        let point = self.space.control.point_at::<DIM>(&self.space.basis, label, self.root);
        std::array::from_fn(|d| point[d] - self.origin[d])
    }
}

/// The Bézier points of an element's geometry, for each coordinate, from the origin of its [`LocalPoints`].
#[derive(Clone)]
pub(crate) struct BezierNet {
    pub origin: [f64; 3],
    pub points: [[f64; 16]; 3],
}

impl<'a> Element<'a> {
    /// The control point of each of the element's functions, as `[dim * a + d]`. In a periodic cell these differ from
    /// [`Space::control_points`] by whole periods, and give the element its own place.
    pub fn control_points(&self) -> Vec<f64> {
        let dim = self.space.dim();
        self.members()
            .flat_map(|(label, _)| self.control_point(label).data.0[0].into_iter().take(dim))
            .collect()
    }

    /// The Bézier points of the element's geometry, at `i + 4j`. In the plane z is 0.
    pub fn bezier_points(&self) -> [[f64; 3]; 16] {
        let net = self.net();
        std::array::from_fn(|k| [0, 1, 2].map(|d| net.origin[d] + net.points[d][k]))
    }

    #[inline(always)]
    fn root_in_cell(&self) -> Option<u32> {
        (!self.space.mesh().lattice().is_empty()).then(|| self.root())
    }

    /// That of one of its functions, in its own place. In the plane z is 0.
    #[inline]
    pub(crate) fn control_point(&self, label: Label) -> Point {
        let point = self.space.control_vector(label);
        self.root_in_cell().map_or(point, |root| point + self.space.basis.shift_to(label, root))
    }

    #[inline(always)]
    pub(crate) fn local_points<const DIM: usize>(&self) -> LocalPoints<'a, DIM> {
        let mut local = LocalPoints { space: self.space, root: self.root_in_cell(), origin: [0.0; DIM] };
        // The last function is of the finest level, so its control point lies near.
        if let Some((label, _)) = self.members().next_back() {
            local.origin = local.offset(label);
        }
        local
    }

    /// The offsets of [`Self::local_points`] in some unit, for each coordinate. In the plane z is 0.
    #[inline(always)]
    pub(crate) fn offsets<'b>(&self, unit: f64, out: &'b mut Vec<f64>) -> [&'b [f64]; 3] {
        out.resize(3 * self.function_count(), 0.0);
        let (x, rest) = out.split_at_mut(self.function_count());
        let (y, z) = rest.split_at_mut(self.function_count());
        self.for_each_batch(&mut [], |done, batch| {
            for (a, &(label, _)) in (done..).zip(batch) {
                [x[a], y[a], z[a]] = self.control_point(label).into();
            }
        });
        for axis in [&mut *x, &mut *y, &mut *z] {
            let origin = axis[axis.len() - 1];
            axis.iter_mut().for_each(|x| *x = (*x - origin) / unit);
        }
        [x, y, z]
    }

    pub(crate) fn net(&self) -> BezierNet {
        match self.space.dim() {
            2 => self.net_in::<2>(),
            _ => self.net_in::<3>(),
        }
    }

    fn net_in<const DIM: usize>(&self) -> BezierNet {
        let local = self.local_points::<DIM>();
        let rows = self.space.rows();
        let mut net = BezierNet { origin: [0.0; 3], points: [[0.0; 16]; 3] };
        net.origin[..DIM].copy_from_slice(&local.origin);
        self.space.instructions.dispatch(
            #[inline(always)]
            || {
                self.for_each_batch(
                    &mut [],
                    #[inline(always)]
                    |_, batch| {
                        // In a copy, the sums stay in registers.
                        let mut sums: [[f64; 16]; DIM] = std::array::from_fn(|d| net.points[d]);
                        for &(label, row) in batch {
                            for (sum, offset) in sums.iter_mut().zip(local.offset(label)) {
                                (0..16).for_each(|k| sum[k] += offset * rows[row.index()].0[k]);
                            }
                        }
                        net.points[..DIM].copy_from_slice(&sums);
                    },
                )
            },
        );
        net
    }
}
