//! Code without an entry point: each function alone, then the file as its own harness.

use super::closed;
use super::collector::{Collector, Proof};
use super::digest::{self, Confirmed};
use super::function::{Analysed, Progress, Schedule};
use super::harness::{self, Harness, Stakes};
use super::notes::{Notebook, Recorded};
use super::threads;
use crate::contract::{Contract, Contracts};
use crate::exec::Reason;
use crate::explain;
use crate::facts::{Program, World};
use crate::ir::{FuncId, Global};
use crate::report::{Analysis, Assumption, Certainty, Finding, FunctionReport, Kind, Status, TerminationVerdict};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

/// In instructions.
const LARGE_FILE: usize = 600;

/// What the analyses of all files share.
#[derive(Clone, Copy)]
struct Context<'c> {
    schedule: &'c Schedule,
    notebook: &'c Notebook,
}

/// The analysis of each part that is reported.
pub fn analyse_parts(
    program: &Program,
    is_reported: &[bool],
    notebook: &Notebook,
    progress: Progress,
) -> Vec<Option<Analysis>> {
    let schedule = Schedule::new(program, |func| is_reported[program.part_of(func)] && is_wanted(program, func));
    let by_part: Vec<Mutex<Vec<Analysed>>> = is_reported.iter().map(|_| Mutex::default()).collect();
    let results_of = |part: usize| by_part[part].lock().unwrap_or_else(PoisonError::into_inner);
    schedule.run(program, notebook, progress).into_iter().for_each(|it| results_of(program.part_of(it.func)).push(it));
    threads::spread(program, program.options.threads, is_reported.len(), |program, part| {
        is_reported[part].then(|| {
            program.set_home(part);
            let (mut collector, results) = (Collector::new(program), std::mem::take(&mut *results_of(part)));
            let proof = analyse(&mut collector, results, Context { schedule: &schedule, notebook });
            collector.conclude(proof)
        })
    })
}

/// Whether a function is unproved only for the steps that its callees have taken, or for their own sake.
pub fn is_mere_cost(report: &FunctionReport) -> bool {
    let reasons = [Reason::Budget, Reason::Shape, Reason::Recursion, Reason::Timeout, Reason::Callee(String::new())];
    report.reason.as_ref().is_some_and(|given| reasons.iter().any(|reason| given.starts_with(&reason.to_string())))
}

fn analyse(collector: &mut Collector, mut results: Vec<Analysed>, context: Context) -> Proof {
    let program = collector.program;
    let contracts: BTreeMap<FuncId, &Contract> =
        results.iter().filter_map(|result| Some((result.func, context.schedule.get(result.func)?))).collect();
    prove_from_callers(program, &mut results, &mut collector.assumptions);
    let harness = Harness::new(program, &contracts);
    let mut suspects = Vec::new();
    for result in results.iter_mut().filter(|result| !result.digest.definite.is_empty()) {
        if harness.as_ref().is_some_and(|harness| harness.can_judge(program, result.func)) {
            suspects.extend(result.digest.take_suspects());
        }
    }
    let verdicts: Vec<_> = results.into_iter().filter_map(|done| add_function(collector, done)).collect();
    collector.analysis.termination = program.options.termination.then(|| worst_of(&verdicts));
    let main = contracts.keys().copied().find(|&func| program.is_main(func));
    let mut trusting = trusting_entry_points(program, &contracts);
    let for_sequences =
        harness.and_then(|harness| analyse_sequences(collector, context, &harness, suspects, main, &mut trusting));
    let for_startup = main.and_then(|main| analyse_startup(collector, context, main));
    drop_leaks_of_corruption(&mut collector.analysis.findings);
    collector.assumptions.insert(Assumption::Contracts.text().into());
    let for_lengths = trusting.first().map(|&func| Reason::TrustsLength(program.function(func).name.clone()));
    let for_callers = for_lengths.or(for_startup).or(for_sequences).or(harness::opaque_handle(program, &contracts));
    match first_unproved(collector).or(for_callers.map(|reason| reason.to_string())) {
        None => Proof::Complete,
        reason => Proof::Missing(reason),
    }
}

fn is_wanted(program: &Program, func: FuncId) -> bool {
    let only = &program.options.only_files;
    program.is_users(func)
        && program.has_body(func)
        && (only.is_empty() || only.contains(&explain::place(program, program.function(func).span).file))
}

fn worst_of(verdicts: &[TerminationVerdict]) -> TerminationVerdict {
    let worst_first = [TerminationVerdict::Diverges, TerminationVerdict::Unknown];
    worst_first.into_iter().find(|verdict| verdicts.contains(verdict)).unwrap_or(TerminationVerdict::Terminates)
}

fn add_function(collector: &mut Collector, analysed: Analysed) -> Option<TerminationVerdict> {
    let (program, Analysed { func, mut digest, halting, stated }) = (collector.program, analysed);
    let (culprit, is_own_fault) = (digest.culprits().next(), digest.culprits().any(|culprit| culprit == func));
    let status = match collector.add(&mut digest) {
        faulty if is_own_fault || !faulty.is_empty() => Status::Unsafe,
        _ if digest.is_proved => Status::Proved,
        _ => Status::Unknown,
    };
    let reason = culprit.map(|culprit| Reason::Callee(program.function(culprit).name.clone())).or(digest.reason);
    let report = collector.report(func, status, reason.as_ref());
    if status == Status::Proved {
        report.rests_on = digest.rests_on.into_iter().collect();
    }
    report.contract_count = stated.as_ref().map_or(digest.is_proved.into(), Vec::len);
    report.contracts = stated.filter(|_| program.options.contracts).unwrap_or_default();
    collector.add_invariants(digest.invariants);
    collector.add_termination(func, halting)
}

/// A function whose callers are all seen and proved is safe wherever it is called, since their proofs have run it.
/// A fault that it has for other callers is none.
fn prove_from_callers(program: &Program, results: &mut [Analysed], assumptions: &mut BTreeSet<String>) {
    let mut trusted_by: BTreeMap<FuncId, BTreeSet<String>> = BTreeMap::new();
    for Analysed { func, digest, .. } in results.iter_mut().rev() {
        let callers = program.callers(*func).functions.iter().filter(|&caller| caller != func);
        let trusted: Option<Vec<&BTreeSet<String>>> = callers.map(|caller| trusted_by.get(caller)).collect();
        // The callers' proofs do not count the loss of a block that was supplied to them.
        let loses_argument =
            || (0..program.function(*func).params.len()).any(|it| program.is_dropped_by_callers(*func, it));
        let is_settled = digest.is_proved || !digest.definite.is_empty() && loses_argument();
        if let Some(trusted) = trusted.filter(|_| !is_settled && program.has_only_seen_callers(*func)) {
            digest.take_proof_from_callers(program.trusted_below(*func, trusted.into_iter().flatten()));
            assumptions.insert(Assumption::ReachableStates.text().into());
        }
        if digest.is_proved {
            trusted_by.insert(*func, digest.rests_on.clone());
        }
    }
}

/// Why the functions, each alone, do not make the file safe.
fn first_unproved(collector: &Collector) -> Option<String> {
    let unproved = collector.functions.values().find(|report| report.status != Status::Proved)?;
    Some(format!("a function is not proved: {}", unproved.name))
}

/// A contract that bounds an index proves the function, but not that the file is safe for all reasonable callers.
fn trusting_entry_points(program: &Program, contracts: &BTreeMap<FuncId, &Contract>) -> Vec<FuncId> {
    let trusting = contracts.iter().filter(|(_, contract)| contract.footprint.trusts_length()).map(|(&func, _)| func);
    trusting.filter(|&func| program.is_entry_point(func) && !program.is_main(func)).collect()
}

/// No caller meets a precondition of `main`, so it is run again from the start. Returns why that is not proved.
fn analyse_startup(collector: &mut Collector, context: Context, main: FuncId) -> Option<Reason> {
    let program = collector.program;
    let has_hooks = program.all_functions().any(|func| program.is_hook(func));
    let is_free = |contract: &Contract| contract.is_proved && contract.footprint.needs_nothing();
    if context.schedule.get(main).is_some_and(is_free) && !has_hooks {
        return None;
    }
    let Context { schedule, notebook } = context;
    let run = program.all_functions().filter(|&func| func == main || program.is_hook(func));
    let code: Vec<u64> = run.map(|func| notebook.name_code(program, func)).collect();
    let question = (code, notebook.name_globals(program, program.shared_globals().by_entry_points.iter().copied()));
    let Recorded { mut digest, .. } = notebook.consult(program, None, question, schedule, |contracts| Recorded {
        digest: closed::analyse_startup(program, main, contracts),
        contract: None,
        stated: None,
    });
    let in_culprit = digest.culprits().next().map(|func| Reason::Callee(program.function(func).name.clone()));
    for func in collector.add(&mut digest) {
        collector.report(func, Status::Unsafe, None);
    }
    let reason = match digest.is_proved {
        true => digest.trusts_length.then(|| Reason::TrustsLength("main".into())),
        false => in_culprit.or(digest.reason).or(Some(Reason::Budget)),
    };
    if reason.is_none() {
        let others = collector.functions.keys().filter(|&&func| func != main && program.is_entry_point(func));
        let shared: BTreeSet<FuncId> = others.flat_map(|&func| program.reachable_from(func)).collect();
        let own: BTreeSet<FuncId> =
            program.reachable_from(main).into_iter().filter(|func| !shared.contains(func)).collect();
        prove_by_invariant(collector, &digest.rests_on, |func| own.contains(&func));
    } else if collector.functions.get(&main).is_some_and(|report| report.status == Status::Proved) {
        collector.report(main, Status::Unknown, reason.as_ref());
    }
    reason
}

/// Analyses the file under any order of calls, and returns why that is not proved.
/// `suspects` are findings in single functions. They are reported only if the file can really go wrong.
fn analyse_sequences(
    collector: &mut Collector,
    Context { schedule, notebook }: Context,
    harness: &Harness,
    suspects: Vec<Confirmed>,
    main: Option<FuncId>,
    trusting: &mut Vec<FuncId>,
) -> Option<Reason> {
    let program = collector.program;
    // No proof would get through the other files' code, and the file alone has been searched.
    if harness.is_widely_linked(program) {
        return Some(Reason::Budget);
    }
    let stakes = Stakes {
        is_decisive: is_decided_by(collector, harness, trusting),
        is_lost: first_unproved(collector).is_some(),
        is_sprawling: harness.is_sprawling(program) || collector.has_gaps(),
        has_suspects: !suspects.is_empty(),
    };
    let question = (harness.outline(|func| notebook.name_code(program, func)), stakes);
    let Recorded { mut digest, .. } = notebook.consult(program, None, question, schedule, |contracts| {
        let (_, digest) =
            digest::guarded(program, World::Module, || harness::analyse(program, harness, stakes, contracts));
        Recorded { digest, contract: None, stated: None }
    });
    // Callers of a large file keep to more rules than its code shows, on which values and earlier calls they need.
    let size: usize = collector.functions.keys().map(|&func| program.flow(func).size).sum();
    let is_large = stakes.is_sprawling || size > LARGE_FILE;
    digest.definite.retain(|it| !is_large || it.signature.is_of_lifetime());
    if !digest.definite.is_empty() {
        digest.definite.splice(..0, suspects);
    }
    for func in collector.add(&mut digest) {
        collector.report(func, Status::Unsafe, None);
    }
    let reason = match digest.is_proved {
        false => digest.reason.or(Some(Reason::Budget)),
        true if digest.trusts_length => Some(Reason::TrustsLength("one of its entry points".into())),
        // The harness has not seen the states that `main` leaves.
        true => main.filter(|&main| harness.shares_state_with(program, main)).map(|_| Reason::Protocol),
    };
    if stakes.is_decisive && reason.is_none() {
        prove_by_invariant(collector, &digest.rests_on, |func| !program.is_main(func));
        if !std::mem::take(trusting).is_empty() {
            collector.assumptions.insert(Assumption::ReachableStates.text().into());
        }
    }
    reason
}

/// Whether a proof of `harness` would cover all that is not proved yet, and is within reach.
fn is_decided_by(collector: &Collector, harness: &Harness, trusting: &[FuncId]) -> bool {
    let program = collector.program;
    let is_open =
        |&(func, report): &(&FuncId, &FunctionReport)| report.status != Status::Proved || trusting.contains(func);
    let mut unproved = collector.functions.iter().filter(is_open).peekable();
    let main = collector.functions.keys().find(|&&func| program.is_main(func));
    let from_main = main.map(|&main| program.reachable_from(main)).unwrap_or_default();
    let is_covered = |(&func, report): (&FuncId, &FunctionReport)| {
        report.status != Status::Unsafe
            && (harness.calls(func) || !program.is_entry_point(func) && !from_main.contains(&func))
    };
    let is_shared = |global: &Global| global.is_public && global.init.is_some() && !global.is_constant;
    // Each call of unknown code multiplies the states of a harness.
    harness.is_self_contained(program)
        && (unproved.peek().is_none()
            || unproved.all(is_covered) && !program.home_globals().map(|id| &program.module.globals[id]).any(is_shared))
}

/// A function that is not safe on every state may be safe on all those that the file can reach.
fn prove_by_invariant(collector: &mut Collector, trusted: &BTreeSet<String>, is_covered: impl Fn(FuncId) -> bool) {
    let unknown =
        collector.functions.iter().filter(|&(&func, report)| report.status == Status::Unknown && is_covered(func));
    let unknown: Vec<FuncId> = unknown.map(|(&func, _)| func).collect();
    if unknown.is_empty() {
        return;
    }
    unknown.iter().for_each(|&func| collector.report_proved(func, trusted));
    let is_proved =
        |name: &str| collector.functions.values().any(|report| report.name == name && report.status == Status::Proved);
    collector
        .analysis
        .findings
        .retain(|finding| finding.certainty == Certainty::Definite || !is_proved(&finding.function));
    collector.assumptions.insert(Assumption::ReachableStates.text().into());
}

/// A node that is freed while linked takes with it the way to the rest of its list. That leak needs no warning.
fn drop_leaks_of_corruption(findings: &mut Vec<Finding>) {
    let line = |finding: &Finding| (finding.place.file.clone(), finding.place.line);
    let definite = || findings.iter().filter(|finding| finding.certainty == Certainty::Definite);
    let corrupt: Vec<_> = definite().filter(|finding| finding.kind == Kind::ListCorruption).map(line).collect();
    if definite().any(|finding| finding.kind.is_memory() && finding.kind != Kind::Leak) {
        findings.retain(|finding| finding.kind != Kind::Leak || !corrupt.contains(&line(finding)));
    }
}
