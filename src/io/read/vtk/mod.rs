//! VTK's files, legacy and XML. Points and cells have ids from 0, as in VTK.

mod document;
mod encoded;
mod grid;
pub(super) mod legacy;
pub(super) mod xml;
