//! The one interface to Z3.
//!
//! Each thread has its own solver, made on first need. Every query runs under a limit on Z3's own steps, never on
//! time, so the answers depend only on the queries since the last [`reset`].

mod encode;
mod formula;
mod session;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::collections::BTreeMap;

pub use formula::Formula;
use session::Session;

use super::{Sym, Term};
use crate::ir::BinaryOp;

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

/// The steps that [`check`] allows a query.
pub const DEFAULT_LIMIT: u32 = 200_000;

thread_local! {
    static SESSION: RefCell<Option<Session>> = const { RefCell::new(None) };
}

/// Decides `problem`.
pub fn check(problem: &Problem) -> Answer {
    solve(&Formula::from(problem), Domain::Integers, DEFAULT_LIMIT)
}

/// Decides `formula` in at most `limit` steps. Definitions are meaningful over the integers only.
pub fn solve(formula: &Formula, domain: Domain, limit: u32) -> Answer {
    // The session is taken out meanwhile, so that a panic cannot leave half a query in it.
    let mut session = SESSION.take().unwrap_or_else(Session::new);
    let answer = session.solve(formula, domain, limit);
    SESSION.set(Some(session));
    answer
}

/// Forgets this thread's solver and cache, so that later answers do not depend on earlier queries. It costs nothing
/// if there was no query since the last reset.
pub fn reset() {
    SESSION.set(None);
}

/// The steps that this thread's solver has taken since the last [`reset`]: a measure of work that is the same on
/// every run.
pub fn steps() -> u64 {
    SESSION.with_borrow(|session| session.as_ref().map_or(0, Session::steps))
}
