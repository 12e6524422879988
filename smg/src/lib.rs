//! Shape analysis of C with symbolic memory graphs. This crate knows no clang and does no I/O.

pub mod ir;
pub mod num;
pub mod options;
pub mod report;
pub mod termination;

/// Analyses `module` as `options` ask.
pub fn analyse(_module: &ir::Module, _options: &options::Options) -> report::Analysis {
    report::Analysis::default()
}
