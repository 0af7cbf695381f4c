//! *SET keywords, which may come before what they list.

use std::collections::{HashMap, HashSet};

use super::cards::{Cards, Inclusion, Offset};
use super::elements::Parts;
use crate::error::{refuse, ErrorKind, Result};
use crate::io::read::growth::push;
use crate::io::read::ids::{needs_first, IdRange};
use crate::io::read::linked::{distinct, or_lost, Item, Linked, Member};
use crate::io::read::numbers::{field, integer_or};
use crate::io::read::reading::{Place, NO_TAG};
use crate::mesh::FileIds;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Node,
    Shell,
    Beam,
    Part,
    Segment,
}

impl Kind {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "NODE" => Self::Node,
            "SHELL" => Self::Shell,
            "BEAM" => Self::Beam,
            "PART" => Self::Part,
            "SEGMENT" => Self::Segment,
            _ => return None,
        })
    }

    fn offset(self, inclusion: &Inclusion) -> Offset {
        match self {
            Self::Node | Self::Segment => inclusion.node,
            Self::Shell | Self::Beam => inclusion.element,
            Self::Part => inclusion.part,
        }
    }
}

/// What one step of a set selects.
enum Choice {
    Items(Kind, IdRange),
    Sets(Kind, IdRange),
    /// The different nodes of a segment, ascending.
    Segment(Vec<i64>),
}

#[derive(Clone, Copy, PartialEq)]
enum Action {
    Add,
    Remove,
    Intersect,
}

/// How a set is given. Its tags come in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    List,
    Union,
    Rule,
}

pub(super) struct Set {
    kind: Kind,
    id: i64,
    /// The names of its tags: one from its id, and its title if it has one.
    names: [String; 2],
    place: Place,
    form: Form,
    /// There are none if it selects in a way that is not followed.
    steps: Option<Vec<(Action, Choice)>>,
}

impl Set {
    /// Reads a set, unless it is of things that the mesh never has.
    pub fn read(name: &str, options: &[&str], cards: &Cards) -> Result<Option<Self>> {
        const LISTING: [&str; 7] = ["LIST", "TITLE", "COLLECT", "GENERATE", "INCREMENT", "COLUMN", "ADD"];
        let Some(kind) = Kind::named(name) else { return Ok(None) };
        let Some((title, card)) = cards.head(options) else { return Ok(None) };
        let place = cards.scanner.reading.place.get();
        let form = match options.iter().all(|option| LISTING.contains(option)) {
            true if options.contains(&"ADD") => Form::Union,
            true => Form::List,
            false => Form::Rule,
        };
        let id = match cards.inclusion.set.id(field(&cards.list(&card), 0), "a set id") {
            Err(_) if form == Form::Rule => {
                cards.scanner.reading.note(NO_TAG, format_args!("*SET_{name}_{}", options.join("_")));
                return Ok(None);
            }
            id => id?,
        };
        let steps = match read_steps(kind, options, cards) {
            Err(error) if form == Form::Rule && error.kind() != ErrorKind::OutOfMemory => None,
            steps => Some(steps?),
        };
        let names = [format!("{}_set_{id}", name.to_ascii_lowercase()), title];
        Ok(Some(Self { kind, id, names, place, form, steps }))
    }
}

fn read_steps(kind: Kind, options: &[&str], cards: &Cards) -> Result<Vec<(Action, Choice)>> {
    let has = |option| options.contains(&option);
    if has("ADVANCED") || has("TREE") {
        refuse!(Unsupported, "this form of set is not supported");
    }
    let of_sets = has("ADD") || has("INTERSECT");
    let is_segments = kind == Kind::Segment && !of_sets;
    let offset = if of_sets { cards.inclusion.set } else { kind.offset(cards.inclusion) };
    // Attributes follow the ids in two of the forms.
    let width = if is_segments {
        4
    } else if has("COLUMN") {
        1
    } else {
        usize::MAX
    };
    let mut steps = Vec::new();
    while let Some(card) = cards.filled() {
        let fields = cards.list(&card);
        if has("GENERAL") {
            read_rule(kind, &fields, cards.inclusion, &mut steps)?;
            continue;
        }
        let ids = fields.into_iter().take(width).map(|field| integer_or(0, field, "an id"));
        let ids = ids.collect::<Result<Vec<_>>>()?;
        if is_segments && !has("GENERATE") {
            let nodes = ids.into_iter().filter(|&id| id != 0).map(|id| offset.add(id));
            push(&mut steps, (Action::Add, Choice::Segment(distinct(nodes.collect()))))?;
            continue;
        }
        for [first, last, step] in ranges(&ids, has("GENERATE"), has("INCREMENT")) {
            let range = IdRange::new(offset.add(first), offset.add(last), step)?;
            let action = if has("INTERSECT") && !steps.is_empty() { Action::Intersect } else { Action::Add };
            let choice = if of_sets { Choice::Sets(kind, range) } else { Choice::Items(kind, range) };
            push(&mut steps, (action, choice))?;
        }
    }
    Ok(steps)
}

/// The first id, the last id and the step of each range on a card.
fn ranges(ids: &[i64], generate: bool, increment: bool) -> Vec<[i64; 3]> {
    if generate {
        let range = |given: &[i64]| {
            let last = given.get(1).copied().filter(|&last| last != 0).unwrap_or(given[0]);
            [given[0], last, given.get(2).map_or(1, |&step| step.max(1))]
        };
        return ids.chunks(if increment { 3 } else { 2 }).filter(|given| given[0] != 0).map(range).collect();
    }
    // A negative id ends a range that starts at the id before it.
    let range =
        |(k, &id): (usize, &i64)| [if id < 0 && k > 0 { ids[k - 1] } else { id }, id.saturating_abs(), 1];
    ids.iter().enumerate().filter(|(_, &id)| id != 0).map(range).collect()
}

/// Reads a card of a `_GENERAL` set: an option, which removes if it starts with D, and its ids.
fn read_rule(
    kind: Kind,
    fields: &[&str],
    inclusion: &Inclusion,
    steps: &mut Vec<(Action, Choice)>,
) -> Result<()> {
    let option = field(fields, 0).to_ascii_uppercase();
    let (action, option) =
        option.strip_prefix('D').map_or((Action::Add, &*option), |rest| (Action::Remove, rest));
    let (of_sets, chosen) = match (option, kind) {
        (_, Kind::Segment) => (false, None),
        ("ALL", _) => return push(steps, (action, Choice::Items(kind, IdRange::ALL))),
        ("NODE", Kind::Node) | ("ELEM", Kind::Shell | Kind::Beam) => (false, Some(kind)),
        ("PART", _) => (false, Some(Kind::Part)),
        ("SET", _) => (true, Some(kind)),
        _ => (true, option.strip_prefix("SET_").and_then(Kind::named)),
    };
    let Some(chosen) = chosen else { refuse!(Unsupported, "the option {option} is not supported") };
    let offset = if of_sets { inclusion.set } else { chosen.offset(inclusion) };
    for field in fields.iter().skip(1) {
        if let Some(range) = offset.optional_id(field, "an id")?.map(IdRange::one) {
            push(
                steps,
                (action, if of_sets { Choice::Sets(chosen, range) } else { Choice::Items(chosen, range) }),
            )?;
        }
    }
    Ok(())
}

/// The members of the sets.
pub(super) struct Contents<'s> {
    sets: &'s [Set],
    set_ids: FileIds,
    parts: &'s Parts,
    part_ids: FileIds,
    /// Each face by the different ids of its nodes, if there are segments to look up.
    faces: HashMap<Vec<i64>, u32>,
    /// There are none for a set that cannot be worked out.
    members: Vec<Option<Vec<Member>>>,
}

impl<'s> Contents<'s> {
    pub fn new(sets: &'s [Set], parts: &'s Parts, linked: &Linked) -> Result<Self> {
        let mut contents = Self {
            sets,
            set_ids: FileIds::new(sets.iter().map(|set| set.id).collect()),
            parts,
            part_ids: FileIds::new(parts.iter().map(|part| part.0).collect()),
            faces: HashMap::new(),
            members: vec![None; sets.len()],
        };
        if sets.iter().any(|set| set.kind == Kind::Segment) {
            crate::memory::ensure(linked.faces.len(), 128, "the segment sets")?;
            let node_ids =
                |corners: &[u32]| distinct(corners.iter().map(|&v| linked.nodes.ids()[v as usize]).collect());
            contents.faces.extend(linked.faces.iter().map(node_ids).zip(0..));
        }
        let order = needs_first(sets.len(), 0..sets.len(), |k| {
            linked.reading.place.set(sets[k].place);
            let mut needs = Vec::new();
            for (_, choice) in sets[k].steps.iter().flatten() {
                if let Choice::Sets(kind, range) = *choice {
                    needs.extend(contents.sets_in(kind, range, linked)?);
                }
            }
            Ok(needs)
        })?;
        for k in order {
            linked.reading.place.set(sets[k].place);
            contents.members[k] = contents.work_out(&sets[k], linked)?;
        }
        Ok(contents)
    }

    fn sets_in(&self, kind: Kind, range: IdRange, linked: &Linked) -> Result<Vec<usize>> {
        let indices = range.select(&self.set_ids, linked.reading)?.into_iter().map(|index| index as usize);
        Ok(indices.filter(|&index| self.sets[index].kind == kind).collect())
    }

    fn work_out(&self, set: &Set, linked: &Linked) -> Result<Option<Vec<Member>>> {
        let Some(steps) = &set.steps else { return Ok(None) };
        let mut members = Vec::new();
        for run in steps.chunk_by(|a, b| a.0 == b.0 && a.0 != Action::Intersect) {
            let mut chosen = Vec::new();
            for (_, choice) in run {
                let Some(found) = self.choose(choice, linked)? else { return Ok(None) };
                for member in found {
                    match (set.kind, member) {
                        (Kind::Node, Member::Face(_) | Member::Edge(_)) => {
                            linked
                                .points_of(&member)
                                .iter()
                                .try_for_each(|&v| push(&mut chosen, Member::Point(v)))?
                        }
                        (Kind::Shell, Member::Edge(_)) | (Kind::Beam, Member::Face(_)) => {}
                        _ => push(&mut chosen, member)?,
                    }
                }
            }
            if run[0].0 == Action::Add {
                chosen.into_iter().try_for_each(|member| push(&mut members, member))?;
            } else {
                linked.reading.spend(members.len())?;
                let is_unsure = chosen.contains(&Member::Lost);
                let chosen: HashSet<_> = chosen.into_iter().collect();
                members.retain(|member| chosen.contains(member) == (run[0].0 == Action::Intersect));
                if is_unsure {
                    push(&mut members, Member::Lost)?;
                }
            }
        }
        Ok(Some(members))
    }

    /// What a step selects, unless it names a set that cannot be worked out.
    fn choose(&self, choice: &Choice, linked: &Linked) -> Result<Option<Vec<Member>>> {
        Ok(Some(match *choice {
            Choice::Items(kind, range) => self.items(kind, range, linked)?,
            Choice::Sets(kind, range) => return self.of_sets(kind, range, linked),
            Choice::Segment(ref nodes) => {
                let member = match nodes[..] {
                    [a, b] => {
                        linked.nodes.find(a).zip(linked.nodes.find(b)).map(|(a, b)| Member::Edge([a, b]))
                    }
                    _ => self.faces.get(nodes).map(|&face| Member::Face(face)),
                };
                vec![member.unwrap_or(Member::Lost)]
            }
        }))
    }

    /// The nodes, the elements, or the elements of the parts that have these ids.
    pub fn items(&self, kind: Kind, range: IdRange, linked: &Linked) -> Result<Vec<Member>> {
        let select = |ids| range.select(ids, linked.reading).map(Vec::into_iter);
        let items: Vec<_> = match kind {
            Kind::Node | Kind::Segment => return linked.nodes_in(range),
            Kind::Shell => select(&linked.face_ids)?.map(Item::Face).collect(),
            Kind::Beam => select(&linked.line_ids)?.map(Item::Line).collect(),
            Kind::Part => select(&self.part_ids)?.map(|index| self.parts[index as usize].1).collect(),
        };
        Ok(or_lost(items.into_iter().map(|item| linked.member(item)).collect(), range))
    }

    /// The members of the sets that have these ids, unless one cannot be worked out.
    pub fn of_sets(&self, kind: Kind, range: IdRange, linked: &Linked) -> Result<Option<Vec<Member>>> {
        let indices = self.sets_in(kind, range, linked)?;
        let mut members = if indices.is_empty() { or_lost(Vec::new(), range) } else { Vec::new() };
        for index in indices {
            let Some(part) = &self.members[index] else { return Ok(None) };
            linked.reading.spend(part.len())?;
            part.iter().try_for_each(|&member| push(&mut members, member))?;
        }
        Ok(Some(members))
    }

    pub fn has_set(&self, kind: Kind, id: i64) -> bool {
        self.set_ids.between(id, id).any(|index| self.sets[index as usize].kind == kind)
    }

    pub fn tag(self, linked: &mut Linked) -> Result<()> {
        let mut sets: Vec<_> = self.sets.iter().zip(self.members).collect();
        sets.sort_by_key(|(set, _)| set.form);
        for (set, members) in sets {
            linked.reading.place.set(set.place);
            for name in set.names.iter().filter(|name| !name.is_empty()) {
                match &members {
                    Some(members) => linked.tag(name, members)?,
                    None => linked.reading.note(NO_TAG, name),
                }
            }
        }
        Ok(())
    }
}
