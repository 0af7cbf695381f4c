//! LS-DYNA keyword decks in standard, I10, long and comma-separated cards. Parts and sets become tags.

mod cards;
mod elements;
mod moves;
mod sets;
mod transformations;

use std::collections::HashMap;

use super::files::include;
use super::left_out::Class;
use super::linked::Linked;
use super::model::Model;
use super::numbers::{card_point, field};
use super::reading::NOT_READ;
use super::scanner::Scanner;
use super::text::quoted;
use crate::error::{refuse, Result};
use cards::{Cards, Format, Inclusion, ENCRYPTED};
use elements::Parts;
use moves::Moves;
use sets::{Contents, Set};
use transformations::Form;

/// The options under which *PART still starts with a title and an id.
const PART_OPTIONS: [&str; 11] = [
    "INERTIA",
    "REPOSITION",
    "CONTACT",
    "PRINT",
    "ATTACHMENT",
    "NODES",
    "AVERAGED",
    "FIELD",
    "COMPOSITE",
    "LONG",
    "TSHELL",
];

/// The starts of the keywords that may make or move a surface other than the deck's shells, or only as the solver runs.
const PASSED_OVER: [&str; 19] = [
    "ALE_STRUCTURED_MESH",
    "CASE",
    "COMPONENT_",
    "CONTACT_ENTITY",
    "CONTACT_RIGID_SURFACE",
    "CONTROL_FORMING_AUTOPOSITION",
    "CONTROL_FORMING_TIPPING",
    "DEFINE_CURVE_TRIM",
    "DEFINE_FORMING_BLANKMESH",
    "DUALCESE_ELE",
    "ELEMENT_BLANKING",
    "ELEMENT_LANCING",
    "ELEMENT_TRIM",
    "IGA_",
    "MESH_SURFACE_ELEMENT",
    "MESH_VOLUME_ELEMENT",
    "NODE_RIGID_SURFACE",
    "PART_STACKED_ELEMENTS",
    "RIGIDWALL_",
];

struct Reader<'a> {
    model: Model<'a>,
    parts: Parts,
    part_titles: HashMap<i64, String>,
    sets: Vec<Set>,
    moves: Moves,
    /// From *INCLUDE_PATH.
    folders: Vec<String>,
}

pub(super) fn read<'a>(scanner: &Scanner<'a>) -> Result<Linked<'a>> {
    let mut reader = Reader {
        model: Model::new(scanner.reading),
        parts: Vec::new(),
        part_titles: HashMap::new(),
        sets: Vec::new(),
        moves: Moves::default(),
        folders: Vec::new(),
    };
    reader.file(scanner, Format::Standard, &Inclusion::default())?;
    let Reader { mut model, mut parts, part_titles, sets, mut moves, .. } = reader;
    moves.move_files(&mut model, scanner.reading)?;
    let mut linked = model.link()?;
    linked.tag_groups(&mut parts, |id| {
        [format!("part_{id}")].into_iter().chain(part_titles.get(&id).cloned())
    })?;
    let contents = Contents::new(&sets, &parts, &linked)?;
    moves.move_others(&contents, &mut linked)?;
    contents.tag(&mut linked)?;
    Ok(linked)
}

impl<'a> Reader<'a> {
    fn file(&mut self, scanner: &Scanner<'a>, mut default: Format, inclusion: &Inclusion) -> Result<()> {
        while let Some(line) = scanner.line() {
            if line.starts_with(ENCRYPTED) {
                scanner.reading.note(NOT_READ, "encrypted input");
            }
            let Some(line) = line.trim_start().strip_prefix('*') else { continue };
            let line = line.split('$').next().unwrap_or_default().to_ascii_uppercase();
            let (name, rest) = line
                .split_at(line.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(line.len()));
            match name.split('_').next().unwrap_or_default() {
                "END" if name == "END" => break,
                "KEYWORD" => default = default.after_options(rest),
                _ => {
                    self.keyword(name, &Cards { scanner, format: default.after_keyword(rest), inclusion })?
                }
            }
        }
        Ok(())
    }

    fn keyword(&mut self, name: &str, cards: &Cards<'_, 'a>) -> Result<()> {
        let Self { model, parts, moves, .. } = self;
        let mut leave_out = |class| elements::leave_out(cards, &format!("*{name}"), class, model, parts);
        match &name.split('_').collect::<Vec<_>>()[..] {
            ["NODE"] => self.nodes(cards)?,
            ["ELEMENT", "SHELL", options @ ..] => elements::shells(cards, options, model, parts)?,
            ["ELEMENT", "BEAM"] => elements::beams(cards, model, parts)?,
            ["ELEMENT", "BEAM", "PULLEY" | "SOURCE"] => leave_out(Class::Other)?,
            ["ELEMENT", "BEAM", ..] | ["ELEMENT", "SEATBELT"] => leave_out(Class::Line)?,
            ["ELEMENT", "SOLID" | "TSHELL", ..] | ["IGA", "SOLID"] => leave_out(Class::Solid)?,
            ["PART", options @ ..] if options.iter().all(|option| PART_OPTIONS.contains(option)) => {
                self.titles(cards, options)?
            }
            ["SET", kind, options @ ..] => self.sets.extend(Set::read(kind, options, cards)?),
            ["DEFINE", "TRANSFORMATION", options @ ..] => {
                moves.definitions.read(Form::Transformation, options, cards)?
            }
            ["DEFINE", "COORDINATE", "SYSTEM", options @ ..] => {
                moves.definitions.read(Form::System, options, cards)?
            }
            ["DEFINE", "COORDINATE", "VECTOR", options @ ..] => {
                moves.definitions.read(Form::Vectors, options, cards)?
            }
            ["DEFINE", "COORDINATE", "NODES", options @ ..] => {
                moves.definitions.read(Form::Nodes, options, cards)?
            }
            ["DEFINE", "VECTOR", "NODES", options @ ..] => {
                moves.definitions.read(Form::VectorNodes, options, cards)?
            }
            ["DEFINE", "VECTOR", options @ ..] => moves.definitions.read(Form::Vector, options, cards)?,
            ["SECTION", "SHELL", options @ ..] => elements::sections(cards, options),
            ["NODE", "TRANSFORM"] | ["PART", "MOVE"] => moves.read(name, cards, model.node_count())?,
            ["INCLUDE"] => {
                while let Some(file) = cards.file_name() {
                    self.include(&file, cards, cards.inclusion)?;
                }
            }
            ["INCLUDE", "TRANSFORM"] => {
                let file = cards.file_name().unwrap_or_default();
                let (file_move, inclusion) = moves.read_file(cards, model)?;
                self.include(&file, cards, &inclusion)?;
                self.moves.add_file(file_move, &self.model)?;
            }
            ["INCLUDE", "PATH"] | ["INCLUDE", "PATH", "RELATIVE"] => {
                self.folders.extend(std::iter::from_fn(|| cards.file_name()))
            }
            ["INCLUDE", ..] => {
                let file = quoted(&cards.file_name().unwrap_or_default());
                refuse!(
                    Unsupported,
                    "*{name} of {file} is not supported: only *INCLUDE and *INCLUDE_TRANSFORM are followed"
                );
            }
            ["IGA", "SHELL" | "INCLUDE", ..] | ["ELEMENT", "NURBS", ..] => {
                refuse!(Unsupported, "*{name} defines a spline surface, and is not supported")
            }
            ["NODE", "TRANSFORM" | "MERGE", ..]
            | ["PART", "MOVE" | "DUPLICATE", ..]
            | ["PERTURBATION", "NODE", ..]
            | ["ELEMENT", "GENERALIZED" | "INTERPOLATION", ..] => {
                refuse!(Unsupported, "*{name} would move or add nodes, and is not supported")
            }
            _ if PASSED_OVER.iter().any(|start| name.starts_with(start)) => {
                cards.scanner.reading.note(NOT_READ, format_args!("*{name}"))
            }
            ["ELEMENT", ..] => leave_out(Class::Other)?,
            _ => {}
        }
        Ok(())
    }

    /// The file starts in the format of the keyword that includes it.
    fn include(&mut self, file: &str, cards: &Cards<'_, 'a>, inclusion: &Inclusion) -> Result<()> {
        let reading = cards.scanner.reading;
        let folders = self.folders.clone();
        reading.spend(folders.iter().map(|folder| 1 + folder.len()).sum())?;
        include(reading, file, &folders, |scanner| self.file(scanner, cards.format, inclusion))
    }

    fn nodes(&mut self, cards: &Cards) -> Result<()> {
        while let Some(card) = cards.filled() {
            let fields = cards.node(&card);
            self.model.add_node(
                cards.inclusion.node.id(field(&fields, 0), "a node id")?,
                card_point(&fields, 1)?,
            )?;
        }
        Ok(())
    }

    /// Without options, *PART may define one part after another.
    fn titles(&mut self, cards: &Cards, options: &[&str]) -> Result<()> {
        while let Some((title, card)) = cards.titled() {
            self.part_titles
                .insert(cards.inclusion.part.id(field(&cards.list(&card), 0), "a part id")?, title);
            if options.contains(&"COMPOSITE") && !options.contains(&"TSHELL") {
                elements::note_offset(cards, &card, 3, "NLOC of *PART_COMPOSITE");
            }
            if !options.is_empty() {
                break;
            }
        }
        Ok(())
    }
}
