//! Proofs in the program's own terms.

use std::collections::BTreeMap;

use super::Its;
use super::relation::{tidy, tighten};
use super::search::Attempt;
use crate::num::Term;

/// With more cases than this, their conditions are left out.
const MAX_CASES: usize = 3;

/// An argument for each of `locations`, from a finished proof.
pub fn arguments(its: &Its, locations: &[usize], attempt: &Attempt) -> BTreeMap<usize, String> {
    let own: Vec<Option<String>> = locations.iter().map(|&location| argument(its, location, attempt)).collect();
    // A location that was chained or merged away has the argument of the cycles through it.
    let common = own.iter().flatten().next().map_or("it cannot keep repeating", String::as_str);
    locations.iter().zip(&own).map(|(&location, own)| (location, own.as_deref().unwrap_or(common).into())).collect()
}

fn argument(its: &Its, location: usize, attempt: &Attempt) -> Option<String> {
    let (points, names) = (attempt.system.points(), &its.locations[location].variables);
    let mut cases: Vec<(Vec<Term>, String)> = Vec::new();
    let mut quantities: Vec<String> = Vec::new();
    for point in (0..points.len()).filter(|&point| points[point].origin == location) {
        let mut clauses = Vec::new();
        for (function, unrolled) in &attempt.functions {
            let phases = function.get(&point).into_iter().flatten().filter(|phase| !phase.is_int());
            let phases = distinct(phases.map(|phase| quantity(&measure(phase), names)));
            let clause = match phases.as_slice() {
                [] => continue,
                [only] => format!("{only} decreases"),
                [first, later @ ..] => format!("{first} decreases, and in the end so does {}", later.join(", then ")),
            };
            clauses.push(if *unrolled { clause + " over several iterations" } else { clause });
            quantities.extend(phases);
        }
        if !clauses.is_empty() {
            let splits = std::iter::successors(points[point].split.as_ref(), |split| points[split.0].split.as_ref());
            let tests = tidy(splits.map(|split| split.1.clone()));
            cases.push((tests, distinct(clauses).join(", or else ")));
        }
    }
    let texts = distinct(cases.iter().map(|case| case.1.clone()));
    if texts.len() <= 1 {
        return texts.into_iter().next();
    }
    if cases.len() > MAX_CASES {
        return Some(format!("depending on the case, {} decreases", list(distinct(quantities), "or")));
    }
    let case = |(tests, text): &(Vec<Term>, String)| match conditions(tests, names) {
        Some(condition) => format!("when {condition}, {text}"),
        None => text.clone(),
    };
    Some(cases.iter().map(case).collect::<Vec<_>>().join("; "))
}

fn distinct(texts: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut kept = Vec::new();
    for text in texts {
        if !kept.contains(&text) {
            kept.push(text);
        }
    }
    kept
}

fn list(mut items: Vec<String>, conjunction: &str) -> String {
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} {conjunction} {last}", items.join(", ")) }
}

/// A ranking function without its scale, and without its constant unless that is the only bound in it.
fn measure(function: &Term) -> Term {
    let function = tighten(function);
    let counts_up = function.parts().iter().all(|part| part.1 < 0) && function.constant() > 0;
    function.with_constant(if counts_up { function.constant() + 1 } else { 0 })
}

fn is_phrase(description: &str) -> bool {
    description.starts_with("the ")
}

fn has_phrase(term: &Term, names: &[String]) -> bool {
    term.syms().any(|sym| is_phrase(&names[sym.index()]))
}

/// `term` as a C expression.
fn expression(term: &Term, names: &[String]) -> String {
    term.render(|sym| {
        let name = &names[sym.index()];
        let mut depth = 0;
        let is_compound = name.chars().any(|letter| {
            depth += i32::from("([".contains(letter)) - i32::from(")]".contains(letter));
            depth == 0 && letter == ' '
        });
        let needs_brackets = is_compound || name.starts_with('*') && term.coefficient(sym).abs() != 1;
        if needs_brackets && term.as_sym().is_none() { format!("({name})") } else { name.clone() }
    })
}

/// The `x` of `(x + 2)`, which decreases whenever that does.
fn unshifted(name: &str) -> Option<&str> {
    let (rest, shift) = name.strip_prefix('(')?.strip_suffix(')')?.rsplit_once(' ')?;
    shift.parse::<u64>().ok().and(rest.strip_suffix(" +").or(rest.strip_suffix(" -")))
}

/// `term` as a quoted C expression, or in words if some variable is a phrase.
fn quantity(term: &Term, names: &[String]) -> String {
    if let Some(variable) = term.as_sym().and_then(|sym| unshifted(&names[sym.index()])) {
        return format!("`{variable}`");
    }
    if !has_phrase(term, names) {
        return format!("`{}`", expression(term, names));
    }
    let mut pieces: Vec<(bool, String)> = Vec::new();
    for &(sym, factor) in term.parts() {
        let name = &names[sym.index()];
        let name = if is_phrase(name) { name.clone() } else { format!("`{name}`") };
        pieces.push((factor < 0, if factor.abs() == 1 { name } else { format!("{} times {name}", factor.abs()) }));
    }
    if term.constant() != 0 {
        pieces.push((term.constant() < 0, term.constant().abs().to_string()));
    }
    pieces.sort_by_key(|piece| piece.0);
    let words = pieces.iter().map(|(negative, piece)| format!("{} {piece}", if *negative { "minus" } else { "plus" }));
    words.collect::<Vec<_>>().join(" ").trim_start_matches("plus ").into()
}

/// That each of `terms` is at least 0, such as "`i >= 0` and `n == i`".
pub fn conditions(terms: &[Term], names: &[String]) -> Option<String> {
    let mut texts = Vec::new();
    for term in terms {
        let rises = term.parts().iter().any(|part| part.1 > 0);
        let is_equality = terms.contains(&-term);
        if is_equality && term.parts().first().is_none_or(|part| part.1 < 0) {
            continue;
        }
        let term = if rises { term.clone() } else { -term };
        let left = Term::from_parts(0, term.parts().iter().copied().filter(|part| part.1 > 0));
        let right = &left - &term;
        let (sign, words) = match (is_equality, rises) {
            (true, _) => ("==", "is"),
            (false, true) => (">=", "is at least"),
            (false, false) => ("<=", "is at most"),
        };
        texts.push(if has_phrase(&term, names) {
            let right = right.as_int().map_or_else(|| quantity(&right, names), |value| value.to_string());
            format!("{} {words} {right}", quantity(&left, names))
        } else {
            format!("`{} {sign} {}`", expression(&left, names), expression(&right, names))
        });
    }
    (!texts.is_empty()).then(|| list(texts, "and"))
}
