//! The constraints of one state.
//!
//! Answers over-approximate: a range may be too wide, and an unsatisfiable store may go unnoticed until
//! [`Store::solve`] looks for an integer model.

use super::chunked::Chunked;
use super::simplex::{self, Simplex};
use super::smt::Definition;
use super::{INFINITY, Range, Sym, Term};
use serde::{Deserialize, Serialize};

const CELLS_PER_STEP: u64 = 32;

/// The constraints have no solution. Only a store can say so.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infeasible(());

/// Who decides the value of a symbol. What is computed from several has the last of their sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Source {
    Program,
    /// The caller of open code, or unknown code, as an argument or result.
    Argument,
    /// The same, through memory, where values tend to obey invariants.
    Memory,
    /// A file, a socket, the command line or the environment. No caller can be asked to bound it.
    Outside,
}

impl Source {
    pub fn is_input(self) -> bool {
        self != Source::Program
    }

    pub fn is_callers(self) -> bool {
        matches!(self, Source::Argument | Source::Memory)
    }
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub range: Range,
    /// Above 0, the symbol stands for a separate number in each node of a summary nested this deep.
    /// Such a symbol has a range and no other constraint.
    pub depth: u8,
    pub source: Source,
    /// A bound that ties it to others has been assumed on the caller's behalf, not tested by the code.
    pub is_conceded: bool,
    /// It over-approximates a value that the program does not choose freely, so a test of it proves no path feasible.
    pub is_opaque: bool,
    /// The code has tested for a negative value.
    pub may_be_negative: bool,
    /// The range that it started with, before any test narrowed it.
    pub declared: Range,
    /// What an equality has made it.
    solved: Option<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    NonNegative(Term),
    Zero(Term),
    NonZero(Term),
}

impl Condition {
    pub fn at_most(small: &Term, large: &Term) -> Condition {
        Condition::NonNegative(large - small)
    }

    pub fn less(small: &Term, large: &Term) -> Condition {
        Condition::NonNegative(&(large - small) - 1)
    }

    pub fn equal(left: &Term, right: &Term) -> Condition {
        Condition::Zero(left - right)
    }

    pub fn term(&self) -> &Term {
        let (Condition::NonNegative(term) | Condition::Zero(term) | Condition::NonZero(term)) = self;
        term
    }

    pub fn negated(&self) -> Condition {
        match self {
            Condition::NonNegative(term) => Condition::NonNegative(&-term - 1),
            Condition::Zero(term) => Condition::NonZero(term.clone()),
            Condition::NonZero(term) => Condition::Zero(term.clone()),
        }
    }

    pub fn map(&self, replace: impl FnMut(Sym) -> Term) -> Condition {
        match self {
            Condition::NonNegative(term) => Condition::NonNegative(term.map(replace)),
            Condition::Zero(term) => Condition::Zero(term.map(replace)),
            Condition::NonZero(term) => Condition::NonZero(term.map(replace)),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Store {
    symbols: Chunked<Symbol>,
    /// Each is at least 0, and has several symbols, none of them solved.
    pub(super) relations: Vec<Term>,
    /// None is 0. Each has a positive first coefficient, and no solved symbol.
    pub(super) nonzero: Vec<Term>,
    /// Operations that are not linear. Only [`Store::solve`] interprets them.
    pub(super) definitions: Vec<Definition>,
    /// Each is at least 0, but is too rarely useful to burden the simplex: that signed sums do not overflow.
    pub(super) background: Vec<Term>,
}

/// The form in which a disequality is kept, or `None` if the term cannot be 0.
fn primitive(term: &Term) -> Option<Term> {
    let reduced = term.div_exact(term.stride())?;
    Some(if reduced.parts()[0].1 < 0 { -&reduced } else { reduced })
}

impl Store {
    /// The work that this thread's stores have done so far, in units of about one instruction of analysed code.
    pub fn work() -> u64 {
        simplex::work() / CELLS_PER_STEP
    }

    /// Runs `operation`, whose answers come from intervals alone once it has done so much work.
    pub fn with_work_limit<T>(steps: u64, operation: impl FnOnce() -> T) -> T {
        simplex::with_limit(steps * CELLS_PER_STEP, operation)
    }

    pub fn symbol_count(&self) -> usize {
        self.symbols.len()
    }

    pub fn symbol(&self, sym: Sym) -> &Symbol {
        self.symbols.get(sym.index())
    }

    pub fn relations(&self) -> &[Term] {
        &self.relations
    }

    pub fn disequalities(&self) -> &[Term] {
        &self.nonzero
    }

    pub fn definitions(&self) -> &[Definition] {
        &self.definitions
    }

    pub fn fresh(&mut self, range: Range) -> Term {
        self.fresh_with(range, 0, false)
    }

    pub fn fresh_with(&mut self, range: Range, depth: u8, is_input: bool) -> Term {
        self.fresh_from(if is_input { Source::Argument } else { Source::Program }, range, depth)
    }

    pub fn fresh_from(&mut self, source: Source, range: Range, depth: u8) -> Term {
        range.as_point().map_or_else(|| self.push(range, depth, source).into(), Term::int)
    }

    pub(super) fn push(&mut self, range: Range, depth: u8, source: Source) -> Sym {
        let solved = range.as_point().map(Term::int);
        self.symbols.push(Symbol {
            range,
            depth,
            source,
            is_conceded: false,
            is_opaque: false,
            may_be_negative: false,
            declared: range,
            solved,
        });
        Sym(self.symbols.len() as u32 - 1)
    }

    pub fn mark_opaque(&mut self, term: &Term) {
        term.syms().for_each(|sym| self.symbols.get_mut(sym.index()).is_opaque = true);
    }

    pub fn expect_negative(&mut self, sym: Sym) {
        self.symbols.get_mut(sym.index()).may_be_negative = true;
    }

    pub fn is_nonzero(&self, term: &Term) -> bool {
        self.proves(&Condition::NonZero(term.clone()))
    }

    /// Makes all that callers have chosen ordinary unknowns.
    pub fn forget_inputs(&mut self) {
        for index in 0..self.symbols.len() {
            if self.symbols.get(index).source.is_callers() {
                self.symbols.get_mut(index).source = Source::Program;
            }
        }
    }

    pub fn mark_stored(&mut self, term: &Term) {
        term.syms().for_each(|sym| self.symbols.get_mut(sym.index()).source = Source::Memory);
    }

    /// The range of a term had the code tested nothing.
    pub fn declared_range(&self, term: &Term) -> Range {
        let start = Range::point(term.constant());
        term.parts().iter().fold(start, |sum, &(sym, factor)| sum.add_scaled(self.symbol(sym).declared, factor))
    }

    pub fn mark_conceded(&mut self, term: &Term) {
        term.syms().for_each(|sym| self.symbols.get_mut(sym.index()).is_conceded = true);
    }

    /// Takes a split on the sign of `term` to be no test by the code.
    pub fn redeclare(&mut self, term: &Term) {
        for sym in term.syms() {
            let symbol = self.symbols.get_mut(sym.index());
            let half = Range::new(
                if symbol.range.lo >= 0 { symbol.range.lo.min(1 << 31) & (1 << 31) } else { symbol.declared.lo },
                if symbol.range.hi < 0 { -1 } else { symbol.declared.hi },
            );
            symbol.declared = symbol.declared.meet(half);
            symbol.declared.hi =
                if symbol.range.hi + 1 == (symbol.declared.hi + 1) / 2 { symbol.range.hi } else { symbol.declared.hi };
        }
    }

    pub fn declare(&mut self, sym: Sym, range: Range) {
        self.symbols.get_mut(sym.index()).declared = range;
    }

    /// Assumes what the code has not tested.
    pub fn concede(&mut self, condition: &Condition) -> Result<(), Infeasible> {
        let term = self.normal(condition.term());
        let before: Vec<Range> = term.syms().map(|sym| self.symbol(sym).range).collect();
        self.assume(condition)?;
        for (sym, before) in term.syms().zip(before) {
            let symbol = self.symbols.get_mut(sym.index());
            symbol.declared.lo = if symbol.range.lo > before.lo { symbol.range.lo } else { symbol.declared.lo };
            symbol.declared.hi = if symbol.range.hi < before.hi { symbol.range.hi } else { symbol.declared.hi };
            symbol.is_conceded |= term.parts().len() > 1 && term.constant().abs() < 1 << 30;
        }
        Ok(())
    }

    pub fn concede_within(&mut self, term: &Term, range: Range) -> Result<(), Infeasible> {
        self.concede(&Condition::NonNegative(term - range.lo))?;
        self.concede(&Condition::NonNegative(&-term + range.hi))
    }

    pub fn has_opaque(&self, term: &Term) -> bool {
        term.syms().any(|sym| self.symbol(sym).is_opaque)
    }

    pub fn define(&mut self, definition: Definition) {
        self.definitions.push(definition);
    }

    /// The result of an earlier operation like `wanted`, on equal operands.
    pub fn defined(&self, wanted: &Definition) -> Option<Term> {
        let same = |known: &&Definition| {
            (known.op, known.bits) == (wanted.op, wanted.bits)
                && self.normal(&known.right) == wanted.right
                && self.normal(&known.left) == wanted.left
        };
        self.definitions.iter().rev().find(same).map(|known| self.normal(&known.result))
    }

    /// Notes that `term` lies in `range`, at less cost and with less effect than assuming it.
    pub fn presume(&mut self, term: &Term, range: Range) -> Result<(), Infeasible> {
        if term.parts().len() <= 1 {
            return self.concede_within(term, range);
        }
        self.background.extend([term - range.lo, &-term + range.hi]);
        Ok(())
    }

    /// Rewrites `term` without solved symbols.
    pub fn normal(&self, term: &Term) -> Term {
        if term.syms().all(|sym| self.symbol(sym).solved.is_none()) {
            return term.clone();
        }
        term.map(|sym| self.symbol(sym).solved.as_ref().map_or_else(|| sym.into(), |value| self.normal(value)))
    }

    /// How deep the deepest symbol of `term` is nested.
    pub fn depth(&self, term: &Term) -> u8 {
        term.syms().map(|sym| self.symbol(sym).depth).max().unwrap_or(0)
    }

    pub fn has_input(&self, term: &Term) -> bool {
        term.syms().any(|sym| self.symbol(sym).source.is_input())
    }

    pub fn source_of(&self, term: &Term) -> Source {
        term.syms().map(|sym| self.symbol(sym).source).max().unwrap_or(Source::Program)
    }

    /// The range of `term`, which its type keeps within `limits`.
    pub fn range_within(&self, term: &Term, limits: Range) -> Result<Range, Infeasible> {
        Some(self.range(term).meet(limits)).filter(|range| !range.is_empty()).ok_or(Infeasible(()))
    }

    /// The range of a normal term by the ranges of its symbols alone.
    pub fn rough_range(&self, term: &Term) -> Range {
        let start = Range::point(term.constant());
        term.parts().iter().fold(start, |sum, &(sym, factor)| sum.add_scaled(self.symbol(sym).range, factor))
    }

    /// The symbols and the relations that are connected to `seeds`.
    pub(super) fn component(&self, seeds: impl Iterator<Item = Sym>) -> (Vec<Sym>, Vec<&Term>) {
        let mut syms: Vec<Sym> = seeds.collect();
        let (mut rows, mut rest): (Vec<&Term>, Vec<&Term>) = (Vec::new(), self.relations.iter().collect());
        loop {
            let known = rows.len();
            rest.retain(|relation| {
                let is_connected = relation.syms().any(|sym| syms.binary_search(&sym).is_ok());
                if is_connected {
                    rows.push(relation);
                    for sym in relation.syms() {
                        if let Err(at) = syms.binary_search(&sym) {
                            syms.insert(at, sym);
                        }
                    }
                }
                !is_connected
            });
            if rows.len() == known {
                return (syms, rows);
            }
        }
    }

    fn is_related(&self, term: &Term) -> bool {
        self.relations.iter().any(|relation| term.syms().any(|sym| relation.coefficient(sym) != 0))
    }

    /// The range of a normal term, leaving `upper` rough unless asked. Empty if the store proves unsatisfiable.
    fn bounds(&self, term: &Term, upper: bool) -> Range {
        let mut range = self.rough_range(term);
        if term.is_int() {
            return range;
        }
        if self.is_related(term) {
            let (syms, rows) = self.component(term.syms());
            if let Some(mut simplex) = Simplex::new(syms, &rows, |sym| self.symbol(sym).range) {
                // Optimising the reduced term rounds to its stride.
                let stride = term.stride();
                let reduced = term.with_constant(0).div_floor(stride);
                match simplex.solve() {
                    Some(false) => return Range::new(INFINITY, -INFINITY),
                    Some(true) => {
                        let lo = simplex.minimum(&reduced);
                        let hi =
                            (upper && simplex.solve() == Some(true)).then(|| simplex.minimum(&-&reduced)).flatten();
                        let found = Range::new(lo.unwrap_or(-INFINITY), hi.map_or(INFINITY, |hi| -hi));
                        range = range.meet(Range::point(term.constant()).add_scaled(found, stride));
                    }
                    None => {}
                }
            }
        }
        if !self.nonzero.is_empty() {
            while range.lo > -INFINITY && range.lo <= range.hi && self.is_excluded(&(term - range.lo)) {
                range.lo += term.stride();
            }
            while range.hi < INFINITY && range.lo <= range.hi && self.is_excluded(&(term - range.hi)) {
                range.hi -= term.stride();
            }
        }
        range
    }

    fn is_excluded(&self, term: &Term) -> bool {
        primitive(term).is_some_and(|reduced| self.nonzero.contains(&reduced))
    }

    pub fn range(&self, term: &Term) -> Range {
        self.bounds(&self.normal(term), true)
    }

    pub fn minimum(&self, term: &Term) -> i128 {
        self.bounds(&self.normal(term), false).lo
    }

    pub fn is_within(&self, term: &Term, range: Range) -> bool {
        let term = self.normal(term);
        range.contains(self.rough_range(&term)) || range.contains(self.bounds(&term, true))
    }

    /// Whether `condition` is sure to hold.
    pub fn proves(&self, condition: &Condition) -> bool {
        let Condition::NonNegative(term) = condition else { return self.decide(condition) == Some(true) };
        let term = self.normal(term);
        let rough = self.rough_range(&term);
        let implies = |known: &Term| known.parts() == term.parts() && known.constant() <= term.constant();
        rough.lo >= 0 || rough.hi >= 0 && (self.relations.iter().any(implies) || self.bounds(&term, false).lo >= 0)
    }

    /// Whether `condition` holds, if that is certain.
    pub fn decide(&self, condition: &Condition) -> Option<bool> {
        let term = self.normal(condition.term());
        let by = |range: Range| match condition {
            Condition::NonNegative(_) => (range.lo >= 0 || range.hi < 0).then_some(range.lo >= 0),
            _ if !range.has(0) => Some(matches!(condition, Condition::NonZero(_))),
            _ => range.as_point().map(|_| matches!(condition, Condition::Zero(_))),
        };
        by(self.rough_range(&term)).or_else(|| {
            let is_equality = !matches!(condition, Condition::NonNegative(_));
            if is_equality && primitive(&term).is_none_or(|reduced| self.nonzero.contains(&reduced)) {
                return Some(matches!(condition, Condition::NonZero(_)));
            }
            by(self.bounds(&term, true))
        })
    }

    pub fn assume(&mut self, condition: &Condition) -> Result<(), Infeasible> {
        let term = self.normal(condition.term());
        match condition {
            Condition::NonNegative(_) => self.assume_nonnegative(&term),
            Condition::Zero(_) => self.assume_zero(&term),
            Condition::NonZero(_) => self.assume_nonzero(&term),
        }
    }

    pub fn assume_within(&mut self, term: &Term, range: Range) -> Result<(), Infeasible> {
        if range.lo > -INFINITY {
            self.assume(&Condition::NonNegative(term - range.lo))?;
        }
        if range.hi < INFINITY {
            self.assume(&Condition::NonNegative(&-term + range.hi))?;
        }
        Ok(())
    }

    fn assume_nonnegative(&mut self, term: &Term) -> Result<(), Infeasible> {
        let rough = self.rough_range(term);
        if rough.lo >= 0 || rough.hi < 0 {
            return if rough.lo >= 0 { Ok(()) } else { Err(Infeasible(())) };
        }
        let mut term = term.div_floor(term.stride());
        while self.is_excluded(&term) {
            let stale = primitive(&term);
            self.nonzero.retain(|known| Some(known) != stale.as_ref());
            term = &term - 1;
        }
        let range = self.bounds(&term, true);
        match range.hi {
            ..0 => return Err(Infeasible(())),
            0 => return self.assume_zero(&term),
            _ => {}
        }
        if let [(sym, factor)] = *term.parts() {
            let symbol = self.symbols.get_mut(sym.index());
            symbol.range = symbol.range.meet(Range::NATURAL.preimage(factor, term.constant()));
        } else if range.lo < 0 || self.rough_range(&term).lo < 0 && !self.is_implied_linearly(&term) {
            match self.relations.iter_mut().find(|known| known.parts() == term.parts()) {
                Some(known) => *known = term.with_constant(term.constant().min(known.constant())),
                None => self.relations.push(term),
            }
        }
        Ok(())
    }

    /// Whether `term >= 0`, known to hold, needs no disequality to do so.
    fn is_implied_linearly(&self, term: &Term) -> bool {
        self.nonzero.iter().all(|known| known.parts().len() == 1) && self.bounds(term, false).lo >= 0
    }

    fn assume_zero(&mut self, term: &Term) -> Result<(), Infeasible> {
        if let Some(value) = term.as_int() {
            return if value == 0 { Ok(()) } else { Err(Infeasible(())) };
        }
        let term = primitive(term).ok_or(Infeasible(()))?;
        let Some(&(sym, factor)) = term.parts().iter().rev().find(|part| part.1.abs() == 1) else {
            self.relations.extend([-&term, term.clone()]);
            return if self.bounds(&term, false).is_empty() { Err(Infeasible(())) } else { Ok(()) };
        };
        let value = Term::from(sym).add_scaled(&term, -factor);
        let symbol = self.symbols.get_mut(sym.index());
        let range = symbol.range;
        symbol.solved = Some(value.clone());
        let mentions = |term: &mut Term| term.coefficient(sym) != 0;
        let relations = self.relations.extract_if(.., mentions).map(Condition::NonNegative);
        let stale: Vec<Condition> =
            relations.chain(self.nonzero.extract_if(.., mentions).map(Condition::NonZero)).collect();
        self.assume_within(&value, range)?;
        stale.iter().try_for_each(|condition| self.assume(condition))
    }

    fn assume_nonzero(&mut self, term: &Term) -> Result<(), Infeasible> {
        if let Some(value) = term.as_int() {
            return if value != 0 { Ok(()) } else { Err(Infeasible(())) };
        }
        let Some(term) = primitive(term).filter(|term| !self.nonzero.contains(term)) else { return Ok(()) };
        let range = self.bounds(&term, true);
        if range.lo == 0 {
            self.assume_nonnegative(&(&term - 1))
        } else if range.hi == 0 {
            self.assume_nonnegative(&(&-&term - 1))
        } else {
            self.nonzero.extend(range.has(0).then_some(term));
            Ok(())
        }
    }

    /// Turns each disequality that has come to lie on a boundary into an inequality.
    pub fn tighten(&mut self) -> Result<(), Infeasible> {
        std::mem::take(&mut self.nonzero).into_iter().try_for_each(|term| self.assume(&Condition::NonZero(term)))
    }

    /// Every constraint but the ranges.
    pub fn conditions(&self) -> impl Iterator<Item = Condition> + '_ {
        let relations = self.relations.iter().cloned().map(Condition::NonNegative);
        relations.chain(self.nonzero.iter().cloned().map(Condition::NonZero))
    }

    /// Copies the symbols and constraints of `other` into this store, and returns their new names.
    pub fn import(&mut self, other: &Store) -> Vec<Term> {
        let mut names: Vec<Term> = Vec::with_capacity(other.symbol_count());
        for index in 0..other.symbol_count() {
            let symbol = other.symbols.get(index);
            names.push(self.push(symbol.range, symbol.depth, symbol.source).into());
        }
        let rename = |term: &Term| other.normal(term).map(|sym| names[sym.index()].clone());
        self.relations.extend(other.relations.iter().map(rename));
        self.nonzero.extend(other.nonzero.iter().map(rename));
        (0..names.len()).map(|index| rename(&Sym(index as u32).into())).collect()
    }

    /// Adds constraints on fresh symbols that are known to be satisfiable and in reduced form.
    pub(super) fn extend(&mut self, relations: Vec<Term>, nonzero: impl Iterator<Item = Term>) {
        self.relations.extend(relations);
        self.nonzero.extend(nonzero.filter(|term| !term.is_int()).filter_map(|term| primitive(&term)));
        for list in [&mut self.relations, &mut self.nonzero] {
            list.sort_unstable();
            list.dedup();
        }
    }
}
