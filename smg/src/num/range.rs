//! Intervals of integers.

use serde::{Deserialize, Serialize};

/// Stands for no bound. Every real bound is far smaller.
pub const INFINITY: i128 = 1 << 120;

/// The integers from `lo` to `hi`, inclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Range {
    pub lo: i128,
    pub hi: i128,
}

/// Over-approximates a bound that has left the range in which arithmetic is safe.
fn saturate(value: Option<i128>, infinite: i128) -> i128 {
    value.filter(|value| value.unsigned_abs() < 1 << 110).unwrap_or(infinite)
}

impl Range {
    pub const ALL: Range = Range::new(-INFINITY, INFINITY);
    pub const NATURAL: Range = Range::new(0, INFINITY);

    pub const fn new(lo: i128, hi: i128) -> Range {
        Range { lo, hi }
    }

    pub const fn point(value: i128) -> Range {
        Range::new(value, value)
    }

    pub fn signed(bits: u8) -> Range {
        Range::new(-(1 << (bits - 1)), (1 << (bits - 1)) - 1)
    }

    pub fn unsigned(bits: u8) -> Range {
        Range::new(0, (1 << bits) - 1)
    }

    pub fn of_type(bits: u8, signed: bool) -> Range {
        if signed { Range::signed(bits) } else { Range::unsigned(bits) }
    }

    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    pub fn as_point(self) -> Option<i128> {
        (self.lo == self.hi).then_some(self.lo)
    }

    pub fn has(self, value: i128) -> bool {
        self.lo <= value && value <= self.hi
    }

    pub fn contains(self, other: Range) -> bool {
        self.lo <= other.lo && other.hi <= self.hi
    }

    pub fn hull(self, other: Range) -> Range {
        Range::new(self.lo.min(other.lo), self.hi.max(other.hi))
    }

    pub fn meet(self, other: Range) -> Range {
        Range::new(self.lo.max(other.lo), self.hi.min(other.hi))
    }

    /// The range of `self + other · factor`.
    pub fn add_scaled(self, other: Range, factor: i128) -> Range {
        let (lo, hi) = if factor < 0 { (other.hi, other.lo) } else { (other.lo, other.hi) };
        let end = |base: i128, value: i128, infinite: i128| {
            if base.abs() >= INFINITY || value.abs() >= INFINITY {
                return infinite;
            }
            let product = if factor == 1 { Some(value) } else { value.checked_mul(factor) };
            saturate(product.and_then(|product| product.checked_add(base)), infinite)
        };
        Range::new(end(self.lo, lo, -INFINITY), end(self.hi, hi, INFINITY))
    }

    pub fn times(self, other: Range) -> Range {
        let corners = [(self.lo, other.lo), (self.lo, other.hi), (self.hi, other.lo), (self.hi, other.hi)]
            .map(|(a, b)| saturate(a.checked_mul(b), INFINITY * a.signum() * b.signum()));
        corners.into_iter().fold(Range::point(corners[0]), |range, corner| range.hull(Range::point(corner)))
    }

    /// The integers `x` for which `x · factor + constant` is in this range.
    pub fn preimage(self, factor: i128, constant: i128) -> Range {
        if factor < 0 {
            return Range::new(-self.hi, -self.lo).preimage(-factor, -constant);
        }
        let lo = if self.lo <= -INFINITY { -INFINITY } else { -(constant - self.lo).div_euclid(factor) };
        let hi = if self.hi >= INFINITY { INFINITY } else { (self.hi - constant).div_euclid(factor) };
        Range::new(lo, hi)
    }

    /// The member nearest to zero.
    pub fn smallest(self) -> i128 {
        0.max(self.lo).min(self.hi)
    }
}
