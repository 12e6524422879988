//! Uses of a block that has been freed.

use super::case::{Case, require};
use crate::exec::{Choice, Event, EventKind, Victim};
use crate::facts::naming::{self, is_named};
use crate::facts::{ArgumentHandling, Cell, Frame, NullTest, World, pointed_record};
use crate::graph::{Object, RecordAt, Storage, Writes};
use crate::ir::{FuncId, MemberId, Op, Operand, Reg, Scalar, Terminator};
use crate::num::{Source, Term};
use crate::search::Doubt;

impl Case<'_> {
    pub(super) fn judge_stale(&self, victim: &Victim) -> Result<(), Doubt> {
        if let Some(verdict) = self.judge_given_up(victim) {
            return verdict;
        }
        require(!self.is_in_cleanup_of_same_scope(), Doubt::Imprecise)?;
        require(!self.is_other_member_of_union() && !self.is_freed_far_below(victim), Doubt::Combination)?;
        if let Some(member) = self.witness.fault.member {
            return require(self.returns_if_filled(member) || self.forgets_to_clear(victim, member), Doubt::CallOrder);
        }
        let may_be_unlinked =
            self.is_in_unseen_tree(victim) && !self.uses_freed_variable() || self.may_have_left_its_list(victim);
        require(!victim.history.is_doubtful && !may_be_unlinked, Doubt::Invariant)?;
        require(!self.is_freed_by_guessed_callee() && !self.is_let_through_by_callees_flag(), Doubt::Combination)?;
        require(!self.is_unlinked_from_owner(victim) || self.uses_freed_variable(), Doubt::Invariant)?;
        require(!self.is_packet_held_twice(victim), Doubt::LastReference)?;
        let is_counted = victim.history.is_counted || self.is_freed_by_count(victim);
        require(!is_counted || self.always_follows_free() || self.drops_holders_reference(victim), Doubt::LastReference)
    }

    /// Whether the path has taken a second reference to a packet, so that its first release has not freed it.
    fn is_packet_held_twice(&self, victim: &Victim) -> bool {
        self.this_call().any(|event| match &event.kind {
            EventKind::Input { func: Some(func), args, .. } | EventKind::Call { func, args } => {
                let function = self.program.function(*func);
                matches!(&args[..], [packet] if packet.target() == victim.id)
                    && self.program.is_packet(function.return_type)
                    && is_named(function, naming::REFERENCE)
            }
            _ => false,
        })
    }

    /// Whether a variable's cleanup function uses a local that has ended just before. In one block, clang ends each
    /// variable in turn, and gcc runs all cleanups first.
    fn is_in_cleanup_of_same_scope(&self) -> bool {
        let Some(ended) = self.cause().filter(|it| matches!(it.kind, EventKind::ScopeEnded)) else { return false };
        let (Some(&call), true) =
            (self.witness.state.frames.get(ended.frames.len() - 1), self.is_cause_in_open_frame())
        else {
            return false;
        };
        let Some(Op::Call { args, .. }) = self.program.op(call) else { return false };
        let is_given_variable =
            matches!(args[..], [Operand::Reg(reg)] if self.program.flow(call.func).is_local[reg.index()]);
        is_given_variable && self.program.span(call) == ended.span
    }

    /// Whether the pointer is freed as one member of a union and used as another, so that two tags must hold at once.
    fn is_other_member_of_union(&self) -> bool {
        let Some((call, depth)) = self.freeing_call() else { return false };
        let Some(Op::Call { args, .. }) = self.program.op(call) else { return false };
        let (freed, used) =
            (self.program.sources(call.func, args.iter().copied()).cells, self.sources_of_value(depth).cells);
        match (&freed[..], &used[..]) {
            (&[Cell::Member(one)], &[Cell::Member(other)]) => {
                one != other && one.record == other.record && self.program.module.records[one.record].is_union
            }
            _ => false,
        }
    }

    /// Whether the callee of a callee frees the victim, and only for some data that the path has made up. Neither
    /// function shows that this caller has such data.
    fn is_freed_far_below(&self, victim: &Victim) -> bool {
        let (Some(freed), Some((call, depth))) = (self.cause(), self.freeing_call()) else { return false };
        let is_own_code =
            |frame: &&Frame| self.program.is_users(frame.func) && !self.program.is_allocator_wrapper(frame.func);
        let is_far = freed.frames[depth + 1..].iter().filter(is_own_code).count() > 1;
        let is_in_that_call = |choice: &Choice| choice.frames.len() > depth + 1 && choice.frames[depth] == call;
        let is_made_up = victim.storage == Storage::Outside || victim.history.marks.is_exposed;
        // A destructor may pick how to free its argument by a tag, but not whether.
        let is_destructor = |frame: &Frame| {
            let function = self.program.function(frame.func);
            function.returns.is_empty() && is_named(function, naming::FINAL)
        };
        let is_destroyed = freed.frames.get(depth + 1).is_some_and(is_destructor) && self.uses_freed_variable();
        is_far
            && is_made_up
            && !is_destroyed
            && self.choices().any(|it| it.moment < freed.moment && is_in_that_call(it) && self.is_callers(it))
    }

    /// Whether a later callee comes to the freed block only by a flag in supplied memory, which may say who owns it.
    fn is_let_through_by_callees_flag(&self) -> bool {
        let (Some((_, depth)), state) = (self.freeing_call(), &self.witness.state) else { return false };
        let is_on_flag = |choice: &Choice| {
            let is_zero_or_not = |term: &Term| term.constant() == 0 && term.parts().len() == 1;
            choice.number().is_some_and(|it| is_zero_or_not(it) && state.graph.store().source_of(it) == Source::Memory)
        };
        let leads_to_fault = |choice: &Choice| {
            let (at, own) = (choice.frame(), choice.frames.len() - 1);
            let is_open = own > depth && self.shared_depth(&choice.frames) == own;
            let control = self.program.control(at.func);
            let is_in_arm = || control.arms(at.block)[state.frames[own].block.index()];
            is_open && !self.program.is_in_loop(at) && is_in_arm() && control.meeting(at.block) != choice.target
        };
        let mut later = self.choices().take_while(|it| it.moment > self.witness.fault.cause);
        later.any(|it| is_on_flag(it) && leads_to_fault(it))
    }

    /// Whether the callee that frees the victim first takes it off the list of an owner that it points to. Only
    /// callers know that this is the list which they walk.
    pub(super) fn is_unlinked_from_owner(&self, victim: &Victim) -> bool {
        let Some(freed) = self.cause().filter(|it| it.frames.len() > 1) else { return false };
        let record = victim.history.record.map(|it| it.record);
        let is_link_store = |op: &Op| match op {
            Op::Store { to, scalar: Scalar::Ptr, .. } => {
                self.program.links.is_ring(to.member)
                    || to
                        .member
                        .is_none_or(|it| pointed_record(self.program.module, self.program.member(it).ty) == record)
            }
            &Op::Call { callee: Operand::Func(func), .. } => self.program.is_link_helper(func),
            _ => false,
        };
        let skips_it = |choice: &Choice| {
            let at = choice.frame();
            let Some(test) = self.program.null_test(at.func, at.block) else { return false };
            let cells = self.program.sources(at.func, [Operand::Reg(test.tested)]).cells;
            let is_of_owner = |cell: &Cell| {
                let Cell::Member(member) = *cell else { return false };
                let target = pointed_record(self.program.module, self.program.member(member).ty);
                Some(member.record) == record && target != Some(member.record)
            };
            let control = self.program.control(at.func);
            let skipped = control.after(&[test.if_valid], control.meeting(at.block));
            let mut instrs = skipped.iter_ones().flat_map(|it| &self.program.function(at.func).blocks[it].instrs);
            cells.iter().any(is_of_owner) && instrs.any(|it| is_link_store(&it.op))
        };
        let is_in_freeing_callee = |it: &&Choice| {
            it.moment < freed.moment
                && it.frames.len() > 1
                && freed.frames.starts_with(&it.frames[..it.frames.len() - 1])
        };
        victim.storage == Storage::Outside && self.choices().filter(is_in_freeing_callee).any(skips_it)
    }

    /// Whether the function's own statement has freed the block in `member`, which it clears after another such free.
    fn forgets_to_clear(&self, victim: &Victim, member: MemberId) -> bool {
        let (Some(func), Some(freed)) = (self.entry(), self.cause()) else { return false };
        let is_own_free = freed.frames.len() == 1 || self.program.site_frame(&freed.frames) == 0;
        let is_certain = !victim.history.is_counted && !victim.history.is_doubtful;
        is_own_free && is_certain && self.program.is_meant_to_be_cleared(func, member)
    }

    /// Whether the function takes a `member` that is not NULL for work that an earlier call has done.
    fn returns_if_filled(&self, member: MemberId) -> bool {
        let Some(func) = self.entry() else { return false };
        let is_its_test =
            |test: &NullTest| self.program.sources(func, [Operand::Reg(test.tested)]).cells == [Cell::Member(member)];
        let fails = |test: NullTest| {
            self.program.constant_result_after(Frame { block: test.if_valid, ..test.at }).is_some_and(|it| it < 0)
        };
        let own_tests = self.choices().filter(|it| it.frames.len() == 1 && it.moment < self.witness.fault.cause);
        own_tests
            .filter_map(|it| {
                self.program.null_test(func, it.frame().block).filter(|test| Some(test.if_null) == it.target)
            })
            .filter(is_its_test)
            .any(|test| !fails(test))
    }

    /// Whether a destructor has put the reference that the struct which it frees had. It has no other.
    fn drops_holders_reference(&self, victim: &Victim) -> bool {
        let (state, record) =
            (&self.witness.state, self.entry().and_then(|entry| self.program.destroyed_record(entry)));
        let holds_it = |holder: &Object| {
            record.is_some()
                && holder.history.record == record.map(RecordAt::start)
                && holder.history.entry.iter().any(|it| it.target() == victim.id)
        };
        let is_member = victim.history.record.is_some_and(|at| Some(at.record) != record);
        self.world == World::Function
            && state.frames.len() == 1
            && is_member
            && state.graph.objects().any(|(_, it)| holds_it(it))
    }

    /// Whether the path cannot have known all the links around the victim.
    fn has_unseen_links(&self, victim: &Victim) -> bool {
        let trail = &self.witness.state.trail;
        match victim.storage {
            Storage::Outside => self.has_changed_links_to(victim),
            _ => trail.has_exposed || trail.has_skipped,
        }
    }

    /// The call that frees the block, in the innermost function that is still running.
    fn freeing_call(&self) -> Option<(Frame, usize)> {
        let freed = self.cause().filter(|it| self.is_in_this_call(it.moment))?;
        // A loop may have made the same calls again, so the frames alone do not show which have returned.
        let since = self.this_call().take_while(|event| event.moment > freed.moment);
        let outermost = since.map(|event| event.frames.len().saturating_sub(1)).min();
        let depth = self.shared_depth(&freed.frames).min(outermost.unwrap_or(usize::MAX));
        Some((*freed.frames.get(depth)?, depth))
    }

    /// Whether the fault is in the round of the free, and uses a variable that the freeing call was given.
    fn uses_freed_variable(&self) -> bool {
        let Some((call, depth)) = self.freeing_call() else { return false };
        let Some(Op::Call { args, .. }) = self.program.op(call) else { return false };
        let (used, freed) = (self.sources_of_value(depth), self.program.sources(call.func, args.iter().copied()));
        let mut regs = (0..self.program.function(call.func).regs.len()).map(Reg::new);
        regs.any(|reg| used.has(reg) && freed.has(reg)) && !self.is_in_later_round()
    }

    /// Whether a loop has come round again since the call that frees.
    pub(super) fn is_in_later_round(&self) -> bool {
        self.freeing_call().is_some_and(|(call, depth)| {
            let now = self.witness.state.frames[depth];
            match now.block == call.block {
                true => now.index <= call.index && self.program.is_in_loop(call),
                false => self.program.control(call.func).dominates(now.block, call.block),
            }
        })
    }

    /// Whether a loop takes the first node of a list again and again, and gives it to a callee that changes links. The
    /// list that the callee finds through the node is then the one that the loop drains.
    fn may_have_left_its_list(&self, victim: &Victim) -> bool {
        let is_due = self.has_unseen_links(victim) && self.is_in_later_round();
        let Some((call, depth)) = self.freeing_call().filter(|_| is_due) else { return false };
        let changes_links = |func: FuncId| {
            let handling = self.program.handling(func);
            let writes_links = |arg: &ArgumentHandling| {
                arg.beyond.writes == Writes::Pointers || !arg.own.is_freed && arg.own.writes == Writes::Pointers
            };
            handling.args.iter().any(writes_links)
        };
        let control = self.program.control(call.func);
        let round = control.after(control.successors(call.block), None) & control.before(call.block);
        let instrs = round.iter_ones().flat_map(|block| &self.program.function(call.func).blocks[block].instrs);
        let in_loop = instrs.filter_map(|instr| match instr.op {
            Op::Call { callee: Operand::Func(func), .. } if self.program.has_body(func) => Some(func),
            _ => None,
        });
        let is_by_callee = self.cause().is_some_and(|freed| self.program.site_frame(&freed.frames) > depth);
        let mut own =
            in_loop.filter(|&func| is_by_callee || self.program.is_users(func) && !self.program.is_link_helper(func));
        own.any(changes_links)
    }

    /// Which child of its parent a supplied node is, only callers know.
    pub(super) fn is_in_unseen_tree(&self, victim: &Victim) -> bool {
        let is_tree =
            victim.history.record.is_some_and(|at| self.program.links.is_tree(self.program.module, at.record));
        is_tree && self.has_unseen_links(victim)
    }

    /// Whether the block is freed by one of several functions that a pointer may lead to, which need not come here.
    fn is_freed_by_guessed_callee(&self) -> bool {
        let Some(freed) = self.cause() else { return false };
        let is_guess = |event: &Event| {
            let is_own_call = self.shared_depth(&event.frames) + 1 == event.frames.len();
            let is_direct = || self.choices().all(|it| !(event.moment + 1..freed.moment).contains(&it.moment));
            let is_meant = |func| is_own_call && (self.program.is_release(func, 0) || is_direct());
            matches!(event.kind, EventKind::Dispatched { is_guess: true, func } if !is_meant(func))
        };
        self.this_call().any(|it| it.moment < freed.moment && freed.frames.starts_with(&it.frames) && is_guess(it))
    }

    /// Whether the call that frees the block has first tested one less than a number that it found in it.
    fn is_freed_by_count(&self, victim: &Victim) -> bool {
        let Some(freed) = self.cause() else { return false };
        let found = || victim.history.entry.iter().filter_map(|piece| piece.content.value()?.as_num()?.term.as_sym());
        let is_in_its_call = |choice: &&Choice| {
            let callers = &choice.frames[..choice.frames.len() - 1];
            choice.moment < freed.moment && !callers.is_empty() && freed.frames.starts_with(callers)
        };
        let is_on_count =
            |term: &Term| matches!(term.constant().abs(), 1 | 2) && found().any(|it| term.coefficient(it) != 0);
        let is_on_tag = |choice: &Choice| matches!(self.program.block(choice.frame()).end, Terminator::Switch { .. });
        self.choices().filter(is_in_its_call).any(|it| !is_on_tag(it) && it.number().is_some_and(is_on_count))
    }

    /// Whether every way to the fault passes the free, and the call that frees is not one that only may.
    fn always_follows_free(&self) -> bool {
        let (Some(freed), frames) = (self.cause(), &self.witness.state.frames) else { return false };
        let depth = self.program.site_frame(&freed.frames);
        let Some(now) = frames
            .get(depth)
            .filter(|now| self.shared_depth(&freed.frames) >= depth && now.func == freed.frames[depth].func)
        else {
            return false;
        };
        let is_plain_free = freed.frames[depth + 1..].iter().all(|it| self.program.is_allocator_wrapper(it.func));
        let is_after = self.program.control(now.func).dominates(freed.frames[depth].block, now.block);
        self.world == World::Function && is_plain_free && is_after
    }
}
