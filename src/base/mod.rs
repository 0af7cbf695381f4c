//! Level 0: the faces that become elements, their sheets, corners and fans, and the geometry on them.

mod corners;
mod cut;
mod joins;
mod net;
mod roots;
mod unroll;

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::bits::Bits;
use crate::error::{refuse, Result};
use crate::ids::FaceId;
use crate::level::{inner_weights, Fan, Place, Tilt, CORNERS};
use crate::memory;
use crate::mesh::{ends_of, pack, previous, Mesh, BOUNDARY};
use crate::options::{Geometry, Options};
use joins::Joins;
use net::ControlNet;
use roots::Roots;

/// The faces at one vertex of level 0.
#[derive(Clone, Copy, Default)]
pub(crate) struct Star {
    /// The corner `4 * root + c` at which the ring starts: on the rim, or else in the lowest face.
    pub first: u32,
    /// Zero for the outer points of a control net.
    pub valence: u16,
    /// On the rim: the boundary or a crease.
    pub boundary: bool,
    pub corner: bool,
    /// It has a [`Fan`].
    pub extraordinary: bool,
    /// On a crease, or where sheets touch.
    pub shared: bool,
}

impl Star {
    fn is_regular(&self) -> bool {
        match self.boundary {
            true => self.valence == 1 || (self.valence == 2 && !self.corner),
            false => self.valence == 4 || self.valence == 0,
        }
    }
}

/// What a mesh and options fix for good. A *root* is a face that becomes elements: any quad of an
/// element mesh, or an inner quad of a control net. A *vertex* is one fan of faces at a point of the mesh.
pub(crate) struct Base {
    pub mesh: Mesh,
    roots: Option<Roots>,
    net: Option<ControlNet>,
    pub joins: Joins,
    pub stars: Vec<Star>,
    pub fans: Vec<Fan>,
    /// The fan of each extraordinary vertex.
    pub fan_of: FxHashMap<u32, u32>,
    /// By root.
    pub enriched: Bits,
    /// A generous bound on the memory for one level's operators and lists at the extraordinary vertices.
    pub irregular_bytes: usize,
    sheets: OnceLock<(usize, Vec<u32>)>,
}

impl Base {
    pub fn new(mesh: &Mesh, options: &Options) -> Result<Self> {
        let (mut roots, joins) = cut::cut(mesh, options)?.unzip();
        let mut net = None;
        if options.geometry == Geometry::ControlNet {
            if joins.is_some() {
                refuse!(Unsupported, "a control net cannot have creases; read the mesh as an element mesh");
            }
            if !mesh.lattice().is_empty() {
                refuse!(Unsupported, "a control net cannot have periods; read the mesh as an element mesh");
            }
            (roots, net) = Some(ControlNet::new(mesh)?).unzip();
        }
        let mut base = Self {
            mesh: mesh.clone(),
            roots,
            net,
            joins: joins.unwrap_or_default(),
            stars: Vec::new(),
            fans: Vec::new(),
            fan_of: FxHashMap::default(),
            enriched: Bits::default(),
            irregular_bytes: 0,
            sheets: OnceLock::new(),
        };
        base.stars = base.find_stars()?;
        if base.net.is_some() {
            base.check_net_fans()?;
        }
        base.find_corners(options)?;
        base.find_fans(options)?;
        base.enriched = base.find_enriched()?;
        // Each face of a fan lists three functions for each face. On the boundary each has its own rows too.
        let rows = |fan: &Fan| fan.core_len() * 1024 + 8192;
        let operators = base
            .fans
            .iter()
            .map(|fan| rows(fan) * if fan.core_len() > 3 * fan.valence() { fan.valence() } else { 1 });
        let lists = base.fan_of.values().map(|&fan| 32 * base.fans[fan as usize].valence().pow(2));
        base.irregular_bytes = operators.chain(lists).sum();
        Ok(base)
    }

    fn find_stars(&self) -> Result<Vec<Star>> {
        let count = self.mesh.point_count() + self.joins.added_points.len();
        let mut stars = memory::filled(count, Star::default(), "the space")?;
        let corners = self.quads().as_flattened().iter().zip(self.twins().as_flattened());
        for (at, (&vertex, &twin)) in (0..).zip(corners) {
            let star = &mut stars[vertex as usize];
            if star.valence == 0 || twin == BOUNDARY {
                star.first = at;
                star.boundary = twin == BOUNDARY;
                star.shared = star.boundary
                    && (self.joins.fans_at(vertex).nth(1).is_some()
                        || self.joins.is_junction(self.point_of(vertex)));
            }
            star.valence += 1;
        }
        Ok(stars)
    }

    /// The irregular faces, and all that a chain of shared coefficients leads to. Without those the
    /// functions would be dependent.
    fn find_enriched(&self) -> Result<Bits> {
        let mut enriched = Bits::new(self.quads().len());
        let mut unvisited = Vec::new();
        memory::grow(
            &mut unvisited,
            if self.joins.is_empty() { 0 } else { self.quads().len() },
            "the space",
        )?;
        for at in self.fan_of.keys().flat_map(|&vertex| self.ring(vertex)) {
            if enriched.insert(at as usize / 4) && !self.joins.is_empty() {
                unvisited.push(at / 4);
            }
        }
        while let Some(root) = unvisited.pop() {
            for at in 4 * root..4 * root + 4 {
                let vertex = self.quads().as_flattened()[at as usize];
                let corner_fans = self.joins.fans_at(vertex).filter(|_| self.stars[vertex as usize].corner);
                let sharers = corner_fans.flat_map(|fan| self.ring(fan)).chain(self.joins.mates(at));
                unvisited.extend(sharers.map(|at| at / 4).filter(|&root| enriched.insert(root as usize)));
            }
        }
        Ok(enriched)
    }

    /// The number of sheets, and the sheet of each root. They count in the order of their first roots.
    pub fn sheets(&self) -> Result<&(usize, Vec<u32>)> {
        if self.sheets.get().is_none() {
            memory::ensure(self.quads().len(), 12, "the sheets")?;
        }
        Ok(self.sheets.get_or_init(|| {
            let mut sheets = vec![u32::MAX; self.quads().len()];
            let mut count = 0;
            let mut unvisited = Vec::new();
            for first in 0..sheets.len() {
                if sheets[first] != u32::MAX {
                    continue;
                }
                sheets[first] = count;
                unvisited.push(first as u32);
                while let Some(root) = unvisited.pop() {
                    for twin in self.twins()[root as usize].into_iter().filter(|&twin| twin != BOUNDARY) {
                        if sheets[twin as usize / 4] != count {
                            sheets[twin as usize / 4] = count;
                            unvisited.push(twin / 4);
                        }
                    }
                }
                count += 1;
            }
            (count as usize, sheets)
        }))
    }

    /// Whether the functions differ from those that saved format 1 has on the same mesh.
    pub fn has_affine_corners(&self) -> bool {
        self.fans.iter().any(|fan| fan.tilt() == Tilt::Affine)
    }

    /// The vertices of each root.
    #[inline]
    pub fn quads(&self) -> &[[u32; 4]] {
        self.roots.as_ref().map_or(self.mesh.quads(), |roots| &roots.quads)
    }

    /// As [`Mesh::twins`], for the roots.
    #[inline]
    pub fn twins(&self) -> &[[u32; 4]] {
        self.roots.as_ref().map_or(self.mesh.twins(), |roots| &roots.twins)
    }

    /// The mesh's point at which a vertex lies.
    #[inline]
    pub fn point_of(&self, vertex: u32) -> u32 {
        match (vertex as usize).checked_sub(self.joins.next_fans.len() - self.joins.added_points.len()) {
            Some(added) if !self.joins.is_empty() => self.joins.added_points[added],
            _ => vertex,
        }
    }

    /// Whether two sides on one crease run opposite ways.
    #[inline]
    pub fn are_opposed(&self, side: u32, mate: u32) -> bool {
        ends_of(self.mesh.quads(), side) != ends_of(self.mesh.quads(), mate)
    }

    /// Whether a root's side on a crease is a run-on, which the mesh does not have.
    pub fn is_run_on(&self, side: u32) -> bool {
        self.mesh.twins().as_flattened()[side as usize] != BOUNDARY
    }

    /// The roots' sides on the rim, ascending, each with whether it lies on a crease.
    pub fn rim(&self) -> impl Iterator<Item = (u32, bool)> + '_ {
        let sides = (0..).zip(self.twins().as_flattened()).filter(|(_, &twin)| twin == BOUNDARY);
        sides.map(|(side, _)| (side, self.joins.mates(side).next().is_some()))
    }

    /// A root's side on an inner edge of the mesh, if the edge has one.
    pub fn inner_side(&self, edge: (FaceId, u8)) -> Option<u32> {
        let twin =
            Some(self.mesh.twins().as_flattened()[pack(edge) as usize]).filter(|&twin| twin != BOUNDARY);
        let of_root = |side: u32| Some(4 * self.root(FaceId(side / 4))? + side % 4);
        of_root(pack(edge)).or_else(|| of_root(twin?))
    }

    /// The mesh's own number for a root.
    pub fn face(&self, root: u32) -> FaceId {
        FaceId(self.net.as_ref().map_or(root, |net| net.faces[root as usize]))
    }

    /// The root that a face of the mesh is, if any.
    pub fn root(&self, face: FaceId) -> Option<u32> {
        self.net.as_ref().map_or(Some(face.0), |net| net.root(face.0))
    }

    /// The side `4 * root + s` that a boundary side of the mesh stands for, if any.
    pub fn boundary_side(&self, edge: (FaceId, u8)) -> Option<u32> {
        self.net.as_ref().map_or(Some(pack(edge)), |net| net.inner_side(&self.mesh, pack(edge)))
    }

    /// The corners `4 * root + c` at a vertex, counter-clockwise.
    pub fn ring(&self, vertex: u32) -> impl Iterator<Item = u32> + '_ {
        let star = self.stars[vertex as usize];
        let twins = self.twins().as_flattened();
        let next = move |&at: &u32| Some(twins[previous(at) as usize]).filter(|&at| at != BOUNDARY);
        std::iter::successors(Some(star.first), next).take(star.valence.into())
    }

    /// The vertices, in its own sheet, whose mean a vertex is that the split added: the ends of an edge,
    /// which are its neighbours, or the corners of a face, which lie across its quads.
    pub fn parents_of_added(&self, vertex: u32) -> SmallVec<[u32; 4]> {
        let inputs_at = |steps: &[usize]| {
            let at_step = |at: u32, step: usize| self.quads()[at as usize / 4][(at as usize + step) % 4];
            let corners = self.ring(vertex).flat_map(|at| steps.iter().map(move |&step| at_step(at, step)));
            let mut inputs: SmallVec<_> =
                corners.filter(|&other| self.mesh.is_input(self.point_of(other))).collect();
            inputs.sort_unstable();
            inputs.dedup();
            inputs
        };
        Some(inputs_at(&[1, 3])).filter(|ends| !ends.is_empty()).unwrap_or_else(|| inputs_at(&[2]))
    }

    /// The corners at a point, in all sheets.
    pub fn corners_at(&self, point: u32) -> impl Iterator<Item = u32> + '_ {
        self.joins.fans_at(point).flat_map(|vertex| self.ring(vertex))
    }

    /// A control point of level 0, as weights on the mesh's points: the C1 coefficient at a place
    /// of the corner `at` if `enriched`, and else the V-point there.
    #[inline]
    pub fn control_point(&self, at: u32, place: Place, enriched: bool, mut visit: impl FnMut(u32, f64)) {
        let root = at as usize / 4;
        let corner = at as usize % 4;
        let quad = self.quads()[root];
        let twins = self.twins()[root];
        if !enriched && !self.stars[quad[corner] as usize].boundary {
            return visit(self.point_of(quad[corner]), 1.0);
        }
        let (a, b) = place.position(corner);
        let open = |axis: usize| {
            [(3, 1), (0, 2)].map(|(low, high)| (twins[low] != BOUNDARY, twins[high] != BOUNDARY))[axis]
        };
        // Weights on the low and the high end of one direction.
        let rule = |axis: usize, k: usize| match (k, open(axis)) {
            (0, _) => [1.0, 0.0],
            (3, _) => [0.0, 1.0],
            (_, ends) if self.net.is_some() && enriched => inner_weights(ends)[k - 1],
            (1, (before, _)) if !enriched && (before || self.net.is_some()) => [1.0, 0.0],
            (2, (_, after)) if !enriched && (after || self.net.is_some()) => [0.0, 1.0],
            _ => [(3 - k) as f64 / 3.0, k as f64 / 3.0],
        };
        let u = rule(0, a);
        let v = rule(1, b);
        for (c, (i, j)) in CORNERS.into_iter().enumerate().filter(|(_, (i, j))| u[*i] * v[*j] != 0.0) {
            let vertex = match &self.net {
                None => self.mesh.quads()[root][c],
                Some(net) => {
                    let step = |k: usize, end: usize| if k % 3 == 0 { k } else { 1 + end };
                    let place =
                        Place::ALL.into_iter().find(|place| place.position(c) == (step(a, i), step(b, j)));
                    net.v_point(&self.mesh, root, c, place.expect("each position near a corner is a place"))
                }
            };
            visit(vertex, u[i] * v[j]);
        }
    }
}
