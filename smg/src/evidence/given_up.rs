//! Uses of a block that the function has given to a destructor that is not seen, or to a callback that frees it.

use super::case::{Case, require, top};
use crate::exec::{Event, EventKind, Victim};
use crate::facts::naming::{self, is_named};
use crate::facts::{Frame, Holder, Holders, pointed_record};
use crate::ir::{FuncId, Op, Operand, Terminator};
use crate::report::Kind;
use crate::search::Doubt;

impl Case<'_> {
    /// `None` if the victim has really been freed.
    pub(super) fn judge_given_up(&self, victim: &Victim) -> Option<Result<(), Doubt>> {
        let cause = self.cause()?;
        let EventKind::GivenUp { to, is_callback } = cause.kind else { return None };
        let (depth, first) = (cause.frames.len() - 1, top(cause));
        if self.shared_depth(&cause.frames) != depth || !self.is_cause_in_open_frame() || self.is_in_later_round() {
            return Some(Err(Doubt::Ownership));
        }
        let now = self.witness.state.frames[depth];
        let always_follows = self.program.control(now.func).is_inevitable(now.block, first.block);
        Some(match is_callback {
            // A call that fails does not keep it, and the callback may not have run before a mere use.
            true => require(always_follows && self.witness.fault.kind == Kind::DoubleFree, Doubt::Ownership),
            false if !always_follows && self.has_choice_since(cause.moment) => Err(Doubt::Combination),
            false => self.judge_destroyed(victim, to, cause, now),
        })
    }

    fn judge_destroyed(&self, victim: &Victim, destructor: FuncId, call: &Event, now: Frame) -> Result<(), Doubt> {
        let is_repeated =
            matches!(self.program.op(now), Some(Op::Call { callee, .. }) if *callee == Operand::Func(destructor));
        let is_its_block =
            self.is_made_for(victim, destructor) || is_repeated && self.is_paired_with(victim, destructor);
        require(is_its_block && !self.may_be_shared(victim), Doubt::Ownership)?;
        let is_final = !self.may_count_references(destructor);
        match self.witness.fault.kind {
            // Two puts may be for two references, but not one before a jump to the common exit and one there.
            Kind::DoubleFree => require(is_repeated && (is_final || self.jumps_after(top(call))), Doubt::LastReference),
            _ => require(is_final && !self.is_released_after(top(call)), Doubt::LastReference),
        }
    }

    /// Whether the call that gave the victim makes the very struct that `destructor` takes, and not plain memory.
    fn is_made_for(&self, victim: &Victim, destructor: FuncId) -> bool {
        let Some(call) = self.witness.state.trail.event(victim.history.given_at) else { return false };
        let Some(maker) = call.unrun_callee().map(|func| self.program.function(func)) else { return false };
        let record = self.program.sole_record(destructor);
        let regs = &self.program.function(top(call).func).regs;
        let result = self.program.op(top(call)).and_then(|op| op.results().first());
        let made = result.and_then(|&reg| pointed_record(self.program.module, regs[reg].ty?));
        let is_plain_allocator = maker.name.ends_with("alloc") && !maker.params.is_empty();
        record.is_some() && made == record && !is_plain_allocator && !is_named(maker, naming::LOOKUP)
    }

    /// Whether the victim comes from `x_malloc` or `x_calloc`, and `destructor` is `x_free`.
    fn is_paired_with(&self, victim: &Victim, destructor: FuncId) -> bool {
        let maker = self.witness.state.trail.event(victim.history.given_at).and_then(Event::unrun_callee);
        let prefix = self.program.function(destructor).name.strip_suffix("free");
        let rest = maker.zip(prefix).and_then(|(maker, prefix)| self.program.function(maker).name.strip_prefix(prefix));
        matches!(rest, Some("malloc" | "calloc"))
    }

    /// Whether a call may have taken a reference of its own.
    fn may_be_shared(&self, victim: &Victim) -> bool {
        let shares = |func: FuncId| {
            [naming::REFERENCE, naming::KEEP].iter().any(|words| is_named(self.program.function(func), words))
        };
        self.this_call().any(|event| match &event.kind {
            EventKind::Input { func: Some(func), args, .. } | EventKind::Call { func, args } => {
                shares(*func) && args.iter().any(|arg| arg.target() == victim.id)
            }
            _ => false,
        })
    }

    fn may_count_references(&self, destructor: FuncId) -> bool {
        let members = self.program.sole_record(destructor).map(|it| &self.program.module.records[it].members[..]);
        let has_count = members.into_iter().flatten().any(|member| naming::has_word(&member.name, naming::COUNT));
        has_count || !naming::has_word(&self.program.function(destructor).name, naming::FINAL)
    }

    fn jumps_after(&self, call: Frame) -> bool {
        let (block, spans) = (self.program.block(call), &self.program.module.spans);
        let (own, end) = (&spans[self.program.span(call)], &spans[block.end_span]);
        let is_later = (end.line, end.column) > (own.end_line, own.end_column);
        matches!(block.end, Terminator::Jump(_)) && is_later && self.program.is_statement(block.end_span)
    }

    /// Whether the function goes on to release it in another way, so that the first call has only emptied it.
    fn is_released_after(&self, call: Frame) -> bool {
        let Some(Op::Call { args, .. }) = self.program.op(call) else { return true };
        let holder = |arg: &Operand| if let Operand::Reg(reg) = *arg { Some(Holder::Reg(reg)) } else { None };
        let holders: Holders = args.iter().filter_map(holder).collect();
        !self.program.fate(call.next(), holders).releases.is_empty()
    }
}
