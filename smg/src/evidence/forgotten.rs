//! Paths that rest on what they have forgotten of their own blocks.
//!
//! A callee that is not run may change a block, so what is read from it afterwards is made up. That is no ground for
//! a warning inside a later callee, whose branches are there for blocks in other states.

use super::case::Case;
use crate::exec::{Action, Choice, EventKind, Victim};
use crate::facts::{Frame, World};
use crate::graph::{Moment, Object, Piece, Storage, Val};
use crate::num::{Source, Term};
use crate::report::Kind;

impl Case<'_> {
    pub(super) fn rests_on_forgotten_field(&self) -> bool {
        let fault = &self.witness.fault;
        let is_victim = |id| fault.victim.as_ref().is_some_and(|victim| victim.id == Some(id));
        let mut own = self.witness.state.graph.objects().filter(|(_, it)| it.is_heap() && it.history.born > 0);
        own.any(|(id, block)| {
            let mut made_up = block.history.entry.iter();
            match fault.kind {
                Kind::ListCorruption | Kind::UseAfterFree if is_victim(id) && self.is_reached_by_link() => {
                    made_up.any(|piece| self.role(piece).is_some())
                }
                // Its length has been forgotten, and its buffer has not.
                Kind::OutOfBounds if block.targets().any(is_victim) && !is_victim(id) => {
                    made_up.any(|piece| !piece.tag.is_pointer.get())
                }
                Kind::InvalidFree if is_victim(id) => made_up.any(|piece| self.is_decided(piece)),
                Kind::UncheckedAlloc if !self.is_made_up_bound(block) => false,
                _ if is_victim(id) && !matches!(fault.kind, Kind::UseAfterFree | Kind::DoubleFree) => false,
                _ if is_victim(id) => made_up.any(|it| {
                    !it.tag.is_pointer.get() && self.is_decided(it) && self.is_read_by_faulty_callee(block, it)
                }),
                _ => made_up.any(|piece| self.is_decided(piece) && self.is_read_by_faulty_callee(block, piece)),
            }
        })
    }

    /// Whether a callee has made the lost block because a member of a local, which the path has forgotten, has one
    /// particular value. The function has set that member itself.
    pub(super) fn rests_on_forgotten_tag(&self) -> bool {
        let graph = &self.witness.state.graph;
        let Some(birth) =
            self.cause().filter(|_| self.witness.fault.kind == Kind::Leak && !self.is_cause_in_open_frame())
        else {
            return false;
        };
        let is_pinned = |term: &Term| graph.normal(term).as_int().is_some_and(|tag| tag > 0);
        let is_on_tag = |choice: &Choice| {
            let is_forgotten = |sym| graph.store().symbol(sym).source == Source::Memory && is_pinned(&sym.into());
            choice.number().is_some_and(|term| term.syms().any(is_forgotten))
        };
        let leads_to_birth = |choice: &Choice| {
            let (at, own) = (choice.frame(), choice.frames.len() - 1);
            let is_its_call = own > self.shared_depth(&birth.frames) && birth.frames.starts_with(&choice.frames[..own]);
            is_its_call
                && birth.frames.get(own).is_some_and(|it| {
                    it.func == at.func && self.program.control(at.func).arms(at.block)[it.block.index()]
                })
        };
        self.choices().any(|it| it.moment < birth.moment && is_on_tag(it) && leads_to_birth(it))
    }

    /// Whether a harness has lost track of a container to unknown code, and has made up the node at fault.
    pub(super) fn is_of_made_up_node(&self) -> bool {
        let (fault, trail) = (&self.witness.fault, &self.witness.state.trail);
        let is_made_up = fault.victim.as_ref().is_some_and(|victim| victim.storage == Storage::Outside);
        let is_stale = matches!(fault.kind, Kind::ListCorruption | Kind::UseAfterFree | Kind::DoubleFree);
        self.world == World::Module && trail.has_exposed && is_made_up && is_stale && self.is_reached_by_link()
    }

    /// Whether the fault needs a link that still leads to the victim: one that is left at a return, or is followed in
    /// a later call.
    fn is_reached_by_link(&self) -> bool {
        self.witness.fault.is_placed_at_cause() || !self.is_in_this_call(self.witness.fault.cause)
    }

    /// Whether the failed allocation was to fill `block`, and a count in that has been made up since.
    fn is_made_up_bound(&self, block: &Object) -> bool {
        let is_count = |piece: &Piece| !piece.tag.is_pointer.get();
        block.history.entry.iter().any(is_count) && block.history.born < self.witness.fault.cause
    }

    /// Whether the path has taken a made-up value for one thing and not another.
    fn is_decided(&self, piece: &Piece) -> bool {
        let store = self.witness.state.graph.store();
        let is_victim = |id| self.witness.fault.victim.as_ref().is_some_and(|victim: &Victim| victim.id == Some(id));
        match piece.content.value() {
            Some(Val::Num(num)) => {
                let is_tested =
                    |sym| self.choices().any(|it| it.number().is_some_and(|term| term.coefficient(sym) != 0));
                let is_masked = |sym| {
                    store
                        .definitions()
                        .iter()
                        .any(|it| it.left.coefficient(sym) != 0 && it.result.syms().any(is_tested))
                };
                let term = store.normal(&num.term);
                term.is_int()
                    || store.range(&term) != store.declared_range(&term)
                    || num.term.syms().any(|sym| is_tested(sym) || is_masked(sym))
            }
            Some(Val::Ptr(ptr)) => {
                let holds_null = |it: &Object| it.history.entry.iter().any(|inner| inner.content.is_zero());
                is_victim(ptr.obj) || self.object(Some(ptr.obj)).is_some_and(|it| !it.is_outside() || holds_null(it))
            }
            _ => false,
        }
    }

    /// Whether `piece` was read within a call that the owner of `block` has made, and that holds the fault or frees
    /// its victim.
    fn is_read_by_faulty_callee(&self, block: &Object, piece: &Piece) -> bool {
        let (state, fault) = (&self.witness.state, &self.witness.fault);
        let Some(birth) = state.trail.event(block.history.born) else { return false };
        let owner = if self.is_in_this_call(birth.moment) { self.shared_depth(&birth.frames) } else { 0 };
        let is_within = |frames: &[Frame], end: Moment| {
            let Some(callers) = frames.get(..=owner) else { return false };
            let mut calls = self.this_call().filter(|it| it.moment <= end && matches!(it.kind, EventKind::Call { .. }));
            // A contract is matched just before its call is recorded.
            let start = calls.find(|call| call.frames[..] == *callers).map(|call| call.moment - 1);
            start.is_some_and(|start| (start..=end).contains(&piece.tag.read_at.get()))
        };
        let release = self.cause().filter(|it| matches!(it.kind, EventKind::Freed(_)) && fault.action != Action::Lose);
        is_within(&state.frames, state.trail.now()) || release.is_some_and(|it| is_within(&it.frames, it.moment))
    }
}
