//! The D-patch projection at an extraordinary vertex.
//!
//! It acts on the vertex's *core*: the C1 coefficients within two steps of it. For face j of N,
//! core entries 3j, 3j + 1 and 3j + 2 are b(1,1), b(2,1) and b(1,2). On the boundary there follow
//! the second points of the first and last edge, their first points, and the corner point.
//!
//! The D-patch is due to Reif (1997). Nguyen and Peters (2016) split the face before they project,
//! and Toshniwal, Speleers and Hughes (2017) join the result to B-splines. The forms on the boundary
//! are those of docs/construction.md, "The D-patch".

use std::f64::consts::{PI, TAU};

use nalgebra::{Complex, Matrix2};

/// How the tangent plane at the vertex is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FanKind {
    Interior,
    Smooth,
    Corner,
    Slit,
}

/// Which way the places beside a spoke are offset from it: see [`Fan::places`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tilt {
    /// At a right angle. Spaces of saved format 1 have this at corners too, where it folds long faces.
    Square = 0,
    /// Along the neighbouring spokes, so that an affine map of a planar mesh changes no function.
    Affine = 1,
}

/// The faces around an extraordinary vertex, laid out in the complex plane.
#[derive(Clone, Debug)]
pub(crate) struct Fan {
    kind: FanKind,
    tilt: Tilt,
    /// The place of each edge. Face j lies between spokes j and j + 1.
    spokes: Vec<Complex<f64>>,
}

impl Fan {
    /// Evenly spaced spokes, for an interior or a smooth boundary vertex.
    pub fn even(valence: usize, boundary: bool) -> Self {
        let (kind, total, last) =
            if boundary { (FanKind::Smooth, PI, -1.0) } else { (FanKind::Interior, TAU, 1.0) };
        let mut spokes: Vec<_> =
            (0..valence).map(|j| Complex::from_polar(1.0, total * j as f64 / valence as f64)).collect();
        spokes.push(Complex::new(last, 0.0));
        Self { kind, tilt: Tilt::Square, spokes }
    }

    /// A corner's own edges: their lengths, and the face angles summed up to each.
    /// Returns `None` if they span no plane.
    pub fn unrolled(lengths: &[f64], turned: &[f64], slit: bool, tilt: Tilt) -> Option<Self> {
        let valence = lengths.len() - 1;
        let scale = if slit { TAU / turned[valence] } else { 1.0 };
        let mut spokes: Vec<_> =
            lengths.iter().zip(turned).map(|(l, t)| Complex::from_polar(l / lengths[0], t * scale)).collect();
        let sine = |z: &Complex<f64>| z.im.abs() / z.norm();
        let spread = if slit {
            spokes[valence] = Complex::new(1.0, 0.0);
            spokes.iter().map(sine).fold(0.0, f64::max)
        } else {
            sine(&spokes[valence])
        };
        let sound = spread > 1e-6 && spokes.iter().all(|z| z.norm().is_normal());
        let kind = if slit { FanKind::Slit } else { FanKind::Corner };
        let mut fan = Self { kind, tilt: Tilt::Square, spokes };
        // Where both rules agree, as between squares, old and new spaces stay the same in every bit.
        let agree =
            |j: usize| (fan.affine_offset(j) - fan.spokes[j] * Complex::i() * fan.sine(j)).norm() < 1e-14;
        if !(0..=valence).all(agree) {
            fan.tilt = tilt;
        }
        (sound && fan.places(1.0).iter().all(|z| z.is_finite())).then_some(fan)
    }

    pub fn tilt(&self) -> Tilt {
        self.tilt
    }

    /// Equal for fans that are the same in every bit.
    pub fn bits(&self) -> (FanKind, Vec<[u64; 2]>) {
        (self.kind, self.spokes.iter().map(|z| [z.re.to_bits(), z.im.to_bits()]).collect())
    }

    pub fn valence(&self) -> usize {
        self.spokes.len() - 1
    }

    /// Of the longest spoke to the shortest.
    pub fn length_ratio(&self) -> f64 {
        let lengths = || self.spokes.iter().map(|z| z.norm());
        lengths().fold(0.0, f64::max) / lengths().fold(f64::INFINITY, f64::min)
    }

    /// The number of coefficients in the core.
    pub fn core_len(&self) -> usize {
        3 * self.valence()
            + match self.kind {
                FanKind::Interior => 0,
                FanKind::Smooth => 4,
                FanKind::Corner | FanKind::Slit => 5,
            }
    }

    /// The core entries whose mean is the Bézier point at the vertex.
    pub fn centre(&self) -> Vec<usize> {
        let n = self.valence();
        match self.kind {
            FanKind::Interior => (0..n).map(|j| 3 * j).collect(),
            FanKind::Smooth => vec![3 * n + 2, 3 * n + 3],
            FanKind::Corner | FanKind::Slit => vec![3 * n + 4],
        }
    }

    /// The core entries b(1,·) and b(2,·) that lie across the first edge of face j. On the boundary
    /// they lie on the edge itself, and the flag is set.
    pub fn before(&self, j: usize) -> ([usize; 2], bool) {
        let n = self.valence();
        match (j, self.kind) {
            (1.., _) | (0, FanKind::Interior) => {
                let k = (j + n - 1) % n;
                ([3 * k, 3 * k + 2], false)
            }
            _ => ([3 * n + 2, 3 * n], true),
        }
    }

    /// As [`Self::before`], for the second edge of face j.
    pub fn after(&self, j: usize) -> ([usize; 2], bool) {
        let n = self.valence();
        if j + 1 < n || self.kind == FanKind::Interior {
            let k = (j + 1) % n;
            return ([3 * k, 3 * k + 1], false);
        }
        ([3 * n + 3, 3 * n + 1], true)
    }

    /// s_j: the smaller sine of the angles between spoke j and its neighbours.
    fn sine(&self, j: usize) -> f64 {
        let of_face = |j: usize| (self.spokes[j + 1] / self.spokes[j]).arg().sin();
        of_face(j.saturating_sub(1)).min(of_face(j.min(self.valence() - 1)))
    }

    /// With A_j = Im(conj(r_j) r_(j+1)), the area of face j:
    ///
    /// ```text
    /// t_0 = r_1    t_N = −r_(N−1)    t_j = min(A_(j−1), A_j) (r_(j+1) / A_j − r_(j−1) / A_(j−1)) / 2
    /// ```
    fn affine_offset(&self, j: usize) -> Complex<f64> {
        let r = &self.spokes;
        if j == 0 {
            return r[1];
        }
        if j == self.valence() {
            return -r[j - 1];
        }
        let [before, after] = [j - 1, j].map(|k| (r[k].conj() * r[k + 1]).im);
        // A face of no area has the smaller one, and its share tends to 1.
        let share = |area: f64| if area == before.min(after) { 1.0 } else { before.min(after) / area };
        (r[j + 1] * share(after) - r[j - 1] * share(before)) / 2.0
    }

    /// The place of each core entry. For face j, between the spokes r_j and r_(j+1):
    ///
    /// ```text
    /// b(1,1): 0    b(2,1): r_j + β t_j    b(1,2): r_(j+1) − β t_(j+1)
    /// ```
    ///
    /// t_j is i r_j s_j for a square [`Tilt`], and else [`Self::affine_offset`].
    pub fn places(&self, beta: f64) -> Vec<Complex<f64>> {
        let n = self.valence();
        let r = &self.spokes;
        let beside = |j: usize, beta: f64| match self.tilt {
            Tilt::Square => r[j] * Complex::new(1.0, beta * self.sine(j)),
            Tilt::Affine => r[j] + self.affine_offset(j) * beta,
        };
        let mut places = vec![Complex::default(); self.core_len()];
        for j in 0..n {
            places[3 * j + 1] = beside(j, beta);
            places[3 * j + 2] = beside(j + 1, -beta);
        }
        if self.kind != FanKind::Interior {
            (places[3 * n], places[3 * n + 1]) = (r[0], r[n]);
        }
        places
    }

    /// The plane c + g·Re z + h·Im z onto which the split core is projected: c, g and h, each as
    /// weights on the core before the split.
    pub fn plane(&self, places: &[Complex<f64>]) -> [Vec<f64>; 3] {
        self.fit(places).map(|weights| self.through_split(&weights))
    }

    /// c, g and h as weights on the core that they are fitted to.
    fn fit(&self, places: &[Complex<f64>]) -> [Vec<f64>; 3] {
        let first = 3 * self.valence();
        let last = 3 * self.valence() + 1;
        let corner = 3 * self.valence() + 4;
        let sum = |term: fn(&Complex<f64>) -> f64| places.iter().map(term).sum::<f64>();
        let [mut c, mut g, mut h] = [(); 3].map(|()| vec![0.0; places.len()]);
        match self.kind {
            // By symmetry 1, Re z and Im z are orthogonal, so least squares needs no solve.
            FanKind::Interior => {
                c.fill(1.0 / places.len() as f64);
                let xx = sum(|z| z.re * z.re);
                g = places.iter().map(|z| z.re / xx).collect();
            }
            FanKind::Smooth => {
                (c[first + 2], c[first + 3]) = (0.5, 0.5);
                (g[first], g[last]) = (0.5, -0.5);
            }
            FanKind::Slit => {
                c[corner] = 1.0;
                (g[first], g[last], g[corner]) = (0.5, 0.5, -1.0);
            }
            FanKind::Corner => {
                let a = places[first];
                let b = places[last];
                let inverse =
                    Matrix2::new(a.re, a.im, b.re, b.im).try_inverse().expect("a corner spans a plane");
                c[corner] = 1.0;
                for (k, slope) in [&mut g, &mut h].into_iter().enumerate() {
                    (slope[first], slope[last]) = (inverse[(k, 0)], inverse[(k, 1)]);
                    slope[corner] = -inverse.row(k).sum();
                }
                return [c, g, h];
            }
        }
        let y = sum(|z| z.im);
        let xy = sum(|z| z.re * z.im);
        let yy = sum(|z| z.im * z.im);
        for (k, z) in places.iter().enumerate() {
            h[k] = (z.im - y * c[k] - xy * g[k]) / yy;
        }
        [c, g, h]
    }

    /// Turns weights on the split core into weights on the core before the split: the transpose
    /// of de Casteljau's halving, which takes the Bézier points P of a face to
    ///
    /// ```text
    /// b(1,1) = (P00 + P10 + P01 + P11) / 4    b(2,1) = (P00 + 2 P10 + P20 + P01 + 2 P11 + P21) / 8
    /// b(1,0) = (P00 + P10) / 2                b(2,0) = (P00 + 2 P10 + P20) / 4
    /// ```
    ///
    /// and likewise with the indices swapped. P00 is the mean of [`Self::centre`]. P10 and P20 are
    /// coefficients on the boundary, and elsewhere the mean of the two coefficients beside them.
    fn through_split(&self, fine: &[f64]) -> Vec<f64> {
        let n = self.valence();
        let mut coarse = vec![0.0; fine.len()];
        let mut centre = 0.0;
        for j in 0..n {
            let [diagonal, along, across] = [fine[3 * j], fine[3 * j + 1], fine[3 * j + 2]];
            centre += diagonal / 4.0 + (along + across) / 8.0;
            coarse[3 * j] += (diagonal + along + across) / 4.0;
            for (own, near, far, (beyond, on_edge)) in
                [(3 * j + 1, along, across, self.before(j)), (3 * j + 2, across, along, self.after(j))]
            {
                coarse[own] += near / 8.0;
                // The weights that reach the two Bézier points on this edge.
                let mut edge = [(diagonal + near) / 4.0 + far / 8.0, near / 8.0];
                if on_edge {
                    let one = fine[beyond[0]];
                    let two = fine[beyond[1]];
                    centre += one / 2.0 + two / 4.0;
                    edge = [edge[0] + (one + two) / 2.0, edge[1] + two / 4.0];
                }
                for ((weight, inside), outside) in edge.into_iter().zip([3 * j, own]).zip(beyond) {
                    coarse[outside] += weight / 2.0;
                    coarse[if on_edge { outside } else { inside }] += weight / 2.0;
                }
            }
        }
        centre += fine.get(3 * n + 4).unwrap_or(&0.0);
        let mean = self.centre();
        for &k in &mean {
            coarse[k] += centre / mean.len() as f64;
        }
        coarse
    }
}
