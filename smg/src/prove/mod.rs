//! Proofs: fixpoints, their strategies, and the call cache. Nothing here knows a search or a warning.

mod alarm;
mod calls;
mod context;
mod fixpoint;
mod meet;
mod normalise;
mod strategy;
mod suspend;
mod table;

pub use alarm::Alarm;
pub use calls::{Covering, Sharing};
pub use context::OUTERMOST;
pub use fixpoint::{Allowance, Fixpoint, LoopHead};
pub use normalise::Depth;
pub use strategy::Strategy;
pub use suspend::restate;
pub use table::{Entry, identity};
