//! The numbers of bytes that a model names.

use super::call::Call;
use crate::exec::{Action, Machine, Outcome};
use crate::graph::Val;
use crate::ir::{BinaryOp, Operand};
use crate::models::model::WIDE;
use crate::models::primitives::{Arg, Size};
use crate::num::{Condition, Range, Term};

const AF_INET: i128 = 2;
const AF_INET6: i128 = 10;

impl Machine<'_> {
    pub(super) fn count(&mut self, call: &Call, arg: Arg) -> Outcome<Term> {
        let operand = call.arg(arg);
        self.warn_if_uninit(&self.value(operand, 64), Some(operand), Action::Read);
        self.unsigned(operand)
    }

    /// An argument of type `int`.
    pub(super) fn signed(&mut self, operand: Operand) -> Outcome<Term> {
        self.warn_if_uninit(&self.value(operand, 32), Some(operand), Action::Read);
        match self.defined(operand, 32) {
            Val::Num(num) => self.view(&num, true),
            _ => Ok(self.opaque(32, true).term),
        }
    }

    fn pointee_bytes(&self, call: &Call, arg: Arg) -> Option<i128> {
        self.pointee(self.param_type(call, arg)).and_then(|ty| self.program.size_of(ty)).map(i128::from)
    }

    pub(super) fn size_product(&mut self, left: &Term, right: &Term) -> Outcome<Term> {
        match (left.as_int(), right.as_int()) {
            (Some(factor), _) if factor < 1 << 32 => Ok(right * factor),
            (_, Some(factor)) if factor < 1 << 32 => Ok(left * factor),
            _ => self.define(BinaryOp::Mul, 64, [left, right], |machine| {
                Ok(machine.derived(Range::NATURAL, &[left, right]))
            }),
        }
    }

    fn bytes_through(&mut self, call: &Call, from: Arg, byte: Arg, count: Arg) -> Outcome<Term> {
        let (count, byte) = (self.count(call, count)?, self.constant(call, byte).map(|byte| byte as u8));
        let Val::Ptr(start) = self.value(call.arg(from), 64) else { return Ok(count) };
        let fits = |size: &Term| self.graph().store().proves(&Condition::at_most(&(&start.off + &count), size));
        // Where all the bytes are there, it is cheaper not to ask.
        if self.graph()[start.obj].size.as_ref().is_none_or(fits) || self.decide(&Condition::Zero(count.clone()))? {
            return Ok(count);
        }
        let before = match byte {
            Some(0) => Some(self.read_string(call.arg(from), Some(&count))?.len),
            _ => {
                let place = self.literal(call.arg(from)).and_then(|text| text.iter().position(|&at| Some(at) == byte));
                place.map(|place| Term::int(place as i128))
            }
        };
        Ok(match before {
            Some(before) if self.decide(&Condition::less(&before, &count))? => &before + 1,
            _ => count,
        })
    }

    pub(super) fn size(&mut self, call: &Call, size: Size) -> Outcome<Option<Term>> {
        Ok(match size {
            Size::Of(arg) => Some(&self.count(call, arg)? * call.model.unit),
            Size::Narrow(arg) => Some(self.count(call, arg)?),
            Size::Wide(arg) => Some(&self.count(call, arg)? * WIDE),
            Size::Through { from, byte, count } => Some(self.bytes_through(call, from, byte, count)?),
            Size::Terminated(arg) => Some(&self.count(call, arg)? + 1),
            Size::Product(left, right) => {
                let (left, right) = (self.count(call, left)?, self.count(call, right)?);
                Some(self.size_product(&left, &right)?)
            }
            Size::Elements { of, count } => {
                let count = self.count(call, count)?;
                self.pointee_bytes(call, of).map(|bytes| &count * bytes)
            }
            Size::Pointee(arg) => self.pointee_bytes(call, arg).map(Term::int),
            Size::Pair(arg) => self.pointee_bytes(call, arg).map(|bytes| Term::int(2 * bytes)),
            Size::Address(family) => match self.constant(call, family) {
                Some(AF_INET) => Some(Term::int(4)),
                Some(AF_INET6) => Some(Term::int(16)),
                _ => None,
            },
            Size::Bytes(bytes) => Some(Term::int(bytes.into())),
            Size::Word => Some(Term::int(self.graph().pointer_bytes().into())),
            Size::Unknown => None,
        })
    }
}
