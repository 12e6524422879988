//! Code without an entry point: each function alone, then the file as its own harness.

use super::collector::{Collector, Proof};
use super::digest::{self, Confirmed};
use super::function::{Analysed, Schedule};
use super::harness::{self, Harness, Stakes};
use crate::contract::Contract;
use crate::exec::Reason;
use crate::explain;
use crate::facts::{Program, World};
use crate::ir::{FuncId, Global};
use crate::report::{Assumption, Certainty, Finding, FunctionReport, Kind, Status, TerminationVerdict};
use std::collections::BTreeMap;

pub fn analyse(collector: &mut Collector) -> Proof {
    let program = collector.program;
    let schedule = Schedule::new(program, |func| is_wanted(program, func));
    let (mut results, contracts) = (schedule.run(program), schedule.contracts());
    let harness = Harness::new(program, &contracts);
    let mut suspects = Vec::new();
    for result in results.iter_mut().filter(|result| !result.digest.definite.is_empty()) {
        if harness.as_ref().is_some_and(|harness| harness.can_judge(program, result.func)) {
            suspects.extend(result.digest.take_suspects());
        }
    }
    let verdicts: Vec<_> = results.into_iter().filter_map(|done| add_function(collector, done)).collect();
    collector.analysis.termination = program.options.termination.then(|| worst_of(&verdicts));
    let for_sequences = harness.and_then(|harness| analyse_sequences(collector, &harness, suspects));
    drop_leaks_of_corruption(&mut collector.analysis.findings);
    collector.assumptions.insert(Assumption::Contracts.text().into());
    match reason_in_functions(collector, &contracts).or(for_sequences.map(|reason| reason.to_string())) {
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
    report.contract_count = stated.as_ref().map_or(digest.is_proved.into(), Vec::len);
    report.contracts = stated.filter(|_| program.options.contracts).unwrap_or_default();
    collector.add_invariants(digest.invariants);
    collector.add_termination(func, halting)
}

/// Why the functions, each alone, do not make the file safe.
fn reason_in_functions(collector: &Collector, contracts: &BTreeMap<FuncId, &Contract>) -> Option<String> {
    if let Some(unproved) = collector.functions.values().find(|report| report.status != Status::Proved) {
        return Some(format!("a function is not proved: {}", unproved.name));
    }
    // A contract that bounds an index proves the function, but not that the file is safe for all reasonable callers.
    let trusting = contracts.iter().filter(|(_, contract)| contract.footprint.bounds_inputs);
    let function = trusting.map(|(&func, _)| collector.program.function(func)).find(|function| function.is_public)?;
    Some(format!("a function trusts an index or length that it is given: {}", function.name))
}

/// Analyses the file under any order of calls, and returns why that is not proved.
/// `suspects` are findings in single functions. They are reported only if the file can really go wrong.
fn analyse_sequences(collector: &mut Collector, harness: &Harness, suspects: Vec<Confirmed>) -> Option<Reason> {
    let program = collector.program;
    let stakes = Stakes { is_decisive: is_decided_by(collector, harness), has_suspects: !suspects.is_empty() };
    let (outcome, mut digest) = digest::guarded(program, World::Module, || harness::analyse(program, harness, stakes));
    if !digest.definite.is_empty() {
        digest.definite.splice(..0, suspects);
    }
    for func in collector.add(&mut digest) {
        collector.report(func, Status::Unsafe, None);
    }
    if stakes.is_decisive && outcome.is_proved && !outcome.footprint.bounds_inputs {
        prove_by_invariant(collector);
    }
    (!outcome.is_proved).then(|| outcome.reason.unwrap_or(Reason::Budget))
}

/// Whether a proof of `harness` would cover all that is not proved yet, and is within reach.
fn is_decided_by(collector: &Collector, harness: &Harness) -> bool {
    let program = collector.program;
    let mut unproved = collector.functions.iter().filter(|(_, report)| report.status != Status::Proved).peekable();
    let is_covered = |(&func, report): (&FuncId, &FunctionReport)| {
        report.status == Status::Unknown && (harness.calls(func) || !program.is_entry_point(func))
    };
    let is_shared = |global: &Global| global.is_public && global.init.is_some() && !global.is_constant;
    // Each call of unknown code multiplies the states of a harness.
    harness.is_self_contained(program)
        && (unproved.peek().is_none() || unproved.all(is_covered) && !program.module.globals.iter().any(is_shared))
}

/// A function that is not safe on every state may be safe on all those that the file can reach.
fn prove_by_invariant(collector: &mut Collector) {
    if collector.functions.values().all(|report| report.status == Status::Proved) {
        return;
    }
    for report in collector.functions.values_mut().filter(|report| report.status == Status::Unknown) {
        (report.status, report.reason) = (Status::Proved, None);
    }
    collector.analysis.findings.retain(|finding| finding.certainty == Certainty::Definite);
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
