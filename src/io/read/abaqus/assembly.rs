//! Places the instances, and works out the sets and surfaces across them.

use std::collections::{HashMap, HashSet};

use super::scope::Scope;
use super::sets::{Set, SetKind, Side, Target};
use crate::error::{refuse, Result};
use crate::io::read::growth::push;
use crate::io::read::ids::IdRange;
use crate::io::read::linked::{ascending, distinct, sides, Linked, Member};
use crate::io::read::reading::Reading;
use crate::io::read::text::quoted;
use crate::memory;

/// A scope in its place, with the indices at which it starts in the whole.
struct Piece<'a> {
    name: String,
    linked: Linked<'a>,
    continuum: Vec<bool>,
    first_point: u32,
    first_face: u32,
    /// The edges of one face only, with their ends ascending. They are found when a surface needs them.
    free_edges: Option<HashSet<[u32; 2]>>,
}

/// A member of a set, in the indices of the piece that it belongs to.
type Local = (usize, Member);

struct Assembly<'a> {
    reading: &'a Reading,
    pieces: Vec<Piece<'a>>,
    /// The index of each instance, by its name in upper case.
    piece_indices: HashMap<String, usize>,
    /// The members of the sets so far, by piece, kind and name in upper case.
    sets: HashMap<(usize, SetKind, String), Vec<Local>>,
}

/// `scopes` starts with what lies outside the instances.
pub(super) fn assemble<'a>(scopes: Vec<Scope<'a>>, reading: &'a Reading) -> Result<Linked<'a>> {
    let mut assembly =
        Assembly { reading, pieces: Vec::new(), piece_indices: HashMap::new(), sets: HashMap::new() };
    let mut sets = Vec::new();
    for (piece, mut scope) in scopes.into_iter().enumerate() {
        sets.extend(std::mem::take(&mut scope.sets).into_iter().map(|set| (piece, set)));
        scope.drop_redefined()?;
        assembly.place(scope)?;
    }
    // Messages need name an instance only if there are others to mistake it for.
    let several = assembly.pieces.iter().filter(|piece| piece.linked.faces.len() > 0).count() > 1;
    let pieces =
        assembly.pieces.iter().map(|piece| (if several { piece.name.as_str() } else { "" }, &piece.linked));
    let mut whole = Linked::join(reading, pieces)?;

    // The assembly's sets may name those of instances, and surfaces may name any.
    sets.sort_by_key(|(piece, set)| (set.kind.is_surface(), *piece == 0));
    // For each name: its first spelling, its first piece, and whether another piece has it too.
    let mut uses = HashMap::new();
    for (piece, set) in &sets {
        let (_, first, shared) = uses.entry(set.name.to_uppercase()).or_insert((&set.name, piece, false));
        *shared |= *first != piece;
    }
    for (piece, set) in &sets {
        reading.place.set(set.place);
        let members = assembly.define(*piece, set)?;
        let (name, _, shared) = uses[&set.name.to_uppercase()];
        let name = if shared && *piece > 0 {
            format!("{}.{name}", assembly.pieces[*piece].name)
        } else {
            name.clone()
        };
        whole.tag(&name, &members)?;
    }
    Ok(whole)
}

impl<'a> Assembly<'a> {
    fn place(&mut self, scope: Scope<'a>) -> Result<()> {
        let Scope { name, place, mut model, continuum, placement, .. } = scope;
        self.reading.place.set(place);
        if self.piece_indices.insert(name.to_uppercase(), self.pieces.len()).is_some() {
            refuse!(Parse, "the instance {} is defined twice", quoted(&name));
        }
        model.move_nodes(0..model.node_count(), |_, point| Ok(placement.apply(point)))?;
        // Sums that saturate are refused when the pieces are joined.
        let after = |first: u32, count: usize| first.saturating_add(count as u32);
        let (first_point, first_face) = self.pieces.last().map_or((0, 0), |last| {
            (
                after(last.first_point, last.linked.nodes.ids().len()),
                after(last.first_face, last.linked.faces.len()),
            )
        });
        let piece =
            Piece { name, linked: model.link()?, continuum, first_point, first_face, free_edges: None };
        push(&mut self.pieces, piece)
    }

    /// Records a set, and returns its members in the indices of the whole.
    fn define(&mut self, own: usize, set: &Set) -> Result<Vec<Member>> {
        let home = match &set.instance {
            None => own,
            Some(name) => match self.piece_indices.get(&name.to_uppercase()) {
                Some(&piece) => piece,
                None => refuse!(
                    Parse,
                    "the set names the instance {}, which the file does not define",
                    quoted(name)
                ),
            },
        };
        let mut locals = Vec::new();
        for entry in &set.entries {
            for (piece, member) in self.resolve(home, set.kind.listed(), &entry.target)? {
                self.pieces[piece]
                    .narrow(member, set.kind, entry.side, |member| push(&mut locals, (piece, member)))?;
            }
        }
        memory::ensure(locals.len(), 64, "a set")?;
        let members = locals.iter().map(|&(piece, member)| self.pieces[piece].in_whole(member)).collect();
        self.sets.entry((own, set.kind.defined(), set.name.to_uppercase())).or_default().extend(locals);
        Ok(members)
    }

    /// The nodes or elements that an entry stands for.
    fn resolve(&self, piece: usize, kind: SetKind, target: &Target) -> Result<Vec<Local>> {
        let name = match target {
            Target::Ids(range) => return self.select(piece, kind, *range),
            Target::Name(name) => name,
        };
        let key = name.to_uppercase();
        let qualified =
            key.split_once('.').and_then(|(instance, rest)| Some((*self.piece_indices.get(instance)?, rest)));
        if let Some((piece, Ok(id))) = qualified.map(|(piece, rest)| (piece, rest.parse())) {
            return self.select(piece, kind, IdRange::one(id));
        }
        // A name is looked for in the entry's own scope, in the instance that it names, and in the assembly.
        let mut places = [Some((piece, &*key)), qualified, Some((0, &*key))].into_iter().flatten();
        match places.find_map(|(piece, name)| self.sets.get(&(piece, kind, name.into()))) {
            Some(members) => self.reading.spend(members.len()).map(|()| members.clone()),
            // A blank asks for the whole model's surface, which needs no tag.
            None if name.is_empty() => Ok(Vec::new()),
            None => refuse!(
                Parse,
                "this keyword lists {}, which is no id and no set defined before it",
                quoted(name)
            ),
        }
    }

    fn select(&self, piece: usize, kind: SetKind, range: IdRange) -> Result<Vec<Local>> {
        let linked = &self.pieces[piece].linked;
        let members = if kind == SetKind::Nodes { linked.nodes_in(range) } else { linked.elements_in(range) };
        Ok(members?.into_iter().map(|member| (piece, member)).collect())
    }
}

impl Piece<'_> {
    /// Hands `keep` what a set of this kind takes of a node or an element.
    fn narrow(
        &mut self,
        member: Member,
        kind: SetKind,
        side: Side,
        mut keep: impl FnMut(Member) -> Result<()>,
    ) -> Result<()> {
        if kind == SetKind::NodesOfElements && member != Member::Lost {
            return self.linked.points_of(&member).iter().map(|&v| Member::Point(v)).try_for_each(keep);
        }
        let Member::Face(face) = member else { return keep(member) };
        let is_continuum = self.continuum[face as usize];
        let (label, first) = match side {
            Side::Whole => return keep(member),
            Side::Unstated | Side::Face(1 | 2) if !is_continuum => return keep(member),
            Side::Unstated | Side::Edges => {
                return self.free_sides(face)?.map(Member::Edge).try_for_each(keep)
            }
            Side::Face(label) if !is_continuum => (label, 3),
            Side::Face(label) | Side::Edge(label) => (label, 1),
        };
        match sides(self.linked.corners(face)).nth(label - first) {
            // The side of a collapsed quad may be a point.
            Some([a, b]) if a == b => Ok(()),
            Some(ends) => keep(Member::Edge(ends)),
            None => {
                refuse!(Parse, "element {} has no side {label}", self.linked.face_ids.ids()[face as usize])
            }
        }
    }

    /// The sides of a face that no other has. Faces on the same nodes count as one.
    fn free_sides(&mut self, face: u32) -> Result<impl Iterator<Item = [u32; 2]> + '_> {
        let linked = &self.linked;
        if self.free_edges.is_none() {
            memory::ensure(linked.faces.corners.len(), 64, "the free edges")?;
        }
        let free = self.free_edges.get_or_insert_with(|| {
            let mut seen = HashSet::new();
            let faces = linked.faces.iter().filter(|corners| seen.insert(distinct(corners.to_vec())));
            let mut edges: Vec<_> = faces.flat_map(sides).filter(|[a, b]| a != b).map(ascending).collect();
            edges.sort_unstable();
            edges.chunk_by(|a, b| a == b).filter(|uses| uses.len() == 1).map(|uses| uses[0]).collect()
        });
        Ok(sides(linked.corners(face)).filter(|&side| free.contains(&ascending(side))))
    }

    fn in_whole(&self, member: Member) -> Member {
        match member {
            Member::Face(face) => Member::Face(self.first_face + face),
            Member::Edge(ends) => Member::Edge(ends.map(|v| self.first_point + v)),
            Member::Point(v) => Member::Point(self.first_point + v),
            Member::Lost => Member::Lost,
        }
    }
}
