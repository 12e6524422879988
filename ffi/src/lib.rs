//! The C front end: clang in process, lowered to [`smg::ir`].

mod clang;
mod invocation;
#[cfg(lazy_z3)]
mod lazy_z3;
pub mod limits;
mod llvm;
mod lower;
mod sys;
mod tidy;

use std::ffi::OsString;
use std::path::PathBuf;

/// The stack of the thread that runs clang. Only the pages in use take memory.
const STACK_BYTES: usize = 256 << 20;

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
    /// Makes the word `omp` an error, so that no pragma of OpenMP is ignored unnoticed.
    pub refuses_openmp: bool,
}

/// Why a unit could not be lowered.
#[derive(Clone, Debug)]
pub struct LowerError {
    /// Clang's errors, one line each, as `file:line:column: error: text`.
    pub errors: Vec<String>,
}

/// A module, with what it depends on besides its unit.
#[derive(Clone, Debug)]
pub struct Traced {
    pub module: smg::ir::Module,
    /// Each file and directory that was looked for, found or not, as named from the unit's directory.
    pub lookups: Vec<PathBuf>,
}

/// Parses and lowers `unit`. Writes no file, prints nothing, and may run on several threads at once.
pub fn lower(unit: &Unit) -> Result<smg::ir::Module, LowerError> {
    lower_traced(unit).map(|traced| traced.module)
}

/// [`lower`], for a caller that keeps the module and must know when it is stale.
pub fn lower_traced(unit: &Unit) -> Result<Traced, LowerError> {
    let failure = |why: String| vec![format!("{}: error: {why}", unit.source.display())];
    let run = || {
        let invocation = invocation::Invocation::new(unit).map_err(failure)?;
        let mut lookups = vec![unit.source.clone()];
        let mut module = clang::compile(&invocation, lower::module, &mut lookups)?.map_err(|error| vec![error])?;
        // Clang finds `#include "x.h"` from `main.c` as `./x.h`; gcc prints `x.h`.
        for file in module.files.iter_mut().filter(|_| !unit.source.starts_with(".")) {
            file.path = file.path.trim_start_matches("./").to_owned();
        }
        lookups.sort();
        lookups.dedup();
        Ok(Traced { module, lookups })
    };
    std::thread::scope(|scope| {
        match std::thread::Builder::new().name("clang".into()).stack_size(STACK_BYTES).spawn_scoped(scope, run) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(error) => Err(failure(format!("cannot start a thread: {error}"))),
        }
    })
    .map_err(|errors| LowerError { errors })
}
