//! Exact operations on terms and transitions. Both checkers rest on these.

use std::collections::BTreeMap;
use std::ops::Range;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::Transition;
use crate::ir::BinaryOp;
use crate::num::smt::{Definition, Formula, Model};
use crate::num::{Sym, Term};

pub fn symbol(index: usize) -> Term {
    Sym(index as u32).into()
}

pub fn symbols(indices: Range<usize>) -> Vec<Term> {
    indices.map(symbol).collect()
}

/// Whether tame terms can be substituted into it without overflow.
pub fn is_tame(term: &Term) -> bool {
    term.is_modest() && term.constant().unsigned_abs() < 1 << 80
}

/// Whether it mentions only the first `width` symbols.
pub fn is_over(term: &Term, width: usize) -> bool {
    term.syms().all(|sym| sym.index() < width)
}

/// `term` with `values[i]` for symbol `i`, unless a value is missing or the numbers grow too large.
pub fn substitute(term: &Term, values: &[Term]) -> Option<Term> {
    let fits = is_tame(term) && term.syms().all(|sym| values.get(sym.index()).is_some_and(is_tame));
    fits.then(|| term.map(|sym| values[sym.index()].clone())).filter(is_tame)
}

pub fn substitute_all(terms: &[Term], values: &[Term]) -> Option<Vec<Term>> {
    terms.iter().map(|term| substitute(term, values)).collect()
}

/// The values of `terms` in a model, which leaves out the symbols that do not matter.
pub fn values_in(model: &Model, terms: &[Term]) -> Option<Vec<i128>> {
    terms.iter().map(|term| term.evaluate(|sym| model.get(&sym).copied().unwrap_or(0))).collect()
}

/// The term that is at least 0 exactly when `term` is not.
pub fn negation(term: &Term) -> Term {
    &-term - 1
}

/// The same condition on integers, with coprime coefficients.
pub fn tighten(guard: &Term) -> Term {
    guard.div_floor(guard.stride().max(1))
}

/// The same condition on integers, as the tightest guard in each direction.
pub fn tidy(guards: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut tightest: BTreeMap<Term, i128> = BTreeMap::new();
    for guard in guards.into_iter().map(|guard| tighten(&guard)) {
        if guard.as_int().is_none_or(|value| value < 0) {
            let constant = tightest.entry(guard.with_constant(0)).or_insert(i128::MAX);
            *constant = guard.constant().min(*constant);
        }
    }
    tightest.into_iter().map(|(direction, constant)| direction.with_constant(constant)).collect()
}

/// Terms that are at least 0 if `result` is the square of `root`.
pub fn square_bounds(result: &Term, root: &Term) -> [Term; 3] {
    [result.clone(), result - root, result + root]
}

/// That `result` is the product. The solver is weak on products, so a square comes with its linear consequences.
pub fn product(result: &Term, left: &Term, right: &Term) -> Formula {
    let bounds = (left == right).then(|| square_bounds(result, left));
    let (result, left, right) = (result.clone(), left.clone(), right.clone());
    let definition = Formula::Defined(Box::new(Definition { result, op: BinaryOp::Mul, bits: 0, left, right }));
    definition.and(Formula::nonnegative(bounds.iter().flatten()))
}

/// The strongly connected components that have a cycle, each sorted and after those that lead to it.
pub fn cycles(edges: impl IntoIterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let graph: DiGraphMap<usize, ()> = edges.into_iter().collect();
    let mut components = kosaraju_scc(&graph);
    components.retain(|component| component.len() > 1 || graph.contains_edge(component[0], component[0]));
    components.iter_mut().for_each(|component| component.sort_unstable());
    components.reverse();
    components
}

/// The least number of edges from one of `sources` to each node that they reach.
pub fn distances(sources: impl IntoIterator<Item = usize>, edges: &[(usize, usize)]) -> BTreeMap<usize, usize> {
    let graph: DiGraphMap<usize, ()> = edges.iter().collect();
    let mut found: BTreeMap<usize, usize> = sources.into_iter().map(|source| (source, 0)).collect();
    let mut queue: std::collections::VecDeque<usize> = found.keys().copied().collect();
    while let Some(node) = queue.pop_front() {
        let distance = found[&node] + 1;
        for next in graph.neighbors(node) {
            found.entry(next).or_insert_with(|| {
                queue.push_back(next);
                distance
            });
        }
    }
    found
}

impl Transition {
    /// The terms that decide whether it can be taken.
    pub(super) fn tests(&self) -> impl Iterator<Item = &Term> {
        let products = self.products.iter().flat_map(|(result, left, right)| [result, left, right]);
        self.guards.iter().chain(&self.nonzero).chain(products)
    }

    /// How many symbols it may use beyond the `width` variables of its source.
    pub(in crate::termination) fn fresh_count(&self, width: usize) -> usize {
        let highest = self.tests().chain(&self.updates).flat_map(Term::syms).max();
        highest.map_or(0, |sym| (sym.index() + 1).saturating_sub(width))
    }

    /// When it can be taken, ignoring the products. This over-approximates.
    pub(super) fn linear_condition(&self) -> Formula {
        let nonzero = self.nonzero.iter().map(|term| !Formula::Zero(term.clone()));
        Formula::all(self.guards.iter().cloned().map(Formula::Nonnegative).chain(nonzero))
    }

    pub(super) fn condition(&self) -> Formula {
        let products = self.products.iter().map(|(result, left, right)| product(result, left, right));
        Formula::all(products.chain([self.linear_condition()]))
    }

    /// The transition with `values[i]` for symbol `i`.
    pub(super) fn instantiate(&self, values: &[Term]) -> Option<Transition> {
        let apply = |term| substitute(term, values);
        let products =
            self.products.iter().map(|(result, left, right)| Some((apply(result)?, apply(left)?, apply(right)?)));
        Some(Transition {
            guards: substitute_all(&self.guards, values)?,
            nonzero: substitute_all(&self.nonzero, values)?,
            products: products.collect::<Option<_>>()?,
            updates: substitute_all(&self.updates, values)?,
            ..*self
        })
    }

    /// The transition that stays at `location` and changes nothing.
    pub(super) fn identity(location: usize, width: usize) -> Transition {
        Transition { from: location, to: location, updates: symbols(0..width), exact: true, ..Transition::default() }
    }

    /// This transition, then `next` with `fresh` for the values that it chooses.
    pub(super) fn then_with(&self, next: &Transition, fresh: &[Term]) -> Option<Transition> {
        let next = next.instantiate(&[&self.updates, fresh].concat())?;
        Some(Transition {
            from: self.from,
            to: next.to,
            guards: tidy(self.guards.iter().cloned().chain(next.guards)),
            nonzero: [self.nonzero.clone(), next.nonzero].concat(),
            products: [self.products.clone(), next.products].concat(),
            updates: next.updates,
            exact: self.exact && next.exact,
        })
    }

    /// This transition, whose source has `width` variables, then `next`.
    pub(super) fn then(&self, width: usize, next: &Transition) -> Option<Transition> {
        let first = width + self.fresh_count(width);
        self.then_with(next, &symbols(first..first + next.fresh_count(self.updates.len())))
    }

    pub(super) fn guarded(&self, guards: impl IntoIterator<Item = Term>) -> Transition {
        Transition { guards: tidy(self.guards.iter().cloned().chain(guards)), ..self.clone() }
    }
}
