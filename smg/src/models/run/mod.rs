//! Running a model.

mod allocate;
mod call;
mod counters;
mod effects;
mod format;
mod kernel;
mod library;
mod memory;
mod results;
mod text;
