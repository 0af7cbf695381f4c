//! What moves nodes: *INCLUDE_TRANSFORM, and then *NODE_TRANSFORM and *PART_MOVE.

use std::collections::HashMap;
use std::ops::Range;

use super::cards::{Cards, Inclusion, Offset, Unit};
use super::sets::{Contents, Kind};
use super::transformations::{Definitions, NamedNode};
use crate::error::{refuse, Result};
use crate::io::read::frames::{self, Motion, Vector};
use crate::io::read::growth::push;
use crate::io::read::ids::IdRange;
use crate::io::read::linked::{distinct, Linked, Member};
use crate::io::read::model::{check_point, Model};
use crate::io::read::numbers::{card_point, card_real, field, integer_or};
use crate::io::read::reading::{Place, Reading};
use crate::memory;

/// The nodes of an included file are scaled, and then transformed.
pub(super) struct FileMove {
    place: Place,
    scale: f64,
    transformation: Option<i64>,
    /// The indices of the file's nodes and faces.
    nodes: Range<usize>,
    faces: Range<usize>,
    /// These two are those of the file that includes it.
    outer_moved_from: Option<usize>,
    outer_unit: Unit,
    /// The number of *NODE_TRANSFORM and *PART_MOVE cards before it.
    others_before: usize,
}

impl FileMove {
    fn is_moved(&self) -> bool {
        self.scale != 1.0 || self.transformation.is_some()
    }

    fn read(cards: &Cards, model: &Model, others_before: usize) -> Result<(Self, Inclusion)> {
        let first_node = model.node_count();
        let place = cards.scanner.reading.place.get();
        let mut given = Vec::new();
        std::iter::from_fn(|| cards.next()).try_for_each(|card| push(&mut given, card))?;
        cards.scanner.reading.place.set(place);
        // A blank line is a card of defaults, unless there are too many for that.
        let is_filled = |card: &str| !card.trim_matches([',', ' ', '\t']).is_empty();
        if given.iter().skip(4).any(|card| is_filled(card)) {
            given.retain(|card| is_filled(card));
            if given.len() != 4 {
                refuse!(Parse, "*INCLUDE_TRANSFORM takes the name of one file and four cards, of which a blank line is one");
            }
        }
        let [ids, titles, factors, last] = [0, 1, 2, 3].map(|k| cards.list(field(&given, k)));

        let outer = cards.inclusion;
        let offset =
            |outer: Offset, k| integer_or(0, field(&ids, k), "an offset").map(|more| Offset(outer.add(more)));
        let scale = card_real(field(&factors, 2), "a factor of length")?;
        let scale = if scale == 0.0 { 1.0 } else { scale };
        let transformation = outer.definition.optional_id(field(&last, 0), "a transformation's id")?;
        let file = Self {
            place,
            scale,
            transformation,
            nodes: first_node..first_node,
            faces: model.face_count()..model.face_count(),
            outer_moved_from: outer.moved_from,
            outer_unit: outer.unit,
            others_before,
        };
        let mut inclusion = Inclusion {
            node: offset(outer.node, 0)?,
            element: offset(outer.element, 1)?,
            part: offset(outer.part, 2)?,
            set: offset(outer.set, 4)?,
            definition: offset(outer.definition, 6)?,
            moved_from: if file.is_moved() { Some(first_node) } else { outer.moved_from },
            unit: Unit(outer.unit.0 * scale),
            ..outer.clone()
        };
        let [prefix, suffix] = [2, 3].map(|k| field(&titles, k).chars().take(20).collect::<String>());
        if !prefix.is_empty() {
            inclusion.prefix = format!("{}{prefix}.", outer.prefix);
        }
        if !suffix.is_empty() {
            inclusion.suffix = format!(".{suffix}{}", outer.suffix);
        }
        Ok((file, inclusion))
    }
}

/// A card of *NODE_TRANSFORM or *PART_MOVE.
enum Move {
    /// An immediate one has the number of nodes that are defined before it.
    Nodes { set: i64, transformation: i64, immediate: Option<usize> },
    Part {
        id: i64,
        is_set: bool,
        shift: Vector,
        system: Option<i64>,
        /// Whether `system` names a vector, along which the part moves by the shift's z.
        is_along_vector: bool,
    },
}

#[derive(Default)]
pub(super) struct Moves {
    pub definitions: Definitions,
    /// The files that are moved. An inner file comes before the one that includes it.
    files: Vec<FileMove>,
    others: Vec<(Move, Place)>,
    /// For each node that a file's transformation names, the number of `others` before the last such file.
    named_by_files: HashMap<i64, usize>,
}

impl Moves {
    /// Reads the four cards after the name of an *INCLUDE_TRANSFORM, and gives the file's inclusion too.
    pub fn read_file(&self, cards: &Cards, model: &Model) -> Result<(FileMove, Inclusion)> {
        FileMove::read(cards, model, self.others.len())
    }

    /// Takes a file once it has been read.
    pub fn add_file(&mut self, mut file: FileMove, model: &Model) -> Result<()> {
        file.nodes.end = model.node_count();
        file.faces.end = model.face_count();
        if file.is_moved() {
            push(&mut self.files, file)?;
        }
        Ok(())
    }

    /// Reads the cards of *NODE_TRANSFORM or *PART_MOVE.
    pub fn read(&mut self, name: &str, cards: &Cards, node_count: usize) -> Result<()> {
        let offsets = cards.inclusion;
        if offsets.moved_from.is_some() {
            refuse!(Unsupported, "*{name} is not supported in a file that *INCLUDE_TRANSFORM moves");
        }
        while let Some(card) = cards.filled() {
            let step = if name == "NODE_TRANSFORM" {
                let fields = cards.list(&card);
                Move::Nodes {
                    transformation: offsets.definition.id(field(&fields, 0), "a transformation's id")?,
                    set: offsets.set.id(field(&fields, 1), "a set id")?,
                    immediate: (integer_or(0, field(&fields, 2), "a flag")? != 0).then_some(node_count),
                }
            } else {
                let fields = cards.shift(&card);
                let is_set = integer_or(0, field(&fields, 5), "a flag")? != 0;
                Move::Part {
                    id: if is_set { offsets.set } else { offsets.part }.id(field(&fields, 0), "a part id")?,
                    is_set,
                    shift: card_point(&fields, 1)?.into(),
                    system: offsets
                        .definition
                        .optional_id(field(&fields, 4).trim_start_matches('-'), "a coordinate system")?,
                    is_along_vector: field(&fields, 4).starts_with('-'),
                }
            };
            push(&mut self.others, (step, cards.scanner.reading.place.get()))?;
        }
        Ok(())
    }

    pub fn move_files(&mut self, model: &mut Model, reading: &Reading) -> Result<()> {
        // These ranges ascend, and do not overlap.
        let outermost = self.files.iter().filter(|file| file.outer_moved_from.is_none());
        let moved: Vec<_> = outermost.map(|file| &file.nodes).collect();
        let is_fixed = |index: usize| {
            let next = moved.get(moved.partition_point(|nodes| nodes.end <= index));
            next.is_none_or(|nodes| index < nodes.start)
        };
        for file in &self.files {
            let scaling = Motion::new_scaling(file.scale);
            // Whether a node has had all its moves but those that this file is still to have.
            let is_in_step = |index: usize| match file.outer_moved_from {
                Some(first) => (first..file.nodes.end).contains(&index),
                None => index < file.nodes.end || is_fixed(index),
            };
            let mut find = |id| {
                let Some((index, point)) = model.find_node(id)? else { return Ok(None) };
                if !is_in_step(index) {
                    refuse!(
                        Unsupported,
                        "this card names node {id} across another *INCLUDE_TRANSFORM, which is not supported"
                    );
                }
                let others_before = self.named_by_files.entry(id).or_default();
                *others_before = file.others_before.max(*others_before);
                let is_moving = file.nodes.contains(&index);
                let point = if is_moving { frames::apply(&scaling, point) } else { point };
                Ok(Some(NamedNode { point, is_moving }))
            };
            reading.place.set(file.place);
            let motion = match file.transformation {
                Some(id) => self.definitions.motion(id, file.outer_unit, &mut find, reading)? * scaling,
                None => scaling,
            };
            model.move_nodes(file.nodes.clone(), |_, point| Ok(frames::apply(&motion, point)))?;
            // The shells of a reflected file are reversed, so that their normals are reflected too.
            if motion.fixed_view::<3, 3>(0, 0).determinant() < 0.0 {
                model.reverse_faces(file.faces.clone());
            }
        }
        Ok(())
    }

    /// An immediate *NODE_TRANSFORM comes first. The other moves are all worked out before any is made.
    pub fn move_others(&self, contents: &Contents, linked: &mut Linked) -> Result<()> {
        if self.others.is_empty() {
            return Ok(());
        }
        memory::ensure(linked.points.len(), 2, "moving nodes")?;
        let mut histories = vec![History::default(); linked.points.len()];
        let is_immediate = |&k: &usize| matches!(self.others[k].0, Move::Nodes { immediate: Some(_), .. });
        let (immediate, deferred): (Vec<_>, Vec<_>) = (0..self.others.len()).partition(is_immediate);
        for group in immediate.chunks(1).chain([&deferred[..]]) {
            let plans = group.iter().map(|&k| self.plan(k, contents, linked));
            for ((motion, points), &k) in plans.collect::<Result<Vec<_>>>()?.into_iter().zip(group) {
                let (step, place) = &self.others[k];
                linked.reading.place.set(*place);
                for point in points.into_iter().map(|point| point as usize) {
                    let id = linked.nodes.ids()[point];
                    histories[point].add(id, step, &motion)?;
                    linked.points[point] = frames::apply(&motion, linked.points[point]);
                    check_point(id, linked.points[point])?;
                }
            }
        }
        Ok(())
    }

    /// The motion of card `k` of the `others`, and the points that it moves.
    fn plan(&self, k: usize, contents: &Contents, linked: &Linked) -> Result<(Motion, Vec<u32>)> {
        let (step, place) = &self.others[k];
        linked.reading.place.set(*place);
        let points = moved_points(step, contents, linked)?;
        memory::ensure(points.len(), 8, "moving nodes")?;
        if let Move::Nodes { immediate: Some(node_count), .. } = *step {
            for &point in &points {
                let id = linked.nodes.ids()[point as usize];
                let is_named_later = self.named_by_files.get(&id).is_some_and(|&before| k < before);
                if point as usize >= node_count || is_named_later {
                    refuse!(
                        Unsupported,
                        "an immediate *NODE_TRANSFORM is not supported on node {id}, \
                         which is defined after it, or by which a later *INCLUDE_TRANSFORM is placed"
                    );
                }
            }
        }
        let named = |point: u32| NamedNode {
            point: linked.points[point as usize],
            is_moving: points.binary_search(&point).is_ok(),
        };
        let mut find = |id| Ok(linked.nodes.find(id).map(named));
        let motion = match *step {
            Move::Nodes { transformation, .. } => {
                self.definitions.motion(transformation, Unit::default(), &mut find, linked.reading)?
            }
            Move::Part { shift, system: None, .. } => Motion::new_translation(&shift),
            Move::Part { shift, system: Some(id), is_along_vector: true, .. } => {
                Motion::new_translation(&(self.definitions.direction(id, &mut find)? * shift.z))
            }
            Move::Part { shift, system: Some(id), .. } => {
                Motion::new_translation(&self.definitions.axes(id, &mut find)?.transform_vector(&shift))
            }
        };
        Ok((motion, points))
    }
}

/// The kinds of move that a node has had.
#[derive(Clone, Copy, Default)]
struct History {
    with_its_part: bool,
    other_than_shifted: bool,
}

impl History {
    /// Refuses a *PART_MOVE with a *NODE_TRANSFORM where their order, which is not known, would matter.
    fn add(&mut self, id: i64, step: &Move, motion: &Motion) -> Result<()> {
        self.with_its_part |= matches!(step, Move::Part { .. });
        self.other_than_shifted |= !motion.fixed_view::<3, 3>(0, 0).is_identity(1e-12);
        if self.with_its_part && self.other_than_shifted {
            refuse!(
                Unsupported,
                "node {id} has both a *PART_MOVE and a *NODE_TRANSFORM that is no translation, which is not supported"
            );
        }
        Ok(())
    }
}

/// The points that a card moves, ascending and each once.
fn moved_points(step: &Move, contents: &Contents, linked: &Linked) -> Result<Vec<u32>> {
    let of_set = |kind, id| match contents.of_sets(kind, IdRange::one(id), linked)? {
        Some(members) if contents.has_set(kind, id) => Ok(members),
        _ => refuse!(
            Unsupported,
            "this card moves set {id}, which is not defined or selects by an unsupported rule"
        ),
    };
    let members = match *step {
        Move::Nodes { set, .. } => of_set(Kind::Node, set)?,
        Move::Part { id, is_set: true, .. } => of_set(Kind::Part, id)?,
        Move::Part { id, .. } => contents.items(Kind::Part, IdRange::one(id), linked)?,
    };
    if members.contains(&Member::Lost) {
        linked.reading.note(
            "moves made only for what the mesh has",
            match step {
                Move::Nodes { set, .. } => format!("*NODE_TRANSFORM of set {set}"),
                Move::Part { id, .. } => format!("*PART_MOVE of {id}"),
            },
        );
    }
    let mut points = distinct(members.iter().flat_map(|member| linked.points_of(member)).copied().collect());
    if let Move::Part { .. } = step {
        linked.reading.spend(linked.midsides.len() / 16)?;
        let is_moved = |point: &u32| points.binary_search(point).is_ok();
        let middles =
            linked.midsides.iter().filter(|node| node[..2].iter().all(is_moved)).map(|node| node[2]);
        points = distinct(middles.chain(points.iter().copied()).collect());
    }
    Ok(points)
}
