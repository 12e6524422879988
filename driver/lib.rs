//! Command lines, the compiler wrapper, configuration and report formats.
//!
//! This library does not name the front end, so that only `smgcheck` links clang.

pub mod check;
pub mod cli;
pub mod compiler;
pub mod config;
mod link;
pub mod report;
mod store;
mod sys;
pub mod wrapper;
