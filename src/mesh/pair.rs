//! Joins triangles into quads. A split triangle leaves extraordinary vertices, which cost many functions each.

use super::edges::{ordered, EdgeSet, Edges};
use super::input::Input;
use super::matching::Matching;
use super::origin::NONE;
use super::Polygons;
use crate::bits::Bits;
use crate::error::Result;
use crate::memory;
use crate::vector::{across, unit, Point};

const PURPOSE: &str = "pairing the triangles";
/// The cosines of the sharpest corner that a quad may get, 30° from 0 or 180°, and of the largest fold within it.
const SHARPEST: f64 = 0.866;
const FLATTEST: f64 = 0.866;

/// From 0 for a flat rectangle: the largest cosine of a corner, plus one less that of the fold between its two triangles,
/// which have the first and the third corner to themselves. `None` if it is not allowed.
fn badness(corners: [Point; 4]) -> Option<f64> {
    let sides = [0, 1, 2, 3].map(|k| unit(corners[(k + 1) % 4] - corners[k]));
    let worst = (0..4).map(|k| sides[k].dot(&sides[(k + 1) % 4]).abs()).fold(0.0, f64::max);
    if worst >= SHARPEST {
        return None;
    }
    let normals = [0, 1, 2, 3].map(|k| sides[(k + 3) % 4].cross(&sides[k]));
    let flatness = unit(normals[0]).dot(&unit(normals[2]));
    let is_convex = normals[1].dot(&normals[0]) > 0.0 && normals[3].dot(&normals[0]) > 0.0;
    (flatness > FLATTEST && is_convex).then_some(worst + 1.0 - flatness)
}

impl Input {
    /// The quad of two triangles with a common edge. It runs as the first does.
    fn joined(&self, [first, second]: [u32; 2]) -> Option<[u32; 4]> {
        let [own, other] = [first, second].map(|face| &self.faces.corners[self.faces.range(face as usize)]);
        let tip = own.iter().position(|corner| !other.contains(corner))?;
        let far = *other.iter().find(|corner| !own.contains(corner))?;
        Some([own[tip], own[(tip + 1) % 3], far, own[(tip + 2) % 3]])
    }

    /// The edges that must stay: creases, the lines of tags, and the borders of their faces.
    fn kept_edges(&self, edges: &Edges, owners: &[u32], creases: &[[u32; 2]]) -> Result<EdgeSet> {
        let mut kept = EdgeSet::new(self.point_count());
        let mut region = Bits::new(self.faces.len());
        memory::ensure(creases.len(), 32, PURPOSE)?;
        creases.iter().for_each(|&ends| _ = kept.insert(ends));
        for tag in &self.tags {
            memory::ensure(tag.edges.len() + tag.faces.len() + tag.points.len(), 32, PURPOSE)?;
            tag.edges.iter().for_each(|&ends| _ = kept.insert(ends));
            region.extend(tag.faces.iter().map(|&face| face as usize));
            for ends in tag.faces.iter().flat_map(|&face| self.faces.sides(face)) {
                if edges.between(ends).iter().any(|half| !region.contains(owners[half.id as usize] as usize))
                {
                    kept.insert(ends);
                }
            }
            tag.faces.iter().for_each(|&face| region.remove(face as usize));

            // A node set stands for no line within faces that it covers, nor across a corner of the boundary.
            let mut points = tag.points.clone();
            points.sort_unstable();
            let has = |point: &u32| points.binary_search(point).is_ok();
            for (ends, halves) in
                points.iter().flat_map(|&point| edges.upward(point)).filter(|(ends, _)| has(&ends[1]))
            {
                let mut faces = halves.iter().map(|half| owners[half.id as usize]);
                let is_covered = |face: u32| self.faces.sides(face).all(|side| has(&side[0]));
                let is_ear = |face: u32| {
                    self.faces.sides(face).filter(|&side| edges.between(side).len() == 1).count() == 2
                };
                if !faces.clone().all(is_covered) && !faces.any(|face| is_covered(face) && is_ear(face)) {
                    kept.insert(ends);
                }
            }
        }
        Ok(kept)
    }

    /// Makes a quad of the first triangle of each pair. Returns each second triangle with its first, ascending.
    pub(super) fn pair(&mut self, edges: &Edges, creases: &[[u32; 2]]) -> Result<Vec<[u32; 2]>> {
        memory::ensure(self.faces.corners.len(), 32, PURPOSE)?;
        let owners = self.faces.owners();
        let kept = self.kept_edges(edges, &owners, creases)?;
        let sizes = |face: u32| self.faces.range(face as usize).len();
        let mut allowed = Vec::with_capacity(self.faces.corners.len() / 2);
        for (ends, halves) in edges.iter() {
            let [a, b] = halves else { continue };
            let pair = [a, b].map(|half| owners[half.id as usize]);
            if pair.map(sizes) == [3, 3] && !kept.contains(ends) {
                let found = self.joined(pair).and_then(|quad| badness(quad.map(|v| self.near(v, quad[0]))));
                // In these steps, rounding does not decide between equal pairs.
                allowed.extend(found.map(|badness| ((badness * 1024.0 + 0.5) as u16, pair)));
            }
        }
        allowed.sort_by_key(|&(badness, _)| badness);
        let mut matching = Matching::new(self.faces.len(), allowed.into_iter().map(|(_, pair)| pair))?;
        // Long paths spoil many good quads. That pays only if no face is then left to split the mesh.
        let faces = 0..self.faces.len() as u32;
        if faces.clone().all(|face| sizes(face) <= 4) {
            matching.complete(faces.clone().filter(|&face| sizes(face) == 3));
        }

        let mut paired = Polygons::default();
        let mut seconds = Vec::new();
        let mut diagonals = Vec::new();
        for (face, &partner) in faces.clone().zip(&matching.partners) {
            match (face < partner && partner != NONE).then(|| self.joined([face, partner])).flatten() {
                Some(quad) => {
                    paired.push(&quad);
                    diagonals
                        .extend((!self.midsides.is_empty()).then_some((ordered([quad[1], quad[3]]), quad)));
                }
                None => paired.push(&self.faces.corners[self.faces.range(face as usize)]),
            }
            seconds.extend((partner < face).then_some([face, partner]));
        }
        let triangles = faces.filter(|&face| sizes(face) == 3).count();
        if triangles > 0 {
            self.notes.push(format!("paired {} of {triangles} triangles into quads", 2 * seconds.len()));
        }
        self.faces = paired;
        self.centre_nodes(diagonals);
        Ok(seconds)
    }

    /// The node on the edge that a pair loses becomes its centre node, and for that slides to its middle.
    fn centre_nodes(&mut self, mut diagonals: Vec<([u32; 2], [u32; 4])>) {
        diagonals.sort_unstable();
        self.midsides.sort_unstable_by_key(|node| node[2]);
        self.midsides.dedup_by_key(|node| (ordered([node[0], node[1]]), node[2]));
        for &[a, b, node] in &self.midsides {
            let Ok(found) = diagonals.binary_search_by_key(&ordered([a, b]), |diagonal| diagonal.0) else {
                continue;
            };
            let [a, b, c, d] = diagonals[found].1.map(|v| self.near(v, a) / 4.0);
            let shift = across((a + c) - (b + d), unit((c - a).cross(&(d - b))));
            self.points[self.dim * node as usize..][..self.dim]
                .iter_mut()
                .zip(&shift)
                .for_each(|(x, dx)| *x += dx);
        }
    }
}
