//! STL, text and binary. Equal points become one node, nodes and triangles have ids from 1, and named solids are tags.

use std::collections::HashMap;

use super::growth::push;
use super::left_out::Class;
use super::linked::{Item, Linked};
use super::model::Model;
use super::numbers::{point, real};
use super::scanner::{Layout, Number, Scanner};
use super::text::{quoted, words};
use crate::error::{refuse, Result};

/// The bytes of a binary file's title, and of each triangle after their count.
const TITLE: usize = 80;
const TRIANGLE: u64 = 50;

/// Whether a file is as long as a binary one's count says, but for less than a triangle. Its title may start with "solid".
pub(super) fn is_binary(bytes: &[u8]) -> bool {
    let count = bytes.get(TITLE..TITLE + 4).map_or(0, |count| Layout::LittleEndian.bits(count));
    count > 0 && (bytes.len() - TITLE - 4) as u64 / TRIANGLE == count
}

struct Reader<'a> {
    model: Model<'a>,
    /// The id of each point, by its bits.
    ids: HashMap<[u64; 3], i64>,
    triangles: i64,
}

impl Reader<'_> {
    fn node(&mut self, point: [f64; 3]) -> Result<i64> {
        if self.ids.try_reserve(1).is_err() {
            refuse!(OutOfMemory, "the system refused the memory to read further");
        }
        let next = self.model.node_count() as i64 + 1;
        // Adding zero clears the sign of -0.
        let id = *self.ids.entry(point.map(|x| (x + 0.0).to_bits())).or_insert(next);
        if id == next {
            self.model.add_node(id, point)?;
        }
        Ok(id)
    }

    fn face(&mut self, corners: &[i64]) -> Result<Option<Item>> {
        self.triangles += 1;
        if matches!(*corners, [a, b, c] if a == b || b == c || a == c) {
            self.model.left_out.add(Class::Other, "triangle with two equal points", 1);
            return Ok(None);
        }
        self.model.add_face(self.triangles, corners).map(Some)
    }

    fn binary(mut self, scanner: &Scanner) -> Result<Self> {
        scanner.layout.set(Layout::LittleEndian);
        scanner.bytes(TITLE as u64, "the title")?;
        for _ in 0..scanner.natural(Number::Unsigned(4), "the number of triangles")? {
            scanner.bytes(12, "a normal")?;
            let mut next = || self.node(scanner.point(Number::Real(4))?);
            let corners = [next()?, next()?, next()?];
            self.face(&corners)?;
            scanner.bytes(2, "a triangle's attribute")?;
        }
        Ok(self)
    }
}

pub(super) fn read<'a>(scanner: &Scanner<'a>) -> Result<Linked<'a>> {
    let mut reader = Reader { model: Model::new(scanner.reading), ids: HashMap::new(), triangles: 0 };
    if is_binary(scanner.rest()) {
        return reader.binary(scanner)?.model.link();
    }
    if scanner.rest().contains(&0) {
        refuse!(
            Parse,
            "the size of this binary STL file does not fit its number of triangles: is it cut short?"
        );
    }
    let mut names = Vec::new();
    let mut groups = Vec::new();
    let mut corners = Vec::new();
    let mut is_open = false;
    while let Some(line) = scanner.filled_line() {
        let mut words = words(&line);
        while let Some(word) = words.next() {
            match word.to_ascii_lowercase().as_str() {
                "solid" => {
                    push(&mut names, words.by_ref().collect::<Vec<_>>().join(" "))?;
                    is_open = true;
                }
                "vertex" => {
                    let node = reader.node(point(|_, what| real(words.next().unwrap_or_default(), what))?)?;
                    push(&mut corners, node)?;
                }
                "endloop" => {
                    let item = reader.face(&std::mem::take(&mut corners))?;
                    item.map_or(Ok(()), |item| push(&mut groups, (names.len(), item)))?;
                }
                // The order of the points gives the normal.
                "normal" => words.by_ref().take(3).for_each(drop),
                "facet" | "outer" | "loop" | "endfacet" if corners.is_empty() => {}
                "endsolid" | "end" if corners.is_empty() => {
                    is_open = false;
                    break;
                }
                "color" => break,
                _ if word.starts_with(['#', ';']) => break,
                _ => refuse!(
                    Parse,
                    "expected a word of STL such as vertex or endloop, and found {}",
                    quoted(word)
                ),
            }
        }
    }
    if is_open || !corners.is_empty() {
        refuse!(Parse, "the file ends without endsolid: is it cut short?");
    }
    let mut linked = reader.model.link()?;
    linked.tag_groups(&mut groups, |count| names[..count].last())?;
    Ok(linked)
}
