//! Each function of open code alone, for every caller.

mod cases;
mod client;
mod contracts;
mod plan;
mod schedule;

pub use schedule::{Analysed, Progress, Schedule};
