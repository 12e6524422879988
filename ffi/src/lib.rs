//! The C front end: clang in process, lowered to [`smg::ir`].

use std::ffi::OsString;
use std::path::PathBuf;

/// One translation unit to lower.
#[derive(Clone, Debug, Default)]
pub struct Unit {
    pub source: PathBuf,
    /// The text to use in place of the file's, as for source on standard input.
    pub contents: Option<Vec<u8>>,
    /// Flags in clang's spelling that affect the meaning of the source. They name no input or output.
    pub flags: Vec<OsString>,
    /// Where relative paths start; the process's own directory if absent.
    pub directory: Option<PathBuf>,
}

/// Why a unit could not be lowered.
#[derive(Clone, Debug)]
pub struct LowerError {
    /// Clang's errors, one line each, as `file:line:column: error: text`.
    pub errors: Vec<String>,
}

/// Parses and lowers `unit`. Writes no file, prints nothing, and may run on several threads at once.
pub fn lower(unit: &Unit) -> Result<smg::ir::Module, LowerError> {
    Err(LowerError { errors: vec![format!("{}: error: no front end", unit.source.display())] })
}
