//! From polygons and their tags, as a file or a caller has them, to a mesh.

use std::sync::Arc;

use super::check::{check_distinct, check_sizes};
use super::counts::{Counts, LeftOut};
use super::edges::{EdgeSet, Edges};
use super::names::{Instance, Names};
use super::origin::{Provenance, NONE};
use super::split::Split;
use super::topology::refuse_edge;
use super::{weld, Body, FileIds, InputTag, Lattice, Mesh, MeshOptions, Polygons, Tag};
use crate::error::{refuse, Result};
use crate::ids::VertexId;
use crate::memory;
use crate::vector::Point;

/// A mesh before repair. Its points are finite, and each face has from 3 to
/// [`MAX_VALENCE`](super::MAX_VALENCE) corners, all in range.
#[derive(Default)]
pub(crate) struct Input {
    /// A file's mesh gets 2 later if its z is zero.
    pub dim: usize,
    pub points: Vec<f64>,
    pub faces: Polygons,
    pub tags: Vec<InputTag>,
    /// Empty unless the mesh comes from a file.
    pub nodes: FileIds,
    pub elements: FileIds,
    pub instances: Vec<Instance>,
    /// Edges that the file itself marks as creases. They count once creases are on.
    pub creases: Vec<[u32; 2]>,
    /// In `[a, b, m]`, point m is the middle of the edge from a to b, or the centre of the quad with that diagonal.
    pub midsides: Vec<[u32; 3]>,
    /// Those that the file gives, if they were asked for, and then the caller's.
    pub periods: Vec<Point>,
    /// Empty until the sides are joined.
    pub lattice: Lattice,
    pub left_out: LeftOut,
    /// Further lines for the report.
    pub notes: Vec<String>,
}

impl Input {
    pub(super) fn point_count(&self) -> usize {
        self.points.len() / self.dim
    }

    /// Checks and repairs the mesh.
    pub fn into_mesh(mut self, options: &MeshOptions) -> Result<Mesh> {
        check_sizes(self.dim as i64, self.point_count(), self.faces.len())?;
        memory::ensure(self.point_count() + self.faces.corners.len() / 4, 64, "the mesh")?;
        self.add_tags(&options.tags)?;
        if !options.selected_tags.is_empty() {
            self.select(&options.selected_tags)?;
        }
        if options.file_periods && self.periods.is_empty() {
            refuse!(
                NotFound,
                "the file's periods are asked for, and there is no $Periodic of Gmsh that gives any"
            );
        }
        self.periods.extend(&options.periods);
        let is_file = !self.nodes.ids().is_empty();
        if is_file {
            self.drop_zero_z(&options.midsides);
        }
        let instances = std::mem::take(&mut self.instances);
        let mut origin = Provenance {
            point_count: self.point_count(),
            face_count: self.faces.len(),
            nodes: std::mem::take(&mut self.nodes),
            elements: std::mem::take(&mut self.elements),
            ..Provenance::default()
        };
        let names = Names { origin: &origin, instances: &instances };
        self.faces.iter().enumerate().try_for_each(|(f, corners)| check_distinct(f, corners, names))?;
        if options.flatten {
            self.flatten(&options.midsides, names)?;
        }
        let mut leaders = match options.weld {
            Some(tolerance) => self.weld(tolerance, names)?,
            None => Vec::new(),
        };
        let has_sets = is_file || !self.tags.is_empty();
        let repeats = if has_sets || options.creases_on { self.find_repeats()? } else { Vec::new() };
        let repeats = self.drop_faces(&repeats, &mut origin);
        // By input face: its centre, in a periodic cell.
        let mut places = Vec::new();
        if !self.periods.is_empty() {
            let names = Names { origin: &origin, instances: &instances };
            let (joined, centres) =
                self.join_periods(!options.file_periods, options.weld.unwrap_or(0.0), names)?;
            leaders = (0..joined.len())
                .map(|v| joined[leaders.get(v).map_or(v, |&leader| leader as usize)])
                .collect();
            places = memory::filled(origin.face_count, Point::zeros(), "the periodic cell")?;
            (0..).zip(centres).for_each(|(face, centre)| places[origin.face_source(face) as usize] = centre);
        }
        let needs_normals = options.crease_angle.is_some_and(|degrees| degrees < 180.0);
        let mut normals = if needs_normals { self.normals()? } else { Vec::new() };
        if normals.contains(&None) {
            let empty: Vec<_> =
                self.mend_empty_faces(&normals)?.into_iter().map(|face| [face, NONE]).collect();
            self.drop_faces(&empty, &mut origin);
            normals = self.normals()?;
        }
        let names = Names { origin: &origin, instances: &instances };
        let (mut edges, creases) = self.survey_edges(options, &leaders, normals, names)?;
        let mut seconds = Vec::new();
        if let Some(found) = edges.take_if(|_| options.pair_triangles) {
            // The table is of the triangles, and serves no further.
            seconds = self.pair(&found, &creases)?;
            drop(found);
            seconds = self.drop_faces(&seconds, &mut origin);
        }

        let mut counts = Counts {
            welded: (0..).zip(&leaders).filter(|&(v, &leader)| leader != v).count(),
            non_quads: self.faces.iter().filter(|corners| corners.len() != 4).count(),
            repeated: repeats.len(),
            ..Counts::default()
        };
        counts.left_out = self.left_out;
        let mut body =
            Body { dim: self.dim, lattice: self.lattice.clone(), origin, counts, ..Body::default() };
        let creases = self.make_quads(&mut body, edges, options.creases_on.then_some(creases))?;
        let targets = body.repair(&leaders, creases, &instances)?;
        if !places.is_empty() {
            let sources: Vec<_> =
                (0..body.quads.len() as u32).map(|quad| body.origin.face_source(quad)).collect();
            body.place_quads(|quad| places[sources[quad as usize] as usize])?;
        }
        body.origin.absorb(&seconds)?;
        body.origin.absorb(&repeats)?;
        let target = |v: u32| targets.get(v as usize).copied().unwrap_or(v);
        body.midsides.renumber(target);
        self.note_lost_points(target)?;
        body.notes = self.notes;

        let mut mesh = Mesh { body: Arc::new(body), tags: Arc::default() };
        mesh.tags = Arc::new(mesh.carry_tags(self.tags, target)?);
        Ok(mesh)
    }

    /// Welds, and returns the point that each one became.
    fn weld(&mut self, tolerance: f64, names: Names) -> Result<Vec<u32>> {
        let leaders = weld::weld(self.dim, &self.points, &mut self.faces, tolerance, names)?;
        self.follow(&leaders);
        Ok(leaders)
    }

    /// Lets tags and midside nodes follow the points to those that they became.
    pub(super) fn follow(&mut self, leaders: &[u32]) {
        let follow = |points: &mut [u32]| points.iter_mut().for_each(|v| *v = leaders[*v as usize]);
        for tag in &mut self.tags {
            follow(&mut tag.points);
            follow(tag.edges.as_flattened_mut());
        }
        self.midsides.iter_mut().for_each(|node| follow(&mut node[..2]));
    }

    /// Drops the first face of each pair, ascending. The second takes its place in tags, unless it is [`NONE`]. Returns the
    /// pairs as input faces.
    fn drop_faces(&mut self, pairs: &[[u32; 2]], origin: &mut Provenance) -> Vec<[u32; 2]> {
        if pairs.is_empty() {
            return Vec::new();
        }
        let as_input = pairs.iter().map(|pair| pair.map(|face| origin.face_source(face))).collect();
        let mut targets = vec![0; self.faces.len()];
        pairs.iter().for_each(|&[face, _]| targets[face as usize] = NONE);
        let kept: Vec<u32> =
            (0..).zip(&targets).filter(|(_, &target)| target != NONE).map(|(face, _)| face).collect();
        (0..).zip(&kept).for_each(|(target, &face)| targets[face as usize] = target);
        for &[face, heir] in pairs.iter().filter(|pair| pair[1] != NONE) {
            targets[face as usize] = targets[heir as usize];
        }
        for tag in &mut self.tags {
            tag.faces.iter_mut().for_each(|face| *face = targets[*face as usize]);
            tag.faces.retain(|&face| face != NONE);
        }
        self.faces = self.faces.subset(&kept);
        origin.face_sources = kept.into_iter().map(|face| origin.face_source(face)).collect();
        as_input
    }

    /// Whether making the quads takes a table of the edges.
    fn needs_edges(&self) -> bool {
        self.faces.iter().any(|corners| corners.len() != 4)
            || self.tags.iter().any(|tag| !tag.edges.is_empty() || !tag.points.is_empty())
    }

    /// Checks the edges of the faces as they were given, and adds the caller's midside nodes. Returns the table of the
    /// edges, if it is needed, and the creases.
    fn survey_edges(
        &mut self,
        options: &MeshOptions,
        leaders: &[u32],
        normals: Vec<Option<Point>>,
        names: Names,
    ) -> Result<(Option<Edges>, Vec<[u32; 2]>)> {
        if !(options.creases_on || !options.midsides.is_empty() || self.needs_edges()) {
            return Ok((None, Vec::new()));
        }
        let leader = |v: u32| leaders.get(v as usize).copied().unwrap_or(v);
        let edges = Edges::new(self.point_count(), self.faces.halves())?;
        self.add_midsides(options, &edges, leader, names)?;
        if options.creases_on {
            let creases = self.find_creases(options, &edges, leader, &normals, names)?;
            return Ok((Some(edges), creases));
        }
        if let Some((ends, halves)) = edges.iter().find(|(_, halves)| halves.len() > 2) {
            let owners = self.faces.owners();
            return refuse_edge([0, 1, 2].map(|k| owners[halves[k].id as usize]), ends, names);
        }
        Ok((Some(edges), Vec::new()))
    }

    /// Gives the body its points, quads and midsides, and returns the creases if they are on.
    /// The edges of the tags become edges of those quads, and their faces input faces again.
    fn make_quads(
        &mut self,
        body: &mut Body,
        edges: Option<Edges>,
        mut creases: Option<Vec<[u32; 2]>>,
    ) -> Result<Option<EdgeSet>> {
        let mut split = None;
        if self.needs_edges() {
            let edges = edges.map_or_else(|| Edges::new(self.point_count(), self.faces.halves()), Ok)?;
            self.complete_tag_edges(&edges)?;
            if body.counts.non_quads > 0 {
                let split =
                    split.insert(Split::new(self.dim, &self.lattice, &mut self.points, &self.faces, &edges)?);
                let tagged = self.tags.iter_mut().map(|tag| &mut tag.edges);
                tagged.chain(&mut creases).try_for_each(|list| split.halve(list, &edges))?;
            }
        } else {
            drop(edges);
        }
        body.midsides = self.curved_shape(split.as_ref())?;
        let source = |face: u32| body.origin.face_source(face);
        self.tags.iter_mut().flat_map(|tag| &mut tag.faces).for_each(|face| *face = source(*face));

        let faces = std::mem::take(&mut self.faces);
        body.points = std::mem::take(&mut self.points);
        match split {
            Some(split) => {
                body.quads.reserve_exact(faces.corners.len());
                for face in 0..faces.len() {
                    body.quads.extend((0..faces.range(face).len()).map(|k| split.part(&faces, face, k)));
                }
                body.origin.face_sources = faces.owners().into_iter().map(source).collect();
            }
            None => body.quads = bytemuck::cast_slice(&faces.corners).to_vec(),
        }
        let Some(creases) = creases else { return Ok(None) };
        memory::ensure(creases.len(), 32, "the creases")?;
        let mut set = EdgeSet::new(body.point_count());
        creases.into_iter().for_each(|ends| _ = set.insert(ends));
        Ok(Some(set))
    }

    /// Drops the edges of tags that no face has, and adds those between the points of each node set.
    fn complete_tag_edges(&mut self, edges: &Edges) -> Result<()> {
        let mut partial = Vec::new();
        for tag in &mut self.tags {
            let listed = tag.edges.len();
            tag.edges.retain(|&ends| !edges.between(ends).is_empty());
            if tag.edges.len() < listed {
                partial.push((&*tag.name, listed - tag.edges.len()));
            }
            tag.points.sort_unstable();
            tag.points.dedup();
            let candidates =
                || tag.points.iter().flat_map(|&point| edges.upward(point)).map(|(ends, _)| ends);
            memory::ensure(tag.edges.len() + candidates().count(), 16, "the tags")?;
            tag.edges.extend(candidates().filter(|ends| tag.points.binary_search(&ends[1]).is_ok()));
        }
        self.notes.extend(partial_tags("lines that are no edge of a face", &partial));
        Ok(())
    }

    /// Reports tagged points that the mesh does not have. A midside node on a tagged edge is not lost.
    fn note_lost_points(&mut self, target: impl Fn(u32) -> u32) -> Result<()> {
        memory::ensure(self.tags.len(), 48, "the tags")?;
        self.midsides.sort_unstable_by_key(|node| node[2]);
        let mut partial = Vec::new();
        for tag in &self.tags {
            let on_tagged_edge = |point: u32| {
                let found = self.midsides.binary_search_by_key(&point, |node| node[2]);
                found.is_ok_and(|k| {
                    self.midsides[k][..2].iter().all(|end| tag.points.binary_search(end).is_ok())
                })
            };
            let lost =
                tag.points.iter().filter(|&&point| target(point) == NONE && !on_tagged_edge(point)).count();
            if lost > 0 {
                partial.push((&*tag.name, lost));
            }
        }
        self.notes.extend(partial_tags("nodes that are no corner of a quad", &partial));
        Ok(())
    }
}

/// A line of the report on tags that lack some items, with the number that each lacks.
fn partial_tags(items: &str, tags: &[(&str, usize)]) -> Option<String> {
    const LISTED: usize = 8;
    let mut parts: Vec<_> =
        tags.iter().take(LISTED).map(|(name, count)| format!("{count} of {name:?}")).collect();
    if tags.len() > LISTED {
        parts.push(format!("and some of {} more tags", tags.len() - LISTED));
    }
    (!tags.is_empty()).then(|| format!("left {items} out of tags: {}", parts.join(", ")))
}

impl Mesh {
    /// Carries tags over to the repaired mesh, in which `target` finds each point.
    fn carry_tags(&self, tags: Vec<InputTag>, target: impl Fn(u32) -> u32) -> Result<Vec<Tag>> {
        let has_edges = tags.iter().any(|tag| !tag.edges.is_empty());
        let edges = has_edges.then(|| Edges::of_quads(self.point_count(), self.quads())).transpose()?;
        memory::ensure(tags.len(), size_of::<Tag>(), "the tags")?;
        let carry = |mut input: InputTag| {
            input.faces.sort_unstable();
            input.faces.dedup();
            let quads = || input.faces.iter().flat_map(|&face| self.body.origin.face_targets(face));
            memory::ensure(quads().count() + 2 * input.edges.len() + input.points.len(), 12, "the tags")?;
            let mut tag = Tag::new(input.name, quads().collect());
            let points = input.points.iter().map(|&v| target(v)).filter(|&v| v != NONE).map(VertexId);
            // An edge at a vertex that merging removed is gone with it.
            let side = |ends: &[u32; 2]| Some(edges.as_ref()?.between(ends.map(&target)).first()?.id);
            tag.extend(self, points, input.edges.iter().filter_map(side));
            Ok(tag)
        };
        tags.into_iter().map(carry).collect()
    }
}
