//! Gmsh MSH 2, 4.0 and 4.1, text and binary. Physical points, curves and surfaces become tags.

mod periodic;
mod shape;

use std::collections::{BTreeSet, HashMap, HashSet};

use super::growth::push;
use super::left_out::Class;
use super::linked::{Item, Linked};
use super::model::{Model, CORNERS_ONLY};
use super::numbers::{integer, natural};
use super::reading::NOT_READ;
use super::scanner::{Layout, Number, Scanner};
use super::text::{quoted, words};
use crate::error::{refuse, Result};
use shape::Shape;

const INT: Number = Number::Signed(4);
const DOUBLE: Number = Number::Real(8);

/// A dimension and a number: together they name an entity, or a physical group.
type Key = (i64, i64);

#[derive(Clone, Copy, PartialEq)]
enum Version {
    Two,
    FourZero,
    FourOne,
}

/// An element as the file gives it, with as many of its nodes as a second-order quad has.
struct Element {
    id: i64,
    shape: Shape,
    nodes: [i64; 9],
}

struct Reader<'s, 'a> {
    scanner: &'s Scanner<'a>,
    model: Model<'a>,
    /// Known once `$MeshFormat` has been read.
    version: Option<Version>,
    /// The kind of counts.
    size: Number,
    names: HashMap<Key, String>,
    /// In version 4, the physical groups of each entity.
    entities: HashMap<Key, Vec<i64>>,
    /// Entities that partitioning made: copies of another partition's elements, and the cuts between partitions.
    artefacts: HashSet<Key>,
    /// Elements by entity in version 4, and by physical group in version 2.
    groups: Vec<(Key, Item)>,
    /// Version 2 writes a face again, under a new id, for each of its physical groups.
    written: HashMap<[i64; 4], (Item, i64)>,
    /// The first nodes of the latest solid, which version 2 repeats likewise.
    latest_solid: Option<[i64; 9]>,
}

pub(super) fn read<'a>(scanner: &Scanner<'a>) -> Result<Linked<'a>> {
    let mut reader = Reader {
        scanner,
        model: Model::new(scanner.reading),
        version: None,
        size: INT,
        names: HashMap::new(),
        entities: HashMap::new(),
        artefacts: HashSet::new(),
        groups: Vec::new(),
        written: HashMap::new(),
        latest_solid: None,
    };
    while let Some(line) = scanner.filled_line() {
        match words(&line).next().and_then(|word| word.strip_prefix('$')) {
            Some(section) => reader.section(section)?,
            None if line.trim_start().starts_with(['#', '/']) => {}
            None => {
                refuse!(Parse, "expected a Gmsh section such as $MeshFormat, and found {}", quoted(&line))
            }
        }
    }
    let Reader { model, version, names, entities, mut groups, .. } = reader;
    let mut linked = model.link()?;
    linked.leave_out_stray_lines()?;
    let name = |key: Key| match names.get(&key).filter(|name| !name.is_empty()) {
        Some(name) => name.clone(),
        None => format!("{}_{}", ["point", "curve", "surface"][key.0 as usize], key.1),
    };
    if version == Some(Version::Two) {
        linked.tag_groups(&mut groups, |physical| [name(physical)])?;
        return Ok(linked);
    }
    let physicals =
        |key: Key| entities.get(&key).into_iter().flatten().map(move |&physical| (key.0, physical));
    // Made first, so that the tags come in the order of the groups, as in version 2.
    let ordered: BTreeSet<Key> = entities.keys().flat_map(|&key| physicals(key)).collect();
    for physical in ordered {
        match physical.0 {
            0 => linked.tag_last(&name(physical), Vec::new())?,
            _ => linked.tag(&name(physical), &[])?,
        }
    }
    linked.tag_groups(&mut groups, |key| physicals(key).map(name))?;
    Ok(linked)
}

impl Reader<'_, '_> {
    fn section(&mut self, name: &str) -> Result<()> {
        let end = format!("$End{name}");
        let is_end = |line: &str| words(line).next().is_some_and(|word| word.eq_ignore_ascii_case(&end));
        if name.eq_ignore_ascii_case("Periodic")
            && self.scanner.reading.periods.is_none()
            && !self.scanner.looks_at("0\n")
            && !self.scanner.looks_at("0\r")
        {
            self.scanner.reading.note(NOT_READ, "$Periodic, whose sides stay free without thu_mesh_options_set_file_periods or --file-periods");
        }
        match (name.to_ascii_lowercase().as_str(), self.version) {
            ("meshformat", _) => self.format()?,
            ("nod" | "noe", _) => refuse!(Unsupported, "Gmsh format 1 is not supported: save as 4.1 or 2.2"),
            ("nodes" | "elements", None) => refuse!(Parse, "${name} comes before $MeshFormat"),
            ("physicalnames", _) => self.physical_names()?,
            ("nodes", Some(Version::Two)) => self.nodes_2(false)?,
            ("parametricnodes", Some(Version::Two)) => self.nodes_2(true)?,
            ("elements", Some(Version::Two)) => self.elements_2()?,
            ("entities", Some(Version::FourZero | Version::FourOne)) => self.entities(false)?,
            ("partitionedentities", Some(Version::FourZero | Version::FourOne)) => self.entities(true)?,
            ("periodic", Some(version)) if self.scanner.reading.periods.is_some() => {
                periodic::read(self.scanner, (version == Version::FourOne).then_some(self.size))?
            }
            ("nodes", _) => self.nodes_4()?,
            ("elements", _) => self.elements_4()?,
            _ if std::iter::from_fn(|| self.scanner.line()).any(|line| is_end(&line)) => return Ok(()),
            _ => {}
        }
        match self.scanner.filled_line() {
            Some(line) if is_end(&line) => Ok(()),
            Some(line) => {
                refuse!(Parse, "expected {}, and found {}: is a count wrong?", quoted(&end), quoted(&line))
            }
            None => refuse!(Parse, "the file ends without {}", quoted(&end)),
        }
    }

    fn format(&mut self) -> Result<()> {
        let line = self.scanner.filled_line().unwrap_or_default();
        let mut words = words(&line);
        let mut next = || words.next().unwrap_or_default();
        let version = next();
        let number = super::numbers::real(version, "the format's version")?;
        let binary = natural(next(), "the file type")? != 0;
        let width = natural(next(), "the data size")?;
        (self.version, self.size) = match (number, width) {
            (2.0..3.0, _) if width == 8 || !binary => (Some(Version::Two), INT),
            (4.0, _) if width == 8 || !binary => (Some(Version::FourZero), Number::Unsigned(8)),
            (4.1, _) if width == 4 || width == 8 || !binary => {
                (Some(Version::FourOne), Number::Unsigned(width as usize))
            }
            (2.0..3.0 | 4.0 | 4.1, _) => {
                refuse!(Unsupported, "a binary file with a data size of {width} is not supported")
            }
            _ => refuse!(Unsupported, "Gmsh format {} is not supported: save as 4.1 or 2.2", quoted(version)),
        };
        self.scanner.layout.set(match binary.then(|| self.scanner.bytes(4, "the number 1")).transpose()? {
            None => Layout::Text,
            Some([1, 0, 0, 0]) => Layout::LittleEndian,
            Some([0, 0, 0, 1]) => Layout::BigEndian,
            Some(_) => refuse!(Parse, "the number 1 that tells a binary file's byte order is missing"),
        });
        Ok(())
    }

    /// A count that has a line of text to itself, in binary files too.
    fn count_line(&self, what: &str) -> Result<i64> {
        natural(self.scanner.filled_line().unwrap_or_default().trim().trim_end_matches(','), what)
    }

    fn physical_names(&mut self) -> Result<()> {
        for _ in 0..self.count_line("the number of names")? {
            let number = |what| integer(&self.scanner.word(what)?, what);
            let key = (number("a dimension")?, number("a physical tag")?.saturating_abs());
            let line = self.scanner.line().unwrap_or_default();
            let line = line.trim().trim_end_matches(',');
            // Words may follow the closing quote.
            let name =
                line.strip_prefix('"').and_then(|rest| rest.rsplit_once('"')).map_or(line, |(name, _)| name);
            self.names.insert(key, name.trim_matches('"').into());
        }
        Ok(())
    }

    fn count(&self, what: &str) -> Result<i64> {
        self.scanner.natural(self.size, what)
    }

    fn is_4_0(&self) -> bool {
        self.version == Some(Version::FourZero)
    }

    /// The kind of the ids of nodes and elements.
    fn id_kind(&self) -> Number {
        if self.is_4_0() {
            INT
        } else {
            self.size
        }
    }

    fn id(&self, what: &str) -> Result<i64> {
        self.scanner.natural(self.id_kind(), what)
    }

    fn entities(&mut self, partitioned: bool) -> Result<()> {
        let scanner = self.scanner;
        let mut ghosts = Vec::new();
        if partitioned {
            self.count("the number of partitions")?;
            for _ in 0..self.count("the number of ghost entities")? {
                push(&mut ghosts, scanner.integer(INT, "a ghost entity")?)?;
                scanner.skip(1, INT, "a partition")?;
            }
        }
        let counts = (0..4).map(|_| self.count("a number of entities")).collect::<Result<Vec<_>>>()?;
        let ghost_dim = if counts[3] > 0 { 3 } else { 2 };
        self.artefacts.extend(ghosts.into_iter().map(|tag| (ghost_dim, tag)));
        for (dim, count) in (0..).zip(counts) {
            for _ in 0..count {
                let tag = scanner.integer(INT, "an entity tag")?;
                let mut parent_dim = dim;
                if partitioned {
                    parent_dim = scanner.integer(INT, "a parent's dimension")?;
                    scanner.skip(1, INT, "a parent's tag")?;
                    scanner.skip(self.count("a number of partitions")?, INT, "a partition")?;
                }
                scanner.skip(if dim == 0 && !self.is_4_0() { 3 } else { 6 }, DOUBLE, "a bounding box")?;
                let mut physicals = Vec::new();
                for _ in 0..self.count("a number of physical tags")? {
                    push(&mut physicals, scanner.integer(INT, "a physical tag")?.saturating_abs())?;
                }
                if dim > 0 {
                    scanner.skip(self.count("a number of bounding entities")?, INT, "a bounding entity")?;
                }
                if parent_dim != dim {
                    self.artefacts.insert((dim, tag));
                } else if dim < 3 {
                    self.entities.insert((dim, tag), physicals);
                }
            }
        }
        Ok(())
    }

    fn nodes_2(&mut self, parametric: bool) -> Result<()> {
        let scanner = self.scanner;
        for _ in 0..self.count_line("the number of nodes")? {
            scanner.record(|| {
                self.model.add_node(self.id("a node id")?, scanner.point(DOUBLE)?)?;
                if parametric {
                    let dim = scanner.natural(INT, "an entity's dimension")?;
                    scanner.skip(1, INT, "an entity tag")?;
                    scanner.skip(dim % 3, DOUBLE, "a parametric coordinate")?;
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// The number of blocks of a version 4 section.
    fn blocks(&self) -> Result<i64> {
        let count = self.count("the number of blocks")?;
        self.scanner.skip(if self.is_4_0() { 1 } else { 3 }, self.size, "the size of the section")?;
        Ok(count)
    }

    /// A block's entity, the number that tells its kind, and its size.
    fn block(&self) -> Result<(Key, i64, i64)> {
        let int = |what| self.scanner.integer(INT, what);
        let dim = || self.scanner.natural(INT, "an entity's dimension");
        let entity = if self.is_4_0() {
            let tag = int("an entity tag")?;
            (dim()?, tag)
        } else {
            (dim()?, int("an entity tag")?)
        };
        Ok((entity, int("the kind of a block")?, self.count("the size of a block")?))
    }

    fn nodes_4(&mut self) -> Result<()> {
        let scanner = self.scanner;
        for _ in 0..self.blocks()? {
            let ((dim, _), parametric, count) = self.block()?;
            // Version 4.1 lists a block's ids before its coordinates.
            let mut ids = Vec::new();
            if !self.is_4_0() {
                (0..count).try_for_each(|_| push(&mut ids, self.id("a node id")?))?;
            }
            for k in 0..count as usize {
                scanner.record(|| {
                    let id = ids.get(k).map_or_else(|| self.id("a node id"), |&id| Ok(id))?;
                    self.model.add_node(id, scanner.point(DOUBLE)?)?;
                    scanner.skip(if parametric == 0 { 0 } else { dim }, DOUBLE, "a parametric coordinate")
                })?;
            }
        }
        Ok(())
    }

    /// Reads the nodes of an element.
    fn element(&mut self, kind: i64, id: i64) -> Result<Element> {
        let shape = Shape::of(kind, id)?;
        let mut nodes = [-1; 9];
        // Refused at once, so that the cause is named even if the nodes are wrong.
        if shape.corners == 0 && !self.scanner.reading.skip_solids {
            self.model.leave_out(Class::Solid, &shape.name(), id)?;
        }
        let kept = shape.nodes.min(9);
        for node in &mut nodes[..kept as usize] {
            *node = self.id("a node id")?;
        }
        self.scanner.skip(shape.nodes - kept, self.id_kind(), "a node id")?;
        Ok(Element { id, shape, nodes })
    }

    /// Adds an element, and gives what a group holds of it. A solid is in no group.
    fn add(&mut self, &Element { id, shape, nodes }: &Element) -> Result<Option<Item>> {
        let (corners, others) = nodes[..shape.nodes.min(9) as usize].split_at(shape.corners);
        match *corners {
            [] if self.latest_solid.replace(nodes) == Some(nodes) => Ok(None),
            [] => self.model.leave_out(Class::Solid, &shape.name(), id).map(|()| None),
            [node] => Ok(Some(Item::Node(node))),
            [a, b] => self.model.add_line(id, [a, b]).map(Some),
            _ => {
                if shape.is_second_order() {
                    self.model.add_middles(corners, others.iter().copied().map(Some))?;
                } else if !others.is_empty() {
                    self.scanner.reading.note(CORNERS_ONLY, shape.name());
                }
                self.model.add_face(id, corners).map(Some)
            }
        }
    }

    fn elements_2(&mut self) -> Result<()> {
        let scanner = self.scanner;
        let int = |what| scanner.natural(INT, what);
        // A binary file gives the type and the number of tags once for a run of elements.
        let mut kind = 0;
        let mut run = 0;
        let mut tags = 0;
        for _ in 0..self.count_line("the number of elements")? {
            while scanner.is_binary() && run == 0 {
                (kind, run, tags) =
                    (int("an element type")?, int("a number of elements")?, int("a number of tags")?);
            }
            run -= 1;
            scanner.record(|| {
                let id = int("an element id")?;
                if !scanner.is_binary() {
                    (kind, tags) = (int("an element type")?, int("a number of tags")?);
                }
                let physical =
                    if tags > 0 { scanner.integer(INT, "a physical tag")?.saturating_abs() } else { 0 };
                scanner.skip((tags - 1).max(0), INT, "a tag")?;
                let element = self.element(kind, id)?;
                self.add_2(&element, physical)
            })?;
        }
        Ok(())
    }

    fn add_2(&mut self, element: &Element, physical: i64) -> Result<()> {
        let count = element.shape.corners;
        let mut sorted = [-1; 4];
        sorted[..count].copy_from_slice(&element.nodes[..count]);
        sorted.sort_unstable();
        let item = match self.written.get(&sorted) {
            Some(&(item, first)) if first != physical => Some(item),
            _ => self.add(element)?,
        };
        let Some(item) = item.filter(|_| physical != 0) else { return Ok(()) };
        if count > 2 {
            if self.written.try_reserve(1).is_err() {
                refuse!(OutOfMemory, "the system refused the memory to read further");
            }
            self.written.entry(sorted).or_insert((item, physical));
        }
        push(&mut self.groups, (((count as i64 - 1).min(2), physical), item))
    }

    fn elements_4(&mut self) -> Result<()> {
        let scanner = self.scanner;
        for _ in 0..self.blocks()? {
            let (entity, kind, count) = self.block()?;
            let is_artefact = self.artefacts.contains(&entity);
            for _ in 0..count {
                scanner.record(|| {
                    let element = self.element(kind, self.id("an element id")?)?;
                    let item = if is_artefact { None } else { self.add(&element)? };
                    item.map_or(Ok(()), |item| push(&mut self.groups, (entity, item)))
                })?;
            }
        }
        Ok(())
    }
}
