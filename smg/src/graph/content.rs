//! Reading and writing scalars, with reinterpretation of bytes written at other widths.

use super::{Content, End, Fill, Forks, Graph, Note, Num, ObjId, Object, Piece, Ptr, Tag, Val, View};
use crate::num::{Condition, Infeasible, Range, Source, Term};

/// What a read found.
#[derive(Clone, Debug, PartialEq)]
pub enum Read {
    Value(Val),
    /// Nothing but this fill. The reader makes up a value, and records it so that the next read agrees.
    Blank(Fill),
    /// Some number in this signed range; an over-approximation.
    Within(Range),
    /// Bytes that form no known value, and must stay as they are; at worst this fill.
    Mixed(Fill),
}

impl Graph {
    /// Reads `bytes` bytes of a region, within its bounds. Splits into cases where a symbolic offset may or may not
    /// meet a piece.
    pub fn read(&mut self, forks: &mut Forks, id: ObjId, start: &Term, bytes: u32) -> Result<Read, Infeasible> {
        let end = start + i128::from(bytes);
        let object = &self[id];
        if let Some(Content::Value(value)) =
            object.pieces.iter().find(|p| p.start == *start && p.end == end).map(|p| &p.content)
        {
            return Ok(Read::Value(value.clone()));
        }
        if let [table @ Piece { content: Content::Bytes { .. }, .. }] = &self.overlapping(forks, id, start, &end)?[..]
            && !self.normal(&(start - &table.start)).is_int()
            && let Some(range) = self.range_of(table, start, bytes)
        {
            return Ok(Read::Within(range));
        }
        let mut pieces = self.slice(forks, id, start, &end)?;
        while pieces.len() > 1
            && let Some(index) = pieces.iter().position(|piece| piece.width().is_none())
        {
            let Piece { start, end, .. } = pieces[index].clone();
            if forks.decide(self, &Condition::at_most(&end, &start))? {
                pieces.remove(index);
            } else if self.store().proves(&Condition::NonNegative(&(&end - &start) - i128::from(bytes))) {
                pieces = vec![pieces.swap_remove(index)];
            } else {
                break;
            }
        }
        if pieces.iter().all(|piece| piece.content.is_zero()) {
            let stored = if let [Piece { content: Content::Value(value), .. }] = &pieces[..] {
                Some(value.clone())
            } else {
                None
            };
            return Ok(Read::Value(stored.unwrap_or(Val::int(0, (bytes * 8).min(64) as u8))));
        }
        if let [piece] = &pieces[..] {
            match &piece.content {
                Content::Value(value) => return Ok(Read::Value(value.clone())),
                Content::Run { stride, each, .. } if *stride == bytes => {
                    let cell = self.take_cell(forks, id, start, &end, each)?;
                    if let Some((term, ceiling)) = cell.term().zip(piece.content.ceiling()) {
                        self.store_mut().assume(&Condition::at_most(term, ceiling))?;
                    }
                    return Ok(Read::Value(cell));
                }
                _ => {}
            }
        }
        if let Some(data) = self.constant_bytes(&pieces).filter(|_| bytes <= 8) {
            return Ok(Read::Value(Val::int(self.assemble(&data), bytes as u8 * 8)));
        }
        let fill_of = |piece: &Piece| match &piece.content {
            Content::Blank(fill) => *fill,
            Content::Value(Val::Num(num)) if num.is_uninit => Fill::Uninit,
            Content::Value(Val::Num(num)) => self.fill_like(num),
            _ => Fill::Unknown,
        };
        let fill =
            pieces.iter().map(fill_of).reduce(|a, b| if a == b { a } else { Fill::Unknown }).unwrap_or(Fill::Unknown);
        let old = self.overlapping(forks, id, start, &end)?;
        Ok(if old.iter().all(|piece| matches!(piece.content, Content::Blank(_))) {
            Read::Blank(fill)
        } else {
            Read::Mixed(fill)
        })
    }

    /// What is known of some of the bytes of `num`.
    pub(super) fn fill_like(&self, num: &Num) -> Fill {
        match self.store().source_of(&num.term) {
            Source::Program => Fill::Unknown,
            Source::Argument | Source::Memory => Fill::Supplied,
            Source::Outside => Fill::Input,
        }
    }

    /// Makes one cell of a run concrete.
    fn take_cell(
        &mut self,
        forks: &mut Forks,
        id: ObjId,
        start: &Term,
        end: &Term,
        each: &Val,
    ) -> Result<Val, Infeasible> {
        if each.as_int().is_some() {
            return Ok(each.clone());
        }
        let tag = Tag { is_element: true, ..Tag::default() };
        let mut holder = Object::new(self[id].storage, None, Fill::Uninit);
        holder.pieces.push(Piece {
            start: start.clone(),
            end: end.clone(),
            content: Content::Value(each.clone()),
            tag,
        });
        let template = self.nested_behind(id, [each].into_iter());
        self.instantiate(id, &mut holder, Some(&Ptr::new(id, End::First, start.clone())));
        let value = holder.values().next().cloned().unwrap_or(Val::Uninit);
        self.splice(forks, id, start, end, holder.pieces)?;
        self.remove_unused(id, template);
        Ok(value)
    }

    /// The bytes of consecutive pieces, if they are all known.
    pub fn constant_bytes(&self, pieces: &[Piece]) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        for piece in pieces {
            let width = self.normal(&(&piece.end - &piece.start)).as_int().filter(|&width| width <= 1 << 16)?;
            let constant = |value: &Val| self.normal(&value.as_num().filter(|num| !num.is_uninit)?.term).as_int();
            match &piece.content {
                Content::Blank(Fill::Zero) => bytes.resize(bytes.len() + width as usize, 0),
                Content::Blank(_) => return None,
                Content::Bytes { data, skip } => bytes.extend(data.get(*skip..skip + width as usize)?),
                Content::Value(value) => {
                    let value = constant(value)?;
                    bytes.extend((0..width).map(|index| self.byte_of(value, width, index)));
                }
                Content::Run { stride, each, .. } => {
                    let (value, stride) = (constant(each)?, i128::from(*stride));
                    bytes.extend((0..width).map(|index| self.byte_of(value, stride, index % stride)));
                }
            }
        }
        Some(bytes)
    }

    /// The signed values that a read of `bytes` bytes at `start` can find if it lies wholly in `piece`.
    pub fn range_of(&self, piece: &Piece, start: &Term, bytes: u32) -> Option<Range> {
        let width = bytes as usize;
        let skipped = self.normal(&(start - &piece.start));
        let is_aligned = skipped.div_exact(bytes.into()).is_some();
        let of_value = |value: &Val| {
            let num = value.as_num().filter(|num| !num.is_uninit && is_aligned)?;
            Some(self.store().rough_range(&self.normal(&num.term)))
                .filter(|&range| Range::signed(num.bits).contains(range))
        };
        match &piece.content {
            content if content.is_zero() => Some(Range::point(0)),
            Content::Value(value) if piece.width() == Some(bytes.into()) => of_value(value),
            Content::Run { stride, each, .. } if *stride == bytes => of_value(each),
            Content::Bytes { data, skip } if is_aligned && width <= 8 && piece.width()? % i128::from(bytes) == 0 => {
                let reach = self.store().rough_range(&skipped).meet(Range::new(0, piece.width()? - i128::from(bytes)));
                let data = data
                    .get(skip + (reach.lo as usize).next_multiple_of(width)..skip + reach.hi.max(0) as usize + width)?;
                data.chunks_exact(width).map(|cell| Range::point(self.assemble(cell))).reduce(Range::hull)
            }
            _ => None,
        }
    }

    /// The indices of the pieces that the bytes from `start` to `end` may meet.
    fn maybe_overlapping(&self, id: ObjId, start: &Term, end: &Term) -> std::ops::Range<usize> {
        let (lowest, highest) = (self.store().minimum(start), self.store().range(end).hi);
        let rough = |term: &Term| self.store().rough_range(&self.normal(term));
        let pieces = &self[id].pieces;
        let first = pieces.iter().take_while(|piece| rough(&piece.end).hi <= lowest).count();
        first..pieces.len() - pieces[first..].iter().rev().take_while(|piece| rough(&piece.start).lo >= highest).count()
    }

    /// Whether the bytes from `start` to `end` may hold an address.
    pub fn may_hold_pointer(&self, id: ObjId, start: &Term, end: &Term) -> bool {
        self[id].targets().next().is_some()
            && self[id].pieces[self.maybe_overlapping(id, start, end)].iter().any(|p| p.target().is_some())
    }

    /// Reads without splitting into cases, over-approximating instead.
    pub fn read_roughly(&self, id: ObjId, start: &Term, bytes: u32) -> Read {
        let end = start + i128::from(bytes);
        let object = &self[id];
        if let Some(Content::Value(value)) =
            object.pieces.iter().find(|p| p.start == *start && p.end == end).map(|p| &p.content)
        {
            return Read::Value(value.clone());
        }
        let pieces = &object.pieces[self.maybe_overlapping(id, start, &end)];
        let is_covered = pieces.windows(2).all(|pair| pair[0].end == pair[1].start)
            && pieces.first().is_some_and(|first| self.store().proves(&Condition::at_most(&first.start, start)))
            && pieces.last().is_some_and(|last| self.store().proves(&Condition::at_most(&end, &last.end)));
        let gaps = (!is_covered).then(|| (object.fill == Fill::Zero).then_some(Range::point(0)));
        let ranges: Option<Vec<Range>> =
            pieces.iter().map(|piece| self.range_of(piece, start, bytes)).chain(gaps).collect();
        match ranges.and_then(|ranges| ranges.into_iter().reduce(Range::hull)) {
            Some(range) => Read::Within(range),
            None if object.fill == Fill::Uninit && !is_covered => Read::Mixed(Fill::Uninit),
            None if object.fill == Fill::Supplied && pieces.is_empty() => Read::Mixed(Fill::Supplied),
            None => Read::Mixed(Fill::Unknown),
        }
    }

    /// Writes a scalar into a region, within its bounds.
    pub fn write(&mut self, forks: &mut Forks, id: ObjId, piece: Piece) -> Result<(), Infeasible> {
        if let Some(index) = self[id].pieces.iter().position(|old| old.start == piece.start && old.end == piece.end) {
            let old = &mut self[id].pieces[index];
            let member = Note(piece.tag.member.or(old.tag.member.get()));
            *old = Piece { tag: Tag { member, ..piece.tag }, ..piece };
            return Ok(());
        }
        let (start, end) = (piece.start.clone(), piece.end.clone());
        self.splice(forks, id, &start, &end, vec![piece])
    }

    /// Forgets all that the bytes from `start` to `end` may overlap, without splitting into cases.
    /// They then hold `fill`, or what they held before. Over-approximates.
    pub fn smash(&mut self, id: ObjId, start: &Term, end: &Term, fill: Fill) {
        let touched = self.maybe_overlapping(id, start, end);
        let size = self[id].size.as_ref().and_then(|size| self.normal(size).as_int());
        let (mut lo, mut hi) =
            (self.store().minimum(start).max(0), self.store().range(end).hi.min(size.unwrap_or(i128::MAX)));
        let is_constant = self[id].pieces.iter().all(|piece| piece.span().is_some());
        let object = &mut self[id];
        for (start, end) in object.pieces.drain(touched.clone()).filter_map(|piece| piece.span()) {
            (lo, hi) = (lo.min(start), hi.max(end));
        }
        if object.fill == fill {
            return;
        }
        if object.fill == Fill::Uninit {
            // The bytes now read as never written. That is safe for a proof, but no ground for a warning.
            object.history.is_blurred = true;
            return;
        }
        if is_constant && size.is_some() && lo < hi {
            object.pieces.insert(touched.start, Piece::new(Term::int(lo), Term::int(hi), Content::Blank(fill)));
        } else {
            object.fill = fill;
        }
    }

    /// A new unknown number.
    pub fn fresh_num(&mut self, bits: u8, signed: bool, is_input: bool) -> Num {
        self.fresh_num_from(if is_input { Source::Argument } else { Source::Program }, bits, signed)
    }

    pub fn fresh_num_from(&mut self, source: Source, bits: u8, signed: bool) -> Num {
        let signed = signed && bits > 1;
        let term = self.store_mut().fresh_from(source, Range::of_type(bits, signed), 0);
        Num::new(term, bits, if signed { View::Signed } else { View::Unsigned })
    }
}
