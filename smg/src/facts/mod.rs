//! What the program's text shows, computed once. Nothing here knows a state or a path.

mod arrays;
mod calls;
mod flow;
mod frame;
mod library;
mod links;
mod names;
pub mod naming;
mod program;
mod statics;
mod tallies;
mod types;
mod world;

pub use flow::FlowInfo;
pub use frame::Frame;
pub use library::is_kernel;
pub use links::{LinkRole, LinkTable, pointed_record};
pub use names::Names;
pub use program::{Modelled, Program};
pub use world::World;
