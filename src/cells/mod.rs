//! Elements as disconnected bicubic cells, for hosts that bring their own element.
//!
//! The extraction matrix E maps a field to 16 values a cell. A host assembles K and f on the cells as it
//! always does, and the spline's system is EᵀKE u = Eᵀf.

mod basis;
mod hanging;
mod matrix;
mod plan;
mod products;
mod terms;

pub use basis::CellBasis;

use basis::Conversion;
use plan::Plan;
use terms::{CellRow, Share, Term};

use crate::error::{check_id, Result};
use crate::ids::{ElementId, FunctionId};
use crate::memory;
use crate::space::Space;
use crate::vector::Point;
use crate::workers::Workers;

/// Elements of a space as cells with 16 nodes each, in a host's basis and node order.
///
/// It is a snapshot, and does not follow later changes of the space.
///
/// ```
/// use thu::{CellBasis, Cells, Mesh, Options, Space};
///
/// let mesh = Mesh::new(2, &[0., 0., 3., 0., 3., 3., 0., 3.], &[[0, 1, 2, 3]])?;
/// let space = Space::new(&mesh, &Options::default())?;
/// let cells = Cells::new(&space, CellBasis::Equispaced, None, None)?;
/// let node = &cells.points()?[2 * 6..][..2];
/// assert!((node[0] - 2.0).abs() < 1e-14 && (node[1] - 1.0).abs() < 1e-14);
/// # Ok::<(), thu::Error>(())
/// ```
#[derive(Clone)]
pub struct Cells {
    /// Cell c has `terms[offsets[c]..offsets[c + 1]]`, by ascending function.
    offsets: Vec<usize>,
    terms: Vec<Term>,
    /// The distinct rows. They are few, so a product reads them from the cache.
    rows: Vec<CellRow>,
    plan: Plan,
    /// Node p + 4q is the host's node `places[p + 4q]`.
    places: [usize; 16],
    shares: Vec<Share>,
    dim: usize,
    control_points: Vec<f64>,
    /// In a periodic cell: each term whose control point is another image, with the way there; ascending.
    shifts: Vec<(usize, Point)>,
    workers: Workers,
    instructions: pulp::Arch,
}

impl Cells {
    /// Makes a cell of each of `elements`, or with `None` of every element.
    ///
    /// The host's node k is node `nodes[k] = i + 4j`, the i-th along u and the j-th along v. `None` stands
    /// for 0 to 15 in order.
    pub fn new(
        space: &Space,
        basis: CellBasis,
        nodes: Option<&[u32; 16]>,
        elements: Option<&[ElementId]>,
    ) -> Result<Self> {
        let conversion = Conversion::new(basis, nodes)?;
        let count = elements.map_or(space.element_count(), <[_]>::len);
        let element = |cell: usize| space.element(elements.map_or(ElementId(cell as u32), |list| list[cell]));

        let mut offsets = memory::filled(count + 1, 0, "the cells")?;
        for cell in 0..count {
            offsets[cell + 1] = offsets[cell] + element(cell)?.function_count();
        }
        let term_bytes = offsets[count] * size_of::<Term>();
        let row_bytes = space.rows().len() * 3 * size_of::<CellRow>();
        memory::ensure(1, term_bytes + row_bytes + 32 * space.function_count(), "the cells")?;

        let mut terms = Vec::with_capacity(offsets[count]);
        let mut rows = Vec::new();
        let mut converted = vec![None; space.rows().len()];
        let mut functions = vec![0; space.max_element_functions()];
        let mut originals = Vec::new();
        let mut shifts = Vec::new();
        for cell in 0..count {
            if !space.mesh().lattice().is_empty() {
                let element = element(cell)?;
                memory::grow(&mut shifts, element.function_count(), "the cells")?;
                let own = element.members().map(|(label, _)| space.basis.shift_to(label, element.root()));
                shifts.extend((terms.len()..).zip(own).filter(|(_, shift)| *shift != Point::zeros()));
            }
            originals.clear();
            element(cell)?.for_each_batch(&mut functions, |_, batch| {
                originals.extend(batch.iter().map(|&(_, row)| row.index()));
            });
            for (&function, &original) in functions.iter().zip(&originals) {
                let row = *converted[original].get_or_insert_with(|| {
                    rows.push(CellRow(conversion.apply(&space.rows()[original].0)));
                    rows.len() as u32 - 1
                });
                terms.push(Term { function: function as u32, row });
            }
        }
        let mut places = [0; 16];
        for (k, &node) in conversion.nodes.iter().enumerate() {
            places[node] = k;
        }
        Ok(Self {
            control_points: space.control_points(),
            shifts,
            plan: Plan::new(&offsets, &terms, &rows, &conversion.nodes)?,
            places,
            shares: terms::shares(&offsets, &terms, space.function_count(), space.workers.count())?,
            offsets,
            terms,
            rows,
            dim: space.dim(),
            workers: space.workers.clone(),
            instructions: space.instructions,
        })
    }

    /// The number of coordinates of a point: 2 or 3.
    pub fn dim(&self) -> usize {
        self.dim
    }

    /// The number of cells. E has 16 rows for each.
    pub fn cell_count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The number of functions of the space, and of columns of E.
    pub fn function_count(&self) -> usize {
        self.control_points.len() / self.dim
    }

    /// A cell's operator: each function, ascending, with its coefficients on the host's 16 shape functions.
    pub fn operator(&self, cell: usize) -> Result<impl ExactSizeIterator<Item = (FunctionId, &[f64; 16])>> {
        let cell = check_id("cell", u32::try_from(cell).unwrap_or(i32::MAX as u32), self.cell_count())?;
        Ok(self.terms_of(cell).iter().map(|term| (FunctionId(term.function), self.row(term))))
    }

    /// The geometry in the host's basis, as `points[dim * (16 * cell + k) + d]`.
    pub fn points(&self) -> Result<Vec<f64>> {
        let mut points = memory::filled(16 * self.dim * self.cell_count(), 0.0, "the points")?;
        self.points_into(&mut points)?;
        Ok(points)
    }

    /// An origin near a cell, and its 16 points relative to that. A planar cell has z = 0.
    ///
    /// Rounding [`Self::points`] bends a cell that is small beside its coordinates, which shows in second
    /// derivatives. These points are as accurate as the cell is small.
    pub fn local_points(&self, cell: usize) -> Result<([f64; 3], [[f64; 3]; 16])> {
        let rows = self.operator(cell)?.map(|(_, row)| row);
        let control_point = |term: usize| {
            let stored = &self.control_points[self.dim * self.terms[term].function as usize..][..self.dim];
            let shift = self
                .shifts
                .binary_search_by_key(&term, |shift| shift.0)
                .map_or(Point::zeros(), |k| self.shifts[k].1);
            Point::from_fn(|d, _| stored.get(d).map_or(0.0, |x| x + shift[d]))
        };
        // As for an element. The functions sum to one, so x − origin = Σₐ Nₐ (Pₐ − origin).
        let origin = control_point(self.offsets[cell + 1] - 1);
        let mut points = [Point::zeros(); 16];
        for (offset, row) in
            (self.offsets[cell]..self.offsets[cell + 1]).map(|term| control_point(term) - origin).zip(rows)
        {
            points.iter_mut().zip(row).for_each(|(point, &weight)| *point += offset * weight);
        }
        Ok((origin.into(), points.map(Into::into)))
    }

    pub(crate) fn points_into(&self, points: &mut [f64]) -> Result<()> {
        self.gather(self.dim, &self.control_points, points)?;
        for &(term, shift) in &self.shifts {
            let cell = self.offsets.partition_point(|&first| first <= term) - 1;
            for (point, weight) in
                points[16 * self.dim * cell..].chunks_exact_mut(self.dim).zip(self.row(&self.terms[term]))
            {
                point.iter_mut().zip(&shift).for_each(|(x, dx)| *x += weight * dx);
            }
        }
        Ok(())
    }

    fn terms_of(&self, cell: usize) -> &[Term] {
        &self.terms[self.offsets[cell]..self.offsets[cell + 1]]
    }

    #[inline(always)]
    fn row(&self, term: &Term) -> &[f64; 16] {
        &self.rows[term.row as usize].0
    }
}

impl std::fmt::Debug for Cells {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Cells")
            .field("cells", &self.cell_count())
            .field("functions", &self.function_count())
            .finish_non_exhaustive()
    }
}
