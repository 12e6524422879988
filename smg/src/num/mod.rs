//! Numbers: linear terms over symbols, and constraints on them.

mod term;

pub use term::{Sym, Term, gcd};
