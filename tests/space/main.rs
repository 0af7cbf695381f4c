//! Tests of spaces through the public interface. All randomness is seeded.

mod accuracy;
mod adaptivity;
mod assembly;
mod bad_input;
mod basis;
mod boundaries;
mod closure;
mod creases;
mod fields;
mod fitted_shapes;
mod geometry;
mod locating;
mod meshes;
mod nodes;
mod old_solvers;
mod partition;
mod periodic;
mod probe;
mod progress;
mod published;
mod reports;
#[path = "../mesh_support/sample_folder.rs"]
mod sample_folder;
mod samples;
mod saved;
mod shapes;
mod steps;
mod supports;
mod writers;
