//! Which code carries out each effect, and the effects on plain bytes.

use super::call::Call;
use crate::exec::{Action, Fault, Machine, Outcome, Stop, Text};
use crate::graph::{Content, Fill, Val};
use crate::ir::{Operand, Type};
use crate::models::primitives::{Arg, Effect, Size};
use crate::num::Term;
use crate::report::{Assumption, Kind};

impl Machine<'_> {
    pub(super) fn run_effect(&mut self, call: &mut Call, effect: Effect) -> Outcome<()> {
        match effect {
            Effect::Read(arg, size) => self.read_buffer(call, arg, size)?,
            Effect::Touch(arg) => drop(self.resolve(call.arg(arg).into(), Action::Read)?),
            Effect::Use(arg) => self.check_not_stale(call.arg(arg))?,
            Effect::Write(arg, size) => self.fill_argument(call, arg, size, Fill::Supplied)?,
            Effect::Input(arg, size) => self.fill_argument(call, arg, size, Fill::Input)?,
            Effect::Store(arg, size) => self.store_data(call, arg, size)?,
            Effect::StoreSized { to, len } => self.store_sized(call, to, len)?,
            Effect::StoreSet(arg) => self.store_descriptor_set(call, arg)?,
            Effect::StoreText(arg, size, bounds) => self.store_text(call, arg, size, bounds)?,
            Effect::StoreLine(arg, size) => self.store_line(call, arg, size)?,
            Effect::Garble(arg, size) => self.garble(call, arg, size)?,
            Effect::Vector { array, count, direction } => {
                let count = self.count(call, count)?;
                call.len = self.transfer_vector(call.arg(array), &count, direction)?;
            }
            Effect::Message(arg, direction) => self.transfer_message(call, arg, direction)?,
            Effect::Set { to, byte, len } => self.set_bytes(call, to, byte, len)?,
            Effect::Copy { to, from, len, may_overlap } => {
                let len = &self.count(call, len)? * call.model.unit;
                self.copy_bytes(call.arg(to), call.arg(from), &len, (!may_overlap).then_some(false))?;
                call.end = self.value(call.arg(to), 64).as_ptr().map(|ptr| ptr.moved(&len));
            }
            Effect::Permute(arg, size) => self.permute(call, arg, size)?,
            Effect::ReadString(arg, limit) => self.read_argument(call, arg, limit)?,
            Effect::ReadStrings(first) => self.read_strings(call, first)?,
            Effect::CheckString(arg) => match self.arguments_left(call.arg(arg + 1)) {
                Some(values) => self.check_format_of_list(call, arg, &values)?,
                None => self.check_text(call.arg(arg), call.model.unit)?,
            },
            Effect::CheckStringArray(arg) => self.check_string_array(call.arg(arg))?,
            Effect::CheckArrayAfterNull => self.check_array_after_null(call)?,
            Effect::ReadStringAt(arg) => self.read_string_at(call, arg)?,
            Effect::Advance(arg) => self.advance_cursor(call, arg)?,
            Effect::ChangePagesUnless(harmless) => match self.constant(call, 2) {
                Some(request) if harmless.contains(&request) => self.check_not_stale(call.arg(0))?,
                _ => self.change_pages(call, 0)?,
            },
            Effect::WriteString(arg, size) => self.write_some_string(call, arg, size)?,
            Effect::Rewrite => call.text.iter().try_for_each(|text| self.rewrite(text))?,
            Effect::FillTemplate(arg) => {
                let start = self.resolve(call.arg(arg).into(), Action::Write)?;
                self.write_string(&start, &call.len, None)?;
            }
            Effect::StoreInside(arg) => {
                let inside = self.within_text(call, &Term::ZERO)?;
                self.set_field(self.pointer_field(call.arg(arg), None), inside)?;
            }
            Effect::CopyString { to, append } => self.copy_string(call, to, append)?,
            Effect::CopyTruncated { to, size } => self.copy_truncated(call, to, size)?,
            Effect::CopyPadded { to, len } => self.copy_padded(call, to, len)?,
            Effect::Format(format) => self.measure_format(call, format)?,
            Effect::Print(format) => self.check_format(call, format)?,
            Effect::Stream(arg) => self.use_stream(call.arg(arg))?,
            Effect::CloseStream(arg) => self.close_stream(call, call.arg(arg))?,
            Effect::Lend { stream, buffer } => self.lend_buffer(call.arg(stream), call.arg(buffer))?,
            Effect::Flush(arg) => self.flush(call.arg(arg))?,
            Effect::Acquire(arg) => self.acquire(call, arg)?,
            Effect::Release(arg) => self.release_owned(call, arg)?,
            Effect::ResetUnless { to, flags, bit } => self.reset_unless(call, to, flags, bit)?,
            Effect::Free(arg) => self.free(call, call.arg(arg))?,
            Effect::FreeList(arg) => self.free_list(call, call.arg(arg))?,
            Effect::Close(arg) => self.close(call, call.arg(arg))?,
            Effect::FreeLater(arg) => self.free_later(call, arg)?,
            Effect::Retire(arg) => self.retire(call.arg(arg))?,
            Effect::Keep(arg) => self.give_away(call.arg(arg)),
            Effect::Borrow(arg) => self.borrow(call.arg(arg)),
            Effect::Anchor(arg) => self.note_shared(call.arg(arg), true),
            Effect::Unanchor(arg) => self.note_shared(call.arg(arg), false),
            Effect::Expose(arg) => self.expose_argument(call, arg),
            Effect::Unchecked(first) => call.args.iter().skip(first).try_for_each(|&arg| self.use_unchecked(arg))?,
            Effect::Callbacks(arg) if !self.is_open() => {
                self.note_callbacks(self.value(call.arg(arg), 64).target().into_iter().collect());
            }
            Effect::SetVariable => self.note_variable_set(call),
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
            Effect::Assume(_) | Effect::Plot(_) | Effect::Callbacks(_) => {}
            // These only steer the call.
            Effect::StopIfNull(_) | Effect::NullIfNull(_) | Effect::SkipIfConstant(_) | Effect::Optional(_) => {}
            Effect::Fails(_) | Effect::FailsWithNull(_) | Effect::FailsClosing(_) | Effect::RarelyFails(_) => {}
            Effect::Impossible | Effect::Exit | Effect::Abort | Effect::ExitIf(_) | Effect::FailAssertion => {}
        }
        Ok(())
    }

    fn read_buffer(&mut self, call: &mut Call, arg: Arg, size: Size) -> Outcome<()> {
        let bytes = self.size(call, size)?.unwrap_or(Term::int(1));
        let last = &bytes.div_floor(call.model.unit) - 1;
        call.text = self.range_at(call.arg(arg), &bytes, Action::Read)?.map(|start| Text { start, len: last });
        Ok(())
    }

    fn set_bytes(&mut self, call: &Call, to: Arg, value: Option<Arg>, len: Arg) -> Outcome<()> {
        let unit = call.model.unit;
        let (len, bits) = (&self.count(call, len)? * unit, 8 * unit as u8);
        let content = match value.map_or(Some(0), |value| self.value(call.arg(value), 32).as_int()) {
            Some(value) if value & ((1 << bits) - 1) == 0 => Content::Blank(Fill::Zero),
            Some(value) => Content::Run { stride: unit as u32, each: Val::int(value, bits), ceiling: None },
            None => Content::Blank(Fill::Unknown),
        };
        match self.range_at(call.arg(to), &len, Action::Write)? {
            Some(ptr) => {
                if let Some(len) = len.as_int().filter(|_| content.is_zero()) {
                    self.audit_wipe(call.arg(to), &ptr, len);
                }
                self.fill_range(&ptr, &len, content)
            }
            None => Ok(()),
        }
    }

    fn expose_argument(&mut self, call: &Call, arg: Arg) {
        let target = self.value(call.arg(arg), 64).target().into_iter().collect();
        match self.param_type(call, arg).map(|ty| &self.program.module.types[ty]) {
            Some(Type::Pointer { to_const: true, .. }) => self.expose(Vec::new(), target),
            _ => self.expose(target, Vec::new()),
        }
    }

    /// Lets the call do anything through `operand`, if that is a pointer. Whether it stays in bounds is not known.
    pub(super) fn use_unchecked(&mut self, operand: Operand) -> Outcome<()> {
        let Some(id) = self.value(operand, 64).target() else { return Ok(()) };
        self.check_not_stale(operand)?;
        self.doubt(Fault::new(Kind::OutOfBounds, Action::Write, Some(operand)));
        self.expose(vec![id], Vec::new());
        Ok(())
    }
}
