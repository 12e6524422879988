//! The memory that a stream goes on using: its buffer, and the variables of `open_memstream`.

use super::call::{Call, Field};
use super::choices::number;
use crate::exec::{Action, EventKind, Fault, Machine, Outcome};
use crate::graph::{Fill, ObjId, Piece, Ptr, Storage, Val};
use crate::ir::{Address, Op, Operand};
use crate::models::bounds::{LONGEST_TEXT, TRUTH};
use crate::models::tables::MALLOC;
use crate::num::Range;
use crate::report::{Assumption, Kind};

/// What a stream remembers. Each is a pointer in its block, beyond the members of any `FILE`.
#[derive(Clone, Copy)]
enum Slot {
    Buffer,
    TextVariable,
    SizeVariable,
    /// The text that the program was last given.
    Text,
    /// The directory entry that it was last given.
    Entry,
}

impl Slot {
    fn offset(self) -> i64 {
        4096 + 8 * self as i64
    }
}

impl Machine<'_> {
    fn recall(&self, stream: ObjId, slot: Slot) -> Option<Val> {
        self.graph()[stream].field(slot.offset()).filter(|value| value.target().is_some()).cloned()
    }

    fn remember(&mut self, stream: ObjId, slot: Slot, value: Val) -> Outcome<()> {
        let piece = Piece::field(slot.offset(), self.graph().pointer_bytes(), value);
        self.write_piece(&Ptr::to(stream, slot.offset()), piece)
    }

    /// Whether `operand` has just been loaded from `stdin`, `stdout` or `stderr`, which the library has set.
    fn is_standard_stream(&self, operand: Operand) -> bool {
        let frame = self.state.frame();
        let is_loaded = self.program.block(frame).instrs.iter().any(|instr| match instr.op {
            Op::Load { dst, from: Address { base: Operand::Global(global, 0), .. }, .. } => {
                let name = self.program.module.globals[global].name.as_str();
                operand == Operand::Reg(dst) && matches!(name, "stdin" | "stdout" | "stderr")
            }
            _ => false,
        });
        is_loaded
            && self
                .value(operand, 64)
                .target()
                .is_some_and(|id| self.graph()[id].is_outside() && self.graph()[id].is_alive)
    }

    pub(super) fn use_stream(&mut self, operand: Operand) -> Outcome<()> {
        if self.is_standard_stream(operand) {
            return Ok(());
        }
        let stream = self.resolve(operand.into(), Action::Read)?.obj;
        self.recall(stream, Slot::Buffer)
            .into_iter()
            .try_for_each(|buffer| self.holding(buffer, Machine::check_not_stale))
    }

    pub(super) fn stream_entry(&mut self, stream: Operand, record: &str) -> Outcome<Val> {
        let entry = self.static_record(record)?;
        if let Some(stream) = self.value(stream, 64).target().filter(|&id| self.graph()[id].is_heap()) {
            self.remember(stream, Slot::Entry, entry.clone())?;
        }
        Ok(entry)
    }

    /// The library has closed a stream on its own. That is no leak, and a later use is not proved safe.
    pub(super) fn lose_stream(&mut self, operand: Operand) {
        let is_doubted = self.heeds_doubts();
        if let Some(stream) = self.value(operand, 64).target().filter(|&id| self.graph()[id].is_heap()) {
            let exposure = &mut self.state.graph[stream].exposure;
            (exposure.is_escaped, exposure.is_suspect) = (true, is_doubted);
        }
    }

    pub(super) fn close_stream(&mut self, call: &Call, operand: Operand) -> Outcome<()> {
        // A second close is a double free, and not a use.
        if self.concrete(operand)?.target().is_none_or(|stream| self.graph()[stream].is_alive) {
            self.use_stream(operand)?;
            self.flush(operand)?;
            let entry = self.value(operand, 64).target().and_then(|stream| self.recall(stream, Slot::Entry)?.target());
            entry.into_iter().for_each(|entry| self.release(entry, None));
        }
        self.close(call, operand)
    }

    /// Whether the path has seen a call on the stream fail, and then the other of `feof` and `ferror` deny it.
    fn is_only_cause_left(&self, call: &Call) -> bool {
        let (stream, store) = (self.value(call.arg(0), 64), self.graph().store());
        let mut calls = self.state.trail.events().filter_map(|event| match &event.kind {
            EventKind::Input { func: Some(func), args, result: Some(result) } if Some(*func) != call.func => {
                let is_on_stream = args.contains(&stream) || self.is_standard_stream(call.arg(0));
                is_on_stream.then_some((*func, result.term()))
            }
            _ => None,
        });
        let is_indicator = |func| self.model_of(func).is_some_and(|model| model.result == call.model.result);
        let Some((other, Some(denial))) = calls.next() else { return false };
        let has_failed = calls.next().is_some_and(|(_, result)| result.is_some_and(|term| store.minimum(term) <= 0));
        is_indicator(other) && store.normal(denial).is_zero() && has_failed
    }

    /// `feof` or `ferror`. One of them is set after a failure.
    pub(super) fn indicator(&mut self, call: &Call, bits: u8) -> Val {
        let value = match self.is_only_cause_left(call) && self.leave_out() {
            true => Val::int(1, bits),
            false => self.earlier_answer(call).unwrap_or_else(|| number(self.chosen_within(TRUTH), bits)),
        };
        self.note_input(call, value)
    }

    /// Gives memory to the library for a time that is not followed.
    pub(super) fn borrow(&mut self, operand: Operand) {
        match self.value(operand, 64).target().map(|id| self.graph()[id].storage) {
            Some(Storage::Heap(_) | Storage::Stack) => {
                self.doubt(Fault::new(Kind::UseAfterFree, Action::Read, Some(operand)))
            }
            Some(Storage::Outside) => self.note_assumption(Assumption::BorrowedMemory),
            Some(Storage::Static | Storage::Constant) | None => {}
        }
        self.give_away(operand);
    }

    pub(super) fn lend_buffer(&mut self, stream: Operand, buffer: Operand) -> Outcome<()> {
        let stream = self.resolve(stream.into(), Action::Read)?.obj;
        if !self.graph()[stream].is_heap() {
            self.borrow(buffer);
            return Ok(());
        }
        self.remember(stream, Slot::Buffer, self.value(buffer, 64))
    }

    fn new_stream(&mut self, call: &Call) -> Outcome<ObjId> {
        self.new_block(call.model.family, None, Fill::Supplied)
    }

    /// `fmemopen`. What is written to the stream later is taken to be in the buffer from the start.
    pub(super) fn open_buffer_stream(&mut self, call: &mut Call) -> Outcome<Val> {
        if let Some(failed) = self.try_failing(true) {
            return Ok(failed);
        }
        let stream = self.new_stream(call)?;
        if !self.is_absent(call, 0)? {
            let len = self.count(call, 1)?;
            self.range_at(call.arg(0), &len, Action::Read)?;
            if self.literal(call.arg(2)).is_none_or(|mode| mode.iter().any(|letter| b"wa+".contains(letter))) {
                self.use_unchecked(call.arg(0))?;
            }
            self.remember(stream, Slot::Buffer, self.value(call.arg(0), 64))?;
        }
        Ok(Val::at(stream, 0))
    }

    pub(super) fn open_memory_stream(&mut self, call: &Call) -> Outcome<Val> {
        if let Some(failed) = self.try_failing(true) {
            return Ok(failed);
        }
        let stream = self.new_stream(call)?;
        for (slot, arg) in [(Slot::TextVariable, 0), (Slot::SizeVariable, 1)] {
            let variable = self.resolve(call.arg(arg).into(), Action::Write)?;
            self.remember(stream, slot, Val::Ptr(variable))?;
        }
        // A flush may come in a function whose contract does not show it.
        self.publish(stream)?;
        Ok(Val::at(stream, 0))
    }

    pub(super) fn flush(&mut self, operand: Operand) -> Outcome<()> {
        self.value(operand, 64).target().into_iter().try_for_each(|stream| self.publish(stream))
    }

    /// Gives the program the text of a memory stream, which may have moved.
    fn publish(&mut self, stream: ObjId) -> Outcome<()> {
        let variables = self.recall(stream, Slot::TextVariable).zip(self.recall(stream, Slot::SizeVariable));
        let Some((text_variable, size_variable)) = variables else { return Ok(()) };
        let family = MALLOC.family(self.program);
        if let Some(old) = self.recall(stream, Slot::Text)
            && let Some(old) = self.holding(old, |machine, old| machine.block_to_free(old, family))?
        {
            self.release(old, None);
        }
        let len = self.estimate(Range::new(0, LONGEST_TEXT.into()));
        let text = Ptr::to(self.new_block(family, Some(&len + 1), Fill::Unknown)?, 0);
        self.write_string(&text, &len, None)?;
        self.remember(stream, Slot::Text, Val::Ptr(text.clone()))?;
        self.holding(text_variable, |machine, base| {
            machine.set_field(machine.pointer_field(base, None), Val::Ptr(text))
        })?;
        self.holding(size_variable, |machine, base| {
            let field = Field { is_pointer: false, ..machine.pointer_field(base, None) };
            machine.set_field(field, number(len, machine.graph().pointer_bits()))
        })
    }
}
