//! Lists in a struct that a function leaves full when it frees that struct, although it drains the lists beside them.

use super::naming::{self, is_named};
use super::{Program, pointed_record};
use crate::ir::{FuncId, MemberId, Op, Operand, RecordId, Reg};

impl Program<'_> {
    /// The head of a list that lies `offset` bytes into what `base` points to.
    fn head_at(&self, func: FuncId, base: Operand, offset: i64) -> Option<MemberId> {
        let Operand::Reg(base) = base else { return None };
        let record = pointed_record(self.module, self.function(func).regs[base].ty?)?;
        let members = &self.module.records[record].members;
        let index = members.iter().position(|it| it.offset as i64 == offset && self.is_bare_link(it.ty))?;
        Some(MemberId { record, index: index as u32 })
    }

    /// The head whose address `op` takes, or whose first link it reads.
    fn head_used_by(&self, func: FuncId, op: &Op) -> Option<MemberId> {
        match *op {
            Op::Offset { base, bytes, index: None, .. } => self.head_at(func, base, bytes),
            Op::Load { from, .. } => self.head_at(func, from.base, from.offset),
            _ => None,
        }
    }

    /// The head to which `op` adds a block that `func` has made.
    fn head_filled_by(&self, func: FuncId, op: &Op) -> Option<MemberId> {
        let &Op::Call { callee: Operand::Func(callee), ref args, .. } = op else { return None };
        let [node, Operand::Reg(head)] = args[..] else { return None };
        if !self.is_link_helper(callee) || !is_named(self.function(callee), naming::LINK) {
            return None;
        }
        let (function, sources) = (self.function(func), self.sources(func, [node]));
        let is_allocation = |op: &Op| match *op {
            Op::Call { callee: Operand::Func(it), .. } => {
                self.is_allocator(it) && !is_named(self.function(it), naming::MANAGED)
            }
            _ => false,
        };
        let is_new = |reg: Reg| sources.has(reg) && self.flow(func).definitions(function, reg).any(is_allocation);
        let filled = self.flow(func).definitions(function, head).find_map(|op| self.head_used_by(func, op));
        filled.filter(|_| (0..function.regs.len()).map(Reg::new).any(is_new))
    }

    /// A list of `record` that this file fills with new blocks and that `func` never looks at, if it is called like a
    /// teardown and does look at another such list.
    pub fn undrained_list(&self, func: FuncId, record: RecordId) -> Option<MemberId> {
        let function = self.function(func);
        let heads = self.module.records[record].members.iter().filter(|it| self.is_bare_link(it.ty));
        if !naming::is_dismantling(function) || heads.count() < 2 || !self.flow(func).has_loop() {
            return None;
        }
        let heads_in = |funcs: Vec<FuncId>, find: fn(&Self, FuncId, &Op) -> Option<MemberId>| -> Vec<MemberId> {
            let ops = funcs.into_iter().flat_map(|func| self.function(func).ops().map(move |op| (func, op)));
            ops.filter_map(|(func, op)| find(self, func, op)).filter(|head| head.record == record).collect()
        };
        let filled = heads_in(self.home_functions().filter(|&it| self.is_users(it)).collect(), Self::head_filled_by);
        let used = heads_in(self.reachable_from(func), Self::head_used_by);
        let drains_sibling = filled.iter().any(|head| used.contains(head));
        filled.into_iter().find(|head| drains_sibling && !used.contains(head))
    }
}
