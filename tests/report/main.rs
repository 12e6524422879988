//! The report formats, on analyses that are built by hand.

mod adoption;
mod browser;
mod fixture;
mod machine;
mod page;
mod pictures;
mod reproducer;
mod text;
mod warnings;
mod whole_build;
