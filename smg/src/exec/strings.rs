//! Strings, whose length is the distance to the first zero byte.

use super::machine::{Machine, Outcome};
use super::{Action, Fault, Stop};
use crate::graph::{Content, Fill, Num, Piece, Ptr, Storage, Tag, Val, View};
use crate::ir::Operand;
use crate::num::{Condition, INFINITY, Range, Source, Term};
use crate::report::{Assumption, Kind};

/// A string that has been checked to end within its object.
pub(crate) struct Text {
    pub start: Ptr,
    /// Without the terminator, and at most the limit asked for.
    pub len: Term,
}

impl Machine<'_> {
    /// The bytes of a string constant, if `operand` points to one.
    pub(crate) fn literal(&mut self, operand: Operand) -> Option<Vec<u8>> {
        let Val::Ptr(ptr) = self.value(operand, 64) else { return None };
        let object = &self.graph()[ptr.obj];
        let (start, size) = (ptr.off.as_int()?, object.size.as_ref()?.as_int()?);
        if object.summary.is_some()
            || !(0..size).contains(&start)
            || object.pieces.iter().any(|piece| piece.span().is_none())
        {
            return None;
        }
        let mut bytes = Vec::new();
        for piece in self.state.graph.slice(self.forks, ptr.obj, &ptr.off, &Term::int(size)).ok()? {
            if piece.content.is_zero() {
                return Some(bytes);
            }
            bytes.extend(self.graph().constant_bytes(&[piece])?);
            if let Some(len) = bytes.iter().position(|&byte| byte == 0) {
                return Some(bytes[..len].to_vec());
            }
        }
        None
    }

    /// Who has chosen the bytes from `start` on.
    pub(crate) fn source_at(&self, start: &Ptr) -> Source {
        let (object, store) = (&self.graph()[start.obj], self.graph().store());
        let of_fill = |fill: Fill| match fill {
            Fill::Input => Source::Outside,
            Fill::Supplied if object.exposure.is_raw && self.heeds_doubts() => Source::Outside,
            // A closed program has no caller to supply it.
            Fill::Supplied if object.is_outside() && !self.is_open() => Source::Outside,
            Fill::Supplied => Source::Argument,
            Fill::Uninit | Fill::Zero | Fill::Unknown => Source::Program,
        };
        let of_piece = |piece: &Piece| {
            let content = match &piece.content {
                Content::Blank(fill) => of_fill(*fill),
                content => content.value().and_then(Val::term).map_or(Source::Program, |term| store.source_of(term)),
            };
            content.max(store.source_of(&piece.end))
        };
        let is_before = |piece: &&Piece| (&piece.end - &start.off).as_int().is_some_and(|distance| distance <= 0);
        let pieces = object.pieces.iter().chain(&object.loose).filter(|piece| !is_before(piece));
        pieces.map(of_piece).fold(of_fill(object.fill), Source::max)
    }

    /// Reads a string, but no more than `limit` bytes of it.
    pub(crate) fn read_string(&mut self, operand: Operand, limit: Option<&Term>) -> Outcome<Text> {
        let start = self.resolve(operand.into(), Action::Read)?;
        let start = self.within_declared_array(start);
        self.note_access(&start, None, None, Action::Read, operand);
        let len = match self.graph()[start.obj].size.clone() {
            Some(size) if !self.is_loose(&start) => {
                let end = self.end_of_member(&start, &size).unwrap_or(size);
                self.scan(&start, &end, limit, operand)?
            }
            _ => {
                self.doubt_terminator(&start, limit, operand);
                // Only a string that is read by count may fill its member.
                let most = self.room_in_member(&start).filter(|_| limit.is_none()).map(|room| room - 1);
                self.supplied_length(&start, most)
            }
        };
        let len = match limit {
            Some(limit) if !self.decide(&Condition::at_most(&len, limit))? => limit.clone(),
            _ => len,
        };
        Ok(Text { start, len: self.graph().normal(&len) })
    }

    /// Raises an alarm if the string at `start`, in memory of unknown size, is no longer the one that was supplied.
    pub(crate) fn doubt_terminator(&mut self, start: &Ptr, limit: Option<&Term>, subject: Operand) {
        let object = &self.graph()[start.obj];
        let is_terminator = |cell: &Piece| cell.content.is_zero() && self.can_end(start, cell);
        if object.exposure.is_raw && limit.is_none() && !object.pieces.iter().chain(&object.loose).any(is_terminator) {
            self.may_also_fail(Fault::new(Kind::OutOfBounds, Action::Read, Some(subject)).on(start.obj, object));
        }
    }

    /// Whether `cell` lies where the string at `start` can end: not before it, and not in a later member.
    fn can_end(&self, start: &Ptr, cell: &Piece) -> bool {
        self.graph().store().proves(&Condition::at_most(&start.off, &cell.start)) && !self.is_beyond_member(start, cell)
    }

    fn is_beyond_member(&self, start: &Ptr, cell: &Piece) -> bool {
        let end = start.window.as_deref().map(|window| &window.start + i128::from(window.bytes));
        end.is_some_and(|end| self.graph().store().proves(&Condition::at_most(&end, &cell.start)))
    }

    /// The length of a supplied string: any, but the same each time. The precondition says that it ends.
    fn supplied_length(&mut self, start: &Ptr, most: Option<i128>) -> Term {
        let graph = self.graph();
        let is_terminator = |cell: &&Piece| cell.content == Content::Blank(Fill::Zero) && self.can_end(start, cell);
        if let Some(cell) = graph[start.obj].loose.iter().find(is_terminator) {
            return &cell.start - &start.off;
        }
        let first = start.off.as_int().and_then(|offset| graph[start.obj].field(offset as i64)).and_then(Val::as_num);
        let is_empty = first
            .filter(|byte| byte.bits == 8)
            .and_then(|byte| graph.store().decide(&Condition::Zero(byte.term.clone())));
        let most = most.filter(|&most| most > 0).unwrap_or(Range::signed(graph.pointer_bits() - 1).hi);
        let longest = if is_empty == Some(true) { 0 } else { most };
        let source = if graph[start.obj].exposure.is_raw { self.source_at(start) } else { Source::Argument };
        let len =
            self.state.graph.store_mut().fresh_from(source, Range::new((is_empty == Some(false)).into(), longest), 0);
        let end = &start.off + &len;
        if self.graph()[start.obj].storage != Storage::Constant {
            self.state.graph[start.obj].loose.push(Piece::new(end.clone(), &end + 1, Content::Blank(Fill::Zero)));
        }
        len
    }

    fn scan(&mut self, start: &Ptr, size: &Term, limit: Option<&Term>, subject: Operand) -> Outcome<Term> {
        let past_end = |machine: &Self| {
            let fault =
                Fault::new(Kind::OutOfBounds, Action::Read, Some(subject)).on(start.obj, &machine.graph()[start.obj]);
            match start.window.as_deref().filter(|window| &window.start + i128::from(window.bytes) == *size) {
                Some(window) => fault.covering(size - &window.start, Term::int(1)).in_member(window),
                None => fault.covering(size.clone(), Term::int(1)),
            }
            .saying("unterminated")
        };
        if limit.is_none_or(|limit| self.graph().store().minimum(limit) > 0) {
            self.check_bounds(start, &Term::int(1), Action::Read, subject)?;
        } else {
            self.check_bounds(start, &Term::ZERO, Action::Read, subject)?;
        }
        let stop = limit.map(|limit| &start.off + limit);
        let is_bounded = match &stop {
            Some(stop) => self.decide(&Condition::at_most(stop, size))?,
            None => false,
        };
        let end = stop.filter(|_| is_bounded).unwrap_or(size.clone());
        let pieces = self.state.graph.slice(self.forks, start.obj, &start.off, &end)?;
        self.state.graph.is_inexact |= self.graph()[start.obj].history.is_blurred;
        let is_sure_zero = |machine: &Self, piece: &Piece| {
            piece.content.is_zero() && machine.graph().store().proves(&Condition::less(&piece.start, &piece.end))
        };
        for (index, piece) in pieces.iter().enumerate() {
            let known = self.graph().constant_bytes(std::slice::from_ref(piece));
            let is_unknown = known.is_none() && !piece.content.is_zero();
            // Without relations, all that matters is that it ends by the next sure terminator.
            if let Some(zero) =
                pieces[index..].iter().find(|later| is_unknown && !self.is_precise() && is_sure_zero(self, later))
            {
                let is_next = pieces.get(index + 1) == Some(zero) && self.is_nonzero(piece);
                let len = if is_next {
                    zero.start.clone()
                } else {
                    let is_input = piece.content == Content::Blank(Fill::Input);
                    let source = if is_input { Source::Outside } else { Source::Program };
                    self.offset_within(&piece.start, &(&zero.start + 1), source)?
                };
                return Ok(&len - &start.off);
            }
            let found = match known {
                Some(bytes) => bytes.iter().position(|&byte| byte == 0).map(|at| &piece.start + at as i128),
                None => self.find_zero(start, piece, subject)?,
            };
            if let Some(at) = found {
                return Ok(&at - &start.off);
            }
        }
        // What unknown code wrote is assumed to be terminated, wherever the path has since looked into it.
        let is_own_text =
            pieces.iter().all(|piece| piece.tag.is_written && piece.content != Content::Blank(Fill::Supplied));
        match is_bounded {
            true => Ok(&end - &start.off),
            false if self.is_supplied(start.obj) && !is_own_text && self.trusts_terminator(start) => {
                Err(Stop::Excluded(Assumption::TerminatedBuffer))
            }
            false => Err(past_end(self).into()),
        }
    }

    /// Whether supplied bytes at `start` are taken to be a string. Those that were copied by count may not be one.
    fn trusts_terminator(&mut self, start: &Ptr) -> bool {
        !self.graph()[start.obj].exposure.is_raw || self.leave_out()
    }

    /// Whether `piece` was copied by a count into a variable that was zeroed so that the rest of it ends the string.
    fn ends_by_zeroing(&self, start: &Ptr, piece: &Piece) -> bool {
        let object = &self.graph()[start.obj];
        let is_zeroed = object.fill == Fill::Zero;
        object.exposure.is_raw && object.storage == Storage::Stack && is_zeroed && !piece.end.is_int()
    }

    fn is_nonzero(&self, piece: &Piece) -> bool {
        let Content::Run { stride: 1, each: Val::Num(each), .. } = &piece.content else { return false };
        !self.graph().store().rough_range(&self.graph().normal(&each.term)).has(0)
    }

    /// A new offset from `start` up to, but not including, `end`.
    fn offset_within(&mut self, start: &Term, end: &Term, source: Source) -> Outcome<Term> {
        let most = self.graph().store().range_within(&(end - start), Range::new(1, INFINITY))?.hi - 1;
        let at = start + &self.state.graph.store_mut().fresh_from(source, Range::new(0, most), 0);
        self.assume(&Condition::less(&at, end))?;
        Ok(at)
    }

    /// Splits on whether a piece that is not constant holds a zero byte, and where the first is.
    fn find_zero(&mut self, start: &Ptr, piece: &Piece, subject: Operand) -> Outcome<Option<Term>> {
        if self.is_nonzero(piece) || !self.decide(&Condition::less(&piece.start, &piece.end))? {
            return Ok(None);
        }
        let fill = match &piece.content {
            content if content.is_zero() => return Ok(Some(piece.start.clone())),
            Content::Value(value @ Val::Num(byte)) if byte.bits == 8 => {
                self.warn_if_uninit(value, Some(subject), Action::Read);
                let term = self.view(byte, byte.view == View::Signed)?;
                return Ok(self.decide(&Condition::Zero(term))?.then(|| piece.start.clone()));
            }
            Content::Blank(fill) => *fill,
            _ => Fill::Unknown,
        };
        if fill == Fill::Uninit {
            self.warn_if_uninit(&Val::Uninit, Some(subject), Action::Read);
        }

        let is_later_zero = |later: &Piece| {
            later.content.is_zero()
                && self.graph().store().proves(&Condition::at_most(&piece.end, &later.start))
                && !self.is_beyond_member(start, later)
        };
        let is_last = !self.graph()[start.obj].pieces.iter().any(is_later_zero);
        let is_assumed =
            fill == Fill::Supplied && is_last && !self.ends_by_zeroing(start, piece) && self.trusts_terminator(start);
        if is_assumed {
            self.note_assumption(Assumption::TerminatedBuffer);
        }
        let source = match fill {
            Fill::Supplied => Source::Argument,
            Fill::Input => Source::Outside,
            Fill::Uninit | Fill::Zero | Fill::Unknown => Source::Program,
        };
        let has_zero = is_assumed || self.flip();
        self.state.graph.is_inexact |= fill == Fill::Unknown;
        let at = if has_zero { self.offset_within(&piece.start, &piece.end, source)? } else { piece.end.clone() };
        if self.is_precise()
            && matches!(piece.content, Content::Blank(_))
            && self.graph()[start.obj].storage != Storage::Constant
        {
            let pieces = self.text_from(source, &piece.start, &at, has_zero);
            let end = &at + i128::from(has_zero);
            self.state.graph.splice(self.forks, start.obj, &piece.start, &end, pieces)?;
        }
        Ok(has_zero.then_some(at))
    }

    /// Bytes that are not zero from `start` to `end`, and then a terminator if asked.
    pub(crate) fn text_pieces(&mut self, start: &Term, end: &Term, is_terminated: bool) -> Vec<Piece> {
        self.text_from(Source::Program, start, end, is_terminated)
    }

    /// The same, where the characters are input if `source` or the length is.
    pub(crate) fn text_from(&mut self, source: Source, start: &Term, end: &Term, is_terminated: bool) -> Vec<Piece> {
        let tag = Tag { is_element: true, ..Tag::default() };
        let source = match source.max(self.graph().store().source_of(&self.graph().normal(end))) {
            Source::Outside => Source::Outside,
            _ if self.is_open() => Source::Argument,
            _ => Source::Program,
        };
        let each = Num::new(self.state.graph.store_mut().fresh_from(source, Range::new(1, 255), 1), 8, View::Unsigned);
        let (start, end) = (self.graph().normal(start), self.graph().normal(end));
        let text = (start != end).then(|| Piece {
            start,
            end: end.clone(),
            content: Content::Run { stride: 1, each: Val::Num(each), ceiling: None },
            tag,
        });
        let zero = is_terminated.then(|| Piece {
            start: end.clone(),
            end: &end + 1,
            content: Content::Value(Val::int(0, 8)),
            tag,
        });
        text.into_iter().chain(zero).collect()
    }

    /// Writes a string of `len` bytes, which are `bytes` if known, and its terminator.
    pub(crate) fn write_string(&mut self, to: &Ptr, len: &Term, bytes: Option<Vec<u8>>) -> Outcome<()> {
        let end = self.graph().normal(&(&to.off + len));
        let mut pieces = self.text_pieces(&to.off, &end, true);
        if let Some(bytes) = bytes
            .filter(|bytes| !bytes.is_empty() && len.as_int().is_some_and(|len| len > 0 && len <= bytes.len() as i128))
        {
            pieces[0].content = Content::Bytes { data: bytes.into(), skip: 0 };
        } else if !self.is_open() && pieces.len() > 1 {
            self.state
                .graph
                .store_mut()
                .mark_opaque(pieces[0].content.value().and_then(Val::term).unwrap_or(&Term::ZERO));
        }
        if end.is_int() && to.off.is_int() {
            pieces.iter_mut().for_each(|piece| piece.tag.is_element = false);
        }
        let object = &self.graph()[to.obj];
        if object.exposure.is_raw && self.program.record_of(&object.history).is_none() {
            self.state.graph[to.obj].exposure.is_raw = false;
        }
        // Roughly, it is as if a caller had supplied a string: terminated somewhere.
        let is_input = self.graph().store().source_of(&self.graph().normal(len)) == Source::Outside;
        self.overwrite(to, &(len + 1), pieces, if self.is_open() && !is_input { Fill::Supplied } else { Fill::Unknown })
    }
}
