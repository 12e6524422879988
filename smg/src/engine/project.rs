//! Several files together.

use crate::ir::{self, FileRole, Module};
use crate::options::Options;
use crate::report::Analysis;
use serde::{Deserialize, Serialize};

/// What earlier analyses have worked out about the functions of one file, contracts included.
///
/// Each entry says what it rests on and is used only if that still holds, so notes from another version of the file,
/// other options or another link are harmless. Only notes from another build of this crate are not.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Notes {}

/// One file of a project.
pub struct Part {
    pub module: Module,
    /// Otherwise it only supplies contracts.
    pub is_reported: bool,
    pub notes: Notes,
}

#[derive(Default)]
pub struct PartResult {
    /// Present if the part is reported.
    pub analysis: Option<Analysis>,
    /// Present if they have changed. They hold what is still of use in the old ones.
    pub notes: Option<Notes>,
}

/// Is told how many functions are done, and of how many.
pub type Progress<'p> = &'p (dyn Fn(usize, usize) + Sync);

/// Analyses open code, with one result for each part. With one part it is the analysis of that file alone.
pub fn analyse_project(parts: Vec<Part>, options: &Options, _progress: Progress) -> Vec<PartResult> {
    let linked = ir::link(parts.iter().map(|part| part.module.clone()).collect());
    let analyse = |part: &Part| {
        let files = part.module.files.iter().filter(|file| file.role == FileRole::Main);
        let options = Options { only_files: files.map(|file| file.path.clone()).collect(), ..options.clone() };
        let analysis = part.is_reported.then(|| super::analyse(&linked[0], &options));
        PartResult { analysis, notes: Some(part.notes.clone()) }
    };
    parts.iter().map(analyse).collect()
}

/// What is known of a file from both its analysis `alone` and that in a project.
pub fn combine(alone: Analysis, mut linked: Analysis) -> Analysis {
    let is_new =
        |own: &&crate::report::Finding| !linked.findings.iter().any(|it| it.kind == own.kind && it.place == own.place);
    let own: Vec<_> = alone.findings.iter().filter(is_new).cloned().collect();
    linked.findings.extend(own);
    linked
}
