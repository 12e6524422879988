//! Atomic counters, reference counts and bits.

use super::call::{Call, Change, Field};
use crate::exec::Action;
use crate::exec::{Machine, Outcome};
use crate::graph::{Note, Num, Val, View};
use crate::ir::{BinaryOp, Operand};
use crate::models::primitives::{Arg, BitChange, Update};
use crate::num::{Condition, Range, Term};
use crate::report::Assumption;

/// Beyond this a `refcount_t` saturates, and warns.
const MOST_REFERENCES: i128 = 1 << 30;

impl Machine<'_> {
    /// A value as a number of `bits` bits. An address has no known value as one.
    fn as_number(&mut self, value: Val, bits: u8) -> Num {
        match value {
            Val::Num(num) if num.bits == bits => num,
            Val::Num(num) => Num { bits, ..num }.restated_wrapped(),
            _ => self.opaque(bits, true),
        }
    }

    fn amount(&mut self, call: &Call, arg: Option<Arg>, bits: u8) -> Num {
        let value = arg.map_or(Val::int(1, bits), |arg| self.defined(call.arg(arg), bits));
        self.as_number(value, bits)
    }

    fn are_same_count(&mut self, left: &Num, right: &Num) -> Outcome<bool> {
        let values = [Val::Num(left.clone()), Val::Num(right.clone())];
        Ok(self.are_equal(&values, [Operand::Uninit; 2])? == Some(true))
    }

    /// `is_references` says that the counter is a `refcount_t`, which is positive wherever it is changed.
    pub(super) fn update(&mut self, call: &Call, arg: Arg, update: Update, is_references: bool) -> Outcome<Change> {
        let member = self.first_member(call, arg);
        let bytes = member.and_then(|member| self.program.size_of(self.program.member(member).ty)).unwrap_or(4);
        let (bytes, bits) = if bytes == 8 { (8, 64) } else { (4, 32) };
        let field = Field { base: call.arg(arg), offset: 0, bytes, member, is_pointer: false };
        let is_read = !matches!(update, Update::Set(_)) || self.result_register().is_some();
        let found = if is_read { self.get_field(field)? } else { Val::int(0, bits) };
        let mut before = self.as_number(found, bits);
        if is_references {
            let (term, positive) = (self.view(&before, true)?, Range::new(1, MOST_REFERENCES));
            self.take_for_granted(Assumption::PositiveReferences, |store| store.assume_within(&term, positive))?;
            before = before.restated(term, View::Signed);
        }
        let sum = |machine: &mut Self, amount: Option<Arg>, sign: i128| {
            let term = before.term.add_scaled(&machine.amount(call, amount, bits).term, sign);
            let fits = before.view == View::Signed && machine.graph().store().is_within(&term, Range::signed(bits));
            Num { is_computed: Note(true), ..before.restated(term, if fits { View::Signed } else { View::Wrapped }) }
        };
        let stored = match update {
            Update::None => None,
            Update::Set(value) => Some(self.amount(call, Some(value), bits)),
            Update::Add(amount) => Some(sum(self, amount, 1)),
            Update::Sub(amount) => Some(sum(self, amount, -1)),
            Update::AddIfLive(amount) => {
                let is_dead = self.are_same_count(&before, &Num::new(Term::ZERO, bits, View::Signed))?;
                (!is_dead).then(|| sum(self, amount, 1))
            }
            Update::Swap { old, new } => {
                let expected = self.amount(call, Some(old), bits);
                self.are_same_count(&before, &expected)?.then(|| self.amount(call, Some(new), bits))
            }
            Update::TrySwap { old, new } => {
                let slot = Field { base: call.arg(old), member: None, ..field };
                let expected = self.get_field(slot)?;
                let expected = self.as_number(expected, bits);
                let is_same = self.are_same_count(&before, &expected)?;
                self.set_field(slot, Val::Num(before.clone()))?;
                is_same.then(|| self.amount(call, Some(new), bits))
            }
            Update::Other => Some(self.state.graph.fresh_num(bits, true, true)),
        };
        if let Some(after) = &stored {
            self.set_field(field, Val::Num(after.clone()))?;
        }
        Ok(Change { is_stored: stored.is_some(), after: stored.unwrap_or(before.clone()), before, place: field.base })
    }

    /// Whether a counter has run out. If its value is the caller's, the caller may hold another reference, so no
    /// warning may rest on it: an exact path lets it run out only in the function under analysis, and marks the object.
    pub(super) fn has_run_out(&mut self, change: &Change) -> Outcome<bool> {
        let term = self.view(&change.after, true)?;
        let is_callers = self.keeps_history() && self.graph().store().has_input(&self.graph().normal(&term));
        if is_callers && self.state.frames.len() > 1 && self.leave_out() {
            return self.assume(&Condition::NonZero(term)).map(|()| false);
        }
        let has_run_out = self.decide(&Condition::Zero(term))?;
        if let Some(id) = self.value(change.place, 64).target().filter(|_| has_run_out && is_callers) {
            self.state.graph[id].history.is_counted = true;
        }
        Ok(has_run_out)
    }

    /// Reads a bit and changes it. `before` is then the masked word; it is absent if the bit's number is not constant.
    pub(super) fn access_bit(&mut self, call: &Call, change: Option<BitChange>) -> Outcome<Option<Change>> {
        let (bytes, bits, map) = (self.graph().pointer_bytes(), self.graph().pointer_bits(), call.arg(1));
        let number = self.value(call.arg(0), bits).as_int().filter(|number| (0..1 << 20).contains(number));
        let Some(number) = number else {
            self.resolve(map.into(), Action::Read)?;
            self.note_assumption(Assumption::BitInBitmap);
            if change.is_some() {
                self.run_foreign(&[], &[map], "a bit operation")?;
            }
            return Ok(None);
        };
        let offset = (number / i128::from(bits)) as i64 * i64::from(bytes);
        let field = Field { base: map, offset, bytes, member: None, is_pointer: false };
        let word = self.get_field(field)?;
        let mask = 1i128 << (number % i128::from(bits));
        let Val::Num(word) = word else {
            // A tag in the low bits of a pointer, as in `hlist_bl`.
            return self.run_foreign(&[], &[map], "a bit operation").map(|()| None);
        };
        let word = self.as_number(Val::Num(word), bits);
        let apply = |machine: &mut Self, op: BinaryOp, mask: i128| {
            let (term, view) = machine.bitwise(op, &word, &Num::new(Term::int(mask), bits, View::Signed))?;
            Outcome::Ok(word.restated(term, view))
        };
        let before = if self.result_register().is_some() { apply(self, BinaryOp::And, mask)? } else { word.clone() };
        let after = match change {
            Some(BitChange::Set) => apply(self, BinaryOp::Or, mask)?,
            Some(BitChange::Clear) => apply(self, BinaryOp::And, !mask)?,
            Some(BitChange::Flip) => apply(self, BinaryOp::Xor, mask)?,
            None => word.clone(),
        };
        if change.is_some() {
            self.set_field(field, Val::Num(after.clone()))?;
        }
        Ok(Some(Change { before, after, is_stored: change.is_some(), place: map }))
    }
}
