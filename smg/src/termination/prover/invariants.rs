//! Inductive invariants: guess many bounds and every equation, then weaken them until each rule keeps them.

use std::collections::{BTreeMap, BTreeSet};

use super::Transition;
use super::bounds::{Bounds, simple_directions};
use super::budget::Budget;
use super::checker::{PointTerms, System};
use super::polyhedra::{image, project, relevant_variables};
use super::relation::{distances, substitute_all, values_in};
use crate::num::Term;
use crate::num::smt::{Answer, Domain, Formula};

/// How many guesses one rule passes on to its target.
const MAX_PASSED_ON: usize = 40;

/// Finds invariants and has the checker add them to the guards.
pub fn strengthen(system: &mut System, budget: &Budget) -> bool {
    // The rest of the budget is for checking them.
    let found = budget.share(2, |budget| infer(system, budget));
    found.is_some_and(|invariants| system.strengthen(&invariants, budget))
}

fn infer(system: &System, budget: &Budget) -> Option<PointTerms> {
    let points = system.points();
    let edges: Vec<(usize, usize)> = system.transitions().map(|rule| (rule.from, rule.to)).collect();
    let distance = distances((0..points.len()).filter(|&point| points[point].initial), &edges);
    let mut rules: Vec<&Transition> = system.transitions().filter(|rule| !points[rule.to].initial).collect();
    rules.sort_by_key(|rule| (distance.get(&rule.from), rule.from != rule.to));
    let mut guesses = guess(system, &rules, budget);

    let mut pending: BTreeSet<usize> = (0..rules.len()).collect();
    while let Some(index) = pending.pop_first() {
        let rule = rules[index];
        let before = guesses.get(&rule.from).map(Bounds::strongest).unwrap_or_default();
        if before.iter().any(Term::is_int) {
            continue;
        }
        let (enabled, target) = (rule.guarded(before), guesses.get_mut(&rule.to)?);
        let old = target.strongest();
        let answer = substitute_all(&old, &rule.updates).map_or(Answer::Unknown, |mut after| {
            after.retain(|goal| !enabled.guards.contains(goal) && goal.as_int().is_none_or(|value| value < 0));
            if after.is_empty() {
                return Answer::Unsat;
            }
            budget.solve(&enabled.linear_condition().and(!Formula::nonnegative(&after)), Domain::Integers)
        });
        match answer {
            Answer::Unsat => continue,
            Answer::Sat(model) => match values_in(&model, &rule.updates) {
                Some(state) => target.admit(&state),
                None => *target = Bounds::default(),
            },
            Answer::Unknown if budget.is_spent() => return None,
            Answer::Unknown => *target = Bounds::default(),
        }
        pending.insert(index);
        pending.extend((0..rules.len()).filter(|&next| rules[next].from == rule.to));
    }
    let essential = |(point, bounds): (usize, Bounds)| (point, without_redundancy(bounds.strongest(), budget));
    Some(guesses.into_iter().map(essential).collect())
}

/// Guesses at each point: simple bounds, the guards out of it, and what holds after each rule into it.
fn guess(system: &System, rules: &[&Transition], budget: &Budget) -> BTreeMap<usize, Bounds> {
    let relevant = relevant_variables(system, system.transitions());
    let width = |point: usize| system.points()[point].width;
    let mut first_arrival: PointTerms = PointTerms::new();
    let mut terms: BTreeMap<usize, BTreeSet<Term>> = BTreeMap::new();
    for rule in rules.iter().take_while(|_| !budget.is_spent()) {
        budget.charge_for([*rule; 3]);
        let before = first_arrival.get(&rule.from).cloned().unwrap_or_default();
        let mut after = image(&rule.guarded(before.iter().cloned()), width(rule.from));
        after.retain(|term| !term.is_int());
        let own = terms.entry(rule.to).or_default();
        if !before.is_empty() {
            own.extend(image(rule, width(rule.from)).into_iter().take(MAX_PASSED_ON));
        }
        own.extend(after.iter().take(MAX_PASSED_ON).cloned());
        first_arrival.entry(rule.to).or_insert(after);
    }
    for rule in system.transitions().filter(|_| !budget.is_spent()) {
        if let Some(own) = terms.get_mut(&rule.from) {
            let sides = rule.nonzero.iter().flat_map(|term| [term.clone(), -term]);
            own.extend(project(&rule.guards, width(rule.from)).into_iter().chain(sides));
        }
    }
    let bounds = |(point, terms): (usize, BTreeSet<Term>)| {
        let variables = &relevant[&point];
        let mut bounds = Bounds::new(variables);
        let terms = terms.into_iter().chain(simple_directions(variables));
        terms.filter(|term| term.syms().all(|sym| variables.contains(&sym))).for_each(|term| bounds.guess(&term));
        (point, bounds)
    };
    terms.into_iter().map(bounds).collect()
}

/// The same condition in fewer terms, the simplest first.
fn without_redundancy(mut terms: Vec<Term>, budget: &Budget) -> Vec<Term> {
    terms.sort_by_key(|term| term.parts().iter().map(|part| part.1.abs()).sum::<i128>());
    let mut kept = Vec::new();
    while !terms.is_empty() {
        let model =
            match budget.solve(&Formula::nonnegative(&kept).and(!Formula::nonnegative(&terms)), Domain::Integers) {
                Answer::Sat(model) => model,
                Answer::Unsat => return kept,
                Answer::Unknown => break,
            };
        let violated = values_in(&model, &terms).and_then(|values| values.iter().position(|&value| value < 0));
        kept.push(terms.remove(violated.unwrap_or(0)));
    }
    [kept, terms].concat()
}
