//! Allocating, resizing and freeing blocks.

use super::machine::{Machine, Outcome};
use super::{Action, Argument, Event, EventKind, Fault, PathStep, Reason, Release, Stop};
use crate::abstraction::forget_field;
use crate::graph::{
    Content, Danger, Family, Fill, Hazard, Moment, Note, Nullness, Num, ObjId, Object, Piece, Ptr, Storage, Val, View,
};
use crate::ir::Operand;
use crate::num::{Condition, Source, Term};
use crate::report::Kind;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// The family of blocks whose deallocator is not known.
pub(crate) const ANY_FAMILY: Family = Family(1);

impl Machine<'_> {
    /// Splits on whether an allocation fails, and if so returns its NULL.
    pub(crate) fn try_failing(&mut self, can_fail: bool) -> Option<Val> {
        if !can_fail || self.program.options.assume_alloc_succeeds || self.flip() {
            return None;
        }
        let origin = Note(self.record(|| EventKind::AllocationFailed));
        Some(Val::Num(Num { origin, ..Num::new(Term::ZERO, self.graph().pointer_bits(), View::Signed) }))
    }

    pub(crate) fn new_block(&mut self, family: Family, size: Option<Term>, fill: Fill) -> Outcome<ObjId> {
        if let Some(size) = size.as_ref().filter(|_| !self.program.options.assume_alloc_succeeds) {
            // No allocator gives half the address space.
            let is_possible = Condition::less(size, &Term::int(1 << (self.graph().pointer_bits() - 1)));
            if !self.graph().store().proves(&is_possible) {
                self.state.graph.store_mut().concede(&is_possible)?;
            }
        }
        self.seen.footprint.allocates = true;
        let fill = if size.is_none() && fill == Fill::Uninit { Fill::Supplied } else { fill };
        let mut object = Object::new(Storage::Heap(family), size.map(|size| self.graph().normal(&size)), fill);
        object.align = 2 * self.graph().pointer_bytes();
        object.exposure.is_escaped = self.program.is_arena(family);
        (object.history.born, object.history.site) = (self.record(|| EventKind::Allocated), self.site());
        Ok(self.state.graph.add(object))
    }

    /// Tells the blocks that are made here from those made elsewhere.
    pub(crate) fn site(&self) -> u64 {
        FxBuildHasher.hash_one(&self.state.frames)
    }

    pub(super) fn kill(&mut self, id: ObjId, moment: Moment) {
        if self.graph()[id].pieces.iter().any(|piece| piece.span().is_none()) {
            self.state.graph.drop_empty_pieces(id);
        }
        let object = &mut self.state.graph[id];
        self.state.trail.may_have_garbage |= object.targets().next().is_some();
        let nullness = object.exposure.nullness;
        object.kill(moment);
        object.exposure.nullness = nullness;
    }

    /// Whether `ptr` comes from an array that is not the first member of its struct, so that no block starts there.
    fn is_inner_member(&self, ptr: &Ptr) -> bool {
        ptr.window
            .as_deref()
            .is_some_and(|window| window.start == ptr.off && self.program.member(window.member).offset > 0)
    }

    /// Whether a function like `realloc` frees its block because the search has just chosen a size of 0.
    /// No caller is seen to ask for that, and its NULL would pass for a failure.
    fn is_resize_to_nothing(&self) -> bool {
        let (func, graph) = (self.state.frame().func, self.graph());
        let is_zero_size =
            |event: &Event| matches!(&event.kind, EventKind::InputSplit(term) if graph.normal(term).is_zero());
        let mut latest =
            self.state.trail.events().take(2).filter(|event| event.frames.len() == self.state.frames.len());
        latest.any(is_zero_size) && self.program.handling(func).allocates && self.program.is_allocator_wrapper(func)
    }

    /// The block that `operand` gives to a deallocator of `family`; `None` for NULL.
    pub(crate) fn block_to_free(&mut self, operand: Operand, family: Family) -> Outcome<Option<ObjId>> {
        let ptr = match self.concrete(operand)? {
            Val::Ptr(ptr) => ptr,
            Val::Num(num) if !num.is_uninit && self.graph().normal(&num.term).is_zero() => return Ok(None),
            Val::Num(num) if self.is_callers_address(&num) => self.adopt_as_address(&num),
            Val::Num(num) if !num.is_uninit && self.decide(&Condition::Zero(num.term.clone()))? => return Ok(None),
            Val::Num(num) => return Err(self.wild_pointer(&num, Action::Free, operand)),
            Val::Uninit => return Ok(None),
        };
        if self.is_resize_to_nothing() {
            self.leave_out_path()?;
        }
        let object = self.graph()[ptr.obj].clone();
        let fault = |kind: Kind| Fault::new(kind, Action::Free, Some(operand)).on(ptr.obj, &object);
        let doubt = object.exposure.is_suspect.then(|| fault(Kind::DoubleFree));
        match object.storage {
            Storage::Stack | Storage::Static | Storage::Constant => return Err(fault(Kind::InvalidFree).into()),
            // Two frees at different offsets of a supplied object are of a member and of the whole.
            Storage::Outside
                if !object.is_alive && object.history.freed_at.as_ref().is_some_and(|at| *at != ptr.off) =>
            {
                return Err(Stop::GaveUp(Reason::LeftOut));
            }
            _ if !object.is_alive => return Err(fault(Kind::DoubleFree).into()),
            Storage::Outside if self.is_inner_member(&ptr) => {
                return Err(fault(Kind::InvalidFree).covering(ptr.off, Term::ZERO).into());
            }
            Storage::Outside => {
                self.seen.faults.extend(doubt);
                // A block may start before what the caller points to, but not after it.
                let may_be_inside = !self.graph().store().proves(&Condition::at_most(&ptr.off, &Term::ZERO));
                if ptr.off.as_int().is_some_and(|at| at > 0) && self.state.frames.len() > 1 {
                    // A callee that frees only some of its arguments is not meant to free an embedded one.
                    self.leave_out_path()?;
                }
                if may_be_inside || object.exposure.may_be_fixed {
                    self.may_also_fail(fault(Kind::InvalidFree));
                }
            }
            Storage::Heap(own) => {
                self.seen.faults.extend(doubt);
                if !self.decide(&Condition::Zero(ptr.off.clone()))? {
                    return Err(fault(Kind::InvalidFree).covering(ptr.off, Term::ZERO).into());
                }
                if own != family && own != ANY_FAMILY && family != ANY_FAMILY {
                    return Err(fault(Kind::InvalidFree).saying(self.program.family_name(own)).into());
                }
            }
        }
        if object.is_outside() {
            self.leave_out_if_never_held(ptr.obj)?;
            let release =
                Release { family: self.program.family_name(family), offset: ptr.off.as_int().map(|at| at as i64) };
            self.seen.footprint.usage_mut(object.history.path).releases.insert(release);
            self.annotate(ptr.obj, |history| history.freed_at = Some(ptr.off));
        }
        Ok(Some(ptr.obj))
    }

    pub(crate) fn release(&mut self, id: ObjId, subject: Option<Operand>) {
        let object = &self.graph()[id];

        // A client that holds one reference to a handle may be expected to hold more.
        let is_spent = |num: &Num| num.is_computed.get() && num.term.is_zero();
        let is_counted_handle = self.has_earlier_calls()
            && self.state.pins().any(|pin| pin.target() == Some(id))
            && object.values().filter_map(Val::as_num).any(is_spent)
            && !self.is_listed_from_birth(id);
        let is_counted = is_counted_handle || self.is_released_by_count(object);
        let moment = self.record(|| EventKind::Freed(subject));
        self.end_block(id, moment);
        self.state.graph[id].history.is_counted = is_counted;
    }

    /// Frees the object of `ptr` as a callee's contract says, which has been checked to fit it.
    pub(crate) fn free_as(&mut self, ptr: &Ptr, release: &Release, moment: Moment) {
        let start = &ptr.off + i128::from(release.offset.unwrap_or(0));
        if let Some(path) = self.path_of(ptr.obj) {
            let usage = self.seen.footprint.usage_mut(path);
            usage.releases.insert(Release { offset: start.as_int().map(|at| at as i64), ..release.clone() });
            self.annotate(ptr.obj, |history| history.freed_at = Some(start));
        }
        self.end_block(ptr.obj, moment);
    }

    /// All that follows from a free, whether the code or a callee's contract does it.
    fn end_block(&mut self, id: ObjId, moment: Moment) {
        if let Some(path) = self.path_of(id) {
            self.seen.footprint.usage_mut(path).is_freed = true;
        }
        if let Some(entry) = self.state.frames.first() {
            self.audit_owned_members(id, entry.func);
        }
        self.audit_owned_lists(id);
        self.check_not_just_found(id, moment);
        self.check_not_indexed(id, moment);
        self.audit_spared_blocks(id);
        if self.graph()[id].is_outside() {
            let site = self.site();
            self.annotate(id, |history| history.site = site);
        }
        // A proof forgets the head of a list whose nodes are freed. Only a search sees that it is left dangling.
        let object = &self.graph()[id];
        let is_untouched = object.pieces.iter().all(|piece| !piece.tag.is_written);
        self.seen.may_hide_faults |= object.history.is_ring_node && is_untouched;
        self.doubt_blocks_held_by(id);
        self.spoil_namesakes(id);
        self.kill(id, moment);
    }

    /// Before the supplied object `id` dies: a block that the code stored in it, and has forgotten since, would leak.
    fn doubt_blocks_held_by(&mut self, id: ObjId) {
        let Some(path) = self.path_of(id) else { return };
        let graph = self.graph();
        let is_held_elsewhere = |target: ObjId| {
            let points_to_it = |holder: &Object| holder.pieces.iter().any(|piece| piece.target() == Some(target));
            graph.root_targets().any(|root| root == target)
                || graph.objects().any(|(other, holder)| other != id && points_to_it(holder))
        };
        let may_be_lost = |target: ObjId| {
            let exposure = graph[target].exposure;
            graph[target].is_alive
                && exposure.is_unsized
                && !graph[target].history.marks.is_kept
                && !is_held_elsewhere(target)
        };
        let may_hold_block = |step: &PathStep| {
            let is_field = |piece: &&Piece| step.offset.is_some() && piece.tag.member.get() == step.member;
            let known = graph[id].pieces.iter().find(is_field);
            graph.hazards.contains(&Hazard { danger: Danger::Owned, member: step.member })
                && known.is_none_or(|piece| piece.target().is_some_and(may_be_lost))
        };
        let fields = &self.seen.footprint.usage(path).fields;
        if fields.iter().any(|(step, field)| field.is_written && may_hold_block(step)) {
            self.may_also_fail(Fault::new(Kind::Leak, Action::Lose, None));
        }
    }

    /// Whether the call that made the block also put it on a list. No reference of a caller's then accounts for that link.
    fn is_listed_from_birth(&self, id: ObjId) -> bool {
        let born = self.graph()[id].history.born;
        let later_calls = self
            .state
            .trail
            .events()
            .filter(|event| event.moment > born && matches!(event.kind, EventKind::Entry { .. }));
        let ended = later_calls.last().map_or(Moment::MAX, |event| event.moment);
        let is_first_link =
            |piece: &Piece| piece.target() == Some(id) && (born..ended).contains(&piece.tag.linked_at.get());
        self.graph().objects().any(|(holder, object)| holder != id && object.pieces.iter().any(is_first_link))
    }

    /// Whether the path has just changed a number in `object`, and tested the value that the caller gave it.
    fn is_released_by_count(&self, object: &Object) -> bool {
        let is_changed =
            |entry: &&Piece| object.pieces.iter().any(|piece| piece.start == entry.start && piece.tag.is_written);
        let counts: Vec<&Term> = object
            .history
            .entry
            .iter()
            .filter(is_changed)
            .filter_map(|entry| Some(&entry.content.value()?.as_num()?.term))
            .collect();
        let store = self.graph().store();
        let tests_count = |term: &Term| counts.iter().any(|count| count.syms().any(|sym| term.coefficient(sym) != 0));
        // A callee's contract tests it without an event.
        let is_narrowed = |count: &&Term| store.range(count) != store.declared_range(count);
        let is_test = |event: &Event| matches!(&event.kind, EventKind::InputSplit(term) if tests_count(term));
        counts.iter().any(is_narrowed) || !counts.is_empty() && self.state.trail.events().any(is_test)
    }

    /// Ends a search's path on which a supplied object is freed because a count in it was not positive even on entry.
    /// The caller has a reference, or could not have passed it.
    pub(crate) fn leave_out_if_never_held(&mut self, id: ObjId) -> Outcome<()> {
        let (object, store) = (&self.graph()[id], self.graph().store());
        let is_stepped = |entry: &&Piece| {
            let is_computed =
                |piece: &Piece| piece.content.value().and_then(Val::as_num).is_some_and(|it| it.is_computed.get());
            object.pieces.iter().any(|piece| piece.start == entry.start && piece.tag.is_written && is_computed(piece))
        };
        let mut counts = object.history.entry.iter().filter(is_stepped).filter_map(|it| it.content.value()?.as_num());
        if counts.any(|count| store.range(&count.term).hi <= 0) { self.leave_out_path() } else { Ok(()) }
    }

    /// After a failed resize: a supplied block that a field holds is that field's, and is lost if it is overwritten.
    pub(crate) fn keep_unresized(&mut self, id: ObjId) {
        let holds_it = |object: &&Object| object.targets().any(|target| target == id);
        let holders: Vec<&Object> = self.graph().objects().map(|(_, object)| object).filter(holds_it).collect();
        // A variable holds a copy of a pointer that is kept elsewhere.
        let has_one_field = matches!(holders[..], [holder] if holder.storage != Storage::Stack);
        let is_given_in = |event: &Event| match &event.kind {
            EventKind::Entry { args, .. } => {
                args.iter().filter_map(Argument::value).any(|arg| arg.target() == Some(id))
            }
            _ => false,
        };
        // In a contract it stays the caller's block.
        let is_for_contract = self.supplies_globals() && self.state.pins().next().is_some();
        let is_argument = is_for_contract || self.state.trail.events().any(is_given_in);
        if self.graph()[id].is_outside()
            && has_one_field
            && !is_argument
            && self.graph()[id].exposure.nullness != Nullness::Possible
        {
            let object = &mut self.state.graph[id];
            (object.storage, object.exposure) = (Storage::Heap(ANY_FAMILY), Default::default());
        }
    }

    /// Moves the contents of `old` to a new block of `size` bytes, and frees it.
    pub(crate) fn resize(
        &mut self,
        old: ObjId,
        subject: Operand,
        family: Family,
        size: Term,
        fill: Fill,
    ) -> Outcome<ObjId> {
        let source = self.graph()[old].clone();
        let keeps_all = match &source.size {
            Some(_) if source.pieces.is_empty() && source.fill == fill => true,
            Some(old_size) => self.decide(&Condition::at_most(old_size, &size))?,
            None => false,
        };
        let is_counted_size = self.graph().store().source_of(&size) != Source::Outside && self.state.trail.has_skipped;
        if !keeps_all && is_counted_size && self.leave_out() {
            // A callee's contract does not tie its count to what the block holds.
            self.let_go_of_contents(old);
        }
        let (pieces, fill) = match &source.size {
            Some(_) if keeps_all && source.fill == fill => (source.pieces.clone(), fill),
            Some(old_size) => {
                (self.state.graph.slice(self.forks, old, &Term::ZERO, if keeps_all { old_size } else { &size })?, fill)
            }
            None => {
                source
                    .pieces
                    .iter()
                    .chain(&source.loose)
                    .for_each(|piece| forget_field(&mut self.state.graph, piece, |_| false));
                (Vec::new(), Fill::Supplied)
            }
        };
        let new = self.new_block(family, Some(size), fill)?;
        self.state.graph[new].pieces =
            pieces.into_iter().filter(|piece| piece.content != Content::Blank(fill)).collect();
        // How its old size relates to the numbers beside it is known to callers alone.
        self.state.graph[new].history.has_trusted_index = source.size.is_none();
        self.state.graph[new].history.record = source.history.record.filter(|_| source.is_heap());
        for id in self.graph().ids().into_iter().filter(|&id| self.graph()[id].owner == Some(old)).collect::<Vec<_>>() {
            self.state.graph[id].owner = Some(new);
        }
        self.state.graph[old].pieces.clear();
        self.annotate(old, |history| history.marks.is_copied = true);
        self.release(old, Some(subject));
        self.state.trail.may_have_garbage = true;
        Ok(new)
    }
}
