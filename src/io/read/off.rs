//! Geomview OFF, text and binary. Vertices and faces have ids from 0 in the file's order.

use super::growth::push;
use super::left_out::Class;
use super::linked::Linked;
use super::model::Model;
use super::numbers::{natural, real};
use super::scanner::{Layout, Number, Scanner};
use super::text::{quoted, words};
use crate::error::{refuse, Result};

const INT: Number = Number::Signed(4);
const FLOAT: Number = Number::Real(4);

/// What the keyword `[ST][C][N][4][n]OFF` says of each vertex.
#[derive(Default)]
struct Header {
    /// The number of texture, colour and normal values after the coordinates.
    extras: i64,
    homogeneous: bool,
    states_dim: bool,
}

impl Header {
    fn parse(mut prefix: &str) -> Result<Self> {
        let mut take = |flags: &[&str]| {
            let rest = flags.iter().find_map(|flag| prefix.strip_prefix(flag));
            prefix = rest.unwrap_or(prefix);
            rest.is_some()
        };
        // Only its case tells N, for normals, from n, for a stated dimension.
        let extras = 2 * i64::from(take(&["ST", "st"]))
            + 4 * i64::from(take(&["C", "c"]))
            + 3 * i64::from(take(&["N"]));
        let header = Self { extras, homogeneous: take(&["4"]), states_dim: take(&["n"]) };
        if !prefix.is_empty() {
            refuse!(Parse, "{} cannot stand before OFF", quoted(prefix));
        }
        Ok(header)
    }
}

/// The numbers of the file. In text they flow freely over the lines, but a face's colour ends with its line.
struct Values<'s, 'a> {
    scanner: &'s Scanner<'a>,
    /// The current line without its comment, and how much of it has been read.
    line: String,
    at: usize,
    /// Whether each vertex has a line to itself, which may hold more than the header admits.
    by_lines: bool,
}

impl Values<'_, '_> {
    /// The number of words left in the line, counted up to `most`.
    fn left(&self, most: usize) -> usize {
        words(&self.line[self.at..]).take(most).count()
    }

    fn end_line(&mut self) {
        self.at = self.line.len();
    }

    /// Moves to the next line with words on it, and tells if there is one.
    fn next_line(&mut self) -> bool {
        self.end_line();
        while self.left(1) == 0 {
            let Some(line) = self.scanner.line() else { return false };
            line.split('#').next().unwrap_or_default().clone_into(&mut self.line);
            self.at = 0;
        }
        true
    }

    /// Whether the lines that follow are one for each vertex, and at least one for each face.
    /// By the header, a vertex has `dim` coordinates and `width` numbers in all.
    fn has_a_line_each(&self, [dim, width]: [usize; 2], vertices: i64, faces: i64) -> bool {
        let lines = std::iter::from_fn(|| self.scanner.line());
        let sizes = lines.map(|line| words(line.split('#').next().unwrap_or_default()).count());
        let mut sizes = sizes.filter(|&size| size > 0);
        let mut total = 0;
        let mut first_size = None;
        let mut is_even = true;
        let mut ends_early = false;
        for _ in 0..vertices {
            let Some(size) = sizes.next().filter(|&size| size >= dim) else { return false };
            ends_early |= total == width.saturating_mul(vertices as usize);
            is_even &= size == *first_size.get_or_insert(size);
            total += size;
        }
        (is_even || !ends_early) && (0..faces).all(|_| sizes.next().is_some())
    }

    /// Moves to the start of a vertex or a face.
    fn start(&mut self, what: &str, index: i64, count: i64) -> Result<()> {
        if !self.scanner.is_binary() && self.left(1) == 0 && !self.next_line() {
            refuse!(Parse, "the file ends after {index} of its {count} {what}");
        }
        Ok(())
    }

    /// The next word, which is blank if there is none.
    fn word(&mut self) -> &str {
        if self.left(1) == 0 && !self.by_lines {
            self.next_line();
        }
        let rest = &self.line[self.at..];
        let word = words(rest).next().unwrap_or_default();
        self.at += rest.find(word).unwrap_or(0) + word.len();
        word
    }

    fn natural(&mut self, what: &str) -> Result<i64> {
        if self.scanner.is_binary() {
            return self.scanner.natural(INT, what);
        }
        natural(self.word(), what)
    }

    fn real(&mut self, what: &str) -> Result<f64> {
        if self.scanner.is_binary() {
            return self.scanner.real(FLOAT, what);
        }
        real(self.word(), what)
    }

    /// Reads the keyword, which is optional and may run into the first count.
    fn header(&mut self) -> Result<Header> {
        self.next_line();
        let first = words(&self.line).next().unwrap_or_default().to_owned();
        let Some(at) = first.to_ascii_uppercase().find("OFF") else { return Ok(Header::default()) };
        self.at = self.line.find(&first).unwrap_or(0) + at + "OFF".len();
        if words(&self.line[self.at..]).next().is_some_and(|word| word.eq_ignore_ascii_case("BINARY")) {
            self.scanner.layout.set(Layout::BigEndian);
        }
        Header::parse(&first[..at])
    }
}

pub(super) fn read<'a>(scanner: &Scanner<'a>) -> Result<Linked<'a>> {
    let mut values = Values { scanner, line: String::new(), at: 0, by_lines: false };
    let header = values.header()?;
    let dim = if header.states_dim { values.natural("the dimension")? as usize } else { 3 };
    if !(2..=3).contains(&dim) {
        refuse!(Unsupported, "the vertices have {dim} dimensions, and only 2 or 3 are supported");
    }
    let vertices = values.natural("the number of vertices")?;
    let faces = values.natural("the number of faces")?;
    // The number of edges means nothing, and text files may lack it.
    if scanner.is_binary() {
        scanner.skip(1, INT, "the number of edges")?;
    } else if values.left(1) > 0 {
        values.word();
    } else {
        scanner.line_if(|line| words(line).count() == 1);
    }
    let width = dim + usize::from(header.homogeneous) + header.extras as usize;
    values.by_lines = !scanner.is_binary()
        && values.left(dim) < dim
        && scanner.look_ahead(|| values.has_a_line_each([dim, width], vertices, faces));

    let mut model = Model::new(scanner.reading);
    for id in 0..vertices {
        if values.by_lines {
            values.end_line();
        }
        values.start("vertices", id, vertices)?;
        let point = super::numbers::point(|d, what| if d < dim { values.real(what) } else { Ok(0.0) })?;
        let weight = if header.homogeneous { values.real("a weight")? } else { 1.0 };
        model.add_node(id, point.map(|x| x / weight))?;
        if !values.by_lines {
            (0..header.extras).try_for_each(|_| values.real("a normal or a colour").map(drop))?;
        }
    }
    if std::mem::take(&mut values.by_lines) {
        values.end_line();
    }
    let mut corners = Vec::new();
    for id in 0..faces {
        values.start("faces", id, faces)?;
        corners.clear();
        for _ in 0..values.natural("a number of corners")? {
            push(&mut corners, values.natural("a vertex number")?)?;
        }
        // Geomview draws a face of one or two vertices as a point or a line.
        match corners.len() {
            1 => model.left_out.add(Class::Other, "point", 1),
            2 => model.left_out.add(Class::Line, "line", 1),
            _ => _ = model.add_face(id, &corners)?,
        }
        if scanner.is_binary() {
            scanner.skip(values.natural("the size of a colour")?, FLOAT, "a colour")?;
        }
        values.end_line();
    }
    // Some programs list the edges last, in lines too short for faces.
    if !scanner.is_binary() && values.next_line() && values.left(4) > 3 {
        refuse!(Parse, "the file goes on after the {vertices} vertices and {faces} faces that it announces");
    }
    model.link()
}
