//! Termination and non-termination of integer transition systems.
//!
//! The searches here are heuristic and untrusted. A claim of termination stands only on the steps that `checker`
//! has accepted, and a claim of divergence only on [`Witness::check`].

mod argument;
mod bounds;
mod budget;
mod checker;
mod divergence;
mod invariants;
mod outcome;
mod polyhedra;
mod ranking;
mod relation;
mod search;
mod slicing;
mod stages;
#[cfg(test)]
mod tests;

pub use super::its::{Its, Transition};
pub use divergence::{Choice, Move, Recurrence, Witness};
pub use outcome::{Component, Outcome, Verdict};
pub use stages::{Work, find_divergence_within, prove_within};
