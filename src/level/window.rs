//! The surroundings of one face, or of its four children, and the functions found there.

use super::{from_corner, CORNERS};

/// Room for the slots of both grids of four children: 5 × 5 V-points and 6 × 6 coefficients.
pub(crate) const GRID_SLOTS: usize = 64;

/// One face of a window: absent, enriched, or plain with some sides on the boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Cell(u8);

impl Cell {
    pub const ABSENT: Self = Self(0);
    pub const ENRICHED: Self = Self(32);
    const PLAIN: u8 = 16;

    /// Bit s of `boundary` is set if side s, in the window's axes, is on the boundary.
    pub fn plain(boundary: u8) -> Self {
        Self(Self::PLAIN | boundary)
    }

    pub fn is_plain(self) -> bool {
        self.0 & Self::PLAIN != 0
    }

    /// Whether a face lies before and after this plain one, along u (axis 0) or v (axis 1).
    pub fn neighbours(self, axis: usize) -> (bool, bool) {
        neighbours(self.0, axis)
    }
}

/// As [`Cell::neighbours`], for a mask of boundary sides.
pub(super) fn neighbours(boundary: u8, axis: usize) -> (bool, bool) {
    let (low, high) = [(3, 1), (0, 2)][axis];
    (boundary >> low & 1 == 0, boundary >> high & 1 == 0)
}

/// Where a window keeps its face (i, j). Its own faces count from 0, so the ring starts at −1.
pub(crate) const fn cell_index(i: isize, j: isize) -> usize {
    (i + 1 + 4 * (j + 1)) as usize
}

/// An extraordinary vertex at a corner of a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Apex {
    /// Its index in the list of fans.
    pub fan: u32,
    /// The window's face in that fan. An interior fan is counted from this face, so there it is 0.
    pub position: u16,
    /// The number of slots in the fan's core.
    pub core_len: u16,
    /// Whether other fans share the core's entries on the rim, which may then stay outside the domain.
    pub shared: bool,
}

/// The most core entries that lie on the rim.
pub(crate) const RIM_ENTRIES: usize = 5;

impl Apex {
    /// The core entries that other fans share: those on the rim, which come last.
    pub fn shared_entries(&self, fan: &super::Fan) -> std::ops::Range<usize> {
        if self.shared {
            3 * fan.valence()..fan.core_len()
        } else {
            0..0
        }
    }
}

/// Which of the Bézier points at a face's corner a coefficient or V-point stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Inner,
    /// On the boundary side that leaves the corner.
    Out,
    /// On the boundary side that enters the corner.
    In,
    Corner,
}

impl Place {
    pub const ALL: [Self; 4] = [Self::Inner, Self::Out, Self::In, Self::Corner];

    /// How far its V-function's key lies from the inner one's. They come as inner, out, in, corner,
    /// and a smooth boundary has one outer function for both its edges.
    #[inline]
    pub fn v_step(self, at_corner: bool) -> i8 {
        match self {
            Self::In if !at_corner => Self::Out as i8,
            _ => self as i8,
        }
    }

    /// How far its F-function's key lies from the inner one's of the same face. They come as corner, out, inner, in.
    #[inline]
    pub fn f_step(self) -> i8 {
        match self {
            Self::Corner => -2,
            Self::Out => -1,
            Self::Inner => 0,
            Self::In => 1,
        }
    }

    /// Its position among the face's 4 × 4 Bézier points.
    #[inline]
    pub fn position(self, corner: usize) -> (usize, usize) {
        let (along, across) = [(1, 1), (1, 0), (0, 1), (0, 0)][self as usize];
        from_corner(corner, along, across, 3)
    }
}

/// The function that fills a grid slot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Occupant {
    pub slot: u8,
    /// Where it lies: four times the [`cell_index`] of a face, plus a corner in the window's axes.
    pub at: u8,
    /// Which of the functions there it is: see [`Place::v_step`] and [`Place::f_step`].
    pub step: i8,
    /// An F-function, or else a V-function.
    pub enriched: bool,
}

/// A block of `size` × `size` faces and the faces around it, in the block's axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub cells: [Cell; 16],
    pub apexes: [Option<Apex>; 4],
    /// Bit s is set if side s of the block is on the boundary.
    pub boundary: u8,
    /// 1 for a face, 2 for the children of one.
    pub size: u8,
    /// The level, where there is an apex. Elsewhere it is 0, so that levels share their windows.
    pub level: u8,
}

/// Every root is looked up by its window, so this feeds the hasher a few whole words.
impl std::hash::Hash for Window {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write_u128(u128::from_le_bytes(self.cells.map(|cell| cell.0)));
        state.write_u16(u16::from_le_bytes([self.boundary, self.level]));
        self.apexes.iter().flatten().for_each(|apex| apex.hash(state));
    }
}

impl Window {
    pub fn cell(&self, i: isize, j: isize) -> Cell {
        self.cells[cell_index(i, j)]
    }

    /// The same, with all that tells one extraordinary vertex from another left out.
    pub fn without_fans(&self) -> Self {
        let blank = Apex { fan: 0, position: 0, core_len: 0, shared: false };
        Self { apexes: self.apexes.map(|apex| apex.and(Some(blank))), level: 0, ..*self }
    }

    /// The slot of the V-point (p, q).
    pub fn v_slot(&self, p: usize, q: usize) -> usize {
        p + (self.size as usize + 3) * q
    }

    /// The slot of the C1 coefficient (p, q).
    pub fn f_slot(&self, p: usize, q: usize) -> usize {
        (self.size as usize + 3).pow(2) + p + (2 * self.size as usize + 2) * q
    }

    /// In the window of four children: the slot of the coefficient, or else the V-point, at a
    /// position among the Bézier points of one child.
    #[inline]
    pub fn slot_of_children(child: usize, (a, b): (usize, usize), enriched: bool) -> usize {
        let (i, j) = CORNERS[child];
        if enriched {
            25 + 2 * i + a + 6 * (2 * j + b)
        } else {
            i + a + 5 * (j + b)
        }
    }

    /// The first slot of the core at a corner. Corner 4 gives the number of slots.
    pub fn core_slot(&self, corner: usize) -> usize {
        let before = self.apexes[..corner].iter().flatten().map(|apex| apex.core_len as usize);
        self.f_slot(0, 2 * self.size as usize + 2) + before.sum::<usize>()
    }

    /// Calls `visit` with each face, corner and place that the grids may reach: the face's
    /// coordinates, then the position among its Bézier points.
    pub(super) fn for_each_point(&self, mut visit: impl FnMut([isize; 2], [usize; 2], usize, Place)) {
        let n = self.size as isize;
        let reaches = |axis: usize, face: isize, local: usize| {
            let (before, after) = neighbours(self.boundary, axis);
            match local {
                0 => face == 0 && !before,
                3 => face == n - 1 && !after,
                _ => true,
            }
        };
        for (i, j) in (-1..=n).flat_map(|j| (-1..=n).map(move |i| (i, j))) {
            for corner in (0..4).filter(|_| self.cell(i, j) != Cell::ABSENT) {
                for place in Place::ALL {
                    let (a, b) = place.position(corner);
                    if reaches(0, i, a) && reaches(1, j, b) {
                        visit([i, j], [a, b], corner, place);
                    }
                }
            }
        }
    }

    /// The grid position of a face's V-point, if the grid holds it.
    pub(super) fn v_position(&self, face: [isize; 2], local: [usize; 2]) -> Option<(usize, usize)> {
        let along = |k: usize| {
            usize::try_from(face[k] + local[k] as isize).ok().filter(|&p| p < self.size as usize + 3)
        };
        along(0).zip(along(1))
    }

    /// The grid position of a face's C1 coefficient, if the grid holds it. At an apex the faces
    /// form no grid, so the outermost position there is left to the core.
    pub(super) fn f_position(&self, face: [isize; 2], local: [usize; 2]) -> Option<(usize, usize)> {
        let last = 2 * self.size as usize + 1;
        let along = |k: usize| usize::try_from(2 * face[k] + local[k] as isize).ok().filter(|&p| p <= last);
        let at_apex = |at| (0..4).any(|c| self.apexes[c].is_some() && at == from_corner(c, 0, 0, last));
        along(0).zip(along(1)).filter(|&at| !at_apex(at))
    }

    /// The function in each grid slot that has one, by ascending slot.
    pub fn occupants(&self) -> Vec<Occupant> {
        let mut by_slot = [None; GRID_SLOTS];
        self.for_each_point(|face, local, corner, place| {
            let cell = self.cell(face[0], face[1]);
            let slot = match cell.is_plain() {
                true => self.v_position(face, local).map(|(p, q)| self.v_slot(p, q)),
                false => self.f_position(face, local).map(|(p, q)| self.f_slot(p, q)),
            };
            if let Some(slot) = slot {
                let at_corner = cell.0 & sides_at(corner) == sides_at(corner);
                let step = if cell.is_plain() { place.v_step(at_corner) } else { place.f_step() };
                let at = (4 * cell_index(face[0], face[1]) + corner) as u8;
                by_slot[slot] = Some(Occupant { slot: slot as u8, at, step, enriched: !cell.is_plain() });
            }
        });
        by_slot.into_iter().flatten().collect()
    }

    /// The window of this face's children.
    ///
    /// Each fine face in it is the child at one of this face's corners, and is enriched exactly
    /// when an enriched face touches that corner.
    pub fn finer(&self) -> Self {
        let mut cells = [Cell::ABSENT; 16];
        for (ci, cj) in CORNERS.map(|(i, j)| (i as isize, j as isize)) {
            let around = CORNERS.map(|(i, j)| (i as isize - 1, j as isize - 1));
            let touched = around.iter().any(|(i, j)| self.cell(ci + i, cj + j) == Cell::ENRICHED);
            for (k, (i, j)) in around.into_iter().enumerate() {
                cells[cell_index(2 * ci + i, 2 * cj + j)] = match self.cell(ci + i, cj + j) {
                    Cell::ABSENT => Cell::ABSENT,
                    _ if touched => Cell::ENRICHED,
                    parent => Cell::plain(parent.0 & sides_at((k + 2) % 4)),
                };
            }
        }
        Self { cells, size: 2, level: self.level + 1, ..*self }
    }

    /// The window of one of these four children.
    pub fn child(&self, c: usize) -> Self {
        let ci = CORNERS[c].0 as isize;
        let cj = CORNERS[c].1 as isize;
        let mut cells = [Cell::ABSENT; 16];
        for (i, j) in (-1..=1).flat_map(|j| (-1..=1).map(move |i| (i, j))) {
            cells[cell_index(i, j)] = self.cell(ci + i, cj + j);
        }
        let mut apexes = [None; 4];
        apexes[c] = self.apexes[c];
        let level = if apexes[c].is_some() { self.level } else { 0 };
        Self { cells, apexes, boundary: self.boundary & sides_at(c), size: 1, level }
    }

    /// For each slot of these four children, the same slot in the window of child `c`.
    pub fn slots_in_child(&self, c: usize) -> Vec<Option<u16>> {
        let child = self.child(c);
        let (i, j) = CORNERS[c];
        let mut map = vec![None; self.core_slot(4)];
        for (p, q) in (0..4).flat_map(|q| (0..4).map(move |p| (p, q))) {
            map[self.v_slot(i + p, j + q)] = Some(child.v_slot(p, q) as u16);
            map[self.f_slot(2 * i + p, 2 * j + q)] = Some(child.f_slot(p, q) as u16);
        }
        for (k, slot) in (self.core_slot(c)..self.core_slot(c + 1)).enumerate() {
            map[slot] = Some((child.core_slot(0) + k) as u16);
        }
        map
    }
}

/// The mask of the two sides that meet at a corner.
pub(super) fn sides_at(corner: usize) -> u8 {
    1 << corner | 1 << ((corner + 3) % 4)
}

/// A mask of sides, in the axes whose corner 0 is this corner.
#[inline]
pub(crate) fn turned_sides(mask: u8, corner: usize) -> u8 {
    (mask | mask << 4) >> corner & 0b1111
}
