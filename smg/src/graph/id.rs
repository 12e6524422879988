//! Names for the objects of a graph.

use crate::ir::{FuncId, GlobalId};

/// Globals and functions have fixed ids, so that they cost a state nothing until it changes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjId(u32);

const GLOBAL: u32 = 2 << 30;
const FUNCTION: u32 = 3 << 30;

impl ObjId {
    pub fn dynamic(index: usize) -> ObjId {
        ObjId(index as u32)
    }

    pub fn global(id: GlobalId) -> ObjId {
        ObjId(GLOBAL | id.0)
    }

    pub fn function(id: FuncId) -> ObjId {
        ObjId(FUNCTION | id.0)
    }

    pub fn as_dynamic(self) -> Option<usize> {
        (self.0 < GLOBAL).then_some(self.0 as usize)
    }

    pub fn as_global(self) -> Option<GlobalId> {
        (self.0 & FUNCTION == GLOBAL).then_some(GlobalId(self.0 & !GLOBAL))
    }

    pub fn as_function(self) -> Option<FuncId> {
        (self.0 & FUNCTION == FUNCTION).then_some(FuncId(self.0 & !FUNCTION))
    }

    pub fn raw(self) -> u32 {
        self.0
    }
}
