//! Finds the optional folders of public files.

use std::path::PathBuf;

/// The folder that a variable names.
pub fn samples(variable: &str) -> Option<PathBuf> {
    std::env::var_os(variable).filter(|folder| !folder.is_empty()).map(PathBuf::from)
}
