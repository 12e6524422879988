//! Which blocks a branch decides on: its arms, up to where they meet again.

use crate::ir::{BlockId, Function, Terminator};
use bitvec::prelude::*;
use petgraph::algo::dominators::{Dominators, simple_fast};
use petgraph::graph::{DiGraph, NodeIndex};

pub struct Control {
    successors: Vec<Vec<BlockId>>,
    predecessors: Vec<Vec<BlockId>>,
    dominators: Dominators<NodeIndex>,
    /// For each block, the first other one that every way from it to a return passes.
    meetings: Vec<Option<BlockId>>,
}

fn node(block: BlockId) -> NodeIndex {
    NodeIndex::new(block.index())
}

/// The blocks that `edges` lead to from `start`, which is among them, without entering `barrier`.
fn spread(edges: &[Vec<BlockId>], start: &[BlockId], barrier: Option<BlockId>) -> BitVec {
    let (mut reached, mut pending) = (bitvec![0; edges.len()], start.to_vec());
    while let Some(block) = pending.pop() {
        if Some(block) != barrier && !reached.replace(block.index(), true) {
            pending.extend(&edges[block.index()]);
        }
    }
    reached
}

impl Control {
    pub fn new(function: &Function) -> Control {
        let count = function.blocks.len();
        let successors: Vec<Vec<BlockId>> = function.blocks.iter().map(|block| block.end.successors()).collect();
        let (mut predecessors, mut graph) = (vec![Vec::new(); count], DiGraph::<(), ()>::new());
        let exit = (0..=count).map(|_| graph.add_node(())).last().unwrap_or_default();
        for (from, block) in (0..).map(BlockId).zip(&function.blocks) {
            for &to in &successors[from.index()] {
                predecessors[to.index()].push(from);
                graph.add_edge(node(from), node(to), ());
            }
            if let Terminator::Return(_) = block.end {
                graph.add_edge(node(from), exit, ());
            }
        }
        let dominators = simple_fast(&graph, NodeIndex::new(0));
        graph.reverse();
        let backwards = simple_fast(&graph, exit);
        let meeting = |block: usize| backwards.immediate_dominator(NodeIndex::new(block)).filter(|&it| it != exit);
        let meetings = (0..count).map(|block| meeting(block).map(|it| BlockId::new(it.index()))).collect();
        Control { successors, predecessors, dominators, meetings }
    }

    pub fn successors(&self, block: BlockId) -> &[BlockId] {
        &self.successors[block.index()]
    }

    pub fn predecessors(&self, block: BlockId) -> &[BlockId] {
        &self.predecessors[block.index()]
    }

    pub fn meeting(&self, branch: BlockId) -> Option<BlockId> {
        self.meetings[branch.index()]
    }

    /// The blocks that run after `branch` and before its arms meet.
    pub fn arms(&self, branch: BlockId) -> BitVec {
        spread(&self.successors, self.successors(branch), self.meeting(branch))
    }

    /// The blocks that can be reached from `start` without entering `barrier`.
    pub fn after(&self, start: &[BlockId], barrier: Option<BlockId>) -> BitVec {
        spread(&self.successors, start, barrier)
    }

    /// The blocks from which `block` can be reached.
    pub fn before(&self, block: BlockId) -> BitVec {
        spread(&self.predecessors, &[block], None)
    }

    /// Whether every way to `block` passes `earlier`.
    pub fn dominates(&self, earlier: BlockId, block: BlockId) -> bool {
        self.dominators.dominators(node(block)).is_some_and(|mut all| all.any(|it| it == node(earlier)))
    }

    /// Whether every way from `block` to a return passes `later`.
    pub fn is_inevitable(&self, later: BlockId, block: BlockId) -> bool {
        std::iter::successors(Some(block), |&it| self.meeting(it)).any(|it| it == later)
    }

    /// Whether every way to `block` goes from `from` straight to `to`.
    pub fn is_only_way(&self, from: BlockId, to: BlockId, block: BlockId) -> bool {
        let is_way_back = |other: &BlockId| *other == from || self.dominates(to, *other);
        self.dominates(to, block) && self.predecessors(to).iter().all(is_way_back) && !self.dominates(to, from)
    }
}
