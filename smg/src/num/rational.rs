//! Exact fractions. Each operation returns `None` on overflow.

use super::gcd;
use std::cmp::Ordering;

/// In lowest terms, with a positive denominator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rational {
    numerator: i128,
    denominator: i128,
}

/// Multiplies without the slow 128-bit overflow check where it cannot matter.
fn product(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    }
}

impl Rational {
    pub const ZERO: Rational = Rational::int(0);

    pub const fn int(numerator: i128) -> Rational {
        Rational { numerator, denominator: 1 }
    }

    fn reduced(numerator: i128, denominator: i128) -> Rational {
        if denominator == 1 {
            return Rational::int(numerator);
        }
        let divisor = gcd(numerator, denominator) * denominator.signum();
        Rational { numerator: numerator / divisor, denominator: denominator / divisor }
    }

    pub fn sign(self) -> i128 {
        self.numerator.signum()
    }

    pub fn is_int(self) -> bool {
        self.denominator == 1
    }

    pub fn floor(self) -> i128 {
        if self.is_int() { self.numerator } else { self.numerator.div_euclid(self.denominator) }
    }

    pub fn ceil(self) -> i128 {
        -self.negated().floor()
    }

    pub fn negated(self) -> Rational {
        Rational { numerator: -self.numerator, denominator: self.denominator }
    }

    pub fn plus(self, other: Rational) -> Option<Rational> {
        if self.denominator == other.denominator {
            return Some(Rational::reduced(self.numerator.checked_add(other.numerator)?, self.denominator));
        }
        let numerator =
            product(self.numerator, other.denominator)?.checked_add(product(other.numerator, self.denominator)?)?;
        Some(Rational::reduced(numerator, product(self.denominator, other.denominator)?))
    }

    pub fn minus(self, other: Rational) -> Option<Rational> {
        self.plus(other.negated())
    }

    pub fn times(self, other: Rational) -> Option<Rational> {
        Some(Rational::reduced(
            product(self.numerator, other.numerator)?,
            product(self.denominator, other.denominator)?,
        ))
    }

    /// `other` must not be zero.
    pub fn over(self, other: Rational) -> Option<Rational> {
        Some(Rational::reduced(
            product(self.numerator, other.denominator)?,
            product(self.denominator, other.numerator)?,
        ))
    }

    pub fn compare(self, other: Rational) -> Option<Ordering> {
        Some(product(self.numerator, other.denominator)?.cmp(&product(other.numerator, self.denominator)?))
    }
}
