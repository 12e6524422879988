//! Guesses at what holds of a set of states, weakened by each state that refutes them.

use std::collections::{BTreeMap, BTreeSet};

use super::relation::{is_tame, tidy, tighten};
use crate::num::{Sym, Term, gcd};

/// With more variables than these, sums and differences of two are too many to guess.
const MAX_FOR_SUMS: usize = 4;
const MAX_FOR_DIFFERENCES: usize = 6;

/// Each variable, and sums and differences of two if they are few, with both signs.
pub fn simple_directions(variables: &BTreeSet<Sym>) -> Vec<Term> {
    let mut directions: Vec<Term> = variables.iter().map(|&sym| sym.into()).collect();
    for (factor, limit) in [(-1, MAX_FOR_DIFFERENCES), (1, MAX_FOR_SUMS)] {
        for &first in variables.iter().filter(|_| variables.len() <= limit) {
            let pair = |&second| Term::from_parts(0, [(first, 1), (second, factor)]);
            directions.extend(variables.range(first..).skip(1).map(pair));
        }
    }
    directions.into_iter().flat_map(|direction| [-&direction, direction]).collect()
}

#[derive(Clone, Debug, Default)]
pub struct Bounds {
    /// For each direction, the constants that may be added to it to make it at least 0.
    constants: BTreeMap<Term, BTreeSet<i128>>,
    /// A basis of the terms that were 0 in every state so far.
    zero: Vec<Term>,
}

impl Bounds {
    /// Guesses every linear equation over `variables`, `1 = 0` among them.
    pub fn new(variables: &BTreeSet<Sym>) -> Bounds {
        let zero = [Term::int(1)].into_iter().chain(variables.iter().map(|&sym| sym.into())).collect();
        Bounds { constants: BTreeMap::new(), zero }
    }

    /// Guesses that `term` is at least 0, or nearly so, and that it is without its constant.
    pub fn guess(&mut self, term: &Term) {
        let term = tighten(term);
        if !term.is_int() && is_tame(&term) {
            let constants = self.constants.entry(term.with_constant(0)).or_default();
            constants.extend([term.constant(), term.constant() + 1, 0, -1]);
        }
    }

    /// Guesses the tightest bound in each direction that `states` allow.
    pub fn fit(&mut self, states: &[Vec<i128>]) {
        for (direction, constants) in &mut self.constants {
            let least = states.iter().map(|state| direction.evaluate(|sym| state[sym.index()])).min().flatten();
            constants.extend(least.filter(|least| least.unsigned_abs() < 1 << 70).map(|least| -least));
        }
    }

    /// Gives up the guesses that fail in `state`.
    pub fn admit(&mut self, state: &[i128]) {
        let value =
            |term: &Term| term.evaluate(|sym| state[sym.index()]).filter(|value| value.unsigned_abs() < 1 << 90);
        self.constants.retain(|direction, constants| {
            let value = value(direction);
            constants.retain(|constant| value.is_some_and(|value| value + constant >= 0));
            !constants.is_empty()
        });
        let mut valued: Vec<(i128, Term)> =
            self.zero.drain(..).filter_map(|term| Some((value(&term)?, term))).collect();
        valued.sort_by_key(|(value, _)| value.abs());
        let mut pivot: Option<(i128, Term)> = None;
        for (value, term) in valued {
            match &pivot {
                _ if value == 0 => self.zero.push(term),
                None => pivot = Some((value, term)),
                Some((pivot_value, pivot)) => self.zero.extend(cancel(&term, value, pivot, *pivot_value)),
            }
        }
    }

    /// The strongest guesses left, each at least 0.
    pub fn strongest(&self) -> Vec<Term> {
        let bounds =
            self.constants.iter().filter_map(|(term, constants)| Some(term.with_constant(*constants.first()?)));
        tidy(bounds.chain(self.zero.iter().flat_map(|term| [term.clone(), -term])))
    }
}

/// The combination of two terms that is 0 where they have the given values, unless it is too large.
fn cancel(a: &Term, a_value: i128, b: &Term, b_value: i128) -> Option<Term> {
    let common = gcd(a_value, b_value);
    let (a_factor, b_factor) = (b_value / common, -a_value / common);
    let sum = (a_factor.abs().max(b_factor.abs()) < 1 << 44).then(|| (a * a_factor).add_scaled(b, b_factor))?;
    sum.div_exact(gcd(sum.stride(), sum.constant()).max(1)).filter(is_tame)
}
