//! Who calls whom, and which functions and globals the code names.

use super::Program;
use crate::ir::{FuncId, GlobalId, Init, Op, Operand};
use petgraph::graph::{DiGraph, NodeIndex};
use std::collections::BTreeSet;

impl Program<'_> {
    pub(super) fn scan(&mut self) {
        let module = self.module;
        let mut exposed: Vec<Operand> = Vec::new();
        for (_, init) in module.globals.iter().flat_map(|global| global.init.iter().flatten()) {
            match *init {
                Init::Global(id, offset) => exposed.push(Operand::Global(id, offset)),
                Init::Func(id) => exposed.push(Operand::Func(id)),
                _ => {}
            }
        }
        for (index, function) in module.functions.iter().enumerate() {
            let first = exposed.len();
            for block in &function.blocks {
                exposed.extend(block.end.operands());
                for instr in &block.instrs {
                    match &instr.op {
                        Op::Load { .. } => {}
                        Op::Copy { to, .. } => exposed.push(*to),
                        Op::Call { callee: Operand::Func(callee), args, .. } => {
                            self.callees[index].push(*callee);
                            exposed.extend(args);
                        }
                        op => op.for_each_operand(|operand| exposed.push(operand)),
                    }
                }
            }
            let mut named = exposed.split_off(first);
            named.retain(|operand| matches!(operand, Operand::Func(_) | Operand::Global(..)));
            self.callees[index].extend(
                named.iter().filter_map(|operand| if let Operand::Func(id) = operand { Some(*id) } else { None }),
            );
            exposed.extend(named);
        }
        for operand in exposed {
            match operand {
                Operand::Global(id, _) => self.is_mutable[id.index()] = !module.globals[id].is_constant,
                Operand::Func(id) => self.is_address_taken[id.index()] = true,
                _ => {}
            }
        }
    }

    pub(super) fn order_calls(&mut self) {
        let mut graph = DiGraph::<(), ()>::new();
        for _ in &self.callees {
            graph.add_node(());
        }
        for index in 0..self.callees.len() {
            let mut callees = std::mem::take(&mut self.callees[index]);
            callees.sort_unstable();
            callees.dedup();
            callees.retain(|&callee| self.has_body(callee));
            graph.extend_with_edges(
                callees.iter().map(|callee| (NodeIndex::new(index), NodeIndex::new(callee.index()))),
            );
            self.callees[index] = callees;
        }
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let is_cycle = component.len() > 1 || graph.contains_edge(component[0], component[0]);
            let mut functions: Vec<FuncId> = component.iter().map(|node| FuncId::new(node.index())).collect();
            functions.sort_unstable();
            functions.retain(|&id| !self.function(id).blocks.is_empty());
            functions.iter().for_each(|id| self.is_recursive[id.index()] = is_cycle);
            self.bottom_up.extend((!functions.is_empty()).then_some(functions));
        }
    }

    /// `func` and the functions that it may call by name.
    pub fn reachable_from(&self, func: FuncId) -> Vec<FuncId> {
        let (mut reached, mut seen) = (vec![func], rustc_hash::FxHashSet::from_iter([func]));
        let mut done = 0;
        while let Some(&next) = reached.get(done) {
            reached.extend(self.callees[next.index()].iter().filter(|&&callee| seen.insert(callee)));
            done += 1;
        }
        reached
    }

    /// The globals that a call of `func` can name. `None` if it may run code that is not known.
    pub fn globals_of(&self, func: FuncId) -> Option<&[GlobalId]> {
        let find = || {
            let mut globals = Vec::new();
            let mut note = |operand: Operand| {
                if let Operand::Global(id, _) = operand {
                    globals.push(id);
                }
            };
            for block in self.reachable_from(func).into_iter().flat_map(|func| &self.function(func).blocks) {
                block.end.operands().iter().copied().for_each(&mut note);
                for instr in &block.instrs {
                    instr.op.for_each_operand(&mut note);
                    match instr.op {
                        Op::Call { callee: Operand::Func(callee), .. }
                            if self.has_body(callee) || self.is_modelled(callee) => {}
                        Op::Call { .. } => return None,
                        _ => {}
                    }
                }
            }
            globals.sort_unstable();
            globals.dedup();
            Some(globals)
        };
        self.globals_used[func.index()].get_or_init(find).as_deref()
    }

    /// Those of `trusted`, which are functions or pointers by name, that a call of `func` may lead to a call of.
    pub fn trusted_below<'t>(&self, func: FuncId, trusted: impl IntoIterator<Item = &'t String>) -> Vec<String> {
        let mut trusted = trusted.into_iter().peekable();
        let called = if trusted.peek().is_some() { self.named_callees(func) } else { BTreeSet::new() };
        let is_pointer = |name: &String| self.module.functions.iter().all(|function| function.name != *name);
        let may_call =
            |name: &&String| called.contains(&Some(name.as_str())) || called.contains(&None) && is_pointer(name);
        trusted.filter(may_call).cloned().collect()
    }

    /// Whether the system calls it before or after `main`.
    pub fn is_hook(&self, func: FuncId) -> bool {
        self.function(func).attributes.constructor || self.function(func).attributes.destructor
    }

    /// The names of the functions that a call of `func` may lead to a call of, with `None` for a call through a pointer.
    fn named_callees(&self, func: FuncId) -> BTreeSet<Option<&str>> {
        let blocks = self.reachable_from(func).into_iter().flat_map(|func| &self.function(func).blocks);
        let mut names = BTreeSet::new();
        for instr in blocks.flat_map(|block| &block.instrs) {
            names.extend(matches!(instr.op, Op::Call { callee: Operand::Reg(_), .. }).then_some(None));
            instr.op.for_each_operand(|operand| {
                if let Operand::Func(named) = operand {
                    names.insert(Some(self.function(named).name.as_str()));
                }
            });
        }
        names
    }

    /// Whether the user's code makes an indirect call.
    pub fn calls_through_pointers(&self) -> bool {
        let users = self.home_functions().filter(|&id| self.is_users(id));
        let mut instrs = users.flat_map(|id| &self.function(id).blocks).flat_map(|block| &block.instrs);
        instrs.any(|instr| matches!(instr.op, Op::Call { callee: Operand::Reg(_), .. }))
    }

    /// Whether code outside the file can call it.
    pub fn is_entry_point(&self, id: FuncId) -> bool {
        self.function(id).is_public || self.is_address_taken[id.index()]
    }
}
