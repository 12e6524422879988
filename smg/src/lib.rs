//! Shape analysis of C with symbolic memory graphs. This crate knows no clang and does no I/O.
//!
//! [`analyse`] takes an [`ir::Module`] and [`options::Options`], and gives a [`report::Analysis`]. The other public
//! modules are so only for tests. `docs/architecture.md` is the map.

#[doc(hidden)]
pub mod abstraction;
mod contract;
mod engine;
mod evidence;
#[doc(hidden)]
pub mod exec;
mod explain;
mod facts;
#[doc(hidden)]
pub mod graph;
pub mod ir;
#[doc(hidden)]
pub mod join;
mod models;
#[doc(hidden)]
pub mod num;
pub mod options;
mod prove;
pub mod report;
mod search;
#[doc(hidden)]
pub mod termination;

pub use engine::{analyse, project};
