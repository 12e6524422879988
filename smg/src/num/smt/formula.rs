//! Boolean combinations of constraints.

use super::{Definition, Problem};
use crate::ir::BinaryOp;
use crate::num::Term;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    Nonnegative(Term),
    Zero(Term),
    Defined(Box<Definition>),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

impl Formula {
    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::All(parts.into_iter().collect())
    }

    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::Any(parts.into_iter().collect())
    }

    /// Each of `terms` is at least 0.
    pub fn nonnegative<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Formula {
        Formula::all(terms.into_iter().cloned().map(Formula::Nonnegative))
    }

    /// Whether it is free of products and quotients of two unknowns.
    pub fn is_linear(&self) -> bool {
        match self {
            Formula::Nonnegative(_) | Formula::Zero(_) => true,
            Formula::Defined(definition) => match definition.op {
                BinaryOp::Mul => definition.left.is_int() || definition.right.is_int(),
                BinaryOp::SDiv | BinaryOp::UDiv | BinaryOp::SRem | BinaryOp::URem => definition.right.is_int(),
                _ => true,
            },
            Formula::Not(inner) => inner.is_linear(),
            Formula::All(parts) | Formula::Any(parts) => parts.iter().all(Formula::is_linear),
        }
    }

    pub fn and(self, other: Formula) -> Formula {
        Formula::All(vec![self, other])
    }
}

impl std::ops::Not for Formula {
    type Output = Formula;
    fn not(self) -> Formula {
        Formula::Not(Box::new(self))
    }
}

impl From<&Problem> for Formula {
    fn from(problem: &Problem) -> Formula {
        let nonnegative = problem.nonnegative.iter().cloned().map(Formula::Nonnegative);
        let nonzero = problem.nonzero.iter().map(|term| !Formula::Zero(term.clone()));
        let definitions = problem.definitions.iter().map(|definition| Formula::Defined(Box::new(definition.clone())));
        Formula::all(nonnegative.chain(nonzero).chain(definitions))
    }
}
