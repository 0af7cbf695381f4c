//! Sparse symmetric positive definite systems.
//!
//! Every system here is a mass matrix, or has one added, so once it is scaled its condition does not
//! grow with the mesh. Conjugate gradients then take linear time, where a factorisation would not.
//! They run on one thread in a fixed order, so results are the same everywhere.

mod matrix;
mod solver;

pub(crate) use matrix::Symmetric;
pub(crate) use solver::Solver;
