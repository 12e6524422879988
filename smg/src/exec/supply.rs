//! Abduction: making up the memory that open code is given, with its lists well formed.

use super::machine::{Machine, Outcome};
use super::{Action, EventKind, Fault, LinkRole, Origin, PathStep, World};
use crate::abstraction::forget_field;
use crate::graph::{
    Content, Danger, Fill, Graph, Moment, Note, Nullness, Num, ObjId, Object, PathId, Piece, Ptr, Storage, Tag, Val,
};
use crate::ir::{MemberId, Reg, Scalar, Type};
use crate::num::Term;
use crate::report::Kind;

impl Machine<'_> {
    /// The access path of supplied memory.
    pub fn path_of(&mut self, id: ObjId) -> Option<PathId> {
        match id.as_global() {
            Some(global) if self.graph()[id].storage == Storage::Static && self.tuning.world == World::Function => {
                Some(self.seen.footprint.origin(Origin::Global(global)))
            }
            _ => self.graph()[id].is_outside().then(|| self.graph()[id].history.0.path),
        }
    }

    /// A value of the caller's choosing for a register of `func`.
    pub fn arbitrary(&mut self, func: crate::ir::FuncId, reg: Reg, origin: Origin) -> Val {
        let info = &self.program.function(func).regs[reg];
        let ty = info.ty.map(|ty| &self.program.module.types[ty]);
        if info.scalar == Scalar::Ptr {
            let path = self.seen.footprint.origin(origin);
            return Val::at(self.state.graph.add(Object::outside(path, Nullness::IfSupplied)), 0);
        }
        let signed = if let Some(Type::Int { signed, .. }) = ty { *signed } else { true };
        Val::Num(self.state.graph.fresh_num(self.bits(info.scalar), signed, true))
    }

    /// Makes up the value of a field of supplied memory that is read for the first time.
    pub(super) fn supply(&mut self, at: &Ptr, bits: u8, tag: Tag, signed: bool) -> Outcome<Val> {
        let value = match tag.is_pointer.0 {
            true => self.supply_pointer(at, tag.member.0)?,
            false => Val::Num(self.state.graph.fresh_num(bits, signed, true)),
        };
        if self.tuning.is_exact && self.graph()[at.obj].storage != Storage::Constant {
            let piece = Piece {
                start: at.off.clone(),
                end: &at.off + i128::from(bits / 8),
                content: Content::Value(value.clone()),
                tag,
            };
            self.state.graph[at.obj].history.0.entry.push(piece);
        }
        Ok(value)
    }

    fn supply_pointer(&mut self, at: &Ptr, member: Option<MemberId>) -> Outcome<Val> {
        if let Some(hook) = member.and_then(|member| self.program.default_hook(member)) {
            self.note_assumption("Allocator hooks behave like the functions that they are initialised with.");
            return Ok(Val::at(ObjId::function(hook), 0));
        }
        let role = self.program.links.role(member).filter(|_| at.off.is_int());
        if let Some(known) =
            role.filter(|_| self.tuning.splits_aliases).and_then(|role| self.choose_seen_node(at, role))
        {
            self.assume_well_formed(at, &known, role);
            return Ok(Val::Ptr(known));
        }
        let parent = self.path_of(at.obj).unwrap_or_default();
        let path =
            self.seen.footprint.child(parent, PathStep { offset: at.off.as_int().map(|offset| offset as i64), member });
        let has = |danger: Danger| self.graph().is_hazardous(danger, member);
        let nullness = if has(Danger::Null) {
            Nullness::Possible
        } else if has(Danger::TestedNull) {
            Nullness::Expected
        } else {
            Nullness::IfSupplied
        };
        let mut object = Object::outside(path, nullness);
        (object.exposure.is_suspect, object.exposure.is_revisited) = (has(Danger::Dangling), has(Danger::Alias));
        object.exposure.is_unsized = has(Danger::Owned);
        let ptr = Ptr::to(self.state.graph.add(object), 0);
        self.assume_well_formed(at, &ptr, role);
        Ok(Val::Ptr(ptr))
    }

    /// Gives the node that the link at `at` leads to the back link that a well-formed list has.
    fn assume_well_formed(&mut self, at: &Ptr, node: &Ptr, role: Option<LinkRole>) {
        let (offset, member, value) = match role {
            Some(LinkRole::Double { offset, member, returns_to, .. }) => {
                (offset, member, Val::Ptr(at.moved(&Term::int(returns_to.into()))))
            }
            Some(LinkRole::Tail) => (
                0,
                None,
                Val::Num(Num {
                    is_supplied: true,
                    ..Num::new(Term::ZERO, self.graph().pointer_bits(), crate::graph::View::Signed)
                }),
            ),
            _ => return,
        };
        self.note_assumption("Doubly linked lists are well formed on entry: each node's neighbours point back to it.");
        let mut piece = Piece::field(offset, self.graph().pointer_bytes(), value).moved(&node.off);
        piece.tag = Tag { member: Note(member), is_pointer: Note(true), ..Tag::default() };
        let object = &mut self.state.graph[node.obj];
        if self.tuning.is_exact {
            object.history.0.entry.push(piece.clone());
        }
        if let Err(index) = object.pieces.binary_search_by_key(&piece.start.constant(), |known| known.start.constant())
        {
            object.pieces.insert(index, piece);
        }
        if let Some(LinkRole::Double { is_forward: false, .. }) = role {
            // Its predecessor is in sight again.
            if self.graph()[at.obj].exposure.is_shadowed {
                self.state.graph[at.obj].exposure.is_shadowed = false;
            }
        }
    }

    /// Splits on whether a link of a ring leads to a link already seen, whose opposite field is still free.
    fn choose_seen_node(&mut self, at: &Ptr, role: LinkRole) -> Option<Ptr> {
        let LinkRole::Double { offset, member: Some(opposite), .. } = role else { return None };
        if !self.program.links.is_pure_link(opposite.record) || self.program.links.is_indirect(role) {
            return None;
        }
        let mut candidates: Vec<Ptr> = Vec::new();
        for (id, object) in self.graph().objects().filter(|entry| entry.1.is_outside() && entry.1.is_alive) {
            let own = (id == at.obj).then(|| {
                at.off.constant() as i64
                    - self.program.member(MemberId { index: 1 - opposite.index, ..opposite }).offset as i64
            });
            let read = object.history.0.entry.iter().filter_map(|piece| {
                let member = piece.tag.member.0.filter(|member| member.record == opposite.record)?;
                Some(piece.start.as_int()? as i64 - self.program.member(member).offset as i64)
            });
            for base in own.into_iter().chain(read) {
                let is_free =
                    |pieces: &[Piece]| pieces.iter().all(|piece| piece.start.as_int() != Some((base + offset).into()));
                if is_free(&object.history.0.entry)
                    && is_free(&object.pieces)
                    && !candidates.contains(&Ptr::to(id, base))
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
    /// An index is assumed to stay in its array, so named members are spared.
    pub(super) fn clobber_elements(&mut self, ptr: &Ptr) {
        let lowest = self.graph().store().rough_range(&ptr.off).lo;
        let is_cell = |piece: &Piece| {
            let is_array = |member: MemberId| {
                matches!(self.program.module.types[self.program.member(member).ty], Type::Array { .. })
            };
            piece.tag.member.0.is_none_or(is_array) && piece.end.constant() > lowest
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

    /// The event of the statement that is now writing links. A helper such as `list_add` belongs to its caller's.
    pub(super) fn link_statement(&mut self) -> Moment {
        let program = self.program;
        let statement = |frames: &[super::Frame]| {
            let depth = frames
                .iter()
                .rposition(|frame| program.is_users(frame.func) && !program.is_link_helper(frame.func))
                .unwrap_or(0);
            (depth, program.span(frames[depth]))
        };
        let current = statement(&self.state.frames);
        let same = self
            .state
            .trail
            .events()
            .take_while(|event| !event.frames.is_empty() && statement(&event.frames) == current);
        let known = same.into_iter().find(|event| matches!(event.kind, EventKind::Linked)).map(|event| event.moment);
        known.unwrap_or_else(|| self.record(|| EventKind::Linked))
    }

    /// Looks at a pointer that has just been loaded from `at`.
    pub(super) fn follow_link(&mut self, at: &Ptr, member: Option<MemberId>, value: &mut Val) {
        match value {
            Val::Ptr(ptr) => {
                if let Some((moment, false)) = self.graph()[ptr.obj].history.0.left_linked {
                    self.state.graph[ptr.obj].history.0.left_linked = Some((moment, true));
                }
                let piece = at
                    .off
                    .as_int()
                    .filter(|_| self.tuning.world == World::Closed && member.is_some())
                    .and_then(|offset| self.graph()[at.obj].piece_at(offset as i64));
                let fault = piece.and_then(|piece| self.stale_link(at.obj, piece));
                self.seen.faults.extend(fault);
            }
            // Callers know about a NULL that an earlier call left anywhere but at the end of a list.
            Val::Num(num)
                if self.tuning.world == World::Module
                    && self.tuning.is_exact
                    && num.origin.0 <= self.state.trail.entered =>
            {
                let is_handle = self.state.pins().any(|pin| pin.target() == Some(at.obj));
                let is_in_node =
                    self.program.links.role(member).is_some() && at.obj.as_dynamic().is_some() && !is_handle;
                num.is_supplied |= !is_in_node;
            }
            _ => {}
        }
    }

    /// The fault if `piece` links to a node that has since been added elsewhere without being removed.
    fn stale_link(&self, holder: ObjId, piece: &Piece) -> Option<Fault> {
        let graph: &Graph = self.graph();
        let Some(LinkRole::Double { offset, returns_to, member, .. }) = self.program.links.role(piece.tag.member.0)
        else {
            return None;
        };
        let node = piece
            .content
            .value()?
            .as_ptr()
            .filter(|ptr| graph[ptr.obj].is_alive && graph[ptr.obj].summary.is_none())?;
        let back = graph[node.obj].piece_at(node.off.as_int()? as i64 + offset)?;
        let expected = Ptr::to(holder, piece.start.as_int()? as i64 + returns_to);
        let neighbour =
            back.content.value()?.as_ptr().filter(|&ptr| *ptr != expected && graph[holder].summary.is_none())?;
        let fault = Fault::new(Kind::ListCorruption, Action::Relink, None).on(node.obj, &graph[node.obj]);
        if !self.tuning.is_exact {
            return graph[neighbour.obj].summary.is_none().then_some(fault);
        }
        // An add writes both links of the node and one of a neighbour, all in one statement.
        let when = back.tag.linked_at.0;
        let is_same_statement = |piece: &&Piece| piece.tag.linked_at.0 == when;
        let own = graph[node.obj]
            .pieces
            .iter()
            .filter(is_same_statement)
            .filter(|piece| piece.tag.member.0.map(|m| m.record) == member.map(|m| m.record));
        let all = graph.objects().flat_map(|entry| &entry.1.pieces).filter(is_same_statement);
        (when > 0 && when >= piece.tag.linked_at.0 && own.count() >= 2 && all.count() >= 3)
            .then_some(Fault { cause: when, ..fault })
    }

    /// Whether `piece` of `holder` is a link or head of a list.
    fn is_link(&self, holder: ObjId, piece: &Piece, target: &Object) -> bool {
        let is_node =
            || target.history.0.record.is_some_and(|record| self.program.links.is_node(self.program.module, record.0));
        self.program.links.role(piece.tag.member.0).is_some()
            || piece.tag.member.0.is_none() && holder.as_dynamic().is_none() && is_node()
    }

    /// The dead objects that a live one still links to, each with that holder.
    pub fn dangling_links(&self) -> Vec<(ObjId, ObjId)> {
        let graph = self.graph();
        let links = graph.objects().flat_map(|(holder, object)| object.pieces.iter().map(move |piece| (holder, piece)));
        let dangling = links.filter_map(|(holder, piece)| {
            let target = piece.target().filter(|&target| !graph[target].is_alive)?;
            self.is_link(holder, piece, &graph[target]).then_some((target, holder))
        });
        dangling.collect()
    }

    pub(super) fn note_dangling_links(&mut self) {
        if !self.tuning.is_exact || !self.program.is_users(self.state.frame().func) {
            return;
        }
        for (dead, _) in self.dangling_links() {
            if self.graph()[dead].history.0.left_linked.is_none() {
                self.state.graph[dead].history.0.left_linked = Some((self.state.trail.now(), false));
            }
        }
    }

    /// Reports a node that has been added twice, if its first list still leads to it.
    pub fn audit_double_links(&mut self) {
        let holders =
            self.graph().objects().filter(|entry| entry.1.storage != Storage::Stack || !self.state.frames.is_empty());
        let fault = holders
            .flat_map(|(id, object)| object.pieces.iter().map(move |piece| (id, piece)))
            .find_map(|(id, piece)| self.stale_link(id, piece));
        self.seen.faults.extend(fault);
    }

    /// Whether the fill of `id` is what a caller or unknown code put there.
    pub(super) fn is_supplied(&self, id: ObjId) -> bool {
        self.graph()[id].fill == Fill::Supplied
    }
}
