//! The functions that each call through a pointer may reach.

use crate::ir::{FuncId, GlobalId, Operand, Reg};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Callees {
    /// Ascending.
    pub functions: Vec<FuncId>,
    /// Code that is not seen may add others.
    pub is_open: bool,
}

static UNKNOWN: Callees = Callees { functions: Vec::new(), is_open: true };

#[derive(Default)]
pub struct Targets {
    /// By the calling function and the register that is called.
    pub(super) calls: FxHashMap<(FuncId, Reg), Callees>,
    /// The globals that let a user replace an allocator.
    pub(super) hooks: FxHashSet<GlobalId>,
}

impl Targets {
    /// Where a call of `callee` in `func` may go.
    pub fn of_call(&self, func: FuncId, callee: Operand) -> &Callees {
        let Operand::Reg(reg) = callee else { return &UNKNOWN };
        self.calls.get(&(func, reg)).unwrap_or(&UNKNOWN)
    }

    /// Whether code calls through `global` in place of the library's allocator, if it is set.
    pub fn is_hook(&self, global: GlobalId) -> bool {
        self.hooks.contains(&global)
    }
}
