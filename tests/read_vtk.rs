//! VTK's legacy and XML files in their rarer forms.

mod mesh_support;

use std::io::Write;

use base64::prelude::{Engine, BASE64_STANDARD};
use flate2::{write::ZlibEncoder, Compression};
use mesh_support::*;
use thu::{ErrorKind::*, Mesh};

#[test]
fn vtk_has_pixels_strips_and_no_solids() {
    let with = |kind: &str, cells: &str| {
        let points = "POINTS 8 int\n0 0 0 1 0 0 0 1 0 1 1 0 0 2 0 1 2 0 0 3 0 1 3 0";
        read(
            "a.vtk",
            format!("# vtk DataFile Version 2.0\nASCII\nASCII\nDATASET {kind}\n{points}\n{cells}\n"),
        )
    };
    assert_eq!(
        with("UNSTRUCTURED_GRID", "CELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n8").unwrap().quads(),
        [[0, 1, 3, 2]]
    );
    let data = "CELL_DATA 2\nSCALARS MaterialIds float\nLOOKUP_TABLE default\n5 6";
    let mesh =
        with("POLYDATA", &format!("TRIANGLE_STRIPS 1 7\n6 0 1 2 3 4 5\nLINES 1 4\n3 0 2 4\n{data}")).unwrap();
    assert_eq!((measure(&mesh, "MaterialIds_5"), measure(&mesh, "MaterialIds_6")), ((0.0, 2.0), (2.0, 0.0)));
    let cell = |kind| with("UNSTRUCTURED_GRID", &format!("CELLS 1 6\n5 0 1 2 3 4\nCELL_TYPES 1\n{kind}"));
    assert_refused(cell(14), Unsupported, &["line 8: element 0 is a solid"]);
    assert_refused(cell(9), Parse, &["line 8", "cannot have 5 points"]);
    assert_refused(with("STRUCTURED_GRID", "DIMENSIONS 2 2 2"), Unsupported, &["solid"]);
    assert_refused(with("STRUCTURED_GRID", "DIMENSIONS 3 3 1"), Parse, &["do not fit"]);
    assert_refused(with("TREE", ""), Unsupported, &["TREE"]);
}

#[test]
fn flat_lattices_are_grids() {
    let image = "<VTKFile type='ImageData'><ImageData Origin='0 0 0' Spacing='1 1 1'>\
        <Piece Extent='0 2 0 1 0 0'/></ImageData></VTKFile>";
    let points =
        "# vtk DataFile Version 2.0\n\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 3 2 1\nORIGIN 0 0 0\n";
    for text in [image, points] {
        let mesh = read("a", text).unwrap();
        assert_eq!((mesh.points().to_vec(), mesh.quads().to_vec()), grid(2, 1));
    }
    assert_refused(read("a", points.replace("3 2 1", "900000 900000 1")), SizeLimit, &[]);
}

#[test]
fn each_compressor_gives_the_same_mesh() {
    let plain = Mesh::read(data("vtk_xml/text.vtu")).unwrap();
    for name in ["appended_zlib.vtu", "appended_lz4.vtu", "raw_lzma.vtu"] {
        assert_eq!(Mesh::read(data("vtk_xml").join(name)).unwrap(), plain, "{name}");
    }
}

/// The 2 by 1 grid in a legacy file, with these attributes.
fn legacy(attributes: &str) -> Mesh {
    let grid = "DATASET STRUCTURED_GRID\nDIMENSIONS 3 2 1\nPOINTS 6 int\n0 0 0 1 0 0 2 0 0 0 1 0 1 1 0 2 1 0";
    read("a.vtk", format!("# vtk DataFile Version 4.2\n\nASCII\n{grid}\n{attributes}\n")).unwrap()
}

#[test]
fn hidden_and_ghost_cells_are_left_out() {
    for (attributes, quads) in [
        ("CELL_DATA 2\nFIELD f 1\nvtkGhostType 1 2 unsigned_char\n16 1", 1),
        ("CELL_DATA 2\nFIELD f 1\nvtkGhostType 1 2 unsigned_char\n16 2", 2),
        ("CELL_DATA 2\nCOLOR_SCALARS vtkGhostType 1\n0 0.12549", 1),
        ("CELL_DATA 2\nFIELD f 1\nvtkGhostLevels 1 2 unsigned_char\n0 2", 1),
        ("POINT_DATA 6\nFIELD f 1\nvtkGhostType 1 6 unsigned_char\n1 0 2 0 0 0", 1),
    ] {
        let mesh = legacy(attributes);
        assert_eq!((mesh.quad_count(), left_out(&mesh)), (quads, [0, 0, 2 - quads]), "{attributes}");
        assert_eq!(point(&mesh, 0), [0.0, 0.0]);
    }
}

#[test]
fn materials_in_colours_and_ids_are_tagged_after_the_others() {
    let metadata =
        "METADATA\nCOMPONENT_NAMES\n\n\nz\nINFORMATION 1\nNAME RANGE LOCATION vtkDataArray\nDATA 2 0 1\n";
    let mesh = legacy(&format!(
        "CELL_DATA 2\nCOLOR_SCALARS material 1\n1 0\nPEDIGREE_IDS PartId int\n5 5\n\
         FIELD f 2\nu 3 2 int\n1 2 3 4 5 6\n{metadata}\nregion 1 2 int\n7 7"
    ));
    assert_eq!(tag_names(&mesh), ["region_7", "material_0", "material_255", "PartId_5"]);
}

/// A piece of one unit square that starts at x, with a material.
fn piece(x: u32, material: u32) -> String {
    let array = |kind: &str, name: &str, values: String| {
        format!("<DataArray type='{kind}' Name='{name}' format='ascii'>{values}</DataArray>\n")
    };
    let points =
        array("Float32", "xyz' NumberOfComponents='3", format!("{x} 0 0 {0} 0 0 {0} 1 0 {x} 1 0", x + 1));
    let cells = [("connectivity", "0 1 2 3"), ("offsets", "4"), ("types", "9")];
    let cells = cells.map(|(name, values)| array("Int32", name, values.into())).concat();
    let data = array("UInt8", "gmsh:physical", material.to_string());
    format!(
        "<Piece NumberOfPoints='4' NumberOfCells='1'>\n<Points>\n{points}</Points>\n<Cells>\n{cells}</Cells>\n\
         <CellData>{data}</CellData></Piece>\n"
    )
}

fn vtu(attributes: &str, pieces: &str) -> String {
    format!("<VTKFile type='UnstructuredGrid' {attributes}>\n<UnstructuredGrid>\n{pieces}</UnstructuredGrid></VTKFile>")
}

#[test]
fn pieces_follow_one_another() {
    let text = vtu("", &(piece(0, 7) + "<Piece NumberOfPoints='0' NumberOfCells='0'/>" + &piece(1, 8)));
    let mesh = Mesh::read_welded(Folder::new().write("a.vtu", text), 0.0).unwrap();
    assert_eq!((mesh.point_count(), total_area(&mesh)), (6, 2.0));
    assert_eq!(["gmsh:physical_7", "gmsh:physical_8"].map(|name| measure(&mesh, name).0), [1.0, 1.0]);
    assert_node(&mesh, 6, [2.0, 1.0, 0.0]);
}

#[test]
fn broken_xml_is_refused_with_its_line() {
    for (from, to, kind, message) in [
        ("0 1 2 3", "0 1 2 4", OutOfRange, "line 8: a cell names point 4"),
        ("0 1 2 3", "0 1 2 x", Parse, "line 8: expected a point id"),
        (">4<", ">3<", Parse, "cannot have 3 points"),
        (">4<", ">5<", Parse, "the offsets"),
        ("Points='4'", "Points='5'", Parse, "line 5: the piece has 12 coordinates for 5 points"),
        ("Points='4'", "Points='4000000000000000000'", Parse, "12 coordinates"),
        (">9<", ">10<", Unsupported, "element 0 is a solid"),
        ("'types'", "'kinds'", Parse, "no array types"),
        ("Float32", "Float16", Parse, "\"Float16\""),
        ("</Cells>", "</Verts>", Parse, "line 11: the XML is malformed"),
        ("</VTKFile>", "", Parse, "ends before"),
        ("type='UnstructuredGrid'", "type='PUnstructuredGrid'", Unsupported, "\"PUnstructuredGrid\""),
    ] {
        assert_refused(read("a.vtu", vtu("", &piece(0, 7)).replace(from, to)), kind, &["a.vtu", message]);
    }
}

#[test]
fn no_entity_is_expanded() {
    let folder = Folder::new();
    let outside = folder.write("corners", "0 1 2 3");
    let body = vtu("", &piece(0, 7)).replace("0 1 2 3", "&c;");
    for declaration in [
        format!("<!DOCTYPE VTKFile [<!ENTITY c SYSTEM '{}'>]>", outside.display()),
        "<!DOCTYPE VTKFile [<!ENTITY c '0 1 2 3'>]>".into(),
        format!("<!DOCTYPE VTKFile SYSTEM '{}'>", folder.write("a.dtd", "<!ENTITY c '0 1 2 3'>").display()),
    ] {
        assert_refused(Mesh::read(folder.write("a.vtu", declaration + &body)), Unsupported, &["entity"]);
    }
    assert_eq!(total_area(&read("a.vtu", body.replace("&c;", "0&#32;1&#10;2 3")).unwrap()), 1.0);
}

/// A file whose points are `blocks` copies of one compressed block, said to have `size` bytes.
fn compressed(block: &[u8], blocks: u64, size: u64) -> String {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(block).unwrap();
    let packed = encoder.finish().unwrap();
    let sizes = (0..blocks).map(|_| packed.len() as u64);
    let header: Vec<u8> = [blocks, size, 0].into_iter().chain(sizes).flat_map(u64::to_le_bytes).collect();
    let data = BASE64_STANDARD.encode([header, packed.repeat(blocks as usize)].concat());
    let piece = piece(0, 7).replacen("ascii'>0 0 0 1 0 0 1 1 0 0 1 0", &format!("binary'>{data}"), 1);
    vtu("header_type='UInt64' compressor='vtkZLibDataCompressor'", &piece)
}

#[test]
fn unpacking_has_a_limit() {
    let square = [0., 0., 0., 2., 0., 0., 2., 2., 0., 0., 2., 0.].map(f32::to_le_bytes).concat();
    let sound = compressed(&square, 1, 48);
    assert_eq!(total_area(&read("a.vtu", &sound).unwrap()), 4.0);
    // A gibibyte of zeros, in a file of under two mebibytes.
    assert_refused(
        read("a.vtu", compressed(&vec![0; 1 << 20], 1024, 1 << 20)),
        SizeLimit,
        &["unpack to 1073741824"],
    );
    assert_refused(read("a.vtu", compressed(&square, 3, u64::MAX)), SizeLimit, &["unpack to"]);
    // Nor can a block pass the size that its header admits.
    assert_refused(read("a.vtu", compressed(&square.repeat(9), 1, 48)), Parse, &["stated size"]);
    assert_refused(read("a.vtu", compressed(&square, 1, 96)), Parse, &["stated size"]);
    for compressor in ["LZ4", "LZMA"] {
        assert_refused(read("a.vtu", sound.replace("ZLib", compressor)), Parse, &["damaged"]);
        let huge = compressed(&square, 3, 1 << 30).replace("ZLib", compressor);
        assert_refused(read("a.vtu", huge), SizeLimit, &["unpack to"]);
    }
    assert_refused(read("a.vtu", sound.replace("ZLib", "Zstd")), Unsupported, &["vtkZstdDataCompressor"]);
}

#[test]
fn a_cut_xml_file_is_refused_or_gives_the_whole_mesh() {
    for name in ["binary_zlib.vtu", "appended.vtu", "raw_zlib_big.vtu", "appended_lz4.vtu"] {
        let bytes = std::fs::read(data("vtk_xml").join(name)).unwrap();
        for length in (0..bytes.len()).step_by(13) {
            match read(name, &bytes[..length]) {
                Ok(mesh) => assert_eq!((mesh.quads(), mesh.tags().len()), (&grid(3, 2).1[..], 2)),
                Err(error) => assert!(error.to_string().contains(name), "{error}"),
            }
        }
    }
}
