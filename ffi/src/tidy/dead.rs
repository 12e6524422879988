//! Removes what computes unused temporaries, and writes results straight into the variables they are copied to.

use super::is_temporary;
use smg::ir::{Block, Instr, Op, Operand, Reg, RegInfo, Scalar};

/// Until `is_final`, temporaries stay apart: a copy between two may yet vanish, and the first has the better name.
pub fn remove(regs: &mut [RegInfo], blocks: &mut [Block], is_final: bool) {
    let mut writes = vec![0u32; regs.len()];
    let instrs = blocks.iter().flat_map(|block| &block.instrs);
    instrs.flat_map(|instr| instr.op.results()).for_each(|dst| writes[dst.index()] += 1);
    let live_at_ends = live_temporaries(regs, blocks);
    let mut sweep = Sweep { next_use: vec![(usize::MAX, false); regs.len()], writes, regs, block: 0, is_final };
    for (index, (block, live)) in blocks.iter_mut().zip(live_at_ends).enumerate() {
        sweep.block = index;
        live.into_iter().map(Operand::Reg).chain(block.end.operands().iter().copied()).for_each(|o| sweep.read(o));
        sweep.run(&mut block.instrs);
    }
}

/// The temporaries that are live at the end of each block. The work is linear in the size of their live ranges.
fn live_temporaries(regs: &[RegInfo], blocks: &[Block]) -> Vec<Vec<Reg>> {
    let mut predecessors = vec![Vec::new(); blocks.len()];
    let mut writers: Vec<Vec<usize>> = vec![Vec::new(); regs.len()];
    let mut readers: Vec<Vec<usize>> = vec![Vec::new(); regs.len()];
    for (index, block) in blocks.iter().enumerate() {
        block.end.successors().iter().for_each(|target| predecessors[target.index()].push(index));
        let mut read = |writers: &[Vec<usize>], operand| match operand {
            Operand::Reg(reg) if is_temporary(regs, reg) && writers[reg.index()].last() != Some(&index) => {
                readers[reg.index()].push(index)
            }
            _ => {}
        };
        for instr in &block.instrs {
            instr.op.for_each_operand(|operand| read(&writers, operand));
            instr.op.results().iter().for_each(|dst| writers[dst.index()].push(index));
        }
        block.end.operands().iter().for_each(|&operand| read(&writers, operand));
    }
    let mut live = vec![Vec::new(); blocks.len()];
    for (reg, mut pending) in (0..).map(Reg).zip(readers) {
        while let Some(block) = pending.pop() {
            for &before in &predecessors[block] {
                if live[before].last() != Some(&reg) {
                    live[before].push(reg);
                    if writers[reg.index()].binary_search(&before).is_err() {
                        pending.push(before);
                    }
                }
            }
        }
    }
    live
}

/// A backward walk over a block.
struct Sweep<'a> {
    regs: &'a mut [RegInfo],
    writes: Vec<u32>,
    /// For each register: the block that last mentioned it, and whether its next use there is a read.
    next_use: Vec<(usize, bool)>,
    block: usize,
    is_final: bool,
}

impl Sweep<'_> {
    fn read(&mut self, operand: Operand) {
        if let Operand::Reg(reg) = operand {
            self.next_use[reg.index()] = (self.block, true);
        }
    }

    fn is_dead(&self, reg: Reg) -> bool {
        is_temporary(self.regs, reg) && self.next_use[reg.index()] != (self.block, true)
    }

    fn is_useless(&self, op: &Op) -> bool {
        match *op {
            Op::Move { dst, src: Operand::Uninit } if self.next_use[dst.index()] == (self.block, false) => true,
            Op::Move { dst, .. }
            | Op::Binary { dst, .. }
            | Op::Compare { dst, .. }
            | Op::Convert { dst, .. }
            | Op::Offset { dst, .. }
            | Op::Member { dst, .. }
            | Op::Select { dst, .. }
            | Op::Opaque { dst, .. } => self.is_dead(dst),
            _ => false,
        }
    }

    fn run(&mut self, instrs: &mut Vec<Instr>) {
        let mut kept = Vec::with_capacity(instrs.len());
        while let Some(mut instr) = instrs.pop() {
            if self.is_useless(&instr.op) || instrs.last_mut().is_some_and(|before| self.coalesce(before, &instr)) {
                continue;
            }
            if let Op::Call { results, .. } = &mut instr.op
                && results.iter().all(|&result| self.is_dead(result))
            {
                results.clear();
            }
            instr.op.results().iter().for_each(|dst| self.next_use[dst.index()] = (self.block, false));
            instr.op.for_each_operand(|operand| self.read(operand));
            kept.push(instr);
        }
        instrs.extend(kept.into_iter().rev());
    }

    /// Turns `t = op; x = t` into `x = op`, if that was the last use of `t`.
    fn coalesce(&mut self, before: &mut Instr, copy: &Instr) -> bool {
        let Op::Move { dst, src: Operand::Reg(src) } = copy.op else { return false };
        let scalar = self.regs[dst.index()].scalar;
        // Clang's atomic builtins move pointers as integers.
        let loads_pointer = scalar == Scalar::Ptr && matches!(before.op, Op::Load { is_volatile: true, .. });
        let can = before.op.results() == [src]
            && self.is_dead(src)
            && (self.is_final || !is_temporary(self.regs, dst))
            && (scalar == self.regs[src.index()].scalar || loads_pointer)
            && !matches!(before.op, Op::Local { .. });
        if !can {
            return false;
        }
        before.op.results_mut()[0] = dst;
        if is_temporary(self.regs, dst) {
            let RegInfo { text, ty, .. } = self.regs[src.index()].clone();
            let merged = &mut self.regs[dst.index()];
            merged.ty = merged.ty.or(ty);
            if self.writes[dst.index()] == 1 && merged.text.is_empty() {
                merged.text = text;
            }
        } else if matches!(before.op, Op::Move { .. }) {
            before.span = copy.span;
        }
        true
    }
}
