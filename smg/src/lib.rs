//! Shape analysis of C with symbolic memory graphs. This crate knows no clang and does no I/O.

pub mod abstraction;
mod contract;
mod describe;
mod engine;
pub mod exec;
pub mod graph;
pub mod ir;
pub mod join;
pub mod num;
pub mod options;
pub mod report;
pub mod termination;

pub use engine::analyse;
