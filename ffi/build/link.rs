//! Writes the linker scripts that bring in the shim and clang.
//!
//! Dependents link `libsmgclang`, which looks `libsmgclang_parts` up in a directory of last resort. A binary that
//! must stay free of clang puts `DEP_SMGCLANG_WITHOUT_CLANG` on its search path, where that library is empty.
//! Garbage collection alone would keep LLVM's static constructors and all that they reach.

use crate::llvm::{Llvm, output};
use std::path::{Path, PathBuf};

pub fn describe(llvm: &Llvm, compiler: &cc::Tool, out: &Path) -> Result<(), String> {
    println!("cargo::rerun-if-env-changed=SMG_LINK_SHARED");
    let archives = if std::env::var_os("SMG_LINK_SHARED").is_some() { None } else { static_inputs(llvm, compiler) };
    let inputs = archives.map_or_else(|| shared_inputs(llvm), Ok)?;
    let (with, without) = (out.join("with-clang"), out.join("without-clang"));
    let shim = quoted(&out.join("libsmgshim.a"));
    write(&with, "libsmgclang_parts.a", &format!("GROUP({shim} {})\n", inputs.join(" ")))?;
    write(&without, "libsmgclang_parts.a", "!<arch>\n")?;
    write(out, "libsmgclang.a", &format!("SEARCH_DIR({})\nINPUT(-lsmgclang_parts)\n", quoted(&with)))?;
    println!("cargo::rustc-link-search=native={}", out.display());
    println!("cargo::rustc-link-lib=dylib=smgclang");
    println!("cargo::metadata=without_clang={}", without.display());
    Ok(())
}

/// Static archives start several times faster than `libclang-cpp.so`.
fn static_inputs(llvm: &Llvm, compiler: &cc::Tool) -> Option<Vec<String>> {
    // Which of these exist depends on the version. The linker takes only the members that it needs.
    const CLANG: &str = "CodeGen Frontend Driver Options Parse Serialization Sema APINotes Analysis \
                         AnalysisLifetimeSafety ASTMatchers Edit AST Lex Basic Support";
    const LLVM: &str = "core coverage frontenddriver frontendhlsl frontendopenmp option passes target windowsdriver";
    let archive = |name| llvm.libraries.join(format!("libclang{name}.a"));
    if !archive("CodeGen").exists() {
        return None;
    }
    let mut inputs: Vec<_> = CLANG.split(' ').map(archive).filter(|path| path.exists()).map(|p| quoted(&p)).collect();
    let names = output(&llvm.config, ["--link-static", "--libnames"].into_iter().chain(LLVM.split(' ')))?;
    inputs.extend(names.split_whitespace().map(|name| quoted(&llvm.libraries.join(name))));
    for name in ["stdc++", "z", "zstd", "m"] {
        // Each shared library costs start-up time, but the C library's own parts must match the one loaded.
        let suffixes: &[&str] = if name == "m" { &["so"] } else { &["a", "so"] };
        inputs.extend(suffixes.iter().find_map(|suffix| system_library(compiler, &format!("lib{name}.{suffix}"))));
    }
    Some(inputs)
}

fn system_library(compiler: &cc::Tool, file: &str) -> Option<String> {
    let path = PathBuf::from(output(compiler.path(), [format!("-print-file-name={file}")])?);
    path.is_absolute().then(|| quoted(&path))
}

fn shared_inputs(llvm: &Llvm) -> Result<Vec<String>, String> {
    let files = std::fs::read_dir(&llvm.libraries).into_iter().flatten().flatten();
    let clang = files
        .filter(|file| file.file_name().to_string_lossy().starts_with("libclang-cpp.so"))
        .map(|file| file.path())
        .min()
        .ok_or(format!("Clang's libraries were not found. Install the package libclang-{}-dev.", llvm.major))?;
    let core = output(&llvm.config, ["--link-shared", "--libfiles"])
        .ok_or(format!("LLVM's libraries were not found. Install the package llvm-{}-dev.", llvm.major))?;
    Ok(vec![quoted(&clang), quoted(Path::new(&core)), "-lstdc++".to_owned()])
}

fn quoted(path: &Path) -> String {
    format!("\"{}\"", path.display())
}

fn write(directory: &Path, name: &str, text: &str) -> Result<(), String> {
    std::fs::create_dir_all(directory)
        .and_then(|()| std::fs::write(directory.join(name), text))
        .map_err(|error| format!("cannot write {name}: {error}"))
}
