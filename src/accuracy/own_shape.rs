//! Fits the geometry to the caller's own shape, of which it is told the closest points.

use super::fair::Fairing;
use super::moves::{vectors, Rim, GAUSS, POINTS};
use super::projection::{Cell, Projection, Rules, Spot, Ways};
use crate::bits::Bits;
use crate::error::{check_finite, check_length, Result};
use crate::ids::FaceId;
use crate::memory;
use crate::space::Space;
use crate::vector::Point;

/// Of the longest step: with less than this along the geometry, moves square to it gain two digits a round.
const LEANING: f64 = 0.1;

/// A point of the geometry, for which the caller is to find the closest one of its own shape.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShapePoint {
    /// In the plane z is 0.
    pub position: [f64; 3],
    /// The quad that it lies on.
    pub face: FaceId,
    /// The quad's side, if it lies on the boundary or a crease and so belongs on a curve.
    pub side: Option<u8>,
}

impl Space {
    /// Says that the geometry is nearer the true shape than the mesh can tell, as after [`Self::fit_shape`], so that
    /// [`Self::refit`] leaves it alone.
    pub fn keep_shape(&mut self, on: bool) {
        self.fit.keeps_shape = on;
    }

    /// The points that [`Self::fit_shape`] moves: four on each element side on the boundary or a
    /// crease, and then, on a surface, sixteen on each element.
    pub fn shape_points(&self) -> Result<Vec<ShapePoint>> {
        let sides = Rim::of(self)?.cells()?;
        let elements = self.surface_cells()?;
        let rules = Rules::new()?;
        let mut points = Vec::new();
        memory::grow(&mut points, GAUSS * sides.len() + POINTS * elements.len(), "the points of the shape")?;
        for &cell in sides.iter().chain(&elements) {
            points.extend(rules.spots(self, cell).iter().map(|spot| ShapePoint {
                position: spot.position.into(),
                face: spot.element.address().face,
                side: spot.side,
            }));
        }
        Ok(points)
    }

    /// Fits the geometry to the caller's own shape. `closest[dim * k + d]` is its closest point to the k-th
    /// of [`Self::shape_points`]. Corners stay, and so does whatever would fold an element: see [`Self::fit_report`].
    ///
    /// Returns the largest distance between such points before the fit. Two or three rounds settle it.
    pub fn fit_shape(&mut self, closest: &[f64]) -> Result<f64> {
        let points = self.shape_points()?;
        let dim = self.dim();
        check_length("closest", closest.len(), dim * points.len())?;
        check_finite("closest", closest)?;
        let gaps =
            vectors(dim, closest).zip(points).map(|(target, point)| target - Point::from(point.position));
        let distance = gaps.map(|gap| gap.norm()).fold(0.0, f64::max);

        let rim = Rim::of(self)?;
        let onto = |spot: &Spot| {
            let first = match spot.side {
                Some(side) => GAUSS * rim.sides.partition_point(|&other| other < (spot.element.id(), side)),
                None => GAUSS * rim.sides.len() + POINTS * spot.element.id().index(),
            };
            let target = &closest[dim * (first + spot.number)..][..dim];
            vectors(dim, target).sum::<Point>() - spot.position
        };
        // A step leans where the geometry is still far off. Once it is near, following that would only make it drift.
        let rules = Rules::new()?;
        let leans = |cells: &[Cell]| {
            let mut spots = cells.iter().flat_map(|&cell| rules.spots(self, cell));
            spots.any(|spot| spot.along(onto(&spot)).norm() > LEANING * distance)
        };
        let sides = rim.cells()?;
        let elements = self.surface_cells()?;
        let ways = if leans(&sides) || leans(&elements) { Ways::All } else { Ways::Across };
        self.reshape(|space, old| {
            let along_rim = Projection::new(space, &sides, ways, |f| rim.has(f) && !rim.is_corner(space, f))?;
            let mut is_solved = along_rim.step(space, &onto)?.is_solved;
            is_solved &= sides.is_empty() || Fairing::following(old).apply(space, &rim, None)?;
            let inside = Projection::new(space, &elements, ways, |f| dim == 3 && !rim.has(f))?;
            is_solved &= inside.step(space, &onto)?.is_solved;
            space.fit.is_current = false;
            space.conclude(old, Bits::new(space.function_count()), is_solved).map(drop)
        })?;
        Ok(distance)
    }
}
