//! Whether all that a path assumes is backed by the code, so that its fault is worth a warning.
//!
//! Each statement is taken to be reachable, and whatever a library or unknown code can report is taken to happen.
//! Nothing else is taken for granted. What is withheld keeps the verdict from `safe`, or becomes part of a contract.

mod answers;
mod arguments;
mod bounds;
mod case;
mod combination;
mod debts;
mod endings;
mod forgotten;
mod frees;
mod given_up;
mod heads;
mod indices;
mod judge;
mod leaks;
mod lists;
mod loans;
mod loops;
mod missed;
mod null;
mod numbers;
mod relations;
mod sizes;
mod skipped;
mod stale;
mod uninit;
mod unlinking;

pub use endings::is_teardown;
pub use judge::judge;
