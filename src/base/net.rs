//! Reads a mesh as a control net: its outer layer of faces holds the outer V-points.

use super::roots::Roots;
use crate::error::{refuse, Result, Shown};
use crate::level::Place;
use crate::mesh::{Mesh, BOUNDARY};

/// The inner faces of a control net are the roots.
pub(super) struct ControlNet {
    /// The mesh's number for each root, ascending.
    pub faces: Vec<u32>,
}

/// The corner `steps` further round the same face.
fn turn(at: u32, steps: u32) -> u32 {
    at & !3 | (at + steps) & 3
}

fn vertex(mesh: &Mesh, at: u32) -> u32 {
    mesh.quads().as_flattened()[at as usize]
}

fn twin(mesh: &Mesh, side: u32) -> u32 {
    mesh.twins().as_flattened()[side as usize]
}

impl ControlNet {
    pub fn new(mesh: &Mesh) -> Result<(Roots, Self)> {
        crate::memory::ensure(mesh.quad_count() + mesh.point_count(), 48, "the control net")?;
        let mut outer = vec![false; mesh.point_count()];
        for side in (0..4 * mesh.quad_count() as u32).filter(|&side| twin(mesh, side) == BOUNDARY) {
            outer[vertex(mesh, side) as usize] = true;
        }
        let inner = |&face: &u32| mesh.quads()[face as usize].iter().all(|&v| !outer[v as usize]);
        let faces: Vec<u32> = (0..mesh.quad_count() as u32).filter(inner).collect();
        if faces.is_empty() {
            refuse!(EmptyMesh, "the control net has no elements: each of its faces touches the boundary");
        }
        let quads: Vec<_> = faces.iter().map(|&face| mesh.quads()[face as usize]).collect();
        let net = Self { faces };
        let renumber = |side: u32| net.root(side / 4).map_or(BOUNDARY, |root| 4 * root + side % 4);
        let twins: Vec<_> = net.faces.iter().map(|&face| mesh.twins()[face as usize].map(renumber)).collect();

        let mut used = vec![false; mesh.point_count()];
        for (root, corner) in (0..net.faces.len()).flat_map(|root| (0..4).map(move |c| (root, c))) {
            used[quads[root][corner] as usize] = true;
            if twins[root][corner] == BOUNDARY {
                for end in [
                    net.v_point(mesh, root, corner, Place::Out),
                    net.v_point(mesh, root, (corner + 1) % 4, Place::In),
                ] {
                    if !outer[end as usize] {
                        refuse!(Unsupported, "the control net has a reflex corner or a gap in its outer layer at vertex {}; read it as an element mesh", Shown(end));
                    }
                }
            }
        }
        if let Some(lost) = (0..used.len()).find(|&v| !used[v] && !outer[v]) {
            refuse!(
                Unsupported,
                "vertex {} of the control net lies in no element: the net is too narrow there",
                Shown(lost)
            );
        }
        Ok((Roots { quads, twins }, net))
    }

    pub fn root(&self, face: u32) -> Option<u32> {
        self.faces.binary_search(&face).ok().map(|root| root as u32)
    }

    /// The side of a root that lies across the outer layer from a boundary side of the mesh.
    pub fn inner_side(&self, mesh: &Mesh, side: u32) -> Option<u32> {
        let inner = Some(twin(mesh, turn(side, 2))).filter(|&inner| inner != BOUNDARY)?;
        Some(4 * self.root(inner / 4)? + inner % 4)
    }

    /// Whether the two boundary edges at a vertex have different outer points. `ring` has its corners.
    pub fn has_corner(&self, mesh: &Mesh, ring: &[u32]) -> bool {
        let point = |at: u32, place| self.v_point(mesh, at as usize / 4, at as usize % 4, place);
        ring.first().map(|&at| point(at, Place::Out)) != ring.last().map(|&at| point(at, Place::In))
    }

    /// The mesh point that is the V-point at a place of a root's corner.
    pub fn v_point(&self, mesh: &Mesh, root: usize, corner: usize, place: Place) -> u32 {
        let at = 4 * self.faces[root] + corner as u32;
        match place {
            Place::Inner => vertex(mesh, at),
            Place::Out => vertex(mesh, turn(twin(mesh, at), 2)),
            Place::In => vertex(mesh, turn(twin(mesh, turn(at, 3)), 3)),
            Place::Corner => {
                // The outer faces at this vertex, clockwise. The corner point is opposite the vertex in
                // the middle one, or ends the middle edge if their number is even.
                let clockwise = |&at: &u32| Some(turn(twin(mesh, at), 1));
                let is_outer = |at: &u32| self.root(at / 4).is_none();
                let round = std::iter::successors(Some(at), clockwise).skip_while(|at| !is_outer(at));
                let beyond: Vec<u32> = round.take_while(is_outer).collect();
                let steps = if beyond.len() % 2 == 1 { 2 } else { 3 };
                vertex(mesh, turn(beyond[beyond.len() / 2], steps))
            }
        }
    }
}
