//! Projection of linear constraints, and slicing. All of it over-approximates, and only guides the searches.

use std::collections::{BTreeMap, BTreeSet};

use super::Transition;
use super::checker::System;
use super::relation::{is_tame, substitute_all, symbol, symbols, tidy};
use crate::num::{Sym, Term};

/// How many constraints eliminating one symbol may produce.
const MAX_COMBINATIONS: usize = 24;

/// Those of the tidy `guards` whose opposite is a guard too, so that they are 0.
fn equalities(guards: &[Term]) -> impl Iterator<Item = &Term> {
    guards
        .iter()
        .filter(|guard| guard.parts().first().is_some_and(|part| part.1 > 0) && guards.binary_search(&-*guard).is_ok())
}

/// A symbol that `wanted` accepts, with the value that an equality among the tidy `guards` gives it.
pub fn solved_symbol(guards: &[Term], wanted: impl Fn(Sym) -> bool) -> Option<(Sym, Term)> {
    equalities(guards).find_map(|equality| {
        let &(sym, factor) = equality.parts().iter().rev().find(|part| part.1.abs() == 1 && wanted(part.0))?;
        Some((sym, Term::from(sym).add_scaled(equality, -factor)))
    })
}

fn replace(guards: &[Term], sym: Sym, value: &Term) -> Vec<Term> {
    tidy(guards.iter().map(|guard| guard.substitute(sym, value)).filter(is_tame))
}

/// One step of Fourier–Motzkin elimination, or `None` if it would produce too much.
fn eliminate(guards: &[Term], sym: Sym) -> Option<Vec<Term>> {
    let with_sign = |sign| guards.iter().filter(move |guard| guard.coefficient(sym).signum() == sign);
    let combine = |a: &Term, b: &Term| (a * b.coefficient(sym).abs()).add_scaled(b, a.coefficient(sym).abs());
    let mut result: Vec<Term> = with_sign(0).cloned().collect();
    if let Some(equality) = equalities(guards).find(|equality| equality.coefficient(sym) != 0) {
        let lower = equality * equality.coefficient(sym).signum();
        result.extend(with_sign(-1).map(|upper| combine(&lower, upper)));
        result.extend(with_sign(1).map(|other| combine(other, &-&lower)));
    } else if with_sign(1).count() * with_sign(-1).count() <= MAX_COMBINATIONS {
        result.extend(with_sign(1).flat_map(|lower| with_sign(-1).map(move |upper| combine(lower, upper))));
    } else {
        return None;
    }
    Some(tidy(result.into_iter().filter(is_tame)))
}

/// Consequences of `guards` that mention only the first `width` symbols.
pub fn project(guards: &[Term], width: usize) -> Vec<Term> {
    let mut guards = tidy(guards.iter().cloned());
    while let Some((sym, value)) = solved_symbol(&guards, |sym| sym.index() >= width) {
        guards = replace(&guards, sym, &value);
    }
    while let Some(sym) = guards.iter().flat_map(Term::syms).max().filter(|sym| sym.index() >= width) {
        guards = eliminate(&guards, sym)
            .unwrap_or_else(|| guards.iter().filter(|guard| guard.coefficient(sym) == 0).cloned().collect());
    }
    guards
}

/// What holds of the target's variables after `transition`, whose source has `width` variables.
pub fn image(transition: &Transition, width: usize) -> Vec<Term> {
    let count = transition.updates.len();
    let shifted = symbols(count..count + width + transition.fresh_count(width));
    let Some(mut shifted) = transition.instantiate(&shifted) else { return Vec::new() };
    for (index, update) in shifted.updates.iter().enumerate() {
        shifted.guards.extend([update - &symbol(index), &symbol(index) - update]);
    }
    project(&shifted.guards, count)
}

/// The guards and updates of `transition` with fewer fresh symbols, and with guards tightened by its equalities.
pub fn simplified(transition: &Transition, width: usize) -> Transition {
    let (mut guards, mut updates) = (transition.guards.clone(), transition.updates.clone());
    let mut values = symbols(0..width + transition.fresh_count(width));
    let mut definitions = Vec::new();
    while let Some((sym, value)) =
        solved_symbol(&guards, |sym| sym.index() >= width).or_else(|| solved_symbol(&guards, |_| true))
    {
        values[sym.index()] = value.clone();
        let Some(new) = substitute_all(&updates, &values) else { break };
        (guards, updates) = (replace(&guards, sym, &value), new);
        if sym.index() < width {
            definitions.push(&value - &sym.into());
        }
    }
    guards = tidy(guards.into_iter().chain(definitions.iter().flat_map(|term| [term.clone(), -term])));
    let fresh: BTreeSet<Sym> = guards.iter().flat_map(Term::syms).filter(|sym| sym.index() >= width).collect();
    for sym in fresh.into_iter().filter(|&sym| updates.iter().all(|update| update.coefficient(sym) == 0)) {
        if let Some(fewer) = eliminate(&guards, sym).filter(|fewer| fewer.len() <= guards.len()) {
            guards = fewer;
        }
    }
    Transition { from: transition.from, to: transition.to, guards, updates, ..Transition::default() }
}

/// For each source of `transitions`, the variables that some test depends on, now or later.
pub fn relevant_variables<'a>(
    system: &System,
    transitions: impl Iterator<Item = &'a Transition> + Clone,
) -> BTreeMap<usize, BTreeSet<Sym>> {
    let mut relevant: BTreeMap<usize, BTreeSet<Sym>> = BTreeMap::new();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for transition in transitions.clone() {
            let later = relevant.entry(transition.to).or_default().clone();
            let terms = transition.tests().chain(later.iter().map(|sym| &transition.updates[sym.index()]));
            let own = relevant.entry(transition.from).or_default();
            for sym in terms.flat_map(Term::syms).filter(|sym| sym.index() < system.points()[transition.from].width) {
                changed |= own.insert(sym);
            }
        }
    }
    relevant
}
