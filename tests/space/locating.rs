//! Locating points where the map is singular, and against dense sampling.

use fastrand::Rng;
use nalgebra::Vector3;
use thu::{Mesh, MeshOptions, Rule, Space};

use crate::accuracy::{accurate, paved};
use crate::fitted_shapes::cubed_sphere;
use crate::meshes::plain;
use crate::sample_folder::samples;

/// Seeded points on the domain, and from 1e-7 to half its size off it, a third of them above the mesh's points.
/// Each must be found, and no farther than any of 13 × 13 samples of any element.
fn locate_at_random(space: &Space, count: usize, name: &str) {
    let places: Vec<_> = (0..169).map(|k| [k % 13, k / 13].map(|k| f64::from(k) / 12.0)).collect();
    let rule = Rule::new(&places, &[1.0; 169]).unwrap();
    let sampled =
        |element: thu::Element| element.charts(&rule).iter().map(|chart| chart.position().into()).collect();
    let pieces: Vec<Vec<Vector3<f64>>> = space.elements().map(sampled).collect();
    let radii: Vec<f64> =
        pieces.iter().map(|piece| piece.iter().map(|x| (x - piece[84]).norm()).fold(0.0, f64::max)).collect();
    let centres: Vec<_> = pieces.iter().map(|piece| piece[84]).collect();
    let size = centres
        .iter()
        .zip(&radii)
        .map(|(centre, radius)| (centre - centres[0]).norm() + radius)
        .fold(0.0, f64::max);
    let (dim, rng) = (space.dim(), &mut Rng::with_seed(5));
    for k in 0..count {
        let mut target = pieces[rng.usize(..pieces.len())][rng.usize(..169)];
        if k % 3 == 0 {
            target.as_mut_slice()[..dim].copy_from_slice(
                &space.mesh().points()[dim * rng.usize(..space.mesh().point_count())..][..dim],
            );
        }
        let reach = if k % 10 == 1 { 0.0 } else { size * 10f64.powf(-7.0 + 6.7 * rng.f64()) };
        (0..dim).for_each(|d| target[d] += reach * (2.0 * rng.f64() - 1.0));
        let found = space
            .locate(&target.as_slice()[..dim])
            .unwrap_or_else(|error| panic!("{name}, {target}: {error}"));
        let position = Vector3::from(space.element(found.element).unwrap().position(found.point).unwrap());
        assert!(((position - target).norm() - found.distance).abs() <= 1e-12 * size, "{name}");
        let near = (0..pieces.len())
            .filter(|&e| (centres[e] - target).norm_squared() < (found.distance + radii[e]).powi(2));
        let least = near
            .flat_map(|e| &pieces[e])
            .map(|x| (x - target).norm_squared())
            .fold(f64::INFINITY, f64::min)
            .sqrt();
        assert!(
            found.distance <= least + 1e-12 * size,
            "{name}, {target}: {} and not {least}",
            found.distance
        );
    }
}

#[test]
fn points_above_extraordinary_vertices_and_in_a_hole_are_found() {
    let space = accurate(&cubed_sphere(8), 0.005);
    for point in space.mesh().points().chunks(3) {
        let distance = space.locate(&point.iter().map(|x| 1.01 * x).collect::<Vec<_>>()).unwrap().distance;
        assert!((distance - 0.01).abs() <= 3e-4, "{distance}");
    }
    let holed =
        Space::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/inputs/locate_fails.thu")).unwrap();
    let point = [0.6389028201521996, 0.633879473087405];
    let edge = holed.boundary_points(None, 32).unwrap().0;
    let least =
        edge.chunks(2).map(|p| (p[0] - point[0]).hypot(p[1] - point[1])).fold(f64::INFINITY, f64::min);
    assert!((0.0..1e-4).contains(&(least - holed.locate(&point).unwrap().distance)));
    locate_at_random(&holed, 5000, "the holed plate");
    locate_at_random(&accurate(&paved("sphere"), 0.02), 5000, "the sphere");
}

/// THU_MORE_POINTS sets how many.
#[test]
fn no_point_near_a_public_mesh_is_lost_or_misplaced() {
    let Some(folder) = samples("THU_SAMPLE_MESHES") else { return };
    let count = std::env::var("THU_MORE_POINTS").map_or(1000, |text| text.parse().unwrap());
    for row in std::fs::read_to_string(folder.join("MANIFEST.tsv")).unwrap().lines().skip(1) {
        let name = row.split('\t').next().unwrap();
        let creased =
            || Mesh::read_with(MeshOptions::default().set_crease_angle(30.0).unwrap(), folder.join(name));
        let mesh = Mesh::read(folder.join(name)).or_else(|_| creased()).unwrap();
        locate_at_random(
            &if mesh.quad_count() < 300 { accurate(&mesh, 0.02) } else { plain(&mesh) },
            count,
            name,
        );
    }
}
