//! Smooth, locally refinable bicubic splines on unstructured quad meshes (THU-splines).
//!
//! Make a [`Mesh`], build a [`Space`] on it, refine, and take each [`Element`]'s Bézier extraction
//! operator or its shape functions.
//!
//! ```
//! use thu::{ElementId, Mesh, Options, Order, Rule, Space};
//!
//! // A triangle from three quads, around a vertex of valence 3.
//! let points = [0., 0., 1., 0., 2., 0., 1., 1., 0., 2., 0., 1., 0.7, 0.7];
//! let mesh = Mesh::new(2, &points, &[[0, 1, 6, 5], [1, 2, 3, 6], [5, 6, 3, 4]])?;
//! let mut space = Space::new(&mesh, &Options::default())?;
//! space.refine(&[ElementId(0)])?;
//!
//! let (rule, mut weights, mut area) = (Rule::gauss(4)?, [0.0; 16], 0.0);
//! let mut shapes = vec![0.0; space.max_element_functions() * 3 * 16];
//! for element in space.elements() {
//!     // Each function's coefficients on the 16 Bernstein polynomials. Together they make one.
//!     let sum: f64 = element.operator().map(|(_function, row)| row[5]).sum();
//!     assert!((sum - 1.0).abs() < 1e-12);
//!
//!     element.shapes(&rule, Order::Gradient, &mut shapes, &mut [], &mut weights)?;
//!     area += weights.iter().sum::<f64>();
//! }
//! assert!((area - 2.0).abs() < 1e-12);
//! # Ok::<(), thu::Error>(())
//! ```

mod accuracy;
mod analysis;
mod base;
mod basis;
mod bernstein;
mod bits;
mod bytes;
mod cells;
mod construct;
mod error;
mod ffi;
mod forest;
mod ids;
mod io;
mod level;
mod lists;
mod memory;
mod mesh;
mod options;
mod progress;
mod shape;
mod simd;
mod solve;
mod space;
mod vector;
mod workers;

pub use accuracy::ShapePoint;
pub use analysis::{
    mark_dorfler, Chart, CreaseSide, Extraction, LoadPoints, Loaded, Location, Order, Origin, Partition,
    Rule, Sparsity, Trace,
};
pub use basis::{Address, ElementKind, Neighbour, SparseMatrix};
pub use cells::*;
pub use error::{Error, ErrorKind, Result};
pub use ids::{ElementId, FaceId, FunctionId, TagId, VertexId};
pub use io::*;
pub use mesh::{Mesh, MeshOptions, Repair, Tag};
pub use options::{Geometry, Options, MAX_ELEMENTS, MAX_LEVEL};
pub use progress::{set_progress, Progress};
pub use space::{Element, FitReport, FunctionKind, Report, Space, Stop};
