//! Comparisons, which split the state so that each result is a constant.

use super::machine::{Machine, Outcome};
use super::{Action, EventKind};
use crate::facts::pointed_record;
use crate::graph::{End, Note, Nullness, Num, ObjId, Ptr, RootKey, Val, View};
use crate::ir::{BlockId, CompareOp, Op, Operand, Scalar};
use crate::num::{Condition, Range, Term};
use smallvec::SmallVec;

/// No object lies this close to either end of the address space, where NULL and error codes are.
const GUARD: i128 = 4096;

impl Machine<'_> {
    pub(crate) fn compare(&mut self, op: CompareOp, scalar: Scalar, operands: [Operand; 2]) -> Outcome<Val> {
        let bits = self.bits(scalar);
        let values = operands.map(|operand| self.defined(operand, bits));
        self.note_sign_test(op, operands, &values);
        let holds = loop {
            let values =
                operands.map(
                    |operand| if let Operand::Uninit = operand { values[0].clone() } else { self.value(operand, bits) },
                );
            let decided = match op {
                CompareOp::Eq | CompareOp::Ne => {
                    self.are_equal(&values, operands)?.map(|equal| equal == (op == CompareOp::Eq))
                }
                _ => self.are_ordered(op, &values)?,
            };
            if let Some(holds) = decided {
                break holds;
            }
        };
        if scalar == Scalar::Ptr
            && self.keeps_history()
            && holds == (op == CompareOp::Eq)
            && matches!(op, CompareOp::Eq | CompareOp::Ne)
        {
            self.note_equal_pointers(operands);
        }
        let uninit = values.iter().filter_map(Val::as_num).find(|num| num.is_uninit);
        let result = Num::new(Term::int(holds.into()), 1, View::Signed);
        Ok(Val::Num(Num { is_uninit: uninit.is_some(), origin: uninit.map_or(Note(0), |num| num.origin), ..result }))
    }

    /// Remembers that the code has seen two pointers equal, so that it cannot blame its caller for that.
    fn note_equal_pointers(&mut self, operands: [Operand; 2]) {
        let bits = self.graph().pointer_bits();
        match (self.value(operands[0], bits), operands) {
            (value @ Val::Ptr(_), _) => drop(self.record(|| EventKind::TestedEqual(value))),
            (_, [tested @ Operand::Reg(reg), Operand::Int(0)] | [Operand::Int(0), tested @ Operand::Reg(reg)]) => {
                let Val::Num(num) = self.value(tested, bits) else { return };
                let has_known_cause = self.state.trail.event(num.origin.get()).is_some_and(|event| match event.kind {
                    EventKind::Assigned { .. } => event.frames.len() < self.state.frames.len(),
                    _ => matches!(event.kind, EventKind::AllocationFailed),
                });
                if !has_known_cause
                    && (num.origin.get() != self.state.trail.now() || num.origin.get() == 0 || !self.forks.has_split())
                {
                    let origin = Note(self.record(|| EventKind::TestedNull(tested)));
                    self.set(reg, Val::Num(Num { origin, ..num }));
                }
            }
            _ => {}
        }
    }

    /// What a pointer may turn out to be, looking through segments that may be empty.
    fn resolutions(&self, value: &Val) -> SmallVec<[Val; 3]> {
        let next = |value: &Val| {
            value.as_ptr().filter(|ptr| self.graph()[ptr.obj].min_len() == 0).and_then(|ptr| self.graph().beyond(ptr))
        };
        std::iter::successors(Some(value.clone()), next).take(self.graph().capacity() + 2).collect()
    }

    fn are_surely_different(&self, values: &[Val; 2]) -> bool {
        let is_solid = |ptr: &Ptr| !self.graph()[ptr.obj].is_outside();
        let differ = |left: &Val, right: &Val| match (left, right) {
            (Val::Ptr(a), Val::Ptr(b)) => a.obj != b.obj && is_solid(a) && is_solid(b),
            (Val::Ptr(ptr), other) | (other, Val::Ptr(ptr)) => is_solid(ptr) && other.as_int().is_some(),
            _ => left.as_int().zip(right.as_int()).is_some_and(|(a, b)| a != b),
        };
        let right = self.resolutions(&values[1]);
        self.resolutions(&values[0]).iter().all(|left| right.iter().all(|right| differ(left, right)))
    }

    /// `None` if the graph had to change, so that the operands must be read again.
    pub(crate) fn are_equal(&mut self, values: &[Val; 2], operands: [Operand; 2]) -> Outcome<Option<bool>> {
        match values {
            [Val::Num(left), Val::Num(right)] => return self.are_equal_numbers(left, right).map(Some),
            [Val::Ptr(left), Val::Ptr(right)] if (left.obj, left.end) == (right.obj, right.end) => {
                return self.decide(&Condition::equal(&left.off, &right.off)).map(Some);
            }
            _ if self.are_surely_different(values) => return Ok(Some(false)),
            _ => {}
        }
        if let Some(ptr) = values.iter().filter_map(Val::as_ptr).find(|ptr| self.graph()[ptr.obj].min_len() == 0) {
            self.state.graph.settle_emptiness(self.forks, ptr.obj)?;
            return Ok(None);
        }
        match values {
            [Val::Ptr(left), Val::Ptr(right)] if left.obj == right.obj => {
                debug_assert!(left.end != End::Each && right.end != End::Each);
                self.state.graph.settle_singleness(self.forks, left.obj)?;
                Ok(self.graph()[left.obj].summary.is_some().then_some(false))
            }
            [Val::Ptr(left), Val::Ptr(right)] => self.are_aliases(left, right).map(Some),
            [Val::Ptr(ptr), Val::Num(num)] => self.is_number(ptr, num, operands[0]).map(Some),
            [Val::Num(num), Val::Ptr(ptr)] => self.is_number(ptr, num, operands[1]).map(Some),
            _ => Ok(Some(self.guess())),
        }
    }

    /// Either answer, where the model cannot tell. Over-approximates.
    pub(super) fn guess(&mut self) -> bool {
        self.forks.snapshot(&self.state.graph);
        self.state.graph.is_inexact = true;
        self.flip()
    }

    fn are_equal_numbers(&mut self, left: &Num, right: &Num) -> Outcome<bool> {
        let difference = self.graph().normal(&(&left.term - &right.term));
        let modulus = 1i128 << left.bits;
        if let Some(difference) = difference.as_int() {
            return Ok(if self.tuning.is_unbounded && left.view == right.view {
                difference == 0
            } else {
                difference % modulus == 0
            });
        }
        let is_comparable = left.view == right.view && left.view != View::Wrapped;
        if is_comparable || self.graph().store().is_within(&difference, Range::new(1 - modulus, modulus - 1)) {
            return self.decide(&Condition::Zero(difference));
        }
        let signed = ![left, right].iter().any(|num| {
            num.view == View::Unsigned
                || num.view == View::Wrapped && self.graph().store().range(&num.term).hi >= modulus / 2
        });
        let (left, right) = (self.view(left, signed)?, self.view(right, signed)?);
        self.decide(&Condition::equal(&left, &right))
    }

    /// Whether an address equals a number. Only a supplied pointer can: it is then no address after all.
    fn is_number(&mut self, ptr: &Ptr, num: &Num, tested: Operand) -> Outcome<bool> {
        let object = &self.graph()[ptr.obj];
        let Some(constant) = self.graph().normal(&num.term).as_int() else {
            if !self.graph().store().has_opaque(&num.term) && self.leave_out() {
                return Ok(false);
            }
            let is_equal = self.guess();
            if is_equal {
                let term = num.term.clone();
                self.state.graph.rewrite(|value| {
                    value
                        .as_num()
                        .filter(|other| other.term == term && other.bits == num.bits)
                        .map(|_| Val::Ptr(ptr.clone()))
                });
            }
            return Ok(is_equal);
        };
        if !object.is_outside() {
            return Ok(false);
        }
        let (path, nullness) = (object.history.path, object.exposure.nullness);
        self.seen.footprint.usage_mut(path).is_tested = true;
        let is_null_test = constant == 0 && ptr.off.as_int().is_some();
        if is_null_test && self.is_untouched(ptr) && self.is_written_test_of_entry(tested) {
            self.suspect_head(ptr.obj, true);
        }
        let may_be =
            if constant == 0 { nullness != Nullness::Never && ptr.off.is_zero() } else { self.is_untouched(ptr) };
        if !may_be {
            return Ok(false);
        }
        if is_null_test && self.is_callees_guard(ptr.obj, tested) && self.leave_out() {
            self.state.graph[ptr.obj].exposure.nullness = Nullness::Never;
            return Ok(false);
        }
        self.forks.pointer = Some(self.graph()[ptr.obj].history.given_at);
        if !self.flip() {
            if is_null_test {
                self.state.graph[ptr.obj].exposure.nullness = Nullness::Never;
            }
            return Ok(false);
        }
        let origin = Note(self.record(|| EventKind::TestedNull(tested)));
        self.state.trail.last_pointer_split = origin.get();
        self.replace_by_number(
            ptr,
            Num {
                origin,
                is_supplied: nullness != Nullness::Possible,
                ..num.restated(Term::int(constant), View::Signed)
            },
        );
        Ok(true)
    }

    /// Whether a callee tests its parameter, which is the supplied object `id`. It does that for all its callers.
    fn is_callees_guard(&self, id: ObjId, tested: Operand) -> bool {
        let is_param = self.function().params.iter().any(|param| tested == Operand::Reg(param.reg));
        let depth = self.state.frames.len() - 1;
        depth > 0
            && is_param
            && self.program.is_users(self.state.frame().func)
            && !self.may_be_null_for_callers(id, depth)
    }

    /// Whether anything but a callee's guard says that the supplied object `id` may be NULL: unknown code has given it,
    /// a contract is to cover that case, or one of the `depth` outermost calls tests it too.
    pub(crate) fn may_be_null_for_callers(&self, id: ObjId, depth: usize) -> bool {
        let (object, frames) = (&self.graph()[id], &self.state.frames[..depth]);
        let expects_null = |key: &RootKey| match key.frame.checked_sub(1) {
            None => true,
            Some(index) => frames.get(index as usize).is_some_and(|frame| {
                self.program.flow(frame.func).is_tested_for_null.get(key.reg as usize).is_some_and(|it| *it)
            }),
        };
        let mut holders = self.graph().roots.iter().filter(|(_, value)| value.target() == Some(id));
        !self.is_open()
            || object.history.given_at > 0
            || object.exposure.nullness != Nullness::IfSupplied
            || holders.any(|(key, _)| expects_null(key))
    }

    /// Whether the user's own code tests a variable that is no bare link.
    fn is_written_test_of_entry(&self, tested: Operand) -> bool {
        let (frame, Operand::Reg(reg)) = (self.state.frame(), tested) else { return false };
        let info = &self.function().regs[reg];
        let record = info.ty.and_then(|ty| pointed_record(self.program.module, ty)).filter(|_| info.is_variable);
        let is_of_users_call =
            |op: &Op| matches!(*op, Op::Call { callee: Operand::Func(func), .. } if self.program.is_users(func));
        let in_block =
            self.program.block(frame).instrs.iter().map(|instr| &instr.op).rfind(|op| op.results().contains(&reg));
        let everywhere = || self.program.flow(frame.func).definitions(self.function(), reg).collect();
        let definitions: Vec<&Op> = in_block.map_or_else(everywhere, |op| vec![op]);
        // A function of the program's own may well give NULL at the end of its list. A parameter's test is for all callers.
        let is_param = self.function().params.iter().any(|param| param.reg == reg);
        let may_be_unset = definitions.iter().any(|op| matches!(op, Op::Move { src: Operand::Int(0), .. }));
        record.is_some_and(|record| !self.program.links.is_pure_link(record))
            && !is_param
            && !may_be_unset
            && !definitions.into_iter().any(is_of_users_call)
            && self.program.is_users(frame.func)
            && self
                .program
                .null_test(frame.func, frame.block)
                .is_some_and(|test| !self.program.is_inside_macro(test.at))
    }

    /// Whether nothing has shown yet that a supplied pointer is an address.
    fn is_untouched(&self, ptr: &Ptr) -> bool {
        let object = &self.graph()[ptr.obj];
        object.is_outside() && object.is_alive && !object.exposure.is_address
    }

    fn are_ordered(&mut self, op: CompareOp, values: &[Val; 2]) -> Outcome<Option<bool>> {
        let order = |left: &Term, right: &Term| match op {
            CompareOp::SLt | CompareOp::ULt => Condition::less(left, right),
            _ => Condition::at_most(left, right),
        };
        let signed = matches!(op, CompareOp::SLt | CompareOp::SLe);
        if let Some(ptr) = values.iter().filter_map(Val::as_ptr).find(|ptr| self.graph()[ptr.obj].summary.is_some()) {
            self.state.graph.materialise(self.forks, ptr)?;
            return Ok(None);
        }
        Ok(match values {
            [Val::Num(left), Val::Num(right)] => {
                let (left, right) = (self.view(left, signed)?, self.view(right, signed)?);
                Some(self.decide(&order(&left, &right))?)
            }
            [Val::Ptr(left), Val::Ptr(right)] if left.obj == right.obj => {
                Some(self.decide(&order(&left.off, &right.off))?)
            }
            [Val::Ptr(left), Val::Ptr(right)] if self.relate_supplied(left, right) => None,
            [Val::Ptr(ptr), Val::Num(num)] | [Val::Num(num), Val::Ptr(ptr)]
                if !signed && num.term.as_int().is_some_and(|value| value.abs() <= GUARD) =>
            {
                let (constant, is_pointer_first) = (num.term.constant(), values[0].as_ptr().is_some());
                if constant < 0 && self.is_untouched(ptr) {
                    self.forks.pointer = Some(self.graph()[ptr.obj].history.given_at);
                    if self.flip() {
                        let code = self.state.graph.store_mut().fresh_with(Range::new(1 - GUARD, -1), 0, true);
                        let origin = Note(self.record(|| EventKind::Assigned { is_null: false }));
                        self.replace_by_number(
                            ptr,
                            Num { origin, is_supplied: true, ..num.restated(code, View::Signed) },
                        );
                        return Ok(None);
                    }
                    self.state.graph[ptr.obj].exposure.is_address = true;
                }
                Some(is_pointer_first == (constant < 0))
            }
            _ => Some(self.guess()),
        })
    }

    pub(super) fn switch(&mut self, operand: Operand, bits: u8, cases: &[(i64, BlockId)]) -> Outcome<Option<BlockId>> {
        let value = self.defined(operand, bits);
        self.warn_if_uninit(&value, Some(operand), Action::Test);
        let Val::Num(num) = value else { return Ok(cases.iter().find(|_| self.guess()).map(|&(_, target)| target)) };
        if cases.iter().any(|&(value, _)| value < 0) {
            self.expect_negative(&num.term);
        }
        let signed = num.view != View::Unsigned;
        let term = self.view(&num, signed)?;
        let as_viewed =
            |value: i64| if signed && bits > 1 { i128::from(value) } else { i128::from(value) & ((1 << bits) - 1) };
        let mut possible: Vec<(i128, BlockId)> =
            cases.iter().map(|&(value, target)| (as_viewed(value), target)).collect();
        possible.sort_unstable();
        // Bisecting keeps the scripts short, and neighbours with one target are decided together.
        let mut spans: Vec<(Range, BlockId)> = Vec::new();
        for (value, target) in possible {
            match spans.last_mut().filter(|(range, block)| range.hi + 1 == value && *block == target) {
                Some((range, _)) => range.hi = value,
                None => spans.push((Range::point(value), target)),
            }
        }
        let mut rest = &spans[..];
        let taken = loop {
            let middle = rest.len() / 2;
            let Some(&(range, target)) = rest.get(middle) else { break None };
            if !self.decide(&Condition::NonNegative(&term - range.lo))? {
                rest = &rest[..middle];
            } else if self.decide(&Condition::NonNegative(&-&term + range.hi))? {
                break Some(target);
            } else {
                rest = &rest[middle + 1..];
            }
        };
        if self.forks.has_split() {
            self.state.trail.leaving_at = None;
            self.record(|| EventKind::Branch { condition: operand, taken: taken.is_some() });
        }
        Ok(taken)
    }
}
