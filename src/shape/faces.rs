//! The input's own faces, as they were before any split. Only their points lie on the true shape.

use smallvec::SmallVec;

use crate::ids::{id, FaceId, VertexId};
use crate::mesh::{previous, Mesh, BOUNDARY};
use crate::vector::{across, unit, Point};

id! {
    /// Corner c of a quad, as `4 * quad + c`. It also stands for the side that leaves it.
    pub(crate) Corner
}

impl Corner {
    pub fn of(quad: FaceId, corner: u8) -> Self {
        Self(4 * quad.0 + u32::from(corner))
    }

    pub fn quad(self) -> FaceId {
        FaceId(self.0 / 4)
    }

    pub fn previous(self) -> Self {
        Self(previous(self.0))
    }

    pub fn next(self) -> Self {
        Self(self.0 ^ 2).previous()
    }
}

/// The corners of a face, or those around a point, counter-clockwise.
pub(super) type Corners = SmallVec<[Corner; 6]>;

/// Ways through the mesh. None crosses a crease; all cross the run-ons, which the mesh does not have.
#[derive(Clone, Copy)]
pub(super) struct Faces<'a>(pub &'a Mesh);

impl<'a> Faces<'a> {
    pub fn point(self, corner: Corner) -> VertexId {
        VertexId(self.0.quads().as_flattened()[corner.index()])
    }

    /// In the place of its own quad, which all quads of an input face share.
    pub fn position(self, corner: Corner) -> Point {
        self.0.point_at(self.point(corner).0, corner.quad())
    }

    pub fn is_input(self, corner: Corner) -> bool {
        self.0.is_input(self.point(corner).0)
    }

    /// The corners of all input faces.
    pub fn corners(self) -> impl Iterator<Item = Corner> + 'a {
        (0..4 * self.0.quad_count() as u32).map(Corner).filter(move |&corner| self.is_input(corner))
    }

    /// The side of another quad that lies along a side.
    pub fn twin(self, side: Corner) -> Option<Corner> {
        Some(Corner(self.0.twins().as_flattened()[side.index()])).filter(|twin| twin.0 != BOUNDARY)
    }

    /// The next corner at the same point, counter-clockwise.
    pub fn turned(self, corner: Corner) -> Option<Corner> {
        self.twin(corner.previous())
    }

    /// The next corner of an input face. It is missing where repair has merged quads of a split face.
    pub fn following(self, corner: Corner) -> Option<Corner> {
        if !self.0.was_split() {
            return Some(corner.next());
        }
        Some(self.twin(corner.next())?.next().next()).filter(|&found| self.is_input(found))
    }

    /// The inverse of [`Self::following`].
    pub fn preceding(self, corner: Corner) -> Option<Corner> {
        if !self.0.was_split() {
            return Some(corner.previous());
        }
        Some(self.twin(corner.next().next())?.previous()).filter(|&found| self.is_input(found))
    }

    /// The corner that the same input edge leaves from its other end, in the face beyond.
    pub fn opposite(self, corner: Corner) -> Option<Corner> {
        self.turned(self.following(corner)?)
    }

    /// The first and the last corner of the input edge that a side lies on, if there is one.
    pub fn edge_of(self, side: Corner) -> Option<[Corner; 2]> {
        let start = match (self.is_input(side), self.is_input(side.next())) {
            (true, _) => side,
            (false, true) => self.preceding(side.next())?,
            (false, false) => return None,
        };
        Some([start, self.following(start)?])
    }

    /// The corners of an input face from one of them on, if none is missing.
    pub fn face(self, first: Corner) -> Option<Corners> {
        let mut corners = Corners::from_slice(&[first]);
        let mut next = self.following(first)?;
        while next != first {
            corners.push(next);
            next = self.following(next)?;
        }
        Some(corners)
    }

    /// Each input face that has all its corners.
    pub fn all(self) -> impl Iterator<Item = Corners> + 'a {
        let starting_at =
            move |first: Corner| self.face(first).filter(|face| face.iter().all(|&corner| corner >= first));
        self.corners().filter_map(starting_at)
    }

    /// The corners around each input point, in each sheet. An open fan starts on the rim.
    pub fn fans(self) -> impl Iterator<Item = Corners> + 'a {
        self.corners().filter_map(move |first| {
            let is_open = self.twin(first).is_none();
            let mut fan = Corners::from_slice(&[first]);
            loop {
                match self.turned(fan[fan.len() - 1]) {
                    Some(next) if next == first => return Some(fan),
                    Some(next) if is_open || next > first => fan.push(next),
                    _ => return is_open.then_some(fan),
                }
            }
        })
    }

    /// Three points tell no torsion, so the slopes of an edge from their circle twist as its face does. The edge
    /// runs between two corners, and its one neighbour has the length `beyond`, at end 0 or 1.
    ///
    /// The circle lies as the curve does at the mean of its points, and each slope as it does a third of the way in.
    pub fn twisted(
        self,
        [start, end]: [Corner; 2],
        (at, beyond): (usize, f64),
        slopes: [Point; 2],
    ) -> [Point; 2] {
        let chord = self.position(end) - self.position(start);
        let along = unit(chord);
        let inward = |from: Corner, to: Corner| across(self.position(to) - self.position(from), along);
        let [first, last] = [inward(start, start.previous()), inward(end, end.next())];
        let twist = first.cross(&last).dot(&along).atan2(first.dot(&last));
        [0, 1].map(|k| {
            let share = (beyond / chord.norm() + f64::from(k != at)) / 3.0;
            let (sin, cos) = (twist * if at == 0 { share } else { -share }).sin_cos();
            slopes[k] * cos + along.cross(&slopes[k]) * sin
        })
    }

    /// Twice the vector area of a quad.
    pub fn area(self, quad: FaceId) -> Point {
        let [a, b, c, d] = self.0.corners(quad);
        (c - a).cross(&(d - b))
    }
}
