//! Abaqus, LS-DYNA and Nastran decks: their syntax, their includes and their limits.

mod mesh_support;

use mesh_support::*;
use thu::{ErrorKind::*, FaceId, Mesh};

#[test]
fn abaqus_sets_and_surfaces_become_tags() {
    let sets = "*Surface, name=right\nsecond, S2\n*El Set, elset=Second,\n generate\n20, 999999999999, 10\n\
        *Nset, nset=\"low, edge\"\n1, 2,\n3\n*Nset, nset=ring, elset=SECOND\n*Nset,nset=more,\n\"low, edge\", 4\n\
        *Surface, name=free\n10,\n*Surface, name=top, type=NODE\n4, 1.\n5, 1.\n*Node Output\nU, RF\n*System\n";
    let mesh = assert_is_the_grid(read("a.inp", abaqus() + sets));
    let measures = ["All", "Second", "right", "low, edge", "ring", "more", "free", "top"]
        .map(|name| measure(&mesh, name));
    assert_eq!(measures, [(2., 0.), (1., 0.), (0., 1.), (0., 2.), (0., 3.), (0., 3.), (0., 3.), (0., 1.)]);
}

#[test]
fn abaqus_elements_go_on_in_the_next_line_and_may_be_collapsed() {
    let elements = "*ELEMENT,TYPE=S8R\n10,1,2,5,\n** note\n4,0,0,0,0\n*ELEMENT,TYPE=S4\n20,2,3,3,5\n\
        *ELEMENT,TYPE=MASS,ELSET=m\n30,6\n*SURFACE,NAME=slope\n20,E3\n*SURFACE,NAME=up\n10,SPOS\n";
    let mesh = read("a.inp", format!("*NODE\n{NODES}{elements}")).unwrap();
    assert_eq!((mesh.quad_count(), total_area(&mesh)), (7, 1.5));
    assert_eq!(measure(&mesh, "up"), (1.0, 0.0));
    assert!((measure(&mesh, "slope").1 - 2f64.sqrt()).abs() < 1e-4);
}

#[test]
fn abaqus_instances_are_shifted_and_then_turned() {
    let text = format!(
        "*Part, name=P\n{}*End Part\n*Part, name=Spare\n{0}*End Part\n*Assembly, name=A\n\
        *Instance, name=One, part=p\n*End Instance\n\
        *Instance, name=Two, part=P\n10., 0., 0.\n10., 1., 0., 10., 1., 1., 90.\n*End Instance\n\
        *Elset, elset=picked, instance=Two\n20\n*Elset, elset=mixed\nOne.All, two.10\n\
        *Surface, name=end\npicked, S2\n*End Assembly\n",
        abaqus()
    );
    let mesh = read("a.inp", text).unwrap();
    // (2, 0) goes to (12, 0), and then a quarter turn about (10, 1).
    assert!(point(&mesh, 8).iter().zip([11.0, 3.0]).all(|(x, wanted)| (x - wanted).abs() < 1e-14));
    let measures = ["One.All", "Two.All", "picked", "mixed", "end"].map(|name| measure(&mesh, name));
    assert_eq!(measures, [(2., 0.), (2., 0.), (1., 0.), (3., 0.), (0., 1.)]);
    assert_eq!(mesh.tags()[mesh.find_tag("picked").unwrap().index()].faces(), [FaceId(3)]);
    assert_refused(mesh.find_node(1), InvalidArgument, &["several instances"]);
}

#[test]
fn dyna_fields_have_three_widths() {
    let deck = |keyword: &str, sign: &str, id: usize, real: usize| {
        let (points, quads) = grid(2, 1);
        let nodes =
            (1..).zip(points.chunks(2)).map(|(n, p)| format!("{n:0id$}{:0real$.3}{:0real$.3}\n", p[0], p[1]));
        let numbers = (1..).zip(quads).map(|(k, quad)| [&[10 * k, 1][..], &quad.map(|v| v + 1)].concat());
        let shells =
            numbers.map(|numbers| numbers.iter().map(|n| format!("{n:0id$}")).collect::<String>() + "\n");
        let (nodes, shells): (String, String) = (nodes.collect(), shells.collect());
        format!("*KEYWORD {keyword}\n*NODE{sign}\n{nodes}*ELEMENT_SHELL{sign}\n{shells}*END\n*NODE\nnot read")
    };
    let standard = [deck("", "", 8, 16), deck("long=s", "", 8, 16), deck("LONG=Y", " -", 8, 16)];
    let wide = [
        deck("100m I10=Y", "", 10, 16),
        deck("", " %", 10, 16),
        deck("LONG = Y", "", 20, 20),
        deck("", "+", 20, 20),
    ];
    for text in
        standard.into_iter().chain(wide).chain([dyna().replace(',', " "), dyna().replace("2.,", ".2+1,")])
    {
        assert_is_the_grid(read("a.k", text));
    }
}

#[test]
fn dyna_shell_options_bring_further_cards() {
    for shells in [
        "THICKNESS\n10,1,1,2,5,4\n1,1,1,1\n20,1,2,3,6,5\n\n",
        "BETA_OFFSET\n10,1,1,2,5,4\n\n$ offset\n0.5\n20,1,2,3,6,5\n,,,,45.\n0.5\n",
        "THICKNESS\n10,1,1,2,5,4,7,8,9,10\n1,1,1,1\n1,1,1,1\n20,1,2,3,6,5,0,0,0,0\n1,1,1,1\n",
        "COMPOSITE\n10,1,1,2,5,4\n1,1,45,,1,1,45\n1,0.5,0\n20,1,2,3,6,5\n1,0.5,0\n",
    ] {
        assert_is_the_grid(read("a.k", format!("*NODE\n{NODES}*ELEMENT_SHELL_{shells}")));
    }
    for last in ["5", "0", ""] {
        assert_eq!(total_area(&read("a.k", dyna().replace("3,6,5", &format!("3,5,{last}"))).unwrap()), 1.5);
    }
}

#[test]
fn dyna_parts_and_sets_become_tags() {
    let sets = "*PART\nleft\n1,1,1\n\n2,1,1\n*SET_NODE_ADD\n9\n3,4\n*SET_NODE_LIST_TITLE\nbottom\n3\n1,2,3,0\n\
        *SET_NODE_LIST_GENERATE_INCREMENT\n4\n1,4,3\n*SET_SHELL_LIST_GENERATE\n3\n15,99999999\n*SET_SHELL_COLUMN\n5\n10,20.\n\
        *SET_PART_LIST\n1\n1,2\n*SET_SEGMENT\n1\n3,6,6,6\n4,5,2,1,0.5\n";
    let mesh = assert_is_the_grid(read("a.k", sets.to_owned() + &dyna()));
    let names = [
        "left",
        "part_2",
        "bottom",
        "node_set_4",
        "node_set_9",
        "shell_set_3",
        "shell_set_5",
        "part_set_1",
        "segment_set_1",
    ];
    let wanted = [(1., 0.), (1., 0.), (0., 2.), (0., 1.), (0., 3.), (1., 0.), (1., 0.), (2., 0.), (1., 1.)];
    assert_eq!(names.map(|name| measure(&mesh, name)), wanted);
}

#[test]
fn nastran_fields_come_in_every_form() {
    let text = "SOL 101\nCEND\nTITLE = GRID, plate\nSET 1 = 1,2,\n 3\nBEGIN BULK\n\
        GRID    1                                                                       remark, late\n\
        GRID           2       0  1000-3.0000000\n\
        GRID*   3                               .2D+1           0.              *G3\n$ between\n*G3     0.\n\
        grid\t4\t\t\t1.\n\
        GRID*,5,,1.,10.-1,+5\n*5,0.\n\
        GRID\t6\t\t2.0000000000\t1.\t0.\n\
        GRID\t6\t\t2.000000\t1.000000\t0.000000\n\
        CQUAD4* 10              7               1               2\n*       5               4\n\
        CQUAD8,20,,2,3,6,5,,,+\n+,,,1.5\nCROD,1,8,1,4 $ an edge\nENDDATA\nCHEXA,1\n";
    let mesh = assert_is_the_grid(read("a.bdf", text));
    assert_eq!(
        ["property_7", "property_20", "property_8"].map(|name| measure(&mesh, name)),
        [(1., 0.), (1., 0.), (0., 1.)]
    );
}

#[test]
fn nastran_cards_replicate() {
    let text = "GRID,1,,0.,0.\n=,*1,=,*(1.),==\n=1\nGRID,4,,0.,1.\n=(2),*(1),,*1.,=\nCQUAD4,10,1,1,2,5,4\n=,*10,=,*1,*1,*1,*1\n";
    assert_is_the_grid(read("a.bdf", text));
}

#[test]
fn what_would_move_or_add_nodes_is_refused_by_name() {
    for (name, extra, cause) in [
        ("a.inp", "*NCOPY", "line 11: *NCOPY"),
        ("a.inp", "*NMA", "*NMAP"),
        ("a.inp", "*ELCOPY", "*ELCOPY"),
        ("a.inp", "*NFILL, SINGULAR=1", "SINGULAR"),
        ("a.inp", "*NODE\n7, <width>", "<width>"),
        (
            "a.inp",
            "*PARAMETER\nw = 1.\nw = 2 * w\n*NODE\n7, <w>",
            "line 15: an x coordinate is the parameter",
        ),
        ("a.inp", "*ELEMENT, TYPE=XY4", "XY4"),
        ("a.inp", "*ELEMENT, TYPE=C3D8R\n33,1,2", "line 12: element 33 is a solid (C3D8R)"),
        ("a.k", "*NODE_MERGE_SET", "line 11: *NODE_MERGE_SET"),
        ("a.k", "*INCLUDE_STAMPED_PART\nwing.k", "*INCLUDE_STAMPED_PART of \"wing.k\""),
        ("a.k", "*PART_DUPLICATE", "*PART_DUPLICATE"),
        ("a.k", "*IGA_INCLUDE_BEZIER", "*IGA_INCLUDE_BEZIER"),
        ("a.k", "*NODE\n7,&width", "&width"),
        ("a.k", "*ELEMENT_SHELL_NURBS_PATCH", "NURBS_PATCH"),
        ("a.k", "*ELEMENT_SOLID\n33,1", "element 33 is a solid"),
        (
            "a.k",
            "*SET_NODE_GENERAL\n1\nBOX,1\n*DEFINE_TRANSFORMATION\n1\n*NODE_TRANSFORM\n1,1",
            "moves set 1",
        ),
        ("a.bdf", "CIHEX1,33,1,1,2,3,4", "element 33 is a solid (CIHEX1)"),
        ("a.bdf", "BEGIN SUPER=2", "SUPER=2"),
        ("a.bdf", "GRIDG,1", "GRIDG"),
        ("a.bdf", "CTETRA,33,1,1,2,3,4", "element 33 is a solid (CTETRA)"),
    ] {
        assert_refused(read(name, sound(name) + extra), Unsupported, &[name, cause]);
    }
}

fn sound(name: &str) -> String {
    match name {
        "a.inp" => abaqus(),
        "a.k" => dyna(),
        _ => nastran(),
    }
}

#[test]
fn broken_decks_are_refused_in_their_own_ids() {
    for (name, extra, kind, cause) in [
        ("a.inp", "30,1,2", Parse, "line 11: element 30 stops after 2"),
        ("a.inp", "30,1,2,\n*STEP", Parse, "element 30 stops after 2"),
        ("a.inp", "30,1,2,3,4,5", Parse, "has 5 nodes"),
        ("a.inp", "*ELSET,ELSET=a\nlost", Parse, "\"lost\""),
        ("a.inp", "*ELSET,ELSET=a,GENERATE\n1,5,0", Parse, "no range"),
        ("a.inp", "*SURFACE,NAME=a\n10,S5", Parse, "element 10 has no side 5"),
        ("a.inp", "*INSTANCE,NAME=a,PART=lost", Parse, "\"lost\""),
        ("a.inp", "*NGEN\n1,6,2", Parse, "line 12: steps of 2 do not lead from node 1 to node 6"),
        ("a.inp", "*NGEN\n1,9", OutOfRange, "node 9"),
        ("a.inp", "*NGEN,LINE=C\n1,3,1,2", Parse, "needs a normal"),
        ("a.inp", "*NFILL\nlost,1,2", Parse, "\"lost\""),
        ("a.inp", "*ELGEN\n30,2", OutOfRange, "element 30"),
        ("a.inp", "*SYSTEM\n0,0,0,1,0,0\n2,0,0", Parse, "line 13: the three points"),
        (
            "a.k",
            "*SET_NODE\n1\n1\n*NODE_TRANSFORM\n7,1",
            Parse,
            "line 15: no *DEFINE_TRANSFORMATION has the id 7",
        ),
        ("a.bdf", "GRID,7,3,1.", Parse, "line 9: no CORD1 or CORD2 card defines coordinate system 3"),
        (
            "a.bdf",
            "GRID,7,3\nCORD1R,3,1,2,7",
            Parse,
            "line 10: coordinate system 3 is defined by way of itself",
        ),
        ("a.bdf", "GRID,7,3\nCORD1R,3,1,2,3", Parse, "line 10: the three points"),
        ("a.bdf", "GRID,7,3\nCORD1R,3,1,2,4\nCORD1R,3,1,2,5", Parse, "defined twice"),
        ("a.bdf", "GRID,7,3\nCORD2R,3,,0.,0.,0.,0.,0.,1.", Parse, "needs a continuation"),
        ("a.k", "30,1,1,2,99,4", OutOfRange, "line 11: element 30 names node 99"),
        (
            "a.k",
            "30,1,2,5,7,8\n*NODE\n7,0,0,1\n8,0,1,1",
            NonManifoldEdge,
            "element 10, element 20 and element 30 share the edge from node 2 to node 5",
        ),
        ("a.bdf", "CQUAD4 30 1 1 2 3 4", Parse, "line 9: the fields of this CQUAD4"),
        ("a.bdf", "GRID,7,,0.,0.,0.,1.", Parse, "shifted"),
        ("a.bdf", "GRID*,7,,0.,0.,*A\n*B,1.", Parse, "\"*A\""),
        ("a.bdf", "GRID,7,,1.+999", NotFinite, "x of node 7"),
    ] {
        assert_refused(read(name, sound(name) + extra), kind, &[name, cause]);
    }
}

/// For each format, a file's name and the lines that include another, with `@` for its name.
const INCLUDES: [(&str, &str); 3] =
    [("a.inp", "*Include, input=@\n"), ("a.k", "*INCLUDE\n@\n"), ("a.bdf", "INCLUDE '@'\n")];

#[test]
fn includes_are_followed_and_named_in_messages() {
    for (name, include) in INCLUDES {
        let folder = Folder::new();
        let top = folder.write(name, include.replace('@', "sub dir\\middle"));
        folder.write("sub dir/middle", include.replace('@', "mesh"));
        assert_refused(Mesh::read(&top), Io, &["middle, line ", "\"mesh\" cannot be found"]);
        folder.write("sub dir/mesh", sound(name).replacen("2.", "two", 1));
        assert_refused(Mesh::read(&top), Parse, &["mesh, line ", "\"two\""]);
        folder.write("sub dir/mesh", sound(name));
        assert_is_the_grid(Mesh::read(&top));
    }
    let folder = Folder::new();
    folder.write("nodes", NODES);
    folder.write("lib/elements", ABAQUS_ELEMENTS);
    folder.write("lib/mesh.k", dyna() + "*END\n");
    folder.write("lib/mesh.bdf", nastran());
    for (name, text) in [
        ("a.inp", "*NODE\n*INCLUDE,INPUT=nodes\n*ELEMENT,TYPE=S4,INPUT=\"lib/elements\"\n"),
        ("a.k", "*INCLUDE_PATH\nlib\n*INCLUDE\nme +\nsh.k\n"),
        ("a.bdf", "include 'lib/\n   mesh.bdf' $ note\n"),
    ] {
        assert_is_the_grid(Mesh::read(folder.write(name, text)));
    }
}

#[test]
fn includes_cannot_loop_explode_or_hang() {
    for (name, include) in INCLUDES {
        let folder = Folder::new();
        let top = folder.write(name, include.replace('@', "0"));
        folder.write("0", include.replace('@', &format!("./{name}")));
        assert_refused(Mesh::read(&top), Parse, &["includes itself"]);
        for (copies, depth, cause) in [(4, 25, "expand past the limit"), (1, 40, "32 nested includes")] {
            for k in 0..depth {
                folder.write(&k.to_string(), include.replace('@', &(k + 1).to_string()).repeat(copies));
            }
            folder.write(&depth.to_string(), "");
            assert_refused(Mesh::read(&top), SizeLimit, &[cause]);
        }
        #[cfg(unix)]
        {
            assert!(std::process::Command::new("mkfifo")
                .arg(folder.0.join("pipe"))
                .status()
                .unwrap()
                .success());
            assert_refused(
                Mesh::read(folder.write(name, include.replace('@', "pipe"))),
                Io,
                &["not a regular file"],
            );
        }
    }
}

#[test]
fn many_strided_sets_are_no_explosion() {
    let nodes: String = (7..=40_000).map(|id| format!("{id},9\n")).collect();
    let sets: String =
        (1..=1000).map(|k| format!("*NSET,NSET=column{k},GENERATE\n{k},40000,1000\n")).collect();
    let mesh = assert_is_the_grid(read("a.inp", format!("{}*NODE\n{nodes}{sets}", abaqus())));
    assert_eq!(mesh.tags().len(), 1001);
}

#[test]
fn a_short_deck_cannot_expand_without_end() {
    let doubling = "*ELSET,ELSET=All\nAll,All\n".repeat(60);
    let unions: String = (2..60).map(|k| format!("*SET_NODE_ADD\n{k}\n{0},{0}\n", k - 1)).collect();
    for (name, extra) in [
        ("a.inp", doubling),
        ("a.k", format!("*SET_NODE_LIST\n1\n1\n{unions}")),
        ("a.inp", "*NODE\n99999999999,1.\n*NGEN\n6,99999999999".into()),
        ("a.inp", "*NFILL\n1,6,99999999999".into()),
        ("a.inp", "*ELGEN\n20,99999,0,100,99999,0,1,99999".into()),
        ("a.bdf", "GRID,7\n=,*1\n=(99999999999)\n".into()),
    ] {
        assert_refused(read(name, sound(name) + &extra), SizeLimit, &["expand past the limit"]);
    }
}
