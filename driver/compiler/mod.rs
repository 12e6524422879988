//! What smgcc knows of C compilers: their command lines, where they are, and what they target.

mod arguments;
pub mod command;
mod effects;
mod locate;
pub mod response;
mod spelling;
mod toolchain;
mod translate;

pub use arguments::{Input, Invocation, Stage};
pub use locate::{Compiler, find_on_path};
pub use spelling::{Flag, is_long_option, takes_value};
pub use toolchain::Toolchains;
pub use translate::{ClangFlags, translate};

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

/// What follows `prefix` in `word`, which need not be UTF-8.
pub(crate) fn strip_prefix<'a>(word: &'a OsStr, prefix: &str) -> Option<&'a OsStr> {
    word.as_bytes().strip_prefix(prefix.as_bytes()).map(OsStr::from_bytes)
}

/// Splits `text` into words as a shell does, without expansions. `None` if a quote is not closed.
pub(crate) fn shell_words(text: &OsStr) -> Option<Vec<std::ffi::OsString>> {
    Some(shlex::bytes::split(text.as_bytes())?.iter().map(|word| OsStr::from_bytes(word).into()).collect())
}

#[cfg(test)]
pub(crate) fn words(line: &str) -> Vec<std::ffi::OsString> {
    shell_words(line.as_ref()).unwrap()
}
