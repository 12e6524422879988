//! Propagates copies and constants, and fuses instructions, within one block.

use super::is_temporary;
use smg::ir::{Address, BinaryOp, Block, CompareOp, Instr, Op, Operand, Reg, RegInfo, Scalar, Terminator, wrap};

const TRUTH: Scalar = Scalar::Int(1);
const ZERO: Operand = Operand::Int(0);

/// Times count instructions across all runs, so that nothing needs clearing between blocks.
pub struct Peephole {
    pointer_bits: u8,
    /// When each register was last written.
    written: Vec<usize>,
    /// The variable that each temporary was last copied to, and when.
    copies: Vec<(Reg, usize)>,
    /// The time of the block's first instruction.
    start: usize,
    done: Vec<Instr>,
}

impl Peephole {
    pub fn new(registers: usize, pointer_bits: u8) -> Self {
        Self {
            pointer_bits,
            written: vec![0; registers],
            copies: vec![(Reg(0), 0); registers],
            start: 1,
            done: Vec::new(),
        }
    }

    pub fn run(&mut self, regs: &[RegInfo], block: &mut Block) {
        for mut instr in block.instrs.drain(..) {
            instr.op.for_each_operand_mut(|operand| *operand = self.substitute(regs, *operand));
            while let Some(simpler) = self.simplify(regs, &instr.op) {
                instr.op = simpler;
            }
            let now = self.start + self.done.len();
            match instr.op {
                Op::Move { dst, src } if src == Operand::Reg(dst) => continue,
                // After `p = f()`, later uses of the call's result read `p`, and the two can become one.
                Op::Move { dst, src: Operand::Reg(src) }
                    if !is_temporary(regs, dst)
                        && regs[dst.index()].scalar == regs[src.index()].scalar
                        && self
                            .done
                            .last()
                            .is_some_and(|last| last.op.results() == [src] && !matches!(last.op, Op::Local { .. })) =>
                {
                    self.copies[src.index()] = (dst, now)
                }
                _ => {}
            }
            instr.op.results().iter().for_each(|dst| self.written[dst.index()] = now);
            self.done.push(instr);
        }
        block.end.operands_mut().iter_mut().for_each(|operand| *operand = self.substitute(regs, *operand));
        while let Some(simpler) = self.simplify_end(regs, &block.end) {
            block.end = simpler;
        }
        if let Terminator::Branch { condition: Operand::Reg(condition), .. } = block.end
            && let Some(position) = self.written[condition.index()].checked_sub(self.start)
        {
            block.end_span = self.done[position].span;
        }
        self.start += self.done.len();
        block.instrs.append(&mut self.done);
    }

    /// The instruction that gave a temporary its value, if its operands still have theirs.
    fn definition(&self, regs: &[RegInfo], operand: Operand) -> Option<&Op> {
        let Operand::Reg(reg) = operand else { return None };
        let time = self.written[reg.index()];
        let op = &self.done[time.checked_sub(self.start)?].op;
        let mut is_current = is_temporary(regs, reg);
        op.for_each_operand(|input| is_current &= !matches!(input, Operand::Reg(r) if self.written[r.index()] >= time));
        is_current.then_some(op)
    }

    fn substitute(&self, regs: &[RegInfo], operand: Operand) -> Operand {
        let Operand::Reg(reg) = operand else { return operand };
        let scalar = regs[reg.index()].scalar;
        let (variable, time) = self.copies[reg.index()];
        let is_copied =
            time >= self.start && self.written[variable.index()] == time && self.written[reg.index()] < time;
        match self.definition(regs, operand) {
            Some(&Op::Move { src: Operand::Reg(src), .. }) if regs[src.index()].scalar == scalar => Operand::Reg(src),
            Some(&Op::Move { src: src @ (Operand::Int(_) | Operand::Uninit), .. }) => src,
            Some(&Op::Move { src: src @ (Operand::Global(..) | Operand::Func(_)), .. }) if scalar == Scalar::Ptr => src,
            _ if is_copied && is_temporary(regs, reg) => Operand::Reg(variable),
            _ => operand,
        }
    }

    fn fold_address(&self, regs: &[RegInfo], address: Address) -> Option<Address> {
        let (base, bytes) = match *self.definition(regs, address.base)? {
            Op::Offset { base, bytes, index: None, .. } => (base, bytes),
            // A constant index within the array needs no check.
            Op::Member { base, member, bytes, .. }
                if address.member == Some(member) && (0..bytes as i64).contains(&address.offset) =>
            {
                (base, 0)
            }
            _ => return None,
        };
        Some(Address { base, offset: address.offset.checked_add(bytes)?, member: address.member })
    }

    fn simplify(&self, regs: &[RegInfo], op: &Op) -> Option<Op> {
        let bits_of =
            |reg: Reg| if let Scalar::Int(bits) = regs[reg.index()].scalar { bits } else { self.pointer_bits };
        let constant = |dst, value| Op::Move { dst, src: Operand::Int(wrap(value, bits_of(dst))) };
        Some(match *op {
            Op::Load { dst, from, is_volatile } => Op::Load { dst, from: self.fold_address(regs, from)?, is_volatile },
            Op::Store { to, value, scalar } => Op::Store { to: self.fold_address(regs, to)?, value, scalar },
            Op::Offset { dst, base, bytes, index } => self.simplify_offset(regs, dst, base, bytes, index)?,
            Op::Convert { dst, src: Operand::Int(value), from, signed } => constant(dst, extend(value, from, signed)),
            Op::Convert { dst, src, from: middle, .. } => match *self.definition(regs, src)? {
                Op::Convert { src, from, .. } if from < middle && from == bits_of(dst) => Op::Move { dst, src },
                Op::Convert { src, from, signed: false, .. } if from < middle => {
                    Op::Convert { dst, src, from, signed: false }
                }
                _ => return None,
            },
            Op::Binary { dst, op, left: Operand::Int(a), right: Operand::Int(b), no_overflow } => {
                let exact = fold(op, a, b)?;
                (!no_overflow || wrap(exact, bits_of(dst)) == exact).then(|| constant(dst, exact))?
            }
            Op::Binary { dst, op: BinaryOp::Xor, left, right: Operand::Int(1), .. } if bits_of(dst) == 1 => {
                Op::Compare { dst, op: CompareOp::Eq, operands: TRUTH, left, right: ZERO }
            }
            Op::Compare { dst, op, operands, left: Operand::Int(a), right: Operand::Int(b) } if operands != TRUTH => {
                constant(dst, holds(op, a, b).into())
            }
            Op::Compare { dst, op: op @ (CompareOp::Eq | CompareOp::Ne), operands, left, right: ZERO } => {
                self.simplify_zero_test(regs, dst, op, operands, left)?
            }
            Op::Select { dst, condition: Operand::Int(truth), then, otherwise } => {
                Op::Move { dst, src: if truth != 0 { then } else { otherwise } }
            }
            _ => return None,
        })
    }

    fn simplify_offset(
        &self,
        regs: &[RegInfo],
        dst: Reg,
        base: Operand,
        bytes: i64,
        index: Option<(Operand, i64)>,
    ) -> Option<Op> {
        let sum = |more: i64| wrap(bytes.wrapping_add(more), self.pointer_bits);
        Some(match (base, index) {
            (_, Some((Operand::Int(count), scale))) => {
                Op::Offset { dst, base, bytes: sum(count.checked_mul(scale)?), index: None }
            }
            (Operand::Global(id, offset), None) => Op::Move { dst, src: Operand::Global(id, sum(offset)) },
            // An array decays. The address of a first member stays, since it has a name and a type of its own.
            (Operand::Reg(array), None)
                if bytes == 0 && ["", &regs[array.index()].text].contains(&&*regs[dst.index()].text) =>
            {
                Op::Move { dst, src: base }
            }
            _ => match *self.definition(regs, base)? {
                Op::Offset { base, bytes: more, index: inner, .. } if index.is_none() || inner.is_none() => {
                    Op::Offset { dst, base, bytes: sum(more), index: index.or(inner) }
                }
                _ => return None,
            },
        })
    }

    fn simplify_zero_test(
        &self,
        regs: &[RegInfo],
        dst: Reg,
        op: CompareOp,
        operands: Scalar,
        value: Operand,
    ) -> Option<Op> {
        if operands == TRUTH && op == CompareOp::Ne {
            return Some(Op::Move { dst, src: value });
        }
        if let Operand::Int(truth) = value {
            return Some(Op::Move { dst, src: Operand::Int((truth == 0).into()) });
        }
        Some(match (self.definition(regs, value)?, operands) {
            (&Op::Convert { src, from, .. }, Scalar::Int(bits)) if from < bits => {
                Op::Compare { dst, op, operands: Scalar::Int(from), left: src, right: ZERO }
            }
            (&Op::Compare { op, operands, left, right, .. }, _) => {
                let (op, left, right) = match op {
                    CompareOp::Eq => (CompareOp::Ne, left, right),
                    CompareOp::Ne => (CompareOp::Eq, left, right),
                    CompareOp::SLt => (CompareOp::SLe, right, left),
                    CompareOp::SLe => (CompareOp::SLt, right, left),
                    CompareOp::ULt => (CompareOp::ULe, right, left),
                    CompareOp::ULe => (CompareOp::ULt, right, left),
                };
                Op::Compare { dst, op, operands, left, right }
            }
            _ => return None,
        })
    }

    fn simplify_end(&self, regs: &[RegInfo], end: &Terminator) -> Option<Terminator> {
        Some(match *end {
            Terminator::Branch { condition: Operand::Int(truth), then, otherwise } => {
                Terminator::Jump(if truth != 0 { then } else { otherwise })
            }
            Terminator::Branch { condition, then, otherwise } => match *self.definition(regs, condition)? {
                Op::Compare { op: CompareOp::Eq, operands: TRUTH, left, right: ZERO, .. } => {
                    Terminator::Branch { condition: left, then: otherwise, otherwise: then }
                }
                _ => return None,
            },
            Terminator::Switch { value: Operand::Int(value), ref cases, default, .. } => {
                Terminator::Jump(cases.iter().find(|case| case.0 == value).map_or(default, |case| case.1))
            }
            _ => return None,
        })
    }
}

fn extend(value: i64, from: u8, signed: bool) -> i64 {
    let shifted = value << (64 - from);
    if signed { shifted >> (64 - from) } else { (shifted as u64 >> (64 - from)) as i64 }
}

/// The exact result, for the operations whose low bits do not depend on the width.
fn fold(op: BinaryOp, a: i64, b: i64) -> Option<i64> {
    match op {
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Sub => a.checked_sub(b),
        BinaryOp::Mul => a.checked_mul(b),
        BinaryOp::And => Some(a & b),
        BinaryOp::Or => Some(a | b),
        BinaryOp::Xor => Some(a ^ b),
        _ => None,
    }
}

/// Sign extension keeps the unsigned order too.
fn holds(op: CompareOp, a: i64, b: i64) -> bool {
    match op {
        CompareOp::Eq => a == b,
        CompareOp::Ne => a != b,
        CompareOp::SLt => a < b,
        CompareOp::SLe => a <= b,
        CompareOp::ULt => (a as u64) < b as u64,
        CompareOp::ULe => a as u64 <= b as u64,
    }
}
