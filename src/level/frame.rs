//! From a face's C1 coefficients to its Bézier points, and to the coefficients of its children.
//!
//! These maps depend on the boundary and the extraordinary vertices, not on enrichment, so few
//! frames serve a whole mesh. Their inputs are the slots of a face's window after its V-points.

use std::sync::Arc;

use nalgebra::{Complex, DMatrix};
use rustc_hash::FxHashMap;

use super::window::{neighbours, sides_at};
use super::{from_corner, Apex, Fan, Window, CORNERS, NEGLIGIBLE, RIM_ENTRIES};

/// Values, each as weights on the face's coefficients.
struct Forms {
    width: usize,
    weights: Vec<f64>,
}

impl Forms {
    fn zeros(count: usize, width: usize) -> Self {
        Self { width, weights: vec![0.0; count * width] }
    }

    fn get(&self, k: usize) -> &[f64] {
        &self.weights[k * self.width..][..self.width]
    }

    /// Value k, set to zero.
    fn cleared(&mut self, k: usize) -> &mut [f64] {
        let form = &mut self.weights[k * self.width..][..self.width];
        form.fill(0.0);
        form
    }

    /// Appends what one rule along u and one along v make of the 4 × 4 values that `grid` picks from others.
    fn add_tensor<const N: usize>(
        &mut self,
        from: &Self,
        grid: impl Fn(usize) -> usize,
        [u, v]: [[[f64; 4]; N]; 2],
    ) {
        for n in 0..N * N {
            let start = self.weights.len();
            self.weights.resize(start + self.width, 0.0);
            for (j, &along_v) in v[n / N].iter().enumerate().filter(|(_, &weight)| weight != 0.0) {
                for (i, &along_u) in u[n % N].iter().enumerate().filter(|(_, &weight)| weight != 0.0) {
                    let weight = along_u * along_v;
                    self.weights[start..]
                        .iter_mut()
                        .zip(from.get(grid(i + 4 * j)))
                        .for_each(|(sum, entry)| *sum += weight * entry);
                }
            }
        }
    }

    /// A row for each value.
    fn stacked(&self) -> DMatrix<f64> {
        let rows = self.weights.len() / self.width;
        let mut entries = vec![0.0; self.weights.len()];
        for (row, form) in self.weights.chunks_exact(self.width).enumerate() {
            for (column, &weight) in form.iter().enumerate() {
                entries[rows * column + row] = if weight.abs() < NEGLIGIBLE { 0.0 } else { weight };
            }
        }
        DMatrix::from_vec(rows, self.width, entries)
    }
}

/// Each corner has a fan of its own, so a mesh with many corners has more frames than are worth keeping.
const KEPT_BYTES: usize = 2 << 20;

/// The apexes, boundary and level of a window.
type Key = ([Option<Apex>; 4], u8, u8);

/// The frames that were used lately.
#[derive(Clone)]
pub(crate) struct Frames {
    /// The value at level 0.
    beta: f64,
    kept: FxHashMap<Key, Arc<Frame>>,
    bytes: usize,
}

impl Frames {
    pub fn new(beta: f64) -> Self {
        Self { beta, kept: FxHashMap::default(), bytes: 0 }
    }

    pub fn of(&mut self, window: &Window, fans: &[Fan]) -> Arc<Frame> {
        if self.bytes > KEPT_BYTES {
            *self = Self::new(self.beta);
        }
        let frame = self.kept.entry((window.apexes, window.boundary, window.level)).or_insert_with(|| {
            let frame = Frame::new(window, fans, self.beta);
            self.bytes += size_of::<f64>() * (frame.bezier.len() + frame.split.len());
            Arc::new(frame)
        });
        frame.clone()
    }
}

/// Both matrices have a column for each coefficient.
pub(crate) struct Frame {
    /// 16 Bézier points for a regular face; 16 for each quarter of an irregular one.
    pub bezier: DMatrix<f64>,
    /// The children's 6 × 6 coefficients, after smoothing. If a fan is shared, there follow
    /// [`RIM_ENTRIES`] of the fine core at each corner.
    pub split: DMatrix<f64>,
}

impl Frame {
    fn new(window: &Window, fans: &[Fan], beta: f64) -> Self {
        let offset = window.f_slot(0, 0);
        let width = window.core_slot(4) - offset;
        let apexes =
            || (0..4).filter_map(|c| window.apexes[c].map(|apex| (c, apex, window.core_slot(c) - offset)));

        let mut grid = Forms::zeros(16, width);
        (0..16).for_each(|k| grid.cleared(k)[k] = 1.0);
        let mut points = Forms::zeros(0, width);
        points.add_tensor(&grid, |k| k, means(window.boundary));
        for (c, apex, core) in apexes() {
            let (i, j) = from_corner(c, 0, 0, 3);
            let mean = fans[apex.fan as usize].centre();
            let form = points.cleared(i + 4 * j);
            mean.iter().for_each(|k| form[core + k] = 1.0 / mean.len() as f64);
        }

        let mut fine = Forms::zeros(0, width);
        fine.add_tensor(&points, |k| k, [0, 1].map(|axis| halving(neighbours(window.boundary, axis))));
        if apexes().any(|(_, apex, _)| apex.shared) {
            fine.weights.resize((36 + 4 * RIM_ENTRIES) * width, 0.0);
        }
        for (c, apex, core) in apexes() {
            let fan = &fans[apex.fan as usize];
            let j = apex.position as usize;
            let places = fan.places(beta * 0.5f64.powi(window.level.into()));
            let [value, g, h] = fan.plane(&places);
            // The outermost position stands for the vertex itself, whose place is 0 like b(1,1).
            let smoothed = [
                (0, 0, 3 * j),
                (1, 1, 3 * j),
                (2, 1, 3 * j + 1),
                (1, 2, 3 * j + 2),
                (1, 0, fan.before(j).0[0]),
                (2, 0, fan.before(j).0[1]),
                (0, 1, fan.after(j).0[0]),
                (0, 2, fan.after(j).0[1]),
            ];
            let mut put_on_plane = |output: usize, z: Complex<f64>| {
                let form = &mut fine.cleared(output)[core..];
                (0..places.len()).for_each(|k| form[k] = value[k] + z.re * g[k] + z.im * h[k]);
            };
            for (along, across, entry) in smoothed {
                let (p, q) = from_corner(c, along, across, 5);
                put_on_plane(p + 6 * q, places[entry]);
            }
            for (k, entry) in apex.shared_entries(fan).enumerate() {
                put_on_plane(36 + RIM_ENTRIES * c + k, places[entry]);
            }
        }

        if apexes().next().is_some() {
            points.weights.clear();
            points.weights.reserve(64 * width);
            for (c, (i, j)) in CORNERS.into_iter().enumerate() {
                points.add_tensor(
                    &fine,
                    |k| 2 * i + k % 4 + 6 * (2 * j + k / 4),
                    means(window.boundary & sides_at(c)),
                );
            }
        }
        Self { bezier: points.stacked(), split: fine.stacked() }
    }
}

/// From coefficients to Bézier points, along u and along v. A point on an interior side is the mean
/// of the coefficients beside it.
fn means(boundary: u8) -> [[[f64; 4]; 4]; 2] {
    [0, 1].map(|axis| {
        let (before, after) = neighbours(boundary, axis);
        [
            if before { [0.5, 0.5, 0.0, 0.0] } else { [1.0, 0.0, 0.0, 0.0] },
            [0.0, 1.0, 0.0, 0.0],
            [0.0, 0.0, 1.0, 0.0],
            if after { [0.0, 0.0, 0.5, 0.5] } else { [0.0, 0.0, 0.0, 1.0] },
        ]
    })
}

/// De Casteljau's halving, from 4 Bézier points to 6 fine coefficients. A neighbour's coefficient
/// is the mirror image of ours in the Bézier point between them, because the join is C1.
fn halving((before, after): (bool, bool)) -> [[f64; 4]; 6] {
    [
        if before { [1.5, -0.5, 0.0, 0.0] } else { [1.0, 0.0, 0.0, 0.0] },
        [0.5, 0.5, 0.0, 0.0],
        [0.25, 0.5, 0.25, 0.0],
        [0.0, 0.25, 0.5, 0.25],
        [0.0, 0.0, 0.5, 0.5],
        if after { [0.0, 0.0, -0.5, 1.5] } else { [0.0, 0.0, 0.0, 1.0] },
    ]
}
