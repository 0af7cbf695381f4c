//! What a solver needs besides operators: evaluation, boundaries, fitting, marking and assembly.

mod assembly;
mod boundary;
mod boundary_fit;
mod chart;
mod check;
mod closest;
mod folds;
mod locate;
mod lumping;
mod marking;
mod nodal_field;
mod nodes;
mod overlay;
mod partition;
mod project;
mod pullback;
mod rule;
mod sample;
mod shapes;
mod supports;
mod values;

pub use assembly::{Extraction, Sparsity};
pub use boundary::{CreaseSide, Trace};
pub(crate) use boundary_fit::side_rules;
pub use chart::Chart;
pub(crate) use folds::FoldTest;
pub use locate::Location;
pub use marking::mark_dorfler;
pub use overlay::Origin;
pub use partition::Partition;
pub(crate) use rule::check_point_count;
pub(crate) use rule::on_side;
pub use rule::{Order, Rule};
pub(crate) use sample::{add_rows, Mass, Sample};
