//! Link set-up and the version stamp.

use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=SMGCC_VERSION");
    println!("cargo::rustc-env=SMGCC_VERSION={}", version());

    // This directory hides clang from the linker, so that the wrapper cannot contain it.
    if let Ok(directory) = std::env::var("DEP_SMGCLANG_WITHOUT_CLANG") {
        println!("cargo::rustc-link-arg-bin=smgcc=-L{directory}");
    }
    // Relocating clang's tables at each start would take longer than analysing a small file.
    println!("cargo::rustc-link-arg-bin=smgcheck=-no-pie");
    // Z3 has the shared C++ library, and must not bind to the parts of the static one that clang uses.
    println!("cargo::rustc-link-arg=-Wl,--gc-sections,--as-needed,--exclude-libs,ALL");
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
    if std::env::var("PROFILE").ok()? != "release" || !std::path::Path::new(".git").exists() {
        return None;
    }
    let git = |args: &[&str]| {
        let output = Command::new("git").args(args).output().ok().filter(|output| output.status.success())?;
        Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
    };
    if let Some(log) = git(&["rev-parse", "--git-path", "logs/HEAD"]).filter(|log| std::path::Path::new(log).exists()) {
        println!("cargo::rerun-if-changed={log}");
    }
    git(&["rev-parse", "--short=10", "HEAD"])
}
