//! Runs one instruction on one state.

use super::machine::{Flow, Machine, Outcome, RunModel};
use super::variadic::ListOperation;
use super::{Action, EventKind, Reason, Stop};
use crate::graph::{Nullness, Object, Val};
use crate::ir::{Op, Operand, Terminator};
use crate::num::Condition;

impl Machine<'_> {
    /// Runs the next instruction. The caller moves on as the result says.
    pub fn step_with(&mut self, run_model: RunModel) -> Outcome<Flow> {
        let frame = self.state.frame();
        let Some(op) = self.program.op(frame) else { return self.terminate(&self.program.block(frame).end) };
        if !matches!(op, Op::Move { .. } | Op::EndLocal(_)) {
            self.state.trail.leaving_at = None;
        }
        match op {
            Op::Compare { .. } if self.is_wording(self.program.op(frame.next())) => {}
            &Op::Select { dst, .. } if self.is_wording(Some(op)) => {
                let text = self.some_literal();
                self.set(dst, text);
            }
            Op::Move { dst, src } => {
                let value = self.assigned(*src, self.function().regs[*dst].scalar);
                self.set(*dst, value);
            }
            Op::Binary { dst, op, left, right, no_overflow } => {
                let value = self.binary(*op, self.bits_of(*dst), [*left, *right], *no_overflow)?;
                self.set(*dst, value);
            }
            Op::Compare { dst, op, operands, left, right } => {
                let value = self.compare(*op, *operands, [*left, *right])?;
                self.state.trail.is_fresh_decision = self.forks.has_split();
                self.set(*dst, value);
            }
            Op::Convert { dst, src, from, signed } => {
                let value = self.convert(*src, *from, self.bits_of(*dst), *signed)?;
                self.set(*dst, value);
            }
            Op::Offset { dst, base, bytes, index } => {
                let value = self.offset(*dst, *base, *bytes, *index)?;
                self.set(*dst, value);
            }
            Op::Member { dst, base, member, bytes } => {
                let value = self.enter_member(*base, *member, *bytes);
                self.set(*dst, value);
            }
            Op::Select { dst, condition, then, otherwise } => {
                let chosen = if self.test(*condition)? { then } else { otherwise };
                let value = self.assigned(*chosen, self.function().regs[*dst].scalar);
                self.set(*dst, value);
            }
            Op::Load { dst, from, is_volatile } => {
                let value = self.load(*dst, from, *is_volatile)?;
                self.set(*dst, value);
            }
            Op::Store { to, value, scalar } => self.store(to, *value, *scalar)?,
            Op::Local { dst, bytes, count, align, name, ty } => {
                self.start_local(*dst, *bytes, *count, *align, name, *ty)?
            }
            Op::EndLocal(reg) => {
                let local = self.state.graph.set_root(self.state.key(*reg), Val::Uninit);
                local.and_then(|value| value.target()).into_iter().for_each(|id| self.end_local(id));
            }
            Op::Call { results, callee, args } => return self.call(results, *callee, args, run_model),
            Op::Copy { to, from, bytes } => self.copy_struct(*to, *from, *bytes)?,
            Op::Opaque { dst, inputs } => {
                let values: Vec<Val> = inputs.iter().map(|&input| self.value(input, 64)).collect();
                let value = self.compute_unmodelled(values, self.bits_of(*dst));
                self.set(*dst, value);
            }
            Op::Foreign { results, touched, what } => match ListOperation::named(what) {
                Some(operation) => self.use_list(operation, results, touched)?,
                None => self.run_foreign(results, touched, what)?,
            },
            Op::Unsupported { what } => return Err(Stop::GaveUp(Reason::Unsupported(what.clone()))),
        }
        Ok(Flow::Next)
    }

    /// Whether `op` is one of many choices between words, which open code does not split on.
    fn is_wording(&self, op: Option<&Op>) -> bool {
        let Some(&Op::Select { dst, then, otherwise, .. }) = op else { return false };
        self.is_open()
            && self.program.flow(self.state.frame().func).is_wording[dst.index()]
            && [then, otherwise].into_iter().all(|word| self.program.is_literal(word))
    }

    /// A string that may be a constant, and whose length is not the caller's to bound.
    fn some_literal(&mut self) -> Val {
        self.leave_out();
        let mut text = Object::outside(Default::default(), Nullness::Never);
        (text.exposure.is_address, text.exposure.may_be_fixed) = (true, true);
        Val::at(self.state.graph.add(text), 0)
    }

    fn test(&mut self, condition: Operand) -> Outcome<bool> {
        let value = self.defined(condition, 1);
        self.warn_if_uninit(&value, Some(condition), Action::Test);
        let Val::Num(num) = value else { return Ok(true) };
        let term = self.view(&num, false)?;
        let taken = self.decide(&Condition::NonZero(term))?;
        if std::mem::take(&mut self.state.trail.is_fresh_decision) || self.forks.has_split() {
            self.record(|| EventKind::Branch { condition, taken });
        }
        Ok(taken)
    }

    fn terminate(&mut self, end: &Terminator) -> Outcome<Flow> {
        Ok(match end {
            Terminator::Jump(target) => {
                let span = self.program.span(self.state.frame());
                self.state.trail.leaving_at.get_or_insert(span);
                if self.keeps_history() && self.program.is_statement(span) {
                    self.state.trail.last_jump = Some(span);
                }
                Flow::Jump(*target)
            }
            Terminator::Branch { condition, then, otherwise } => {
                (self.state.trail.pending_dead_end, self.state.trail.leaving_at) = (0, None);
                Flow::Jump(if self.test(*condition)? { *then } else { *otherwise })
            }
            Terminator::Switch { value, bits, cases, default } => {
                Flow::Jump(self.switch(*value, *bits, cases)?.unwrap_or(*default))
            }
            Terminator::Choose(targets) => {
                let last = targets
                    .len()
                    .checked_sub(1)
                    .ok_or_else(|| Stop::GaveUp(Reason::Unsupported("a jump to no label".into())))?;
                self.state.graph.is_inexact |= last > 1 && !self.is_open();
                Flow::Jump(targets[(0..last).find(|_| self.flip()).unwrap_or(last)])
            }
            Terminator::Return(operands) => {
                let scalars = &self.function().returns;
                Flow::Return(
                    operands.iter().zip(scalars).map(|(&operand, &scalar)| self.assigned(operand, scalar)).collect(),
                )
            }
            Terminator::Unreachable => self.reach_dead_end()?,
        })
    }

    /// Only code that is not seen can be taken at its word that it does not return.
    fn reach_dead_end(&self) -> Outcome<Flow> {
        let ends_scope = |op: &&Op| matches!(op, Op::EndLocal(_) | Op::Move { src: Operand::Uninit, .. });
        let mut ops = self.program.block(self.state.frame()).instrs.iter().map(|instr| &instr.op);
        match ops.rfind(|op| !ends_scope(op)) {
            Some(Op::Foreign { .. }) => Ok(Flow::Abort),
            Some(&Op::Call { callee: Operand::Func(func), .. })
                if self.program.function(func).blocks.is_empty() && !self.program.is_modelled(func) =>
            {
                Ok(Flow::Exit)
            }
            Some(Op::Call { callee: Operand::Reg(_), .. }) if self.is_open() => Ok(Flow::Exit),
            _ => Err(Stop::GaveUp(Reason::Unreachable)),
        }
    }
}
