//! A basis with a geometry.

mod adapt;
mod control;
mod element;
mod fields;
mod fit_report;
mod geometry;
mod interpolate;
mod local;

use std::sync::Arc;

pub use adapt::Report;
pub(crate) use control::{Bounds, ShapeFrom};
pub use element::Element;
pub use fit_report::{FitReport, Stop};
pub(crate) use local::BezierNet;

use crate::base::Base;
use crate::basis::{Basis, Row};
use crate::bits::Bits;
use crate::error::{check_id, refuse, Result};
use crate::forest::{Forest, Outline};
use crate::ids::{ElementId, FunctionId, VertexId};
use crate::memory;
use crate::mesh::Mesh;
use crate::options::{check_threads, Options};
use crate::simd;
use crate::workers::Workers;
use control::Control;

/// A THU-spline space on a mesh, with its geometry.
///
/// The numbers of its elements and functions depend only on the mesh, the options and the set of
/// refined faces. A call that fails leaves the space as it was.
#[derive(Clone)]
pub struct Space {
    pub(crate) basis: Basis,
    pub(crate) control: Control,
    pub(crate) options: Options,
    pub(crate) revision: u64,
    pub(crate) report: Report,
    pub(crate) fit: FitReport,
    pub(crate) since_step: SinceStep,
    pub(crate) workers: Workers,
    pub(crate) instructions: pulp::Arch,
}

/// What has happened since the last refinement or coarsening, that its own record does not tell.
#[derive(Clone, Default)]
pub(crate) struct SinceStep {
    /// The functions whose control points have moved, if any has.
    moved: Option<Bits>,
    /// The space was saved and loaded, which keeps no record.
    pub is_lost: bool,
}

/// What sort of function a basis function is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FunctionKind {
    /// A V-function: a C2 B-spline, perhaps truncated.
    Vertex = 0,
    /// An F-function: a C1 spline of an enriched face, perhaps truncated.
    Face = 1,
}

impl Space {
    /// The unrefined space, with the geometry that the mesh's points give directly.
    pub(crate) fn plain(mesh: &Mesh, options: &Options) -> Result<Self> {
        let workers = Workers::new(options.threads)?;
        let forest = Forest::new(Arc::new(Base::new(mesh, options)?), &workers)?;
        Self::on_forest(forest, options, workers, None)
    }

    /// The space with these refined faces. `nodes` are the points that give the geometry, if already known.
    pub(crate) fn grown(
        base: Arc<Base>,
        outline: &Outline,
        options: &Options,
        workers: Workers,
        nodes: Option<Arc<[f64]>>,
    ) -> Result<Self> {
        Self::on_forest(Forest::grown(base, outline, options, &workers)?, options, workers, nodes)
    }

    fn on_forest(
        forest: Forest,
        options: &Options,
        workers: Workers,
        nodes: Option<Arc<[f64]>>,
    ) -> Result<Self> {
        let mut control = Control::new(forest.base.mesh.dim(), nodes);
        let (basis, entered) = Basis::new(forest, options, &workers, &mut control)?;
        control.interpolate(&basis, options)?;
        control.extend(&basis, &entered, &workers);
        Ok(Self {
            basis,
            control,
            options: options.clone(),
            revision: 0,
            report: Report::default(),
            fit: FitReport::default(),
            since_step: SinceStep::default(),
            workers,
            instructions: simd::instructions(true),
        })
    }

    /// A copy, or an error if the system would refuse the memory for it.
    pub fn try_clone(&self) -> Result<Self> {
        let bytes = self.basis.bytes() + 8 * self.dim() * self.basis.label_count();
        memory::ensure(1, bytes + bytes / 8, "the copy")?;
        Ok(self.clone())
    }

    /// The mesh that the space was built on, with its tags.
    pub fn mesh(&self) -> &Mesh {
        &self.basis.base().mesh
    }

    /// The number of elements.
    #[inline]
    pub fn element_count(&self) -> usize {
        self.basis.element_count()
    }

    /// The number of basis functions.
    #[inline]
    pub fn function_count(&self) -> usize {
        self.basis.labels().len()
    }

    /// The number of sheets: the pieces that the mesh falls into when it is cut along all creases,
    /// run-ons included. They count in the order of their first quads.
    pub fn sheet_count(&self) -> Result<usize> {
        Ok(self.basis.base().sheets()?.0)
    }

    /// The mesh's extraordinary vertices, ascending. Which boundary vertices count depends on the corners.
    pub fn extraordinary_vertices(&self) -> Vec<VertexId> {
        let stars = &self.basis.base().stars[..self.mesh().point_count()];
        (0..).zip(stars).filter(|(_, star)| star.extraordinary).map(|(point, _)| VertexId(point)).collect()
    }

    /// The most functions that act on one element.
    pub fn max_element_functions(&self) -> usize {
        self.basis.max_width()
    }

    /// Counts the changes that renumbered elements and functions.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Why the accuracy option stopped, and where the last fit fell short.
    pub fn fit_report(&self) -> &FitReport {
        &self.fit
    }

    /// One element.
    #[inline(always)]
    pub fn element(&self, id: ElementId) -> Result<Element<'_>> {
        Ok(self.element_at(check_id("element", id.0, self.element_count())?))
    }

    /// All elements, by ascending number.
    pub fn elements(&self) -> impl ExactSizeIterator<Item = Element<'_>> {
        (0..self.element_count()).map(|index| self.element_at(index))
    }

    /// The level of a function. Numbers ascend with the level.
    pub fn function_level(&self, id: FunctionId) -> Result<u32> {
        Ok(self.basis.level(self.basis.label(id)?))
    }

    /// Whether a function is a V-function or an F-function.
    pub fn function_kind(&self, id: FunctionId) -> Result<FunctionKind> {
        Ok(if self.basis.home(self.basis.label(id)?).enriched {
            FunctionKind::Face
        } else {
            FunctionKind::Vertex
        })
    }

    /// Changes the number of threads for later work. Results do not depend on it.
    pub fn set_threads(&mut self, count: usize) -> Result<()> {
        check_threads(count)?;
        self.workers = Workers::new(count)?;
        Ok(())
    }

    /// Switches the processor's vector instructions off or on. They are on by default, and change
    /// shape functions by rounding only.
    pub fn set_vector_code(&mut self, on: bool) {
        self.instructions = simd::instructions(on);
        self.basis.caches = Arc::default();
    }

    /// The distinct rows of all operators. Some may be out of use.
    #[inline]
    pub(crate) fn rows(&self) -> &[Row] {
        self.basis.rows()
    }

    /// Refuses a space whose levels are not the same as ours.
    pub(crate) fn check_related(&self, other: &Self) -> Result<()> {
        let ours = self.basis.base();
        let theirs = other.basis.base();
        let a = &ours.mesh;
        let b = &theirs.mesh;
        if !Arc::ptr_eq(ours, theirs)
            && (a.quads() != b.quads()
                || a.points() != b.points()
                || a.twins() != b.twins()
                || a.centres() != b.centres())
        {
            refuse!(Incompatible, "the two spaces are on different meshes");
        }
        let same_angles =
            !a.is_second_order() || self.options.follows_midsides() == other.options.follows_midsides();
        if !(self.options.same_levels(&other.options) && same_angles) {
            refuse!(
                Incompatible,
                "the two spaces differ in beta, in their corners or in how they read the mesh"
            );
        }
        if ours.has_affine_corners() != theirs.has_affine_corners() {
            refuse!(
                Incompatible,
                "one of the two spaces stems from saved format 1, and has its rule for corners"
            );
        }
        Ok(())
    }
}

impl std::fmt::Debug for Space {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Space")
            .field("elements", &self.element_count())
            .field("functions", &self.function_count())
            .finish_non_exhaustive()
    }
}
