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

enum Stage {
    Prove(Strategy, u64),
    Search(u64),
}

const STAGES: [Stage; 10] = [
    Stage::Prove(Strategy::CHEAP, 150_000),
    Stage::Search(6_000),
    Stage::Prove(Strategy::CAREFUL, 300_000),
    Stage::Prove(Strategy::RELATIONAL, 500_000),
    Stage::Search(150_000),
    Stage::Prove(Strategy::CONTENTS, 500_000),
    Stage::Prove(Strategy::CELLS, 300_000),
    Stage::Prove(Strategy::CHEAP, 1_500_000),
    Stage::Prove(Strategy::CAREFUL, 1_500_000),
    Stage::Search(1_500_000),
];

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
    // A fixpoint has one alarm for all leaks, so there may be more of them to find.
    let may_have_more = !is_complete || alarms.iter().any(|alarm| alarm.kind == Kind::Leak);
    match alarms.iter().all(is_confirmed) {
        true if !may_have_more && !witnesses.iter().any(|witness| witness.fault.detail.is_some()) => Some(0),
        _ => witnesses.iter().any(|witness| witness.fault.kind.is_memory()).then_some(STEPS_AFTER_FINDING),
    }
}

pub fn analyse(program: &Program, client: &ClosedProgram) -> Outcome {
    let mut outcome = Outcome::default();
    let mut search = Search::new(program, client);
    let mut is_complete = false;
    // Whether each kind of cheap proof ran out of steps with no alarm, so that more steps may help.
    let mut is_worth_repeating = [true; 2];
    for stage in &STAGES {
        match stage {
            Stage::Prove(..) if outcome.is_proved => continue,
            Stage::Prove(strategy, _)
                if !strategy.is_relational && !is_worth_repeating[usize::from(strategy.keeps_flags)] =>
            {
                continue;
            }
            Stage::Prove(strategy, steps) => {
                let fixpoint = Fixpoint::new(program, client, *strategy, *steps).solve();
                if !strategy.is_relational {
                    is_worth_repeating[usize::from(strategy.keeps_flags)] =
                        fixpoint.gave_up == Some(Reason::Budget) && !fixpoint.alarms.iter().any(Alarm::blocks_proof);
                }
                is_complete = fixpoint.gave_up.is_none();
                outcome.absorb_proof(fixpoint);
            }
            Stage::Search(steps) => {
                if !outcome.is_proved || !outcome.alarms.is_empty() {
                    search
                        .run(if outcome.is_proved { *steps.min(&STEPS_AFTER_FINDING) } else { *steps }, |witnesses| {
                            patience(&outcome.alarms, is_complete, witnesses)
                        });
                }
                let is_unsafe = search.witnesses.iter().any(|witness| witness.fault.kind.is_memory());
                if search.is_exhaustive() {
                    (outcome.is_proved, outcome.alarms) = (!is_unsafe, BTreeSet::new());
                }
                if is_unsafe || outcome.is_proved {
                    break;
                }
            }
        }
        if outcome.reason == Some(Reason::Timeout) {
            break;
        }
    }
    outcome.absorb_search(search);
    outcome
}
