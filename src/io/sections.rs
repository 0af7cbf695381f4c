//! The named sections of a saved space. A new fact gets a new section, and the format stays.

use crate::bytes::{put, put_array, put_each, take, take_array};
use crate::error::{check_finite, check_id, refuse, Result};
use crate::ids::FaceId;
use crate::memory;
use crate::mesh::Mesh;
use crate::space::{FitReport, Space, Stop};
use crate::vector::Point;

const FIT: [u8; 4] = *b"FIT ";
const KEEP: [u8; 4] = *b"KEEP";
const CELL: [u8; 4] = *b"CELL";

/// What the sections hold. One that is absent leaves its default.
#[derive(Default)]
pub(super) struct Sections {
    pub fit: FitReport,
}

pub(super) fn put_sections(out: &mut Vec<u8>, space: &Space) {
    let mut sections = Vec::new();
    if space.fit != FitReport::default() {
        let fit = &space.fit;
        let mut body = Vec::new();
        put(&mut body, [fit.stop as u8, fit.is_settled.into(), fit.is_current.into()]);
        put(&mut body, fit.bending_error.unwrap_or(0.0));
        put_each(&mut body, fit.held_back.iter().map(|quad| quad.0));
        sections.push((FIT, body));
    }
    sections.extend(space.fit.keeps_shape.then_some((KEEP, Vec::new())));
    if !space.mesh().lattice().is_empty() {
        let mut body = Vec::new();
        for points in [space.mesh().lattice().periods(), space.mesh().centres()] {
            put_each(&mut body, points.iter().map(|&point| <[f64; 3]>::from(point)));
        }
        sections.push((CELL, body));
    }
    put(out, sections.len() as u32);
    for (name, body) in sections {
        put(out, name);
        put_array(out, &body);
    }
}

fn take_fit(body: &mut &[u8], quad_count: usize) -> Result<FitReport> {
    let [stop, settled, current] = take::<[u8; 3]>(body)?;
    let error: f64 = take(body)?;
    let held_back: Vec<u32> = take_array(body)?;
    held_back.iter().try_for_each(|&quad| check_id("face", quad, quad_count).map(drop))?;
    match Stop::ALL.get(usize::from(stop)) {
        Some(&stop) if settled.max(current) <= 1 && error >= 0.0 && held_back.is_sorted_by(|a, b| a < b) => {
            Ok(FitReport {
                stop,
                bending_error: (stop != Stop::None).then_some(error),
                is_settled: settled == 1,
                is_current: current == 1,
                held_back: held_back.into_iter().map(FaceId).collect(),
                keeps_shape: false,
            })
        }
        _ => refuse!(InvalidArgument, "the report of its fit is none that a fit gives"),
    }
}

fn take_points(body: &mut &[u8]) -> Result<Vec<Point>> {
    let points: Vec<[f64; 3]> = take_array(body)?;
    check_finite("the periodic cell", points.as_flattened())?;
    memory::ensure(points.len(), size_of::<Point>(), "the periodic cell")?;
    Ok(points.into_iter().map(Point::from).collect())
}

/// A periodic cell goes straight into the mesh.
pub(super) fn take_sections(bytes: &mut &[u8], mesh: &mut Mesh) -> Result<Sections> {
    let mut sections = Sections::default();
    for _ in 0..take::<u32>(bytes)? {
        let name: [u8; 4] = take(bytes)?;
        let whole = take_array::<u8>(bytes)?;
        let body = &mut &whole[..];
        match name {
            FIT => sections.fit = take_fit(body, mesh.quad_count())?,
            CELL => mesh.restore_cell(&take_points(body)?, &take_points(body)?)?,
            KEEP => sections.fit.keeps_shape = true,
            _ => refuse!(
                NewerFormat,
                "the space was saved with a section \"{}\", which this version of thu does not know",
                name.escape_ascii()
            ),
        }
        if !body.is_empty() {
            refuse!(InvalidArgument, "its section \"{}\" is too long", name.escape_ascii());
        }
    }
    Ok(sections)
}
