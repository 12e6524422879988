//! The rule for each kind of fault.

use super::case::{Case, require};
use super::numbers;
use crate::exec::{Action, Blame};
use crate::facts::{Program, World};
use crate::report::Kind;
use crate::search::{Doubt, Judgement, Witness};

/// It may narrow the witness to the callers that the code expects.
pub fn judge(program: &Program, world: World, witness: &mut Witness) -> Judgement {
    let case = Case::new(program, world, witness);
    let grounds = case.judge()?;
    let is_immediate = witness.fault.kind == Kind::NullDeref
        && case.cause().is_some_and(|it| case.is_in_block_of_fault(it))
        || case.is_null_on_every_way();
    // Any number can be a key, and no length or count makes a block dead.
    let is_stale = matches!(witness.fault.kind, Kind::UseAfterFree | Kind::DoubleFree | Kind::ListCorruption);
    if world.is_open() && !is_stale && !is_immediate {
        numbers::keep_signs_expected(program, &mut witness.state, witness.fault.kind)?;
    }
    Ok(grounds)
}

impl Case<'_> {
    fn judge(&self) -> Judgement {
        let fault = &self.witness.fault;
        if fault.kind == Kind::NonTermination {
            return require(self.is_repetition_own_fault(), Doubt::Argument).map(|()| Vec::new());
        }
        if self.is_null_on_every_way() {
            return Ok(Vec::new());
        }
        require(!self.may_have_ended(), Doubt::UnknownCodeReturns)?;
        if self.world == World::Closed {
            return require(fault.blame == Blame::Code || self.is_tested_by_user(), Doubt::Argument)
                .map(|()| Vec::new());
        }
        require(!self.rests_on_what_contracts_leave_out() && !self.rests_on_guess(), Doubt::Imprecise)?;
        require(!self.rests_on_forgotten_field() && !self.rests_on_forgotten_tag(), Doubt::Imprecise)?;
        require(!self.rests_on_private_state() && !self.rests_on_equal_indices(), Doubt::Invariant)?;
        require(!self.rests_on_null_in_container(), Doubt::Invariant)?;
        require(!self.rests_on_positive_status() && !self.has_changed_its_mind(), Doubt::Combination)?;
        require(fault.kind == Kind::OutOfBounds || !self.needs_wrapped_count(), Doubt::Argument)?;
        require(!self.follows_wait_for_others() && !self.follows_last_hook(), Doubt::CallOrder)?;
        require(!self.is_of_made_up_node() && !self.matches_no_case(), Doubt::Invariant)?;
        match fault.kind {
            Kind::Leak => self.judge_leak(),
            Kind::NullDeref if !fault.is_of_uninit() => self.judge_null(),
            _ => self.judge_without_grounds().map(|()| Vec::new()),
        }
    }

    /// For the faults whose trace shows all that backs them.
    fn judge_without_grounds(&self) -> Result<(), Doubt> {
        let fault = &self.witness.fault;
        let is_own = fault.blame == Blame::Code;
        match (fault.kind, &fault.victim) {
            _ if fault.is_of_uninit() => self.judge_uninit(),
            (Kind::InvalidDeref, Some(_)) => require(!self.has_choice_since(0), Doubt::Combination),
            (Kind::InvalidDeref, None) => self.judge_wild_pointer(),
            (Kind::UncheckedAlloc, _) => require(self.is_in_this_call(fault.cause), Doubt::CallOrder),
            (Kind::UseAfterFree | Kind::DoubleFree | Kind::UseAfterScope, Some(victim)) => self.judge_stale(victim),
            (Kind::OutOfBounds, Some(_)) if is_own && self.is_short_for_any_size() => Ok(()),
            (Kind::OutOfBounds | Kind::Overlap, Some(victim)) => {
                require(is_own && !self.needs_absurd_size() && self.is_bound_own_fault(victim), Doubt::Argument)
            }
            (Kind::InvalidFree, _) => require(is_own && self.is_free_own_fault(), Doubt::Combination),
            (Kind::ListCorruption, _) if fault.action == Action::Relink => {
                require(self.is_relink_own_fault(), Doubt::CallOrder)
            }
            (Kind::ListCorruption, _) if !fault.is_placed_at_cause() => Ok(()),
            (Kind::ListCorruption, Some(victim)) => require(self.leaves_list_in_use(victim), Doubt::CallOrder),
            _ => Err(Doubt::Argument),
        }
    }
}
