//! The option that joins triangles into quads.

mod mesh_support;

use fastrand::Rng;
use mesh_support::*;
use thu::{FaceId, Mesh, MeshOptions, Options, Repair, Space};

fn pairing() -> MeshOptions {
    MeshOptions::default().set_pair_triangles(true).clone()
}

/// Each quad as two triangles, cut from its corner 0 or 1.
fn cut(quads: &[[u32; 4]], mut corner: impl FnMut() -> usize) -> Vec<[u32; 3]> {
    let halves = |quad: &[u32; 4]| {
        let first = corner();
        [[0, 1, 2], [0, 2, 3]].map(|triangle| triangle.map(|k| quad[(first + k) % 4]))
    };
    quads.iter().flat_map(halves).collect()
}

fn mesh_of(options: &MeshOptions, dim: usize, points: &[f64], triangles: &[[u32; 3]]) -> Mesh {
    let offsets: Vec<_> = (0..=triangles.len() as i64).map(|face| 3 * face).collect();
    Mesh::from_polygons_with(options, dim, points, &offsets, triangles.as_flattened()).unwrap()
}

fn corner_sets(quads: &[[u32; 4]]) -> Vec<[u32; 4]> {
    let mut sets = quads.to_vec();
    sets.iter_mut().for_each(|quad| quad.sort_unstable());
    sets.sort_unstable();
    sets
}

#[test]
fn a_grid_cut_along_any_diagonals_comes_back() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (m, n) = (rng.u32(1..12), rng.u32(1..12));
        let (mut points, quads) = grid(m, n);
        // Stretched, graded and sheared.
        let (width, power, shear) = (0.1 + 9.0 * rng.f64(), 1.0 + rng.f64(), 0.05 * f64::from(rng.bool()));
        points.chunks_mut(2).for_each(|p| p[0] = width * (p[0].powf(power) + shear * p[1]));
        let mut triangles = cut(&quads, || if seed % 4 == 0 { 0 } else { rng.usize(0..2) });
        rng.shuffle(&mut triangles);
        let mesh = mesh_of(&pairing(), 2, &points, &triangles);
        assert_eq!(
            (mesh.points(), corner_sets(mesh.quads())),
            (&points[..], corner_sets(&quads)),
            "seed {seed}"
        );
        let space = Space::new(&mesh, &Options::default()).unwrap();
        assert_eq!(space.function_count() as u32, (m + 3) * (n + 3));
        assert_eq!(Space::from_bytes(&space.to_bytes().unwrap()).unwrap().mesh(), &mesh);
    }
}

#[test]
fn no_pair_lies_across_a_crease_a_joint_or_a_tag() {
    let square = [0., 0., 0., 1., 0., 0., 1., 1., 0., 0., 1., 0., 0.5, 0.5, 1.];
    let halves = [[0, 1, 2], [0, 2, 3], [0, 2, 4]];
    let triangles = |options: &MeshOptions, count: usize| {
        mesh_of(options, 3, &square, &halves[..count]).repair_count(Repair::NonQuadFaces).unwrap()
    };
    assert_eq!(triangles(pairing().add_tag("all", &[0, 1], &[[0, 1]], &[0, 1, 2, 3]).unwrap(), 2), 0);
    assert_eq!(triangles(pairing().add_creases(&[[0, 2]]).unwrap(), 2), 2);
    assert_eq!(triangles(pairing().set_crease_angle(180.0).unwrap(), 3), 3);
    assert_eq!(triangles(pairing().add_tag("half", &[1], &[], &[]).unwrap(), 2), 2);
    assert_eq!(triangles(pairing().add_tag("line", &[], &[[2, 0]], &[]).unwrap(), 2), 2);
    assert_eq!(triangles(pairing().add_tag("nodes", &[], &[], &[0, 2]).unwrap(), 2), 2);
}

#[test]
fn ids_tags_and_midside_nodes_stay_usable() {
    // The bottom side bulges by 0.09, which adds 4/3 of that to the area.
    let deck = "*NODE\n1,0,0\n2,2,0\n3,2,2\n4,0,2\n5,1,-0.09\n6,2,1\n7,1,1\n8,1,2\n9,0,1\n\
        *ELEMENT,TYPE=CPS6,ELSET=ALL\n11,1,2,3,5,6,7\n12,1,3,4,7,8,9\n*NSET,NSET=TOP\n3,8,4\n";
    let mesh = Mesh::read_with(&pairing(), Folder::new().write("a.inp", deck)).unwrap();
    assert_eq!([11, 12].map(|id| mesh.find_element(id).unwrap()), [[FaceId(0)], [FaceId(0)]]);
    assert_eq!((measure(&mesh, "ALL").0, measure(&mesh, "TOP").1), (4.0, 2.0));
    assert_reported(&mesh, &["paired 2 of 2 triangles"]);
    let space = Space::new(&mesh, Options::default().set_accuracy(0.005).unwrap()).unwrap();
    let area: f64 = space.quadrature_points(4).unwrap().1.iter().sum();
    assert!((area - 4.12).abs() < 1e-3, "{area}");
}
