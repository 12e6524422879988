//! What an exact path has assumed of its callers and of unknown code, recorded when it is assumed.

use super::machine::{Flow, Machine};
use super::state::{EventKind, Subject};
use crate::facts::Frame;
use crate::graph::{Forks, Val};
use crate::ir::{CompareOp, Op, Operand, Scalar, Terminator};
use crate::num::Term;

impl Machine<'_> {
    /// Whether the instruction at `frame` computes what its block branches on.
    fn feeds_branch(&self, frame: Frame) -> bool {
        let block = self.program.block(frame);
        let is_last = frame.index as usize + 1 == block.instrs.len();
        match (self.program.op(frame), &block.end) {
            (Some(&Op::Compare { dst, .. }), &Terminator::Branch { condition, .. }) => {
                is_last && condition == Operand::Reg(dst)
            }
            _ => false,
        }
    }

    /// In code that others call, each branch is taken to be reachable. So a test of a number that is not followed is one
    /// more choice, and does not spoil the path.
    fn accept_guess(&mut self, frame: Frame) -> bool {
        let is_test = matches!(
            self.program.op(frame),
            None | Some(Op::Compare { operands: Scalar::Int(_), .. } | Op::Select { .. })
        );
        let is_guess =
            is_test && self.forks.has_only_guessed && !self.tuning.world.starts_at_main() && !self.tuning.is_unbounded;
        if is_guess {
            (self.state.graph.is_inexact, self.state.trail.has_guessed, self.state.trail.is_partial) =
                (false, true, true);
            self.record(|| EventKind::InputSplit(Term::ZERO));
        }
        is_guess
    }

    /// After the instruction at `frame`: records its split, if that was on an input. A comparison waits for its branch.
    pub(super) fn note_choice(&mut self, frame: Frame, flow: &Flow) {
        let guess = self.accept_guess(frame).then_some(Subject::Guess);
        let Forks { input, pointer, .. } = self.forks;
        let own = pointer.take().map(|given_at| Subject::Pointer { given_at }).or(input.take().map(Subject::Number));
        let is_branch = matches!(self.program.block(frame).end, Terminator::Branch { .. } | Terminator::Switch { .. });
        let settled =
            (is_branch && matches!(flow, Flow::Jump(_)) && self.state.trail.has_debts).then_some(Subject::Settled);
        let Some(subject) = guess.or(own).or(self.state.trail.undecided.take()).or(settled) else { return };
        if self.feeds_branch(frame) {
            self.state.trail.undecided = Some(subject);
        } else {
            self.state.choose(subject, if let Flow::Jump(target) = flow { Some(*target) } else { None });
        }
    }

    /// A number that the code compares with a negative constant, or tests for its sign, is expected to be negative.
    pub(super) fn note_sign_test(&mut self, op: CompareOp, operands: [Operand; 2], values: &[Val; 2]) {
        let tested = match (op, operands) {
            (CompareOp::SLt, [_, Operand::Int(..=0)]) | (_, [_, Operand::Int(..0)]) => &values[0],
            (CompareOp::SLe, [Operand::Int(..=0), _]) | (_, [Operand::Int(..0), _]) => &values[1],
            _ => return,
        };
        tested.term().into_iter().for_each(|term| self.expect_negative(term));
    }

    pub(crate) fn expect_negative(&mut self, term: &Term) {
        let store = self.graph().store();
        let unmarked = store.normal(term).as_sym().filter(|&sym| !store.symbol(sym).may_be_negative);
        if let Some(sym) = unmarked.filter(|_| self.keeps_history()) {
            self.state.graph.store_mut().expect_negative(sym);
        }
    }
}
