//! From a finished fixpoint to an integer transition system.

mod constraints;
mod supplied;
mod system;
mod variables;

pub use system::{System, extract};
