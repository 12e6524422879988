//! Decides which analyses are run.
//!
//! A database may compile a file in several ways. Configuration N of a project takes each file's Nth module, or its
//! last if it has fewer, so that the files of a debug build meet each other and those of a release build do.

use super::Mode;
use super::input::{Input, Lowered};
use super::plan::{self, Planner};
use crate::cli::did_you_mean;
use crate::config::resolved;
use smg::ir::Module;
use std::collections::{HashMap, HashSet};
use std::time::Duration;

/// An input that the front end has accepted.
pub struct Part<'a> {
    pub input: &'a Input,
    pub lowered: Lowered,
    /// The time that lowering took.
    pub spent: Duration,
}

/// One analysis, of open code or of a program.
pub struct Task {
    /// The indices of the parts to link. The first is the one that the analysis is about.
    pub group: Vec<usize>,
    pub entry: Option<String>,
    /// The first configuration that needs it, counted from 0.
    pub configuration: usize,
}

/// Where programs start, or `None` for open code. `is_complete` says that no input was lost on the way to `parts`.
pub fn entry_point<'a>(
    asked: Option<&'a str>,
    parts: &[Part],
    mode: Mode,
    is_complete: bool,
) -> Result<Option<&'a str>, String> {
    let modules = || parts.iter().map(|part| &part.lowered.module);
    let Some(missing) = asked.filter(|entry| !modules().any(|module| plan::defines(module, entry))) else {
        return Ok(asked);
    };
    match mode {
        // In a build, most compiles are of the program's other files.
        Mode::InBuild { .. } => Ok(None),
        Mode::Alone if is_complete => {
            let defined = modules().flat_map(|module| &module.functions).filter(|it| !it.blocks.is_empty());
            let hint = did_you_mean(missing, defined.map(|function| function.name.as_str()), "");
            Err(format!("no file defines the entry point '{missing}'{hint}"))
        }
        Mode::Alone => Ok(asked),
    }
}

/// The analyses of all configurations, each once.
pub fn all(parts: &[Part], entry: Option<&str>) -> Vec<Task> {
    let files = versions_by_file(parts);
    let count = files.iter().map(Vec::len).max().unwrap_or(0);
    let (mut seen_configurations, mut seen_groups) = (HashSet::new(), HashSet::new());
    let mut tasks = Vec::new();
    for configuration in 0..count {
        let members: Vec<usize> =
            files.iter().map(|versions| versions[configuration.min(versions.len() - 1)]).collect();
        if !seen_configurations.insert(members.clone()) {
            continue;
        }
        let modules: Vec<&Module> = members.iter().map(|&part| &parts[part].lowered.module).collect();
        for group in groups(&modules, entry) {
            let group: Vec<usize> = group.into_iter().map(|member| members[member]).collect();
            if seen_groups.insert(group.clone()) {
                tasks.push(Task { group, entry: entry.map(String::from), configuration });
            }
        }
    }
    tasks
}

/// For each file, the part of each of its commands. Commands that give the same code, as those for a static and a
/// shared library mostly do, have the same part.
fn versions_by_file(parts: &[Part]) -> Vec<Vec<usize>> {
    let mut files: Vec<Vec<usize>> = Vec::new();
    let mut positions = HashMap::new();
    for (index, part) in parts.iter().enumerate() {
        let position = *positions.entry(resolved(&part.input.location())).or_insert(files.len());
        if position == files.len() {
            files.push(Vec::new());
        }
        let same = files[position].iter().copied().find(|&earlier| parts[earlier].lowered == part.lowered);
        files[position].push(same.unwrap_or(index));
    }
    files
}

/// The modules to link for each open file, or for each program.
fn groups(modules: &[&Module], entry: Option<&str>) -> Vec<Vec<usize>> {
    let planner = Planner::new(modules.iter().copied());
    let subjects = (0..modules.len()).filter(|&subject| entry.is_none_or(|it| plan::defines(modules[subject], it)));
    let group = |subject| match entry {
        _ if modules.len() == 1 => vec![subject],
        Some(entry) => planner.program(subject, entry),
        None => planner.open_group(subject),
    };
    subjects.map(group).collect()
}
