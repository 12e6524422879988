//! Several files together: they are linked, and each function is analysed with the contracts of all that it calls.

use super::file;
use super::notes::Notebook;
use crate::facts::{Program, Whole};
use crate::ir::{self, Linked, Module};
use crate::options::Options;
use crate::report::{Analysis, Certainty, Finding, FunctionReport, Kind, MemoryVerdict, Status};

pub use super::function::Progress;
pub use super::notes::Notes;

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

/// Analyses open code, with one result for each part. With one part it is the analysis of that file alone.
pub fn analyse_project(parts: Vec<Part>, options: &Options, progress: Progress) -> Vec<PartResult> {
    if parts.is_empty() {
        return Vec::new();
    }
    let is_reported: Vec<bool> = parts.iter().map(|part| part.is_reported).collect();
    let (modules, notes): (Vec<Module>, Vec<Notes>) = parts.into_iter().map(|part| (part.module, part.notes)).unzip();
    let Linked { module, origins } = ir::link_parts(modules);
    let program = Program::sharing(&module, Whole::new(origins, is_reported.len()), options);
    let notebook = Notebook::open(&program, notes);
    let analyses = file::analyse_parts(&program, &is_reported, &notebook, progress);
    let mut notes = notebook.close().into_iter();
    analyses.into_iter().map(|analysis| PartResult { analysis, notes: notes.next().flatten() }).collect()
}

/// Whether two warnings about one function are about one fault, perhaps met at two places.
fn is_same_fault(one: &Finding, other: &Finding) -> bool {
    let is_stale = |kind: Kind| matches!(kind, Kind::UseAfterFree | Kind::DoubleFree);
    let is_akin = one.kind == other.kind || is_stale(one.kind) && is_stale(other.kind);
    let line = |finding: &Finding| finding.trace.last().map(|step| (step.place.file.clone(), step.place.line));
    let is_at_same_line = one.place.file == other.place.file && one.place.line == other.place.line;
    is_akin
        && (is_at_same_line
            || line(one) == line(other)
            || one.function == other.function && one.cause() == other.cause() && one.cause().is_some())
}

/// The report of one function from its reports alone and linked.
fn combine_function(alone: FunctionReport, linked: FunctionReport) -> FunctionReport {
    match (alone.status, linked.status) {
        (Status::Unsafe, Status::Unknown | Status::Proved) => alone,
        // Seeing more has only cost more steps. The proof stands, on what it trusted.
        (Status::Proved, Status::Unknown) if !alone.rests_on.is_empty() && file::is_mere_cost(&linked) => alone,
        _ => linked,
    }
}

/// What is known of a file from both its analysis `alone` and that in a project. A warning that it got alone stays.
pub fn combine(alone: Analysis, mut linked: Analysis) -> Analysis {
    let mut own_reports = alone.functions;
    for report in &mut linked.functions {
        if let Some(at) = own_reports.iter().position(|own| own.place == report.place && own.name == report.name) {
            *report = combine_function(own_reports.remove(at), std::mem::take(report));
        }
    }
    // A weak definition that has lost at the link is known only alone.
    linked.functions.append(&mut own_reports);
    linked.functions.sort_by(|a, b| a.place.cmp(&b.place));
    let is_definite = |finding: &Finding| finding.certainty == Certainty::Definite;
    let mut findings: Vec<Finding> = alone.findings.into_iter().filter(is_definite).collect();
    let is_proved = |name: &str| linked.functions.iter().any(|it| it.name == name && it.status == Status::Proved);
    linked.findings.retain(|new| {
        (is_definite(new) || !is_proved(&new.function)) && !findings.iter().any(|own| is_same_fault(own, new))
    });
    findings.append(&mut linked.findings);
    findings.sort_by(|a, b| (&a.place, a.kind).cmp(&(&b.place, b.kind)));
    linked.findings = findings;
    if alone.memory == MemoryVerdict::Unsafe {
        (linked.memory, linked.reason) = (MemoryVerdict::Unsafe, None);
    }
    if linked.memory != MemoryVerdict::Safe {
        let is_trusted = |text: &String| {
            linked.functions.iter().flat_map(|it| &it.rests_on).any(|name| text.starts_with(&format!("'{name}'")))
        };
        linked.assumptions.extend(
            alone
                .assumptions
                .into_iter()
                .filter(|text| !text.starts_with('\'') || is_trusted(text))
                .collect::<Vec<_>>(),
        );
        linked.assumptions.sort();
        linked.assumptions.dedup();
    }
    linked
}
