//! The `thu` command.

mod check;
mod export;
mod info;
mod input;
mod output;
mod plot;
mod quality;
mod refine;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use input::Input;

const EXAMPLES: &str = "\
Examples:
  thu info plate.msh
  thu info wing.bdf --creases 30 --accuracy 0.005
  thu refine plate.msh --tag hole --times 3 -o plate.thu
  thu check plate.thu
  thu export plate.thu -o plate.vtu
  thu plot plate.thu -o plate.svg

Exit codes:
  0  done
  1  the space failed its check, or has folded elements
  2  the command line is wrong
  3  a file cannot be read or written, or the library refused the request";

/// Smooth, locally refinable splines on unstructured quad meshes
#[derive(Parser)]
#[command(name = "thu", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Show sizes, tags, repairs, creases, folded elements and the bending error
    Info(info::Arguments),
    /// Refine everywhere, or by box, tag, ids or extraordinary vertices, and write the result
    Refine(refine::Arguments),
    /// Test closure, partition of unity and C1 joins, name any folded elements, and warn of what costs accuracy
    Check(Input),
    /// Write a space as VTU, STEP, Rhino .iga, BEXT or a saved space
    Export(export::Arguments),
    /// Draw the mesh by level and kind with its creases, or one basis function, as SVG
    Plot(plot::Arguments),
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("{0}")]
    Check(String),
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Refused(String),
    #[error(transparent)]
    Library(#[from] thu::Error),
}

type Result<T> = std::result::Result<T, Failure>;

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Info(arguments) => info::run(&arguments),
        Command::Refine(arguments) => refine::run(&arguments),
        Command::Check(input) => check::run(&input),
        Command::Export(arguments) => export::run(&arguments),
        Command::Plot(arguments) => plot::run(&arguments),
    };
    let Err(failure) = outcome else { return ExitCode::SUCCESS };
    output::warn(&failure);
    ExitCode::from(match failure {
        Failure::Check(_) => 1,
        Failure::Usage(_) => 2,
        Failure::Refused(_) | Failure::Library(_) => 3,
    })
}
