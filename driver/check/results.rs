//! Collects the analyses of a run as units of the report.

use super::engine::Attempt;
use super::names::Names;
use crate::cli::Settings;
use crate::report::{Failure, Unit};
use smg::report::{Analysis, TerminationVerdict};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Results {
    /// A file that failed has one too, so that the verdict of the whole is not `safe`.
    pub units: Vec<Unit>,
    /// What went wrong when the files were analysed together.
    pub joint_failure: Option<Failure>,
    /// What they make together, if it has a name.
    pub joint_name: Option<PathBuf>,
    /// What `--dump-ir` and `--dump-its` print.
    pub dump: String,
    /// Lines for stderr.
    pub notes: String,
    pub names: Names,
    /// How many units each source has so far.
    counts: HashMap<Option<PathBuf>, usize>,
}

impl Results {
    /// Completes `unit` with what came of its analysis. An error is a panic.
    pub fn add(&mut self, unit: Unit, settings: &Settings, attempt: Result<Attempt, String>) {
        let Attempt { mut analysis, failure } = match attempt {
            Ok(attempt) => attempt,
            Err(panic) => return self.add_failed(unit, settings, Failure::Panic(panic)),
        };
        self.names.restore_all(&mut analysis);
        analysis.findings.retain(|finding| !settings.exclude.contains(finding.place.file.as_ref()));
        for (function, system) in &analysis.transition_systems {
            self.dump += &format!("# {function}\n{}\n", system.trim_end());
        }
        self.push(Unit { analysis, failure, ..unit });
    }

    pub fn add_failed(&mut self, unit: Unit, settings: &Settings, failure: Failure) {
        let why = if matches!(failure, Failure::Panic(_)) { "internal error" } else { "a file does not compile" };
        self.add_unknown(Unit { failure: Some(failure), ..unit }, settings, why);
    }

    /// Adds a file of which nothing is known.
    pub fn add_unknown(&mut self, unit: Unit, settings: &Settings, why: &str) {
        let analysis = Analysis {
            reason: unit.files.first().map(|file| format!("{why}: {}", file.display())),
            termination: settings.options().termination.then_some(TerminationVerdict::Unknown),
            ..Analysis::default()
        };
        self.push(Unit { analysis, ..unit });
    }

    /// Each failure, with what it befell. That of the joint analysis is left out if a file has the same.
    pub fn failures(&self) -> impl Iterator<Item = (&Path, &Failure)> {
        let of_files = || self.units.iter().filter_map(|it| Some((it.files.first()?.as_path(), it.failure.as_ref()?)));
        let joint = self.joint_failure.as_ref().filter(|&joint| !of_files().any(|(_, failure)| failure == joint));
        let name = self.joint_name.as_deref().unwrap_or(Path::new("the project"));
        of_files().chain(joint.map(|failure| (name, failure)))
    }

    fn push(&mut self, mut unit: Unit) {
        // Stored files differ in their objects, and must keep the names that their compiles had in a report directory.
        if unit.stored.is_none() {
            let count = self.counts.entry(unit.files.first().cloned()).or_default();
            unit.ordinal = *count;
            *count += 1;
        }
        self.units.push(unit);
    }
}
