//! Losing a block that unknown code has given or been given. The function's other exits show whose it is.

use super::case::{Case, require, top};
use super::loans::Loan;
use super::missed::Missed;
use crate::exec::{EventKind, Victim};
use crate::facts::naming::{self, is_named};
use crate::facts::{Frame, Holder};
use crate::graph::{Debt, Nullness, Storage, Val};
use crate::ir::{BlockId, Op, Operand, Scalar};
use crate::search::{Doubt, Ground, Judgement, Sequel};

impl Case<'_> {
    pub(super) fn judge_debt(&self, victim: &Victim, debt: Debt) -> Judgement {
        let id = victim.id.ok_or(Doubt::Ownership)?;
        let loans = self.loans(id);
        if debt == Debt::Listed {
            return self.judge_listed(&loans);
        }
        let kept: Vec<&Loan> = loans.iter().filter(|loan| !self.is_only_read(loan)).collect();
        let missed = self.missed_release(victim, debt, kept.first().copied());
        if debt == Debt::Lent && missed.is_none() {
            require(!loans.is_empty(), Doubt::Ownership)?;
            if self.is_never_published(id, &loans) {
                return Ok(Vec::new());
            }
            return self.judge_without_release(id, &loans);
        }
        if missed.is_none() && self.cause().is_some_and(|birth| self.program.makes_packet(top(birth))) {
            let is_there = self.object(victim.id).is_some_and(|it| it.exposure.nullness == Nullness::Never);
            require(is_there && self.witness.sequel == Sequel::Fails, Doubt::Ownership)?;
            // A function that is given a packet often consumes it even where it fails.
            require(loans.iter().all(|loan| self.is_only_read(loan)), Doubt::Ownership)?;
            return Ok(Vec::new());
        }
        let missed @ Missed { release, moment, .. } = missed.ok_or(Doubt::Ownership)?;
        let has_failed = self.witness.sequel == Sequel::Fails;
        let may_wrap_it = |loan: &&Loan| loan.result.is_some_and(|result| result.target().is_some());
        let may_be_handed_over = loans.iter().any(|it| it.callee.is_none_or(|it| is_named(it, naming::KEEP)))
            || kept.iter().any(may_wrap_it) && self.program.function(self.witness.func).returns == [Scalar::Ptr]
            || kept.iter().any(|loan| self.may_be_kept_by_result(loan))
            || loans
                .iter()
                .filter_map(|it| it.event.unrun_callee())
                .any(|it| self.program.container_filled_by(it).is_some())
            || !kept.is_empty() && self.unlinks_before(release);
        let is_like_release = matches!(debt, Debt::Argument(_)) && self.gives_up_like(missed, &kept);
        let is_like_exit = has_failed || !may_be_handed_over && self.leaves_early(moment);
        let is_owed = match debt {
            Debt::Lent | Debt::Listed => true,
            Debt::Argument(_) if self.leaves_it_to_caller(moment) || self.takes_ownership_before(release) => false,
            Debt::Argument(_) if is_like_release => true,
            Debt::Argument(index) => {
                has_failed && self.ends_life(release) && self.is_consumed_on_failure(index, id, &loans)
            }
            // A release on the way to a failure may only undo what a success leaves in place.
            Debt::Result | Debt::Received(_) => {
                (has_failed || !self.is_on_failure_alone(missed)) && self.is_given_to_keep(victim, missed)
            }
        };
        require(is_like_exit && is_owed, Doubt::Ownership)?;
        Ok(vec![Ground::ReleasedElsewhere(self.program.span(release))])
    }

    /// Whether the call has given a block, and one that is the function's own and not just looked up.
    fn is_given_to_keep(&self, victim: &Victim, missed: Missed) -> bool {
        let release = missed.release;
        let (state, Some(call)) = (&self.witness.state, self.cause()) else { return false };
        let EventKind::Input { func: Some(func), result, args } = &call.kind else { return false };
        let exposure = self.object(victim.id).map(|it| it.exposure).unwrap_or_default();
        let has_succeeded = result.as_ref().and_then(Val::as_num).is_some_and(|status| {
            let range = state.graph.store().range(&status.term);
            range.lo == 0 && self.program.gives_status(top(call), false)
        });
        let is_there = match victim.history.debt {
            Some(Debt::Received(_)) => {
                exposure.is_address
                    || has_succeeded && exposure.nullness == Nullness::IfSupplied && !self.is_ever_tested(victim)
            }
            _ => {
                exposure.nullness == Nullness::Never
                    || exposure.is_address
                    || !self.is_ever_tested(victim)
                        && args.iter().all(|it| self.object(it.target()).is_none_or(|it| it.history.name.is_none()))
            }
        };
        let drops_reference = match self.program.op(release) {
            Some(&Op::Call { callee: Operand::Func(it), .. }) => {
                is_named(self.program.function(it), naming::UNREFERENCE)
            }
            _ => false,
        };
        let is_always = self.program.control(release.func).is_inevitable(release.block, missed.way) || missed.count > 1;
        let makes_nothing = self.program.has_body(*func)
            && (!self.program.handling(*func).allocates || self.program.may_keep_result(*func));
        let giver = self.program.function(*func);
        let is_of_struct = |arg: &Val| self.object(arg.target()).is_some_and(|it| it.history.record.is_some());
        let adds_to_argument = is_named(giver, naming::LINK) && args.first().is_some_and(is_of_struct);
        let may_be_variable =
            args.iter().any(|arg| self.object(arg.target()).is_some_and(|it| it.storage == Storage::Stack));
        let may_return_argument = may_be_variable
            && self.program.has_body(*func)
            && self.program.handling(*func).args.iter().any(|it| it.own.is_returned);
        let is_lookup = makes_nothing
            || may_return_argument
            || is_named(giver, naming::MANAGED)
            || adds_to_argument
            || is_named(giver, naming::LOOKUP);
        is_there && (drops_reference && is_always && !self.follows_own_reference(release) || !is_lookup)
    }

    /// Whether the function has taken a reference itself on the way to the put at `release`.
    pub(super) fn follows_own_reference(&self, release: Frame) -> bool {
        let Some(Op::Call { args: released, .. }) = self.program.op(release) else { return false };
        let is_in_it = |arg: &Operand| {
            let sources = self.program.sources(release.func, [*arg]);
            matches!(released[..], [Operand::Reg(block)] if sources.has(block))
        };
        let takes_reference = |op: &Op| match *op {
            Op::Call { callee: Operand::Func(func), ref args, .. } => {
                let named = |words| is_named(self.program.function(func), words);
                named(naming::REFERENCE) && (args == released || named(naming::COUNT) && args.iter().any(is_in_it))
            }
            _ => false,
        };
        self.program.function(release.func).ops().any(takes_reference)
    }

    /// Whether the function compares what holds the block with anything, so that it may be no block.
    fn is_ever_tested(&self, victim: &Victim) -> bool {
        let Some(fate) = victim.history.debt.and_then(|debt| self.fate_of(victim, debt)) else { return true };
        let func = self.witness.func;
        (0..).map(BlockId).zip(&fate.held_after).any(|(block, holders)| {
            self.program.null_test(func, block).is_some_and(|test| holders.contains(&Holder::Reg(test.tested)))
        })
    }
}
