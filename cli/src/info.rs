//! `thu info`.

use std::collections::{BTreeMap, HashMap};

use clap::Args;
use serde_json::{json, Value};
use thu::{ElementId, Mesh, Repair, Space, Tag};

use crate::input::Input;
use crate::output::{say, say_rows, Progress};
use crate::quality::{stop, Quality};
use crate::Result;

/// How many folded elements the text names. `thu check` and the JSON have them all.
const NAMED: usize = 10;

#[derive(Args)]
pub struct Arguments {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
}

type Histogram = BTreeMap<u32, usize>;

fn histogram(values: impl Iterator<Item = u32>) -> Histogram {
    let mut counts = Histogram::new();
    values.for_each(|value| *counts.entry(value).or_default() += 1);
    counts
}

/// The numbers of quads at the interior vertices, and at those on the boundary.
fn valences(mesh: &Mesh) -> [Histogram; 2] {
    let mut valences = vec![0; mesh.point_count()];
    let mut quads_at_edge = HashMap::<[u32; 2], u32>::new();
    for quad in mesh.quads() {
        for side in 0..4 {
            let from = quad[side];
            let to = quad[(side + 1) % 4];
            valences[from as usize] += 1;
            *quads_at_edge.entry([from.min(to), from.max(to)]).or_default() += 1;
        }
    }
    let mut on_boundary = vec![false; mesh.point_count()];
    for (edge, _) in quads_at_edge.iter().filter(|(_, &quads)| quads == 1) {
        edge.iter().for_each(|&point| on_boundary[point as usize] = true);
    }
    [false, true].map(|wanted| {
        histogram(
            valences.iter().zip(&on_boundary).filter(|(_, &is)| is == wanted).map(|(&valence, _)| valence),
        )
    })
}

pub fn sizes(space: &Space) -> String {
    format!("{} elements, {} functions", space.element_count(), space.function_count())
}

/// An element, with where to find it in the user's own file.
pub fn name(space: &Space, id: ElementId) -> Result<String> {
    let element = space.element(id)?;
    let face = element.address().face;
    let middle = element.position([0.5; 2])?;
    let in_file =
        space.mesh().element_id(face)?.map_or(String::new(), |id| format!(" (id {id} in the file)"));
    let place: Vec<_> = middle[..space.dim()].iter().map(|x| format!("{x:.4e}")).collect();
    Ok(format!("element {id} of face {face}{in_file} at ({})", place.join(", ")))
}

/// The keys of the JSON's "repairs".
const REPAIRS: [(&str, Repair); 13] = [
    ("flipped_faces", Repair::FlippedFaces),
    ("unused_points", Repair::UnusedPoints),
    ("non_quad_faces", Repair::NonQuadFaces),
    ("merged_vertices", Repair::MergedVertices),
    ("welded_points", Repair::WeldedPoints),
    ("seam_edges", Repair::SeamEdges),
    ("repeated_faces", Repair::RepeatedFaces),
    ("crease_edges", Repair::CreaseEdges),
    ("joint_edges", Repair::JointEdges),
    ("sharp_edges", Repair::SharpEdges),
    ("left_out_solids", Repair::LeftOutSolids),
    ("left_out_lines", Repair::LeftOutLines),
    ("left_out_others", Repair::LeftOutOthers),
];

/// What both the text and the JSON tell.
struct Facts<'a> {
    space: &'a Space,
    /// Of the interior vertices, and of those on the boundary.
    valences: [Histogram; 2],
    levels: Histogram,
    folded: Vec<ElementId>,
    sheets: usize,
    run_on_sides: usize,
    hanging_edges: usize,
    quality: Quality,
}

impl<'a> Facts<'a> {
    fn of(space: &'a Space) -> Result<Self> {
        Ok(Self {
            space,
            valences: valences(space.mesh()),
            levels: histogram(space.elements().map(|element| element.address().level)),
            folded: Progress::step("looking for folds", || space.folded_elements())?,
            sheets: space.sheet_count()?,
            run_on_sides: space.crease_sides()?.iter().filter(|side| side.run_on).count(),
            hanging_edges: space.hanging_sides()?.len(),
            quality: Quality::of(space)?,
        })
    }

    fn json(&self) -> Result<Value> {
        let space = self.space;
        let mesh = space.mesh();
        let describe_fold = |&id: &ElementId| {
            let face = space.element(id)?.address().face;
            Ok(json!({"element": id.0, "face": face.0, "file_id": mesh.element_id(face)?}))
        };
        let describe_tag = |tag: &Tag| {
            json!({
                "name": tag.name(),
                "faces": tag.faces().len(),
                "edges": tag.edges().len(),
                "inner_edges": tag.inner_edges().len(),
                "points": tag.points().len(),
            })
        };
        let mut repairs = BTreeMap::new();
        for (key, repair) in REPAIRS {
            repairs.insert(key, mesh.repair_count(repair)?);
        }
        Ok(json!({
            "dim": space.dim(),
            "points": mesh.point_count(),
            "quads": mesh.quad_count(),
            "periods": mesh.periods(),
            "interior_valences": self.valences[0],
            "boundary_valences": self.valences[1],
            "extraordinary_vertices": space.extraordinary_vertices().len(),
            "tags": mesh.tags().iter().map(describe_tag).collect::<Vec<_>>(),
            "repairs": repairs,
            "sheets": self.sheets,
            "run_on_sides": self.run_on_sides,
            "elements": space.element_count(),
            "functions": space.function_count(),
            "max_element_functions": space.max_element_functions(),
            "elements_by_level": self.levels,
            "hanging_edges": self.hanging_edges,
            "bending_error": self.quality.bending_error.as_ref().ok(),
            "mesh_distance": self.quality.distance,
            "shape": self.quality.shape.lines().collect::<Vec<_>>(),
            "fit": {
                "stop": stop(space).map(|[word, _]| word),
                "settled": space.fit_report().is_settled,
                "held_back": space.fit_report().held_back.iter().map(|face| face.0).collect::<Vec<_>>(),
            },
            "folded": self.folded.iter().map(describe_fold).collect::<Result<Vec<_>>>()?,
        }))
    }

    fn creases(&self) -> Result<String> {
        let creases = self.space.mesh().repair_count(Repair::CreaseEdges)?;
        let joints = self.space.mesh().repair_count(Repair::JointEdges)?;
        if creases + joints + self.run_on_sides == 0 {
            return Ok(String::new());
        }
        Ok(format!(
            "{creases} edges between two faces, {joints} joint edges, {} element sides on run-ons; {} sheets",
            self.run_on_sides, self.sheets
        ))
    }

    fn folds(&self) -> Result<String> {
        let named = self.folded.iter().take(NAMED).map(|&id| name(self.space, id));
        let mut lines = named.collect::<Result<Vec<_>>>()?;
        if self.folded.len() > NAMED {
            lines.push(format!("and {} more", self.folded.len() - NAMED));
        }
        Ok(lines.join("\n"))
    }

    fn rows(&self) -> Result<Vec<(&'static str, String)>> {
        let space = self.space;
        let mesh = space.mesh();
        let counted = |counts: &Histogram, of: &str| {
            counts
                .iter()
                .map(|(value, count)| format!("{count} of {of} {value}"))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let mut place = String::from(if mesh.dim() == 2 { "planar" } else { "in space" });
        mesh.periods().iter().for_each(|period| place += &format!(", period {:?}", &period[..mesh.dim()]));
        let mut rows = vec![
            ("mesh", format!("{} points, {} quads, {place}", mesh.point_count(), mesh.quad_count())),
            ("interior vertices", counted(&self.valences[0], "valence")),
            ("boundary vertices", counted(&self.valences[1], "valence")),
            ("extraordinary", space.extraordinary_vertices().len().to_string()),
            ("creases", self.creases()?),
            ("tags", mesh.tags().iter().map(tag_line).collect::<Vec<_>>().join("\n")),
            ("repairs, warnings", mesh.repair_report()?),
            ("space", format!("{}, at most {} on an element", sizes(space), space.max_element_functions())),
            ("elements", counted(&self.levels, "level")),
            ("hanging edges", self.hanging_edges.to_string()),
            ("folded", self.folds()?),
        ];
        rows.extend(self.quality.rows(space)?);
        Ok(rows)
    }
}

fn tag_line(tag: &Tag) -> String {
    let mut line = format!("{:?}: {} faces, {} edges", tag.name(), tag.faces().len(), tag.edges().len());
    for (count, what) in [(tag.inner_edges().len(), "inner edges"), (tag.points().len(), "points")] {
        if count > 0 {
            line += &format!(", {count} {what}");
        }
    }
    line
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let space = arguments.input.open()?;
    let facts = Facts::of(&space)?;
    if arguments.json {
        say(format_args!("{:#}", facts.json()?))
    } else {
        say_rows(&facts.rows()?)
    }
}
