//! The numeric half of a join: one term for each pair of terms, and the constraints that hold on both sides.
//!
//! Pairs that are linear combinations of earlier pairs become the same combination, which keeps the equalities
//! common to both sides, such as `dst - s1 == src - s2`. Inequalities are guessed from each side's own, and then
//! measured on both sides, so a poor guess costs precision only.

use super::project::{LARGE, eliminate};
use super::{Condition, INFINITY, Range, Source, Store, Sym, Term, gcd};
use smallvec::SmallVec;

/// Two numbers at the same place of two matched graphs, as normal terms.
#[derive(Clone, Debug)]
pub struct Slot {
    /// Absent if that side has no such place: it lies in a segment that is empty there.
    pub left: Option<Term>,
    pub right: Option<Term>,
    /// Where widening stops: the limits of the number's type.
    pub limits: Range,
    /// A bound to try before that, such as the size of the object pointed into.
    pub hint: Option<i128>,
    /// The summaries that hold it, outermost first.
    pub scope: SmallVec<[u32; 4]>,
}

#[derive(Clone, Copy, Debug)]
pub struct Precision<'a> {
    /// Keep linear relations, not just ranges and constant differences.
    pub relational: bool,
    /// How often the left side has been joined before. From the second time on bounds widen, and later
    /// no new relation is guessed, so that every chain of joins ends.
    pub round: u32,
    /// Bounds to try when widening, ascending.
    pub thresholds: &'a [i128],
}

const WIDEN_FROM: u32 = 2;
const GUESS_UNTIL: u32 = 8;
const MAX_RELATIONAL_SYMBOLS: usize = 24;

/// A symbol of the result, and what it is on each side.
struct Axis {
    sides: [Option<Term>; 2],
    scope: Option<u32>,
    depth: u8,
    limits: Range,
    hints: SmallVec<[i128; 3]>,
    /// The slot is `stride · symbol + base`.
    stride: i128,
    base: i128,
}

pub struct Hull<'a> {
    stores: [&'a Store; 2],
    precision: Precision<'a>,
    /// Both sides are nodes of one state, so what they share needs no new symbol.
    within_one_state: bool,
    axes: Vec<Axis>,
    /// An echelon form of the top-level axes: a vector, and the combination of axes that gives it.
    echelon: Vec<(Term, Term)>,
    /// Combinations of axes that are 0 on both sides.
    dependencies: Vec<Term>,
}

/// Both sides in one term: left symbols odd, right symbols even, and symbol 0 for the difference of the constants.
fn vector(left: &Term, right: &Term) -> Term {
    let spread =
        |term: &Term, shift: u32| term.parts().iter().map(move |&(s, k)| (Sym(2 * s.0 + shift), k)).collect::<Vec<_>>();
    let difference = [(Sym(0), right.constant() - left.constant())];
    Term::from_parts(0, difference.into_iter().chain(spread(left, 1)).chain(spread(right, 2)))
}

impl<'a> Hull<'a> {
    /// Joins the slots of two states. Returns the term for each slot, and the new store.
    pub fn join(left: &'a Store, right: &'a Store, slots: &[Slot], precision: Precision<'a>) -> (Vec<Term>, Store) {
        let mut hull = Hull::new([left, right], precision, false);
        let terms = hull.terms(slots);
        let mut store = Store::default();
        (0..hull.axes.len()).for_each(|index| hull.declare(index, &mut store));
        hull.relate(&mut store, &terms);
        (terms.iter().map(|term| store.normal(term)).collect(), store)
    }

    /// Joins the slots of two nodes of one state, adding a per-node symbol for each number that differs.
    pub fn summarise(store: &mut Store, slots: &[Slot]) -> Vec<Term> {
        let before = store.clone();
        let precision = Precision { relational: false, round: 0, thresholds: &[] };
        let mut hull = Hull::new([&before, &before], precision, true);
        let is_shared = |slot: &Slot| {
            let shared = slot.left.as_ref().or(slot.right.as_ref()).filter(|term| before.depth(term) == 0);
            shared.filter(|&term| [&slot.left, &slot.right].into_iter().flatten().all(|side| side == term)).cloned()
        };
        let terms: Vec<Result<Term, Term>> =
            slots.iter().map(|slot| is_shared(slot).ok_or_else(|| hull.term(slot))).collect();
        let first = store.symbol_count() as u32;
        (0..hull.axes.len()).for_each(|index| hull.declare(index, store));
        let place = |term: Term| store.normal(&term.map(|sym| Sym(sym.0 + first).into()));
        terms.into_iter().map(|term| term.unwrap_or_else(place)).collect()
    }

    fn new(stores: [&'a Store; 2], precision: Precision<'a>, within_one_state: bool) -> Self {
        Hull { stores, precision, within_one_state, axes: Vec::new(), echelon: Vec::new(), dependencies: Vec::new() }
    }

    fn terms(&mut self, slots: &[Slot]) -> Vec<Term> {
        // Simple top-level slots go first, so that they become the axes and the others their combinations.
        let mut order: Vec<usize> = (0..slots.len()).collect();
        order.sort_by_key(|&index| {
            let sides = [&slots[index].left, &slots[index].right];
            let width: usize = sides.into_iter().flatten().map(|term| term.parts().len()).max().unwrap_or(0);
            (sides.iter().any(|side| side.is_none()), slots[index].scope.len(), width.max(1))
        });
        let mut terms = vec![Term::ZERO; slots.len()];
        order.into_iter().for_each(|index| terms[index] = self.term(&slots[index]));
        terms
    }

    fn term(&mut self, slot: &Slot) -> Term {
        let sides = [slot.left.as_ref(), slot.right.as_ref()];
        let Some(first) = sides[0].or(sides[1]) else { return Term::ZERO };
        let base = first.constant();
        let stride = sides.iter().flatten().fold(0, |all, term| gcd(gcd(all, term.stride()), term.constant() - base));
        if stride == 0 {
            return Term::int(base);
        }
        let reduced = sides.map(|side| side.map(|term| (term - base).div_floor(stride)));
        let scaled = |term: &Term| &(term * stride) + base;
        let is_per_node = self.within_one_state
            || (0..2).any(|side| sides[side].is_none_or(|term| self.stores[side].depth(term) > 0));
        let in_scope = |axis: &Axis| axis.scope.is_none_or(|scope| slot.scope.contains(&scope));
        for (index, axis) in self.axes.iter().enumerate().filter(|(_, axis)| in_scope(axis)) {
            let agrees = |sign: i128| {
                (0..2).all(|side| match (&reduced[side], &axis.sides[side]) {
                    (Some(term), Some(known)) => term.add_scaled(known, -sign).is_zero(),
                    (term, _) => term.is_none(),
                })
            };
            if let Some(sign) = [1, -1].into_iter().find(|&sign| agrees(sign)) {
                // Without relations, two unrelated counters that happen to move together must not be tied.
                let is_coincidence = reduced.iter().flatten().all(Term::is_int) && (stride != axis.stride || sign < 0);
                if self.precision.relational || !is_coincidence {
                    return scaled(&(&Term::from(Sym(index as u32)) * sign));
                }
            }
        }
        let symbol = Term::from(Sym(self.axes.len() as u32));
        if let (false, [Some(left), Some(right)]) = (is_per_node, &reduced) {
            let is_symbolic = !(left.is_int() && right.is_int());
            let wanted = self.precision.relational
                || is_symbolic && left.parts().len() > 1 && left.parts().len() == right.parts().len();
            if let Some(combination) = self.combine(vector(left, right), &symbol, wanted) {
                return scaled(&combination);
            }
        }
        let hints = slot.hint.map(|size| [size - 1, size].into_iter().collect()).unwrap_or_default();
        let scope = slot.scope.last().copied().filter(|_| is_per_node);
        let depth = if scope.is_some() { slot.scope.len() as u8 } else { 0 };
        self.axes.push(Axis { sides: reduced, scope, depth, limits: slot.limits, hints, stride, base });
        scaled(&symbol)
    }

    /// Expresses `vector` by the axes so far if that is `wanted` and possible; else records it as the axis `symbol`.
    fn combine(&mut self, mut vector: Term, symbol: &Term, wanted: bool) -> Option<Term> {
        if self.echelon.len() > MAX_RELATIONAL_SYMBOLS {
            return None;
        }
        let mut combination = symbol.clone();
        for (row, source) in &self.echelon {
            let (pivot, weight) = row.parts()[row.parts().len() - 1];
            let factor = vector.coefficient(pivot);
            if factor != 0 {
                if !(vector.is_modest() && row.is_modest() && combination.is_modest()) {
                    return None;
                }
                let common = gcd(weight, factor) * weight.signum();
                vector = (&vector * (weight / common)).add_scaled(row, -factor / common);
                combination = (&combination * (weight / common)).add_scaled(source, -factor / common);
            }
        }
        if !vector.is_zero() {
            self.echelon.push((vector, combination));
            return None;
        }
        let combination = combination.div_floor(combination.stride());
        if !wanted || combination.parts().iter().any(|part| part.1.abs() > 1 << 16) {
            return None;
        }
        if combination.coefficient(symbol.as_sym()?) == 1 {
            return Some(symbol - &combination);
        }
        self.dependencies.push(combination);
        None
    }

    fn declare(&self, index: usize, store: &mut Store) {
        let axis = &self.axes[index];
        let ranges = [0, 1].map(|side| axis.sides[side].as_ref().map(|term| self.stores[side].range(term)));
        let mut range =
            ranges.into_iter().flatten().filter(|r| !r.is_empty()).reduce(Range::hull).unwrap_or(Range::ALL);
        if let (true, Some(old)) = (self.precision.round >= WIDEN_FROM, ranges[0]) {
            range = self.widen(axis, old, range);
        }
        store.push(range, axis.depth, self.source_of(axis));
    }

    fn source_of(&self, axis: &Axis) -> Source {
        let sides = || axis.sides.iter().zip(self.stores).filter_map(|(term, store)| Some((term.as_ref()?, store)));
        // What a loop has computed from an argument is no longer the caller's choice.
        let is_callers = sides().all(|(term, store)| term.as_sym().is_some() && store.has_input(term));
        match sides().any(|(term, store)| store.source_of(term) == Source::Outside) {
            true => Source::Outside,
            false if is_callers => Source::Argument,
            false => Source::Program,
        }
    }

    fn widen(&self, axis: &Axis, old: Range, new: Range) -> Range {
        let thresholds = if self.precision.round < GUESS_UNTIL { self.precision.thresholds } else { &[] };
        let stops = || [-1, 0, 1].iter().chain(thresholds).chain(&axis.hints).chain([&axis.limits.lo, &axis.limits.hi]);
        let within = |lo: i128, hi: i128| Range::new(lo, hi).preimage(axis.stride, axis.base);
        let mut range = new;
        if new.lo < old.lo {
            range.lo =
                stops().map(|&stop| within(stop, INFINITY).lo).filter(|&lo| lo <= new.lo).max().unwrap_or(-INFINITY);
        }
        if new.hi > old.hi {
            range.hi =
                stops().map(|&stop| within(-INFINITY, stop).hi).filter(|&hi| hi >= new.hi).min().unwrap_or(INFINITY);
        }
        range
    }

    /// The top-level axes that are still unknowns in `store`, with their value on one side.
    fn free_axes<'s>(&'s self, side: usize, store: &'s Store) -> impl Iterator<Item = (Sym, &'s Term)> {
        self.axes.iter().enumerate().filter_map(move |(index, axis)| {
            let sym = Sym(index as u32);
            let is_free = axis.depth == 0
                && axis.sides.iter().all(Option::is_some)
                && store.symbol(sym).range.as_point().is_none();
            Some((sym, axis.sides[side].as_ref().filter(|_| is_free)?))
        })
    }

    fn on_side(&self, term: &Term, side: usize) -> Term {
        term.map(|sym| self.axes[sym.index()].sides[side].clone().unwrap_or_default())
    }

    /// One side's inequalities, equalities and disequalities, restated over the axes.
    fn restate(&self, side: usize, store: &Store) -> [Vec<Term>; 3] {
        let (own, first) = (self.stores[side], self.axes.len() as u32);
        let shifted =
            |term: &Term| Term::from_parts(term.constant(), term.parts().iter().map(|&(s, k)| (Sym(s.0 + first), k)));
        let mut relations: Vec<Term> = own.relations().iter().map(shifted).collect();
        let mut nonzero: Vec<Term> = own.disequalities().iter().map(shifted).collect();
        let mut pending: Vec<Term> =
            self.free_axes(side, store).map(|(sym, term)| &Term::from(sym) - &shifted(term)).collect();
        pending.reverse();
        let mut equalities = Vec::new();
        while let Some(equation) = pending.pop() {
            let own_parts = equation.parts().iter().filter(|part| part.0.0 >= first);
            let Some(&(sym, factor)) = own_parts.min_by_key(|part| part.1.abs()).filter(|_| equation.is_modest())
            else {
                equalities.push(equation);
                continue;
            };
            let range = own.symbol(Sym(sym.0 - first)).range;
            relations.extend((range.lo.abs() < LARGE).then(|| &Term::from(sym) - range.lo));
            relations.extend((range.hi.abs() < LARGE).then(|| &-&Term::from(sym) + range.hi));
            for term in relations.iter_mut().chain(&mut nonzero).chain(&mut pending).filter(|term| term.is_modest()) {
                let weight = term.coefficient(sym);
                if weight != 0 {
                    *term = (&*term * factor.abs()).add_scaled(&equation, -weight * factor.signum());
                }
            }
        }
        let mut hidden: Vec<Sym> = relations.iter().flat_map(Term::syms).filter(|sym| sym.0 >= first).collect();
        hidden.sort_unstable();
        hidden.dedup();
        hidden.into_iter().for_each(|sym| eliminate(&mut relations, sym, own.symbol(Sym(sym.0 - first)).range));
        let mut lists = [relations, equalities, nonzero];
        for list in &mut lists {
            list.retain(|term| !term.is_int() && term.is_modest() && term.syms().all(|sym| sym.0 < first));
        }
        lists
    }

    /// Adds the relations that hold on both sides.
    fn relate(&self, store: &mut Store, slots: &[Term]) {
        let Precision { relational, round, .. } = self.precision;
        let has_constraints = self.stores.iter().all(|own| own.conditions().next().is_some());
        if !(relational || has_constraints) || self.free_axes(0, store).count() > MAX_RELATIONAL_SYMBOLS {
            return;
        }
        let guessing = relational && round < GUESS_UNTIL;
        let mut directions: Vec<Term> = Vec::new();
        let mut nonzero: Vec<Term> = Vec::new();
        // A slot that is a combination of axes has no range of its own.
        let is_free = |term: &&Term| term.syms().all(|sym| self.free_axes(0, store).any(|axis| axis.0 == sym));
        let combined = slots.iter().filter(|term| relational && term.parts().len() > 1).filter(is_free);
        directions.extend(combined.flat_map(|term| [term.clone(), -term]));
        for side in 0..if guessing { 2 } else { 1 } {
            let [relations, equalities, excluded] = self.restate(side, store);
            nonzero.extend(
                excluded
                    .into_iter()
                    .filter(|term| self.stores[1 - side].proves(&Condition::NonZero(self.on_side(term, 1 - side)))),
            );
            if guessing {
                self.rotate(&relations, &equalities, 1 - side, &mut directions);
            }
            directions.extend(relations);
            directions.extend(equalities.iter().filter(|_| relational).flat_map(|term| [term.clone(), -term]));
        }
        directions.retain(|term| term.parts().len() > 1 && term.constant().abs() < LARGE);
        directions.iter_mut().for_each(|term| *term = term.with_constant(0).div_floor(term.stride()));
        directions.retain(|term| term.parts().iter().all(|part| part.1.abs() <= 1 << 12));
        directions.sort_by_key(|term| {
            (term.parts().len(), term.parts().iter().map(|part| part.1.abs()).sum::<i128>(), term.clone())
        });
        directions.dedup();

        let mut relations: Vec<Term> = self.dependencies.iter().flat_map(|term| [term.clone(), -term]).collect();
        store.extend(std::mem::take(&mut relations), std::iter::empty());
        for direction in directions {
            let old = self.stores[0].minimum(&self.on_side(&direction, 0));
            if old.abs() >= LARGE {
                continue;
            }
            let lowest = old.min(self.stores[1].minimum(&self.on_side(&direction, 1)));
            let is_drifting =
                lowest < old && round >= WIDEN_FROM && !(guessing && self.is_natural_bound(&direction, lowest));
            let relation = &direction - lowest;
            if lowest.abs() < LARGE && !is_drifting && !store.proves(&Condition::NonNegative(relation.clone())) {
                store.extend(vec![relation], std::iter::empty());
            }
        }
        store.extend(Vec::new(), nonzero.into_iter());
    }

    /// Whether the bound, read in the slots' own units, is one that a program would write, such as `i <= n + 1`.
    fn is_natural_bound(&self, direction: &Term, lowest: i128) -> bool {
        let shift: i128 = direction
            .parts()
            .iter()
            .map(|&(sym, k)| k * self.axes[sym.index()].base / self.axes[sym.index()].stride)
            .sum();
        (lowest + shift).abs() <= 1
    }

    /// Tilts each inequality of one side along an equality that only this side has, until it touches the other side.
    /// From `i == 0, n >= 1` and `i == 1, n >= 2` this finds `i < n`.
    fn rotate(&self, relations: &[Term], equalities: &[Term], other: usize, directions: &mut Vec<Term>) {
        let store = self.stores[other];
        for relation in relations.iter().filter(|_| !equalities.is_empty()) {
            let slack = store.minimum(&self.on_side(relation, other));
            for equality in equalities {
                let drift = store.range(&self.on_side(equality, other));
                match drift.as_point() {
                    Some(0) => {}
                    Some(step) if slack.abs() < 1 << 12 && step.abs() < 1 << 12 => {
                        directions.push((relation * step.abs()).add_scaled(equality, -slack * step.signum()));
                    }
                    _ => {
                        // Tilt towards the other side where it violates the inequality, else away from it.
                        let signs = [(drift.lo >= 0, 1), (drift.hi <= 0, -1)];
                        let unknown = !signs[0].0 && !signs[1].0;
                        for (_, sign) in signs.into_iter().filter(|sign| sign.0 || unknown) {
                            directions.push(relation.add_scaled(equality, if slack < 0 { sign } else { -sign }));
                        }
                    }
                }
            }
        }
    }
}
