//! `thu export`, and the output of `thu refine`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use thu::{Fields, IgaType, Space};

use crate::input::Input;
use crate::output::{say, warn, write_file, Progress};
use crate::{Failure, Result};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    input: Input,
}

#[derive(Args)]
pub struct Output {
    /// The file to write. Its ending gives the format: .thu (a saved space), .vtu, .step or .stp, .iga, or .bext or .bxt
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    output: PathBuf,
    /// The type of an .iga file [default: plane if the space is planar, else surface]
    #[arg(long, value_enum, value_name = "TYPE")]
    iga_type: Option<Type>,
    /// With STEP: the unit of the coordinates, such as m or in [default: that of a space from CAD, else mm]
    #[arg(long)]
    unit: Option<String>,
    /// With BEXT, which regroups the elements: also write the element at each position, one a line, from 0
    #[arg(long, value_name = "FILE")]
    permutation: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Type {
    Plane,
    Surface,
}

#[derive(PartialEq)]
pub enum Format {
    Saved,
    Vtu,
    Step,
    Iga,
    Bext,
}

impl Output {
    /// Checks the arguments, which is worth doing before any long work.
    pub fn format(&self) -> Result<Format> {
        let format = match self.output.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("thu") => Format::Saved,
            Some("vtu") => Format::Vtu,
            Some("step" | "stp") => Format::Step,
            Some("iga") => Format::Iga,
            Some("bext" | "bxt") => Format::Bext,
            _ => {
                return Err(Failure::Usage(format!(
                    "{} must end in .thu, .vtu, .step, .stp, .iga, .bext or .bxt",
                    self.output.display()
                )))
            }
        };
        if (self.iga_type.is_some() && format != Format::Iga)
            || (self.unit.is_some() && format != Format::Step)
            || (self.permutation.is_some() && format != Format::Bext)
        {
            return Err(Failure::Usage(
                "--iga-type goes with .iga, --unit with STEP, and --permutation with BEXT".into(),
            ));
        }
        Ok(format)
    }

    pub fn write(&self, space: &Space, format: Format) -> Result<()> {
        let path = &self.output;
        let planar = self.iga_type.map_or(space.dim() == 2, |given| given == Type::Plane);
        Progress::step("writing", || match format {
            Format::Saved => Ok(space.save(path)?),
            Format::Vtu => Ok(space.write_vtu(path, &Fields::default())?),
            Format::Step => Ok(space.write_step(path, self.unit.as_deref())?),
            Format::Iga => Ok(space.write_iga(path, if planar { IgaType::Plane } else { IgaType::Surface })?),
            Format::Bext => {
                let lines: Vec<_> =
                    space.write_bext(path)?.iter().map(|element| format!("{element}\n")).collect();
                self.permutation.iter().try_for_each(|path| write_file(path, &lines.concat()))
            }
        })?;
        say(format!("wrote {}: {}", path.display(), crate::info::sizes(space)))?;
        if format == Format::Bext {
            let hanging = space.hanging_sides()?.len();
            if hanging > 0 {
                warn(format_args!(
                    "{hanging} hanging edges: a reader that joins elements by their corners takes them for boundary"
                ));
            }
        }
        Ok(())
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let format = arguments.output.format()?;
    arguments.output.write(&arguments.input.open()?, format)
}
