//! Nastran bulk data in small, large and free fields. Properties, supports and point loads become tags.

mod card;
mod kind;
mod line;
mod offsets;
mod sets;
mod systems;

use std::cell::LazyCell;
use std::collections::HashMap;

use super::files::{exists, include};
use super::growth::push;
use super::left_out::Class;
use super::linked::{Item, Linked};
use super::model::Model;
use super::numbers::{card_point, natural};
use super::reading::{Reading, NOT_READ, OFFSETS};
use super::scanner::Scanner;
use super::text::{quoted, starts_with};
use crate::error::{refuse, ErrorKind, Result};
use card::{bare, Card, Joiner};
use kind::{Connection, Kind};
use line::{included_name, next_line, Line, FIELDS};
use sets::Sets;
use systems::Systems;

struct Reader<'a> {
    reading: &'a Reading,
    model: Model<'a>,
    systems: Systems,
    sets: Sets,
    properties: Vec<(i64, Item)>,
    /// The beams that state no property: the name of the card, the id and the line.
    defaulted: Vec<(String, i64, Item)>,
    /// The property that BAROR or BEAMOR gives them, by the name of their card.
    default_properties: HashMap<&'static str, i64>,
    /// The names of cards that could not be read, and that the mesh can do without.
    faulty: Vec<String>,
    /// The latest card, and the fields that made it if they replicate the one before.
    previous: Card,
    pattern: Option<Vec<String>>,
    in_bulk: bool,
    ended: bool,
}

pub(super) fn read<'a>(scanner: &Scanner<'a>) -> Result<Linked<'a>> {
    let reading = scanner.reading;
    let mut reader = Reader::new(reading);
    reader.file(scanner)?;
    let Reader { mut model, systems, sets, mut properties, defaulted, default_properties, faulty, .. } =
        reader;
    faulty.iter().for_each(|name| reading.note("cards that could not be read", name));
    systems.place_nodes(&mut model, reading)?;
    for (name, id, item) in defaulted {
        push(&mut properties, (default_properties.get(name.as_str()).copied().unwrap_or(id), item))?;
    }
    let mut linked = model.link()?;
    linked.tag_groups(&mut properties, |id| [format!("property_{id}")])?;
    sets.tag(&mut linked)?;
    Ok(linked)
}

impl<'a> Reader<'a> {
    fn new(reading: &'a Reading) -> Self {
        Self {
            reading,
            model: Model::new(reading),
            systems: Systems::default(),
            sets: Sets::default(),
            properties: Vec::new(),
            defaulted: Vec::new(),
            default_properties: HashMap::new(),
            faulty: Vec::new(),
            previous: Card::default(),
            pattern: None,
            in_bulk: false,
            ended: false,
        }
    }

    fn file(&mut self, scanner: &Scanner<'a>) -> Result<()> {
        let joiner = Joiner::new(scanner);
        let has_begin = LazyCell::new(|| {
            scanner.look_ahead(|| {
                std::iter::from_fn(|| next_line(scanner)).any(|line| starts_with(line.trim(), "BEGIN"))
            })
        });
        while let Some(text) = (!self.ended).then(|| next_line(scanner)).flatten() {
            let trimmed = text.trim();
            if starts_with(trimmed, "INCLUDE") {
                let place = self.reading.place.get();
                let name = included_name(&trimmed["INCLUDE".len()..], scanner)?;
                self.reading.place.set(place);
                if !self.in_bulk && !exists(self.reading, &name) && *has_begin {
                    self.reading.note("includes that cannot be found, and stand before the bulk data", name);
                } else {
                    include(self.reading, &name, &[], |scanner| self.file(scanner))?;
                }
            } else if starts_with(trimmed, "ENDDATA") {
                self.ended = true;
            } else if starts_with(trimmed, "BEGIN") {
                self.begin(trimmed)?;
            } else {
                self.line(Line::parse(&text), &joiner)?;
            }
        }
        Ok(())
    }

    fn begin(&mut self, statement: &str) -> Result<()> {
        let section: String = statement["BEGIN".len()..].split([' ', '\t', ',', '_']).collect();
        if !["", "BULK", "SUPER=0", "BULKSUPER=0"].contains(&section.to_ascii_uppercase().as_str()) {
            refuse!(Unsupported, "{} is not supported: only the main bulk data is read", quoted(statement));
        }
        // A file need not have this line, so only now is it plain that such lines as `SPC = 1` were no cards.
        if !self.in_bulk {
            (self.model, self.sets) = (Model::new(self.reading), Sets::default());
            self.faulty.clear();
        }
        self.in_bulk = true;
        Ok(())
    }

    fn line(&mut self, line: Line, joiner: &Joiner) -> Result<()> {
        let head = line.head.trim_end_matches('*').trim_end();
        let (name, rest) = head.split_once(char::is_whitespace).unwrap_or((head, ""));
        let name = name.trim_end_matches('*').to_owned();
        // Numbers that run on from the line before, with no sign of a continuation.
        if name.starts_with(|c: char| c.is_ascii_digit())
            && matches!(Kind::of(&self.previous.name), Some(Kind::Set))
        {
            push(&mut self.faulty, self.previous.name.clone())?;
        }
        let kind = Kind::of(if name.starts_with('=') { &self.previous.name } else { &name });
        let Some(kind) = kind.filter(|_| !rest.contains('=')) else {
            self.previous = Card::default();
            return Ok(());
        };
        let outcome = if rest.is_empty() || name.starts_with('=') || matches!(kind, Kind::NotRead) {
            joiner.card(name.clone(), line).and_then(|card| self.card(card))
        } else {
            misaligned(&name)
        };
        match outcome {
            Err(error) if error.kind() == ErrorKind::Parse && !kind.is_vital() => {
                let name = if name.starts_with('=') { self.previous.name.clone() } else { name };
                push(&mut self.faulty, name)
            }
            outcome => outcome,
        }
    }

    fn card(&mut self, card: Card) -> Result<()> {
        if let Some(mark) = card.missing.as_ref().filter(|_| card.fields.len() < FIELDS) {
            refuse!(Parse, "the continuation {} of this card is missing", quoted(mark));
        }
        if let Some(times) = card.name.strip_prefix('=') {
            return self.replicate(bare(times), card.fields.clone());
        }
        if card.replicates() {
            self.previous.name = card.name;
            return self.replicate("", card.fields);
        }
        (self.previous, self.pattern) = (card, None);
        self.add()
    }

    /// Copies the card before. `=n` in place of the name does so n times, and alone it goes on as the line before.
    fn replicate(&mut self, times: &str, fields: Vec<String>) -> Result<()> {
        let (times, mut pattern) = match (times, self.pattern.take()) {
            ("", _) => (1, fields),
            ("=", _) => (1, vec!["==".into()]),
            (_, _) if fields.iter().any(|field| !field.is_empty()) => (natural(times, "a count")?, fields),
            (_, Some(pattern)) => (natural(times, "a count")?, pattern),
            (_, None) => refuse!(Parse, "this line repeats a replication, and the line before it is none"),
        };
        let width = pattern.len().max(FIELDS);
        if self.previous.missing.is_some() || self.previous.fields.len() > width {
            self.reading.note("replicated without their continuation lines", &self.previous.name);
        }
        self.previous.fields.resize(width, String::new());
        self.previous.fix_increments(&mut pattern, times)?;
        let length = pattern.iter().chain(&self.previous.fields).map(String::len).sum::<usize>();
        self.reading.spend((times as usize).saturating_mul(width + length / 16))?;
        for _ in 0..times {
            self.previous.advance(&pattern)?;
            self.add()?;
        }
        self.pattern = Some(pattern);
        Ok(())
    }

    /// Adds the latest card to the model.
    fn add(&mut self) -> Result<()> {
        let card = std::mem::take(&mut self.previous);
        let outcome = Kind::of(&card.name).map_or(Ok(()), |kind| self.add_card(&card, kind));
        self.previous = card;
        outcome
    }

    fn add_card(&mut self, card: &Card, kind: Kind) -> Result<()> {
        self.in_bulk |= kind.is_vital();
        let name = &card.name;
        match kind {
            Kind::Grid => self.grid(card),
            Kind::GridDefaults => {
                self.sets.set_default(card.field(6));
                self.systems.set_default(card)
            }
            Kind::Layers => {
                if offsets::of_layers(card) {
                    self.reading.note(OFFSETS, format_args!("Z0 of {name}"));
                }
                Ok(())
            }
            Kind::System => self.systems.define(card, self.reading.place.get()),
            Kind::Set => self.sets.add(card, self.reading),
            Kind::Face(connection) => self.face(card, connection),
            Kind::Beam => self.beam(card),
            Kind::BeamDefaults(_) if card.field(1).is_empty() => Ok(()),
            Kind::BeamDefaults(beams) => {
                self.default_properties.insert(beams, card.id(1, "a property id")?);
                Ok(())
            }
            Kind::LeftOut(class) => self.model.leave_out(class, name, card.id(0, "an element id")?),
            Kind::Refused => {
                refuse!(Unsupported, "{name} would move or add grid points, and is not supported")
            }
            Kind::NotRead => {
                self.reading.note(NOT_READ, name);
                Ok(())
            }
        }
    }

    fn grid(&mut self, card: &Card) -> Result<()> {
        let id = card.id(0, "a grid id")?;
        if card.field(5).contains('.') {
            refuse!(Parse, "GRID {id} has a real number after its z coordinate: are its fields shifted?");
        }
        self.model.add_node(id, card_point(&card.fields, 2)?)?;
        self.systems.add_node(card)?;
        self.sets.add_permanent(id, card.field(6))
    }

    fn face(&mut self, card: &Card, connection: Connection) -> Result<()> {
        let id = card.id(0, "an element id")?;
        let corners =
            connection.corners.iter().map(|&k| card.id(k, "a grid id")).collect::<Result<Vec<_>>>()?;
        let item = self.model.add_face(id, &corners)?;
        let middle = |&k: &usize| card.field(k).parse().ok().filter(|&grid| grid > 0);
        self.model.add_middles(&corners, connection.middles.iter().map(middle))?;
        if offsets::of_element(card) {
            self.reading.note(OFFSETS, format_args!("ZOFFS of {}", card.name));
        }
        if !connection.has_property {
            return Ok(());
        }
        let property = if card.field(1).is_empty() { id } else { card.id(1, "a property id")? };
        push(&mut self.properties, (property, item))
    }

    /// A rod's card may hold a second rod.
    fn beam(&mut self, card: &Card) -> Result<()> {
        let is_rod = matches!(card.name.as_str(), "CROD" | "CTUBE");
        let has_two = is_rod && card.id(4, "").is_ok() && card.id(7, "").is_ok();
        for &start in if has_two { &[0, 4][..] } else { &[0] } {
            let id = card.id(start, "an element id")?;
            let ends = [card.id(start + 2, "a grid id")?, card.id(start + 3, "a grid id")?];
            let item = self.model.add_line(id, ends)?;
            self.model.left_out.add(Class::Line, &card.name, 1);
            if card.field(start + 1).is_empty() {
                push(&mut self.defaulted, (card.name.clone(), id, item))?;
            } else {
                push(&mut self.properties, (card.id(start + 1, "a property id")?, item))?;
            }
        }
        Ok(())
    }
}

fn misaligned(name: &str) -> Result<()> {
    refuse!(Parse, "the fields of this {name} are neither in columns of 8 or 16 nor parted by commas");
}
