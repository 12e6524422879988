//! Counters and sums that the code only adds to. A proof lets them hold any number, which over-approximates,
//! and spares it the rounds that their ranges would take to settle.

use crate::ir::{Address, Function, GlobalId, MemberId, Module, Op, Operand, Reg, Scalar};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cell {
    Member(MemberId),
    Global(GlobalId),
}

fn cell_at(address: &Address) -> Option<Cell> {
    match (address.member, address.base) {
        (Some(member), _) => Some(Cell::Member(member)),
        (None, Operand::Global(id, _)) => Some(Cell::Global(id)),
        _ => None,
    }
}

/// What the value of a register is needed for.
#[derive(Clone, Copy, Default, PartialEq)]
enum Need {
    #[default]
    Nothing,
    StoredIn(Cell),
    More,
}

impl Need {
    fn and(self, other: Need) -> Need {
        match (self, other) {
            (Need::Nothing, need) | (need, Need::Nothing) => need,
            _ if self == other => self,
            _ => Need::More,
        }
    }
}

/// One backward pass settles temporaries, which never outlive their block. Variables count as needed.
fn needs(function: &Function) -> Vec<Need> {
    let mut needs: Vec<Need> =
        function.regs.iter().map(|reg| if reg.is_variable { Need::More } else { Need::Nothing }).collect();
    let add = |needs: &mut [Need], operand: Operand, need: Need| {
        if let Operand::Reg(reg) = operand {
            needs[reg.index()] = needs[reg.index()].and(need);
        }
    };
    for block in function.blocks.iter().rev() {
        block.end.operands().iter().for_each(|&operand| add(&mut needs, operand, Need::More));
        for instr in block.instrs.iter().rev() {
            match &instr.op {
                Op::Store { to, value, .. } => {
                    add(&mut needs, to.base, Need::More);
                    add(&mut needs, *value, cell_at(to).map_or(Need::More, Need::StoredIn));
                }
                op @ (Op::Binary { dst, .. } | Op::Convert { dst, .. }) => {
                    let need = needs[dst.index()];
                    op.for_each_operand(|operand| add(&mut needs, operand, need));
                }
                op => op.for_each_operand(|operand| add(&mut needs, operand, Need::More)),
            }
        }
    }
    needs
}

pub struct Tallies {
    untested: FxHashSet<Cell>,
    /// The cells that are stepped from their own value, whatever else is done with them.
    counters: FxHashSet<Cell>,
}

impl Tallies {
    pub fn new(module: &Module) -> Tallies {
        let mut is_tally: FxHashMap<Cell, bool> = FxHashMap::default();
        let mut counters = FxHashSet::default();
        for function in &module.functions {
            let needs = needs(function);
            let is_number = |reg: Reg| matches!(function.regs[reg].scalar, Scalar::Int(_));
            for instr in function.blocks.iter().flat_map(|block| &block.instrs) {
                if let Op::Load { dst, from, .. } = &instr.op
                    && let Some(cell) = cell_at(from)
                {
                    let is_stepped = is_number(*dst) && needs[dst.index()] == Need::StoredIn(cell);
                    *is_tally.entry(cell).or_insert(true) &= is_stepped;
                    counters.extend(is_stepped.then_some(cell));
                }
            }
        }
        Tallies {
            untested: is_tally.into_iter().filter_map(|(cell, is_tally)| is_tally.then_some(cell)).collect(),
            counters,
        }
    }

    pub fn has(&self, address: &Address) -> bool {
        !self.untested.is_empty() && cell_at(address).is_some_and(|cell| self.untested.contains(&cell))
    }

    /// Whether `function` compares a counter with 0, as code does to see that a list is not empty.
    pub fn is_tested_in(&self, function: &Function) -> bool {
        let mut pairs = function.blocks.iter().flat_map(|block| block.instrs.windows(2));
        pairs.any(|pair| match (&pair[0].op, &pair[1].op) {
            (Op::Load { dst, from, .. }, Op::Compare { left, right: Operand::Int(0), .. }) => {
                *left == Operand::Reg(*dst) && cell_at(from).is_some_and(|cell| self.counters.contains(&cell))
            }
            _ => false,
        })
    }
}
