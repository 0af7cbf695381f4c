//! Points on the reference square, with the Bernstein polynomials tabulated there.

use crate::bernstein::{cubics, gauss, DERIVATIVES};
use crate::error::{check_finite, check_length, refuse, Result, Shown};
use crate::simd::{Block, BLOCK};

/// The most Gauss points in one direction.
const MAX_GAUSS: usize = 32;
/// The most points of a rule.
pub(crate) const MAX_POINTS: usize = 1 << 16;

/// The highest derivative that is wanted. The lower ones come with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Order {
    /// Values.
    Value = 0,
    /// Values and first derivatives.
    Gradient = 1,
    /// Values, first and second derivatives.
    Hessian = 2,
}

impl Order {
    /// How many derivatives that makes in `dim` variables, the value included. Their order is
    /// value, x, y, xx, xy, yy in two, and value, x, y, z, xx, xy, xz, yy, yz, zz in three.
    #[inline]
    pub fn count(self, dim: usize) -> usize {
        [1, 1 + dim, 1 + dim + dim * (dim + 1) / 2][self as usize]
    }
}

/// Points in [0, 1]² with weights: inside an element, or along one of its sides.
#[derive(Clone)]
pub struct Rule {
    points: Vec<[f64; 2]>,
    weights: Vec<f64>,
    side: Option<u8>,
    /// The points in each direction, if this is a Gauss rule on the square.
    pub(super) gauss: Option<usize>,
    /// For each block of points and each derivative, the 16 polynomials. The last point fills the last block.
    pub(crate) basis: Vec<[[Block; 16]; 6]>,
}

/// The point at `t` of a side, which runs from corner `side` to the next.
pub(crate) fn on_side(side: u8, t: f64) -> [f64; 2] {
    [[t, 0.0], [1.0, t], [1.0 - t, 1.0], [0.0, 1.0 - t]][usize::from(side)]
}

pub(crate) fn check_side(side: u8) -> Result<()> {
    crate::error::check_id("side", side.into(), 4).map(drop)
}

pub(crate) fn check_parameters(point: usize, [u, v]: [f64; 2]) -> Result<()> {
    if !(u.is_finite() && v.is_finite()) {
        refuse!(NotFinite, "point {} has the parameters ({u}, {v})", Shown(point));
    }
    if !((0.0..=1.0).contains(&u) && (0.0..=1.0).contains(&v)) {
        refuse!(InvalidArgument, "point {} has the parameters ({u}, {v}), outside [0, 1]", Shown(point));
    }
    Ok(())
}

fn gauss_line(count: usize) -> Result<Vec<(f64, f64)>> {
    if !(1..=MAX_GAUSS).contains(&count) {
        refuse!(InvalidArgument, "a Gauss rule has 1 to {MAX_GAUSS} points a direction, not {count}");
    }
    Ok(gauss(count))
}

impl Rule {
    /// The caller's own points (u, v) and weights.
    pub fn new(points: &[[f64; 2]], weights: &[f64]) -> Result<Self> {
        check_point_count(points.len())?;
        check_length("weights", weights.len(), points.len())?;
        check_finite("weights", weights)?;
        points.iter().enumerate().try_for_each(|(q, &point)| check_parameters(q, point))?;
        let blocks = points.len().div_ceil(BLOCK);
        crate::memory::ensure(blocks, size_of::<[[Block; 16]; 6]>(), "the rule")?;
        let mut basis = vec![[[Block::default(); 16]; 6]; blocks];
        for q in 0..BLOCK * blocks {
            let [u, v] = points[q.min(points.len() - 1)].map(cubics);
            for (k, (a, b)) in DERIVATIVES.into_iter().enumerate() {
                for (n, block) in basis[q / BLOCK][k].iter_mut().enumerate() {
                    block.0[q % BLOCK] = u[a][n % 4] * v[b][n / 4];
                }
            }
        }
        Ok(Self { points: points.to_vec(), weights: weights.to_vec(), side: None, gauss: None, basis })
    }

    /// The Gauss rule of `count` × `count` points, with u running fastest. Its weights sum to 1.
    pub fn gauss(count: usize) -> Result<Self> {
        let line = gauss_line(count)?;
        let (points, weights): (Vec<_>, Vec<_>) =
            line.iter().flat_map(|&(v, b)| line.iter().map(move |&(u, a)| ([u, v], a * b))).unzip();
        Ok(Self { gauss: Some(count), ..Self::new(&points, &weights)? })
    }

    /// The caller's own points along a side, whose parameter runs from 0 at corner `side` to 1 at the next.
    pub fn on_side(side: u8, parameters: &[f64], weights: &[f64]) -> Result<Self> {
        check_side(side)?;
        check_point_count(parameters.len())?;
        let points: Vec<_> = parameters.iter().map(|&t| on_side(side, t)).collect();
        Ok(Self { side: Some(side), ..Self::new(&points, weights)? })
    }

    /// `count` Gauss points on a stretch of a side, in order from `range[0]` to `range[1]`.
    /// The two ranges of a [`Neighbour`](crate::Neighbour) so give the same points in space.
    pub fn gauss_on_side(side: u8, count: usize, range: [f64; 2]) -> Result<Self> {
        check_finite("the range", &range)?;
        let [from, to] = range;
        if !range.iter().all(|t| (0.0..=1.0).contains(t)) {
            refuse!(InvalidArgument, "the range from {from} to {to} leaves [0, 1]");
        }
        let (parameters, weights): (Vec<_>, Vec<_>) = gauss_line(count)?
            .into_iter()
            .map(|(t, w)| (from + t * (to - from), w * (to - from).abs()))
            .unzip();
        Self::on_side(side, &parameters, &weights)
    }

    /// The points (u, v).
    #[inline]
    pub fn points(&self) -> &[[f64; 2]] {
        &self.points
    }

    /// The weights on the reference square or side.
    #[inline]
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The side that the points lie along, if this is a rule for a side.
    #[inline]
    pub fn side(&self) -> Option<u8> {
        self.side
    }

    #[inline]
    pub(crate) fn blocks(&self) -> usize {
        self.basis.len()
    }
}

pub(crate) fn check_point_count(count: usize) -> Result<()> {
    match count {
        0 => refuse!(InvalidCount, "a rule needs at least one point"),
        1..=MAX_POINTS => Ok(()),
        _ => refuse!(SizeLimit, "a rule has at most {MAX_POINTS} points, not {count}"),
    }
}

impl std::fmt::Debug for Rule {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Rule").field("points", &self.points).field("side", &self.side).finish_non_exhaustive()
    }
}
