//! The shape that a mesh stands for: its rim, its tagged lines and points, and its surface.
//!
//! It passes through the input's points, and bends between them only as far as their neighbours show.

mod bend;
mod curves;
mod faces;
mod held;
mod normals;
mod patch;
mod quadric;
mod rounding;
mod sheets;
mod surface;

pub(crate) use faces::Corner;

use crate::base::Base;
use crate::error::Result;
use crate::ids::{FaceId, VertexId};
use crate::memory;
use crate::options::Options;
use crate::vector::{across, unit, Point};
use bend::levelled;
use curves::Curves;
use faces::Faces;
use held::Held;
use sheets::{Kind, Sheets};
use surface::Surface;

pub(crate) struct Shape<'a> {
    base: &'a Base,
    /// The boundary and the mesh's creases.
    rim: Curves,
    /// The tagged lines and the run-ons, which lie within the surface.
    lines: Curves,
    pub held: Held,
    /// `None` in the plane.
    surface: Option<(Sheets, Surface<'a>)>,
    /// In radians: the most that a smooth line turns at a point.
    corner_angle: f64,
}

impl<'a> Shape<'a> {
    pub fn new(base: &'a Base, options: &Options) -> Result<Self> {
        let mesh = &base.mesh;
        let faces = Faces(&base.mesh);
        let blur = rounding::blur(mesh);
        let corner_angle = options.corner_angle.to_radians();
        let held = Held::new(base)?;
        memory::ensure(base.rim().count() + held.lines.len(), 16, "the curves")?;
        let edges =
            base.rim().map(|(side, _)| side).filter(|&side| base.joins.mates(side).all(|mate| mate > side));
        let (mut lines, rim): (Vec<_>, Vec<_>) = edges.map(Corner).partition(|side| base.is_run_on(side.0));
        lines.extend(&held.lines);

        let turns_little = |points: [VertexId; 3]| {
            let [a, b, c] = points.map(u32::from);
            let leaving = |end: u32| mesh.chord(b, end) + mesh.tangent_offset(b, end);
            (-leaving(a)).angle(&leaving(c)) <= corner_angle
        };
        // A run-on makes a corner of the space where it meets the rim, but none of the shape.
        let rim_goes_on = |points: [VertexId; 3]| {
            let on_run_on = |at: u32| base.is_run_on(at) && base.joins.mates(at).next().is_some();
            let is_chosen = options.corners.get(&points[1]) == Some(&true);
            !base.stars[points[1].index()].corner
                || (!is_chosen && base.corners_at(points[1].0).any(on_run_on) && turns_little(points))
        };
        let mut shape = Self {
            base,
            rim: Curves::new(faces, &rim, blur, rim_goes_on)?,
            lines: Curves::new(faces, &lines, blur, turns_little)?,
            held,
            surface: None,
            corner_angle,
        };
        if mesh.dim() == 3 {
            let sheets = Sheets::new(faces, blur)?;
            rim.iter().for_each(|&side| shape.follow_sheets(&sheets, side));
            let slopes = |corner: Corner| {
                let on_rim =
                    shape.rim.on(faces, corner).and_then(|curve| curve.slopes_from(faces.point(corner)));
                on_rim.unwrap_or(sheets.rise(faces, corner).1)
            };
            let surface = Surface::new(faces, &sheets, slopes)?;
            shape.surface = Some((sheets, surface));
        }
        Ok(shape)
    }

    fn faces(&self) -> Faces<'a> {
        Faces(&self.base.mesh)
    }

    /// Lets the sheets on an edge of the rim tell what its curve has too few points for, and keeps it in the plane
    /// of each flat panel.
    fn follow_sheets(&mut self, sheets: &Sheets, side: Corner) {
        let base = self.base;
        let faces = self.faces();
        let Some([start, end]) = faces.edge_of(side) else { return };
        let sides = || std::iter::once(side).chain(base.joins.mates(side.0).map(Corner));
        let links = self.rim.links(faces, side);
        self.rim.amend(faces, side, |slopes, noise| {
            let slopes = match links[..] {
                [] => sheets.meeting_rises(faces, sides()),
                [(middle, Some(length))] if base.mesh.is_free(side.0) => {
                    faces.twisted([start, end], (usize::from(middle != faces.point(start)), length), slopes)
                }
                _ => slopes,
            };
            let slopes = levelled(slopes, sheets.rise(faces, start).0, noise);
            let panels = sides().filter_map(|side| sheets.panel_normal(faces, side.quad()));
            panels.fold(slopes, |slopes, normal| slopes.map(|slope| across(slope, normal)))
        });
    }

    /// The unit directions of the chord and of the curve on a side of the rim, if that curve ends at this point.
    pub fn rim_end(&self, side: Corner, point: VertexId) -> Option<[Point; 2]> {
        self.rim.on(self.faces(), side)?.ending_at(point)
    }

    /// The step onto the surface from a point near these parameters of a quad. In the plane there is none.
    pub fn step_to_surface(&self, quad: FaceId, guess: [f64; 2], point: Point) -> Point {
        self.surface.as_ref().map_or(Point::zeros(), |(_, surface)| surface.step_from(quad, guess, point))
    }

    /// The step onto the rim or a tagged line, from a point near these parameters of a quad's side there.
    pub fn step_to_curve(&self, side: Corner, guess: [f64; 2], point: Point) -> Point {
        if let Some(curve) = self.rim.on(self.faces(), side) {
            return self.rim.step_from(self.faces(), curve, point);
        }
        let Some(curve) = self.lines.on(self.faces(), side) else { return Point::zeros() };
        let step = self.lines.step_from(self.faces(), curve, point);
        step + self.step_to_surface(side.quad(), guess, point + step)
    }

    /// Whether a quad lies in one plane with all that it touches.
    pub fn is_level(&self, quad: FaceId) -> bool {
        self.surface.as_ref().is_none_or(|(sheets, _)| sheets.kind(quad) == Kind::Level)
    }

    /// The step onto the plane of a quad, if that is level.
    pub fn step_to_plane(&self, quad: FaceId, point: Point) -> Option<Point> {
        let step = |normal: Point| normal * (self.faces().position(Corner::of(quad, 0)) - point).dot(&normal);
        self.is_level(quad).then(|| step(unit(self.faces().area(quad))))
    }

    /// The step onto the line of a side of the rim, if that is straight there and at both its ends.
    pub fn step_to_line(&self, side: Corner, point: Point) -> Option<Point> {
        let in_plane = || self.lines.on(self.faces(), side).filter(|_| self.is_level(side.quad()));
        let [origin, direction] = self.rim.on(self.faces(), side).or_else(in_plane)?.line()?;
        let origin = self.base.mesh.lattice().near(origin, self.faces().position(side));
        Some(across(origin - point, direction))
    }

    /// Whether no smooth line of the space can follow the held lines at a point: it is extraordinary,
    /// or just two of them meet there, at a corner.
    pub fn is_kink(&self, point: VertexId) -> bool {
        let faces = self.faces();
        let spokes = self.base.ring(point.0).map(Corner).enumerate();
        let held: Vec<_> = spokes.filter(|&(_, side)| self.lines.on(faces, side).is_some()).collect();
        let leaving = |side: Corner| faces.position(side.next()) - faces.position(side);
        let turns = |a: Corner, b: Corner| (-leaving(a)).angle(&leaving(b)) > self.corner_angle;
        self.base.stars[point.index()].extraordinary
            || matches!(held[..], [(i, a), (j, b)] if j - i != 2 || turns(a, b))
    }
}
