//! What the readers share during one read: the place for messages, a bound on work, and notes for the report.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::text;
use crate::error::{refuse, Error, Result};
use crate::mesh::MeshOptions;
use crate::vector::Point;

/// Ranges, nested sets, instances, generation and repeated includes make much from little.
/// All together they may make this many items, and so many more for each byte of distinct files.
const ALLOWANCE: (usize, usize) = (1 << 20, 16);
/// The most items that one line of the report lists.
const MAX_LISTED: usize = 40;

/// The heading for what may define or move a surface, and is passed over.
pub(super) const NOT_READ: &str = "not read";
/// The heading for shells that do not lie at their nodes.
pub(super) const OFFSETS: &str = "offsets of shells are not applied, so the mesh lies at the nodes";
/// The heading for sets that select by a rule that is not followed.
pub(super) const NO_TAG: &str = "sets that could not be read, and give no tag";

/// A place in one of the files.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub file: u32,
    /// Whether `number` is a byte offset, as in binary files, and not a line.
    pub binary: bool,
    /// A line counts from 1. Zero stands for the file as a whole.
    pub number: u64,
}

/// The readers return bare errors, and [`Reading::locate`] adds the place.
pub(super) struct Reading {
    /// Where the item at hand stands.
    pub place: Cell<Place>,
    pub skip_solids: bool,
    /// Those that the file has given, if they are asked for.
    pub periods: Option<RefCell<Vec<Point>>>,
    /// The name of each distinct file, the first being the caller's.
    pub names: RefCell<Vec<PathBuf>>,
    /// The index of each file in `names`, by canonical path.
    pub known: RefCell<HashMap<PathBuf, u32>>,
    /// The chain of files being read.
    pub open: RefCell<Vec<u32>>,
    allowance: Cell<usize>,
    /// The items under each heading of the report.
    notes: RefCell<BTreeMap<&'static str, BTreeSet<String>>>,
    /// The letters that came from text that is not UTF-8.
    guessed: RefCell<BTreeSet<char>>,
}

impl Reading {
    pub fn new(path: &Path, options: &MeshOptions) -> Self {
        Self {
            place: Cell::default(),
            skip_solids: options.skip_solids,
            periods: options.file_periods.then(RefCell::default),
            names: RefCell::new(vec![path.into()]),
            known: RefCell::default(),
            open: RefCell::new(vec![0]),
            allowance: Cell::new(ALLOWANCE.0),
            notes: RefCell::default(),
            guessed: RefCell::default(),
        }
    }

    /// The caller's file.
    pub fn top(&self) -> PathBuf {
        self.names.borrow()[0].clone()
    }

    /// Widens the allowance for this many bytes of input.
    pub fn grant(&self, bytes: usize) {
        self.allowance.set(self.allowance.get().saturating_add(bytes.saturating_mul(ALLOWANCE.1)));
    }

    /// Accounts for items that the files do not spell out, so that work stays in proportion to them.
    pub fn spend(&self, items: usize) -> Result<()> {
        let Some(left) = self.allowance.get().checked_sub(items) else {
            let limit = ALLOWANCE.1;
            refuse!(
                SizeLimit,
                "sets, copies and repeated includes expand past the limit of {limit} items a byte of input"
            );
        };
        self.allowance.set(left);
        Ok(())
    }

    /// Lists an item in the report, on the line that starts with `heading`.
    pub fn note(&self, heading: &'static str, item: impl ToString) {
        self.notes.borrow_mut().entry(heading).or_default().insert(item.to_string());
    }

    /// The lines for the report.
    pub fn notes(&self) -> Vec<String> {
        self.notes.borrow().iter().map(|(heading, items)| listing(heading, items.iter().cloned())).collect()
    }

    /// A piece of a file as text. If its encoding has to be guessed, that is remembered.
    pub fn decode<'t>(&self, bytes: &'t [u8]) -> Cow<'t, str> {
        let text = text::decode(bytes);
        // Binary data that is stepped over line by line names nothing.
        if matches!(text, Cow::Owned(_)) && !bytes.contains(&0) {
            self.guessed.borrow_mut().extend(text.chars().filter(|letter| !letter.is_ascii()));
        }
        text
    }

    /// Whether a name owes its letters to such a guess.
    pub fn is_guessed(&self, name: &str) -> bool {
        let guessed = self.guessed.borrow();
        !name.is_ascii() && name.chars().all(|letter| letter.is_ascii() || guessed.contains(&letter))
    }

    /// From here on, errors concern the mesh as a whole.
    pub fn leave_lines(&self) {
        self.place.take();
    }

    /// Puts the file's name and the place before an error's message.
    pub fn locate(&self, error: Error) -> Error {
        let place = self.place.get();
        let names = self.names.borrow();
        let name = names[place.file as usize].display();
        let message = match (place.number, place.binary) {
            (0, _) => format!("{name}: {error}"),
            (offset, true) => format!("{name}, byte {offset}: {error}"),
            (line, false) => format!("{name}, line {line}: {error}"),
        };
        Error::new(error.kind(), message)
    }
}

/// One line of the report: `heading: a, b, c`. The items come from the file, so they are made printable.
pub(super) fn listing(heading: &str, items: impl ExactSizeIterator<Item = String>) -> String {
    let unlisted = items.len().saturating_sub(MAX_LISTED);
    let printable = |item: String| item.chars().filter(|c| !c.is_control()).take(200).collect::<String>();
    let listed = items.take(MAX_LISTED).map(printable).collect::<Vec<_>>().join(", ");
    match unlisted {
        0 => format!("{heading}: {listed}"),
        _ => format!("{heading}: {listed} and {unlisted} more"),
    }
}
