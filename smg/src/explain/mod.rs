//! Turning witnesses and heaps into reports, in C's own terms.

mod branch;
mod finding;
mod message;
mod notes;
mod picture;
mod place;
mod replay;
mod trace;

pub use finding::{definite, possible};
pub use picture::{picture, picture_of};
pub use place::{loop_place, place};
