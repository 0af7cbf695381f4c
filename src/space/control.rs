//! The control points: from the mesh, through refinement and coarsening, or from the caller.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::basis::{Basis, ByLabel, ByLevel, Home, Label};
use crate::error::{Error, ErrorKind, Result};
use crate::ids::FaceId;
use crate::memory;
use crate::workers::Workers;

/// How many control points a thread works out at a time.
const BATCH: usize = 2048;

#[inline(always)]
pub(super) fn add<const DIM: usize>(point: &mut [f64; DIM], weight: f64, other: &[f64]) {
    point.iter_mut().zip(other).for_each(|(x, y)| *x += weight * y);
}

#[inline(always)]
fn move_to<const DIM: usize>(point: &mut [f64; DIM], basis: &Basis, label: Label, root: Option<u32>) {
    if let Some(root) = root {
        add(point, 1.0, basis.shift_to(label, root).as_slice());
    }
}

/// The root in whose place a function's control point is stored, if the mesh is periodic.
#[inline(always)]
fn home_in_cell(basis: &Basis, label: Label) -> Option<u32> {
    (!basis.base().mesh.lattice().is_empty()).then(|| basis.home_root(label))
}

/// The low and the high corner of a box.
pub(crate) type Bounds = [[f64; 3]; 2];

/// A tree of bounding boxes, and the elements in the order of its leaves.
type SearchTree = (Vec<Bounds>, Vec<u32>);

/// Where the control points come from. The numbers are those of the saved format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ShapeFrom {
    /// Straight from the mesh's points.
    Mesh = 0,
    /// The caller has set them, perhaps far from the mesh.
    Caller = 1,
    /// From a fit to the shape that the mesh stands for.
    Fit = 2,
}

/// What is worked out on first use, and dropped when the elements or the control points change.
#[derive(Default)]
pub(crate) struct Derived {
    pub search: OnceLock<SearchTree>,
    /// By element.
    pub bending_errors: OnceLock<Vec<f64>>,
}

/// The geometry of a space.
#[derive(Clone)]
pub(crate) struct Control {
    pub(super) dim: usize,
    /// By label. Only those of active functions are kept true.
    pub(super) values: Vec<f64>,
    /// What stands in for the mesh's points, so that the surface passes through those.
    pub(super) nodes: Option<Arc<[f64]>>,
    pub from: ShapeFrom,
    pub derived: Arc<Derived>,
}

impl ByLabel for Control {
    fn reserve(&mut self, labels: usize, purpose: &str) -> Result<()> {
        memory::grow_to(&mut self.values, self.dim * labels, purpose)
    }

    fn resize(&mut self, labels: usize) {
        self.values.resize(self.dim * labels, 0.0);
    }
}

impl Control {
    pub(super) fn new(dim: usize, nodes: Option<Arc<[f64]>>) -> Self {
        Self { dim, values: Vec::new(), nodes, from: ShapeFrom::Mesh, derived: Arc::default() }
    }

    pub fn try_clone(&self) -> Result<Self> {
        memory::ensure(self.values.len(), 8, "the control points")?;
        Ok(self.clone())
    }

    /// A function's control point. With a root of a periodic cell, it is the image that belongs there.
    #[inline(always)]
    pub(super) fn point_at<const DIM: usize>(
        &self,
        basis: &Basis,
        label: Label,
        root: Option<u32>,
    ) -> [f64; DIM] {
        let stored = &self.values[DIM * label.index()..][..DIM];
        let mut point = std::array::from_fn(|d| stored[d]);
        move_to(&mut point, basis, label, root);
        point
    }

    /// The control points, by label, that the mesh's own points give all functions in the domains of their levels.
    pub fn plain(basis: &Basis, dim: usize, workers: &Workers) -> Result<Vec<f64>> {
        let mut plain = Self::new(basis.base().mesh.dim(), None);
        plain.values = memory::filled(plain.dim * basis.label_count(), 0.0, "the control points")?;
        plain.extend(basis, &basis.inside()?, workers);
        memory::ensure(dim * basis.label_count(), 8, "the control points")?;
        let padded =
            |point: &[f64]| [point[0], point[1], point.get(2).copied().unwrap_or(0.0)].into_iter().take(dim);
        Ok(plain.values.chunks_exact(plain.dim).flat_map(padded).collect())
    }

    /// Whether coarsening must fit the control points. Those of the mesh's own geometry follow from it.
    pub(super) fn needs_fit(&self) -> bool {
        self.from != ShapeFrom::Mesh
    }

    pub(super) fn set(&mut self, label: Label, point: &[f64]) {
        self.values[self.dim * label.index()..][..self.dim].copy_from_slice(point);
    }

    /// Gives control points to functions that have entered their domains, coarse levels first.
    pub(super) fn extend(&mut self, basis: &Basis, entered: &ByLevel, workers: &Workers) {
        self.derived = Arc::default();
        workers.run(|| match self.dim {
            2 => self.extend_in::<2>(basis, entered, workers),
            _ => self.extend_in::<3>(basis, entered, workers),
        });
    }

    fn extend_in<const DIM: usize>(&mut self, basis: &Basis, entered: &ByLevel, workers: &Workers) {
        let batches = if workers.count() > 1 { 16 * workers.count() } else { 1 };
        for (level, labels) in entered.iter().enumerate() {
            // Functions of one level do not depend on each other.
            for wave in labels.chunks(batches * BATCH) {
                let points = workers.map(wave.chunks(BATCH).collect(), |labels| match level {
                    0 => labels.iter().map(|&label| self.point_of_mesh::<DIM>(basis, label)).collect(),
                    _ => self.points_of_parents::<DIM>(basis, labels),
                });
                for (label, point) in wave.iter().zip(points.iter().flatten()) {
                    self.values[DIM * label.index()..][..DIM].copy_from_slice(point);
                }
            }
        }
    }

    /// The control point of a function of level 0.
    #[inline]
    fn point_of_mesh<const DIM: usize>(&self, basis: &Basis, label: Label) -> [f64; DIM] {
        let mesh = &basis.base().mesh;
        let nodes = self.nodes.as_deref().unwrap_or(mesh.points());
        let root = home_in_cell(basis, label);
        let Home { at, place, enriched } = basis.home(label);
        let mut point = [0.0; DIM];
        basis.base().control_point(at.0, place, enriched, |node, weight| {
            add(&mut point, weight, &nodes[DIM * node as usize..][..DIM]);
            if let Some(root) = root {
                add(&mut point, weight, (mesh.point_at(node, FaceId(root)) - mesh.point(node)).as_slice());
            }
        });
        point
    }

    fn points_of_parents<const DIM: usize>(&self, basis: &Basis, labels: &[Label]) -> Vec<[f64; DIM]> {
        let mut points = Vec::with_capacity(labels.len());
        let mut parents = basis.parents();
        for &label in labels {
            let mut point = [0.0; DIM];
            let root = home_in_cell(basis, label);
            parents.of(label).for_each(|(parent, weight)| {
                add(&mut point, weight, &self.point_at::<DIM>(basis, parent, root))
            });
            points.push(point);
        }
        points
    }

    /// What [`Self::follow_coarsening`] needs of the basis before it changes. Only the way from the plain geometry is
    /// periodic, and so can be fitted like a field: this is that way, and the plain control points.
    pub(super) fn before_coarsening(
        &self,
        basis: &Basis,
        workers: &Workers,
    ) -> Result<Option<[Vec<f64>; 2]>> {
        if !self.needs_fit() || basis.base().mesh.lattice().is_empty() {
            return Ok(None);
        }
        let plain = Self::plain(basis, self.dim, workers)?;
        memory::ensure(plain.len(), 8, "the control points")?;
        Ok(Some([self.values.iter().zip(&plain).map(|(own, plain)| own - plain).collect(), plain]))
    }

    /// Gives control points to the functions that coarsening has made active.
    pub(super) fn follow_coarsening(&mut self, basis: &Basis, periodic: Option<[Vec<f64>; 2]>) -> Result<()> {
        self.derived = Arc::default();
        if !self.needs_fit() {
            match self.dim {
                2 => self.recover_born::<2>(basis),
                _ => self.recover_born::<3>(basis),
            }
            return Ok(());
        }
        // The basis has changed already, and its memory was asked for, so a failure here is our fault.
        let mut points = basis
            .restrict(self.dim, periodic.as_ref().map_or(&self.values, |[way, _]| way))
            .map_err(|error| Error::new(ErrorKind::Internal, format!("internal fault in thu: {error}")))?;
        for (number, point) in basis.fitted().zip(points.chunks_exact_mut(self.dim)) {
            let label = basis.labels()[number];
            if let Some([_, plain]) = &periodic {
                point.iter_mut().zip(&plain[self.dim * label.index()..]).for_each(|(x, plain)| *x += plain);
            }
            self.set(label, point);
        }
        Ok(())
    }

    /// The mesh's own geometry lies in every level, so it needs no fit.
    fn recover_born<const DIM: usize>(&mut self, basis: &Basis) {
        let mut covered = FxHashMap::default();
        for label in basis.born() {
            let point = self.recovered::<DIM>(basis, label, &mut covered);
            self.set(label, &point);
        }
    }

    /// The control point of a function, from the active ones of coarser levels and from the mesh.
    fn recovered<const DIM: usize>(
        &self,
        basis: &Basis,
        label: Label,
        covered: &mut FxHashMap<Label, [f64; DIM]>,
    ) -> [f64; DIM] {
        if basis.level(label) == 0 {
            return self.point_of_mesh(basis, label);
        }
        let mut point = [0.0; DIM];
        let root = home_in_cell(basis, label);
        for (parent, weight) in basis.parents().of(label) {
            if basis.is_active(parent) {
                add(&mut point, weight, &self.point_at::<DIM>(basis, parent, root));
                continue;
            }
            if !covered.contains_key(&parent) {
                let found = self.recovered(basis, parent, covered);
                covered.insert(parent, found);
            }
            let mut found = covered[&parent];
            move_to(&mut found, basis, parent, root);
            add(&mut point, weight, &found);
        }
        point
    }
}
