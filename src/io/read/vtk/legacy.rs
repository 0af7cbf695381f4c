//! Legacy VTK, text and binary.

use super::grid::{self, Array, Cells, Role, POLY_TYPES};
use crate::error::{refuse, Result};
use crate::io::read::growth::push;
use crate::io::read::linked::Linked;
use crate::io::read::model::Model;
use crate::io::read::numbers::{natural, point, real};
use crate::io::read::scanner::{Layout, Number, Scanner};
use crate::io::read::text::{quoted, starts_with, words};

const INT: Number = Number::Signed(4);
const BYTE: Number = Number::Unsigned(1);

/// The sections of POLYDATA, in the order of [`POLY_TYPES`].
const POLY_SECTIONS: [&str; 4] = ["VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS"];

fn number_kind(name: &str) -> Result<Number> {
    Ok(match name.to_ascii_lowercase().as_str() {
        "char" | "signed_char" | "vtktypeint8" => Number::Signed(1),
        "unsigned_char" | "vtktypeuint8" => BYTE,
        "short" | "vtktypeint16" => Number::Signed(2),
        "unsigned_short" | "vtktypeuint16" => Number::Unsigned(2),
        "int" | "vtkidtype" | "vtktypeint32" => INT,
        "unsigned_int" | "vtktypeuint32" => Number::Unsigned(4),
        "long" | "vtktypeint64" => Number::Signed(8),
        "unsigned_long" | "vtktypeuint64" => Number::Unsigned(8),
        "float" | "vtktypefloat32" => Number::Real(4),
        "double" | "vtktypefloat64" => Number::Real(8),
        _ => refuse!(Parse, "expected a VTK number type, and found {}", quoted(name)),
    })
}

struct Reader<'s, 'a> {
    scanner: &'s Scanner<'a>,
    model: Model<'a>,
    cells: Cells,
    poly_cells: [Cells; 4],
    types: Vec<i64>,
    dimensions: Option<[i64; 3]>,
    /// Of a RECTILINEAR_GRID.
    axes: [Vec<f64>; 3],
    /// Of STRUCTURED_POINTS.
    origin: [f64; 3],
    spacing: [f64; 3],
    /// The number of tuples in an attribute, and whether they belong to cells.
    attributes: (i64, bool),
    arrays: Vec<Array>,
}

pub(in crate::io::read) fn read<'a>(scanner: &Scanner<'a>) -> Result<Linked<'a>> {
    let kind = header(scanner)?;
    let mut reader = Reader {
        scanner,
        model: Model::new(scanner.reading),
        cells: Cells::default(),
        poly_cells: Default::default(),
        types: Vec::new(),
        dimensions: None,
        axes: Default::default(),
        origin: [0.0; 3],
        spacing: [1.0; 3],
        attributes: (0, false),
        arrays: Vec::new(),
    };
    while let Some(line) = heading(scanner, words_of_section) {
        reader.section(&words(&line).take(5).collect::<Vec<_>>())?;
    }
    scanner.reading.leave_lines();
    let Reader { mut model, mut cells, poly_cells, types, dimensions, axes, origin, spacing, arrays, .. } =
        reader;
    match (kind.as_str(), dimensions) {
        ("RECTILINEAR_GRID", _) => {
            grid::add_lattice(&mut model, axes.each_ref().map(Vec::len), scanner.reading, |at| {
                [0, 1, 2].map(|d| axes[d][at[d]])
            })?;
        }
        ("STRUCTURED_POINTS", Some(counts)) => {
            let point = |at: [usize; 3]| [0, 1, 2].map(|d| origin[d] + spacing[d] * at[d] as f64);
            grid::add_lattice(&mut model, counts.map(|count| count as usize), scanner.reading, point)?;
        }
        _ => {}
    }
    if let Some(dimensions) = dimensions {
        cells = Cells::structured(dimensions, model.node_count(), scanner.reading)?;
    } else {
        if cells.ends.len() != types.len() {
            refuse!(Parse, "the file has {} CELLS and {} CELL_TYPES", cells.ends.len(), types.len());
        }
        cells.types = types;
        for (section, kind) in poly_cells.into_iter().zip(POLY_TYPES) {
            cells.append(Cells { types: vec![kind; section.ends.len()], ..section })?;
        }
    }
    grid::link(model, &cells, &arrays, scanner.reading)
}

/// The number of words in the heading of a section, if numbers follow it.
fn words_of_section(keyword: &str) -> usize {
    match keyword {
        "CELL_TYPES" | "OFFSETS" | "CONNECTIVITY" => 2,
        "POINTS" | "CELLS" | "VECTORS" | "NORMALS" | "TENSORS" | "GLOBAL_IDS" | "PEDIGREE_IDS"
        | "COLOR_SCALARS" | "LOOKUP_TABLE" => 3,
        _ if POLY_SECTIONS.contains(&keyword) || keyword.ends_with("_COORDINATES") && keyword.len() == 13 => {
            3
        }
        "TEXTURE_COORDINATES" => 4,
        _ => usize::MAX,
    }
}

/// The next line of keywords. In text, numbers may follow on the same line, and are left to be read.
fn heading(scanner: &Scanner, length: impl Fn(&str) -> usize) -> Option<String> {
    let start = scanner.bookmark();
    let line = scanner.filled_line()?.into_owned();
    let length = length(&words(&line).next()?.to_ascii_uppercase());
    if !scanner.is_binary() && words(&line).nth(length).is_some_and(|word| real(word, "").is_ok()) {
        scanner.return_to(start);
        scanner.skip(length as i64, BYTE, "a keyword").ok()?;
        return Some(words(&line).take(length).collect::<Vec<_>>().join(" "));
    }
    Some(line)
}

/// Returns the kind of data set.
fn header(scanner: &Scanner) -> Result<String> {
    // The title may be blank or say anything, so the layout is known by the DATASET after it.
    let layout = loop {
        let Some(line) = scanner.filled_line() else {
            refuse!(Parse, "the file ends without a line ASCII or BINARY and a DATASET after it");
        };
        let first = words(&line).next().unwrap_or_default().to_ascii_uppercase();
        match first.as_str() {
            "ASCII" if scanner.looks_at("DATASET") => break Layout::Text,
            "BINARY" if scanner.looks_at("DATASET") => break Layout::BigEndian,
            _ => {}
        }
    };
    scanner.word("DATASET")?;
    let kind = scanner.word("the kind of data set")?.to_ascii_uppercase();
    if !["POLYDATA", "UNSTRUCTURED_GRID", "STRUCTURED_GRID", "RECTILINEAR_GRID", "STRUCTURED_POINTS"]
        .contains(&kind.as_str())
    {
        refuse!(Unsupported, "a DATASET {} is not supported: save it as an UNSTRUCTURED_GRID", quoted(&kind));
    }
    scanner.layout.set(layout);
    Ok(kind)
}

impl Reader<'_, '_> {
    /// Reads what a line of keywords announces.
    fn section(&mut self, line: &[&str]) -> Result<()> {
        let word = |k: usize| line.get(k).copied().unwrap_or_default();
        let count = |k: usize| natural(word(k), "a count");
        let keyword = word(0).to_ascii_uppercase();
        let tuples = self.attributes.0;
        match keyword.as_str() {
            "POINTS" if self.model.node_count() > 0 => refuse!(Parse, "the file has POINTS twice"),
            "POINTS" => {
                let kind = number_kind(word(2))?;
                (0..count(1)?).try_for_each(|id| self.model.add_node(id, self.scanner.point(kind)?))?;
            }
            "CELLS" => self.cells = self.cell_list(count(1)?, count(2)?)?,
            "CELL_TYPES" => self.types = self.naturals(count(1)?, INT, "a cell type")?,
            "DIMENSIONS" => self.dimensions = Some([count(1)?, count(2)?, count(3)?]),
            "ORIGIN" => self.origin = point(|d, what| real(word(1 + d), what))?,
            "SPACING" | "ASPECT_RATIO" => self.spacing = point(|d, what| real(word(1 + d), what))?,
            "X_COORDINATES" | "Y_COORDINATES" | "Z_COORDINATES" => {
                let kind = number_kind(word(2))?;
                let axis = &mut self.axes[usize::from(keyword.as_bytes()[0] - b'X')];
                (0..count(1)?).try_for_each(|_| push(axis, self.scanner.real(kind, "a coordinate")?))?;
            }
            "POINT_DATA" | "CELL_DATA" => self.attributes = (count(1)?, keyword == "CELL_DATA"),
            "SCALARS" => {
                let components = if word(3).is_empty() { 1 } else { count(3)? };
                if self.scanner.looks_at("LOOKUP_TABLE") {
                    heading(self.scanner, |_| 2);
                }
                self.array(word(1), word(2), components, tuples)?;
            }
            "VECTORS" | "NORMALS" => self.array("", word(2), 3, tuples)?,
            "TENSORS" => self.array("", word(2), 9, tuples)?,
            "TENSORS6" => self.array("", word(2), 6, tuples)?,
            "EDGE_FLAGS" => self.array("", word(2), 1, tuples)?,
            "GLOBAL_IDS" | "PEDIGREE_IDS" => _ = self.last_array(word(1), word(2), 1)?,
            "TEXTURE_COORDINATES" => self.array("", word(3), count(2)?, tuples)?,
            "COLOR_SCALARS" => self.colours(word(1), count(2)?)?,
            "LOOKUP_TABLE" => self.array("", "unsigned_char", 4, count(2)?)?,
            "FIELD" => (0..count(2)?).try_for_each(|_| self.field_array())?,
            "METADATA" => self.skip_metadata(),
            _ if keyword.starts_with('#') => {}
            _ => match POLY_SECTIONS.iter().position(|&section| section == keyword) {
                Some(k) => self.poly_cells[k] = self.cell_list(count(1)?, count(2)?)?,
                None => {
                    refuse!(Parse, "expected a VTK keyword, and found {}: is a count wrong?", quoted(word(0)))
                }
            },
        }
        Ok(())
    }

    /// A blank line ends metadata, but also stands for a component without a name. So it is taken
    /// to last while its lines are keys with their data, or have one word at most, as no section has.
    fn skip_metadata(&self) {
        let mut after_key = false;
        let mut is_metadata = |line: &str| {
            let first: Vec<_> = words(line).take(3).map(str::to_ascii_uppercase).collect();
            match first.iter().map(String::as_str).collect::<Vec<_>>()[..] {
                ["NULL_ARRAY"] => false,
                ["NAME", _, "LOCATION"] => {
                    after_key = true;
                    true
                }
                ["DATA", ..] if after_key => std::mem::take(&mut after_key),
                [] | [_] | ["INFORMATION", _] => true,
                _ => false,
            }
        };
        while self.scanner.line_if(&mut is_metadata).is_some() {}
    }

    fn pass_metadata(&self) {
        if self.scanner.looks_at("METADATA") {
            self.scanner.filled_line();
            self.skip_metadata();
        }
    }

    fn naturals(&self, count: i64, kind: Number, what: &str) -> Result<Vec<i64>> {
        let mut values = Vec::new();
        (0..count).try_for_each(|_| push(&mut values, self.scanner.natural(kind, what)?))?;
        Ok(values)
    }

    fn cell_list(&self, count: i64, size: i64) -> Result<Cells> {
        if self.scanner.looks_at("OFFSETS") {
            return self.offset_cell_list(count, size);
        }
        let mut cells = Cells::default();
        for _ in 0..count {
            for _ in 0..self.scanner.natural(INT, "the size of a cell")? {
                push(&mut cells.points, self.scanner.natural(INT, "a point id")?)?;
            }
            cells.close(self.scanner.reading)?;
        }
        let found = cells.ends.len() + cells.points.len();
        if found as i64 != size {
            refuse!(Parse, "the {count} cells take {found} numbers, and their header says {size}");
        }
        Ok(cells)
    }

    /// The layout of version 5.1, in which `count` is the number of offsets.
    fn offset_cell_list(&self, count: i64, size: i64) -> Result<Cells> {
        let kind_after = |keyword: &str| {
            let line = heading(self.scanner, words_of_section).unwrap_or_default();
            if !starts_with(line.trim_start(), keyword) {
                refuse!(Parse, "expected {keyword}, and found {}", quoted(&line));
            }
            let kind = words(&line).nth(1).unwrap_or_default();
            number_kind(kind)
        };
        let offsets = self.naturals(count, kind_after("OFFSETS")?, "an offset")?;
        if offsets.first().unwrap_or(&0) != &0
            || offsets.last().unwrap_or(&0) != &size
            || !offsets.is_sorted()
        {
            refuse!(Parse, "the offsets do not rise from 0 to {size}");
        }
        self.pass_metadata();
        let kind = kind_after("CONNECTIVITY")?;
        let mut cells = Cells::default();
        for pair in offsets.windows(2) {
            (pair[0]..pair[1])
                .try_for_each(|_| push(&mut cells.points, self.scanner.natural(kind, "a point id")?))?;
            cells.close(self.scanner.reading)?;
        }
        Ok(cells)
    }

    fn field_array(&mut self) -> Result<()> {
        self.pass_metadata();
        let line = heading(self.scanner, |_| 4).unwrap_or_default();
        let mut words = words(&line);
        let mut next = || words.next().unwrap_or_default();
        let name = next();
        if name == "NULL_ARRAY" {
            return Ok(());
        }
        let components = natural(next(), "a number of components")?;
        let tuples = natural(next(), "a number of tuples")?;
        self.array(name, next(), components, tuples)
    }

    /// Keeps an array that has a role, and steps over any other.
    fn array(&mut self, name: &str, kind: &str, components: i64, tuples: i64) -> Result<()> {
        let scanner = self.scanner;
        let count = components.saturating_mul(tuples);
        match (kind.to_ascii_lowercase().as_str(), Role::of(name, self.attributes.1)) {
            ("string" | "utf8_string", _) => (0..count).try_for_each(|_| self.skip_string()),
            ("bit", _) if scanner.is_binary() => scanner.skip(count.saturating_add(7) / 8, BYTE, "a value"),
            ("bit", _) => scanner.skip(count, BYTE, "a value"),
            (_, Some(role)) if components == 1 => {
                let kind = number_kind(kind)?;
                let mut values = Vec::new();
                (0..count).try_for_each(|_| push(&mut values, scanner.real(kind, "a value")?))?;
                push(&mut self.arrays, Array { name: name.replace("%20", " "), role, values, is_last: false })
            }
            _ => scanner.skip(count, number_kind(kind)?, "a value"),
        }
    }

    /// Reads an attribute whose tags come last, and gives its values if it is kept.
    fn last_array(&mut self, name: &str, kind: &str, components: i64) -> Result<&mut [f64]> {
        let before = self.arrays.len();
        self.array(name, kind, components, self.attributes.0)?;
        let Some(array) = self.arrays.get_mut(before) else { return Ok(&mut []) };
        array.is_last = true;
        Ok(&mut array.values)
    }

    /// VTK writes scalars of one byte as colours, which in text run from 0 to 1.
    fn colours(&mut self, name: &str, components: i64) -> Result<()> {
        let scale = if self.scanner.is_binary() { 1.0 } else { 255.0 };
        for value in self.last_array(name, "unsigned_char", components)? {
            *value = (*value * scale).round();
        }
        Ok(())
    }

    fn skip_string(&self) -> Result<()> {
        if !self.scanner.is_binary() {
            let Some(_) = self.scanner.line() else {
                refuse!(Parse, "the file ends where a string should be")
            };
            return Ok(());
        }
        // The top two bits tell how many more bytes the length has.
        let first = self.scanner.bytes(1, "a string")?[0];
        let more = self.scanner.bytes([7, 3, 1, 0][usize::from(first >> 6)], "a string")?;
        let length = more.iter().fold(u64::from(first & 63), |length, &byte| length << 8 | u64::from(byte));
        self.scanner.bytes(length, "a string").map(drop)
    }
}
