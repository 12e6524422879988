//! Whether a function has taken over an argument, so that an exit without a release loses it.

use super::case::Case;
use super::loans::Loan;
use super::missed::Missed;
use crate::exec::{Event, EventKind};
use crate::facts::Frame;
use crate::facts::naming::{self};
use crate::graph::{Moment, Nullness, ObjId, Val};
use crate::ir::{Address, BlockId, Instr, Op, Operand, Reg, Scalar, Terminator};

impl Case<'_> {
    /// Whether the function takes its argument even where it fails: another failing exit releases it, or it is plain
    /// data that an unrelated call has kept from its only release. Other functions leave it to their caller then.
    pub(super) fn is_consumed_on_failure(&self, index: usize, id: ObjId, loans: &[Loan]) -> bool {
        let (func, Some(object)) = (self.witness.func, self.object(Some(id))) else { return false };
        let function = self.program.function(func);
        let fate = self.program.fate_of_param(func, function.params[index].reg);
        let gives_pointer = function.returns.first() == Some(&Scalar::Ptr)
            && function
                .blocks
                .iter()
                .any(|it| matches!(&it.end, Terminator::Return(values) if matches!(values[..], [Operand::Reg(_)])));
        let is_failure = |result: i64| result < 0 || gives_pointer;
        let is_failing_exit = |release: &Frame| self.program.constant_result_after(*release).is_some_and(is_failure);
        let is_plain_data = object.history.record.is_none()
            && self.program.callers(func).functions.is_empty()
            && !function
                .ops()
                .any(|op| matches!(*op, Op::Store { value, .. } if value == Operand::Reg(function.params[index].reg)))
            && !self.program.is_taken_for_struct(func, function.params[index].reg);
        // A function that rejects its arguments leaves them alone.
        let has_call_failed = self.program.constant_result_after(self.witness.state.frames[0]).is_none()
            || self.choices().next().is_some_and(|last| self.giver_of(last).is_some());
        let may_be_null = object.exposure.nullness != Nullness::Never
            && self.program.flow(func).is_tested_for_null[function.params[index].reg.index()];
        let may_resize = gives_pointer && object.history.record.is_none();
        !may_be_null
            && !may_resize
            && !fate.releases.iter().all(|&release| self.program.is_selected_by_argument(release))
            && (fate.releases.iter().any(is_failing_exit)
                || loans.is_empty() && self.program.is_dropped_by_callers(func, index)
                || loans.is_empty() && is_plain_data && has_call_failed)
    }

    /// Whether the function returns early because a call has failed, and tells its caller no more than it does where it
    /// frees the argument. The caller cannot then know to free it.
    pub(super) fn gives_up_like(&self, missed: Missed, kept: &[&Loan]) -> bool {
        let exit = self.witness.state.frames[0];
        let is_silent = self.program.function(exit.func).returns.is_empty();
        let result = self.program.constant_result_after(exit);
        let is_alike = is_silent || result.is_some() && result == self.program.constant_result_after(missed.release);
        let has_just_failed = |event: &Event| match &event.kind {
            EventKind::AllocationFailed => true,
            EventKind::Input { result: Some(Val::Num(status)), .. } => {
                self.witness.state.graph.store().range(&status.term).hi < 0
            }
            EventKind::Input { result: Some(Val::Ptr(_)), .. } => self.has_given_null(event),
            _ => false,
        };
        let is_call = |event: &&Event| matches!(event.kind, EventKind::AllocationFailed | EventKind::Input { .. });
        let last_call = self.this_call().filter(|it| it.moment <= missed.moment).find(is_call);
        let is_refused = kept.iter().all(|loan| self.has_failed(loan));
        is_alike && is_refused && self.ends_life(missed.release) && last_call.is_some_and(has_just_failed)
    }

    /// Whether the next thing after `call` was to find a pointer NULL.
    fn has_given_null(&self, call: &Event) -> bool {
        self.witness
            .state
            .trail
            .event(call.moment + 1)
            .is_some_and(|next| matches!(next.kind, EventKind::TestedNull(_)))
    }

    /// Whether the branch at `moment` rejects a NULL argument, or tells the caller more through an out-parameter.
    pub(super) fn leaves_it_to_caller(&self, moment: Moment) -> bool {
        let turn = self.witness.state.trail.turns().find(|turn| turn.moment == moment && turn.frames.len() == 1);
        let Some((at, taken)) = turn.and_then(|turn| Some((turn.frame(), turn.target?))) else { return false };
        let is_param = |reg: Reg| self.program.function(at.func).params.iter().any(|param| param.reg == reg);
        let rejects =
            self.program.null_test(at.func, at.block).is_some_and(|it| it.if_null == taken && is_param(it.tested));
        let tells = |instr: &Instr| matches!(instr.op, Op::Store { to: Address { base: Operand::Reg(reg), member: None, .. }, scalar: Scalar::Int(_), .. } if is_param(reg));
        rejects || self.program.block(Frame { block: taken, ..at }).instrs.iter().any(tells)
    }

    /// Whether the way to `release` gets the block that it releases: from a list, or by a reference of its own.
    pub(super) fn takes_ownership_before(&self, release: Frame) -> bool {
        let is_count = |member| naming::has_word(&self.program.member(member).name, naming::COUNT);
        let takes_it = |instr: &Instr| match instr.op {
            Op::Store { to, .. } => self.program.links.role(to.member).is_some() || to.member.is_some_and(is_count),
            _ => false,
        };
        let control = self.program.control(release.func);
        let blocks = (0..).map(BlockId).zip(&self.program.function(release.func).blocks);
        let mut on_the_way = blocks.filter(|&(id, _)| control.dominates(id, release.block));
        self.follows_own_reference(release) || on_the_way.any(|(_, block)| block.instrs.iter().any(takes_it))
    }

    /// Whether the call at `release` frees the block itself. One that is merely named so may only empty it.
    pub(super) fn ends_life(&self, release: Frame) -> bool {
        let Some(&Op::Call { callee: Operand::Func(func), ref args, .. }) = self.program.op(release) else {
            return false;
        };
        let is_named_so =
            !self.program.has_body(func) && args.len() == 1 && naming::ends_in_destructor(self.program.function(func));
        // A member of the same name in another struct is no holder of an argument.
        let is_direct = args
            .iter()
            .any(|&arg| matches!(arg, Operand::Reg(_)) && self.program.sources(release.func, [arg]).cells.is_empty());
        let (function, flow) = (self.program.function(release.func), self.program.flow(release.func));
        let may_be_another =
            |arg: &Operand| matches!(*arg, Operand::Reg(reg) if flow.definitions(function, reg).count() > 1);
        is_direct
            && !args.iter().any(may_be_another)
            && (is_named_so || self.program.handling(func).args.iter().any(|arg| arg.own.is_freed))
    }
}
