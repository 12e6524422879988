//! What forgotten fields may hold.

use crate::ir::MemberId;
use serde::{Deserialize, Serialize};

/// What a forgotten field of supplied memory may hold, beyond what the precondition promises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Danger {
    /// A NULL that the caller supplied and the code tested for.
    TestedNull,
    Null,
    Dangling,
    /// A pointer to a shadowed object.
    Alias,
    /// A pointer to a block of the analysed code's own.
    Owned,
    /// A pointer to a variable, whose size is forgotten.
    Variable,
    Constant,
    /// A number of the analysed code's own, which no precondition can bound.
    Number,
    /// A link that the analysed code has changed, so that it may close a cycle.
    Cycle,
    /// A pointer to an object that has been freed through another such field. Callers may still hold it.
    FreedAgain,
}

/// A danger in the fields accessed as `member`, or in any field if that is absent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Hazard {
    pub danger: Danger,
    pub member: Option<MemberId>,
}
