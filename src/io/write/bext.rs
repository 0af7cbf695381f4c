//! BEXT 2.0. Indices count from 1, and rows are pooled as *vectors*.

use std::io::{self, Write};
use std::path::Path;

use crate::error::Result;
use crate::ids::ElementId;
use crate::io::atomic::write_file;
use crate::space::Space;

/// The element type whose operator is given in full.
const FULL_OPERATOR: usize = 1;

/// Ten a line in 8 columns. A number too long for those still keeps its blank.
fn integers(out: &mut dyn Write, items: &[usize]) -> io::Result<()> {
    for line in items.chunks(10) {
        line.iter().try_for_each(|item| write!(out, " {item:>7}"))?;
        writeln!(out)?;
    }
    Ok(())
}

/// Five a line in 24 columns, with 17 digits.
fn reals(out: &mut dyn Write, items: &[f64]) -> io::Result<()> {
    for line in items.chunks(5) {
        line.iter().try_for_each(|item| write!(out, " {item:>23.16E}"))?;
        writeln!(out)?;
    }
    Ok(())
}

impl Space {
    /// Writes the operators as a BEXT 2.0 file.
    ///
    /// The format groups elements by their number of functions, so this returns the element at each
    /// position of the file. Functions keep their order.
    ///
    /// The format holds no adjacency, and a reader that joins elements by their corners silently takes
    /// each of [`Space::hanging_sides`] for boundary. Even an unrefined space has those.
    pub fn write_bext(&self, path: impl AsRef<Path>) -> Result<Vec<ElementId>> {
        let points = self.points_in_space()?;
        crate::memory::ensure(self.element_count(), 16, "writing")?;
        let width = |id: &ElementId| self.element_at(id.index()).function_count();
        let mut order: Vec<_> = self.elements().map(|element| element.id()).collect();
        order.sort_by_cached_key(width);
        let blocks: Vec<_> = order.chunk_by(|a, b| width(a) == width(b)).collect();

        // Vectors are numbered by first use, which does not depend on the history of the space.
        let mut vector_of = vec![0; self.rows().len()];
        let mut vectors = Vec::new();
        for (_, row) in order.iter().flat_map(|id| self.element_at(id.index()).members()) {
            if vector_of[row.index()] == 0 {
                vectors.push(&self.rows()[row.index()].0);
                vector_of[row.index()] = vectors.len();
            }
        }
        write_file(path.as_ref(), |out| {
            writeln!(out, "B E X T 2.0")?;
            integers(out, &[1, points.len(), order.len(), vectors.len(), 0])?;
            points.iter().try_for_each(|&[x, y, z]| reals(out, &[x, y, z, 1.0]))?;
            integers(out, &[blocks.len()])?;
            blocks.iter().try_for_each(|block| {
                integers(out, &[FULL_OPERATOR, block.len(), width(&block[0]), width(&block[0]), 3, 3])
            })?;
            for element in order.iter().map(|id| self.element_at(id.index())) {
                integers(out, &element.functions().map(|function| function.index() + 1).collect::<Vec<_>>())?;
                integers(out, &element.members().map(|(_, row)| vector_of[row.index()]).collect::<Vec<_>>())?;
            }
            integers(out, &[1, 0])?;
            integers(out, &[vectors.len(), 16])?;
            vectors.iter().try_for_each(|vector| reals(out, &vector[..]))
        })?;
        Ok(order)
    }
}
