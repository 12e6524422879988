//! Turns analyses into text, JSON, SARIF, HTML and the other files that a user can ask for.
//!
//! Nothing here prints: the caller writes each stream in one piece, so that parallel compiles do not interleave.

pub mod baseline;
mod comments;
mod directory;
mod effects;
mod escape;
mod files;
mod fingerprint;
mod functions;
mod gcc;
mod heap;
mod html;
mod json;
mod link;
mod reproducer;
mod rich;
mod sarif;
mod select;
mod settings;
mod source;
mod suppression;
pub mod warnings;

pub use escape::printable;
pub use functions::assumed;
pub use link::Stored;
pub(crate) use link::{identity, report_link};
pub use settings::{Format, Settings};
pub use warnings::explain;

use select::Selection;
use serde::{Deserialize, Serialize};
use smg::report::{Analysis, MemoryVerdict, TerminationVerdict};
use std::collections::{BTreeMap, BTreeSet};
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
    /// Tells the analyses of a source apart, if it or a file that it calls is compiled in several ways.
    pub ordinal: usize,
    /// Source that is in no file, such as `<stdin>`, by the name that places give it.
    pub texts: BTreeMap<String, Vec<u8>>,
    /// The compiler flags, from which a reproducer's build command takes those that shape the source.
    pub flags: Vec<String>,
    /// The functions that the code declares and does not define. A reproducer supplies the harness calls among them.
    pub undefined: Vec<String>,
    pub analysis: Analysis,
    pub failure: Option<Failure>,
    /// A digest of the lowered code. It tells whether a link's result in a report directory is about the same compile.
    pub code: Option<u128>,
    /// Present if it was compiled by an earlier run.
    pub stored: Option<Stored>,
    /// Each effect of a cause stays a warning of its own, as the build that stored it printed them.
    pub lists_effects: bool,
}

/// Why a unit was not analysed to its end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Failure {
    /// The front end's errors.
    Rejected(Vec<String>),
    /// An internal error that left no result.
    Panic(String),
    /// An internal error that the analysis survived, by giving up on a part of it.
    Survived(String),
    Timeout,
}

impl Unit {
    /// A file that was analysed in the current directory.
    pub fn new(file: impl Into<PathBuf>, analysis: Analysis) -> Unit {
        Unit { files: vec![file.into()], analysis, ..Unit::default() }
    }

    /// The settings that choose among its findings, in a report with the settings `general`.
    fn filters<'a>(&'a self, general: &'a Settings) -> &'a Settings {
        self.stored.as_ref().map_or(general, |stored| &stored.settings)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Output {
    pub stdout: String,
    pub stderr: String,
    pub summary: Summary,
    /// The files that could not be read or written, as stderr has them.
    problems: Vec<String>,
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

impl Output {
    /// Passes on the value, or records the failure. The rest of the report is still made.
    fn check<T>(&mut self, result: Result<T, String>) -> Option<T> {
        if let Err(message) = &result {
            self.stderr += &format!("smgcheck: error: {}\n", printable(message));
            self.summary.failed = true;
            self.problems.push(message.clone());
        }
        result.ok()
    }
}

/// Reports `units` together, and writes the files that `settings` ask for.
pub fn report(units: &[Unit], settings: &Settings) -> Output {
    add_report(Output::default(), units, settings)
}

/// `output` holds what has gone wrong so far.
fn add_report(mut output: Output, units: &[Unit], settings: &Settings) -> Output {
    let mut selection = Selection::new(units, settings);
    let writer = if settings.part_of_build { baseline::Writer::Compile } else { baseline::Writer::Whole };
    apply_baselines(&mut selection, settings, writer, &mut output);
    print(&selection, settings, &mut output);
    if let Some(directory) = &settings.report_dir {
        for unit in units {
            output.check(directory::store(directory, unit, unit.filters(settings), None));
        }
    }
    // The compiles of a build share their directories, so each takes a name of its own.
    let own_name = units.first().filter(|_| settings.part_of_build).map(files::unit_name);
    write_files(&selection, settings, own_name, &mut output);
    output.summary = Summary { failed: output.summary.failed, ..selection.summary() };
    output
}

/// Writes the baseline that is asked for, and takes the findings out that were known before that.
fn apply_baselines(selection: &mut Selection, settings: &Settings, writer: baseline::Writer, output: &mut Output) {
    let mut paths: BTreeSet<_> = selection.units.iter().flat_map(|unit| &unit.filters(settings).baseline).collect();
    paths.extend(&settings.baseline);
    let is_about_to_be_made = |path: &PathBuf| settings.write_baseline.as_ref() == Some(path) && !path.exists();
    paths.retain(|path| !is_about_to_be_made(path));
    let known: Vec<_> =
        paths.into_iter().filter_map(|it| Some((it, output.check(baseline::File::read(it))?))).collect();
    if let Some(path) = &settings.write_baseline {
        output.check(baseline::write(path, selection, writer));
    }
    for (path, file) in known {
        file.hide(selection, |unit| unit.filters(settings).baseline.as_ref() == Some(path));
    }
}

/// Reports everything that compiles have left in the report directory `directory`, with statistics.
pub fn merge(directory: &Path, settings: &Settings) -> Output {
    let mut problems = Output::default();
    let Some(loaded) = problems.check(directory::load(directory)) else { return problems };
    // What a lost result held is not known, so the whole is not proved.
    let lost = Analysis { reason: Some("a result could not be read".to_owned()), ..Analysis::default() };
    let lost = Unit { analysis: lost, ..Unit::default() };
    let units: Vec<Unit> =
        loaded.into_iter().map(|unit| problems.check(unit).unwrap_or_else(|| lost.clone())).collect();
    let stats = settings.stats || matches!(settings.format, Format::Rich | Format::Gcc);
    add_report(problems, &units, &Settings { stats, report_dir: None, part_of_build: false, ..settings.clone() })
}

fn print(selection: &Selection, settings: &Settings, output: &mut Output) {
    let mut requested = String::new();
    if settings.contracts && settings.format != Format::Json {
        requested += &functions::contracts(selection);
    }
    let is_text = matches!(settings.format, Format::Rich | Format::Gcc);
    // A build stays as quiet as it is without `-fsmg-termination`, unless more was asked for.
    if is_text && (!settings.part_of_build || settings.contracts || settings.stats) {
        requested += &functions::termination(selection);
    }
    if settings.stats {
        requested += &functions::stats(selection);
    }
    let findings = selection.reported.iter();
    let (stdout, stderr) = match settings.format {
        Format::Rich => (requested, findings.map(|it| rich::render(it, settings.colour)).collect()),
        Format::Gcc => (requested, findings.map(|it| gcc::render(it, settings.colour)).collect()),
        Format::Json => (json::render(selection), requested),
        Format::Sarif => (sarif::render(selection, &output.problems), requested),
    };
    output.stderr += &stderr;
    *(if settings.part_of_build { &mut output.stderr } else { &mut output.stdout }) += &stdout;
}

/// Writes the pictures and the reproducer. In a build, `own_name` keeps them apart from those of other steps.
fn write_files(selection: &Selection, settings: &Settings, own_name: Option<String>, output: &mut Output) {
    if let Some(directory) = &settings.html {
        let name = format!("{}.html", own_name.as_deref().unwrap_or("index"));
        output.check(files::write(&directory.join(name), &html::render(selection)));
    }
    if let Some(directory) = &settings.dot {
        output.check(heap::write_dot_files(&directory.join(own_name.unwrap_or_default()), selection));
    }
    if let Some(path) = &settings.reproducer
        && !(settings.part_of_build && selection.reported.is_empty())
        && let Some(outcome) = output.check(reproducer::write(path, selection))
    {
        output.stderr += &format!("smgcheck: note: {}\n", printable(&outcome));
    }
}
