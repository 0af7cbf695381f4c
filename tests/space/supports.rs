//! Supports on creases, joints and corner points.

use fastrand::Rng;
use thu::{ErrorKind, Mesh, Order, Space, TagId, Trace, VertexId};

use crate::meshes::*;
use crate::probe::*;

/// Two squares and a rib on the line x = 1 between them, of 4 × 4 quads each. The tag has the edges and the
/// points that pass the tests.
fn tagged(on_line: impl Fn(&[f64]) -> bool, is_lone: impl Fn(&[f64]) -> bool) -> (Mesh, TagId) {
    let mut mesh = structure(&[unit_box(0.0, 0.0), unit_box(1.0, 0.0), wall([1.0, 0.0], [1.0, 1.0])], 4);
    let at = |point: VertexId| mesh.points()[3 * point.index()..][..3].to_vec();
    let sides =
        mesh.quads().iter().flat_map(|quad| (0..4).map(|k| [quad[k], quad[(k + 1) % 4]].map(VertexId)));
    let edges: Vec<_> = sides.filter(|ends| ends.iter().all(|&end| on_line(&at(end)))).collect();
    let points: Vec<_> =
        (0..mesh.point_count() as u32).map(VertexId).filter(|&point| is_lone(&at(point))).collect();
    let tag = mesh.add_tag("support", &[], &[]).unwrap();
    mesh.extend_tag(tag, &points, &edges).unwrap();
    (mesh, tag)
}

fn on_joint(p: &[f64]) -> bool {
    p[0] == 1.0 && p[2] == 0.0
}

/// A field and its gradient at points of the joint, from each of its three sheets.
fn along_joint(space: &Space, field: &[f64]) -> Vec<([f64; 3], Vec<f64>)> {
    let sample = |side: thu::CreaseSide| {
        let (element, at) = (space.element(side.element).unwrap(), on_side(side.side.into(), 0.3));
        (element.position(at).unwrap(), element.evaluate(at, Order::Gradient, 1, field).unwrap())
    };
    space.crease_sides().unwrap().into_iter().map(sample).collect()
}

#[test]
fn a_joint_and_a_corner_are_held_clamped_and_fitted() {
    let (mesh, tag) = tagged(on_joint, |p| p == [2.0, 1.0, 0.0]);
    for seed in 0..8 {
        let (mut space, rng) = (plain(&mesh), &mut Rng::with_seed(seed));
        refine_randomly(&mut space, seed as usize % 4, rng);
        assert_eq!(space.boundary_functions(Some(tag), Trace::Value).unwrap(), []);
        let corner = space.locate(&[2.0, 1.0, 0.0]).unwrap();
        let at_corner = |field: &[f64]| {
            space.element(corner.element).unwrap().evaluate(corner.point, Order::Value, 1, field).unwrap()[0]
        };

        for (trace, zeros) in [(Trace::Value, 1), (Trace::ValueOrSlope, 4)] {
            let mut field = random_field(&space, 1, rng);
            space.support_functions(tag, trace).unwrap().iter().for_each(|f| field[f.index()] = 0.0);
            let found = along_joint(&space, &field);
            assert!(found.len() >= 12 && at_corner(&field).abs() <= 1e-14);
            assert!(found.iter().all(|(_, values)| values[..zeros].iter().all(|value| value.abs() <= 1e-13)));
            assert_eq!(found.iter().any(|(_, values)| values[1].abs() > 1e-3), trace == Trace::Value);
        }

        let data = |p: &[f64]| 1.0 + p[0] + p[1].powi(3);
        let (points, weights) = space.support_points(tag, 4).unwrap();
        assert!((weights.iter().sum::<f64>() - 1.0).abs() <= 1e-14);
        let (functions, values) =
            space.fit_support(tag, 4, 1, &points.chunks(3).map(data).collect::<Vec<_>>()).unwrap();
        assert_eq!(functions, space.support_functions(tag, Trace::Value).unwrap());
        let mut field = random_field(&space, 1, rng);
        functions.iter().zip(values).for_each(|(f, value)| field[f.index()] = value);
        assert!((at_corner(&field) - 4.0).abs() <= 1e-13);
        assert!(along_joint(&space, &field).iter().all(|(p, values)| (values[0] - data(p)).abs() <= 1e-11));
    }
}

#[test]
fn what_no_coefficients_hold_is_refused_by_name() {
    for ((mesh, tag), kind, advice) in [
        (tagged(|p| p[0] == 0.5, |_| false), ErrorKind::Unsupported, "thu_line_sides"),
        (tagged(|_| false, |p| p == [0.5, 0.0, 0.0]), ErrorKind::Unsupported, "thu_node_rows"),
        (tagged(|_| false, |_| false), ErrorKind::NotFound, "no edges and no points"),
    ] {
        let space = plain(&mesh);
        for error in [
            space.support_functions(tag, Trace::Value).unwrap_err(),
            space.support_points(tag, 4).unwrap_err(),
            space.fit_support(tag, 4, 1, &[]).unwrap_err(),
        ] {
            assert!(error.kind() == kind && error.to_string().contains(advice), "{error}");
        }
    }
    // A node set brings the points of its own edges.
    let (mesh, tag) = tagged(on_joint, on_joint);
    assert_eq!(plain(&mesh).support_functions(tag, Trace::Value).unwrap().len(), 7);
    let (mesh, tag) = tagged(|_| false, |p| p == [0.0; 3]);
    assert_eq!(plain(&mesh).fit_support(tag, 4, 2, &[3.0, 4.0]).unwrap().1, [3.0, 4.0]);
}
