//! Abaqus and CalculiX input files, flat or with parts and instances. Sets and surfaces become tags.

mod assembly;
mod element;
mod generate;
mod keyword;
mod parameters;
mod scope;
mod sets;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::files::include;
use super::frames::{Motion, Vector};
use super::growth::push;
use super::ids::IdRange;
use super::left_out::Class;
use super::linked::Linked;
use super::numbers::{card_point, card_real, field, natural};
use super::reading::{Reading, NOT_READ, NO_TAG, OFFSETS};
use super::scanner::Scanner;
use super::text::quoted;
use crate::error::{refuse, Result};
use element::{is_flat, ElementType, Shape};
use generate::{Coordinates, Curve, Spacing};
use keyword::{fields, Keyword, Statement};
use parameters::Parameters;
use scope::Scope;
use sets::{Set, SetKind, Side, Target};

/// What the data lines under the latest keyword are.
enum Block {
    /// No keyword has come yet.
    Start,
    Ignored,
    Nodes(Coordinates),
    Elements(Rc<ElementType>),
    NodeLines(Curve, Coordinates),
    NodeFill(Spacing),
    ElementCopies,
    Set {
        generate: bool,
    },
    Surface,
    /// An instance's translation and then its rotation: the number of lines read.
    Placement(usize),
    /// The points of a *SYSTEM so far.
    System(Vec<Vector>),
}

struct Reader<'a> {
    reading: &'a Reading,
    parameters: Parameters,
    block: Block,
    /// Whether the block's nodes or elements also join the scope's latest set.
    listed: bool,
    /// What lies outside parts and instances, and then each instance.
    instances: Vec<Scope<'a>>,
    parts: Vec<Scope<'a>>,
    /// The index of each part, by its name in upper case.
    part_indices: HashMap<String, usize>,
    used_parts: HashSet<usize>,
    open: Open,
    /// Whether the open part or instance began under an outer *SYSTEM, and has given none of its own.
    is_under_outer_system: bool,
    /// The id and the nodes of an element that goes on in the next line.
    pending: Vec<i64>,
    /// The number of nodes so far of a left-out element that goes on in the next line.
    passed: Option<usize>,
}

/// The scope that definitions go to, by its index.
#[derive(Clone, Copy)]
enum Open {
    Part(usize),
    Instance(usize),
}

pub(super) fn read<'a>(scanner: &Scanner<'a>) -> Result<Linked<'a>> {
    let reading = scanner.reading;
    let mut reader = Reader {
        reading,
        parameters: Parameters::default(),
        block: Block::Start,
        listed: false,
        instances: vec![Scope::new("", reading)],
        parts: Vec::new(),
        part_indices: HashMap::new(),
        used_parts: HashSet::new(),
        open: Open::Instance(0),
        is_under_outer_system: false,
        pending: Vec::new(),
        passed: None,
    };
    reader.file(scanner)?;
    reader.end_block()?;
    // Some programs write parts and no assembly.
    if reader.instances.len() == 1 {
        reader.instances.append(&mut reader.parts);
    }
    for (index, part) in reader.parts.iter().enumerate() {
        if !reader.used_parts.contains(&index) {
            reading.note("parts left out, since they have no instance", &part.name);
        }
    }
    assembly::assemble(reader.instances, reading)
}

impl<'a> Reader<'a> {
    fn file(&mut self, scanner: &Scanner<'a>) -> Result<()> {
        while let Some(statement) = Statement::next(scanner) {
            match statement {
                Statement::Keyword(keyword) => self.keyword(keyword)?,
                Statement::Data(_) if matches!(self.block, Block::Ignored) => {}
                Statement::Data(line) => {
                    let line = self.parameters.substitute(&line, self.reading)?;
                    self.data(&line)?;
                }
            }
        }
        Ok(())
    }

    fn keyword(&mut self, mut keyword: Keyword) -> Result<()> {
        for value in keyword.values_mut() {
            *value = self.parameters.substitute(value, self.reading)?.into_owned();
        }
        // An included file may go on with the data lines of the keyword before it.
        let input = if keyword.name == "INCLUDE" {
            Some(keyword.required("INPUT")?)
        } else {
            self.end_block()?;
            self.block = self.begin_block(&keyword)?;
            keyword.get("INPUT").filter(|_| !matches!(self.block, Block::Ignored))
        };
        input.map_or(Ok(()), |name| include(self.reading, name, &[], |scanner| self.file(scanner)))
    }

    fn scope(&mut self) -> &mut Scope<'a> {
        match self.open {
            Open::Part(index) => &mut self.parts[index],
            Open::Instance(index) => &mut self.instances[index],
        }
    }

    fn end_block(&mut self) -> Result<()> {
        (self.listed, self.passed) = (false, None);
        match self.pending.first() {
            Some(id) => refuse!(Parse, "element {id} stops after {} of its nodes", self.pending.len() - 1),
            None => Ok(()),
        }
    }

    fn begin_set(&mut self, kind: SetKind, name: &str, keyword: &Keyword) -> Result<()> {
        let instance = keyword.get("INSTANCE").filter(|_| keyword.name.ends_with("SET") || kind.is_surface());
        let set = Set {
            kind,
            name: name.into(),
            instance: instance.filter(|name| !name.is_empty()).map(String::from),
            place: self.reading.place.get(),
            is_unsorted: keyword.has("UNSORTED"),
            entries: Vec::new(),
        };
        self.scope().begin_set(set)
    }

    /// Starts the set that the keyword's nodes or elements join, if it names one.
    fn begin_list(&mut self, kind: SetKind, keyword: &Keyword) -> Result<()> {
        let name = keyword.get(if kind == SetKind::Nodes { "NSET" } else { "ELSET" });
        self.listed = name.is_some();
        name.map_or(Ok(()), |name| self.begin_set(kind, name, keyword))
    }

    /// Refuses coordinates in a part or an instance if a *SYSTEM outside it may or may not hold for them.
    fn check_system(&mut self, name: &str) -> Result<()> {
        match name {
            "PART" | "INSTANCE" => {
                self.is_under_outer_system =
                    self.instances[0].system.is_some_and(|system| system != Motion::identity())
            }
            "SYSTEM" | "ENDPART" | "ENDINSTANCE" => self.is_under_outer_system = false,
            "NODE" | "NGEN" if self.is_under_outer_system => refuse!(
                Unsupported,
                "*{name} in a part or an instance is not supported under a *SYSTEM outside it: give it its own"
            ),
            _ => {}
        }
        Ok(())
    }

    fn begin_block(&mut self, keyword: &Keyword) -> Result<Block> {
        self.check_system(&keyword.name)?;
        match keyword.name.as_str() {
            "NODE" | "NGEN" | "NFILL" => self.begin_list(SetKind::Nodes, keyword)?,
            "ELEMENT" | "ELGEN" => self.begin_list(SetKind::Elements, keyword)?,
            _ => {}
        }
        Ok(match keyword.name.as_str() {
            "NODE" => Block::Nodes(Coordinates::of(keyword)?),
            "NGEN" => Block::NodeLines(Curve::of(keyword)?, Coordinates::of(keyword)?),
            "NFILL" => Block::NodeFill(Spacing::of(keyword)?),
            "ELGEN" => Block::ElementCopies,
            "ELEMENT" => Block::Elements(Rc::new(self.element_type(keyword.required("TYPE")?)?)),
            "NSET" => {
                let from_elements = keyword.get("ELSET");
                let kind = if from_elements.is_some() { SetKind::NodesOfElements } else { SetKind::Nodes };
                self.begin_set(kind, keyword.required("NSET")?, keyword)?;
                if let Some(name) = from_elements.filter(|name| !name.is_empty()) {
                    self.scope().list(Target::Name(name.into()), Side::Whole)?;
                }
                Block::Set { generate: keyword.has("GENERATE") }
            }
            "ELSET" => {
                self.begin_set(SetKind::Elements, keyword.required("ELSET")?, keyword)?;
                Block::Set { generate: keyword.has("GENERATE") }
            }
            "SURFACE" => self.begin_surface(keyword)?,
            "PART" => {
                let name = keyword.required("NAME")?;
                if self.part_indices.insert(name.to_uppercase(), self.parts.len()).is_some() {
                    refuse!(Parse, "the part {} is defined twice", quoted(name));
                }
                push(&mut self.parts, Scope::new(name, self.reading))?;
                self.open = Open::Part(self.parts.len() - 1);
                Block::Ignored
            }
            "INSTANCE" => self.begin_instance(keyword)?,
            "ENDPART" | "ENDINSTANCE" => {
                self.open = Open::Instance(0);
                Block::Ignored
            }
            "SYSTEM" => {
                self.scope().system = None;
                Block::System(Vec::new())
            }
            name @ ("NCOPY" | "NMAP" | "ELCOPY" | "IMPORT" | "IMPERFECTION" | "SYMMETRICMODELGENERATION") => {
                refuse!(Unsupported, "*{name} would move or add nodes or elements, and is not supported")
            }
            name if name.starts_with("SHELL") || name.starts_with("MEMBRANESEC") => {
                if keyword.get("OFFSET").is_some_and(|offset| !card_real(offset, "").is_ok_and(|x| x == 0.0))
                {
                    self.reading.note(OFFSETS, "OFFSET of a shell's section");
                }
                Block::Ignored
            }
            name => {
                let spelled = match name {
                    "ADJUST" => "*ADJUST",
                    "RIGIDSURFACE" => "*RIGID SURFACE",
                    "PARAMETERSHAPEVARIATION" => "*PARAMETER SHAPE VARIATION",
                    "CONTACTPAIR" if keyword.has("ADJUST") => "ADJUST of *CONTACT PAIR",
                    _ => return Ok(Block::Ignored),
                };
                self.reading.note(NOT_READ, spelled);
                Block::Ignored
            }
        })
    }

    fn element_type(&self, name: &str) -> Result<ElementType> {
        match ElementType::named(name) {
            Some(kind) => Ok(kind),
            None if self.reading.skip_solids => Ok(ElementType::unknown(name)),
            None => refuse!(
                Unsupported,
                "the element type {} is not supported; skipping solids leaves it out too",
                quoted(&name.to_ascii_uppercase())
            ),
        }
    }

    fn begin_surface(&mut self, keyword: &Keyword) -> Result<Block> {
        let name = keyword.get("NAME").unwrap_or_default();
        let kind = if keyword.has("COMBINE") || keyword.has("CROP") {
            self.reading.note(NO_TAG, name);
            return Ok(Block::Ignored);
        } else if keyword.is_default("TYPE", "ELEMENT") {
            SetKind::Surface
        } else if keyword.is_default("TYPE", "NODE") {
            SetKind::NodeSurface
        } else {
            self.reading
                .note(NOT_READ, format_args!("*SURFACE {name} of TYPE={}", keyword.required("TYPE")?));
            return Ok(Block::Ignored);
        };
        self.begin_set(kind, keyword.required("NAME")?, keyword)?;
        Ok(Block::Surface)
    }

    fn begin_instance(&mut self, keyword: &Keyword) -> Result<Block> {
        if keyword.has("INSTANCE") || keyword.has("LIBRARY") {
            refuse!(Unsupported, "an *INSTANCE imported from an earlier analysis is not supported");
        }
        let part = keyword.required("PART")?;
        let Some(&index) = self.part_indices.get(&part.to_uppercase()) else {
            refuse!(Parse, "*INSTANCE names the part {}, which the file has not defined", quoted(part));
        };
        self.used_parts.insert(index);
        push(&mut self.instances, self.parts[index].instance(keyword.required("NAME")?)?)?;
        self.open = Open::Instance(self.instances.len() - 1);
        Ok(Block::Placement(0))
    }

    fn data(&mut self, line: &str) -> Result<()> {
        let fields = &fields(line)[..];
        let listed = self.listed;
        match self.block {
            // A line of commas alone is a translation by nothing.
            Block::Placement(0) if fields.is_empty() => self.block = Block::Placement(1),
            _ if fields.is_empty() => {}
            Block::Ignored => {}
            Block::Start => {
                refuse!(Parse, "expected an Abaqus keyword such as *NODE, and found {}", quoted(line))
            }
            Block::Nodes(coordinates) => {
                let id = natural(fields[0], "a node id")?;
                let scope = self.scope();
                scope
                    .model
                    .add_node(id, scope.to_global(coordinates.to_cartesian(card_point(fields, 1)?)))?;
                scope.list_id(id, listed)?;
            }
            Block::Elements(ref kind) => {
                self.element(fields, kind.clone(), line.trim_end().ends_with(','))?
            }
            Block::NodeLines(curve, coordinates) => {
                self.scope().generate_nodes(fields, curve, coordinates, listed)?
            }
            Block::NodeFill(spacing) => self.scope().fill_nodes(fields, spacing, listed)?,
            Block::ElementCopies => self.scope().generate_elements(fields, listed)?,
            Block::Set { generate: true } => {
                let step = if field(fields, 2).is_empty() { 1 } else { natural(fields[2], "a step")? };
                let first = natural(fields[0], "a first id")?;
                let last = natural(field(fields, 1), "a last id")?;
                self.scope().list(Target::Ids(IdRange::new(first, last, step)?), Side::Whole)?;
            }
            Block::Set { generate: false } => {
                let mut filled = fields.iter().filter(|field| !field.is_empty());
                filled.try_for_each(|field| self.scope().list(Target::parse(field), Side::Whole))?;
            }
            Block::Surface => self.scope().list(Target::parse(fields[0]), Side::parse(field(fields, 1)))?,
            Block::Placement(lines) => self.placement(fields, lines)?,
            Block::System(ref mut points) => {
                if points.len() == 1 {
                    refuse!(Parse, "*SYSTEM has a point in its xy plane, and none on its x axis");
                }
                points.push(card_point(fields, 0)?.into());
                if points.len() == 1 && fields.len() > 3 {
                    points.push(card_point(fields, 3)?.into());
                }
                self.scope().system = Some(generate::system(points)?);
            }
        }
        Ok(())
    }

    fn placement(&mut self, fields: &[&str], lines: usize) -> Result<()> {
        let angle = card_real(field(fields, 6), "an angle")?;
        // Only the second line has an angle, so the first must have been blank.
        let lines = if lines == 0 && angle != 0.0 { 1 } else { lines };
        self.block = Block::Placement(lines + 1);
        let placement = &mut self.scope().placement;
        match (lines, card_point(fields, 0)?, card_point(fields, 3)?) {
            (0, shift, [0.0, 0.0, 0.0]) => placement.shift = shift.into(),
            // An axis with no angle.
            (0, ..) => self.block = Block::Placement(2),
            (1, a, b) if fields.len() > 3 || a == [0.0; 3] => placement.set_rotation(a, b, angle)?,
            (1, ..) => refuse!(Parse, "the second data line of *INSTANCE needs two points and an angle"),
            _ => refuse!(Parse, "*INSTANCE has more data lines than a translation and a rotation"),
        }
        Ok(())
    }

    fn element(&mut self, fields: &[&str], kind: Rc<ElementType>, ends_in_comma: bool) -> Result<()> {
        match kind.shape {
            Shape::FaceOrSolid => {
                let kind = Rc::new(self.face_or_solid(fields, &kind)?);
                self.block = Block::Elements(kind.clone());
                return self.element(fields, kind, ends_in_comma);
            }
            Shape::LeftOut(_) => return self.pass_element(fields, &kind, ends_in_comma),
            // A beam between instances is no edge of any of them.
            Shape::Line if fields.iter().any(|field| field.contains('.')) => {
                let kind = ElementType { shape: Shape::LeftOut(Class::Line), ..(*kind).clone() };
                return self.pass_element(fields, &Rc::new(kind), false);
            }
            _ => {}
        }
        for field in fields {
            let what = if self.pending.is_empty() { "an element id" } else { "a node id" };
            push(&mut self.pending, natural(field, what)?)?;
        }
        if self.pending.len() <= kind.nodes {
            return if ends_in_comma { Ok(()) } else { self.end_block() };
        }
        let ids = std::mem::take(&mut self.pending);
        let id = ids[0];
        let nodes = &ids[1..];
        let listed = self.listed;
        // A further node gives a beam's orientation.
        if nodes.len() > kind.nodes && kind.shape != Shape::Line {
            refuse!(Parse, "element {id} has {} nodes, and its type has {}", nodes.len(), kind.nodes);
        }
        self.scope().add_element(id, &kind, &nodes[..kind.nodes])?;
        self.scope().list_id(id, listed)
    }

    /// Counts an element that is left out, and steps over its nodes.
    fn pass_element(&mut self, fields: &[&str], kind: &Rc<ElementType>, ends_in_comma: bool) -> Result<()> {
        let nodes = match self.passed {
            Some(nodes) => nodes + fields.len(),
            None => {
                // The mesh does not depend on this id, so a faulty one refuses nothing.
                let id = natural(fields[0], "an element id").unwrap_or(0);
                let listed = self.listed;
                self.scope().add_element(id, kind, &[])?;
                self.scope().list_id(id, listed)?;
                fields.len() - 1
            }
        };
        self.passed = kind.goes_on(nodes, fields.len(), ends_in_comma).then_some(nodes);
        Ok(())
    }

    /// Settles what a block of F3D4 holds, by the shape of its first element.
    fn face_or_solid(&mut self, fields: &[&str], kind: &ElementType) -> Result<ElementType> {
        let mut points = Vec::new();
        for k in 1..=4 {
            points.extend(self.scope().point_of(natural(field(fields, k), "a node id")?)?);
        }
        let mut shape = Shape::LeftOut(Class::Solid);
        if points.try_into().is_ok_and(is_flat) {
            self.reading.note("taken for Abaqus's faces, and not for CalculiX's tetrahedra", &kind.name);
            shape = Shape::Face { continuum: false };
        }
        Ok(ElementType { shape, ..kind.clone() })
    }
}
