//! The effects on strings.

use super::call::Call;
use crate::exec::Action;
use crate::exec::Text;
use crate::exec::{Machine, Outcome};
use crate::graph::{Content, Fill, Piece, Ptr, Storage, Val};
use crate::ir::Operand;
use crate::models::primitives::{Arg, Size};
use crate::num::{Condition, Term};
use crate::report::Assumption;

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

    pub(super) fn write_some_string(&mut self, call: &mut Call, arg: Arg, size: Size) -> Outcome<()> {
        let room = self.size(call, size)?.unwrap_or(Term::int(1));
        if !self.decide(&Condition::Zero(room.clone()))?
            && let Some(ptr) = self.range_at(call.arg(arg), &room, Action::Write)?
        {
            call.stored = self.chosen_up_to(0, &(&room - 1))?;
            self.write_string(&ptr, &call.stored, None)?;
        }
        Ok(())
    }

    pub(super) fn rewrite(&mut self, text: &Text) -> Outcome<()> {
        // A literal without a delimiter is never written, and which characters are delimiters is not followed.
        if self.graph()[text.start.obj].storage == Storage::Constant {
            self.note_assumption(Assumption::ConstantUnchanged);
            return Ok(());
        }
        self.fill_range(&text.start, &text.len, Content::Blank(Fill::Supplied))
    }

    /// A pointer to any byte of the string or buffer last read; to its last only if `may_be_last`.
    pub(super) fn within_text(&mut self, call: &Call, may_be_last: bool) -> Outcome<Option<Val>> {
        let Some(text) = &call.text else { return Ok(None) };
        self.state.graph.is_inexact |= !self.is_open();
        let distance = self.chosen_up_to(0, &(&text.len - i128::from(!may_be_last)))?;
        Ok(Some(Val::Ptr(text.start.moved(&distance))))
    }

    pub(super) fn copy_string(&mut self, call: &mut Call, to: Arg, append: bool) -> Outcome<()> {
        let kept = if append { self.read_string(call.arg(to), None)?.len } else { Term::ZERO };
        match self.range_at(call.arg(to), &(&(&kept + &call.len) + 1), Action::Write)? {
            Some(start) => self.put_string(call, &start.moved(&kept), call.len.clone(), to),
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
            (call.text, call.bytes) = (None, None);
            return self.write_some_string(call, to, Size::Of(size));
        }
        let len = if self.decide(&fits)? { call.len.clone() } else { &room - 1 };
        match self.range_at(call.arg(to), &(&len + 1), Action::Write)? {
            Some(start) => self.put_string(call, &start, len, to),
            None => Ok(()),
        }
    }

    pub(super) fn copy_padded(&mut self, call: &mut Call, to: Arg, len: Arg) -> Outcome<()> {
        let room = self.count(call, len)?;
        let Some(start) = self.range_at(call.arg(to), &room, Action::Write)? else { return Ok(()) };
        let end = &start.off + &call.len;
        let mut pieces = self.text_pieces(&start.off, &end, false);
        if let (Some(bytes), Some(piece)) = (&call.bytes, pieces.first_mut().filter(|piece| piece.width().is_some())) {
            piece.content = Content::Bytes { data: bytes[..].into(), skip: 0 };
        }
        if self.decide(&Condition::less(&call.len, &room))? {
            pieces.push(Piece::new(end, &start.off + &room, Content::Blank(Fill::Zero)));
        }
        self.overwrite(&start, &room, pieces, Fill::Unknown)
    }

    fn put_string(&mut self, call: &mut Call, start: &Ptr, len: Term, to: Arg) -> Outcome<()> {
        if let Some(text) = &call.text {
            self.check_overlap([start, &text.start], &(&len + 1), false, false, call.arg(to))?;
        }
        (call.end, call.stored) = (Some(start.moved(&len)), len);
        self.write_string(start, &call.stored, call.bytes.clone())
    }
}
