//! The primitives that models are made of.

use super::{Arg, Block, Contents, Effect, Model, Returns, Size};
use crate::exec::machine::{Flow, Machine, Outcome};
use crate::exec::strings::Text;
use crate::exec::{Action, EventKind, Fault, Origin, Stop};
use crate::graph::{Content, Fill, Note, Num, Piece, Ptr, Val, View};
use crate::ir::{BinaryOp, FuncId, Operand, Scalar, Type};
use crate::num::{Condition, Range, Term};
use crate::report::Kind;

/// One call of a model.
struct Call<'c> {
    model: &'c Model,
    func: Option<FuncId>,
    args: &'c [Operand],
    /// The string or buffer last read, and its bytes if they are known.
    text: Option<Text>,
    bytes: Option<Vec<u8>>,
    len: Term,
    /// The end of what was last copied.
    end: Option<Ptr>,
}

impl Call<'_> {
    /// A call without a prototype may pass too few arguments.
    fn arg(&self, index: Arg) -> Operand {
        self.args.get(index).copied().unwrap_or(Operand::Uninit)
    }
}

impl Machine<'_> {
    pub(in crate::exec) fn run_model(
        &mut self,
        model: &Model,
        func: Option<FuncId>,
        args: &[Operand],
    ) -> Outcome<Flow> {
        let mut call = Call { model, func, args, text: None, bytes: None, len: Term::ZERO, end: None };
        for &effect in &model.effects {
            match effect {
                Effect::Exit => return Ok(Flow::Exit),
                Effect::FailAssertion if self.is_open() => return Ok(Flow::Exit),
                Effect::FailAssertion => {
                    let text = args
                        .first()
                        .and_then(|&arg| self.literal(arg))
                        .map(|text| String::from_utf8_lossy(&text).into_owned());
                    return Err(Fault { detail: text, ..Fault::new(Kind::Assertion, Action::Test, None) }.into());
                }
                Effect::StopIfNull(arg) if self.is_null(call.arg(arg))? => break,
                effect => self.run_effect(&mut call, effect)?,
            }
        }
        let value = self.result_of(&call)?;
        self.receive(value.into_iter().collect());
        Ok(Flow::Next)
    }

    fn is_null(&mut self, operand: Operand) -> Outcome<bool> {
        loop {
            let values = [self.defined(operand, self.graph().pointer_bits()), self.graph().null()];
            if let Some(is_null) = self.are_equal(&values, [operand, Operand::Int(0)])? {
                return Ok(is_null);
            }
        }
    }

    fn count(&mut self, call: &Call, arg: Arg) -> Outcome<Term> {
        let operand = call.arg(arg);
        self.warn_if_uninit(&self.value(operand, 64), Some(operand), Action::Read);
        self.unsigned(operand)
    }

    fn size(&mut self, call: &Call, size: Size) -> Outcome<Option<Term>> {
        Ok(match size {
            Size::Of(arg) => Some(self.count(call, arg)?),
            Size::Product(left, right) => {
                let (left, right) = (self.count(call, left)?, self.count(call, right)?);
                Some(match (left.as_int(), right.as_int()) {
                    (Some(factor), _) if factor < 1 << 32 => &right * factor,
                    (_, Some(factor)) if factor < 1 << 32 => &left * factor,
                    _ => self.define(BinaryOp::Mul, 64, [&left, &right], |machine| {
                        Ok(machine.derived(Range::NATURAL, &[&left, &right]))
                    })?,
                })
            }
            Size::Pointee(arg) => {
                let function = call.func.map(|func| self.program.function(func));
                let ty = function.and_then(|function| function.regs[function.params.get(arg)?.reg].ty);
                let pointee = ty.and_then(|ty| {
                    if let Type::Pointer { to, .. } = self.program.module.types[ty] { Some(to) } else { None }
                });
                pointee.and_then(|ty| self.program.size_of(ty)).map(|bytes| Term::int(bytes.into()))
            }
            Size::Unknown => None,
        })
    }

    fn run_effect(&mut self, call: &mut Call, effect: Effect) -> Outcome<()> {
        match effect {
            Effect::ReadString(arg, limit) => {
                let limit = limit.map(|limit| self.count(call, limit)).transpose()?;
                let text = self.read_string(call.arg(arg), limit.as_ref())?;
                (call.bytes, call.len) = (self.literal(call.arg(arg)), text.len.clone());
                call.text = Some(text);
            }
            Effect::Read(arg, size) => {
                let len = self.size(call, size)?.unwrap_or(Term::int(1));
                call.text =
                    self.range_at(call.arg(arg), &len, Action::Read)?.map(|start| Text { start, len: &len - 1 });
            }
            Effect::Write(arg, size) => match self.size(call, size)? {
                Some(len) => {
                    if let Some(ptr) = self.range_at(call.arg(arg), &len, Action::Write)? {
                        self.fill_range(&ptr, &len, Content::Blank(Fill::Supplied))?;
                    }
                }
                None => self.write_somewhere(call.arg(arg))?,
            },
            Effect::WriteString(arg, size) => {
                let room = self.size(call, size)?.unwrap_or(Term::int(1));
                if !self.decide(&Condition::Zero(room.clone()))?
                    && let Some(ptr) = self.range_at(call.arg(arg), &room, Action::Write)?
                {
                    let len = self.chosen_up_to(0, &(&room - 1))?;
                    self.write_string(&ptr, &len, None)?;
                }
            }
            Effect::Set { to, byte, len } => {
                let len = self.count(call, len)?;
                let content = match byte.map_or(Some(0), |byte| self.value(call.arg(byte), 32).as_int()) {
                    Some(byte) if byte & 0xff == 0 => Content::Blank(Fill::Zero),
                    Some(byte) => Content::Run { stride: 1, each: Val::int(byte, 8) },
                    None => Content::Blank(Fill::Unknown),
                };
                if let Some(ptr) = self.range_at(call.arg(to), &len, Action::Write)? {
                    self.fill_range(&ptr, &len, content)?;
                }
            }
            Effect::Copy { to, from, len, may_overlap } => {
                let len = self.count(call, len)?;
                self.copy_bytes(call.arg(to), call.arg(from), &len, (!may_overlap).then_some(false))?;
                call.end = self.value(call.arg(to), 64).as_ptr().map(|ptr| ptr.moved(&len));
            }
            Effect::CopyString { to, append } => {
                let kept = if append { self.read_string(call.arg(to), None)?.len } else { Term::ZERO };
                let Some(start) = self.range_at(call.arg(to), &(&(&kept + &call.len) + 1), Action::Write)? else {
                    return Ok(());
                };
                self.put_string(call, &start.moved(&kept), &call.len.clone(), to)?;
            }
            Effect::CopyTruncated { to, size } => {
                let room = self.count(call, size)?;
                if !self.decide(&Condition::Zero(room.clone()))? {
                    let len =
                        if self.decide(&Condition::less(&call.len, &room))? { call.len.clone() } else { &room - 1 };
                    let Some(start) = self.range_at(call.arg(to), &(&len + 1), Action::Write)? else { return Ok(()) };
                    self.put_string(call, &start, &len, to)?;
                }
            }
            Effect::CopyPadded { to, len } => {
                let room = self.count(call, len)?;
                let Some(start) = self.range_at(call.arg(to), &room, Action::Write)? else { return Ok(()) };
                let end = &start.off + &call.len;
                let mut pieces = self.text_pieces(&start.off, &end, false);
                if let (Some(bytes), Some(piece)) =
                    (&call.bytes, pieces.first_mut().filter(|piece| piece.width().is_some()))
                {
                    piece.content = Content::Bytes { data: bytes[..].into(), skip: 0 };
                }
                if self.decide(&Condition::less(&call.len, &room))? {
                    pieces.push(Piece::new(end, &start.off + &room, Content::Blank(Fill::Zero)));
                }
                self.overwrite(&start, &room, pieces, Fill::Unknown)?;
            }
            Effect::Format(format) => self.read_format(call, format)?,
            Effect::Scan(format) => {
                self.read_string(call.arg(format), None)?;
                call.args.iter().skip(format + 1).try_for_each(|&arg| self.write_somewhere(arg))?;
            }
            Effect::Free(arg) => {
                if let Some(id) = self.block_to_free(call.arg(arg), call.model.family)? {
                    self.release(id, Some(call.arg(arg)));
                }
            }
            Effect::Keep(arg) => self.give_away(call.arg(arg)),
            Effect::Assume(arg) => {
                if self.is_null(call.arg(arg))? {
                    return Err(Stop::Infeasible);
                }
            }
            Effect::Plot(arg) if self.program.options.pictures => {
                let name = self.literal(call.arg(arg)).unwrap_or_default();
                self.seen.plots.push(String::from_utf8_lossy(&name).into_owned());
            }
            Effect::Plot(_) | Effect::StopIfNull(_) | Effect::Exit | Effect::FailAssertion => {}
        }
        Ok(())
    }

    /// Stores anything from `operand` to the end of its member or object. That it fits is assumed.
    fn write_somewhere(&mut self, operand: Operand) -> Outcome<()> {
        let ptr = self.resolve(operand.into(), Action::Write)?;
        let declared = if let Operand::Reg(reg) = operand { self.function().regs[reg].ty } else { None };
        let pointee = declared
            .and_then(|ty| if let Type::Pointer { to, .. } = self.program.module.types[ty] { Some(to) } else { None });
        let len = match (
            pointee.and_then(|ty| self.program.size_of(ty)).filter(|&bytes| bytes > 1),
            self.graph()[ptr.obj].size.clone(),
        ) {
            (Some(bytes), _) => Term::int(bytes.into()),
            (None, Some(size)) => &size - &ptr.off,
            (None, None) => Term::int(1),
        };
        self.note_assumption("What a library function stores through a pointer without a stated size fits there.");
        self.check_bounds(&ptr, &len, Action::Write, operand)?;
        self.note_access(&ptr, None, None, Action::Write, operand);
        self.fill_range(&ptr, &len, Content::Blank(Fill::Supplied))
    }

    fn put_string(&mut self, call: &mut Call, start: &Ptr, len: &Term, to: Arg) -> Outcome<()> {
        if let Some(text) = &call.text {
            self.check_overlap([start, &text.start], &(len + 1), false, call.arg(to))?;
        }
        call.end = Some(start.moved(len));
        self.write_string(start, len, call.bytes.clone())
    }

    /// Checks the strings that a `printf` format names, and works out how long the output is.
    fn read_format(&mut self, call: &mut Call, format: Arg) -> Outcome<()> {
        let own_len = self.read_string(call.arg(format), None)?.len;
        (call.text, call.bytes) = (None, None);
        let Some(bytes) = self.literal(call.arg(format)) else {
            call.len = self.chosen_up_to(0, &Term::int(i32::MAX.into()))?;
            return Ok(());
        };
        let (mut len, mut next, mut rest) = (own_len, format + 1, &bytes[..]);
        let mut is_estimated = false;
        while let Some(start) = rest.iter().position(|&byte| byte == b'%') {
            let length = rest[start + 1..]
                .iter()
                .position(|byte| !b"0123456789.*#+-' hlLqjzt$".contains(byte))
                .map_or(rest.len() - start - 1, |at| at + 1);
            let directive = &rest[start + 1..start + 1 + length];
            rest = &rest[start + 1 + length..];
            len = &len - (length as i128 + 1);
            next += directive.iter().filter(|&&byte| byte == b'*').count();
            match directive {
                b"%" | b"c" => len = &len + 1,
                b"s" if !self.value(call.arg(next), 64).is_null() || !self.is_open() => {
                    len = &len + &self.read_printed(call.arg(next))?
                }
                [.., b's']
                    if !directive.contains(&b'.')
                        && !directive.contains(&b'l')
                        && !self.value(call.arg(next), 64).is_null() =>
                {
                    is_estimated = true;
                    len = &len + &self.read_printed(call.arg(next))?;
                }
                [.., b'd' | b'i' | b'u' | b'x' | b'X' | b'o'] => {
                    self.warn_if_uninit(&self.value(call.arg(next), 32), Some(call.arg(next)), Action::Read);
                    let is_padded = directive.iter().any(|byte| byte.is_ascii_digit() || *byte == b'*');
                    is_estimated |= is_padded;
                    let digits =
                        self.state.graph.store_mut().fresh(Range::new(1, if directive.len() == 1 { 11 } else { 22 }));
                    self.state.graph.store_mut().mark_opaque(&digits);
                    len = &len + &digits;
                }
                _ => is_estimated = true,
            }
            next += usize::from(directive != b"%" && directive != b"m");
        }
        if is_estimated {
            let more = self.state.graph.store_mut().fresh(Range::new(0, 1 << 20));
            self.state.graph.store_mut().mark_opaque(&more);
            len = &len + &more;
        }
        call.bytes = (!bytes.contains(&b'%')).then_some(bytes);
        call.len = len;
        Ok(())
    }

    /// The length of a string that is printed. The C libraries print a supplied NULL, so it needs no test.
    fn read_printed(&mut self, operand: Operand) -> Outcome<Term> {
        let nullness = self.value(operand, 64).target().map(|id| (id, self.graph()[id].exposure.nullness));
        let nullable = nullness.filter(|entry| entry.1 != crate::graph::Nullness::Never);
        nullable.into_iter().for_each(|(id, _)| self.state.graph[id].exposure.nullness = crate::graph::Nullness::Never);
        let len = self.read_string(operand, None)?.len;
        nullable.into_iter().for_each(|(id, nullness)| self.state.graph[id].exposure.nullness = nullness);
        Ok(len)
    }

    /// A number of the environment's choosing, from `lowest` to `highest`.
    fn chosen_up_to(&mut self, lowest: i128, highest: &Term) -> Outcome<Term> {
        let range = Range::new(lowest, self.graph().store().range(highest).hi.max(lowest));
        let term = self.state.graph.store_mut().fresh_with(range, 0, true);
        self.assume(&Condition::at_most(&term, highest))?;
        Ok(term)
    }

    fn allocate(&mut self, call: &Call, block: Block) -> Outcome<Val> {
        let (size, fill) = match block.contents {
            Contents::Uninit(size) => (self.size(call, size)?, Fill::Uninit),
            Contents::Zero(size) => (self.size(call, size)?, Fill::Zero),
            Contents::Filled(size) => (self.size(call, size)?, Fill::Supplied),
            Contents::String => (Some(&call.len + 1), Fill::Uninit),
        };
        let family = call.model.family;
        let old = block
            .resizes
            .map(|arg| self.block_to_free(call.arg(arg), family).map(|old| old.zip(Some(call.arg(arg)))))
            .transpose()?
            .flatten();
        if let Some((old, subject)) =
            old.filter(|_| size.as_ref().is_some_and(|size| self.graph().normal(size).is_zero()))
        {
            self.release(old, Some(subject));
            return Ok(self.graph().null());
        }
        if let Some(null) = self.try_failing(block.can_fail) {
            return Ok(null);
        }
        let id = match (old, size) {
            (Some((old, subject)), Some(size)) => self.resize(old, subject, family, size, fill)?,
            (old, size) => {
                old.into_iter().for_each(|(old, subject)| self.release(old, Some(subject)));
                self.new_block(family, size, fill)?
            }
        };
        if block.contents == Contents::String {
            self.write_string(&Ptr::to(id, 0), &call.len, call.bytes.clone())?;
        }
        Ok(Val::at(id, 0))
    }

    fn result_of(&mut self, call: &Call) -> Outcome<Option<Val>> {
        let reg = self.program.op(self.state.frame()).and_then(|op| op.results().first().copied());
        let bits = reg.map_or(32, |reg| self.bits_of(reg));
        let number = |term: Term| Val::Num(Num { is_computed: Note(true), ..Num::new(term, bits, View::Wrapped) });
        let value = match call.model.result {
            Returns::New(block) => return self.allocate(call, block).map(Some),
            Returns::NewOrNull(block) => {
                let null = Num { is_supplied: true, ..Num::new(Term::ZERO, self.graph().pointer_bits(), View::Signed) };
                let may_fail = !self.program.options.assume_alloc_succeeds
                    && call.func.is_none_or(|func| !self.program.function(func).attributes.returns_nonnull);
                return Ok(Some(if may_fail && !self.flip() { Val::Num(null) } else { self.allocate(call, block)? }));
            }
            Returns::NewThrough { to, block, failure } => {
                let (value, width) = (self.allocate(call, block)?, self.graph().pointer_bytes());
                let slot = self.range_at(call.arg(to), &Term::int(width.into()), Action::Write)?;
                let Some(slot) = slot.filter(|_| !value.is_null()) else {
                    return Ok(Some(Val::int(failure.into(), bits)));
                };
                self.write_piece(&slot, Piece::field(0, width, value).moved(&slot.off))?;
                return Ok(Some(number(if block.contents == Contents::String {
                    call.len.clone()
                } else {
                    Term::ZERO
                })));
            }
            Returns::Nondet | Returns::Between(..) if reg.is_none() && self.tuning.is_exact => Val::int(0, bits),
            _ if reg.is_none() => return Ok(None),
            Returns::Nondet => self.nondet(reg, bits),
            Returns::Between(lowest, highest) => {
                let is_random = lowest >= 0;
                number(self.state.graph.store_mut().fresh_with(
                    Range::new(lowest.into(), highest.into()),
                    0,
                    !is_random,
                ))
            }
            Returns::UpTo(arg) => {
                let most = self.count(call, arg)?;
                let term = self.chosen_up_to(if reg.is_some_and(|reg| self.is_signed(reg)) { -1 } else { 0 }, &most)?;
                self.state.graph.store_mut().assume_within(&term, Range::signed(bits))?;
                number(term)
            }
            Returns::Arg(arg) => return Ok(Some(self.value(call.arg(arg), bits))),
            Returns::Length => return Ok(Some(number(call.len.clone()))),
            Returns::End => return Ok(Some(call.end.clone().map_or(Val::Uninit, Val::Ptr))),
            Returns::Prefix => number(self.chosen_up_to(0, &call.len)?),
            Returns::ArgOrNull(arg) if self.flip() => self.value(call.arg(arg), bits),
            Returns::Inside if call.text.is_some() && self.flip() => {
                let Some(text) = &call.text else { return Ok(None) };
                self.state.graph.is_inexact |= !self.is_open();
                let is_terminator = call.args.get(1).is_some_and(|&arg| {
                    self.value(arg, 8).as_int().is_none_or(|byte| byte == 0) && self.value(arg, 8).as_ptr().is_none()
                });
                let is_buffer = matches!(call.model.effects.first(), Some(Effect::Read(..)));
                Val::Ptr(
                    text.start.moved(&self.chosen_up_to(0, &(&text.len - i128::from(!is_terminator && !is_buffer)))?),
                )
            }
            Returns::Inside | Returns::ArgOrNull(_) => {
                Val::Num(Num { is_supplied: true, ..Num::new(Term::ZERO, bits, View::Signed) })
            }
            Returns::Absolute(arg) => {
                let Val::Num(num) = self.defined(call.arg(arg), bits) else { return Ok(None) };
                let term = self.view(&num, true)?;
                let term = if self.decide(&Condition::NonNegative(term.clone()))? { term } else { -&term };
                return Ok(Some(Val::Num(num.restated(term, View::Signed))));
            }
            Returns::Order(left, right) if self.literal(call.arg(left)).is_some() && call.bytes.is_some() => {
                return Ok(Some(Val::int(
                    self.literal(call.arg(left)).cmp(&self.literal(call.arg(right))) as i128,
                    bits,
                )));
            }
            Returns::Anything | Returns::Order(..) => {
                let values: Vec<Val> = call.args.iter().map(|&arg| self.value(arg, 64)).collect();
                let repeated = self.earlier_result(call.func, &values);
                self.state.graph.is_inexact |= !self.is_open() && matches!(call.model.result, Returns::Order(..));
                let Some(reg) = reg else { return Ok(None) };
                repeated.unwrap_or_else(|| self.arbitrary(self.state.frame().func, reg, Origin::Result(call.func)))
            }
        };
        if self.tuning.is_exact {
            let args = call.args.iter().map(|&arg| self.value(arg, 64)).collect();
            self.record(|| EventKind::Input { func: call.func, args, result: Some(value.clone()) });
        }
        Ok(Some(value))
    }

    fn nondet(&mut self, reg: Option<crate::ir::Reg>, bits: u8) -> Val {
        let signed = reg.is_none_or(|reg| self.is_signed(reg) && self.function().regs[reg].scalar != Scalar::Ptr);
        if self.tuning.is_unbounded && self.tuning.is_exact && signed && bits >= 32 {
            return Val::Num(Num::new(self.state.graph.store_mut().fresh(Range::ALL), bits, View::Signed));
        }
        Val::Num(self.state.graph.fresh_num(bits, signed, false))
    }
}
