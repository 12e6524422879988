//! Leaks: when they are the code's own fault.

use super::case::{Case, require, top};
use crate::exec::{Action, Event, EventKind};
use crate::facts::naming::{self, is_named};
use crate::facts::{LinkRole, World, pointed_record};
use crate::graph::Val;
use crate::ir::{Address, Function, GlobalId, MemberId, Op, Operand, Param, Scalar, SpanId};
use crate::search::{Doubt, Ground, Judgement, Sequel};

impl Case<'_> {
    pub(super) fn judge_leak(&self) -> Judgement {
        if let Some(member) = self.witness.fault.member {
            require(!self.may_be_freed_unseen(member), Doubt::Ownership)?;
            let is_skipped = self.witness.fault.action == Action::Free;
            return Ok(self
                .program
                .sole_filling(member)
                .filter(|_| is_skipped)
                .map(Ground::Filled)
                .into_iter()
                .collect());
        }
        require(self.witness.sequel != Sequel::EndsProgram && !self.follows_exec(), Doubt::Harmless)?;
        require(!self.repeats_option(), Doubt::Harmless)?;
        require(!self.needs_absurd_size(), Doubt::Argument)?;
        require(self.is_leak_own_fault(), Doubt::Combination)?;
        require(!self.is_of_unexpected_block(), Doubt::Ownership)?;
        match &self.witness.fault.victim {
            Some(victim) => victim.history.debt.map_or(Ok(Vec::new()), |debt| self.judge_debt(victim, debt)),
            None => Ok(Vec::new()),
        }
    }

    /// Whether a callee makes the block only for some data, and the function shows no sign of expecting one: it
    /// releases neither the result, nor anything that it has passed or a member of that.
    fn is_of_unexpected_block(&self) -> bool {
        let is_optional = self.witness.fault.victim.as_ref().is_some_and(|victim| victim.history.is_optional);
        let Some(birth) = self.cause().filter(|it| is_optional && self.is_in_this_call(it.moment)) else {
            return false;
        };
        let call = birth.frames[self.shared_depth(&birth.frames)];
        let Some(Op::Call { args: passed, results, .. }) = self.program.op(call) else { return false };
        let function = self.program.function(call.func);
        let is_related = |arg: Operand| {
            let sources = self.program.sources(call.func, [arg]);
            let is_its_member =
                |op: &Op| matches!(*op, Op::Load { dst, from, .. } if sources.has(dst) && passed.contains(&from.base));
            matches!(arg, Operand::Reg(_)) && passed.contains(&arg)
                || results.iter().any(|&it| sources.has(it))
                || function.ops().any(is_its_member)
        };
        let releases = |op: &Op| match op {
            &Op::Call { callee: Operand::Func(func), ref args, .. } => {
                args.iter().enumerate().any(|(index, &arg)| self.program.is_release(func, index) && is_related(arg))
            }
            _ => false,
        };
        !function.ops().any(releases)
    }

    /// Whether a destructor or a call that was not run, since the block in `member` was made, may have freed it or
    /// taken it from there.
    fn may_be_freed_unseen(&self, member: MemberId) -> bool {
        let (born, program) = (self.witness.fault.cause, self.program);
        let is_it = |arg: &Val| self.object(arg.target()).is_some_and(|it| it.is_heap() && it.history.born == born);
        let may_free = |event: &Event| match &event.kind {
            EventKind::Input { func: Some(func), .. } if program.has_body(*func) => program.reads_member(*func, member),
            EventKind::Call { func, args } => naming::is_destructor(program.function(*func)) && args.iter().any(is_it),
            EventKind::Input { func, args, .. } => {
                let is_release = |index| func.is_none_or(|func| program.is_release(func, index));
                args.iter().enumerate().any(|(index, arg)| is_it(arg) && is_release(index))
            }
            _ => false,
        };
        born > 0 && self.this_call().take_while(|event| event.moment > born).any(may_free)
    }

    /// Whether the block is lost only because the program has not been replaced, as it was meant to be.
    fn follows_exec(&self) -> bool {
        let is_exec = |op: &Op| self.program.library_callee(op).is_some_and(|name| name.starts_with("exec"));
        self.witness
            .state
            .frames
            .last()
            .is_some_and(|&frame| self.program.block(frame).instrs.iter().any(|it| is_exec(&it.op)))
    }

    /// The global that the faulty store goes to.
    fn overwritten_global(&self) -> Option<GlobalId> {
        match self.program.op(self.witness.state.frame())? {
            &Op::Store { to: Address { base: Operand::Global(id, _), .. }, .. } => Some(id),
            _ => None,
        }
    }

    /// Other files may have released what it held.
    fn overwrites_public_global(&self) -> bool {
        self.overwritten_global().is_some_and(|id| self.program.module.globals[id].is_public)
    }

    /// Whether `main` replaces a setting that it has made at the same place, as when an option is given twice.
    fn repeats_option(&self) -> bool {
        let is_main = self.program.function(self.witness.state.frame().func).name == "main";
        let is_same_place =
            self.cause().is_some_and(|birth| birth.frames[0].block == self.witness.state.frames[0].block);
        is_main && is_same_place && self.overwritten_global().is_some()
    }

    fn is_leak_own_fault(&self) -> bool {
        let (state, born) = (&self.witness.state, self.witness.fault.cause);
        if born != 0 && !self.is_in_this_call(born) {
            return !self.is_repeated_setup() && !self.overwrites_public_global();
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

    /// Whether the statement that made the block has now overwritten it.
    fn is_lost_at_birthplace(&self) -> bool {
        let line = |span: SpanId| self.program.module.spans[span].line;
        self.cause().is_some_and(|birth| birth.frames.len() == 1 && line(birth.span) == line(self.witness.span))
    }

    fn is_copy_constructor(&self, function: &Function) -> bool {
        let record = |param: &Param| pointed_record(self.program.module, function.regs[param.reg].ty?);
        is_named(function, naming::COPY)
            && matches!(&function.params[..], [one, other] if record(one).is_some() && record(one) == record(other))
    }

    fn is_repeated_setup(&self) -> bool {
        let Some(function) = self.entry().map(|func| self.program.function(func)) else { return true };
        let has = |wanted: fn(&EventKind) -> bool| self.this_call().any(|event| wanted(&event.kind));
        let is_plain = !has(|kind| matches!(kind, EventKind::Freed(_)))
            && (function.returns.first() != Some(&Scalar::Ptr) && self.is_lost_at_birthplace()
                || !has(|kind| matches!(kind, EventKind::InputSplit(_))));
        let callee = self.program.op(self.witness.state.frame()).and_then(|op| self.program.library_callee(op));
        let is_cleared_whole = callee.is_some_and(|name| name.contains("memset"));
        is_named(function, naming::PRECONDITION)
            || self.is_copy_constructor(function) && !has(|kind| matches!(kind, EventKind::Freed(_)))
            || is_named(function, &["new", "create", "open"]) && self.overwritten_global().is_some()
            || is_cleared_whole
                && self.witness.state.pins().any(|pin| self.object(pin.target()).is_some_and(|it| !it.is_heap()))
            || (is_named(function, naming::SETUP) || is_named(function, naming::ACQUIRE)) && is_plain
            || function.params.is_empty()
                && has(|kind| matches!(kind, EventKind::Allocated | EventKind::AllocationFailed))
    }
}
