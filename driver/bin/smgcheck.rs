//! Analyses C without compiling it.

use smgcc::check::Source;
use std::path::PathBuf;

fn lower(source: Source) -> Result<(smg::ir::Module, Vec<PathBuf>), Vec<String>> {
    let Source { path, contents, flags, directory, refuses_openmp } = source;
    let unit = smg_ffi::Unit { source: path, contents, flags, directory, refuses_openmp };
    smg_ffi::lower_traced(&unit).map(|traced| (traced.module, traced.lookups)).map_err(|failure| failure.errors)
}

/// The analysis copies small vectors constantly, which this allocator does much faster.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// By default mimalloc reserves a gigabyte at once, all of which counts against `--max-memory`.
extern "C" fn reserve_in_small_steps() {
    /// `mi_option_arena_reserve`, in KiB, for which the crate has no name.
    const ARENA_RESERVE: libmimalloc_sys::mi_option_t = 23;
    // SAFETY: the call takes plain values, and no other thread runs yet.
    unsafe { libmimalloc_sys::mi_option_set(ARENA_RESERVE, 32 << 10) };
}

// SAFETY: the section holds functions that run before `main`, and this one needs nothing of Rust's runtime, which
// makes the first allocation.
#[used]
#[unsafe(link_section = ".init_array")]
static BEFORE_MAIN: extern "C" fn() = reserve_in_small_steps;

fn main() -> std::process::ExitCode {
    smgcc::check::main_traced(lower)
}
