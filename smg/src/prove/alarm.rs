//! What a proof could not rule out.

use crate::facts::Frame;
use crate::ir::{FuncId, Reg, SpanId};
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
    /// The pointer at fault, where the user's own instruction names it.
    pub subject: Option<(Frame, Reg)>,
}

impl Alarm {
    pub fn blocks_proof(&self) -> bool {
        self.kind.is_memory() && !self.is_excluded
    }
}
