//! The plain values of *PARAMETER, which stand in for `<name>`.

use std::borrow::Cow;
use std::collections::HashMap;

use super::keyword::Statement;
use crate::error::Result;
use crate::io::read::files::{include, open_top};
use crate::io::read::numbers::real;
use crate::io::read::reading::Reading;
use crate::io::read::scanner::Scanner;
use crate::mesh::MeshOptions;

/// A parameter has its last value throughout the deck, even before its definition.
/// So the first use of one takes a pass of its own over all the files.
#[derive(Default)]
pub(super) struct Parameters(Option<HashMap<String, String>>);

impl Parameters {
    /// Puts in the values. A name that has no plain value stays, and is refused where a number is due.
    pub fn substitute<'t>(&mut self, text: &'t str, reading: &Reading) -> Result<Cow<'t, str>> {
        let Some((start, rest)) = text.split_once('<') else { return Ok(text.into()) };
        let values = match &mut self.0 {
            Some(values) => values,
            none => none.insert(gather(reading)),
        };
        let mut whole = start.to_owned();
        for piece in rest.split('<') {
            match piece.split_once('>').and_then(|(name, after)| Some((values.get(name.trim())?, after))) {
                Some((value, after)) => {
                    reading.spend(value.len())?;
                    whole.extend([value, after]);
                }
                None => whole.extend(["<", piece]),
            }
        }
        Ok(whole.into())
    }
}

/// A file that cannot be read ends the search, and the main pass reports it.
fn gather(reading: &Reading) -> HashMap<String, String> {
    let again = Reading::new(&reading.top(), MeshOptions::default().set_skip_solids(reading.skip_solids));
    let mut search = Search::default();
    let _ = open_top(&again).and_then(|scanner| search.file(&scanner));
    search.values
}

#[derive(Default)]
struct Search {
    values: HashMap<String, String>,
    in_block: bool,
}

impl Search {
    fn file(&mut self, scanner: &Scanner) -> Result<()> {
        while let Some(statement) = Statement::next(scanner) {
            match statement {
                Statement::Keyword(keyword) if keyword.name == "INCLUDE" => {
                    include(scanner.reading, keyword.required("INPUT")?, &[], |scanner| self.file(scanner))?
                }
                Statement::Keyword(keyword) => self.in_block = keyword.name == "PARAMETER",
                Statement::Data(line) if self.in_block => {
                    for assignment in line.split('#').next().unwrap_or_default().split(';') {
                        self.assign(assignment, scanner.reading)?;
                    }
                }
                Statement::Data(_) => {}
            }
        }
        Ok(())
    }

    /// Takes `name = value`, where a plain value is a number, a quoted string or another parameter.
    fn assign(&mut self, assignment: &str, reading: &Reading) -> Result<()> {
        let Some((target, value)) = assignment.split_once('=') else { return Ok(()) };
        let target = target.trim();
        let value = value.trim().trim_end_matches(',');
        let in_quotes =
            |quote: char| value.strip_prefix(quote)?.strip_suffix(quote).filter(|text| !text.contains(quote));
        let number = real(value, "").is_ok_and(f64::is_finite).then_some(value);
        let plain =
            number.or(in_quotes('\'')).or(in_quotes('"')).or(self.values.get(value).map(String::as_str));
        let is_name = |c: char| c.is_alphanumeric() || c == '_';
        match plain.filter(|_| target.chars().all(is_name)).map(String::from) {
            Some(plain) => {
                reading.spend(plain.len())?;
                self.values.insert(target.into(), plain);
            }
            // Such as `a = 2 * b` or `a += 1`: whatever value `a` had is gone.
            None => target.split(|c| !is_name(c)).for_each(|name| _ = self.values.remove(name)),
        }
        Ok(())
    }
}
