//! What an engineer should know of the geometry before trusting a result on it.

use nalgebra::{Matrix2, Vector2};

use super::moves::Rim;
use super::projection::{Rules, Spot};
use crate::analysis::on_side;
use crate::bits::Bits;
use crate::error::{Result, Shown};
use crate::ids::{FaceId, VertexId};
use crate::options::Geometry;
use crate::shape::{Corner, Shape};
use crate::space::{ShapeFrom, Space};
use crate::vector::{across, unit, Point};

/// A departure from the facets of less than this share of an edge is rounding.
const ROUNDING: f64 = 1e-9;
/// A triangle or a rectangle is meant as such. A loop of this many equal turns may be a coarse circle.
const LEAST_TURNS: usize = 5;
/// Turns count as equal if the largest is within this factor of the least.
const EQUAL_TURNS: f64 = 1.1;
/// In degrees: the singularity of a smaller kink is too weak to show in a stress.
const LEAST_KINK: f64 = 0.5;
/// Of an element's side: how far along it the direction at its end is taken. At an extraordinary vertex
/// the derivative itself is zero.
const FIRST_STEP: f64 = 1e-3;

impl Space {
    /// Lines of text on the geometry: how far it leaves the mesh's facets between the nodes, and where; each
    /// loop of equal turns that stays a polygon; and kinks at the ends of curved edges. It is empty if there
    /// is nothing to say, and for a geometry that does not come from the mesh's own faces.
    pub fn shape_report(&self) -> Result<String> {
        if self.control.from == ShapeFrom::Caller || self.options.geometry == Geometry::ControlNet {
            return Ok(String::new());
        }
        let mut lines = Vec::from_iter(self.departure_note()?);
        lines.extend(self.polygon_note()?);
        lines.extend(self.kink_note()?);
        Ok(lines.join("\n"))
    }

    fn point_name(&self, point: VertexId) -> Result<String> {
        Ok(self.mesh().node_id(point)?.map_or(format!("point {}", Shown(point.0)), |id| format!("node {id}")))
    }

    fn departure_note(&self) -> Result<Option<String>> {
        let rules = Rules::new()?;
        let mut worst: Option<(f64, FaceId, Point)> = None;
        for cell in Rim::of(self)?.cells()?.into_iter().chain(self.surface_cells()?) {
            for spot in rules.spots(self, cell) {
                let share = departure(&spot);
                if share > worst.map_or(ROUNDING, |worst| worst.0) {
                    worst = Some((share, spot.element.address().face, spot.position));
                }
            }
        }
        let Some((share, quad, position)) = worst else { return Ok(None) };
        let name = self
            .mesh()
            .element_id(quad)?
            .map_or(format!("face {}", Shown(quad.0)), |id| format!("element {id}"));
        let place: Vec<_> = position.iter().take(self.dim()).map(|x| format!("{x:.4e}")).collect();
        Ok(Some(format!(
            "it leaves the mesh's facets by up to {:.2}% of an edge's length, on {name} at ({})",
            100.0 * share,
            place.join(", ")
        )))
    }

    /// The input points around each loop of the rim of each sheet.
    fn rim_loops(&self) -> impl Iterator<Item = Vec<u32>> + '_ {
        let base = self.basis.base();
        let mut seen = Bits::new(4 * base.quads().len());
        base.rim().map(move |(first, _)| {
            let vertex = |side: Corner| base.quads().as_flattened()[side.index()];
            let onward = |&side: &Corner| Some(Corner(base.stars[vertex(side.next()) as usize].first));
            let sides = std::iter::successors(Some(Corner(first)), onward)
                .take_while(|side| seen.insert(side.index()));
            sides.map(|side| base.point_of(vertex(side))).filter(|&point| base.mesh.is_input(point)).collect()
        })
    }

    fn polygon_note(&self) -> Result<Option<String>> {
        let base = self.basis.base();
        let mesh = self.mesh();
        crate::memory::ensure(base.rim().count(), 32, "the loops of the boundary")?;
        // The lowest point, the edges and the largest turn of each.
        let mut polygons = Vec::new();
        for points in self.rim_loops().filter(|points| points.len() >= LEAST_TURNS) {
            let chord = |k: usize| mesh.chord(points[k % points.len()], points[(k + 1) % points.len()]);
            let turns = (0..points.len()).map(|k| chord(k).angle(&chord(k + 1)).to_degrees());
            let [least, most] =
                turns.fold([180.0f64, 0.0], |[least, most], turn| [least.min(turn), most.max(turn)]);
            if most <= EQUAL_TURNS * least && points.iter().any(|&point| base.stars[point as usize].corner) {
                polygons.extend(points.iter().min().map(|&lowest| (VertexId(lowest), points.len(), most)));
            }
        }
        // A crease's loop comes up in each of its sheets.
        polygons.sort_by_key(|polygon| polygon.0);
        polygons.dedup_by_key(|polygon| polygon.0);
        let Some(&(point, edges, turn)) = polygons.iter().max_by(|a, b| a.2.total_cmp(&b.2)) else {
            return Ok(None);
        };
        let others =
            if polygons.len() > 1 { format!(", as do {} more", polygons.len() - 1) } else { String::new() };
        Ok(Some(format!(
            "a loop of {edges} equal turns of {turn:.0} degrees, through {}, stays a polygon{others}; if it is round, \
             raise the corner angle above that (thu_options_set_corner_angle, or --corner-angle)",
            self.point_name(point)?
        )))
    }

    /// The default geometry leaves a corner along the first chord, where the curve through the points does not.
    fn kink_note(&self) -> Result<Option<String>> {
        let base = self.basis.base();
        let shape = Shape::new(base, &self.options)?;
        let mut kinked = Bits::new(self.mesh().point_count());
        let mut worst: Option<(f64, VertexId)> = None;
        for side in base.rim().map(|(side, _)| Corner(side)) {
            for (corner, t) in [(side, 0.0), (side.next(), 1.0)] {
                let point = VertexId(self.mesh().quads().as_flattened()[corner.index()]);
                let Some([chord, tangent]) = shape.rim_end(side, point) else { continue };
                let net = self.element_at(self.basis.at_root_corner(corner.0).index()).net();
                let [end, near] =
                    [t, (t - FIRST_STEP).abs()].map(|t| net.at(on_side((side.0 % 4) as u8, t))[0]);
                let kink = (near - end).angle(&tangent).to_degrees();
                if kink > LEAST_KINK && (near - end).angle(&chord).to_degrees() < kink {
                    kinked.insert(point.index());
                    worst = worst.filter(|worst| worst.0 >= kink).or(Some((kink, point)));
                }
            }
        }
        let Some((kink, point)) = worst else { return Ok(None) };
        Ok(Some(format!(
            "curved edges end in a kink at {} points, of up to {kink:.1} degrees at {}; stresses there grow with \
             each refinement, unless the shape is fitted (thu_options_set_accuracy, or --accuracy 0.005)",
            kinked.iter().count(),
            self.point_name(point)?
        )))
    }
}

/// How far a spot lies from the line of its quad's side, as a share of the input's edge there; or from the
/// quad's bilinear surface, as a share of the longest edge.
fn departure(spot: &Spot) -> f64 {
    let mesh = spot.element.space.mesh();
    let corners = mesh.corners(spot.element.address().face);
    let edge = |k: usize| corners[(k + 1) % 4] - corners[k];
    let halves = if mesh.was_split() { 2.0 } else { 1.0 };
    if let Some(side) = spot.side.map(usize::from) {
        return across(spot.position - corners[side], unit(edge(side))).norm() / (halves * edge(side).norm());
    }
    let twist = -(edge(0) + edge(2));
    let mut at = Vector2::from(spot.element.in_quad(spot.parameters));
    let mut height = 0.0;
    // Newton's method for the foot; the facet is nearly plane.
    for _ in 0..3 {
        let du = edge(0) + twist * at.y;
        let dv = -edge(3) + twist * at.x;
        let miss = spot.position - corners[0] - edge(0) * at.x - dv * at.y;
        let metric = Matrix2::new(du.dot(&du), du.dot(&dv), du.dot(&dv), dv.dot(&dv));
        at += metric.try_inverse().unwrap_or_default() * Vector2::new(du.dot(&miss), dv.dot(&miss));
        height = miss.dot(&unit(du.cross(&dv))).abs();
    }
    height / (halves * (0..4).map(|k| edge(k).norm()).fold(0.0, f64::max))
}
