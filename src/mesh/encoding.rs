//! A mesh as bytes, for saved spaces. docs/saved-spaces.md gives the layout.

use std::collections::HashSet;
use std::sync::Arc;

use super::counts::{Counts, LeftOut};
use super::midsides::Midsides;
use super::names::Names;
use super::origin::{Provenance, NONE};
use super::repair::cut;
use super::tags::{pack, unpack};
use super::{
    check, ends_of, link_mates, topology, Body, EdgeSet, FileIds, Mesh, Tag, BOUNDARY, MAX_FACES, MAX_POINTS,
};
use crate::bytes::{put, put_array, put_each, take, take_array};
use crate::error::{refuse, Error, ErrorKind, Result};
use crate::ids::{FaceId, VertexId};
use crate::memory;

impl Mesh {
    /// A bound on the bytes that [`Mesh::encode`] appends.
    pub(crate) fn encoded_size(&self) -> usize {
        let Body { points, quads, mates, midsides, origin, notes, .. } = &*self.body;
        let maps = 12 * origin.point_count + 8 * (origin.face_count + origin.absorbed.len());
        let tags: usize = self.tags.iter().map(|tag| 40 + tag.name.len() + 4 * tag.size()).sum();
        let notes: usize = notes.iter().map(|note| 8 + note.len()).sum();
        256 + 8 * points.len()
            + 20 * quads.len()
            + 2 * mates.len()
            + 32 * midsides.0.len()
            + 24 * self.centres().len()
            + maps
            + tags
            + notes
    }

    /// Appends the whole mesh, with its tags, ids, maps and report.
    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        let Body { dim, points, quads, mates, midsides, origin, counts, notes, .. } = &*self.body;
        put(out, *dim as u8);
        put_array(out, points);
        put_array(out, quads);
        put(out, u8::from(!mates.is_empty()));
        put_each(out, self.last_crease_sides());
        put(out, [origin.point_count, origin.face_count].map(|count| count as u32));
        put_array(out, &origin.point_targets);
        put_array(out, &origin.face_sources);
        put_array(out, &origin.absorbed);
        put_array(out, origin.nodes.ids());
        put_array(out, origin.elements.ids());
        put(
            out,
            [counts.flipped, counts.unused, counts.non_quads, counts.merged, counts.welded].map(|n| n as u32),
        );
        let LeftOut { solids, lines, others } = counts.left_out;
        put(out, [counts.repeated, solids, lines, others].map(|n| n as u32));
        put(out, notes.len() as u32);
        notes.iter().for_each(|note| put_array(out, note.as_bytes()));
        put_each(out, midsides.0.iter().map(|offset| offset.0));
        put_each(out, midsides.0.iter().map(|offset| offset.1));
        put(out, self.tags.len() as u32);
        for tag in self.tags() {
            put_array(out, tag.name.as_bytes());
            put_each(out, tag.faces.iter().map(|face| face.0));
            put_each(out, tag.edges.iter().copied().map(pack));
            put_each(out, tag.inner_edges.iter().copied().map(pack));
            put_each(out, tag.points.iter().map(|point| point.0));
        }
    }

    /// The highest side on each crease and joint, ascending.
    pub(crate) fn last_crease_sides(&self) -> impl Iterator<Item = u32> + '_ {
        (0..).zip(self.mates()).filter(|&(side, &mate)| mate < side).map(|(side, _)| side)
    }

    /// Reads what [`Mesh::encode`] wrote in some format. It checks everything and repairs nothing.
    pub(crate) fn decode(format: u32, bytes: &mut &[u8]) -> Result<Mesh> {
        decode_mesh(format, bytes).map_err(|error| match error.kind() {
            ErrorKind::OutOfMemory => error,
            _ => Error::new(ErrorKind::CorruptFile, format!("the saved mesh is damaged: {error}")),
        })
    }
}

fn require(holds: bool, otherwise: &str) -> Result<()> {
    if !holds {
        refuse!(CorruptFile, "{otherwise}");
    }
    Ok(())
}

fn decode_mesh(format: u32, bytes: &mut &[u8]) -> Result<Mesh> {
    let mut body = decode_quads(format, bytes)?;
    let origin = decode_origin(bytes, body.point_count(), body.quads.len())?;
    let [flipped, unused, non_quads, merged, welded] = take::<[u32; 5]>(bytes)?.map(|count| count as usize);
    let plausible = flipped.max(non_quads) <= origin.face_count && unused.max(welded) <= origin.point_count;
    require(plausible && merged <= MAX_FACES, "its repair counts pass its size")?;
    body.counts = Counts { flipped, unused, non_quads, merged, welded, ..Counts::default() };
    body.origin = origin;
    if format >= 2 {
        let [repeated, solids, lines, others] = take::<[u32; 4]>(bytes)?.map(|count| count as usize);
        (body.counts.repeated, body.counts.left_out) = (repeated, LeftOut { solids, lines, others });
        for _ in 0..take::<u32>(bytes)? {
            body.notes.push(decode_text(bytes)?);
        }
        body.midsides = decode_midsides(bytes, body.point_count())?;
    }
    let mut mesh = Mesh { body: Arc::new(body), tags: Arc::default() };
    let tags =
        (0..take::<u32>(bytes)?).map(|_| decode_tag(format, bytes, &mesh)).collect::<Result<Vec<_>>>()?;
    require(tags.iter().map(Tag::name).collect::<HashSet<_>>().len() == tags.len(), "two tags share a name")?;
    mesh.tags = Arc::new(tags);
    Ok(mesh)
}

fn decode_quads(format: u32, bytes: &mut &[u8]) -> Result<Body> {
    let dim = take::<u8>(bytes)?.into();
    let points = take_array(bytes)?;
    let quads = take_array(bytes)?;
    let (flag, creases): (u8, Vec<u32>) =
        if format >= 2 { (take(bytes)?, take_array(bytes)?) } else { (0, Vec::new()) };
    let own = check::check_points(dim, &points, quads.len())?;
    let point_count = own.point_count;
    let names = Names::from(&own);
    let joints = flag == 1;
    check::check_quads(point_count, &quads, names)?;
    memory::ensure(point_count + quads.len() + creases.len(), 48, "the mesh")?;
    let mut scratch = topology::Scratch::new(point_count);
    let (mut twins, _) = topology::pair_quads(&mut scratch, &quads, joints, names)?;
    require(
        flag <= 1 && creases.iter().all(|&side| (side as usize) < 4 * quads.len()),
        "its creases do not fit it",
    )?;
    let mut mates = Vec::new();
    if joints {
        let mut edges = EdgeSet::new(point_count);
        for &side in &creases {
            edges.insert(ends_of(&quads, side));
        }
        cut(&quads, &mut twins, &edges);
        mates = link_mates(point_count, &quads, &twins)?;
    }
    let last_sides = (0..).zip(&mates).filter(|&(side, &mate)| mate < side).map(|(side, _)| side);
    require(last_sides.eq(creases), "its creases do not fit it")?;
    let agree =
        |(side, &twin): (u32, &u32)| twin == BOUNDARY || ends_of(&quads, side) != ends_of(&quads, twin);
    require((0..).zip(twins.as_flattened()).all(agree), "its quads are not oriented alike")?;
    let found = topology::check_fans(&mut scratch, &quads, &twins, joints, names)?;
    require(found.unused == 0 && found.doublets.is_empty(), "it is in need of repair")?;
    Ok(Body { dim, points, quads, twins, mates, ..Body::default() })
}

fn decode_midsides(bytes: &mut &[u8], point_count: usize) -> Result<Midsides> {
    let (ends, offsets): (Vec<[u32; 2]>, Vec<[f64; 3]>) = (take_array(bytes)?, take_array(bytes)?);
    let fits = ends.len() == offsets.len()
        && ends.is_sorted_by(|a, b| a < b)
        && ends.iter().all(|&[a, b]| a <= b && (b as usize) < point_count)
        && offsets.as_flattened().iter().all(|x| x.is_finite());
    require(fits, "its midside nodes do not fit it")?;
    memory::ensure(ends.len(), 32, "the mesh")?;
    Ok(Midsides(ends.into_iter().zip(offsets).collect()))
}

fn decode_text(bytes: &mut &[u8]) -> Result<String> {
    let text = String::from_utf8(take_array(bytes)?).unwrap_or_default();
    require(!text.is_empty() && !text.contains('\0'), "a name or note is no proper text")?;
    Ok(text)
}

fn decode_origin(bytes: &mut &[u8], points: usize, quads: usize) -> Result<Provenance> {
    let [point_count, face_count] = take::<[u32; 2]>(bytes)?.map(|count| count as usize);
    require(point_count <= MAX_POINTS && face_count <= MAX_FACES, "its input sizes pass the limits")?;
    let mut origin = Provenance { point_count, face_count, ..Provenance::default() };

    let targets: Vec<u32> = take_array(bytes)?;
    let mut reached = 0;
    for &target in targets.iter().filter(|&&target| target != NONE) {
        require(target as usize <= reached, "its point map is out of order")?;
        reached = reached.max(target as usize + 1);
    }
    let fits = if targets.is_empty() {
        point_count <= points
    } else {
        targets.len() == point_count && reached <= points
    };
    require(fits, "its point map does not fit it")?;
    memory::ensure(targets.len(), 8, "the mesh")?;
    origin.set_point_targets(targets);

    (origin.face_sources, origin.absorbed) = (take_array(bytes)?, take_array(bytes)?);
    let sources = &origin.face_sources;
    let absorbed = &origin.absorbed;
    let fits = match sources.last() {
        Some(&last) => sources.len() == quads && sources.is_sorted() && (last as usize) < face_count,
        None => face_count == quads && absorbed.is_empty(),
    };
    // Up to half of the faces may have been dropped for having no area.
    require(fits && face_count <= 2 * (quads + absorbed.len()), "its face map does not fit it")?;
    let later = |&[face, quad]: &[u32; 2]| {
        (face as usize) < face_count && sources.get(quad as usize).is_some_and(|&first| first < face)
    };
    require(
        absorbed.is_sorted_by(|a, b| a < b) && absorbed.iter().all(later),
        "its merged faces do not fit it",
    )?;

    for (ids, count) in [(&mut origin.nodes, point_count), (&mut origin.elements, face_count)] {
        let list: Vec<i64> = take_array(bytes)?;
        require(
            [0, count].contains(&list.len()) && list.iter().all(|&id| id >= 0),
            "its file ids do not fit it",
        )?;
        memory::ensure(list.len(), 8, "the mesh")?;
        *ids = FileIds::new(list);
    }
    Ok(origin)
}

fn decode_tag(format: u32, bytes: &mut &[u8], mesh: &Mesh) -> Result<Tag> {
    let name = decode_text(bytes)?;
    let mut list = |present: bool, count: usize| {
        let list: Vec<u32> = if present { take_array(bytes)? } else { Vec::new() };
        require(list.is_sorted_by(|a, b| a < b), "a tag is out of order")?;
        require(list.iter().all(|&item| (item as usize) < count), "a tag names an item that it lacks")?;
        memory::ensure(list.len(), 8, "the mesh").map(|()| list.into_iter())
    };
    let tag = Tag {
        name,
        faces: list(true, mesh.quad_count())?.map(FaceId).collect(),
        edges: list(true, 4 * mesh.quad_count())?.map(unpack).collect(),
        inner_edges: list(format >= 2, 4 * mesh.quad_count())?.map(unpack).collect(),
        points: list(format >= 2, mesh.point_count())?.map(VertexId).collect(),
    };
    let is_free = |&side: &(FaceId, u8)| mesh.is_free(pack(side));
    require(tag.edges.iter().all(is_free), "a tag names an edge that is not on the boundary")?;
    require(!tag.inner_edges.iter().any(is_free), "a tag names an inner edge that is on the boundary")?;
    Ok(tag)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{Input, InputTag, MeshOptions, Polygons};

    /// Needs every repair: point 6 is welded to 2, point 7 is unused, and point 4 has valence 2.
    fn repaired() -> Mesh {
        let points = vec![0., 0., 2., 0., 2., 2., 0., 2., 1., 1., 3., 1., 2., 2., 9., 9.];
        let input = Input {
            dim: 2,
            points,
            faces: Polygons { ends: vec![4, 8, 11], corners: vec![0, 1, 2, 4, 0, 4, 2, 3, 1, 6, 5] },
            tags: vec![InputTag {
                name: "é".into(),
                faces: vec![1],
                edges: vec![[0, 1]],
                points: vec![5, 6],
            }],
            nodes: FileIds::new(vec![8, 7, 6, 5, 40, 3, 2, 1]),
            elements: FileIds::new(vec![30, 10, 20]),
            midsides: vec![[0, 3, 7]],
            ..Input::default()
        };
        input
            .into_mesh(MeshOptions::default().set_weld(0.0).unwrap().add_creases(&[[1, 2]]).unwrap())
            .unwrap()
    }

    fn encoded(mesh: &Mesh) -> Vec<u8> {
        let mut bytes = Vec::new();
        mesh.encode(&mut bytes);
        bytes
    }

    #[test]
    fn a_mesh_comes_back_whole_and_leaves_what_follows() {
        let sound = Mesh::new(2, &[0., 0., 1., 0., 1., 1., 0., 1.], &[[0, 1, 2, 3]]).unwrap();
        for mesh in [sound, repaired()] {
            let bytes = [encoded(&mesh), vec![7]].concat();
            let mut rest = &bytes[..];
            assert_eq!(Mesh::decode(2, &mut rest).unwrap(), mesh);
            assert_eq!(rest, [7]);
        }
    }

    #[test]
    fn every_cut_is_refused() {
        let bytes = encoded(&repaired());
        for length in 0..bytes.len() {
            assert_eq!(Mesh::decode(2, &mut &bytes[..length]).unwrap_err().kind(), ErrorKind::CorruptFile);
        }
    }

    #[test]
    fn an_altered_byte_is_refused_or_gives_a_mesh_that_is_safe_to_use() {
        let bytes = encoded(&repaired());
        for (place, change) in
            (0..bytes.len()).flat_map(|place| [1, 2, 4, 128, 255].map(|change| (place, change)))
        {
            let mut altered = bytes.clone();
            altered[place] ^= change;
            match Mesh::decode(2, &mut &altered[..]) {
                Err(error) => assert_eq!(error.kind(), ErrorKind::CorruptFile),
                Ok(mesh) => {
                    assert!(altered.starts_with(&encoded(&mesh)));
                    mesh.repair_report().unwrap();
                    for quad in (0..mesh.quad_count() as u32).map(FaceId) {
                        assert!(mesh
                            .quads_of_input(mesh.input_face(quad).unwrap() as u32)
                            .unwrap()
                            .contains(&quad));
                    }
                    for point in (0..mesh.point_count() as u32).map(VertexId) {
                        if let Some(source) = mesh.input_point(point).unwrap() {
                            assert_eq!(mesh.point_of_input(source as u32).unwrap(), Some(point));
                        }
                    }
                }
            }
        }
    }
}
