//! The meaning of instructions, and the runner that takes a state through straight code.

mod access;
mod aliases;
mod arithmetic;
mod bits;
mod blocks;
mod bounds;
mod budget;
mod choices;
mod client;
mod compare;
mod computed;
mod debts;
mod dispatch;
mod fault;
mod footprint;
mod foreign;
mod frames;
mod given_up;
mod handled;
mod heap;
mod hidden_owners;
mod identify;
mod jumps;
mod last_put;
mod lists;
mod machine;
mod members;
mod mode;
mod owners;
mod pins;
mod registrations;
mod repeats;
mod rounds;
mod runner;
mod state;
mod step;
mod strings;
mod supply;
mod unknown;
mod variadic;

pub use bounds::ORDINARY;
pub use fault::{Action, Blame, Extent, Fault, Reason, Stop, Victim};
pub use footprint::{FieldUse, Footprint, Origin, PathStep, Release, Usage};
pub use machine::{Flow, Machine, Observations, RunModel, Tuning};
pub use state::{Argument, Choice, Event, EventKind, Frames, State, Subject, Trail};

pub(crate) use access::Pointer;
pub(crate) use budget::Budget;
pub(crate) use client::Client;
pub(crate) use heap::ANY_FAMILY;
pub(crate) use machine::Outcome;
pub(crate) use pins::{held_value, hold_values, pin, take_values};
pub(crate) use runner::{Arrival, Runner};
pub(crate) use strings::Text;

// Released under these paths.
pub use crate::facts::{FlowInfo, Frame, LinkRole, LinkTable, Program, World, is_kernel, naming, pointed_record};
