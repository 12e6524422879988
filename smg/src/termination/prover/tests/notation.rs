//! A notation for transition systems, one transition a line or between semicolons:
//!
//! ```text
//! start(n) -> loop(0, n) if n > 0
//! loop(i, n) -> loop(i + 2*k, n) if i != n, k >= 1, square = k * k
//! ```
//!
//! The first location is the start. A name that is not a parameter is chosen afresh. `~>` is an inexact transition.

use crate::num::Term;
use crate::termination::prover::relation::symbol;
use crate::termination::{Its, Location, Transition};

fn index_of(names: &mut Vec<String>, name: &str) -> usize {
    names.iter().position(|known| known == name).unwrap_or_else(|| {
        names.push(name.into());
        names.len() - 1
    })
}

fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(str::trim).filter(|item| !item.is_empty())
}

fn call(text: &str) -> (&str, Vec<&str>) {
    let (name, arguments) = text.trim().trim_end_matches(')').split_once('(').expect("a location has brackets");
    (name, items(arguments).collect())
}

/// A linear term over `names`, to which it adds the new ones.
pub fn term(text: &str, names: &mut Vec<String>) -> Term {
    let text = text.replace(' ', "").replace('-', "+-");
    text.split('+').filter(|piece| !piece.is_empty()).fold(Term::ZERO, |sum, piece| {
        let (sign, piece) = piece.strip_prefix('-').map_or((1, piece), |rest| (-1, rest));
        let (factor, name) = piece.split_once('*').unwrap_or(("1", piece));
        let value = name.parse().map_or_else(|_| symbol(index_of(names, name)), Term::int);
        sum.add_scaled(&value, sign * factor.parse::<i128>().expect("a factor is a number"))
    })
}

fn constrain(transition: &mut Transition, text: &str, names: &mut Vec<String>) {
    let relation = ["!=", "<=", ">=", "<", ">", "="].into_iter().find(|sign| text.contains(sign)).expect("a relation");
    let (left, right) = text.split_once(relation).unwrap();
    if let Some((first, second)) = right.split_once(" * ") {
        return transition.products.push((term(left, names), term(first, names), term(second, names)));
    }
    let excess = &term(left, names) - &term(right, names);
    match relation {
        "!=" => transition.nonzero.push(excess),
        "<=" => transition.guards.push(-&excess),
        ">=" => transition.guards.push(excess),
        "<" => transition.guards.push(&-&excess - 1),
        ">" => transition.guards.push(&excess - 1),
        _ => transition.guards.extend([-&excess, excess]),
    }
}

pub fn parse(text: &str) -> Its {
    let (mut its, mut labels) = (Its::default(), Vec::new());
    for line in text.split(['\n', ';']).filter(|line| !line.trim().is_empty()) {
        let (rule, conditions) = line.split_once(" if ").unwrap_or((line, ""));
        let (source, target) = rule.split_once("->").or_else(|| rule.split_once("~>")).expect("a rule has an arrow");
        let ((source, parameters), (target, arguments)) = (call(source), call(target));
        let (from, to) = (index_of(&mut labels, source), index_of(&mut labels, target));
        let mut names: Vec<String> = parameters.into_iter().map(String::from).collect();
        its.locations.resize(labels.len(), Location::default());
        its.locations[to].variables.resize(arguments.len(), "unnamed".into());
        its.locations[from].variables = names.clone();
        let mut transition = Transition { from, to, exact: rule.contains("->"), ..Transition::default() };
        items(conditions).for_each(|condition| constrain(&mut transition, condition, &mut names));
        transition.updates = arguments.into_iter().map(|argument| term(argument, &mut names)).collect();
        its.transitions.push(transition);
    }
    assert!(its.is_well_formed(), "{text}");
    its
}
