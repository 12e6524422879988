//! Abstraction: what makes the set of states at a loop head finite. Every step over-approximates.

mod arrays;
mod buckets;
mod lists;
mod supplied;

pub use arrays::{ArrayDetail, fold_arrays};
pub use buckets::fold_buckets;
pub use lists::{ListDetail, fold_lists};
pub use supplied::{forget_field, forget_loose_cells, forget_supplied};
