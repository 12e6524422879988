//! Symbolic execution of single instructions, and the models of library functions.

mod access;
mod alias;
mod arithmetic;
mod bits;
mod blocks;
mod bounds;
mod compare;
mod fault;
mod flow;
mod footprint;
mod foreign;
mod heap;
mod links;
mod lists;
mod machine;
mod models;
pub mod naming;
mod program;
mod state;
mod strings;
mod supply;
mod tallies;

pub use bounds::ORDINARY;
pub use fault::{Action, Blame, Fault, Reason, Stop, Victim};
pub use flow::FlowInfo;
pub use footprint::{Footprint, Origin, PathStep, Usage};
pub use links::{LinkRole, LinkTable, pointed_record};
pub use machine::{Flow, Machine, Observations, Tuning};
pub use models::is_kernel;
pub use program::{Program, World};
pub use state::{Event, EventKind, Frame, State, Trail};
