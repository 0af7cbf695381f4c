//! The fitted shape against the true one, on shapes that are known in closed form.

use std::f64::consts::{FRAC_PI_2, TAU};

use fastrand::Rng;
use nalgebra::{Rotation3, Vector3};
use thu::{Mesh, MeshOptions, Space};

use crate::accuracy::{accurate, largest, off_unit_radius, paved};
use crate::meshes::*;
use crate::probe::largest_gap;

type Distance = Box<dyn Fn(&[f64]) -> f64>;

/// A grid of points `at(u, v)`, which may close up along u.
fn grid_on(
    us: &[f64],
    vs: &[f64],
    closes: bool,
    at: impl Fn(f64, f64) -> Point,
) -> (Vec<f64>, Vec<[u32; 4]>) {
    let points =
        vs.iter().flat_map(|&v| us.iter().map(move |&u| (u, v))).flat_map(|(u, v)| at(u, v)).collect();
    let width = us.len() as u32;
    let cells = (0..vs.len() as u32 - 1).flat_map(|j| (0..width - u32::from(!closes)).map(move |i| (i, j)));
    let quad = |(i, j)| [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)].map(|(i, j)| width * j + i % width);
    (points, cells.map(quad).collect())
}

fn mesh_of((points, quads): (Vec<f64>, Vec<[u32; 4]>)) -> Mesh {
    Mesh::new(3, &points, &quads).unwrap()
}

fn evenly(count: usize, end: f64) -> Vec<f64> {
    (0..=count).map(|k| end * k as f64 / count as f64).collect()
}

fn tube(around: usize, heights: &[f64]) -> (Vec<f64>, Vec<[u32; 4]>) {
    grid_on(&evenly(around, TAU)[..around], heights, true, |u, z| [u.cos(), u.sin(), z])
}

fn off_tube(point: &[f64]) -> f64 {
    off_unit_radius(&point[..2])
}

/// Two flat legs and a fillet of a right angle, by the length u along them from the fillet's start.
fn on_section(radius: f64, u: f64, z: f64) -> Point {
    let angle = (u / radius).clamp(0.0, FRAC_PI_2);
    [radius * angle.sin() + u.min(0.0), radius - radius * angle.cos() + (u - radius * FRAC_PI_2).max(0.0), z]
}

fn off_section(radius: f64, p: &[f64]) -> f64 {
    p[0].max(0.0).hypot((radius - p[1]).max(0.0)) - radius
}

fn section_places(radius: f64, legs: [&[f64]; 2], arc: usize) -> Vec<f64> {
    let before = legs[0][1..].iter().rev().map(|u| -u);
    before
        .chain(evenly(arc, radius * FRAC_PI_2))
        .chain(legs[1][1..].iter().map(|u| u + radius * FRAC_PI_2))
        .collect()
}

/// Legs of length 2 and a fillet of radius 0.2.
fn angle_section(flat: usize, arc: usize, rows: usize) -> (Vec<f64>, Vec<[u32; 4]>) {
    let us = section_places(0.2, [&evenly(flat, 2.0); 2], arc);
    grid_on(&us, &evenly(rows, 2.0), false, |u, z| on_section(0.2, u, z))
}

pub fn cubed_sphere(n: usize) -> Mesh {
    let mesh = cube(n);
    let points: Vec<_> =
        mesh.points().chunks(3).flat_map(|p| Vector3::from_row_slice(p).normalize().data.0[0]).collect();
    Mesh::new(3, &points, mesh.quads()).unwrap()
}

fn worst(space: &Space, off: impl Fn(&[f64]) -> f64) -> f64 {
    largest(&space.quadrature_points(7).unwrap().0, space.dim(), off)
}

/// Turns and moves some points, and writes them with so many digits. Returns the way back.
fn displace(points: &mut [f64], shift: f64, digits: usize, rng: &mut Rng) -> impl Fn(&[f64]) -> Point {
    let turn = Rotation3::from_euler_angles(TAU * rng.f64(), TAU * rng.f64(), TAU * rng.f64());
    for point in points.chunks_mut(3) {
        let moved = (turn * Vector3::from_row_slice(point)).add_scalar(shift);
        point
            .iter_mut()
            .zip(&moved)
            .for_each(|(out, x)| *out = format!("{x:.*e}", digits - 1).parse().unwrap());
    }
    move |point| (turn.inverse() * Vector3::from_row_slice(point).add_scalar(-shift)).into()
}

/// From 0 to `end`: even, or with edges that grow or scatter by up to a factor of 8.
fn graded(count: usize, end: f64, rng: &mut Rng) -> Vec<f64> {
    let (ratio, scatters) = ([1.0, 1.0 + rng.f64(), 1.0 + 7.0 * rng.f64()][rng.usize(0..3)], rng.f64() < 0.3);
    let mut places = vec![0.0];
    for k in 0..count {
        places.push(
            places[k] + ratio.powf(if scatters { rng.f64() } else { k as f64 / (count.max(2) - 1) as f64 }),
        );
    }
    places.iter().map(|place| place * end / places[count]).collect()
}

/// As [`graded`], for angles. No step passes the corner angle.
fn angles(count: usize, end: f64, rng: &mut Rng) -> Vec<f64> {
    let is_smooth = |places: &Vec<f64>| places.windows(2).all(|pair| pair[1] - pair[0] < 0.6);
    std::iter::repeat_with(|| graded(count, end, rng)).find(is_smooth).unwrap()
}

fn between(low: f64, high: f64, rng: &mut Rng) -> f64 {
    low + (high - low) * rng.f64()
}

/// A cylinder, cone, torus, filleted section, hyperbolic paraboloid or helicoid, and the distance from it.
fn drawn(kind: u64, rng: &mut Rng) -> ((Vec<f64>, Vec<[u32; 4]>), Distance) {
    let (rows, closes) = ([1, 1, 2, 3, 6][rng.usize(0..5)], rng.bool());
    let count = if closes { rng.usize(12..33) } else { rng.usize(2..12) };
    let mut round = angles(count, if closes { TAU } else { count as f64 * between(0.05, 0.4, rng) }, rng);
    round.truncate(count + usize::from(!closes));
    let revolved = |vs: &[f64], profile: &dyn Fn(f64) -> [f64; 2]| {
        grid_on(&round, vs, closes, |u, v| [profile(v)[0] * u.cos(), profile(v)[0] * u.sin(), profile(v)[1]])
    };
    match kind {
        0 | 1 => {
            let (sin, cos) = (kind as f64 * between(0.1, 1.3, rng)).sin_cos();
            let vs = graded(rows, 10f64.powf(between(-1.3, 0.5, rng)), rng);
            (revolved(&vs, &|v| [1.0 + v * sin, v * cos]), Box::new(move |p| off_tube(p) * cos - p[2] * sin))
        }
        2 => {
            // One row has the points of a cone. On the inner side the default's shrinking happens to move
            // towards the torus, so one row is drawn on the outer side alone.
            let (radius, span) = (between(0.2, 0.6, rng), rows as f64 * between(0.1, 0.45, rng));
            let first = if rows == 1 { between(-1.2, 0.7, rng) } else { TAU * rng.f64() };
            let profile = |v: f64| [1.0 + radius * (first + v).cos(), radius * (first + v).sin()];
            (
                revolved(&angles(rows, span, rng), &profile),
                Box::new(move |p| off_tube(p).hypot(p[2]) - radius),
            )
        }
        3 => {
            let radius = between(0.05, 0.5, rng);
            let legs = [(); 2].map(|()| graded(rng.usize(1..6), between(0.5, 2.0, rng), rng));
            let us = section_places(radius, [&legs[0], &legs[1]], rng.usize(2..7));
            let vs = graded(rows, between(0.3, 3.0, rng), rng);
            (
                grid_on(&us, &vs, false, |u, z| on_section(radius, u, z)),
                Box::new(move |p| off_section(radius, p)),
            )
        }
        _ => {
            let count = rng.usize(1..13);
            let (us, vs) =
                (graded(count, count as f64 * between(0.2, 1.0, rng), rng), graded(rows, 1.0, rng));
            let rate =
                between(0.05, 0.4, rng) / us.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
            // The direction of the ruling at x.
            let ruling =
                move |x: f64| if kind == 4 { [1.0, rate * x] } else { [(rate * x).cos(), (rate * x).sin()] };
            let off = move |p: &[f64]| {
                (p[2] * ruling(p[0])[0] - p[1] * ruling(p[0])[1]) / ruling(p[0])[0].hypot(ruling(p[0])[1])
            };
            (
                grid_on(&us, &vs, false, |x, v| [x, (v - 0.5) * ruling(x)[0], (v - 0.5) * ruling(x)[1]]),
                Box::new(off),
            )
        }
    }
}

#[test]
fn the_fitted_shape_is_never_worse_than_the_default_and_stays() {
    let mut failures = Vec::new();
    for seed in 0..240 {
        let rng = &mut Rng::with_seed(seed);
        let ((mut points, quads), off) = drawn(seed % 6, rng);
        let digits = [6, 6, 17][rng.usize(0..3)];
        let back = displace(&mut points, [0.0, 3.0][rng.usize(0..2)], digits, rng);
        let size = points.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
        let rounding = (3f64.sqrt() * 5.0 * 10f64.powf(size.log10().floor() - digits as f64)).max(1e-9);
        let (mesh, off) = (mesh_of((points, quads)), |point: &[f64]| off(&back(point)));

        let mut space = accurate(&mesh, 0.005);
        let (default, fitted) = (worst(&plain(&mesh), off), worst(&space, off));
        let mut finer = space.clone();
        finer.refine_uniform().unwrap();
        finer.refine_uniform().unwrap();
        space.refit().unwrap();
        let once = space.quadrature_points(3).unwrap().0;
        (1..10).for_each(|_| space.refit().unwrap());
        let drift = largest_gap(&space.quadrature_points(3).unwrap().0, &once);
        // Where nothing bends, both are the same surface, sampled at other points.
        if !(fitted <= (1.001 * default).max(rounding)
            && drift <= 0.1 * fitted.max(rounding)
            && finer.folded_elements().unwrap().is_empty())
        {
            failures
                .push(format!("seed {seed}: default {default:.2e}, fitted {fitted:.2e}, drift {drift:.1e}"));
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

/// Each bound is twice the least distance that edge rules or quadrics alone were measured to give.
#[test]
fn narrow_graded_rounded_and_paved_shapes_are_all_met() {
    let creased = |(points, quads): (Vec<f64>, Vec<[u32; 4]>), creases: &[[u32; 2]]| {
        Mesh::new_with(MeshOptions::default().add_creases(creases).unwrap(), 3, &points, &quads).unwrap()
    };
    let ring: Vec<_> = (0..16).map(|k| [16 + k, 16 + (k + 1) % 16]).collect();
    let (mut points, quads) = angle_section(3, 4, 4);
    let back = displace(&mut points, 5.0, 6, &mut Rng::with_seed(1));
    let warped = grid_on(&[0.0, 3.0], &[0.0, 1.0], false, |x, y| [x, y, x * y / 60.0]);
    let sphere = cubed_sphere(4);
    let lone_crease = [[sphere.quads()[5][0], sphere.quads()[5][1]]];
    let off_angle = |p: &[f64]| off_section(0.2, p);
    let cases: [(&str, Mesh, Distance, f64); 10] = [
        ("one quad long", mesh_of(tube(16, &[0.0, 1.0])), Box::new(off_tube), 1.1e-4),
        ("graded", mesh_of(tube(12, &[0.0, 0.01, 0.04, 0.16, 0.64, 2.56])), Box::new(off_tube), 2.4e-4),
        ("ring crease", creased(tube(16, &evenly(4, 2.0)), &ring), Box::new(off_tube), 1.1e-4),
        ("angle, one row", mesh_of(angle_section(4, 3, 1)), Box::new(off_angle), 9e-3),
        ("angle, two rows", mesh_of(angle_section(4, 3, 2)), Box::new(off_angle), 1.54e-3),
        ("six digits", mesh_of((points, quads)), Box::new(move |p| off_angle(&back(p))), 5.2e-3),
        ("warped quad", mesh_of(warped), Box::new(|p| p[2] - p[0] * p[1] / 60.0), 1e-14),
        ("paved sphere", paved("sphere"), Box::new(off_unit_radius), 3.4e-4),
        ("paved tube", paved("tube"), Box::new(off_tube), 1.14e-4),
        (
            "lone crease",
            creased((sphere.points().into(), sphere.quads().into()), &lone_crease),
            Box::new(off_unit_radius),
            2e-3,
        ),
    ];
    for (name, mesh, off, bound) in cases {
        let found = worst(&accurate(&mesh, 0.005), off);
        assert!(found <= bound, "{name}: {found:.2e}");
    }
}

#[test]
fn single_precision_and_a_far_origin_leave_straight_sides_straight() {
    // A ring on a polygon of twelve sides, with three edges on each.
    let corner = |k: f64| nalgebra::Vector2::new((k * TAU / 12.0).cos(), (k * TAU / 12.0).sin());
    let on = |u: f64, scale: f64| corner(u.floor()).lerp(&corner(u.floor() + 1.0), u.fract()) * scale;
    let (points, quads) =
        grid_on(&evenly(36, 12.0)[..36], &[1.0, 0.8, 0.6], true, |u, s| [on(u, s).x, on(u, s).y, 0.0]);
    type Writing = fn(f64) -> f64;
    let writings: [(Writing, f64); 3] = [(|x| x, 0.0), (|x| f64::from(x as f32), 0.0), (|x| x + 1e7, 1e7)];
    for (write, origin) in writings {
        let planar: Vec<_> = points.chunks(3).flat_map(|p| [write(p[0]), write(p[1])]).collect();
        let mut space = accurate(&Mesh::new(2, &planar, &quads).unwrap(), 0.005);
        for _ in 0..3 {
            space.refine_uniform().unwrap();
            space.refit().unwrap();
        }
        let off = |p: &[f64]| {
            let along =
                |k: u8| corner(f64::from(k) + 0.5).dot(&nalgebra::Vector2::new(p[0] - origin, p[1] - origin));
            let apothem = (0..12).map(along).fold(0.0, f64::max);
            apothem - (TAU / 24.0).cos() * if apothem > 0.8 { 1.0 } else { 0.6 }
        };
        let found = largest(&space.boundary_points(None, 4).unwrap().0, 2, off);
        assert!(found <= 5.5e-4, "{found}");
    }
}

pub fn quarter_plate() -> Mesh {
    Mesh::read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/inputs/quarter_plate.msh")).unwrap()
}

#[test]
fn a_hole_gets_rounder_with_each_refinement_at_it() {
    let mut space = plain(&quarter_plate());
    let hole = space.mesh().find_tag("hole").ok();
    let mut errors = Vec::new();
    for _ in 0..5 {
        let sides = space.boundary_sides(hole).unwrap();
        let on_hole: Vec<_> =
            sides.iter().map(|&(e, side)| (space.element(e).unwrap().address().face, Some(side))).collect();
        space
            .refine_rings(&sides.iter().flat_map(|&(e, _)| (0..4).map(move |c| (e, c))).collect::<Vec<_>>())
            .unwrap();
        let (mut own, mut given) = (space.clone(), space.clone());
        own.refit().unwrap();
        for _ in 0..3 {
            let onto = |point: &thu::ShapePoint| {
                let ([x, y, _], radius) = (point.position, off_unit_radius(&point.position) + 1.0);
                let is_on_hole = on_hole.contains(&(point.face, point.side));
                [x, y].map(|t| if is_on_hole { t / radius } else { t })
            };
            given
                .fit_shape(&given.shape_points().unwrap().iter().flat_map(onto).collect::<Vec<_>>())
                .unwrap();
        }
        errors.push([own, given].map(|fitted| {
            assert!(fitted.fit_report().is_settled && fitted.fit_report().held_back.is_empty());
            largest(&fitted.boundary_points(hole, 5).unwrap().0, 2, off_unit_radius)
        }));
    }
    assert!(errors.windows(2).all(|pair| (0..2).all(|k| pair[1][k] <= pair[0][k] / 3.0)), "{errors:?}");
}

#[test]
fn repeated_fits_settle_on_a_cone_a_tagged_border_and_a_caller_s_sphere() {
    let cone = grid_on(&evenly(12, TAU)[..12], &evenly(2, 0.7), true, |u, v| {
        [(1.0 - v) * u.cos(), (1.0 - v) * u.sin(), v]
    });
    let inclusion =
        Mesh::read(concat!(env!("CARGO_MANIFEST_DIR"), "/examples-c/meshes/inclusion.msh")).unwrap();
    let refit: fn(&mut Space) = |space| space.refit().unwrap();
    let onto_sphere: fn(&mut Space) = |space| {
        let onto = |point: &thu::ShapePoint| Vector3::from(point.position).normalize().data.0[0];
        space.fit_shape(&space.shape_points().unwrap().iter().flat_map(onto).collect::<Vec<_>>()).unwrap();
    };
    for (mesh, fit) in [(mesh_of(cone), refit), (inclusion, refit), (cubed_sphere(2), onto_sphere)] {
        let mut space = accurate(&mesh, 0.02);
        (0..3).for_each(|_| fit(&mut space));
        let (settled, error) = (space.control_points(), space.bending_error().unwrap());
        (0..20).for_each(|_| fit(&mut space));
        let drift = largest_gap(&space.control_points(), &settled);
        assert!(drift <= 1e-5 && (space.bending_error().unwrap() / error - 1.0).abs() <= 0.01, "{drift}");
    }
}

#[test]
fn a_symmetric_mesh_gets_a_symmetric_space() {
    let mirrored = {
        let quarter = paved("square_coarse");
        let images = [[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]];
        let points: Vec<_> = images
            .iter()
            .flat_map(|s| quarter.points().chunks(2).flat_map(|p| [s[0] * p[0], s[1] * p[1]]))
            .collect();
        let count = quarter.point_count() as u32;
        let quads: Vec<_> = (0..4)
            .flat_map(|k| quarter.quads().iter().map(move |quad| quad.map(|p| p + k * count)))
            .collect();
        Mesh::new_with(MeshOptions::default().set_weld(1e-9).unwrap(), 2, &points, &quads).unwrap()
    };
    for (mesh, copies) in [(polygon(5, 3), 5), (cubed_sphere(4), 6), (mirrored, 4)] {
        for tolerance in [0.02, 0.01, 0.005, 0.003, 0.002, 0.001] {
            let mut counts = vec![0; mesh.quad_count()];
            accurate(&mesh, tolerance)
                .elements()
                .for_each(|element| counts[element.address().face.index()] += 1);
            let mut parts: Vec<_> = counts.chunks(counts.len() / copies).map(<[_]>::to_vec).collect();
            parts.iter_mut().for_each(|part| part.sort_unstable());
            assert!(parts.iter().all(|part| *part == parts[0]), "{copies} copies at {tolerance}");
        }
    }
}

#[test]
fn linear_nodal_data_stay_exact_on_assigned_and_coarsened_shapes() {
    let gap = |space: &Space| {
        largest_gap(
            &space.field_from_nodes(3, space.mesh().points(), false).unwrap(),
            &space.control_points(),
        )
    };
    let mut sphere = accurate(&cubed_sphere(3), 0.005);
    sphere.set_control_points(3, &sphere.control_points()).unwrap();
    let mut section = accurate(&mesh_of(angle_section(8, 3, 3)), 0.02);
    section.refine_uniform().unwrap();
    section.refit().unwrap();
    section.coarsen(&section.elements().map(|element| element.id()).collect::<Vec<_>>()).unwrap();
    assert!(gap(&sphere) <= 1e-13 && gap(&section) <= 1e-12, "{} {}", gap(&sphere), gap(&section));

    // A model that is moved away takes its data along.
    let mut moved = plain(&cubed_sphere(3));
    let before = moved.control_points();
    moved.set_control_points(3, &before.iter().map(|x| x + 100.0).collect::<Vec<_>>()).unwrap();
    assert!(largest_gap(&moved.field_from_nodes(3, moved.mesh().points(), false).unwrap(), &before) <= 1e-14);
}
