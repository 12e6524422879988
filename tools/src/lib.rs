//! Tests of the analyzer against execution, and measurements of its cost. They run the binaries and link none of it.

mod analyzer;
pub mod benchmark;
pub mod compare;
pub mod contracts;
pub mod csmith;
pub mod differential;
pub mod generate;
mod process;
mod sanitizer;
pub mod tally;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
