//! Where the mesh's points lie in the space.
//!
//! A smooth geometry does not pass through each point at the corner of its quads. A point's place is the
//! closest one near that corner: in the same sheet, and on the rim if the point lies on it.

use nalgebra::Vector3;
use smallvec::SmallVec;

use super::closest::{closest, closest_on_side, Closest};
use super::rule::on_side;
use super::Location;
use crate::basis::SparseMatrix;
use crate::bernstein::cubics;
use crate::error::{check_id, Result};
use crate::ids::{ElementId, VertexId};
use crate::memory;
use crate::space::{ShapeFrom, Space};

/// The most elements that the search for one point looks at. Three on each level lead to an extraordinary vertex.
const MAX_VISITS: usize = 512;

impl Space {
    /// The element and (u, v) of some points of the mesh, and how far each lies from there.
    ///
    /// That is the closest place near the point's corner, on the boundary or crease if the point lies on one.
    /// Once the caller has set the control points, it is the corner itself.
    pub fn locate_nodes(&self, points: &[VertexId]) -> Result<Vec<Location>> {
        let mut locations = Vec::new();
        memory::grow(&mut locations, points.len(), "the places of the nodes")?;
        for point in points {
            check_id("point", point.0, self.mesh().point_count())?;
            locations.push(self.locate_node(point.0)?);
        }
        Ok(locations)
    }

    /// A row for each of some points of the mesh, with the value there of each function that has one:
    /// the load vector of a unit force at that node, and the row of a pin.
    pub fn node_rows(&self, points: &[VertexId]) -> Result<SparseMatrix> {
        const PURPOSE: &str = "the rows of the nodes";
        let mut offsets = vec![0];
        let mut columns = Vec::new();
        let mut values = Vec::new();
        memory::grow(&mut offsets, points.len(), PURPOSE)?;
        for location in self.locate_nodes(points)? {
            let element = self.element_at(location.element.index());
            let [u, v] = location.point.map(|t| cubics(t)[0]);
            memory::grow(&mut columns, element.function_count(), PURPOSE)?;
            memory::grow(&mut values, element.function_count(), PURPOSE)?;
            for (function, row) in element.operator() {
                let value: f64 = (0..16).map(|k| row[k] * u[k % 4] * v[k / 4]).sum();
                if value != 0.0 {
                    columns.push(function.0);
                    values.push(value);
                }
            }
            offsets.push(columns.len());
        }
        Ok(SparseMatrix::new(self.function_count(), offsets, columns, values))
    }

    fn locate_node(&self, point: u32) -> Result<Location> {
        let star = self.basis.base().stars[point as usize];
        let target = self.mesh().point(point);
        if star.valence == 0 {
            // An outer point of a control net has no corner.
            return self.locate(&target.as_slice()[..self.dim()]);
        }
        let element = self.basis.at_root_corner(star.first);
        let corner = (star.first % 4) as u8;
        let at = on_side(corner, 0.0);
        let quad = self.element_at(element.index()).address().face;
        let target = self.mesh().point_at(point, quad);
        let position = Vector3::from(self.element_at(element.index()).position(at)?);
        let start = Location { element, point: at, distance: (position - target).norm() };
        let [a, _, c, _] = self.mesh().corners(quad);
        let rounding = 16.0 * f64::EPSILON * target.amax().max((c - a).amax());
        if self.control.from == ShapeFrom::Caller || star.corner || start.distance <= rounding {
            return Ok(start);
        }
        Ok(self.walk(start, star.boundary.then_some(corner), point, rounding))
    }

    /// Goes from element to element while the closest point lies on a side and does not get worse.
    /// With a `side` it stays on the rim.
    fn walk(&self, mut best: Location, side: Option<u8>, node: u32, rounding: f64) -> Location {
        let mut visits = SmallVec::<[(ElementId, Option<u8>); 8]>::from_slice(&[(best.element, side)]);
        let mut done = 0;
        while let Some(&(id, side)) =
            visits.get(done).filter(|_| done < MAX_VISITS && best.distance > rounding)
        {
            done += 1;
            let element = self.element_at(id.index());
            let target = self.mesh().point_at(node, element.address().face);
            let Closest { distance, point, .. } = match side {
                Some(side) => closest_on_side(&element.net(), side, target),
                None => closest(&element.net(), target, element.extraordinary_corner()),
            };
            if distance > best.distance + rounding {
                continue;
            }
            if distance < best.distance {
                best = Location { element: id, point, distance };
            }
            let mut visit = |next| {
                if !visits.contains(&next) {
                    visits.push(next);
                }
            };
            let lies_on = |s: u8| {
                [point[1] == 0.0, point[0] == 1.0, point[1] == 1.0, point[0] == 0.0][usize::from(s % 4)]
            };
            match side {
                Some(side) => {
                    let ways =
                        [(side + 1, true), (side + 3, false)].into_iter().filter(|&(end, _)| lies_on(end));
                    ways.filter_map(|(_, forward)| self.basis.along_rim((id, side), forward))
                        .for_each(|(id, side)| visit((id, Some(side))));
                }
                None => {
                    let beyond =
                        (0..4).filter(|&s| lies_on(s)).flat_map(|s| self.basis.neighbours(id, s.into()));
                    beyond.for_each(|neighbour| visit((neighbour.element, None)));
                }
            }
        }
        best
    }
}
