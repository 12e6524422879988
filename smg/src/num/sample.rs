//! Looking for a solution by running the constraints forwards on random inputs.
//!
//! Symbols are numbered as a path makes them, so each can be chosen, or computed, from those before it. That solves
//! most tests of bits at once, where a solver for integers takes longest.

use super::model::evaluate;
use super::smt::Definition;
use super::{Range, Store, Sym, Term};

const RUNS: u32 = 48;

/// What becomes known when one symbol gets its value, as it is the last one in them.
#[derive(Default)]
struct Due {
    nonnegative: Vec<Term>,
    nonzero: Vec<Term>,
    definitions: Vec<Definition>,
}

struct Sampler {
    values: Vec<i128>,
    seed: u64,
}

impl Sampler {
    fn random(&mut self) -> u64 {
        self.seed ^= self.seed << 13;
        self.seed ^= self.seed >> 7;
        self.seed ^= self.seed << 17;
        self.seed
    }

    fn value(&self, term: &Term) -> Option<i128> {
        term.evaluate(|sym| self.values[sym.index()])
    }

    /// The values of `sym`, which is 0 for now, that keep `term` from being negative.
    fn allowed(&self, sym: Sym, term: &Term, range: Range) -> Option<Range> {
        let (rest, factor) = (self.value(term)?, term.coefficient(sym));
        Some(match factor > 0 {
            true => Range { lo: range.lo.max(-rest.div_euclid(factor)), ..range },
            false => Range { hi: range.hi.min(rest.div_euclid(-factor)), ..range },
        })
    }

    fn computed(&self, definition: &Definition) -> Option<i128> {
        evaluate(definition.op, definition.bits, self.value(&definition.left)?, self.value(&definition.right)?)
    }

    fn pick(&mut self, range: Range) -> i128 {
        let wanted = match self.random() % 4 {
            0 => range.smallest(),
            1 => range.smallest() + i128::from(self.random() % 17),
            _ => range.lo + i128::from(self.random()) % (range.hi - range.lo + 1),
        };
        wanted.clamp(range.lo, range.hi)
    }

    /// Gives `sym` a value that meets what is `due`.
    fn choose(&mut self, sym: Sym, range: Range, due: &Due) -> Option<()> {
        self.values[sym.index()] = 0;
        let range = due.nonnegative.iter().try_fold(range, |range, term| self.allowed(sym, term, range))?;
        let defines_it = |it: &&Definition| it.left.coefficient(sym) == 0 && it.right.coefficient(sym) == 0;
        let value = match due.definitions.iter().find(defines_it) {
            Some(it) => (self.computed(it)? - self.value(&it.result)?) / it.result.coefficient(sym),
            None if range.is_empty() => return None,
            None => self.pick(range),
        };
        self.values[sym.index()] = value;
        let is_met = (range.lo..=range.hi).contains(&value)
            && due.nonzero.iter().all(|term| self.value(term).is_some_and(|it| it != 0))
            && due
                .definitions
                .iter()
                .all(|it| self.computed(it).is_some_and(|own| Some(own) == self.value(&it.result)));
        is_met.then_some(())
    }
}

impl Store {
    /// A value for each of `syms`, which are all that the constraints name, by index. `None` proves nothing.
    pub(super) fn sample(&self, syms: &[Sym]) -> Option<Vec<i128>> {
        let mut due: Vec<Due> = (0..self.symbol_count()).map(|_| Due::default()).collect();
        let last = |terms: &[&Term]| terms.iter().flat_map(|term| term.syms()).map(Sym::index).max();
        for term in self.relations.iter().chain(&self.background).map(|term| self.normal(term)) {
            due[last(&[&term])?].nonnegative.push(term);
        }
        for term in self.nonzero.iter().map(|term| self.normal(term)) {
            due[last(&[&term])?].nonzero.push(term);
        }
        for known in &self.definitions {
            let [result, left, right] = [&known.result, &known.left, &known.right].map(|term| self.normal(term));
            due[last(&[&result, &left, &right])?].definitions.push(Definition { result, left, right, ..*known });
        }
        let mut order = syms.to_vec();
        order.sort_unstable();
        let mut sampler = Sampler { values: vec![0; self.symbol_count()], seed: 0x9e37_79b9_7f4a_7c15 };
        let mut run = || order.iter().try_for_each(|&it| sampler.choose(it, self.symbol(it).range, &due[it.index()]));
        (0..RUNS).find_map(|_| run())?;
        Some(sampler.values)
    }
}
