//! What a value is computed from within one function, whatever the order of the instructions.

use super::Program;
use super::cells::Cell;
use crate::graph::Writes;
use crate::ir::{Address, FuncId, Op, Operand, Reg};
use bitvec::prelude::*;

#[derive(Clone, Default)]
pub struct Sources {
    regs: BitVec,
    pub cells: Vec<Cell>,
}

impl Sources {
    pub fn has(&self, reg: Reg) -> bool {
        self.regs.get(reg.index()).is_some_and(|bit| *bit)
    }

    pub fn shares_cell_with(&self, other: &Sources) -> bool {
        self.cells.iter().any(|cell| *cell != Cell::Other && other.cells.contains(cell))
    }

    pub fn overlaps(&self, other: &Sources) -> bool {
        self.shares_cell_with(other) || self.regs.iter_ones().any(|reg| other.has(Reg::new(reg)))
    }
}

impl Program<'_> {
    pub fn cell_at(&self, func: FuncId, address: &Address) -> Cell {
        match (address.member, address.base) {
            (Some(member), _) => Cell::Member(member),
            (None, Operand::Reg(reg)) if self.flow(func).is_local[reg.index()] => Cell::Local(reg),
            (None, Operand::Global(id, _)) => Cell::Global(id),
            _ => Cell::Other,
        }
    }

    fn only_casts(&self, func: FuncId) -> bool {
        let function = self.function(func);
        let is_cast = |op: &Op| matches!(op, Op::Move { .. } | Op::Offset { index: None, .. });
        function.params.len() == 1 && function.blocks.len() == 1 && function.ops().all(is_cast)
    }

    pub fn sources(&self, func: FuncId, operands: impl IntoIterator<Item = Operand>) -> Sources {
        let (function, flow) = (self.function(func), self.flow(func));
        let mut found = Sources { regs: bitvec![0; function.regs.len()], cells: Vec::new() };
        let mut pending: Vec<Operand> = operands.into_iter().collect();
        while let Some(operand) = pending.pop() {
            let Operand::Reg(reg) = operand else { continue };
            if found.regs.replace(reg.index(), true) {
                continue;
            }
            for op in flow.definitions(function, reg) {
                match op {
                    Op::Load { from, .. } => found.cells.push(self.cell_at(func, from)),
                    // A header's function that casts its argument.
                    &Op::Call { callee: Operand::Func(callee), ref args, .. } if self.only_casts(callee) => {
                        pending.extend(args)
                    }
                    Op::Call { .. } | Op::Foreign { .. } | Op::Local { .. } => {}
                    Op::Select { then, otherwise, .. } => pending.extend([*then, *otherwise]),
                    Op::Offset { base, .. } => pending.push(*base),
                    _ => op.for_each_operand(|operand| pending.push(operand)),
                }
            }
        }
        found.cells.sort_unstable();
        found.cells.dedup();
        found
    }

    /// Whether `op`, in `func`, may give one of `sources` a new value.
    pub fn may_change(&self, func: FuncId, op: &Op, sources: &Sources) -> bool {
        let is_named = |operand: &Operand| match *operand {
            Operand::Reg(reg) => sources.cells.contains(&Cell::Local(reg)),
            _ => false,
        };
        let is_in_objects = sources.cells.iter().any(|cell| !cell.is_local());
        let writes = |callee: FuncId, index: usize| {
            let it = self.handling(callee).arg(index);
            it.own.writes.max(it.beyond.writes) > Writes::Nothing
        };
        match op {
            Op::Move { src: Operand::Uninit, .. } => false,
            _ if op.results().iter().any(|&reg| sources.has(reg)) => true,
            Op::Store { to, .. } => sources.cells.contains(&self.cell_at(func, to)),
            Op::Copy { to, .. } => is_in_objects || is_named(to),
            Op::Call { args, .. } if args.iter().any(is_named) => true,
            &Op::Call { callee: Operand::Func(callee), ref args, .. } if is_in_objects => {
                let changes_globals = self
                    .handling(callee)
                    .changed
                    .as_ref()
                    .is_none_or(|all| all.iter().any(|&id| sources.cells.contains(&Cell::Global(id))));
                changes_globals || !self.is_message(op) && (0..args.len()).any(|index| writes(callee, index))
            }
            Op::Call { .. } => is_in_objects,
            _ => false,
        }
    }
}
