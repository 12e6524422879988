//! Choosing a few of a function's paths to stand for all: they are grouped by who owns what afterwards.

use super::case::{Case, Field, Happening, Place, Value};
use super::parts::Paths;
use crate::num::Range;
use std::collections::BTreeMap;

/// Each group multiplies the paths of a caller.
const MAX_GROUPS: usize = 6;

/// What a caller can tell of a value without looking further.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sort {
    Zero,
    Negative,
    Positive,
    Number,
    NewBlock,
    /// An object of the caller's.
    Given,
    Dead,
    Other,
}

/// What becomes of an object of the caller's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    Borrowed,
    Kept,
    Freed,
}

/// What sets cases apart most.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Outline {
    results: Vec<Sort>,
    args: Vec<Fate>,
}

/// What sets those of one outline apart.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Detail {
    /// The offsets in the caller's objects at which new blocks are left.
    new_blocks: Vec<i128>,
    deeper_frees: usize,
}

fn sort_of(case: &Case, value: &Value) -> Sort {
    match value {
        Value::Number(number) => {
            let bounds = |&(symbol, by): &(usize, i128)| (case.symbols[symbol].range, by);
            let start = Range::point(number.term.constant);
            let range = number.term.parts.iter().map(bounds).fold(start, |sum, (range, by)| sum.add_scaled(range, by));
            match (range.lo, range.hi) {
                (0, 0) => Sort::Zero,
                (_, ..0) => Sort::Negative,
                (1.., _) => Sort::Positive,
                _ => Sort::Number,
            }
        }
        Value::Pointer { node, .. } => match &case.nodes[*node] {
            node if !node.is_alive => Sort::Dead,
            node if node.exposure.is_escaped => Sort::Other,
            node if matches!(node.place, Place::New(_)) => Sort::NewBlock,
            node if node.place == Place::Given => Sort::Given,
            _ => Sort::Other,
        },
        Value::Function(_) | Value::Uninit => Sort::Other,
    }
}

fn fate_of(case: &Case, arg: &Value) -> Fate {
    let Value::Pointer { node: index, .. } = *arg else { return Fate::Borrowed };
    let (node, is_it) =
        (&case.nodes[index], |value: &Value| matches!(*value, Value::Pointer { node, .. } if node == index));
    let others = case.nodes.iter().enumerate().filter(|&(other, _)| other != index);
    let is_stored = others.flat_map(|(_, other)| &other.after).filter_map(|field| field.value()).any(is_it);
    match node.is_alive {
        false => Fate::Freed,
        true if is_stored || node.marks.is_kept || node.marks.is_exposed => Fate::Kept,
        true => Fate::Borrowed,
    }
}

fn outline(case: &Case) -> Outline {
    Outline {
        results: case.results.iter().map(|result| sort_of(case, result)).collect(),
        args: case.args.iter().map(|arg| fate_of(case, arg)).collect(),
    }
}

fn detail(case: &Case) -> Detail {
    let given = || case.nodes.iter().filter(|node| node.place == Place::Given);
    let fields = given().flat_map(|node| &node.after);
    let holds_block = |field: &&_| Field::value(field).is_some_and(|value| sort_of(case, value) == Sort::NewBlock);
    let mut new_blocks: Vec<i128> = fields.filter(holds_block).map(|field| field.start.constant).collect();
    new_blocks.sort_unstable();
    new_blocks.dedup();
    Detail { new_blocks, deeper_frees: given().filter(|node| !node.is_alive).count().min(3) }
}

/// How much a case asks of its caller. One that needs an argument to be NULL or empty is of use to few.
fn demands(case: &Case) -> usize {
    let is_null = |arg: &&Value| matches!(arg, Value::Number(number) if number.is_supplied);
    let narrowed = case.symbols.iter().filter(|it| it.range != it.declared).count();
    let fields: usize = case.nodes.iter().map(|node| node.before.len()).sum();
    8 * case.args.iter().filter(is_null).count() + fields + narrowed + case.facts.len()
}

/// Whether two cases ask the same of their caller, so that the second would never be reached.
fn has_same_guard(one: &Case, other: &Case) -> bool {
    let guard = |case: &Case| {
        let fields = case.nodes.iter().flat_map(|node| &node.before).map(|field| (field.start.constant, field.value()));
        let values = case.args.iter().map(|arg| (0, Some(arg))).chain(fields);
        let range = |value: &Value| match value {
            Value::Number(number) => {
                Some(number.term.as_symbol().map_or(Range::point(number.term.constant), |it| case.symbols[it].range))
            }
            _ => None,
        };
        values.map(|(offset, value)| (offset, value.and_then(range))).collect::<Vec<_>>()
    };
    one.facts == other.facts && guard(one) == guard(other)
}

impl Case {
    fn count_new_blocks(&self) -> usize {
        outline(self).results.iter().filter(|&&it| it == Sort::NewBlock).count() + detail(self).new_blocks.len()
    }

    /// Whether `other` gives its caller no block where this does, though nothing has failed and the results are alike.
    pub(super) fn is_mistakable_for(&self, other: &Case) -> bool {
        let are_alike = |(one, other): (&Sort, &Sort)| match (one, other) {
            (Sort::NewBlock, Sort::Given | Sort::Other) => true,
            (Sort::Number, Sort::Zero | Sort::Positive) | (Sort::Zero | Sort::Positive, Sort::Number) => true,
            _ => one == other,
        };
        self.count_new_blocks() > 0
            && other.count_new_blocks() == 0
            && other.steps.iter().all(|step| step.happening != Happening::AllocationFailed)
            && outline(self).results.iter().zip(&outline(other).results).all(are_alike)
    }
}

impl Paths {
    pub(super) const MAX_IN_GROUP: usize = 4;

    /// `is_complete` says that `cases` are those of all paths.
    pub fn select(mut cases: Vec<Case>, is_complete: bool) -> Paths {
        cases.sort_by_cached_key(demands);
        let mut groups: BTreeMap<Outline, BTreeMap<Detail, Vec<Case>>> = BTreeMap::new();
        for case in cases {
            let group = groups.entry(outline(&case)).or_default().entry(detail(&case)).or_default();
            if group.len() < Paths::MAX_IN_GROUP && !group.iter().any(|known| has_same_guard(known, &case)) {
                group.push(case);
            }
        }
        // Each outline gets a group before any gets a second, and those that do the most come first.
        let ranked = groups.into_values().flat_map(|details| details.into_values().rev().enumerate());
        let mut ranked: Vec<(usize, Vec<Case>)> = ranked.collect();
        ranked.sort_by_key(|&(rank, _)| rank);
        Paths {
            is_complete: is_complete && ranked.len() <= MAX_GROUPS,
            groups: ranked.into_iter().take(MAX_GROUPS).map(|(_, group)| group).collect(),
            are_trivial: false,
        }
    }
}
