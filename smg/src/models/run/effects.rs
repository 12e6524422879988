//! The order of a model's effects, and the effects on plain bytes.

use super::call::Call;
use crate::exec::Text;
use crate::exec::{Action, Fault, Stop};
use crate::exec::{Flow, Machine, Outcome};
use crate::graph::{Content, Fill, Nullness, Num, Storage, Val, View};
use crate::ir::{BinaryOp, FuncId, Operand, Type};
use crate::models::model::Model;
use crate::models::primitives::{Arg, Effect, Failure, Returns, Size};
use crate::num::{Condition, Range, Term};
use crate::report::{Assumption, Kind};

impl Machine<'_> {
    pub(in crate::models) fn run_model(&mut self, model: &Model, func: FuncId, args: &[Operand]) -> Outcome<Flow> {
        let mut call = Call {
            model,
            func: Some(func),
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
                Effect::Abort => return Ok(Flow::Abort),
                Effect::ExitIf(arg) if !self.is_zero(call.arg(arg))? => return Ok(Flow::Exit),
                Effect::Impossible => return Err(Stop::Excluded(Assumption::ChecksPass)),
                Effect::FailAssertion if self.is_open() => return Ok(Flow::Abort),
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

    pub(super) fn is_zero(&mut self, operand: Operand) -> Outcome<bool> {
        loop {
            let values = [self.defined(operand, self.graph().pointer_bits()), self.graph().null()];
            if let Some(is_zero) = self.are_equal(&values, [operand, Operand::Int(0)])? {
                return Ok(is_zero);
            }
        }
    }

    /// Whether an optional argument is NULL. A supplied pointer is taken not to be, and stays as doubtful as it
    /// was: a test inside the library is no sign that the caller expects NULL.
    pub(super) fn is_absent(&mut self, call: &mut Call, arg: Arg) -> Outcome<bool> {
        let Some(id) = self.value(call.arg(arg), 64).target().filter(|&id| self.graph()[id].is_outside()) else {
            return self.is_zero(call.arg(arg));
        };
        call.optional.push((id, std::mem::take(&mut self.state.graph[id].exposure.nullness)));
        Ok(false)
    }

    /// Splits a proof on whether a doubtful argument is NULL, where the result cannot be NULL for another reason.
    pub(super) fn may_pass_null(&mut self, call: &Call) -> bool {
        let never_fails = matches!(call.model.result, Returns::New(block) if block.failure == Failure::Never);
        let is_doubtful = call.optional.last().is_some_and(|&(_, nullness)| nullness != Nullness::Never);
        never_fails && is_doubtful && self.may_also()
    }

    pub(super) fn points_to_constant(&self, operand: Operand) -> bool {
        self.value(operand, 64).target().is_some_and(|id| self.graph()[id].storage == Storage::Constant)
    }

    /// A NULL that the caller may know cannot occur.
    pub(super) fn excusable_null(&self) -> Val {
        Val::Num(Num { is_supplied: true, ..Num::new(Term::ZERO, self.graph().pointer_bits(), View::Signed) })
    }

    pub(super) fn count(&mut self, call: &Call, arg: Arg) -> Outcome<Term> {
        let operand = call.arg(arg);
        self.warn_if_uninit(&self.value(operand, 64), Some(operand), Action::Read);
        self.unsigned(operand)
    }

    pub(super) fn size(&mut self, call: &Call, size: Size) -> Outcome<Option<Term>> {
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

    pub(super) fn run_effect(&mut self, call: &mut Call, effect: Effect) -> Outcome<()> {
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
                self.note_assumption(Assumption::ValidAfterSleep);
                self.expose(globals, Vec::new());
            }
            Effect::Update(arg, update) => call.counter = Some(self.update(call, arg, update, false)?),
            Effect::Count(arg, update) => call.counter = Some(self.update(call, arg, update, true)?),
            Effect::Bit(change) => call.counter = self.access_bit(call, change)?,
            Effect::Assume(arg) if self.is_zero(call.arg(arg))? => {
                return Err(Stop::Excluded(Assumption::HarnessAssume));
            }
            Effect::Plot(arg) if self.program.options.pictures => {
                let name = self.literal(call.arg(arg)).unwrap_or_default();
                self.seen.plots.push(String::from_utf8_lossy(&name).into_owned());
            }
            Effect::Assume(_) | Effect::Plot(_) => {}
            // These only steer the call.
            Effect::StopIfNull(_) | Effect::NullIfNull(_) | Effect::SkipIfConstant(_) => {}
            Effect::Impossible | Effect::Exit | Effect::Abort | Effect::ExitIf(_) | Effect::FailAssertion => {}
        }
        Ok(())
    }

    /// A number of the environment's choosing, from `lowest` to `highest`.
    pub(super) fn chosen_up_to(&mut self, lowest: i128, highest: &Term) -> Outcome<Term> {
        let range = Range::new(lowest, self.graph().store().range(highest).hi.max(lowest));
        let term = self.state.graph.store_mut().fresh_with(range, 0, true);
        self.assume(&Condition::at_most(&term, highest))?;
        Ok(term)
    }
}
