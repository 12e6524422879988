//! One case of a contract: a graph before the call and after it, as plain data that threads can share and files hold.
//!
//! It is read off a state in which the function has returned (`extract`). A caller matches what it needs
//! (`matching`), and then takes on what it leaves (`leaving`).

mod data;
mod extract;
mod leaving;
mod matching;

pub use data::{Case, Field, Happening, Place, Value};
pub use extract::Basis;
pub use matching::Misfit;
