//! Bulk data lines and their fields.

use crate::error::{refuse, Result};
use crate::io::read::numbers::card_real;
use crate::io::read::scanner::Scanner;
use crate::io::read::text::{columns, starts_with};

/// The data fields of a line, or of two in large fields.
pub(super) const FIELDS: usize = 8;

/// One line, cut into fields.
pub(super) struct Line {
    /// The card's name or a continuation mark, in upper case.
    pub head: String,
    pub fields: Vec<String>,
    /// The mark that its continuation should start with.
    pub tail: String,
}

fn is_large(head: &str) -> bool {
    head.starts_with('*') || head.ends_with('*')
}

impl Line {
    pub fn parse(text: &str) -> Self {
        let text = text.trim_end_matches([',', ' ', '\t']);
        // A comma further on may belong to a remark after the last column.
        let is_free = |(head, _): (&str, _)| head.len() < 10 || !head.trim().contains([' ', '\t']);
        let is_loose_replication = text.starts_with('=') && columns(text, 0, 8).contains(' ');
        if text.split_once(',').is_some_and(is_free) || is_loose_replication {
            return Self::free(text);
        }
        let line = Self::in_columns(&expand_tabs(text));
        // Tabs mean columns, unless that would cut a number or push a coordinate out of its place.
        let is_long_real = |piece: &str| piece.len() > 8 && piece.contains('.') && is_number(piece);
        let is_garbled = || {
            line.fields.iter().any(|field| field.contains(' '))
                || line.head == "GRID" && line.fields[5..].iter().any(|field| field.contains('.'))
        };
        if text.contains('\t') && (text.split('\t').any(is_long_real) || is_garbled()) {
            let mut pieces = text.split('\t').map(str::trim);
            return Self::of_pieces(pieces.next().unwrap_or_default(), pieces.map(String::from).collect());
        }
        line
    }

    /// Free fields are parted by a comma, blanks or both. `n)x` puts x in field n, which is the
    /// tenth if n is absent, and a slash repeats the field before it.
    fn free(text: &str) -> Self {
        let mut words = text.split(',').flat_map(|piece| {
            let mut words = piece.split_whitespace();
            std::iter::once(words.next().unwrap_or_default()).chain(words)
        });
        let head = words.next().unwrap_or_default();
        let mut fields: Vec<String> = Vec::new();
        for word in words {
            let value = word.trim_end_matches('/');
            match value.split_once(')').filter(|(number, _)| number.bytes().all(|c| c.is_ascii_digit())) {
                Some((number, value)) => {
                    let before = number.parse().unwrap_or(10usize).clamp(2, 10) - 2;
                    fields.resize(before.max(fields.len()), String::new());
                    if !value.is_empty() {
                        fields.push(value.into());
                    }
                }
                None if value.is_empty() && !word.is_empty() => {}
                None => fields.push(value.into()),
            }
            let repeats = (word.len() - value.len()).min(FIELDS.saturating_sub(fields.len()));
            if repeats > 0 {
                fields.resize(fields.len() + repeats, fields.last().cloned().unwrap_or_default());
            }
        }
        Self::of_pieces(head, fields)
    }

    /// A line may go on with data past its last field, in place of a continuation.
    fn of_pieces(head: &str, mut fields: Vec<String>) -> Self {
        let head = head.to_ascii_uppercase();
        let halved =
            is_large(&head) && fields.len() <= 5 && !fields.get(4).is_some_and(|last| is_number(last));
        let width = if halved { FIELDS / 2 } else { FIELDS };
        let mut more = fields.split_off(width.min(fields.len()));
        let tail = match more.last() {
            Some(last) if !is_number(last) => more.pop().unwrap_or_default(),
            _ => String::new(),
        };
        fields.extend(more.into_iter().filter(|field| !field.starts_with('+') || is_number(field)));
        fields.resize(fields.len().max(1).next_multiple_of(width), String::new());
        Self { head, fields, tail }
    }

    fn in_columns(text: &str) -> Self {
        let head = columns(text, 0, 8).to_ascii_uppercase();
        let width = if is_large(&head) { 16 } else { 8 };
        let fields = (8..72).step_by(width).map(|start| columns(text, start, width).into()).collect();
        Self { head, fields, tail: columns(text, 72, 8).into() }
    }

    pub fn continues(&self) -> bool {
        self.head.is_empty() || self.head.starts_with(['+', '*', ')'])
    }
}

/// Whether a field is data and not a continuation mark such as `+1` or `*A`.
fn is_number(field: &str) -> bool {
    !field.is_empty() && (field.contains('.') || !field.starts_with('+')) && card_real(field, "").is_ok()
}

/// A tab moves to the next small field.
fn expand_tabs(text: &str) -> String {
    let mut line = String::with_capacity(80);
    for (k, piece) in text.split('\t').take(11).enumerate() {
        if k > 0 {
            line.push_str(&"        "[line.len() % 8..]);
        }
        line.push_str(piece);
    }
    line
}

/// The next line that holds more than a comment, without its comment.
pub(super) fn next_line(scanner: &Scanner) -> Option<String> {
    std::iter::from_fn(|| scanner.line()).find_map(|line| {
        let is_include = starts_with(line.trim_start(), "INCLUDE");
        let text = if is_include { &line } else { line.split('$').next().unwrap_or_default() };
        Some(text.to_owned()).filter(|text| !text.trim().is_empty() && !text.starts_with(['#', '/']))
    })
}

/// The name after INCLUDE. In quotes, it may run over several lines.
pub(super) fn included_name(rest: &str, scanner: &Scanner) -> Result<String> {
    let rest = rest.trim_start_matches([' ', '\t', ',', '=']);
    let Some(quote) = rest.chars().next().filter(|c| ['\'', '"'].contains(c)) else {
        return Ok(rest.split('$').next().unwrap_or_default().trim().into());
    };
    let mut name = String::new();
    let mut piece = rest[1..].to_owned();
    loop {
        if let Some((last, _)) = piece.split_once(quote) {
            return Ok(name + last.trim());
        }
        name.push_str(piece.trim());
        match scanner.line().filter(|_| name.len() < 4096) {
            Some(line) => piece = line.into_owned(),
            None => refuse!(Parse, "the name after INCLUDE has no closing quote"),
        }
    }
}
