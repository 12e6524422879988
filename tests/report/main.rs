//! The report formats, on analyses that are built by hand and on real ones.

mod adoption;
mod browser;
mod fixture;
mod machine;
mod page;
mod pictures;
mod reproducer;
mod text;
mod traces;
mod warnings;
mod whole_build;
