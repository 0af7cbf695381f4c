//! Files that other programs wrote: Gmsh's and VTK's in tests/data, and a folder of public samples.

mod mesh_support;
#[path = "mesh_support/sample_folder.rs"]
mod sample_folder;

use std::collections::BTreeMap;
use std::path::PathBuf;

use mesh_support::*;
use sample_folder::samples;
use thu::{ErrorKind, FaceId, Mesh, MeshOptions, Repair, VertexId};

fn files_in(folder: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(data(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| !["geo", "sh", "py"].contains(&path.extension().unwrap().to_str().unwrap())).collect()
}

/// The corners of each quad, in an order that does not depend on the numbering.
fn outline(mesh: &Mesh) -> Vec<Vec<f64>> {
    let mut quads: Vec<Vec<f64>> =
        mesh.quads().iter().map(|quad| quad.map(|v| point(mesh, v)).concat()).collect();
    let key = |quad: &Vec<f64>| quad.iter().zip(1..).map(|(x, k)| x * f64::from(k).sqrt()).sum::<f64>();
    quads.sort_by(|a, b| key(a).total_cmp(&key(b)));
    quads
}

#[test]
fn gmsh_writes_the_same_mesh_in_every_format() {
    let reference = Mesh::read(data("gmsh/v4.msh")).unwrap();
    let files = [files_in("gmsh"), files_in("gmsh_40")].concat();
    assert_eq!(files.len(), 22);
    for path in files {
        let (mesh, extension) = (Mesh::read(&path).unwrap(), path.extension().unwrap().to_str().unwrap());
        assert_sound(&mesh);
        assert_eq!((mesh.dim(), mesh.point_count(), mesh.quad_count()), (2, 30, 20), "{path:?}");
        // Gmsh writes 6 decimals in Nastran's small fields, 12 digits for LS-DYNA, and 14 or more elsewhere.
        let precision = match extension {
            "bdf" => 1e-6,
            "key" => 1e-11,
            _ => 1e-13,
        };
        for (a, b) in outline(&mesh).concat().iter().zip(outline(&reference).concat()) {
            assert!((a - b).abs() <= precision, "{path:?}: {a} and {b}");
        }
        // From bracket.geo: a trapezium of area 3 with a left side of 2, and a unit square.
        let [web, tip, clamp] = match extension {
            "bdf" => ["property_1", "property_2", "property_6"],
            "key" => ["part_2000001", "part_2000002", "node_set_1"],
            "vtk" => ["CellEntityIds_3", "CellEntityIds_4", "CellEntityIds_1"],
            _ => ["web", "tip", "clamp"],
        };
        assert_eq!((measure(&mesh, web).0, measure(&mesh, tip).0), (3.0, 1.0), "{path:?}");
        assert_eq!(measure(&mesh, clamp), (0.0, 2.0), "{path:?}");
        if extension == "msh" {
            let names: Vec<_> = mesh.tags().iter().map(|tag| tag.name()).collect();
            assert_eq!(names, ["clamp", "bottom", "web", "tip", "all"], "{path:?}");
            assert_eq!(
                (measure(&mesh, "all"), measure(&mesh, "bottom")),
                ((4.0, 0.0), (0.0, 3.0)),
                "{path:?}"
            );
        }
    }
}

#[test]
fn meshio_writes_the_same_mesh_in_binary_gmsh_4_0() {
    let mesh = Mesh::read(data("meshio/v40_binary.msh")).unwrap();
    assert_eq!(outline(&mesh), outline(&Mesh::read(data("gmsh/v4.msh")).unwrap()));
    assert_eq!((mesh.point_count(), &*mesh.repair_report().unwrap()), (30, ""));
}

#[test]
fn the_skin_of_a_solid_is_read_on_request_in_every_format() {
    let files = files_in("gmsh_solid");
    assert_eq!(files.len(), 7);
    for path in files {
        assert_refused(Mesh::read(&path), ErrorKind::Unsupported, &["is a solid", "--skip-solids"]);
        let mesh = Mesh::read_with(&skipping_solids(), &path).unwrap();
        assert_eq!((mesh.point_count(), mesh.quad_count(), left_out(&mesh)), (9, 4, [8, 0, 0]), "{path:?}");
        assert!((total_area(&mesh) - 1.0).abs() < 1e-12, "{path:?}");
        let pin = match path.extension().unwrap().to_str().unwrap() {
            "msh" => "pin",
            "vtk" => "CellEntityIds_1",
            _ => continue,
        };
        let points: Vec<_> = tag(&mesh, pin).points().iter().map(|v| point(&mesh, v.0)).collect();
        assert_eq!(points, [[0.0, 0.0]], "{path:?}");
        assert_eq!(tag_names(&mesh)[1..], [pin], "a tag of points comes after the others");
    }
}

#[test]
fn content_decides_the_format() {
    let own = ["inputs/corner_touch.obj", "inputs/off_two_a_line.off", "inputs/plate.vtu"].map(data);
    let joints = MeshOptions::default().set_crease_angle(180.0).unwrap().clone();
    for path in files_in("gmsh").into_iter().chain(own) {
        let (folder, clean) = (Folder::new(), Mesh::read_with(&joints, &path).unwrap());
        for name in ["mesh", "a.inp", "a.k", "a.dat", "a.obj", "a.vtu"] {
            let mesh = Mesh::read_with(&joints, folder.write(name, std::fs::read(&path).unwrap())).unwrap();
            assert_eq!((mesh.points(), mesh.tags()), (clean.points(), clean.tags()), "{path:?} as {name}");
        }
    }
    // Titles and comments can say anything.
    assert_is_the_grid(read("a.txt", format!("*TITLE\nBEGIN BULK\n{}", dyna())));
    assert_is_the_grid(read("a.txt", format!("$ *KEYWORD\nMAT1*,1,1.,,,*M\n*M,1.\n{}", nastran())));
}

#[test]
fn vtk_writes_the_same_mesh_in_every_layout() {
    let (points, quads) = grid(3, 2);
    let files = [files_in("vtk"), files_in("vtk_xml")].concat();
    assert_eq!(files.len(), 23);
    for path in files {
        let mesh = Mesh::read(&path).unwrap();
        assert_eq!((mesh.points(), mesh.quads()), (&points[..], &quads[..]), "{path:?}");
        assert_eq!((measure(&mesh, "material_7").0, measure(&mesh, "material_-2").0), (4.0, 2.0), "{path:?}");
        assert_eq!(mesh.tags().len(), 2);
    }
}

#[test]
fn the_example_plate_is_sound_and_has_one_hole() {
    let mesh = Mesh::read(data("../../examples-c/meshes/plate_with_hole.obj")).unwrap();
    let boundary: usize = assert_sound(&mesh)[1].values().sum();
    assert_eq!(mesh.repair_report().unwrap(), "");
    assert_eq!(mesh.point_count(), mesh.quad_count() + boundary / 2, "Euler's formula for a ring");
    // The hole is a regular polygon of 16 sides and radius 1/4.
    assert!((total_area(&mesh) - (2.0 - 0.5 * (std::f64::consts::PI / 8.0).sin())).abs() < 1e-9);
}

fn histogram(text: &str) -> BTreeMap<usize, usize> {
    text.split(' ')
        .filter_map(|pair| pair.split_once(':'))
        .map(|(k, n)| (k.parse().unwrap(), n.parse().unwrap()))
        .collect()
}

#[test]
fn a_satellite_in_17_coordinate_systems_has_the_points_that_pynastran_finds() {
    let Some(folder) = samples("THU_SAMPLE_SHELLS") else { return };
    let mut options = skipping_solids();
    let mesh =
        Mesh::read_with(options.set_crease_angle(30.0).unwrap(), folder.join("pynastran_isat.dat")).unwrap();
    // From pyNastran 1.4.1: its count of cards, and the sum of (1 + id mod 97) * position over the shells' nodes.
    assert_eq!((mesh.input_face_count(), left_out(&mesh)), (4580 + 32, [25, 790, 96 + 15 + 43]));
    let nodes = (0..mesh.point_count() as u32).filter_map(|v| Some((v, mesh.node_id(VertexId(v)).unwrap()?)));
    assert_eq!(nodes.clone().count(), 4990);
    for (d, wanted) in [-11694.634955129866, -141658.14181880956, -4534766.848488105].into_iter().enumerate()
    {
        let sum: f64 = nodes.clone().map(|(v, id)| (1 + id % 97) as f64 * point(&mesh, v)[d]).sum();
        assert!((sum - wanted).abs() < 1e-6, "{sum} and {wanted}");
    }
}

#[test]
fn public_samples_match_their_manifest() {
    let Some(folder) = samples("THU_SAMPLE_MESHES") else { return };
    let manifest = std::fs::read_to_string(folder.join("MANIFEST.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = manifest.lines().map(|line| line.split('\t').collect()).collect();
    assert!(rows.len() > 1);
    for row in &rows[1..] {
        let cell = |title: &str| row[rows[0].iter().position(|other| *other == title).unwrap()];
        let number = |title: &str| cell(title).parse::<usize>().unwrap();
        let (file, result) = (cell("file"), Mesh::read(folder.join(cell("file"))));
        if cell("manifold") == "n" {
            assert_refused(result, ErrorKind::NonManifoldEdge, &[file, "non-manifold", "element ", "node "]);
            continue;
        }
        let mesh = result.unwrap();
        let (quads, others) = (number("quads"), number("other_faces"));
        assert_eq!(
            (mesh.input_point_count(), mesh.input_face_count()),
            (number("vertices"), quads + others),
            "{file}"
        );
        assert_eq!(mesh.repair_count(Repair::NonQuadFaces).unwrap(), others, "{file}");
        assert_eq!(mesh.dim() == 2, cell("planar") == "y", "{file}");
        let flipped = mesh.repair_count(Repair::FlippedFaces).unwrap();
        assert_eq!(flipped % mesh.input_face_count() == 0, cell("consistently_oriented") == "y", "{file}");
        assert!(
            mesh.dim() == 3 || (0..mesh.quad_count() as u32).all(|f| area(&mesh, FaceId(f)) > 0.0),
            "{file}"
        );

        let (found, listed) = (
            assert_sound(&mesh),
            ["interior_valence_hist", "boundary_valence_hist"].map(cell).map(histogram),
        );
        if others == 0 {
            assert_eq!(found, listed, "{file}");
        } else {
            // Splitting makes a quad of each corner.
            let corners: usize = listed.iter().flatten().map(|(valence, count)| valence * count).sum();
            assert_eq!(mesh.quad_count(), corners, "{file}");
        }
    }
}
