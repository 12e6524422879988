//! Mutable access to code, for the passes that rewrite it.

use super::{Block, BlockId, Op, Operand, Reg, Terminator};

/// The low `bits` bits of `value`, as [`Operand::Int`] holds them.
pub fn wrap(value: i64, bits: u8) -> i64 {
    if bits == 1 { value & 1 } else { value << (64 - bits) >> (64 - bits) }
}

impl Op {
    /// Calls `visit` on each operand read. The register of `EndLocal` is no operand here: it cannot be replaced.
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        match self {
            Op::Move { src, .. } | Op::Convert { src, .. } | Op::Local { count: src, .. } => visit(src),
            Op::Binary { left, right, .. }
            | Op::Compare { left, right, .. }
            | Op::Copy { to: left, from: right, .. } => [left, right].into_iter().for_each(visit),
            Op::Offset { base, index, .. } => {
                [base].into_iter().chain(index.as_mut().map(|i| &mut i.0)).for_each(visit)
            }
            Op::Select { condition, then, otherwise, .. } => [condition, then, otherwise].into_iter().for_each(visit),
            Op::Member { base, .. } => visit(base),
            Op::Load { from, .. } => visit(&mut from.base),
            Op::Store { to, value, .. } => [&mut to.base, value].into_iter().for_each(visit),
            Op::Call { callee, args, .. } => [callee].into_iter().chain(args).for_each(visit),
            Op::Opaque { inputs, .. } | Op::Foreign { touched: inputs, .. } => inputs.iter_mut().for_each(visit),
            Op::EndLocal(_) | Op::Unsupported { .. } => {}
        }
    }

    pub fn results_mut(&mut self) -> &mut [Reg] {
        match self {
            Op::Move { dst, .. }
            | Op::Binary { dst, .. }
            | Op::Compare { dst, .. }
            | Op::Convert { dst, .. }
            | Op::Offset { dst, .. }
            | Op::Member { dst, .. }
            | Op::Select { dst, .. }
            | Op::Load { dst, .. }
            | Op::Local { dst, .. }
            | Op::Opaque { dst, .. } => std::slice::from_mut(dst),
            Op::Call { results, .. } | Op::Foreign { results, .. } => results,
            Op::Store { .. } | Op::EndLocal(_) | Op::Copy { .. } | Op::Unsupported { .. } => &mut [],
        }
    }
}

impl Terminator {
    pub fn operands_mut(&mut self) -> &mut [Operand] {
        match self {
            Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } => {
                std::slice::from_mut(value)
            }
            Terminator::Return(values) => values,
            Terminator::Jump(_) | Terminator::Choose(_) | Terminator::Unreachable => &mut [],
        }
    }

    pub fn for_each_target_mut(&mut self, mut visit: impl FnMut(&mut BlockId)) {
        match self {
            Terminator::Jump(target) => visit(target),
            Terminator::Branch { then, otherwise, .. } => [then, otherwise].into_iter().for_each(visit),
            Terminator::Switch { cases, default, .. } => {
                cases.iter_mut().map(|case| &mut case.1).chain([default]).for_each(visit)
            }
            Terminator::Choose(targets) => targets.iter_mut().for_each(visit),
            Terminator::Return(_) | Terminator::Unreachable => {}
        }
    }
}

impl Block {
    /// Calls `visit` on each operand of the instructions and of the terminator.
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        self.instrs.iter_mut().for_each(|instr| instr.op.for_each_operand_mut(&mut visit));
        self.end.operands_mut().iter_mut().for_each(visit);
    }
}
