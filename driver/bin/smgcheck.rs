//! Analyses C without compiling it.

use smgcc::check::Source;

fn lower(source: Source) -> Result<smg::ir::Module, Vec<String>> {
    let Source { path, contents, flags, directory } = source;
    smg_ffi::lower(&smg_ffi::Unit { source: path, contents, flags, directory }).map_err(|failure| failure.errors)
}

/// The analysis copies small vectors constantly, which this allocator does much faster.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    smgcc::check::main(lower)
}
