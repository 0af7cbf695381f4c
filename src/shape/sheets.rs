//! Which faces of a mesh in space are flat, and how the edges of the others rise along the normal.

use nalgebra::Matrix3;

use super::bend::{bulge, circle_witness, levelled, noise, slopes, End, EndId, Witness};
use super::faces::{Corner, Faces};
use super::normals::Fan;
use crate::bits::Bits;
use crate::error::Result;
use crate::ids::FaceId;
use crate::memory;
use crate::vector::{across, unit, Point};

const PURPOSE: &str = "the shape of the mesh";
const NO_END: EndId = EndId(u32::MAX);

/// Sheets whose normals differ by less than about 6° do not fix a crease between them sideways.
const NEARLY_PARALLEL: f64 = 2.5e-3;

/// What a quad's shape comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// It lies in one plane with all that it touches.
    Level,
    /// It lies in a flat panel, at the edge of that.
    Flat,
    /// It is second order, or was merged.
    Given,
    /// Its edges may bend.
    Free,
}

pub(super) struct Sheets {
    kinds: Vec<Kind>,
    /// For each corner of an input face, the end there of the edge that leaves it. Empty if no face is free.
    ends: Vec<EndId>,
    /// By end.
    slopes: Vec<Point>,
    /// By edge: the unit vector, square to it, along which it rises.
    ups: Vec<Point>,
}

/// A face is flat if all faces around one of its points lie in one plane. On the rim that says nothing, since
/// two faces of a cylinder do so too.
fn kinds(faces: Faces, blur: f64) -> Result<Vec<Kind>> {
    let mut kinds = memory::filled(faces.0.quad_count(), Kind::Given, PURPOSE)?;
    let [mut flat, mut bent] = [(); 2].map(|()| Bits::new(4 * kinds.len()));
    for corners in faces.fans() {
        if let Some(fan) = Fan::new(faces, &corners, blur) {
            let set = if fan.is_flat() { &mut flat } else { &mut bent };
            set.extend(corners.iter().map(|corner| corner.index()));
        }
    }
    for face in faces.all().filter(|face| faces.0.second_order_nodes(face[0].quad().0).is_none()) {
        let kind = match [&flat, &bent].map(|set| face.iter().any(|corner| set.contains(corner.index()))) {
            [true, false] => Kind::Level,
            [true, true] => Kind::Flat,
            [false, _] => Kind::Free,
        };
        face.iter().for_each(|corner| kinds[corner.quad().index()] = kind);
    }
    Ok(kinds)
}

impl Sheets {
    pub fn new(faces: Faces, blur: f64) -> Result<Self> {
        let mut sheets =
            Self { kinds: kinds(faces, blur)?, ends: Vec::new(), slopes: Vec::new(), ups: Vec::new() };
        if sheets.kinds.contains(&Kind::Free) {
            sheets.bend(faces, blur)?;
        }
        Ok(sheets)
    }

    fn bend(&mut self, faces: Faces, blur: f64) -> Result<()> {
        self.ends = memory::filled(4 * self.kinds.len(), NO_END, PURPOSE)?;
        // Each edge by its first and last corner.
        let mut edges = Vec::new();
        for start in faces.corners() {
            let Some(end) = faces.following(start) else { continue };
            let known = faces.opposite(start).map(|at| self.ends[at.index()]).filter(|&end| end != NO_END);
            self.ends[start.index()] = known.map_or(EndId::of(edges.len(), 0), EndId::other);
            if known.is_none() {
                memory::grow(&mut edges, 1, PURPOSE)?;
                edges.push([start, end]);
            }
        }
        memory::ensure(edges.len(), 2 * size_of::<End>() + 6 * size_of::<Point>(), PURPOSE)?;
        let (mut ends, normals, ruled) = self.ends_at_points(faces, blur, edges.len());
        self.ups.reserve_exact(edges.len());
        for (k, edge) in edges.iter().enumerate() {
            let chord = faces.position(edge[1]) - faces.position(edge[0]);
            let direction = unit(chord);
            let normal_at = |end: usize| normals[2 * k + end].unwrap_or(unit(faces.area(edge[end].quad())));
            let sum = match faces.opposite(edge[0]) {
                Some(beyond) if normals[2 * k].and(normals[2 * k + 1]).is_none() => {
                    unit(faces.area(edge[0].quad())) + unit(faces.area(beyond.quad()))
                }
                _ => normal_at(0) + normal_at(1),
            };
            let up = unit(across(sum, direction));
            self.ups.push(up);
            for (at, direction) in [(2 * k, direction), (2 * k + 1, -direction)] {
                (ends[at].direction, ends[at].length) = (direction, chord.norm());
                if let (Some(witness), Some(normal)) = (&mut ends[at].witness, normals[at]) {
                    witness.slope = up * (-normal.dot(&direction)).atan2(normal.dot(&up));
                }
            }
        }
        let kinds = &self.kinds;
        let is_free = |corner: Corner| kinds[corner.quad().index()] == Kind::Free;
        let may_rise = |start: Corner| is_free(start) && faces.opposite(start).is_none_or(is_free);
        let up = |id: EndId| self.ups[id.edge()] * f64::from(may_rise(edges[id.edge()][0]));
        self.slopes = slopes(&ends, up);
        for (k, slope) in self.slopes.iter_mut().enumerate() {
            *slope = self.ups[k / 2] * slope.dot(&self.ups[k / 2]);
        }
        // Normals miss the torsion of a line that crosses the rulings of a twisted strip, so it bends as a curve does.
        let crosses = |&k: &usize| {
            let mut inner = (2 * k..2 * k + 2).filter(|&end| normals[end].is_some()).peekable();
            inner.peek().is_some() && inner.all(|end| ruled.contains(end)) && may_rise(edges[k][0])
        };
        let crossing: Vec<usize> = (0..edges.len()).filter(crosses).collect();
        if crossing.is_empty() {
            return Ok(());
        }
        for at in 0..ends.len() {
            let chord = |at: usize| ends[at].direction * ends[at].length;
            ends[at].witness =
                ends[at].behind.map(|behind| circle_witness(chord(at), chord(behind.index()), blur));
        }
        let of_curves = slopes(&ends, |id| bulge(&ends, id));
        for k in crossing {
            let own = [of_curves[2 * k], of_curves[2 * k + 1]];
            let found = match [0, 1].map(|end| ends[2 * k + end].behind) {
                [Some(next), None] | [None, Some(next)] if ends[next.other().index()].behind.is_none() => {
                    let at = usize::from(ends[2 * k].behind.is_none());
                    faces.twisted(edges[k], (at, ends[next.index()].length), own)
                }
                _ => own,
            };
            self.slopes[2 * k..][..2].copy_from_slice(&levelled(found, self.ups[k], noise(&ends, k)));
        }
        Ok(())
    }

    /// The ends of the edges without their directions and slopes, the normal that each goes by, and those at
    /// regular points on the rulings of a twisted strip.
    fn ends_at_points(&self, faces: Faces, blur: f64, edges: usize) -> (Vec<End>, Vec<Option<Point>>, Bits) {
        let mut ruled = Bits::new(2 * edges);
        let mut ends = vec![End::default(); 2 * edges];
        let mut normals = vec![None; 2 * edges];
        for corners in faces.fans() {
            let Some(fan) = Fan::new(faces, &corners, blur) else { continue };
            // A curved part leaves a flat panel along its plane.
            let panels = corners.iter().filter_map(|corner| self.panel_normal(faces, corner.quad()));
            let (normal, is_ruled) =
                panels.reduce(|a, b| a + b).map_or_else(|| fan.normal(), |sum| (unit(sum), false));
            let last = faces.preceding(corners[corners.len() - 1]).map(|at| self.ends[at.index()].other());
            let ids = corners.iter().map(|corner| self.ends[corner.index()]).chain(last);
            for (j, (id, &spoke)) in ids.zip(&fan.spokes).enumerate() {
                let direction = unit(spoke);
                let is_regular = corners.len() == 4 && fan.spokes.len() == 4;
                if is_regular && is_ruled {
                    ruled.insert(id.index());
                }
                ends[id.index()].behind = is_regular.then(|| self.ends[corners[(j + 2) % 4].index()]);
                ends[id.index()].witness =
                    Some(Witness { slope: Point::zeros(), noise: fan.noise(direction) });
                normals[id.index()] =
                    Some(if fan.is_in_line(spoke) { unit(across(normal, direction)) } else { normal });
            }
        }
        (ends, normals, ruled)
    }

    pub fn kind(&self, quad: FaceId) -> Kind {
        self.kinds[quad.index()]
    }

    /// The unit normal of a quad that lies in a flat panel.
    pub fn panel_normal(&self, faces: Faces, quad: FaceId) -> Option<Point> {
        matches!(self.kind(quad), Kind::Level | Kind::Flat).then(|| unit(faces.area(quad)))
    }

    /// The slopes that best meet the rise of each sheet on one input edge, from the first side's start to its end.
    pub fn meeting_rises(&self, faces: Faces, sides: impl Iterator<Item = Corner>) -> [Point; 2] {
        let mut matrix = Matrix3::zeros();
        let mut sums = [Point::zeros(); 2];
        let mut start = None;
        for [first, _] in sides.filter_map(|side| faces.edge_of(side)) {
            let (up, rise) = self.rise(faces, first);
            let flip = usize::from(*start.get_or_insert(faces.point(first)) != faces.point(first));
            matrix += up * up.transpose();
            sums = [0, 1].map(|end| sums[end] + up * rise[end ^ flip].dot(&up));
        }
        if sums == [Point::zeros(); 2] {
            return sums;
        }
        let svd = matrix.try_svd(true, true, f64::EPSILON, 100);
        let inverse = svd.and_then(|svd| svd.pseudo_inverse(NEARLY_PARALLEL * matrix.trace()).ok());
        sums.map(|sum| inverse.unwrap_or_default() * sum)
    }

    /// For the input edge that leaves a corner: the direction in which it rises, and the slopes at its start and end.
    pub fn rise(&self, faces: Faces, corner: Corner) -> (Point, [Point; 2]) {
        let Some(&start) = self.ends.get(corner.index()).filter(|&&end| end != NO_END) else {
            return (unit(faces.area(corner.quad())), [Point::zeros(); 2]);
        };
        (self.ups[start.edge()], [start, start.other()].map(|end| self.slopes[end.index()]))
    }
}
