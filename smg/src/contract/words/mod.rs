//! Contracts in the words of a C programmer: what a function needs, ensures and frees.
//!
//! A function without loops has one contract for each way in which its arguments can be linked and aliased,
//! read off its exact paths. Any other has one, read off the access paths that its fixpoint abduced.

mod cases;
mod fields;
mod general;
mod guard;
mod layout;
mod list;
mod outcome;
mod phrases;
mod region;
mod supplied;

pub use cases::exact_contracts;
pub use general::general_contract;
