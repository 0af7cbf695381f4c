//! `thu plot`.

mod canvas;

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

use clap::Args;
use thu::{Element, ElementKind, FunctionId, FunctionKind, Space};

use crate::input::Input;
use crate::output::{say, write_file, Progress};
use crate::{Failure, Result};
use canvas::{blend, Canvas, Colour, View};

/// Each kind with its name, and its colours on the coarsest and the finest level.
const KINDS: [(ElementKind, &str, [Colour; 2]); 4] = [
    (ElementKind::Regular, "regular", [[245, 245, 242], [130, 140, 150]]),
    (ElementKind::Transition, "transition", [[200, 235, 205], [50, 150, 90]]),
    (ElementKind::Enriched, "enriched", [[195, 220, 248], [50, 110, 195]]),
    (ElementKind::Irregular, "irregular", [[253, 205, 150], [215, 95, 20]]),
];
const WHITE: Colour = [255; 3];
const CREASE: Colour = [200, 20, 45];
const RUN_ON: Colour = [20, 90, 220];
/// A function is drawn as up to this many flat tiles along each side of an element.
const TILES: usize = 10;

#[derive(Args)]
pub struct Arguments {
    /// The .svg file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Draw this basis function, counted from 0, in place of levels and kinds
    #[arg(long, value_name = "N")]
    function: Option<u32>,
    /// Where to look from [default: z if the space is planar, else oblique]
    #[arg(long, value_enum)]
    view: Option<View>,
    #[command(flatten)]
    input: Input,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    if !arguments.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
        return Err(Failure::Usage(format!("{} must end in .svg", arguments.output.display())));
    }
    let space = arguments.input.open()?;
    let view = arguments.view.unwrap_or(if space.dim() == 2 { View::Z } else { View::Oblique });
    let mut canvas = Canvas::new(&space, view);
    let subject = match arguments.function {
        Some(function) => draw_function(&space, FunctionId(function), &mut canvas)?,
        None => draw_mesh(&space, &mut canvas)?,
    };
    let name = arguments.input.path.file_name().unwrap_or_default().to_string_lossy();
    write_file(&arguments.output, &canvas.finish(&format!("{name}: {subject}")))?;
    say(format!("wrote {}", arguments.output.display()))
}

/// Draws each element, and then those of its sides that are creases, so that nearer elements hide them too.
fn for_each_element(
    space: &Space,
    canvas: &mut Canvas,
    mut draw: impl FnMut(&Element, &mut Canvas) -> Result<()>,
) -> Result<()> {
    let creases: HashMap<_, _> = space
        .crease_sides()?
        .into_iter()
        .map(|crease| ((crease.element, crease.side), if crease.run_on { RUN_ON } else { CREASE }))
        .collect();
    let progress = Progress::bar("drawing", space.element_count());
    for element in canvas.back_to_front(space) {
        draw(&element, canvas)?;
        for side in 0..4 {
            if let Some(&colour) = creases.get(&(element.id(), side)) {
                canvas.side(&element, side, colour);
            }
        }
        progress.advance();
    }
    if !creases.is_empty() {
        canvas.legend("line", [("crease".into(), CREASE), ("run-on".into(), RUN_ON)]);
    }
    Ok(())
}

fn draw_mesh(space: &Space, canvas: &mut Canvas) -> Result<String> {
    let levels: BTreeSet<_> = space.elements().map(|element| element.address().level).collect();
    let first = levels.first().copied().unwrap_or(0);
    let last = levels.last().copied().unwrap_or(0);
    let shade = |[light, dark]: [Colour; 2], level: u32| {
        blend(light, dark, f64::from(level - first) / f64::from((last - first).max(3)))
    };
    for_each_element(space, canvas, |element, canvas| {
        let colours = KINDS.iter().find(|(kind, ..)| *kind == element.kind()).unwrap_or(&KINDS[0]).2;
        canvas.outline(element, Some(shade(colours, element.address().level)));
        Ok(())
    })?;
    canvas.legend("kind", KINDS.map(|(_, name, [light, dark])| (name.to_owned(), blend(light, dark, 0.3))));
    canvas.legend(
        "level",
        levels
            .iter()
            .step_by(levels.len().div_ceil(8))
            .map(|&level| (level.to_string(), shade(KINDS[0].2, level))),
    );
    Ok(crate::info::sizes(space))
}

fn draw_function(space: &Space, function: FunctionId, canvas: &mut Canvas) -> Result<String> {
    let level = space.function_level(function)?;
    let kind = space.function_kind(function)?;
    let mut field = vec![0.0; space.function_count()];
    field[function.index()] = 1.0;
    let value = |element: &Element, point| {
        element.evaluate(point, thu::Order::Value, 1, &field).map(|values| values[0])
    };
    let middles = |tiles: usize| {
        (0..tiles * tiles).map(move |k| [k % tiles, k / tiles].map(|k| (k as f64 + 0.5) / tiles as f64))
    };
    let support = space.function_support(function)?;
    let mut peak = 0.0f64;
    for &id in &support {
        for point in middles(TILES) {
            peak = peak.max(value(&space.element(id)?, point)?.abs());
        }
    }
    // The root makes the faint rim of the support visible.
    let colour = |value: f64| {
        blend(WHITE, if value < 0.0 { [30, 90, 190] } else { [175, 20, 40] }, (value.abs() / peak).sqrt())
    };
    for_each_element(space, canvas, |element, canvas| {
        canvas.outline(element, Some(WHITE));
        if support.binary_search(&element.id()).is_ok() {
            let tiles = (canvas.pixels(element) / 4.0).clamp(1.0, TILES as f64) as usize;
            for middle in middles(tiles) {
                canvas.tile(element, middle, 0.5 / tiles as f64, colour(value(element, middle)?))?;
            }
            canvas.outline(element, None);
        }
        Ok(())
    })?;
    canvas.legend(
        "value",
        [-0.1, 0.0, 0.1, 0.25, 0.5, 0.75, 1.0]
            .map(|share| (format!("{:.3}", share * peak), colour(share * peak))),
    );
    Ok(format!(
        "function {function}, {} of level {level}",
        if kind == FunctionKind::Face { "an F-function" } else { "a V-function" }
    ))
}
