//! Text, progress and files.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::{Failure, Result};

/// Prints a result. A reader that has gone, such as `head`, is no failure.
pub fn say(text: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Refused(format!("cannot print: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints labels, each with its lines of text beside it.
pub fn say_rows(rows: &[(&str, String)]) -> Result<()> {
    for (label, text) in rows {
        let text = if text.is_empty() { "none" } else { text };
        for (k, line) in text.lines().enumerate() {
            say(format_args!("{:19}{line}", if k == 0 { label } else { "" }))?;
        }
    }
    Ok(())
}

pub fn warn(text: impl Display) {
    let _ = writeln!(io::stderr(), "thu: {text}");
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is well formed").progress_chars("=> ")
}

/// A bar on standard error, if that is a terminal. It leaves nothing behind.
pub struct Progress(ProgressBar);

impl Progress {
    fn new(bar: ProgressBar, template: &str, doing: &'static str) -> Self {
        let bar = bar.with_style(style(template)).with_message(doing).with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(120));
        }
        Self(bar)
    }

    /// For work that has this many parts.
    pub fn bar(doing: &'static str, parts: usize) -> Self {
        Self::new(ProgressBar::new(parts as u64), "{spinner} {msg} [{bar:30}] {pos}/{len} {elapsed}", doing)
    }

    /// For one call of the library. It is a spinner until that tells of a stage.
    pub fn step<T>(doing: &'static str, work: impl FnOnce() -> T) -> T {
        let shown = Self::new(ProgressBar::new(100), "{spinner} {msg} {elapsed}", doing);
        let (bar, style) = (shown.0.clone(), style("{spinner} {msg} [{bar:30}] {prefix} {elapsed}"));
        thu::set_progress(Some(Box::new(move |stage, share| {
            bar.set_style(style.clone());
            bar.set_prefix(stage.to_owned());
            bar.set_position((100.0 * share) as u64);
            true
        })));
        let result = work();
        thu::set_progress(None);
        result
    }

    pub fn advance(&self) {
        self.0.inc(1);
    }

    /// Prints a result without breaking up the bar.
    pub fn say(&self, text: impl Display) -> Result<()> {
        self.0.suspend(|| say(text))
    }
}

/// Writes a file whole or not at all.
pub fn write_file(path: &Path, text: &str) -> Result<()> {
    Ok(thu::write_file(path, |out| out.write_all(text.as_bytes()))?)
}
