//! Decides which vertices are corners and which are extraordinary, and gives the latter their fans.

use std::f64::consts::{FRAC_PI_2, TAU};

use rustc_hash::FxHashMap;

use super::unroll::Unrolled;
use super::Base;
use crate::error::{check_id, refuse, Result, Shown};
use crate::ids::VertexId;
use crate::level::Fan;
use crate::memory;
use crate::mesh::{ends_of, previous};
use crate::options::{Options, MIN_CORNER_ANGLE};

/// In degrees: a corner wider than this is the tip of a slit.
const SLIT: f64 = 355.0;

impl Base {
    /// Dropping a control net's outer layer must leave one fan at each vertex.
    pub(super) fn check_net_fans(&self) -> Result<()> {
        for (v, star) in self.stars.iter().enumerate().filter(|(_, star)| star.boundary) {
            if self.ring(v as u32).count() != usize::from(star.valence) {
                refuse!(
                    NonManifoldVertex,
                    "the elements of the control net touch only at vertex {}",
                    Shown(v)
                );
            }
        }
        Ok(())
    }

    pub(super) fn find_corners(&mut self, options: &Options) -> Result<()> {
        for vertex in options.corners.keys() {
            if !self.stars[check_id("corner vertex", vertex.0, self.mesh.point_count())?].boundary {
                refuse!(
                    InvalidArgument,
                    "vertex {} is not on the elements' boundary, so it has no corner setting",
                    Shown(vertex.0)
                );
            }
        }
        for vertex in 0..self.stars.len() as u32 {
            if self.stars[vertex as usize].boundary {
                self.stars[vertex as usize].corner = self.is_corner(vertex, options)?;
            }
        }
        Ok(())
    }

    fn is_corner(&self, vertex: u32, options: &Options) -> Result<bool> {
        let star = self.stars[vertex as usize];
        let point = self.point_of(vertex);
        let shown = Shown(point);
        let chosen = options.corners.get(&VertexId(point)).copied();
        let forced = star.valence == 1
            || self.joins.is_junction(point)
            || self
                .net
                .as_ref()
                .is_some_and(|net| net.has_corner(&self.mesh, &Vec::from_iter(self.ring(vertex))));
        if forced && chosen == Some(false) {
            refuse!(InvalidArgument, "vertex {shown} must stay a corner: it lies in a single face, at a junction of creases, or at a corner of the control net");
        }
        if forced || star.shared {
            return Ok(forced);
        }
        let degrees = self.unrolled(vertex, options).angle().to_degrees();
        let bend = (degrees - 180.0).abs();
        if chosen == Some(true) && (bend < MIN_CORNER_ANGLE || bend.is_nan()) {
            refuse!(InvalidArgument, "vertex {shown} cannot be a corner: its angle of {degrees:.1} degrees is within {MIN_CORNER_ANGLE} of straight");
        }
        // A control net says by its outer layer where its corners are.
        Ok(chosen.unwrap_or(self.net.is_none() && (degrees > SLIT || bend > options.corner_angle)))
    }

    /// A vertex is extraordinary if any fan at its point is irregular, or the sheets there would part.
    pub(super) fn find_fans(&mut self, options: &Options) -> Result<()> {
        let mut even_fans = FxHashMap::default();
        let mut corner_fans = FxHashMap::default();
        for vertex in 0..self.stars.len() as u32 {
            if self.joins.fans_at(vertex).all(|fan| self.stars[fan as usize].is_regular()) {
                continue;
            }
            if self.fan_of.len() % 4096 == 0 {
                memory::ensure(self.fan_of.len() + 4096, 256, "the extraordinary vertices")?;
            }
            let star = self.stars[vertex as usize];
            let next = self.fans.len() as u32;
            let id = if star.corner {
                // Congruent corners, as on a staircase, share their operators.
                let fan = self.corner_fan(vertex, options)?;
                *corner_fans.entry(fan.bits()).or_insert_with(|| {
                    self.fans.push(fan);
                    next
                })
            } else {
                *even_fans.entry((star.valence, star.boundary)).or_insert_with(|| {
                    self.fans.push(Fan::even(star.valence.into(), star.boundary));
                    next
                })
            };
            self.fan_of.insert(vertex, id);
            self.stars[vertex as usize].extraordinary = true;
        }
        Ok(())
    }

    fn corner_fan(&self, vertex: u32, options: &Options) -> Result<Fan> {
        let faces = usize::from(self.stars[vertex as usize].valence);
        let edges = match faces {
            1 => Unrolled::even(1, FRAC_PI_2),
            _ if self.edge_ends(vertex).next() == self.edge_ends(vertex).last() => Unrolled::even(faces, TAU),
            _ => self.unrolled(vertex, options),
        };
        let slit = edges.angle().to_degrees() > SLIT;
        match Fan::unrolled(&edges.lengths, &edges.turned, slit, options.corner_tilt) {
            Some(fan) => Ok(fan),
            None => refuse!(
                Degenerate,
                "the edges at the corner vertex {} have no length or lie on one line",
                Shown(self.point_of(vertex))
            ),
        }
    }

    /// The far point of each edge at a boundary vertex.
    fn edge_ends(&self, vertex: u32) -> impl Iterator<Item = u32> + '_ {
        let last = self.ring(vertex).last().map(|at| ends_of(self.quads(), previous(at))[0]);
        self.ring(vertex).map(|at| ends_of(self.quads(), at)[1]).chain(last).map(|end| self.point_of(end))
    }

    fn unrolled(&self, vertex: u32, options: &Options) -> Unrolled {
        Unrolled::new(&self.mesh, options, self.point_of(vertex), self.edge_ends(vertex))
    }
}
