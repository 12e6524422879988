//! One function of open code, for every caller.

use super::client::AnyCaller;
use super::closed::patience;
use super::fixpoint::{Alarm, Fixpoint};
use super::outcome::Outcome;
use super::search::Search;
use super::strategy::Strategy;
use crate::exec::{Program, Reason};
use crate::ir::FuncId;
use crate::report::Kind;

/// Every budget is a base plus so many steps for each instruction, so that cost grows no faster than the code.
#[derive(Clone, Copy)]
struct Allowance(u64, u64);

const PROOF: Allowance = Allowance(6_000, 40);
const SEARCH: Allowance = Allowance(3_000, 30);
const SECOND_PROOF: Allowance = Allowance(8_000, 20);

pub fn analyse(program: &Program, func: FuncId) -> Outcome {
    let client = AnyCaller::new(func, false);
    let steps = |Allowance(base, each): Allowance| base + each * program.flow(func).size as u64;
    let mut outcome = Outcome::default();
    let prove = |outcome: &mut Outcome, strategy: Strategy, allowance: Allowance| {
        let fixpoint = Fixpoint::new(program, &client, strategy, steps(allowance)).solve();
        let is_vacuous = !fixpoint.can_finish && fixpoint.alarms.iter().any(|alarm| alarm.is_excluded);
        let is_complete = fixpoint.gave_up.is_none();
        outcome.absorb_proof(fixpoint);
        if outcome.is_proved && is_vacuous {
            (outcome.is_proved, outcome.reason) = (false, Some(Reason::NoContract));
        }
        is_complete
    };
    let is_complete = prove(&mut outcome, Strategy::CHEAP, PROOF);
    if outcome.is_proved && outcome.alarms.is_empty() {
        return outcome;
    }
    let mut search = Search::new(program, &client);
    search.run(steps(SEARCH) / if outcome.is_proved { 3 } else { 1 }, |witnesses| {
        patience(&outcome.alarms, is_complete, witnesses)
    });
    outcome.absorb_search(search);
    if !outcome.is_proved && !outcome.is_unsafe() && is_complete {
        let is_numeric =
            |alarm: &Alarm| alarm.blocks_proof() && matches!(alarm.kind, Kind::OutOfBounds | Kind::Overlap);
        let strategy = if outcome.alarms.iter().any(is_numeric) { Strategy::RELATIONAL } else { Strategy::CAREFUL };
        prove(&mut outcome, strategy, SECOND_PROOF);
    }
    outcome
}
