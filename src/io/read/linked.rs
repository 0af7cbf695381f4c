//! A model whose elements name points by index, and the tags on it.

use std::collections::{HashMap, HashSet};

use super::growth::push;
use super::ids::IdRange;
use super::left_out::{Class, Tally};
use super::reading::Reading;
use crate::error::{refuse, Result};
use crate::memory;
use crate::mesh::{FileIds, Input, InputTag, Instance, Polygons, MAX_CORNERS, MAX_POINTS};

/// An element, as a group holds it.
#[derive(Clone, Copy)]
pub(super) enum Item {
    /// By its index among the faces.
    Face(u32),
    /// By its index among the lines.
    Line(u32),
    /// An element of one node, by the node's id.
    Node(i64),
    LeftOut,
}

/// What a tag can hold.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Member {
    Face(u32),
    Edge([u32; 2]),
    Point(u32),
    /// Something that is left out or not defined. The report names each tag that has one.
    Lost,
}

pub(super) struct Linked<'a> {
    pub reading: &'a Reading,
    pub points: Vec<[f64; 3]>,
    /// The corners as the file lists them, doubled ones too, since sides are numbered by them.
    pub faces: Polygons,
    pub lines: Polygons,
    pub midsides: Vec<[u32; 3]>,
    pub creases: Vec<[u32; 2]>,
    pub nodes: FileIds,
    pub face_ids: FileIds,
    pub line_ids: FileIds,
    pub left_out: Tally,
    pub left_out_ids: FileIds,
    instances: Vec<Instance>,
    tags: Vec<InputTag>,
    tag_indices: HashMap<String, usize>,
    last_tags: Vec<(String, Vec<Member>)>,
}

impl<'a> Linked<'a> {
    pub fn new(reading: &'a Reading) -> Self {
        Self {
            reading,
            points: Vec::new(),
            faces: Polygons::default(),
            lines: Polygons::default(),
            midsides: Vec::new(),
            creases: Vec::new(),
            nodes: FileIds::default(),
            face_ids: FileIds::default(),
            line_ids: FileIds::default(),
            left_out: Tally::default(),
            left_out_ids: FileIds::default(),
            instances: Vec::new(),
            tags: Vec::new(),
            tag_indices: HashMap::new(),
            last_tags: Vec::new(),
        }
    }

    /// Puts named pieces one after another, each with its own ids. Lines and tags are left behind.
    pub fn join<'p>(
        reading: &'a Reading,
        pieces: impl Iterator<Item = (&'p str, &'p Linked<'p>)>,
    ) -> Result<Self> {
        let mut whole = Self::new(reading);
        let mut nodes = Vec::new();
        let mut elements = Vec::new();
        for (name, piece) in pieces {
            let first_point = whole.points.len();
            let first_corner = whole.faces.corners.len();
            if first_point + piece.points.len() > MAX_POINTS
                || first_corner + piece.faces.corners.len() > MAX_CORNERS
            {
                refuse!(
                    SizeLimit,
                    "the instances pass the limit of {MAX_POINTS} nodes, or of {MAX_CORNERS} corners"
                );
            }
            memory::ensure(
                piece.points.len() + piece.faces.len() + piece.midsides.len() / 4,
                96,
                "the mesh",
            )?;
            if !name.is_empty() {
                let first_face = whole.faces.len() as u32;
                whole.instances.push(Instance {
                    name: name.into(),
                    first_point: first_point as u32,
                    first_face,
                });
            }
            whole.points.extend(&piece.points);
            whole.faces.corners.extend(piece.faces.corners.iter().map(|&v| v + first_point as u32));
            whole.faces.ends.extend(piece.faces.ends.iter().map(|&end| end + first_corner as u32));
            whole.midsides.extend(piece.midsides.iter().map(|node| node.map(|v| v + first_point as u32)));
            whole.left_out.add_all(&piece.left_out);
            nodes.extend(piece.nodes.ids());
            elements.extend(piece.face_ids.ids());
        }
        (whole.nodes, whole.face_ids) = (FileIds::new(nodes), FileIds::new(elements));
        Ok(whole)
    }

    pub fn member(&self, item: Item) -> Member {
        match item {
            Item::Face(face) => Member::Face(face),
            Item::Line(line) => Member::Edge([0, 1].map(|end| self.lines.corners[2 * line as usize + end])),
            Item::Node(id) => self.nodes.find(id).map_or(Member::Lost, Member::Point),
            Item::LeftOut => Member::Lost,
        }
    }

    pub fn corners(&self, face: u32) -> &[u32] {
        &self.faces.corners[self.faces.range(face as usize)]
    }

    /// The points of a member: a face's corners, an edge's ends, or the point itself.
    pub fn points_of<'m>(&'m self, member: &'m Member) -> &'m [u32] {
        match member {
            Member::Face(face) => self.corners(*face),
            Member::Edge(ends) => ends,
            Member::Point(point) => std::slice::from_ref(point),
            Member::Lost => &[],
        }
    }

    /// The nodes with these ids.
    pub fn nodes_in(&self, range: IdRange) -> Result<Vec<Member>> {
        let points = range.select(&self.nodes, self.reading)?;
        Ok(or_lost(points.into_iter().map(Member::Point).collect(), range))
    }

    /// The elements with these ids, in a format whose elements of all kinds are numbered together.
    pub fn elements_in(&self, range: IdRange) -> Result<Vec<Member>> {
        let select = |ids| range.select(ids, self.reading).map(Vec::into_iter);
        let faces = select(&self.face_ids)?.map(Item::Face);
        let lines = select(&self.line_ids)?.map(Item::Line);
        let left_out = select(&self.left_out_ids)?.take(1).map(|_| Item::LeftOut);
        Ok(or_lost(faces.chain(lines).chain(left_out).map(|item| self.member(item)).collect(), range))
    }

    /// Adds to the tag of this name, which is made if it is new. A blank name makes no tag.
    pub fn tag(&mut self, name: &str, members: &[Member]) -> Result<()> {
        self.reading.spend(members.len() + name.len())?;
        let name = name.replace('\0', "").trim().to_owned();
        if name.is_empty() {
            return Ok(());
        }
        if members.contains(&Member::Lost) {
            self.reading.note("sets read in part, since members are left out or not defined", &name);
        }
        if self.reading.is_guessed(&name) {
            self.reading.note("names that are not UTF-8, and were taken for Windows-1252", &name);
        }
        let index = *self.tag_indices.entry(name.clone()).or_insert(self.tags.len());
        if index == self.tags.len() {
            push(&mut self.tags, InputTag { name, ..InputTag::default() })?;
        }
        let tag = &mut self.tags[index];
        members.iter().try_for_each(|&member| match member {
            Member::Face(face) => push(&mut tag.faces, face),
            Member::Edge(ends) => push(&mut tag.edges, ends),
            Member::Point(point) => push(&mut tag.points, point),
            Member::Lost => Ok(()),
        })
    }

    /// Like [`Linked::tag`], but a new tag comes after all of that call's. Programs may hold the numbers
    /// of a file's tags, so the kinds of tag that version 0.1 did not make must not shift them.
    pub fn tag_last(&mut self, name: &str, members: Vec<Member>) -> Result<()> {
        self.reading.spend(members.len() + name.len())?;
        push(&mut self.last_tags, (name.into(), members))
    }

    /// Tags elements by a key such as their part, in ascending order of keys. `names` gives a key's tags.
    /// A group of points alone comes last, and one whose elements are all left out gives no tag.
    pub fn tag_groups<K: Copy + Ord, Names: IntoIterator<Item: AsRef<str>>>(
        &mut self,
        groups: &mut [(K, Item)],
        names: impl Fn(K) -> Names,
    ) -> Result<()> {
        self.for_groups(groups, names, |linked, name, members| {
            if members.iter().any(|member| matches!(member, Member::Face(_) | Member::Edge(_))) {
                linked.tag(name, members)
            } else {
                linked.tag_last(name, members.to_vec())
            }
        })
    }

    /// Like [`Linked::tag_groups`], with [`Linked::tag_last`].
    pub fn tag_groups_last<K: Copy + Ord, Names: IntoIterator<Item: AsRef<str>>>(
        &mut self,
        groups: &mut [(K, Item)],
        names: impl Fn(K) -> Names,
    ) -> Result<()> {
        self.for_groups(groups, names, |linked, name, members| linked.tag_last(name, members.to_vec()))
    }

    fn for_groups<K: Copy + Ord, Names: IntoIterator<Item: AsRef<str>>>(
        &mut self,
        groups: &mut [(K, Item)],
        names: impl Fn(K) -> Names,
        tag: impl Fn(&mut Self, &str, &[Member]) -> Result<()>,
    ) -> Result<()> {
        self.reading.leave_lines();
        groups.sort_unstable_by_key(|group| group.0);
        for group in groups.chunk_by(|a, b| a.0 == b.0) {
            let members: Vec<_> = group.iter().map(|&(_, item)| self.member(item)).collect();
            if members.iter().any(|&member| member != Member::Lost) {
                names(group[0].0).into_iter().try_for_each(|name| tag(self, name.as_ref(), &members))?;
            }
        }
        Ok(())
    }

    /// For a format whose lines mark edges: counts as left out those that lie along none.
    pub fn leave_out_stray_lines(&mut self) -> Result<()> {
        if self.lines.len() == 0 {
            return Ok(());
        }
        memory::ensure(self.lines.len(), 32, "the lines")?;
        let mut stray: HashSet<_> = self.lines.iter().map(|ends| ascending([ends[0], ends[1]])).collect();
        for side in self.faces.iter().flat_map(sides) {
            stray.remove(&ascending(side));
        }
        self.left_out.add(Class::Line, "line on no face", stray.len());
        Ok(())
    }

    pub fn into_input(mut self) -> Result<Input> {
        if self.faces.len() == 0 {
            let others = self.left_out.line().map(|line| format!("; {line}")).unwrap_or_default();
            refuse!(EmptyMesh, "the file has no surface elements, and {} nodes{others}", self.points.len());
        }
        for (name, members) in std::mem::take(&mut self.last_tags) {
            self.tag(&name, &members)?;
        }
        memory::ensure(self.points.len() + self.faces.corners.len() / 2, 24, "the mesh")?;
        let mut faces = Polygons::default();
        for corners in self.faces.iter() {
            faces.push_collapsed(corners.iter().copied());
        }
        Ok(Input {
            dim: 3,
            points: self.points.into_flattened(),
            faces,
            tags: self.tags,
            nodes: self.nodes,
            elements: self.face_ids,
            instances: self.instances,
            creases: self.creases,
            midsides: self.midsides,
            periods: self.reading.periods.as_ref().map(|periods| periods.take()).unwrap_or_default(),
            lattice: Default::default(),
            left_out: self.left_out.counts(),
            notes: self.left_out.line().into_iter().chain(self.reading.notes()).collect(),
        })
    }
}

/// What a range found, or [`Member::Lost`] if it is one id that names nothing.
pub(super) fn or_lost(members: Vec<Member>, range: IdRange) -> Vec<Member> {
    if members.is_empty() && range.is_single() {
        return vec![Member::Lost];
    }
    members
}

/// The ends of each side of a face.
pub(super) fn sides(corners: &[u32]) -> impl Iterator<Item = [u32; 2]> + '_ {
    (0..corners.len()).map(|k| [corners[k], corners[(k + 1) % corners.len()]])
}

pub(super) fn ascending([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

/// The different values of a list, ascending.
pub(super) fn distinct<T: Ord>(mut list: Vec<T>) -> Vec<T> {
    list.sort_unstable();
    list.dedup();
    list
}
