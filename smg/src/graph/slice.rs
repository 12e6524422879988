//! Cutting the contents of an object at arbitrary offsets.

use super::{Content, Fill, Forks, Graph, ObjId, Object, Piece, Val, sign_extend};
use crate::num::{Condition, Infeasible, Term};

/// Where an offset falls among the pieces of an object.
#[derive(Clone, Copy)]
struct Position {
    /// The first piece that ends after it.
    index: usize,
    is_inside: bool,
}

impl Graph {
    fn is_at_most(&mut self, forks: &mut Forks, small: &Term, large: &Term) -> Result<bool, Infeasible> {
        if small.parts() == large.parts() {
            return Ok(small.constant() <= large.constant());
        }
        forks.decide(self, &Condition::at_most(small, large))
    }

    fn locate(&mut self, forks: &mut Forks, id: ObjId, at: &Term, from: usize) -> Result<Position, Infeasible> {
        // Constant pieces that lie before the lowest possible offset need no solver.
        let lowest = self.store().rough_range(&self.normal(at)).lo;
        let passed = self[id].pieces[from..]
            .iter()
            .take_while(|piece| piece.end.as_int().is_some_and(|end| end <= lowest))
            .count();
        for index in from + passed..self[id].pieces.len() {
            let Piece { start, end, .. } = &self[id].pieces[index];
            let (start, end) = (start.clone(), end.clone());
            if !self.is_at_most(forks, &end, at)? {
                return Ok(Position { index, is_inside: !self.is_at_most(forks, at, &start)? });
            }
        }
        Ok(Position { index: self[id].pieces.len(), is_inside: false })
    }

    /// The byte at `index` of a constant that is `width` bytes wide.
    pub fn byte_of(&self, value: i128, width: i128, index: i128) -> u8 {
        let shift = if self.statics.big_endian { width - 1 - index } else { index };
        (value >> (8 * shift.min(15))) as u8
    }

    pub fn assemble(&self, bytes: &[u8]) -> i128 {
        let push = |value: i128, byte: &u8| value << 8 | i128::from(*byte);
        let value = if self.statics.big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) };
        sign_extend(value, bytes.len() as u8 * 8)
    }

    /// The part of `piece` between two offsets within it. What cannot be cut is forgotten, which over-approximates.
    pub fn clip(&self, piece: &Piece, start: &Term, end: &Term) -> Piece {
        let (skipped, kept) = (self.normal(&(start - &piece.start)), self.normal(&(end - start)));
        let unknown = Content::Blank(Fill::Unknown);
        let content = match &piece.content {
            _ if skipped.is_zero() && self.normal(&(end - &piece.end)).is_zero() => piece.content.clone(),
            content if content.is_zero() && !matches!(content, Content::Run { .. }) => Content::Blank(Fill::Zero),
            Content::Blank(fill) => Content::Blank(*fill),
            Content::Value(Val::Uninit) => Content::Blank(Fill::Uninit),
            Content::Value(Val::Num(num)) if num.is_uninit => Content::Blank(Fill::Uninit),
            Content::Value(value) => {
                let constant = value.as_num().and_then(|num| self.normal(&num.term).as_int());
                match (constant, piece.width(), skipped.as_int(), kept.as_int()) {
                    (Some(constant), Some(width), Some(skipped), Some(kept)) => {
                        let data =
                            (skipped..skipped + kept).map(|index| self.byte_of(constant, width, index)).collect();
                        Content::Bytes { data, skip: 0 }
                    }
                    _ => value.as_num().map_or(unknown, |num| Content::Blank(self.fill_like(num))),
                }
            }
            Content::Bytes { data, skip } => match skipped.as_int() {
                Some(skipped) => Content::Bytes { data: data.clone(), skip: skip + skipped as usize },
                None => self.byte_range(data.get(*skip..).unwrap_or_default(), 1, piece.width()),
            },
            Content::Run { stride, each, .. } => {
                let is_aligned = [&skipped, &kept].iter().all(|term| term.div_exact((*stride).into()).is_some());
                match each.is_null() {
                    _ if is_aligned => piece.content.clone(),
                    true => Content::Blank(Fill::Zero),
                    false => unknown,
                }
            }
        };
        Piece { start: start.clone(), end: end.clone(), content, tag: piece.tag }
    }

    fn byte_range(&self, data: &[u8], stride: u32, width: Option<i128>) -> Content {
        let data = &data[..width.map_or(data.len(), |width| data.len().min(width as usize))];
        match data.first().filter(|first| data.iter().all(|byte| byte == *first)) {
            Some(&byte) => Content::Run { stride, each: Val::int(byte.into(), 8), ceiling: None },
            None => Content::Blank(Fill::Unknown),
        }
    }

    fn bounds(
        &mut self,
        forks: &mut Forks,
        id: ObjId,
        start: &Term,
        end: &Term,
    ) -> Result<(Position, Position), Infeasible> {
        let first = self.locate(forks, id, start, 0)?;
        Ok((first, self.locate(forks, id, end, first.index)?))
    }

    /// The pieces that meet the bytes from `start` to `end`, uncut.
    pub fn overlapping(
        &mut self,
        forks: &mut Forks,
        id: ObjId,
        start: &Term,
        end: &Term,
    ) -> Result<Vec<Piece>, Infeasible> {
        let (first, last) = self.bounds(forks, id, start, end)?;
        Ok(self[id].pieces[first.index..last.index + usize::from(last.is_inside)].to_vec())
    }

    /// The contents from `start` to `end`, with gaps made explicit. Nested objects stay those of the object.
    pub fn slice(&mut self, forks: &mut Forks, id: ObjId, start: &Term, end: &Term) -> Result<Vec<Piece>, Infeasible> {
        let (first, last) = self.bounds(forks, id, start, end)?;
        let object = &self[id];
        let mut pieces: Vec<Piece> = Vec::new();
        let mut position = start;
        let gap = |from: &Term, to: &Term| {
            let is_empty = self.store().proves(&Condition::at_most(to, from));
            (!is_empty).then(|| Piece::new(from.clone(), to.clone(), Content::Blank(object.fill)))
        };
        for index in first.index..last.index + usize::from(last.is_inside) {
            let piece = &object.pieces[index];
            let from = if first.is_inside && index == first.index { start } else { &piece.start };
            let to = if index == last.index { end } else { &piece.end };
            pieces.extend(gap(position, from));
            pieces.push(self.clip(piece, from, to));
            position = to;
        }
        pieces.extend(gap(position, end));
        Ok(pieces)
    }

    /// Replaces the contents from `start` to `end` with `pieces`, which lie between them.
    pub fn splice(
        &mut self,
        forks: &mut Forks,
        id: ObjId,
        start: &Term,
        end: &Term,
        pieces: Vec<Piece>,
    ) -> Result<(), Infeasible> {
        let (first, last) = self.bounds(forks, id, start, end)?;
        let object = &self[id];
        // What is left of an address that is partly overwritten is indeterminate.
        let remains = |piece: &Piece, from: &Term, to: &Term| match piece.content {
            Content::Value(Val::Ptr(_)) if object.fill != Fill::Supplied => {
                Piece::new(from.clone(), to.clone(), Content::Blank(Fill::Uninit))
            }
            _ => self.clip(piece, from, to),
        };
        let before =
            first.is_inside.then(|| &object.pieces[first.index]).map(|piece| remains(piece, &piece.start, start));
        let mut after = last.is_inside.then(|| &object.pieces[last.index]).map(|piece| remains(piece, end, &piece.end));
        if let Some(piece) = after.as_mut().filter(|_| first.is_inside && first.index == last.index) {
            self.give_own_template(id, piece);
        }
        let fill = Content::Blank(self[id].fill);
        let new =
            before.into_iter().chain(pieces).chain(after).filter(|piece| piece.content != fill || piece.tag.is_written);
        let old: Vec<Piece> =
            self[id].pieces.splice(first.index..last.index + usize::from(last.is_inside), new).collect();
        old.iter().for_each(|piece| self.discard_if_empty(id, piece));
        Ok(())
    }

    /// Gives a run that was cut off another its own nested objects and per-cell symbols.
    pub fn give_own_template(&mut self, id: ObjId, piece: &mut Piece) {
        if matches!(&piece.content, Content::Run { each, .. } if each.as_int().is_none()) {
            let mut holder = Object::new(self[id].storage, None, Fill::Uninit);
            holder.pieces.push(piece.clone());
            self.instantiate(id, &mut holder, None);
            piece.content = holder.pieces.remove(0).content;
        }
    }

    /// Removes the nested objects of a dropped run that had no cell, so that they do not count as leaked.
    fn discard_if_empty(&mut self, id: ObjId, piece: &Piece) {
        if matches!(piece.content, Content::Run { each: Val::Ptr(_), .. }) && self.is_empty(piece) {
            let template = self.nested_behind(id, piece.content.value().into_iter());
            self.remove_unused(id, template);
        }
    }

    /// Removes those of `nested` that no piece of `id` leads to. What is left of a run that was cut still does.
    pub(super) fn remove_unused(&mut self, id: ObjId, nested: Vec<ObjId>) {
        let in_use = self.nested_behind(id, self[id].values());
        nested.into_iter().filter(|nested| !in_use.contains(nested)).for_each(|nested| self.remove(nested));
    }

    fn is_empty(&self, piece: &Piece) -> bool {
        piece
            .width()
            .map_or_else(|| self.store().proves(&Condition::at_most(&piece.end, &piece.start)), |width| width <= 0)
    }

    /// Drops the pieces of a top-level region that provably have no byte.
    pub fn drop_empty_pieces(&mut self, id: ObjId) {
        while let Some(index) = self[id].pieces.iter().position(|piece| self.is_empty(piece)) {
            let piece = self[id].pieces.remove(index);
            self.discard_if_empty(id, &piece);
        }
    }
}
