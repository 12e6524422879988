//! Confirmation: exact paths to a fault. Nothing here knows a proof, or decides whose fault it is.

mod blame;
mod outline;
mod paths;
mod witness;

pub use paths::Search;
pub use witness::{Signature, Witness, event_place};
