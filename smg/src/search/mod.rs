//! Confirmation: exact paths to a fault. Nothing here knows a proof, or decides whose fault it is.

mod blame;
mod callees;
mod confirm;
mod judgement;
mod outline;
mod paths;
mod sequel;
mod witness;

pub use judgement::{Doubt, Ground, Judgement};
pub use paths::{Search, Withheld};
pub use sequel::Sequel;
pub use witness::{Signature, Witness, event_place};
