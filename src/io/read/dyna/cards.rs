//! The cards under one keyword, and their fields.

use std::borrow::Cow;

use crate::error::Result;
use crate::io::read::numbers::{field, integer_or, natural, not_negative};
use crate::io::read::scanner::Scanner;
use crate::io::read::text::columns;

/// What a block of encrypted input starts with.
pub(super) const ENCRYPTED: &str = "-----BEGIN PGP";

/// How wide the fields are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Standard,
    /// Ids take 10 columns and not 8.
    I10,
    /// Every field takes 20 columns.
    Long,
}

impl Format {
    /// The format of one keyword, by the sign that may follow it.
    pub fn after_keyword(self, rest: &str) -> Self {
        match rest.trim_start().chars().next() {
            Some('+') => Self::Long,
            Some('-') => Self::Standard,
            Some('%') => Self::I10,
            _ => self,
        }
    }

    /// The format of a deck, by the options of *KEYWORD. LONG=S changes only what the solver writes.
    pub fn after_options(self, options: &str) -> Self {
        let options: String = options.split_whitespace().collect();
        if options.contains("LONG=Y") || options.contains("LONG=K") {
            Self::Long
        } else if options.contains("I10=Y") {
            Self::I10
        } else if options.contains("LONG=S") {
            Self::Standard
        } else {
            self
        }
    }
}

/// What the *INCLUDE_TRANSFORMs around a file do to its ids and titles.
#[derive(Clone, Default)]
pub(super) struct Inclusion {
    pub node: Offset,
    pub element: Offset,
    pub part: Offset,
    pub set: Offset,
    /// For the ids of *DEFINE keywords.
    pub definition: Offset,
    /// Each with its dot.
    pub prefix: String,
    pub suffix: String,
    /// If the file's nodes are moved or scaled: the index of the first node of the innermost file that is.
    pub moved_from: Option<usize>,
    pub unit: Unit,
}

/// A file's unit of length, in that of the top file.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Unit(pub f64);

impl Default for Unit {
    fn default() -> Self {
        Self(1.0)
    }
}

/// What is added to the ids of one kind.
#[derive(Clone, Copy, Default)]
pub(super) struct Offset(pub i64);

impl Offset {
    pub fn add(self, id: i64) -> i64 {
        id.saturating_add(self.0)
    }

    pub fn id(self, field: &str, what: &str) -> Result<i64> {
        not_negative(self.add(natural(field, what)?), what)
    }

    /// An id for which a blank or 0 means none.
    pub fn optional_id(self, field: &str, what: &str) -> Result<Option<i64>> {
        Ok(Some(integer_or(0, field, what)?).filter(|&id| id != 0).map(|id| self.add(id)))
    }
}

/// Whether the first `count` fields are ids. Where nothing counts an element's cards, this tells its first.
pub(super) fn starts_with_ids(fields: &[&str], count: usize) -> bool {
    (0..count).all(|k| field(fields, k).parse::<i64>().is_ok_and(|id| id > 0))
}

fn split<'t>(card: &'t str, widths: &[usize]) -> Vec<&'t str> {
    let card = card.split('$').next().unwrap_or_default().trim_end_matches([',', ' ', '\t']);
    if card.contains(',') {
        return card.split(',').map(str::trim).collect();
    }
    let mut end = 0;
    let cut = |&width: &usize| {
        end += width;
        columns(card, end - width, width)
    };
    let fields: Vec<_> = widths.iter().map(cut).collect();
    // A number has no blank in it, so such a card was typed without regard to columns.
    if card.contains('\t') || fields.iter().any(|field| field.contains(' ')) {
        return card.split_whitespace().collect();
    }
    fields
}

pub(super) struct Cards<'s, 'a> {
    pub scanner: &'s Scanner<'a>,
    pub format: Format,
    pub inclusion: &'s Inclusion,
}

impl<'s> Cards<'s, '_> {
    /// The next card, which may be blank. There is none at the next keyword, or at encrypted input.
    pub fn next(&self) -> Option<Cow<'s, str>> {
        std::iter::from_fn(|| {
            self.scanner.line_if(|line| !line.trim_start().starts_with('*') && !line.starts_with(ENCRYPTED))
        })
        .find(|line| !line.trim_start().starts_with('$'))
    }

    /// The next card that is not blank.
    pub fn filled(&self) -> Option<Cow<'s, str>> {
        std::iter::from_fn(|| self.next()).find(|card| !card.trim_matches([',', ' ', '\t']).is_empty())
    }

    /// A title and the card after it, which starts with an id. The title may be blank.
    pub fn titled(&self) -> Option<(String, Cow<'s, str>)> {
        let mut title = self.next()?;
        let mut card = self.filled()?;
        // Then the blank was a stray line, and this is the title.
        if title.trim().is_empty() && field(&self.list(&card), 0).parse::<i64>().is_err() {
            (title, card) = (card, self.filled()?);
        }
        let Inclusion { prefix, suffix, .. } = self.inclusion;
        let title = title.trim().trim_end_matches(',');
        Some((if title.is_empty() { String::new() } else { format!("{prefix}{title}{suffix}") }, card))
    }

    /// The first card of a keyword with these options, and the title that may stand before it.
    pub fn head(&self, options: &[&str]) -> Option<(String, Cow<'s, str>)> {
        if options.contains(&"TITLE") {
            return self.titled();
        }
        self.filled().map(|card| (String::new(), card))
    }

    /// The name of a file or folder. A line that ends in " +" goes on in the next.
    pub fn file_name(&self) -> Option<String> {
        let mut name = self.filled()?.trim().to_owned();
        while name.ends_with(" +") {
            name.truncate(name.len() - 2);
            name.push_str(self.filled().unwrap_or_default().trim());
        }
        Some(name.trim_matches('"').into())
    }

    fn width(&self, standard: usize) -> usize {
        match self.format {
            Format::Standard => standard,
            Format::I10 => standard.max(10),
            Format::Long => 20,
        }
    }

    /// An id and three coordinates.
    pub fn node<'t>(&self, card: &'t str) -> Vec<&'t str> {
        split(card, &[8, 16, 16, 16].map(|standard| self.width(standard)))
    }

    /// A card of *PART_MOVE, which has two more ids than a node's.
    pub fn shift<'t>(&self, card: &'t str) -> Vec<&'t str> {
        split(card, &[8, 16, 16, 16, 8, 8].map(|standard| self.width(standard)))
    }

    /// The card of *ELEMENT_SHELL_OFFSET.
    pub fn offset<'t>(&self, card: &'t str) -> Vec<&'t str> {
        split(card, &[self.width(16)])
    }

    /// The ids on an element's card.
    pub fn ids<'t>(&self, card: &'t str) -> Vec<&'t str> {
        split(card, &[self.width(8); 10])
    }

    /// The fields of any other card.
    pub fn list<'t>(&self, card: &'t str) -> Vec<&'t str> {
        split(card, &[self.width(10); 8])
    }
}
