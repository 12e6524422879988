//! A place in the code.

use crate::ir::{BlockId, FuncId};
use serde::{Deserialize, Serialize};

/// The next instruction of one call. In a caller it is the call itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Frame {
    pub func: FuncId,
    pub block: BlockId,
    pub index: u32,
}

impl Frame {
    /// The instruction after it in its block.
    pub fn next(self) -> Frame {
        Frame { index: self.index + 1, ..self }
    }
    /// The first instruction of `func`.
    pub fn start(func: FuncId) -> Frame {
        Frame { func, block: BlockId(0), index: 0 }
    }
}
