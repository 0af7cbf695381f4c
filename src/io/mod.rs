//! Files: one module a format.

mod atomic;
mod read;
mod saved;
mod sections;
mod write;

// For the command, which is a crate of its own. It is no part of the API.
#[doc(hidden)]
pub use atomic::write_file;
pub use write::{Fields, IgaType};
