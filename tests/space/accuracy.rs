//! The accuracy option and fitting to a shape. scripts/stages/accuracy solves plates with it.

use std::collections::BTreeSet;
use std::f64::consts::{PI, TAU};

use thu::{ElementId, ErrorKind, FaceId, Geometry, Mesh, MeshOptions, Options, Space, VertexId};

use crate::meshes::*;
use crate::probe::*;

pub fn accurate(mesh: &Mesh, tolerance: f64) -> Space {
    Space::new(mesh, Options::default().set_accuracy(tolerance).unwrap()).unwrap()
}

pub fn paved(name: &str) -> Mesh {
    Mesh::read(format!("{}/tests/data/paved/{name}.obj", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn area(space: &Space) -> f64 {
    space.quadrature_points(5).unwrap().1.iter().sum()
}

/// The largest of a measure over the Gauss points, which NaN makes infinite.
pub fn largest(points: &[f64], dim: usize, measure: impl Fn(&[f64]) -> f64) -> f64 {
    let values: Vec<_> = points.chunks(dim).map(measure).collect();
    largest_gap(&values, &vec![0.0; values.len()])
}

pub fn off_unit_radius(point: &[f64]) -> f64 {
    point.iter().map(|x| x * x).sum::<f64>().sqrt() - 1.0
}

/// The unit disc, with 16 edges on its boundary.
pub fn disc() -> Mesh {
    let on = |k: usize, radius: f64| {
        [radius * (TAU * k as f64 / 16.0).cos(), radius * (TAU * k as f64 / 16.0).sin(), 0.0]
    };
    let ring = (0..16).map(|k| [on(k, 0.55), on(k, 1.0), on(k + 1, 1.0), on(k + 1, 0.55)]);
    let core = (0..16).step_by(2).map(|k| [[0.0; 3], on(k, 0.55), on(k + 1, 0.55), on(k + 2, 0.55)]);
    blocks(2, &ring.chain(core).collect::<Vec<_>>(), 1)
}

/// A strip of three rows of faces on a polygon in the plane y = 0.
fn extruded(profile: &[[f64; 2]]) -> Mesh {
    let face = |(pair, y): (&[[f64; 2]], f64)| {
        [(0, y), (1, y), (1, y + 1.0), (0, y + 1.0)].map(|(k, y)| [pair[k][0], y, pair[k][1]])
    };
    blocks(
        3,
        &profile.windows(2).flat_map(|pair| [0.0, 1.0, 2.0].map(|y| (pair, y))).map(face).collect::<Vec<_>>(),
        1,
    )
}

#[test]
fn the_bending_error_is_zero_on_an_affine_grid_and_the_same_in_any_plane_and_size() {
    let mapped = |mesh: &Mesh, dim: usize, map: &dyn Fn(f64, f64) -> Point| {
        let points: Vec<_> = mesh.points().chunks(2).flat_map(|p| map(p[0], p[1])[..dim].to_vec()).collect();
        plain(&Mesh::new(dim, &points, mesh.quads()).unwrap()).bending_error().unwrap()
    };
    assert!(mapped(&grid(5), 2, &|x, y| [3.0 * x + y, y, 0.0]) <= 1e-5);
    let flat = mapped(&square35(4), 2, &|x, y| [x, y, 0.0]);
    let others = [
        mapped(&square35(4), 2, &|x, y| [1e-30 * x, 1e-30 * y, 0.0]),
        mapped(&square35(4), 3, &|x, y| [1e3 + 0.6 * x, y, 0.8 * x]),
    ];
    assert!(flat > 1e-3 && largest_gap(&others, &[flat; 2]) <= 1e-2 * flat, "{flat} {others:?}");
}

#[test]
fn a_disc_keeps_its_area() {
    assert!(area(&plain(&disc())) < 0.96 * PI);
    assert!((area(&accurate(&disc(), 0.005)) / PI - 1.0).abs() <= 2e-4);
}

#[test]
fn second_order_elements_give_their_own_shape_from_arrays_too() {
    // Two elements on a quarter ring. Each parabola adds 2/3 of its chord times its height to the polygon.
    let on = |k: u32, radius: f64| {
        [radius * (f64::from(k) * PI / 8.0).cos(), radius * (f64::from(k) * PI / 8.0).sin()]
    };
    let points: Vec<_> =
        [1.0, 2.0].into_iter().flat_map(|radius| (0..5).flat_map(move |k| on(k, radius))).collect();
    let wanted = 3.0 * ((PI / 4.0).sin() + 8.0 / 3.0 * (PI / 8.0).sin() * (1.0 - (PI / 8.0).cos()));
    let mut options = MeshOptions::default();
    options.add_midsides(&[[0, 2, 1], [2, 4, 3], [5, 7, 6], [9, 7, 8]]).unwrap();
    let quads = Mesh::new_with(&options, 2, &points, &[[0, 5, 7, 2], [2, 7, 9, 4]]).unwrap();
    let mixed =
        Mesh::from_polygons_with(&options, 2, &points, &[0, 4, 7, 10], &[0, 5, 7, 2, 2, 7, 9, 2, 9, 4])
            .unwrap();
    for mesh in [quads, mixed] {
        let space = accurate(&mesh, 0.005);
        assert!((area(&space) / wanted - 1.0).abs() <= 1e-4, "{} against {wanted}", area(&space));
        space.check().unwrap();
    }
    let refusal = Mesh::new_with(
        options.add_midsides(&[[0, 9, 1]]).unwrap(),
        2,
        &points,
        &[[0, 5, 7, 2], [2, 7, 9, 4]],
    );
    assert!(refusal.unwrap_err().to_string().contains("from point 0 to point 9, which is no edge"));
}

#[test]
fn second_order_faces_give_a_surface_their_shape() {
    // The paraboloid z = x² + y² / 2 is biquadratic on each face, and so is the spline.
    let node = |k: u32| [f64::from(k % 5) / 4.0, f64::from(k / 5) / 4.0];
    let height = |[x, y]: [f64; 2]| x * x + y * y / 2.0;
    let points: Vec<_> = (0..25).flat_map(|k| [node(k)[0], node(k)[1], height(node(k))]).collect();
    let quads = [0, 2, 10, 12].map(|k| [k, k + 2, k + 12, k + 10]);
    let middles = quads
        .iter()
        .flat_map(|q| [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)].map(|(a, b)| [q[a], q[b], (q[a] + q[b]) / 2]));
    let mesh = Mesh::new_with(
        MeshOptions::default().add_midsides(&middles.collect::<Vec<_>>()).unwrap(),
        3,
        &points,
        &quads,
    )
    .unwrap();
    let off =
        |space: &Space| largest(&space.quadrature_points(5).unwrap().0, 3, |p| p[2] - height([p[0], p[1]]));
    assert!(
        off(&plain(&mesh)) > 0.05 && off(&accurate(&mesh, 0.005)) <= 1e-3,
        "{}",
        off(&accurate(&mesh, 0.005))
    );
}

#[test]
fn straight_edges_flat_panels_and_corners_stay_exact() {
    let square = accurate(&paved("square_coarse"), 0.002);
    assert!(square.bending_error().unwrap() <= 0.002 && (area(&square) - 1.0).abs() <= 1e-13);
    assert!(
        largest(&square.boundary_points(None, 4).unwrap().0, 2, |p| p
            .iter()
            .map(|x| x.min(1.0 - x))
            .fold(1.0, f64::min))
            <= 1e-14
    );
    assert!((area(&accurate(&structure(&cube_sides(), 3), 1e-4)) - 24.0).abs() <= 1e-12);

    // Two panels and a fillet of radius 1 between them, with no crease.
    let fillet = (0..=6).map(|k| f64::from(k) * PI / 12.0).map(|angle| [angle.sin(), 1.0 - angle.cos()]);
    let before = (1..=8).rev().map(|k| [-0.3 * f64::from(k), 0.0]);
    let after = (1..=8).map(|k| [1.0, 1.0 + 0.3 * f64::from(k)]);
    let points = accurate(&extruded(&before.chain(fillet).chain(after).collect::<Vec<_>>()), 0.005)
        .quadrature_points(4)
        .unwrap()
        .0;
    assert!(largest(&points, 3, |p| if p[0] < -1.25 { p[2] } else { 0.0 }) <= 1e-14);
    let off = largest(&points, 3, |p| {
        if p[0] > 0.0 && p[2] < 1.0 {
            off_unit_radius(&[p[0], p[2] - 1.0])
        } else {
            0.0
        }
    });
    // A quarter of how far the mesh's own edges lie from the fillet.
    assert!(off <= (1.0 - (PI / 24.0).cos()) / 4.0, "{off}");
}

#[test]
fn a_long_face_beside_a_small_fillet_does_not_bulge() {
    // A channel whose web is one face, of twenty times the fillets' radius.
    let fillet = |k: i32| (f64::from(k) * PI / 8.0).sin_cos();
    let right = (0..=4).map(fillet).map(|(sin, cos)| [1.0 + 0.1 * sin, 0.1 - 0.1 * cos]);
    let left = (0..=4).rev().map(fillet).map(|(sin, cos)| [-1.0 - 0.1 * sin, 0.1 - 0.1 * cos]);
    let points =
        accurate(&extruded(&left.chain(right).collect::<Vec<_>>()), 0.005).quadrature_points(6).unwrap().0;
    let bulge = largest(&points, 3, |p| if p[0].abs() < 1.0 { p[2].min(0.0) } else { 0.0 });
    assert!(bulge <= 0.01, "{bulge}");
}

#[test]
fn a_can_gets_its_round_wall_and_keeps_its_flat_lid() {
    let lid = disc();
    let corners =
        |quad: &[u32; 4]| quad.map(|v| [lid.points()[2 * v as usize], lid.points()[2 * v as usize + 1], 0.0]);
    let round = |k: usize| [(TAU * k as f64 / 16.0).cos(), (TAU * k as f64 / 16.0).sin()];
    let walls = (0..32)
        .map(|k| wall(round(k / 2), round(k / 2 + 1)).map(|[x, y, z]| [x, y, 0.4 * (z + (k % 2) as f64)]));
    let space =
        accurate(&structure(&lid.quads().iter().map(corners).chain(walls).collect::<Vec<_>>(), 1), 0.005);
    space.check().unwrap();
    let off = |p: &[f64]| if p[2].abs() <= 1e-15 { 0.0 } else { off_unit_radius(&p[..2]) };
    let found = largest(&space.quadrature_points(4).unwrap().0, 3, off);
    assert!(found <= 1e-4, "{found}");
    assert!((area(&space) / (PI + 0.8 * TAU) - 1.0).abs() <= 2e-5);
}

#[test]
fn what_is_tagged_stays_put() {
    // Columns of 0.25 meet columns of 0.0625 at x = 0.5, and rows grow.
    let xs: Vec<_> = [0.0, 0.25].into_iter().chain((8..=16).map(|k| f64::from(k) / 16.0)).collect();
    let ys = [0.0, 0.1, 0.25, 0.5, 1.0];
    let cell = |(i, j): (usize, usize)| {
        [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)].map(|(i, j)| [xs[i], ys[j], 0.0])
    };
    let mut mesh = blocks(2, &(0..40).map(|k| cell((k / 4, k % 4))).collect::<Vec<_>>(), 1);
    let region = mesh.add_tag("left", &(0..8).map(FaceId).collect::<Vec<_>>(), &[]).unwrap();
    let point = VertexId(mesh.points().chunks(2).position(|p| p == [0.75, 0.5]).unwrap() as u32);
    let tag = mesh.add_tag("load", &[], &[]).unwrap();
    mesh.extend_tag(tag, &[point], &[]).unwrap();
    let border_drift = |space: &Space| {
        let ends = space.tag_elements(region).unwrap().into_iter().map(|e| space.element(e).unwrap());
        let on_border = ends.filter(|e| e.address().face.0 >= 4 && touches(e.address(), 1));
        largest(
            &on_border
                .flat_map(|e| [0.0, 0.4, 1.0].map(|v| e.position([1.0, v]).unwrap()[0]))
                .collect::<Vec<_>>(),
            1,
            |x| x[0] - 0.5,
        )
    };
    assert!(border_drift(&plain(&mesh)) > 0.03);
    let space = accurate(&mesh, 0.005);
    assert!(border_drift(&space) <= 1e-5, "{}", border_drift(&space));
    // The point lies at a corner of its element, and not just somewhere near.
    let at = space.locate_nodes(&[point]).unwrap()[0].point;
    assert!(at.iter().all(|t| t.min(1.0 - t) <= 1e-5), "{at:?}");
    space.check().unwrap();
}

#[test]
fn a_set_of_all_nodes_holds_nothing() {
    let mut mesh = paved("square_coarse");
    let free = accurate(&mesh, 0.005).control_points();
    let tag = mesh.add_tag("all", &[], &[]).unwrap();
    mesh.extend_tag(tag, &(0..mesh.point_count() as u32).map(VertexId).collect::<Vec<_>>(), &[]).unwrap();
    assert_eq!(accurate(&mesh, 0.005).control_points(), free);
}

#[test]
fn thin_layers_follow_a_curved_wall() {
    // Around a hole of 16 edges, which the plain geometry shrinks by five times the first layer's thickness.
    let radius = |layer: usize| 1.0 + 0.005 * (2f64.powi(layer as i32) - 1.0);
    let on = |k: usize, layer: usize| {
        [(TAU * k as f64 / 16.0).cos(), (TAU * k as f64 / 16.0).sin(), 0.0].map(|x| x * radius(layer))
    };
    let faces: Vec<_> = (0..16 * 8)
        .map(|n| (n / 8, n % 8))
        .map(|(k, l)| [on(k, l), on(k, l + 1), on(k + 1, l + 1), on(k + 1, l)])
        .collect();
    let space = accurate(&blocks(2, &faces, 1), 0.005);
    space.check().unwrap();
    assert!((area(&space) / (PI * (radius(8).powi(2) - 1.0)) - 1.0).abs() <= 2e-4);
}

#[test]
fn the_option_makes_no_folds_and_keeps_the_promises_of_the_basis() {
    for_random_spaces(16, 0, |plain, _| {
        let mut options = Options::default();
        options.set_accuracy(0.02).unwrap().set_max_elements(3 * plain.element_count()).unwrap();
        let space = Space::new(plain.mesh(), &options).unwrap();
        let folded_quads = |space: &Space| -> BTreeSet<FaceId> {
            space
                .folded_elements()
                .unwrap()
                .iter()
                .map(|&e| space.element(e).unwrap().address().face)
                .collect()
        };
        assert!(folded_quads(&space).is_subset(&folded_quads(&crate::meshes::plain(plain.mesh()))));
        assert!(space.check().err().is_none_or(|error| error.kind() == ErrorKind::Folded));
    });
}

/// A flange ends at a reflex corner of its sheet, so the corner's two edges span a plane that is square to the sheet.
#[test]
fn a_fold_at_the_end_of_a_flange_is_opened() {
    let mesh = blocks(3, &[unit_box(0.0, 0.0), unit_box(1.0, 0.0), wall([0.0, 0.0], [1.0, 0.0])], 6);
    let sheared: Vec<_> = mesh.points().chunks(3).flat_map(|p| [p[0] - 0.5 * p[1], p[1], p[2]]).collect();
    let mesh = Mesh::new(3, &sheared, mesh.quads()).unwrap();
    assert!(!plain(&mesh).folded_elements().unwrap().is_empty());
    let space = accurate(&mesh, 0.005);
    assert_eq!(space.folded_elements().unwrap(), []);
    assert!((area(&space) - 3.0).abs() <= 0.06, "{}", area(&space));
}

#[test]
fn such_a_space_lasts() {
    let (mesh, rng) = (paved("square_coarse"), &mut fastrand::Rng::with_seed(4));
    let built = accurate(&mesh, 0.005);
    let threaded =
        Space::new(&mesh, Options::default().set_accuracy(0.005).unwrap().set_threads(3).unwrap()).unwrap();
    assert_eq!((threaded.control_points(), built.revision()), (built.control_points(), 0));
    let mut space = built.clone();
    refine_randomly(&mut space, 2, rng);
    assert!(
        largest_gap(&built.transfer(&space, 2, &built.control_points()).unwrap(), &space.control_points())
            <= 1e-14
    );
    let mut loaded = Space::from_bytes(&space.to_bytes().unwrap()).unwrap();
    assert_eq!(loaded.control_points(), space.control_points());
    while loaded
        .coarsen(&(0..loaded.element_count() as u32).map(ElementId).collect::<Vec<_>>())
        .unwrap()
        .elements_gained
        < 0
    {}
    assert_same_basis(&loaded, &built);
    assert!(largest_gap(&loaded.control_points(), &built.control_points()) <= 1e-12);
}

#[test]
fn a_tolerance_beyond_reach_stops_at_a_depth_that_doubles_bear() {
    let space = accurate(&polygon(5, 2), 1e-30);
    let error = space.bending_error().unwrap();
    assert!(
        space.elements().all(|element| element.address().level <= 6) && error > 0.0 && error < 1e-3,
        "{error}"
    );
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(Options::default().set_accuracy(bad).unwrap_err().kind(), ErrorKind::InvalidArgument);
    }
    let net = Space::new(
        &grid(5),
        Options::default().set_accuracy(0.1).unwrap().set_geometry(Geometry::ControlNet),
    );
    assert_eq!(net.unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn the_error_of_a_refitted_shape_falls_with_the_fourth_power() {
    let mut space = accurate(&disc(), 1.0);
    let errors = [(); 3].map(|()| {
        let error = largest(&space.boundary_points(None, 5).unwrap().0, 2, off_unit_radius);
        space.refine_uniform().unwrap();
        space.refit().unwrap();
        error
    });
    assert!(errors.windows(2).all(|pair| pair[1] < pair[0] / 12.0), "{errors:?}");
    space.set_control_points(2, &space.control_points()).unwrap();
    assert_eq!(space.refit().unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn the_caller_s_closest_points_give_its_shape() {
    let fit = |space: &mut Space| {
        let onto = |point: &thu::ShapePoint| {
            point.position.map(|x| x / (off_unit_radius(&point.position) + 1.0))[..space.dim()].to_vec()
        };
        let closest: Vec<_> = space.shape_points().unwrap().iter().flat_map(onto).collect();
        space.fit_shape(&closest).unwrap()
    };
    for mut space in [plain(&disc()), plain(&cube(6))] {
        let distances = [(); 4].map(|()| fit(&mut space));
        space.refine_uniform().unwrap();
        let finer = [(); 3].map(|()| fit(&mut space));
        assert!(
            distances[0] > 0.02 && distances[3] < 3e-3 && finer[2] < distances[3] / 3.0,
            "{distances:?} {finer:?}"
        );
        space.check().unwrap();

        let before = space.control_points();
        let count = space.dim() * space.shape_points().unwrap().len();
        assert_eq!(space.fit_shape(&vec![f64::NAN; count]).unwrap_err().kind(), ErrorKind::NotFinite);
        assert_eq!(
            (space.fit_shape(&[0.0]).unwrap_err().kind(), space.control_points()),
            (ErrorKind::InvalidCount, before)
        );
        // Points at random would fold everything.
        let rng = &mut fastrand::Rng::with_seed(1);
        space.fit_shape(&(0..count).map(|_| rng.f64()).collect::<Vec<_>>()).unwrap();
        assert_eq!(space.folded_elements().unwrap(), []);
    }
    let side = plain(&disc()).shape_points().unwrap()[0];
    assert_eq!((side.face, side.side), (FaceId(0), Some(1)));
}
