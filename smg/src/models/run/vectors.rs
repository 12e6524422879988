//! Buffers that a call reaches through a struct or another pointer.

use super::call::{Call, Field};
use super::choices::number;
use crate::exec::{Action, Fault, Machine, Outcome};
use crate::graph::{Content, Fill, Val};
use crate::ir::{Operand, Record};
use crate::models::primitives::{Arg, Direction};
use crate::num::{Range, Source, Term};
use crate::report::Kind;

/// The most elements of an array of buffers or strings that are followed one by one.
const LONGEST_ARRAY: i64 = 64;

impl Machine<'_> {
    fn word_at(&self, base: Operand, index: i64) -> Field {
        Field { offset: index * i64::from(self.graph().pointer_bytes()), ..self.pointer_field(base, None) }
    }

    pub(super) fn get_count(&mut self, field: Field) -> Outcome<Term> {
        let value = self.get_field(Field { is_pointer: false, ..field })?;
        self.holding(value, Machine::unsigned)
    }

    fn transfer(&mut self, buffer: Val, len: &Term, direction: Direction, fill: Fill) -> Outcome<()> {
        let action = if direction == Direction::In { Action::Write } else { Action::Read };
        match self.holding(buffer, |machine, buffer| machine.range_at(buffer, len, action))? {
            Some(ptr) if direction == Direction::In => self.fill_range(&ptr, len, Content::Blank(fill)),
            _ => Ok(()),
        }
    }

    /// Reads or fills the buffers of `count` elements of type `iovec`, and returns their total length.
    pub(super) fn transfer_vector(&mut self, array: Operand, count: &Term, direction: Direction) -> Outcome<Term> {
        let Some(count) = self.graph().normal(count).as_int().filter(|&count| count <= LONGEST_ARRAY.into()) else {
            self.use_unchecked(array)?;
            return Ok(self.chosen(Source::Argument, Range::new(0, i32::MAX.into())));
        };
        let mut total = Term::ZERO;
        for index in 0..count as i64 {
            let len = self.get_count(self.word_at(array, 2 * index + 1))?;
            let buffer = self.get_field(self.word_at(array, 2 * index))?;
            // Which of the buffers are reached is not followed, so no warning rests on their bytes.
            let fill = self.system_data();
            self.transfer(buffer, &len, direction, fill)?;
            total = &total + &len;
        }
        Ok(total)
    }

    pub(super) fn member_field(&self, base: Operand, record: &Record, name: &str) -> Option<Field> {
        let member = record.members.iter().find(|member| member.name == name)?;
        let bytes = u32::try_from(self.program.size_of(member.ty)?).ok()?;
        Some(Field { base, offset: member.offset as i64, bytes, member: None, is_pointer: false })
    }

    pub(super) fn transfer_message(&mut self, call: &mut Call, arg: Arg, direction: Direction) -> Outcome<()> {
        let names = ["msg_name", "msg_namelen", "msg_iov", "msg_iovlen", "msg_control", "msg_controllen", "msg_flags"];
        let record = self.pointed_record(call, arg);
        let fields = names.map(|name| self.member_field(call.arg(arg), record?, name));
        let [Some(name), Some(name_len), Some(array), Some(count), Some(control), Some(control_len), Some(flags)] =
            fields
        else {
            call.len = self.estimate(Range::new(0, i32::MAX.into()));
            return self.use_unchecked(call.arg(arg));
        };
        for (buffer, len) in [(name, name_len), (control, control_len)] {
            self.transfer_optional(call, buffer, len, direction)?;
        }
        let (array, count) = (self.get_field(Field { is_pointer: true, ..array })?, self.get_count(count)?);
        call.len = self.holding(array, |machine, array| machine.transfer_vector(array, &count, direction))?;
        if direction == Direction::In {
            // With `MSG_TRUNC` it returns the length that the datagram had.
            if self.constant(call, 2) != Some(0) && !self.leave_out() {
                call.len = self.estimate(Range::new(0, i32::MAX.into()));
            }
            let value = self.chosen(Source::Outside, Range::new(0, i32::MAX.into()));
            self.set_field(flags, number(value, 32))?;
        }
        Ok(())
    }

    /// The address or the control data of a message, either of which may be NULL.
    fn transfer_optional(&mut self, call: &mut Call, buffer: Field, len: Field, direction: Direction) -> Outcome<()> {
        let buffer = self.get_field(Field { is_pointer: true, ..buffer })?;
        if self.holding(buffer.clone(), |machine, buffer| machine.is_null_argument(call, buffer))? {
            return Ok(());
        }
        match direction {
            Direction::In => self.holding(buffer, |machine, buffer| machine.store_stated(buffer, len)),
            Direction::Out => {
                let len = self.get_count(len)?;
                self.transfer(buffer, &len, direction, Fill::Unknown)
            }
        }
    }

    pub(super) fn check_string_array(&mut self, array: Operand) -> Outcome<()> {
        for index in 0..LONGEST_ARRAY {
            let start = self.resolve(array.into(), Action::Read)?;
            let object = &self.graph()[start.obj];
            // That a supplied array ends is part of the precondition.
            if object.fill == Fill::Supplied && object.pieces.iter().all(|piece| !piece.tag.is_written) {
                return Ok(());
            }
            if object.fill == Fill::Supplied || object.pieces.iter().any(|piece| piece.span().is_none()) {
                break;
            }
            let string = self.get_field(self.word_at(array, index))?;
            if string.is_null() {
                return Ok(());
            }
            self.holding(string, Machine::check_string)?;
        }
        self.doubt(Fault::new(Kind::OutOfBounds, Action::Read, Some(array)));
        Ok(())
    }

    pub(super) fn check_array_after_null(&mut self, call: &mut Call) -> Outcome<()> {
        let null = call.args.iter().position(|&arg| self.value(arg, 64).is_null());
        match null.map(|null| null + 1).filter(|&array| array < call.args.len()) {
            Some(array) if self.is_absent(call, array)? => {}
            Some(array) => self.check_string_array(call.arg(array))?,
            None => self.doubt(Fault::new(Kind::InvalidDeref, Action::Read, None)),
        }
        Ok(())
    }

    pub(super) fn read_string_at(&mut self, call: &mut Call, cursor: Arg) -> Outcome<()> {
        let (string, unit) = (self.get_field(self.pointer_field(call.arg(cursor), None))?, call.model.unit);
        call.text = Some(self.holding(string, |machine, string| machine.read_text(string, None, unit))?);
        Ok(())
    }

    pub(super) fn advance_cursor(&mut self, call: &Call, cursor: Arg) -> Outcome<()> {
        let source = self.source_of_text(call);
        let rest = if self.either(source) {
            self.within_text(call, &Term::ZERO)?
        } else {
            self.unlikely_null(Source::Program)
        };
        self.set_field(self.pointer_field(call.arg(cursor), None), rest)
    }

    /// `iconv` reads one buffer and fills another, and moves the pointers to both.
    pub(super) fn convert_encoding(&mut self, call: &mut Call) -> Outcome<()> {
        for (place, action) in [(1, Action::Read), (3, Action::Write)] {
            if self.is_absent(call, place)? {
                continue;
            }
            let cursor = self.pointer_field(call.arg(place), None);
            let left = Field { base: call.arg(place + 1), is_pointer: false, ..cursor };
            let start = self.get_field(cursor)?;
            if start.is_null() {
                continue;
            }
            let room = self.get_field(left)?;
            let room = self.holding(room, Machine::unsigned)?;
            let Some(ptr) = self.holding(start, |machine, start| machine.range_at(start, &room, action))? else {
                continue;
            };
            if action == Action::Write {
                self.fill_range(&ptr, &room, Content::Blank(Fill::Unknown))?;
            }
            let used = self.chosen_between(Source::Program, 0, &room)?;
            self.set_field(cursor, Val::Ptr(ptr.moved(&used)))?;
            self.set_field(left, number(&room - &used, self.graph().pointer_bits()))?;
        }
        Ok(())
    }
}
