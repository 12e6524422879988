//! A cheap proof, a search for what it leaves in doubt, and one more proof that suits its alarms.

use super::client::AnyCaller;
use crate::contract::Contracts;
use crate::engine::budgets::{Attempt, FUNCTION_PROOFS, FUNCTION_SEARCH, FUNCTION_SEARCH_RESERVE};
use crate::engine::portfolio::{Occasion, Plan, Progress, SearchTurn};
use crate::exec::{Client, Reason};
use crate::options::Options;
use crate::prove::{Alarm, Strategy};
use crate::report::Kind;

/// A search that has no alarm to confirm, and no block to follow, gets this part of its budget.
const UNPROMISING_SHARE: u64 = 3;

const FEW_ALARMS: usize = 2;

pub struct FunctionPlan<'p> {
    pub client: AnyCaller,
    pub contracts: &'p dyn Contracts,
    pub instructions: usize,
    /// It calls into other files. What running its own file's functions shows has then been found without those.
    pub is_across_files: bool,
    /// It, or a function that it calls, makes or frees blocks.
    pub has_owners: bool,
    /// Otherwise only its contract is wanted.
    pub looks_for_faults: bool,
    pub options: &'p Options,
}

impl Plan for FunctionPlan<'_> {
    fn client(&self) -> &dyn Client {
        &self.client
    }

    fn attempts(&self) -> Vec<Attempt> {
        FUNCTION_PROOFS.map(|attempt| Attempt { steps: attempt.steps.for_size(self.instructions), ..attempt }).to_vec()
    }

    fn contracts(&self) -> Option<&dyn Contracts> {
        Some(self.contracts)
    }

    fn applies_contracts(&self, strategy: Strategy) -> bool {
        // An alarm about shapes may come from what a contract forgets, so the careful proof runs the callees.
        !strategy.keeps_flags || strategy.is_relational
    }

    fn searches_by_contracts(&self) -> bool {
        self.is_across_files
    }

    fn review(&self, progress: &mut Progress) {
        progress.outcome.effects = self.client.take_effects();
        if progress.endings.last().is_some_and(|ending| ending.is_vacuous) {
            progress.outcome.withdraw(Reason::NoContract);
        }
        // A number that the precondition bounds may really be one of the function's own.
        if progress.is_after_first_proof() && progress.outcome.footprint.bounds_inputs {
            progress.outcome.withdraw(Reason::Unconfirmed(Kind::OutOfBounds));
        }
    }

    fn search(&self, progress: &Progress, occasion: Occasion) -> Option<SearchTurn> {
        let (outcome, is_complete) = (&progress.outcome, progress.is_last_complete());
        let trusts_owners = outcome.footprint.skips_owners || outcome.may_hide_faults;
        let is_in_doubt =
            !is_complete || !outcome.alarms.is_empty() || trusts_owners || !progress.is_after_first_proof();
        // A search can withdraw a proof, and a contract must not depend on why it was asked for.
        let is_due = if self.looks_for_faults { progress.is_after_first_proof() } else { outcome.is_proved };
        if occasion != Occasion::ProofEnded || !is_due || !is_in_doubt {
            return None;
        }
        let is_promising = outcome.has_blocking_alarm()
            || (!is_complete || trusts_owners) && self.has_owners
            || outcome.may_hide_faults;
        let share = if is_promising { 1 } else { UNPROMISING_SHARE };
        let [steps, reserve] = [FUNCTION_SEARCH, FUNCTION_SEARCH_RESERVE]
            .map(|it| it.for_size(self.instructions).scaled(self.options) / share);
        Some(SearchTurn { steps, reserve, has_all_alarms: is_complete && !trusts_owners, can_prove: false })
    }

    fn can_help(&self, strategy: Strategy, progress: &Progress) -> bool {
        let is_numeric =
            |alarm: &Alarm| alarm.blocks_proof() && matches!(alarm.kind, Kind::OutOfBounds | Kind::Overlap);
        let outcome = &progress.outcome;
        let suits_alarms = match outcome.has_blocking_alarm() {
            true => strategy.keeps_flags && strategy.is_relational == outcome.alarms.iter().any(is_numeric),
            false => !strategy.keeps_flags,
        };
        // More precision seldom removes many alarms, and would have to run the other files' code.
        let is_in_reach =
            !self.is_across_files || outcome.alarms.iter().filter(|it| it.blocks_proof()).count() <= FEW_ALARMS;
        progress.is_last_complete() && outcome.is_unconfirmed() && suits_alarms && is_in_reach
    }
}
