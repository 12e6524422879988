//! Machine arithmetic on linear terms.
//!
//! Wrap-around is settled late: a sum is only congruent to its value until something needs its signed or unsigned
//! reading. What is not linear gets a new symbol, tied to its operands by a definition that only the final
//! feasibility check interprets. That over-approximates.

use super::computed::Operation;
use super::machine::{Machine, Outcome};
use crate::graph::{Note, Num, Ptr, Val, View, sign_extend};
use crate::ir::{BinaryOp, Operand, Reg};
use crate::num::smt::Definition;
use crate::num::{Condition, INFINITY, Range, Source, Term, evaluate, gcd};
use crate::report::Assumption;

impl Machine<'_> {
    /// The signed or unsigned value of `num`.
    pub(crate) fn view(&mut self, num: &Num, signed: bool) -> Outcome<Term> {
        let term = self.graph().normal(&num.term);
        let signed = signed && num.bits > 1;
        let (target, modulus) = (Range::of_type(num.bits, signed), 1i128 << num.bits);
        let is_ready = num.view == if signed { View::Signed } else { View::Unsigned };
        if let Some(value) = term.as_int() {
            let is_kept = is_ready && self.tuning.is_unbounded && signed;
            return Ok(Term::int(if is_kept { value } else { (value - target.lo).rem_euclid(modulus) + target.lo }));
        }
        let store = self.graph().store();
        if is_ready || target.contains(store.rough_range(&term).meet(num.limits())) {
            return Ok(term);
        }
        let range = store.range_within(&term, num.limits())?;
        let [first, last] = [range.lo, range.hi].map(|end| (end - target.lo).div_euclid(modulus));
        if first == last {
            return Ok(&term - first * modulus);
        }
        let wraps_by_input =
            num.view == View::Wrapped && (first..=last).contains(&0) && store.source_of(&term).is_callers();
        // Arguments so extreme that they wrap are the caller's fault.
        if wraps_by_input && self.is_open() && self.leave_out() {
            self.state.graph.store_mut().concede_within(&term, target)?;
            return Ok(term);
        }
        if last - first > 2 || !self.is_precise() && num.view == View::Wrapped {
            let value = &self.remainder_by_power(&(&term - target.lo), num.bits)? + target.lo;
            if !self.is_precise() {
                // The new symbol is tied to the old term by nothing that a test could narrow, so it takes its place.
                let viewed = Val::Num(num.restated(value.clone(), if signed { View::Signed } else { View::Unsigned }));
                self.state.graph.rewrite(|other| (other.as_num() == Some(num)).then(|| viewed.clone()));
            }
            return Ok(value);
        }
        let mut period = 0.clamp(first, last);
        while period > first
            && !self
                .forks
                .decide(&mut self.state.graph, &Condition::NonNegative(&term - (target.lo + period * modulus)))?
        {
            period -= 1;
        }
        while period < last
            && !self
                .forks
                .decide(&mut self.state.graph, &Condition::NonNegative(&-&term + (target.hi + period * modulus)))?
        {
            period += 1;
        }
        if self.keeps_history() && self.is_open() {
            self.state.graph.store_mut().redeclare(&term);
        }
        Ok(&term - period * modulus)
    }

    /// The result of an operation that is not linear: the same as last time, or what `make` gives.
    pub(crate) fn define(
        &mut self,
        op: BinaryOp,
        bits: u8,
        operands: [&Term; 2],
        make: impl FnOnce(&mut Self) -> Outcome<Term>,
    ) -> Outcome<Term> {
        let [left, right] = operands.map(|term| self.graph().normal(term));
        let mut definition = Definition { result: Term::ZERO, op, bits, left, right };
        if let Some(known) = self.graph().store().defined(&definition) {
            return Ok(known);
        }
        let first_new = self.graph().store().symbol_count();
        definition.result = make(self)?;
        let store = self.state.graph.store_mut();
        let made =
            Term::from_parts(0, definition.result.syms().filter(|sym| sym.index() >= first_new).map(|sym| (sym, 1)));
        if store.has_opaque(&definition.left) || store.has_opaque(&definition.right) {
            store.mark_opaque(&made);
        }
        let result = store.normal(&definition.result);
        store.define(definition);
        Ok(result)
    }

    /// A new symbol for a value computed from `operands`.
    pub(crate) fn derived(&mut self, range: Range, operands: &[&Term]) -> Term {
        let store = self.state.graph.store_mut();
        let source = operands.iter().map(|term| store.source_of(term)).max().unwrap_or(Source::Program);
        store.fresh_from(source, range, 0)
    }

    /// `term / divisor` rounded down, for a positive divisor.
    pub(super) fn floor_quotient(&mut self, term: &Term, divisor: i128) -> Outcome<Term> {
        if term.stride() % divisor == 0 {
            return Ok(term.div_floor(divisor));
        }
        let operation = Operation::Quotient(self.graph().normal(term), divisor);
        if let Some(Val::Num(known)) = self.earlier_result_of(&operation) {
            return Ok(known.term);
        }
        let range = self.graph().store().range(term);
        let floor = |end: i128| if end.abs() >= INFINITY { end } else { end.div_euclid(divisor) };
        let quotient = self.derived(Range::new(floor(range.lo), floor(range.hi)), &[term]);
        if let Some(sym) = quotient.as_sym() {
            let declared = self.graph().store().declared_range(term);
            self.state.graph.store_mut().declare(sym, Range::new(floor(declared.lo), floor(declared.hi)));
        }
        if self.is_precise() && !quotient.is_int() {
            self.state
                .graph
                .store_mut()
                .assume_within(&term.add_scaled(&quotient, -divisor), Range::new(0, divisor - 1))?;
        }
        self.keep_result(operation, Val::Num(Num::new(quotient.clone(), 64, View::Signed)));
        Ok(quotient)
    }

    /// `term` modulo a positive `divisor`.
    fn floor_remainder(&mut self, term: &Term, divisor: i128) -> Outcome<Term> {
        let range = self.graph().store().range(term);
        let is_one_period = range.lo.div_euclid(divisor) == range.hi.div_euclid(divisor);
        let is_linear = self.is_precise() && (divisor <= 1 << 32 || !self.will_join());
        if is_one_period || is_linear || term.stride() % divisor == 0 {
            return Ok(term.add_scaled(&self.floor_quotient(term, divisor)?, -divisor));
        }
        let stride = gcd(term.stride(), divisor);
        Ok(&(&self.derived(Range::new(0, divisor / stride - 1), &[term]) * stride) + term.constant().rem_euclid(stride))
    }

    /// The low `bits` bits of `term`.
    pub(super) fn remainder_by_power(&mut self, term: &Term, bits: u8) -> Outcome<Term> {
        if term.stride() % (1 << bits) == 0 {
            return Ok(Term::int(term.constant().rem_euclid(1 << bits)));
        }
        let low = self.define(BinaryOp::And, bits, [term, &Term::int((1 << bits) - 1)], |machine| {
            machine.floor_remainder(term, 1 << bits)
        })?;
        if self.keeps_history() && low.parts().len() > 1 {
            // A mask takes a field out of a word. It is no test, and the field may have fewer values than bits.
            self.state.graph.store_mut().mark_conceded(&low);
        }
        Ok(low)
    }

    /// A number that depends on `inputs` in a way that is not modelled.
    pub(super) fn unmodelled(&mut self, inputs: &[Val], bits: u8) -> Val {
        let mut source = Source::Program;
        for input in inputs {
            match input {
                Val::Num(num) => source = source.max(self.graph().store().source_of(&num.term)),
                // The number may be all that is left of the address. A proof takes the block as lost; a warning must not.
                Val::Ptr(ptr) if self.graph()[ptr.obj].is_heap() && self.leave_out() => {
                    self.state.graph.settle_debt(ptr.obj);
                    self.state.graph[ptr.obj].exposure.is_escaped = true;
                }
                Val::Ptr(ptr) if self.graph()[ptr.obj].is_outside() => {
                    self.annotate(ptr.obj, |history| (history.marks.is_kept, history.debt) = (true, None));
                    source = source.max(Source::Argument);
                }
                Val::Ptr(_) | Val::Uninit => {}
            }
        }
        Val::Num(if source.is_callers() && self.is_open() {
            self.state.graph.fresh_num(bits, true, true)
        } else {
            self.opaque(bits, true)
        })
    }

    /// Whether a whole word from memory is added to the address of a struct. That leads to a copy of it, as with
    /// per-CPU data, and not to another of its members.
    fn is_relocation(&self, ptr: &Ptr, num: &Num) -> bool {
        let (store, object) = (self.graph().store(), &self.graph()[ptr.obj]);
        let is_word = |sym| store.symbol(sym).source.is_callers() && store.symbol(sym).range.hi > u32::MAX.into();
        let is_struct = ptr.obj.as_global().is_some() && self.program.record_of(&object.history).is_some();
        self.is_open() && is_struct && ptr.window.is_none() && store.normal(&num.term).as_sym().is_some_and(is_word)
    }

    /// How far a number moves a pointer.
    fn distance(&self, num: &Num) -> Term {
        let term = self.graph().normal(&num.term);
        term.with_constant(sign_extend(term.constant(), num.bits))
    }

    pub(crate) fn offset(
        &mut self,
        dst: Reg,
        base: Operand,
        bytes: i64,
        index: Option<(Operand, i64)>,
    ) -> Outcome<Val> {
        let bits = self.graph().pointer_bits();
        let mut distance = Term::int(bytes.into());
        if let Some((index, scale)) = index {
            let steps = match self.defined(index, bits) {
                // `NULL + (uintptr_t)p` is a way to write `p`.
                Val::Ptr(ptr) if scale == 1 && self.value(base, bits).is_null() => {
                    return Ok(Val::Ptr(ptr.moved(&distance)));
                }
                Val::Num(num) => self.distance(&num),
                _ => self.opaque(bits, true).term,
            };
            distance = distance.add_scaled(&steps, scale.into());
        }
        let base = self.defined(base, bits);
        if !distance.is_modest() {
            distance = self.opaque(bits, true).term;
        }
        Ok(match &base {
            Val::Ptr(ptr) => Val::Ptr(self.moved_in_window(ptr, &distance, dst)),
            // An index from NULL is no address, though the caller has chosen it.
            _ if base.is_null() && !distance.is_int() && self.is_open() && self.heeds_doubts() => {
                Val::Num(self.opaque(bits, false))
            }
            _ => base.moved(&distance),
        })
    }

    pub(super) fn convert(&mut self, src: Operand, from: u8, to: u8, signed: bool) -> Outcome<Val> {
        let num = match self.defined(src, from) {
            Val::Num(num) => num,
            pointer if to >= self.graph().pointer_bits() => return Ok(pointer),
            Val::Ptr(ptr) if self.graph()[ptr.obj].align > 1 && self.graph()[ptr.obj].summary.is_none() => {
                // The low bits of an address are those of its offset; the others are anything.
                let align = i128::from(self.graph()[ptr.obj].align);
                let Val::Num(high) = self.unmodelled(&[Val::Ptr(ptr.clone())], to) else { return Ok(Val::Uninit) };
                return Ok(Val::Num(high.restated(ptr.off.add_scaled(&high.term, align), View::Wrapped)));
            }
            other => return Ok(self.unmodelled(&[other], to)),
        };
        let (term, view) = match to > from {
            true if from == 1 && signed => (-&self.view(&num, false)?, View::Signed),
            true => {
                let term = self.view(&num, signed)?;
                if self.tuning.is_unbounded && signed && self.will_join() && term.parts().len() == 1 {
                    // An index or size that has overflowed is ruled out; the loop that computes it need not end.
                    self.take_for_granted(Assumption::NoSignedOverflow, |store| {
                        store.assume_within(&term, Range::signed(from))
                    })?;
                }
                (term, View::Signed)
            }
            false => (self.graph().normal(&num.term), View::Wrapped),
        };
        Ok(Val::Num(Num { bits: to, ..num }.restated(term, view)))
    }

    pub(super) fn binary(&mut self, op: BinaryOp, bits: u8, operands: [Operand; 2], no_overflow: bool) -> Outcome<Val> {
        let (left, right) = match operands.map(|operand| self.defined(operand, bits)) {
            [Val::Num(left), Val::Num(right)] => (left, right),
            _ => return self.pointer_binary(op, bits, operands),
        };
        let (term, view) = match op {
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => self.ring_operation(op, &left, &right, no_overflow)?,
            BinaryOp::SDiv | BinaryOp::SRem | BinaryOp::UDiv | BinaryOp::URem => self.divide(op, &left, &right)?,
            _ => self.bitwise(op, &left, &right)?,
        };
        let term = if term.is_modest() { term } else { self.opaque(bits, view != View::Unsigned).term };
        // A bit-field is set by masking the rest of its word, which may be uninitialised.
        let keeps_uninit =
            !matches!(op, BinaryOp::And | BinaryOp::Or | BinaryOp::LShr | BinaryOp::AShr | BinaryOp::Shl);
        let source = if right.is_uninit || right.is_supplied { &right } else { &left };
        let is_exact_constant = self.tuning.is_unbounded && view == View::Signed && no_overflow;
        let mut result = Num::new(term.clone(), bits, view);
        if is_exact_constant {
            result.term = term;
        }
        Ok(Val::Num(Num {
            is_uninit: keeps_uninit && source.is_uninit,
            is_supplied: source.is_supplied,
            is_computed: Note(bits > 1),
            origin: source.origin,
            ..result
        }))
    }

    fn ring_operation(&mut self, op: BinaryOp, left: &Num, right: &Num, no_overflow: bool) -> Outcome<(Term, View)> {
        let bits = left.bits;
        let (a, b) = match no_overflow {
            true => (self.view(left, true)?, self.view(right, true)?),
            false => (self.graph().normal(&left.term), self.graph().normal(&right.term)),
        };
        let term = match (op, a.as_int(), b.as_int()) {
            (BinaryOp::Add, ..) => &a + &b,
            (BinaryOp::Sub, ..) => &a - &b,
            (_, Some(x), Some(y)) => Term::int(x.wrapping_mul(y)),
            (_, Some(factor), None) if factor.abs() < 1 << 32 => &b * factor,
            (_, None, Some(factor)) if factor.abs() < 1 << 32 => &a * factor,
            _ => self.product(&a, &b, bits)?,
        };
        if !no_overflow {
            return Ok((term, View::Wrapped));
        }
        let is_safe = Range::signed(bits).contains(self.graph().store().rough_range(&term));
        if !is_safe && !self.tuning.is_unbounded && !term.is_int() {
            self.note_assumption(Assumption::NoSignedOverflow);
            if !self.will_join() || term.parts().len() == 1 {
                self.take_for_granted(Assumption::NoSignedOverflow, |store| store.presume(&term, Range::signed(bits)))?;
            }
        }
        Ok((term, View::Signed))
    }

    fn product(&mut self, a: &Term, b: &Term, bits: u8) -> Outcome<Term> {
        let (a, b) = if a <= b { (a, b) } else { (b, a) };
        let ranges = [a, b].map(|term| self.graph().store().range(term));
        let mut range = ranges[0].times(ranges[1]);
        range.lo = if a == b { range.lo.max(0) } else { range.lo };
        self.define(BinaryOp::Mul, bits, [a, b], |machine| {
            let product = machine.derived(range, &[a, b]);
            // With a factor of at least k, the product is at least k times the other.
            for (factor, other) in [(0, b), (1, a)]
                .into_iter()
                .filter(|_| machine.tuning.is_relational && ranges.iter().all(|r| r.lo >= 0))
                .collect::<Vec<_>>()
            {
                machine.assume(&Condition::at_most(&(other * ranges[factor].lo.min(4)), &product))?;
            }
            Ok(product)
        })
    }

    fn divide(&mut self, op: BinaryOp, left: &Num, right: &Num) -> Outcome<(Term, View)> {
        let signed = matches!(op, BinaryOp::SDiv | BinaryOp::SRem);
        let is_remainder = matches!(op, BinaryOp::SRem | BinaryOp::URem);
        let view = if signed { View::Signed } else { View::Unsigned };
        let (a, b) = (self.view(left, signed)?, self.view(right, signed)?);
        let can_divide = Condition::NonZero(b.clone());
        if !self.graph().store().proves(&can_divide) {
            self.take_for_granted(Assumption::NoZeroDivisor, |store| store.assume(&can_divide))?;
        }
        if let Some(value) = a.as_int().zip(b.as_int()).and_then(|(a, b)| evaluate(op, left.bits, a, b)) {
            return Ok((Term::int(value), view));
        }
        let mut signs = [Some(1); 2];
        for (sign, term) in signs.iter_mut().zip([&a, &b]).filter(|_| signed) {
            let is_natural = Condition::NonNegative(term.clone());
            let known = if self.is_precise() {
                Some(self.decide(&is_natural)?)
            } else {
                self.graph().store().decide(&is_natural)
            };
            *sign = known.map(|holds| if holds { 1 } else { -1 });
        }
        let result = self.define(op, left.bits, [&a, &b], |machine| {
            let [Some(a_sign), Some(b_sign)] = signs else {
                let largest = machine.graph().store().range(if is_remainder { &b } else { &a });
                let bound = largest.hi.max(-largest.lo) - i128::from(is_remainder);
                return Ok(machine.derived(Range::new(-bound, bound), &[&a, &b]));
            };
            let magnitude = machine.divide_naturals(&(&a * a_sign), &(&b * b_sign), is_remainder)?;
            Ok(&magnitude * if is_remainder { a_sign } else { a_sign * b_sign })
        })?;
        Ok((result, view))
    }

    fn divide_naturals(&mut self, a: &Term, b: &Term, is_remainder: bool) -> Outcome<Term> {
        if let Some(divisor) = b.as_int() {
            return if is_remainder { self.floor_remainder(a, divisor) } else { self.floor_quotient(a, divisor) };
        }
        let [top, bottom] = [a, b].map(|term| self.graph().store().range(term));
        let result =
            self.derived(Range::new(0, if is_remainder { top.hi.min(bottom.hi - 1) } else { top.hi }), &[a, b]);
        if is_remainder {
            self.assume(&Condition::less(&result, b))?;
        }
        if self.is_precise() {
            let factor = if is_remainder { 1 } else { bottom.lo.clamp(1, 2) };
            self.assume(&Condition::at_most(&(&result * factor), a))?;
        }
        Ok(result)
    }

    /// Arithmetic on addresses, which keep their object through sums, masks and tag bits.
    fn pointer_binary(&mut self, op: BinaryOp, bits: u8, operands: [Operand; 2]) -> Outcome<Val> {
        loop {
            let values = operands.map(|operand| self.value(operand, bits));
            match (op, &values) {
                (BinaryOp::Add, [Val::Ptr(ptr), Val::Num(num)] | [Val::Num(num), Val::Ptr(ptr)])
                    if self.is_relocation(ptr, num) && self.leave_out() =>
                {
                    return Ok(Val::Ptr(ptr.clone()));
                }
                (BinaryOp::Add, [Val::Ptr(ptr), Val::Num(num)] | [Val::Num(num), Val::Ptr(ptr)]) => {
                    return Ok(Val::Ptr(ptr.moved(&self.distance(num)).unconfined()));
                }
                (BinaryOp::Sub, [Val::Ptr(ptr), Val::Num(num)]) => {
                    return Ok(Val::Ptr(ptr.moved(&-&self.distance(num)).unconfined()));
                }
                (BinaryOp::Sub, [Val::Ptr(left), Val::Ptr(right)])
                    if (left.obj, left.end) == (right.obj, right.end) =>
                {
                    return Ok(Val::Num(Num {
                        is_computed: Note(true),
                        ..Num::new(&left.off - &right.off, bits, View::Signed)
                    }));
                }
                _ => {}
            }
            let summary = values.iter().filter_map(Val::as_ptr).find(|ptr| self.graph()[ptr.obj].summary.is_some());
            if let Some(ptr) = summary {
                self.state.graph.materialise(self.forks, ptr)?;
                continue;
            }
            let masked = match &values {
                [Val::Ptr(left), Val::Ptr(right)] if op == BinaryOp::Sub && self.relate_supplied(left, right) => {
                    continue;
                }
                [Val::Ptr(_), Val::Ptr(_)] if op == BinaryOp::Sub && !self.is_open() && self.leave_out() => {
                    // The distance between two objects is the allocator's choice; the search lets it be large.
                    let distance = self.state.graph.store_mut().fresh(Range::new(1 << 20, 1 << 30));
                    Some(Val::Num(Num::new(distance, bits, View::Signed)))
                }
                [Val::Ptr(ptr), Val::Num(num)] | [Val::Num(num), Val::Ptr(ptr)] => {
                    match self.graph().normal(&num.term).as_int() {
                        Some(constant)
                            if values[0].as_ptr().is_some()
                                || matches!(op, BinaryOp::And | BinaryOp::Or | BinaryOp::Xor) =>
                        {
                            self.mask_pointer(op, ptr, sign_extend(constant, bits))?
                        }
                        _ => None,
                    }
                }
                _ => None,
            };
            return Ok(masked.unwrap_or_else(|| self.unmodelled(&values, bits)));
        }
    }
}
