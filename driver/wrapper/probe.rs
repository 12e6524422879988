//! Recognises the test compiles of configuration tools. Many take any output for a failure, and their programs are
//! often wrong on purpose.

use crate::compiler::{Input, Invocation};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// Where CMake, Meson, SCons and Waf put them.
const DIRECTORIES: [&str; 6] =
    ["CMakeTmp", "CMakeScratch", "CompilerIdC", "meson-private", ".sconf_temp", ".conf_check_"];

/// How autoconf, libtool, CMake and cc-rs name them.
const FILES: [&str; 5] = ["conftest", "conftst", "CMakeCCompiler", "flag_check.", "detect_compiler_family."];

fn starts_with_any(name: &OsStr, prefixes: &[&str]) -> bool {
    prefixes.iter().any(|prefix| name.as_bytes().starts_with(prefix.as_bytes()))
}

fn is_scratch(path: &Path) -> bool {
    path.iter().any(|part| starts_with_any(part, &DIRECTORIES))
}

/// Kbuild and hand-written makefiles pipe a few lines in and throw the result away.
fn is_discarded(invocation: &Invocation) -> bool {
    invocation
        .products()
        .iter()
        .all(|product| product == Path::new("/dev/null") || product.iter().any(|part| starts_with_any(part, &[".tmp"])))
}

/// A hand-written `configure` has names of its own for its programs, but is our parent.
fn is_run_by_configure() -> bool {
    let command = std::fs::read(format!("/proc/{}/cmdline", std::os::unix::process::parent_id())).unwrap_or_default();
    let mut words = command.split(|&byte| byte == 0).take(3).take_while(|&word| word != b"-c");
    words.any(|word| {
        let name = Path::new(OsStr::from_bytes(word)).file_name().unwrap_or_default();
        name.eq_ignore_ascii_case("configure") || name == "configure.sh"
    })
}

pub fn is_probe(invocation: &Invocation) -> bool {
    let is_probe_file =
        |path: &Path| path.file_name().is_some_and(|name| starts_with_any(name, &FILES)) || is_scratch(path);
    let is_probe_source = |source: &Input| is_probe_file(&source.path) || source.is_stdin() && is_discarded(invocation);
    invocation.sources.iter().any(is_probe_source)
        || invocation.other_inputs.iter().any(|path| is_probe_file(path))
        || std::env::current_dir().is_ok_and(|directory| is_scratch(&directory))
        || is_run_by_configure()
}
