//! Uses of a block that has been freed.

use super::case::{Case, require, top};
use crate::exec::{Choice, Event, EventKind, Subject, Victim};
use crate::graph::{Object, RecordAt, Storage};
use crate::facts::World;
use crate::num::Term;
use crate::search::Doubt;

impl Case<'_> {
    pub(super) fn judge_stale(&self, victim: &Victim) -> Result<(), Doubt> {
        require(!victim.history.is_doubtful && !self.rests_on_shape_of_tree(victim), Doubt::Invariant)?;
        let is_counted = victim.history.is_counted || self.is_freed_by_count(victim);
        require(!is_counted || self.always_follows_free() || self.drops_holders_reference(victim), Doubt::LastReference)
    }

    /// Whether a destructor has put the reference that the struct which it frees had. It has no other.
    fn drops_holders_reference(&self, victim: &Victim) -> bool {
        let (state, record) = (&self.witness.state, self.entry().and_then(|entry| self.program.destroyed_record(entry)));
        let holds_it = |holder: &Object| {
            record.is_some() && holder.history.record == record.map(RecordAt::start) && holder.history.entry.iter().any(|it| it.target() == victim.id)
        };
        let is_member = victim.history.record.is_some_and(|at| Some(at.record) != record);
        self.world == World::Function && state.frames.len() == 1 && is_member && state.graph.objects().any(|(_, it)| holds_it(it))
    }

    /// Which child of its parent a supplied node is, only callers know.
    fn rests_on_shape_of_tree(&self, victim: &Victim) -> bool {
        let is_tree = victim.history.record.is_some_and(|at| self.program.links.is_tree(self.program.module, at.record));
        let has_compared = |event: &Event| matches!(event.kind, EventKind::TestedEqual(_));
        let is_on_pointer = |choice: &Choice| matches!(choice.subject, Subject::Pointer { .. });
        (victim.storage == Storage::Outside || self.witness.state.trail.has_exposed)
            && is_tree
            && !self.is_cause_in_open_frame()
            && (self.this_call().any(has_compared) || self.choices().any(|it| is_on_pointer(it) && it.moment > self.witness.fault.cause))
    }

    /// Whether the call that frees the block has first tested one less than a number that it found in it.
    fn is_freed_by_count(&self, victim: &Victim) -> bool {
        let Some(freed) = self.cause() else { return false };
        let found = || victim.history.entry.iter().filter_map(|piece| piece.content.value()?.as_num()?.term.as_sym());
        let is_in_its_call = |choice: &&Choice| {
            let callers = &choice.frames[..choice.frames.len() - 1];
            choice.moment < freed.moment && !callers.is_empty() && freed.frames.starts_with(callers)
        };
        let is_on_count = |term: &Term| matches!(term.constant().abs(), 1 | 2) && found().any(|it| term.coefficient(it) != 0);
        self.choices().filter(is_in_its_call).any(|it| matches!(&it.subject, Subject::Number(term) if is_on_count(term)))
    }

    /// Whether every way to the fault passes the free, and the call that frees is not one that only may.
    fn always_follows_free(&self) -> bool {
        let (Some(freed), frames) = (self.cause(), &self.witness.state.frames) else { return false };
        let depth = self.program.site_frame(&freed.frames);
        let Some(now) = frames.get(depth).filter(|now| self.shared_depth(&freed.frames) >= depth && now.func == freed.frames[depth].func) else {
            return false;
        };
        let is_plain_free = freed.frames.len() == depth + 1 || self.program.is_allocator_wrapper(top(freed).func);
        let is_after = self.program.control(now.func).dominates(freed.frames[depth].block, now.block);
        self.world == World::Function && is_plain_free && is_after
    }
}
