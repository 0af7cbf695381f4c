//! The cards that list grid points or elements: supports, point loads and SET3.

use std::collections::BTreeMap;

use super::card::Card;
use crate::error::Result;
use crate::io::read::growth::push;
use crate::io::read::ids::IdRange;
use crate::io::read::linked::{Linked, Member};
use crate::io::read::numbers::natural;
use crate::io::read::reading::{Reading, NO_TAG};

/// What a set is for. Its tags come in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Family {
    Spc,
    /// The constraints on GRID cards, by their components.
    Permanent,
    Spcd,
    Force,
    Moment,
    Grids,
    Elements,
}

impl Family {
    fn prefix(self) -> &'static str {
        match self {
            Self::Spc => "spc",
            Self::Permanent => "ps",
            Self::Spcd => "spcd",
            Self::Force => "force",
            Self::Moment => "moment",
            Self::Grids | Self::Elements => "set",
        }
    }
}

#[derive(Default)]
struct Set {
    /// The ids, by the components that are held there. That is 0 where there are none.
    ranges: BTreeMap<i64, Vec<IdRange>>,
    /// The sets that an SPCADD unites.
    parts: Vec<i64>,
    /// Whether one of its cards is cut short or faulty.
    is_partial: bool,
}

#[derive(Default)]
pub(super) struct Sets {
    sets: BTreeMap<(Family, i64), Set>,
    /// The components that a GRDSET holds, and the grids that leave their own field blank.
    default_held: i64,
    defaulted: Vec<i64>,
}

impl Sets {
    /// Takes the constraint in a GRID's PS field.
    pub fn add_permanent(&mut self, grid: i64, field: &str) -> Result<()> {
        match components(field) {
            0 if field.is_empty() => push(&mut self.defaulted, grid),
            0 => Ok(()),
            held => self.sets.entry((Family::Permanent, held)).or_default().add(0, IdRange::one(grid)),
        }
    }

    /// Takes the PS field of a GRDSET.
    pub fn set_default(&mut self, field: &str) {
        self.default_held = self.default_held.max(components(field));
    }

    pub fn add(&mut self, card: &Card, reading: &Reading) -> Result<()> {
        let id = card.id(0, "a set id")?;
        let family = match (card.name.as_str(), card.field(1).to_ascii_uppercase().as_str()) {
            ("SPC" | "SPC1" | "SPCADD", _) => Family::Spc,
            ("SPCD", _) => Family::Spcd,
            ("SET3", "GRID") => Family::Grids,
            ("SET3", "ELEM") => Family::Elements,
            ("SET3", _) => {
                reading.note(NO_TAG, format_args!("SET3 {id}"));
                return Ok(());
            }
            (name, _) if name.starts_with("FORCE") => Family::Force,
            _ => Family::Moment,
        };
        let set = self.sets.entry((family, id)).or_default();
        let outcome = set.read(card);
        set.is_partial |= outcome.is_err() || card.missing.as_ref().is_some_and(|mark| mark.len() > 1);
        outcome
    }

    /// Makes a tag of each set. Supports that hold different components also get a tag for each choice.
    pub fn tag(mut self, linked: &mut Linked) -> Result<()> {
        if self.default_held != 0 {
            let held = self.default_held.to_string();
            std::mem::take(&mut self.defaulted)
                .into_iter()
                .try_for_each(|grid| self.add_permanent(grid, &held))?;
        }
        for (&(family, id), set) in &self.sets {
            let mut by_components: BTreeMap<i64, Vec<Member>> = BTreeMap::new();
            let mut whole = Vec::new();
            // An SPCADD hides the SPCs of its own id, unless it lists that.
            let own = [id];
            for &number in if set.parts.is_empty() { &own[..] } else { &set.parts } {
                let part =
                    self.sets.get(&(family, number)).filter(|part| number == id || part.parts.is_empty());
                if set.is_partial || part.is_none_or(|part| part.is_partial) {
                    push(&mut whole, Member::Lost)?;
                }
                for (&held, ranges) in part.iter().flat_map(|part| &part.ranges) {
                    linked.reading.spend(ranges.len())?;
                    for &range in ranges {
                        let is_elements = family == Family::Elements;
                        let members =
                            if is_elements { linked.elements_in(range) } else { linked.nodes_in(range) };
                        for member in members? {
                            push(by_components.entry(held).or_default(), member)?;
                            push(&mut whole, member)?;
                        }
                    }
                }
            }
            let name = format!("{}_{id}", family.prefix());
            linked.tag_last(&name, whole)?;
            if by_components.len() > 1 {
                for (held, members) in by_components {
                    linked.tag_last(&format!("{name}_{held}"), members)?;
                }
            }
        }
        Ok(())
    }
}

impl Set {
    fn add(&mut self, held: i64, range: IdRange) -> Result<()> {
        push(self.ranges.entry(held).or_default(), range)
    }

    fn read(&mut self, card: &Card) -> Result<()> {
        let grid = |k| card.id(k, "a grid id").map(IdRange::one);
        let filled =
            |first| card.fields.iter().skip(first).map(String::as_str).filter(|field| !field.is_empty());
        match card.name.as_str() {
            "SPC" | "SPCD" => {
                self.add(components(card.field(2)), grid(1)?)?;
                if !matches!(card.field(4), "" | "0") {
                    self.add(components(card.field(5)), grid(4)?)?;
                }
                Ok(())
            }
            "SPC1" => self.read_list(components(card.field(1)), &filled(2).collect::<Vec<_>>()),
            "SET3" => self.read_list(0, &filled(2).collect::<Vec<_>>()),
            "SPCADD" => filled(1).try_for_each(|part| push(&mut self.parts, natural(part, "a set id")?)),
            _ => self.add(0, grid(1)?),
        }
    }

    /// Reads ids, among which may stand `a THRU b` and `a THRU b BY step`.
    fn read_list(&mut self, held: i64, mut words: &[&str]) -> Result<()> {
        let id = |word| natural(word, "an id");
        let is = |word: &str, wanted| word.eq_ignore_ascii_case(wanted);
        let range = |a: i64, b: i64, step| IdRange::new(a.min(b), a.max(b), step);
        loop {
            let (range, rest) = match *words {
                [] => return Ok(()),
                [a, thru, b, by, step, ref rest @ ..] if is(thru, "THRU") && is(by, "BY") => {
                    (range(id(a)?, id(b)?, id(step)?)?, rest)
                }
                [a, thru, b, ref rest @ ..] if is(thru, "THRU") => (range(id(a)?, id(b)?, 1)?, rest),
                [a, ref rest @ ..] => (IdRange::one(id(a)?), rest),
            };
            self.add(held, range)?;
            words = rest;
        }
    }
}

/// The components 1 to 6 that a field names, as the digits of one number in ascending order.
fn components(field: &str) -> i64 {
    (1..=6).filter(|&k| field.contains(char::from(b'0' + k))).fold(0, |held, k| 10 * held + i64::from(k))
}
