//! A VTK data set, whichever file it came from: its cells, their materials, and which of them are hidden.

use std::ops::RangeFrom;

use crate::error::{refuse, Result};
use crate::io::read::growth::push;
use crate::io::read::left_out::Class;
use crate::io::read::linked::{Item, Linked};
use crate::io::read::model::{Model, CORNERS_ONLY};
use crate::io::read::reading::{Place, Reading};
use crate::io::read::text::quoted;

/// Cell arrays whose values become tags, in lower case and with letters only.
const MATERIALS: [&str; 12] = [
    "material",
    "materials",
    "materialid",
    "materialids",
    "matid",
    "attribute",
    "region",
    "regionid",
    "partid",
    "blockid",
    "cellentityids",
    "gmshphysical",
];

/// The flags of `vtkGhostType` for a cell that is another piece's, is refined elsewhere, or is hidden.
const ABSENT_CELL: i64 = 1 | 8 | 32;
/// Its flag for a hidden point, which hides the cells at it.
const HIDDEN_POINT: i64 = 2;

/// The types of the cells of poly data, in the order of their ids: vertices, lines, polygons and strips.
pub(super) const POLY_TYPES: [i64; 4] = [2, 4, 7, 6];

/// What an array of one component means for the mesh.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Material,
    CellGhosts,
    PointGhosts,
    /// The older form of cell ghosts: any level but 0 is another piece's.
    GhostLevels,
}

impl Role {
    pub fn of(name: &str, of_cells: bool) -> Option<Self> {
        let letters: String = name.chars().filter(char::is_ascii_alphabetic).collect();
        match (letters.to_ascii_lowercase().as_str(), of_cells) {
            ("vtkghosttype", true) => Some(Self::CellGhosts),
            ("vtkghosttype", false) => Some(Self::PointGhosts),
            ("vtkghostlevels", true) => Some(Self::GhostLevels),
            (name, true) if MATERIALS.contains(&name) => Some(Self::Material),
            _ => None,
        }
    }
}

pub(super) struct Array {
    pub name: String,
    pub role: Role,
    pub values: Vec<f64>,
    /// Whether its tags come after the others.
    pub is_last: bool,
}

/// Cells as lists of points.
#[derive(Default)]
pub(super) struct Cells {
    /// Where each cell's points end, and where the file gives them.
    pub ends: Vec<(usize, Place)>,
    pub points: Vec<i64>,
    pub types: Vec<i64>,
}

impl Cells {
    /// Ends a cell after the points so far.
    pub fn close(&mut self, reading: &Reading) -> Result<()> {
        push(&mut self.ends, (self.points.len(), reading.place.get()))
    }

    pub fn append(&mut self, more: Self) -> Result<()> {
        let start = self.points.len();
        more.ends.into_iter().try_for_each(|(end, place)| push(&mut self.ends, (start + end, place)))?;
        more.points.into_iter().try_for_each(|point| push(&mut self.points, point))?;
        more.types.into_iter().try_for_each(|kind| push(&mut self.types, kind))
    }

    /// The quads of a structured grid of this many points.
    pub fn structured(dimensions: [i64; 3], points: usize, reading: &Reading) -> Result<Self> {
        if dimensions.iter().try_fold(1i64, |product, &n| product.checked_mul(n)) != Some(points as i64) {
            refuse!(Parse, "DIMENSIONS {dimensions:?} do not fit the {points} points");
        }
        let (m, n) = match dimensions.into_iter().filter(|&n| n > 1 && points > 0).collect::<Vec<_>>()[..] {
            [m, n] => (m, n),
            [_, _, _] => {
                refuse!(Unsupported, "every cell of this structured grid is a solid: it has no surface")
            }
            _ => refuse!(EmptyMesh, "DIMENSIONS {dimensions:?} give no surface"),
        };
        let mut cells = Self::default();
        for first in (0..n - 1).flat_map(|j| (0..m - 1).map(move |i| i + m * j)) {
            [0, 1, m + 1, m].into_iter().try_for_each(|step| push(&mut cells.points, first + step))?;
            push(&mut cells.types, 9)?;
            cells.close(reading)?;
        }
        Ok(cells)
    }
}

/// Adds the points of a grid of this many along each axis, x running fastest. `at` takes their three indices.
pub(super) fn add_lattice(
    model: &mut Model,
    counts: [usize; 3],
    reading: &Reading,
    at: impl Fn([usize; 3]) -> [f64; 3],
) -> Result<usize> {
    let total = counts.into_iter().fold(1, usize::saturating_mul);
    reading.spend(total)?;
    for k in 0..total {
        model.add_node(
            model.node_count() as i64,
            at([k % counts[0], k / counts[0] % counts[1], k / counts[0] / counts[1]]),
        )?;
    }
    Ok(total)
}

/// Adds the cells to a model that has their points, and tags them.
pub(super) fn link<'a>(
    mut model: Model<'a>,
    cells: &Cells,
    arrays: &[Array],
    reading: &'a Reading,
) -> Result<Linked<'a>> {
    reading.leave_lines();
    // Fractions make it a field, whatever its name.
    let arrays: Vec<_> =
        arrays.iter().filter(|array| array.values.iter().all(|x| x.fract() == 0.0)).collect();
    for Array { name, role, values, .. } in &arrays {
        let (count, noun) = if *role == Role::PointGhosts {
            (model.node_count(), "points")
        } else {
            (cells.ends.len(), "cells")
        };
        if values.len() != count {
            refuse!(Parse, "the array {} has {} values for {count} {noun}", quoted(name), values.len());
        }
    }
    let with_role =
        |role| arrays.iter().find(|array| array.role == role).map_or(&[][..], |array| &array.values);
    let [cell_ghosts, levels, point_ghosts] =
        [Role::CellGhosts, Role::GhostLevels, Role::PointGhosts].map(with_role);
    let flags = |values: &[f64], k: usize| values.get(k).map_or(0, |&value| value as i64);

    let mut items = Vec::new();
    let mut spare_ids = cells.ends.len() as i64..;
    let mut start = 0;
    for (cell, (&(end, place), &kind)) in cells.ends.iter().zip(&cells.types).enumerate() {
        let points = &cells.points[start..end];
        start = end;
        reading.place.set(place);
        let is_hidden = flags(cell_ghosts, cell) & ABSENT_CELL != 0
            || flags(levels, cell) != 0
            || points.iter().any(|&point| flags(point_ghosts, point as usize) & HIDDEN_POINT != 0);
        if is_hidden {
            model.left_out.add(Class::Other, "hidden or ghost cell", 1);
        } else {
            let cell_of = Cell { id: cell as i64, kind, points };
            cell_of.add(&mut model, &mut spare_ids, reading, |item| push(&mut items, (cell, item)))?;
        }
    }
    reading.leave_lines();
    let mut linked = model.link()?;
    linked.leave_out_stray_lines()?;
    for array in arrays.into_iter().filter(|array| array.role == Role::Material) {
        let mut groups: Vec<_> =
            items.iter().map(|&(cell, item)| (array.values[cell] as i64, item)).collect();
        let names = |value| [format!("{}_{value}", array.name)];
        if array.is_last {
            linked.tag_groups_last(&mut groups, names)?;
        } else {
            linked.tag_groups(&mut groups, names)?;
        }
    }
    Ok(linked)
}

struct Cell<'c> {
    id: i64,
    kind: i64,
    points: &'c [i64],
}

impl Cell<'_> {
    /// Hands `keep` each element that it makes. The later triangles of a strip take `spare_ids`.
    fn add(
        &self,
        model: &mut Model,
        spare_ids: &mut RangeFrom<i64>,
        reading: &Reading,
        mut keep: impl FnMut(Item) -> Result<()>,
    ) -> Result<()> {
        let &Self { id, kind, points } = self;
        let mut curved = |count: usize| {
            let (corners, others) = points.split_at(count);
            // Of a Lagrange cell only the second order has middles, and a Bézier cell's points lie off it.
            if matches!((kind, points.len()), (..69, _) | (69, 6 | 7) | (70, 9)) {
                let middles = others.iter().copied().map(Some);
                match kind {
                    30 => model.add_middles(corners, middles.take(2).flat_map(|middle| [middle, None]))?,
                    _ => model.add_middles(corners, middles)?,
                }
            } else if !others.is_empty() {
                reading.note(CORNERS_ONLY, format_args!("VTK type {kind}"));
            }
            model.add_face(id, corners)
        };
        match (kind, points) {
            (0, _) => Ok(()),
            (1 | 2, _) => points.iter().try_for_each(|&point| keep(Item::Node(point))),
            (22 | 34 | 69 | 76, [_, _, _, ..]) => keep(curved(3)?),
            (23 | 28 | 30 | 70 | 77, [_, _, _, _, ..]) => keep(curved(4)?),
            (36, _) => keep(curved(points.len() / 2)?),
            (4, _) => points.windows(2).try_for_each(|ends| keep(model.add_line(id, [ends[0], ends[1]])?)),
            (3 | 21 | 35 | 68 | 75, &[a, b, ..]) => keep(model.add_line(id, [a, b])?),
            (5, [_, _, _]) | (9, [_, _, _, _]) | (7, _) => keep(model.add_face(id, points)?),
            (8, &[a, b, d, c]) => keep(model.add_face(id, &[a, b, c, d])?),
            (6, _) => {
                let triangles = points.windows(3).enumerate().map(|(k, p)| [p[k % 2], p[1 - k % 2], p[2]]);
                // Strips turn corners by way of triangles with a repeated point.
                let proper = triangles.filter(|[a, b, c]| a != b && b != c && a != c);
                proper
                    .zip(std::iter::once(id).chain(spare_ids))
                    .try_for_each(|(corners, id)| keep(model.add_face(id, &corners)?))
            }
            (3 | 5 | 8 | 9 | 21..=23 | 28 | 30 | 34 | 35 | 68..=70 | 75..=77, _) => {
                refuse!(Parse, "element {id} of VTK type {kind} cannot have {} points", points.len())
            }
            (10..=16 | 24..=27 | 29 | 31..=33 | 37 | 41 | 42 | 71..=74 | 78..=81, _) => {
                model.leave_out(Class::Solid, &format!("VTK type {kind}"), id)?;
                keep(Item::LeftOut)
            }
            _ => refuse!(Unsupported, "element {id} is of VTK type {kind}, which is not supported"),
        }
    }
}
