//! Finds LLVM, compiles the shim, generates its bindings and says how to link clang.

mod link;
mod llvm;
mod z3;

use llvm::Llvm;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

fn main() -> ExitCode {
    match build() {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}

fn build() -> Result<(), String> {
    println!("cargo::rerun-if-changed=shim");
    let out = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?);
    let llvm = Llvm::find()?;
    println!("cargo::rustc-env=SMG_CLANG_PATH={}", llvm.clang.path.display());
    println!("cargo::rustc-env=SMG_CLANG_RESOURCES={}", llvm.resources.display());
    println!("cargo::metadata=version={:?} {}", llvm.clang.version, llvm.resources.display());
    println!("cargo::rustc-check-cfg=cfg(llvm_22)");
    if llvm.major >= 22 {
        println!("cargo::rustc-cfg=llvm_22");
    }
    generate_bindings(&llvm, &out)?;
    let mut shim = cc::Build::new();
    shim.cpp(true)
        .std("c++17")
        .file("shim/compile.cpp")
        .flag("-isystem")
        .flag(&llvm.headers)
        .flags(["-fno-rtti", "-fno-exceptions"])
        .define("NDEBUG", None)
        .opt_level(1)
        .debug(false)
        .warnings_into_errors(std::env::var_os("CI").is_some())
        .cargo_metadata(false);
    shim.try_compile("smgshim").map_err(|error| format!("cannot compile the shim (Debian package g++): {error}"))?;
    z3::list_functions(&shim.get_compiler(), &out)?;
    link::describe(&llvm, &shim.get_compiler(), &out)
}

fn generate_bindings(llvm: &Llvm, out: &Path) -> Result<(), String> {
    if std::env::var_os("LIBCLANG_PATH").is_none() {
        // SAFETY: the build script has one thread. Without this, bindgen searches the whole system for libclang.
        unsafe { std::env::set_var("LIBCLANG_PATH", &llvm.libraries) };
    }
    let system_headers = llvm.clang.c_search_paths.iter().flatten();
    bindgen::builder()
        .header("shim/bindings.h")
        .detect_include_paths(false)
        .clang_arg(format!("-I{}", llvm.headers.display()))
        .clang_args(system_headers.map(|path| format!("-isystem{}", path.display())))
        .allowlist_function("smg_.*|LLVM.*")
        .allowlist_var("SMG_.*|LLVMAttributeFunctionIndex")
        .rustified_enum("Smg.*")
        .prepend_enum_name(false)
        .generate_comments(false)
        .layout_tests(false)
        .merge_extern_blocks(true)
        .formatter(bindgen::Formatter::None)
        .generate()
        .map_err(|error| format!("cannot read LLVM's headers: {error}"))?
        .write_to_file(out.join("bindings.rs"))
        .map_err(|error| format!("cannot write the bindings: {error}"))
}
