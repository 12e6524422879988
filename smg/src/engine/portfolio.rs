//! Prove, then confirm, then prove with more precision: the one loop for closed programs, functions and harnesses.

use super::budgets::{AFTER_FINDING, Attempt};
use super::outcome::Outcome;
use crate::contract::Contracts;
use crate::evidence;
use crate::exec::{Client, Reason};
use crate::facts::Program;
use crate::prove::{Alarm, Fixpoint, Strategy};
use crate::report::Kind;
use crate::search::{Search, Witness};
use std::collections::BTreeSet;

/// What differs between the kinds of analysis.
pub trait Plan {
    fn client(&self) -> &dyn Client;

    /// The proofs to try, in order.
    fn attempts(&self) -> Vec<Attempt>;

    /// The contracts of the callees, in open code.
    fn contracts(&self) -> Option<&dyn Contracts>;

    /// Whether a proof by `strategy` applies them wherever they fit, and not just to stay out of other files.
    fn applies_contracts(&self, _strategy: Strategy) -> bool {
        true
    }

    /// Whether the search applies them to all callees but the trivial ones.
    fn searches_by_contracts(&self) -> bool {
        false
    }

    /// The steps after which a proof lets the next have a turn. By default each runs to its end.
    fn first_turn(&self) -> u64 {
        u64::MAX
    }

    /// Amends the outcome when a proof has ended.
    fn review(&self, _progress: &mut Progress) {}

    /// How to search now, if at all.
    fn search(&self, progress: &Progress, occasion: Occasion) -> Option<SearchTurn>;

    /// Whether a proof that has not ended is still worth its steps.
    fn can_help(&self, strategy: Strategy, progress: &Progress) -> bool;
}

/// When a search may run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    ProofEnded,
    /// The proofs have had a turn of so many steps.
    TurnEnded(u64),
    NoProofLeft,
}

pub struct SearchTurn {
    pub steps: u64,
    /// Further steps for the paths that still come to something new.
    pub reserve: u64,
    /// The alarms come from a fixpoint that saw every state, so confirming them all ends the search.
    pub has_all_alarms: bool,
    /// Following every path to its end counts as a proof.
    pub can_prove: bool,
}

/// How a proof came to its end.
#[derive(Clone, Copy)]
pub struct Ending {
    pub strategy: Strategy,
    /// It saw every state.
    pub is_complete: bool,
    /// It met no fault, only too many states.
    pub is_drowned: bool,
    /// The precondition excludes every path.
    pub is_vacuous: bool,
}

#[derive(Default)]
pub struct Progress {
    pub outcome: Outcome,
    pub endings: Vec<Ending>,
    /// The steps that the search has been given.
    pub searched: u64,
}

impl Progress {
    pub fn is_last_complete(&self) -> bool {
        self.endings.last().is_some_and(|ending| ending.is_complete)
    }

    pub fn is_after_first_proof(&self) -> bool {
        self.endings.len() == 1
    }

    fn absorb(&mut self, fixpoint: Fixpoint) {
        let is_complete = fixpoint.gave_up.is_none();
        self.endings.push(Ending {
            strategy: fixpoint.strategy,
            is_complete,
            is_drowned: !is_complete && !fixpoint.alarms.iter().any(Alarm::blocks_proof),
            is_vacuous: !fixpoint.can_finish && fixpoint.alarms.iter().any(|alarm| alarm.is_excluded),
        });
        self.outcome.absorb_proof(fixpoint);
    }
}

/// Only so many proofs take turns: more precision is no cure for too many states.
const MAX_CONCURRENT_PROOFS: usize = 2;

struct Portfolio<'p> {
    plan: &'p dyn Plan,
    proofs: Vec<Fixpoint<'p>>,
    search: Search<'p>,
    progress: Progress,
}

pub fn run(program: &Program, plan: &dyn Plan) -> Outcome {
    let start = |Attempt { strategy, steps }: Attempt| {
        let mut fixpoint = Fixpoint::new(program, plan.client(), strategy, steps.allowance(program.options));
        (fixpoint.contracts, fixpoint.applies_contracts) = (plan.contracts(), plan.applies_contracts(strategy));
        fixpoint
    };
    let mut portfolio = Portfolio {
        plan,
        proofs: plan.attempts().into_iter().map(start).collect(),
        search: Search::new(program, plan.client(), evidence::judge),
        progress: Progress::default(),
    };
    (portfolio.search.contracts, portfolio.search.prefers_contracts) = (plan.contracts(), plan.searches_by_contracts());
    let mut turn = plan.first_turn().max(1);
    while !portfolio.proofs.is_empty() && !portfolio.is_settled() {
        portfolio.take_turn(turn);
        turn = turn.saturating_mul(2);
    }
    Outcome { witnesses: portfolio.search.witnesses, withheld: portfolio.search.withheld, ..portfolio.progress.outcome }
}

impl Portfolio<'_> {
    fn is_settled(&self) -> bool {
        let outcome = &self.progress.outcome;
        outcome.is_proved || outcome.reason == Some(Reason::Timeout) || has_memory_fault(&self.search.witnesses)
    }

    fn take_turn(&mut self, turn: u64) {
        let mut index = 0;
        while index < self.proofs.len().min(MAX_CONCURRENT_PROOFS) {
            if !self.proofs[index].advance(turn >> (2 * index)) {
                index += 1;
                continue;
            }
            self.progress.absorb(self.proofs.remove(index));
            self.plan.review(&mut self.progress);
            self.search(Occasion::ProofEnded);
            if self.is_settled() {
                return;
            }
            self.proofs.retain(|proof| self.plan.can_help(proof.strategy, &self.progress));
        }
        self.search(if self.proofs.is_empty() { Occasion::NoProofLeft } else { Occasion::TurnEnded(turn) });
    }

    fn search(&mut self, occasion: Occasion) {
        let Some(turn) = self.plan.search(&self.progress, occasion) else { return };
        self.progress.searched += turn.steps;
        let (search, outcome) = (&mut self.search, &mut self.progress.outcome);
        // A function's budget is small, and each of its alarms and exits is to have its share.
        let is_one_function = search.runner.tuning.world.supplies_globals();
        let after_finding = AFTER_FINDING.scaled(search.runner.program.options);
        search.reserve = turn.reserve;
        search.run(turn.steps, |witnesses| match turn.has_all_alarms && explains(&outcome.alarms, witnesses) {
            true => Some(0),
            false => (has_memory_fault(witnesses) && !is_one_function).then_some(after_finding),
        });
        if search.is_exhaustive() {
            outcome.assumptions.append(&mut search.runner.seen.assumptions);
            if turn.can_prove {
                outcome.footprint.add_trust(&search.runner.seen.footprint);
                (outcome.is_proved, outcome.alarms) = (true, BTreeSet::new());
            }
        }
        outcome.is_proved &= !has_memory_fault(&search.witnesses);
    }
}

fn has_memory_fault(witnesses: &[Witness]) -> bool {
    witnesses.iter().any(|witness| witness.fault.kind.is_memory())
}

/// Whether `witnesses` account for all of `alarms`, so that there is no more to find.
fn explains(alarms: &BTreeSet<Alarm>, witnesses: &[Witness]) -> bool {
    let is_confirmed = |alarm: &Alarm| match alarm.kind {
        // One alarm stands for all leaks.
        Kind::Leak => false,
        Kind::Uninit | Kind::ListCorruption => witnesses.iter().any(|witness| witness.fault.kind == alarm.kind),
        _ => witnesses.iter().any(|witness| witness.span == alarm.span),
    };
    // An uninitialised pointer hides whatever a valid one would lead to.
    let may_hide_more = witnesses.iter().any(|witness| witness.fault.detail.is_some());
    let may_be_plainer = witnesses.iter().any(|witness| witness.assumes_shape);
    alarms.iter().all(is_confirmed) && !may_hide_more && !may_be_plainer
}
