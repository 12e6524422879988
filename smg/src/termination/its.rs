//! Integer transition systems.

use crate::num::Term;

/// A program over mathematical integers.
#[derive(Clone, Debug, Default)]
pub struct Its {
    /// Runs start at location 0, with any values.
    pub locations: Vec<Location>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug, Default)]
pub struct Location {
    /// What each variable stands for, such as `n`, `*p` or "the number of nodes from `p` to NULL".
    pub variables: Vec<String>,
}

/// In the terms of a transition, `Sym(i)` is variable `i` of `from` if it has that many; any higher symbol is a
/// value chosen afresh at each step.
#[derive(Clone, Debug, Default)]
pub struct Transition {
    pub from: usize,
    pub to: usize,
    /// Each is at least 0.
    pub guards: Vec<Term>,
    /// None is 0.
    pub nonzero: Vec<Term>,
    /// Each first term equals the product of the other two.
    pub products: Vec<(Term, Term, Term)>,
    /// The new value of each variable of `to`.
    pub updates: Vec<Term>,
    /// Every step that it allows can really be taken. Only such transitions are evidence of non-termination;
    /// the others over-approximate.
    pub exact: bool,
}
