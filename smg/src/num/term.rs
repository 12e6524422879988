//! Linear terms over mathematical integers.

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::rc::Rc;

/// An unknown integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sym(pub u32);

impl Sym {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// `constant + Σ coefficient · symbol`, with symbols ascending and no zero coefficient.
///
/// Arithmetic that leaves `i128` is an internal error, never a wrong result: callers keep magnitudes
/// [`Term::is_modest`], and the engine turns the panic into an unknown verdict.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    parts: Option<Rc<[(Sym, i128)]>>,
    constant: i128,
}

pub fn gcd(a: i128, b: i128) -> i128 {
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    while b > 1 {
        (a, b) = match (u64::try_from(a), u64::try_from(b)) {
            (Ok(x), Ok(y)) => (b, u128::from(x % y)),
            _ => (b, a % b),
        };
    }
    if b == 1 { 1 } else { a as i128 }
}

fn multiply_add(base: i128, value: i128, factor: i128) -> i128 {
    value.checked_mul(factor).and_then(|product| base.checked_add(product)).expect("a linear term overflowed")
}

impl Term {
    pub const ZERO: Term = Term::int(0);

    pub const fn int(constant: i128) -> Term {
        Term { parts: None, constant }
    }

    /// Sums `parts`, which may come in any order and repeat symbols.
    pub fn from_parts(constant: i128, parts: impl IntoIterator<Item = (Sym, i128)>) -> Term {
        let mut parts: Vec<(Sym, i128)> = parts.into_iter().collect();
        parts.sort_unstable_by_key(|part| part.0);
        parts.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 = multiply_add(kept.1, later.1, 1);
            }
            same
        });
        parts.retain(|part| part.1 != 0);
        Term::from_sorted(constant, parts)
    }

    fn from_sorted(constant: i128, parts: Vec<(Sym, i128)>) -> Term {
        Term { parts: (!parts.is_empty()).then(|| parts.into()), constant }
    }

    pub fn constant(&self) -> i128 {
        self.constant
    }

    pub fn parts(&self) -> &[(Sym, i128)] {
        self.parts.as_deref().unwrap_or(&[])
    }

    pub fn syms(&self) -> impl Iterator<Item = Sym> + '_ {
        self.parts().iter().map(|part| part.0)
    }

    pub fn as_int(&self) -> Option<i128> {
        self.parts.is_none().then_some(self.constant)
    }

    pub fn is_int(&self) -> bool {
        self.parts.is_none()
    }

    pub fn is_zero(&self) -> bool {
        self.as_int() == Some(0)
    }

    /// The symbol, if the term is exactly that.
    pub fn as_sym(&self) -> Option<Sym> {
        match self.parts() {
            [(sym, 1)] if self.constant == 0 => Some(*sym),
            _ => None,
        }
    }

    pub fn coefficient(&self, sym: Sym) -> i128 {
        self.parts().iter().find(|part| part.0 == sym).map_or(0, |part| part.1)
    }

    pub fn with_constant(&self, constant: i128) -> Term {
        Term { parts: self.parts.clone(), constant }
    }

    /// The greatest common divisor of the coefficients; 0 for a constant.
    pub fn stride(&self) -> i128 {
        self.parts().iter().fold(0, |divisor, part| gcd(divisor, part.1))
    }

    /// Divides the coefficients, which `divisor` must divide, and rounds the constant down.
    pub fn div_floor(&self, divisor: i128) -> Term {
        let parts = self.parts().iter().map(|&(sym, coefficient)| (sym, coefficient / divisor)).collect();
        Term::from_sorted(self.constant.div_euclid(divisor), parts)
    }

    /// The quotient, if `divisor` divides every coefficient and the constant.
    pub fn div_exact(&self, divisor: i128) -> Option<Term> {
        (gcd(self.stride(), self.constant) % divisor == 0).then(|| self.div_floor(divisor))
    }

    /// Whether there is room for further arithmetic on it.
    pub fn is_modest(&self) -> bool {
        self.constant.unsigned_abs() < 1 << 90 && self.parts().iter().all(|part| part.1.unsigned_abs() < 1 << 33)
    }

    /// `self + other · factor`.
    pub fn add_scaled(&self, other: &Term, factor: i128) -> Term {
        let constant = multiply_add(self.constant, other.constant, factor);
        if other.is_int() || factor == 0 {
            return self.with_constant(constant);
        }
        if self.is_int() && factor == 1 {
            return other.with_constant(constant);
        }
        let (mut left, mut parts) = (self.parts(), Vec::with_capacity(self.parts().len() + other.parts().len()));
        for &(sym, coefficient) in other.parts() {
            let before = left.iter().take_while(|part| part.0 < sym).count();
            parts.extend_from_slice(&left[..before]);
            left = &left[before..];
            let mut base = 0;
            if let Some(&(_, own)) = left.first().filter(|part| part.0 == sym) {
                (base, left) = (own, &left[1..]);
            }
            let sum = multiply_add(base, coefficient, factor);
            if sum != 0 {
                parts.push((sym, sum));
            }
        }
        parts.extend_from_slice(left);
        Term::from_sorted(constant, parts)
    }

    /// Replaces every symbol at once.
    pub fn map(&self, mut replace: impl FnMut(Sym) -> Term) -> Term {
        self.parts().iter().fold(Term::int(self.constant), |sum, &(sym, factor)| sum.add_scaled(&replace(sym), factor))
    }

    /// Replaces one symbol.
    pub fn substitute(&self, sym: Sym, value: &Term) -> Term {
        match self.coefficient(sym) {
            0 => self.clone(),
            factor => self.add_scaled(&(value - &Term::from(sym)), factor),
        }
    }

    /// The value under an assignment, or `None` if it overflows.
    pub fn evaluate(&self, mut value: impl FnMut(Sym) -> i128) -> Option<i128> {
        self.parts()
            .iter()
            .try_fold(self.constant, |sum, &(sym, factor)| sum.checked_add(value(sym).checked_mul(factor)?))
    }

    /// Writes the term with the given names, such as `2*n - i + 1`.
    pub fn render(&self, mut name: impl FnMut(Sym) -> String) -> String {
        let mut pieces: Vec<(bool, String)> = Vec::new();
        for &(sym, factor) in self.parts() {
            let text = if factor.abs() == 1 { name(sym) } else { format!("{}*{}", factor.abs(), name(sym)) };
            pieces.push((factor < 0, text));
        }
        if self.constant != 0 || pieces.is_empty() {
            pieces.push((self.constant < 0, self.constant.unsigned_abs().to_string()));
        }
        pieces.sort_by_key(|piece| piece.0);
        let mut text = String::new();
        for (negative, piece) in pieces {
            text += match (text.is_empty(), negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &piece;
        }
        text
    }
}

impl From<Sym> for Term {
    fn from(sym: Sym) -> Term {
        Term { parts: Some(Rc::new([(sym, 1)])), constant: 0 }
    }
}

impl Add for &Term {
    type Output = Term;
    fn add(self, other: &Term) -> Term {
        self.add_scaled(other, 1)
    }
}

impl Sub for &Term {
    type Output = Term;
    fn sub(self, other: &Term) -> Term {
        self.add_scaled(other, -1)
    }
}

impl Add<i128> for &Term {
    type Output = Term;
    fn add(self, constant: i128) -> Term {
        self.with_constant(multiply_add(self.constant, constant, 1))
    }
}

impl Sub<i128> for &Term {
    type Output = Term;
    fn sub(self, constant: i128) -> Term {
        self.with_constant(multiply_add(self.constant, constant, -1))
    }
}

impl Mul<i128> for &Term {
    type Output = Term;
    fn mul(self, factor: i128) -> Term {
        Term::ZERO.add_scaled(self, factor)
    }
}

impl Neg for &Term {
    type Output = Term;
    fn neg(self) -> Term {
        self * -1
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(|sym| format!("s{}", sym.0)))
    }
}
