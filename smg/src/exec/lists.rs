//! Watching the links of lists: heads taken for entries, nodes added twice, and nodes that die while linked.

use super::footprint::Origin;
use super::machine::{Machine, Outcome};
use super::{Action, EventKind, Fault};
use crate::facts::{Frame, LinkRole};
use crate::graph::{Fill, LeftLinked, Moment, Note, ObjId, Object, Piece, Ptr, RecordAt, Storage, Val};
use crate::ir::{CompareOp, Init, MemberId, Op, Operand, Reg, Terminator};
use crate::report::Kind;

impl Machine<'_> {
    /// The event of the statement that is now writing links. A helper such as `list_add` belongs to its caller's.
    pub(crate) fn link_statement(&mut self) -> Moment {
        let program = self.program;
        let statement = |frames: &[Frame]| {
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

    /// Before a pointer is stored at `at` in supplied memory: any other supplied cell that may be the same cell
    /// can no longer be relied on for a warning.
    pub(crate) fn doubt_aliases(&mut self, at: &Ptr, member: Option<MemberId>) {
        if !self.keeps_history() || !self.is_supplied(at.obj) || self.graph()[at.obj].storage == Storage::Stack {
            return;
        }
        let old = at.off.as_int().and_then(|offset| self.graph()[at.obj].field(offset as i64)).cloned();
        let is_ring = self.program.links.is_ring(member);
        let is_stranger = self.graph()[at.obj].is_outside();
        let may_be_it = |piece: &Piece| {
            // A ring has a head of its own form, so its links are not written under any other name.
            let is_same = old.as_ref().map_or(!is_ring, |old| piece.content.value() == Some(old));
            let is_sibling = member.zip(piece.tag.member.get()).is_some_and(|(one, other)| {
                one != other && one.record == other.record && !self.program.module.records[one.record].is_union
            });
            piece.tag.is_pointer.get() && !piece.tag.is_doubtful.get() && is_same && !is_sibling
        };
        for id in self.graph().ids() {
            let object = &self.graph()[id];
            if id != at.obj
                && object.fill == Fill::Supplied
                && (is_stranger || object.is_outside())
                && object.pieces.iter().any(may_be_it)
            {
                self.state.graph[id]
                    .pieces
                    .iter_mut()
                    .filter(|piece| may_be_it(piece))
                    .for_each(|piece| piece.tag.is_doubtful = Note(true));
            }
        }
    }

    /// Looks at a pointer that has just been loaded from `at`.
    pub(crate) fn follow_link(&mut self, at: &Ptr, member: Option<MemberId>, value: &mut Val) {
        let piece = at.off.as_int().and_then(|offset| self.graph()[at.obj].piece_at(offset as i64));
        let tag = piece.map(|piece| piece.tag).unwrap_or_default();
        let is_ring = self.program.links.is_ring(member);
        match value {
            Val::Ptr(ptr) => {
                let stale = piece
                    .filter(|_| !self.is_open() && member.is_some())
                    .and_then(|piece| self.stale_link(at.obj, piece));
                self.seen.faults.extend(stale);
                if is_ring && self.graph()[at.obj].is_heap() && self.is_in_users_code() {
                    self.suspect_head(ptr.obj, false);
                }
                let own_link = member.map(|member| &at.off - i128::from(self.program.member(member).offset));
                *ptr.is_head |= is_ring && ptr.obj == at.obj && Some(&ptr.off) == own_link.as_ref();
                if !self.graph()[ptr.obj].is_alive {
                    self.annotate(ptr.obj, |history| {
                        history.left_linked = history.left_linked.map(|left| LeftLinked { is_followed: true, ..left });
                        history.is_doubtful |= tag.is_doubtful.get();
                    });
                }
            }
            Val::Num(num) if tag.is_doubtful.get() => (num.is_supplied, num.origin) = (true, Note(0)),
            Val::Num(num)
                if self.has_earlier_calls()
                    && self.keeps_history()
                    && num.origin.get() <= self.state.trail.entered
                    && !num.is_uninit =>
            {
                // Callers know about a NULL that an earlier call left, unless it ends a list or is in a ring.
                let is_handle = self.state.pins().any(|pin| pin.target() == Some(at.obj));
                let is_in_node = self.program.links.role(tag.member.or(member)).is_some()
                    && at.obj.as_dynamic().is_some()
                    && !is_handle
                    && !member.is_some_and(|member| self.program.links.is_tree(self.program.module, member.record));
                // Another file may set up a head that it can name.
                let is_public = at.obj.as_global().is_some_and(|global| self.program.module.globals[global].is_public);
                let is_unset = !is_public
                    && (is_ring || self.program.links.role(member) == Some(LinkRole::Tail))
                    && num.origin.get() == 0
                    && (at.obj.as_dynamic().is_some() || !self.program.has_setup());
                if !(is_in_node || is_unset) {
                    num.is_supplied = true;
                } else if num.term.is_zero() && (!num.is_supplied || tag.linked_at.get() <= self.state.trail.entered) {
                    num.is_supplied = false;
                    num.origin = Note(self.record(|| EventKind::ReadNull { is_unset }));
                }
            }
            _ => {}
        }
    }

    fn is_in_users_code(&self) -> bool {
        self.program.is_users(self.state.frame().func)
            && matches!(self.program.op(self.state.frame()), Some(Op::Load { .. }))
    }

    /// Notes that the supplied link `id` may be the head of its ring, unless it has been compared with anything.
    pub(super) fn suspect_head(&mut self, id: ObjId, is_tested: bool) {
        let history = &self.graph()[id].history;
        let is_unknown = history.is_ring_node && history.distinct_from.is_empty() && history.may_be_head == 0;
        if is_unknown && self.supplies_globals() && self.graph()[id].is_outside() {
            self.seen.may_hide_faults = true;
            let moment = self.record(|| EventKind::MayBeHead { is_tested });
            self.annotate(id, |history| history.may_be_head = moment);
        }
    }

    /// After a walk has come to the head of its list as `id`: a proof forgets which pointer that was.
    pub(super) fn note_end_of_walk(&mut self, id: ObjId) {
        let frame = self.state.frame();
        let (Terminator::Branch { then, otherwise, .. }, Some(Op::Compare { op, .. })) =
            (&self.program.block(frame).end, self.program.op(frame))
        else {
            return;
        };
        let live = self.program.flow(frame.func).live_in(if *op == CompareOp::Eq { *then } else { *otherwise });
        let is_cursor = |reg: usize| self.graph().root(self.state.key(Reg::new(reg))).and_then(Val::target) == Some(id);
        let is_used_again = self.graph()[id].history.is_ring_node && live.iter_ones().any(is_cursor);
        self.seen.may_hide_faults |= is_used_again;
    }

    /// Before `value` is stored in a link at `at`: a head that is removed like a node is useless from then on.
    pub(super) fn check_head_survives(&mut self, at: &Ptr, member: Option<MemberId>, value: &Val) {
        let is_poison = value.as_int().is_some_and(|address| address != 0) && self.program.links.is_ring(member);
        let Some(id) = at.obj.as_global().filter(|_| is_poison && at.off.is_zero() && self.is_open()) else { return };
        let global = &self.program.module.globals[id];
        let is_link = |ty| self.program.is_bare_link(ty);
        if global.ty.is_some_and(is_link) && global.init.iter().flatten().any(|(_, init)| *init == Init::Global(id, 0))
        {
            self.seen
                .faults
                .push(Fault::new(Kind::ListCorruption, Action::Write, None).on(at.obj, &self.state.graph[at.obj]));
        }
    }

    /// Ends the path if `ptr` was computed from the head of a list as if that were an entry.
    pub(super) fn check_not_head(
        &mut self,
        ptr: &Ptr,
        member: Option<MemberId>,
        action: Action,
        subject: Operand,
    ) -> Outcome<()> {
        let (history, is_of_entry) =
            (&self.graph()[ptr.obj].history, |it: MemberId| !self.program.links.is_pure_link(it.record));
        if history.may_be_head > 0
            && history.distinct_from.is_empty()
            && member.is_some_and(is_of_entry)
            && !self.is_compared(ptr.obj)
        {
            let fault = Fault::new(Kind::OutOfBounds, action, Some(subject)).on(ptr.obj, &self.graph()[ptr.obj]);
            self.seen.faults.push(Fault { cause: history.may_be_head, ..fault.saying("head") });
            self.annotate(ptr.obj, |history| history.may_be_head = 0);
        }
        let Some(member) = member.filter(|member| ptr.is_head.get() && !self.program.links.is_pure_link(member.record))
        else {
            return Ok(());
        };
        let object = &self.graph()[ptr.obj];
        let declared = self.program.record_of(&object.history);
        let base = ptr.off.as_int().map(|offset| offset as i64 - self.program.member(member).offset as i64);
        match declared.zip(base) {
            Some((RecordAt { record, offset: start }, base))
                if object.fill == Fill::Supplied
                    && !self.program.has_record_at(record, base - start, member.record) =>
            {
                Err(Fault::new(Kind::OutOfBounds, action, Some(subject)).on(ptr.obj, object).saying("head").into())
            }
            _ => Ok(()),
        }
    }

    fn is_compared(&self, id: ObjId) -> bool {
        self.graph().objects().any(|(_, other)| other.history.distinct_from.iter().any(|it| it.obj == id))
    }

    /// The fault if `piece` links to a node that has since been added elsewhere without being removed.
    fn stale_link(&self, holder: ObjId, piece: &Piece) -> Option<Fault> {
        let graph = self.graph();
        let Some(LinkRole::Double { offset, returns_to, member, .. }) = self.program.links.role(piece.tag.member.get())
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
        // A node that was removed with its forward link left for readers is no longer a neighbour.
        let own_back = piece.start.as_int().zip(member).and_then(|(start, member)| {
            let own = self.program.member(piece.tag.member.filter(|own| own.record == member.record)?).offset as i64;
            graph[holder].field(start as i64 - own + self.program.member(member).offset as i64)
        });
        if own_back.is_some_and(|value| {
            value.as_int().is_some_and(|address| address != 0 || self.program.links.is_ring(member))
        }) {
            return None;
        }
        let fault = Fault::new(Kind::ListCorruption, Action::Relink, None).on(node.obj, &graph[node.obj]);
        if !self.keeps_history() {
            return graph[neighbour.obj].summary.is_none().then_some(fault);
        }
        // An add writes both links of the node and one of a neighbour, all in one statement.
        let when = back.tag.linked_at.get();
        let is_same_statement = |piece: &&Piece| piece.tag.linked_at.get() == when;
        let own = graph[node.obj]
            .pieces
            .iter()
            .filter(is_same_statement)
            .filter(|piece| piece.tag.member.map(|m| m.record) == member.map(|m| m.record));
        let has_neighbour = graph.objects().any(|(id, object)| {
            id != node.obj
                && object.pieces.iter().filter(is_same_statement).any(|piece| piece.target() == Some(node.obj))
        });
        let is_reset = neighbour.obj == node.obj && self.program.links.is_ring(member);
        let is_add = own.count() >= 2 && !is_reset && (has_neighbour || neighbour.obj == node.obj);
        (when > piece.tag.linked_at.get() && is_add && !piece.tag.is_doubtful.get())
            .then_some(Fault { cause: when, ..fault })
    }

    /// When `id` is freed at `moment`: a node that a lookup has given is still in its container.
    pub(super) fn check_not_just_found(&mut self, id: ObjId, moment: Moment) {
        let (object, footprint) = (&self.state.graph[id], &self.seen.footprint);
        if !object.is_outside() || object.history.marks.is_exposed {
            return;
        }
        let container = footprint.origins.iter().find_map(|(origin, &path)| match *origin {
            Origin::Result(Some(func)) if path == object.history.path => self.program.searched_container(func),
            _ => None,
        });
        let Some(container) = container else { return };
        self.seen.may_hide_faults = true;
        if self.keeps_history() {
            let fault = Fault::new(Kind::ListCorruption, Action::LeaveLinked, None).on(id, object);
            self.seen.faults.push(Fault { cause: moment, ..fault.saying(container) });
        }
    }

    /// Whether `piece` of `holder` is a link or head of a list.
    fn is_link(&self, holder: ObjId, piece: &Piece, target: &Object) -> bool {
        let is_node =
            || target.history.record.is_some_and(|at| self.program.links.is_node(self.program.module, at.record));
        self.program.links.role(piece.tag.member.get()).is_some()
            || piece.tag.member.is_none() && holder.as_dynamic().is_none() && is_node()
    }

    /// The dead objects that a live one still links to.
    pub fn dangling_links(&self) -> Vec<ObjId> {
        let graph = self.graph();
        let links = graph.objects().flat_map(|(holder, object)| object.pieces.iter().map(move |piece| (holder, piece)));
        let dangling = links.filter_map(|(holder, piece)| {
            let target = piece.target().filter(|&target| !graph[target].is_alive && !piece.tag.is_doubtful.get())?;
            self.is_link(holder, piece, &graph[target]).then_some(target)
        });
        dangling.collect()
    }

    pub(crate) fn note_dangling_links(&mut self) {
        if !self.keeps_history() || !self.program.is_users(self.state.frame().func) {
            return;
        }
        for dead in self.dangling_links() {
            if self.graph()[dead].history.left_linked.is_none() {
                self.state.graph[dead].history.left_linked =
                    Some(LeftLinked { returned: self.state.trail.now(), is_followed: false });
            }
        }
    }

    /// In a proof, raises an alarm for a local that ends while forgotten memory may link to it.
    pub(super) fn audit_dying_local(&mut self, id: ObjId) {
        let object = &self.graph()[id];
        let is_linked = |piece: &Piece| {
            self.program.links.role(piece.tag.member.get()).is_some()
                && piece.target().is_some_and(|target| target != id)
        };
        if object.exposure.is_shadowed && object.pieces.iter().any(is_linked) {
            self.may_also_fail(Fault::new(Kind::ListCorruption, Action::LeaveLinked, None));
        }
    }

    /// Reports a node that has been added twice, if its first list still leads to it.
    pub fn audit_double_links(&mut self) {
        let mut pieces =
            self.graph().objects().flat_map(|(id, object)| object.pieces.iter().map(move |piece| (id, piece)));
        let fault = pieces.find_map(|(id, piece)| self.stale_link(id, piece));
        drop(pieces);
        self.seen.faults.extend(fault);
    }
}
