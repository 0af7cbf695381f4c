//! What holds for every format: encodings, broken files, and OBJ, OFF and Gmsh in their rarer forms.

mod mesh_support;

use mesh_support::*;
use thu::{ErrorKind::*, FaceId, Mesh, MeshOptions, Repair, VertexId};

const TEXT_FILES: [&str; 8] =
    ["v2.msh", "v4.msh", "abaqus.inp", "dyna.key", "free.bdf", "small.bdf", "large.bdf", "text.vtk"];
const INPUTS: [&str; 12] = [
    "abq_short_system.inp",
    "cord2c.bdf",
    "dyna_add_general.k",
    "nas_replicate_percent.bdf",
    "ngen.inp",
    "off_two_a_line.off",
    "plate.vtu",
    "spc_edge.bdf",
    "system.inp",
    "user_element.inp",
    "v40.msh",
    "vtk_unnamed_component.vtk",
];
const OBJ: &str = "v 0 0 0\nv 1 0 0\nv 2 0 0\nv 0 1 0\nv 1 1 0\nv 2 1 0\n";
const OFF: &str = "OFF\n4 1 0\n0 0 0\n2.5e0 0 0\n2.5e0 1 0\n0 1 0\n4 0 1 2 3\n";

fn text_files() -> Vec<(&'static str, String)> {
    let own = [("a.obj", format!("{OBJ}g 1\nf 1 2 5 4\n")), ("a.off", OFF.into())];
    let inputs = INPUTS.map(|name| (name, std::fs::read_to_string(data("inputs").join(name)).unwrap()));
    TEXT_FILES
        .iter()
        .map(|&name| (name, std::fs::read_to_string(data("gmsh").join(name)).unwrap()))
        .chain(own)
        .chain(inputs)
        .collect()
}

#[test]
fn files_as_people_save_them_give_the_same_mesh() {
    for (name, text) in text_files() {
        let clean = read(name, &text).unwrap();
        let marked = format!("\u{FEFF}{text}");
        let forms: [(&str, Vec<u8>); 13] = [
            ("CRLF", text.replace('\n', "\r\n").into()),
            ("CR", text.replace('\n', "\r").into()),
            ("byte-order mark", marked.clone().into()),
            ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            ("UTF-16BE without a mark", text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            ("UTF-32", marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
            ("no final newline", text.trim_end().into()),
            ("DOS end mark", format!("{text}\x1A").into()),
            ("blank lines", format!("\n{}", text.replace('\n', "\n \n")).into()),
            ("trailing commas", text.replace('\n', ",\n").into()),
            ("D exponents", text.replace("E+0", "D+0").replace("e0", "d0").into()),
            ("upper case", text.to_uppercase().into()),
            ("lower case", text.to_lowercase().into()),
        ];
        let tabbed = (!name.ends_with(".bdf")).then(|| ("tabs", text.replace(' ', "\t").into()));
        // XML has one spelling for its names, and no place for commas.
        let applies =
            |form: &str| !name.ends_with(".vtu") || !form.ends_with(" case") && form != "trailing commas";
        for (form, bytes) in forms.into_iter().chain(tabbed).filter(|(form, _)| applies(form)) {
            let mesh = read(&name.to_uppercase(), bytes).unwrap_or_else(|error| panic!("{form}: {error}"));
            assert_eq!((mesh.points(), mesh.quads()), (clean.points(), clean.quads()), "{name}, {form}");
            let tags = |mesh: &Mesh| {
                mesh.tags().iter().map(|tag| (tag.faces().to_vec(), tag.edges().to_vec())).collect::<Vec<_>>()
            };
            assert_eq!(tags(&mesh), tags(&clean), "{name}, {form}");
        }
    }
}

#[test]
fn a_name_in_a_legacy_code_page_is_read_as_windows_1252() {
    // The comment ends in a Shift JIS letter whose second byte is a backslash.
    let mesh = read("a.obj", [OBJ.as_bytes(), b"# \x95\x5C\ng Tr\xE4ger\x80\nf 1 2 5 4\n"].concat()).unwrap();
    assert_eq!(measure(&mesh, "Träger€"), (1.0, 0.0));
    assert_reported(&mesh, &["Windows-1252", "Träger€"]);
    let sure = read(
        "a.obj",
        [b"# \x95\n", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\ng Träger\nf 1 2 3 4\n".as_bytes()].concat(),
    );
    assert_eq!(sure.unwrap().repair_report().unwrap(), "");
}

#[test]
fn a_cut_file_is_refused_by_name_or_gives_a_sound_mesh() {
    let folder = Folder::new();
    for name in TEXT_FILES.into_iter().chain(["v2_binary.msh", "v4_binary.msh", "binary.vtk"]) {
        let bytes = std::fs::read(data("gmsh").join(name)).unwrap();
        for length in (0..bytes.len() - 2).step_by(7) {
            match Mesh::read(folder.write(name, &bytes[..length])) {
                Err(error) => assert!(error.to_string().contains(name), "{error}"),
                Ok(mesh) => {
                    // Only decks can end anywhere without showing it.
                    assert!(!name.ends_with(".msh") && (!name.ends_with(".vtk") || mesh.quad_count() == 20));
                    assert_sound(&mesh);
                }
            }
        }
    }
}

#[test]
fn what_is_no_mesh_file_is_refused() {
    let folder = Folder::new();
    assert_refused(Mesh::read(folder.write("a.ply", "ply")), Unsupported, &["a.ply", ".obj"]);
    assert_refused(Mesh::read(folder.0.join("lost.obj")), Io, &["lost.obj"]);
    assert_refused(Mesh::read(&folder.0), Io, &["not a regular file"]);
    assert_refused(read("a.off", " \n"), EmptyMesh, &["a.off: the file is empty"]);
    assert_refused(read("a.obj", OBJ), EmptyMesh, &["no surface elements"]);
    assert_refused(read("a.k", [0x1F, 0x8B, 8]), Unsupported, &["compressed"]);
    assert_refused(read("a.obj", [0xFF, 0xFE, b'v']), Parse, &["UTF-16"]);
    assert_refused(Mesh::read_welded(data("gmsh/v4.msh"), -1.0), InvalidArgument, &["tolerance"]);
}

#[test]
fn counts_in_a_header_allocate_nothing() {
    let huge = "4000000000000000000";
    for (name, text) in [
        ("a.off", format!("OFF\n{huge} {huge} 0\n0 0 0\n")),
        ("a.msh", format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{huge}\n")),
        (
            "a.msh",
            format!("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n{huge} {huge} 1 1\n2 1 0 {huge}\n1\n"),
        ),
        ("a.vtk", format!("# vtk DataFile\n\nASCII\nDATASET POLYDATA\nPOINTS {huge} float\n")),
        ("a.vtk", format!("# vtk DataFile\n\nBINARY\nDATASET POLYDATA\nFIELD f 1\na {huge} {huge} double\n")),
    ] {
        assert_refused(read(name, text), Parse, &[name, "the file ends"]);
    }
}

#[test]
fn obj_has_groups_lines_and_relative_ids() {
    let faces = "vt 0 0\no two words\ng left both\nf 1/1 2/1/1 \\\n 5//1 4 # note\nl 4 1 2 5\ng both\nf -5 -4 -1 -2\n";
    let mesh = read("a.obj", format!("{OBJ}{faces}")).unwrap();
    assert_eq!((mesh.dim(), mesh.quads()), (2, &grid(2, 1).1[..]));
    assert_eq!(
        ["two words", "left", "both"].map(|name| measure(&mesh, name)),
        [(2.0, 2.0), (1.0, 2.0), (2.0, 2.0)]
    );
    assert_eq!((mesh.node_id(VertexId(0)).unwrap(), mesh.element_id(FaceId(1)).unwrap()), (Some(1), Some(2)));
}

#[test]
fn obj_creases_count_if_they_are_sharp() {
    let creases = |tags: &str| {
        let text = format!("{OBJ}v 3 0 0\nv 3 1 0\nf 1 2 5 4\nf 2 3 6 5\nf 3 7 8 6\n{tags}\n");
        let (folder, mut options) = (Folder::new(), MeshOptions::default());
        Mesh::read_with(options.add_creases(&[]).unwrap(), folder.write("a.obj", text)).unwrap()
    };
    for (tags, count) in [
        ("t crease 2/1/0 1 4 0.5", 1),
        ("t crease 2/1/0 1 4 0", 0),
        ("t crease 4/1/0 1 4 5 2 10", 2),
        ("t crease 4/2/0 1 4 5 2 0 10", 1),
        ("t interpolateboundary 1/0/0 1", 0),
    ] {
        let mesh = creases(tags);
        assert_eq!(mesh.repair_count(Repair::CreaseEdges).unwrap(), count, "{tags}");
        assert!(!mesh.repair_report().unwrap().contains("not read"));
    }
    assert_reported(&creases("t crease 2/1/0 1\nt hole 1/0/0 0"), &["not read", "t crease", "t hole"]);
}

#[test]
fn obj_points_are_tagged_last_and_stray_lines_are_counted() {
    let mesh = read("a.obj", format!("{OBJ}g pin\np 2\ng skin\nf 1 2 5 4\nl 1 2 3\ncurv 0 1 1 2\n")).unwrap();
    assert_eq!((tag_names(&mesh), tagged_nodes(&mesh, "pin")), (vec!["skin", "pin"], vec![2]));
    assert_eq!(left_out(&mesh), [0, 2, 0]);
}

#[test]
fn only_rounding_in_z_leaves_a_file_planar() {
    let dim = |z| read("a.obj", format!("{OBJ}v 0 0 5\nv 1 1 {z}\nf 1 2 8 4\n")).unwrap().dim();
    assert_eq!(["1e-16", "1e-9"].map(dim), [2, 3]);
}

#[test]
fn broken_obj_is_refused_with_its_line() {
    for (line, kind, cause) in [
        ("v 1,5 0 0", Parse, "\"1,5\""),
        ("v 1 2", Parse, "a z coordinate is missing"),
        ("v 1 nan 0", NotFinite, "y of node 7"),
        ("v 1e999 0 0", NotFinite, "x of node 7"),
        ("f 1 2 7", OutOfRange, "element 1 names node 7"),
        ("f 1 2 0", OutOfRange, "node 0"),
        ("f 1 2 -7", OutOfRange, "vertex -7"),
        ("f 1 2", Parse, "2 corners"),
        ("f 1 2 1 4", RepeatedVertex, "node 1 twice"),
        ("f 1 2 2 1", RepeatedVertex, "fewer than 3"),
        ("surf 0 1 0 1 1 2 4 5", Unsupported, "surf"),
        ("call other.obj", Unsupported, "call"),
    ] {
        assert_refused(read("a.obj", format!("{OBJ}{line}\n")), kind, &["a.obj, line 7: ", cause]);
    }
}

#[test]
fn tags_survive_welding_splitting_flipping_and_merging() {
    // A square of two quads about vertex 5, and a clockwise triangle on copies of its right side.
    let text = "v 0 0 0\nv 4 0 0\nv 4 4 0\nv 0 4 0\nv 2 2 0\nv 4 0 0\nv 4 4 0\nv 7 0 0\n\
        g square\nf 1 2 3 5\nf 1 5 3 4\ng wing\nf 6 7 8\ng bottom\nl 1 2\nl 8 6\ng slope\nl 7 8\ng seam\nl 2 3\n";
    let folder = Folder::new();
    let path = folder.write("a.obj", text);
    assert_eq!(measure(&Mesh::read(&path).unwrap(), "seam"), (0.0, 4.0));
    let mesh = Mesh::read_welded(&path, 1e-9).unwrap();
    assert_sound(&mesh);
    assert_eq!(mesh.repair_report().unwrap().lines().count(), 4);
    let measures = ["square", "wing", "bottom", "slope", "seam"].map(|name| measure(&mesh, name));
    assert_eq!(measures, [(16.0, 0.0), (6.0, 0.0), (0.0, 7.0), (0.0, 5.0), (0.0, 0.0)]);
    assert_eq!(mesh.find_node(6).unwrap(), mesh.find_node(2).unwrap());
    assert_refused(mesh.find_node(5), NotFound, &["node 5", "dropped"]);
    assert_eq!([1, 2, 3].map(|id| mesh.find_element(id).unwrap().len()), [4, 4, 3]);
}

#[test]
fn off_comes_with_many_headers() {
    let mut binary = b"OFF BINARY\n".to_vec();
    binary.extend([4, 1, 0].map(i32::to_be_bytes).concat());
    binary.extend([0., 0., 0., 2.5, 0., 0., 2.5, 1., 0., 0., 1., 0.].map(f32::to_be_bytes).concat());
    binary.extend([4, 0, 1, 2, 3, 1, 0].map(i32::to_be_bytes).concat());
    for bytes in [
        OFF.replace("OFF\n", "# made by hand\nOFF").as_bytes(),
        OFF.replace("OFF\n", "").as_bytes(),
        b"COFF 4 2 0\n0 0 0 1 1 1 1\n2.5 0 0 1 1 1 1\n2.5 1 0 1 1 1 1\n0 1 0 1 1 1 1\n2 0 1\n4 0 1 2 3 0.5 0.5 0.5\n",
        b"4nOFF\n2\n4 1 0\n0 0 1\n5 0 2\n5 2 2\n0 1 1\n4 0 1 2 3\n",
        &binary,
        OFF.replace(['\n', ' '], " ").as_bytes(),
        OFF.replace(' ', "\n").as_bytes(),
        b"NOFF\n4 1 0\n0 0 0 0 0 1 2.5 0 0 0 0 1\n2.5 1 0\n0 0 1 0 1 0 0 0 1\n4 0 1\n2 3 255 0 0\n",
        b"OFF\n4 1\n0 0 0 9 9 9\n2.5 0 0 9 9 9\n2.5 1 0 9 9 9\n0 1 0 9 9 9\n4 0 1 2 3\n",
    ] {
        assert_eq!(read("a.off", bytes).unwrap().points(), [0., 0., 2.5, 0., 2.5, 1., 0., 1.]);
    }
    assert_refused(read("a.off", format!("{OFF}3 0 1 2\n")), Parse, &["line 8", "goes on"]);
    assert_refused(read("a.off", OFF.replace("2 3\n", "2 4\n")), OutOfRange, &["line 7", "node 4"]);
}

#[test]
fn binary_gmsh_is_read_in_both_byte_orders() {
    for big in [false, true] {
        let order = |bytes: &[u8]| if big { bytes.iter().rev().copied().collect() } else { bytes.to_vec() };
        let ints =
            |values: &[i32]| values.iter().flat_map(|value| order(&value.to_le_bytes())).collect::<Vec<_>>();
        let corners = [[0., 0., 0.], [3., 0., 0.], [3., 1., 0.], [0., 1., 0.]];
        let point =
            |k: usize| corners[k].iter().flat_map(|x: &f64| order(&x.to_le_bytes())).collect::<Vec<_>>();
        let file = |format: &str, nodes: Vec<u8>, elements: Vec<u8>| {
            let head =
                [format!("$MeshFormat\n{format}\n").into(), ints(&[1]), b"\n$EndMeshFormat\n$Nodes\n".into()];
            [head.concat(), nodes, b"\n$EndNodes\n$Elements\n".into(), elements, b"\n$EndElements\n".into()]
                .concat()
        };
        let nodes = (0..4).flat_map(|k| [ints(&[10 + k as i32]), point(k)].concat());
        let elements = [b"1\n".into(), ints(&[3, 1, 2, 77, 5, 1, 10, 11, 12, 13])].concat();
        let old = file("2.2 1 8", b"4\n".iter().copied().chain(nodes).collect(), elements);
        // A data size of 4, as from a 32-bit Gmsh.
        let nodes =
            [ints(&[1, 4, 10, 13, 2, 1, 0, 4, 10, 11, 12, 13]), (0..4).flat_map(point).collect()].concat();
        let new = file("4.1 1 4", nodes, ints(&[1, 1, 77, 77, 2, 1, 3, 1, 77, 10, 11, 12, 13]));
        for bytes in [old, new] {
            let mesh = read("a.msh", &bytes).unwrap();
            assert_eq!((total_area(&mesh), mesh.find_element(77).unwrap()), (3.0, vec![FaceId(0)]));
            assert_refused(read("a.msh", &bytes[..100]), Parse, &["a.msh, byte ", "the file ends"]);
        }
    }
}

#[test]
fn gmsh_4_0_is_read_in_binary() {
    let ints = |values: &[i32]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>();
    let longs = |values: &[u64]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>();
    let reals = |values: &[f64]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>();
    let section = |name: &str, parts: &[Vec<u8>]| {
        [format!("${name}\n").into(), parts.concat(), format!("\n$End{name}\n").into()].concat()
    };
    let entity = |physical| [ints(&[1]), reals(&[0.0; 6]), longs(&[1]), ints(&[physical])].concat();
    let corners = [[0., 0., 0.], [3., 0., 0.], [3., 1., 0.], [0., 1., 0.]];
    let nodes = (10..).zip(corners).flat_map(|(id, point)| [ints(&[id]), reals(&point)].concat()).collect();
    let blocks =
        [ints(&[1, 0, 15]), longs(&[1]), ints(&[76, 12, 1, 2, 3]), longs(&[1]), ints(&[77, 10, 11, 12, 13])];
    let file = [
        section("MeshFormat", &[b"4 1 8\n".into(), ints(&[1])]),
        section("Entities", &[longs(&[1, 0, 1, 0]), entity(8), entity(9), longs(&[0])]),
        section("Nodes", &[longs(&[1, 4]), ints(&[1, 2, 0]), longs(&[4]), nodes]),
        section("Elements", &[longs(&[2, 2]), blocks.concat()]),
    ];
    let mesh = read("a.msh", file.concat()).unwrap();
    assert_eq!((measure(&mesh, "surface_9").0, tagged_nodes(&mesh, "point_8")), (3.0, vec![12]));
}

#[test]
fn broken_gmsh_is_refused_with_its_line() {
    let text =
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n\
        $Elements\n1\n9 3 0 1 2 3 4\n$EndElements\n$Unknown\n$Nodes\n$EndUnknown\n";
    assert_eq!(total_area(&read("a.msh", text).unwrap()), 1.0);
    for (from, to, kind, message) in [
        ("2.2 0", "3 0", Unsupported, "line 2: Gmsh format \"3\""),
        ("2 1 0 0", "2 1 0", Parse, "line 7: the line ends where a z coordinate"),
        ("$Nodes\n4", "$Nodes\n3", Parse, "line 9: expected \"$EndNodes\""),
        ("3 1 1 0", "2 1 1 0", Parse, "line 8: node 2 is defined twice"),
        ("9 3 0", "9 4 0", Unsupported, "line 13: element 9 is a solid"),
        ("9 3 0", "9 200 0", Unsupported, "line 13: element 9 is of Gmsh type 200"),
    ] {
        assert_refused(read("a.msh", text.replace(from, to)), kind, &[message]);
    }
}
