//! Gathers the results of the analyses of one module.

use super::digest::{Confirmed, Digest, Invariant};
use super::halting::{Argument, Halting};
use crate::exec::Reason;
use crate::explain;
use crate::facts::{Frame, Program};
use crate::ir::FuncId;
use crate::report::{Analysis, Finding, FunctionReport, Kind, LoopReport, MemoryVerdict, Status, TerminationVerdict};
use crate::search::Signature;
use std::collections::{BTreeMap, BTreeSet};

const MAX_INVARIANT_PICTURES: usize = 6;

/// Whether the whole module is proved.
pub enum Proof {
    Complete,
    /// With the reason, if there is one.
    Missing(Option<String>),
}

pub struct Collector<'c> {
    pub program: &'c Program<'c>,
    pub analysis: Analysis,
    /// One for each definite finding, in their order.
    reported: Vec<Signature>,
    pub assumptions: BTreeSet<String>,
    /// The library functions that are called and should have had a model.
    unmodelled: BTreeSet<String>,
    /// The functions of other files that proofs rest on, though they are seen.
    unproved: BTreeSet<String>,
    pub functions: BTreeMap<FuncId, FunctionReport>,
}

impl<'c> Collector<'c> {
    pub fn new(program: &'c Program<'c>) -> Collector<'c> {
        Collector {
            program,
            analysis: Analysis::default(),
            reported: Vec::new(),
            assumptions: BTreeSet::new(),
            unmodelled: BTreeSet::new(),
            unproved: BTreeSet::new(),
            functions: BTreeMap::new(),
        }
    }

    /// Takes what `digest` found, and returns the functions that hold its new findings of the memory kinds.
    pub fn add(&mut self, digest: &mut Digest) -> Vec<FuncId> {
        let mut faulty = Vec::new();
        let findings = &mut self.analysis.findings;
        for Confirmed { signature, finding } in digest.definite.drain(..) {
            match self.reported.iter().position(|known| known.is_same_bug(&signature)) {
                // The same bug with a way to reproduce it is the better report.
                Some(index) if findings[index].replay.is_none() => findings[index].replay = finding.replay,
                Some(_) => {}
                None => {
                    findings.insert(self.reported.len(), finding);
                    faulty.extend(signature.kind.is_memory().then_some(signature.func));
                    self.reported.push(signature);
                }
            }
        }
        for finding in digest.possible.drain(..) {
            if !findings.iter().any(|known| known.place == finding.place) {
                findings.push(finding);
            }
        }
        self.assumptions.append(&mut digest.assumptions);
        self.unmodelled.append(&mut digest.unmodelled);
        if digest.is_proved {
            self.unproved.append(&mut digest.unproved);
        }
        self.analysis.plots.append(&mut digest.plots);
        faulty
    }

    /// Whether a library function without a model keeps the module from being safe, whatever else is proved.
    pub fn has_gaps(&self) -> bool {
        !self.unmodelled.is_empty()
    }

    pub fn report(&mut self, func: FuncId, status: Status, reason: Option<&Reason>) -> &mut FunctionReport {
        let function = self.program.function(func);
        let report = self.functions.entry(func).or_default();
        (report.name, report.place) = (function.name.clone(), explain::place(self.program, function.span));
        (report.status, report.reason) = (status, reason.filter(|_| status == Status::Unknown).map(Reason::to_string));
        report.rests_on.clear();
        report
    }

    /// Reports `func` as proved by an analysis of more than itself, which took `trusted` on trust.
    pub fn report_proved(&mut self, func: FuncId, trusted: &BTreeSet<String>) {
        self.report(func, Status::Proved, None).rests_on = self.program.trusted_below(func, trusted);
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

    pub fn add_invariants(&mut self, invariants: Vec<Invariant>) {
        for Invariant { head, picture } in invariants {
            if let Some(report) =
                self.loop_report(head).filter(|report| report.invariant.len() < MAX_INVARIANT_PICTURES)
            {
                report.invariant.push(picture);
            }
        }
    }

    /// Takes what is known of whether `func` ends.
    pub fn add_termination(&mut self, func: FuncId, halting: Option<Halting>) -> Option<TerminationVerdict> {
        let (program, halting) = (self.program, halting?);
        for Argument { head, text } in halting.arguments {
            // In open code a callee's loops have arguments of their own.
            let is_wanted = head.func == func || program.options.entry.is_some();
            if is_wanted && let Some(report) = self.loop_report(head) {
                report.argument = Some(match report.argument.take() {
                    Some(known) => format!("{known}; in other states, {text}"),
                    None => text,
                });
            }
        }
        let is_new = |new: &Finding| {
            !self.analysis.findings.iter().any(|known| known.kind == new.kind && known.place == new.place)
        };
        let finding = halting.finding.filter(is_new);
        self.assumptions.extend(halting.assumptions);
        self.analysis.findings.extend(finding);
        self.analysis.transition_systems.extend(halting.its.map(|its| (program.function(func).name.clone(), its)));
        let verdict = program.options.termination.then_some(halting.verdict);
        self.functions.entry(func).and_modify(|report| report.termination = verdict);
        verdict
    }

    pub fn conclude(self, proof: Proof) -> Analysis {
        let Collector { program, mut analysis, reported, assumptions, unmodelled, unproved, functions } = self;
        let gaps = unmodelled.into_iter().map(Reason::NoModel).chain(unproved.into_iter().map(Reason::Callee));
        let is_corrupt =
            program.options.entry.is_none() && reported.iter().any(|known| known.kind == Kind::ListCorruption);
        (analysis.memory, analysis.reason) = match proof {
            _ if reported.iter().any(|known| known.kind.is_memory()) => (MemoryVerdict::Unsafe, None),
            Proof::Complete if is_corrupt => (MemoryVerdict::Unknown, Some("a list is left corrupt".into())),
            Proof::Complete => match gaps.into_iter().next() {
                Some(reason) => (MemoryVerdict::Unknown, Some(reason.to_string())),
                None => (MemoryVerdict::Safe, None),
            },
            Proof::Missing(reason) => (MemoryVerdict::Unknown, reason),
        };
        analysis.findings.sort_by(|a, b| (&a.place, a.kind).cmp(&(&b.place, b.kind)));
        analysis.functions = functions.into_values().collect();
        analysis.functions.sort_by(|a, b| a.place.cmp(&b.place));
        analysis.assumptions = assumptions.into_iter().collect();
        analysis
    }
}
