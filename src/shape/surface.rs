//! The surface that a mesh in space stands for: a bicubic over each quad, and the way from a point onto it.

use nalgebra::{Matrix2, Vector2};
use smallvec::SmallVec;

use super::faces::{Corner, Faces};
use super::patch::{Net, Patch};
use super::sheets::{Kind, Sheets};
use crate::bernstein::{cubics, net_through};
use crate::error::Result;
use crate::ids::FaceId;
use crate::level::{from_corner, CORNERS};
use crate::memory;
use crate::vector::{quick_unit, Point};

/// The most steps of the search for a foot. A bulging rim may lie many thin faces from its own.
const MAX_STEPS: usize = 64;
/// In the quad's parameters. The error of a distance is of the order of the square of that of its foot.
const NEAR_ENOUGH: f64 = 1e-4;

pub(super) struct Surface<'a> {
    faces: Faces<'a>,
    /// By quad, relative to its first point; `None` where it is the bilinear facet.
    nets: Vec<Option<Box<Net>>>,
}

/// The values of the three quadratics with nodes at 0, 1/2 and 1.
fn quadratics(t: f64) -> [f64; 3] {
    [(1.0 - t) * (1.0 - 2.0 * t), 4.0 * t * (1.0 - t), t * (2.0 * t - 1.0)]
}

/// The parameters of a point in the quad beyond a side, whose own side there is `twin`.
fn carried(at: Vector2<f64>, side: usize, twin: usize) -> Vector2<f64> {
    let axes = |side: usize| {
        let vector = |(i, j): (usize, usize)| Vector2::new(i as f64, j as f64);
        let origin = vector(CORNERS[side]);
        [origin, vector(from_corner(side, 1, 0, 1)) - origin, vector(from_corner(side, 0, 1, 1)) - origin]
    };
    let [origin, along, inward] = axes(side);
    let [their_origin, their_along, their_inward] = axes(twin);
    their_origin + their_along * (1.0 - (at - origin).dot(&along)) - their_inward * (at - origin).dot(&inward)
}

impl<'a> Surface<'a> {
    /// `slopes` gives those of the input edge that leaves a corner.
    pub fn new(faces: Faces<'a>, sheets: &Sheets, slopes: impl Fn(Corner) -> [Point; 2]) -> Result<Self> {
        let mesh = faces.0;
        let quads = || (0..mesh.quad_count() as u32).map(FaceId);
        let curved = quads().filter(|&quad| matches!(sheets.kind(quad), Kind::Given | Kind::Free)).count();
        memory::ensure(1, 8 * mesh.quad_count() + (size_of::<Net>() + 16) * curved, "the shape of the mesh")?;
        let mut surface = Self { faces, nets: Vec::new() };
        let second_order = |quad: FaceId| {
            let nodes = mesh.second_order_nodes(quad.0)?.map(|node| node - surface.origin(quad));
            let at = |u, v| (0..9).map(|k| nodes[k] * (quadratics(u)[k % 3] * quadratics(v)[k / 3])).sum();
            Some(Box::new(net_through(at)))
        };
        surface.nets = quads().map(second_order).collect();
        for face in faces.all().filter(|face| sheets.kind(face[0].quad()) == Kind::Free) {
            let slopes: SmallVec<[_; 4]> = face.iter().map(|&corner| slopes(corner)).collect();
            if slopes.as_flattened().iter().any(|slope| *slope != Point::zeros()) {
                surface.add(&face, &slopes);
            }
        }
        Ok(surface)
    }

    fn origin(&self, quad: FaceId) -> Point {
        self.faces.position(Corner::of(quad, 0))
    }

    fn add(&mut self, face: &[Corner], slopes: &[[Point; 2]]) {
        let n = face.len();
        let is_split = self.faces.0.was_split();
        let origin = self.faces.position(face[0]);
        let corners: SmallVec<[_; 4]> =
            face.iter().map(|&corner| self.faces.position(corner) - origin).collect();
        let patch = Patch::new(&corners, slopes);
        for (own, corner) in face.iter().enumerate().take(if is_split { n } else { 1 }) {
            let is = |k: usize, step: usize| f64::from(k == (own + step) % n);
            // A quad of a split face has the corner, the middles of its two edges, and the centre.
            let weights = |c: usize, k: usize| match (c + 4 - corner.index() % 4) % 4 {
                step if !is_split || step == 0 => is(k, step),
                1 => (is(k, 0) + is(k, 1)) / 2.0,
                2 => 1.0 / n as f64,
                _ => (is(k, 0) + is(k, n - 1)) / 2.0,
            };
            let shift = origin - self.origin(corner.quad());
            let net = patch.net(weights).map(|point| point + shift);
            self.nets[corner.quad().index()] = net.iter().all(|p| p.sum().is_finite()).then(|| Box::new(net));
        }
    }

    /// The position relative to the quad's first point, and both tangents.
    #[inline(always)]
    fn at(&self, quad: FaceId, at: Vector2<f64>) -> [Point; 3] {
        let Some(net) = &self.nets[quad.index()] else {
            let [a, b, c, d] = [0, 1, 2, 3].map(|corner| self.faces.position(Corner::of(quad, corner)));
            let twist = (c - d) - (b - a);
            let along_v = d - a + twist * at.x;
            return [(b - a) * at.x + along_v * at.y, b - a + twist * at.y, along_v];
        };
        let u = cubics(at.x);
        let v = cubics(at.y);
        let mut out = [Point::zeros(); 3];
        for (j, row) in net.chunks_exact(4).enumerate() {
            let mix = |w: [f64; 4]| row[0] * w[0] + row[1] * w[1] + row[2] * w[2] + row[3] * w[3];
            let value = mix(u[0]);
            let slope = mix(u[1]);
            out = [out[0] + value * v[0][j], out[1] + slope * v[0][j], out[2] + value * v[1][j]];
        }
        out
    }

    /// The step onto the surface from a point that lies near these parameters of a quad. Past the rim the surface
    /// goes on as its last face does.
    pub fn step_from(&self, mut quad: FaceId, guess: [f64; 2], mut point: Point) -> Point {
        let mut at = Vector2::from(guess);
        let mut last = quad;
        let mut to_guess = Point::zeros();
        for count in 0..MAX_STEPS {
            let [x, du, dv] = self.at(quad, at);
            let miss = point - self.origin(quad) - x;
            if count == 0 {
                to_guess = -miss;
            }
            let metric = Matrix2::new(du.dot(&du), du.dot(&dv), du.dot(&dv), dv.dot(&dv));
            let Some(inverse) = metric.try_inverse() else { break };
            let step = inverse * Vector2::new(du.dot(&miss), dv.dot(&miss));
            at += step;
            let beyond = [-at.y, at.x - 1.0, at.y - 1.0, -at.x];
            let exits = (0..4).filter(|&side| beyond[side] > NEAR_ENOUGH).filter_map(|side| {
                Some((
                    side,
                    self.faces.twin(Corner::of(quad, side as u8)).filter(|twin| twin.quad() != last)?,
                ))
            });
            if let Some((side, twin)) = exits.max_by(|a, b| beyond[a.0].total_cmp(&beyond[b.0])) {
                at = carried(at, side, twin.index() % 4).map(|t| t.clamp(0.0, 1.0));
                point += self.faces.0.lattice().shift(
                    self.faces.position(twin.next()) - self.faces.position(Corner::of(quad, side as u8)),
                );
                last = quad;
                quad = twin.quad();
            } else if step.amax() < NEAR_ENOUGH {
                let normal = quick_unit(du.cross(&dv));
                return Some(normal * -miss.dot(&normal))
                    .filter(|to| to.norm_squared() <= to_guess.norm_squared())
                    .unwrap_or(to_guess);
            }
        }
        to_guess
    }
}
