//! The choices that are made once, when a space is built.

use std::collections::BTreeMap;

use crate::error::{refuse, Result};
use crate::ids::VertexId;
use crate::level::Tilt;

/// The deepest level that a face can have.
pub const MAX_LEVEL: u32 = 28;
/// The most elements that a space can have.
pub const MAX_ELEMENTS: usize = 250_000_000;
/// The most threads that a space can be given.
const MAX_THREADS: usize = 1024;
/// In degrees: no vertex closer than this to a straight boundary can be a corner.
pub(crate) const MIN_CORNER_ANGLE: f64 = 5.0;

/// How the points of a mesh give the geometry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Geometry {
    /// Every quad is an element. The surface lies near the points; straight boundaries and corners are kept.
    #[default]
    ElementMesh = 0,
    /// The points are control points. The outer layer of quads has zero width and is no element.
    ControlNet = 1,
    /// Every quad is an element, and the surface passes through the points.
    Interpolate = 2,
}

impl Geometry {
    pub(crate) fn from_code(code: i64) -> Result<Self> {
        match [Self::ElementMesh, Self::ControlNet, Self::Interpolate].into_iter().find(|&g| g as i64 == code)
        {
            Some(geometry) => Ok(geometry),
            None => refuse!(InvalidArgument, "{code} is no kind of geometry"),
        }
    }
}

/// Settings for [`Space::new`](crate::Space::new). Each setter checks its value.
#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    pub(crate) beta: f64,
    pub(crate) corner_angle: f64,
    pub(crate) corners: BTreeMap<VertexId, bool>,
    /// Only a loaded space has another than the default.
    pub(crate) corner_tilt: Tilt,
    pub(crate) geometry: Geometry,
    pub(crate) accuracy: Option<f64>,
    pub(crate) grading: u32,
    pub(crate) max_elements: usize,
    pub(crate) threads: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            beta: 0.4,
            corner_angle: 35.0,
            corners: BTreeMap::new(),
            corner_tilt: Tilt::Affine,
            geometry: Geometry::default(),
            accuracy: None,
            grading: 0,
            max_elements: MAX_ELEMENTS,
            threads: 1,
        }
    }
}

impl Options {
    /// The D-patch parameter β at level 0, between 0 and 1. The default is 0.4.
    pub fn set_beta(&mut self, beta: f64) -> Result<&mut Self> {
        if !(beta > 0.0 && beta < 1.0) {
            refuse!(InvalidArgument, "beta is {beta}, and must lie strictly between 0 and 1");
        }
        self.beta = beta;
        Ok(self)
    }

    /// How far from straight, in degrees, the boundary must turn to have a corner: 5 to 180.
    /// The default is 35.
    pub fn set_corner_angle(&mut self, degrees: f64) -> Result<&mut Self> {
        if !(MIN_CORNER_ANGLE..=180.0).contains(&degrees) {
            refuse!(
                InvalidArgument,
                "the corner angle is {degrees}, and must be {MIN_CORNER_ANGLE} to 180 degrees"
            );
        }
        self.corner_angle = degrees;
        Ok(self)
    }

    /// Makes one boundary vertex a corner, or no corner, whatever the corner angle says.
    /// The choice is checked against the mesh when a space is built.
    pub fn set_corner(&mut self, vertex: VertexId, corner: bool) -> &mut Self {
        self.corners.insert(vertex, corner);
        self
    }

    /// How the points of the mesh give the geometry.
    pub fn set_geometry(&mut self, geometry: Geometry) -> &mut Self {
        self.geometry = geometry;
        self
    }

    /// Makes the space fit the shape that the mesh stands for, and refine and fair itself until its
    /// [bending error](crate::Space::bending_error) is at most this, or no longer falls. 0.005 suits most plates and shells.
    pub fn set_accuracy(&mut self, tolerance: f64) -> Result<&mut Self> {
        if !(tolerance > 0.0 && tolerance.is_finite()) {
            refuse!(InvalidArgument, "the accuracy is {tolerance}, and must be a finite number above 0");
        }
        self.accuracy = Some(tolerance);
        Ok(self)
    }

    /// Whether the angles at a vertex are those of second-order elements' tangents. A space that is to fit their shape
    /// needs that, and any other goes by the chords.
    pub(crate) fn follows_midsides(&self) -> bool {
        self.accuracy.is_some()
    }

    /// Refuses settings that exclude each other.
    pub(crate) fn check(&self) -> Result<()> {
        if self.accuracy.is_some() && self.geometry == Geometry::ControlNet {
            refuse!(
                InvalidArgument,
                "the accuracy option fits an element mesh, and a control net is a shape already"
            );
        }
        Ok(())
    }

    /// Refines further so that at most this many successive levels act on one element: 2 or more,
    /// or 0, the default, for no bound.
    pub fn set_grading(&mut self, levels: u32) -> Result<&mut Self> {
        if levels == 1 || levels > MAX_LEVEL + 1 {
            refuse!(
                InvalidArgument,
                "grading is {levels}, and must be 0 for none, or 2 to {}",
                MAX_LEVEL + 1
            );
        }
        self.grading = levels;
        Ok(self)
    }

    /// Refuses any change that would pass this many elements. The default is [`MAX_ELEMENTS`].
    pub fn set_max_elements(&mut self, count: usize) -> Result<&mut Self> {
        if !(1..=MAX_ELEMENTS).contains(&count) {
            refuse!(InvalidArgument, "the element limit is {count}, and must be 1 to {MAX_ELEMENTS}");
        }
        self.max_elements = count;
        Ok(self)
    }

    /// Threads for building and bulk work. The default, 1, starts none. Results do not depend on it.
    pub fn set_threads(&mut self, count: usize) -> Result<&mut Self> {
        check_threads(count)?;
        self.threads = count;
        Ok(self)
    }

    /// Whether one mesh gives the same functions at each level under both.
    pub(crate) fn same_levels(&self, other: &Self) -> bool {
        let net = |options: &Self| options.geometry == Geometry::ControlNet;
        (self.beta, self.corner_angle, &self.corners, net(self))
            == (other.beta, other.corner_angle, &other.corners, net(other))
    }
}

pub(crate) fn check_threads(count: usize) -> Result<()> {
    if !(1..=MAX_THREADS).contains(&count) {
        refuse!(InvalidArgument, "the thread count is {count}, and must be 1 to {MAX_THREADS}");
    }
    Ok(())
}
