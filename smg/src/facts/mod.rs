//! What the program's text shows, computed once. Nothing here knows a state or a path.

mod arrays;
mod callees;
mod callers;
mod calls;
mod dispatch;
mod flow;
mod frame;
mod handling;
mod library;
mod links;
mod names;
pub mod naming;
mod parts;
mod program;
mod reach;
mod statics;
mod tallies;
mod targets;
mod types;
mod ways;
mod world;

pub use flow::FlowInfo;
pub use frame::Frame;
pub use handling::{ArgumentHandling, Handling, Treatment, Written};
pub use library::is_kernel;
pub use links::{LinkRole, LinkTable, pointed_record};
pub use names::Names;
pub use program::Whole;
pub use program::{Modelled, Program};
pub use ways::Passed;
pub use world::World;
