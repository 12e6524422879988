//! The solver, under an allowance of work.

use std::cell::Cell;
use std::time::Instant;

use super::Transition;
use crate::num::smt::{self, Answer, Domain, Formula, Model};

/// What a query costs besides the solver's own steps, for itself and for each symbol that occurs in it.
const QUERY_COST: u64 = 200;
const SYMBOL_COST: u64 = 10;
/// Products make the solver's steps far slower.
const NONLINEAR_LIMIT: u64 = 20_000;
const LINEAR_LIMIT: u64 = 500_000;

/// Once it is spent, every answer is unknown.
pub struct Budget {
    left: Cell<u64>,
    deadline: Option<Instant>,
}

fn size(formula: &Formula) -> u64 {
    match formula {
        Formula::Nonnegative(term) | Formula::Zero(term) => term.parts().len() as u64,
        Formula::Defined(_) => 3,
        Formula::Not(inner) => size(inner),
        Formula::All(parts) | Formula::Any(parts) => parts.iter().map(size).sum(),
    }
}

impl Budget {
    pub fn new(work: u64, deadline: Option<Instant>) -> Budget {
        Budget { left: Cell::new(work), deadline }
    }

    pub fn is_spent(&self) -> bool {
        self.left.get() == 0 || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn charge(&self, work: u64) {
        self.left.set(self.left.get().saturating_sub(work));
    }

    /// Charges for a pass over `transitions` that may compare each guard with each other.
    pub fn charge_for<'a>(&self, transitions: impl IntoIterator<Item = &'a Transition>) {
        let size = |transition: &Transition| (transition.tests().count() + transition.updates.len()) as u64;
        self.charge(transitions.into_iter().map(size).map(|size| QUERY_COST + size * size).sum());
    }

    /// Runs the next of `tasks` tasks. Most need little, so each may use more than an equal part.
    pub fn share<R>(&self, tasks: u64, task: impl FnOnce(&Budget) -> R) -> R {
        let work = self.left.get() * 2 / (tasks.max(1) + 1);
        let part = Budget::new(work, self.deadline);
        let result = task(&part);
        self.charge(work - part.left.get());
        result
    }

    pub fn solve(&self, formula: &Formula, domain: Domain) -> Answer {
        self.charge(QUERY_COST + SYMBOL_COST * size(formula));
        if self.is_spent() {
            return Answer::Unknown;
        }
        // Few distinct limits, because the solver's cache is keyed on them.
        let limit = if formula.is_linear() { LINEAR_LIMIT } else { NONLINEAR_LIMIT };
        let limit = limit.min(self.left.get().next_power_of_two());
        let before = smt::steps();
        let answer = smt::solve(formula, domain, limit as u32);
        self.charge(if answer == Answer::Unknown { limit } else { smt::steps().saturating_sub(before) });
        answer
    }

    /// Whether `formula` certainly has no solution in the integers.
    pub fn refutes(&self, formula: &Formula) -> bool {
        self.solve(formula, Domain::Integers) == Answer::Unsat
    }

    pub fn model(&self, formula: &Formula, domain: Domain) -> Option<Model> {
        match self.solve(formula, domain) {
            Answer::Sat(model) => Some(model),
            _ => None,
        }
    }
}
