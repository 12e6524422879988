//! Whether the result of a call says if it has worked, and is not an answer about its arguments.

use super::{Frame, Program, naming};
use crate::ir::{CompareOp, Op, Operand, Scalar, Terminator};

impl Program<'_> {
    /// Whether the function tests the result of the call at `frame` for a negative number, or calls it an error or passes it on.
    /// A library's answers about strings have signs too, so there only -1 counts.
    pub fn gives_status(&self, frame: Frame, is_library: bool) -> bool {
        let function = self.function(frame.func);
        let Some(&result) = self.op(frame).and_then(|call| call.results().first()) else { return false };
        let is_it = |operand: Operand| self.sources(frame.func, [operand]).has(result);
        let tests_sign = |op: &Op| match *op {
            Op::Compare { op: CompareOp::SLt, left, right: Operand::Int(0), .. }
            | Op::Compare { op: CompareOp::SLe, left: Operand::Int(0), right: left, .. }
            | Op::Compare { left, right: Operand::Int(..0), .. } => is_it(left),
            _ => false,
        };
        let is_returned =
            |end: &Terminator| matches!(end, Terminator::Return(values) if values.iter().any(|&it| is_it(it)));
        let is_named_so =
            naming::has_word(&function.regs[result].text, naming::STATUS) && function.regs[result].is_variable;
        let is_number = matches!(function.regs[result].scalar, Scalar::Int(32 | 64));
        is_number
            && (function.ops().any(tests_sign)
                || !is_library && (is_named_so || function.blocks.iter().any(|it| is_returned(&it.end))))
    }
}
