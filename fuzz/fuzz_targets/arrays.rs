#![no_main]
//! `Mesh::new` and `Mesh::from_polygons`, on so few points that faces often meet.

use thu::{Mesh, MeshOptions};

const COORDINATES: [f64; 16] =
    [0., -0., 1., 2., 3., 4., 5., -1., 0.5, 1.001, 1e-300, 5e-324, 1e17, 1e300, f64::MAX, f64::MIN];
const TOLERANCES: [Option<f64>; 8] =
    [None, None, None, Some(0.), Some(5e-324), Some(0.01), Some(1.), Some(f64::MAX)];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [mode, count, rest @ ..] = bytes else { return };
    let (dim, count) = (2 + usize::from(mode & 1), usize::from(count % 32));
    let Some((points, faces)) = rest.split_at_checked(dim * count) else { return };
    let points: Vec<f64> = points.iter().map(|&byte| COORDINATES[usize::from(byte % 16)]).collect();
    let vertices: Vec<u32> = faces.iter().map(|&byte| u32::from(byte % 32)).collect();
    let mut options = MeshOptions::default();
    if mode & 4 != 0 {
        options.set_crease_angle(if mode & 8 == 0 { 30.0 } else { 180.0 }).unwrap();
    }
    if let Some(tolerance) = TOLERANCES[usize::from(mode >> 5)] {
        options.set_weld(tolerance).unwrap();
    }
    let result = if mode & 2 == 0 {
        let quads: Vec<_> =
            vertices.chunks_exact(4).map(|quad| [quad[0], quad[1], quad[2], quad[3]]).collect();
        Mesh::new_with(&options, dim, &points, &quads)
    } else {
        // A byte's top bit ends its face.
        let ends = (1..).zip(faces).filter(|(_, &byte)| byte >= 128).map(|(end, _)| end);
        let offsets: Vec<i64> = std::iter::once(0).chain(ends).collect();
        Mesh::from_polygons_with(&options, dim, &points, &offsets, &vertices)
    };
    if let Ok(mesh) = result {
        thu_fuzz::check(&mesh, mode & 4 != 0);
    }
});
