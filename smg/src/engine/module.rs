//! A whole module: which analyses run on it, and the verdict that they give together.

use super::client::ClosedProgram;
use super::digest::{self, Digest};
use super::functions::{Analysed, Schedule};
use super::halting::Halting;
use super::harness::Harness;
use super::witness::Signature;
use super::{closed, explain};
use crate::exec::{Frame, Program, Reason, World};
use crate::ir::{FuncId, Module};
use crate::options::Options;
use crate::report::{
    Analysis, Finding, FunctionReport, Kind, LoopReport, MemoryVerdict, Picture, Status, TerminationVerdict,
};
use std::collections::{BTreeMap, BTreeSet};

const MAX_INVARIANT_PICTURES: usize = 6;

/// Gathers the results of the analyses of one module.
struct Collector<'c> {
    program: &'c Program<'c>,
    analysis: Analysis,
    /// One for each definite finding, in their order.
    reported: Vec<Signature>,
    assumptions: BTreeSet<String>,
    functions: BTreeMap<FuncId, FunctionReport>,
}

impl Collector<'_> {
    /// Takes what `digest` found, and returns the functions that hold its new findings of the memory kinds.
    fn add(&mut self, digest: &mut Digest) -> Vec<FuncId> {
        let mut faulty = Vec::new();
        for (signature, finding) in digest.definite.drain(..) {
            match self.reported.iter().position(|known| known.is_same_bug(&signature)) {
                // The same bug with a way to reproduce it is the better report.
                Some(index) if self.analysis.findings[index].replay.is_none() => {
                    self.analysis.findings[index].replay = finding.replay
                }
                Some(_) => {}
                None => {
                    self.analysis.findings.insert(self.reported.len(), finding);
                    faulty.extend(signature.kind.is_memory().then_some(signature.func));
                    self.reported.push(signature);
                }
            }
        }
        for finding in digest.possible.drain(..) {
            if !self.analysis.findings.iter().any(|known| known.place == finding.place) {
                self.analysis.findings.push(finding);
            }
        }
        self.assumptions.append(&mut digest.assumptions);
        self.analysis.plots.append(&mut digest.plots);
        faulty
    }

    fn report(&mut self, func: FuncId, status: Status, reason: Option<&Reason>) -> &mut FunctionReport {
        let function = self.program.function(func);
        let report = self.functions.entry(func).or_default();
        (report.name, report.place) = (function.name.clone(), explain::place(self.program, function.span));
        (report.status, report.reason) = (status, reason.filter(|_| status == Status::Unknown).map(Reason::to_string));
        report
    }

    fn loop_report(&mut self, head: Frame) -> Option<&mut LoopReport> {
        let place = explain::loop_place(self.program, head);
        let loops = &mut self.functions.get_mut(&head.func)?.loops;
        let index = loops.binary_search_by(|known| known.place.cmp(&place)).unwrap_or_else(|index| {
            loops.insert(index, LoopReport { place, ..Default::default() });
            index
        });
        Some(&mut loops[index])
    }

    fn add_invariants(&mut self, invariants: Vec<(Frame, Picture)>) {
        for (head, picture) in invariants {
            if let Some(report) =
                self.loop_report(head).filter(|report| report.invariant.len() < MAX_INVARIANT_PICTURES)
            {
                report.invariant.push(picture);
            }
        }
    }

    /// Takes what is known of whether `func` ends.
    fn add_termination(&mut self, func: FuncId, halting: Option<Halting>) -> Option<TerminationVerdict> {
        let (program, halting) = (self.program, halting?);
        for (head, argument) in
            halting.arguments.iter().filter(|entry| entry.0.func == func || program.options.entry.is_some())
        {
            if let Some(report) = self.loop_report(*head) {
                report.argument = Some(
                    report
                        .argument
                        .take()
                        .map_or(argument.clone(), |known| format!("{known}; in other states, {argument}")),
                );
            }
        }
        let finding = halting.finding.filter(|new| {
            !self.analysis.findings.iter().any(|known| (known.kind, &known.place) == (new.kind, &new.place))
        });
        self.analysis.findings.extend(finding);
        self.analysis.transition_systems.extend(halting.its.map(|its| (program.function(func).name.clone(), its)));
        let verdict = program.options.termination.then_some(halting.verdict);
        self.functions.entry(func).and_modify(|report| report.termination = verdict);
        verdict
    }

    fn closed(&mut self, entry: FuncId) {
        let program = self.program;
        let client = ClosedProgram::new(program, entry);
        let (_, mut outcome) = digest::guarded(program, World::Closed, || closed::analyse(program, &client));
        let faulty = self.add(&mut outcome);
        for func in program.reachable_from(entry).into_iter().filter(|&func| program.is_users(func)) {
            let status = if outcome.is_proved {
                Status::Proved
            } else if faulty.contains(&func) {
                Status::Unsafe
            } else {
                Status::Unknown
            };
            let in_program =
                Reason::Callee(faulty.first().map_or_else(String::new, |&func| program.function(func).name.clone()));
            self.report(func, status, if faulty.is_empty() { outcome.reason.as_ref() } else { Some(&in_program) });
        }
        self.add_invariants(outcome.invariants);
        self.analysis.termination = self.add_termination(entry, digest::halting(program, &client));
        if self.analysis.termination == Some(TerminationVerdict::Terminates) {
            self.functions.values_mut().for_each(|report| report.termination = self.analysis.termination);
        }
        self.conclude(outcome.is_proved, outcome.reason.map(|reason| reason.to_string()));
    }

    fn is_wanted(&self, func: FuncId) -> bool {
        let only = &self.program.options.only_files;
        self.program.is_users(func)
            && self.program.has_body(func)
            && (only.is_empty() || only.contains(&explain::place(self.program, self.program.function(func).span).file))
    }

    fn add_function(&mut self, Analysed { func, mut digest, halting, stated }: Analysed) -> Option<TerminationVerdict> {
        let program = self.program;
        let (culprit, is_own_fault) = (digest.culprits().next(), digest.culprits().any(|culprit| culprit == func));
        let status = match self.add(&mut digest) {
            faulty if is_own_fault || !faulty.is_empty() => Status::Unsafe,
            _ if digest.is_proved => Status::Proved,
            _ => Status::Unknown,
        };
        let reason = culprit.map(|culprit| Reason::Callee(program.function(culprit).name.clone())).or(digest.reason);
        let report = self.report(func, status, reason.as_ref());
        report.contract_count = stated.as_ref().map_or(digest.is_proved.into(), Vec::len);
        report.contracts = stated.filter(|_| program.options.contracts).unwrap_or_default();
        self.add_invariants(digest.invariants);
        self.add_termination(func, halting)
    }

    fn open(&mut self) {
        let program = self.program;
        let schedule = Schedule::new(program, |func| self.is_wanted(func));
        let (mut results, known) = (schedule.run(program), schedule.contracts());
        let functions: Vec<_> = known.iter().map(|(&func, contract)| (func, &contract.footprint)).collect();
        let allocates = |func: FuncId| known.get(&func).is_some_and(|contract| contract.footprint.allocates);
        let harness = Harness::new(program, &functions, allocates);
        let mut suspects = Vec::new();
        for result in &mut results {
            if !result.digest.definite.is_empty()
                && harness.as_ref().is_some_and(|harness| harness.can_judge(program, result.func))
            {
                suspects.extend(result.digest.take_suspects());
            }
        }
        let verdicts: Vec<_> = results.into_iter().filter_map(|done| self.add_function(done)).collect();
        let worst = [TerminationVerdict::Diverges, TerminationVerdict::Unknown]
            .into_iter()
            .find(|verdict| verdicts.contains(verdict));
        self.analysis.termination =
            program.options.termination.then(|| worst.unwrap_or(TerminationVerdict::Terminates));
        let for_sequences = harness.and_then(|harness| self.sequences(&harness, suspects));
        let unproved = self.functions.values().find(|report| report.status != Status::Proved);
        // A contract that bounds an index proves the function, but not that the file is safe for all reasonable callers.
        let trusting = known
            .iter()
            .find(|(func, contract)| contract.footprint.bounds_inputs && program.function(**func).is_public);
        let reason = unproved
            .map(|report| format!("a function is not proved: {}", report.name))
            .or(trusting.map(|(func, _)| {
                format!("a function trusts an index or length that it is given: {}", program.function(*func).name)
            }))
            .or(for_sequences.map(|reason| reason.to_string()));
        self.drop_leaks_of_corruption();
        self.assumptions.insert("Each function's arguments meet one of its contracts, and different access paths from them lead to different memory unless it compares them.".into());
        self.conclude(reason.is_none(), reason);
    }

    /// Analyses the file under any order of calls, and returns why that is not proved.
    /// `suspects` are findings in single functions. They are reported only if the file can really go wrong.
    fn sequences(&mut self, harness: &Harness, suspects: Vec<(Signature, Finding)>) -> Option<Reason> {
        let program = self.program;
        let is_decisive = self.is_decided_by(harness);
        let (outcome, mut digest) =
            digest::guarded(program, World::Module, || harness.analyse(program, is_decisive, !suspects.is_empty()));
        if !digest.definite.is_empty() {
            digest.definite.splice(..0, suspects);
        }
        for func in self.add(&mut digest) {
            self.report(func, Status::Unsafe, None);
        }
        if is_decisive && outcome.is_proved && !outcome.footprint.bounds_inputs {
            self.prove_by_invariant();
        }
        (!outcome.is_proved).then(|| outcome.reason.unwrap_or(Reason::Budget))
    }

    /// Whether a proof of `harness` would cover all that is not proved yet, and is within reach.
    fn is_decided_by(&self, harness: &Harness) -> bool {
        let program = self.program;
        let mut unproved = self.functions.iter().filter(|entry| entry.1.status != Status::Proved).peekable();
        let is_covered = |(&func, report): (&FuncId, &FunctionReport)| {
            report.status == Status::Unknown && (harness.calls(func) || !program.is_entry_point(func))
        };
        let is_shared = |global: &crate::ir::Global| global.is_public && global.init.is_some() && !global.is_constant;
        // Each call of unknown code multiplies the states of a harness.
        harness.is_self_contained(program)
            && (unproved.peek().is_none() || unproved.all(is_covered) && !program.module.globals.iter().any(is_shared))
    }

    /// A function that is not safe on every state may be safe on all those that the file can reach.
    fn prove_by_invariant(&mut self) {
        if self.functions.values().all(|report| report.status == Status::Proved) {
            return;
        }
        for report in self.functions.values_mut().filter(|report| report.status == Status::Unknown) {
            (report.status, report.reason) = (Status::Proved, None);
        }
        self.analysis.findings.retain(|finding| finding.certainty == crate::report::Certainty::Definite);
        self.assumptions.insert(
            "A function without a contract is proved for the states that calls of this file's functions can reach."
                .into(),
        );
    }

    /// A node that is freed while linked takes with it the way to the rest of its list. That leak needs no warning.
    fn drop_leaks_of_corruption(&mut self) {
        let findings = &mut self.analysis.findings;
        let place = |finding: &Finding| (finding.place.file.clone(), finding.place.line);
        let is_definite = |finding: &&Finding| finding.certainty == crate::report::Certainty::Definite;
        let corrupt: Vec<_> = findings
            .iter()
            .filter(is_definite)
            .filter(|finding| finding.kind == Kind::ListCorruption)
            .map(place)
            .collect();
        if findings.iter().filter(is_definite).any(|finding| finding.kind.is_memory() && finding.kind != Kind::Leak) {
            findings.retain(|finding| finding.kind != Kind::Leak || !corrupt.contains(&place(finding)));
        }
    }

    fn conclude(&mut self, is_proved: bool, reason: Option<String>) {
        let is_unsafe = self.reported.iter().any(|known| known.kind.is_memory());
        let is_corrupt = self.reported.iter().any(|known| known.kind == Kind::ListCorruption)
            && self.program.options.entry.is_none();
        (self.analysis.memory, self.analysis.reason) = match (is_unsafe, is_proved) {
            (true, _) => (MemoryVerdict::Unsafe, None),
            (false, true) if is_corrupt => (MemoryVerdict::Unknown, Some("a list is left corrupt".into())),
            (false, true) => (MemoryVerdict::Safe, None),
            (false, false) => (MemoryVerdict::Unknown, reason),
        };
    }
}

/// Analyses `module` as `options` ask.
pub fn analyse(module: &Module, options: &Options) -> Analysis {
    let program = Program::new(module, options);
    let mut collector = Collector {
        program: &program,
        analysis: Analysis::default(),
        reported: Vec::new(),
        assumptions: BTreeSet::new(),
        functions: BTreeMap::new(),
    };
    match &options.entry {
        None => collector.open(),
        Some(name) => {
            match module.functions.iter().position(|function| function.name == *name && !function.blocks.is_empty()) {
                Some(index) => collector.closed(FuncId::new(index)),
                None => collector.conclude(false, Some(format!("the entry point is not defined: {name}"))),
            }
        }
    }
    let Collector { mut analysis, assumptions, functions, .. } = collector;
    analysis.findings.sort_by(|a, b| (&a.place, a.kind).cmp(&(&b.place, b.kind)));
    analysis.functions = functions.into_values().collect();
    analysis.functions.sort_by(|a, b| a.place.cmp(&b.place));
    analysis.assumptions = assumptions.into_iter().collect();
    analysis
}
