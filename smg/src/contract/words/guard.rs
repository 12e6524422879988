//! The conditions on its inputs under which an exact path is taken.

use super::phrases::{Number, Phrases, Repeat, code};
use crate::graph::{Nullness, Val};
use crate::num::{Condition, Term};

/// Larger bounds only say that nothing wraps.
const LARGE: i128 = 1 << 30;

struct Equality<'p> {
    text: String,
    subject: String,
    value: &'p Val,
}

struct Bound {
    text: String,
    condition: Condition,
}

pub(super) struct Guard<'p> {
    pub phrases: Phrases<'p>,
    equalities: Vec<Equality<'p>>,
    /// The pointers that lead to memory of their own.
    objects: Vec<String>,
    /// The pointers that the code tests, and that are not NULL here.
    non_null: Vec<String>,
    /// The comparisons that found two pointers to differ.
    differences: Vec<String>,
    bounds: Vec<Bound>,
}

fn equalities<'p>(phrases: &Phrases<'p>) -> Vec<Equality<'p>> {
    let equality = |Repeat { text, value, is_pointer }: &Repeat<'p>| {
        Some(Equality {
            text: format!("{text} == {}", phrases.value(value, *is_pointer)?),
            subject: text.clone(),
            value,
        })
    };
    phrases.repeats.iter().filter_map(equality).collect()
}

/// This includes what the search conceded, to leave out the inputs that wrap.
fn ranges(phrases: &Phrases) -> Vec<Bound> {
    let mut bounds = Vec::new();
    for Number { text, sym, limits, .. } in &phrases.numbers {
        let (range, term) = (phrases.graph.store().symbol(*sym).range, Term::from(*sym));
        if range.lo > limits.lo && range.lo.abs() < LARGE {
            let condition = Condition::at_most(&Term::int(range.lo), &term);
            bounds.push(Bound { text: format!("{text} >= {}", range.lo), condition });
        }
        if range.hi < limits.hi && range.hi.abs() < LARGE {
            let condition = Condition::at_most(&term, &Term::int(range.hi));
            bounds.push(Bound { text: format!("{text} <= {}", range.hi), condition });
        }
    }
    bounds
}

fn relations(phrases: &Phrases) -> Vec<Bound> {
    let store = phrases.graph.store();
    let at_least = |term: &Term| {
        Some(Bound { text: format!("{} >= 0", phrases.term(term)?), condition: Condition::NonNegative(term.clone()) })
    };
    let differs = |term: &Term| {
        let text = format!("{} != {}", phrases.term(&term.with_constant(0))?, -term.constant());
        Some(Bound { text, condition: Condition::NonZero(term.clone()) })
    };
    let is_within_ranges = |term: &&Term| {
        let range = store.rough_range(term);
        (range.lo..=range.hi).contains(&0)
    };
    let small = store.relations().iter().filter(|term| term.constant().abs() < LARGE);
    small
        .filter_map(at_least)
        .chain(store.disequalities().iter().filter(is_within_ranges).filter_map(differs))
        .collect()
}

impl<'p> Guard<'p> {
    pub fn new(phrases: Phrases<'p>) -> Guard<'p> {
        let (mut objects, mut non_null, mut differences) = (Vec::new(), Vec::new(), Vec::new());
        for (id, object) in phrases.graph.objects().filter(|(_, object)| object.is_outside()) {
            let Some(name) = phrases.object(id) else { continue };
            let is_touched = !object.history.entry.is_empty() || !object.pieces.is_empty() || !object.is_alive;
            objects.extend(is_touched.then(|| name.to_owned()));
            if object.exposure.nullness == Nullness::Never && phrases.footprint.usage(object.history.path).is_tested {
                non_null.push(name.to_owned());
            }
            let others = object.history.distinct_from.iter().map(|other| Val::Ptr(other.clone()));
            differences.extend(others.filter_map(|other| Some(format!("{name} != {}", phrases.value(&other, true)?))));
        }
        let bounds = ranges(&phrases).into_iter().chain(relations(&phrases)).collect();
        Guard { equalities: equalities(&phrases), phrases, objects, non_null, differences, bounds }
    }

    /// Whether every caller that meets `other` meets this too.
    pub fn admits(&self, other: &Guard) -> bool {
        let is_separate_here = |equality: &Equality| self.objects.contains(&equality.subject);
        self.non_null.iter().all(|name| other.non_null.contains(name))
            && self.differences.iter().all(|difference| other.differences.contains(difference))
            && !other.equalities.iter().any(is_separate_here)
            && self.equalities.iter().all(|equality| self.equality_holds_in(equality, other))
            && self.bounds.iter().all(|bound| self.bound_holds_in(bound, other))
    }

    fn number_named(&self, name: &str) -> Option<Term> {
        match self.phrases.entry.iter().find(|(text, _)| text == name)? {
            (_, Val::Num(num)) => Some(num.term.clone()),
            _ => None,
        }
    }

    /// `term` in the symbols of `other`, if that path has read the same numbers.
    fn translated(&self, term: &Term, other: &Guard) -> Option<Term> {
        term.parts().iter().try_fold(Term::int(term.constant()), |sum, &(sym, factor)| {
            Some(sum.add_scaled(&other.number_named(&self.phrases.number(sym)?.text)?, factor))
        })
    }

    fn equality_holds_in(&self, equality: &Equality, other: &Guard) -> bool {
        if other.equalities.iter().any(|stated| stated.text == equality.text) {
            return true;
        }
        let Val::Num(num) = equality.value else { return false };
        let sides =
            other.number_named(&equality.subject).zip(self.translated(&self.phrases.graph.normal(&num.term), other));
        sides.is_some_and(|(left, right)| other.phrases.graph.store().proves(&Condition::equal(&left, &right)))
    }

    fn bound_holds_in(&self, bound: &Bound, other: &Guard) -> bool {
        if other.bounds.iter().any(|stated| stated.text == bound.text) {
            return true;
        }
        let Some(term) = self.translated(bound.condition.term(), other) else { return false };
        other.phrases.graph.store().proves(&match bound.condition {
            Condition::NonNegative(_) => Condition::NonNegative(term),
            Condition::Zero(_) => Condition::Zero(term),
            Condition::NonZero(_) => Condition::NonZero(term),
        })
    }

    pub fn on_pointers(&self) -> Vec<String> {
        // That a pointer's fields are valid says as much.
        let unused = self.non_null.iter().filter(|name| !self.objects.contains(name));
        let equalities = self.equalities.iter().map(|equality| equality.text.clone());
        let conditions = equalities.chain(unused.map(|name| format!("{name} != NULL")));
        conditions.chain(self.differences.iter().cloned()).map(|condition| code(&condition)).collect()
    }

    pub fn on_numbers(&self) -> Vec<String> {
        self.bounds.iter().map(|bound| code(&bound.text)).collect()
    }
}
