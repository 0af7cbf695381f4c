//! Periodic cells, against the middle of a tiled ordinary mesh.

use std::collections::{BTreeSet, HashMap};

use fastrand::Rng;
use thu::{ErrorKind, Geometry, Mesh, MeshOptions, Options, Space, VertexId};

use crate::meshes::*;
use crate::probe::*;

struct Cell {
    dim: usize,
    patches: Vec<[Point; 4]>,
    periods: Vec<Point>,
}

impl Cell {
    /// A sheared and jittered grid. It may have triangles, a hole and ribs, each also at a seam.
    fn random(rng: &mut Rng) -> Self {
        let (m, n, dim) = (rng.usize(5..7), rng.usize(5..7), rng.usize(2..4));
        let (shear, paved) = ([0.0, 0.5, -0.3][rng.usize(0..3)], rng.bool());
        let jitter: Vec<Point> = (0..m * n).map(|_| [0; 3].map(|_| 0.15 * rng.f64())).collect();
        let node = |i: usize, j: usize| {
            let [x, y, z] = jitter[i % m + m * (j % n)];
            [i as f64 + shear * j as f64 + x, j as f64 + y, z * (dim - 2) as f64]
        };
        let (hole, ribs) = (rng.usize(0..2 * m * n), [rng.usize(0..m), rng.usize(0..2 * n)]);
        let mut polygons = Vec::new();
        for (i, j) in (0..m * n).filter(|&k| k != hole).map(|k| (k % m, k / m)) {
            let [a, b, c, d] = [node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)];
            match paved && rng.u32(0..6) == 0 {
                true => polygons.extend([vec![a, b, c], vec![c, d, a]]),
                false => polygons.push(vec![a, b, c, d]),
            }
            let up = |[x, y, z]: Point| [x, y, z + 1.0];
            polygons.extend((dim == 3 && i == ribs[0] / 2).then(|| vec![a, d, up(d), up(a)]));
            polygons.extend((dim == 3 && j == ribs[1]).then(|| vec![a, b, up(b), up(a)]));
        }
        let quads = |p: &Vec<Point>| if paved { around_centre(p) } else { vec![[p[0], p[1], p[2], p[3]]] };
        let periods = [[m as f64, 0.0, 0.0], [shear * n as f64, n as f64, 0.0]];
        let periods = periods[..if rng.u32(0..4) == 0 { 1 } else { 2 }].to_vec();
        Self { dim, patches: polygons.iter().flat_map(quads).collect(), periods }
    }

    fn mesh_of(&self, patches: &[[Point; 4]], periods: &[Point]) -> Mesh {
        let (points, quads) = glued(self.dim, patches, 1);
        let mut options = MeshOptions::default();
        options.set_crease_angle(45.0).unwrap().set_periods(3, periods.as_flattened()).unwrap();
        Mesh::new_with(&options, self.dim, &points, &quads).unwrap()
    }

    fn mesh(&self) -> Mesh {
        self.mesh_of(&self.patches, &self.periods)
    }

    /// Three tiles along each period. The middle one comes first.
    fn tiled(&self) -> Mesh {
        let mut patches = self.patches.clone();
        for period in &self.periods {
            let moved =
                |by: f64| patches.iter().map(move |p| p.map(|x| [0, 1, 2].map(|d| x[d] + by * period[d])));
            patches = [0.0, 1.0, -1.0].into_iter().flat_map(moved).collect();
        }
        self.mesh_of(&patches, &[])
    }
}

fn for_random_cells(seeds: u64, mut test: impl FnMut(Cell, &mut Rng)) {
    for seed in 0..seeds + std::env::var("THU_MORE_SEEDS").map_or(0, |count| count.parse().unwrap()) {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        test(Cell::random(rng), rng);
    }
}

#[test]
fn a_cell_is_the_middle_of_its_tiling() {
    let mut compared = 0;
    for_random_cells(30, |cell, rng| {
        let (mut space, mut tiled, dim) = (plain(&cell.mesh()), plain(&cell.tiled()), cell.dim);
        let (count, tiles) = (cell.patches.len() as u32, 3u32.pow(cell.periods.len() as u32));
        let creases = |space: &Space, run_on: bool| -> BTreeSet<_> {
            let sides = space.crease_sides().unwrap().into_iter().filter(|side| side.run_on == run_on);
            sides
                .map(|side| (space.element(side.element).unwrap().address().face.0, side.side.into()))
                .collect()
        };
        assert!(creases(&space, false)
            .into_iter()
            .eq(creases(&tiled, false).into_iter().filter(|s| s.0 < count)));
        // A run-on has no end on a grid, so one can come from beyond the tiles, or from their rim.
        let in_tiles = |(face, side)| (0..tiles).map(move |k| (face + k * count, side));
        let run_ons: BTreeSet<_> = creases(&space, true).into_iter().flat_map(in_tiles).collect();
        let is_comparable = &run_ons - &free_sides(&tiled) == creases(&tiled, true);
        refine_randomly(&mut space, rng.usize(0..3), rng);
        space.check().unwrap();
        assert!(space.function_count() > 700 || rank_deficit(gram(&space)) == 0);
        if !is_comparable {
            return;
        }
        compared += 1;
        let in_tiles =
            |[level, face, i, j]: [u32; 4]| (0..tiles).map(move |k| [level, face + k * count, i, j]);
        let faces: BTreeSet<_> = refined_faces(&space).into_iter().flat_map(in_tiles).collect();
        while tiled.refine(&elements_on(&tiled, &faces)).unwrap().marked > 0 {}

        let key = |a: thu::Address| [a.face.0, a.depth, a.i, a.j];
        let twins: HashMap<_, _> =
            tiled.elements().map(|element| (key(element.address()), element)).collect();
        let (all_points, mut images) = (tiled.control_points(), HashMap::new());
        for element in space.elements() {
            let (twin, points) = (&twins[&key(element.address())], element.control_points());
            assert!(
                largest_gap(element.bezier_points().as_flattened(), twin.bezier_points().as_flattened())
                    < 1e-12
            );
            assert_eq!(element.function_count(), twin.function_count());
            for (image, row) in twin.operator() {
                let same = element.operator().zip(points.chunks(dim)).filter(|((_, own), point)| {
                    largest_gap(*own, row) < 1e-12
                        && largest_gap(point, &all_points[dim * image.index()..][..dim]) < 1e-12
                });
                // One function of the cell must be its twin on all elements.
                let same: BTreeSet<_> = same.map(|((function, _), _)| function).collect();
                let left = images.entry(image).or_insert(same.clone());
                *left = &*left & &same;
                assert!(!left.is_empty());
            }
        }
        let in_middle =
            |side: &&(thu::ElementId, u8)| tiled.element(side.0).unwrap().address().face.0 < count;
        let free = tiled.boundary_sides(None).unwrap().iter().filter(in_middle).count();
        assert_eq!(space.boundary_sides(None).unwrap().len(), free);
    });
    assert!(compared >= 20, "{compared}");
}

#[test]
fn any_mix_of_steps_equals_a_fresh_build() {
    for_random_cells(20, |cell, rng| {
        let mut options = Options::default();
        options.set_grading([0, 2, 3][rng.usize(0..3)]).unwrap();
        let first = Space::new(&cell.mesh(), &options).unwrap();
        let mut space = first.clone();
        for _ in 0..6 {
            let (old, field) = (space.clone(), random_field(&space, 1, rng));
            random_step(&mut space, rng);
            space.check().unwrap();
            if space.element_count() >= old.element_count() {
                assert!(
                    field_gap((&old, &field), (&space, &space.carry(1, &field).unwrap()), 1, rng) < 1e-12
                );
            }
            let (mut fresh, faces) = (first.clone(), refined_faces(&space));
            while fresh.refine(&elements_on(&fresh, &faces)).unwrap().marked > 0 {}
            for other in [fresh, Space::from_bytes(&space.to_bytes().unwrap()).unwrap()] {
                assert_same_basis(&space, &other);
                for (a, b) in space.elements().zip(other.elements()) {
                    assert!(
                        largest_gap(a.bezier_points().as_flattened(), b.bezier_points().as_flattened())
                            < 1e-12
                    );
                }
            }
        }
    });
}

#[test]
fn an_interpolating_or_moved_geometry_comes_back_from_refining_and_saving() {
    for_random_cells(10, |cell, rng| {
        let mut options = Options::default();
        let mut space = Space::new(&cell.mesh(), options.set_geometry(Geometry::Interpolate)).unwrap();
        let inputs: Vec<_> = (0..space.mesh().point_count() as u32).map(VertexId).collect();
        assert!(space.locate_nodes(&inputs).unwrap().iter().all(|node| node.distance < 1e-10));
        if rng.bool() {
            let moved: Vec<_> = space.control_points().iter().map(|x| x + 0.02 * rng.f64()).collect();
            space.set_control_points(cell.dim, &moved).unwrap();
        }
        let before = space.control_points();
        refine_randomly(&mut space, 2, rng);
        space = Space::from_bytes(&space.to_bytes().unwrap()).unwrap();
        while space.coarsen(&all_elements(&space)).unwrap().elements_gained < 0 {}
        assert!(largest_gap(&space.control_points(), &before) < 1e-10);
    });
}

#[test]
fn a_point_in_any_tile_finds_its_image() {
    for_random_cells(12, |cell, rng| {
        let mut space = plain(&cell.mesh());
        refine_randomly(&mut space, 1, rng);
        for element in space.elements() {
            let own = element.position([rng.f64(), rng.f64()]).unwrap();
            let moved = |point: Point, period: &Point| {
                let by = f64::from(rng.i32(-3..4));
                [0, 1, 2].map(|d| point[d] + by * period[d])
            };
            let found = space.locate(&cell.periods.iter().fold(own, moved)[..cell.dim]).unwrap();
            assert!(found.distance < 1e-9 && found.element == element.id(), "{found:?}");
        }
    });
}

#[test]
fn the_accuracy_option_gives_a_cell_the_shape_of_its_tiling() {
    for_random_cells(8, |cell, _| {
        let mut options = Options::default();
        options.set_accuracy(0.02).unwrap();
        let [mut space, tiled] = [cell.mesh(), cell.tiled()].map(|mesh| Space::new(&mesh, &options).unwrap());
        let area = |space: &Space| space.quadrature_points(4).unwrap().1.iter().sum::<f64>();
        let tiles = 3f64.powi(cell.periods.len() as i32);
        assert!(space.fit_report().bending_error.unwrap() <= 0.02);
        assert!((tiles * area(&space) / area(&tiled) - 1.0).abs() < 3e-3);
        let before = area(&space);
        space.refine_uniform().unwrap();
        space.refit().unwrap();
        space.check().unwrap();
        assert!((area(&space) / before - 1.0).abs() < 1e-3);
    });
}

#[test]
fn what_is_no_cell_is_refused_by_name() {
    let refusal = |n: usize, periods: &[f64], nudge: f64| {
        let (mut points, quads) = glued(2, &[unit_box(0.0, 0.0)], n);
        let on_right = points.chunks(2).position(|p| p[0] == 1.0 && p[1] > 0.0).unwrap();
        points[2 * on_right + 1] += nudge;
        let mut options = MeshOptions::default();
        let mesh =
            options.set_periods(2, periods).and_then(|options| Mesh::new_with(options, 2, &points, &quads));
        mesh.err().map(|error| (error.kind(), error.to_string()))
    };
    assert_eq!(refusal(4, &[1.0, 0.0, 0.0, 1.0], 3e-5), None);
    assert_eq!(refusal(4, &[1.0, 0.0, 3.0, 1.0], 0.0), None);
    for (n, periods, nudge, kind, words) in [
        (5, &[1.0, 0.0][..], 0.01, ErrorKind::InvalidArgument, "lies 1.00e-2 from"),
        (5, &[1.0, 0.0, 0.0, 2.0], 0.0, ErrorKind::NotFound, "(0, 2, 0) carries no"),
        (5, &[1.0, 0.0, -2.0, 0.0], 0.0, ErrorKind::InvalidArgument, "parallel"),
        (8, &[0.5, 0.0], 0.0, ErrorKind::InvalidArgument, "just one cell"),
        (3, &[1.0, 0.0], 0.0, ErrorKind::Unsupported, "four faces"),
        (2, &[1.0, 0.0], 0.0, ErrorKind::Unsupported, "four faces"),
        (1, &[1.0, 0.0], 0.0, ErrorKind::Unsupported, "four faces"),
    ] {
        let found = refusal(n, periods, nudge).unwrap();
        assert!(found.0 == kind && found.1.contains(words), "{found:?}");
    }
    assert!(refusal(5, &[0.0, 0.0], 0.0).is_some() && refusal(5, &[f64::NAN, 1.0], 0.0).is_some());
}
