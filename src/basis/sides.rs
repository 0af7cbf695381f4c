//! What lies across the sides of an element, and which elements lie along a root's side or at a point.

use super::{Basis, Home, Label};
use crate::forest::{FaceIs, HalfEdge, NodeId};
use crate::ids::ElementId;

/// An element across a side, and the stretch that the two share.
///
/// A side's parameter runs from 0 at its first corner to 1 at the next. Our `range[k]` and its
/// `other_range[k]` are the same point. `range` ascends. `other_range` descends, but across a crease it may ascend.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Neighbour {
    /// The other element.
    pub element: ElementId,
    /// Its side.
    pub side: u8,
    /// The stretch on our side.
    pub range: [f64; 2],
    /// The stretch on its side.
    pub other_range: [f64; 2],
}

/// The ends of the side that holds one with these ends as its first or second half.
fn widened([from, to]: [f64; 2], first_half: bool) -> [f64; 2] {
    if first_half {
        [from, 2.0 * to - from]
    } else {
        [2.0 * from - to, to]
    }
}

impl Basis {
    /// The elements across a side within the sheet, in order along it.
    pub fn neighbours(&self, element: ElementId, s: usize) -> Vec<Neighbour> {
        let forest = &self.forest;
        let piece = self.elements.piece(element.index());
        // The side of a face that holds ours, and where its ends lie in our parameter.
        let mut holder = piece.node().at(s);
        let mut span = [0.0, 1.0];
        if forest[piece.node()].is(FaceIs::IRREGULAR) {
            // Quarter c has the face's sides c and c − 1. Across the other two lie the next and the last quarter.
            let quarter = piece.index();
            let sibling = [None, Some(piece.turn(1)), Some(piece.turn(3)), None][(s + 4 - quarter) % 4];
            if let Some(sibling) = sibling {
                let element = ElementId(self.elements.first(piece.node()) + sibling.index() as u32);
                return vec![Neighbour {
                    element,
                    side: (s as u8 + 2) % 4,
                    range: [0.0, 1.0],
                    other_range: [1.0, 0.0],
                }];
            }
            span = widened(span, quarter == s);
        }
        while let Some(above) =
            forest.parent(holder.node()).filter(|_| forest.across(holder) == HalfEdge::ABSENT)
        {
            holder = above.node().at(s);
            span = widened(span, above.index() == s);
        }
        let mut found = Vec::new();
        if forest.across(holder).exists() {
            self.add_beside(forest.across(holder), [span[1], span[0]], &mut found);
        }
        found
    }

    /// The side on the rim that starts where this one ends, or else that ends where this one starts.
    pub fn along_rim(
        &self,
        (mut element, mut side): (ElementId, u8),
        forward: bool,
    ) -> Option<(ElementId, u8)> {
        for _ in 0..=crate::mesh::MAX_VALENCE {
            side = (side + if forward { 1 } else { 3 }) % 4;
            let neighbours = self.neighbours(element, side.into());
            match if forward { neighbours.first() } else { neighbours.last() } {
                Some(neighbour) => (element, side) = (neighbour.element, neighbour.side),
                None => return Some((element, side)),
            }
        }
        None
    }

    /// The elements of the other sheets along a side, if that lies on a crease.
    pub fn mates(&self, element: ElementId, s: usize) -> Vec<Neighbour> {
        let (square, depth) = self.square_of(self.elements.piece(element.index()));
        let mut found = Vec::new();
        if square.distance_to(s, depth) == 0 {
            let root_side = NodeId(square.root).at(s).0;
            let start = -f64::from(square.position_along(s, depth));
            let end = start + f64::from(1u32 << depth);
            for mate in self.base().joins.mates(root_side) {
                let span = if self.base().are_opposed(root_side, mate) { [end, start] } else { [start, end] };
                self.add_beside(HalfEdge(mate), span, &mut found);
            }
        }
        found
    }

    /// Adds the elements along a face's side whose ends have the parameters `span` of ours, by ascending range.
    fn add_beside(&self, side: HalfEdge, span: [f64; 2], found: &mut Vec<Neighbour>) {
        let known = found.len();
        self.along(side, span, &mut |element, [from, to]| {
            let range = [from.min(to).max(0.0), from.max(to).min(1.0)];
            let other_range = range.map(|t| ((t - from) / (to - from)).abs());
            found.push(Neighbour { element, side: side.index() as u8, range, other_range });
        });
        if span[0] > span[1] {
            found[known..].reverse();
        }
    }

    /// Visits in order the elements along the side `4 * root + s`. It is their side s too.
    pub fn along_root(&self, side: u32, mut visit: impl FnMut(ElementId)) {
        self.along(HalfEdge(side), [0.0, 1.0], &mut |element, _| visit(element));
    }

    /// Visits in order the elements along a face's side, each with the parameters of its ends.
    /// The side's own ends have the parameters `span`, and only what overlaps (0, 1) is visited.
    fn along(&self, side: HalfEdge, span: [f64; 2], visit: &mut impl FnMut(ElementId, [f64; 2])) {
        let overlaps = |[a, b]: [f64; 2]| a.min(b) < 1.0 && a.max(b) > 0.0;
        let node = &self.forest[side.node()];
        if !node.is_refined() && !node.is(FaceIs::IRREGULAR) {
            return visit(ElementId(self.elements.first(side.node())), span);
        }
        let s = side.index();
        let middle = (span[0] + span[1]) / 2.0;
        for (c, half) in [(s, [span[0], middle]), ((s + 1) % 4, [middle, span[1]])] {
            match overlaps(half) {
                true if node.is_refined() => self.along(node.child(c).at(s), half, visit),
                true => visit(ElementId(self.elements.first(side.node()) + c as u32), half),
                false => {}
            }
        }
    }

    /// The element at the corner `4 * root + c`. It is its corner c too.
    pub fn at_root_corner(&self, corner: u32) -> ElementId {
        let at = self.forest.down_to(HalfEdge(corner), u8::MAX);
        ElementId(self.elements.first(at.node()) + (at.index() % self.forest[at.node()].pieces()) as u32)
    }

    /// The Greville point of a function: the mean of the knots of its B-spline, in its own face.
    pub fn anchor(&self, label: Label) -> (ElementId, [f64; 2]) {
        let Home { at, place, enriched } = self.home(label);
        let mut node = at.node();
        let (a, b) = place.position(at.index());
        let is_open = |side: usize| !enriched && !self.forest.is_on_rim(node.at(side));
        let greville = |k: usize, low: usize, high: usize| match k {
            1 if is_open(low) => 0.0,
            2 if is_open(high) => 1.0,
            _ => k as f64 / 3.0,
        };
        let mut point = [greville(a, 3, 1), greville(b, 0, 2)];
        let mut quarter = || {
            let high = point.map(|t| t >= 0.5);
            point = [0, 1].map(|k| 2.0 * point[k] - f64::from(high[k]));
            [[0, 3], [1, 2]][usize::from(high[0])][usize::from(high[1])]
        };
        while self.forest[node].is_refined() {
            node = self.forest[node].child(quarter());
        }
        let piece = if self.forest[node].is(FaceIs::IRREGULAR) { quarter() as u32 } else { 0 };
        (ElementId(self.elements.first(node) + piece), point)
    }
}
