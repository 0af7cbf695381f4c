//! Takes out faces that have no area, and so no normal to find creases by, where that opens no unseen slit.

use super::edges::Edges;
use super::input::Input;
use crate::bits::Bits;
use crate::error::Result;
use crate::memory;
use crate::vector::Point;

impl Input {
    /// Returns the faces to drop, ascending. A triangle that mends a T-junction takes over a part of the face beyond.
    pub(super) fn mend_empty_faces(&mut self, normals: &[Option<Point>]) -> Result<Vec<u32>> {
        let empty: Vec<u32> =
            (0..).zip(normals).filter(|(_, normal)| normal.is_none()).map(|(face, _)| face).collect();
        // A mesh that is mostly empty is refused.
        if 2 * empty.len() > self.faces.len() {
            return Ok(Vec::new());
        }
        memory::ensure(self.faces.corners.len(), 8, "the faces with no area")?;
        let edges = Edges::new(self.point_count(), self.faces.halves())?;
        let owners = self.faces.owners();
        let mut dropped = Vec::new();
        let mut recut = Vec::new();
        let mut changed = Bits::new(self.faces.len());
        for face in empty {
            let length = |&[a, b]: &[u32; 2]| (self.near(a, b) - self.near(b, b)).norm();
            let mut sides: Vec<_> = self.faces.sides(face).collect();
            sides.sort_by(|a, b| length(b).total_cmp(&length(a)));
            let beyond: Vec<_> =
                edges.between(sides[0]).iter().filter(|half| owners[half.id as usize] != face).collect();
            // Where two of its points coincide, the report finds the seam that is left.
            if beyond.is_empty() || length(&sides[sides.len() - 1]) == 0.0 {
                dropped.push(face);
            } else if let ([half], 3) = (&beyond[..], sides.len()) {
                let other = owners[half.id as usize];
                if normals[other as usize].is_some() && changed.insert(other as usize) {
                    self.share(face, other, half.id as usize, sides[0]);
                    recut.push([face, other]);
                }
            }
        }
        self.share_tags(&recut)?;
        for (count, done) in [(dropped.len(), "dropped"), (recut.len(), "gave a part of a neighbour to")] {
            let noun = if count == 1 { "face" } else { "faces" };
            self.notes.extend((count > 0).then(|| format!("{done} {count} {noun} with no area")));
        }
        Ok(dropped)
    }

    /// The triangle (a, m, b) and the face (a, b, …, z) beyond its longest side become (a, m, z) and (m, b, …, z).
    fn share(&mut self, triangle: u32, other: u32, at: usize, longest: [u32; 2]) {
        let own = self.faces.range(triangle as usize);
        let theirs = self.faces.range(other as usize);
        let corners = &mut self.faces.corners;
        let Some(&middle) = corners[own.clone()].iter().find(|corner| !longest.contains(corner)) else {
            return;
        };
        let last = corners[if at == theirs.start { theirs.end - 1 } else { at - 1 }];
        if !corners[theirs].contains(&middle) {
            let first = std::mem::replace(&mut corners[at], middle);
            corners[own].copy_from_slice(&[first, middle, last]);
        }
    }

    /// Puts the first face of each pair in the tags of the second, and in no others. The first ascend.
    fn share_tags(&mut self, pairs: &[[u32; 2]]) -> Result<()> {
        let mut by_second: Vec<_> = pairs.iter().map(|&[first, second]| (second, first)).collect();
        by_second.sort_unstable();
        for tag in &mut self.tags {
            tag.faces.retain(|face| pairs.binary_search_by_key(face, |pair| pair[0]).is_err());
            let found =
                tag.faces.iter().filter_map(|face| by_second.binary_search_by_key(face, |pair| pair.0).ok());
            let more: Vec<_> = found.map(|k| by_second[k].1).collect();
            memory::grow(&mut tag.faces, more.len(), "the tags")?;
            tag.faces.extend(more);
        }
        Ok(())
    }
}
