//! The search for a termination proof: which step to offer the checker next.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;
use std::ops::RangeInclusive;

use rustc_hash::FxBuildHasher;

use super::bounds::simple_directions;
use super::budget::Budget;
use super::checker::{PointTerms, Rule, System, implies};
use super::polyhedra::{image, project, relevant_variables};
use super::relation::{cycles, is_over, negation, substitute, tighten};
use super::{Its, Transition, invariants, ranking, slicing};
use crate::num::{Sym, Term};

const MAX_PHASES: usize = 4;
const MAX_TEMPLATE_SIZE: usize = 48;
/// No refinement is made that may leave more rules than this.
const MAX_RULES: usize = 120;
/// Chaining loses the arguments of single loops, so a component with no more points is first tried as it stands.
const FEW_POINTS: usize = 6;
const MAX_CHAINED_TESTS: usize = 80;
const MAX_BRANCHINGS: usize = 3;
const MAX_UNROLLINGS: u32 = 3;
const MAX_TESTS: usize = 24;

/// A proof under way.
#[derive(Clone, Debug)]
pub struct Attempt {
    pub system: System,
    /// The ranking functions that the checker has accepted, in order, and whether each counts unrolled rules.
    pub functions: Vec<(PointTerms, bool)>,
    unrollings: u32,
    /// The hashes of the components already searched, each with the number of phases.
    searched: BTreeSet<(u64, usize)>,
}

/// Learns what holds where runs enter the open components of `system`.
pub fn prepare_entries(system: &mut System, budget: &Budget) {
    let cyclic = cycles(system.transitions().map(|rule| (rule.from, rule.to))).concat();
    let straight: Vec<usize> = (0..system.points().len()).filter(|point| !cyclic.contains(point)).collect();
    chain(system, &straight, budget);
    invariants::strengthen(system, budget);
}

/// Bypasses those of `points` where that adds few rules.
fn chain(system: &mut System, points: &[usize], budget: &Budget) -> bool {
    let mut changed = false;
    for &point in points.iter().rev().take_while(|_| !budget.is_spent()) {
        let entering = system.transitions().filter(|rule| rule.to == point).count();
        let leaving = system.transitions().filter(|rule| rule.from == point).count();
        let small = system
            .transitions()
            .all(|rule| rule.from != point && rule.to != point || rule.tests().count() <= MAX_CHAINED_TESTS);
        changed |=
            small && entering > 0 && entering * leaving <= entering + leaving + 2 && system.bypass(point, budget);
    }
    changed
}

impl Attempt {
    pub fn new(system: System) -> Attempt {
        Attempt { system, functions: Vec::new(), unrollings: 0, searched: BTreeSet::new() }
    }

    /// Lexicographic linear ranking under the guards as they are.
    pub fn first_try(&mut self, its: &Its, budget: &Budget) {
        self.rank(its, 0..=0, budget);
        self.system.prune(budget);
        slicing::slice(&mut self.system, budget);
        self.merge_copies(its, budget);
        self.branch(budget);
        for component in self.system.components().iter().filter(|component| component.len() > FEW_POINTS) {
            chain(&mut self.system, component, budget);
        }
        self.rank(its, 0..=1, budget);
    }

    /// The same once the entries are prepared, then with chaining, local invariants and phases.
    pub fn second_try(&mut self, its: &Its, budget: &Budget) {
        self.first_try(its, budget);
        let points = self.system.components().concat();
        chain(&mut self.system, &points, budget);
        self.saturate(its, budget);
    }

    fn saturate(&mut self, its: &Its, budget: &Budget) {
        self.rank(its, 0..=1, budget);
        if !self.system.terminates() {
            invariants::strengthen(&mut self.system, budget);
            self.rank(its, 0..=MAX_PHASES, budget);
        }
    }

    /// Applies ranking functions with the fewest `phases`, 0 meaning a guess, until none is found.
    fn rank(&mut self, its: &Its, phases: RangeInclusive<usize>, budget: &Budget) {
        let mut progress = true;
        while std::mem::take(&mut progress) && !budget.is_spent() {
            for component in self.system.components() {
                progress |= phases.clone().any(|phases| self.rank_component(its, &component, phases, budget));
            }
        }
    }

    fn rank_component(&mut self, its: &Its, component: &[usize], phases: usize, budget: &Budget) -> bool {
        let rules: Vec<&Transition> = self.system.open_from(component).collect();
        let key = (FxBuildHasher.hash_one(&rules), phases);
        // Templates with many phases are large, and seldom help a large component.
        if rules.is_empty()
            || budget.is_spent()
            || phases > 1 && rules.len() * phases * phases > MAX_TEMPLATE_SIZE
            || !self.searched.insert(key)
        {
            return false;
        }
        budget.charge_for(rules);
        let functions = match phases {
            0 => ranking::guesses(its, &self.system, component),
            _ => Vec::from_iter(ranking::synthesise(&self.system, component, phases, budget)),
        };
        let accepted = functions.into_iter().find(|function| self.system.rank(function, budget));
        accepted.map(|function| self.functions.push((function, self.unrollings > 0))).is_some()
    }

    /// Merges the points of a component that have the same variables and do the same with them.
    fn merge_copies(&mut self, its: &Its, budget: &Budget) {
        for component in self.system.components() {
            let names = |point: usize| &its.locations[self.system.points()[point].origin].variables;
            let (mut first_alike, mut copies) = (BTreeMap::new(), Vec::new());
            for (index, &point) in component.iter().enumerate() {
                let rules = self.system.open_from(&component[index..=index]);
                let behaviour: BTreeSet<_> = rules
                    .map(|rule| (names(rule.to), &rule.guards, &rule.nonzero, &rule.products, &rule.updates))
                    .collect();
                copies.push((*first_alike.entry((names(point), behaviour)).or_insert(point), point));
            }
            for (kept, copy) in copies.into_iter().filter(|(kept, copy)| kept != copy) {
                self.system.merge(kept, copy, budget);
            }
        }
    }

    /// Splits open rules on the disequalities that may bear on their variables.
    fn branch(&mut self, budget: &Budget) {
        let widths: Vec<usize> = self.system.points().iter().map(|point| point.width).collect();
        let choose = |Rule { transition, open }: &Rule| {
            let matters = |sym: Sym| {
                let links = |term: &Term| term.coefficient(sym) != 0;
                sym.index() < widths[transition.from]
                    || transition.updates.iter().any(links)
                    || transition.guards.iter().any(|guard| links(guard) && guard.parts().len() > 1)
            };
            transition.nonzero.iter().position(|term| *open && term.syms().any(matters))
        };
        for _ in 0..MAX_BRANCHINGS {
            let chosen = self.system.rules().iter().filter_map(choose).count();
            if chosen > 0 && self.system.rules().len() + chosen <= MAX_RULES {
                self.system.branch(budget, choose);
            }
        }
    }

    /// How much is left to prove.
    fn difficulty(&self) -> u64 {
        let size = |component: &Vec<usize>| self.system.open_from(component).count() as u64;
        self.system.components().iter().map(|component| size(component).pow(2)).sum()
    }

    /// Searches case splits and unrollings, those that leave the least to prove first.
    pub fn refine(&mut self, its: &Its, budget: &Budget) {
        // By priority and then age: a refinement, the weight of the way to it, and the difficulty before it.
        let mut queue: BTreeMap<(u64, usize), (Attempt, u64, u64)> = BTreeMap::new();
        let (mut current, mut weight, mut age) = (self.clone(), 1, 0);
        while !current.system.terminates() {
            budget.charge_for(current.system.transitions());
            let before = current.difficulty();
            for next in current.refinements(its, budget) {
                age += 1;
                queue.insert((next.difficulty().saturating_mul(weight), age), (next, weight, before));
            }
            let Some((_, (next, old_weight, before))) = queue.pop_first() else { return };
            let known = next.functions.len();
            current = next;
            current.saturate(its, budget);
            if budget.is_spent() && !current.system.terminates() {
                return;
            }
            let factor = match current.difficulty() {
                after if after < before => 1,
                after if after == before && current.functions.len() > known => 2,
                _ => 4,
            };
            weight = old_weight.saturating_mul(factor);
        }
        *self = current;
    }

    /// Ways to refine the first open component.
    fn refinements(&self, its: &Its, budget: &Budget) -> Vec<Attempt> {
        let Some(component) = self.system.components().into_iter().next() else { return Vec::new() };
        let (points, rules) = (self.system.points(), self.system.rules().len());
        let open = self.system.open_from(&component).count();
        let mut refinements = Vec::new();
        if self.unrollings < MAX_UNROLLINGS && rules + open * open / component.len() <= MAX_RULES {
            let mut next = Attempt { unrollings: self.unrollings + 1, ..self.clone() };
            if next.system.unroll(component[0], budget) {
                refinements.push(next);
            }
        }
        let mut next = self.clone();
        if chain(&mut next.system, &component, budget) {
            refinements.push(next);
        }
        if rules * 2 > MAX_RULES {
            return refinements;
        }
        let mut tried = BTreeSet::new();
        for (source, test) in self.tests(&component) {
            if tried.len() == MAX_TESTS || budget.is_spent() {
                break;
            }
            let undecided = |&point: &usize| {
                let test = its.translate(&test, points[source].origin, points[point].origin)?;
                let always = |side: &Term| {
                    let goal = std::slice::from_ref(side);
                    self.system.open_from(&[point]).all(|rule| implies(rule, goal, budget))
                };
                (!always(&test) && !always(&negation(&test))).then(|| (point, test.clone().min(negation(&test))))
            };
            let splits: Vec<(usize, Term)> = component.iter().filter_map(undecided).collect();
            if !splits.is_empty() && tried.insert(splits.clone()) {
                let mut next = self.clone();
                if splits.iter().all(|(point, test)| next.system.split(*point, test, budget)) {
                    refinements.push(next);
                }
            }
        }
        refinements
    }

    /// Conditions that may tell apart the ways in which `component` behaves, the likeliest first: its guards,
    /// whether they move towards failing, signs, the order of two variables, and what holds on entry.
    fn tests(&self, component: &[usize]) -> Vec<(usize, Term)> {
        let width = |point: usize| self.system.points()[point].width;
        let (mut tests, mut trends) = (Vec::new(), Vec::new());
        for rule in self.system.open_from(component) {
            for guard in project(&rule.guards, width(rule.from)) {
                for other in
                    self.system.open_from(component).filter(|other| (other.from, other.to) == (rule.from, rule.from))
                {
                    trends.extend(substitute(&guard, &other.updates).map(|after| (rule.from, &after - &guard)));
                }
                tests.push((rule.from, guard));
            }
        }
        tests.append(&mut trends);
        for (point, variables) in relevant_variables(&self.system, self.system.open_from(component)) {
            let is_difference = |term: &Term| term.parts().iter().map(|part| part.1).sum::<i128>().abs() < 2;
            tests.extend(simple_directions(&variables).into_iter().filter(is_difference).map(|term| (point, term)));
        }
        for Rule { transition, open } in self.system.rules() {
            if !open && component.contains(&transition.to) {
                tests.extend(image(transition, width(transition.from)).into_iter().map(|term| (transition.to, term)));
            }
        }
        let mut seen = BTreeSet::new();
        tests.retain(|(point, test)| {
            let test = tighten(test);
            !test.is_int() && is_over(&test, width(*point)) && seen.insert((*point, negation(&test).min(test)))
        });
        tests.into_iter().map(|(point, test)| (point, tighten(&test))).collect()
    }
}
