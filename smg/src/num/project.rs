//! Forgetting symbols.

use super::smt::Definition;
use super::{INFINITY, Range, Store, Sym, Term};

/// Elimination drops what it cannot combine within this many new relations, which over-approximates.
const MAX_COMBINATIONS: usize = 24;

/// Bounds this large come from the limits of types, and relations derived from them say nothing useful.
pub(super) const LARGE: i128 = 1 << 30;

/// Removes `sym` from `relations` by Fourier-Motzkin elimination.
pub(super) fn eliminate(relations: &mut Vec<Term>, sym: Sym, range: Range) {
    let mut bounds: Vec<Term> = relations.extract_if(.., |term| term.coefficient(sym) != 0).collect();
    if bounds.is_empty() {
        return;
    }
    let variable = Term::from(sym);
    bounds.extend((range.lo.abs() < LARGE).then(|| &variable - range.lo));
    bounds.extend((range.hi.abs() < LARGE).then(|| &-&variable + range.hi));
    let (lower, upper): (Vec<Term>, Vec<Term>) = bounds.into_iter().partition(|term| term.coefficient(sym) > 0);
    let pairs = lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high)));
    for (low, high) in pairs.filter(|(low, high)| low.is_modest() && high.is_modest()).take(MAX_COMBINATIONS) {
        let sum = (low * -high.coefficient(sym)).add_scaled(high, low.coefficient(sym));
        if !sum.is_int() {
            insert_strongest(relations, sum.div_floor(sum.stride()));
        }
    }
}

fn insert_strongest(relations: &mut Vec<Term>, term: Term) {
    match relations.iter_mut().find(|known| known.parts() == term.parts()) {
        Some(known) => *known = term.with_constant(term.constant().min(known.constant())),
        None => relations.push(term),
    }
}

impl Store {
    /// The constraints on the unsolved symbols `kept`, which become symbols 0, 1, 2... of the result.
    /// Over-approximates.
    pub fn project(&self, kept: &[Sym]) -> Store {
        let mut names: Vec<Option<Sym>> = vec![None; self.symbol_count()];
        let mut order = kept.to_vec();
        kept.iter().enumerate().for_each(|(index, sym)| names[sym.index()] = Some(Sym(index as u32)));

        // The result of an operation on kept symbols stays, so that repeating a test repeats its outcome.
        let mut definitions: Vec<Definition> = Vec::new();
        for known in self.definitions.iter().rev().take(8).rev() {
            let [result, left, right] = [&known.result, &known.left, &known.right].map(|term| self.normal(term));
            let is_tested = result.syms().all(|sym| self.symbol(sym).range != self.symbol(sym).declared);
            let is_kept = |term: &Term| term.syms().all(|sym| names[sym.index()].is_some());
            if is_kept(&left)
                && is_kept(&right)
                && !(left.is_int() && right.is_int())
                && (is_kept(&result) || is_tested)
            {
                for sym in result.syms() {
                    if names[sym.index()].is_none() {
                        names[sym.index()] = Some(Sym(order.len() as u32));
                        order.push(sym);
                    }
                }
                definitions.push(Definition { result, left, right, ..*known });
            }
        }

        let mut relations = self.relations.clone();
        let mut ranges: Vec<Range> = order.iter().map(|&sym| self.symbol(sym).range).collect();
        let mut dropped: Vec<Sym> =
            relations.iter().flat_map(Term::syms).filter(|s| names[s.index()].is_none()).collect();
        dropped.sort_unstable();
        dropped.dedup();
        // Elimination passes over large bounds, so take what they imply for the neighbours first.
        for relation in self.relations.iter().filter(|term| term.syms().any(|sym| names[sym.index()].is_none())) {
            for &(sym, factor) in relation.parts() {
                if let Some(name) = names[sym.index()] {
                    let rest = self.rough_range(&relation.substitute(sym, &Term::ZERO)).hi;
                    if rest < INFINITY {
                        ranges[name.index()] = ranges[name.index()].meet(Range::NATURAL.preimage(factor, rest));
                    }
                }
            }
        }
        dropped.iter().rev().for_each(|&sym| eliminate(&mut relations, sym, self.symbol(sym).range));

        let rename = |term: &Term| {
            let parts: Option<Vec<_>> = term.parts().iter().map(|&(sym, k)| Some((names[sym.index()]?, k))).collect();
            Some(Term::from_parts(term.constant(), parts?))
        };
        let mut relations: Vec<Term> = relations.iter().filter_map(rename).collect();
        for single in relations.extract_if(.., |term| term.parts().len() == 1) {
            let (sym, factor) = single.parts()[0];
            ranges[sym.index()] = ranges[sym.index()].meet(Range::NATURAL.preimage(factor, single.constant()));
        }
        let mut store = Store::default();
        for (&sym, range) in order.iter().zip(ranges) {
            // A symbol must stay unsolved here, since the caller and the relations name it.
            let symbol = self.symbol(sym);
            store.push(if range.lo < range.hi { range } else { symbol.range }, symbol.depth, symbol.source);
            if range.lo == range.hi {
                relations
                    .extend([1, -1].map(|sign| &(&Term::from(Sym(store.symbol_count() as u32 - 1)) - range.lo) * sign));
            }
        }
        relations.retain(|term| store.rough_range(term).lo < 0);
        store.extend(relations, self.nonzero.iter().filter_map(rename));
        store.definitions = definitions
            .iter()
            .filter_map(|d| {
                Some(Definition { result: rename(&d.result)?, left: rename(&d.left)?, right: rename(&d.right)?, ..*d })
            })
            .collect();
        store
    }
}
