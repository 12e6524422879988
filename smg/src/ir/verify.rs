//! Checks what the analyses assume of a module: every index is in range, and every operand has the right width.
//!
//! Calls are not checked against their callees, since C lets the two disagree.

use super::*;
use rustc_hash::FxHashSet;

type Outcome = Result<(), String>;

fn require(holds: bool, otherwise: &str) -> Outcome {
    if holds { Ok(()) } else { Err(otherwise.to_owned()) }
}

/// Returns the first fault in `module`, with where it is.
pub fn verify(module: &Module) -> Result<(), String> {
    require(matches!(module.pointer_bytes, 2 | 4 | 8), "pointers must have 2, 4 or 8 bytes")?;
    require(module.spans.first().is_none_or(|span| span.line == 0), "span 0 must be the unknown place")?;
    for span in module.spans.iter().filter(|span| span.line > 0) {
        require(span.file.index() < module.files.len(), "a span is in no file")?;
        require((span.line, span.column) <= (span.end_line, span.end_column), "a span ends before it starts")?;
    }
    for (index, ty) in module.types.iter().enumerate() {
        match *ty {
            // This order rules out cycles, except through records.
            Type::Pointer { to: inner, .. } | Type::Array { of: inner, .. } => {
                require(inner.index() < index, "a type comes before its part")?
            }
            Type::Record(record) => require(record.index() < module.records.len(), "no such record")?,
            _ => {}
        }
    }
    let checker = Checker { module };
    module.records.iter().flat_map(|record| &record.members).try_for_each(|member| checker.ty(Some(member.ty)))?;
    for global in &module.globals {
        checker.global(global).map_err(|fault| format!("global '{}': {fault}", global.name))?;
    }
    for function in &module.functions {
        checker.function(function).map_err(|fault| format!("function '{}': {fault}", function.name))?;
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Checker<'a> {
    module: &'a Module,
}

impl Checker<'_> {
    fn ty(self, ty: Option<TypeId>) -> Outcome {
        require(ty.is_none_or(|ty| ty.index() < self.module.types.len()), "no such type")
    }

    fn span(self, span: SpanId) -> Outcome {
        require(span.index() < self.module.spans.len(), "no such span")
    }

    fn symbol(self, operand: Operand) -> Outcome {
        match operand {
            Operand::Global(id, _) => require(id.index() < self.module.globals.len(), "no such global"),
            Operand::Func(id) => require(id.index() < self.module.functions.len(), "no such function"),
            _ => Ok(()),
        }
    }

    fn global(self, global: &Global) -> Outcome {
        self.ty(global.ty)?;
        self.span(global.span)?;
        require(global.align.is_power_of_two(), "the alignment is no power of two")?;
        require(global.init.is_none() || global.bytes.is_some(), "a definition needs a size")?;
        let mut end = 0;
        for (offset, part) in global.init.iter().flatten() {
            let pointer = u64::from(self.module.pointer_bytes);
            let size = match *part {
                Init::Int { bytes, value } => {
                    let fits = matches!(bytes, 1 | 2 | 4 | 8) && wrap(value, bytes * 8) == value;
                    require(fits, "an integer does not fit its size").map(|()| bytes.into())?
                }
                Init::Data { element, ref bytes } => {
                    let fits = element > 0 && bytes.len().is_multiple_of(element.into());
                    require(fits, "data does not divide into its elements").map(|()| bytes.len() as u64)?
                }
                Init::Global(id, _) => self.symbol(Operand::Global(id, 0)).map(|()| pointer)?,
                Init::Func(id) => self.symbol(Operand::Func(id)).map(|()| pointer)?,
                Init::Unknown { bytes } => bytes,
            };
            require(*offset >= end, "the initial parts overlap or are out of order")?;
            end = offset.saturating_add(size);
        }
        require(end <= global.bytes.unwrap_or(0), "the initial parts exceed the size")
    }

    fn function(self, function: &Function) -> Outcome {
        self.ty(function.return_type)?;
        self.span(function.span)?;
        function.regs.iter().try_for_each(|reg| self.ty(reg.ty).and(scalar(reg.scalar)))?;
        function.returns.iter().copied().try_for_each(scalar)?;
        let mut is_written = vec![false; function.regs.len()];
        for param in &function.params {
            let slot = is_written.get_mut(param.reg.index()).ok_or("no such register")?;
            require(!std::mem::replace(slot, true), "two parameters share a register")?;
        }
        let attributes = &function.attributes;
        let taken = attributes.ownership_takes.iter().map(|(_, index)| index);
        let mut named = attributes.alloc_size.iter().chain(&attributes.ownership_holds).chain(taken);
        require(named.all(|&index| (index as usize) < function.params.len()), "an attribute names no parameter")?;
        for dst in function.blocks.iter().flat_map(|block| &block.instrs).flat_map(|instr| instr.op.results()) {
            *is_written.get_mut(dst.index()).ok_or("no such register")? = true;
        }
        let body = Body { checker: self, function, is_written };
        for (index, block) in function.blocks.iter().enumerate() {
            for (position, instr) in block.instrs.iter().enumerate() {
                let outcome = self.span(instr.span).and_then(|()| body.op(&instr.op));
                outcome.map_err(|fault| format!("b{index}, instruction {position}: {fault}"))?;
            }
            let outcome = self.span(block.end_span).and_then(|()| body.terminator(&block.end));
            outcome.map_err(|fault| format!("end of b{index}: {fault}"))?;
        }
        Ok(())
    }
}

fn scalar(scalar: Scalar) -> Outcome {
    require(!matches!(scalar, Scalar::Int(0 | 65..) | Scalar::Bits(0)), "an impossible width")
}

struct Body<'a> {
    checker: Checker<'a>,
    function: &'a Function,
    is_written: Vec<bool>,
}

impl Body<'_> {
    fn word(&self) -> Scalar {
        Scalar::Int(self.checker.module.pointer_bytes * 8)
    }

    fn exists(&self, operand: Operand) -> Outcome {
        match operand {
            Operand::Reg(reg) => {
                require(self.is_written.get(reg.index()) == Some(&true), "a register is never written")
            }
            _ => self.checker.symbol(operand),
        }
    }

    fn is(&self, operand: Operand, wanted: Scalar) -> Outcome {
        scalar(wanted)?;
        let fits = match (operand, wanted) {
            (Operand::Reg(reg), _) => self.function.regs[reg].scalar == wanted,
            (Operand::Int(value), Scalar::Int(bits)) => wrap(value, bits) == value,
            (Operand::Int(_), Scalar::Ptr) => return self.is(operand, self.word()),
            (Operand::Int(_) | Operand::Uninit, _) => true,
            (Operand::Global(..) | Operand::Func(_), _) => wanted == Scalar::Ptr,
        };
        if fits { Ok(()) } else { Err(format!("an operand is no {wanted}")) }
    }

    fn address(&self, address: Address) -> Outcome {
        let exists = |member: MemberId| {
            let record = self.checker.module.records.get(member.record.index());
            record.is_some_and(|record| (member.index as usize) < record.members.len())
        };
        require(address.member.is_none_or(exists), "no such member").and(self.is(address.base, Scalar::Ptr))
    }

    fn op(&self, op: &Op) -> Outcome {
        let mut outcome = Ok(());
        op.for_each_operand(|operand| outcome = outcome.clone().and(self.exists(operand)));
        outcome?;
        let of = |reg: Reg| self.function.regs[reg].scalar;
        let gives = |reg: Reg, wanted: Scalar| require(of(reg) == wanted, "the result has the wrong width");
        let gives_integer = |reg: Reg| require(matches!(of(reg), Scalar::Int(_)), "the result is no integer");
        let both = |a, b, wanted| self.is(a, wanted).and(self.is(b, wanted));
        match *op {
            Op::Move { dst, src } if [Scalar::Ptr, self.word()].contains(&of(dst)) => {
                self.is(src, Scalar::Ptr).or(self.is(src, self.word()))
            }
            Op::Move { dst, src } => self.is(src, of(dst)),
            Op::Binary { dst, left, right, .. } => gives_integer(dst).and(both(left, right, of(dst))),
            Op::Compare { dst, operands, left, right, .. } => {
                require(!matches!(operands, Scalar::Bits(_)), "bytes cannot be compared")?;
                gives(dst, Scalar::Int(1)).and(both(left, right, operands))
            }
            Op::Convert { dst, src, from, .. } => gives_integer(dst).and(self.is(src, Scalar::Int(from))),
            Op::Offset { dst, base, index, .. } => {
                index.map_or(Ok(()), |(index, _)| self.is(index, self.word()))?;
                gives(dst, Scalar::Ptr).and(self.is(base, Scalar::Ptr))
            }
            Op::Member { dst, base, member, .. } => {
                gives(dst, Scalar::Ptr).and(self.address(Address { base, offset: 0, member: Some(member) }))
            }
            Op::Select { dst, condition, then, otherwise } => {
                self.is(condition, Scalar::Int(1)).and(both(then, otherwise, of(dst)))
            }
            Op::Load { from, .. } => self.address(from),
            Op::Store { to, value, scalar } => self.address(to).and(self.is(value, scalar)),
            Op::Local { dst, count, align, ty, .. } => {
                require(align.is_power_of_two(), "the alignment is no power of two")?;
                gives(dst, Scalar::Ptr).and(self.is(count, self.word())).and(self.checker.ty(ty))
            }
            Op::EndLocal(reg) => gives(reg, Scalar::Ptr),
            Op::Call { callee, .. } => self.is(callee, Scalar::Ptr),
            Op::Copy { to, from, .. } => both(to, from, Scalar::Ptr),
            Op::Opaque { .. } | Op::Foreign { .. } | Op::Unsupported { .. } => Ok(()),
        }
    }

    fn terminator(&self, end: &Terminator) -> Outcome {
        end.operands().iter().try_for_each(|&operand| self.exists(operand))?;
        for target in end.successors() {
            require(target.index() < self.function.blocks.len(), "no such block")?;
            require(target.index() > 0, "the first block has a predecessor")?;
        }
        match end {
            Terminator::Branch { condition, .. } => self.is(*condition, Scalar::Int(1)),
            Terminator::Switch { value, bits, cases, .. } => {
                self.is(*value, Scalar::Int(*bits))?;
                let mut seen = FxHashSet::default();
                cases.iter().try_for_each(|&(case, _)| {
                    self.is(Operand::Int(case), Scalar::Int(*bits)).and(require(seen.insert(case), "a case repeats"))
                })
            }
            Terminator::Return(values) => {
                require(values.len() == self.function.returns.len(), "the wrong number of results")?;
                values.iter().zip(&self.function.returns).try_for_each(|(&value, &wanted)| self.is(value, wanted))
            }
            Terminator::Jump(_) | Terminator::Choose(_) | Terminator::Unreachable => Ok(()),
        }
    }
}
