//! The tests for NULL that a programmer has written for one value, as opposed to those in a general macro.

use super::{Frame, Program};
use crate::ir::{BlockId, CompareOp, FuncId, Op, Operand, Reg, Scalar, Terminator};

/// A branch on whether a register is NULL.
#[derive(Clone, Copy)]
pub struct NullTest {
    pub at: Frame,
    pub tested: Reg,
    pub if_null: BlockId,
    pub if_valid: BlockId,
}

impl Program<'_> {
    /// The test that ends `block`.
    pub fn null_test(&self, func: FuncId, block: BlockId) -> Option<NullTest> {
        let code = &self.function(func).blocks[block];
        let (Terminator::Branch { condition, then, otherwise }, last) = (&code.end, code.instrs.last()?) else {
            return None;
        };
        let Op::Compare { dst, op, operands: Scalar::Ptr, left, right } = last.op else { return None };
        let ((Operand::Reg(tested), Operand::Int(0)) | (Operand::Int(0), Operand::Reg(tested))) = (left, right) else {
            return None;
        };
        let (if_null, if_valid) = if op == CompareOp::Eq { (*then, *otherwise) } else { (*otherwise, *then) };
        let at = Frame { func, block, index: code.instrs.len() as u32 - 1 };
        let is_test = *condition == Operand::Reg(dst) && matches!(op, CompareOp::Eq | CompareOp::Ne);
        is_test.then_some(NullTest { at, tested, if_null, if_valid })
    }

    /// Whether what the branch at `frame` leads to belongs to the same use of a macro. All code of one use has one
    /// span, so the macro then handles both cases for all its users, and the test says nothing of this one.
    pub fn is_inside_macro(&self, frame: Frame) -> bool {
        let (span, blocks) = (self.span(frame), &self.function(frame.func).blocks);
        let is_its_own = |block: &BlockId| {
            let does_something = !blocks[*block].instrs.is_empty() || blocks[*block].end.successors().len() != 1;
            does_something && self.span(Frame { block: *block, index: 0, ..frame }) == span
        };
        self.block(frame).end.successors().iter().any(is_its_own)
    }

    /// The test of the variable `reg` for NULL that every way from `frame` comes to while it keeps its value, if that
    /// test has code of its own for NULL.
    pub fn coming_test(&self, frame: Frame, reg: Reg) -> Option<NullTest> {
        let (func, function, flow) = (frame.func, self.function(frame.func), self.flow(frame.func));
        if !flow.is_tested_for_null[reg.index()]
            || flow.definitions(function, reg).filter(|op| is_assignment(op)).count() > 1
        {
            return None;
        }
        let control = self.control(func);
        let mut ahead = std::iter::successors(Some(frame.block), |&block| control.meeting(block));
        let test = ahead.find_map(|block| self.null_test(func, block).filter(|test| test.tested == reg))?;
        let is_param = function.params.iter().any(|param| param.reg == reg);
        let is_assigned_again = is_param && flow.definitions(function, reg).any(is_assignment);
        let is_handled = control.meeting(test.at.block) != Some(test.if_null) && flow.can_return[test.if_null.index()];
        let is_first = control.dominates(frame.block, test.at.block) && !flow.is_loop_head[test.at.block.index()];
        (is_handled && is_first && !is_assigned_again && !self.is_inside_macro(test.at)).then_some(test)
    }
}

/// As opposed to the start or the end of a variable's scope.
fn is_assignment(op: &Op) -> bool {
    !matches!(op, Op::Move { src: Operand::Uninit, .. })
}
