//! Closed programs: each file that defines the entry point is linked with what it needs, and analysed as one module.

use super::engine::{Allowance, Attempt};
use super::part::Part;
use super::plan::{self, Planner};
use super::run::Run;
use super::{Mode, configurations, unhonoured};
use crate::cli::did_you_mean;
use crate::report::Unit;
use crate::store::{Digest, digest};
use smg::ir::Module;
use smg::options::Options;
use std::collections::HashSet;

/// Where programs start, or `None` for open code.
pub fn entry_point(run: &Run, parts: &[Part]) -> Result<Option<String>, String> {
    let asked = run.settings.analysis.entry.clone();
    let modules = || parts.iter().map(|part| &part.module);
    let Some(missing) = asked.as_ref().filter(|entry| !modules().any(|module| plan::defines(module, entry))) else {
        return Ok(asked);
    };
    let no_input_is_lost = run.results.units.is_empty();
    match run.mode {
        // In a build, most compiles are of the program's other files.
        Mode::InBuild { .. } => Ok(None),
        Mode::Alone if no_input_is_lost => {
            let defined = modules().flat_map(|module| &module.functions).filter(|it| !it.blocks.is_empty());
            let hint = did_you_mean(missing, defined.map(|function| function.name.as_str()), "");
            Err(format!("no file defines the entry point '{missing}'{hint}"))
        }
        Mode::Alone => Ok(asked),
    }
}

pub fn analyse(run: &mut Run, parts: &mut [Part], entry: &str) {
    let configurations = configurations::all(parts, &run.settings);
    parts.iter_mut().for_each(Part::apply_edits);
    let programs = programs(parts, &configurations, entry);
    let programs: Vec<Vec<&Part>> = programs.iter().map(|it| it.iter().map(|&part| &parts[part]).collect()).collect();
    let options = Options { entry: Some(entry.into()), ..run.settings.options() };
    let attempts = run.attempt_each(&programs, |program, allowance| attempt(run, program, &options, allowance));
    for (program, attempt) in programs.iter().zip(attempts) {
        let unit = Unit {
            files: program.iter().map(|part| part.location().into()).collect(),
            undefined: plan::undefined(program.iter().map(|part| &part.module)),
            ..program[0].unit.clone()
        };
        let attempt = attempt.map(|mut attempt| {
            unhonoured::withdraw_verdicts(&mut attempt.analysis, program.iter().flat_map(|part| &part.unhonoured));
            attempt
        });
        run.results.add(unit, &program[0].settings, attempt);
    }
}

/// The parts of each program, once for all configurations that have it. The first part holds the entry point.
fn programs(parts: &[Part], configurations: &[Vec<usize>], entry: &str) -> Vec<Vec<usize>> {
    let mut seen = HashSet::new();
    let mut programs = Vec::new();
    for members in configurations {
        let planner = Planner::new(members.iter().map(|&member| &parts[member].module));
        let is_start = |part: &Part| part.is_reported && plan::defines(&part.module, entry);
        for start in (0..members.len()).filter(|&index| is_start(&parts[members[index]])) {
            let program: Vec<usize> = planner.program(start, entry).into_iter().map(|index| members[index]).collect();
            if seen.insert(program.clone()) {
                programs.push(program);
            }
        }
    }
    programs
}

fn attempt(run: &Run, program: &[&Part], options: &Options, allowance: Allowance) -> Attempt {
    let contents: Vec<Digest> = program.iter().map(|part| digest(&(part.code, &part.edits))).collect();
    let key = digest(&(format!("{options:?}"), contents));
    if let Some(kept) = run.memory.attempt(key).filter(|kept| kept.failure.is_none()) {
        return kept;
    }
    let (analysis, failure) = allowance.less(program[0].spent).spend(options.clone(), |options| match program {
        [only] => smg::analyse(&only.module, options),
        _ => smg::analyse(&link(program), options),
    });
    let attempt = Attempt::new(analysis, failure);
    run.memory.keep_attempt(key, &attempt);
    attempt
}

/// The linker may still split a program, as for different targets. The part with the first member is the one.
fn link(program: &[&Part]) -> Module {
    let subject = &program[0].module;
    let linked = smg::ir::link(program.iter().map(|part| part.module.clone()).collect());
    let has_subject =
        |module: &Module| plan::main_files(subject).all(|path| plan::main_files(module).any(|it| it == path));
    linked.into_iter().find(has_subject).unwrap_or_else(|| subject.clone())
}
