//! Command lines, the compiler wrapper, configuration and report formats.

pub mod report;
