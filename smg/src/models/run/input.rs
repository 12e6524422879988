//! Bytes and strings that come from outside the program.

use super::call::{Call, Field};
use super::choices::number;
use crate::exec::{Action, Machine, Outcome};
use crate::graph::{Content, Fill, Piece, Ptr, Val};
use crate::models::bounds::{Bounds, INT_MAX, LONGEST_TEXT};
use crate::models::primitives::{Arg, Size, Transfer};
use crate::num::{Condition, Range, Source, Term};

/// Makes a socket call return the length that a datagram had before it was cut.
const MSG_TRUNC: i128 = 0x20;

impl Machine<'_> {
    /// Writes `len` characters and a terminator. They are input if the length is.
    pub(super) fn write_input(&mut self, to: &Ptr, len: &Term, source: Source) -> Outcome<()> {
        if source != Source::Outside {
            return self.write_string(to, len, None);
        }
        let pieces = self.text_from(source, &to.off, &(&to.off + len), true);
        self.write_terminated(to, len, pieces)
    }

    /// Writes a line of `len` bytes. No warning rests on a zero byte among them.
    fn write_line(&mut self, to: &Ptr, len: &Term) -> Outcome<()> {
        if self.leave_out() {
            return self.write_input(to, len, Source::Outside);
        }
        let end = self.graph().normal(&(&to.off + len));
        let mut pieces = vec![Piece::new(to.off.clone(), end.clone(), Content::Blank(Fill::Input))];
        pieces.extend(self.text_pieces(&end, &end, true));
        self.write_terminated(to, len, pieces)
    }

    pub(super) fn write_terminated(&mut self, to: &Ptr, len: &Term, pieces: Vec<Piece>) -> Outcome<()> {
        self.overwrite(to, &(len + 1), pieces, Fill::Input)?;
        // Memory of unknown extent keeps no piece of symbolic length, so the terminator has to say who chose it.
        if self.graph()[to.obj].size.is_none() && !len.is_int() {
            let (end, object) = (&to.off + len, &mut self.state.graph[to.obj]);
            object.loose.push(Piece::new(end.clone(), &end + 1, Content::Blank(Fill::Zero)));
            object.exposure.is_raw = true;
        }
        Ok(())
    }

    pub(super) fn store_text(&mut self, call: &mut Call, arg: Arg, size: Size, bounds: Bounds) -> Outcome<()> {
        let (unit, room) = (call.model.unit, self.size(call, size)?);
        if let Some(room) = &room {
            if self.decide(&Condition::Zero(room.clone()))? {
                return Ok(());
            }
            self.room_for_string(call.arg(arg), room)?;
        }
        let longest = room.map(|room| &room.div_floor(unit) - 1);
        let most = longest.as_ref().map_or(i128::MAX, |longest| self.graph().store().range(longest).hi);
        call.stored = self.chosen_within(bounds.up_to(most));
        longest.iter().try_for_each(|longest| self.assume(&Condition::at_most(&call.stored, longest)))?;
        let Some(to) = self.room_for_string(call.arg(arg), &(&(&call.stored + 1) * unit))? else {
            return Ok(());
        };
        match unit {
            1 => {
                self.write_input(&to, &call.stored, if bounds.is_estimate { Source::Program } else { Source::Outside })
            }
            _ => self.write_wide(&to, &call.stored, None),
        }
    }

    pub(super) fn store_line(&mut self, call: &mut Call, arg: Arg, size: Size) -> Outcome<()> {
        let room = self.size(call, size)?.unwrap_or(Term::ZERO);
        let Some(to) = self.room_for_string(call.arg(arg), &room)? else { return Ok(()) };
        // With room for the terminator alone, nothing is read. No warning rests on a caller asking for that.
        let is_tiny = Condition::at_most(&room, &Term::int(1));
        let shortest = match self.graph().store().decide(&is_tiny) {
            Some(is_tiny) => i128::from(!is_tiny),
            None => i128::from(self.leave_out()),
        };
        let len = self.chosen_between(Source::Outside, shortest, &(&room - 1))?;
        self.write_line(&to, &len)
    }

    pub(super) fn garble(&mut self, call: &Call, arg: Arg, size: Size) -> Outcome<()> {
        let len = self.size(call, size)?.unwrap_or(Term::ZERO);
        match self.range_at(call.arg(arg), &len, Action::Write)? {
            Some(ptr) if !self.leave_out() => self.fill_range(&ptr, &len, Content::Blank(Fill::Unknown)),
            _ => Ok(()),
        }
    }

    /// Fills a buffer as `read` does, and returns the count.
    pub(super) fn receive_input(&mut self, call: &Call, transfer: Transfer) -> Outcome<Term> {
        let most = self.count(call, transfer.count)?;
        let item = transfer.item.map_or(Ok(Term::int(1)), |item| self.count(call, item))?;
        let room = self.size_product(&most, &item)?;
        let buffer = self.range_at(call.arg(transfer.to), &room, Action::Write)?;
        let is_cut = transfer.flags.is_some_and(|flags| match self.constant(call, flags) {
            Some(flags) => flags & MSG_TRUNC != 0,
            None => self.may_also(),
        });
        let highest = if is_cut { Term::int(INT_MAX.into()) } else { most };
        let count = self.chosen_between(Source::Outside, -i128::from(transfer.item.is_none()), &highest)?;
        let results = Range::signed(self.graph().pointer_bits());
        self.state.graph.store_mut().assume_within(&count, results)?;
        if !transfer.can_be_empty {
            self.assume(&Condition::NonZero(count.clone()))?;
        }
        let Some(buffer) = buffer else { return Ok(count) };
        // The bytes that are not reached matter if they hold a terminator.
        let is_exact = self.is_precise() && !is_cut && item.as_int() == Some(1) && self.holds_zeros(&buffer);
        if !is_exact {
            self.fill_range(&buffer, &room, Content::Blank(Fill::Input))?;
        } else if self.decide(&Condition::less(&Term::ZERO, &count))? {
            self.fill_range(&buffer, &count, Content::Blank(Fill::Input))?;
        }
        Ok(count)
    }

    fn holds_zeros(&self, buffer: &Ptr) -> bool {
        let object = &self.graph()[buffer.obj];
        let is_zeroed = object.fill == Fill::Zero || object.pieces.iter().any(|piece| piece.content.is_zero());
        object.size.is_some() && is_zeroed
    }

    /// `getline`: any line may outgrow the buffer, so the buffer always moves. It is the caller's to free even
    /// when nothing was read.
    pub(super) fn get_line(&mut self, call: &mut Call) -> Outcome<Term> {
        let line = self.pointer_field(call.arg(0), None);
        let size = Field { base: call.arg(1), is_pointer: false, ..line };
        let old = self.get_field(line)?;
        if let Some(id) = self.holding(old.clone(), |machine, old| machine.block_given(call, old))? {
            if self.graph()[id].size.is_some() {
                let claimed = self.get_field(size)?;
                let claimed = self.holding(claimed, Machine::unsigned)?;
                self.holding(old, |machine, old| machine.range_at(old, &claimed, Action::Write))?;
            }
            self.release(id, None);
        }
        let capacity = self.chosen(Source::Outside, Range::new(2, LONGEST_TEXT.into()));
        let id = self.new_block(call.model.family, Some(capacity.clone()), Fill::Input)?;
        self.set_field(line, Val::at(id, 0))?;
        self.set_field(size, number(capacity.clone(), self.graph().pointer_bits()))?;
        if !self.succeeds()? {
            return Ok(Term::int(-1));
        }
        let len = self.chosen_between(Source::Outside, 1, &(&capacity - 1))?;
        self.write_line(&Ptr::to(id, 0), &len)?;
        Ok(len)
    }
}
