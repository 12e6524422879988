//! Lists Z3's functions for the stubs in `src/lazy_z3.rs`.

use crate::llvm::output;
use std::path::Path;

/// Where stubs are not possible, Z3 is linked as usual and loads at start-up.
pub fn list_functions(compiler: &cc::Tool, out: &Path) -> Result<(), String> {
    println!("cargo::rustc-check-cfg=cfg(lazy_z3)");
    let Some((library, stubs)) = stubs(compiler) else { return Ok(()) };
    println!("cargo::rustc-cfg=lazy_z3");
    println!("cargo::rustc-env=SMG_Z3_LIBRARY={library}");
    std::fs::write(out.join("z3_stubs.s"), stubs).map_err(|error| format!("cannot write z3_stubs.s: {error}"))
}

/// The name under which the system's Z3 is loaded, and a stub for each of its functions.
fn stubs(compiler: &cc::Tool) -> Option<(String, String)> {
    let is_system_z3 = std::env::var_os("Z3_LIBRARY_PATH_OVERRIDE").is_none();
    if std::env::var("TARGET").ok()? != "x86_64-unknown-linux-gnu" || !is_system_z3 {
        return None;
    }
    let path = output(compiler.path(), ["-print-file-name=libz3.so"])?;
    let dynamic = output(Path::new("readelf"), ["--wide", "--dynamic", "--dyn-syms", &path])?;
    let library = dynamic.lines().find(|line| line.contains("(SONAME)"))?.split(['[', ']']).nth(1)?;
    let names = dynamic.lines().filter(|line| line.contains(" FUNC ")).filter_map(|line| line.rsplit(' ').next());
    let stubs = names.filter(|name| name.starts_with("Z3_")).map(|name| format!("z3_stub {name}\n"));
    Some((library.to_owned(), stubs.collect()))
}
