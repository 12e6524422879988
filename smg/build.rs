//! Names the missing package, where the build of the `z3` crate would fail with less to go on.

use std::process::{Command, ExitCode, Stdio};

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=build.rs");
    let succeeds = |program: &str, args: &[&str]| {
        Command::new(program).args(args).stdin(Stdio::null()).output().is_ok_and(|output| output.status.success())
    };
    let has_z3 = std::env::var_os("Z3_SYS_Z3_HEADER").is_some()
        || succeeds("pkg-config", &["--exists", "z3"])
        || succeeds("cc", &["-E", "-include", "z3.h", "-x", "c", "-"]);
    if !has_z3 {
        eprintln!("error: Z3 was not found. Install the package libz3-dev (`make setup` does).");
        return ExitCode::FAILURE;
    }
    // The bindings to Z3 are generated with libclang. It may be somewhere else, so this is only a hint.
    let directories = std::env::var_os("PATH").unwrap_or_default();
    let mut programs = std::env::split_paths(&directories).filter_map(|it| it.read_dir().ok()).flatten().flatten();
    if std::env::var_os("LLVM_CONFIG").is_none()
        && !programs.any(|program| program.file_name().to_string_lossy().starts_with("llvm-config"))
    {
        println!("cargo::warning=LLVM was not found. Install the packages llvm-19-dev, libclang-19-dev and clang-19.");
    }
    ExitCode::SUCCESS
}
