//! Formats that other programs read. A write that fails leaves no partial file.

mod bext;
mod iga;
mod step;
mod vtu;

pub use iga::IgaType;
pub use vtu::Fields;

use crate::error::{refuse, Result};
use crate::space::Space;

impl Space {
    /// The control points with three coordinates each.
    fn points_in_space(&self) -> Result<Vec<[f64; 3]>> {
        if !self.mesh().lattice().is_empty() {
            refuse!(
                Unsupported,
                "this format has one control point for each function, which cannot hold a periodic cell"
            );
        }
        crate::memory::ensure(self.function_count(), 64, "writing")?;
        Ok(self
            .control_points()
            .chunks_exact(self.dim())
            .map(|p| [p[0], p[1], p.get(2).copied().unwrap_or(0.0)])
            .collect())
    }
}
