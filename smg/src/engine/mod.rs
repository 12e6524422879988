//! The analyses: fixpoints that prove, searches that confirm, and their order.

mod budget;
mod calls;
mod client;
mod closed;
mod contracts;
mod digest;
mod explain;
mod fixpoint;
mod functions;
mod halting;
mod harness;
mod module;
mod normalise;
mod open;
mod outcome;
mod policy;
mod runner;
mod search;
mod strategy;
mod summary;
mod table;
mod witness;

pub use module::analyse;
