//! The intermediate representation: functions of basic blocks over registers.
//!
//! It is not SSA. A C variable whose address is never taken is one register, assigned wherever C assigns it;
//! every other local is a [`Op::Local`] object in memory.

mod code;
mod edit;
mod id;
mod index;
mod labels;
mod link;
mod module;
mod parse;
mod print;
mod spelling;
#[cfg(test)]
mod tests;
mod types;
mod verify;

pub use code::*;
pub use edit::wrap;
pub use id::*;
#[doc(hidden)]
pub use labels::Labels;
pub use link::link;
pub(crate) use link::{Linked, Origins, link_parts};
pub use module::*;
pub use parse::{ParseError, parse};
pub use types::*;
pub use verify::verify;
