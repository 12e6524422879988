//! What a proof could not rule out.

use crate::ir::{FuncId, SpanId};
use crate::report::Kind;

/// A fault that some state may reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Alarm {
    pub kind: Kind,
    pub func: FuncId,
    /// In the user's code.
    pub span: SpanId,
    /// A contract can exclude it, so it needs a look but does not stand in the way of a proof.
    pub is_excluded: bool,
}

impl Alarm {
    pub fn blocks_proof(&self) -> bool {
        self.kind.is_memory() && !self.is_excluded
    }
}
