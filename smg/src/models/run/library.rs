//! State that the C library keeps for itself.

use super::call::Call;
use super::results::MAX_ERRNO;
use crate::exec::Machine;
use crate::graph::{Nullness, Num, Object, Piece, Val, View};
use crate::ir::{BinaryOp, Op, Operand};
use crate::num::{Range, Source};

impl Machine<'_> {
    /// Memory of the library's own that holds `pieces`, and anything elsewhere.
    pub(super) fn library_object(&mut self, pieces: Vec<Piece>) -> Val {
        let mut object = Object { pieces, ..Object::outside(Default::default(), Nullness::Never) };
        object.exposure.is_address = true;
        Val::at(self.state.graph.add(object), 0)
    }

    /// Each use of `errno` sees any value. On an exact path it is positive, as after a failure, unless the function
    /// sets it too and this use is no negation: `return -errno` must not pass for success.
    pub(super) fn errno_address(&mut self, call: &Call) -> Val {
        let is_set = || {
            self.function().blocks.iter().any(|block| {
                block.instrs.windows(2).any(|pair| match (&pair[0].op, &pair[1].op) {
                    (Op::Call { results, callee, .. }, Op::Store { to, value: Operand::Int(0), .. }) => {
                        call.func.map(Operand::Func) == Some(*callee)
                            && results.first().map(|&reg| Operand::Reg(reg)) == Some(to.base)
                    }
                    _ => false,
                })
            })
        };
        let frame = self.state.frame();
        let after_load = self.program.op(frame.next().next());
        let is_negated = matches!(after_load, Some(Op::Binary { op: BinaryOp::Sub, left: Operand::Int(0), .. }));
        let is_positive = !self.heeds_doubts() && (is_negated || !is_set()) && self.leave_out();
        let code = match is_positive {
            true => self.chosen(Source::Argument, Range::new(1, MAX_ERRNO)),
            false => self.chosen(Source::Outside, Range::signed(32)),
        };
        self.library_object(vec![Piece::field(0, 4, Val::Num(Num::new(code, 32, View::Signed)))])
    }
}
