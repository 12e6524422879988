//! Paths that need one question to get two answers, or a number that nobody is seen to make.

use super::case::{Case, top};
use crate::exec::{Choice, EventKind, ORDINARY};
use crate::facts::Frame;
use crate::ir::{CompareOp, MemberId, Op, Operand, Terminator};
use crate::num::Term;
use crate::report::Kind;

/// A comparison of a member with a constant.
#[derive(PartialEq)]
struct Question {
    member: MemberId,
    op: CompareOp,
    constant: i64,
    is_member_first: bool,
}

impl Case<'_> {
    /// What the branch of `choice` has asked, and whether that held.
    fn question_of(&self, choice: &Choice) -> Option<(Question, bool)> {
        let block = self.program.block(choice.frame());
        let (&Terminator::Branch { then, .. }, &Op::Compare { op, left, right, .. }) =
            (&block.end, &block.instrs.last()?.op)
        else {
            return None;
        };
        let (tested, constant) = match (left, right) {
            (Operand::Reg(reg), Operand::Int(constant)) | (Operand::Int(constant), Operand::Reg(reg)) => {
                (reg, constant)
            }
            _ => return None,
        };
        let member = block.instrs.iter().rev().find_map(|instr| match instr.op {
            Op::Load { dst, from, .. } if dst == tested => from.member,
            _ => None,
        })?;
        let question = Question { member, op, constant, is_member_first: left == Operand::Reg(tested) };
        Some((question, choice.target? == then))
    }

    /// Whether a function tests a member to decide how to do something, and again to decide how to undo it, and the
    /// path has let the two tests disagree. No store is seen to change it.
    pub(super) fn has_changed_its_mind(&self) -> bool {
        let is_open = |choice: &&Choice| self.shared_depth(&choice.frames) + 1 == choice.frames.len();
        let asked: Vec<(&Choice, (Question, bool))> =
            self.choices().filter(is_open).filter_map(|it| Some((it, self.question_of(it)?))).collect();
        let is_stored = |then: Frame, now: Frame, member: MemberId| {
            let control = self.program.control(now.func);
            let between = control.after(control.successors(then.block), None) & control.before(now.block);
            let mut instrs =
                between.iter_ones().flat_map(|block| &self.program.function(now.func).blocks[block].instrs);
            instrs.any(|instr| matches!(instr.op, Op::Store { to, .. } if to.member == Some(member)))
        };
        asked.iter().enumerate().any(|(index, (later, (question, answer)))| {
            asked[index + 1..].iter().any(|(earlier, (same, first_answer))| {
                let (then, now) = (earlier.frame(), later.frame());
                let is_other_test = earlier.frames.len() == later.frames.len() && then.block != now.block;
                let has_ended = || {
                    let control = self.program.control(now.func);
                    earlier.target.is_some_and(|taken| !control.is_only_way(then.block, taken, now.block))
                };
                same == question
                    && first_answer != answer
                    && is_other_test
                    && has_ended()
                    && !is_stored(then, now, same.member)
            })
        })
    }

    /// Whether a block is lost because a member has none of the values that the code has cases for. With no `default`
    /// or `else`, nothing shows that it can have another.
    pub(super) fn matches_no_case(&self) -> bool {
        let passes_over =
            |choice: &Choice| choice.target == self.program.control(choice.frame().func).meeting(choice.frame().block);
        let is_refuted = |choice: &&Choice| {
            self.question_of(choice).is_some_and(|(question, answer)| question.op == CompareOp::Eq && !answer)
        };
        let later = || self.choices().take_while(|choice| choice.moment >= self.witness.fault.cause);
        let refuted: Vec<&Choice> = later().filter(is_refuted).collect();
        let member = |choice: &Choice| self.question_of(choice).map(|(question, _)| question.member);
        let is_else_if =
            |last: &Choice, first: &Choice| first.target == Some(last.frame().block) && member(last) == member(first);
        let ends_chain = refuted.windows(2).any(|pair| passes_over(pair[0]) && is_else_if(pair[0], pair[1]));
        self.witness.fault.kind == Kind::Leak && ends_chain
    }

    /// Whether the NULL comes from a call that the same function has just made with the same arguments, and tested.
    pub(super) fn has_asked_twice(&self) -> bool {
        let Some(cause) = self.cause().filter(|_| !self.is_cause_in_open_frame()) else { return false };
        let depth = self.shared_depth(&cause.frames);
        let calls = self.this_call().filter(|it| it.moment < cause.moment && it.frames.len() == depth + 1);
        let mut calls = calls.filter_map(|event| match &event.kind {
            EventKind::Call { func, args } => Some((top(event), func, args)),
            _ => None,
        });
        let Some((second, func, args)) = calls.next() else { return false };
        let is_tested = |first: Frame| self.program.null_test(first.func, first.block).is_some();
        !self.program.handling(*func).allocates
            && calls.any(|(first, same, given)| first != second && (same, given) == (func, args) && is_tested(first))
    }

    /// Whether a number of the callers' is so large that it has wrapped in an addition or a conversion.
    pub(super) fn needs_wrapped_count(&self) -> bool {
        let store = self.witness.state.graph.store();
        // Code that compares a number with a huge bound expects it to be huge.
        let is_expected = |sym| {
            let tests = self.choices().filter(|choice| self.is_test_of_huge_bound(choice));
            tests.filter_map(Choice::number).any(|term| term.syms().any(|it| it == sym))
        };
        let is_huge = |term: &Term| {
            let is_it = |sym| {
                store.symbol(sym).source.is_callers() && store.range(&sym.into()).lo > ORDINARY && !is_expected(sym)
            };
            term.syms().any(is_it)
        };
        let is_implicit = |choice: &&Choice| choice.target.is_none() || self.is_test_of_sign(choice);
        self.choices().filter(is_implicit).filter_map(Choice::number).any(is_huge)
    }

    /// Whether the branch of `choice` compares with 0 or 1, so that the code does not speak of a huge number.
    fn is_test_of_sign(&self, choice: &Choice) -> bool {
        self.compares_with(choice, |bound| matches!(bound, 0 | 1))
    }

    fn is_test_of_huge_bound(&self, choice: &Choice) -> bool {
        choice.target.is_some() && self.compares_with(choice, |bound| bound > ORDINARY)
    }

    /// Whether the block of `choice` ends in a comparison with a constant that `is_meant`.
    fn compares_with(&self, choice: &Choice, is_meant: impl Fn(i128) -> bool) -> bool {
        let is_it = |operand: Operand| matches!(operand, Operand::Int(bound) if is_meant(bound.into()));
        let test = self.program.block(choice.frame()).instrs.last().map(|instr| &instr.op);
        matches!(test, Some(&Op::Compare { left, right, .. }) if is_it(left) || is_it(right))
    }
}
