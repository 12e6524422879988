//! Shortens freshly lowered code without changing what it does to memory or to C variables.

mod dead;
mod flow;
mod peephole;

use smg::ir::{Function, Op, Operand, Reg, RegInfo};

/// Each round exposes work for the next; more than these rarely find any.
const ROUNDS: usize = 3;

/// The statement that ends a block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Return,
    /// `break`, `continue` or `goto`.
    Jump,
    Other,
}

/// `exits` has an entry for each block.
pub fn function(function: &mut Function, exits: Vec<Exit>, pointer_bits: u8) {
    let mut peephole = peephole::Peephole::new(function.regs.len(), pointer_bits);
    let mut graph = flow::Graph { blocks: std::mem::take(&mut function.blocks), exits };
    let regs = &mut function.regs;
    for round in 0..ROUNDS {
        graph.sort();
        if round > 0 {
            graph.thread(regs, &mut peephole);
            graph.bypass_empty_blocks();
            graph.sort();
        }
        graph.merge(regs);
        graph.trim_returns(regs);
        graph.blocks.iter_mut().for_each(|block| peephole.run(regs, block));
        graph.sort();
        dead::remove(regs, &mut graph.blocks, round + 1 == ROUNDS);
    }
    graph.bypass_empty_blocks();
    graph.sort();
    function.blocks = graph.blocks;
    renumber_registers(function);
}

fn is_temporary(regs: &[RegInfo], reg: Reg) -> bool {
    !regs[reg.index()].is_variable
}

fn ends_scope(op: &Op) -> bool {
    matches!(op, Op::Move { src: Operand::Uninit, .. } | Op::EndLocal(_))
}

/// Drops the registers that nothing mentions. Parameters keep their numbers.
fn renumber_registers(function: &mut Function) {
    let mut old: Vec<Option<RegInfo>> = std::mem::take(&mut function.regs).into_iter().map(Some).collect();
    let mut numbers = vec![Reg(0); old.len()];
    let mut renumber = |reg: &mut Reg| {
        if let Some(info) = old[reg.index()].take() {
            numbers[reg.index()] = Reg::new(function.regs.len());
            function.regs.push(info);
        }
        *reg = numbers[reg.index()];
    };
    function.params.iter_mut().for_each(|param| renumber(&mut param.reg));
    for block in &mut function.blocks {
        for instr in &mut block.instrs {
            instr.op.results_mut().iter_mut().for_each(&mut renumber);
            if let Op::EndLocal(reg) = &mut instr.op {
                renumber(reg);
            }
        }
        block.for_each_operand_mut(|operand| {
            if let Operand::Reg(reg) = operand {
                renumber(reg);
            }
        });
    }
}
