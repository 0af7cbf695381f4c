//! Meshes and refinements to test on.

use std::collections::HashMap;
use std::f64::consts::TAU;

use fastrand::Rng;
use thu::{ElementId, Mesh, MeshOptions, Options, Space};

pub type Point = [f64; 3];

/// Bilinear patches, each cut into n × n quads, and glued where their points meet.
pub fn blocks(dim: usize, patches: &[[Point; 4]], n: usize) -> Mesh {
    let (points, quads) = glued(dim, patches, n);
    Mesh::new(dim, &points, &quads).unwrap()
}

/// As [`blocks`] in space, with joints, and with creases where it folds by over 35 degrees.
pub fn structure(patches: &[[Point; 4]], n: usize) -> Mesh {
    let (points, quads) = glued(3, patches, n);
    Mesh::new_with(MeshOptions::default().set_crease_angle(35.0).unwrap(), 3, &points, &quads).unwrap()
}

pub fn glued(dim: usize, patches: &[[Point; 4]], n: usize) -> (Vec<f64>, Vec<[u32; 4]>) {
    let (mut ids, mut points, mut quads) = (HashMap::new(), Vec::new(), Vec::new());
    for p in patches {
        let mut vertex = |i: usize, j: usize| {
            let (u, v) = (i as f64 / n as f64, j as f64 / n as f64);
            let x = [0, 1, 2].map(|d| {
                (1.0 - v) * ((1.0 - u) * p[0][d] + u * p[1][d]) + v * ((1.0 - u) * p[3][d] + u * p[2][d])
            });
            *ids.entry(x.map(|x| (x * 1e8).round() as i64)).or_insert_with(|| {
                points.extend(&x[..dim]);
                (points.len() / dim - 1) as u32
            })
        };
        for (i, j) in (0..n * n).map(|k| (k % n, k / n)) {
            quads.push([vertex(i, j), vertex(i + 1, j), vertex(i + 1, j + 1), vertex(i, j + 1)]);
        }
    }
    (points, quads)
}

/// A polygon as one quad at each corner.
pub fn around_centre(polygon: &[Point]) -> Vec<[Point; 4]> {
    let n = polygon.len();
    let mean =
        |points: &[Point]| [0, 1, 2].map(|d| points.iter().map(|p| p[d]).sum::<f64>() / points.len() as f64);
    (0..n)
        .map(|k| {
            [
                polygon[k],
                mean(&[polygon[k], polygon[(k + 1) % n]]),
                mean(polygon),
                mean(&[polygon[k], polygon[(k + n - 1) % n]]),
            ]
        })
        .collect()
}

fn flat(points: &[(f64, f64)]) -> Vec<Point> {
    points.iter().map(|&(x, y)| [x, y, 0.0]).collect()
}

pub fn unit_box(x: f64, y: f64) -> [Point; 4] {
    [[x, y, 0.0], [x + 1.0, y, 0.0], [x + 1.0, y + 1.0, 0.0], [x, y + 1.0, 0.0]]
}

pub fn grid(n: usize) -> Mesh {
    blocks(2, &[unit_box(0.0, 0.0)], n)
}

/// The unit square with one vertex of valence 3 and one of valence 5.
pub fn square35(n: usize) -> Mesh {
    let pentagon = around_centre(&flat(&[(0.0, 0.0), (1.0, 0.0), (1.0, 0.4), (0.4, 1.0), (0.0, 1.0)]));
    blocks(2, &[pentagon, around_centre(&flat(&[(1.0, 0.4), (1.0, 1.0), (0.4, 1.0)]))].concat(), n)
}

pub fn polygon(sides: usize, n: usize) -> Mesh {
    let corners: Vec<_> =
        (0..sides).map(|k| (TAU * k as f64 / sides as f64).sin_cos()).map(|(y, x)| [x, y, 0.0]).collect();
    blocks(2, &around_centre(&corners), n)
}

pub fn l_shape(n: usize) -> Mesh {
    blocks(2, &[unit_box(-1.0, -1.0), unit_box(-1.0, 0.0), unit_box(0.0, 0.0)], n)
}

/// The square [−1, 1]², cut from its centre along the positive x axis.
pub fn slit(n: usize) -> Mesh {
    let whole =
        blocks(2, &[unit_box(0.0, 0.0), unit_box(-1.0, 0.0), unit_box(-1.0, -1.0), unit_box(0.0, -1.0)], n);
    let (mut points, mut quads, mut twins) =
        (whole.points().to_vec(), whole.quads().to_vec(), HashMap::new());
    for vertex in quads[3 * n * n..].as_flattened_mut() {
        let [x, y] = [0, 1].map(|d| points[2 * *vertex as usize + d]);
        if x > 0.0 && y == 0.0 {
            *vertex = *twins.entry(*vertex).or_insert_with(|| {
                points.extend([x, y]);
                points.len() as u32 / 2 - 1
            });
        }
    }
    Mesh::new(2, &points, &quads).unwrap()
}

pub fn cube_sides() -> Vec<[Point; 4]> {
    let sides = (0..3).flat_map(|axis| {
        let top = [[-1.0, -1.0, 1.0], [1.0, -1.0, 1.0], [1.0, 1.0, 1.0], [-1.0, 1.0, 1.0]]
            .map(|p: Point| [0, 1, 2].map(|d| p[(d + axis) % 3]));
        [top, [3, 2, 1, 0].map(|k| top[k].map(|x| -x))]
    });
    sides.collect()
}

pub fn cube(n: usize) -> Mesh {
    blocks(3, &cube_sides(), n)
}

/// An upright unit square on the line from one point of the plane to another.
pub fn wall([x, y]: [f64; 2], [u, v]: [f64; 2]) -> [Point; 4] {
    [[x, y, 0.0], [u, v, 0.0], [u, v, 1.0], [x, y, 1.0]]
}

/// Small ones wrap a function's support around onto itself.
pub fn torus(m: u32, n: u32) -> Mesh {
    let point = |k: u32| {
        let (a, b) = (TAU * f64::from(k % m) / f64::from(m), TAU * f64::from(k / m) / f64::from(n));
        [(3.0 + b.cos()) * a.cos(), (3.0 + b.cos()) * a.sin(), b.sin()]
    };
    let quad =
        |k: u32| [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(i, j)| (k % m + i) % m + m * ((k / m + j) % n));
    Mesh::new(3, &(0..m * n).flat_map(point).collect::<Vec<_>>(), &(0..m * n).map(quad).collect::<Vec<_>>())
        .unwrap()
}

/// A jittered grid with some cells cut into triangles and one left out, all split into quads.
fn patchwork(rng: &mut Rng, n: usize) -> Mesh {
    let (width, height, dim) = (rng.usize(1..4), rng.usize(1..3), rng.usize(2..4));
    let nodes: Vec<Point> = (0..(width + 1) * (height + 1))
        .map(|k| {
            [
                (k % (width + 1)) as f64 + 0.3 * rng.f64(),
                (k / (width + 1)) as f64 + 0.3 * rng.f64(),
                0.3 * rng.f64() * (dim - 2) as f64,
            ]
        })
        .collect();
    let mut patches = Vec::new();
    for k in usize::from(height > 1 && rng.bool())..width * height {
        let first = k % width + (width + 1) * (k / width);
        let mut cell = [first, first + 1, first + width + 2, first + width + 1].map(|node| nodes[node]);
        cell.rotate_left(rng.usize(0..2));
        match rng.bool() {
            true => patches.extend(around_centre(&cell)),
            false => patches
                .extend([around_centre(&cell[..3]), around_centre(&[cell[2], cell[3], cell[0]])].concat()),
        }
    }
    blocks(dim, &patches, n)
}

/// The same mesh with its points and faces in another order, and each face started at another corner.
fn scrambled(mesh: &Mesh, rng: &mut Rng) -> Mesh {
    let (dim, mut place) = (mesh.dim(), (0..mesh.point_count() as u32).collect::<Vec<_>>());
    rng.shuffle(&mut place);
    let mut points = mesh.points().to_vec();
    for (point, &to) in mesh.points().chunks(dim).zip(&place) {
        points[dim * to as usize..][..dim].copy_from_slice(point);
    }
    let mut quads: Vec<_> = mesh.quads().iter().map(|quad| quad.map(|v| place[v as usize])).collect();
    quads.iter_mut().for_each(|quad| quad.rotate_left(rng.usize(0..4)));
    rng.shuffle(&mut quads);
    Mesh::new(dim, &points, &quads).unwrap()
}

pub fn random_mesh(rng: &mut Rng) -> Mesh {
    let n = rng.usize(1..4);
    let mesh = match rng.u32(0..12) {
        0 => grid(rng.usize(1..7)),
        1 => square35(n),
        2 => polygon([3, 5, 6, 7, 11][rng.usize(0..5)], n),
        3 => l_shape(n + 1),
        4 => slit(n),
        5 => cube(n),
        6 => torus(rng.u32(3..7), rng.u32(3..6)),
        _ => patchwork(rng, n.min(2)),
    };
    scrambled(&mesh, rng)
}

/// Some walls and floors of a small lattice, a few of them cut into triangles, in any orientation.
fn scaffold(rng: &mut Rng) -> (Vec<f64>, Vec<[u32; 4]>) {
    let (share, paved) = ([0.2, 0.35][rng.usize(0..2)], rng.bool());
    let mut patches = Vec::new();
    for k in 0..3 * 12 {
        let (axis, origin) = (k % 3, [k / 3 % 3, k / 9 % 2, k / 18]);
        let mut cell = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(a, b)| {
            let mut point = origin.map(|x| x as f64);
            point[axis] += f64::from(a);
            point[(axis + 1) % 3] += f64::from(b);
            point
        });
        if rng.bool() {
            cell.reverse();
        }
        cell.rotate_left(rng.usize(0..4));
        match (k == 0 || rng.f64() < share, paved && rng.u32(0..5) == 0) {
            (false, _) => {}
            (true, true) => {
                patches.extend([&cell[..3], &[cell[2], cell[3], cell[0]]].map(around_centre).concat())
            }
            (true, false) if paved => patches.extend(around_centre(&cell)),
            (true, false) => patches.push(cell),
        }
    }
    glued(3, &patches, if paved { 1 } else { rng.usize(1..4) })
}

/// A mesh with folds and joints, or a smooth one, with some of its edges made creases.
pub fn random_creased_mesh(rng: &mut Rng) -> Mesh {
    let mut options = MeshOptions::default();
    let (dim, (points, quads)) = if rng.bool() {
        options.set_crease_angle(35.0).unwrap();
        (3, scaffold(rng))
    } else {
        let mesh = random_mesh(rng);
        (mesh.dim(), (mesh.points().to_vec(), mesh.quads().to_vec()))
    };
    for _ in 0..rng.usize(1..5) {
        let (quad, side) = (quads[rng.usize(0..quads.len())], rng.usize(0..4));
        options.add_creases(&[[quad[side], quad[(side + 1) % 4]]]).unwrap();
    }
    Mesh::new_with(&options, dim, &points, &quads).unwrap()
}

/// Scattered elements, or those in a ball.
pub fn random_marks(space: &Space, rng: &mut Rng) -> Vec<ElementId> {
    let mut elements: Vec<_> =
        space.elements().map(|element| (element.id(), element.position([0.5; 2]).unwrap())).collect();
    rng.shuffle(&mut elements);
    if rng.bool() {
        let centre = elements[0].1;
        elements.sort_by(|a, b| distance(a.1, centre).total_cmp(&distance(b.1, centre)));
    }
    let count = (elements.len() as f64 * [0.05, 0.2, 0.5][rng.usize(0..3)]).ceil() as usize;
    elements[..count].iter().map(|&(id, _)| id).collect()
}

pub fn distance(a: Point, b: Point) -> f64 {
    (0..3).map(|d| (a[d] - b[d]).powi(2)).sum::<f64>().sqrt()
}

pub fn plain(mesh: &Mesh) -> Space {
    Space::new(mesh, &Options::default()).unwrap()
}

pub fn refine_randomly(space: &mut Space, rounds: usize, rng: &mut Rng) {
    for _ in 0..rounds {
        space.refine(&random_marks(space, rng)).unwrap();
    }
}

/// Runs a test on random meshes after some rounds of random refinement, and on half as many
/// with creases. A failure shows its seed.
pub fn for_random_spaces(seeds: u64, rounds: usize, mut test: impl FnMut(Space, &mut Rng)) {
    let extra = std::env::var("THU_MORE_SEEDS").map_or(0, |count| count.parse().unwrap());
    const CREASED: u64 = 1_000_000;
    for seed in (0..seeds + extra).chain(CREASED..CREASED + seeds / 2 + extra) {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        let mut options = Options::default();
        options.set_beta([0.4, 0.4, 0.1, 0.7][rng.usize(0..4)]).unwrap();
        let mesh = if seed < CREASED { random_mesh(rng) } else { random_creased_mesh(rng) };
        let mut space = Space::new(&mesh, &options).unwrap();
        refine_randomly(&mut space, rounds, rng);
        test(space, rng);
    }
}

pub fn all_elements(space: &Space) -> Vec<ElementId> {
    space.elements().map(|element| element.id()).collect()
}

/// Refines or coarsens: a few elements, or many.
pub fn random_step(space: &mut Space, rng: &mut Rng) {
    let mut marks = random_marks(space, rng);
    if rng.bool() {
        marks.truncate(if rng.bool() { 2 } else { 40 });
        space.refine(&marks).unwrap();
    } else {
        let start = rng.usize(0..space.element_count());
        marks.extend(all_elements(space).into_iter().skip(start).take(if rng.bool() { 16 } else { 400 }));
        space.coarsen(&marks).unwrap();
    }
}
