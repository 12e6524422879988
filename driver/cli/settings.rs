//! Everything that options and `smgcc.toml` can set.

use crate::compiler::Compiler;
use crate::config::Exclusions;
use crate::report;
use smg::options::Options;
use smg::report::Kind;
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub files: Vec<PathBuf>,
    pub compiler_flags: Vec<OsString>,
    pub clang_flags: Vec<OsString>,
    pub compiler: Option<Compiler>,
    pub project: Option<PathBuf>,
    pub merge: Option<PathBuf>,
    pub config: Option<PathBuf>,
    pub no_config: bool,
    pub exclude: Exclusions,

    pub analysis: Options,
    pub timeout: Option<Duration>,
    pub max_memory_mb: Option<u32>,
    pub jobs: Option<usize>,
    pub cache_dir: Option<PathBuf>,
    pub cache_size_mb: Option<u32>,
    pub no_cache: bool,
    /// `None` is the default, which [`Settings::links`] gives.
    pub link: Option<bool>,
    /// Where the relative paths of the options that are being read start.
    pub directory: PathBuf,

    pub report: report::Settings,
    /// `None` leaves it to the terminal.
    pub colour: Option<bool>,
    pub require_proof: bool,
    /// Only errors count against the exit status, and a crash does not: smgcheck is a build's checker.
    pub checker: bool,

    pub dump_ir: bool,
    pub explain: Option<Kind>,
    pub generate: Option<String>,
    pub print_config: bool,
    pub help: bool,
    pub version: bool,
}

impl Settings {
    /// Whether a link reports the findings that take several files.
    pub fn links(&self) -> bool {
        self.link.unwrap_or(true)
    }
    /// What the engine is asked, including what the reports need.
    pub fn options(&self) -> Options {
        Options {
            termination: self.analysis.termination || self.analysis.dump_its,
            contracts: self.report.needs_contracts(),
            count_contracts: self.report.format == crate::report::Format::Json,
            pictures: self.report.needs_pictures(),
            ..self.analysis.clone()
        }
    }
}
