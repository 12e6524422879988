//! The join of two graphs, and entailment as a special case of it.
//!
//! One traversal matches the shapes and lists the pairs of numbers that it met. From that list come the
//! numeric join, the check that one state covers the other, and the symbol mapping for termination.

mod align;
mod contents;
mod matcher;
mod matching;
mod nodes;
mod pointers;

pub use matching::{Matching, Merge, Part, Status, Tolerance};

use crate::graph::Graph;
use matcher::Matcher;
use smallvec::SmallVec;

thread_local! {
    static WORK: std::cell::Cell<u64> = const { std::cell::Cell::new(0) };
}

/// The work that matching has done on this thread so far, in units of about one instruction of analysed code.
pub fn work() -> u64 {
    WORK.get()
}

/// How many early choices between pairing and inserting are revised when a match fails.
const MAX_REVISIONS: usize = 4;

/// Runs `attempt` with the default choices, then with each of the last few changed.
fn with_revisions<T>(mut attempt: impl FnMut(Option<(usize, u8)>, &mut SmallVec<[u8; 8]>) -> Option<T>) -> Option<T> {
    let mut options = SmallVec::new();
    attempt(None, &mut options).or_else(|| {
        let revisions =
            options.iter().enumerate().rev().flat_map(|(point, &count)| (1..count).map(move |case| (point, case)));
        revisions.take(MAX_REVISIONS).find_map(|revision| attempt(Some(revision), &mut SmallVec::new()))
    })
}

/// Matches two canonical graphs with the same frames.
pub fn match_graphs(left: &Graph, right: &Graph, tolerance: Tolerance) -> Option<Matching> {
    with_revisions(|revision, options| {
        let mut matcher = Matcher::for_states(left, right, tolerance, revision);
        let outcome = matcher.match_states();
        WORK.set(WORK.get() + matcher.work());
        *options = std::mem::take(&mut matcher.choices);
        outcome?;
        matcher.into_matching()
    })
}

/// Matches two parts of `graph`, or generalises one. The template will belong to the first part's object.
pub fn match_parts(graph: &Graph, first: &Part, second: Option<&Part>) -> Option<Merge> {
    with_revisions(|revision, options| {
        let mut matcher = Matcher::for_parts(graph, first, second, revision);
        let outcome = matcher.match_parts(first, second);
        WORK.set(WORK.get() + matcher.work());
        *options = std::mem::take(&mut matcher.choices);
        outcome?;
        matcher.into_merge()
    })
}
