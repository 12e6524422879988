//! Integer transition systems.

use crate::num::{Sym, Term};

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
/// value chosen afresh at each step. Number those without gaps: work and witnesses grow with the highest one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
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

impl Its {
    /// Whether each transition joins two locations and updates exactly the variables of its target.
    pub fn is_well_formed(&self) -> bool {
        self.transitions.iter().all(|transition| {
            transition.from < self.locations.len()
                && self.locations.get(transition.to).is_some_and(|to| to.variables.len() == transition.updates.len())
        })
    }

    /// The number of variables at `location`.
    pub(super) fn width(&self, location: usize) -> usize {
        self.locations[location].variables.len()
    }

    /// `term` over the variables of `to` that are described like those of `from`. This is only a guess at what
    /// corresponds.
    pub(super) fn translate(&self, term: &Term, from: usize, to: usize) -> Option<Term> {
        if from == to {
            return Some(term.clone());
        }
        let (old, new) = (&self.locations[from].variables, &self.locations[to].variables);
        let parts = term.parts().iter().map(|&(sym, factor)| {
            let index = new.iter().position(|name| Some(name) == old.get(sym.index()))?;
            Some((Sym(index as u32), factor))
        });
        Some(Term::from_parts(term.constant(), parts.collect::<Option<Vec<_>>>()?))
    }
}
