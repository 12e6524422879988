//! Blocks that a caller's struct owns by the code's own showing, and that are lost without ever being read.

use super::machine::Machine;
use super::{Action, Fault};
use crate::graph::{Danger, ObjId, Object, Piece, Ptr, RecordAt, Storage, Writes};
use crate::ir::{FuncId, MemberId, Operand};
use crate::report::Kind;

/// Whether the code has neither seen nor changed the pointer at `offset`, nor let others do so.
fn is_untouched(object: &Object, offset: i128) -> bool {
    let marks = object.history.marks;
    let mut pieces = object.history.entry.iter().chain(&object.pieces);
    object.is_outside()
        && !marks.is_exposed
        && !marks.is_copied
        && marks.overwritten < Writes::Pointers
        && pieces.all(|piece| piece.span().is_some_and(|(start, end)| !(start..end).contains(&offset)))
}

impl Machine<'_> {
    fn lose_member(&mut self, holder: ObjId, member: MemberId, action: Action) {
        self.seen.may_hide_faults = true;
        if self.keeps_history() {
            let fault = Fault::new(Kind::Leak, action, None).on(holder, &self.graph()[holder]);
            self.seen.faults.push(Fault { member: Some(member), cause: 0, ..fault });
        }
    }

    /// When `destructor` is done with `id`: raises a leak for an owning member that it has passed over.
    pub fn audit_owned_members(&mut self, id: ObjId, destructor: FuncId) {
        let object = &self.graph()[id];
        let record = self.program.destroyed_record(destructor).filter(|_| self.supplies_globals());
        if record.is_none() || object.history.record != record.map(RecordAt::start) {
            return;
        }
        let mut skipped = self.program.skipped_members(destructor).into_iter();
        if let Some(member) = skipped.find(|&member| is_untouched(object, self.program.member(member).offset.into())) {
            self.lose_member(id, member, Action::Free);
        }
    }

    /// When the function that is called from outside frees `id`: raises a leak for a list in it that it has passed over.
    pub(super) fn audit_owned_lists(&mut self, id: ObjId) {
        let (object, [frame]) = (&self.graph()[id], &self.state.frames[..]) else { return };
        let record =
            object.history.record.filter(|at| at.offset == 0 && object.is_outside() && self.supplies_globals());
        if let Some(list) = record.and_then(|at| self.program.undrained_list(frame.func, at.record)) {
            self.lose_member(id, list, Action::Free);
        }
    }

    /// When the call from outside returns: a member that it fills only if that is NULL must not be left dangling,
    /// or the next call takes the freed block for a good one.
    /// Nor must one that it clears after a free on another exit.
    pub fn audit_lazy_members(&mut self, func: FuncId, has_failed: bool) {
        let graph = &self.state.graph;
        let has_forgotten_one = graph.hazards.iter().any(|it| it.danger == Danger::Dangling && it.member.is_some());
        self.seen.may_hide_faults |= has_forgotten_one && self.seen.footprint.allocates;
        for (_, holder) in graph.objects().filter(|(_, it)| it.is_alive && !it.is_heap()) {
            let was_tested = |now: &Piece| {
                let is_null = |old: &Piece| old.content.value().is_some_and(|it| it.is_null());
                holder.history.entry.iter().any(|old| old.start == now.start && is_null(old))
            };
            let is_freed = |id: &ObjId| graph[*id].storage != Storage::Stack && !graph[*id].is_alive;
            for piece in holder.pieces.iter().filter(|it| it.tag.member.is_some() && !it.tag.is_doubtful.get()) {
                let Some(id) = piece.target().filter(is_freed) else { continue };
                let is_new = graph[id].is_heap();
                let is_cleared_elsewhere =
                    piece.tag.member.is_some_and(|it| self.program.is_meant_to_be_cleared(func, it));
                self.seen.may_hide_faults |= is_new || is_cleared_elsewhere;
                if has_failed && is_new && was_tested(piece) || is_cleared_elsewhere && self.tuning.keeps_history() {
                    let fault = Fault::new(Kind::UseAfterFree, Action::Return, None).on(id, &graph[id]);
                    self.seen.faults.push(Fault { member: piece.tag.member.get(), ..fault });
                }
            }
        }
    }

    /// Before a struct is zeroed through `base`: raises a leak for a member that is freed only afterwards.
    pub(crate) fn audit_wipe(&mut self, base: Operand, start: &Ptr, len: i128) {
        let Some(read) = self.program.member_released_after(self.state.frame(), base) else { return };
        let is_wiped = self.supplies_globals() && (0..len).contains(&read.offset.into());
        let object = &self.graph()[start.obj];
        let place = &start.off + i128::from(read.offset);
        let is_unread = object.history.entry.iter().chain(&object.pieces).all(|piece| piece.start != place);
        if let Some(member) = read.member.filter(|_| is_wiped && object.is_outside() && is_unread) {
            self.lose_member(start.obj, member, Action::Write);
        }
    }
}
