//! Faults on a path that has applied contracts. A contract says who owns what, and less of numbers and links.

use super::case::Case;
use crate::exec::{Action, EventKind, Victim};
use crate::graph::Writes;
use crate::report::Kind;

impl Case<'_> {
    pub(super) fn rests_on_what_contracts_leave_out(&self) -> bool {
        let (trail, fault) = (&self.witness.state.trail, &self.witness.fault);
        // A callee that was passed over may have filled what another one has allocated.
        let is_callees_block =
            self.cause().is_some_and(|it| matches!(it.kind, EventKind::Allocated)) && !self.is_cause_in_open_frame();
        if fault.is_of_uninit() && trail.has_skipped && is_callees_block {
            return true;
        }
        let Some(victim) = &fault.victim else { return false };
        match fault.kind {
            Kind::Leak => trail.was_declined(self.program, victim.id, &victim.history),
            _ if !trail.has_skipped => false,
            // What such a call returns may be how many nodes there are.
            Kind::OutOfBounds if fault.detail.as_deref() == Some("head") => self.this_call().any(|event| {
                matches!(event.kind, EventKind::Input { func: Some(func), result: Some(_), .. } if self.program.has_body(func))
            }),
            Kind::OutOfBounds if victim.history.ty.is_some_and(|ty| self.program.is_bare_link(ty)) => true,
            Kind::OutOfBounds | Kind::Overlap => !self.has_plain_bounds(victim) && fault.taken_for.is_none(),
            // The call that may have changed it may have unlinked it.
            Kind::ListCorruption if fault.action == Action::LeaveLinked => victim.history.marks.overwritten > Writes::Nothing,
            _ => false,
        }
    }

    /// Whether the access and the size of its object are constants of this file's own.
    fn has_plain_bounds(&self, victim: &Victim) -> bool {
        let (state, fault) = (&self.witness.state, &self.witness.fault);
        let is_constant = fault.extent.as_ref().is_none_or(|it| it.offset.is_int() && it.len.is_int());
        let birth = state.trail.event(victim.history.born).filter(|it| matches!(it.kind, EventKind::Allocated));
        let is_sized_elsewhere =
            birth.is_some_and(|it| self.program.home_frame(&it.frames) < self.program.users_frame(&it.frames));
        is_constant
            && victim.size.as_ref().is_none_or(|size| size.is_int())
            && !(is_sized_elsewhere && self.has_choice_since(0))
    }
}
