//! Accesses outside a block: when they are the code's own fault.

use super::case::{Case, top};
use crate::exec::{Choice, Event, EventKind, Extent, ORDINARY, Subject, Victim};
use crate::facts::{World, pointed_record};
use crate::graph::{Fill, Moment, Piece, Storage};
use crate::ir::{BinaryOp, CompareOp, FuncId, MemberId, Op, Operand, Scalar, Terminator, Type};
use crate::num::{Source, Sym, Term};

impl Case<'_> {
    pub(super) fn is_bound_own_fault(&self, victim: &Victim) -> bool {
        let fault = &self.witness.fault;
        if self.is_other_variant(victim)
            || self.cuts_whole_record()
            || self.rests_on_character_class()
            || self.is_wide_read_by_header()
            || self.passes_made_up_sentinel(victim)
        {
            return false;
        }
        if fault.taken_for.is_some() {
            return self.is_in_this_call(victim.history.born) && !self.has_tested_memory_since(victim.history.born);
        }
        match (self.is_head_own_fault(victim), &fault.extent) {
            (Some(is_own), _) => is_own,
            (None, Some(extent)) if self.rests_on_picked_number(victim, extent) => false,
            (None, _) if fault.detail.is_some() => {
                self.is_left_unterminated(victim) && !self.rests_on_searched_text(victim, &[])
            }
            (None, Some(extent)) => {
                !self.is_ruled_out_by_callers(victim, extent) && self.is_place_own_fault(victim, extent)
            }
            (None, None) => false,
        }
    }

    /// Whether a branch of the faulty call was on a number in supplied memory, which may say what struct a block is.
    fn has_tested_memory_since(&self, moment: Moment) -> bool {
        let (state, store) = (&self.witness.state, self.witness.state.graph.store());
        let is_open = |choice: &Choice| self.shared_depth(&choice.frames) + 1 == choice.frames.len();
        let is_on_memory = |choice: &Choice| choice.number().is_some_and(|it| store.source_of(it) == Source::Memory);
        let is_in_callee = |choice: &Choice| choice.frames.len() > 1 || state.frames.len() == 1;
        self.choices().any(|it| it.moment > moment && is_open(it) && is_in_callee(it) && is_on_memory(it))
    }

    /// Whether a `switch` on the caller's data has taken a block for a larger struct. A tag says which one it is.
    fn is_other_variant(&self, victim: &Victim) -> bool {
        let is_fixed = self.witness.fault.extent.as_ref().is_some_and(|it| it.offset.is_int() && it.len.is_int());
        let is_switch = |choice: &Choice| matches!(self.program.block(choice.frame()).end, Terminator::Switch { .. });
        let is_record = matches!(victim.storage, Storage::Heap(_)) && victim.history.record.is_some();
        let mut later = self.choices().take_while(|choice| choice.moment > victim.history.born);
        is_fixed && is_record && self.world.is_open() && later.any(|it| is_switch(it) && self.is_callers(it))
    }

    fn is_left_unterminated(&self, victim: &Victim) -> bool {
        // A record that another process has sent is taken to have its strings terminated.
        let is_sent = self.object(victim.id).is_some_and(|it| it.exposure.is_raw || victim.storage == Storage::Static);
        // What is known of a string's bytes is too coarse to say that branches on them leave it unterminated.
        let is_later_branch =
            |event: &Event| event.moment > victim.history.born && matches!(event.kind, EventKind::Branch { .. });
        let is_size_test = |term: &Term| {
            let size = victim.size.as_ref().and_then(Term::as_int);
            term.parts().len() == 1 && size.is_some_and(|size| (size - term.constant().abs()).abs() <= 1)
        };
        let is_zeroed = self.object(victim.id).is_some_and(|it| it.fill == Fill::Zero);
        let is_filled_to_the_end = is_zeroed && self.choices().filter_map(Choice::number).any(is_size_test);
        if is_filled_to_the_end && victim.storage == Storage::Stack {
            return true;
        }
        !(self.witness.fault.member.is_some() && is_sent || self.this_call().any(is_later_branch))
            && self.judge_combination(false).is_ok()
    }

    /// Whether the fault needs data of the callers' that an invariant of theirs may well rule out.
    fn is_ruled_out_by_callers(&self, victim: &Victim, extent: &Extent) -> bool {
        // Unknown code that has had the container is taken to have kept its count and capacity right.
        let is_overwritten =
            self.world == World::Module && self.witness.state.trail.has_exposed && self.asks_memory_since(0);
        victim.history.has_trusted_index
            || is_overwritten
            || [&extent.offset, &extent.len].into_iter().any(|term| self.is_bounded_by_field(victim, term))
            || self.counts_back_too_far(victim, &extent.offset)
            || self.rests_on_unseen_relation(victim, extent)
            || self.needs_no_capacity(victim, extent)
    }

    /// A capacity of 0 that a caller supplies is no state of a live container.
    fn needs_no_capacity(&self, victim: &Victim, Extent { offset, len }: &Extent) -> bool {
        let (state, Some(size)) = (&self.witness.state, &victim.size) else { return false };
        let is_empty =
            state.graph.store().range(size).hi <= 1 && offset.is_zero() && len.as_int().is_some_and(|len| len > 1);
        let is_chosen = |event: &Event| matches!(event.kind, EventKind::InputSplit(_));
        is_empty && (!size.is_int() || state.trail.events().any(is_chosen) || self.has_choice_since(0))
    }

    fn is_place_own_fault(&self, victim: &Victim, Extent { offset, len }: &Extent) -> bool {
        let store = self.witness.state.graph.store();
        if self.world == World::Module && !self.is_in_this_call(victim.history.born) {
            return !self.is_misuse_of_container(victim, offset);
        }
        if store.has_input(offset) || store.has_input(len) {
            let global = victim.id.and_then(|id| id.as_global());
            let is_foreign = global.is_some_and(|id| self.program.module.globals[id].init.is_none());
            return self.world != World::Function || !self.is_relocated(&store.normal(offset)) && !is_foreign;
        }
        match victim.size.as_ref().filter(|size| store.has_input(size)) {
            Some(size) => self.runs_on_size(victim, size),
            None => !self.is_driven_by_caller(),
        }
    }

    /// For a block from an earlier call: whether the harness has used it as no caller would.
    fn is_misuse_of_container(&self, victim: &Victim, offset: &Term) -> bool {
        let store = self.witness.state.graph.store();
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
        let is_hooks_argument = store.source_of(offset) == Source::Argument && self.is_entered_by_hook();
        is_before_buffer
            || is_hooks_argument
            || is_sized_by_caller
            || is_free_index
            || self.is_unchecked_accessor()
            || self.is_downcast(victim)
            || self.is_untested_empty_list(victim)
    }

    /// With a size of the caller's choosing, the loop must run on that same number. Another input may be tied to it.
    fn runs_on_size(&self, victim: &Victim, size: &Term) -> bool {
        let state = &self.witness.state;
        let last = self.this_call().find_map(Event::split);
        let is_on_size = |term: &Term| term.syms().any(|sym| size.coefficient(sym) != 0);
        let is_other_loop = state.trail.last_pointer_split > victim.history.born && self.is_in_loop(&state.frames);
        !is_other_loop && (last.is_none_or(is_on_size) || !self.is_driven_by_caller())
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
        let is_bound = |op: &Op| match *op {
            Op::Compare { operands: Scalar::Int(_), op, .. } => {
                is_counted || !matches!(op, CompareOp::Eq | CompareOp::Ne)
            }
            Op::Binary { op: BinaryOp::URem | BinaryOp::SRem | BinaryOp::And, right, .. } => right != Operand::Int(1),
            _ => false,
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
            let may_be_sibling = self.program.has_record_at(member.record, 0, base) || self.is_entered_by_hook();
            member.record != base && !self.program.links.is_pure_link(base) && may_be_sibling
        })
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
