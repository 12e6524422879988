//! Simplifies the graph of blocks.

use super::peephole::Peephole;
use super::{Exit, ends_scope, is_temporary};
use smg::ir::{Block, BlockId, Op, Operand, RegInfo, Terminator};

/// The longest block that is copied into its predecessors.
const LONGEST_COPY: usize = 64;

pub struct Graph {
    pub blocks: Vec<Block>,
    pub exits: Vec<Exit>,
}

fn take(block: &mut Block) -> Block {
    std::mem::replace(block, Block { instrs: Vec::new(), end: Terminator::Unreachable, end_span: block.end_span })
}

/// Clang leaves a scope through a shared block of cleanups, and then switches on a hidden variable.
fn is_cleanup(regs: &[RegInfo], block: &Block) -> bool {
    let Terminator::Switch { value: Operand::Reg(reg), .. } = block.end else { return false };
    is_temporary(regs, reg) && !block.instrs.iter().any(|instr| instr.op.results().contains(&reg))
}

/// Whether `next` only decides on, or returns, a temporary that `block` has just set, as after `a && b`.
fn only_consumes(regs: &[RegInfo], block: &Block, next: &Block) -> bool {
    let is_light = |op: &Op| {
        let is_pure = matches!(op, Op::Move { .. } | Op::Convert { .. } | Op::Compare { .. });
        ends_scope(op) || (is_pure && is_temporary(regs, op.results()[0]))
    };
    let Some(&(mut source)) = next.end.operands().first() else { return false };
    for instr in next.instrs.iter().rev() {
        if instr.op.results().first().is_some_and(|&dst| Operand::Reg(dst) == source) {
            instr.op.for_each_operand(|operand| {
                if matches!(operand, Operand::Reg(_)) {
                    source = operand;
                }
            });
        }
    }
    let Operand::Reg(source) = source else { return false };
    is_temporary(regs, source)
        && (is_cleanup(regs, next) || next.instrs.iter().all(|instr| is_light(&instr.op)))
        && block.instrs.iter().rev().take(LONGEST_COPY).any(|instr| instr.op.results().contains(&source))
}

impl Graph {
    /// Puts the blocks in reverse postorder, and drops the unreachable ones.
    pub fn sort(&mut self) {
        let mut is_seen = vec![false; self.blocks.len()];
        is_seen[0] = true;
        let (mut order, mut stack) = (Vec::new(), vec![(BlockId(0), self.blocks[0].end.successors())]);
        while let Some((block, successors)) = stack.last_mut() {
            match successors.pop() {
                Some(next) if is_seen[next.index()] => {}
                Some(next) => {
                    is_seen[next.index()] = true;
                    stack.push((next, self.blocks[next].end.successors()));
                }
                None => {
                    order.push(*block);
                    stack.pop();
                }
            }
        }
        order.reverse();
        let mut numbers = vec![BlockId(0); self.blocks.len()];
        order.iter().enumerate().for_each(|(new, old)| numbers[old.index()] = BlockId::new(new));
        self.exits = order.iter().map(|old| self.exits[old.index()]).collect();
        self.blocks = order.iter().map(|&old| take(&mut self.blocks[old])).collect();
        for block in &mut self.blocks {
            block.end.for_each_target_mut(|target| *target = numbers[target.index()]);
        }
    }

    /// Continues the block `index`, which jumps to `next`, with that block's code.
    fn append(&mut self, regs: &[RegInfo], index: usize, mut next: Block, next_exit: Exit) {
        let (block, exit) = (&mut self.blocks[index], &mut self.exits[index]);
        // What ends on the way out of a `return` or a `break` ends at that statement.
        if *exit == Exit::Return || (*exit == Exit::Jump && is_cleanup(regs, &next)) {
            next.instrs.iter_mut().for_each(|instr| instr.span = block.end_span);
        } else {
            (block.end_span, *exit) = (next.end_span, next_exit);
        }
        block.instrs.append(&mut next.instrs);
        block.end = next.end;
    }

    /// Joins each block to its only predecessor, if that just jumps to it.
    pub fn merge(&mut self, regs: &[RegInfo]) {
        let mut entries = vec![0u32; self.blocks.len()];
        self.blocks.iter().flat_map(|block| block.end.successors()).for_each(|target| entries[target.index()] += 1);
        for index in 0..self.blocks.len() {
            while let Terminator::Jump(target) = self.blocks[index].end
                && entries[target.index()] == 1
                && target.index() > index
            {
                let next = take(&mut self.blocks[target]);
                self.append(regs, index, next, self.exits[target.index()]);
            }
        }
    }

    /// Copies shared cleanups, returns and tests of a known temporary into the blocks that jump to them, so that
    /// paths do not meet only to part again. The blocks must be sorted.
    pub fn thread(&mut self, regs: &[RegInfo], peephole: &mut Peephole) {
        let mut is_loop_head = vec![false; self.blocks.len()];
        for (index, block) in self.blocks.iter().enumerate() {
            block.end.successors().iter().for_each(|target| is_loop_head[target.index()] |= target.index() <= index);
        }
        let mut budget = 1000 + 2 * self.blocks.iter().map(|block| block.instrs.len() + 1).sum::<usize>();
        for index in 0..self.blocks.len() {
            while let Terminator::Jump(target) = self.blocks[index].end {
                let (block, next) = (&self.blocks[index], &self.blocks[target]);
                let cost = next.instrs.len() + next.end.successors().len() + 1;
                let is_wanted = || {
                    self.exits[index] == Exit::Return
                        || (next.instrs.is_empty() && matches!(next.end, Terminator::Jump(_)))
                        || only_consumes(regs, block, next)
                };
                if is_loop_head[target.index()] || cost > budget.min(LONGEST_COPY) || !is_wanted() {
                    break;
                }
                budget -= cost;
                self.append(regs, index, next.clone(), self.exits[target.index()]);
                if !self.blocks[index].end.operands().is_empty() {
                    peephole.run(regs, &mut self.blocks[index]);
                }
            }
        }
    }

    /// Skips blocks that only jump on, except a `return`, whose span is where its scopes end.
    pub fn bypass_empty_blocks(&mut self) {
        let mut destinations: Vec<BlockId> = (0..self.blocks.len()).map(BlockId::new).collect();
        for (index, block) in self.blocks.iter().enumerate().rev() {
            if let Terminator::Jump(target) = block.end
                && block.instrs.is_empty()
                && self.exits[index] != Exit::Return
            {
                destinations[index] = destinations[target.index()];
            }
        }
        for block in &mut self.blocks {
            block.end.for_each_target_mut(|target| *target = destinations[target.index()]);
        }
    }

    /// A return ends every local anyway, so the scopes that end at the same place need no instructions.
    pub fn trim_returns(&mut self, regs: &[RegInfo]) {
        for block in &mut self.blocks {
            if !matches!(block.end, Terminator::Return(_)) {
                continue;
            }
            let mut is_read = block.end.operands().to_vec();
            for position in (0..block.instrs.len()).rev() {
                let instr = &block.instrs[position];
                match instr.op {
                    Op::Move { dst, src } if is_temporary(regs, dst) => is_read.push(src),
                    Op::Move { dst, .. } if is_read.contains(&Operand::Reg(dst)) => break,
                    ref op if ends_scope(op) && instr.span == block.end_span => {
                        block.instrs.remove(position);
                    }
                    _ => break,
                }
            }
        }
    }
}
