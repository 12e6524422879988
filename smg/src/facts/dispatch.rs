//! The call graph with the calls through function pointers.

use super::callees::Callees;
use super::{Program, pointed_record};
use crate::ir::{FuncId, Op, Operand, Param, Scalar};
use petgraph::graph::{DiGraph, NodeIndex};

/// A call that can go to more functions than this is a call of unknown code.
const MAX_TARGETS: usize = 6;
/// Where others may be stored too, a search goes by one of so many even if the rest do otherwise.
const FEW_TARGETS: usize = 3;

/// What a function that is called through a pointer does for its caller.
#[derive(PartialEq)]
enum Role {
    Borrows,
    Makes,
    /// It may free an argument that points to a struct.
    FreesObject,
    /// It may free one that has no such type, as the data of a callback.
    FreesContext,
}

/// Functions that may all call each other.
pub struct Cycle {
    pub functions: Vec<FuncId>,
    pub is_recursive: bool,
}

impl Program<'_> {
    /// The functions that the calls in `func` may go to through a pointer.
    pub fn indirect_callees(&self, func: FuncId) -> impl Iterator<Item = FuncId> {
        let called = self.function(func).ops().filter_map(|op| match *op {
            Op::Call { callee: callee @ Operand::Reg(_), .. } => Some(callee),
            _ => None,
        });
        called.flat_map(move |callee| self.targets().of_call(func, callee).functions.iter().copied())
    }

    /// Those of `targets` that a call with so many arguments is split over. Where others may be stored too, these
    /// are only the ones that may free an argument or return a new block: unknown code stands for the rest.
    pub fn followed_targets(&self, targets: &Callees, arguments: usize) -> Vec<FuncId> {
        let changes_owners =
            |func: &FuncId| self.function(*func).params.len() == arguments && self.role_of(*func) != Role::Borrows;
        // One of many callbacks may free its own context, which says nothing of the calls that are meant for others.
        let is_typical = |func: &FuncId| match self.role_of(*func) {
            _ if targets.functions.iter().all(changes_owners) => true,
            Role::FreesContext => false,
            _ => targets.functions.len() <= FEW_TARGETS,
        };
        let mut followed = targets.functions.clone();
        followed.retain(|func| !targets.is_open || changes_owners(func) && is_typical(func));
        if followed.len() > MAX_TARGETS { Vec::new() } else { followed }
    }

    fn role_of(&self, func: FuncId) -> Role {
        let (function, handling) = (self.function(func), self.handling(func));
        let freed = || function.params.iter().enumerate().filter(|&(index, _)| handling.arg(index).own.is_freed);
        let is_typed = |(_, param): (usize, &Param)| {
            function.regs[param.reg].ty.and_then(|ty| pointed_record(self.module, ty)).is_some()
        };
        match freed().next() {
            Some(_) if freed().any(is_typed) => Role::FreesObject,
            Some(_) => Role::FreesContext,
            None if handling.allocates && function.returns == [Scalar::Ptr] => Role::Makes,
            None => Role::Borrows,
        }
    }

    /// The functions whose code is run, callees first.
    pub(super) fn cycles_through_pointers(&self) -> Vec<Cycle> {
        let mut graph = DiGraph::<(), ()>::new();
        self.all_functions().for_each(|_| _ = graph.add_node(()));
        for func in self.all_functions().filter(|&func| self.has_body(func)) {
            let callees = self.callees[func.index()].iter().copied().chain(self.indirect_callees(func));
            graph.extend_with_edges(
                callees.map(|callee| (NodeIndex::new(func.index()), NodeIndex::new(callee.index()))),
            );
        }
        let mut direct_rank = vec![0; self.module.functions.len()];
        self.bottom_up.iter().flatten().zip(0..).for_each(|(func, rank)| direct_rank[func.index()] = rank);
        let cycle = |component: Vec<NodeIndex>| {
            let is_recursive = component.len() > 1 || graph.contains_edge(component[0], component[0]);
            let mut functions: Vec<FuncId> = component.iter().map(|node| FuncId::new(node.index())).collect();
            functions.retain(|&func| self.has_body(func));
            functions.sort_unstable_by_key(|func| direct_rank[func.index()]);
            Cycle { functions, is_recursive }
        };
        petgraph::algo::kosaraju_scc(&graph).into_iter().map(cycle).collect()
    }
}
