//! The file as its own harness: its entry points, in any order and any number of times.
//!
//! Static state starts from its initialiser. What a constructor returns, or an initialiser fills in, becomes a
//! handle that later calls are given. The client is a reasonable one: it does not use a handle after a call that may
//! free it, nor the file after its teardown.

mod client;
mod interface;
mod plan;
mod settle;
mod signature;
mod slots;

pub use interface::{Harness, opaque_handle};
pub use plan::{Stakes, analyse};
