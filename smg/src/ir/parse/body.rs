//! Parses the blocks of one function.

use super::line::{Line, Parsed};
use super::tables::Parser;
use crate::ir::spelling::{self, stem};
use crate::ir::*;
use rustc_hash::FxHashMap;

pub struct Body<'a> {
    function: FuncId,
    pub regs: Vec<RegInfo>,
    /// Whether each register's scalar is final. The first write decides, unless the text states it.
    is_settled: Vec<bool>,
    reg_ids: FxHashMap<&'a str, Reg>,
    blocks: Vec<Block>,
    /// The instructions since the last label, until a terminator closes them. The first block needs no label.
    open: Option<Vec<Instr>>,
    /// Until `finish`, a target is an index into this list.
    targets: Vec<&'a str>,
    labels: FxHashMap<&'a str, BlockId>,
}

impl<'a> Body<'a> {
    pub fn new(function: FuncId) -> Self {
        Self {
            function,
            regs: Vec::new(),
            is_settled: Vec::new(),
            reg_ids: FxHashMap::default(),
            blocks: Vec::new(),
            open: Some(Vec::new()),
            targets: Vec::new(),
            labels: FxHashMap::default(),
        }
    }

    pub fn is_label(mut line: Line) -> bool {
        line.word().is_ok() && line.eat(":")
    }

    pub fn settle_parameters(&mut self) {
        self.is_settled.fill(true);
    }

    pub fn finish(mut self, parser: &mut Parser) -> Parsed<()> {
        if self.open.is_some() {
            return Err("the last block has no terminator".into());
        }
        let find = |label: &&str| self.labels.get(label).copied().ok_or_else(|| format!("no block is called {label}"));
        let targets = self.targets.iter().map(find).collect::<Parsed<Vec<_>>>()?;
        for block in &mut self.blocks {
            block.end.for_each_target_mut(|target| *target = targets[target.index()]);
        }
        let function = &mut parser.module.functions[self.function];
        (function.regs, function.blocks) = (self.regs, self.blocks);
        Ok(())
    }

    pub fn line(&mut self, parser: &mut Parser<'a>, line: &mut Line<'a>) -> Parsed<()> {
        if Self::is_label(*line) {
            let label = line.word()?;
            line.expect(":")?;
            let is_start = self.blocks.is_empty() && self.labels.is_empty();
            if self.open.replace(Vec::new()).is_some_and(|instrs| !is_start || !instrs.is_empty()) {
                return Err("the block before has no terminator".into());
            }
            if self.labels.insert(label, BlockId::new(self.blocks.len())).is_some() {
                return Err(format!("two blocks are called {label}"));
            }
        } else if line.eat("reg") {
            self.written(parser, line)?;
        } else {
            let mut instrs = self.open.take().ok_or("expected a label after the terminator")?;
            if let Some(end) = self.terminator(parser, line)? {
                self.blocks.push(Block { instrs, end, end_span: parser.place(line)? });
            } else {
                instrs.push(Instr { op: self.op(parser, line)?, span: parser.place(line)? });
                self.open = Some(instrs);
            }
        }
        line.finish()
    }

    fn reg(&mut self, line: &mut Line<'a>) -> Parsed<Reg> {
        let label = line.expect("%").and_then(|()| line.word())?;
        Ok(*self.reg_ids.entry(label).or_insert_with(|| {
            let is_variable = !label.starts_with(|c: char| c.is_ascii_digit());
            let text = if is_variable { stem(label) } else { "" }.to_owned();
            self.regs.push(RegInfo { scalar: Scalar::Ptr, is_variable, text, ty: None });
            self.is_settled.push(false);
            Reg::new(self.regs.len() - 1)
        }))
    }

    /// `%name[: SCALAR] ["text"] [<TYPE>]`
    pub fn written(&mut self, parser: &mut Parser<'a>, line: &mut Line<'a>) -> Parsed<Reg> {
        let reg = self.reg(line)?;
        if line.eat(":") {
            self.regs[reg].scalar = line.scalar().map_or_else(|| line.expected("a scalar"), Ok)?;
            self.is_settled[reg.index()] = true;
        }
        self.regs[reg].text = line.string_or(&self.regs[reg].text)?;
        self.regs[reg].ty = parser.typed(line)?.or(self.regs[reg].ty);
        Ok(reg)
    }

    fn operand(&mut self, parser: &mut Parser<'a>, line: &mut Line<'a>) -> Parsed<Operand> {
        if line.sees("%") {
            self.reg(line).map(Operand::Reg)
        } else if line.sees("@") {
            parser.symbol(line)
        } else if line.sees_number() {
            line.number().map(Operand::Int)
        } else {
            let named = line.choice(&[("uninit", Operand::Uninit), ("null", Operand::Int(0))]);
            named.map_or_else(|| line.expected("an operand"), Ok)
        }
    }

    /// An operand and the comma after it.
    fn leading(&mut self, parser: &mut Parser<'a>, line: &mut Line<'a>) -> Parsed<Operand> {
        self.operand(parser, line).and_then(|operand| line.expect(",").map(|()| operand))
    }

    fn arguments(&mut self, parser: &mut Parser<'a>, line: &mut Line<'a>) -> Parsed<Vec<Operand>> {
        line.list("()", |line| self.operand(parser, line))
    }

    /// The scalar of the first register among `operands`, or `ptr`.
    fn scalar_of(&self, operands: &[Operand]) -> Scalar {
        let scalar =
            |operand: &Operand| if let Operand::Reg(reg) = *operand { Some(self.regs[reg].scalar) } else { None };
        operands.iter().find_map(scalar).unwrap_or(Scalar::Ptr)
    }

    fn bits_of(&self, stated: Option<Scalar>, operand: Operand) -> Parsed<u8> {
        match stated.unwrap_or(self.scalar_of(&[operand])) {
            Scalar::Int(bits) => Ok(bits),
            _ => Err("expected an integer, or its width".into()),
        }
    }

    /// `[BASE[, OFFSET] [#record->member]]`. Without an offset, the member's is meant.
    fn address(&mut self, parser: &mut Parser<'a>, line: &mut Line<'a>) -> Parsed<Address> {
        line.expect("[")?;
        let (base, mut offset, mut member) = (self.operand(parser, line)?, line.option(",")?, None);
        if line.sees("#") {
            let (record, label) = parser.record_id(line)?;
            let name = line.expect("->").and_then(|()| line.word())?;
            let members = &parser.module.records[record].members;
            let index = members.iter().position(|member| member.name == name).or(name.parse().ok());
            let index =
                index.filter(|&index| index < members.len()).ok_or_else(|| format!("#{label} has no {name}"))?;
            offset = offset.or(Some(members[index].offset as i64));
            member = Some(MemberId { record, index: index as u32 });
        }
        line.expect("]").map(|()| Address { base, offset: offset.unwrap_or(0), member })
    }

    fn op(&mut self, parser: &mut Parser<'a>, line: &mut Line<'a>) -> Parsed<Op> {
        let mut results = Vec::new();
        if line.sees("%") {
            results = line.separated(|line| self.written(parser, line))?;
            line.expect("=")?;
        }
        let op = if line.eat("call") {
            Op::Call { results, callee: self.operand(parser, line)?, args: self.arguments(parser, line)? }
        } else if line.eat("foreign") {
            Op::Foreign { results, what: line.string()?, touched: self.arguments(parser, line)? }
        } else {
            match results[..] {
                [] => self.statement(parser, line)?,
                [dst] => self.computation(parser, line, dst)?,
                _ => return line.expected("call or foreign"),
            }
        };
        for (position, &dst) in op.results().iter().enumerate() {
            if !std::mem::replace(&mut self.is_settled[dst.index()], true) {
                self.regs[dst].scalar = match op {
                    Op::Compare { .. } => Scalar::Int(1),
                    Op::Move { src, .. } => self.scalar_of(&[src]),
                    Op::Binary { left, right, .. } | Op::Select { then: left, otherwise: right, .. } => {
                        self.scalar_of(&[left, right])
                    }
                    Op::Call { callee: Operand::Func(callee), .. } => {
                        parser.module.functions[callee].returns.get(position).copied().unwrap_or(Scalar::Ptr)
                    }
                    _ => Scalar::Ptr,
                };
            }
        }
        Ok(op)
    }

    fn statement(&mut self, parser: &mut Parser<'a>, line: &mut Line<'a>) -> Parsed<Op> {
        Ok(if line.eat("store") {
            let (scalar, to) = (line.scalar(), self.address(parser, line)?);
            let value = line.expect(",").and_then(|()| self.operand(parser, line))?;
            Op::Store { to, value, scalar: scalar.unwrap_or(self.scalar_of(&[value])) }
        } else if line.eat("copy") {
            Op::Copy { to: self.leading(parser, line)?, from: self.leading(parser, line)?, bytes: line.number()? }
        } else if line.eat("end") {
            Op::EndLocal(self.reg(line)?)
        } else if line.eat("unsupported") {
            Op::Unsupported { what: line.string()? }
        } else {
            return line.expected("an instruction");
        })
    }

    fn computation(&mut self, parser: &mut Parser<'a>, line: &mut Line<'a>, dst: Reg) -> Parsed<Op> {
        Ok(if let Some(op) = line.choice(&spelling::BINARY) {
            let no_overflow = line.eat("nsw");
            Op::Binary { dst, op, no_overflow, left: self.leading(parser, line)?, right: self.operand(parser, line)? }
        } else if let Some(op) = line.choice(&spelling::COMPARE) {
            let (stated, left, right) = (line.scalar(), self.leading(parser, line)?, self.operand(parser, line)?);
            Op::Compare { dst, op, operands: stated.unwrap_or(self.scalar_of(&[left, right])), left, right }
        } else if line.eat("convert") {
            let (signed, stated, src) = (line.eat("signed"), line.scalar(), self.operand(parser, line)?);
            Op::Convert { dst, src, from: self.bits_of(stated, src)?, signed }
        } else if line.eat("offset") {
            let (base, bytes) = (self.leading(parser, line)?, line.number()?);
            let index =
                if line.eat(",") { Some((self.operand(parser, line)?, line.option("*")?.unwrap_or(1))) } else { None };
            Op::Offset { dst, base, bytes, index }
        } else if line.eat("member") {
            let Address { base, offset: 0, member: Some(member) } = self.address(parser, line)? else {
                return line.expected("an address with the offset 0 and a member");
            };
            Op::Member { dst, base, member, bytes: line.expect(",").and_then(|()| line.number())? }
        } else if line.eat("select") {
            let (condition, then) = (self.leading(parser, line)?, self.leading(parser, line)?);
            Op::Select { dst, condition, then, otherwise: self.operand(parser, line)? }
        } else if line.eat("load") {
            Op::Load { dst, is_volatile: line.eat("volatile"), from: self.address(parser, line)? }
        } else if line.eat("local") {
            let bytes = line.number()?;
            let count = if line.eat("*") { self.operand(parser, line)? } else { Operand::Int(1) };
            let align = line.option("align")?.unwrap_or(parser.module.pointer_bytes.into());
            Op::Local { dst, bytes, count, align, name: line.string_or("")?, ty: parser.typed(line)? }
        } else if line.eat("opaque") {
            Op::Opaque { dst, inputs: self.arguments(parser, line)? }
        } else {
            Op::Move { dst, src: self.operand(parser, line)? }
        })
    }

    fn target(&mut self, line: &mut Line<'a>) -> Parsed<BlockId> {
        self.targets.push(line.word()?);
        Ok(BlockId::new(self.targets.len() - 1))
    }

    fn terminator(&mut self, parser: &mut Parser<'a>, line: &mut Line<'a>) -> Parsed<Option<Terminator>> {
        Ok(Some(if line.eat("jump") {
            Terminator::Jump(self.target(line)?)
        } else if line.eat("branch") {
            let (condition, then) = (self.leading(parser, line)?, self.target(line)?);
            Terminator::Branch { condition, then, otherwise: line.expect(",").and_then(|()| self.target(line))? }
        } else if line.eat("switch") {
            let (stated, value) = (line.scalar(), self.operand(parser, line)?);
            let cases =
                line.list("{}", |line| Ok((line.number()?, line.expect(":").and_then(|()| self.target(line))?)))?;
            Terminator::Switch { value, bits: self.bits_of(stated, value)?, cases, default: self.target(line)? }
        } else if line.eat("choose") {
            Terminator::Choose(line.list("()", |line| self.target(line))?)
        } else if line.eat("return") {
            let is_bare = line.is_done() || line.peek_word() == "at";
            Terminator::Return(if is_bare { Vec::new() } else { line.separated(|line| self.operand(parser, line))? })
        } else if line.eat("unreachable") {
            Terminator::Unreachable
        } else {
            return Ok(None);
        }))
    }
}
