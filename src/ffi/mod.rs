//! The C interface. It holds no spline logic, and all `unsafe` code but that of `simd`.
//!
//! Every exported call has the same safety contract, which the header states for its users:
//! a pointer is NULL or valid for the stated shape, outputs overlap nothing, and no handle is
//! changed or freed while another thread uses it. Each call's body is one `unsafe` block for
//! that reason, and touches pointers only through [`args`].
#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

#[allow(dead_code, reason = "to Rust 1.85, constants for the header are unused")]
mod accuracy;
mod adapt;
mod args;
mod assembly;
mod boundary;
mod carry;
mod cells;
mod creases;
mod field;
mod float_mode;
mod guard;
#[allow(dead_code, reason = "to Rust 1.85, constants for the header are unused")]
mod loads;
mod mesh;
mod mesh_new;
mod mesh_options;
mod mesh_repair;
mod mesh_tags;
mod nodes;
#[allow(dead_code, reason = "to Rust 1.85, constants for the header are unused")]
mod options;
mod partition;
mod periodic;
mod progress;
mod ranges;
mod recovery;
mod rule;
mod saved;
mod shapes;
#[allow(dead_code, reason = "to Rust 1.85, constants for the header are unused")]
mod space;
#[allow(dead_code, reason = "to Rust 1.85, constants for the header are unused")]
mod status;
mod supports;
mod version;
mod write;
