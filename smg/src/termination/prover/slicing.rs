//! Finding the variables that have no bearing on a loop.
//!
//! The guards of a loop often carry invariants of data that it does not test. They make every query larger and every
//! guess more diffuse.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;

use super::Transition;
use super::budget::Budget;
use super::checker::{System, implies};
use super::relation::{is_over, substitute_all};
use crate::num::{Sym, Term};

/// Drops the guards of each group of variables that is independent of the others and never stops an open rule.
pub fn slice(system: &mut System, budget: &Budget) {
    let points = system.components().concat();
    let rules: Vec<&Transition> = system.open_from(&points).collect();
    let width = |point: usize| system.points()[point].width;
    let symbol_count = |rule: &&Transition| width(rule.from) + rule.fresh_count(width(rule.from));
    let stride = rules.iter().map(symbol_count).max().unwrap_or(0);
    let row: BTreeMap<usize, usize> = points.iter().enumerate().map(|(row, &point)| (point, row * stride)).collect();
    // Rules from one point share the nodes of their fresh symbols, which can only make groups larger.
    let node = |point: usize, sym: Sym| row[&point] + sym.index();

    let mut groups = UnionFind::new(points.len() * stride);
    for rule in &rules {
        let nodes = |term: &Term| term.syms().map(|sym| node(rule.from, sym)).collect::<Vec<_>>();
        let updates = (0..).zip(&rule.updates).map(|(at, term)| [nodes(term), vec![node(rule.to, Sym(at))]].concat());
        let products = rule.products.iter().map(|(result, left, right)| [result, left, right].map(nodes).concat());
        for linked in rule.tests().map(nodes).chain(updates).chain(products) {
            linked.windows(2).for_each(|pair| _ = groups.union(pair[0], pair[1]));
        }
    }
    let group = |point: usize, term: &Term| term.syms().next().map(|sym| groups.find(node(point, sym)));
    let guards_of = |rule: &Transition, wanted: usize| -> Vec<Term> {
        rule.guards.iter().filter(|guard| group(rule.from, guard) == Some(wanted)).cloned().collect()
    };
    let is_idle = |&wanted: &usize| {
        let shared: BTreeMap<usize, Vec<Term>> =
            rules.iter().map(|rule| (rule.from, guards_of(rule, wanted))).collect();
        let is_uniform = |rule: &&Transition| {
            let mut own = rule.tests().filter(|term| group(rule.from, term) == Some(wanted));
            guards_of(rule, wanted) == shared[&rule.from]
                && own.all(|term| is_over(term, width(rule.from)) && shared[&rule.from].contains(term))
        };
        let keeps = |rule: &&Transition| {
            substitute_all(&shared[&rule.to], &rule.updates).is_some_and(|after| implies(rule, &after, budget))
        };
        rules.iter().all(is_uniform) && rules.iter().all(keeps)
    };
    let guarded = rules.iter().flat_map(|rule| rule.guards.iter().filter_map(|guard| group(rule.from, guard)));
    let idle: BTreeSet<usize> = guarded.collect::<BTreeSet<_>>().into_iter().filter(is_idle).collect();
    system.weaken(|rule, guard| rule.open && group(rule.transition.from, guard).is_some_and(|own| idle.contains(&own)));
}
