//! What a function needs and does, as callers apply it and as readers see it.

mod case;
mod effects;
mod fit;
mod in_proof;
mod in_search;
mod parts;
mod selection;
mod words;

pub use case::{Basis, Case};
pub use effects::Effects;
pub use in_search::Applied;
pub use parts::{Contract, Contracts, Paths, Weight};
pub use words::{exact_contracts, general_contract};
