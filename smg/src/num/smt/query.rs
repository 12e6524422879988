//! Questions for the solver, and its answers.

use crate::ir::BinaryOp;
use crate::num::{Sym, Term};
use std::collections::BTreeMap;

/// `result = left op right`.
///
/// `Add`, `Sub` and `Mul` are exact. `SDiv` and `SRem` truncate as in C, `UDiv` and `URem` require non-negative
/// operands, and all four require a divisor other than 0. The other operations take their operands modulo `2^bits`
/// and give the unsigned value of the machine's result; a shift by `bits` or more shifts every bit out.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Definition {
    pub result: Term,
    pub op: BinaryOp,
    pub bits: u8,
    pub left: Term,
    pub right: Term,
}

/// Constraints over the integers that must all hold.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Problem {
    pub nonnegative: Vec<Term>,
    pub nonzero: Vec<Term>,
    pub definitions: Vec<Definition>,
}

/// A value for each symbol that the query mentions.
pub type Model = BTreeMap<Sym, i128>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Answer {
    Sat(Model),
    Unsat,
    /// The limit was reached, or the model does not fit `i128`.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Integers,
    /// A model is multiplied by its common denominator. That is again a model if no positive multiple of a
    /// solution violates the formula, as with the constraints from Farkas' lemma.
    Rationals,
}
