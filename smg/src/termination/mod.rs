//! Termination: a fixpoint's states as an integer transition system, and the prover for those.

mod endless;
mod extract;
mod its;
mod koat;
mod prover;

pub use its::{Its, Location, Transition};
pub use prover::{Choice, Component, Move, Outcome, Recurrence, Verdict, Witness};

pub(crate) use endless::{endless_loop, is_deliberate};
pub(crate) use extract::{System, extract};
pub(crate) use prover::{Work, find_divergence_within, prove_within};

// Released under these paths.
pub use crate::engine::{find_divergence, prove};
