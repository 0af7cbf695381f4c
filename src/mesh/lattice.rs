//! The translations of a periodic cell.
//!
//! A point then stands for all its images. Each quad keeps its own place, and whatever it needs lies within half a
//! period of it, so the right image is the nearest.

use nalgebra::Matrix3;

use super::names::Names;
use super::{padded, Body, Mesh};
use crate::error::{refuse, Result};
use crate::ids::FaceId;
use crate::memory;
use crate::vector::{square_to, unit, Point};

/// Of a period: how far the quads that touch one may reach from its centre. At a half, two images would be equally near.
pub(super) const REACH: f64 = 0.49;
pub(super) const TOO_COARSE: &str = "a periodic mesh needs at least four faces across each period";

/// Independent periods. Without any, nothing here changes a point.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Lattice {
    periods: Vec<Point>,
    /// The k-th gives the number of k-th periods in a vector.
    duals: Vec<Point>,
    /// Projects onto what is square to the periods.
    rest: Matrix3<f64>,
}

impl Lattice {
    /// `None` if the periods depend on each other, or nearly do.
    pub fn new(periods: &[Point]) -> Option<Self> {
        let [a, b, c] = match *periods {
            [a] => [a, square_to(unit(a))[0], square_to(unit(a))[1]],
            [a, b] => [a, b, unit(unit(a).cross(&unit(b)))],
            [a, b, c] => [a, b, c],
            _ => return None,
        };
        let inverse = Matrix3::from_columns(&[a, b, c]).try_inverse()?;
        let duals: Vec<_> = (0..periods.len()).map(|k| inverse.row(k).transpose()).collect();
        let rest = [a, b, c][periods.len()..].iter().map(|axis| axis * axis.transpose()).sum();
        let is_sound = duals.iter().zip(periods).all(|(dual, period)| dual.norm() * period.norm() < 1e4);
        is_sound.then(|| Self { periods: periods.to_vec(), duals, rest })
    }

    /// The same translations by periods that are as short, and so as square, as can be.
    pub(super) fn reduced(&self) -> Option<Self> {
        let mut periods = self.periods.clone();
        let count = self.periods.len();
        for (i, j) in (0..16 * count * count).map(|k| (k % count, k / count % count)).filter(|(i, j)| i != j)
        {
            let share = periods[i].dot(&periods[j]) / periods[j].norm_squared();
            periods[i] = periods[i] - periods[j] * if share.abs() > 0.501 { share.round() } else { 0.0 };
        }
        Self::new(&periods)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.periods.is_empty()
    }

    pub fn periods(&self) -> &[Point] {
        &self.periods
    }

    /// How many of each period a vector holds.
    pub fn counts(&self, vector: Point) -> Point {
        Point::from_fn(|k, _| self.duals.get(k).map_or(0.0, |dual| dual.dot(&vector)))
    }

    /// So many of each period.
    pub fn translation(&self, counts: Point) -> Point {
        self.periods.iter().zip(&counts).map(|(period, &count)| period * count).sum()
    }

    /// Each period both ways, and their sums and differences.
    pub(super) fn to_neighbours(&self) -> impl Iterator<Item = Point> + '_ {
        let counts = |k: usize| Point::from_fn(|d, _| [0.0, 1.0, -1.0][k / 3usize.pow(d as u32) % 3]);
        (1..3usize.pow(self.periods.len() as u32)).map(move |k| self.translation(counts(k)))
    }

    /// The translation that is nearest to a vector.
    pub fn shift(&self, vector: Point) -> Point {
        self.translation(self.counts(vector).map(f64::round))
    }

    /// The shortest image of a vector.
    #[inline]
    pub fn wrap(&self, vector: Point) -> Point {
        self.near(vector, Point::zeros())
    }

    /// The image of a point that is nearest to another.
    #[inline]
    pub fn near(&self, point: Point, other: Point) -> Point {
        if self.is_empty() {
            return point;
        }
        point + self.shift(other - point)
    }

    /// The part of a vector that all its images share.
    pub fn aperiodic(&self, vector: Point) -> Point {
        if self.is_empty() {
            return vector;
        }
        self.rest * vector
    }
}

impl Body {
    #[inline]
    pub(super) fn corners_near(&self, quad: &[u32; 4], place: Point) -> [Point; 4] {
        quad.map(|v| self.lattice.near(padded(&self.points, self.dim, v), place))
    }

    /// Puts each quad at its image nearest to a place, and refuses a mesh too coarse for nearest images to be right.
    pub(super) fn place_quads(&mut self, place: impl Fn(u32) -> Point) -> Result<()> {
        memory::ensure(self.quads.len() + 2 * self.point_count(), size_of::<Point>(), "the periodic cell")?;
        let centre = |(quad, corners)| self.corners_near(corners, place(quad)).iter().sum::<Point>() / 4.0;
        self.centres = (0..).zip(&self.quads).map(centre).collect();
        let Some(quad) = self.too_wide(&self.lattice) else { return Ok(()) };
        // The caller's periods may be far more oblique than the mesh.
        match self.lattice.reduced().filter(|reduced| self.too_wide(reduced).is_none()) {
            Some(reduced) => self.lattice = reduced,
            None => {
                let face = Names::from(&self.origin).face(quad);
                refuse!(Unsupported, "the faces that touch {face} span a whole period: {TOO_COARSE}");
            }
        }
        Ok(())
    }

    /// A quad whose neighbours reach too far, counted in some periods.
    fn too_wide(&self, lattice: &Lattice) -> Option<u32> {
        let from_centre = |(quad, &centre): (&[u32; 4], &Point)| {
            self.corners_near(quad, centre).map(|corner| lattice.counts(corner - centre))
        };
        let quads = || self.quads.iter().zip(self.quads.iter().zip(&self.centres).map(from_centre));
        // How far the quads at each point reach from it, down and up.
        let mut reach = vec![[Point::zeros(); 2]; self.point_count()];
        for (quad, corners) in quads() {
            for (&point, own) in quad.iter().zip(corners) {
                let [low, high] = &mut reach[point as usize];
                corners
                    .iter()
                    .for_each(|other| (*low, *high) = (low.inf(&(other - own)), high.sup(&(other - own))));
            }
        }
        let is_narrow = |point: u32, own: Point| {
            reach[point as usize].iter().flat_map(|far| (own + far).data.0[0]).all(|t| t.abs() < REACH)
        };
        quads()
            .position(|(quad, corners)| !(0..4).all(|c| is_narrow(quad[c], corners[c])))
            .map(|quad| quad as u32)
    }
}

impl Mesh {
    /// The periods, as three coordinates each. They give the same translations as those that were asked for.
    pub fn periods(&self) -> Vec<[f64; 3]> {
        self.lattice().periods().iter().map(|&period| period.into()).collect()
    }

    /// The corners of each quad, as `[dim * (4 * quad + corner) + d]`. In a periodic mesh each quad is in its own place.
    pub fn quad_points(&self) -> Result<Vec<f64>> {
        let mut points = Vec::new();
        memory::grow(&mut points, 4 * self.dim() * self.quad_count(), "the points of the quads")?;
        let corners = (0..self.quad_count() as u32).flat_map(|quad| self.corners(FaceId(quad)));
        corners.for_each(|corner| points.extend(corner.iter().take(self.dim())));
        Ok(points)
    }

    #[inline]
    pub(crate) fn lattice(&self) -> &Lattice {
        &self.body.lattice
    }

    /// The centre of each quad in its own place. Empty without periods.
    #[inline]
    pub(crate) fn centres(&self) -> &[Point] {
        &self.body.centres
    }

    /// A point's image at a quad.
    #[inline]
    pub(crate) fn point_at(&self, point: u32, quad: FaceId) -> Point {
        let own = self.point(point);
        self.centres().get(quad.index()).map_or(own, |&centre| self.lattice().near(own, centre))
    }

    /// The corners of a quad in its own place.
    #[inline]
    pub(crate) fn corners(&self, quad: FaceId) -> [Point; 4] {
        self.quads()[quad.index()].map(|point| self.point_at(point, quad))
    }

    /// The vector from one point to another of the same face.
    #[inline]
    pub(crate) fn chord(&self, from: u32, to: u32) -> Point {
        self.lattice().wrap(self.point(to) - self.point(from))
    }

    /// Makes a decoded mesh periodic, as [`Self::periods`] and [`Self::centres`] tell.
    pub(crate) fn restore_cell(&mut self, periods: &[Point], centres: &[Point]) -> Result<()> {
        let is_flat = |period: &Point| self.dim() == 3 || period.z == 0.0;
        let lattice = Lattice::new(periods)
            .filter(|_| centres.len() == self.quad_count() && periods.iter().all(is_flat));
        let (Some(lattice), Some(body)) = (lattice, std::sync::Arc::get_mut(&mut self.body)) else {
            refuse!(InvalidArgument, "its periods do not fit its mesh");
        };
        body.lattice = lattice;
        body.place_quads(|quad| centres[quad as usize])
    }
}
