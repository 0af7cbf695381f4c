//! Writes a spline of a coarser basis in the functions of a finer one, whatever their histories.

use sprs::CsMatI;

use super::survey::Standing;
use super::two_scale::summed;
use super::{Basis, ByLevel, Home, Label};
use crate::error::{refuse, Result, Shown};
use crate::forest::NodeId;
use crate::memory;

/// Where a function of the finer basis gets its coefficient.
enum Lineage {
    /// From the function of the coarser basis that has this number.
    Kept(u32),
    /// From the level above.
    New,
}

impl Basis {
    /// Our node for each of a finer basis's that we have too.
    fn matching_nodes(&self, fine: &Self) -> Result<Vec<Option<NodeId>>> {
        let mut ours = vec![None; fine.forest.node_count()];
        for node in fine.forest.nodes() {
            let found = match fine.forest.parent(node) {
                None => Some(node),
                Some(above) => {
                    let parent = ours[above.node().index()].map(|node: NodeId| &self.forest[node]);
                    parent.filter(|parent| parent.is_refined()).map(|parent| parent.child(above.index()))
                }
            };
            if found.is_some_and(|ours| self.forest[ours].is_refined()) && !fine.forest[node].is_refined() {
                refuse!(Incompatible, "element {} of the second space is refined in the first, so no exact transfer exists; project instead", Shown(fine.elements.first(node)));
            }
            ours[node.index()] = found;
        }
        Ok(ours)
    }

    /// Each function that a coefficient of `fine` may depend on, with its lineage, coarse levels first.
    fn lineages(&self, fine: &Self) -> Result<impl Iterator<Item = (Label, Lineage)>> {
        memory::ensure(1, 24 * fine.label_count() + 8 * fine.forest.node_count(), "the transfer")?;
        let nodes = self.matching_nodes(fine)?;
        let mut levels: [Vec<_>; 32] = Default::default();
        let labels = (0..fine.label_count() as u32).map(Label);
        for label in labels.filter(|&label| fine.functions.standing(label) != Standing::Outside) {
            let home = fine.home(label);
            let at = home.at;
            let here = nodes[at.node().index()].map(|node| Home { at: node.at(at.index()), ..home });
            let lineage = match here.and_then(|home| self.functions.find(&self.forest, home)) {
                None => Lineage::New,
                Some(ours) if self.is_active(ours) => Lineage::Kept(self.number(ours)),
                // All its children were in the domain already, so none of them is new.
                Some(_) => continue,
            };
            levels[fine.level(label) as usize].push((label, lineage));
        }
        Ok(levels.into_iter().flatten())
    }

    /// The same field in a refinement of this basis. Coefficients are `field[components * function + c]`.
    pub fn transfer(&self, fine: &Self, components: usize, field: &[f64]) -> Result<Vec<f64>> {
        let lineages = self.lineages(fine)?;
        let mut values = memory::filled(components.saturating_mul(fine.label_count()), 0.0, "the transfer")?;
        let mut parents = fine.parents();
        for (label, lineage) in lineages {
            let start = components * label.index();
            match lineage {
                Lineage::Kept(number) => values[start..][..components]
                    .copy_from_slice(&field[components * number as usize..][..components]),
                Lineage::New => parents.add_up(label, components, &mut values),
            }
        }
        let mut moved = memory::filled(components * fine.labels().len(), 0.0, "the transfer")?;
        fine.by_number(components, &values, &mut moved);
        Ok(moved)
    }

    /// The functions that lie in the domains of their levels, active or not.
    pub fn inside(&self) -> Result<ByLevel> {
        memory::ensure(self.label_count(), 8, "the functions")?;
        let mut inside = ByLevel::default();
        for label in (0..self.label_count() as u32)
            .map(Label)
            .filter(|&label| self.functions.standing(label) != Standing::Outside)
        {
            inside[self.level(label) as usize].push(label);
        }
        Ok(inside)
    }

    /// The coefficients, by label, of the spline that `values[width * point + c]` at the mesh's points
    /// give in the way that the points themselves give the plain geometry.
    pub fn spline_of_points(&self, width: usize, values: &[f64]) -> Result<Vec<f64>> {
        let mut rows = memory::filled(width.saturating_mul(self.label_count()), 0.0, "the field")?;
        let mut parents = self.parents();
        for label in self.inside()?.into_iter().flatten() {
            let start = width * label.index();
            let Home { at, place, enriched } = self.home(label);
            match self.level(label) {
                0 => self.base().control_point(at.0, place, enriched, |point, weight| {
                    (0..width).for_each(|c| rows[start + c] += weight * values[width * point as usize + c]);
                }),
                _ => parents.add_up(label, width, &mut rows),
            }
        }
        Ok(rows)
    }

    /// The matrix of [`Self::transfer`]: a row for each fine function, a column for each of ours.
    pub fn prolongation(&self, fine: &Self) -> Result<SparseMatrix> {
        const PURPOSE: &str = "the prolongation";
        let lineages = self.lineages(fine)?;
        let mut rows = memory::filled(fine.label_count(), 0..0, PURPOSE)?;
        let mut terms = Vec::<(u32, f64)>::new();
        let mut row = Vec::new();
        let mut parents = fine.parents();
        for (label, lineage) in lineages {
            row.clear();
            match lineage {
                Lineage::Kept(number) => row.push((number, 1.0)),
                Lineage::New => {
                    for (parent, weight) in parents.of(label) {
                        row.extend(
                            terms[rows[parent.index()].clone()]
                                .iter()
                                .map(|&(column, entry)| (column, weight * entry)),
                        );
                    }
                }
            }
            let start = terms.len();
            memory::grow(&mut terms, row.len(), PURPOSE)?;
            terms.extend(summed(&mut row));
            rows[label.index()] = start..terms.len();
        }
        let active = || fine.labels().iter().map(|label| &terms[rows[label.index()].clone()]);
        let entries = active().map(<[_]>::len).sum();
        memory::ensure(entries + fine.labels().len(), 12, PURPOSE)?;
        let mut offsets = Vec::with_capacity(fine.labels().len() + 1);
        let mut columns = Vec::with_capacity(entries);
        let mut values = Vec::with_capacity(entries);
        offsets.push(0);
        for row in active() {
            columns.extend(row.iter().map(|term| term.0));
            values.extend(row.iter().map(|term| term.1));
            offsets.push(columns.len());
        }
        Ok(SparseMatrix::new(self.labels().len(), offsets, columns, values))
    }

    /// Picks the active functions out of values that are indexed by label.
    pub fn by_number(&self, components: usize, values: &[f64], out: &mut [f64]) {
        for (label, out) in self.labels().iter().zip(out.chunks_exact_mut(components)) {
            out.copy_from_slice(&values[components * label.index()..][..components]);
        }
    }
}

/// A matrix in compressed sparse rows, with ascending columns in each row.
#[derive(Clone, Debug)]
pub struct SparseMatrix(CsMatI<f64, u32, usize>);

impl SparseMatrix {
    pub(crate) fn new(column_count: usize, offsets: Vec<usize>, columns: Vec<u32>, values: Vec<f64>) -> Self {
        Self(CsMatI::new((offsets.len() - 1, column_count), offsets, columns, values))
    }

    /// Row r has the entries from `offsets()[r]` up to `offsets()[r + 1]`.
    pub fn offsets(&self) -> &[usize] {
        self.0.indptr().into_raw_storage()
    }

    /// The column of each entry.
    pub fn columns(&self) -> &[u32] {
        self.0.indices()
    }

    /// The value of each entry.
    pub fn values(&self) -> &[f64] {
        self.0.data()
    }
}
