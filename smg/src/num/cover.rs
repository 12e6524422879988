//! Whether the numbers of one state include those of another.

use super::{Condition, INFINITY, Slot, Source, Store, Sym, Term};

/// For each symbol of the covering state, its value in the covered one, if any slot fixes it.
pub type Substitution = Vec<Option<Term>>;

/// Finds values for the symbols of `left` that make each slot equal on both sides and satisfy `left`'s constraints
/// in every solution of `right`. May miss one that exists.
pub fn cover(left: &Store, right: &Store, slots: &[Slot]) -> Option<Substitution> {
    let mut values: Substitution = vec![None; left.symbol_count()];
    let mut open: Vec<(&Term, &Term)> =
        slots.iter().filter_map(|s| Some((s.left.as_ref()?, s.right.as_ref()?))).collect();
    while !open.is_empty() {
        let before = open.len();
        let mut failed = false;
        open.retain(|&(pattern, target)| match bind(pattern, target, &mut values, right) {
            Some(holds) => {
                failed |= !holds;
                false
            }
            None => true,
        });
        if failed {
            return None;
        }
        if open.len() == before {
            // No slot isolates a symbol, so guess one; the checks below keep that sound.
            let sym = open[0].0.syms().filter(|sym| values[sym.index()].is_none()).last()?;
            values[sym.index()] = Some(Term::int(left.symbol(sym).range.smallest()));
        }
    }

    for (index, value) in values.iter().enumerate() {
        let (symbol, Some(value)) = (left.symbol(Sym(index as u32)), value) else { continue };
        let is_unbounded = symbol.range.lo <= -INFINITY && symbol.range.hi >= INFINITY;
        let hides_input = symbol.source != Source::Outside && right.source_of(value) == Source::Outside;
        if hides_input || right.depth(value) > symbol.depth || !(is_unbounded || right.is_within(value, symbol.range)) {
            return None;
        }
    }
    let translate = |term: &Term| {
        let is_bound = term.syms().all(|sym| values[sym.index()].is_some());
        is_bound.then(|| term.map(|sym| values[sym.index()].clone().unwrap_or_default()))
    };
    let mut derived: Vec<(Sym, Term)> = Vec::new();
    for known in left.definitions() {
        let (l, r) = (translate(&known.left)?, translate(&known.right)?);
        let result = right.defined(&super::smt::Definition { left: l, right: r, ..known.clone() })?;
        match (translate(&known.result), known.result.as_sym()) {
            (Some(expected), _) if expected == result => {}
            (None, Some(sym)) if right.is_within(&result, left.symbol(sym).range) => derived.push((sym, result)),
            _ => return None,
        }
    }
    derived.into_iter().for_each(|(sym, value)| values[sym.index()] = Some(value));
    let holds = |condition: Condition| {
        condition.term().syms().all(|sym| values[sym.index()].is_some())
            && right.proves(&condition.map(|sym| values[sym.index()].clone().unwrap_or_default()))
    };
    left.conditions().all(holds).then_some(values)
}

/// Makes `pattern` equal `target`, and says whether it could. `None` if it has several unbound symbols.
fn bind(pattern: &Term, target: &Term, values: &mut Substitution, right: &Store) -> Option<bool> {
    let mut unbound = pattern.parts().iter().filter(|part| values[part.0.index()].is_none());
    let first = unbound.next().copied();
    if unbound.next().is_some() {
        return None;
    }
    let rest = target - &pattern.map(|sym| values[sym.index()].clone().unwrap_or_default());
    let Some((sym, factor)) = first else { return Some(rest.is_zero() || right.proves(&Condition::Zero(rest))) };
    values[sym.index()] = (&rest * factor.signum()).div_exact(factor.abs());
    Some(values[sym.index()].is_some())
}
