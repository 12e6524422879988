//! Supplied pointers that turn out to be the same object, or no object at all.
//!
//! Two access paths are taken to lead to different memory until the code compares them. That is part of every contract.

use super::Stop;
use super::machine::{Machine, Outcome};
use crate::abstraction::forget_field;
use crate::graph::{Content, Fill, Note, Nullness, Num, ObjId, Object, Piece, Ptr, RootKey, Storage, Val, View};
use crate::ir::Op;
use crate::num::{Condition, Range, Term};
use crate::report::Assumption;

impl Machine<'_> {
    /// Whether the supplied pointer `ptr` can be `other`, which points into another object.
    pub(crate) fn can_be(&self, ptr: &Ptr, other: &Ptr) -> bool {
        let (object, target) = (&self.graph()[ptr.obj], &self.graph()[other.obj]);
        let is_known_outside = match target.storage {
            Storage::Outside | Storage::Static | Storage::Constant => true,
            Storage::Heap(_) | Storage::Stack => target.exposure.is_escaped,
        };
        let base = other.moved(&-&ptr.off);
        let is_excluded = object.history.distinct_from.contains(&base)
            || target.history.distinct_from.contains(&ptr.moved(&-&other.off));
        object.is_outside() && object.is_alive && target.is_alive && is_known_outside && !is_excluded
    }

    /// Splits on whether two pointers into different objects are equal, and merges the objects if so.
    pub(super) fn are_aliases(&mut self, left: &Ptr, right: &Ptr) -> Outcome<bool> {
        // The newer object gives way, so that parameters keep their identity.
        let (newer, older) = if left.obj.raw() > right.obj.raw() { (left, right) } else { (right, left) };
        let Some((ptr, other)) =
            [(newer, older), (older, newer)].into_iter().find(|(ptr, other)| self.can_be(ptr, other))
        else {
            return Ok(false);
        };
        for id in [ptr.obj, other.obj] {
            self.path_of(id).into_iter().for_each(|path| self.seen.footprint.usage_mut(path).is_compared = true);
        }
        if self.is_far_fetched_alias(ptr, other) && self.leave_out() {
            return Ok(false);
        }
        let is_equal = self.flip();
        (self.forks.is_on_input, self.forks.pointer) = (true, Some(0));
        self.state.trail.last_pointer_split = self.state.trail.now() + 1;
        if !is_equal {
            self.state.graph[ptr.obj].history.distinct_from.push(other.moved(&-&ptr.off));
            return Ok(false);
        }
        self.note_end_of_walk(ptr.obj);
        if self.graph()[other.obj].summary.is_some() {
            // One of its nodes is meant. The pointer stays a stranger, which over-approximates.
            return self.leave_out_path().map(|()| true);
        }
        self.identify(ptr, other)?;
        Ok(true)
    }

    /// Whether a comparison alone is too little to take the supplied `ptr` for `other`: an entry for the head of a list,
    /// or plain data for a constant or for a block that this code has made.
    fn is_far_fetched_alias(&self, ptr: &Ptr, other: &Ptr) -> bool {
        let (history, target) = (&self.graph()[ptr.obj].history, &self.graph()[other.obj]);
        let is_entry = !history.is_ring_node
            && ptr.off.is_zero()
            && history.record.is_some_and(|at| !self.program.links.is_pure_link(at.record));
        let is_before_variable = target.size.is_some() && other.off.as_int().is_some_and(|at| at < 0);
        let is_own_data =
            target.history.record.is_none() && matches!(target.storage, Storage::Constant | Storage::Heap(_));
        let is_callees_guard = self.state.frames.len() > 1 && !self.program.is_in_loop(self.state.frame());
        let is_own_data = is_own_data || is_callees_guard && target.is_outside() && target.history.record.is_none();
        is_entry && other.is_head.get()
            || is_before_variable && !history.is_ring_node
            || self.is_open() && history.record.is_none() && is_own_data && other.obj.as_function().is_none()
            || self.is_too_large_for(ptr, other)
    }

    /// Whether `ptr` is declared to point to a struct that has no room in the object of `other`.
    fn is_too_large_for(&self, ptr: &Ptr, other: &Ptr) -> bool {
        let record = self.graph()[ptr.obj]
            .history
            .record
            .filter(|_| ptr.off.is_zero() && !self.graph()[ptr.obj].history.is_ring_node);
        let needed = record
            .filter(|at| at.offset == 0 && !self.program.links.is_node(self.program.module, at.record))
            .and_then(|at| self.program.module.records[at.record].bytes);
        let room = self.graph()[other.obj].size.as_ref().and_then(|size| (size - &other.off).as_int());
        needed.zip(room).is_some_and(|(needed, room)| i128::from(needed) > room)
    }

    /// Makes the supplied object of `ptr` part of the object of `other`, so that the two pointers are equal.
    pub(crate) fn identify(&mut self, ptr: &Ptr, other: &Ptr) -> Outcome<()> {
        let shift = self.graph().normal(&(&other.off - &ptr.off));
        let gone = self.graph()[ptr.obj].clone();
        // An entry that equals something is no head: only its link would be.
        self.move_pointers(ptr.obj, other.obj, &shift, Note(gone.history.is_ring_node && ptr.off.is_zero()));
        let gone = Object { history: gone.history, ..self.graph()[ptr.obj].clone() };
        let entry: Vec<Piece> = self.graph()[ptr.obj].history.entry.clone();
        self.state.graph.remove(ptr.obj);
        if other.obj.as_function().is_some() {
            return Ok(());
        }
        self.state.graph.settle_debt(other.obj);
        let kept = &mut self.state.graph[other.obj];
        kept.exposure.nullness = kept.exposure.nullness.min(gone.exposure.nullness);
        kept.exposure.is_suspect |= gone.exposure.is_suspect;
        kept.history.marks.add(gone.history.marks);
        kept.history.distinct_from.extend(gone.history.distinct_from.iter().map(|distinct| distinct.moved(&-&shift)));
        for piece in entry.iter().map(|piece| piece.moved(&shift)) {
            if !kept.history.entry.iter().any(|known| known.start == piece.start) {
                kept.history.entry.push(piece);
            }
        }
        let mut equal: Vec<(ObjId, Term)> = Vec::new();
        for piece in gone.pieces.iter().chain(&gone.loose).map(|piece| piece.moved(&shift)) {
            equal.extend(self.absorb(other.obj, piece)?);
        }
        // Fields read through both names held one value, so what they pointed to is one object too.
        for (index, (holder, start)) in equal.iter().enumerate() {
            let key = RootKey { frame: u32::MAX, reg: index as u32 };
            let value = self.state.graph.set_root(key, Val::Uninit).unwrap_or(Val::Uninit);
            let known = start
                .as_int()
                .filter(|_| self.graph().contains(*holder))
                .and_then(|start| self.graph()[*holder].field(start as i64));
            if let Some(known) = known.cloned() {
                self.equate(&value, &known)?;
            }
        }
        Ok(())
    }

    fn move_pointers(&mut self, from: ObjId, to: ObjId, shift: &Term, is_head: Note<bool>) {
        self.state.graph.redirect(from, |ptr| {
            Some(Val::Ptr(Ptr { obj: to, end: ptr.end, off: &ptr.off + shift, is_head, window: Note(None) }))
        });
        for id in self.graph().ids() {
            if self.graph()[id].history.distinct_from.iter().any(|ptr| ptr.obj == from) {
                for ptr in self.state.graph[id].history.distinct_from.iter_mut().filter(|ptr| ptr.obj == from) {
                    *ptr = Ptr::new(to, ptr.end, &ptr.off + shift);
                }
            }
        }
    }

    /// Adds a field that was accessed under another name. If both names only read it, parks the value in a root
    /// and returns where its equal lies.
    fn absorb(&mut self, id: ObjId, piece: Piece) -> Outcome<Option<(ObjId, Term)>> {
        let object = &self.graph()[id];
        let Some((start, end)) = piece.span().filter(|_| object.pieces.iter().all(|known| known.span().is_some()))
        else {
            let is_stale = |cell: &Piece| cell.start == piece.start && cell.content != piece.content;
            if piece.tag.is_written && object.loose.iter().any(is_stale) {
                self.leave_out_path()?;
                self.forget_loose(id);
            }
            forget_field(&mut self.state.graph, &piece, |_| false);
            return Ok(None);
        };
        if object.size.as_ref().and_then(Term::as_int).is_some_and(|size| start < 0 || end > size) {
            return Err(Stop::Excluded(Assumption::Contracts));
        }
        let at = object.pieces.partition_point(|known| known.end.constant() <= start);
        let Some(known) = object.pieces.get(at).filter(|known| known.start.constant() < end).cloned() else {
            if object.fill == Fill::Supplied || piece.tag.is_written {
                self.state.graph[id].pieces.insert(at, piece);
            }
            return Ok(None);
        };
        if known.content == piece.content {
            return Ok(None);
        }
        let is_clean = |piece: &Piece| !piece.tag.is_written && matches!(piece.content, Content::Value(_));
        if is_clean(&known) && is_clean(&piece) && known.span() == piece.span() && object.fill == Fill::Supplied {
            let parked = self.graph().roots.iter().filter(|(key, _)| key.frame == u32::MAX).count() as u32;
            if parked == 0 || !self.will_join() {
                let value = piece.content.value().cloned().unwrap_or(Val::Uninit);
                self.state.graph.set_root(RootKey { frame: u32::MAX, reg: parked }, value);
                return Ok(Some((id, known.start)));
            }
            return Ok(None);
        }
        // Which access came first is not known. An exact path ends; a proof keeps a written value, and tries each of two.
        self.leave_out_path()?;
        let may_be_later = piece.tag.is_written && known.span() == piece.span();
        let is_later = may_be_later && (is_clean(&known) || known.tag.is_written && self.flip());
        let (winner, loser) = if is_later { (piece, known) } else { (known, piece) };
        let has_freed = self.graph().objects().any(|(_, object)| object.is_outside() && !object.is_alive);
        if let Some(target) =
            loser.target().filter(|&target| has_freed && target != id && self.graph()[target].is_outside())
        {
            self.state.graph[target].exposure.is_suspect = true;
        }
        if loser.tag.is_written {
            forget_field(&mut self.state.graph, &loser, |_| false);
        }
        self.state.graph[id].pieces[at] = winner;
        Ok(None)
    }

    /// Whether `ptr`, which has only been read from a link, can be the supplied node `dead`.
    fn is_new_name_of_dead(&self, ptr: &Ptr, dead: &Ptr) -> bool {
        let (object, node) = (&self.graph()[ptr.obj], &self.graph()[dead.obj]);
        let is_unused = object.is_alive && !object.exposure.is_address;
        is_unused && object.history.is_ring_node && node.is_outside() && !node.is_alive
    }

    /// Assumes that two supplied values are equal.
    fn equate(&mut self, left: &Val, right: &Val) -> Outcome<()> {
        let has_parked = self.graph().roots.last().is_some_and(|(key, _)| key.frame == u32::MAX);
        match (left, right) {
            (Val::Num(a), Val::Num(b)) if a.view == b.view => self.assume(&Condition::equal(&a.term, &b.term)),
            (Val::Ptr(a), Val::Ptr(b)) if a.obj == b.obj => self.assume(&Condition::equal(&a.off, &b.off)),
            (Val::Ptr(a), Val::Ptr(b)) if !has_parked && self.can_be(a, b) && self.graph()[b.obj].summary.is_none() => {
                self.identify(a, b)
            }
            (Val::Ptr(a), Val::Ptr(b)) if !has_parked && self.can_be(b, a) && self.graph()[a.obj].summary.is_none() => {
                self.identify(b, a)
            }
            // A walk that looks ahead comes round to the first node, which it has freed.
            (Val::Ptr(ahead), Val::Ptr(first))
                if !has_parked && self.is_new_name_of_dead(ahead, first) && self.leave_out() =>
            {
                let shift = self.graph().normal(&(&first.off - &ahead.off));
                self.move_pointers(ahead.obj, first.obj, &shift, Note(false));
                self.state.graph.remove(ahead.obj);
                Ok(())
            }
            (Val::Ptr(ptr), Val::Num(num)) | (Val::Num(num), Val::Ptr(ptr))
                if num.term.is_zero() && self.graph()[ptr.obj].exposure.nullness != Nullness::Never =>
            {
                self.replace_by_number(ptr, num.clone());
                Ok(())
            }
            _ => self.leave_out_path(),
        }
    }

    /// Makes the supplied pointer `ptr` the number `num`.
    pub(crate) fn replace_by_number(&mut self, ptr: &Ptr, num: Num) {
        let base = Val::Num(num).moved(&-&ptr.off);
        self.state.graph.redirect(ptr.obj, |old| Some(base.moved(&old.off)));
        self.state.graph.remove(ptr.obj);
    }

    /// On an exact path, takes two supplied pointers that are subtracted or ordered to be in one array.
    /// A difference is taken not to be negative.
    pub(super) fn relate_supplied(&mut self, left: &Ptr, right: &Ptr) -> bool {
        let is_bare = |ptr: &Ptr| self.graph()[ptr.obj].pieces.is_empty() && self.graph()[ptr.obj].loose.is_empty();
        let are_supplied =
            [left, right].iter().all(|ptr| self.graph()[ptr.obj].is_outside() && self.graph()[ptr.obj].is_alive);
        let Some((ptr, other)) = [(left, right), (right, left)].into_iter().find(|(ptr, _)| is_bare(ptr)) else {
            return false;
        };
        if !are_supplied || !self.leave_out() {
            return false;
        }
        self.annotate(other.obj, |history| history.is_merged = true);
        let mut range = Range::signed(self.graph().pointer_bits() - 2);
        if let Some(Op::Binary { .. }) = self.program.op(self.state.frame()) {
            range = if ptr == left { Range::new(0, range.hi) } else { Range::new(range.lo, 0) };
        }
        let distance = self.state.graph.store_mut().fresh_with(range, 0, true);
        self.identify(ptr, &other.moved(&distance)).is_ok()
    }

    /// Takes a number that the caller chose, and that is used as an address, to be one.
    pub(super) fn adopt_as_address(&mut self, num: &Num) -> Ptr {
        let id = self.state.graph.add(Object::outside(Default::default(), Nullness::Never));
        let term = self.graph().normal(&num.term);
        let store = self.graph().store().clone();
        self.state.graph.rewrite(|value| {
            let other = store.normal(
                &value
                    .as_num()
                    .filter(|other| other.bits == num.bits && other.view != View::Signed || other.term == num.term)?
                    .term,
            );
            (other.parts() == term.parts()).then(|| Val::Ptr(Ptr::to(id, 0).moved(&(&other - &term))))
        });
        Ptr::to(id, 0)
    }
}
