//! The constraints of a path as the guards of a transition.

use crate::graph::Graph;
use crate::ir::BinaryOp;
use crate::num::{INFINITY, Range, Store, Sym, Term};
use crate::termination::Transition;
use std::collections::BTreeMap;

/// Bounds beyond this come from the limits of types. They only slow the prover down.
const TYPE_BOUND: i128 = 1 << 30;

/// The location being run.
pub struct Source {
    pub location: usize,
    pub context: usize,
    pub graph: Graph,
    /// The state's own symbols that are variables, in order. The measures of supplied memory follow them.
    pub syms: Vec<Sym>,
}

/// Restates the constraints of a path over a location's variables and fresh symbols.
pub struct Builder<'b> {
    pub store: &'b Store,
    pub source: &'b Source,
    pub names: BTreeMap<Sym, Sym>,
    pub next: u32,
    pub transition: Transition,
}

impl Builder<'_> {
    pub fn fresh(&mut self) -> Term {
        self.next += 1;
        Sym(self.next - 1).into()
    }

    pub fn term(&mut self, term: &Term) -> Term {
        self.store.normal(term).map(|sym| {
            let next = &mut self.next;
            (*self.names.entry(sym).or_insert_with(|| Sym(std::mem::replace(next, *next + 1)))).into()
        })
    }

    /// Adds `term >= 0`, unless it only states the limits of a type and `is_implied` by the location.
    fn guard(&mut self, term: &Term, is_implied: bool) {
        if term.constant() < TYPE_BOUND || !is_implied {
            let guard = self.term(term);
            self.transition.guards.push(guard);
        }
    }

    pub fn add_constraints(&mut self) {
        let (store, invariant) = (self.store, self.source.graph.store());
        for (index, &sym) in self.source.syms.iter().enumerate() {
            if store.normal(&sym.into()) != sym.into() {
                let difference = &Term::from(Sym(index as u32)) - &self.term(&sym.into());
                self.transition.guards.extend([-&difference, difference]);
            }
        }
        for relation in store.relations() {
            self.guard(relation, invariant.relations().contains(relation));
        }
        for term in store.disequalities() {
            let term = self.term(term);
            self.transition.nonzero.push(term);
        }
        for known in store.definitions() {
            let constant = store.normal(&known.right).as_int();
            match known.op {
                BinaryOp::Mul => {
                    let product = (self.term(&known.result), self.term(&known.left), self.term(&known.right));
                    self.transition.products.push(product);
                }
                BinaryOp::SDiv | BinaryOp::UDiv | BinaryOp::SRem | BinaryOp::URem
                    if constant.is_some_and(|divisor| divisor.abs() < TYPE_BOUND) => {}
                BinaryOp::And if constant.is_some_and(|mask| mask < TYPE_BOUND && mask & (mask + 1) == 0) => {}
                _ => self.transition.exact = false,
            }
        }
        for sym in self.names.keys().copied().filter(|&sym| store.normal(&sym.into()) == sym.into()).collect::<Vec<_>>()
        {
            let symbol = store.symbol(sym);
            self.transition.exact &= !symbol.is_opaque;
            let Range { lo, hi } = symbol.range;
            // An unsigned number really stays below its limit, where it wraps; a signed one is taken to have none.
            let is_unsigned =
                symbol.declared.lo >= 0 && [32, 64].iter().any(|&bits| symbol.declared.hi == Range::unsigned(bits).hi);
            if lo > -INFINITY {
                self.guard(&(&Term::from(sym) - lo), lo == symbol.declared.lo);
            }
            if hi < INFINITY {
                self.guard(&(&-&Term::from(sym) + hi), hi == symbol.declared.hi && !is_unsigned);
            }
        }
    }
}
