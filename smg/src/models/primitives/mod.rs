//! What models are made of.

mod block;
mod effect;
mod returns;
mod size;

pub use block::{Block, Contents, Failure, new};
pub use effect::{BitChange, Direction, Effect, Update};
pub use returns::{Needle, Returns, Special, Transfer, bytes_into};
pub use size::{Arg, Size};
