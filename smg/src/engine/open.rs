//! One function of open code, for every caller.

use super::client::AnyCaller;
use super::closed::patience;
use super::fixpoint::{Alarm, Fixpoint};
use super::functions::Contracts;
use super::outcome::Outcome;
use super::search::Search;
use super::strategy::Strategy;
use crate::exec::{Program, Reason};
use crate::ir::FuncId;
use crate::report::Kind;

/// Every budget is a base plus so many steps for each instruction, so that cost grows no faster than the code.
#[derive(Clone, Copy)]
struct Allowance(u64, u64);

const PROOF: Allowance = Allowance(10_000, 40);
const SEARCH: Allowance = Allowance(4_000, 30);
const SECOND_PROOF: Allowance = Allowance(12_000, 20);

pub fn analyse(program: &Program, contracts: Contracts, func: FuncId) -> Outcome {
    let steps = |Allowance(base, each): Allowance| base + each * program.flow(func).size as u64;
    let mut outcome = Outcome::default();
    let prove = |outcome: &mut Outcome, strategy: Strategy, allowance: Allowance, contracts: Option<Contracts>| {
        let client = AnyCaller::new(func, false);
        let mut fixpoint = Fixpoint::new(program, &client, strategy, steps(allowance));
        fixpoint.contracts = contracts;
        let fixpoint = fixpoint.solve();
        let is_vacuous = !fixpoint.can_finish && fixpoint.alarms.iter().any(|alarm| alarm.is_excluded);
        let is_complete = fixpoint.gave_up.is_none();
        outcome.absorb_proof(fixpoint);
        outcome.effects = client.effects.take();
        if outcome.is_proved && is_vacuous {
            (outcome.is_proved, outcome.reason) = (false, Some(Reason::NoContract));
        }
        is_complete
    };
    let is_complete = prove(&mut outcome, Strategy::CHEAP, PROOF, Some(contracts));
    if !is_complete || !outcome.alarms.is_empty() {
        let client = AnyCaller::new(func, false);
        let mut search = Search::new(program, &client);
        let share =
            if outcome.alarms.iter().any(Alarm::blocks_proof) || !is_complete && outcome.footprint.manages_memory() {
                1
            } else {
                3
            };
        search.run(steps(SEARCH) / share, |witnesses| patience(&outcome.alarms, is_complete, witnesses));
        outcome.absorb_search(search);
    }
    if is_complete && !outcome.is_unsafe() && matches!(outcome.reason, Some(Reason::Unconfirmed(_))) {
        let is_numeric =
            |alarm: &Alarm| alarm.blocks_proof() && matches!(alarm.kind, Kind::OutOfBounds | Kind::Overlap);
        match outcome.alarms.iter().any(is_numeric) {
            true => prove(&mut outcome, Strategy::RELATIONAL, SECOND_PROOF, Some(contracts)),
            false => prove(&mut outcome, Strategy::CAREFUL, SECOND_PROOF, None),
        };
    }
    outcome
}
