//! Finding ranking functions: guesses from the guards, and templates solved with Farkas' lemma.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::budget::Budget;
use super::checker::{PointTerms, System};
use super::polyhedra::{relevant_variables, simplified};
use super::relation::{is_over, substitute, symbol, values_in};
use super::{Its, Transition};
use crate::num::smt::{Domain, Formula};
use crate::num::{Sym, Term, gcd};

const MAX_GUESSES: usize = 6;

/// Whether `guard` looks like the limit of a type. That is a valid bound, but seldom the one that the programmer
/// meant, and it leads to huge coefficients.
fn is_remote(guard: &Term) -> bool {
    guard.constant().abs() > 1 << 28
}

/// Guards of `component` that may be ranking functions as they stand, the likeliest first. They make the plainest
/// arguments, and often need no solver.
pub fn guesses(its: &Its, system: &System, component: &[usize]) -> Vec<PointTerms> {
    let (points, rules) = (system.points(), system.open_from(component));
    let mut functions = BTreeSet::new();
    for rule in rules.clone() {
        let from = &points[rule.from];
        for guard in rule.guards.iter().filter(|guard| is_over(guard, from.width)) {
            let at = |&point: &usize| Some((point, vec![its.translate(guard, from.origin, points[point].origin)?]));
            functions.extend(component.iter().map(at).collect::<Option<PointTerms>>());
        }
    }
    let score = |function: &PointTerms| {
        let (mut falling, mut unclear) = (0, 0);
        for rule in rules.clone() {
            match (&function[&rule.from][0] - &substitute(&function[&rule.to][0], &rule.updates)?).as_int() {
                Some(..0) => return None,
                Some(0) => {}
                Some(_) => falling += 1,
                None => unclear += 1,
            }
        }
        let term = &function[&component[0]][0];
        (falling + unclear > 0).then_some((is_remote(term), Reverse(falling), term.parts().len(), term.constant()))
    };
    let mut scored: Vec<_> = functions.into_iter().filter_map(|function| Some((score(&function)?, function))).collect();
    scored.sort();
    scored.into_iter().take(MAX_GUESSES).map(|(_, function)| function).collect()
}

/// A linear term over a rule's symbols, whose coefficients are linear terms over the unknowns.
#[derive(Clone, Default)]
struct Template {
    coefficients: BTreeMap<Sym, Term>,
    constant: Term,
}

impl Template {
    /// Adds `factor * term`, where `factor` is over the unknowns and `term` over the rule's symbols.
    fn add_product(&mut self, factor: &Term, term: &Term) {
        self.constant = self.constant.add_scaled(factor, term.constant());
        for &(sym, coefficient) in term.parts() {
            let sum = self.coefficients.entry(sym).or_default();
            *sum = sum.add_scaled(factor, coefficient);
        }
    }

    /// This plus `sign` times `other`, with `value` for each symbol of `other`.
    fn plus(mut self, sign: i128, other: &Template, value: impl Fn(Sym) -> Term) -> Template {
        self.add_product(&other.constant, &Term::int(sign));
        other.coefficients.iter().for_each(|(&sym, factor)| self.add_product(factor, &(&value(sym) * sign)));
        self
    }
}

#[derive(Default)]
struct Unknowns(usize);

impl Unknowns {
    fn fresh(&mut self) -> Term {
        self.0 += 1;
        symbol(self.0 - 1)
    }

    /// Farkas' lemma: `goal` is at least `least` under the guards if it exceeds it by a non-negative combination
    /// of them.
    fn implied(&mut self, rule: &Transition, mut goal: Template, least: i128) -> Formula {
        let mut facts = Vec::new();
        for guard in &rule.guards {
            let multiplier = self.fresh();
            goal.add_product(&-&multiplier, guard);
            facts.push(Formula::Nonnegative(multiplier));
        }
        facts.push(Formula::Nonnegative(&goal.constant - least));
        facts.extend(goal.coefficients.into_values().map(Formula::Zero));
        Formula::All(facts)
    }
}

/// A function with so many `phases` that ranks some rule of `component`, as [`System::rank`] demands.
pub fn synthesise(system: &System, component: &[usize], phases: usize, budget: &Budget) -> Option<PointTerms> {
    let simplify = |rule: &Transition| simplified(rule, system.points()[rule.from].width);
    let rules: Vec<Transition> = system.open_from(component).map(simplify).collect();
    let mut near = rules.clone();
    near.iter_mut().for_each(|rule| rule.guards.retain(|guard| !is_remote(guard)));
    let relevant = relevant_variables(system, system.open_from(component));
    solve_templates(&near, &relevant, phases, budget)
        .or_else(|| (near != rules && phases <= 2).then(|| solve_templates(&rules, &relevant, phases, budget))?)
}

fn solve_templates(
    rules: &[Transition],
    variables: &BTreeMap<usize, BTreeSet<Sym>>,
    phases: usize,
    budget: &Budget,
) -> Option<PointTerms> {
    let mut unknowns = Unknowns::default();
    let mut templates: BTreeMap<usize, Vec<Template>> = BTreeMap::new();
    for (&point, variables) in variables {
        let template = |_| Template {
            coefficients: variables.iter().map(|&sym| (sym, unknowns.fresh())).collect(),
            constant: unknowns.fresh(),
        };
        templates.insert(point, (0..phases).map(template).collect());
    }
    let template_unknowns: Vec<Term> = (0..unknowns.0).map(symbol).collect();

    let (mut required, mut some_ranked) = (Vec::new(), Vec::new());
    for rule in rules {
        let (before, after) = (&templates[&rule.from], &templates[&rule.to]);
        let fall =
            |phase: usize| before[phase].clone().plus(-1, &after[phase], |sym| rule.updates[sym.index()].clone());
        let bounded = unknowns.implied(rule, before[phases - 1].clone(), 0);
        // The first phase never rises, so one combination of the guards serves both cases.
        let first_fall = unknowns.fresh();
        let mut first = fall(0);
        first.constant = &first.constant - &first_fall;
        required.extend([unknowns.implied(rule, first, 0), Formula::Nonnegative(first_fall.clone())]);
        let (mut strict, mut weak) = (vec![bounded, Formula::Nonnegative(&first_fall - 1)], Vec::new());
        for phase in 1..phases {
            strict.push(unknowns.implied(rule, fall(phase).plus(1, &before[phase - 1], Term::from), 1));
            weak.push(unknowns.implied(rule, fall(phase), 0));
        }
        let is_ranked = Formula::Nonnegative(&unknowns.fresh() - 1);
        required.push(Formula::any([!is_ranked.clone(), Formula::All(strict)]));
        required.push(Formula::any([is_ranked.clone(), Formula::All(weak)]));
        some_ranked.push(is_ranked);
    }
    required.push(Formula::Any(some_ranked));

    let values = values_in(&budget.model(&Formula::All(required), Domain::Rationals)?, &template_unknowns)?;
    let common = values.iter().fold(0, |common, &value| gcd(common, value)).max(1);
    let value = |unknown: &Term| unknown.as_sym().map_or(0, |sym| values[sym.index()] / common);
    let solved = |Template { coefficients, constant }: &Template| {
        Term::from_parts(value(constant), coefficients.iter().map(|(&sym, unknown)| (sym, value(unknown))))
    };
    Some(templates.iter().map(|(&point, phases)| (point, phases.iter().map(solved).collect())).collect())
}
