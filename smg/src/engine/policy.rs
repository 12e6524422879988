//! Whose fault is it? A fault in open code is reported only if no reasonable caller avoids it.
//!
//! Every branch of a function is taken to be reachable by some caller. But two tests of different inputs may be
//! related in ways that only callers know, and a file may expect its functions to be called in some order.
//! What this leaves out stays latent: it keeps the verdict from `safe`, or becomes part of a contract.

use super::witness::Witness;
use crate::exec::naming::{self, is_named};
use crate::exec::{Action, Blame, Event, EventKind, Frame, LinkRole, ORDINARY, Program, Victim, World, pointed_record};
use crate::graph::{Moment, Object, Piece, Storage};
use crate::ir::{Address, BinaryOp, Block, FuncId, Op, Operand, Scalar, SpanId, Type};
use crate::num::{Sym, Term};
use crate::report::Kind;

/// Whether callers may not use the file's state after `func`. `freed_all` says that it has just left no block alive.
pub fn is_teardown(program: &Program, func: FuncId, freed_all: bool) -> bool {
    let function = program.function(func);
    let selects = function.params.iter().any(|param| function.regs[param.reg].scalar != Scalar::Ptr);
    let is_by_form = freed_all && function.returns.is_empty() && !is_named(function, naming::REUSE);
    !selects && (is_by_form || is_named(function, naming::TEARDOWN))
}

pub fn is_reportable(program: &Program, world: World, witness: &Witness) -> bool {
    let case = Case { program, world, witness };
    let fault = &witness.fault;
    let is_own = fault.blame == Blame::Code;
    match fault.kind {
        Kind::NonTermination => case.is_repetition_own_fault(),
        _ if case.may_have_ended() => false,
        _ if world == World::Closed => is_own || case.is_tested_by_user(),
        Kind::Uninit => case.is_uninit_own_fault(),
        _ if case.rests_on_private_state() => false,
        _ if fault.detail.as_deref() == Some("uninitialised") => case.is_uninit_own_fault(),
        Kind::NullDeref => case.is_null_own_fault(),
        Kind::InvalidDeref if fault.victim.is_some() => !case.has_choice_since(0),
        Kind::InvalidDeref => is_own && !case.is_failure_of_callee(),
        Kind::UncheckedAlloc => case.is_in_this_call(fault.cause),
        Kind::UseAfterFree | Kind::DoubleFree | Kind::UseAfterScope => {
            fault.victim.as_ref().is_some_and(|victim| !victim.history.is_counted)
        }
        Kind::OutOfBounds | Kind::Overlap => {
            is_own && fault.victim.as_ref().is_some_and(|victim| case.is_bound_own_fault(victim))
        }
        Kind::InvalidFree => is_own && case.is_free_own_fault(),
        Kind::Leak => case.is_leak_own_fault(),
        Kind::ListCorruption if fault.action == Action::Relink => case.is_relink_own_fault(),
        Kind::ListCorruption => fault.victim.as_ref().is_some_and(|victim| case.leaves_list_in_use(victim)),
        Kind::Assertion => false,
    }
}

struct Case<'c> {
    program: &'c Program<'c>,
    world: World,
    witness: &'c Witness,
}

fn top(event: &Event) -> Frame {
    event.frames[event.frames.len() - 1]
}

impl Case<'_> {
    /// The events since the last call from outside, latest first.
    fn this_call(&self) -> impl Iterator<Item = &Event> {
        let trail = &self.witness.state.trail;
        trail.events().take_while(|event| event.moment > trail.entered)
    }

    fn entry(&self) -> Option<FuncId> {
        self.witness.state.frames.first().map(|frame| frame.func)
    }

    fn cause(&self) -> Option<&Event> {
        self.witness.state.trail.event(self.witness.fault.cause).filter(|event| !event.frames.is_empty())
    }

    fn is_in_this_call(&self, moment: Moment) -> bool {
        moment > self.witness.state.trail.entered
    }

    /// Whether a condition involves nothing of the file's own state, so that the caller alone decides it.
    fn is_free(&self, term: &Term) -> bool {
        self.world != World::Module || term.syms().all(|sym| sym.index() >= self.witness.state.trail.first_symbol)
    }

    /// Whether the path has taken a branch of the caller's choosing after `moment`.
    /// Comparing an argument with stored keys is no such choice: any order of keys is fair.
    fn has_choice_since(&self, moment: Moment) -> bool {
        let trail = &self.witness.state.trail;
        let is_choice = |event: &Event| matches!(&event.kind, EventKind::InputSplit(term) if self.is_free(term));
        trail.last_pointer_split > moment || self.this_call().take_while(|event| event.moment > moment).any(is_choice)
    }

    /// Whether the branch with the cause ends in a call of unknown code, which may be an error handler that never returns.
    fn may_have_ended(&self) -> bool {
        let (trail, fault) = (&self.witness.state.trail, &self.witness.fault);
        let Some(call) = trail
            .event(trail.last_dead_end)
            .filter(|call| !self.program.flow(top(call).func).is_before_loop_head(self.program.block(top(call))))
        else {
            return false;
        };
        let branches_between = |from: Moment, depth: usize| {
            trail
                .events()
                .filter(|event| (from..call.moment).contains(&event.moment) && event.frames.len() <= depth)
                .any(|event| matches!(event.kind, EventKind::Branch { .. }))
        };
        match (fault.kind, self.cause()) {
            (Kind::Leak | Kind::ListCorruption, _) => false,
            // The branch may be the very check of an index, or the one in which a variable stays unset.
            (Kind::OutOfBounds | Kind::Overlap | Kind::Uninit, _) | (_, None) => self.world != World::Closed,
            (Kind::UncheckedAlloc, Some(cause)) => call.moment > cause.moment,
            (Kind::UseAfterFree, Some(_)) if !matches!(call.kind, EventKind::Input { result: None, .. }) => false,
            (Kind::UseAfterFree | Kind::DoubleFree, Some(cause)) => {
                call.moment > cause.moment && !branches_between(cause.moment, cause.frames.len())
            }
            (_, Some(cause)) => call.moment > cause.moment,
        }
    }

    /// Whether a function alone has read the file's own globals as if they could hold anything, and the fault is of a
    /// kind that an invariant among them may rule out. The file's harness knows which states really occur.
    fn rests_on_private_state(&self) -> bool {
        let (graph, fault) = (&self.witness.state.graph, &self.witness.fault);
        let is_private = |id: crate::graph::ObjId| {
            id.as_global().is_some_and(|global| {
                !self.program.module.globals[global].is_public && self.program.module.globals[global].init.is_some()
            })
        };
        let has_read = graph.changed_statics().any(|id| is_private(id) && !graph[id].history.0.entry.is_empty());
        let has_compared_nodes = self.this_call().any(|event| matches!(&event.kind, EventKind::TestedEqual(value) if value.target().is_some_and(|id| id.as_dynamic().is_some())));
        let is_fragile = match fault.kind {
            Kind::NullDeref => !self.is_tested_by_user() || self.has_choice_since(fault.cause),
            Kind::OutOfBounds => {
                fault.detail.is_none()
                    && fault.victim.as_ref().is_some_and(|victim| {
                        !self.has_met(victim) && victim.size.as_ref().is_some_and(|size| !size.is_int())
                    })
            }
            Kind::UseAfterFree | Kind::DoubleFree | Kind::ListCorruption => has_compared_nodes && !self.is_ring_walk(),
            _ => false,
        };
        self.world == World::Function && has_read && is_fragile
    }

    fn is_ring_walk(&self) -> bool {
        self.witness.fault.victim.as_ref().is_some_and(|victim| victim.history.is_ring_node)
    }

    /// Whether the cause lies in a call that is still running at the fault.
    fn is_cause_in_open_frame(&self) -> bool {
        self.cause().is_some_and(|cause| {
            let is_its_return =
                |event: &Event| event.frames.len() == cause.frames.len() && matches!(event.kind, EventKind::Return);
            self.is_in_this_call(cause.moment)
                && !self.this_call().take_while(|event| event.moment >= cause.moment).any(is_its_return)
        })
    }

    /// Whether the code at fault has itself found the pointer to be NULL, and gone on regardless.
    fn is_tested_by_user(&self) -> bool {
        let (frames, names) = (&self.witness.state.frames, crate::describe::Names { program: self.program });
        let Some((cause, &EventKind::TestedNull(tested))) = self.cause().map(|cause| (cause, &cause.kind)) else {
            return false;
        };
        // A comparison with a value that happens to be NULL is no such test.
        let is_with_value = matches!(
            self.program.op(top(cause)),
            Some(Op::Compare { left: Operand::Reg(_), right: Operand::Reg(_), .. })
        );
        let is_same_call = frames.get(cause.frames.len() - 1).is_some_and(|frame| frame.func == top(cause).func);
        if is_with_value || !is_same_call || !self.is_cause_in_open_frame() {
            return false;
        }
        // It must be the same expression: a test of a cursor or of a result says nothing about where that came from.
        let name = names.operand(top(cause), tested);
        let is_based_on_it = |text: String| {
            name.as_ref().is_none_or(|name| {
                text.trim_start_matches('&')
                    .strip_prefix(name.as_str())
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with(['-', '[']))
            })
        };
        let mut is_used = false;
        if let Some(op) = frames.get(cause.frames.len() - 1).and_then(|&frame| self.program.op(frame)) {
            op.for_each_operand(|operand| {
                is_used |= operand == tested
                    || matches!(operand, Operand::Reg(_))
                        && names.operand(top(cause), operand).is_none_or(is_based_on_it)
            });
        }
        is_used && frames.len() <= cause.frames.len() + 2
    }

    /// Whether a callee made the bad value to say that it failed, for a reason that its caller may have ruled out.
    fn is_failure_of_callee(&self) -> bool {
        let is_returned =
            self.cause().is_some_and(|cause| !matches!(self.program.op(top(cause)), Some(Op::Store { .. })));
        self.world == World::Function && is_returned && !self.is_cause_in_open_frame()
    }

    fn is_uninit_own_fault(&self) -> bool {
        let cause = self.witness.fault.cause;
        let is_link = match self.program.op(self.witness.state.frame()) {
            Some(Op::Load { from: address, .. } | Op::Store { to: address, .. }) => {
                self.program.links.is_ring(address.member)
            }
            _ => false,
        };
        // A field that an earlier call left unset may be one that callers must set first.
        // A list head is not, and neither is anything in a block that they were never given.
        let state = &self.witness.state;
        let is_private = state.graph.objects().any(|(id, object)| {
            object.is_heap()
                && object.history.0.born == cause
                && state.pins().all(|pin| pin.target() != Some(id))
                && object
                    .history
                    .0
                    .record
                    .is_some_and(|record| self.program.links.is_node(self.program.module, record.0))
        });
        (!self.has_choice_since(cause) || self.is_missing_else(cause))
            && (cause == 0 || self.is_in_this_call(cause) || is_link || is_private)
    }

    /// Whether the only choice since `declared` is one `if` on an argument of a public function. Both arms are meant to run.
    fn is_missing_else(&self, declared: Moment) -> bool {
        let (state, store) = (&self.witness.state, self.witness.state.graph.store());
        let since: Vec<&Event> = self.this_call().take_while(|event| event.moment > declared).collect();
        let is_argument = |term: &Term| term.syms().all(|sym| store.symbol(sym).source == crate::num::Source::Argument);
        let splits = since
            .iter()
            .filter_map(|event| if let EventKind::InputSplit(term) = &event.kind { Some(term) } else { None });
        let branches = since
            .iter()
            .filter(|event| matches!(event.kind, EventKind::Branch { .. }) && top(event).block != state.frame().block);
        self.witness.fault.kind == Kind::Uninit
            && state.frames.len() == 1
            && state.trail.last_pointer_split <= declared
            && !self.is_in_loop(&state.frames)
            && self.entry().is_some_and(|entry| self.program.function(entry).is_public)
            && !since.iter().any(|event| matches!(event.kind, EventKind::Input { .. }))
            && branches.count() == 1
            && splits.clone().count() <= 2
            && splits.clone().all(is_argument)
    }

    fn is_null_own_fault(&self) -> bool {
        let fault = &self.witness.fault;
        let is_inevitable = !self.has_choice_since(fault.cause);
        match (self.world, fault.blame, self.cause().map(|cause| &cause.kind)) {
            (World::Module, Blame::Shared, _) if self.trusts_counter() => !self.has_choice_since(0),
            (_, Blame::Caller | Blame::Shared, _) => is_inevitable && self.is_tested_by_user(),
            (_, _, Some(EventKind::ReadNull { is_unset: true })) => true,
            (_, _, Some(EventKind::Assigned { .. })) if self.is_checked_cast() => false,
            (_, _, None | Some(EventKind::ReadNull { .. })) => !self.has_choice_since(0),
            (World::Module, ..) if !self.is_in_this_call(fault.cause) => !self.has_choice_since(0),
            (World::Module, ..) => is_inevitable && !self.is_rejection() || self.is_tested_by_user(),
            _ => is_inevitable && (self.is_cause_in_open_frame() || !self.has_choice_since(0)),
        }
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
        let line = |span: SpanId| self.program.module.spans.get(span.index()).map(|span| (span.file, span.line));
        let leads_to_it = |block: &Block| {
            let successors = block.end.successors();
            successors.len() > 1 && successors.contains(&top(cause).block) && line(block.end_span) == line(cause.span)
        };
        let is_select = matches!(self.program.op(top(cause)), Some(Op::Select { .. }));
        self.world == World::Function
            && (is_select || self.program.function(top(cause).func).blocks.iter().any(leads_to_it))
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

    /// Whether this call has seen a pointer equal to the victim, as a loop does that ends at the head of a list.
    fn has_met(&self, victim: &Victim) -> bool {
        self.this_call()
            .any(|event| matches!(&event.kind, EventKind::TestedEqual(value) if value.target() == victim.id))
    }

    /// Whether the victim holds the head of a list that was empty when this call came, and that it has not tested.
    /// Taking the first entry of such a list is the caller's mistake.
    fn is_untested_empty_list(&self, victim: &Victim) -> bool {
        let graph = &self.witness.state.graph;
        let is_empty =
            |piece: &Piece| piece.target() == victim.id && piece.tag.linked_at.0 <= self.witness.state.trail.entered;
        let object = victim.id.filter(|&id| graph.contains(id)).map(|id| &graph[id]);
        let is_older = victim.storage == Storage::Static || !self.is_in_this_call(victim.history.born);
        self.world == World::Module
            && is_older
            && object.is_some_and(|object| object.pieces.iter().any(is_empty))
            && !self.has_met(victim)
    }

    fn is_free_own_fault(&self) -> bool {
        let Some(victim) = &self.witness.fault.victim else {
            return self.is_in_this_call(self.witness.fault.cause) && !self.is_failure_of_callee();
        };
        // Code that frees a buffer only once it has outgrown a fixed one may decide by a flag that it has handed out.
        let is_escaped = victim.id.is_some_and(|id| self.witness.state.graph[id].exposure.is_escaped);
        match victim.storage {
            Storage::Heap(_) | Storage::Outside => !self.is_untested_empty_list(victim),
            Storage::Stack => !is_escaped,
            Storage::Static | Storage::Constant if self.world == World::Module => {
                !self.is_untested_empty_list(victim) && !self.has_choice_since(0)
            }
            Storage::Static | Storage::Constant => self.has_met(victim) || !self.has_choice_since(0),
        }
    }

    fn is_bound_own_fault(&self, victim: &Victim) -> bool {
        let (fault, store) = (&self.witness.fault, self.witness.state.graph.store());
        let is_link = |ty| matches!(self.program.module.types[ty], Type::Record(record) if self.program.links.is_pure_link(record));
        if self.has_met(victim) {
            return true;
        }
        if fault.detail.as_deref() == Some("head") || victim.history.ty.is_some_and(is_link) {
            // A list that other branches fill may be known not to be empty here.
            let since = if victim.storage == Storage::Stack { victim.history.born } else { 0 };
            return !self.is_untested_empty_list(victim)
                && (self.world == World::Module || !self.has_choice_since(since) || self.is_first_entry_after_loop());
        }
        if fault.detail.is_some() {
            // What is known of a string's bytes is too coarse to say that branches on them leave it unterminated.
            return !self
                .this_call()
                .any(|event| event.moment > victim.history.born && matches!(event.kind, EventKind::Branch { .. }));
        }
        let Some((offset, len)) = &fault.extent else { return false };
        if self.world == World::Module && !self.is_in_this_call(victim.history.born) {
            // Taking from an empty container is the caller's mistake.
            let is_before_buffer = store.range(offset).hi < 0 && victim.history.record.is_none();
            let is_free_index = !store.has_input(offset) && self.is_driven_by_caller();
            return !is_before_buffer
                && !is_free_index
                && !self.is_unchecked_accessor()
                && !self.is_downcast(victim)
                && !self.is_untested_empty_list(victim);
        }
        if store.has_input(offset) || store.has_input(len) {
            // A whole word that is added to an address leads to another object, as with per-CPU data.
            let is_word = |sym: Sym| {
                store.symbol(sym).declared.hi > u32::MAX.into()
                    && store.symbol(sym).source == crate::num::Source::Memory
            };
            let is_relocated = store.normal(offset).parts().iter().any(|&(sym, factor)| factor == 1 && is_word(sym));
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

    /// Whether the call indexes an array and has no test of a number that could be meant as the bound.
    fn is_unchecked_accessor(&self) -> bool {
        let (state, program) = (&self.witness.state, self.program);
        let is_indexed = matches!(program.op(state.frame()), Some(Op::Load { from: address, .. } | Op::Store { to: address, .. }) if address.member.is_none());
        let is_bound = |op: &Op| {
            matches!(op, Op::Compare { operands: Scalar::Int(_), .. })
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
        address.member.zip(victim.history.record.map(|record| record.0).or(declared)).is_some_and(|(member, base)| {
            member.record != base
                && !self.program.links.is_pure_link(base)
                && self.program.has_record_at(member.record, 0, base)
        })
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

    /// Whether a loop repeats with no help from unknown code, another thread, or a caller's arguments.
    fn is_repetition_own_fault(&self) -> bool {
        let (state, head) = (&self.witness.state, self.witness.state.frame());
        let function = self.program.function(head.func);
        let waits = |op: &Op| {
            matches!(op, Op::Foreign { .. } | Op::Load { is_volatile: true, from: Address { member: None, .. }, .. })
        };
        let body = self.program.flow(head.func).loop_blocks(function, head.block);
        let has_op = |is_wanted: &dyn Fn(&Op) -> bool| {
            body.iter().flat_map(|&block| &function.blocks[block].instrs).any(|instr| is_wanted(&instr.op))
        };
        let is_waiting = has_op(&waits);
        let is_unknown = |func: Option<FuncId>| {
            self.world != World::Closed || func.is_none_or(|func| !self.program.is_modelled(func))
        };
        let mut round = state.trail.events().take_while(|event| event.moment > self.witness.fault.cause);
        let asks_unknown = round.any(|event| matches!(event.kind, EventKind::Input { func, .. } if is_unknown(func)));
        // A walk along a list that has a way round without a step, or whose own nodes form a ring.
        let follows_link = |op: &Op| matches!(op, Op::Load { from, is_volatile: false, .. } if self.program.links.role(from.member).is_some());
        let is_walk =
            has_op(&follows_link) && !self.this_call().any(|event| matches!(event.kind, EventKind::TestedEqual(_)));
        !is_waiting
            && !asks_unknown
            && (self.world == World::Closed
                || is_walk
                || !self.this_call().any(|event| matches!(event.kind, EventKind::InputSplit(_))))
    }

    fn is_leak_own_fault(&self) -> bool {
        let (state, born) = (&self.witness.state, self.witness.fault.cause);
        if born != 0 && !self.is_in_this_call(born) {
            return !self.is_repeated_setup();
        }
        // Two indices of the caller's choosing may be known to differ.
        let is_indexed = self.world == World::Function
            && matches!(self.program.op(state.frame()), Some(Op::Store { to, .. }) if matches!(to.base, Operand::Reg(reg) if state.graph.root(state.key(reg)).is_none_or(|base| base.as_ptr().is_some_and(|ptr| !ptr.off.is_int()))) && to.member.is_none());
        // The same place allocates again, because a flag of the caller's says that it has not yet.
        let is_at_birthplace = self.cause().is_some_and(|birth| {
            self.this_call().any(|event| {
                event.moment > born
                    && event.span == birth.span
                    && (event.frames != birth.frames && event.frames.len() > 1
                        || self.is_selected_by_data(event)
                        || is_indexed)
            })
        });
        let is_store = matches!(self.program.op(state.frame()), Some(Op::Store { .. }));
        !(is_store && is_at_birthplace && self.has_choice_since(born) || self.rests_on_broken_list())
    }

    /// Whether the branch before `event` is inside a loop and on supplied data. Callers may have one such item at most.
    fn is_selected_by_data(&self, event: &Event) -> bool {
        let mut earlier =
            self.this_call().filter(|other| other.moment < event.moment && other.frames.len() <= event.frames.len());
        let split = earlier.find(|other| matches!(other.kind, EventKind::InputSplit(_)));
        split.is_some_and(|split| {
            let (frame, store) = (top(split), self.witness.state.graph.store());
            let is_data = matches!(&split.kind, EventKind::InputSplit(term) if term.syms().all(|sym| store.symbol(sym).source != crate::num::Source::Argument));
            self.world == World::Function && is_data && !self.program.flow(frame.func).leaves_loop(self.program.function(frame.func), frame.block)
        })
    }

    /// Whether the last test of a supplied pointer found a back link to be NULL, which the list's invariant may rule out.
    fn rests_on_broken_list(&self) -> bool {
        let test = self.this_call().find(|event| {
            event.moment == self.witness.state.trail.last_pointer_split && event.moment > self.witness.fault.cause
        });
        let Some((EventKind::TestedNull(Operand::Reg(reg)), frame)) = test.map(|event| (&event.kind, top(event)))
        else {
            return false;
        };
        self.program.block(frame).instrs.iter().any(|instr| match instr.op {
            Op::Load { dst, from, .. } => {
                dst == *reg
                    && matches!(self.program.links.role(from.member), Some(LinkRole::Double { is_forward: false, .. }))
            }
            _ => false,
        })
    }

    fn is_repeated_setup(&self) -> bool {
        let Some(function) = self.entry().map(|func| self.program.function(func)) else { return true };
        let has = |wanted: fn(&EventKind) -> bool| self.this_call().any(|event| wanted(&event.kind));
        let is_plain = !has(|kind| matches!(kind, EventKind::Freed(_) | EventKind::InputSplit(_)));
        is_named(function, naming::INITIALISE)
            || (is_named(function, naming::SETUP) || is_named(function, naming::ACQUIRE)) && is_plain
            || function.params.is_empty()
                && has(|kind| matches!(kind, EventKind::Allocated | EventKind::AllocationFailed))
    }

    fn is_relink_own_fault(&self) -> bool {
        let is_argument = self
            .witness
            .fault
            .victim
            .as_ref()
            .is_some_and(|victim| self.witness.state.pins().any(|pin| pin.target() == victim.id));
        // These helpers leave the old node's links as they were, by design.
        let is_replaced = self.cause().is_some_and(|cause| {
            cause.frames.iter().any(|frame| {
                self.program.is_link_helper(frame.func) && is_named(self.program.function(frame.func), naming::REPLACE)
            })
        });
        self.is_in_this_call(self.witness.fault.cause) && !is_replaced && !(self.world == World::Module && is_argument)
    }

    fn role(&self, piece: &Piece) -> Option<LinkRole> {
        self.program.links.role(piece.tag.member.0)
    }

    /// Whether a function returns with a dead node on a list that its caller will go on using.
    fn leaves_list_in_use(&self, victim: &Victim) -> bool {
        let graph = &self.witness.state.graph;
        let is_head = |ty| matches!(self.program.module.types[ty], Type::Record(record) if self.program.links.is_pure_link(record));
        if victim.history.is_counted || victim.history.ty.is_some_and(is_head) && !self.is_held_by_head(victim) {
            return false;
        }
        let links = || {
            graph
                .objects()
                .flat_map(|(id, object)| object.pieces.iter().map(move |piece| (id, piece)))
                .filter(|link| link.1.target() == victim.id && !link.1.tag.is_doubtful.0)
        };
        let is_double = links().any(|link| matches!(self.role(link.1), Some(LinkRole::Double { .. })));
        if victim.storage != Storage::Outside {
            // It linked the node itself. A local in a single link may be a frame that callers pop themselves,
            // and one that unknown code has waited on may have been unlinked by another thread.
            let is_listed = is_double || links().any(|link| link.0.as_global().is_some());
            return victim.storage != Storage::Stack || is_listed && !victim.history.is_lent;
        }
        // A function that frees a whole list may leave the head to its caller. One that picks nodes may not.
        let (Some(freed), Some(entry)) = (self.cause(), self.entry()) else { return false };
        let is_chosen = self.this_call().any(|event| {
            event.moment < freed.moment
                && matches!(event.kind, EventKind::InputSplit(_))
                && self.is_in_loop(&event.frames)
                && self.is_on_fields(event, victim)
        });
        // A live node after the dead one that points back past it shows that the list is meant to go on.
        let is_bypassed = victim.history.entry.iter().filter_map(Piece::target).any(|next| {
            graph.contains(next)
                && graph[next].is_alive
                && graph[next].pieces.iter().any(|piece| {
                    piece.tag.is_written
                        && self.role(piece).is_some()
                        && links().any(|link| piece.target() == Some(link.0))
                })
        });
        let is_picked = is_chosen || is_bypassed;
        let was_node = victim.history.entry.iter().any(|piece| self.role(piece).is_some()) || self.has_met(victim);
        let is_unlinked_by_callee = freed.frames.len() > 1
            && !self.has_met(victim)
            && links().all(|link| {
                graph[link.0].is_outside()
                    && link.1.tag.member.0.is_some_and(|member| !self.program.links.is_pure_link(member.record))
            });
        let is_released_whole = is_teardown(self.program, entry, false)
            || is_named(self.program.function(entry), naming::RELEASE)
                && !is_picked
                && self.is_in_loop(&freed.frames[..1]);
        let is_looked_up = links().any(|link| {
            graph[link.0].history.0.entry.iter().any(|entry| entry.target() == victim.id && self.role(entry).is_some())
        });
        let is_single_node = !self.is_in_loop(&freed.frames[..1])
            && (is_double || is_looked_up && (self.has_survivor(victim) || self.has_met(victim)))
            && !is_unlinked_by_callee;
        was_node
            && !is_released_whole
            && (is_picked && !is_unlinked_by_callee && self.has_survivor(victim) || is_single_node)
    }

    /// Whether a bare link on the stack was a node of a list whose head outlives it, and not itself the head.
    fn is_held_by_head(&self, victim: &Victim) -> bool {
        let graph = &self.witness.state.graph;
        let is_head = |object: &Object| object.history.0.name.is_some() && object.is_alive;
        victim.history.name.is_some()
            && !self.witness.state.trail.has_exposed
            && graph
                .objects()
                .any(|(_, object)| is_head(object) && object.targets().any(|target| Some(target) == victim.id))
    }

    /// Whether a split was on what the victim held.
    fn is_on_fields(&self, split: &Event, victim: &Victim) -> bool {
        let EventKind::InputSplit(term) = &split.kind else { return false };
        let graph = &self.witness.state.graph;
        let own = victim.history.entry.iter().filter_map(|piece| piece.content.value()?.as_num());
        let has_own = own.into_iter().any(|num| num.term.syms().any(|sym| term.coefficient(sym) != 0));
        let is_asked = |event: &Event| matches!(&event.kind, EventKind::Input { result: Some(result), .. } if result.term().is_some_and(|known| graph.store().has_input(known) && known.syms().any(|sym| term.coefficient(sym) != 0)));
        has_own || self.this_call().any(is_asked)
    }

    fn is_in_loop(&self, frames: &[Frame]) -> bool {
        frames.iter().any(|frame| self.program.flow(frame.func).has_loop())
    }

    /// Whether the list has a node that is alive, or that the path has not looked at.
    fn has_survivor(&self, victim: &Victim) -> bool {
        let graph = &self.witness.state.graph;
        let links = || victim.history.entry.iter().filter(|piece| self.role(piece).is_some());
        let is_like_it = |object: &Object| {
            object.is_outside() && object.is_alive && object.history.0.record == victim.history.record
        };
        let holders = graph
            .objects()
            .filter(|entry| entry.1.targets().any(|target| Some(target) == victim.id))
            .map(|entry| entry.0);
        let has_looked_ahead =
            links().any(|piece| !matches!(self.role(piece), Some(LinkRole::Double { is_forward: false, .. })));
        !has_looked_ahead
            || links().filter_map(Piece::target).chain(holders).any(|id| graph.contains(id) && is_like_it(&graph[id]))
    }
}
