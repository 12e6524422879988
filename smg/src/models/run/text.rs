//! Reading and copying strings. Lengths count characters, whose size is the model's unit.

use super::call::Call;
use crate::exec::{Action, Fault, Machine, Outcome, Text};
use crate::graph::{Content, Fill, Piece, Ptr, Storage};
use crate::ir::Operand;
use crate::models::primitives::{Arg, Size};
use crate::num::{Condition, Source, Term};
use crate::report::Kind;

impl Machine<'_> {
    /// Checks that a string can be read. That a supplied one ends is part of the precondition, and needs no length.
    pub(super) fn check_string(&mut self, operand: Operand) -> Outcome<()> {
        let start = self.resolve(operand.into(), Action::Read)?;
        let object = &self.graph()[start.obj];
        if object.size.is_none() {
            self.doubt_terminator(&start, None, operand);
            self.note_access(&start, None, None, Action::Read, operand);
        } else if object.storage != Storage::Constant || self.literal(operand).is_none() {
            self.read_string(operand, None)?;
        }
        Ok(())
    }

    pub(super) fn check_text(&mut self, operand: Operand, unit: i128) -> Outcome<()> {
        if unit == 1 { self.check_string(operand) } else { self.read_wide(operand, None).map(drop) }
    }

    pub(super) fn read_text(&mut self, operand: Operand, limit: Option<&Term>, unit: i128) -> Outcome<Text> {
        if unit == 1 { self.read_string(operand, limit) } else { self.read_wide(operand, limit) }
    }

    pub(super) fn known_text(&mut self, operand: Operand, unit: i128) -> Option<Vec<u8>> {
        if unit == 1 { self.literal(operand) } else { self.wide_literal(operand) }
    }

    pub(super) fn write_text(&mut self, to: &Ptr, len: &Term, known: Option<Vec<u8>>, unit: i128) -> Outcome<()> {
        if unit == 1 { self.write_string(to, len, known) } else { self.write_wide(to, len, known) }
    }

    /// Makes an argument the string last read.
    pub(super) fn read_argument(&mut self, call: &mut Call, arg: Arg, limit: Option<Arg>) -> Outcome<()> {
        let (limit, unit) = (limit.map(|limit| self.count(call, limit)).transpose()?, call.model.unit);
        let text = self.read_text(call.arg(arg), limit.as_ref(), unit)?;
        let known = self.known_text(call.arg(arg), unit).filter(|known| unit == 1 || known.is_ascii());
        let known = known.zip(text.len.as_int()).map(|(known, len)| known[..known.len().min(len as usize)].to_vec());
        call.earlier_bytes = std::mem::replace(&mut call.bytes, known);
        call.len = text.len.clone();
        call.earlier_text = call.text.replace(text);
        Ok(())
    }

    pub(super) fn read_strings(&mut self, call: &mut Call, first: Arg) -> Outcome<()> {
        for arg in first..call.args.len() {
            if self.is_absent(call, arg)? {
                return Ok(());
            }
            call.len = &call.len + &self.read_string(call.arg(arg), None)?.len;
        }
        // The list has no end, unless a supplied pointer in it is NULL.
        self.doubt(Fault::new(Kind::InvalidDeref, Action::Read, None));
        Ok(())
    }

    /// Stores a string that depends on what the caller has supplied.
    pub(super) fn write_some_string(&mut self, call: &mut Call, arg: Arg, size: Size) -> Outcome<()> {
        let room = self.size(call, size)?.unwrap_or(Term::int(1));
        self.write_cut_string(call, arg, &room, Source::Argument)?;
        // Nothing shows that text which is not seen comes near the end of its buffer.
        if self.is_open() && !call.stored.is_int() && self.leave_out() {
            self.assume(&Condition::less(&(&call.stored * 2), &room))?;
        }
        Ok(())
    }

    fn write_cut_string(&mut self, call: &mut Call, arg: Arg, room: &Term, source: Source) -> Outcome<()> {
        if !self.decide(&Condition::Zero(room.clone()))?
            && let Some(ptr) = self.room_for_string(call.arg(arg), room)?
        {
            call.stored = self.chosen_between(source, 0, &(&room.div_floor(call.model.unit) - 1))?;
            self.write_text(&ptr, &call.stored, None, call.model.unit)?;
        }
        Ok(())
    }

    /// May change the characters of a string, and put zeros among them.
    pub(super) fn rewrite(&mut self, text: &Text) -> Outcome<()> {
        let object = &self.graph()[text.start.obj];
        if object.storage == Storage::Constant {
            let fault = Fault::new(Kind::InvalidDeref, Action::Write, None).on(text.start.obj, object);
            self.doubt(fault.saying("constant"));
            return Ok(());
        }
        let fill = match self.source_at(&text.start) {
            Source::Outside if self.heeds_doubts() => Fill::Input,
            Source::Program if !self.is_open() => Fill::Unknown,
            _ => Fill::Supplied,
        };
        let has_size = object.size.is_some();
        self.fill_range(&text.start, &text.len, Content::Blank(if has_size { fill } else { Fill::Supplied }))
    }

    pub(super) fn copy_string(&mut self, call: &mut Call, to: Arg, append: bool) -> Outcome<()> {
        let unit = call.model.unit;
        let kept = if append { self.read_text(call.arg(to), None, unit)?.len } else { Term::ZERO };
        match self.room_for_string(call.arg(to), &(&(&(&kept + &call.len) + 1) * unit))? {
            Some(start) => self.put_string(call, &start.moved(&(&kept * unit)), call.len.clone(), to),
            None => Ok(()),
        }
    }

    pub(super) fn copy_truncated(&mut self, call: &mut Call, to: Arg, size: Arg) -> Outcome<()> {
        let room = self.count(call, size)?;
        if self.decide(&Condition::Zero(room.clone()))? {
            return Ok(());
        }
        let fits = Condition::less(&call.len, &room);
        let store = self.graph().store();
        // A split on an estimated length would make the rest of the path doubtful. Any length that fits covers both cases.
        if store.has_opaque(&store.normal(&call.len)) && store.decide(&fits).is_none() {
            let is_input = store.source_of(&store.normal(&call.len)) == Source::Outside;
            let source =
                if self.is_open() && !(is_input && self.heeds_doubts()) { Source::Argument } else { Source::Program };
            (call.text, call.bytes) = (None, None);
            return self.write_cut_string(call, to, &(&room * call.model.unit), source);
        }
        let len = if self.decide(&fits)? { call.len.clone() } else { &room - 1 };
        match self.room_for_string(call.arg(to), &(&(&len + 1) * call.model.unit))? {
            Some(start) => self.put_string(call, &start, len, to),
            None => Ok(()),
        }
    }

    pub(super) fn copy_padded(&mut self, call: &mut Call, to: Arg, len: Arg) -> Outcome<()> {
        let (room, unit) = (self.count(call, len)?, call.model.unit);
        let bytes = &room * unit;
        call.end = self.value(call.arg(to), 64).as_ptr().map(|start| start.moved(&(&call.len * unit)));
        let Some(start) = self.range_at(call.arg(to), &bytes, Action::Write)? else { return Ok(()) };
        let end = &start.off + &(&call.len * unit);
        let mut pieces = match unit {
            1 => self.text_pieces(&start.off, &end, false),
            _ => self.wide_piece(&start.off, &call.len, call.bytes.take()).into_iter().collect(),
        };
        if let (Some(bytes), Some(piece)) = (&call.bytes, pieces.first_mut().filter(|piece| piece.width().is_some())) {
            piece.content = Content::Bytes { data: bytes[..].into(), skip: 0 };
        }
        if self.decide(&Condition::less(&call.len, &room))? {
            pieces.push(Piece::new(end, &start.off + &bytes, Content::Blank(Fill::Zero)));
        } else if self.graph()[start.obj].size.is_none() {
            self.state.graph[start.obj].exposure.is_raw = true;
        }
        self.overwrite(&start, &bytes, pieces, Fill::Unknown)
    }

    fn put_string(&mut self, call: &mut Call, start: &Ptr, len: Term, to: Arg) -> Outcome<()> {
        let unit = call.model.unit;
        if let Some(text) = &call.text {
            self.check_overlap([start, &text.start], &(&(&len + 1) * unit), false, false, call.arg(to))?;
        }
        (call.end, call.stored) = (Some(start.moved(&(&len * unit))), len);
        self.write_copy(call, start, &call.stored)
    }

    /// Writes the first `len` characters of the string last read. What a path has tested of input holds of its copy.
    pub(super) fn write_copy(&mut self, call: &Call, to: &Ptr, len: &Term) -> Outcome<()> {
        let is_followed = call.model.unit == 1 && !self.will_join() && self.source_of_text(call) == Source::Outside;
        let has_size = |ptr: &Ptr| self.graph()[ptr.obj].size.is_some();
        let Some(text) = call.text.as_ref().filter(|text| is_followed && has_size(&text.start) && has_size(to)) else {
            return self.write_text(to, len, call.bytes.clone(), call.model.unit);
        };
        let (mut pieces, end) = (self.fetch(&text.start, len, &to.off)?, &to.off + len);
        pieces.extend(self.text_pieces(&end, &end, true));
        self.overwrite(to, &(len + 1), pieces, Fill::Unknown)
    }
}
