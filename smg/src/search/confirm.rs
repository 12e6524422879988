//! From a fault on a path to a witness: it must be new, backed by the code, and feasible.

use super::judgement::Doubt;
use super::paths::{Search, Withheld};
use super::sequel;
use super::witness::Witness;
use crate::exec::{Fault, State};
use crate::ir::SpanId;
use crate::num::{Solution, Store, smt};
use crate::report::Kind;

/// After so many paths to one place that were infeasible, or twice as many that were not backed, no more are tried.
const MAX_FAILURES: u32 = 48;
const SOLVER_STEPS_PER_STEP: u64 = 32;
/// The simplex's share of one check of feasibility, in steps.
const SOLVING_STEPS: u64 = 20_000;

impl Search<'_> {
    fn judge(&mut self, witness: &mut Witness) -> Result<(), Doubt> {
        let (program, tuning) = (self.runner.program, self.runner.tuning);
        if witness.state.graph.is_inexact || witness.is_out_of_scope(program) {
            return Err(Doubt::Imprecise);
        }
        if witness.fault.kind == Kind::Leak && witness.fault.member.is_none() && tuning.world.is_open() {
            witness.sequel = sequel::follow(&mut self.runner, witness.state.clone(), witness.blamed.depth);
        }
        self.runner.budget.spend(4 + witness.state.trail.turns().count());
        witness.grounds = (self.judge)(program, tuning.world, witness)?;
        Ok(())
    }

    pub(super) fn confirm(&mut self, state: State, fault: Fault, span: SpanId) {
        let mut witness = Witness::new(self.runner.program, state, fault, span);
        let is_one_function = self.runner.tuning.world.supplies_globals();
        let twin = self.witnesses.iter().position(|known| known.is_same_bug(&witness));
        if twin.is_some_and(|known| !is_one_function || !witness.is_plainer_than(&self.witnesses[known])) {
            return;
        }
        let is_memory = witness.fault.kind.is_memory();
        let span = witness.span;
        let is_given_up = self.failures.get(&span).is_some_and(|&failures| failures >= MAX_FAILURES);
        if let Err(doubt) = if is_given_up { Err(Doubt::Imprecise) } else { self.judge(&mut witness) } {
            self.is_complete &= !is_memory;
            *self.failures.entry(span).or_default() += u32::from(self.runner.tuning.world.supplies_globals());
            if self.withheld.iter().all(|known| known.witness.span != span) {
                self.withheld.push(Withheld { witness, doubt });
            }
            return;
        }
        let failures = self.failures.entry(span).or_default();
        let before = smt::steps();
        let solution = Store::with_work_limit(SOLVING_STEPS, || witness.state.graph.store().solve());
        self.runner.budget.spend(20 + (smt::steps().saturating_sub(before) / SOLVER_STEPS_PER_STEP) as usize);
        match solution {
            Solution::Found(model) => {
                witness.model = Some(model);
                twin.into_iter().for_each(|known| drop(self.witnesses.remove(known)));
                self.witnesses.extend(
                    witness
                        .earlier_corruption(self.runner.program)
                        .filter(|cause| !self.witnesses.iter().any(|known| known.is_same_bug(cause))),
                );
                self.witnesses.push(witness);
            }
            Solution::None => *failures += 2,
            Solution::Unknown => {
                *failures += MAX_FAILURES / 3;
                self.is_complete &= !is_memory;
            }
        }
    }
}
