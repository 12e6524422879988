//! The intermediate representation: functions of basic blocks over registers.
//!
//! It is not SSA. A C variable whose address is never taken is one register, assigned wherever C assigns it;
//! every other local is a [`Op::Local`] object in memory.

mod code;
mod id;
mod module;
mod types;

pub use code::*;
pub use id::*;
pub use module::*;
pub use types::*;
