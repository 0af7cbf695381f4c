//! The syntax of a STEP file.

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};

/// The number of an entity.
#[derive(Clone, Copy)]
pub(super) struct Id(u64);

impl Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// The shortest digits that read back as the same double, with the point and the capital E that the format demands.
#[derive(Clone, Copy)]
pub(super) struct Real(pub f64);

impl Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let text = format!("{:?}", self.0);
        match text.split_once('e') {
            Some((digits, power)) => {
                write!(f, "{digits}{}E{power}", if digits.contains('.') { "" } else { "." })
            }
            None => f.write_str(&text),
        }
    }
}

/// A quoted string. All but plain ASCII goes in hexadecimal, and so does each character that a lax reader might take for syntax.
pub(super) struct Text<'a>(pub &'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_char('\'')?;
        for c in self.0.chars() {
            match c {
                ' '..='~' if !"'\\;#*".contains(c) => f.write_char(c)?,
                ..='\u{FFFF}' => write!(f, "\\X2\\{:04X}\\X0\\", c as u32)?,
                _ => write!(f, "\\X4\\{:08X}\\X0\\", c as u32)?,
            }
        }
        f.write_char('\'')
    }
}

pub(super) fn logical(value: bool) -> &'static str {
    [".F.", ".T."][usize::from(value)]
}

/// Items in brackets. Lines are broken, since some readers have a limit on their length.
pub(super) fn list(items: impl Iterator<Item = impl Display>) -> String {
    let mut text = String::from("(");
    let mut line_start = 0;
    for (k, item) in items.enumerate() {
        text += if k == 0 { "" } else { "," };
        if text.len() - line_start > 72 {
            line_start = text.len();
            text.push('\n');
        }
        text += &item.to_string();
    }
    text + ")"
}

/// Writes entities, and numbers them.
pub(super) struct Entities<'a> {
    out: &'a mut dyn Write,
    count: u64,
}

impl<'a> Entities<'a> {
    /// The file has no date, so that equal spaces give equal bytes.
    pub fn begin(out: &'a mut dyn Write) -> io::Result<Self> {
        writeln!(out, "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'thu','thu','');")?;
        writeln!(out, "FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;")?;
        Ok(Self { out, count: 0 })
    }

    pub fn add(&mut self, entity: fmt::Arguments) -> io::Result<Id> {
        self.count += 1;
        writeln!(self.out, "#{}={entity};", self.count).map(|()| Id(self.count))
    }

    pub fn end(&mut self) -> io::Result<()> {
        writeln!(self.out, "ENDSEC;\nEND-ISO-10303-21;")
    }
}
