//! Whole cards: a line and its continuations, or a copy of the card before.

use std::cell::OnceCell;
use std::collections::HashMap;

use super::line::{next_line, Line, FIELDS};
use crate::error::Result;
use crate::io::read::growth::push;
use crate::io::read::numbers::{self, card_real, natural};
use crate::io::read::scanner::{Bookmark, Scanner};
use crate::io::read::text::starts_with;
use crate::memory;

#[derive(Clone, Default)]
pub(super) struct Card {
    pub name: String,
    /// The data fields of all its lines.
    pub fields: Vec<String>,
    /// The mark of a continuation that is announced and absent.
    pub missing: Option<String>,
}

impl Card {
    pub fn field(&self, index: usize) -> &str {
        numbers::field(&self.fields, index)
    }

    pub fn id(&self, index: usize, what: &str) -> Result<i64> {
        natural(self.field(index), what)
    }

    /// Whether it takes fields from the card before.
    pub fn replicates(&self) -> bool {
        self.name.starts_with('=') || self.fields.iter().any(|field| field.starts_with(['=', '*', '%']))
    }

    /// Turns each `%(e)` of a pattern into the increment that reaches e in `times` steps from this card.
    pub fn fix_increments(&self, pattern: &mut [String], times: i64) -> Result<()> {
        for (k, rule) in pattern.iter_mut().enumerate() {
            let Some(end) = rule.strip_prefix('%').map(bare) else { continue };
            *rule = match (self.field(k).parse::<i64>(), end.parse::<i64>()) {
                (Ok(start), Ok(end)) if end.saturating_sub(start).checked_rem(times) == Some(0) => {
                    format!("*{}", end.saturating_sub(start) / times)
                }
                _ => {
                    let span = card_real(end, "an ending value")? - card_real(self.field(k), "a number")?;
                    format!("*{:e}", span / times as f64)
                }
            };
        }
        Ok(())
    }

    /// Becomes the next copy: `=` keeps a field, `==` the rest of them, and `*x` adds to one.
    pub fn advance(&mut self, pattern: &[String]) -> Result<()> {
        for (field, rule) in self.fields.iter_mut().zip(pattern).take_while(|(_, rule)| *rule != "==") {
            match rule.strip_prefix('*') {
                Some(step) => *field = increased(field, bare(step))?,
                None if rule == "=" => {}
                None => field.clone_from(rule),
            }
        }
        Ok(())
    }
}

/// A number without the brackets that may stand around it.
pub(super) fn bare(number: &str) -> &str {
    number.trim_matches(['(', ')', ' '])
}

fn increased(field: &str, step: &str) -> Result<String> {
    Ok(match (field.parse::<i64>(), step.parse::<i64>()) {
        (Ok(value), Ok(step)) => value.saturating_add(step).to_string(),
        _ => format!("{:e}", card_real(field, "a number to increase")? + card_real(step, "an increment")?),
    })
}

/// A continuation mark without its first sign.
fn mark(field: &str) -> String {
    field.trim_start_matches(['+', '*', ')']).trim().to_ascii_uppercase()
}

/// The marks that may answer a line's last field. Its first column need not be a sign, and never counts.
fn marks_after(tail: &str) -> Vec<String> {
    let mut marks = vec![mark(tail), mark(tail.get(1..).unwrap_or_default())];
    marks.dedup();
    marks.retain(|mark| !mark.is_empty());
    marks
}

/// How a file uses a mark.
#[derive(Default)]
struct Uses {
    /// Where the last line that starts with it stands.
    line: Option<Bookmark>,
    heads: usize,
    tails: usize,
}

/// Joins lines into cards. A continuation follows its card, or stands anywhere in the file under a mark of its own.
pub(super) struct Joiner<'s, 'a> {
    scanner: &'s Scanner<'a>,
    /// Made when a card's mark and the next line first disagree.
    marks: OnceCell<HashMap<String, Uses>>,
}

impl<'s, 'a> Joiner<'s, 'a> {
    pub fn new(scanner: &'s Scanner<'a>) -> Self {
        Self { scanner, marks: OnceCell::new() }
    }

    /// The card that starts with this line, which is the latest that the scanner gave.
    pub fn card(&self, name: String, first: Line) -> Result<Card> {
        let place = self.scanner.reading.place.get();
        let Line { mut fields, mut tail, .. } = first;
        // Where reading goes on, once a continuation has been fetched from elsewhere.
        let mut resume = None;
        loop {
            let before = self.scanner.bookmark();
            let wanted = marks_after(&tail);
            let next = self.continuation();
            let own = next.as_ref().map(|line| mark(&line.head));
            let line = if own.as_ref().is_some_and(|own| own.is_empty() || wanted.contains(own)) {
                next
            } else if let Some(elsewhere) = self.only_line(&wanted)? {
                resume = resume.or(Some(before));
                self.scanner.return_to(elsewhere);
                self.continuation()
            } else {
                // Newer solvers ignore the marks. Half a large card is too much to risk on that.
                let may_follow = wanted.is_empty() || fields.len() % FIELDS == 0;
                match own {
                    Some(own) if may_follow && !self.is_claimed(&own)? => next,
                    _ => None,
                }
            };
            let Some(line) = line else {
                self.scanner.return_to(resume.unwrap_or(before));
                self.scanner.reading.place.set(place);
                let is_announced =
                    tail.starts_with(['+', '*']) || !tail.is_empty() && fields.len() % FIELDS != 0;
                return Ok(Card { name, fields, missing: is_announced.then_some(tail) });
            };
            self.scanner.reading.spend(line.fields.len())?;
            line.fields.into_iter().try_for_each(|field| push(&mut fields, field))?;
            tail = line.tail;
        }
    }

    /// Reads a line, and gives it if it is a continuation.
    fn continuation(&self) -> Option<Line> {
        let text =
            next_line(self.scanner).filter(|text| text.starts_with(['+', '*', ')', ',', ' ', '\t']))?;
        let is_statement = ["INCLUDE", "ENDDATA", "BEGIN"].iter().any(|word| starts_with(text.trim(), word));
        Some(Line::parse(&text)).filter(|line| line.continues() && !is_statement)
    }

    /// The line that answers one of these marks, if just one line asks for it and just one answers.
    fn only_line(&self, wanted: &[String]) -> Result<Option<Bookmark>> {
        for mark in wanted {
            if let Some(Uses { line, heads: 1, tails: 1 }) = self.marks()?.get(mark) {
                return Ok(*line);
            }
        }
        Ok(None)
    }

    fn is_claimed(&self, mark: &str) -> Result<bool> {
        Ok(matches!(self.marks()?.get(mark), Some(Uses { heads: 1, tails: 1, .. })))
    }

    fn marks(&self) -> Result<&HashMap<String, Uses>> {
        if let Some(marks) = self.marks.get() {
            return Ok(marks);
        }
        let marks = self.scanner.look_ahead(|| {
            self.scanner.rewind();
            memory::ensure(self.scanner.rest().len(), 4, "the continuation marks")?;
            let mut marks = HashMap::<String, Uses>::new();
            loop {
                let start = self.scanner.bookmark();
                let Some(text) = next_line(self.scanner) else { return Ok(marks) };
                let line = Line::parse(&text);
                marks_after(&line.tail)
                    .into_iter()
                    .for_each(|mark| marks.entry(mark).or_default().tails += 1);
                if line.continues() {
                    let uses = marks.entry(mark(&line.head)).or_default();
                    uses.line = Some(start);
                    uses.heads += 1;
                }
            }
        })?;
        Ok(self.marks.get_or_init(|| marks))
    }
}
