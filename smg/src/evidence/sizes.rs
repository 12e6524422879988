//! Faults that need a caller to ask for a size which makes no sense.

use super::case::Case;
use crate::exec::{Choice, EventKind};
use crate::ir::Op;
use crate::num::{Source, Term};
use crate::report::Kind;

impl Case<'_> {
    /// Whether the size and the end of the access grow together, so that no caller's number is large enough.
    pub(super) fn is_short_for_any_size(&self) -> bool {
        let fault = &self.witness.fault;
        let (Some(size), Some(extent)) = (fault.victim.as_ref().and_then(|it| it.size.as_ref()), &fault.extent) else {
            return false;
        };
        let room = &(size - &extent.offset) - &extent.len;
        fault.detail.is_none() && !size.is_int() && extent.offset.is_int() && room.as_int().is_some_and(|room| room < 0)
    }

    pub(super) fn needs_absurd_size(&self) -> bool {
        let size = self.witness.fault.victim.as_ref().and_then(|victim| victim.size.as_ref());
        size.is_some_and(|size| self.needs_no_bytes(size) || self.needs_less_than_struct(size))
    }

    /// Whether the fault needs a caller to ask for a block of no bytes.
    fn needs_no_bytes(&self, size: &Term) -> bool {
        let store = self.witness.state.graph.store();
        let is_callers_multiple = size.constant() == 0 && store.source_of(size).is_callers();
        let is_unwritten = |choice: &Choice| choice.target.is_none() || self.choices().count() > 1;
        let has_wrapped = self.witness.fault.kind == Kind::OutOfBounds
            && self.choices().any(|it| self.is_callers(it) && is_unwritten(it));
        let is_asked_for = is_callers_multiple || size.is_zero() && (has_wrapped || self.allocates_again_for_zero());
        is_asked_for && store.range(size).hi <= 0
    }

    /// Whether it needs a caller to ask for a struct in less than its size.
    fn needs_less_than_struct(&self, size: &Term) -> bool {
        let (state, fault) = (&self.witness.state, &self.witness.fault);
        let Some(extent) = fault.extent.as_ref().filter(|it| it.offset.is_int()) else { return false };
        let is_fixed = extent.len.as_int().is_some_and(|len| len > 8) && !self.is_in_loop(&state.frames);
        let source = state.graph.store().source_of(size);
        let is_callers = source == Source::Memory || (size.as_sym().is_some() || is_fixed) && source.is_callers();
        let is_of_member = match state.frames.last().and_then(|&frame| self.program.op(frame)) {
            Some(Op::Load { from: address, .. } | Op::Store { to: address, .. }) => address.member.is_some(),
            _ => false,
        };
        let is_of_several_bytes = extent.offset.constant() > 0 || extent.len.as_int().is_some_and(|len| len > 8);
        // The size counts the struct, and a loop fills what follows it.
        let is_in_tail = (1..=size.constant()).contains(&extent.offset.constant()) && self.is_in_loop(&state.frames);
        let is_of_struct = (is_of_member || is_of_several_bytes) && !is_in_tail;
        is_callers && fault.kind == Kind::OutOfBounds && fault.member.is_none() && is_of_struct
    }

    /// Whether the victim's place had allocated before a caller's number was found to be 0, as when a size of 0 also
    /// means "not allocated yet". A leak of no bytes needs only the number.
    fn allocates_again_for_zero(&self) -> bool {
        let (state, victim) = (&self.witness.state, self.witness.fault.victim.as_ref());
        let Some(birth) = victim.and_then(|victim| state.trail.event(victim.history.born)) else { return false };
        let first = self.this_call().filter(|event| event.span == birth.span).last().unwrap_or(birth);
        let store = state.graph.store();
        let is_callers_zero = |term: &Term| store.source_of(term).is_callers() && store.normal(term).is_zero();
        let since = if self.witness.fault.kind == Kind::Leak { 0 } else { first.moment };
        let mut later = self.this_call().take_while(|event| event.moment > since);
        later.any(|event| matches!(&event.kind, EventKind::InputSplit(term) if is_callers_zero(term)))
    }
}
