//! A closed program: prove, then confirm, then prove with more precision.

use super::client::ClosedProgram;
use super::fixpoint::{Alarm, Fixpoint};
use super::outcome::Outcome;
use super::search::Search;
use super::strategy::Strategy;
use super::witness::Witness;
use crate::exec::{Program, Reason};
use crate::report::Kind;
use std::collections::BTreeSet;

/// Each strategy with its budget. They take turns, since none is the quickest on all programs.
const PROOFS: [(Strategy, u64); 7] = [
    (Strategy::CHEAP, 1_500_000),
    (Strategy::CAREFUL, 300_000),
    (Strategy::UNROLLED, 1_000_000),
    (Strategy::RELATIONAL, 500_000),
    (Strategy::COUNTED, 1_000_000),
    (Strategy::CONTENTS, 400_000),
    (Strategy::CELLS, 100_000),
];
const SEARCH_STEPS: u64 = 400_000;

/// The first turn of the first strategy. Later strategies get less, and later turns more.
const FIRST_TURN: u64 = 30_000;

/// How long to look for further faults once there is one.
const STEPS_AFTER_FINDING: u64 = 5_000;

/// How many more steps a search deserves, if that is fewer than it was given.
pub fn patience(alarms: &BTreeSet<Alarm>, is_complete: bool, witnesses: &[Witness]) -> Option<u64> {
    let is_confirmed = |alarm: &Alarm| {
        let is_placed = !matches!(alarm.kind, Kind::Leak | Kind::Uninit | Kind::ListCorruption);
        witnesses
            .iter()
            .any(|witness| if is_placed { witness.span == alarm.span } else { witness.fault.kind == alarm.kind })
    };
    // One alarm stands for all leaks, and an uninitialised pointer hides whatever a valid one would lead to.
    let may_have_more = !is_complete
        || alarms.iter().any(|alarm| alarm.kind == Kind::Leak)
        || witnesses.iter().any(|witness| witness.fault.detail.is_some());
    match alarms.iter().all(is_confirmed) && !may_have_more {
        true => Some(0),
        false => witnesses.iter().any(|witness| witness.fault.kind.is_memory()).then_some(STEPS_AFTER_FINDING),
    }
}

struct Portfolio<'p> {
    outcome: Outcome,
    search: Search<'p>,
    search_steps: u64,
    /// The last fixpoint to end saw every state.
    is_complete: bool,
}

impl Portfolio<'_> {
    /// Searches for a while, and says whether that settles the verdict.
    fn search(&mut self, steps: u64) -> bool {
        let Portfolio { outcome, search, is_complete, .. } = self;
        if !outcome.is_proved || !outcome.alarms.is_empty() {
            let steps = if outcome.is_proved { STEPS_AFTER_FINDING } else { steps.min(self.search_steps) };
            self.search_steps = self.search_steps.saturating_sub(steps);
            search.run(steps, |witnesses| patience(&outcome.alarms, *is_complete, witnesses));
        }
        let is_unsafe = search.witnesses.iter().any(|witness| witness.fault.kind.is_memory());
        if search.is_exhaustive() {
            (outcome.is_proved, outcome.alarms) = (!is_unsafe, BTreeSet::new());
        }
        is_unsafe || outcome.is_proved || outcome.reason == Some(Reason::Timeout)
    }
}

pub fn analyse(program: &Program, client: &ClosedProgram) -> Outcome {
    let search = Search::new(program, client);
    let mut portfolio =
        Portfolio { outcome: Outcome::default(), search, search_steps: SEARCH_STEPS, is_complete: false };
    let mut running: Vec<Fixpoint> =
        PROOFS.iter().map(|&(strategy, steps)| Fixpoint::new(program, client, strategy, steps)).collect();
    let mut turn = FIRST_TURN;
    'turns: while !running.is_empty() {
        let mut index = 0;
        // A strategy that is still busy holds back all but the next: more precision is no cure for too many states.
        while index < running.len().min(2) {
            if !running[index].advance(turn >> (2 * index)) {
                index += 1;
                continue;
            }
            let fixpoint = running.remove(index);
            let is_drowned = fixpoint.gave_up.is_some() && !fixpoint.alarms.iter().any(Alarm::blocks_proof);
            if is_drowned
                && fixpoint.strategy.keeps_flags
                && !fixpoint.strategy.is_relational
                && !portfolio.outcome.alarms.iter().any(Alarm::blocks_proof)
            {
                running.retain(|other| !other.strategy.is_relational);
            }
            portfolio.is_complete = fixpoint.gave_up.is_none();
            portfolio.outcome.absorb_proof(fixpoint);
            running.retain(|other| !other.strategy.unrolls || portfolio.outcome.can_unroll);
            if portfolio.search(STEPS_AFTER_FINDING) {
                break 'turns;
            }
        }
        if portfolio.search(if running.is_empty() { SEARCH_STEPS } else { turn / 8 }) {
            break;
        }
        turn *= 2;
    }
    portfolio.outcome.absorb_search(portfolio.search);
    portfolio.outcome
}
