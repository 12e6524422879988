//! Accesses and frees outside a block: when they are the code's own fault.

use super::case::{Case, top};
use crate::exec::{Choice, Event, EventKind, Extent, ORDINARY, Subject, Victim};
use crate::facts::naming::is_named;
use crate::facts::{World, pointed_record};
use crate::graph::{Moment, Piece, Storage};
use crate::ir::{BinaryOp, CompareOp, FuncId, MemberId, Op, Operand, Scalar, Type};
use crate::num::{Source, Sym, Term};
use crate::report::Kind;

impl Case<'_> {
    /// Whether the victim holds the head of a list that was empty when this call came, and that it has not tested.
    /// Taking the first entry of such a list is the caller's mistake.
    fn is_untested_empty_list(&self, victim: &Victim) -> bool {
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

    pub(super) fn is_free_own_fault(&self) -> bool {
        let Some(victim) = &self.witness.fault.victim else {
            return self.is_in_this_call(self.witness.fault.cause) && !self.is_failure_of_callee();
        };
        // Code that frees a buffer only once it has outgrown a fixed one may decide by a flag that it has handed out.
        let is_escaped = self.object(victim.id).is_some_and(|it| it.exposure.is_escaped);
        match victim.storage {
            Storage::Heap(_) | Storage::Outside => !self.is_untested_empty_list(victim),
            Storage::Stack => !is_escaped,
            Storage::Static | Storage::Constant if self.world == World::Module => {
                !self.is_untested_empty_list(victim) && !self.has_choice_since(0)
            }
            // A callee may give a constant, and this function frees whatever it is given.
            Storage::Constant if !self.has_choice_in_open_frames() => true,
            Storage::Static | Storage::Constant => self.has_met(victim) || self.judge_combination(true).is_ok(),
        }
    }

    /// Whether a header's helper reads a whole word where a member has less, and ignores the rest.
    fn is_wide_read_by_header(&self) -> bool {
        let (fault, frame) = (&self.witness.fault, self.witness.state.frame());
        let is_at_start = fault.extent.as_ref().is_some_and(|it| it.offset.is_zero());
        let is_load = matches!(self.program.op(frame), Some(Op::Load { .. }));
        fault.member.is_some() && is_at_start && is_load && !self.program.is_users(frame.func)
    }

    /// Whether the fault needs input to end inside a record that the system only gives whole.
    fn cuts_whole_record(&self) -> bool {
        let is_placed_by_input = self.witness.fault.extent.as_ref().is_some_and(|extent| !extent.offset.is_int());
        let is_whole = |member: MemberId| self.program.is_read_whole(member.record);
        let mut ops = self.witness.state.frames.iter().flat_map(|frame| self.program.function(frame.func).ops());
        is_placed_by_input && ops.any(|op| matches!(op, Op::Load { from, .. } if from.member.is_some_and(is_whole)))
    }

    /// Whether the index is bounded by a number in the caller's memory, which is taken to fit the array.
    fn is_bounded_by_field(&self, victim: &Victim, offset: &Term) -> bool {
        let store = self.witness.state.graph.store();
        let is_of_size = |sym: Sym| victim.size.as_ref().is_some_and(|size| store.normal(size).coefficient(sym) != 0);
        let is_field = |sym: Sym| store.symbol(sym).source == Source::Memory && !is_of_size(sym);
        let is_bound = |term: &Term| {
            let is_index = |sym: Sym| offset.coefficient(sym) != 0;
            term.syms().any(is_index) && term.syms().any(|sym| !is_index(sym) && is_field(sym))
        };
        let is_fixed = victim.size.as_ref().is_some_and(Term::is_int);
        is_fixed && self.choices().any(|choice| matches!(&choice.subject, Subject::Number(term) if is_bound(term)))
    }

    /// Whether it counts back from an end that callers, or unknown code, have left too near the start.
    fn counts_back_too_far(&self, victim: &Victim, offset: &Term) -> bool {
        let store = self.witness.state.graph.store();
        // One test is the check that falls short. With more, the path may have made up a state that never occurs.
        let tests = self.choices().filter(|choice| choice.target.is_some() && self.is_callers(choice)).count();
        let is_field = store.source_of(offset) == Source::Memory;
        let is_of_empty_block = victim.size.as_ref().is_some_and(|size| store.range(size).hi <= 0);
        let is_callers_doing = self.world == World::Function
            && (tests > 1 || victim.storage == Storage::Outside)
            && (offset.is_int() || is_field);
        let has_wrapped =
            store.range(offset).lo >= i32::MAX.into() && store.source_of(offset) != Source::Outside && tests > 0;
        has_wrapped || store.range(offset).hi < 0 && (victim.history.is_lent || is_callers_doing || is_of_empty_block)
    }

    /// Whether the fault needs a caller to ask for a block of no bytes, or for a struct in less than its size.
    pub(super) fn needs_absurd_size(&self) -> bool {
        let (state, fault) = (&self.witness.state, &self.witness.fault);
        let Some(size) = fault.victim.as_ref().and_then(|victim| victim.size.as_ref()) else { return false };
        let store = state.graph.store();
        let is_callers = size.as_sym().is_some_and(|sym| store.symbol(sym).source.is_callers());
        let is_callers_multiple = size.constant() == 0 && store.source_of(size).is_callers();
        let is_of_member = match state.frames.last().and_then(|&frame| self.program.op(frame)) {
            Some(Op::Load { from: address, .. } | Op::Store { to: address, .. }) => address.member.is_some(),
            _ => false,
        };
        let is_of_several_bytes = fault
            .extent
            .as_ref()
            .is_some_and(|it| it.offset.constant() > 0 || it.len.as_int().is_some_and(|len| len > 8));
        let is_at_fixed_place = fault.extent.as_ref().is_some_and(|extent| extent.offset.is_int());
        let is_unwritten = |choice: &Choice| choice.target.is_none() || self.choices().count() > 1;
        let has_wrapped = fault.kind == Kind::OutOfBounds
            && size.is_zero()
            && self.choices().any(|it| self.is_callers(it) && is_unwritten(it));
        let is_asked_for = is_callers_multiple || has_wrapped || size.is_zero() && self.allocates_again_for_zero();
        is_asked_for && store.range(size).hi <= 0
            || is_callers
                && fault.kind == Kind::OutOfBounds
                && fault.member.is_none()
                && (is_of_member || is_of_several_bytes)
                && is_at_fixed_place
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

    /// Whether the offset comes from a character that was looked up in a library's table, as `isdigit` does. The path
    /// has chosen the answer without regard to the character.
    fn rests_on_character_class(&self) -> bool {
        let Some(Extent { offset, .. }) = &self.witness.fault.extent else { return false };
        let is_for_offset = |cell: &Piece| cell.start.syms().any(|sym| offset.coefficient(sym) != 0);
        let mut objects = self.witness.state.graph.objects();
        objects.any(|(_, object)| {
            object.is_outside() && object.has_constant_data() && object.history.entry.iter().any(is_for_offset)
        })
    }

    pub(super) fn is_bound_own_fault(&self, victim: &Victim) -> bool {
        let (fault, store) = (&self.witness.fault, self.witness.state.graph.store());
        let is_link = |ty| matches!(self.program.module.types[ty], Type::Record(record) if self.program.links.is_pure_link(record));
        if self.cuts_whole_record() || self.rests_on_character_class() || self.is_wide_read_by_header() {
            return false;
        }
        if self.cause().is_some_and(|cause| matches!(cause.kind, EventKind::MayBeHead { .. })) {
            return !self.has_asked_for_count();
        }
        let is_head = fault.detail.as_deref() == Some("head") || victim.history.ty.is_some_and(is_link);
        // A callee cannot tell that it was given the head, and its caller may know that the list has entries.
        let users = self.witness.state.frames.iter().filter(|frame| self.program.is_users(frame.func)).count();
        if is_head && users > 1 && self.world == World::Function && victim.storage == Storage::Outside {
            return false;
        }
        if self.has_met(victim) {
            let is_made_up_alias = victim.storage == Storage::Stack && !is_head && !self.holds_links(victim);
            return !is_made_up_alias && (self.world != World::Function || !self.asks_memory_after_meeting(victim));
        }
        // The test of the loop has let it through, so the list that the path has made up is not well formed.
        if is_head
            && self.world == World::Function
            && victim.storage == Storage::Outside
            && self.is_in_loop_at(self.witness.state.frame())
        {
            return false;
        }
        if is_head {
            // A list that other branches fill may be known not to be empty here.
            let since = if victim.storage == Storage::Stack { victim.history.born } else { 0 };
            return !self.is_untested_empty_list(victim)
                && (self.world == World::Module || !self.has_choice_since(since) || self.is_first_entry_after_loop());
        }
        if fault.detail.is_some() {
            // A record that another process has sent is taken to have its strings terminated.
            if fault.member.is_some()
                && self.object(victim.id).is_some_and(|it| it.exposure.is_raw || victim.storage == Storage::Static)
                || self.judge_combination(false).is_err()
            {
                return false;
            }
            // What is known of a string's bytes is too coarse to say that branches on them leave it unterminated.
            return !self
                .this_call()
                .any(|event| event.moment > victim.history.born && matches!(event.kind, EventKind::Branch { .. }));
        }
        let Some(extent @ Extent { offset, len }) = &fault.extent else { return false };
        let is_bounded = self.is_bounded_by_field(victim, offset) || self.is_bounded_by_field(victim, len);
        if is_bounded || self.counts_back_too_far(victim, offset) || self.rests_on_unseen_relation(victim, extent) {
            return false;
        }
        // A capacity of 0 that a caller supplies is no state of a live container.
        let is_empty = victim.size.as_ref().is_some_and(|size| store.range(size).hi <= 1)
            && offset.is_zero()
            && len.as_int().is_some_and(|len| len > 1);
        let is_chosen = |event: &Event| matches!(event.kind, EventKind::InputSplit(_));
        let is_asked_for = victim.size.as_ref().is_some_and(|size| !size.is_int())
            || self.witness.state.trail.events().any(is_chosen)
            || self.has_choice_since(0);
        // Unknown code that has had the container is taken to have kept its count and capacity right.
        let is_overwritten =
            self.world == World::Module && self.witness.state.trail.has_exposed && self.asks_memory_since(0);
        if victim.history.has_trusted_index || is_empty && is_asked_for || is_overwritten {
            return false;
        }
        if self.world == World::Module && !self.is_in_this_call(victim.history.born) {
            // Taking from an empty container is the caller's mistake.
            let is_before_buffer = store.range(offset).hi < 0 && victim.history.record.is_none();
            let is_free_index = !store.has_input(offset) && self.is_driven_by_caller();
            // What an earlier caller has asked for is taken to be enough for what it does later.
            let is_sized_by_caller = victim.size.as_ref().is_some_and(|size| {
                store.source_of(size).is_callers()
                    && size.syms().all(|sym| offset.coefficient(sym) == 0)
                    && store.source_of(offset) == Source::Memory
            });
            // Whoever calls a hook of a table knows its limits.
            let is_hooks_argument = store.source_of(offset) == Source::Argument
                && self.entry().is_some_and(|it| !self.program.function(it).is_public);
            return !is_before_buffer
                && !is_hooks_argument
                && !is_sized_by_caller
                && !is_free_index
                && !self.is_unchecked_accessor()
                && !self.is_downcast(victim)
                && !self.is_untested_empty_list(victim);
        }
        if store.has_input(offset) || store.has_input(len) {
            let is_relocated = self.is_relocated(&store.normal(offset));
            let is_foreign = victim
                .id
                .and_then(|id| id.as_global())
                .is_some_and(|id| self.program.module.globals[id].init.is_none());
            return self.world != World::Function || !is_relocated && !is_foreign;
        }
        // With a size of the caller's choosing, the loop must run on that same number. Another input may be tied to it.
        match victim.size.as_ref().filter(|size| store.has_input(size)) {
            Some(size) => {
                let last = self.this_call().find(|event| matches!(event.kind, EventKind::InputSplit(_)));
                let is_on_size = |event: &Event| matches!(&event.kind, EventKind::InputSplit(term) if term.syms().any(|sym| size.coefficient(sym) != 0));
                let is_other_loop = self.witness.state.trail.last_pointer_split > victim.history.born
                    && self.is_in_loop(&self.witness.state.frames);
                !is_other_loop && (last.is_none_or(is_on_size) || !self.is_driven_by_caller())
            }
            None => !self.is_driven_by_caller(),
        }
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
        !is_tested && earlier.any(|it| is_emptiness(&it) || self.is_in_loop_at(it.frame()))
    }

    /// Whether the call indexes an array and has no test of a number that could be meant as the bound.
    fn is_unchecked_accessor(&self) -> bool {
        let (state, program) = (&self.witness.state, self.program);
        let is_step =
            |op: &Op| matches!(op, Op::Binary { op: BinaryOp::Add | BinaryOp::Sub, right: Operand::Int(1 | -1), .. });
        let is_array = |member| matches!(program.module.types[program.member(member).ty], Type::Array { .. });
        let is_indexed = match program.op(state.frame()) {
            Some(Op::Load { from: address, .. } | Op::Store { to: address, .. }) => address.member.is_none_or(is_array),
            op => {
                matches!(op, Some(Op::Copy { .. }))
                    && self.witness.fault.extent.as_ref().is_some_and(|extent| !extent.offset.is_zero())
            }
        };
        // A count that the call itself changes is compared with its limit for equality.
        let is_counted = self.entry().is_some_and(|entry| program.function(entry).ops().any(is_step));
        let is_bound = |op: &Op| {
            matches!(op, Op::Compare { operands: Scalar::Int(_), op, .. } if !matches!(op, CompareOp::Eq | CompareOp::Ne) || is_counted)
                || matches!(op, Op::Binary { op: BinaryOp::URem | BinaryOp::SRem | BinaryOp::And, right, .. } if *right != Operand::Int(1))
        };
        let called = self.entry().map(|entry| program.reachable_from(entry)).unwrap_or_default();
        let has_bound = |&func: &FuncId| {
            program.flow(func).has_loop()
                || program.function(func).blocks.iter().flat_map(|block| &block.instrs).any(|instr| is_bound(&instr.op))
        };
        is_indexed && !called.iter().any(has_bound)
    }

    /// Whether the victim is accessed as a struct that embeds it. Callers pass only those that are.
    fn is_downcast(&self, victim: &Victim) -> bool {
        let Some(Op::Load { from: address, .. } | Op::Store { to: address, .. }) =
            self.program.op(self.witness.state.frame())
        else {
            return false;
        };
        let Operand::Reg(reg) = address.base else { return false };
        let declared = self.program.function(self.witness.state.frame().func).regs[reg]
            .ty
            .and_then(|ty| pointed_record(self.program.module, ty));
        address.member.zip(victim.history.record.map(|at| at.record).or(declared)).is_some_and(|(member, base)| {
            member.record != base
                && !self.program.links.is_pure_link(base)
                && self.program.has_record_at(member.record, 0, base)
        })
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

    fn asks_memory_since(&self, moment: Moment) -> bool {
        let store = self.witness.state.graph.store();
        let is_on_memory = |event: &Event| matches!(&event.kind, EventKind::InputSplit(term) if term.syms().any(|sym| store.symbol(sym).source == crate::num::Source::Memory));
        self.this_call().take_while(|event| event.moment > moment).any(is_on_memory)
    }

    /// Whether the list was to be filled by a loop, which may well run without adding anything.
    fn is_first_entry_after_loop(&self) -> bool {
        self.this_call()
            .filter(|event| matches!(event.kind, EventKind::Branch { .. }))
            .all(|event| self.is_in_loop(&event.frames))
    }

    /// Whether the caller's data has kept a loop going. It can overrun any fixed array; that limit belongs in the contract.
    fn is_driven_by_caller(&self) -> bool {
        let can_leave = |event: &&Event| {
            let (frame, flow) = (top(event), self.program.flow(top(event).func));
            matches!(event.kind, EventKind::Branch { .. })
                && flow.leaves_loop(self.program.function(frame.func), frame.block)
        };
        let store = self.witness.state.graph.store();
        let is_absurd = |index: usize| {
            let symbol = store.symbol(Sym(index as u32));
            symbol.source.is_input()
                && (symbol.range.hi < 0 && symbol.range.lo < -ORDINARY || symbol.range.lo > ORDINARY)
        };
        // A count that is huge, or negative and taken as unsigned, keeps a loop going with no further choice.
        if self.is_in_loop(&self.witness.state.frames) && (0..store.symbol_count()).any(is_absurd) {
            return true;
        }
        let exits: Vec<&Event> = self.this_call().filter(can_leave).take(64).collect();
        exits.iter().enumerate().any(|(index, exit)| exits[index + 1..].iter().any(|other| other.frames == exit.frames))
    }
}
