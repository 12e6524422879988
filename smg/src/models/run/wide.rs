//! Strings of wide characters.

use crate::exec::{Action, Fault, Machine, Outcome, Text};
use crate::graph::{Content, Fill, Num, Piece, Ptr, Val, View};
use crate::ir::Operand;
use crate::models::model::WIDE;
use crate::num::{Condition, Range, Source, Term};
use crate::report::{Assumption, Kind};

/// What a piece shows of where a string ends.
enum Reading {
    EndsAt(Term),
    GoesOn,
    Unclear,
}

fn is_aligned(bytes: &Term) -> bool {
    bytes.div_exact(WIDE).is_some()
}

impl Machine<'_> {
    /// Reads a wide string, but no more than `limit` characters of it.
    pub(super) fn read_wide(&mut self, operand: Operand, limit: Option<&Term>) -> Outcome<Text> {
        let start = self.resolve(operand.into(), Action::Read)?;
        self.note_access(&start, None, None, Action::Read, operand);
        let len = match self.graph()[start.obj].size.clone() {
            Some(size) => self.scan_wide(&start, &size, limit, operand)?,
            None => {
                self.doubt_terminator(&start, limit, operand);
                self.supplied_wide_length(&start)
            }
        };
        let len = match limit {
            Some(limit) if !self.decide(&Condition::at_most(&len, limit))? => limit.clone(),
            _ => len,
        };
        Ok(Text { start, len: self.graph().normal(&len) })
    }

    /// Any length, but the same each time.
    fn supplied_wide_length(&mut self, start: &Ptr) -> Term {
        let length_to = |cell: &Piece| {
            let is_terminator = cell.content == Content::Blank(Fill::Zero) && cell.width() == Some(WIDE);
            let is_ahead = self.graph().store().proves(&Condition::at_most(&start.off, &cell.start));
            (&cell.start - &start.off).div_exact(WIDE).filter(|_| is_terminator && is_ahead)
        };
        if let Some(len) = self.graph()[start.obj].loose.iter().find_map(length_to) {
            return len;
        }
        let len = self.chosen(Source::Argument, Range::new(0, Range::signed(self.graph().pointer_bits() - 3).hi));
        let end = &start.off + &(&len * WIDE);
        self.state.graph[start.obj].loose.push(Piece::new(end.clone(), &end + WIDE, Content::Blank(Fill::Zero)));
        len
    }

    fn scan_wide(&mut self, start: &Ptr, size: &Term, limit: Option<&Term>, subject: Operand) -> Outcome<Term> {
        self.check_bounds(start, &Term::int(if limit.is_some() { 0 } else { WIDE }), Action::Read, subject)?;
        let stop = limit.map(|limit| &start.off + &(limit * WIDE));
        let is_bounded = stop.as_ref().map_or(Ok(false), |stop| self.decide(&Condition::at_most(stop, size)))?;
        let end = stop.filter(|_| is_bounded).unwrap_or(size.clone());
        let pieces = self.state.graph.slice(self.forks, start.obj, &start.off, &end)?;
        let past_end = Fault::new(Kind::OutOfBounds, Action::Read, Some(subject))
            .on(start.obj, &self.graph()[start.obj])
            .covering(size.clone(), Term::int(WIDE))
            .saying("unterminated");
        let length_to = |at: &Term| (at - &start.off).div_floor(WIDE);
        for (index, piece) in pieces.iter().enumerate() {
            match self.read_wide_piece(start, piece, subject)? {
                Reading::EndsAt(at) => return Ok(length_to(&at)),
                Reading::GoesOn => {}
                Reading::Unclear => {
                    let terminator = pieces[index..].iter().find(|later| self.is_wide_terminator(start, later));
                    let last = match terminator {
                        Some(terminator) => terminator.start.clone(),
                        None if is_bounded => end,
                        None if piece.content == Content::Blank(Fill::Supplied) => {
                            self.note_assumption(Assumption::TerminatedBuffer);
                            &end - WIDE
                        }
                        None => {
                            self.doubt(past_end);
                            &end - WIDE
                        }
                    };
                    let len = self.chosen_between(Source::Program, 0, &(&last - &start.off))?;
                    self.assume(&Condition::at_most(&(&start.off + &(&len * WIDE)), &last))?;
                    return Ok(len);
                }
            }
        }
        if is_bounded { Ok(length_to(&end)) } else { Err(past_end.into()) }
    }

    fn is_wide_terminator(&self, start: &Ptr, piece: &Piece) -> bool {
        let is_whole = self.graph().store().proves(&Condition::at_most(&(&piece.start + WIDE), &piece.end));
        piece.content.is_zero() && is_whole && is_aligned(&(&piece.start - &start.off))
    }

    fn read_wide_piece(&mut self, start: &Ptr, piece: &Piece, subject: Operand) -> Outcome<Reading> {
        if self.is_wide_terminator(start, piece) {
            return Ok(Reading::EndsAt(piece.start.clone()));
        }
        let [first, last] = [&piece.start, &piece.end].map(|at| self.graph().normal(&(at - &start.off)));
        if !is_aligned(&first) || !is_aligned(&last) {
            return Ok(Reading::Unclear);
        }
        if let Some(bytes) = self.graph().constant_bytes(std::slice::from_ref(piece)) {
            let zero = bytes.chunks(WIDE as usize).position(|cell| cell.iter().all(|&byte| byte == 0));
            return Ok(zero.map_or(Reading::GoesOn, |index| Reading::EndsAt(&piece.start + index as i128 * WIDE)));
        }
        let is_nonzero = |num: &Num| {
            i128::from(num.bits) == 8 * WIDE
                && !self.graph().store().rough_range(&self.graph().normal(&num.term)).has(0)
        };
        if piece.content.value().and_then(Val::as_num).is_some_and(is_nonzero) {
            return Ok(Reading::GoesOn);
        }
        if piece.content == Content::Blank(Fill::Uninit) && piece.width().is_some() {
            self.warn_if_uninit(&Val::Uninit, Some(subject), Action::Read);
        }
        Ok(Reading::Unclear)
    }

    /// The characters of a wide string that is constant. Those beyond ASCII become the byte 255.
    pub(super) fn wide_literal(&mut self, operand: Operand) -> Option<Vec<u8>> {
        let start = self.value(operand, 64).as_ptr().cloned()?;
        let object = &self.graph()[start.obj];
        let size = object.size.clone().filter(|size| size.is_int() && start.off.is_int())?;
        let is_plain = object.summary.is_none() && object.pieces.iter().all(|piece| piece.span().is_some());
        if !is_plain || !(0..size.constant()).contains(&start.off.constant()) {
            return None;
        }
        let pieces = self.state.graph.slice(self.forks, start.obj, &start.off, &size).ok()?;
        let bytes: Vec<u8> = pieces.chunks(1).map_while(|piece| self.graph().constant_bytes(piece)).flatten().collect();
        let characters: Vec<i128> = bytes.chunks_exact(WIDE as usize).map(|cell| self.graph().assemble(cell)).collect();
        let len = characters.iter().position(|&character| character == 0)?;
        Some(
            characters[..len].iter().map(|&wide| u8::try_from(wide).ok().filter(u8::is_ascii).unwrap_or(255)).collect(),
        )
    }

    /// `len` wide characters that are not zero, from offset `start`. They are `known` if those are all ASCII.
    pub(super) fn wide_piece(&mut self, start: &Term, len: &Term, known: Option<Vec<u8>>) -> Option<Piece> {
        let end = self.graph().normal(&(start + &(len * WIDE)));
        let content = match known
            .filter(|known| known.is_ascii() && len.as_int().is_some_and(|len| len <= known.len() as i128))
        {
            Some(known) => {
                let cell =
                    |&character: &u8| [0, 1, 2, 3].map(|index| self.graph().byte_of(character.into(), WIDE, index));
                Content::Bytes { data: known.iter().flat_map(cell).collect(), skip: 0 }
            }
            None => {
                let store = self.state.graph.store_mut();
                let each = store.fresh_from(Source::Program, Range::new(1, u32::MAX.into()), 1);
                store.mark_opaque(&each);
                Content::Run { stride: WIDE as u32, each: Val::Num(Num::new(each, 32, View::Unsigned)), ceiling: None }
            }
        };
        (end != *start).then(|| Piece::new(start.clone(), end, content))
    }

    pub(super) fn write_wide(&mut self, to: &Ptr, len: &Term, known: Option<Vec<u8>>) -> Outcome<()> {
        let end = self.graph().normal(&(&to.off + &(len * WIDE)));
        let terminator = Piece::new(end.clone(), &end + WIDE, Content::Value(Val::int(0, 32)));
        let pieces = self.wide_piece(&to.off, len, known).into_iter().chain([terminator]).collect();
        self.overwrite(to, &(&(len + 1) * WIDE), pieces, Fill::Unknown)
    }
}
