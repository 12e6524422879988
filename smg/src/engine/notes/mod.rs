//! Keeping results between runs, so that a link analyses only what an edit, or another file, affects.
//!
//! A note lists the code that its analysis ran and the contracts that it applied, each with a hash. It is used only
//! if all of those are the same now, so it gives just what a new analysis would.

mod book;
mod names;
mod prints;

pub use book::{Notebook, Notes, Recorded};
