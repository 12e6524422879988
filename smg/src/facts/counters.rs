//! Loops that count to a fixed number and change nothing but numbers, so that their middle rounds can be passed over.

use super::{Frame, Program};
use crate::graph::Writes;
use crate::ir::{BinaryOp, Block, BlockId, CompareOp, FuncId, Instr, Op, Operand, Reg, Scalar, Terminator};

/// Memory that each round may store numbers in.
pub struct Target {
    pub base: Operand,
    /// From `base`. Absent where the place varies.
    pub span: Option<(i64, i64)>,
}

pub struct CountedLoop {
    pub counter: Reg,
    /// What it counts to, which the loop leaves alone. Each round adds 1.
    pub bound: Operand,
    /// Added to that, its value in the last round.
    pub to_last: i128,
    /// The other numbers that one round leaves to the next.
    pub carried: Vec<Reg>,
    pub targets: Vec<Target>,
    /// It also ends at a zero, which a round that is passed over may hold.
    pub has_sentinel: bool,
}

struct Body<'b> {
    program: &'b Program<'b>,
    func: FuncId,
    ops: Vec<&'b Op>,
}

impl<'b> Body<'b> {
    fn definitions(&self, reg: Reg) -> Vec<&'b Op> {
        self.ops.iter().copied().filter(|op| op.results().contains(&reg)).collect()
    }

    /// The variable that `operand` is, but for its width.
    fn unconverted(&self, operand: Operand) -> Option<Reg> {
        let Operand::Reg(reg) = operand else { return None };
        match self.definitions(reg)[..] {
            [&Op::Convert { src: Operand::Reg(narrow), from: 32, .. }] => Some(narrow),
            _ => Some(reg),
        }
    }

    fn counts_up(&self, counter: Reg) -> bool {
        let adds_one = |op: &Op| matches!(*op, Op::Binary { op: BinaryOp::Add, left, right: Operand::Int(1), .. } if left == Operand::Reg(counter));
        match self.definitions(counter)[..] {
            [&Op::Move { src: Operand::Reg(sum), .. }] => matches!(self.definitions(sum)[..], [op] if adds_one(op)),
            [op] => adds_one(op),
            _ => false,
        }
    }

    /// What `address` is computed from, if the loop leaves that alone.
    fn fixed_base(&self, address: Operand) -> Option<Operand> {
        let Operand::Reg(reg) = address else { return Some(address) };
        match self.definitions(reg)[..] {
            [] => Some(address),
            [&Op::Offset { base, .. } | &Op::Member { base, .. }] if base != address && self.is_temporary(reg) => {
                self.fixed_base(base)
            }
            _ => None,
        }
    }

    fn is_temporary(&self, reg: Reg) -> bool {
        !self.program.function(self.func).regs[reg].is_variable
    }

    fn targets(&self) -> Option<Vec<Target>> {
        let mut targets = Vec::new();
        for op in &self.ops {
            match **op {
                Op::Store { to, scalar: Scalar::Int(bits), .. } => {
                    let (base, end) = (self.fixed_base(to.base)?, to.offset + i64::from(bits.div_ceil(8)));
                    targets.push(Target { base, span: (base == to.base).then_some((to.offset, end)) });
                }
                Op::Call { callee: Operand::Func(callee), .. } if self.changes_nothing_known(callee) => {}
                Op::Store { .. } | Op::Call { .. } | Op::Copy { .. } | Op::Foreign { .. } => return None,
                _ => {}
            }
        }
        Some(targets)
    }

    /// What unknown code may change is forgotten after its first call already.
    fn changes_nothing_known(&self, callee: FuncId) -> bool {
        let (program, handling) = (self.program, self.program.handling(callee));
        let writes = handling.args.iter().any(|arg| arg.own.writes.max(arg.beyond.writes) > Writes::Nothing);
        let is_unknown = !program.has_body(callee) && !program.is_modelled(callee);
        let frees = handling.frees_arguments() || handling.elsewhere.is_freed;
        is_unknown || !writes && !frees && !handling.allocates && handling.elsewhere.writes == Writes::Nothing
    }
}

impl Program<'_> {
    pub fn counted_loop(&self, head: Frame) -> Option<CountedLoop> {
        let (function, flow, block) = (self.function(head.func), self.flow(head.func), self.block(head));
        let (Terminator::Branch { then, .. }, test) = (&block.end, &block.instrs.last()?.op) else { return None };
        let &Op::Compare { op, operands: Scalar::Int(32 | 64), left, right: bound, .. } = test else {
            return None;
        };
        let to_last = match op {
            CompareOp::SLt | CompareOp::ULt => -1,
            CompareOp::SLe | CompareOp::ULe => 0,
            CompareOp::Eq | CompareOp::Ne => return None,
        };
        let is_inside = |block: &BlockId| flow.is_in_loop(*block, head.block);
        let blocks = (0..function.blocks.len()).map(BlockId::new).filter(is_inside);
        let ops = blocks.flat_map(|block| &function.blocks[block].instrs).map(|instr| &instr.op).collect();
        let body = Body { program: self, func: head.func, ops };
        let counter = body.unconverted(left).filter(|&reg| is_inside(then) && body.counts_up(reg))?;
        if matches!(bound, Operand::Reg(reg) if !body.definitions(reg).is_empty()) {
            return None;
        }
        let is_carried = |reg: &Reg| *reg != counter && flow.live_in(head.block)[reg.index()];
        let carried: Vec<Reg> = body.ops.iter().flat_map(|op| op.results()).copied().filter(is_carried).collect();
        let has_pointer = carried.iter().any(|&reg| function.regs[reg].scalar == Scalar::Ptr);
        let targets = body.targets().filter(|_| !has_pointer)?;
        let ends_at_zero = |block: &Block| {
            let tests_zero =
                matches!(block.instrs.last(), Some(Instr { op: Op::Compare { right: Operand::Int(0), .. }, .. }));
            tests_zero && !block.end.successors().iter().all(is_inside)
        };
        let mut own = (0..function.blocks.len()).map(BlockId::new).filter(is_inside);
        let has_sentinel = own.any(|block| ends_at_zero(&function.blocks[block]));
        Some(CountedLoop { counter, bound, to_last, carried, targets, has_sentinel })
    }
}
