//! Formulas as Z3's terms.

use std::collections::BTreeMap;

use z3::Context;
use z3::ast::{Ast, BV, Bool, Int, Real};

use super::{Definition, Domain, Formula};
use crate::ir::BinaryOp;
use crate::num::{Sym, Term};

/// The bitwise "and" of two unknown words.
pub struct Conjunction {
    result: Int,
    left: Int,
    right: Int,
    bits: u32,
}

pub struct Encoder<'a> {
    context: &'a Context,
    domain: Domain,
    pub integers: BTreeMap<Sym, Int>,
    pub rationals: BTreeMap<Sym, Real>,
    /// What is known of the auxiliary symbols. It over-approximates `conjunctions`.
    pub lemmas: Vec<Bool>,
    pub conjunctions: Vec<Conjunction>,
}

pub fn integer_value(model: &z3::Model, integer: &Int) -> Option<i128> {
    let value = model.eval(integer, true)?;
    // Z3 prints a negative number as `(- 5)`.
    value.as_i64().map(i128::from).or_else(|| value.to_string().replace(['(', ')', ' ', '\n'], "").parse().ok())
}

/// The numerator and the denominator.
pub fn rational_value(model: &z3::Model, rational: &Real) -> Option<(i128, i128)> {
    let value = model.eval(rational, true)?;
    value.as_real().map(|(above, below)| (above.into(), below.into())).or_else(|| {
        // Z3 prints a fraction as `(- (/ 1.0 2.0))`.
        let text = value.to_string();
        let mut numbers = text.split(['(', ')', ' ', '\n']).filter_map(|word| word.strip_suffix(".0")).map(str::parse);
        let (above, below): (i128, i128) = (numbers.next()?.ok()?, numbers.next().unwrap_or(Ok(1)).ok()?);
        Some((if text.contains('-') { -above } else { above }, below))
    })
}

impl<'a> Encoder<'a> {
    pub fn new(context: &'a Context, domain: Domain) -> Encoder<'a> {
        let (integers, rationals) = Default::default();
        Encoder { context, domain, integers, rationals, lemmas: Vec::new(), conjunctions: Vec::new() }
    }

    pub fn formula(&mut self, formula: &Formula) -> Bool {
        match (formula, self.domain) {
            (Formula::Nonnegative(term), Domain::Integers) => self.sum(term).ge(&self.int(-term.constant())),
            (Formula::Zero(term), Domain::Integers) => self.sum(term)._eq(&self.int(-term.constant())),
            (Formula::Nonnegative(term), Domain::Rationals) => self.real_sum(term).ge(&self.real(-term.constant())),
            (Formula::Zero(term), Domain::Rationals) => self.real_sum(term)._eq(&self.real(-term.constant())),
            (Formula::Defined(definition), _) => self.definition(definition),
            (Formula::Not(inner), _) => self.formula(inner).not(),
            (Formula::All(parts) | Formula::Any(parts), _) => {
                let parts: Vec<Bool> = parts.iter().map(|part| self.formula(part)).collect();
                let join = if matches!(formula, Formula::All(_)) { Bool::and } else { Bool::or };
                join(self.context, &parts)
            }
        }
    }

    fn int(&self, value: i128) -> Int {
        match i64::try_from(value) {
            Ok(small) => Int::from_i64(self.context, small),
            Err(_) => self.numeral(value),
        }
    }

    fn numeral(&self, value: impl ToString) -> Int {
        Int::from_str(self.context, &value.to_string()).expect("Z3 reads any decimal integer")
    }

    fn real(&self, value: i128) -> Real {
        Real::from_real_str(self.context, &value.to_string(), "1").expect("Z3 reads any decimal integer")
    }

    fn power_of_two(&self, exponent: u32) -> Int {
        match 1u128.checked_shl(exponent) {
            Some(power) => self.numeral(power),
            None => (self.power_of_two(exponent - 64) * self.power_of_two(64)).simplify(),
        }
    }

    /// The term without its constant.
    fn sum(&mut self, term: &Term) -> Int {
        let mut parts = Vec::new();
        for &(sym, factor) in term.parts() {
            let symbol = self.integers.entry(sym).or_insert_with(|| Int::new_const(self.context, sym.0)).clone();
            parts.push(if factor == 1 { symbol } else { self.int(factor) * symbol });
        }
        if parts.is_empty() { self.int(0) } else { Int::add(self.context, &parts) }
    }

    fn real_sum(&mut self, term: &Term) -> Real {
        let mut parts = Vec::new();
        for &(sym, factor) in term.parts() {
            let symbol = self.rationals.entry(sym).or_insert_with(|| Real::new_const(self.context, sym.0)).clone();
            parts.push(if factor == 1 { symbol } else { self.real(factor) * symbol });
        }
        if parts.is_empty() { self.real(0) } else { Real::add(self.context, &parts) }
    }

    fn term(&mut self, term: &Term) -> Int {
        let constant = self.int(term.constant());
        if term.is_int() { constant } else { self.sum(term) + constant }
    }

    fn definition(&mut self, definition: &Definition) -> Bool {
        use BinaryOp::*;
        let Definition { result, op, left, right, .. } = definition;
        let (result, left, right, zero) = (self.term(result), self.term(left), self.term(right), self.int(0));
        let value = match op {
            Add => &left + &right,
            Sub => &left - &right,
            Mul => &left * &right,
            SDiv => left.ge(&zero).ite(&left.div(&right), &-(-&left).div(&right)),
            SRem => left.ge(&zero).ite(&left.modulo(&right), &-(-&left).modulo(&right)),
            UDiv => left.div(&right),
            URem => left.modulo(&right),
            And | Or | Xor | Shl | LShr | AShr => self.bitwise(definition, &left, &right),
        };
        let defined = result._eq(&value);
        match op {
            SDiv | SRem => defined & right._eq(&zero).not(),
            UDiv | URem => defined & left.ge(&zero) & right.gt(&zero),
            _ => defined,
        }
    }

    fn bitwise(&mut self, definition: &Definition, left: &Int, right: &Int) -> Int {
        let bits = u32::from(definition.bits.clamp(1, 128));
        let modulus = self.power_of_two(bits);
        let (left, right) = (left.modulo(&modulus), right.modulo(&modulus));
        let word = |term: &Term| term.as_int().map(|value| value as u128 & (u128::MAX >> (128 - bits)));
        if matches!(definition.op, BinaryOp::And | BinaryOp::Or | BinaryOp::Xor) {
            let both = match (word(&definition.left), word(&definition.right)) {
                (_, Some(mask)) => self.masked(&left, mask, bits),
                (Some(mask), _) => self.masked(&right, mask, bits),
                _ => self.conjunction(&left, &right, bits),
            };
            return match definition.op {
                BinaryOp::And => both,
                BinaryOp::Or => left + right - both,
                _ => left + right - self.int(2) * both,
            };
        }
        let shift_by = |amount: u32| {
            let factor = self.power_of_two(amount);
            match definition.op {
                BinaryOp::Shl => (&left * factor).modulo(&modulus),
                BinaryOp::LShr => left.div(&factor),
                _ => {
                    left.lt(&self.power_of_two(bits - 1)).ite(&left, &(&left - &modulus)).div(&factor).modulo(&modulus)
                }
            }
        };
        match word(&definition.right) {
            Some(amount) => shift_by(amount.min(bits.into()) as u32),
            None => (0..bits)
                .fold(shift_by(bits), |rest, amount| right._eq(&self.int(amount.into())).ite(&shift_by(amount), &rest)),
        }
    }

    /// `word & mask`, by cutting the word where the mask's runs of ones begin and end.
    fn masked(&mut self, word: &Int, mask: u128, bits: u32) -> Int {
        let (mut whole, mut kept, mut start) = (self.int(0), self.int(0), 0);
        while start < bits {
            let rest = mask >> start;
            let width = rest.trailing_ones().max(rest.trailing_zeros()).min(bits - start);
            let field = Int::fresh_const(self.context, "field");
            self.lemmas.extend([field.ge(&self.int(0)), field.lt(&self.power_of_two(width))]);
            let placed = self.power_of_two(start) * field;
            if rest & 1 == 1 {
                kept += &placed;
            }
            whole += placed;
            start += width;
        }
        self.lemmas.push(whole._eq(word));
        kept
    }

    fn conjunction(&mut self, left: &Int, right: &Int, bits: u32) -> Int {
        let result = Int::fresh_const(self.context, "and");
        self.lemmas.extend([result.ge(&self.int(0)), result.le(left), result.le(right)]);
        self.lemmas.push((left + right - &result).lt(&self.power_of_two(bits)));
        self.lemmas.push(left._eq(right).implies(&result._eq(left)));
        self.conjunctions.push(Conjunction { result: result.clone(), left: left.clone(), right: right.clone(), bits });
        result
    }

    /// That the conjunctions' operands are as in `model`, and what their results then are.
    pub fn sample_conjunctions(&self, model: &z3::Model) -> Option<(Bool, Bool)> {
        let (mut operands, mut results) = (Vec::new(), Vec::new());
        for Conjunction { result, left, right, .. } in &self.conjunctions {
            let (x, y) = (integer_value(model, left)?, integer_value(model, right)?);
            operands.extend([left._eq(&self.int(x)), right._eq(&self.int(y))]);
            results.push(result._eq(&self.int(x & y)));
        }
        Some((Bool::and(self.context, &operands), Bool::and(self.context, &results)))
    }

    pub fn exact_conjunctions(&self) -> Bool {
        let exact = |Conjunction { result, left, right, bits }: &Conjunction| {
            let [x, y] = [(); 2].map(|()| BV::fresh_const(self.context, "word", *bits));
            left._eq(&x.to_int(false)) & right._eq(&y.to_int(false)) & result._eq(&x.bvand(&y).to_int(false))
        };
        Bool::and(self.context, &self.conjunctions.iter().map(exact).collect::<Vec<_>>())
    }
}
