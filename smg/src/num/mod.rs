//! Numbers: linear terms over symbols, and constraints on them.

pub mod smt;
mod term;

pub use term::{Sym, Term, gcd};
