//! Open code: each reported file alone, then all files together, and for each file the sum of the two.

use super::engine::{Allowance, Attempt, Memory, stated_internal_error};
use super::part::Part;
use super::passes::{self, Pass};
use super::run::Run;
use super::{configurations, unhonoured, workers};
use crate::report::Failure;
use crate::store::digest;
use smg::project::{self, PartResult};
use smg::report::Analysis;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Mutex;

/// What one pass has added to a file.
struct Addition {
    analysis: Option<Analysis>,
    unhonoured: Vec<String>,
}

pub fn analyse(run: &mut Run, parts: &mut [Part]) {
    let configurations = configurations::all(parts, &run.settings);
    let reported: BTreeSet<usize> =
        configurations.iter().flatten().copied().filter(|&it| parts[it].is_reported).collect();
    let wants_notes = parts.len() > 1 || run.memory.outlasts_this_run();
    let attempts = run.attempt_each(&Vec::from_iter(&reported), |&&index, allowance| match &parts[index] {
        part if wants_notes => alone_with_notes(part, &run.memory, allowance),
        part => alone(part, allowance),
    });
    let attempts: BTreeMap<usize, _> = reported.into_iter().zip(attempts).collect();
    for (&index, attempt) in &attempts {
        // Its second analysis would use up the time of all.
        parts[index].is_reported = attempt.as_ref().is_ok_and(|it| it.failure != Some(Failure::Timeout));
    }
    parts.iter_mut().for_each(Part::apply_edits);

    let mut additions = together(run, parts, &passes::plan(parts, &configurations));
    for (index, attempt) in attempts {
        let part = &parts[index];
        let nothing = || vec![Addition { analysis: None, unhonoured: Vec::new() }];
        for addition in additions.remove(&index).unwrap_or_else(nothing) {
            run.results.add(part.unit.clone(), &part.settings, attempt.clone().map(|it| sum(part, it, addition)));
        }
    }
}

fn sum(part: &Part, mut attempt: Attempt, addition: Addition) -> Attempt {
    if let Some(linked) = addition.analysis {
        attempt.analysis = project::combine(attempt.analysis, linked);
    }
    unhonoured::withdraw_verdicts(&mut attempt.analysis, part.unhonoured.iter().chain(&addition.unhonoured));
    attempt
}

fn alone(part: &Part, allowance: Allowance) -> Attempt {
    let (analysis, failure) = allowance.less(part.spent).spend(part.options(), |it| smg::analyse(&part.module, it));
    Attempt::new(analysis, failure)
}

fn alone_with_notes(part: &Part, memory: &Memory, allowance: Allowance) -> Attempt {
    let key = digest(&(part.code, part.question()));
    // A compile tries again what has failed. A link does not, or one slow file would slow every link.
    let is_good = |kept: &Attempt| kept.failure.is_none() || part.is_from_store();
    if let Some(kept) = memory.attempt(key).filter(is_good) {
        return kept;
    }
    let only = project::Part { module: part.module.clone(), is_reported: true, notes: memory.notes(part.notes_key()) };
    let (mut results, failure) = allowance
        .less(part.spent)
        .spend(part.options(), |options| project::analyse_project(vec![only], options, &|_, _| {}));
    let PartResult { analysis, notes } = results.pop().unwrap_or_default();
    let attempt = Attempt::new(analysis.unwrap_or_default(), failure);
    memory.keep_notes(part.notes_key(), notes);
    memory.keep_attempt(key, &attempt);
    attempt
}

/// Runs `passes`, which uses up the modules, and gives what each has added to each part.
fn together(run: &mut Run, parts: &mut [Part], passes: &[Pass]) -> HashMap<usize, Vec<Addition>> {
    let last_use: HashMap<usize, usize> =
        (0..).zip(passes).flat_map(|(number, pass)| pass.members.iter().map(move |it| (it.part, number))).collect();
    let mut additions = HashMap::<usize, Vec<Addition>>::new();
    for (number, pass) in passes.iter().enumerate() {
        let load = |member: &passes::Member| {
            let part = &mut parts[member.part];
            let mut module =
                if last_use[&member.part] == number { std::mem::take(&mut part.module) } else { part.module.clone() };
            member.edits.iter().for_each(|edit| edit.apply(&mut module));
            project::Part { module, is_reported: member.is_reported, notes: run.memory.notes(part.notes_key()) }
        };
        let loaded = if pass.members.len() > 1 { pass.members.iter().map(load).collect() } else { Vec::new() };
        let mut results = run_pass(run, loaded, &parts[pass.first_reported]).into_iter();
        for member in &pass.members {
            let PartResult { analysis, notes } = results.next().unwrap_or_default();
            run.memory.keep_notes(parts[member.part].notes_key(), notes);
            if member.is_reported {
                let addition = Addition { analysis, unhonoured: member.unhonoured.clone() };
                additions.entry(member.part).or_default().push(addition);
            }
        }
    }
    additions
}

/// One result for each of `loaded`, or none after a panic. The options are those of `subject`.
fn run_pass(run: &mut Run, loaded: Vec<project::Part>, subject: &Part) -> Vec<PartResult> {
    if loaded.is_empty() {
        return Vec::new();
    }
    let allowance = run.allow_for(loaded.len());
    let bar = run.progress("linking", "functions", 0);
    let progress = |done: usize, all: usize| {
        if let Some(bar) = &bar {
            bar.set_length(all as u64);
            bar.set_position(done as u64);
        }
    };
    let outcome = workers::map(&[Mutex::new(loaded)], 1, |loaded| {
        let loaded = loaded.lock().map(|mut loaded| std::mem::take(&mut *loaded)).unwrap_or_default();
        allowance.spend(subject.options(), |options| project::analyse_project(loaded, options, &progress))
    });
    let (results, failure) = match outcome.into_iter().next() {
        Some(Ok(outcome)) => outcome,
        Some(Err(panic)) => (Vec::new(), Some(Failure::Survived(panic))),
        None => (Vec::new(), None),
    };
    let stated = || results.iter().find_map(|it| stated_internal_error(it.analysis.as_ref()?)).map(Failure::Survived);
    run.results.joint_failure = run.results.joint_failure.take().or(failure).or_else(stated);
    results
}
