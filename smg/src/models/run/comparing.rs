//! Comparing strings and buffers. Known ones give exact answers.

use super::call::Call;
use super::choices::number;
use crate::exec::{Machine, Outcome};
use crate::graph::Val;
use crate::models::primitives::Arg;
use crate::num::{Condition, Range, Source, Term};
use std::cmp::Ordering;

impl Machine<'_> {
    /// Only the sign of a comparison's result is specified.
    fn with_sign(&mut self, order: Ordering) -> Term {
        match order {
            Ordering::Less => self.estimate(Range::new(i32::MIN.into(), -1)),
            Ordering::Equal => Term::ZERO,
            Ordering::Greater => self.estimate(Range::new(1, i32::MAX.into())),
        }
    }

    pub(super) fn compare_texts(&mut self, call: &Call, ignores_case: bool, bits: u8) -> Outcome<Val> {
        if let (Some(left), Some(right)) = (&call.earlier_bytes, &call.bytes) {
            let fold = |text: &[u8]| if ignores_case { text.to_ascii_lowercase() } else { text.to_vec() };
            return Ok(number(self.with_sign(fold(left).cmp(&fold(right))), bits));
        }
        let source = match self.source_of_arguments(call) {
            Source::Program if self.is_open() => Source::Argument,
            source => source,
        };
        let answer = self.earlier_answer(call).unwrap_or_else(|| number(self.chosen(source, Range::signed(32)), bits));
        let (Some(left), Some(right), Some(order)) = (&call.earlier_text, &call.text, answer.term()) else {
            return Ok(answer);
        };
        let same_length = Condition::equal(&left.len, &right.len);
        let is_measured = |obj| self.graph()[obj].size.is_some();
        // Equal strings have equal lengths. The split is worth it where a length can decide a bound.
        let is_prefix_test = call.args.len() > 2;
        let matters =
            self.is_precise() && (is_measured(left.start.obj) && is_measured(right.start.obj) || is_prefix_test);
        // A path that tests an estimate could give no warning.
        let matters = matters && (self.heeds_doubts() || !self.graph().store().has_opaque(same_length.term()));
        match self.graph().store().decide(&same_length) {
            Some(false) => self.assume(&Condition::NonZero(order.clone()))?,
            None if matters && self.decide(&Condition::Zero(order.clone()))? => self.assume(&same_length)?,
            _ => {}
        }
        Ok(answer)
    }

    /// The order of two buffers, which is an input only if one of them is.
    pub(super) fn compare_buffers(&mut self, call: &Call, args: [Arg; 2], bits: u8) -> Val {
        if let [Some(left), Some(right)] = args.map(|arg| self.known_buffer(call, arg)) {
            return number(self.with_sign(left.cmp(&right)), bits);
        }
        let is_input =
            |arg: Arg| self.value(call.arg(arg), 64).as_ptr().is_some_and(|ptr| self.source_at(ptr).is_input());
        self.state.graph.is_inexact |= !(self.is_open() && args.into_iter().any(is_input));
        self.anything(call)
    }

    /// The bytes of an argument, as many as the buffer last read has, if they are constant.
    fn known_buffer(&mut self, call: &Call, arg: Arg) -> Option<Vec<u8>> {
        let len = call.text.as_ref()?.len.as_int().filter(|_| call.model.unit == 1)? + 1;
        let start = self.value(call.arg(arg), 64).as_ptr().filter(|start| start.off.is_int())?.clone();
        if self.graph()[start.obj].pieces.iter().any(|piece| piece.span().is_none()) {
            return None;
        }
        let pieces = self.state.graph.slice(self.forks, start.obj, &start.off, &(&start.off + len)).ok()?;
        self.graph().constant_bytes(&pieces)
    }
}
