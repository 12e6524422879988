//! Uninitialised values: when they are the code's own fault.

use super::{Case, top};
use crate::exec::{Event, EventKind};
use crate::graph::Moment;
use crate::ir::{Op, Operand};
use crate::num::Term;
use crate::report::Kind;

impl Case<'_> {
    pub(super) fn is_uninit_own_fault(&self) -> bool {
        let cause = self.witness.fault.cause;
        let is_link = match self.program.op(self.witness.state.frame()) {
            Some(Op::Load { from: address, .. } | Op::Store { to: address, .. }) => {
                self.program.links.is_ring(address.member)
            }
            _ => false,
        };
        // A field that an earlier call left unset may be one that callers must set first.
        // A list head is not, and neither is anything in a block that they were never given.
        let state = &self.witness.state;
        let is_private = state.graph.objects().any(|(id, object)| {
            object.is_heap()
                && object.history.born == cause
                && state.pins().all(|pin| pin.target() != Some(id))
                && object.history.record.is_some_and(|at| self.program.links.is_node(self.program.module, at.record))
        });
        (!self.has_choice_since(cause) || self.is_missing_else(cause) || self.is_unset_for_null(cause))
            && (cause == 0 || self.is_in_this_call(cause) || is_link || is_private)
    }

    /// Whether the last branch of the variable's own function was its test of a parameter for NULL. The use then
    /// follows whatever else holds.
    fn is_unset_for_null(&self, declared: Moment) -> bool {
        let Some(declaration) = self.cause().filter(|it| it.frames.len() == 1) else { return false };
        let own = self.this_call().take_while(|event| event.moment > declared).filter(|event| event.frames.len() == 1);
        let mut choices = own.filter(|event| matches!(event.kind, EventKind::Branch { .. } | EventKind::TestedNull(_)));
        let function = self.program.function(top(declaration).func);
        let is_of_parameter = |event: &Event| match event.kind {
            EventKind::TestedNull(Operand::Reg(reg)) => function.params.iter().any(|param| param.reg == reg),
            _ => false,
        };
        let (Some(branch), Some(test)) = (choices.next(), choices.next()) else { return false };
        let has_later_split = self.this_call().take_while(|event| event.moment > branch.moment).any(|event| {
            matches!(event.kind, EventKind::InputSplit(_) | EventKind::TestedNull(_) | EventKind::TestedEqual(_))
        });
        is_of_parameter(test) && top(test).block == top(branch).block && !has_later_split
    }

    /// Whether the only choice since `declared` is one `if` on an argument of a public function. Both arms are meant to run.
    fn is_missing_else(&self, declared: Moment) -> bool {
        let (state, store) = (&self.witness.state, self.witness.state.graph.store());
        let since: Vec<&Event> = self.this_call().take_while(|event| event.moment > declared).collect();
        let is_argument = |term: &Term| term.syms().all(|sym| store.symbol(sym).source == crate::num::Source::Argument);
        let splits = since
            .iter()
            .filter_map(|event| if let EventKind::InputSplit(term) = &event.kind { Some(term) } else { None });
        let branches = since
            .iter()
            .filter(|event| matches!(event.kind, EventKind::Branch { .. }) && top(event).block != state.frame().block);
        self.witness.fault.kind == Kind::Uninit
            && state.frames.len() == 1
            && state.trail.last_pointer_split <= declared
            && !self.is_in_loop(&state.frames)
            && self.entry().is_some_and(|entry| self.program.function(entry).is_public)
            && !since.iter().any(|event| matches!(event.kind, EventKind::Input { .. }))
            && branches.count() == 1
            && splits.clone().count() <= 2
            && splits.clone().all(is_argument)
    }
}
