//! Link set-up and the version stamp.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::process::Command;

/// The sources that decide what lowered code is, and how it is stored.
const CODE_FORMAT: [&str; 7] =
    ["ffi/shim", "ffi/src", "smg/src/ir", "driver/check", "driver/compiler", "driver/link", "driver/store"];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=SMGCC_VERSION");
    println!("cargo::rustc-env=SMGCC_VERSION={}", version());

    println!("cargo::rustc-env=SMGCC_CODE_FORMAT={:016x}", code_format());

    // This directory hides clang from the linker, so that the wrapper cannot contain it.
    if let Ok(directory) = std::env::var("DEP_SMGCLANG_WITHOUT_CLANG") {
        println!("cargo::rustc-link-arg-bin=smgcc=-L{directory}");
    }
    // Relocating clang's tables at each start would take longer than analysing a small file.
    println!("cargo::rustc-link-arg-bin=smgcheck=-no-pie");
    // Z3 has the shared C++ library, and must not bind to the parts of the static one that clang uses.
    println!("cargo::rustc-link-arg=-Wl,--gc-sections,--as-needed,--exclude-libs,ALL");
}

/// Stored code stays valid while this is the same, so it survives a change of the analysis.
fn code_format() -> u64 {
    let mut hasher = DefaultHasher::new();
    (env!("CARGO_PKG_VERSION"), std::env::var("DEP_SMGCLANG_VERSION").ok()).hash(&mut hasher);
    for directory in CODE_FORMAT {
        println!("cargo::rerun-if-changed={directory}");
        hash_tree(Path::new(directory), &mut hasher);
    }
    hasher.finish()
}

fn hash_tree(path: &Path, hasher: &mut DefaultHasher) {
    let Ok(entries) = path.read_dir() else { return std::fs::read(path).ok().hash(hasher) };
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths.iter().for_each(|path| hash_tree(path, hasher));
}

/// `SMGCC_VERSION` if it is set; else the package's version, with the commit in a release build from a checkout.
fn version() -> String {
    let package = env!("CARGO_PKG_VERSION");
    std::env::var("SMGCC_VERSION").unwrap_or_else(|_| match commit() {
        Some(commit) => format!("{package} ({commit})"),
        None => package.to_owned(),
    })
}

fn commit() -> Option<String> {
    // Stamping a debug build would recompile it after every commit.
    if std::env::var("PROFILE").ok()? != "release" || !Path::new(".git").exists() {
        return None;
    }
    let git = |args: &[&str]| {
        let output = Command::new("git").args(args).output().ok().filter(|output| output.status.success())?;
        Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
    };
    if let Some(log) = git(&["rev-parse", "--git-path", "logs/HEAD"]).filter(|log| Path::new(log).exists()) {
        println!("cargo::rerun-if-changed={log}");
    }
    git(&["rev-parse", "--short=10", "HEAD"])
}
