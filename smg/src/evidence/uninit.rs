//! Uninitialised values.

use super::case::{Case, require, top};
use crate::exec::{Event, EventKind};
use crate::graph::Val;
use crate::ir::{Op, Operand, Type};
use crate::search::Doubt;

impl Case<'_> {
    pub(super) fn judge_uninit(&self) -> Result<(), Doubt> {
        let cause = self.witness.fault.cause;
        require(cause == 0 || self.is_in_this_call(cause) || self.is_out_of_callers_reach(), Doubt::CallOrder)?;
        require(cause == 0 || self.is_in_this_call(cause) || !self.is_unlinking_argument(), Doubt::CallOrder)?;
        require(!self.is_copied_from_buffer() && !self.is_rest_of_input_buffer(), Doubt::Imprecise)?;
        require(!self.is_left_to_callee() && !self.is_callees_case_picked(), Doubt::NothingFound)?;
        self.judge_combination(false)
    }

    /// Whether a callee leaves its own variable unset for arguments that the path has picked before the call.
    fn is_callees_case_picked(&self) -> bool {
        let (frames, fault) = (&self.witness.state.frames, &self.witness.fault);
        let depth = self.witness.blamed.depth;
        let is_call =
            |event: &&Event| matches!(event.kind, EventKind::Call { .. }) && event.frames[..] == frames[..depth];
        let Some(call) = self.this_call().find(is_call).filter(|it| fault.cause == 0 || fault.cause > it.moment) else {
            return false;
        };
        self.choices().any(|it| it.moment < call.moment && it.number().is_some() && self.is_callers(it))
    }

    /// Whether a buffer is read as text after a callee that has been given it, and that was applied by its contract.
    /// A few cases do not show when it fills nothing.
    fn is_left_to_callee(&self) -> bool {
        let (trail, cause) = (&self.witness.state.trail, self.witness.fault.cause);
        let is_buffer = |arg: &Val| {
            self.object(arg.target()).is_some_and(|it| it.history.born == cause && it.history.record.is_none())
        };
        let since = || self.this_call().take_while(|event| event.moment > cause);
        let was_given =
            since().any(|it| matches!(&it.kind, EventKind::Call { args, .. } if args.iter().any(is_buffer)));
        let has_failed = since().any(|event| matches!(event.kind, EventKind::AllocationFailed));
        let is_variable = self.cause().is_some_and(|it| match self.program.op(top(it)) {
            Some(&Op::Local { ty: Some(ty), .. }) => !matches!(self.program.module.types[ty], Type::Array { .. }),
            _ => false,
        });
        trail.has_skipped && was_given && !has_failed && !is_variable
    }

    /// Whether the call takes a node that it is given off a list. Callers know which nodes they have linked.
    fn is_unlinking_argument(&self) -> bool {
        let is_victim = |id| self.object(id).is_some_and(|it| it.history.born == self.witness.fault.cause);
        self.is_in_unlinking() && self.witness.state.pins().any(|pin| is_victim(pin.target()))
    }

    /// Whether the bytes lie in a buffer that a call has filled in part, and the code has since looked at what it holds.
    /// The path does not know how far the text there goes.
    fn is_rest_of_input_buffer(&self) -> bool {
        let is_array = |frame| match self.program.op(frame) {
            Some(&Op::Local { ty: Some(ty), .. }) => matches!(self.program.module.types[ty], Type::Array { .. }),
            _ => false,
        };
        let is_buffer = self.cause().is_none_or(|cause| is_array(top(cause)));
        let is_of_library = |event: &&Event| event.unrun_callee().is_some_and(|func| self.program.is_system(func));
        let since = self.this_call().take_while(|event| event.moment > self.witness.fault.cause);
        let is_read_as_text =
            matches!(self.program.op(self.witness.state.frame()), Some(Op::Call { .. })) && self.choices().count() > 1;
        is_buffer && self.world.is_open() && since.filter(is_of_library).count() + usize::from(is_read_as_text) > 1
    }

    /// Whether the variable is filled from bytes that are taken for a struct. How many of them are valid is not followed.
    fn is_copied_from_buffer(&self) -> bool {
        let Some(declared) = self.cause().map(top) else { return false };
        let Some(&Op::Local { dst, ty: Some(ty), .. }) = self.program.op(declared) else { return false };
        let copies = |op: &Op| {
            matches!(op, &Op::Call { callee: Operand::Func(func), ref args, .. }
                if args.first() == Some(&Operand::Reg(dst)) && self.program.function(func).name.contains("memcpy"))
        };
        !matches!(self.program.module.types[ty], Type::Array { .. })
            && self.program.function(declared.func).ops().any(copies)
    }

    /// A field that an earlier call left unset may be one that callers must set first. A list head is not, and neither
    /// is anything in a node that they were never given.
    fn is_out_of_callers_reach(&self) -> bool {
        let (state, links) = (&self.witness.state, &self.program.links);
        let is_link = match self.program.op(state.frame()) {
            Some(Op::Load { from: address, .. } | Op::Store { to: address, .. }) => links.is_ring(address.member),
            _ => false,
        };
        let mut born_then =
            state.graph.objects().filter(|(_, it)| it.is_heap() && it.history.born == self.witness.fault.cause);
        let is_private = born_then.any(|(id, object)| {
            state.pins().all(|pin| pin.target() != Some(id))
                && object.history.record.is_some_and(|at| links.is_node(self.program.module, at.record))
        });
        is_link || is_private
    }
}
