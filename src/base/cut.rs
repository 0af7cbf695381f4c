//! Cuts a mesh into sheets along its creases, and adds the run-ons that junctions need.
//! docs/construction.md, "Creases and joints", states the rules.

use std::f64::consts::{PI, TAU};

use smallvec::SmallVec;

use super::joins::Joins;
use super::roots::Roots;
use super::unroll::{halved_edge, Unrolled};
use crate::bits::Bits;
use crate::error::Result;
use crate::ids::VertexId;
use crate::lists::Lists;
use crate::memory;
use crate::mesh::{ends_of, link_mates, previous, EdgeSet, Mesh, BOUNDARY};
use crate::options::Options;

/// Faces around a point that no crease parts.
struct Wedge {
    /// The far point of each edge, counter-clockwise; one more than the faces.
    ends: SmallVec<[u32; 6]>,
    closed: bool,
}

impl Wedge {
    fn faces(&self) -> usize {
        self.ends.len() - 1
    }

    fn outer_ends(&self) -> [u32; 2] {
        [self.ends[0], self.ends[self.faces()]]
    }

    fn is_dart(&self) -> bool {
        !self.closed && self.outer_ends()[0] == self.outer_ends()[1]
    }
}

struct Cutter<'a> {
    mesh: &'a Mesh,
    options: &'a Options,
    twins: Vec<[u32; 4]>,
    /// The corners at each point.
    corners: Lists,
    /// The largest cosine of an angle that counts as right.
    right_cosine: f64,
}

impl Cutter<'_> {
    #[inline]
    fn twin(&self, side: u32) -> u32 {
        self.twins.as_flattened()[side as usize]
    }

    /// The corners at a point from `first` on, counter-clockwise, up to a crease or once around.
    #[inline]
    fn around(&self, first: u32) -> impl Iterator<Item = u32> + '_ {
        let next = move |&at: &u32| Some(self.twin(previous(at))).filter(|&at| at != BOUNDARY && at != first);
        std::iter::successors(Some(first), next)
    }

    /// The first corner of each wedge at a point: of the open ones, and then of the closed ones.
    fn first_corners(&self, point: u32) -> SmallVec<[u32; 8]> {
        let corners = self.corners.get(point as usize);
        let mut firsts = SmallVec::new();
        let mut left = corners.len();
        for &at in corners.iter().filter(|&&at| self.twin(at) == BOUNDARY) {
            firsts.push(at);
            left -= self.around(at).count();
        }
        for &at in corners {
            if left > 0 && !firsts.iter().any(|&first| self.around(first).any(|other| other == at)) {
                firsts.push(at);
                left -= self.around(at).count();
            }
        }
        firsts
    }

    fn wedge(&self, first: u32) -> Wedge {
        let quads = self.mesh.quads();
        let mut ends = SmallVec::new();
        ends.push(ends_of(quads, first)[1]);
        self.around(first).for_each(|at| ends.push(ends_of(quads, previous(at))[0]));
        Wedge { ends, closed: self.twin(first) != BOUNDARY }
    }

    /// The sum of a wedge's face angles.
    fn angle(&self, point: u32, wedge: &Wedge) -> f64 {
        Unrolled::new(self.mesh, self.options, point, wedge.ends.iter().copied()).angle()
    }

    fn is_straight(&self, point: u32, wedge: &Wedge) -> bool {
        !wedge.closed
            && !wedge.is_dart()
            && wedge.faces() > 1
            && (self.has_two_right_angles(point, wedge)
                || (self.angle(point, wedge) - PI).abs() <= self.options.corner_angle.to_radians())
    }

    /// Whether a wedge has two faces, each within a third of the corner angle of a right angle. That is
    /// the usual straight wedge, and far cheaper to tell than its angle.
    fn has_two_right_angles(&self, point: u32, wedge: &Wedge) -> bool {
        let [a, b, c] = wedge.ends[..] else { return false };
        let [a, b, c] = [a, b, c].map(|end| halved_edge(self.mesh, self.options, point, end));
        // (a·b)² = cos² |a|² |b|²
        [a, c].iter().all(|outer| {
            let bound = self.right_cosine.powi(2) * (outer.norm_squared() * b.norm_squared());
            bound.is_normal() && outer.dot(&b).powi(2) <= bound
        })
    }

    /// A dart, or several wedges unless one line runs straight through all of them.
    fn is_junction(&self, point: u32, wedges: &[Wedge]) -> bool {
        if let [only] = wedges {
            return only.is_dart();
        }
        let [a, b] = wedges[0].outer_ends();
        let on_line =
            |wedge: &Wedge| [[a, b], [b, a]].contains(&wedge.outer_ends()) && self.is_straight(point, wedge);
        self.options.corners.get(&VertexId(point)) == Some(&true) || !wedges.iter().all(on_line)
    }

    /// At a junction: the far point of the edge that must part a wedge which can be no corner.
    fn parting_edge(&self, point: u32, wedge: &Wedge) -> Option<u32> {
        let faces = wedge.faces();
        if wedge.closed {
            return wedge.ends.iter().copied().min();
        }
        let must_part = match wedge.is_dart() {
            true => faces == 2,
            false => {
                let nearly_closed =
                    || self.angle(point, wedge) > TAU - self.options.corner_angle.to_radians();
                faces > 1 && (self.is_straight(point, wedge) || nearly_closed())
            }
        };
        must_part.then(|| wedge.ends[faces / 2])
    }

    /// Where a crease that reaches `point` goes on, if that is a regular interior vertex.
    fn straight_on(&self, from: u32, point: u32) -> Option<u32> {
        let [first] = self.first_corners(point)[..] else { return None };
        let wedge = Some(self.wedge(first)).filter(|wedge| wedge.closed && wedge.faces() == 4)?;
        let arrival = wedge.ends.iter().position(|&end| end == from)?;
        Some(wedge.ends[(arrival + 2) % 4])
    }

    /// Looks at some points, cuts all run-ons that they need at once, and returns the points on those.
    fn add_run_ons(
        &mut self,
        points: &[u32],
        junctions: &mut Bits,
        run_ons: &mut EdgeSet,
    ) -> Result<Vec<u32>> {
        let mut added = Vec::new();
        let mut wedges = Vec::new();
        for &point in points {
            wedges.clear();
            wedges.extend(self.first_corners(point).iter().map(|&first| self.wedge(first)));
            if !self.is_junction(point, &wedges) {
                junctions.remove(point as usize);
                continue;
            }
            junctions.insert(point as usize);
            for wedge in &wedges {
                let mut edge = self.parting_edge(point, wedge).map(|end| [point, end]);
                while let Some([from, to]) = edge.filter(|&edge| run_ons.insert(edge)) {
                    memory::grow(&mut added, 1, "the run-ons")?;
                    added.push([from, to]);
                    edge = self.straight_on(from, to).map(|next| [to, next]);
                }
            }
        }
        for &[a, b] in &added {
            for (start, end) in [(a, b), (b, a)] {
                for &side in self.corners.get(start as usize) {
                    if ends_of(self.mesh.quads(), side)[1] == end {
                        self.twins.as_flattened_mut()[side as usize] = BOUNDARY;
                    }
                }
            }
        }
        let mut touched = added.into_flattened();
        touched.sort_unstable();
        touched.dedup();
        Ok(touched)
    }

    /// Gives each wedge at these points a vertex. The first keeps the point's number.
    fn name_vertices(&self, points: impl Iterator<Item = u32>, joins: &mut Joins) -> Vec<[u32; 4]> {
        let mut quads = self.mesh.quads().to_vec();
        joins.next_fans = (0..self.mesh.point_count() as u32).collect();
        for point in points {
            let mut last = point;
            for &first in &self.first_corners(point)[1..] {
                let vertex = joins.next_fans.len() as u32;
                self.around(first).for_each(|at| quads.as_flattened_mut()[at as usize] = vertex);
                joins.next_fans[last as usize] = vertex;
                joins.next_fans.push(point);
                joins.added_points.push(point);
                last = vertex;
            }
        }
        quads
    }

    /// Whether a point is anything but one closed wedge.
    fn may_be_shared(&self, point: u32) -> bool {
        let corners = self.corners.get(point as usize);
        corners.iter().any(|&at| self.twin(at) == BOUNDARY) || self.around(corners[0]).count() < corners.len()
    }
}

/// The sheets and what joins them, or `None` if nothing does.
pub(super) fn cut(mesh: &Mesh, options: &Options) -> Result<Option<(Roots, Joins)>> {
    if mesh.mates().is_empty() {
        return Ok(None);
    }
    memory::ensure(mesh.quad_count() + mesh.point_count(), 96, "the sheets")?;
    let corners = Lists::positions(mesh.quads().as_flattened(), mesh.point_count());
    let right_cosine = (options.corner_angle / 3.0).to_radians().sin();
    let mut cutter = Cutter { mesh, options, twins: mesh.twins().to_vec(), corners, right_cosine };
    let mut junctions = Bits::new(mesh.point_count());
    let mut run_ons = EdgeSet::new(mesh.point_count());
    let mut on_rim = Bits::new(mesh.point_count());
    let mut points: Vec<_> =
        (0..mesh.point_count() as u32).filter(|&point| cutter.may_be_shared(point)).collect();
    while !points.is_empty() {
        on_rim.extend(points.iter().map(|&point| point as usize));
        points = cutter.add_run_ons(&points, &mut junctions, &mut run_ons)?;
    }

    let mates = if run_ons.is_empty() {
        mesh.mates().to_vec()
    } else {
        link_mates(mesh.point_count(), mesh.quads(), &cutter.twins)?
    };
    let mut joins = Joins { mates, junctions, ..Joins::default() };
    let quads = cutter.name_vertices(
        (0..mesh.point_count() as u32).filter(|&point| on_rim.contains(point as usize)),
        &mut joins,
    );
    let is_joined = !joins.added_points.is_empty() || joins.mates.iter().any(|&mate| mate != BOUNDARY);
    Ok(is_joined.then_some((Roots { quads, twins: cutter.twins }, joins)))
}
