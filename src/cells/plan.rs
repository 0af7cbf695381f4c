//! Lays the cells out for fast products.
//!
//! The operator of a regular face with one level is a tensor product: function (i, j) has the coefficient
//! `along_u[i][p] * along_v[j][q]` at node p + 4q. Multiplying by it takes two products of 4 × 4 matrices,
//! which is half the arithmetic and far fewer loads.
//!
//! Most cells of a refined paved mesh are C¹, with four consecutive functions at each corner. In Bernstein's
//! basis those act on that corner's four nodes alone, so the operator falls apart into four 4 × 4 matrices.

use std::array::from_fn;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::terms::{CellRow, Term};
use crate::error::Result;
use crate::memory;

/// How far a coefficient may lie from its product: rounding only.
const TOLERANCE: f64 = 4.0 * f64::EPSILON;

/// A bound on the memory for each distinct operator, with the slack of growing tables.
const BYTES_PER_OPERATOR: usize = 8192;

pub(super) type Square = [[f64; 4]; 4];

#[derive(Clone)]
#[repr(align(64))]
pub(super) struct Factors {
    pub along_u: Square,
    pub along_u_transposed: Square,
    pub along_v: Square,
}

/// The nodes p + 4q at each corner of a cell.
pub(super) const CORNER_NODES: [[usize; 4]; 4] =
    [[0, 1, 4, 5], [2, 3, 6, 7], [8, 9, 12, 13], [10, 11, 14, 15]];

/// Four functions that act on the four nodes of a corner alone.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Corner {
    /// Function a has the coefficient `by_function[a][n]` at the corner's node n.
    pub by_function: Square,
    /// The transpose.
    pub by_node: Square,
}

/// How to multiply by one cell's operator. It is small, since a product waits mostly for memory.
#[derive(Clone)]
pub(super) enum Form {
    /// Corner r has four functions from `firsts[r]` on, and `corners` is a place in [`Plan::corners`].
    Corners { firsts: [u32; 4], corners: u32 },
    /// Places in [`Plan::grids`] and [`Plan::factors`].
    Tensor { grid: u32, factors: u32 },
    /// A range of [`Plan::terms`].
    General(Range<usize>),
}

#[derive(Clone, Default)]
pub(super) struct Plan {
    pub forms: Vec<Form>,
    pub corners: Vec<[Corner; 4]>,
    /// Function (i, j) of a tensor product is `grid[j][i]`.
    pub grids: Vec<[[u32; 4]; 4]>,
    pub factors: Vec<Factors>,
    /// Those of the general cells alone. Picking them from among all terms would miss the cache each time.
    pub terms: Vec<Term>,
}

/// What a cell's 16 rows allow, whichever functions have them.
#[derive(Clone, Copy, Default)]
struct Structure {
    /// The first of the rows at each corner, and a place in [`Plan::corners`].
    corners: Option<([usize; 4], u32)>,
    /// Which of the rows is function (i, j), as `[j][i]`, and a place in [`Plan::factors`].
    tensor: Option<([[usize; 4]; 4], u32)>,
}

impl Plan {
    /// The host's node k is node `nodes[k]` = p + 4q.
    pub fn new(offsets: &[usize], terms: &[Term], rows: &[CellRow], nodes: &[usize; 16]) -> Result<Self> {
        let mut plan = Self::default();
        memory::grow(&mut plan.forms, offsets.len() - 1, "the cells")?;
        // Many cells have the same rows, and more have them in another order.
        let mut by_rows = FxHashMap::default();
        let mut by_ordered_rows = FxHashMap::default();
        for terms in offsets.windows(2).map(|ends| &terms[ends[0]..ends[1]]) {
            if by_rows.len() == by_rows.capacity() {
                memory::ensure(by_rows.len(), BYTES_PER_OPERATOR, "the cells")?;
            }
            let structure = <&[Term; 16]>::try_from(terms).map_or(Structure::default(), |terms| {
                *by_rows.entry(terms.map(|term| term.row)).or_insert_with(|| {
                    let squares = terms.map(|term| as_square(&rows[term.row as usize], nodes));
                    let corners = corners_of(&squares)
                        .map(|(firsts, corners)| (firsts, push(&mut plan.corners, corners)));
                    let tensor = factorise(&squares).map(|(order, factors)| {
                        let place = by_ordered_rows.entry(order.map(|line| line.map(|a| terms[a].row)));
                        (order, *place.or_insert_with(|| push(&mut plan.factors, factors)))
                    });
                    Structure { corners, tensor }
                })
            });
            plan.add_cell(terms, structure)?;
        }
        Ok(plan)
    }

    fn add_cell(&mut self, terms: &[Term], structure: Structure) -> Result<()> {
        // The functions ascend, so four are consecutive if the last is three past the first.
        let in_fours = || terms.chunks(4).all(|four| four[3].function == four[0].function + 3);
        let form = match structure {
            Structure { corners: Some((firsts, corners)), .. } if in_fours() => {
                Form::Corners { firsts: firsts.map(|a| terms[a].function), corners }
            }
            Structure { tensor: Some((order, factors)), .. } => {
                memory::grow(&mut self.grids, 1, "the cells")?;
                let grid = push(&mut self.grids, order.map(|line| line.map(|a| terms[a].function)));
                Form::Tensor { grid, factors }
            }
            _ => {
                memory::grow(&mut self.terms, terms.len(), "the cells")?;
                self.terms.extend_from_slice(terms);
                Form::General(self.terms.len() - terms.len()..self.terms.len())
            }
        };
        self.forms.push(form);
        Ok(())
    }
}

/// Appends an item, and returns its place.
fn push<T>(list: &mut Vec<T>, item: T) -> u32 {
    list.push(item);
    list.len() as u32 - 1
}

/// The first of the rows at each corner, and the matrices; if each corner has four rows to itself.
fn corners_of(rows: &[Square; 16]) -> Option<([usize; 4], [Corner; 4])> {
    let mut firsts = [0; 4];
    let mut corners = [Corner::default(); 4];
    for (r, nodes) in CORNER_NODES.iter().enumerate() {
        let is_local = |row: &Square| (0..16).all(|k| nodes.contains(&k) || row.as_flattened()[k] == 0.0);
        firsts[r] = 4 * rows.chunks(4).position(|four| four.iter().all(is_local))?;
        let by_function = from_fn(|a| nodes.map(|k| rows[firsts[r] + a].as_flattened()[k]));
        corners[r] = Corner { by_function, by_node: transposed(&by_function) };
    }
    (0..4).all(|four| firsts.contains(&(4 * four))).then_some((firsts, corners))
}

fn transposed(square: &Square) -> Square {
    from_fn(|row| from_fn(|column| square[column][row]))
}

/// A row's coefficient at node p + 4q, as `[q][p]`.
fn as_square(row: &CellRow, nodes: &[usize; 16]) -> Square {
    let mut square = [[0.0; 4]; 4];
    for (&node, &value) in nodes.iter().zip(&row.0) {
        square[node / 4][node % 4] = value;
    }
    square
}

/// Which of the rows is function (i, j), as `[j][i]`, and the factors; if the rows are a tensor product.
fn factorise(rows: &[Square; 16]) -> Option<([[usize; 4]; 4], Factors)> {
    // Functions of one i have one centre of mass along u, and those of one j one along v.
    let centre = |a: usize, position: fn(usize) -> usize| {
        let row = rows[a].as_flattened();
        (0..16).map(|node| position(node) as f64 * row[node]).sum::<f64>() / row.iter().sum::<f64>()
    };
    let mut sorted: [usize; 16] = from_fn(|a| a);
    sorted.sort_by(|&a, &b| centre(a, |node| node / 4).total_cmp(&centre(b, |node| node / 4)));
    for line in sorted.chunks_mut(4) {
        line.sort_by(|&a, &b| centre(a, |node| node % 4).total_cmp(&centre(b, |node| node % 4)));
    }
    let order: [[usize; 4]; 4] = from_fn(|j| from_fn(|i| sorted[i + 4 * j]));

    // The four functions along v sum to one at each node, so summing over j leaves the factor along u.
    let along_u: Square = from_fn(|i| from_fn(|p| (0..4).map(|j| rows[order[j][i]][0][p]).sum()));
    let along_v: Square = from_fn(|j| from_fn(|q| (0..4).map(|i| rows[order[j][i]][q][0]).sum()));
    let is_product = (0..16).all(|a| {
        let row = rows[sorted[a]].as_flattened();
        (0..16)
            .all(|node| (row[node] - along_u[a % 4][node % 4] * along_v[a / 4][node / 4]).abs() <= TOLERANCE)
    });
    is_product.then_some((order, Factors { along_u, along_u_transposed: transposed(&along_u), along_v }))
}

#[cfg(test)]
mod tests {
    use crate::{CellBasis, Cells, Mesh, Options, Space};

    #[test]
    fn every_cell_of_a_grid_is_a_tensor_product() {
        let mesh = Mesh::new(2, &[0., 0., 1., 0., 1., 1., 0., 1.], &[[0, 1, 2, 3]]).unwrap();
        let mut space = Space::new(&mesh, &Options::default()).unwrap();
        for _ in 0..3 {
            space.refine_uniform().unwrap();
        }
        let nodes = std::array::from_fn(|k| (7 * k as u32 + 3) % 16);
        for basis in [CellBasis::Bernstein, CellBasis::Equispaced, CellBasis::GaussLobatto] {
            let cells = Cells::new(&space, basis, Some(&nodes), None).unwrap();
            assert!(cells.plan.terms.is_empty() && cells.plan.forms.len() == 64);
        }
    }
}
