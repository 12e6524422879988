//! What a function needs and does, as callers apply it and as readers see it.

mod summary;
mod words;

pub use summary::{Contract, Effects};
pub use words::{exact_contracts, general_contract};

use crate::ir::FuncId;

/// The contracts that an analysis may apply in place of running a callee.
pub trait Contracts {
    fn get(&self, func: FuncId) -> Option<&Contract>;
}
