//! Coordinate systems. They may be defined in any order, in one another and by grid points.

use std::collections::HashMap;

use super::card::Card;
use crate::error::{refuse, Result};
use crate::io::read::frames::{self, Motion, Vector};
use crate::io::read::growth::push;
use crate::io::read::ids::needs_first;
use crate::io::read::model::Model;
use crate::io::read::numbers::{card_point, card_real, integer_or};
use crate::io::read::reading::{Place, Reading};

/// A system's card. It is parsed only if a grid point depends on it.
struct Definition {
    card: Card,
    /// The field of its id: a CORD1 card may define two systems.
    start: usize,
    place: Place,
    /// Whether another card gives the same id another meaning.
    is_contested: bool,
}

/// A point in the coordinates of a system.
type Given = (i64, [f64; 3]);

#[derive(Clone, Copy)]
struct System {
    frame: Motion,
    /// The last letter of its card's name.
    form: char,
}

impl System {
    fn to_basic(self, point: [f64; 3]) -> [f64; 3] {
        let local = match (self.form, point) {
            ('C', _) => frames::from_cylindrical(point),
            ('S', [radius, from_z, longitude]) => frames::from_spherical(radius, longitude, 90.0 - from_z),
            _ => point,
        };
        frames::apply(&self.frame, local)
    }
}

#[derive(Default)]
pub(super) struct Systems {
    definitions: Vec<Definition>,
    /// The index of each id's definition.
    indices: HashMap<i64, usize>,
    /// The system that each node of the model states, if it states one.
    of_nodes: Vec<Option<i64>>,
    /// GRDSET's system, which is that of the other nodes.
    default: i64,
}

impl Systems {
    pub fn define(&mut self, card: &Card, place: Place) -> Result<()> {
        let has_two = card.name.starts_with("CORD1") && !card.field(4).is_empty();
        for start in if has_two { &[0, 4][..] } else { &[0] } {
            let id = card.id(*start, "a coordinate system's id")?;
            let index = *self.indices.entry(id).or_insert(self.definitions.len());
            match self.definitions.get_mut(index) {
                Some(first) => first.is_contested |= !says_the_same(&first.card, card),
                None => push(
                    &mut self.definitions,
                    Definition { card: card.clone(), start: *start, place, is_contested: false },
                )?,
            }
        }
        Ok(())
    }

    /// Takes the system of a GRDSET.
    pub fn set_default(&mut self, card: &Card) -> Result<()> {
        let system = integer_or(self.default, card.field(1), "a coordinate system")?;
        if self.default != 0 && system != self.default {
            refuse!(
                Parse,
                "GRDSET gives coordinate system {system}, and an earlier one gave {}",
                self.default
            );
        }
        self.default = system;
        Ok(())
    }

    /// Takes the system of the GRID that the model has just been given.
    pub fn add_node(&mut self, card: &Card) -> Result<()> {
        let system = integer_or(0, card.field(1), "a coordinate system")?;
        push(&mut self.of_nodes, Some(system).filter(|_| !card.field(1).is_empty()))
    }

    fn of_node(&self, node: usize) -> i64 {
        self.of_nodes[node].unwrap_or(self.default)
    }

    /// Brings every node of the model into the basic system.
    pub fn place_nodes(&self, model: &mut Model, reading: &Reading) -> Result<()> {
        let index = |system: i64| self.indices.get(&system).copied().filter(|_| system != 0);
        let used = (0..self.of_nodes.len()).filter_map(|node| index(self.of_node(node)));
        let mut given = HashMap::new();
        let order = needs_first(self.definitions.len(), used, |k| {
            let points = self.points_of(&self.definitions[k], model, reading)?;
            given.insert(k, points);
            Ok(points.iter().filter_map(|point| index(point.0)).collect())
        })?;

        let mut systems: HashMap<usize, System> = HashMap::new();
        let to_basic = |systems: &HashMap<usize, System>, (system, point): Given| match index(system) {
            None if system == 0 => Ok(point),
            None => refuse!(Parse, "no CORD1 or CORD2 card defines coordinate system {system}"),
            Some(k) => match systems.get(&k) {
                Some(system) => Ok(system.to_basic(point)),
                None => refuse!(Parse, "coordinate system {system} is defined by way of itself"),
            },
        };
        for k in order {
            let Definition { card, place, .. } = &self.definitions[k];
            reading.place.set(*place);
            let [origin, on_z, in_xz] = given[&k].map(|point| to_basic(&systems, point).map(Vector::from));
            let origin = origin?;
            let [z, x, y] = frames::axes(on_z? - origin, in_xz? - origin)?;
            let form = card.name.chars().last().unwrap_or_default();
            systems.insert(k, System { frame: frames::frame(origin, [x, y, z]), form });
        }
        model
            .move_nodes(0..self.of_nodes.len(), |node, point| to_basic(&systems, (self.of_node(node), point)))
    }

    /// A system's origin, a point on its z axis, and a point in its xz plane.
    fn points_of(&self, definition: &Definition, model: &mut Model, reading: &Reading) -> Result<[Given; 3]> {
        let Definition { card, start, place, is_contested } = definition;
        reading.place.set(*place);
        let id = card.field(*start);
        if *is_contested {
            refuse!(Parse, "coordinate system {id} is defined twice, in different ways");
        }
        if card.name.starts_with("CORD2") {
            if card.fields.len() < 11 || card.fields[11..].iter().any(|field| !field.is_empty()) {
                refuse!(
                    Parse,
                    "{} {id} needs a continuation with the three coordinates of its third point",
                    card.name
                );
            }
            let reference = integer_or(0, card.field(1), "a coordinate system")?;
            let point = |first| card_point(&card.fields, first).map(|point| (reference, point));
            return Ok([point(2)?, point(5)?, point(8)?]);
        }
        let mut grid = |k: usize| {
            let grid = card.id(start + k, "a grid id")?;
            match model.find_node(grid)? {
                Some((node, point)) => Ok((self.of_node(node), point)),
                None => refuse!(
                    OutOfRange,
                    "{} {id} names node {grid}, which the file does not define",
                    card.name
                ),
            }
        };
        Ok([grid(1)?, grid(2)?, grid(3)?])
    }
}

/// Whether two cards differ only in how they spell their numbers.
fn says_the_same(a: &Card, b: &Card) -> bool {
    let number = |card: &Card, k| card_real(card.field(k), "").ok();
    a.name == b.name && (0..11).all(|k| number(a, k) == number(b, k))
}
