//! NULL pointers: when they are the code's own fault.

use super::case::{Case, require, top};
use crate::exec::{Blame, Choice, Event, EventKind, Subject};
use crate::facts::naming::{self, is_named};
use crate::facts::{Cell, Frame, Names, NullTest, World};
use crate::graph::{Fill, Object};
use crate::ir::{Block, BlockId, Op, Operand, SpanId};
use crate::report::Kind;
use crate::search::{Doubt, Ground, Judgement};

/// A test says little of what happens more calls below it than this.
const MAX_CALLS_BELOW_TEST: usize = 2;

impl Case<'_> {
    pub(super) fn judge_null(&self) -> Judgement {
        let fault = &self.witness.fault;
        require(!self.has_asked_twice() && !self.searches_matched_text(), Doubt::Combination)?;
        match (self.world, fault.blame, self.cause().map(|cause| (cause, &cause.kind))) {
            (_, _, Some((_, &EventKind::TestedLater(test)))) => return self.judge_late_test(test),
            (World::Module, _, None)
                if self.program.has_setup()
                    && (self.reads_static() || self.entry().is_some_and(|it| self.program.is_hook(it))) =>
            {
                Err(Doubt::CallOrder)
            }
            (World::Module, _, None) if self.is_in_unlinking() => Err(Doubt::CallOrder),
            (World::Module, Blame::Shared, _) if self.trusts_counter() => {
                require(!self.has_choice_since(0), Doubt::Combination)
            }
            (_, _, Some((test, EventKind::TestedNull(_)))) if self.is_tested_by_user() => self.judge_tested(test),
            (_, Blame::Caller | Blame::Shared, _) => Err(Doubt::Argument),
            (_, _, Some((_, EventKind::ReadNull { is_unset: true }))) => {
                // Which hook of a table runs first, the code that calls them decides.
                require(!self.is_in_unlinking() && !self.is_entered_by_hook(), Doubt::CallOrder)
            }
            (_, _, Some((_, EventKind::Assigned { .. }))) if self.is_checked_cast() => Err(Doubt::Argument),
            (World::Function, _, None) if self.is_of_zeroed_block() => {
                self.judge_combination(self.is_in_users_callee())
            }
            (_, _, None | Some((_, EventKind::ReadNull { .. }))) => self.judge_unconditional(),
            (World::Module, ..) if !self.is_in_this_call(fault.cause) => self.judge_unconditional(),
            (World::Module, ..) => {
                require(!self.has_choice_since(fault.cause) && !self.is_rejection(), Doubt::Combination)
            }
            _ if self.is_failed_construction() => Ok(()),
            (_, _, Some(_)) if !self.is_cause_in_open_frame() && !self.has_failed_below() => self.judge_unconditional(),
            _ => self.judge_combination(false),
        }
        .map(|()| Vec::new())
    }

    /// Whether the function has set a variable to NULL, and uses it with no way round that and nothing in between that
    /// sets it again. The statement is then wrong on every path, whatever this one assumes.
    pub(super) fn is_null_on_every_way(&self) -> bool {
        let (state, fault) = (&self.witness.state, &self.witness.fault);
        let Some(cause) = self.cause().filter(|it| it.frames.len() == state.frames.len()) else { return false };
        let (set, used) = (top(cause), state.frame());
        let Some(assignment) = self.program.op(set).filter(|_| fault.kind == Kind::NullDeref && set.func == used.func)
        else {
            return false;
        };
        let value = self.program.sources(used.func, fault.subject);
        let is_null =
            matches!(assignment, Op::Move { src: Operand::Int(0), .. } | Op::Store { value: Operand::Int(0), .. });
        let is_variable = value.cells.iter().all(|cell| cell.is_local())
            || fault.subject == assignment.results().first().copied().map(Operand::Reg);
        if !is_null || !is_variable || !self.program.may_change(used.func, assignment, &value) {
            return false;
        }
        let (control, blocks) = (self.program.control(set.func), &self.program.function(set.func).blocks);
        let between = control.after(control.successors(set.block), Some(set.block)) & control.before(used.block);
        let is_read =
            |op: &Op| matches!(*op, Op::Load { dst, .. } if !self.program.function(set.func).regs[dst].is_variable);
        let sets_it = |block: usize| {
            blocks[block].instrs.iter().any(|it| !is_read(&it.op) && self.program.may_change(used.func, &it.op, &value))
        };
        let is_reached_after = control.is_inevitable(used.block, set.block);
        set.block != used.block
            && is_reached_after
            && control.dominates(set.block, used.block)
            && !between.iter_ones().filter(|&it| control.dominates(set.block, BlockId::new(it))).any(sets_it)
    }

    /// For a number that is no address, and not NULL.
    pub(super) fn judge_wild_pointer(&self) -> Result<(), Doubt> {
        require(self.witness.fault.blame == Blame::Code && !self.is_failure_of_callee(), Doubt::Argument)?;
        if self.cause().is_some() { self.judge_combination(false) } else { self.judge_unconditional() }
    }

    /// For a value whose origin is out of sight, so that any choice may have decided it.
    fn judge_unconditional(&self) -> Result<(), Doubt> {
        let is_on_number = |choice: &Choice| matches!(choice.subject, Subject::Number(_)) && self.is_callers(choice);
        require(!self.has_choice_since(0) && !self.choices().any(is_on_number), Doubt::Combination)
    }

    fn is_of_zeroed_block(&self) -> bool {
        let is_zeroed = |object: &Object| object.is_heap() && object.is_alive && object.fill == Fill::Zero;
        self.witness.state.graph.objects().any(|(_, object)| is_zeroed(object)) && !self.witness.state.trail.has_skipped
    }

    fn is_in_users_callee(&self) -> bool {
        self.program.users_frame(&self.witness.state.frames) > 0
    }

    fn reads_static(&self) -> bool {
        self.sources_of_value(0).cells.iter().any(|cell| matches!(cell, Cell::Global(_)))
    }

    /// Callers know which nodes they have linked.
    pub(super) fn is_in_unlinking(&self) -> bool {
        let is_unlinking = |frame: &Frame| {
            self.program.is_link_helper(frame.func) && is_named(self.program.function(frame.func), naming::UNLINK)
        };
        self.witness.state.frames.iter().any(is_unlinking)
    }

    /// The test says that the pointer can be NULL, unless all callers are seen: they show whether it can.
    fn judge_late_test(&self, test: Frame) -> Judgement {
        let is_for_unseen_callers =
            self.witness.state.frames[0].func == test.func && self.program.is_entry_point(test.func);
        let is_result = self.witness.fault.victim.as_ref().is_some_and(|it| it.history.given_at > 0);
        let depth = self.witness.state.frames.iter().rposition(|frame| frame.func == test.func).unwrap_or(0);
        require(is_for_unseen_callers || is_result, Doubt::Argument)?;
        require(
            self.choices().all(|choice| self.shared_depth(&choice.frames) <= depth || !self.is_callers(choice)),
            Doubt::Combination,
        )?;
        Ok(vec![Ground::TestedLater(self.program.span(test))])
    }

    fn judge_tested(&self, test: &Event) -> Result<(), Doubt> {
        let (at, now) = (top(test), self.witness.state.frames[test.frames.len() - 1]);
        let (control, flow) = (self.program.control(at.func), self.program.flow(at.func));
        let written = self.program.null_test(at.func, at.block);
        let is_needed = written.is_some_and(|it| control.is_only_way(at.block, it.if_null, now.block));
        let repairs = |test: NullTest| {
            self.program
                .block(Frame { block: test.if_null, ..at })
                .instrs
                .iter()
                .any(|it| it.op.results().contains(&test.tested))
        };
        require(is_needed || !written.is_some_and(repairs), Doubt::Argument)?;
        // A walk that finds nothing does not show that its list can be empty.
        let earlier = &self.program.block(now).instrs[..now.index as usize];
        let is_read_anew = written.is_some_and(|test| earlier.iter().any(|it| it.op.results().contains(&test.tested)));
        require(!is_read_anew || !flow.leaves_loop(self.program.function(at.func), at.block), Doubt::NothingFound)?;
        // A search that may find nothing is expected to succeed where a count has been looked at first.
        let has_counted = || {
            self.choices().any(|it| {
                it.moment < test.moment
                    && matches!(it.subject, Subject::Number(_) | Subject::Hidden)
                    && self.is_callers(it)
                    && !self.program.is_in_loop(it.frame())
            })
        };
        require(
            is_needed || !flow.leaves_loop(self.program.function(at.func), at.block) || !has_counted(),
            Doubt::NothingFound,
        )?;
        self.judge_combination(!is_needed)
    }

    /// Whether an allocation or a call has failed within the call that made the NULL.
    fn has_failed_below(&self) -> bool {
        let Some(cause) = self.cause() else { return false };
        let callers = &cause.frames[..=self.shared_depth(&cause.frames)];
        let is_failure =
            |event: &Event| matches!(event.kind, EventKind::AllocationFailed) && event.frames.starts_with(callers);
        self.this_call().any(is_failure)
            || self.choices().any(|it| it.frames.starts_with(callers) && !self.is_callers(it))
    }

    /// Whether a callee returns NULL for no other reason than that unknown code gave it none to fill in.
    fn is_failed_construction(&self) -> bool {
        let (Some(returned), Some(last)) = (self.cause(), self.choices().next()) else { return false };
        let (at, Subject::Pointer { given_at: 1.. }) = (last.frame(), &last.subject) else { return false };
        let Some(test) = self.program.null_test(at.func, at.block).filter(|it| Some(it.if_null) == last.target) else {
            return false;
        };
        let is_filled = |op: &Op| matches!(op, Op::Store { to, .. } if to.base == Operand::Reg(test.tested));
        let is_result = last.frames.len() == returned.frames.len() && top(returned).func == at.func;
        is_result
            && !self.is_cause_in_open_frame()
            && self.program.block(Frame { block: test.if_valid, ..at }).instrs.iter().any(|it| is_filled(&it.op))
    }

    /// Whether the code at fault has itself found the pointer to be NULL, in a test that was written for it.
    pub(super) fn is_tested_by_user(&self) -> bool {
        let (frames, names) = (&self.witness.state.frames, Names { program: self.program });
        let Some((cause, &EventKind::TestedNull(tested))) = self.cause().map(|cause| (cause, &cause.kind)) else {
            return false;
        };
        let (at, depth) = (top(cause), cause.frames.len() - 1);
        // A comparison with a value that happens to be NULL is no such test.
        let is_with_value =
            matches!(self.program.op(at), Some(Op::Compare { left: Operand::Reg(_), right: Operand::Reg(_), .. }));
        let is_same_call = self.shared_depth(&cause.frames) == depth && self.is_cause_in_open_frame();
        let is_near = frames.len() <= cause.frames.len() + MAX_CALLS_BELOW_TEST;
        if is_with_value || !is_same_call || !is_near || self.is_general_test(at) {
            return false;
        }
        // A test of a cursor or of a copy says nothing about where that came from.
        let (used, Operand::Reg(reg)) = (self.sources_of_value(depth), tested) else { return false };
        let is_field = !self.program.function(at.func).regs[reg].is_variable && names.operand(at, tested).is_some();
        used.has(reg) || is_field && self.program.sources(at.func, [tested]).shares_cell_with(&used)
    }

    /// Whether a macro makes the test for all its users. One that is a loop's head may end the loop by it.
    fn is_general_test(&self, at: Frame) -> bool {
        let (flow, function) = (self.program.flow(at.func), self.program.function(at.func));
        let is_its_loop =
            |head: usize| head != at.block.index() && function.blocks[head].end_span == self.program.span(at);
        let is_branch = self.program.null_test(at.func, at.block).is_some_and(|test| test.at == at);
        let ends_loop = flow.is_loop_head[at.block.index()];
        !is_branch || flow.is_loop_head.iter_ones().any(is_its_loop) || !ends_loop && self.program.is_inside_macro(at)
    }

    /// Whether a callee made the bad value to say that it failed, for a reason that its caller may have ruled out.
    pub(super) fn is_failure_of_callee(&self) -> bool {
        let is_returned =
            self.cause().is_some_and(|cause| !matches!(self.program.op(top(cause)), Some(Op::Store { .. })));
        self.world == World::Function && is_returned && !self.is_cause_in_open_frame()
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
        let span: SpanId = cause.span;
        let leads_to_it = |block: &Block| {
            let successors = block.end.successors();
            successors.len() > 1 && successors.contains(&top(cause).block) && block.end_span == span
        };
        let is_select = matches!(
            self.program.op(top(cause)),
            Some(Op::Select { then: Operand::Reg(_), .. } | Op::Select { otherwise: Operand::Reg(_), .. })
        );
        is_select || self.program.function(top(cause).func).blocks.iter().any(leads_to_it)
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
