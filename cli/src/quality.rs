//! How well a space will serve: its bending error, and how far it lies from the mesh.

use thu::{FaceId, Mesh, Repair, Space, Stop, VertexId};

use crate::output::Progress;
use crate::Result;

/// A larger bending error comes with advice.
const LARGE: f64 = 0.01;

pub struct Quality {
    /// A collapsed element leaves it unknown, which must not hide what else there is to tell.
    pub bending_error: thu::Result<f64>,
    /// The largest distance of a point of the input from the surface.
    pub distance: f64,
    farthest: Option<VertexId>,
    pub shape: String,
}

impl Quality {
    pub fn of(space: &Space) -> Result<Self> {
        let mesh = space.mesh();
        let mut points = Vec::new();
        for point in (0..mesh.point_count() as u32).map(VertexId) {
            if mesh.input_point(point)?.is_some() {
                points.push(point);
            }
        }
        let locations = Progress::step("measuring distances", || space.locate_nodes(&points))?;
        let farthest =
            locations.iter().map(|location| location.distance).zip(points).max_by(|a, b| a.0.total_cmp(&b.0));
        Ok(Self {
            bending_error: Progress::step("measuring the bending error", || space.bending_error()),
            distance: farthest.map_or(0.0, |(distance, _)| distance),
            farthest: farthest.map(|(_, point)| point),
            shape: Progress::step("measuring the shape", || space.shape_report())?,
        })
    }

    pub fn rows(&self, space: &Space) -> Result<Vec<(&'static str, String)>> {
        let shape = if self.shape.is_empty() { "nothing to note" } else { &self.shape };
        let mut rows = vec![
            ("bending error", self.bending(space)),
            ("mesh points", self.distance(space)?),
            ("shape", shape.into()),
        ];
        rows.extend(Some(fit(space)?).filter(|text| !text.is_empty()).map(|text| ("fit", text)));
        rows.extend(pairing_advice(space.mesh())?.map(|text| ("triangles", text)));
        Ok(rows)
    }

    fn bending(&self, space: &Space) -> String {
        let error = match &self.bending_error {
            Ok(error) => *error,
            Err(cause) => return format!("not known: {cause}"),
        };
        let percent = 100.0 * error;
        if error <= LARGE {
            return format!(
                "{error:.4}: the mesh's irregularity makes a plate or shell about {percent:.2}% too stiff"
            );
        }
        if space.fit_report().stop != Stop::None {
            return format!("{error:.4}: a plate or shell will be about {percent:.0}% too stiff");
        }
        let advice = if space.extraordinary_vertices().is_empty() {
            "Its elements are coarse or distorted: refine, or build"
        } else {
            "A finer mesh of this kind is no cure: use fewer extraordinary vertices, or build"
        };
        format!(
            "{error:.4}: a plate or shell will be about {percent:.0}% too stiff\n\
             {advice} with --accuracy 0.005 (thu_options_set_accuracy)"
        )
    }

    fn distance(&self, space: &Space) -> Result<String> {
        let mesh = space.mesh();
        let share = self.distance / diagonal(mesh.points(), mesh.dim());
        let Some(point) = self.farthest.filter(|_| share > 1e-12) else {
            return Ok("lie on the surface".into());
        };
        let name = mesh.node_id(point)?.map_or(format!("point {point}"), |id| format!("node {id}"));
        Ok(format!(
            "lie within {:.2e} of the surface, {:.2e} of the mesh's size; the farthest is {name}",
            self.distance, share
        ))
    }
}

/// Advice for a mesh that was not paired, and has two triangles side by side.
fn pairing_advice(mesh: &Mesh) -> Result<Option<String>> {
    if mesh.repair_count(Repair::NonQuadFaces)? == 0 || mesh.repair_report()?.contains("triangles into quads")
    {
        return Ok(None);
    }
    let faces = (0..mesh.quad_count() as u32)
        .map(|quad| mesh.input_face(FaceId(quad)))
        .collect::<thu::Result<Vec<_>>>()?;
    // A triangle was split into three quads, each with the middles of two edges as its corners 1 and 3.
    let mut quads = mesh.quads();
    let mut at_middles = vec![0u32; mesh.point_count()];
    for same in faces.chunk_by(|a, b| a == b) {
        let own;
        (own, quads) = quads.split_at(same.len());
        own.iter().filter(|_| own.len() == 3).for_each(|quad| at_middles[quad[1] as usize] += 1);
    }
    let shared = at_middles.iter().filter(|&&count| count == 2).count();
    Ok((shared > 0).then(|| {
        format!(
            "{shared} edges lie between two; --pair-triangles joins such into quads, for far fewer functions"
        )
    }))
}

/// Why the accuracy option stopped: as a word, and in full.
pub fn stop(space: &Space) -> Option<[&'static str; 2]> {
    Some(match space.fit_report().stop {
        Stop::Met => ["met", "met its tolerance"],
        Stop::NoGain => {
            ["no_gain", "missed its tolerance, since refining no longer paid; sharp edges may need --creases"]
        }
        Stop::Depth => ["depth", "missed its tolerance at the deepest level that doubles bear"],
        Stop::Size => ["size", "missed its tolerance, since the space would have grown too large"],
        Stop::Folds => ["folds", "missed its tolerance, since folded elements hold the error"],
        _ => return None,
    })
}

fn fit(space: &Space) -> Result<String> {
    let report = space.fit_report();
    let mut lines = Vec::from_iter(stop(space).map(|[_, words]| format!("the accuracy option {words}")));
    if let Some(&first) = report.held_back.first() {
        let name =
            space.mesh().element_id(first)?.map_or(format!("face {first}"), |id| format!("element {id}"));
        lines.push(format!(
            "to avoid folds it is off the shape on {} quads, such as {name}",
            report.held_back.len()
        ));
    }
    if !report.is_settled {
        lines.push("an iteration ended before it had settled".into());
    }
    Ok(lines.join("\n"))
}

/// Of the points' bounding box.
fn diagonal(coordinates: &[f64], dim: usize) -> f64 {
    let extent = |axis: usize| {
        let along = || coordinates.iter().skip(axis).step_by(dim).copied();
        along().fold(f64::NEG_INFINITY, f64::max) - along().fold(f64::INFINITY, f64::min)
    };
    (0..dim).map(extent).fold(0.0, f64::hypot)
}
