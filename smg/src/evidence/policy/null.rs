//! NULL pointers: when they are the code's own fault.

use super::{Case, top};
use crate::exec::{Blame, EventKind};
use crate::facts::World;
use crate::ir::{Block, Op, Operand, SpanId};

impl Case<'_> {
    /// Whether the code at fault has itself found the pointer to be NULL, and gone on regardless.
    pub(super) fn is_tested_by_user(&self) -> bool {
        let (frames, names) = (&self.witness.state.frames, crate::facts::Names { program: self.program });
        let Some((cause, &EventKind::TestedNull(tested))) = self.cause().map(|cause| (cause, &cause.kind)) else {
            return false;
        };
        // A comparison with a value that happens to be NULL is no such test.
        let is_with_value = matches!(
            self.program.op(top(cause)),
            Some(Op::Compare { left: Operand::Reg(_), right: Operand::Reg(_), .. })
        );
        let is_same_call = frames.get(cause.frames.len() - 1).is_some_and(|frame| frame.func == top(cause).func);
        // All the code of a macro has one span. One that makes up a loop's head may test only to get a truth value.
        let is_its_loop = |head: usize| {
            head != top(cause).block.index()
                && self.program.function(top(cause).func).blocks[head].end_span == cause.span
        };
        let is_in_loop_macro = self.program.flow(top(cause).func).is_loop_head.iter_ones().any(is_its_loop);
        if is_with_value || is_in_loop_macro || !is_same_call || !self.is_cause_in_open_frame() {
            return false;
        }
        // It must be the same expression: a test of a cursor or of a result says nothing about where that came from.
        let name = names.operand(top(cause), tested);
        let is_based_on_it = |text: String| {
            name.as_ref().is_none_or(|name| {
                text.trim_start_matches('&')
                    .strip_prefix(name.as_str())
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with(['-', '[']))
            })
        };
        let mut is_used = false;
        if let Some(op) = frames.get(cause.frames.len() - 1).and_then(|&frame| self.program.op(frame)) {
            op.for_each_operand(|operand| {
                is_used |= operand == tested
                    || matches!(operand, Operand::Reg(_))
                        && names.operand(top(cause), operand).is_none_or(is_based_on_it)
            });
        }
        is_used && frames.len() <= cause.frames.len() + 2
    }

    /// Whether a callee made the bad value to say that it failed, for a reason that its caller may have ruled out.
    pub(super) fn is_failure_of_callee(&self) -> bool {
        let is_returned =
            self.cause().is_some_and(|cause| !matches!(self.program.op(top(cause)), Some(Op::Store { .. })));
        self.world == World::Function && is_returned && !self.is_cause_in_open_frame()
    }

    pub(super) fn is_null_own_fault(&self) -> bool {
        let fault = &self.witness.fault;
        let is_inevitable = !self.has_choice_since(fault.cause);
        match (self.world, fault.blame, self.cause().map(|cause| &cause.kind)) {
            (World::Module, Blame::Shared, _) if self.trusts_counter() => !self.has_choice_since(0),
            (_, Blame::Caller | Blame::Shared, _) => is_inevitable && self.is_tested_by_user(),
            (_, _, Some(EventKind::ReadNull { is_unset: true })) => true,
            (_, _, Some(EventKind::Assigned { .. })) if self.is_checked_cast() => false,
            (_, _, None | Some(EventKind::ReadNull { .. })) => !self.has_choice_since(0),
            (World::Module, ..) if !self.is_in_this_call(fault.cause) => !self.has_choice_since(0),
            (World::Module, ..) => is_inevitable && !self.is_rejection() || self.is_tested_by_user(),
            _ => is_inevitable && (self.is_cause_in_open_frame() || !self.has_choice_since(0)),
        }
    }

    /// Whether the code takes a node from an empty list although it has tested a count of them. That count is wrong.
    fn trusts_counter(&self) -> bool {
        let (program, state) = (self.program, &self.witness.state);
        let Some(Op::Load { from: address, .. } | Op::Store { to: address, .. }) = program.op(state.frame()) else {
            return false;
        };
        address.member.is_some_and(|member| program.links.is_node(program.module, member.record))
            && !self.is_in_this_call(self.witness.fault.cause)
            && state.frames.iter().any(|frame| program.tallies().is_tested_in(program.function(frame.func)))
    }

    /// Whether the NULL is one arm of a macro's test of what the caller supplied.
    fn is_checked_cast(&self) -> bool {
        let Some(cause) = self.cause() else { return false };
        let line = |span: SpanId| self.program.module.spans.get(span.index()).map(|span| (span.file, span.line));
        let leads_to_it = |block: &Block| {
            let successors = block.end.successors();
            successors.len() > 1 && successors.contains(&top(cause).block) && line(block.end_span) == line(cause.span)
        };
        let is_select = matches!(self.program.op(top(cause)), Some(Op::Select { .. }));
        self.world == World::Function
            && (is_select || self.program.function(top(cause).func).blocks.iter().any(leads_to_it))
    }

    /// Whether the NULL is what a callee gives for an argument that it rejects, and not for a key that it cannot find.
    fn is_rejection(&self) -> bool {
        let Some(cause) = self.cause().filter(|_| !self.is_cause_in_open_frame()) else { return false };
        let call =
            self.this_call().find(|event| event.moment < cause.moment && event.frames.len() < cause.frames.len());
        let has_chosen = call.is_some_and(|call| self.has_choice_since(call.moment));
        // A table that is still empty may be one that callers must fill first.
        let has_compared = call.is_some_and(|call| {
            self.this_call().any(|event| {
                (call.moment..cause.moment).contains(&event.moment) && matches!(event.kind, EventKind::Branch { .. })
            })
        });
        if self.program.flow(top(cause).func).has_loop() {
            !has_compared && self.program.has_setup()
        } else {
            has_chosen
        }
    }
}
