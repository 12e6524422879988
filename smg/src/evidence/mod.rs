//! Whether a feasible fault is the code's own, and so worth a warning.

mod policy;

pub use policy::{is_reportable, is_teardown};
