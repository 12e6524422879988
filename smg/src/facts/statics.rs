//! Which globals can change during a call of code that is not seen.

use super::program::{Program, SharedGlobals};
use crate::ir::{FuncId, GlobalId, Op, Operand};
use std::collections::BTreeSet;

impl Program<'_> {
    pub(super) fn find_shared_globals(&self) -> SharedGlobals {
        let globals = (0..self.module.globals.len()).map(GlobalId::new);
        let is_public = |id: &GlobalId| self.module.globals[*id].is_public && self.is_variable_here(*id);
        SharedGlobals {
            public: globals.filter(is_public).collect(),
            by_callbacks: self.changed_by(|func| self.is_address_taken[func.index()]),
            by_entry_points: self.changed_by(|func| self.is_entry_point(func) && !self.is_main(func)),
        }
    }

    fn is_variable_here(&self, id: GlobalId) -> bool {
        self.is_mutable[id.index()] && self.module.globals[id].init.is_some()
    }

    /// The variables that the chosen functions, or their callees, do anything with but read.
    pub fn changed_by(&self, is_chosen: impl Fn(FuncId) -> bool) -> Vec<GlobalId> {
        let mut pending: Vec<FuncId> =
            (0..self.module.functions.len()).map(FuncId::new).filter(|&func| is_chosen(func)).collect();
        let (mut reached, mut changed) = (BTreeSet::from_iter(pending.iter().copied()), BTreeSet::new());
        while let Some(func) = pending.pop() {
            pending.extend(self.callees[func.index()].iter().filter(|&&callee| reached.insert(callee)));
            let mut note = |operand: Operand| {
                if let Operand::Global(id, _) = operand
                    && self.is_variable_here(id)
                {
                    changed.insert(id);
                }
            };
            for block in &self.function(func).blocks {
                block.end.operands().iter().copied().for_each(&mut note);
                let ops = block.instrs.iter().map(|instr| &instr.op).filter(|op| !matches!(op, Op::Load { .. }));
                ops.for_each(|op| op.for_each_operand(&mut note));
            }
        }
        changed.into_iter().collect()
    }
}
