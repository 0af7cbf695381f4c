//! Runs the command as a user would.

#[path = "../../tests/mesh_support/sample_folder.rs"]
mod sample_folder;

use std::process::Command;

use serde_json::{json, Value};
use tempfile::TempDir;

/// A folder with `grid.obj`: 4 × 4 unit squares, the first row in the group "row".
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write_grid("grid.obj", |k| (k % 5, k / 5));
        folder
    }

    fn write_grid(&self, name: &str, place: impl Fn(i32) -> (i32, i32)) {
        let points = (0..25).map(place).map(|(x, y)| format!("v {x} {y} 0\n"));
        let group = |k| ["g row\n", "", "", "", "g rest\n"].get(k).copied().unwrap_or("");
        let faces = (0..16)
            .map(|k| (group(k), 1 + k + k / 4))
            .map(|(group, p)| format!("{group}f {p} {} {} {}\n", p + 1, p + 6, p + 5));
        self.write(name, &points.chain(faces).collect::<String>());
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    /// Unit squares in space, each from a corner and two axes. Their points are shared.
    fn write_squares(&self, name: &str, squares: &[([i32; 3], [usize; 2])]) {
        let mut points = Vec::new();
        let mut faces = String::new();
        for &(origin, axes) in squares {
            faces += "f";
            for steps in [[0, 0], [1, 0], [1, 1], [0, 1]] {
                let mut point = origin;
                point[axes[0]] += steps[0];
                point[axes[1]] += steps[1];
                if !points.contains(&point) {
                    points.push(point);
                }
                faces += &format!(" {}", 1 + points.iter().position(|&p| p == point).unwrap());
            }
            faces += "\n";
        }
        let lines: Vec<_> = points.iter().map(|[x, y, z]| format!("v {x} {y} {z}\n")).collect();
        self.write(name, &(lines.concat() + &faces));
    }

    /// The exit code and all that was printed.
    fn run(&self, arguments: &[&str]) -> (i32, String) {
        let output = Command::new(env!("CARGO_BIN_EXE_thu"))
            .args(arguments)
            .current_dir(self.0.path())
            .output()
            .unwrap();
        (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    }

    #[track_caller]
    fn expect(&self, code: i32, line: &str, saying: &str) -> String {
        let (got, text) = self.run(&line.split(' ').collect::<Vec<_>>());
        assert!(got == code && text.contains(saying), "thu {line}: exit {got}\n{text}");
        text
    }

    fn info(&self, name: &str) -> Value {
        serde_json::from_str(&self.expect(0, &format!("info --json {name}"), "")).unwrap()
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

#[test]
fn info_counts_a_grid() {
    let folder = Folder::new();
    let info = folder.info("grid.obj");
    assert_eq!([&info["points"], &info["quads"], &info["functions"]], [25, 16, 49]);
    assert_eq!(
        [&info["interior_valences"], &info["boundary_valences"]],
        [&json!({"4": 9}), &json!({"1": 4, "2": 12})]
    );
    let row = json!({"name": "row", "faces": 4, "edges": 0, "inner_edges": 0, "points": 0});
    assert!(info["tags"].as_array().unwrap().contains(&row));
    folder.expect(0, "info grid.obj --geometry control-net", "4 elements, 25 functions");
}

#[test]
fn pairing_is_suggested_where_it_helps() {
    let folder = Folder::new();
    folder.write("two.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3\nf 1 3 4\n");
    folder.write("one.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nf 1 2 3\n");
    for command in ["info", "check"] {
        folder.expect(0, &format!("{command} two.obj"), "--pair-triangles");
        for mesh in ["one.obj", "grid.obj", "two.obj --pair-triangles"] {
            assert!(!folder.expect(0, &format!("{command} {mesh}"), "").contains("--pair-triangles"));
        }
    }
    assert_eq!(folder.info("two.obj --pair-triangles")["functions"], 16);
}

#[test]
fn each_way_of_marking_refines_its_elements() {
    let folder = Folder::new();
    let cases = [
        ("--uniform -n 2", json!({"2": 256})),
        ("--box -1,-1,2,1", json!({"0": 14, "1": 8})),
        ("--box 2,2,2,2 -n 2", json!({"0": 12, "1": 12, "2": 16})),
        ("--tag row", json!({"0": 12, "1": 16})),
        ("--ids 1,16 --tag row", json!({"0": 11, "1": 20})),
    ];
    for (how, levels) in cases {
        folder.expect(0, &format!("refine grid.obj -o out.thu {how}"), "round 1");
        assert_eq!(folder.info("out.thu")["elements_by_level"], levels, "{how}");
    }
    // A triangle is split into three quads around a vertex of valence 3.
    folder.write("triangle.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    folder.expect(0, "refine triangle.obj --extraordinary -n 2 -o out.thu", "marked 3 faces");
    assert_eq!(folder.info("out.thu")["elements_by_level"], json!({"1": 9, "2": 21}));
    folder.expect(0, "check out.thu", "ok: 30 elements");
}

#[test]
fn failures_have_their_exit_codes_and_write_nothing() {
    let folder = Folder::new();
    folder.write_grid("folded.obj", |k| if k == 12 { (7, 2) } else { (k % 5, k / 5) });
    folder.expect(1, "check folded.obj", "folded: element 6 of face 6 (id 7 in the file)");
    folder.expect(2, "refine grid.obj -o out.thu", "--uniform");
    folder.expect(2, "export grid.obj -o out.stl", ".vtu");
    folder.expect(2, "info grid.obj --beta 1", "beta");
    folder.expect(2, "info saved.thu --beta 0.5", "saved space");
    folder.expect(3, "info missing.obj", "missing.obj");
    folder.expect(3, "refine grid.obj --tag column -o out.thu", "column");
    folder.expect(3, "refine grid.obj --box 8,8,9,9 -o out.thu", "no element");
    folder.expect(3, "refine grid.obj --uniform -n 3 --max-elements 999 -o out.thu", "limit of 999");
    folder.expect(3, "plot grid.obj --function 49 -o out.svg", "function 49");
    folder.expect(3, "plot grid.obj -o missing/out.svg", "cannot write");
    assert_eq!(std::fs::read_dir(folder.0.path()).unwrap().count(), 2);
}

#[test]
fn export_picks_the_format_by_the_ending() {
    let folder = Folder::new();
    for (name, options, start) in [
        ("a.VTU", "", "<?xml"),
        ("a.iga", "", "type plane"),
        ("b.iga", " --iga-type surface", "type surface"),
        ("a.bxt", " --permutation order", "B E X T"),
    ] {
        folder.expect(0, &format!("export grid.obj -o {name}{options}"), "16 elements");
        assert!(folder.read(name).starts_with(start));
    }
    assert_eq!(folder.read("order").lines().count(), 16);
}

#[test]
fn a_plot_is_xml_in_which_a_name_stays_text() {
    let (folder, name) = (Folder::new(), "<script>&amp;.obj");
    folder.write_grid(name, |k| (k % 5, k / 5));
    let paths = ["", " --function 0"].map(|what| {
        folder.expect(0, &format!("plot {name} -o out.svg{what}"), "wrote");
        let text = folder.read("out.svg");
        let svg = roxmltree::Document::parse(&text).unwrap();
        assert!(svg.descendants().any(|node| node.text().is_some_and(|text| text.starts_with(name))));
        svg.descendants().filter(|node| node.has_tag_name("path")).count()
    });
    assert!(paths[0] == 16 && paths[1] > 16);
}

#[test]
fn a_fold_is_rounded_with_a_warning_or_kept_as_a_crease() {
    let folder = Folder::new();
    folder.write_squares("fold.obj", &[([0; 3], [0, 1]), ([0; 3], [1, 2])]);
    for command in ["info", "check"] {
        folder.expect(0, &format!("{command} fold.obj"), "1 sharp edge of over 35 degrees will be rounded");
        assert!(!folder.expect(0, &format!("{command} fold.obj --creases 30"), "").contains("sharp"));
    }
    // Two bicubic patches: smoothly joined they have 5 × 4 functions, and with only an edge shared 7 × 4.
    for (options, functions) in [("--creases 100", 20), ("--creases 30", 28), ("--crease-edge 0,3", 28)] {
        assert_eq!(folder.info(&format!("fold.obj {options}"))["functions"], functions, "{options}");
    }
    assert_eq!(folder.info("grid.obj --crease-tag row")["functions"], (4 + 6 - 1) * 7);
    folder.expect(2, "info fold.obj --creases 0", "180");
    folder.expect(2, "info fold.obj --crease-edge 1", "comma");
    folder.expect(3, "info fold.obj --crease-edge 0,2", "no edge");
    folder.expect(3, "info grid.obj --crease-tag column", "column");
}

#[test]
fn a_plot_shows_joints_and_run_ons() {
    // On a skin of 2 × 2 squares, a rib of one edge ends on a stringer of two, and runs on for one more.
    let folder = Folder::new();
    let mut squares: Vec<_> = (0..4).map(|k| ([k % 2, k / 2, 0], [0, 1])).collect();
    squares.extend([([1, 0, 0], [1, 2]), ([1, 1, 0], [1, 2]), ([0, 1, 0], [0, 2])]);
    folder.write_squares("panel.obj", &squares);
    folder.expect(3, "info panel.obj", "--creases");
    let info = folder.info("panel.obj --creases 180");
    assert_eq!([&info["repairs"]["joint_edges"], &info["run_on_sides"], &info["sheets"]], [4, 2, 7]);

    for what in ["", " --function 0"] {
        folder.expect(0, &format!("plot panel.obj --creases 180 -o out.svg{what}"), "wrote");
        let svg = folder.read("out.svg");
        let lines = ["#c8142d", "#145adc"].map(|colour| svg.matches(&format!("stroke=\"{colour}\"")).count());
        assert_eq!(lines, [4 * 3, 2]);
    }
    folder.expect(0, "refine panel.obj --creases 180 --ids 7 -o out.thu", "round 1");
    folder.expect(0, "check out.thu", "ok: 10 elements");
}

#[test]
fn options_choose_what_is_read() {
    let folder = Folder::new();
    assert_eq!(folder.info("grid.obj --select row")["quads"], 4);
    assert_eq!(folder.info("grid.obj --select row --select rest")["quads"], 16);

    folder.write_squares("upright.obj", &[([0; 3], [1, 2])]);
    assert_eq!([&folder.info("upright.obj")["dim"], &folder.info("upright.obj --flatten")["dim"]], [3, 2]);

    let nodes = "*NODE\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n";
    folder
        .write("mixed.inp", &format!("{nodes}*ELEMENT,TYPE=S4\n1,1,2,3,4\n*ELEMENT,TYPE=C3D4\n2,1,2,4,5\n"));
    folder.expect(3, "info mixed.inp", "solid");
    assert_eq!(folder.info("mixed.inp --skip-solids")["repairs"]["left_out_solids"], 1);
}

#[test]
fn a_tag_marks_both_sides_of_an_inner_line_and_all_around_a_point() {
    let folder = Folder::new();
    let nodes = (0..25).map(|k| format!("{},{},{}\n", k + 1, k % 5, k / 5));
    let quads = (0..16).map(|k| 1 + k + k / 4).map(|p| format!("{p},{p},{},{},{}\n", p + 1, p + 6, p + 5));
    let sets = "*NSET,NSET=line\n12,13,14\n*NSET,NSET=point\n7\n";
    let deck =
        format!("*NODE\n{}*ELEMENT,TYPE=S4\n{}{sets}", String::from_iter(nodes), String::from_iter(quads));
    folder.write("grid.inp", &deck);
    folder.expect(0, "info grid.inp", "\"line\": 0 faces, 0 edges, 2 inner edges, 3 points");
    for (tag, levels) in
        [("line", json!({"0": 12, "1": 8, "2": 32})), ("point", json!({"0": 12, "1": 12, "2": 16}))]
    {
        folder.expect(0, &format!("refine grid.inp --tag {tag} -n 2 -o out.thu"), "round 2");
        assert_eq!(folder.info("out.thu")["elements_by_level"], levels, "{tag}");
    }
}

#[test]
fn bext_comes_with_the_count_of_hanging_edges() {
    let folder = Folder::new();
    assert!(!folder.expect(0, "export grid.obj -o out.bext", "wrote").contains("hanging"));
    // A corner square has two inner sides, and each is one long edge against two short ones.
    folder.expect(0, "refine grid.obj --ids 1 -o out.bext", "6 hanging edges");
}

#[test]
fn a_large_bending_error_comes_with_advice_that_works() {
    let folder = Folder::new();
    assert!(folder.info("grid.obj")["bending_error"].as_f64().unwrap() < 1e-6);
    folder.expect(0, "info grid.obj", "lie on the surface");

    folder.write("triangle.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    for command in ["info", "check"] {
        folder.expect(0, &format!("{command} triangle.obj"), "build with --accuracy 0.005");
        let text = folder.expect(0, &format!("{command} triangle.obj --accuracy 0.005"), "too stiff");
        assert!(!text.contains("--accuracy"), "{text}");
    }
    folder.expect(0, "export triangle.obj --accuracy 0.005 -o out.thu", "wrote");
    assert!(folder.info("out.thu")["bending_error"].as_f64().unwrap() <= 0.005);
    folder.expect(2, "info grid.obj --accuracy 0", "accuracy");
}

#[test]
fn the_distance_of_the_points_is_told() {
    // A cubic B-spline's peak is 2/3, so the surface rises to 4/9 of a lone raised point.
    let folder = Folder::new();
    folder.write("bump.obj", &folder.read("grid.obj").replace("v 2 2 0", "v 2 2 0.09"));
    assert!((folder.info("bump.obj")["mesh_distance"].as_f64().unwrap() - 0.05).abs() < 1e-9);
    folder.expect(0, "check bump.obj", "within 5.00e-2 of the surface, 8.84e-3 of the mesh's size");
    folder.expect(0, "info bump.obj", "the farthest is node 13");
}

#[test]
fn public_meshes_refine_and_pass_the_check() {
    let Some(samples) = sample_folder::samples("THU_SAMPLE_MESHES") else { return };
    let (folder, manifest) = (Folder::new(), std::fs::read_to_string(samples.join("MANIFEST.tsv")).unwrap());
    for row in manifest.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>()) {
        let path = samples.join(row[0]);
        let mut refine = vec!["refine", path.to_str().unwrap(), "--extraordinary", "-n2", "-o", "out.thu"];
        if row[8] == "n" {
            let (code, text) = folder.run(&refine);
            assert!(code == 3 && text.contains("element"), "{}: {text}", row[0]);
            refine = vec!["refine", path.to_str().unwrap(), "--creases", "30", "--uniform", "-o", "out.thu"];
        }
        let (code, text) = folder.run(&refine);
        assert_eq!(code, 0, "{}: {text}", row[0]);
        let (code, text) = folder.run(&["check", "out.thu"]);
        assert!(
            code == 0 || (row[10] == "n" && code == 1 && text.starts_with("folded: element")),
            "{}: {text}",
            row[0]
        );
    }
}

#[test]
fn check_and_info_tell_of_kinks_and_of_a_missed_accuracy() {
    let folder = Folder::new();
    folder.write("plate.msh", include_str!("../../tests/data/inputs/quarter_plate.msh"));
    folder.expect(0, "check plate.msh", "curved edges end in a kink at 2 points");
    let fitted =
        folder.expect(0, "check plate.msh --accuracy 0.005", "the accuracy option met its tolerance");
    assert!(!fitted.contains("kink"), "{fitted}");
    let missed = folder.info("plate.msh --accuracy 1e-6 --max-elements 1000");
    assert_eq!(missed["fit"], json!({"stop": "size", "settled": true, "held_back": []}));
    assert!(missed["shape"][0].as_str().unwrap().starts_with("it leaves the mesh's facets by up to"));
}

#[test]
fn a_periodic_cell_is_refined_checked_drawn_and_written_as_step() {
    let folder = Folder::new();
    folder.expect(0, "refine grid.obj --period 4,0 --period 0,-4 --box 0.1,0.1,0.9,0.9 -o cell.thu", "");
    assert_eq!(folder.info("cell.thu")["periods"], json!([[4.0, 0.0, 0.0], [0.0, -4.0, 0.0]]));
    folder.expect(0, "check cell.thu", "");
    folder.expect(0, "plot cell.thu -o cell.svg", "");
    folder.expect(0, "export cell.thu -o cell.step --unit m", "");
    let step = std::fs::read_to_string(folder.0.path().join("cell.step")).unwrap();
    assert_eq!((step.matches("ADVANCED_FACE").count(), step.matches("SI_UNIT($,.METRE.)").count()), (16, 1));
    folder.expect(3, "info grid.obj --period 5,0", "carries no boundary edge");
    folder.expect(2, "info grid.obj --period 4", "two or three numbers");
}
