//! A whole module: which analyses run on it, and the verdict that they give together.

use super::client::{AnyCaller, Client, ClosedProgram};
use super::explain;
use super::harness::Harness;
use super::outcome::Outcome;
use super::witness::Witness;
use super::{closed, contracts, halting, open};
use crate::exec::{Frame, Program, Reason, World};
use crate::ir::{FuncId, Module};
use crate::options::Options;
use crate::report::{Analysis, FunctionReport, LoopReport, MemoryVerdict, Status, TerminationVerdict};
use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};

const MAX_INVARIANT_PICTURES: usize = 6;

/// Runs one analysis. A broken invariant inside it makes that verdict unknown and spares the others.
fn guarded(analysis: impl FnOnce() -> Outcome) -> Outcome {
    crate::num::smt::reset();
    catch_unwind(AssertUnwindSafe(analysis)).unwrap_or_else(|panic| {
        let text =
            panic.downcast_ref::<String>().cloned().or(panic.downcast_ref::<&str>().map(|text| text.to_string()));
        Outcome { reason: Some(Reason::Internal(text.unwrap_or_default())), ..Outcome::default() }
    })
}

/// Gathers the results of the analyses of one module.
struct Collector<'c> {
    program: &'c Program<'c>,
    analysis: Analysis,
    reported: Vec<Witness>,
    assumptions: BTreeSet<String>,
    functions: BTreeMap<FuncId, FunctionReport>,
}

impl Collector<'_> {
    /// Adds what `outcome` found, and returns the functions that hold its new findings of the memory kinds.
    fn add(&mut self, outcome: &Outcome, world: World) -> Vec<FuncId> {
        let mut faulty = Vec::new();
        for witness in &outcome.witnesses {
            let finding = explain::definite(self.program, witness, world);
            match self.reported.iter().position(|known| known.is_same_bug(witness)) {
                // The same bug with a way to reproduce it is the better report.
                Some(index) if self.analysis.findings[index].replay.is_none() => {
                    self.analysis.findings[index].replay = finding.replay
                }
                Some(_) => {}
                None => {
                    self.analysis.findings.insert(self.reported.len(), finding);
                    self.reported.push(witness.clone());
                    faulty.extend(witness.fault.kind.is_memory().then_some(witness.func));
                }
            }
        }
        if !outcome.is_proved && !outcome.is_unsafe() {
            let possible = outcome
                .alarms
                .iter()
                .filter(|alarm| alarm.blocks_proof())
                .map(|alarm| explain::possible(self.program, alarm));
            for finding in possible {
                if !self.analysis.findings.iter().any(|known| known.place == finding.place) {
                    self.analysis.findings.push(finding);
                }
            }
        }
        self.assumptions.extend(outcome.assumptions.iter().cloned());
        self.analysis.plots.extend(
            outcome.plots.iter().map(|(name, state)| explain::picture(self.program, name, &state.graph, &state.frames)),
        );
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

    fn add_invariants(&mut self, outcome: &Outcome) {
        let program = self.program;
        for (head, state) in &outcome.invariants {
            if let Some(report) =
                self.loop_report(*head).filter(|report| report.invariant.len() < MAX_INVARIANT_PICTURES)
            {
                report.invariant.push(explain::picture(
                    program,
                    "at the head of the loop",
                    &state.graph,
                    &state.frames,
                ));
            }
        }
    }

    /// Decides whether the calls of `client` end, if that is asked for.
    fn add_termination(&mut self, client: &dyn Client) -> Option<TerminationVerdict> {
        let (program, func) = (self.program, client.function());
        if !program.options.termination && !program.options.dump_its {
            return None;
        }
        let Ok(halting) = catch_unwind(AssertUnwindSafe(|| halting::decide(program, client))) else {
            return Some(TerminationVerdict::Unknown);
        };
        for (head, argument) in
            halting.arguments.iter().filter(|entry| entry.0.func == func || client.world() == World::Closed)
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
        let its = halting.its.filter(|its| program.options.dump_its && its.locations.len() > 1);
        self.analysis.transition_systems.extend(its.map(|its| (program.function(func).name.clone(), its.to_koat())));
        let verdict = program.options.termination.then_some(halting.verdict);
        self.functions.entry(func).and_modify(|report| report.termination = verdict);
        verdict
    }

    fn closed(&mut self, entry: FuncId) {
        let program = self.program;
        let client = ClosedProgram::new(program, entry);
        let outcome = guarded(|| closed::analyse(program, &client));
        let faulty = self.add(&outcome, World::Closed);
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
        self.add_invariants(&outcome);
        self.analysis.termination = self.add_termination(&client);
        self.conclude(outcome.is_proved, outcome.reason.map(|reason| reason.to_string()));
    }

    fn is_wanted(&self, func: FuncId) -> bool {
        let only = &self.program.options.only_files;
        self.program.is_users(func)
            && self.program.has_body(func)
            && (only.is_empty() || only.contains(&explain::place(self.program, self.program.function(func).span).file))
    }

    fn open(&mut self) {
        let program = self.program;
        let (mut known, mut verdicts) = (super::fixpoint::Contracts::new(), Vec::new());
        for func in program.bottom_up.iter().flatten().copied().filter(|&func| self.is_wanted(func)).collect::<Vec<_>>()
        {
            let outcome = guarded(|| open::analyse(program, &known, func));
            let faulty = self.add(&outcome, World::Function);
            let culprit =
                outcome.witnesses.iter().find(|witness| witness.fault.kind.is_memory()).map(|witness| witness.func);
            let status = match culprit {
                Some(_)
                    if !faulty.is_empty()
                        || outcome
                            .witnesses
                            .iter()
                            .any(|witness| witness.func == func && witness.fault.kind.is_memory()) =>
                {
                    Status::Unsafe
                }
                _ if outcome.is_proved => Status::Proved,
                _ => Status::Unknown,
            };
            let reason = culprit
                .map(|culprit| Reason::Callee(program.function(culprit).name.clone()))
                .or(outcome.reason.clone());
            let options = program.options;
            let state = || contracts::contracts(program, func, &outcome.footprint, options.contracts);
            let is_stated = outcome.is_proved && (options.contracts || options.count_contracts);
            let contracts = is_stated.then(|| catch_unwind(AssertUnwindSafe(state)).ok()).flatten();
            let report = self.report(func, status, reason.as_ref());
            report.contract_count = contracts.as_ref().map_or(outcome.is_proved.into(), Vec::len);
            report.contracts = contracts.filter(|_| options.contracts).unwrap_or_default();
            verdicts.extend(self.add_termination(&AnyCaller::new(func, false)));
            self.add_invariants(&outcome);
            let Outcome { is_proved, footprint, effects, cost, .. } = outcome;
            known.insert(func, super::summary::Contract { is_proved, footprint, effects, cost });
        }
        let worst = [TerminationVerdict::Diverges, TerminationVerdict::Unknown]
            .into_iter()
            .find(|verdict| verdicts.contains(verdict));
        self.analysis.termination =
            program.options.termination.then(|| worst.unwrap_or(TerminationVerdict::Terminates));
        let unproved = self.functions.values().find(|report| report.status != Status::Proved);
        let mut reason = unproved.map(|report| format!("a function is not proved: {}", report.name));
        // A contract that bounds an index proves the function, but not that the file is safe for all reasonable callers.
        let trusting = known
            .iter()
            .find(|(func, contract)| contract.footprint.bounds_inputs && program.function(**func).is_public);
        reason = reason.or(trusting.map(|(func, _)| {
            format!("a function trusts an index or length that it is given: {}", program.function(*func).name)
        }));
        let functions: Vec<_> = known.iter().map(|(&func, contract)| (func, &contract.footprint)).collect();
        let allocates = |func: FuncId| known.get(&func).is_some_and(|contract| contract.footprint.allocates);
        if let Some(harness) = Harness::new(program, &functions, allocates) {
            let outcome = guarded(|| harness.analyse(program));
            for func in self.add(&outcome, World::Module) {
                self.report(func, Status::Unsafe, None);
            }
            reason = reason.or((!outcome.is_proved).then(|| outcome.reason.unwrap_or(Reason::Budget).to_string()));
        }
        self.assumptions.insert("Each function's arguments meet one of its contracts, and different access paths from them lead to different memory unless it compares them.".into());
        self.conclude(reason.is_none(), reason);
    }

    fn conclude(&mut self, is_proved: bool, reason: Option<String>) {
        let is_unsafe = self.reported.iter().any(|witness| witness.fault.kind.is_memory());
        let is_corrupt = self.reported.iter().any(|witness| witness.fault.kind == crate::report::Kind::ListCorruption)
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
