//! What smgcc knows of linkers: their command lines, their files, and which compiles end up in a program.

mod binary;
mod command;
mod edit;
mod markers;
mod origin;
mod products;
mod resolve;

pub use binary::{Binary, Symbols};
pub use command::{LinkLine, Output};
pub use edit::Edit;
pub use markers::Markers;
pub use origin::{Move, Origin};
pub use products::{Ingredient, is_worth_analysing, look_up, record};
pub use resolve::{Linked, Resolution, resolve};

use std::path::Path;

/// Whether `path` is named as something that a compiler or a linker makes.
pub fn is_named_as_binary(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let unversioned = name.trim_end_matches(|it: char| it.is_ascii_digit() || it == '.');
    [".o", ".a", ".ko"].iter().any(|extension| name.ends_with(extension)) || unversioned.ends_with(".so")
}
