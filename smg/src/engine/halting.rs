//! Whether code ends: proofs of termination, in turn with a search for a state that repeats.

use super::budgets::{self, Attempt};
use crate::exec::Client;
use crate::facts::{Frame, Program};
use crate::prove::Fixpoint;
use crate::report::{Assumption, Finding, Kind, TerminationVerdict};
use crate::search::{Search, Witness};
use crate::termination::{self, Its, System, is_deliberate};
use crate::{evidence, explain};
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

/// Why one loop or recursive function ends.
#[derive(PartialEq)]
pub struct Argument {
    pub head: Frame,
    pub text: String,
}

pub struct Halting {
    pub verdict: TerminationVerdict,
    pub arguments: Vec<Argument>,
    pub finding: Option<Finding>,
    /// What a proof of termination takes for granted.
    pub assumptions: BTreeSet<String>,
    /// The transition system in KoAT format, if that is asked for and it has a loop.
    pub its: Option<String>,
}

/// Decides for each component of `its` whether a run can stay in it for ever. `effort` scales the budgets, in percent.
pub fn prove(its: &Its, effort: u32, deadline: Option<Instant>) -> termination::Outcome {
    termination::prove_within(its, budgets::prover_work(effort, deadline))
}

/// Looks for a run over exact transitions that never ends, without trying to prove termination.
pub fn find_divergence(its: &Its, effort: u32, deadline: Option<Instant>) -> Option<termination::Witness> {
    termination::find_divergence_within(its, budgets::prover_work(effort, deadline))
}

/// Whether the calls of `client` end, if that is asked for.
pub fn analyse(program: &Program, client: &dyn Client) -> Option<Halting> {
    let guarded = || catch_unwind(AssertUnwindSafe(|| decide(program, client))).unwrap_or_else(|_| Halting::unknown());
    (program.options.termination || program.options.dump_its).then(guarded)
}

fn decide(program: &Program, client: &dyn Client) -> Halting {
    let options = program.options;
    let (attempts, search_steps) = match client.world().is_open() {
        true => (&budgets::FUNCTION_TERMINATION_PROOFS[..], budgets::FUNCTION_REPETITION_SEARCH),
        false => (&budgets::CLOSED_TERMINATION_PROOFS[..], budgets::CLOSED_REPETITION_SEARCH),
    };
    let mut halting = Halting::unknown();
    let mut search = Search::new(program, client, evidence::judge).finding_repetition();
    for (round, &Attempt { strategy, steps }) in attempts.iter().enumerate() {
        let mut fixpoint = Fixpoint::new(program, client, strategy, steps.allowance(options));
        fixpoint.runner.tuning.is_unbounded = true;
        let fixpoint = fixpoint.solve();
        let is_safe = fixpoint.gave_up.is_none()
            && !fixpoint.alarms.iter().any(|alarm| alarm.blocks_proof() && is_undefined(alarm.kind));
        let is_new = round == 0 || fixpoint.has_contents();
        halting.assumptions = assumptions_of(&fixpoint);
        if is_safe
            && is_new
            && let Some(system) = termination::extract(fixpoint, steps.scaled(options))
        {
            halting.its = (options.dump_its && system.its.locations.len() > 1).then(|| system.its.to_koat());
            if !options.termination {
                break;
            }
            halting.judge(program, client, &system);
        }
        if halting.verdict == TerminationVerdict::Unknown {
            search.run(search_steps.scaled(options), |witnesses| witnesses.iter().any(is_repetition).then_some(0));
            halting.judge_paths(program, client, &search);
        }
        if halting.verdict != TerminationVerdict::Unknown {
            break;
        }
    }
    if halting.verdict != TerminationVerdict::Terminates {
        halting.assumptions.clear();
    }
    halting
}

fn assumptions_of(fixpoint: &Fixpoint) -> BTreeSet<String> {
    let seen = &fixpoint.runner.seen;
    let has_rounds = !fixpoint.tables.is_empty() || fixpoint.contexts.len() > 1;
    let own = [
        has_rounds.then_some(Assumption::NoSignedOverflow),
        (has_rounds && fixpoint.client.world().is_open() && seen.footprint.follows_pointers())
            .then_some(Assumption::AcyclicLinks),
        (!seen.footprint.rests_on.is_empty()).then_some(Assumption::UnknownCodeEnds),
    ];
    own.into_iter()
        .flatten()
        .map(|assumption| assumption.text().into())
        .chain(seen.assumptions.iter().cloned())
        .collect()
}

/// After an invalid access anything can happen, but a leak does no harm.
fn is_undefined(kind: Kind) -> bool {
    kind.is_memory() && kind != Kind::Leak
}

fn is_repetition(witness: &Witness) -> bool {
    witness.fault.kind == Kind::NonTermination
}

impl Halting {
    fn unknown() -> Halting {
        Halting {
            verdict: TerminationVerdict::Unknown,
            arguments: Vec::new(),
            finding: None,
            assumptions: BTreeSet::new(),
            its: None,
        }
    }

    fn judge(&mut self, program: &Program, client: &dyn Client, system: &System) {
        let outcome = prove(&system.its, program.options.budget_percent, program.options.deadline);
        self.arguments.clear();
        for (location, &frame) in system.frames.iter().enumerate() {
            let (Some(head), Some(text)) = (frame, outcome.argument(location)) else { continue };
            let argument = Argument { head, text: text.into() };
            if !self.arguments.contains(&argument) {
                self.arguments.push(argument);
            }
        }
        if outcome.terminates() {
            self.verdict = TerminationVerdict::Terminates;
        } else if let Some(witness) = outcome.witness().filter(|_| !client.world().is_open()) {
            self.verdict = TerminationVerdict::Diverges;
            self.finding = termination::endless_loop(program, system, witness);
        }
    }

    fn judge_paths(&mut self, program: &Program, client: &dyn Client, search: &Search) {
        let has_followed_all = search.is_exhaustive() && !search.has_met_itself;
        if let Some(witness) = search.witnesses.iter().find(|witness| is_repetition(witness)) {
            self.verdict = TerminationVerdict::Diverges;
            self.finding = (!is_deliberate(program, witness.state.frame()))
                .then(|| explain::definite(program, witness, client.world()));
        } else if has_followed_all && !search.witnesses.iter().any(|witness| is_undefined(witness.fault.kind)) {
            self.verdict = TerminationVerdict::Terminates;
        }
    }
}
