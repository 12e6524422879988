//! Abduction: making up the memory that open code is given, with its lists well formed.

use super::machine::{Machine, Outcome};
use super::{Origin, PathStep};
use crate::abstraction::forget_field;
use crate::facts::{LinkRole, pointed_record};
use crate::graph::{
    Content, Danger, Fill, Hazard, Marks, Note, Nullness, Num, ObjId, Object, PathId, Piece, Ptr, RecordAt, Storage,
    Tag, Val, View, Writes,
};
use crate::ir::{FuncId, MemberId, Reg, Scalar, Type};
use crate::num::{Source, Term};
use crate::report::Assumption;

impl Machine<'_> {
    /// The access path of supplied memory.
    pub fn path_of(&mut self, id: ObjId) -> Option<PathId> {
        match id.as_global() {
            Some(global) if self.graph()[id].storage == Storage::Static && self.supplies_globals() => {
                Some(self.seen.footprint.origin(Origin::Global(global)))
            }
            _ => self.graph()[id].is_outside().then(|| self.graph()[id].history.path),
        }
    }

    /// A value of the caller's choosing for a register of `func`.
    pub fn arbitrary(&mut self, func: FuncId, reg: Reg, origin: Origin) -> Val {
        let info = &self.program.function(func).regs[reg];
        let ty = info.ty.map(|ty| &self.program.module.types[ty]);
        if info.scalar == Scalar::Ptr {
            let path = self.seen.footprint.origin(origin);
            let mut object = Object::outside(path, Nullness::IfSupplied);
            object.history.record = info.ty.and_then(|ty| pointed_record(self.program.module, ty)).map(RecordAt::start);
            return Val::at(self.state.graph.add(object), 0);
        }
        let signed = if let Some(Type::Int { signed, .. }) = ty { *signed } else { true };
        Val::Num(self.state.graph.fresh_num(self.bits(info.scalar), signed, true))
    }

    /// Makes up the value of a field of supplied memory that is read for the first time.
    pub(super) fn supply(&mut self, at: &Ptr, bits: u8, tag: Tag, signed: bool) -> Outcome<Val> {
        let value = match tag.is_pointer.get() {
            true => self.supply_pointer(at, tag.member.get())?,
            false => {
                let may_be_own = self.graph().is_hazardous(Danger::Number, tag.member.get());
                Val::Num(self.state.graph.fresh_num_from(
                    if may_be_own { Source::Program } else { Source::Memory },
                    bits,
                    signed,
                ))
            }
        };
        if self.keeps_history() && self.graph()[at.obj].storage != Storage::Constant {
            let piece = Piece {
                start: at.off.clone(),
                end: &at.off + i128::from(bits / 8),
                content: Content::Value(value.clone()),
                tag: Tag { read_at: Note(self.state.trail.now()), ..tag },
            };
            self.state.graph[at.obj].history.entry.push(piece);
        }
        Ok(value)
    }

    /// Reads the pointers of a supplied struct that is about to be copied, so that the copy holds the same ones.
    pub(super) fn supply_pointers_within(&mut self, from: &Ptr, end: &Term) -> Outcome<()> {
        let object = &self.graph()[from.obj];
        let record = self.program.record_of(&object.history).filter(|_| object.fill == Fill::Supplied);
        let (Some(record), Some(start), Some(end)) = (record, from.off.as_int(), end.as_int()) else { return Ok(()) };
        let bytes = self.graph().pointer_bytes();
        for (offset, member) in self.program.data_pointers(record.record, record.offset) {
            let (first, last) = (i128::from(offset), i128::from(offset) + i128::from(bytes));
            let is_apart = |piece: &Piece| piece.span().is_some_and(|(from, to)| to <= first || last <= from);
            // A neighbour would be made to point back, though the struct may itself be a copy.
            let is_double_link = matches!(self.program.links.role(Some(member)), Some(LinkRole::Double { .. }));
            if !is_double_link && start <= first && last <= end && self.graph()[from.obj].pieces.iter().all(is_apart) {
                let tag = Tag { member: Note(Some(member)), is_pointer: Note(true), ..Tag::default() };
                self.read_scalar(&Ptr::to(from.obj, offset), bytes, tag, false)?;
            }
        }
        Ok(())
    }

    fn supply_pointer(&mut self, at: &Ptr, member: Option<MemberId>) -> Outcome<Val> {
        if let Some(hook) = member.and_then(|member| self.program.default_hook(member)) {
            self.note_assumption(Assumption::AllocatorHooks);
            return Ok(Val::at(ObjId::function(hook), 0));
        }
        let initial = at
            .obj
            .as_global()
            .zip(at.off.as_int())
            .and_then(|(global, offset)| self.program.initial_function(global, offset as u64));
        if at.obj.as_global().is_some_and(|global| self.program.targets().is_hook(global)) {
            self.note_assumption(Assumption::AllocatorHooks);
            return Ok(initial.map_or(self.graph().null(), |hook| Val::at(ObjId::function(hook), 0)));
        }
        // It may have been changed, but a warning must not rest on that.
        if let Some(func) = initial
            && self.leave_out()
        {
            return Ok(Val::at(ObjId::function(func), 0));
        }
        let role = self.program.links.role(member);
        if let Some(known) = role
            .filter(|_| at.off.is_int() && !self.will_join() && self.program.links.is_ring(member))
            .and_then(|role| self.choose_seen_node(at, role))
        {
            self.assume_well_formed(at, &known, role);
            return Ok(Val::Ptr(known));
        }
        let parent = self.path_of(at.obj).unwrap_or_default();
        let path =
            self.seen.footprint.child(parent, PathStep { offset: at.off.as_int().map(|offset| offset as i64), member });
        // A hazard only says what may be, which is no ground for a warning.
        self.state.trail.is_partial |= !self.graph().hazards.is_empty();
        let has = |danger: Danger| self.heeds_doubts() && self.graph().is_hazardous(danger, member);
        // No precondition can say how long a list is that starts in a block which a library has made.
        let is_made_here = self.graph()[at.obj].is_heap() && !self.graph()[at.obj].exposure.is_escaped;
        let may_end_here = self.heeds_doubts() && is_made_here && self.program.links.may_end_list(member);
        let is_on_ring = self.graph()[at.obj].history.is_ring_node && self.program.links.is_ring(member);
        let nullness = if has(Danger::Null) || may_end_here {
            Nullness::Possible
        } else if has(Danger::TestedNull) {
            Nullness::Expected
        } else if is_on_ring && !self.heeds_doubts() && !self.tuning.is_unbounded {
            // A node that a ring leads to is on it.
            Nullness::Never
        } else if self.program.links.may_end_list(member) {
            Nullness::IfListEnds
        } else {
            Nullness::IfSupplied
        };
        let mut object = Object::outside(path, nullness);
        (object.exposure.is_suspect, object.exposure.is_revisited) = (has(Danger::Dangling), has(Danger::Alias));
        // A link may lead to a head that is a variable, which the checks on lists look after.
        let is_variable = role.is_none() && has(Danger::Variable);
        object.exposure.is_unsized = has(Danger::Owned) || is_variable;
        object.exposure.may_be_fixed = is_variable || role.is_none() && has(Danger::Constant);
        object.history.is_ring_node = self.program.links.is_ring(member);
        object.history.record = member
            .and_then(|member| pointed_record(self.program.module, self.program.member(member).ty))
            .map(RecordAt::start);
        let ptr = Ptr::to(self.state.graph.add(object), 0);
        self.assume_well_formed(at, &ptr, role);
        Ok(Val::Ptr(ptr))
    }

    /// Gives the node that the link at `at` leads to the back link that a well-formed list has.
    fn assume_well_formed(&mut self, at: &Ptr, node: &Ptr, role: Option<LinkRole>) {
        let (offset, member, value) = match role {
            // The first node of a hand-written list may point back to the last, which ends in NULL.
            Some(LinkRole::Double { is_forward: false, member, .. })
                if !self.program.links.is_ring(member) && !self.program.links.is_indirect_forward(member) =>
            {
                return self.bring_into_sight(at.obj);
            }
            Some(LinkRole::Double { offset, member, returns_to, .. }) => {
                (offset, member, Val::Ptr(at.moved(&Term::int(returns_to.into()))))
            }
            Some(LinkRole::Tail) => (
                0,
                None,
                Val::Num(Num { is_supplied: true, ..Num::new(Term::ZERO, self.graph().pointer_bits(), View::Signed) }),
            ),
            _ => return,
        };
        self.note_assumption(Assumption::WellFormedLists);
        let mut piece = Piece::field(offset, self.graph().pointer_bytes(), value).moved(&node.off);
        piece.tag = Tag { member: Note(member), is_pointer: Note(true), ..Tag::default() };
        self.annotate(node.obj, |history| history.entry.push(piece.clone()));
        let object = &mut self.state.graph[node.obj];
        if let Err(index) = object.pieces.binary_search_by_key(&piece.start.constant(), |known| known.start.constant())
        {
            object.pieces.insert(index, piece);
        }
        if let Some(LinkRole::Double { is_forward: false, .. }) = role {
            self.bring_into_sight(at.obj);
        }
    }

    /// The predecessor of `id` has been read again, so no forgotten link leads to it.
    fn bring_into_sight(&mut self, id: ObjId) {
        if self.graph()[id].exposure.is_shadowed {
            self.state.graph[id].exposure.is_shadowed = false;
        }
    }

    /// Splits on whether a link of a ring leads to a link already seen, whose opposite field is still free.
    fn choose_seen_node(&mut self, at: &Ptr, role: LinkRole) -> Option<Ptr> {
        let LinkRole::Double { offset, member: Some(opposite), .. } = role else { return None };
        // A finite ring must close, so its own changed nodes are always tried. Other rings are tried only for contracts.
        let mut ring = vec![at.obj];
        let mut done = 0;
        while let Some(&id) = ring.get(done) {
            let links = self.graph()[id]
                .history
                .entry
                .iter()
                .filter(|piece| self.program.links.is_ring(piece.tag.member.get()));
            let is_same_link = |piece: &&Piece| {
                id != at.obj
                    || piece.start.as_int().zip(at.off.as_int()).is_some_and(|(a, b)| {
                        (a - b).abs() == i128::from(self.graph().pointer_bytes())
                            && piece.tag.member.get() != Some(MemberId { index: 1 - opposite.index, ..opposite })
                    })
            };
            let neighbours: Vec<ObjId> = links
                .filter(is_same_link)
                .filter_map(Piece::target)
                .filter(|&id| self.graph().contains(id) && !ring.contains(&id))
                .collect();
            ring.extend(neighbours);
            done += 1;
        }
        // Where links have been forgotten, the nodes in sight no longer show where the ring closes.
        let is_intact = |marks: Marks| !marks.is_exposed && marks.overwritten < Writes::Pointers;
        let is_known = ring.iter().all(|&id| is_intact(self.graph()[id].history.marks));
        let is_tried = |id: ObjId, object: &Object| {
            self.tuning.splits_aliases
                || is_known
                    && id != at.obj
                    && ring.contains(&id)
                    && object.history.is_ring_node
                    && object.pieces.iter().any(|piece| piece.tag.is_written)
        };
        let mut candidates: Vec<Ptr> = Vec::new();
        for (id, object) in self
            .graph()
            .objects()
            .filter(|&(id, object)| object.is_outside() && object.is_alive && is_tried(id, object))
        {
            let own = (id == at.obj).then(|| {
                at.off.constant() as i64
                    - self.program.member(MemberId { index: 1 - opposite.index, ..opposite }).offset as i64
            });
            let read = object.history.entry.iter().filter_map(|piece| {
                let member = piece.tag.member.filter(|member| member.record == opposite.record)?;
                Some(piece.start.as_int()? as i64 - self.program.member(member).offset as i64)
            });
            for base in own.into_iter().chain(read) {
                let is_free =
                    |pieces: &[Piece]| pieces.iter().all(|piece| piece.start.as_int() != Some((base + offset).into()));
                if is_free(&object.history.entry) && is_free(&object.pieces) && !candidates.contains(&Ptr::to(id, base))
                {
                    candidates.push(Ptr::to(id, base));
                }
            }
        }
        let choice = self.forks.choose(&self.state.graph, candidates.len().min(8) as u8 + 1);
        candidates.into_iter().nth(usize::from(choice).checked_sub(1)?)
    }

    pub(super) fn forget_loose(&mut self, id: ObjId) {
        for piece in std::mem::take(&mut self.state.graph[id].loose) {
            forget_field(&mut self.state.graph, &piece, |_| false);
        }
    }

    /// Forgets the array cells of supplied memory that a write at `ptr`, of unknown place or length, may hit.
    /// An index is assumed to stay in its array, so named members are spared, but for the one that is `written`.
    pub(super) fn clobber_elements(&mut self, ptr: &Ptr, written: Option<MemberId>) {
        self.annotate(ptr.obj, |history| history.marks.indexed = history.marks.indexed.max(Writes::Numbers));
        let lowest = self.graph().store().rough_range(&ptr.off).lo;
        let is_cell = |piece: &Piece| {
            let is_array = |member: MemberId| {
                matches!(self.program.module.types[self.program.member(member).ty], Type::Array { .. })
            };
            piece.tag.member.is_none_or(|member| is_array(member) || Some(member) == written)
                && piece.end.constant() > lowest
        };
        let (cells, kept): (Vec<Piece>, Vec<Piece>) = self.graph()[ptr.obj].pieces.iter().cloned().partition(is_cell);
        let is_apart = |cell: &Piece| {
            cell.start.parts() == ptr.off.parts()
                && cell.width().is_some_and(|width| (cell.start.constant() - ptr.off.constant()).abs() >= width.max(8))
        };
        let (apart, loose): (Vec<Piece>, Vec<Piece>) = self.graph()[ptr.obj].loose.iter().cloned().partition(is_apart);
        let is_overwritten =
            |cell: &Piece| cell.start == ptr.off && cell.target().is_none_or(|target| !self.graph()[target].is_heap());
        let lost: Vec<Piece> = cells.into_iter().chain(loose).filter(|cell| !is_overwritten(cell)).collect();
        (self.state.graph[ptr.obj].pieces, self.state.graph[ptr.obj].loose) = (kept, apart);
        lost.iter().for_each(|piece| forget_field(&mut self.state.graph, piece, |_| false));
    }

    /// Records what follows from storing `piece` in `id`, for when that field is forgotten or has another name.
    pub(super) fn note_stored(&mut self, id: ObjId, piece: &Piece) {
        let member = piece.tag.member.get();
        if self.is_supplied(id) && !piece.tag.is_pointer.get() {
            self.note_own_number(member);
        }
        self.note_stored_pointer(id, piece);
        let may_be_link = member.is_none() || self.program.links.role(member).is_some();
        let may_close_cycle = piece.target().is_some_and(|target| self.is_supplied(id) || self.is_supplied(target));
        if self.tuning.is_unbounded
            && self.will_join()
            && may_be_link
            && may_close_cycle
            && self.graph()[id].storage != Storage::Stack
        {
            self.state.graph.add_hazard(Hazard { danger: Danger::Cycle, member });
        }
        self.warn_namesakes(id, piece);
    }

    pub(super) fn note_stored_pointer(&mut self, id: ObjId, piece: &Piece) {
        let is_data =
            |target: ObjId| target.as_function().is_none() && self.graph()[target].storage != Storage::Constant;
        if piece.target().is_some_and(is_data)
            && let Some(path) = self.path_of(id)
        {
            self.seen.footprint.usage_mut(path).gets_pointer = true;
        }
    }

    /// Records that supplied memory no longer holds only the caller's numbers as `member`.
    pub fn note_own_number(&mut self, member: Option<MemberId>) {
        if self.tuning.audits_callers {
            self.state.graph.add_hazard(Hazard { danger: Danger::Number, member });
        }
    }

    /// Whether the fill of `id` is what a caller or unknown code put there.
    pub(crate) fn is_supplied(&self, id: ObjId) -> bool {
        self.graph()[id].fill == Fill::Supplied
    }
}
