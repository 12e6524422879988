//! Locates an installation of LLVM and clang.

use clang_sys::support::Clang;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

const OLDEST: u32 = 19;
/// In order of preference.
const CONFIG_NAMES: [&str; 5] = ["llvm-config-19", "llvm-config-22", "llvm-config-21", "llvm-config-20", "llvm-config"];

pub struct Llvm {
    pub config: PathBuf,
    pub major: u32,
    pub headers: PathBuf,
    pub libraries: PathBuf,
    pub clang: Clang,
    /// The directory with clang's own headers, such as `stddef.h`.
    pub resources: PathBuf,
}

impl Llvm {
    pub fn find() -> Result<Self, String> {
        println!("cargo::rerun-if-env-changed=LLVM_CONFIG");
        let candidates = match std::env::var_os("LLVM_CONFIG") {
            Some(chosen) => vec![PathBuf::from(chosen)],
            None => CONFIG_NAMES.map(PathBuf::from).to_vec(),
        };
        let (config, major) = candidates
            .into_iter()
            .find_map(|config| major_version(&config).filter(|&major| major >= OLDEST).map(|major| (config, major)))
            .ok_or(format!(
                "LLVM {OLDEST} or later was not found. Install the packages llvm-{OLDEST}-dev, libclang-{OLDEST}-dev \
                 and clang-{OLDEST} (`make setup` does), or set LLVM_CONFIG to the path of llvm-config."
            ))?;
        let missing = |what: &str, package: String| format!("{what} not found. Install the package {package}.");
        let directory = |flag| output(&config, [flag]).map(PathBuf::from).ok_or(format!("llvm-config {flag} failed"));
        let (headers, libraries) = (directory("--includedir")?, directory("--libdir")?);
        if !headers.join("llvm-c/Core.h").exists() {
            return Err(missing("LLVM's headers were", format!("llvm-{major}-dev")));
        }
        if !headers.join("clang/CodeGen/ModuleBuilder.h").exists() {
            return Err(missing("Clang's headers were", format!("libclang-{major}-dev")));
        }
        let no_clang = || missing("Clang was", format!("clang-{major}"));
        let clang = Clang::find(Some(&directory("--bindir")?), &[])
            .filter(|clang| clang.version.is_some_and(|version| version.Major == major as i32))
            .ok_or_else(no_clang)?;
        let resources = output(&clang.path, ["-print-resource-dir"]).ok_or_else(no_clang)?.into();
        Ok(Self { config, major, headers, libraries, clang, resources })
    }
}

fn major_version(config: &Path) -> Option<u32> {
    output(config, ["--version"])?.split('.').next()?.parse().ok()
}

/// What a successful command prints.
pub fn output(program: &Path, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Option<String> {
    let output = Command::new(program).args(args).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
