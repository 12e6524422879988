//! The head of a list, taken for an entry: when the code shows that this can happen.

use super::case::Case;
use crate::exec::{Choice, Event, EventKind, Victim};
use crate::facts::naming::is_named;
use crate::facts::{Cell, World};
use crate::graph::{Moment, Piece, Storage};
use crate::num::{Source, Sym};

impl Case<'_> {
    /// Whether an access outside the victim is the code's own fault. `None` if the victim is no head.
    pub(super) fn is_head_own_fault(&self, victim: &Victim) -> Option<bool> {
        if self.cause().is_some_and(|cause| matches!(cause.kind, EventKind::MayBeHead { .. })) {
            return Some(!self.has_asked_for_count());
        }
        let (state, fault) = (&self.witness.state, &self.witness.fault);
        if fault.member.is_some() {
            return None;
        }
        if fault.detail.as_deref() == Some("head") && self.is_read_from_other_member() {
            return Some(false);
        }
        let is_head = fault.detail.as_deref() == Some("head")
            || victim.history.ty.is_some_and(|ty| self.program.is_bare_link(ty));
        let is_callers_head = is_head && self.world == World::Function && victim.storage == Storage::Outside;
        // A callee cannot tell that it was given the head, and its caller may know that the list has entries.
        if is_callers_head && state.frames.iter().filter(|frame| self.program.is_users(frame.func)).count() > 1 {
            return Some(false);
        }
        if self.has_met(victim) {
            let is_made_up_alias = victim.storage == Storage::Stack && !is_head && !self.holds_links(victim);
            return Some(
                !is_made_up_alias && (self.world != World::Function || !self.asks_memory_after_meeting(victim)),
            );
        }
        // The test of the loop has let it through, so the list that the path has made up is not well formed.
        if is_callers_head && self.program.is_in_loop(state.frame()) {
            return Some(false);
        }
        is_head.then(|| !self.is_untested_empty_list(victim) && !self.may_be_filled_by_branch(victim))
    }

    /// Whether the pointer at fault comes from members that are no links of a ring, and so is no cursor.
    fn is_read_from_other_member(&self) -> bool {
        let cells = self.sources_of_value(self.witness.state.frames.len() - 1).cells;
        let is_other = |cell: &Cell| matches!(*cell, Cell::Member(it) if !self.program.links.is_ring(Some(it)));
        !cells.is_empty() && cells.iter().all(is_other)
    }

    /// A list that other branches fill may be known not to be empty here.
    fn may_be_filled_by_branch(&self, victim: &Victim) -> bool {
        let since = if victim.storage == Storage::Stack { victim.history.born } else { 0 };
        self.world != World::Module && self.has_choice_since(since) && !self.is_first_entry_after_loop()
    }

    /// Whether the victim holds the head of a list that was empty when this call came, and that it has not tested.
    /// Taking the first entry of such a list is the caller's mistake.
    pub(super) fn is_untested_empty_list(&self, victim: &Victim) -> bool {
        let is_empty = |piece: &Piece| {
            piece.target() == victim.id
                && piece.tag.linked_at.get() <= self.witness.state.trail.entered
                && (victim.storage == Storage::Static || self.role(piece).is_some())
        };
        let object = self.object(victim.id);
        let is_older = victim.storage == Storage::Static || !self.is_in_this_call(victim.history.born);
        self.world == World::Module
            && is_older
            && object.is_some_and(|object| object.pieces.iter().any(is_empty))
            && !self.has_met(victim)
    }

    fn holds_links(&self, victim: &Victim) -> bool {
        self.object(victim.id).is_some_and(|it| it.pieces.iter().any(|piece| self.role(piece).is_some()))
    }

    /// Whether the list has been compared with anything, as `list_empty` does, before the link at fault was read anew.
    fn has_asked_for_count(&self) -> bool {
        let is_tested = self.cause().is_some_and(|it| matches!(it.kind, EventKind::MayBeHead { is_tested: true }));
        let is_emptiness =
            |choice: &&Choice| is_named(self.program.function(choice.frame().func), &["empty", "singular", "is"]);
        let mut earlier = self.choices().filter(|choice| choice.moment < self.witness.fault.cause);
        !is_tested && earlier.any(|it| is_emptiness(&it) || self.program.is_in_loop(it.frame()))
    }

    /// Whether the path has found the end of a list, and then let other supplied data say that there is an entry.
    fn asks_memory_after_meeting(&self, victim: &Victim) -> bool {
        let trail = &self.witness.state.trail;
        let meetings = self
            .this_call()
            .filter(|event| matches!(&event.kind, EventKind::TestedEqual(value) if value.target() == victim.id));
        let met = meetings.last().map_or(0, |event| event.moment);
        trail.last_pointer_split > met + 1 || self.asks_memory_since(met)
    }

    /// Whether the list was to be filled by a loop, which may well run without adding anything.
    fn is_first_entry_after_loop(&self) -> bool {
        self.this_call()
            .filter(|event| matches!(event.kind, EventKind::Branch { .. }))
            .all(|event| self.is_in_loop(&event.frames))
    }

    pub(super) fn asks_memory_since(&self, moment: Moment) -> bool {
        let store = self.witness.state.graph.store();
        let is_in_memory = |sym: Sym| store.symbol(sym).source == Source::Memory;
        let since = self.this_call().take_while(|event| event.moment > moment);
        since.filter_map(Event::split).any(|term| term.syms().any(is_in_memory))
    }
}
