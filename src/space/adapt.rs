//! Refinement and coarsening, in place.

use super::Space;
use crate::basis::Marks;
use crate::error::{check_id, Result};
use crate::ids::{ElementId, FunctionId, VertexId};

/// What a refinement or coarsening did. Faces are counted, so the four elements of an irregular
/// face count once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The faces that the caller asked to split, or to merge again.
    pub marked: usize,
    /// The further faces that closure and grading split, or the marked ones that they or the accuracy option kept split.
    pub closure: usize,
    /// The change in the number of elements.
    pub elements_gained: i64,
    /// The change in the number of functions. It is 0 if a refined region is too small to hold one.
    pub functions_gained: i64,
}

impl Space {
    /// Refines the faces of these elements, and what the closure rules add. Repeats are allowed.
    pub fn refine(&mut self, elements: &[ElementId]) -> Result<Report> {
        self.refine_marked(|_, marks| elements.iter().try_for_each(|&element| marks.element(element)))
    }

    /// Refines every face.
    pub fn refine_uniform(&mut self) -> Result<Report> {
        self.refine_marked(|space, marks| {
            (0..space.element_count() as u32).try_for_each(|e| marks.element(ElementId(e)))
        })
    }

    /// Refines the ring of each given corner of an element's face, as the paper does: every face
    /// that touches the vertex, in any sheet, and is no finer than that one.
    pub fn refine_rings(&mut self, corners: &[(ElementId, u8)]) -> Result<Report> {
        self.refine_marked(|_, marks| {
            corners.iter().try_for_each(|&(element, corner)| marks.ring(element, corner))
        })
    }

    /// Refines the faces that touch these vertices of the mesh, whatever their level and sheet.
    pub fn refine_vertices(&mut self, vertices: &[VertexId]) -> Result<Report> {
        self.refine_marked(|space, marks| {
            vertices.iter().try_for_each(|vertex| {
                check_id("vertex", vertex.0, space.mesh().point_count())?;
                marks.point(vertex.0)
            })
        })
    }

    /// Refines the support of each function on its own level, so that finer functions replace it.
    pub fn refine_supports(&mut self, functions: &[FunctionId]) -> Result<Report> {
        self.refine_marked(|space, marks| {
            functions.iter().try_for_each(|&id| marks.support(space.basis.label(id)?))
        })
    }

    /// What the last refinement or coarsening did.
    pub fn last_report(&self) -> Report {
        self.report
    }

    fn refine_marked(&mut self, mark: impl FnOnce(&Self, &mut Marks) -> Result<()>) -> Result<Report> {
        let mut marks = self.basis.marks()?;
        mark(self, &mut marks)?;
        let leaves = marks.into_leaves();
        let marked = leaves.len();
        let before = self.sizes();
        let split = self.basis.refine(leaves, &self.options, &self.workers, &mut self.control)?;
        if split > 0 {
            self.control.extend(&self.basis, &self.basis.last_step().entered, &self.workers);
        }
        Ok(self.record(marked, split, before))
    }

    /// Merges each four siblings whose elements are all given, where the closure rules allow it, and
    /// never past the space that the accuracy option built.
    ///
    /// The result is the space that a fresh build would give, at a cost that follows the merged faces.
    /// Control points that the caller had set are taken over as by [`Self::carry`].
    pub fn coarsen(&mut self, elements: &[ElementId]) -> Result<Report> {
        if self.basis.is_cluttered() {
            let mut tidy = self.rebuilt()?;
            let report = tidy.coarsen(elements)?;
            *self = tidy;
            return Ok(report);
        }
        let before = self.sizes();
        let (marked, nodes) = self.basis.mergeable(elements)?;
        let will_fit = self.control.needs_fit();
        let periodic = self.control.before_coarsening(&self.basis, &self.workers)?;
        let merged = self.basis.coarsen(&nodes, self.options.grading, will_fit, &self.workers)?;
        if merged > 0 {
            self.control.follow_coarsening(&self.basis, periodic)?;
        }
        Ok(self.record(marked, merged, before))
    }

    /// The same space, without what coarsening has left behind.
    fn rebuilt(&self) -> Result<Self> {
        let base = self.basis.base().clone();
        let nodes = self.control.nodes.clone();
        let mut space = Self::grown(base, &self.basis.outline(), &self.options, self.workers.clone(), nodes)?;
        space.restore_control_points(self.dim(), &self.try_control_points()?, self.control.from)?;
        let Self { revision, report, instructions, .. } = *self;
        Ok(Self { revision, report, instructions, fit: self.fit.clone(), ..space })
    }

    fn sizes(&self) -> [i64; 2] {
        [self.element_count() as i64, self.function_count() as i64]
    }

    /// Ends a step in which so many faces were marked, and so many split or merged.
    fn record(&mut self, marked: usize, changed: usize, [elements, functions]: [i64; 2]) -> Report {
        if changed > 0 {
            self.revision = self.revision.wrapping_add(1);
            self.fit.is_current = false;
        }
        self.since_step = Default::default();
        self.report = Report {
            marked,
            closure: changed.abs_diff(marked),
            elements_gained: self.sizes()[0] - elements,
            functions_gained: self.sizes()[1] - functions,
        };
        self.report
    }
}
