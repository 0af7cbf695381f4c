//! Corners, interpolation, replaced control points and folds.

use thu::{ErrorKind, Geometry, Mesh, Options, Space, VertexId};

use crate::meshes::*;
use crate::probe::*;

fn area(space: &Space) -> f64 {
    space.quadrature_points(4).unwrap().1.iter().sum()
}

fn padded(point: &[f64]) -> Point {
    [0, 1, 2].map(|d| point.get(d).copied().unwrap_or(0.0))
}

/// The surface at each corner of each quad, with the vertex there.
fn corner_points(space: &Space) -> Vec<(usize, Point)> {
    let splines: Vec<_> =
        (0..space.dim()).map(|d| Spline::new(space, &space.control_points(), space.dim(), d)).collect();
    let at = |face: u32, c: usize| {
        padded(&splines.iter().map(|spline| spline.at(face, on_side(c, 0.0))).collect::<Vec<_>>())
    };
    (0..)
        .zip(space.mesh().quads())
        .flat_map(|(face, quad)| [0, 1, 2, 3].map(|c| (quad[c] as usize, at(face, c))))
        .collect()
}

#[test]
fn straight_boundaries_and_corners_are_kept() {
    let pentagon = 2.5 * (std::f64::consts::TAU / 5.0).sin();
    for (mesh, wanted) in [(square35(1), 1.0), (l_shape(2), 3.0), (slit(2), 4.0), (polygon(5, 2), pentagon)] {
        assert!((area(&plain(&mesh)) - wanted).abs() <= 1e-13);
    }
}

#[test]
fn the_corner_angle_and_single_corners_decide_what_is_rounded() {
    let mesh = l_shape(2);
    let reflex = VertexId(mesh.points().chunks(2).position(|p| p == [0.0, 0.0]).unwrap() as u32);
    let is_kept = |options: &Options| {
        let space = Space::new(&mesh, options).unwrap();
        space.check().unwrap();
        corner_points(&space)
            .iter()
            .all(|&(vertex, point)| vertex != reflex.index() || distance(point, [0.0; 3]) <= 1e-14)
    };
    let mut options = Options::default();
    assert!(is_kept(options.set_corner_angle(89.0).unwrap()));
    assert!(!is_kept(options.set_corner_angle(91.0).unwrap()));
    assert!(is_kept(options.set_corner(reflex, true)));
    assert!(!is_kept(Options::default().set_corner(reflex, false)));
}

#[test]
fn interpolation_meets_the_vertices() {
    for_random_spaces(60, 0, |space, rng| {
        let mesh = space.mesh();
        let mut space = Space::new(mesh, Options::default().set_geometry(Geometry::Interpolate)).unwrap();
        refine_randomly(&mut space, 2, rng);
        space.coarsen(&space.elements().map(|element| element.id()).collect::<Vec<_>>()).unwrap();
        for (vertex, point) in corner_points(&space) {
            assert!(distance(point, padded(&mesh.points()[mesh.dim() * vertex..][..mesh.dim()])) <= 1e-12);
        }
    });
}

#[test]
fn replaced_control_points_last_through_refinement_and_coarsening() {
    for_random_spaces(30, 1, |mut space, rng| {
        space.set_control_points(3, &random_field(&space, 3, rng)).unwrap();
        let before = space.clone();
        space.refine_uniform().unwrap();
        assert!(
            field_gap((&before, &before.control_points()), (&space, &space.control_points()), 3, rng)
                <= 1e-12
        );
        space.coarsen(&space.elements().map(|element| element.id()).collect::<Vec<_>>()).unwrap();
        assert_same_basis(&before, &space);
        assert!(largest_gap(&before.control_points(), &space.control_points()) <= 1e-9);
    });
}

#[test]
fn a_fold_is_found_and_a_mirror_image_is_none() {
    let mut space = plain(&grid(6));
    let mirrored: Vec<f64> = space.control_points().chunks(2).flat_map(|p| [-p[0], p[1]]).collect();
    space.set_control_points(2, &mirrored).unwrap();
    space.check().unwrap();

    // Dragging the middle vertex across two columns turns the elements to its right over.
    let mut points = grid(6).points().to_vec();
    let middle = points.chunks(2).position(|p| p == [0.5, 0.5]).unwrap();
    points[2 * middle] = 1.3;
    let lifted: Vec<f64> = points.chunks(2).flat_map(|p| [p[0], p[1], 0.1 * p[1]]).collect();
    for (dim, points) in [(2, points), (3, lifted)] {
        let space = plain(&Mesh::new(dim, &points, grid(6).quads()).unwrap());
        let folded: Vec<_> = space.folded_elements().unwrap().iter().map(|element| element.0).collect();
        assert!(
            folded.contains(&15) && folded.contains(&21) && folded.iter().all(|e| e % 6 >= 3),
            "{folded:?}"
        );
        let error = space.check().unwrap_err();
        assert!(
            error.kind() == ErrorKind::Folded && error.to_string().contains("element 15 of face 15"),
            "{error}"
        );
    }
}

#[test]
fn long_faces_at_a_corner_do_not_fold() {
    for (mesh, area) in [(l_shape(3), 3.0), (slit(3), 4.0)] {
        for aspect in [8.0, 100.0, 1000.0] {
            let points: Vec<_> = mesh.points().chunks(2).flat_map(|p| [aspect * p[0], p[1]]).collect();
            let space = plain(&thu::Mesh::new(2, &points, mesh.quads()).unwrap());
            space.check().unwrap();
            let found: f64 = space.quadrature_points(4).unwrap().1.iter().sum();
            assert!((found / (aspect * area) - 1.0).abs() <= 1e-12, "aspect {aspect}: {found}");
        }
    }
}

#[test]
fn points_are_found_in_thin_skewed_elements() {
    for (a, dim, angle) in
        [1e-2, 1e-4, 1e-6].into_iter().flat_map(|a| [(a, 2, 0.0f64), (a, 2, 0.7), (a, 3, 0.7)])
    {
        let (sin, cos) = angle.sin_cos();
        let turned = |[x, y]: [f64; 2]| [cos * x - sin * y, sin * x + cos * y, 0.5 * x][..dim].to_vec();
        let corners = [[0.0, 0.0], [1.0, 0.0], [0.6, 2.0 * a], [0.0, a]];
        let space = plain(&thu::Mesh::new(dim, &corners.map(turned).concat(), &[[0, 1, 2, 3]]).unwrap());
        for [u, v] in (0..361).map(|k| [k % 19, k / 19].map(|k| f64::from(k + 1) / 20.0)) {
            let point = turned([u * (1.0 - 0.4 * v), a * v * (1.0 + u)]);
            let found = space.locate(&point).unwrap();
            assert!(largest_gap(&found.point, &[u, v]) <= 1e-8, "a = {a}: {found:?} for ({u}, {v})");
        }
    }
}

#[test]
fn no_sample_is_closer_than_the_located_point() {
    for_random_spaces(30, 1, |space, rng| {
        let grid = |element: thu::Element| {
            (0..16)
                .map(|k| element.position([k % 4, k / 4].map(|k| f64::from(k) / 3.0)).unwrap())
                .collect::<Vec<_>>()
        };
        let samples: Vec<_> = space.elements().flat_map(grid).collect();
        for reach in [1e-3, 0.1, 3.0].repeat(20) {
            let mut target = samples[rng.usize(0..samples.len())];
            target[..space.dim()].iter_mut().for_each(|x| *x += reach * (rng.f64() - 0.5));
            let nearest =
                samples.iter().map(|&sample| distance(sample, target)).fold(f64::INFINITY, f64::min);
            match space.locate(&target[..space.dim()]) {
                Ok(found) => assert!(found.distance <= nearest + 1e-12, "{found:?} against {nearest}"),
                Err(error) => assert!(
                    error.kind() == thu::ErrorKind::NoConvergence
                        && !space.folded_elements().unwrap().is_empty()
                ),
            }
        }
    });
}

#[test]
fn a_corner_with_a_jump_in_size_passes_the_check() {
    let mesh = l_shape(2);
    let points: Vec<_> = mesh.points().iter().map(|&x| if x > 0.0 { 1e5 * x } else { x }).collect();
    let stretched = thu::Mesh::new(2, &points, mesh.quads()).unwrap();
    // Here the large terms cancel within the operators.
    let points = [0., 0., 1., 0., 1., 1., 0., 1., 1e7, 5e6, 1e7, 2e7];
    let spiked = thu::Mesh::new(2, &points, &[[0, 1, 2, 3], [1, 4, 5, 2]]).unwrap();
    for mut space in [plain(&stretched), plain(&spiked)] {
        for _ in 0..3 {
            assert!(space.check().err().is_none_or(|error| error.kind() == thu::ErrorKind::Folded));
            space.refine_vertices(&space.extraordinary_vertices()).unwrap();
        }
    }
}

#[test]
fn a_tube_of_three_segments_is_not_folded_and_a_pleat_is() {
    let round = [0.0, 1.0, 2.0].map(|k| (k * std::f64::consts::TAU / 3.0).sin_cos()).map(|(y, x)| [x, y]);
    plain(&blocks(3, &[0, 1, 2].map(|k| wall(round[k], round[(k + 1) % 3])), 1)).check().unwrap();
    let pleat = [wall([0.0, 0.0], [1.0, 0.0]), wall([1.0, 0.0], [0.5, 0.01]), wall([0.5, 0.01], [2.0, 0.01])];
    assert_eq!(plain(&blocks(3, &pleat, 1)).folded_elements().unwrap(), [thu::ElementId(1)]);
}
