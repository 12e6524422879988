//! Which globals can change during a call of code that is not seen.

use super::program::{Program, SharedGlobals};
use crate::ir::{FuncId, Function, GlobalId, Op, Operand, Type, TypeId};
use std::collections::BTreeSet;

impl Program<'_> {
    pub(super) fn find_shared_globals(&self) -> SharedGlobals {
        let globals = self.home_globals();
        let is_public = |id: &GlobalId| self.module.globals[*id].is_public && self.is_variable_here(*id);
        let is_callback = |func: FuncId| self.is_address_taken[func.index()];
        let mut by_callbacks = self.scalars_given_away();
        by_callbacks.extend(self.changed_by(is_callback));
        SharedGlobals {
            public: globals.filter(is_public).collect(),
            by_callbacks: by_callbacks.into_iter().collect(),
            freed_by_callbacks: self.read_where_freeing(is_callback),
            by_entry_points: self.changed_during_main(),
        }
    }

    /// `main` starts from the initial values of the other files' variables too, so those that it can reach count.
    fn changed_during_main(&self) -> Vec<GlobalId> {
        let Some(main) = self.home_functions().find(|&func| self.is_main(func)) else { return Vec::new() };
        let mut named = Vec::new();
        for function in self.reachable_from(main).into_iter().map(|func| self.function(func)) {
            function.ops().for_each(|op| op.for_each_operand(|operand| named.push(operand)));
        }
        let mut foreign = self.variables_among(named);
        foreign.retain(|&id| self.is_foreign_global(id));
        foreign.extend(self.changed_by(|func| self.is_entry_point(func) && !self.is_main(func)));
        foreign.into_iter().collect()
    }

    fn is_variable_here(&self, id: GlobalId) -> bool {
        self.is_mutable[id.index()] && self.module.globals[id].init.is_some()
    }

    /// The chosen functions of this file, with their callees in it.
    fn closure(&self, is_chosen: impl Fn(FuncId) -> bool) -> impl Iterator<Item = &Function> {
        let mut pending: Vec<FuncId> = self.home_functions().filter(|&func| is_chosen(func)).collect();
        let mut reached = BTreeSet::from_iter(pending.iter().copied());
        while let Some(func) = pending.pop() {
            pending.extend(
                self.callees[func.index()].iter().filter(|&&callee| !self.is_foreign(callee) && reached.insert(callee)),
            );
        }
        reached.into_iter().map(|func| self.function(func))
    }

    fn variables_among(&self, operands: impl IntoIterator<Item = Operand>) -> BTreeSet<GlobalId> {
        let global = |operand: Operand| if let Operand::Global(id, _) = operand { Some(id) } else { None };
        operands.into_iter().filter_map(global).filter(|&id| self.is_variable_here(id)).collect()
    }

    /// The variables that the chosen functions, or their callees, do anything with but read.
    pub fn changed_by(&self, is_chosen: impl Fn(FuncId) -> bool) -> Vec<GlobalId> {
        let mut operands = Vec::new();
        for block in self.closure(is_chosen).flat_map(|function| &function.blocks) {
            operands.extend(block.end.operands());
            let ops = block.instrs.iter().map(|instr| &instr.op).filter(|op| !matches!(op, Op::Load { .. }));
            ops.for_each(|op| op.for_each_operand(|operand| operands.push(operand)));
        }
        self.variables_among(operands).into_iter().collect()
    }

    /// The numbers and pointers whose address is returned or stored.
    fn scalars_given_away(&self) -> BTreeSet<GlobalId> {
        let mut operands = Vec::new();
        for function in self.home_functions().map(|func| self.function(func)) {
            operands.extend(function.blocks.iter().flat_map(|block| block.end.operands()));
            operands.extend(
                function.ops().filter_map(|op| if let Op::Store { value, .. } = op { Some(*value) } else { None }),
            );
        }
        let is_aggregate = |ty: TypeId| matches!(self.module.types[ty], Type::Record(_) | Type::Array { .. });
        let mut given = self.variables_among(operands);
        given.retain(|&id| !self.module.globals[id].ty.is_some_and(is_aggregate));
        given
    }

    fn calls_allocator(&self, function: &Function) -> bool {
        function.ops().any(|op| match *op {
            Op::Call { callee: Operand::Func(callee), .. } if self.is_foreign(callee) => self.may_free(callee),
            Op::Call { callee: Operand::Func(callee), .. } => self.is_allocator(callee),
            _ => false,
        })
    }

    /// Whether `func` or one of its callees allocates or frees.
    pub fn may_manage_memory(&self, func: FuncId) -> bool {
        self.has_body(func) && (self.handling(func).allocates || self.may_free(func))
    }

    fn may_free(&self, func: FuncId) -> bool {
        self.handling(func).frees_arguments() || self.handling(func).elsewhere.is_freed
    }

    /// The variables that are read by a function which allocates or frees, among the chosen and their callees.
    fn read_where_freeing(&self, is_chosen: impl Fn(FuncId) -> bool) -> Vec<GlobalId> {
        let freeing = self.closure(is_chosen).filter(|function| self.calls_allocator(function));
        let read = freeing
            .flat_map(Function::ops)
            .filter_map(|op| if let Op::Load { from, .. } = op { Some(from.base) } else { None });
        self.variables_among(read).into_iter().collect()
    }
}
