//! The files of tests/data/inputs, each of which stands for a kind of deck that is easy to misread.

mod mesh_support;

use mesh_support::*;
use thu::{ErrorKind::*, Mesh, MeshOptions, Options, Repair, Space};

fn try_input(name: &str) -> thu::Result<Mesh> {
    Mesh::read(data("inputs").join(name))
}

#[track_caller]
fn input(name: &str) -> Mesh {
    try_input(name).unwrap()
}

#[track_caller]
fn input_with(options: &MeshOptions, name: &str) -> Mesh {
    Mesh::read_with(options, data("inputs").join(name)).unwrap()
}

fn creased(degrees: f64) -> MeshOptions {
    MeshOptions::default().set_crease_angle(degrees).unwrap().clone()
}

fn size(mesh: &Mesh) -> (usize, usize) {
    (mesh.point_count(), mesh.quad_count())
}

/// The lowest and then the highest coordinates, rounded to three decimals.
fn bounds(mesh: &Mesh) -> Vec<f64> {
    let along = |d| mesh.points().iter().skip(d).step_by(mesh.dim()).map(|x| (x * 1e3).round() / 1e3);
    let extremes = |pick: fn(f64, f64) -> f64| (0..mesh.dim()).map(move |d| along(d).reduce(pick).unwrap());
    extremes(f64::min).chain(extremes(f64::max)).collect()
}

/// The ids of the ends of a tag's boundary edges.
fn edge_nodes(mesh: &Mesh, name: &str) -> Vec<[i64; 2]> {
    let id = |v| mesh.node_id(thu::VertexId(v)).unwrap().unwrap();
    let ends = |&(face, side): &(thu::FaceId, u8)| {
        [side, side + 1].map(|k| id(mesh.quads()[face.index()][k as usize % 4]))
    };
    tag(mesh, name).edges().iter().map(ends).collect()
}

#[test]
fn planar_files_have_their_size_area_and_place() {
    for (name, points, quads, area, wanted) in [
        ("abq_short_system.inp", 6, 2, 4.0, [0., 0., 3., 3.]),
        ("abq_nested/top.inp", 6, 2, 2.0, [0., 0., 2., 1.]),
        ("abq_rot_empty_shift.inp", 6, 2, 2.0, [4., -5., 5., -3.]),
        ("cqdmem1.bdf", 9, 4, 4.0, [0., 0., 2., 2.]),
        ("vtk_blanked.vtk", 4, 1, 1.0, [0., 0., 1., 1.]),
        ("system.inp", 9, 4, 4.0, [8., 0., 10., 2.]),
        ("ngen.inp", 9, 4, 4.0, [0., 0., 2., 2.]),
        ("include_transform.k", 9, 4, 4.0, [10., 0., 12., 2.]),
        ("dyna_include_long.k", 6, 2, 2.0, [0., 0., 2., 1.]),
        ("nas_replicate_percent.bdf", 6, 2, 2.0, [0., 0., 2., 1.]),
        ("nastran_named.inp", 9, 4, 4.0, [0., 0., 2., 2.]),
        ("vtk_unnamed_component.vtk", 6, 2, 2.0, [0., 0., 2., 1.]),
        ("off_two_a_line.off", 6, 2, 2.0, [0., 0., 2., 1.]),
        ("v40.msh", 9, 4, 4.0, [0., 0., 2., 2.]),
        ("plate.vtu", 9, 4, 4.0, [0., 0., 2., 2.]),
        ("abq_redefined.inp", 6, 2, 2.0, [0., 0., 2., 1.]),
        ("abq_redefined_kind.inp", 6, 2, 2.0, [0., 0., 2., 1.]),
        ("nastran_begin_bulk.bdf", 4, 1, 1.0, [0., 0., 1., 1.]),
        ("nastran_control_include.bdf", 6, 2, 2.0, [0., 0., 2., 1.]),
        ("dyna_pgp.k", 4, 1, 1.0, [0., 0., 1., 1.]),
        ("vtk_count_line.vtk", 4, 1, 1.0, [0., 0., 1., 1.]),
        ("vtk_grid.vtk", 6, 2, 3.0, [0., 0., 3., 1.]),
        ("vtu_no_format.vtu", 6, 2, 2.0, [0., 0., 2., 1.]),
        ("vtu_spare_values.vtu", 6, 2, 2.0, [0., 0., 2., 1.]),
        ("vtu_time_steps.vtu", 6, 2, 2.0, [0., 0., 2., 1.]),
        ("vtu_lz4.vtu", 9, 4, 2.0, [0., 0., 2., 1.]),
    ] {
        let mesh = input(name);
        assert_eq!((size(&mesh), bounds(&mesh)), ((points, quads), wanted.to_vec()), "{name}");
        assert!((total_area(&mesh) - area).abs() < 1e-12, "{name}");
    }
    assert_node(&input("include_transform.k"), 101, [10.0, 0.0, 0.0]);
    assert_node(&input("include_transform.k"), 109, [12.0, 2.0, 0.0]);
    assert_reported(&input("abq_nested/top.inp"), &["beside the top file", "xyz.inp"]);
}

#[test]
fn meshes_off_the_plane() {
    let mesh = input("cord2c.bdf");
    assert_eq!((size(&mesh), bounds(&mesh)), ((9, 4), vec![8.660, 0., 0., 10., 5., 2.]));
    assert_eq!(input("z_offset.inp").dim(), 3);
    let flat = input_with(MeshOptions::default().set_flatten(true), "z_offset.inp");
    assert_eq!((flat.dim(), total_area(&flat)), (2, 4.0));
    assert_node(&input("dyna_part_move_vector.k"), 1, [1.0, 5.0, 1.0]);
    let mirrored = input("dyna_mirror.k");
    assert_eq!([0, 1].map(|face| area(&mirrored, thu::FaceId(face))), [1.0, 1.0]);
}

#[test]
fn midside_nodes_alone_can_lift_a_mesh_off_the_plane() {
    let space =
        Space::new(&input("arch_midsides.bdf"), Options::default().set_accuracy(0.005).unwrap()).unwrap();
    let heights = space.elements().flat_map(|e| [[0.5; 2], [1.0; 2]].map(|uv| e.position(uv).unwrap()[2]));
    let rise = heights.fold(0.0, f64::max);
    assert!(space.dim() == 3 && (rise - 0.4).abs() < 1e-3, "{rise}");
}

#[test]
fn what_is_not_applied_is_reported() {
    assert_eq!(input("seam_at_pole.obj").repair_count(Repair::SeamEdges).unwrap(), 12);
    assert_reported(&input("gmsh_periodic.msh"), &["$Periodic"]);
    assert_reported(&input("nastran_control_include.bdf"), &["cannot be found", "site_alter"]);
    assert_reported(&input("dyna_pgp.k"), &["encrypted"]);
    assert_reported(&input("abq_redefined.inp"), &["defined again", "2"]);
    assert_reported(&input("shell_offset.bdf"), &["offsets of shells"]);
}

#[test]
fn an_offset_is_reported_in_every_deck_unless_it_is_zero() {
    for (name, deck, zero) in [
        ("a.inp", abaqus() + "*Shell Section, elset=All, material=m, offset=#\n0.1\n", "0."),
        ("a.k", dyna() + "*SECTION_SHELL\n1,2\n0.1,0.1,0.1,0.1,#\n", "0.0"),
        ("a.k", dyna().replace("20,2,", "*ELEMENT_SHELL_OFFSET\n20,2,") + "#\n", "0.0"),
        ("a.bdf", nastran() + "PCOMP,1,#\n,1,0.1,0.,,1,,90.\n", "-0.1"),
    ] {
        assert_reported(&assert_is_the_grid(read(name, deck.replace('#', "0.5"))), &["offsets of shells"]);
        assert_eq!(assert_is_the_grid(read(name, deck.replace('#', zero))).repair_report().unwrap(), "");
    }
}

#[test]
fn a_later_word_of_a_file_overrules_an_earlier_one() {
    assert_eq!(
        input_with(&creased(180.0), "obj_crease_reset.obj").repair_count(Repair::CreaseEdges).unwrap(),
        0
    );
    assert_eq!(tagged_nodes(&input("nas_spcadd_same_id.bdf"), "spc_10"), [1, 4]);
    assert_eq!(tagged_nodes(&input("nas_grdset_ps.bdf"), "ps_345"), [1, 2, 3, 4, 5, 6]);
}

#[test]
fn a_face_with_no_area_is_dropped_or_mends_its_t_junction() {
    let mesh = input_with(&creased(30.0), "zero_area_face.obj");
    assert_eq!(mesh.quad_count(), 3 * 3);
    assert_reported(&mesh, &["dropped 1 face with no area"]);
    // Point 5 lies on the diagonal, and the last face closes the slit beside it.
    let sliver = "v 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\nv 1 1 0\nf 1 2 3\nf 1 5 4\nf 5 3 4\nf 1 3 5\n";
    let mesh = Mesh::read_with(&creased(30.0), Folder::new().write("a.obj", sliver)).unwrap();
    let space = Space::new(&mesh, &Options::default()).unwrap();
    let rim: f64 = space.boundary_points(None, 4).unwrap().1.iter().sum();
    assert!((rim - 8.0).abs() < 1e-12 && (total_area(&mesh) - 4.0).abs() < 1e-12, "{rim}");
    space.check().unwrap();
}

#[test]
fn tags_have_their_edges() {
    let mesh = input("ccx_shell_s3.inp");
    assert_eq!(["BOTTOM_EDGE", "RIGHT_EDGE"].map(|name| edge_nodes(&mesh, name)), [[[1, 2]], [[3, 6]]]);
    assert_eq!(edge_nodes(&input("abq_short_instance.inp"), "FIX"), [[4, 1]]);
    assert_eq!(edge_nodes(&input("dyna_add_general.k"), "node_set_3"), [[4, 1], [3, 6]]);
    assert_eq!(edge_nodes(&input("nas_baror.bdf"), "property_7"), [[1, 2], [2, 3]]);
    assert_eq!(edge_nodes(&input("spc_edge.bdf"), "spc_1"), [[1, 2], [2, 3]]);
}

#[test]
fn tags_have_their_faces() {
    let mesh = input("vtk_byte_material.vtk");
    assert_eq!(
        ["material_1", "material_2"].map(|name| tag(&mesh, name).faces()),
        [[thu::FaceId(0)], [thu::FaceId(1)]]
    );
    assert_eq!(tag(&input("vtu_time_steps.vtu"), "material_1").faces(), [thu::FaceId(0)]);
    assert!(tag_names(&input("gmsh_name_tail.msh")).contains(&"rim"));
    let mesh = input("overlay.inp");
    assert_eq!(
        [mesh.quad_count(), tag(&mesh, "SKIN").faces().len(), tag(&mesh, "FILM").faces().len()],
        [4; 3]
    );
    let mesh = input("v40.msh");
    assert_eq!(tag_names(&mesh), ["south", "rim", "steel", "all"]);
    assert_eq!(["south", "rim", "steel"].map(|name| measure(&mesh, name)), [(0., 2.), (0., 8.), (4., 0.)]);
}

#[test]
fn tags_have_their_points_and_inner_edges() {
    let mesh = input("point_set.inp");
    assert_eq!(
        ["PIN", "LOADPOINT", "MIDLINE"].map(|name| tagged_nodes(&mesh, name)),
        [&[1][..], &[5], &[4, 5, 6]]
    );
    assert_eq!(tag(&mesh, "MIDLINE").inner_edges().len(), 2);
    let mesh = input("physical_point.msh");
    assert_eq!(tag_names(&mesh), ["plate", "tip"]);
    assert_eq!(
        tag(&mesh, "tip").points().iter().map(|v| point(&mesh, v.0)).collect::<Vec<_>>(),
        [[2.0, 2.0]]
    );
}

#[test]
fn what_is_no_shell_is_refused_or_reported() {
    assert_refused(try_input("fluid_bricks.inp"), Unsupported, &["element 1 is a solid (F3D8)"]);
    assert_refused(try_input("dyna_iga_shell.k"), Unsupported, &["*IGA_SHELL"]);
    assert_refused(try_input("shell_and_solid.inp"), Unsupported, &["element 50 is a solid (C3D8R)"]);
    let mesh = input_with(&skipping_solids(), "shell_and_solid.inp");
    assert_eq!((size(&mesh), left_out(&mesh)), ((9, 4), [1, 0, 0]));
    let mesh = input("user_element.inp");
    assert_eq!((tag(&mesh, "VIEW").faces().len(), left_out(&mesh)), (4, [0, 0, 4]));
    assert_reported(&mesh, &["left out", "U1 (4)"]);
}

#[test]
fn folds_and_joints_need_creases() {
    assert_eq!(input("angle_90.inp").repair_count(Repair::SharpEdges).unwrap(), 2);
    assert_reported(&input("angle_90.inp"), &["2 sharp edges"]);
    assert_refused(try_input("t_joint.bdf"), NonManifoldEdge, &["t_joint.bdf"]);
    let mesh = input_with(&creased(180.0), "t_joint.bdf");
    assert_eq!((size(&mesh), mesh.repair_count(Repair::JointEdges).unwrap()), ((12, 6), 2));
    assert_refused(try_input("corner_touch.obj"), NonManifoldVertex, &["corner_touch.obj"]);
    assert_eq!(size(&input_with(&creased(180.0), "corner_touch.obj")), (7, 2));
}

fn spline_area(mesh: &Mesh, options: &Options) -> f64 {
    Space::new(mesh, options).unwrap().quadrature_points(4).unwrap().1.iter().sum()
}

#[test]
fn with_creases_a_right_angle_keeps_its_area_and_touching_quads_share_a_function() {
    let area = spline_area(&input_with(&creased(30.0), "angle_90.inp"), &Options::default());
    assert!((area - 8.0).abs() < 1e-13, "{area}");
    let space = Space::new(&input_with(&creased(180.0), "corner_touch.obj"), &Options::default()).unwrap();
    assert_eq!((space.element_count(), space.function_count()), (2, 2 * 16 - 1));
}

fn accurate_area(mesh: &Mesh) -> f64 {
    spline_area(mesh, Options::default().set_accuracy(0.005).unwrap())
}

#[test]
fn a_quadratic_ring_has_the_area_of_its_elements() {
    let area = accurate_area(&input("quadratic_ring.inp"));
    assert!((area / 2.354 - 1.0).abs() < 1e-3, "{area}");
}

/// One element in each format. Its nodes have ids from 1, and `kinds` names it for Abaqus, Nastran, Gmsh and VTK.
fn in_every_format(nodes: &[[f64; 3]], kinds: [&str; 4]) -> Vec<(&'static str, String)> {
    let [abaqus, nastran, gmsh, vtk] = kinds;
    let count = nodes.len();
    let list = |line: &dyn Fn(usize, [f64; 3]) -> String| {
        (1..).zip(nodes).map(|(id, &p)| line(id, p)).collect::<String>()
    };
    let cards = list(&|id, [x, y, z]| format!("{id},{x},{y},{z}\n"));
    let ids = list(&|id, _| format!(",{id}"));
    let spaced = |text: &str| text.replace(',', " ");
    let grids = list(&|id, [x, y, z]| format!("GRID,{id},,{x},{y},{z}\n"));
    let points = list(&|_, [x, y, z]| format!("{x} {y} {z}\n"));
    let indices = list(&|id, _| format!(" {}", id - 1));
    let mut files = vec![
        ("a.inp", format!("*NODE\n{cards}*ELEMENT,TYPE={abaqus}\n1{ids}")),
        ("a.bdf", format!("{grids}{nastran},1,1{}", ids.replace(",7", "\n,7"))),
        ("a.msh", spaced(&format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{count}\n{cards}$EndNodes\n$Elements\n1\n1 {gmsh} 0{ids}\n$EndElements"))),
        ("a.vtk", format!("# vtk DataFile\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS {count} double\n{points}CELLS 1 {}\n{count}{indices}\nCELL_TYPES 1\n{vtk}", count + 1)),
    ];
    if count < 9 {
        let ids = if count == 6 { ids.replace(",3", ",3,3") } else { ids };
        files.push(("a.k", format!("*NODE\n{cards}*ELEMENT_SHELL\n1,1{ids}")));
    }
    files
}

#[test]
fn every_format_keeps_its_midside_and_centre_nodes() {
    // A side whose middle is h off a chord of length 2 adds 4h/3.
    let quad = [[0., 0.], [2., 0.], [2., 2.], [0., 2.], [1., -0.03], [2.06, 1.], [1., 2.09], [-0.12, 1.]];
    let triangle = [[0., 0.], [2., 0.], [0., 2.], [1., -0.06], [1., 1.], [-0.12, 1.]];
    let flat = |nodes: &[[f64; 2]]| nodes.iter().map(|&[x, y]| [x, y, 0.0]).collect::<Vec<_>>();
    for (nodes, kinds, wanted) in [
        (flat(&quad), ["S8R", "CQUAD8", "16", "23"], 4.4),
        (flat(&triangle), ["STRI65", "CTRIA6", "9", "22"], 2.24),
    ] {
        for (name, text) in in_every_format(&nodes, kinds) {
            let area = accurate_area(&read(name, text).unwrap());
            assert!((area / wanted - 1.0).abs() < 1e-3, "{name}, {kinds:?}: {area}");
        }
    }
    // z = h (1 - u²)(1 - v²) on [-1, 1]² has the area 4 + 128 h² / 45, up to terms in h⁴.
    let mut dome = flat(&[[0., 0.], [2., 0.], [2., 2.], [0., 2.], [1., 0.], [2., 1.], [1., 2.], [0., 1.]]);
    dome.push([1.0, 1.0, 0.1]);
    dome.iter_mut().for_each(|node| node[2] += 1.0);
    for (name, text) in in_every_format(&dome, ["S9R5", "CQUAD", "10", "28"]) {
        let excess = accurate_area(&read(name, text).unwrap()) - 4.0;
        assert!((excess / (1.28 / 45.0) - 1.0).abs() < 0.02, "{name}: {excess}");
    }
}
