//! States in C's own terms: names for values and fields, and pictures of heaps.

mod names;
mod picture;

pub use names::Names;
pub use picture::{picture, picture_of};
