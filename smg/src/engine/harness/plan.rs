//! A cheap proof and a search, and then more proofs if one would prove the whole file.

use super::interface::{EntryPoint, Harness};
use crate::contract::Contracts;
use crate::engine::budgets::{self, Attempt};
use crate::engine::outcome::Outcome;
use crate::engine::portfolio::{self, Occasion, Plan, Progress, SearchTurn};
use crate::exec::{Client, Reason};
use crate::facts::Program;
use crate::options::Options;
use crate::prove::Strategy;
use crate::report::{Assumption, Kind};

/// What depends on the harness, and so how many steps it is worth.
#[derive(Clone, Copy, Hash)]
pub struct Stakes {
    /// A proof here would prove the whole file.
    pub is_decisive: bool,
    /// Some function is not proved.
    pub is_lost: bool,
    /// It has more code than a search gets through, or much of what it calls is not seen.
    pub is_sprawling: bool,
    /// There are findings for it to confirm.
    pub has_suspects: bool,
}

struct HarnessPlan<'p> {
    harness: &'p Harness,
    contracts: &'p dyn Contracts,
    stakes: Stakes,
    options: &'p Options,
}

pub fn analyse(program: &Program, harness: &Harness, stakes: Stakes, contracts: &dyn Contracts) -> Outcome {
    let mut outcome = portfolio::run(program, &HarnessPlan { harness, contracts, stakes, options: program.options });
    // One handle stands for all only if handles cannot affect each other.
    if harness.has_excluded.get() || harness.entries.iter().any(EntryPoint::relates_handles) {
        outcome.withdraw(Reason::Protocol);
    }
    if !harness.handle_types.is_empty() {
        outcome.assumptions.insert(Assumption::Handles.text().into());
    }
    outcome
}

impl HarnessPlan<'_> {
    fn share(&self) -> u64 {
        if self.stakes.is_sprawling { budgets::SPRAWLING_SHARE } else { 1 }
    }
}

impl Plan for HarnessPlan<'_> {
    fn client(&self) -> &dyn Client {
        self.harness
    }

    fn contracts(&self) -> Option<&dyn Contracts> {
        Some(self.contracts)
    }

    /// The invariants that it is after lie in what contracts forget.
    fn applies_contracts(&self, _: Strategy) -> bool {
        false
    }

    fn attempts(&self) -> Vec<Attempt> {
        if self.stakes.is_lost && !self.stakes.is_decisive && !self.stakes.has_suspects {
            budgets::NO_HARNESS_PROOFS.to_vec()
        } else if self.stakes.is_decisive {
            budgets::DECISIVE_HARNESS_PROOFS.map(|it| Attempt { steps: it.steps.part(self.share()), ..it }).to_vec()
        } else {
            budgets::HARNESS_PROOFS.to_vec()
        }
    }

    fn search(&self, progress: &Progress, occasion: Occasion) -> Option<SearchTurn> {
        let is_due = occasion == Occasion::ProofEnded && progress.is_after_first_proof();
        // A search holds more handles than a proof does.
        let may_find = progress.outcome.leaves_doubt() || !self.harness.handle_types.is_empty();
        let steps = match self.stakes.has_suspects && !progress.outcome.is_proved {
            true => budgets::HARNESS_SEARCH_FOR_SUSPECTS.part(self.share()),
            false if self.stakes.is_sprawling => budgets::OPEN_HARNESS_SEARCH,
            false => budgets::HARNESS_SEARCH,
        };
        (is_due && may_find).then(|| SearchTurn {
            steps: steps.scaled(self.options),
            reserve: 0,
            has_all_alarms: false,
            can_prove: false,
        })
    }

    fn can_help(&self, strategy: Strategy, progress: &Progress) -> bool {
        let outcome = &progress.outcome;
        let is_numeric = outcome.alarms.iter().any(|alarm| alarm.kind == Kind::OutOfBounds);
        let suits_alarms = if strategy.unrolls { outcome.can_unroll } else { strategy.is_relational || !is_numeric };
        outcome.is_unconfirmed() && (suits_alarms || !progress.is_after_first_proof())
    }
}
