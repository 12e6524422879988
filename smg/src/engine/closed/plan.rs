//! The strategies and the search take turns, since no order is the quickest on all programs.

use super::client::ClosedProgram;
use crate::contract::Contracts;
use crate::engine::budgets::{AFTER_FINDING, Attempt, CLOSED_FIRST_TURN, Steps};
use crate::engine::portfolio::{Ending, Occasion, Plan, Progress, SearchTurn};
use crate::exec::Client;
use crate::options::Options;
use crate::prove::Strategy;

/// The search gets one step for so many of the first proof's.
const PROOF_STEPS_PER_SEARCH_STEP: u64 = 8;

pub struct ClosedPlan<'p> {
    pub client: &'p ClosedProgram,
    pub proofs: &'p [Attempt],
    pub search: Steps,
    pub contracts: Option<&'p dyn Contracts>,
    pub options: &'p Options,
}

impl Plan for ClosedPlan<'_> {
    fn client(&self) -> &dyn Client {
        self.client
    }

    fn attempts(&self) -> Vec<Attempt> {
        self.proofs.to_vec()
    }

    fn contracts(&self) -> Option<&dyn Contracts> {
        self.contracts
    }

    fn first_turn(&self) -> u64 {
        CLOSED_FIRST_TURN.scaled(self.options)
    }

    fn search(&self, progress: &Progress, occasion: Occasion) -> Option<SearchTurn> {
        let left = self.search.scaled(self.options).saturating_sub(progress.searched);
        let brief = AFTER_FINDING.scaled(self.options);
        let steps = match occasion {
            _ if !progress.outcome.leaves_doubt() => return None,
            _ if progress.outcome.is_proved => brief,
            Occasion::ProofEnded => left.min(brief),
            Occasion::TurnEnded(turn) => left.min(turn / PROOF_STEPS_PER_SEARCH_STEP),
            Occasion::NoProofLeft => left,
        };
        Some(SearchTurn { steps, reserve: 0, has_all_alarms: progress.is_last_complete(), can_prove: true })
    }

    fn can_help(&self, strategy: Strategy, progress: &Progress) -> bool {
        // The relational strategies keep at least the states that flags alone keep apart.
        let is_by_flags =
            |ending: &Ending| ending.is_drowned && ending.strategy.keeps_flags && !ending.strategy.is_relational;
        let would_drown = strategy.is_relational
            && progress.endings.last().is_some_and(is_by_flags)
            && !progress.outcome.has_blocking_alarm();
        !would_drown && (!strategy.unrolls || progress.outcome.can_unroll)
    }
}
