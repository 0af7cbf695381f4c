//! Saving and loading.

use fastrand::Rng;
use thu::{ElementId, ErrorKind, Geometry, Mesh, MeshOptions, Options, Space, VertexId};

use crate::boundaries::with_left_tag;
use crate::meshes::*;
use crate::probe::*;

#[track_caller]
fn assert_same(a: &Space, b: &Space) {
    assert_same_basis(a, b);
    assert_eq!(largest_gap(&a.control_points(), &b.control_points()), 0.0);
    assert_eq!((a.mesh(), a.revision(), a.last_report()), (b.mesh(), b.revision(), b.last_report()));
    assert_eq!(a.fit_report(), b.fit_report());
}

#[test]
fn a_loaded_space_is_the_same_and_goes_on_the_same() {
    for_random_spaces(40, 0, |space, rng| {
        let mut options = Options::default();
        options
            .set_geometry([Geometry::ElementMesh, Geometry::Interpolate][rng.usize(0..2)])
            .set_grading([0, 0, 3][rng.usize(0..3)])
            .unwrap();
        let mut space = Space::new(space.mesh(), &options).unwrap();
        refine_randomly(&mut space, 2, rng);
        if rng.bool() {
            space.set_control_points(3, &random_field(&space, 3, rng)).unwrap();
        }
        let mut loaded = Space::from_bytes(&space.to_bytes().unwrap()).unwrap();
        assert_same(&space, &loaded);
        for space in [&mut space, &mut loaded] {
            refine_randomly(space, 1, &mut rng.clone());
        }
        assert_same(&space, &loaded);
        let some: Vec<_> = (0..space.element_count() as u32 / 2).map(ElementId).collect();
        assert_eq!(space.coarsen(&some).unwrap(), loaded.coarsen(&some).unwrap());
        assert_same(&space, &loaded);
    });
}

/// What tests/data/format-1.thu holds: every field of the format, away from its default.
fn sample() -> Space {
    let mut options = Options::default();
    options
        .set_beta(0.5)
        .unwrap()
        .set_corner_angle(20.0)
        .unwrap()
        .set_grading(3)
        .unwrap()
        .set_max_elements(5000)
        .unwrap();
    options.set_corner(VertexId(0), true).set_geometry(Geometry::Interpolate);
    let mut space = Space::new(&with_left_tag(l_shape(3)).0, &options).unwrap();
    for _ in 0..3 {
        space.refine_vertices(&[space.extraordinary_vertices()[0], VertexId(0)]).unwrap();
    }
    let tilted: Vec<f64> = space.control_points().chunks(2).flat_map(|p| [p[0], p[1], 0.5 * p[0]]).collect();
    space.set_control_points(3, &tilted).unwrap();
    space
}

/// This file stays as it is for good: every later version must open it.
#[test]
fn a_file_of_format_1_opens() {
    let loaded = Space::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/format-1.thu")).unwrap();
    assert_same_basis(&loaded, &sample());
    assert_eq!((loaded.revision(), loaded.mesh().tags()[0].name()), (3, "left <edge>"));
    loaded.check().unwrap();
    // The L has the area 3, and lies in the plane z = x / 2. A change of numbering would scramble it.
    assert!(
        (loaded.quadrature_points(4).unwrap().1.iter().sum::<f64>() - 3.0 * 1.25f64.sqrt()).abs() <= 1e-12
    );
    assert!(largest_gap(&loaded.control_points(), &sample().control_points()) <= 1e-12);
}

/// What tests/data/format-2.thu holds: what format 2 added but for pinned faces, on a skin with a rib.
fn ribbed_sample() -> Space {
    let (mut points, mut quads) =
        glued(3, &[unit_box(0.0, 0.0), unit_box(1.0, 0.0), wall([1.0, 0.0], [1.0, 1.0])], 2);
    let ends = [quads[0][0], quads[0][1]].map(VertexId);
    points.extend([0.25, -0.05, 0.0]);
    quads.push(quads[0]);
    let mut options = MeshOptions::default();
    options.set_crease_angle(30.0).unwrap();
    options.add_midsides(&[[ends[0].0, ends[1].0, points.len() as u32 / 3 - 1]]).unwrap();
    let mut mesh = Mesh::new_with(&options, 3, &points, &quads).unwrap();
    let (tag, quad) = (mesh.add_tag("load", &[], &[]).unwrap(), mesh.quads()[0].map(VertexId));
    mesh.extend_tag(tag, &[quad[2]], &[[quad[1], quad[2]]]).unwrap();
    let mut space = Space::new(&mesh, Options::default().set_accuracy(0.005).unwrap()).unwrap();
    space.refine(&[ElementId(space.element_count() as u32 - 1)]).unwrap();
    space
}

/// This file stays as it is for good too.
#[test]
fn a_file_of_format_2_opens() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/format-2.thu");
    let (mut loaded, mut made) = (Space::load(path).unwrap(), ribbed_sample());
    assert_eq!(loaded.mesh(), made.mesh());
    assert_same_basis(&loaded, &made);
    // The midside node adds a parabola's segment, of two thirds of 0.5 × 0.05, to three unit squares.
    let area: f64 = loaded.quadrature_points(5).unwrap().1.iter().sum();
    assert!((area - (3.0 + 0.05 / 3.0)).abs() <= 2e-3, "{area}");
    for space in [&mut loaded, &mut made] {
        space.coarsen(&(0..space.element_count() as u32).map(ElementId).collect::<Vec<_>>()).unwrap();
        space.refit().unwrap();
    }
    assert_same_basis(&loaded, &made);
}

/// A split triangle has 12 elements. In this file, which stays as it is too, the accuracy option made them
/// 30, and the user 48.
#[test]
fn a_file_of_format_2_keeps_what_the_accuracy_option_refined() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/format-2-pinned.thu");
    let mut space = Space::load(path).unwrap();
    assert_eq!((space.element_count(), space.checksum()), (48, 15241799993083127209));
    for _ in 0..6 {
        space.coarsen(&(0..space.element_count() as u32).map(ElementId).collect::<Vec<_>>()).unwrap();
    }
    assert_eq!((space.element_count(), space.checksum()), (30, 941512257085132780));
    let area: f64 = space.quadrature_points(5).unwrap().1.iter().sum();
    assert!((area - 0.5).abs() <= 1e-12, "{area}");
}

/// A weighted sum of the Bézier points of a field, on each element.
fn weighted_sums(space: &Space, field: &[f64]) -> Vec<f64> {
    let weighted = |points: [f64; 16]| (1..).zip(points).map(|(k, b)| b * f64::from(k).sqrt()).sum();
    space.elements().map(|element| weighted(element.bezier(field, 1, 0).unwrap())).collect()
}

/// A number for each element's operator.
fn digest(space: &Space) -> Vec<f64> {
    weighted_sums(space, &(0..space.function_count()).map(|f| (f as f64).sin()).collect::<Vec<_>>())
}

/// Release 0.2.0 saved these with the accuracy option, midside nodes and creases. The text files hold what it
/// gave: the checksum, and then a weighted sum of each element's operator and one of its geometry.
#[test]
fn fitted_files_of_format_2_keep_their_operators_and_shape() {
    for name in ["midsides", "can", "frame"] {
        let stem = format!("{}/tests/data/format-2-{name}", env!("CARGO_MANIFEST_DIR"));
        let text = std::fs::read_to_string(format!("{stem}.txt")).unwrap();
        let wanted: Vec<f64> = text.split_whitespace().skip(1).map(|word| word.parse().unwrap()).collect();
        let loaded = Space::load(format!("{stem}.thu")).unwrap();
        for mut space in [Space::from_bytes(&loaded.to_bytes().unwrap()).unwrap(), loaded] {
            assert!(text.starts_with(&format!("{}\n", space.checksum() as i64)));
            let mixed = |point: &[f64]| (1..).zip(point).map(|(d, x)| f64::from(d) * x).sum();
            let shape: Vec<f64> = space.control_points().chunks(space.dim()).map(mixed).collect();
            let pairs = digest(&space).into_iter().zip(weighted_sums(&space, &shape));
            assert!(largest_gap(&pairs.flat_map(<[f64; 2]>::from).collect::<Vec<_>>(), &wanted) <= 1e-11);
            space.refine_uniform().unwrap();
            space.refit().unwrap();
            space.check().unwrap();
        }
    }
}

/// The text files hold what release 0.1.0 gave: the checksum, and then a weighted sum of each element's
/// operator, as saved and after two more refinements.
#[test]
fn skewed_corners_of_format_1_keep_their_operators() {
    for name in ["l", "slit"] {
        let stem = format!("{}/tests/data/format-1-skewed-{name}", env!("CARGO_MANIFEST_DIR"));
        let text = std::fs::read_to_string(format!("{stem}.txt")).unwrap();
        let wanted: Vec<f64> = text.lines().skip(1).map(|line| line.parse().unwrap()).collect();
        let mut space = Space::load(format!("{stem}.thu")).unwrap();
        assert!(text.starts_with(&format!("{}\n", space.checksum())));
        let (mut found, corners) = (digest(&space), space.extraordinary_vertices());

        let mut fresh = plain(space.mesh());
        fresh.refine_vertices(&corners).unwrap();
        assert!(largest_gap(&digest(&fresh), &found) > 1e-2 && fresh.checksum() != space.checksum());
        assert_eq!(fresh.prolongation(&space).unwrap_err().kind(), ErrorKind::Incompatible);

        for _ in 0..2 {
            space.refine_vertices(&corners).unwrap();
            space = Space::from_bytes(&space.to_bytes().unwrap()).unwrap();
        }
        found.extend(digest(&space));
        assert!(largest_gap(&found, &wanted) <= 1e-12);
    }
}

#[test]
fn a_cut_altered_or_newer_file_is_refused() {
    let bytes = sample().to_bytes().unwrap();
    let refusal = |bytes: &[u8]| {
        Space::from_bytes(bytes).map(drop).map_err(|error| (error.kind(), error.to_string())).unwrap_err()
    };
    for place in 0..bytes.len() {
        let (kind, message) = refusal(&bytes[..place]);
        assert!(kind == ErrorKind::CorruptFile && message.contains("cut short"), "{message}");
        let mut altered = bytes.clone();
        altered[place] ^= 4;
        assert_eq!(
            refusal(&altered).0,
            if (8..12).contains(&place) { ErrorKind::NewerFormat } else { ErrorKind::CorruptFile }
        );
    }
    assert!(refusal(&[&bytes[..], &[0]].concat()).1.contains("past its end"));
    assert!(refusal(b"v 0 0 0").1.contains("not a saved thu space"));
}

#[test]
fn altered_fields_under_a_right_checksum_are_refused_or_give_a_sound_space() {
    [sample(), ribbed_sample()].iter().for_each(alter_fields);
}

fn alter_fields(sample: &Space) {
    let (bytes, rng) = (sample.to_bytes().unwrap(), &mut Rng::with_seed(1));
    let (control_points, mut refused) = (bytes.len() - 24 * sample.function_count(), 0);
    for _ in 0..1500 {
        let mut altered = bytes[..bytes.len() - 4].to_vec();
        altered[rng.usize(20..control_points)] ^= 1 << rng.u8(0..8);
        altered.extend(crc32fast::hash(&altered).to_le_bytes());
        match Space::from_bytes(&altered) {
            Ok(space) => {
                // Moved points may fold it, but its basis must hold, and it must save and refine as any other.
                if let Err(error) = space.check() {
                    assert_eq!(error.kind(), ErrorKind::Folded, "{error}");
                }
                let mut again = Space::from_bytes(&space.to_bytes().unwrap()).unwrap();
                assert_same_basis(&space, &again);
                if let Err(error) = again.refine(&[thu::ElementId(0)]) {
                    assert_eq!(error.kind(), ErrorKind::SizeLimit, "{error}");
                }
            }
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::CorruptFile);
                refused += 1;
            }
        }
    }
    assert!(refused > 300);
}

#[test]
fn saving_replaces_a_file_whole_or_not_at_all() {
    let (folder, space) = (scratch("saving"), sample());
    let path = folder.join("space.thu");
    std::fs::write(&path, "old").unwrap();
    space.save(&path).unwrap();
    assert_same(&space, &Space::load(&path).unwrap());
    for bad in [folder.join("missing/space.thu"), folder.clone(), folder.join("x".repeat(300))] {
        assert_eq!(space.save(&bad).unwrap_err().kind(), ErrorKind::Io);
    }
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn the_checksum_tells_spaces_apart() {
    let refined = |element: u32| {
        let mut space = plain(&grid(4));
        space.refine(&[ElementId(element)]).unwrap();
        space
    };
    let other_beta = Space::new(&grid(4), Options::default().set_beta(0.5).unwrap()).unwrap();
    let sums =
        [plain(&grid(4)), plain(&grid(5)), refined(1), refined(2), other_beta].map(|space| space.checksum());
    assert_eq!(std::collections::BTreeSet::from(sums).len(), 5);
}

/// The file is a cube of 2 × 2 quads a side with no creases, at accuracy 0.005.
#[test]
fn a_file_of_format_3_keeps_opening() {
    let bytes = std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/format-3.thu")).unwrap();
    let space = Space::from_bytes(&bytes).unwrap();
    let report = space.fit_report();
    assert_eq!((space.function_count(), report.stop, report.is_settled), (576, thu::Stop::NoGain, false));
    assert!((report.bending_error.unwrap() / space.bending_error().unwrap() - 1.0).abs() <= 1e-4);
    assert_eq!(space.to_bytes().unwrap(), bytes);
}
