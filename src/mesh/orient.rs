//! Orients the quads of each connected piece alike.

use super::edges::{ends_of, EdgeSet};
use super::names::{Instance, Names};
use super::topology::JOINTS;
use super::{padded, Body, BOUNDARY};
use crate::error::{refuse, Result};
use crate::memory;

impl Body {
    /// Twice the signed area of a planar quad, in units of `1 / scale`.
    fn area(&self, quad: &[u32; 4], scale: f64) -> f64 {
        let [a, b, c, d] =
            self.corners_near(quad, padded(&self.points, 2, quad[0])).map(|corner| corner.xy() * scale);
        (c[0] - a[0]) * (d[1] - b[1]) - (c[1] - a[1]) * (d[0] - b[0])
    }

    /// False only if the mesh surely needs no turning over.
    pub(super) fn has_clockwise_quad(&self) -> bool {
        self.dim == 2 && !self.quads.iter().all(|quad| self.area(quad, 1.0) > 0.0)
    }

    /// A planar piece gets a positive area. A piece in space follows most of its quads, or in a
    /// tie its first. One folded quad therefore never turns a piece over.
    ///
    /// In space a piece reaches across `creases` of two faces. Where a sheet has only one side, a crease is added.
    pub(super) fn orient(&mut self, mut creases: Option<&mut EdgeSet>, instances: &[Instance]) -> Result<()> {
        memory::ensure(self.quads.len(), 48, "orienting the faces")?;
        // Scaled so that areas neither overflow nor vanish.
        let scale = 1.0 / self.points.iter().fold(f64::MIN_POSITIVE, |size, x| size.max(x.abs()));
        let mut flips = vec![None; self.quads.len()];
        let mut piece = Vec::new();
        for seed in 0..self.quads.len() {
            if flips[seed].is_some() {
                continue;
            }
            piece.clear();
            let names = Names { origin: &self.origin, instances };
            let mut sheets = vec![(seed as u32, false)];
            while let Some((first, flip)) = sheets.pop() {
                if flips[first as usize].is_none() {
                    flips[first as usize] = Some(flip);
                    piece.push(first);
                    self.flood(&mut flips, &mut piece, &mut sheets, creases.as_deref_mut(), names)?;
                }
            }
            let vote = |&f: &u32| {
                let weight = if self.dim == 2 { self.area(&self.quads[f as usize], scale) } else { 1.0 };
                if flips[f as usize] == Some(true) {
                    -weight
                } else {
                    weight
                }
            };
            if piece.iter().map(vote).sum::<f64>() < 0.0 {
                piece.iter().for_each(|&f| flips[f as usize] = flips[f as usize].map(|flip| !flip));
            }
        }
        self.flip(|f| flips[f] == Some(true));
        Ok(())
    }

    /// Adds the sheet of the last quad in `piece` to it, and marks the quads that must be turned over.
    /// Lists the quads beyond its creases in `sheets`, each with the flip that would make it agree.
    fn flood(
        &self,
        flips: &mut [Option<bool>],
        piece: &mut Vec<u32>,
        sheets: &mut Vec<(u32, bool)>,
        mut creases: Option<&mut EdgeSet>,
        names: Names,
    ) -> Result<()> {
        let mut done = piece.len() - 1;
        while let Some(&f) = piece.get(done) {
            done += 1;
            for (side, &twin) in (4 * f..).zip(&self.twins[f as usize]).filter(|(_, &twin)| twin != BOUNDARY)
            {
                let ends = ends_of(&self.quads, side);
                let wanted = (flips[f as usize] == Some(true)) != (ends_of(&self.quads, twin) == ends);
                let neighbour = &mut flips[twin as usize / 4];
                if creases.as_ref().is_some_and(|creases| creases.contains(ends)) {
                    if self.dim == 3 && neighbour.is_none() {
                        sheets.push((twin / 4, wanted));
                    }
                } else if neighbour.is_none() {
                    *neighbour = Some(wanted);
                    piece.push(twin / 4);
                } else if *neighbour != Some(wanted) {
                    let Some(creases) = &mut creases else {
                        let [f, g] = [f, twin / 4].map(|f| names.face(f));
                        refuse!(
                            NotOrientable,
                            "the mesh cannot be oriented: a strip through {f} and {g} has only one side; {JOINTS}"
                        );
                    };
                    creases.insert(ends);
                }
            }
        }
        Ok(())
    }

    /// Swaps corners 1 and 3 of the chosen quads, which makes side `s` side `3 - s`.
    fn flip(&mut self, chosen: impl Fn(usize) -> bool) {
        let mut last_source = None;
        for (f, (quad, twins)) in self.quads.iter_mut().zip(&mut self.twins).enumerate() {
            for twin in twins.iter_mut().filter(|twin| **twin != BOUNDARY && chosen(**twin as usize / 4)) {
                *twin ^= 3;
            }
            if chosen(f) {
                quad.swap(1, 3);
                twins.reverse();
                // The quads of a split face are neighbours in the list, and count once.
                let source = self.origin.face_source(f as u32);
                self.counts.flipped += usize::from(last_source.replace(source) != Some(source));
            }
        }
    }
}
