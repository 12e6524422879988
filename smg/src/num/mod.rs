//! Numbers: linear terms over symbols, and constraints on them.
//!
//! [`Store`] decides with intervals where it can and with a small simplex where it must. Only the search for an
//! integer model ever falls back on Z3.

mod chunked;
mod cover;
mod hull;
mod model;
mod project;
mod range;
mod rational;
mod sample;
mod simplex;
pub mod smt;
mod store;
mod term;

pub use cover::{Substitution, cover};
pub use hull::{Hull, Precision, Slot};
pub use model::{Model, Solution, evaluate};
pub use range::{INFINITY, Range};
pub use store::{Condition, Infeasible, Source, Store, Symbol};
pub use term::{Sym, Term, gcd};
