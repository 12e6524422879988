//! Shifts and masks, on numbers and on addresses.

use super::machine::{Machine, Outcome};
use crate::graph::{Num, Ptr, Val, View, sign_extend};
use crate::ir::BinaryOp;
use crate::num::{Range, Term, evaluate};

/// `k`, if `value` is 2 to the `k`.
fn log2(value: i128) -> Option<u8> {
    (value > 0 && value & (value - 1) == 0).then(|| value.trailing_zeros() as u8)
}

/// The smallest mask of low bits that includes `value`.
fn low_mask(value: i128) -> i128 {
    ((value.clamp(0, u64::MAX.into()) + 1) as u128).next_power_of_two() as i128 - 1
}

impl Machine<'_> {
    pub(crate) fn bitwise(&mut self, op: BinaryOp, left: &Num, right: &Num) -> Outcome<(Term, View)> {
        let bits = left.bits;
        let (mut a, mut b) = (self.graph().normal(&left.term), self.graph().normal(&right.term));
        if let Some(value) = a.as_int().zip(b.as_int()).and_then(|(a, b)| evaluate(op, bits, a, b)) {
            return Ok((Term::int(value), View::Wrapped));
        }
        if a.is_int() && matches!(op, BinaryOp::And | BinaryOp::Or | BinaryOp::Xor) {
            std::mem::swap(&mut a, &mut b);
        }
        let constant = b.as_int().map(|value| if bits == 1 { -(value & 1) } else { sign_extend(value, bits) });
        let shift = constant.filter(|count| (0..bits.into()).contains(count) && !a.is_int());
        // Bits below the stride are those of the constant part.
        let known_bits = 1i128 << a.stride().trailing_zeros().min(64);
        let linear = match (op, constant, shift) {
            (BinaryOp::Shl, _, Some(count)) if count < 32 => Some((&a * (1 << count), View::Wrapped)),
            (BinaryOp::LShr | BinaryOp::AShr, _, Some(count)) => {
                let value = self.view(left, op == BinaryOp::AShr)?;
                let divisor = Term::int(1 << count);
                Some(match op {
                    BinaryOp::AShr => (self.floor_quotient(&value, 1 << count)?, View::Signed),
                    _ => (
                        self.define(BinaryOp::UDiv, bits, [&value, &divisor], |m| {
                            m.floor_quotient(&value, 1 << count)
                        })?,
                        View::Unsigned,
                    ),
                })
            }
            (BinaryOp::Xor, Some(-1), _) => Some((&-&a - 1, View::Wrapped)),
            (BinaryOp::Or, Some(-1), _) => Some((Term::int(-1), View::Wrapped)),
            (BinaryOp::And | BinaryOp::Or | BinaryOp::Xor, Some(mask), _) if (0..known_bits).contains(&mask) => {
                let low = evaluate(op, 64, a.constant().rem_euclid(known_bits), mask).unwrap_or(0);
                Some((
                    if op == BinaryOp::And { Term::int(low) } else { &a + (low - a.constant().rem_euclid(known_bits)) },
                    View::Wrapped,
                ))
            }
            (BinaryOp::And, Some(mask), _) => match (log2(mask + 1), log2(-mask)) {
                (Some(low), _) => Some((self.remainder_by_power(&a, low)?, View::Unsigned)),
                (_, Some(low)) if low < 32 => Some((&self.floor_quotient(&a, 1 << low)? * (1 << low), View::Wrapped)),
                _ => None,
            },
            _ => None,
        };
        if let Some(result) = linear {
            return Ok(result);
        }
        let all = Range::unsigned(bits);
        let [x, y] = [&a, &b].map(|term| {
            Some(self.graph().store().rough_range(term)).filter(|&range| all.contains(range)).unwrap_or(all)
        });
        let highest = match op {
            BinaryOp::And => x.hi.min(y.hi),
            BinaryOp::Or | BinaryOp::Xor => low_mask(x.hi.max(y.hi)),
            BinaryOp::LShr => x.hi,
            BinaryOp::Shl if y.hi < i128::from(bits) && x.hi < 1 << 32 && all.has(x.hi << y.hi) => x.hi << y.hi,
            _ => all.hi,
        };
        let lowest = match op {
            BinaryOp::Or => x.lo.max(y.lo),
            BinaryOp::Shl if highest < all.hi => x.lo << y.lo,
            _ => 0,
        };
        let stride = constant
            .filter(|&mask| op == BinaryOp::And && mask != 0)
            .map_or(1, |mask| 1 << mask.trailing_zeros().min(31));
        let result = self.define(op, bits, [&a, &b], |m| {
            Ok(&m.derived(Range::new(lowest / stride, highest / stride), &[&a, &b]) * stride)
        })?;
        Ok((result, View::Unsigned))
    }

    /// An address masked, tagged or reduced by a constant, where its alignment lets that be followed.
    pub(super) fn mask_pointer(&mut self, op: BinaryOp, ptr: &Ptr, constant: i128) -> Outcome<Option<Val>> {
        let object = &self.graph()[ptr.obj];
        let (bits, off) = (self.graph().pointer_bits(), self.graph().normal(&ptr.off));
        // A supplied address may be misaligned or carry tags of its own.
        let align = if object.is_outside() { 1 } else { i128::from(object.align) };
        let is_outside = object.is_outside();
        let (op, constant) = if op == BinaryOp::URem && log2(constant).is_some() {
            (BinaryOp::And, constant - 1)
        } else {
            (op, constant)
        };
        let at = |off: Term| Some(Val::Ptr(Ptr { off, ..ptr.clone() }.unconfined()));
        let low_bits = if constant < 0 { !constant } else { constant };
        let Some(width) = log2(low_mask(low_bits) + 1).filter(|&width| width <= 16) else { return Ok(None) };
        let is_aligned = 1 << width <= align;
        Ok(match op {
            BinaryOp::And if constant < 0 && is_outside => at(off.with_constant(off.constant() & constant)),
            BinaryOp::Or | BinaryOp::Xor if constant >= 0 && is_outside => {
                at(off.with_constant(off.constant() | constant))
            }
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor
                if is_aligned && off.stride() % (1 << width) == 0 && (constant >= 0 || op == BinaryOp::And) =>
            {
                let low = off.constant().rem_euclid(1 << width);
                let masked = evaluate(op, 64, low, constant).unwrap_or(0);
                if op == BinaryOp::And && constant >= 0 {
                    Some(Val::int(masked, bits))
                } else {
                    at(&off + (masked - low))
                }
            }
            BinaryOp::And if constant < 0 && log2(-constant).is_some() && is_aligned => {
                at(&self.floor_quotient(&off, -constant)? * -constant)
            }
            BinaryOp::And if constant < 0 && log2(-constant).is_some() => {
                // Where the block starts is not known that finely, so any smaller offset within the mask may result.
                let steps = self.state.graph.store_mut().fresh(Range::new(0, -constant / align - 1));
                self.state.graph.store_mut().mark_opaque(&steps);
                at(&(&self.floor_quotient(&off, align)? - &steps) * align)
            }
            BinaryOp::And if constant >= 0 && is_aligned && log2(constant + 1).is_some() => {
                Some(Val::Num(Num::new(self.remainder_by_power(&off, width)?, bits, View::Unsigned)))
            }
            BinaryOp::And if constant >= 0 => {
                let term = self.state.graph.store_mut().fresh_with(Range::new(0, constant), 0, is_outside);
                if !is_outside {
                    self.state.graph.store_mut().mark_opaque(&term);
                }
                Some(Val::Num(Num::new(term, bits, View::Unsigned)))
            }
            _ => None,
        })
    }
}
