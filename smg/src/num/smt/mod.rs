//! The one interface to Z3.
//!
//! Each thread has its own solver, made on first need. Every query runs under a limit on Z3's own steps, never on
//! time, so the answers depend only on the queries since the last [`reset`].

mod encode;
mod formula;
mod query;
mod session;
#[cfg(test)]
mod tests;

use std::cell::RefCell;

pub use formula::Formula;
pub use query::{Answer, Definition, Domain, Model, Problem};
use session::Session;

/// The steps that [`check`] allows a query.
pub const DEFAULT_LIMIT: u32 = 200_000;

thread_local! {
    static SESSION: RefCell<Option<Session>> = const { RefCell::new(None) };
}

/// Decides `problem`.
pub fn check(problem: &Problem) -> Answer {
    solve(&Formula::from(problem), Domain::Integers, DEFAULT_LIMIT)
}

/// Decides `formula` in at most `limit` steps. Definitions are meaningful over the integers only.
pub fn solve(formula: &Formula, domain: Domain, limit: u32) -> Answer {
    // The session is taken out meanwhile, so that a panic cannot leave half a query in it.
    let mut session = SESSION.take().unwrap_or_else(Session::new);
    let answer = session.solve(formula, domain, limit);
    SESSION.set(Some(session));
    answer
}

/// Forgets this thread's solver and cache, so that later answers do not depend on earlier queries. It costs nothing
/// if there was no query since the last reset.
pub fn reset() {
    SESSION.set(None);
}

/// The steps that this thread's solver has taken since the last [`reset`]: a measure of work that is the same on
/// every run.
pub fn steps() -> u64 {
    SESSION.with_borrow(|session| session.as_ref().map_or(0, Session::steps))
}
