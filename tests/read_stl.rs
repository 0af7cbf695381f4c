//! STL, as text and binary.

mod mesh_support;

use mesh_support::*;
use thu::{ErrorKind::*, FaceId, Mesh, Repair};

/// A rectangle of 2 by 1. One zero has a sign.
const TRIANGLES: [[[f32; 3]; 3]; 2] =
    [[[0., 0., 0.], [2., 0., 0.], [2., 1., 0.]], [[-0., 0., 0.], [2., 1., 0.], [0., 1., 0.]]];

fn text(solids: &[(&str, &[[[f32; 3]; 3]])]) -> String {
    let facet = |corners: &[[f32; 3]; 3]| {
        let vertices = corners.map(|[x, y, z]| format!("vertex {x:e} {y:e} {z:e}\n")).concat();
        format!("facet normal 0 0 1\nouter loop\n{vertices}endloop\nendfacet\n")
    };
    let solid = |(name, triangles): &(&str, &[_])| {
        format!("solid {name}\n{}endsolid {name}\n", triangles.iter().map(facet).collect::<String>())
    };
    solids.iter().map(solid).collect()
}

fn binary(title: &str) -> Vec<u8> {
    let mut bytes = [format!("{title:80}").as_bytes(), &2u32.to_le_bytes()].concat();
    for triangle in TRIANGLES {
        bytes.extend([0.0; 3].iter().chain(triangle.as_flattened()).flat_map(|x| x.to_le_bytes()));
        bytes.extend([0, 0]);
    }
    bytes
}

#[track_caller]
fn assert_is_the_rectangle(mesh: &Mesh) {
    assert_eq!((mesh.input_point_count(), mesh.input_face_count(), total_area(mesh)), (4, 2, 2.0));
    assert_eq!(mesh.repair_count(Repair::SeamEdges).unwrap(), 0);
}

#[test]
fn equal_points_are_one_in_either_form_and_under_any_name() {
    let text = text(&[("", &TRIANGLES)]);
    for bytes in [text.clone().into(), text.to_uppercase().into(), binary("part"), binary("solid part")] {
        for name in ["a.stl", "a.txt"] {
            assert_is_the_rectangle(&read(name, &bytes).unwrap());
        }
    }
}

#[test]
fn named_solids_are_tags() {
    let mesh = read("a.stl", text(&[("lower half", &TRIANGLES[..1]), ("upper", &TRIANGLES[1..])])).unwrap();
    assert_is_the_rectangle(&mesh);
    assert_eq!(tag_names(&mesh), ["lower half", "upper"]);
    assert_eq!(tag(&mesh, "upper").faces(), [3, 4, 5].map(FaceId));
}

#[test]
fn a_triangle_with_two_equal_points_is_left_out() {
    let [a, b, _] = TRIANGLES[0];
    let mesh = read("a.stl", text(&[("", &[TRIANGLES[0], [a, b, b], TRIANGLES[1]])])).unwrap();
    assert_is_the_rectangle(&mesh);
    assert_reported(&mesh, &["left out", "two equal points"]);
}

#[test]
fn a_cut_or_spoilt_file_is_refused() {
    let text = text(&[("", &TRIANGLES)]);
    for whole in [text.trim_end().as_bytes(), &binary("solid")] {
        // "end" alone closes a solid too.
        for length in (0..whole.len()).filter(|&length| !whole[..length].ends_with(b"\nend")) {
            assert!(read("a.stl", &whole[..length]).is_err(), "{length}");
        }
    }
    assert_refused(read("a.stl", text.replacen("2e0", "nan", 1)), NotFinite, &["line 5"]);
    assert_refused(read("a.stl", text.replacen("outer", "inner", 1)), Parse, &["line 3", "inner"]);
}
