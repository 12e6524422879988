//! Running a model: the order of its effects, and the effects on plain bytes.

mod allocate;
mod counters;
mod format;
mod kernel;
mod library;
mod results;
mod text;

use super::Model;
use super::primitives::{Arg, Effect, Failure, Returns, Size};
use crate::exec::access::Pointer;
use crate::exec::machine::{Flow, Machine, Outcome};
use crate::exec::strings::Text;
use crate::exec::{Action, Fault, Stop};
use crate::graph::{Content, Fill, Note, Nullness, Num, ObjId, Piece, Ptr, Storage, Tag, Val, View};
use crate::ir::{BinaryOp, FuncId, MemberId, Operand, Reg, Type, TypeId};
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
    /// The length of the string last stored.
    stored: Term,
    /// The end of what was last copied.
    end: Option<Ptr>,
    /// What the last change of a counter found and left.
    counter: Option<counters::Change>,
    /// The arguments that may be NULL and are taken not to be during the call.
    optional: Vec<(ObjId, Nullness)>,
}

impl Call<'_> {
    /// A call without a prototype may pass too few arguments.
    fn arg(&self, index: Arg) -> Operand {
        self.args.get(index).copied().unwrap_or(Operand::Uninit)
    }
}

/// A scalar in memory that a model reads or writes.
#[derive(Clone, Copy)]
struct Field {
    base: Operand,
    offset: i64,
    bytes: u32,
    member: Option<MemberId>,
    is_pointer: bool,
}

impl Machine<'_> {
    pub(in crate::exec) fn run_model(
        &mut self,
        model: &Model,
        func: Option<FuncId>,
        args: &[Operand],
    ) -> Outcome<Flow> {
        let mut call = Call {
            model,
            func,
            args,
            text: None,
            bytes: None,
            len: Term::ZERO,
            stored: Term::ZERO,
            end: None,
            counter: None,
            optional: Vec::new(),
        };
        let mut early = None;
        for &effect in &model.effects {
            match effect {
                Effect::Exit => return Ok(Flow::Exit),
                Effect::ExitIf(arg) if !self.is_zero(call.arg(arg))? => return Ok(Flow::Exit),
                Effect::Impossible => {
                    self.note_assumption("Checks that only warn, such as WARN and g_return_if_fail, never fail.");
                    return Ok(Flow::Exit);
                }
                Effect::FailAssertion if self.is_open() => return Ok(Flow::Exit),
                Effect::FailAssertion => {
                    let text = self.literal(call.arg(0)).map(|text| String::from_utf8_lossy(&text).into_owned());
                    return Err(Fault { detail: text, ..Fault::new(Kind::Assertion, Action::Test, None) }.into());
                }
                Effect::StopIfNull(arg) if self.is_absent(&mut call, arg)? => break,
                Effect::NullIfNull(arg) if self.is_absent(&mut call, arg)? || self.may_pass_null(&call) => {
                    early = Some(self.excusable_null())
                }
                Effect::SkipIfConstant(arg) if self.points_to_constant(call.arg(arg)) => {
                    early = Some(self.value(call.arg(arg), 64))
                }
                effect => self.run_effect(&mut call, effect)?,
            }
            if early.is_some() {
                break;
            }
        }
        let value = if early.is_some() { early } else { self.result_of(&mut call)? };
        for &(id, nullness) in call.optional.iter().rev() {
            self.state.graph[id].exposure.nullness = nullness;
        }
        self.receive(value.into_iter().collect());
        Ok(Flow::Next)
    }

    fn is_zero(&mut self, operand: Operand) -> Outcome<bool> {
        loop {
            let values = [self.defined(operand, self.graph().pointer_bits()), self.graph().null()];
            if let Some(is_zero) = self.are_equal(&values, [operand, Operand::Int(0)])? {
                return Ok(is_zero);
            }
        }
    }

    /// Whether an optional argument is NULL. A supplied pointer is taken not to be, and stays as doubtful as it
    /// was: a test inside the library is no sign that the caller expects NULL.
    fn is_absent(&mut self, call: &mut Call, arg: Arg) -> Outcome<bool> {
        let Some(id) = self.value(call.arg(arg), 64).target().filter(|&id| self.graph()[id].is_outside()) else {
            return self.is_zero(call.arg(arg));
        };
        call.optional.push((id, std::mem::take(&mut self.state.graph[id].exposure.nullness)));
        Ok(false)
    }

    /// Splits a proof on whether a doubtful argument is NULL, where the result cannot be NULL for another reason.
    fn may_pass_null(&mut self, call: &Call) -> bool {
        let never_fails = matches!(call.model.result, Returns::New(block) if block.failure == Failure::Never);
        let is_doubtful = call.optional.last().is_some_and(|last| last.1 != Nullness::Never);
        self.state.trail.is_partial |= never_fails && is_doubtful;
        never_fails && is_doubtful && !self.tuning.is_exact && self.flip()
    }

    fn points_to_constant(&self, operand: Operand) -> bool {
        self.value(operand, 64).target().is_some_and(|id| self.graph()[id].storage == Storage::Constant)
    }

    /// A NULL that the caller may know cannot occur.
    fn excusable_null(&self) -> Val {
        Val::Num(Num { is_supplied: true, ..Num::new(Term::ZERO, self.graph().pointer_bits(), View::Signed) })
    }

    fn count(&mut self, call: &Call, arg: Arg) -> Outcome<Term> {
        let operand = call.arg(arg);
        self.warn_if_uninit(&self.value(operand, 64), Some(operand), Action::Read);
        self.unsigned(operand)
    }

    fn pointee(&self, ty: Option<TypeId>) -> Option<TypeId> {
        if let Type::Pointer { to, .. } = self.program.module.types[ty?] { Some(to) } else { None }
    }

    fn param_type(&self, call: &Call, arg: Arg) -> Option<TypeId> {
        let function = self.program.function(call.func?);
        function.regs[function.params.get(arg)?.reg].ty
    }

    fn size(&mut self, call: &Call, size: Size) -> Outcome<Option<Term>> {
        Ok(match size {
            Size::Of(arg) => Some(self.count(call, arg)?),
            Size::Terminated(arg) => Some(&self.count(call, arg)? + 1),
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
                let bytes = self.pointee(self.param_type(call, arg)).and_then(|ty| self.program.size_of(ty));
                bytes.map(|bytes| Term::int(bytes.into()))
            }
            Size::Bytes(bytes) => Some(Term::int(bytes.into())),
            Size::Word => Some(Term::int(self.graph().pointer_bytes().into())),
            Size::Unknown => None,
        })
    }

    fn run_effect(&mut self, call: &mut Call, effect: Effect) -> Outcome<()> {
        match effect {
            Effect::Read(arg, size) => {
                let len = self.size(call, size)?.unwrap_or(Term::int(1));
                call.text =
                    self.range_at(call.arg(arg), &len, Action::Read)?.map(|start| Text { start, len: &len - 1 });
            }
            Effect::Touch(arg) => {
                self.resolve(call.arg(arg).into(), Action::Read)?;
            }
            Effect::Use(arg) => self.check_not_stale(call.arg(arg))?,
            Effect::Write(arg, size) => match self.size(call, size)? {
                Some(len) => {
                    if let Some(ptr) = self.range_at(call.arg(arg), &len, Action::Write)? {
                        self.fill_range(&ptr, &len, Content::Blank(Fill::Supplied))?;
                    }
                }
                None => self.write_somewhere(call.arg(arg))?,
            },
            Effect::Set { to, byte, len } => {
                let len = self.count(call, len)?;
                let content = match byte.map_or(Some(0), |byte| self.value(call.arg(byte), 32).as_int()) {
                    Some(byte) if byte & 0xff == 0 => Content::Blank(Fill::Zero),
                    Some(byte) => Content::Run { stride: 1, each: Val::int(byte, 8), ceiling: None },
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
            Effect::Permute(arg, size) => self.permute(call, arg, size)?,
            Effect::ReadString(arg, limit) => {
                let limit = limit.map(|limit| self.count(call, limit)).transpose()?;
                let text = self.read_string(call.arg(arg), limit.as_ref())?;
                (call.bytes, call.len) = (self.literal(call.arg(arg)), text.len.clone());
                call.text = Some(text);
            }
            Effect::CheckString(arg) => self.check_string(call.arg(arg))?,
            Effect::WriteString(arg, size) => self.write_some_string(call, arg, size)?,
            Effect::Rewrite => call.text.iter().try_for_each(|text| self.rewrite(text))?,
            Effect::StoreInside(arg) => {
                let inside = self.within_text(call, true)?.unwrap_or(Val::Uninit);
                self.set_field(self.pointer_field(call.arg(arg), None), inside)?;
            }
            Effect::CopyString { to, append } => self.copy_string(call, to, append)?,
            Effect::CopyTruncated { to, size } => self.copy_truncated(call, to, size)?,
            Effect::CopyPadded { to, len } => self.copy_padded(call, to, len)?,
            Effect::Format(format) => self.measure_format(call, format)?,
            Effect::Print(format) => self.check_format(call, format)?,
            Effect::Scan(format) => {
                self.check_string(call.arg(format))?;
                call.args.iter().skip(format + 1).try_for_each(|&arg| self.write_somewhere(arg))?;
            }
            Effect::Free(arg) => self.free(call, call.arg(arg))?,
            Effect::Close(arg) => self.close(call, call.arg(arg))?,
            Effect::FreeLater(arg) => self.free_later(call, arg)?,
            Effect::Retire(arg) => self.retire(call.arg(arg))?,
            Effect::Keep(arg) => self.give_away(call.arg(arg)),
            Effect::Expose(arg) => {
                let target = self.value(call.arg(arg), 64).target().into_iter().collect();
                match self.param_type(call, arg).map(|ty| &self.program.module.types[ty]) {
                    Some(Type::Pointer { to_const: true, .. }) => self.expose(Vec::new(), target),
                    _ => self.expose(target, Vec::new()),
                }
            }
            Effect::Sleep => {
                let globals = self.graph().changed_statics().filter(|id| id.as_global().is_some()).collect();
                self.note_assumption("Other threads leave only valid pointers in what they change during a sleep.");
                self.expose(globals, Vec::new());
            }
            Effect::Update(arg, update) => call.counter = Some(self.update(call, arg, update, false)?),
            Effect::Count(arg, update) => call.counter = Some(self.update(call, arg, update, true)?),
            Effect::Bit(change) => call.counter = self.access_bit(call, change)?,
            Effect::Assume(arg) if self.is_zero(call.arg(arg))? => return Err(Stop::Infeasible),
            Effect::Plot(arg) if self.program.options.pictures => {
                let name = self.literal(call.arg(arg)).unwrap_or_default();
                self.seen.plots.push(String::from_utf8_lossy(&name).into_owned());
            }
            Effect::Assume(_) | Effect::Plot(_) => {}
            // These only steer the call.
            Effect::StopIfNull(_) | Effect::NullIfNull(_) | Effect::SkipIfConstant(_) => {}
            Effect::Impossible | Effect::Exit | Effect::ExitIf(_) | Effect::FailAssertion => {}
        }
        Ok(())
    }

    /// Faults if `operand` points to memory whose life has ended. Anything else passes, NULL included.
    fn check_not_stale(&mut self, operand: Operand) -> Outcome<()> {
        let is_stale = |id: ObjId| !self.graph()[id].is_alive || self.graph()[id].exposure.is_suspect;
        if self.value(operand, 64).target().is_some_and(is_stale) {
            self.resolve(operand.into(), Action::Read)?;
        }
        Ok(())
    }

    /// Stores anything from `operand` to the end of its member or object. That it fits is assumed.
    fn write_somewhere(&mut self, operand: Operand) -> Outcome<()> {
        let ptr = self.resolve(operand.into(), Action::Write)?;
        let declared = if let Operand::Reg(reg) = operand { self.function().regs[reg].ty } else { None };
        let bytes = self.pointee(declared).and_then(|ty| self.program.size_of(ty)).filter(|&bytes| bytes > 1);
        let object = &self.graph()[ptr.obj];
        // Text is taken to end before the next pointer, which would otherwise be lost.
        let next_pointer = object
            .pieces
            .iter()
            .filter(|piece| piece.target().is_some())
            .find_map(|piece| (&piece.start - &ptr.off).as_int().filter(|&distance| distance > 0));
        let len = match (bytes, next_pointer, &object.size) {
            (Some(bytes), ..) => Term::int(bytes.into()),
            (None, Some(distance), Some(_)) => Term::int(distance),
            (None, None, Some(size)) => size - &ptr.off,
            (None, _, None) => Term::int(1),
        };
        self.note_assumption("What a library function stores through a pointer without a stated size fits there.");
        self.check_bounds(&ptr, &len, Action::Write, operand)?;
        self.note_access(&ptr, None, None, Action::Write, operand);
        self.fill_range(&ptr, &len, Content::Blank(Fill::Supplied))
    }

    /// Forgets the order of an array's elements. The blocks that they point to escape, so that none is lost.
    fn permute(&mut self, call: &Call, arg: Arg, size: Size) -> Outcome<()> {
        let len = self.size(call, size)?.unwrap_or(Term::ZERO);
        let Some(ptr) = self.range_at(call.arg(arg), &len, Action::Write)? else { return Ok(()) };
        self.note_assumption("The comparison function of a sort is safe to call on the elements and changes nothing.");
        if self.graph()[ptr.obj].targets().next().is_some() {
            return self.run_foreign(&[], &[call.arg(arg)], "a sort");
        }
        self.fill_range(&ptr, &len, Content::Blank(Fill::Supplied))
    }

    /// A number of the environment's choosing, from `lowest` to `highest`.
    fn chosen_up_to(&mut self, lowest: i128, highest: &Term) -> Outcome<Term> {
        let range = Range::new(lowest, self.graph().store().range(highest).hi.max(lowest));
        let term = self.state.graph.store_mut().fresh_with(range, 0, true);
        self.assume(&Condition::at_most(&term, highest))?;
        Ok(term)
    }

    fn pointer_field(&self, base: Operand, member: Option<MemberId>) -> Field {
        Field { base, offset: 0, bytes: self.graph().pointer_bytes(), member, is_pointer: true }
    }

    /// The member that is first in the struct that a parameter points to, through nested structs.
    fn first_member(&self, call: &Call, arg: Arg) -> Option<MemberId> {
        let first = |ty: TypeId| match self.program.module.types[ty] {
            Type::Record(record) if !self.program.module.records[record].members.is_empty() => {
                Some(MemberId { record, index: 0 })
            }
            _ => None,
        };
        let outermost = self.pointee(self.param_type(call, arg)).and_then(first);
        std::iter::successors(outermost, |&member| first(self.program.member(member).ty)).last()
    }

    fn locate(&mut self, field: Field, action: Action) -> Outcome<(Ptr, Tag)> {
        let ptr = self.resolve(Pointer { base: field.base, offset: field.offset }, action)?;
        self.check_bounds(&ptr, &Term::int(field.bytes.into()), action, field.base)?;
        let ptr = Ptr { off: self.graph().normal(&ptr.off), ..ptr };
        self.note_access(&ptr, Some(field.bytes), field.member, action, field.base);
        let (member, is_pointer) = (Note(field.member), Note(field.is_pointer));
        let tag = Tag { member, is_pointer, is_element: !ptr.off.is_int(), ..Tag::default() };
        Ok((ptr, tag))
    }

    fn get_field(&mut self, field: Field) -> Outcome<Val> {
        let (ptr, tag) = self.locate(field, Action::Read)?;
        let mut value = self.read_scalar(&ptr, field.bytes, tag, !field.is_pointer)?;
        if field.is_pointer {
            self.follow_link(&ptr, field.member, &mut value);
        }
        Ok(value)
    }

    fn set_field(&mut self, field: Field, value: Val) -> Outcome<()> {
        let (ptr, tag) = self.locate(field, Action::Write)?;
        self.write_piece(&ptr, Piece { tag, ..Piece::field(0, field.bytes, value).moved(&ptr.off) })
    }

    /// Runs `operation` on an operand that holds `value`, which the model has loaded. Faults name nothing
    /// in its place, since no expression of the program stands for it.
    fn holding<T>(&mut self, value: Val, operation: impl FnOnce(&mut Self, Operand) -> Outcome<T>) -> Outcome<T> {
        const SPARE: Reg = Reg(u32::MAX);
        let forget = |fault: &mut Fault| fault.subject = fault.subject.filter(|&known| known != Operand::Reg(SPARE));
        self.set(SPARE, value);
        let mut outcome = operation(self, Operand::Reg(SPARE));
        self.set(SPARE, Val::Uninit);
        self.seen.faults.iter_mut().for_each(forget);
        if let Err(Stop::Fault(fault)) = &mut outcome {
            forget(fault);
        }
        outcome
    }
}
