//! What repair did, in counts and in words.

use super::creases::SHARP;
use super::names::Names;
use super::Mesh;
use crate::error::Result;

/// One count of the repair report. The numbers are the C values and never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(i32)]
pub enum Repair {
    /// Input faces turned over, to agree with their neighbours or to run counter-clockwise.
    FlippedFaces = 0,
    /// Input points dropped because they are a corner of no face.
    UnusedPoints = 1,
    /// Input faces that are not quads. If there are any, every face was split once.
    NonQuadFaces = 2,
    /// Interior vertices of valence 2, each removed by merging its two quads.
    MergedVertices = 3,
    /// Input points welded to an earlier one.
    WeldedPoints = 4,
    /// Boundary edges that still lie on another: see [`Mesh::seams`].
    SeamEdges = 5,
    /// Input faces on the points of an earlier one, which took their tags.
    RepeatedFaces = 6,
    /// Input edges that are creases between two faces.
    CreaseEdges = 7,
    /// Input edges of three or more faces.
    JointEdges = 8,
    /// Input edges sharper than 35 degrees that are no crease, and so will be rounded.
    SharpEdges = 9,
    /// A file's solid elements that were left out.
    LeftOutSolids = 10,
    /// A file's beams and other line elements, which at most tag edges.
    LeftOutLines = 11,
    /// A file's other elements that were left out: masses, springs, user elements and the like.
    LeftOutOthers = 12,
}

impl Mesh {
    /// How many items one kind of repair touched. Seams and sharp edges are searched for on each call.
    pub fn repair_count(&self, repair: Repair) -> Result<usize> {
        let counts = &self.body.counts;
        Ok(match repair {
            Repair::FlippedFaces => counts.flipped,
            Repair::UnusedPoints => counts.unused,
            Repair::NonQuadFaces => counts.non_quads,
            Repair::MergedVertices => counts.merged,
            Repair::WeldedPoints => counts.welded,
            Repair::SeamEdges => self.seam_half_edges()?.0.len(),
            Repair::RepeatedFaces => counts.repeated,
            Repair::CreaseEdges => self.crease_counts()[0],
            Repair::JointEdges => self.crease_counts()[1],
            Repair::SharpEdges => self.sharp_edges()?.count,
            Repair::LeftOutSolids => counts.left_out.solids,
            Repair::LeftOutLines => counts.left_out.lines,
            Repair::LeftOutOthers => counts.left_out.others,
        })
    }

    /// What was repaired or left out, and warnings of seams and sharp edges, one kind a line. It is empty if there are none.
    pub fn repair_report(&self) -> Result<String> {
        let counts = &self.body.counts;
        let mut lines = Vec::new();
        let mut note = |count: usize, [one, many]: [&str; 2], before: &str, after: &str| {
            if count > 0 {
                lines.push(format!("{before}{count} {}{after}", if count == 1 { one } else { many }));
            }
        };
        note(counts.left_out.solids, ["solid", "solids"], "left out ", "");
        note(
            counts.left_out.lines,
            ["beam or other line element", "beams or other line elements"],
            "left out ",
            "",
        );
        note(counts.left_out.others, ["other element", "other elements"], "left out ", "");
        note(counts.repeated, ["face", "faces"], "merged ", " into others on the same points");
        note(counts.welded, ["point", "points"], "welded ", " to others");
        note(
            counts.non_quads,
            ["face is not a quad", "faces are not quads"],
            "split every face once, because ",
            "",
        );
        note(counts.flipped, ["face", "faces"], "turned over ", "");
        note(
            counts.merged,
            ["interior vertex", "interior vertices"],
            "merged the two quads at ",
            " of valence 2",
        );
        note(counts.unused, ["unused point", "unused points"], "dropped ", "");
        let (seams, tolerance) = self.seam_half_edges()?;
        if let Some(first) = seams.first() {
            let face = Names::from(&self.body.origin).face(first / 4);
            let advice = format!(
                " on seams, the first at {face}; to join them, weld with a tolerance of {tolerance:.0e}"
            );
            note(seams.len(), ["boundary edge", "boundary edges"], "left ", &advice);
        }
        let sharp = self.sharp_edges()?;
        if sharp.count > 0 {
            let (degrees, faces) = sharp.sharpest;
            let [f, g] = faces.map(|face| Names::from(&self.body.origin).face(face));
            let advice = format!(
                " of over {SHARP} degrees will be rounded, the sharpest of {degrees:.0} between {f} and {g}; \
                 to keep folds, set a crease angle (thu_mesh_options_set_crease_angle, or --creases)"
            );
            note(sharp.count, ["sharp edge", "sharp edges"], "", &advice);
        }
        lines.extend_from_slice(&self.body.notes);
        Ok(lines.join("\n"))
    }
}
