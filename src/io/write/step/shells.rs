//! The edges that the faces share, and the shells that they form.

use rustc_hash::FxHashMap;

use crate::analysis::Rule;
use crate::error::Result;
use crate::lists::Lists;
use crate::memory;
use crate::mesh::{ends_of, ordered};
use crate::space::Space;
use crate::vector::Point;

/// Faces that edges of two faces join. A shell ends at a joint: OpenCASCADE would part it there, and count some faces twice.
pub(super) struct Shell {
    pub roots: Vec<u32>,
    /// Each of its edges has two faces, and it has two sides.
    pub is_solid: bool,
}

pub(super) struct Topology {
    /// The vertices of each root.
    pub quads: Vec<[u32; 4]>,
    /// By side. Edges count in the order of their first sides.
    pub edge_of: Vec<u32>,
    /// By edge, ascending.
    pub sides_of: Lists,
    /// By root: whether the face looks away from its surface's normal. Those of a solid look outwards.
    pub is_turned: Vec<bool>,
    pub shells: Vec<Shell>,
}

impl Topology {
    pub fn of(space: &Space) -> Result<Self> {
        let base = space.basis.base();
        memory::ensure(base.quads().len(), 160, "writing STEP")?;
        let mesh = space.mesh();
        let mut images = FxHashMap::default();
        // A periodic cell stays cut open: each further image of a point is a vertex of its own.
        let vertices = |root: u32| {
            let quad = base.face(root);
            mesh.quads()[quad.index()].map(|point| {
                let counts = mesh
                    .lattice()
                    .counts(mesh.point_at(point, quad) - mesh.point(point))
                    .map(|count| count.round() as i64);
                let next = (mesh.point_count() + images.len()) as u32;
                if counts.iter().all(|&count| count == 0) {
                    point
                } else {
                    *images.entry((point, counts)).or_insert(next)
                }
            })
        };
        let quads: Vec<_> = (0..base.quads().len() as u32).map(vertices).collect();
        let mut numbers = FxHashMap::default();
        let number = |side: u32| {
            let next = numbers.len() as u32;
            *numbers.entry(ordered(ends_of(&quads, side))).or_insert(next)
        };
        let edge_of: Vec<u32> = (0..4 * quads.len() as u32).map(number).collect();
        let sides_of = Lists::positions(&edge_of, numbers.len());
        let mut topology = Self { quads, edge_of, sides_of, is_turned: Vec::new(), shells: Vec::new() };
        topology.find_shells(&volumes(space)?);
        Ok(topology)
    }

    /// The start and end of the edge on a side. It runs the way that the parameter of its first face rises.
    pub fn ends_of_edge(&self, side: u32) -> [u32; 2] {
        let first = self.sides_of.get(self.edge_of[side as usize] as usize)[0];
        let [a, b] = ends_of(&self.quads, first);
        [[a, b], [b, a]][first as usize % 4 / 2]
    }

    pub fn runs_with_edge(&self, side: u32) -> bool {
        ends_of(&self.quads, side) == self.ends_of_edge(side)
    }

    fn find_shells(&mut self, volumes: &[f64]) {
        let mut turns: Vec<Option<bool>> = vec![None; self.quads.len()];
        for first in 0..self.quads.len() as u32 {
            if turns[first as usize].is_some() {
                continue;
            }
            turns[first as usize] = Some(false);
            let mut roots = vec![first];
            let mut is_solid = true;
            let mut done = 0;
            while let Some(&root) = roots.get(done) {
                done += 1;
                for side in 4 * root..4 * root + 4 {
                    let sides = self.sides_of.get(self.edge_of[side as usize] as usize);
                    is_solid &= sides.len() == 2;
                    for &other in sides.iter().filter(|&&other| other != side && sides.len() == 2) {
                        // Two faces agree if they run along their edge in opposite ways.
                        let disagrees = self.runs_with_edge(side) == self.runs_with_edge(other);
                        let wanted = turns[root as usize].map(|turn| turn != disagrees);
                        if turns[other as usize / 4].is_none() {
                            turns[other as usize / 4] = wanted;
                            roots.push(other / 4);
                        }
                        is_solid &= turns[other as usize / 4] == wanted;
                    }
                }
            }
            let signed = |&root: &u32| {
                volumes[root as usize] * if turns[root as usize] == Some(true) { -1.0 } else { 1.0 }
            };
            if is_solid && roots.iter().map(signed).sum::<f64>() < 0.0 {
                roots.iter().for_each(|&root| turns[root as usize] = turns[root as usize].map(|turn| !turn));
            }
            roots.sort_unstable();
            self.shells.push(Shell { roots, is_solid });
        }
        self.is_turned = turns.into_iter().flatten().collect();
    }
}

/// Each root's part of ∮ x · n, which is three times the volume of a closed shell.
fn volumes(space: &Space) -> Result<Vec<f64>> {
    let rule = Rule::gauss(3)?;
    let origin = Point::from(space.element_at(0).net().origin);
    let mut volumes = vec![0.0; space.basis.base().quads().len()];
    for element in space.elements() {
        for (chart, weight) in element.charts(&rule).iter().zip(rule.weights()) {
            let [u, v] = chart.tangents().map(Point::from);
            volumes[element.root() as usize] +=
                weight * (Point::from(chart.position()) - origin).dot(&u.cross(&v));
        }
    }
    Ok(volumes)
}
