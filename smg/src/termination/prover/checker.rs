//! The checker of termination proofs.
//!
//! A [`System`] changes only through the steps below, and each checks its own premises over the integers, knowing
//! nothing of how they were found. Every step keeps this true: if the original system has an infinite run within
//! the component under proof, then this one has an infinite run from an initial point that in the end takes only
//! open rules. So when no rule is open, the component terminates.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::budget::Budget;
use super::relation::{
    cycles, distances, is_over, is_tame, negation, square_bounds, substitute, substitute_all, symbol, tidy, tighten,
};
use super::{Its, Transition};
use crate::num::Term;
use crate::num::smt::Formula;

/// A location of the original system, or a part of one.
#[derive(Clone, Debug)]
pub struct Point {
    pub origin: usize,
    pub width: usize,
    /// Runs may start here, with any values.
    pub initial: bool,
    /// The point that it was split from, and the term that is at least 0 in this part.
    pub split: Option<(usize, Term)>,
}

#[derive(Clone, Debug)]
pub struct Rule {
    /// Between points.
    pub transition: Rc<Transition>,
    /// It may yet be taken infinitely often.
    pub open: bool,
}

/// Terms over the variables of some points.
pub type PointTerms = BTreeMap<usize, Vec<Term>>;

#[derive(Clone, Debug)]
pub struct System {
    points: Vec<Point>,
    rules: Vec<Rule>,
}

/// Whether each of `goals` is at least 0 whenever `transition` is taken.
pub fn implies(transition: &Transition, goals: &[Term], budget: &Budget) -> bool {
    let is_guard = |goal: &Term| {
        transition.guards.iter().any(|guard| guard.parts() == goal.parts() && guard.constant() <= goal.constant())
    };
    let goals: Vec<Term> = tidy(goals.iter().cloned()).into_iter().filter(|goal| !is_guard(goal)).collect();
    goals.is_empty()
        || !goals.iter().any(Term::is_int)
            && budget.refutes(&transition.linear_condition().and(!Formula::nonnegative(&goals)))
}

/// Drops what is too large to compute with. This over-approximates.
fn tamed(transition: &Transition, width: usize) -> Transition {
    let mut tamed = transition.clone();
    tamed.guards = tidy(transition.guards.iter().filter(|guard| is_tame(guard)).cloned());
    tamed.nonzero.retain(is_tame);
    tamed.products.retain(|(result, left, right)| [result, left, right].into_iter().all(is_tame));
    let unused = width + transition.fresh_count(width);
    for (index, update) in tamed.updates.iter_mut().enumerate().filter(|(_, update)| !is_tame(update)) {
        *update = symbol(unused + index);
    }
    tamed
}

/// Linear consequences of the products of `transition`.
fn product_lemmas(transition: &Transition, budget: &Budget) -> Vec<Term> {
    let mut lemmas = Vec::new();
    for (result, left, right) in &transition.products {
        if left == right {
            lemmas.extend(square_bounds(result, left));
        }
        // For each sign, the best small bound with `sign * factor >= bound`.
        let bounds = |factor: &Term| {
            [1, -1].map(|sign| {
                let holds = |bound: &i128| implies(transition, &[&(factor * sign) - *bound], budget);
                let known = factor.as_int().filter(|value| value.abs() < 1 << 32).map(|value| value * sign);
                Some((sign, known.or_else(|| (-1..=2).take_while(holds).last())?))
            })
        };
        let of_right = bounds(right);
        for (s, a) in bounds(left).into_iter().flatten() {
            for (t, b) in of_right.into_iter().flatten() {
                // (s * left - a) * (t * right - b) >= 0
                lemmas.push(&(result * (s * t)).add_scaled(left, -s * b).add_scaled(right, -t * a) + a * b);
            }
        }
    }
    lemmas.retain(is_tame);
    lemmas
}

impl System {
    pub fn new(its: &Its) -> System {
        let point = |origin| Point { origin, width: its.width(origin), initial: origin == 0, split: None };
        let rule = |old: &Transition| Rule { transition: Rc::new(tamed(old, its.width(old.from))), open: true };
        let points = (0..its.locations.len()).map(point).collect();
        System { points, rules: its.transitions.iter().map(rule).collect() }.settled()
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    pub fn transitions(&self) -> impl Iterator<Item = &Transition> + Clone {
        self.rules.iter().map(|rule| &*rule.transition)
    }

    pub fn terminates(&self) -> bool {
        self.rules.iter().all(|rule| !rule.open)
    }

    /// The strongly connected components of the open rules. Every open rule lies within one.
    pub fn components(&self) -> Vec<Vec<usize>> {
        cycles(self.rules.iter().filter(|rule| rule.open).map(|rule| (rule.transition.from, rule.transition.to)))
    }

    /// The open rules that leave `points`.
    pub fn open_from<'a>(&'a self, points: &'a [usize]) -> impl Iterator<Item = &'a Transition> + Clone {
        let leaves = |rule: &&Rule| rule.open && points.contains(&rule.transition.from);
        self.rules.iter().filter(leaves).map(|rule| &*rule.transition)
    }

    /// Narrows the claim to runs that stay in `locations`, which are whole components of the original system.
    pub fn keep_open(&mut self, locations: &[usize]) {
        for rule in &mut self.rules {
            rule.open &= locations.contains(&self.points[rule.transition.from].origin);
        }
        self.settle();
    }

    /// The part that concerns one component of the original system. It over-approximates what comes before by
    /// letting runs start wherever a rule enters from.
    pub fn focus(&self, locations: &[usize]) -> System {
        let inside = |point: usize| locations.contains(&self.points[point].origin);
        let mut points = self.points.clone();
        points.iter_mut().enumerate().for_each(|(index, point)| point.initial |= !inside(index));
        System { points, rules: self.rules.iter().filter(|rule| inside(rule.transition.to)).cloned().collect() }
            .settled()
    }

    fn settled(mut self) -> System {
        self.settle();
        self
    }

    /// Closes the rules on no open cycle, and drops those on no path from an initial point to an open rule.
    fn settle(&mut self) {
        let edges: Vec<(usize, usize)> = self.transitions().map(|rule| (rule.from, rule.to)).collect();
        let reached = distances((0..self.points.len()).filter(|&point| self.points[point].initial), &edges);
        self.rules.retain(|rule| reached.contains_key(&rule.transition.from));
        let mut component_of = BTreeMap::new();
        for (index, component) in self.components().into_iter().enumerate() {
            component_of.extend(component.into_iter().map(|point| (point, index)));
        }
        for Rule { transition, open } in &mut self.rules {
            *open &=
                component_of.get(&transition.from).is_some_and(|own| component_of.get(&transition.to) == Some(own));
        }
        let reversed: Vec<(usize, usize)> = edges.iter().map(|&(from, to)| (to, from)).collect();
        let useful = distances(component_of.into_keys(), &reversed);
        self.rules.retain(|rule| useful.contains_key(&rule.transition.to));
    }

    /// Adds a rule unless it is there already or can never be taken.
    fn add(&mut self, transition: Transition, open: bool, budget: &Budget) {
        if let Some(same) = self.rules.iter_mut().find(|rule| *rule.transition == transition) {
            same.open |= open;
        } else if !transition.guards.iter().any(|guard| guard.as_int().is_some_and(|value| value < 0))
            && !budget.refutes(&transition.linear_condition())
        {
            self.rules.push(Rule { transition: Rc::new(transition), open });
        }
    }

    /// Replaces each rule for which `cases` gives transitions by those.
    fn rewrite(&mut self, budget: &Budget, mut cases: impl FnMut(&Rule) -> Option<Vec<Transition>>) {
        for rule in std::mem::take(&mut self.rules) {
            match cases(&rule) {
                Some(cases) => cases.into_iter().for_each(|case| self.add(case, rule.open, budget)),
                None => self.rules.push(rule),
            }
        }
        self.settle();
    }

    /// Drops the rules that can never be taken, and adds what the signs of factors say about products.
    pub fn prune(&mut self, budget: &Budget) {
        self.rewrite(budget, |rule| Some(vec![rule.transition.guarded(product_lemmas(&rule.transition, budget))]));
    }

    /// Drops the guards that `unwanted` accepts. This over-approximates.
    pub fn weaken(&mut self, unwanted: impl Fn(&Rule, &Term) -> bool) {
        for rule in &mut self.rules {
            let guards = rule.transition.guards.iter().filter(|guard| !unwanted(rule, guard)).cloned().collect();
            rule.transition = Rc::new(Transition { guards, ..Transition::clone(&rule.transition) });
        }
    }

    /// Splits each rule for which `choose` gives the index of a disequality into its two signs.
    pub fn branch(&mut self, budget: &Budget, mut choose: impl FnMut(&Rule) -> Option<usize>) {
        self.rewrite(budget, |rule| {
            let (index, mut rest) = (choose(rule)?, Transition::clone(&rule.transition));
            let term = rest.nonzero.remove(index);
            Some(vec![rest.guarded([&term - 1]), rest.guarded([negation(&term)])])
        });
    }

    /// Adds `invariants` to the guards, if they hold initially and every rule keeps them.
    pub fn strengthen(&mut self, invariants: &PointTerms, budget: &Budget) -> bool {
        let at = |point| invariants.get(&point).map_or(&[][..], Vec::as_slice);
        let kept = |rule: &Transition| {
            let before = rule.guarded(at(rule.from).iter().cloned());
            substitute_all(at(rule.to), &rule.updates)
                .is_some_and(|after| implies(&before, &after, budget) || budget.refutes(&before.linear_condition()))
        };
        let valid = self.fits(invariants)
            && invariants.iter().all(|(&point, terms)| terms.is_empty() || !self.points[point].initial)
            && self.transitions().all(kept);
        if valid {
            self.rewrite(budget, |Rule { transition, .. }| {
                let stronger = transition.guarded(at(transition.from).iter().cloned());
                let lemmas = product_lemmas(&stronger, budget);
                Some(vec![stronger.guarded(lemmas)]).filter(|new| new[0] != **transition)
            });
        }
        valid
    }

    fn fits(&self, terms: &PointTerms) -> bool {
        terms.iter().all(|(&point, terms)| {
            self.points.get(point).is_some_and(|at| terms.iter().all(|term| is_tame(term) && is_over(term, at.width)))
        })
    }

    /// Closes the rules that a ranking function with phases `f1 ... fk` shows to be taken finitely often, and says
    /// whether there were any.
    ///
    /// Such a rule lowers `f1`, lowers each later `fi` once the phase before is at most 0, and needs `fk >= 0`. Every
    /// other open rule at these points must raise no phase. Were the former taken infinitely often, each phase in
    /// turn would fall without bound, the last one too.
    pub fn rank(&mut self, function: &PointTerms, budget: &Budget) -> bool {
        let Some(ranked) = self.fits(function).then(|| self.ranked_rules(function, budget)).flatten() else {
            return false;
        };
        ranked.iter().for_each(|&index| self.rules[index].open = false);
        self.settle();
        !ranked.is_empty()
    }

    fn ranked_rules(&self, function: &PointTerms, budget: &Budget) -> Option<Vec<usize>> {
        let mut ranked = Vec::new();
        for (index, Rule { transition, .. }) in self.rules.iter().enumerate().filter(|(_, rule)| rule.open) {
            let (before, after) = match (function.get(&transition.from), function.get(&transition.to)) {
                (None, None) => continue,
                (Some(before), Some(after)) if before.len() == after.len() => (before, after),
                _ => return None,
            };
            let after = substitute_all(after, &transition.updates)?;
            let falls: Vec<Term> = before.iter().zip(&after).map(|(before, after)| before - after).collect();
            let earlier = [Term::ZERO].into_iter().chain(before.iter().cloned());
            let mut strict: Vec<Term> =
                falls.iter().zip(earlier).map(|(fall, earlier)| &(fall + &earlier) - 1).collect();
            strict.push(before.last()?.clone());
            if implies(transition, &strict, budget) {
                ranked.push(index);
            } else if !implies(transition, &falls, budget) {
                return None;
            }
        }
        Some(ranked)
    }

    /// Replaces `point` by one point where `test` is at least 0 and one where it is negative.
    pub fn split(&mut self, point: usize, test: &Term, budget: &Budget) -> bool {
        let can_enter = |rule: &Transition| rule.to != point || substitute(test, &rule.updates).is_some();
        if !self.fits(&[(point, vec![test.clone()])].into()) || !self.transitions().all(can_enter) {
            return false;
        }
        let first = self.points.len();
        for side in [test.clone(), negation(test)] {
            self.points.push(Point { split: Some((point, tighten(&side))), ..self.points[point] });
        }
        let parts = |end: usize, test: Option<Term>| match test.filter(|_| end == point) {
            Some(test) => vec![(first + 1, negation(&test)), (first, test)],
            None => vec![(end, Term::ZERO)],
        };
        self.rewrite(budget, |Rule { transition, .. }| {
            let mut cases = Vec::new();
            for (from, before) in parts(transition.from, Some(test.clone())) {
                for (to, after) in parts(transition.to, substitute(test, &transition.updates)) {
                    cases.push(Transition { from, to, ..transition.guarded([before.clone(), after]) });
                }
            }
            (cases.len() > 1).then_some(cases)
        });
        true
    }

    /// Lets `kept` stand for `other` too, if they have equally many variables. This over-approximates.
    pub fn merge(&mut self, kept: usize, other: usize, budget: &Budget) -> bool {
        if self.points[kept].width != self.points[other].width {
            return false;
        }
        self.points[kept].initial |= self.points[other].initial;
        let moved = |point| if point == other { kept } else { point };
        // The rules of `kept` are added anew too, so that duplicates meet.
        self.rewrite(budget, |Rule { transition, .. }| {
            let (from, to) = (moved(transition.from), moved(transition.to));
            [from, to].contains(&kept).then(|| vec![Transition { from, to, ..Transition::clone(transition) }])
        });
        true
    }

    /// Each rule that `first` accepts followed by each that `second` accepts. It is open if both are.
    fn pairs(&self, first: impl Fn(&Rule) -> bool, second: impl Fn(&Rule) -> bool) -> Option<Vec<(Transition, bool)>> {
        let mut pairs = Vec::new();
        for a in self.rules.iter().filter(|rule| first(rule)) {
            for b in self.rules.iter().filter(|rule| second(rule) && rule.transition.from == a.transition.to) {
                let both = a.transition.then(self.points[a.transition.from].width, &b.transition)?;
                pairs.push((both, a.open && b.open));
            }
        }
        Some(pairs)
    }

    /// Chains the rules into `point` with those out of it, unless it is initial or has a rule to itself.
    pub fn bypass(&mut self, point: usize, budget: &Budget) -> bool {
        if self.points[point].initial || self.transitions().any(|rule| rule.from == point && rule.to == point) {
            return false;
        }
        let Some(pairs) = self.pairs(|rule| rule.transition.to == point, |_| true) else { return false };
        self.rules.retain(|rule| rule.transition.from != point && rule.transition.to != point);
        pairs.into_iter().for_each(|(transition, open)| self.add(transition, open, budget));
        self.settle();
        true
    }

    /// Takes the open rules of the component of `point` two at a time.
    pub fn unroll(&mut self, point: usize, budget: &Budget) -> bool {
        let component = self.components().into_iter().find(|points| points.contains(&point)).unwrap_or_default();
        let inside = |rule: &Rule| rule.open && component.contains(&rule.transition.from);
        let Some(pairs) = self.pairs(inside, inside) else { return false };
        self.rules.iter_mut().filter(|rule| inside(rule)).for_each(|rule| rule.open = false);
        pairs.into_iter().for_each(|(transition, open)| self.add(transition, open, budget));
        self.settle();
        true
    }
}
