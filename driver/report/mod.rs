//! Turns analyses into text, JSON, SARIF, HTML and the other files that a user can ask for.
//!
//! Nothing here prints: the caller writes each stream in one piece, so that parallel compiles do not interleave.

mod escape;
mod json;
mod select;
mod settings;
mod source;
mod text;

pub use escape::printable;
pub use settings::{Format, Settings};

use smg::report::{Analysis, Kind, MemoryVerdict, TerminationVerdict};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// One analysis, with what is needed to find its source again.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Unit {
    /// The main files, as the compiler was given them.
    pub files: Vec<PathBuf>,
    /// What relative paths start from. Empty means the current directory.
    pub directory: PathBuf,
    /// The object file. It tells two compiles of one source apart in a report directory.
    pub object: Option<PathBuf>,
    /// Source that is in no file, such as `<stdin>`, by the name that places give it.
    pub texts: BTreeMap<String, Vec<u8>>,
    /// The compiler flags, from which a reproducer's build command takes those that shape the source.
    pub flags: Vec<String>,
    /// The functions that the code declares and does not define. A reproducer supplies the harness calls among them.
    pub undefined: Vec<String>,
    pub analysis: Analysis,
}

impl Unit {
    /// A file that was analysed in the current directory.
    pub fn new(file: impl Into<PathBuf>, analysis: Analysis) -> Unit {
        Unit { files: vec![file.into()], analysis, ..Unit::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Output {
    pub stdout: String,
    pub stderr: String,
    pub summary: Summary,
}

/// What decides the exit status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// How many findings were reported, errors included.
    pub findings: usize,
    pub errors: usize,
    /// The verdicts of all units together. Hiding a finding does not change them.
    pub memory: MemoryVerdict,
    pub termination: Option<TerminationVerdict>,
    /// A file that the settings name could not be read or written; stderr says which.
    pub failed: bool,
}

impl Summary {
    /// Whether `--require-proof` is met.
    pub fn proved(&self) -> bool {
        self.memory == MemoryVerdict::Safe && matches!(self.termination, None | Some(TerminationVerdict::Terminates))
    }
}

/// Reports `units` together, and writes the files that `settings` ask for.
pub fn report(units: &[Unit], settings: &Settings) -> Output {
    let selection = select::Selection::new(units, settings);
    let mut output = Output { summary: selection.summary(), ..Output::default() };
    match settings.format {
        Format::Json | Format::Sarif => output.stdout = json::render(&selection),
        Format::Rich | Format::Gcc => output.stderr = text::findings(&selection),
    }
    output
}

/// Reports everything that compiles have left in the report directory `directory`.
pub fn merge(directory: &Path, _settings: &Settings) -> Output {
    let stderr = format!("smgcheck: error: {}: report directories cannot be read yet\n", directory.display());
    Output { stderr, summary: Summary { failed: true, ..Summary::default() }, ..Output::default() }
}

/// The text of `--explain KIND`.
pub fn explain(kind: Kind) -> String {
    format!("-Wsmg-{}\n", kind.name())
}
