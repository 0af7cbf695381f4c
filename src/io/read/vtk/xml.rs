//! VTK's XML files of one data set: its points, its cells, and the arrays that give tags.

use std::collections::{HashMap, HashSet};

use super::document::{Document, Piece};
use super::grid::{self, Array, Cells, Role, POLY_TYPES};
use crate::error::{refuse, Result};
use crate::io::read::growth::push;
use crate::io::read::linked::Linked;
use crate::io::read::model::Model;
use crate::io::read::numbers::{integer_or, real};
use crate::io::read::reading::NOT_READ;
use crate::io::read::scanner::Scanner;
use crate::memory;

/// The elements that hold the cells of poly data, in the order of [`POLY_TYPES`].
const POLY_SECTIONS: [&str; 4] = ["Verts", "Lines", "Polys", "Strips"];

pub(in crate::io::read) fn read<'a>(scanner: &Scanner<'a>) -> Result<Linked<'a>> {
    let reading = scanner.reading;
    let document = Document::parse(scanner.rest(), reading)?;
    let mut model = Model::new(reading);
    let mut cells = Cells::default();
    let mut arrays: Vec<Array> = Vec::new();
    let mut array_indices = HashMap::new();
    for piece in &document.pieces {
        let first_point = model.node_count() as i64;
        let point_count = document.add_points(piece, &mut model)?;
        let mut own = document.cells(piece, point_count)?;
        own.points.iter_mut().for_each(|point| *point += first_point);
        let cell_count = own.ends.len();
        cells.append(own)?;
        let mut seen = HashSet::new();
        for array in piece.arrays.iter().filter(|array| ["CellData", "PointData"].contains(&&*array.section))
        {
            let name = array.opening.get("Name");
            let is_plain = ["", "1"].contains(&array.opening.get("NumberOfComponents"))
                && !["String", "Bit"].contains(&array.opening.get("type"));
            let Some(role) = Role::of(name, array.section == "CellData").filter(|_| is_plain) else {
                continue;
            };
            if !seen.insert((&array.section, name)) {
                reading.note(NOT_READ, "time steps after the first");
                continue;
            }
            let index = *array_indices.entry((&array.section, name)).or_insert(arrays.len());
            if index == arrays.len() {
                push(&mut arrays, Array { name: name.into(), role, values: Vec::new(), is_last: false })?;
            }
            let count = if array.section == "CellData" { cell_count } else { point_count };
            document
                .first(count, document.reals(array)?)
                .into_iter()
                .try_for_each(|value| push(&mut arrays[index].values, value))?;
        }
    }
    grid::link(model, &cells, &arrays, reading)
}

impl Document<'_> {
    /// As VTK does, takes no more of an array than the piece needs.
    fn first<T>(&self, count: usize, mut values: Vec<T>) -> Vec<T> {
        if values.len() > count {
            self.reading.note(NOT_READ, "values past the size of their piece");
            values.truncate(count);
        }
        values
    }

    /// Adds the points of a piece of image data or of a rectilinear grid.
    fn add_lattice(&self, piece: &Piece, model: &mut Model) -> Result<usize> {
        let (firsts, counts) = piece.extent()?;
        let counts = counts.map(|count| count as usize);
        if self.kind == "RectilinearGrid" {
            let mut arrays = piece.arrays.iter().filter(|array| array.section == "Coordinates");
            let mut axes = Vec::new();
            for count in counts {
                axes.push(
                    self.first(count, arrays.next().map_or(Ok(Vec::new()), |array| self.reals(array))?),
                );
            }
            if !axes.iter().map(Vec::len).eq(counts) {
                refuse!(Parse, "the piece's <Coordinates> are too few for its Extent");
            }
            return grid::add_lattice(model, counts, self.reading, |at| [0, 1, 2].map(|d| axes[d][at[d]]));
        }
        let numbers = |name: &str, default: &[f64]| {
            let words = self.data_set.iter().flat_map(|opening| opening.get(name).split_whitespace());
            match words.map(|word| real(word, name)).collect::<Result<Vec<_>>>()? {
                found if found.is_empty() => Ok(default.to_vec()),
                found if found.len() == default.len() => Ok(found),
                _ => refuse!(Parse, "{name} needs {} numbers", default.len()),
            }
        };
        let origin = numbers("Origin", &[0.0; 3])?;
        let spacing = numbers("Spacing", &[1.0; 3])?;
        let turn = numbers("Direction", &[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0])?;
        grid::add_lattice(model, counts, self.reading, |at| {
            let along = |k: usize| spacing[k] * (firsts[k] as f64 + at[k] as f64);
            [0, 1, 2].map(|d| origin[d] + (0..3).map(|k| turn[3 * d + k] * along(k)).sum::<f64>())
        })
    }

    /// Adds a piece's points after those of the pieces before, and returns their number.
    fn add_points(&self, piece: &Piece, model: &mut Model) -> Result<usize> {
        self.reading.place.set(piece.opening.place);
        if ["RectilinearGrid", "ImageData"].contains(&self.kind.as_str()) {
            return self.add_lattice(piece, model);
        }
        let stated = piece.opening.get("NumberOfPoints");
        if stated == "0" {
            return Ok(0);
        }
        let array = piece.required("Points", None)?;
        let coordinates = self.reals(array)?;
        let dim = integer_or(3, array.opening.get("NumberOfComponents"), "a number of components")?;
        if !(2..=3).contains(&dim) {
            refuse!(Parse, "the points have {dim} components, and need 2 or 3");
        }
        let count = integer_or(coordinates.len() as i64 / dim, stated, "a number of points")?;
        let Some(needed) =
            usize::try_from(count.saturating_mul(dim)).ok().filter(|&needed| needed <= coordinates.len())
        else {
            refuse!(Parse, "the piece has {} coordinates for {count} points", coordinates.len());
        };
        for point in self.first(needed, coordinates).chunks_exact(dim as usize) {
            model.add_node(model.node_count() as i64, [point[0], point[1], *point.get(2).unwrap_or(&0.0)])?;
        }
        Ok(count as usize)
    }

    /// A piece's cells, which name its own points.
    fn cells(&self, piece: &Piece, point_count: usize) -> Result<Cells> {
        self.reading.place.set(piece.opening.place);
        match self.kind.as_str() {
            "StructuredGrid" | "RectilinearGrid" | "ImageData" => {
                Cells::structured(piece.extent()?.1, point_count, self.reading)
            }
            "PolyData" => {
                let mut cells = Cells::default();
                for (section, kind) in POLY_SECTIONS.into_iter().zip(POLY_TYPES) {
                    let list = self.cell_list(piece, section, point_count)?;
                    cells.append(Cells { types: vec![kind; list.ends.len()], ..list })?;
                }
                Ok(cells)
            }
            _ => {
                let mut cells = self.cell_list(piece, "Cells", point_count)?;
                if !cells.ends.is_empty() {
                    cells.types = self.first(
                        cells.ends.len(),
                        self.naturals(piece.required("Cells", Some("types"))?, "a cell type")?,
                    );
                }
                if cells.types.len() != cells.ends.len() {
                    refuse!(
                        Parse,
                        "the piece has {} types for {} cells",
                        cells.types.len(),
                        cells.ends.len()
                    );
                }
                Ok(cells)
            }
        }
    }

    /// The cells of one section, without their types.
    fn cell_list(&self, piece: &Piece, section: &str, point_count: usize) -> Result<Cells> {
        let stated = piece.opening.get(&format!("NumberOf{section}"));
        if stated == "0" || stated.is_empty() && piece.find(section, None).is_none() {
            return Ok(Cells::default());
        }
        let offsets = self.naturals(piece.required(section, Some("offsets"))?, "an offset")?;
        let count = integer_or(offsets.len() as i64, stated, "a number of cells")?;
        if !(0..=offsets.len() as i64).contains(&count) {
            refuse!(Parse, "the piece has {} offsets for {count} cells", offsets.len());
        }
        let offsets = self.first(count as usize, offsets);
        let points = self.naturals(piece.required(section, Some("connectivity"))?, "a point id")?;
        let points = self.first(*offsets.last().unwrap_or(&0) as usize, points);
        if !offsets.is_sorted() || *offsets.last().unwrap_or(&0) != points.len() as i64 {
            refuse!(Parse, "the offsets do not rise to {}", points.len());
        }
        if let Some(point) = points.iter().find(|&&point| point >= point_count as i64) {
            refuse!(OutOfRange, "a cell names point {point}, and its piece has {point_count}");
        }
        memory::ensure(offsets.len(), 32, "the cells")?;
        let ends = offsets.into_iter().map(|end| (end as usize, self.reading.place.get())).collect();
        Ok(Cells { ends, points, types: Vec::new() })
    }
}
