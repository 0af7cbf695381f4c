//! One level's functions on one face: their Bézier form and their two-scale relation.

use std::sync::{Arc, OnceLock};

use super::window::neighbours;
use super::{Frame, Occupant, Window, GRID_SLOTS, NEGLIGIBLE, RIM_ENTRIES};

/// The slots of a face's V-points, which come before its C1 coefficients.
const V_SLOTS: usize = 16;

/// The outputs of the two-scale relation: the children's grid slots, then see [`rim_output`].
pub(crate) const OUTPUTS: usize = GRID_SLOTS + 4 * RIM_ENTRIES;

/// The output that is the k-th shared entry of the fine core at a corner.
pub(crate) fn rim_output(corner: usize, k: usize) -> usize {
    GRID_SLOTS + RIM_ENTRIES * corner + k
}

/// Sparse columns: for each input slot, the outputs that it feeds and their weights.
type Columns = Vec<Vec<(u8, f64)>>;

/// What follows from the window of a face, but for its [`Frame`], which is too large to keep with it.
pub(crate) struct Stencil {
    pub window: Window,
    pub occupants: Arc<[Occupant]>,
    /// From V-points to the coefficients of plain faces. Enriched faces get nothing from them:
    /// that is the same-level truncation.
    plain: Arc<Columns>,
    finer: OnceLock<Box<Finer>>,
}

/// What is needed only once a face is refined.
pub(crate) struct Finer {
    pub window: Window,
    pub occupants: Vec<Occupant>,
    /// See [`Window::slots_in_child`].
    pub in_child: [Vec<Option<u16>>; 4],
    /// From the face's slots to the grid slots of its children.
    two_scale: Columns,
}

impl Finer {
    /// The [`OUTPUTS`], given the nonzero slots of the face.
    ///
    /// The rest of the fine cores is left out. A ring is refined as a whole, so that is always truncated.
    pub fn subdivide(&self, values: impl Iterator<Item = (usize, f64)>) -> [f64; OUTPUTS] {
        let mut fine = [0.0; OUTPUTS];
        let mut scale = 0.0f64;
        for (slot, value) in values {
            scale = scale.max(value.abs());
            self.two_scale[slot].iter().for_each(|&(k, weight)| fine[usize::from(k)] += value * weight);
        }
        prune(&mut fine, scale);
        fine
    }
}

/// A plain face's two inner coefficients, in one direction, as weights on its two inner V-points.
/// With d0, d1 = 1 where a face lies before and after it, and else 0:
///
/// ```text
/// ((1 + d1) P0 + d0 P1) / (1 + d0 + d1)    and    (d1 P0 + (1 + d0) P1) / (1 + d0 + d1)
/// ```
pub(crate) fn inner_weights((before, after): (bool, bool)) -> [[f64; 2]; 2] {
    let d0 = f64::from(before);
    let d1 = f64::from(after);
    [[1.0 + d1, d0], [d1, 1.0 + d0]].map(|row| row.map(|w| w / (1.0 + d0 + d1)))
}

impl Stencil {
    pub fn new(window: Window) -> Self {
        let mut plain = vec![Vec::new(); V_SLOTS];
        window.for_each_point(|face, local, _, _| {
            let cell = window.cell(face[0], face[1]);
            let Some((p, q)) = window.f_position(face, local).filter(|_| cell.is_plain()) else { return };
            let rule = |axis: usize| {
                let mut weights = [0.0; 4];
                let first = (face[axis] + 1) as usize;
                match local[axis] {
                    edge @ (0 | 3) => weights[edge] = 1.0,
                    inner => weights[first..first + 2]
                        .copy_from_slice(&inner_weights(cell.neighbours(axis))[inner - 1]),
                }
                weights
            };
            add_tensor(&mut plain, p + 4 * q, rule(0), rule(1));
        });
        Self { window, occupants: window.occupants().into(), plain: Arc::new(plain), finer: OnceLock::new() }
    }

    /// The stencil of a window that differs from ours in its fans alone. The two share their grids.
    pub fn with_fans_of(&self, window: Window) -> Self {
        Self { window, occupants: self.occupants.clone(), plain: self.plain.clone(), finer: OnceLock::new() }
    }

    /// The number of polynomial pieces: 1, or 4 on an irregular face.
    pub fn pieces(&self) -> usize {
        if self.window.apexes == [None; 4] {
            1
        } else {
            4
        }
    }

    /// The C1 coefficients that a slot feeds.
    fn coefficients(&self, slot: usize, mut visit: impl FnMut(usize, f64)) {
        match self.plain.get(slot) {
            Some(column) => column.iter().for_each(|&(k, weight)| visit(k.into(), weight)),
            None => visit(slot - V_SLOTS, 1.0),
        }
    }

    /// The Bézier points of a spline on each piece, given its nonzero slots.
    pub fn bezier(&self, frame: &Frame, values: impl Iterator<Item = (usize, f64)>) -> [[f64; 16]; 4] {
        let mut points = [[0.0; 16]; 4];
        let mut scale = 0.0f64;
        let all = frame.bezier.as_slice();
        let rows = frame.bezier.nrows();
        let used = &mut points.as_flattened_mut()[..rows];
        for (slot, value) in values {
            scale = scale.max(value.abs());
            self.coefficients(slot, |k, weight| {
                used.iter_mut()
                    .zip(&all[k * rows..])
                    .for_each(|(point, entry)| *point += value * weight * entry);
            });
        }
        prune(used, scale);
        points
    }

    /// `None` until [`Self::prepare_finer`] has been called.
    #[inline]
    pub fn finer(&self) -> Option<&Finer> {
        self.finer.get().map(Box::as_ref)
    }

    pub fn prepare_finer(&self, frame: &Frame) {
        self.finer.get_or_init(|| {
            let window = self.window.finer();
            let occupants = window.occupants();
            let in_child = [0, 1, 2, 3].map(|c| window.slots_in_child(c));
            Box::new(Finer {
                two_scale: self.two_scale(frame, &window, &occupants),
                window,
                occupants,
                in_child,
            })
        });
    }

    fn two_scale(&self, frame: &Frame, fine: &Window, occupants: &[Occupant]) -> Columns {
        let mut columns = vec![Vec::new(); self.window.core_slot(4)];
        for occupant in occupants.iter().filter(|occupant| !occupant.enriched) {
            // The parent of a plain face that has this V-point.
            let parent = [occupant.at / 4 % 4, occupant.at / 16].map(|k| (k as isize - 1).div_euclid(2));
            let slot = usize::from(occupant.slot);
            let u = self.knot_insertion(0, slot % 5, parent[1]);
            let v = self.knot_insertion(1, slot / 5, parent[0]);
            add_tensor(&mut columns, slot, u, v);
        }
        // The point at an apex has no grid slot of its own, but a corner's F-function is read there.
        let first = fine.f_slot(0, 0);
        let mut wanted = [true; 36 + 4 * RIM_ENTRIES];
        wanted[..36].fill(false);
        occupants
            .iter()
            .filter(|occupant| occupant.enriched)
            .for_each(|occupant| wanted[usize::from(occupant.slot) - first] = true);
        for c in (0..4).filter(|&c| fine.apexes[c].is_some()) {
            let (p, q) = super::from_corner(c, 0, 0, 5);
            wanted[p + 6 * q] = true;
        }
        let output = |k: usize| if k < 36 { first + k } else { GRID_SLOTS + k - 36 };
        if wanted[..36].contains(&true) {
            for (slot, column) in columns.iter_mut().enumerate() {
                let mut sums = [0.0; 36 + 4 * RIM_ENTRIES];
                self.coefficients(slot, |k, weight| {
                    sums.iter_mut()
                        .zip(frame.split.column(k).iter())
                        .for_each(|(sum, entry)| *sum += weight * entry);
                });
                let kept = (0..sums.len()).filter(|&k| wanted[k] && sums[k].abs() >= NEGLIGIBLE);
                column.extend(kept.map(|k| (output(k) as u8, sums[k])));
            }
        }
        columns
    }

    /// Fine V-point `p` of 5 along an axis, as weights on the 4 coarse ones, in the row of faces `row`.
    ///
    /// The fine point in the middle of a face is the mean of that face's inner coefficients. The one
    /// at a vertex is half the coarse point there, and a quarter of each middle point beside it.
    fn knot_insertion(&self, axis: usize, p: usize, row: isize) -> [f64; 4] {
        let (before, after) = neighbours(self.window.boundary, axis);
        let mut weights = [0.0; 4];
        let mut add_middle = |face: isize, share: f64| {
            let cell = if axis == 0 { self.window.cell(face, row) } else { self.window.cell(row, face) };
            let [first, second] = inner_weights(cell.neighbours(axis));
            for k in 0..2 {
                weights[(face + 1) as usize + k] += share * (first[k] + second[k]) / 2.0;
            }
        };
        match p {
            0 if !before => return [1.0, 0.0, 0.0, 0.0],
            1 if !before => return [0.5, 0.5, 0.0, 0.0],
            3 if !after => return [0.0, 0.0, 0.5, 0.5],
            4 if !after => return [0.0, 0.0, 0.0, 1.0],
            0 | 2 | 4 => add_middle(p as isize / 2 - 1, 1.0),
            _ => {
                add_middle(p as isize / 2 - 1, 0.25);
                add_middle(p as isize / 2, 0.25);
                weights[p / 2 + 1] += 0.5;
            }
        }
        weights
    }
}

/// Adds one output, whose weights on the 4 × 4 V-points are a tensor product.
fn add_tensor(columns: &mut Columns, output: usize, u: [f64; 4], v: [f64; 4]) {
    for (slot, column) in columns[..V_SLOTS].iter_mut().enumerate() {
        let weight = u[slot % 4] * v[slot / 4];
        if weight != 0.0 {
            column.push((output as u8, weight));
        }
    }
}

fn prune(values: &mut [f64], scale: f64) {
    for value in values {
        *value = if value.abs() <= NEGLIGIBLE * scale { 0.0 } else { *value };
    }
}
