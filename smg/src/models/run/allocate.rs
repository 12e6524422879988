//! The effects that make and free blocks.

use super::call::{Call, Field};
use crate::exec::{Action, EventKind, Fault};
use crate::exec::{Machine, Outcome};
use crate::graph::{Family, Fill, Note, Num, ObjId, Piece, Ptr, Storage, Val, View};
use crate::ir::{BinaryOp, Operand};
use crate::models::bounds::LONGEST_TEXT;
use crate::models::primitives::{Arg, Block, Contents, Failure};
use crate::models::tables::{DEFERRED, DEVM, FOPEN, KMALLOC, KVMALLOC, SKB, ZERO_SIZE_PTR};
use crate::num::{Condition, Range, Source, Term};
use crate::report::{Assumption, Kind};

const GFP_ZERO: i128 = 0x100;
const GFP_NOFAIL: i128 = 0x8000;
/// Up to this size `kvmalloc` never falls back on `vmalloc`.
const SMALLEST_PAGE: i128 = 4096;
/// What `kfree_rcu` is taken to leave in the `rcu_head`. It marks supplied memory, which has no family.
const QUEUED: i128 = -0x2152_3c8d;

impl Machine<'_> {
    /// The bits of `flags` that are known to be set, and whether the others are known to be clear.
    fn known_flags(&mut self, flags: Operand) -> (i128, bool) {
        let store = self.graph().store();
        let Some(mut term) = self.value(flags, 32).term().map(|term| store.normal(term)) else { return (0, false) };
        if let Some(all) = term.as_int() {
            return (all, true);
        }
        let mut set = 0;
        for definition in store.definitions().iter().rev().filter(|definition| definition.op == BinaryOp::Or) {
            if let Some(bits) = definition.right.as_int().filter(|_| store.normal(&definition.result) == term) {
                (set, term) = (set | bits, store.normal(&definition.left));
            }
        }
        (set, false)
    }

    /// Whether a request is for no bytes. Open code is taken to ask for some, unless it cannot have.
    fn is_empty_request(&mut self, size: &Term) -> Outcome<bool> {
        let is_empty = Condition::Zero(size.clone());
        match self.graph().store().decide(&is_empty) {
            Some(known) => Ok(known),
            None if !self.is_open() => self.decide(&is_empty),
            None => {
                self.state.trail.is_partial = true;
                self.take_for_granted(Assumption::NonEmptyRequest, |store| store.assume(&is_empty.negated()))?;
                Ok(false)
            }
        }
    }

    /// Whether `realloc` is asked for no bytes, and so frees its block. A caller is taken not to ask for that.
    fn is_empty_resize(&mut self, size: &Term) -> Outcome<bool> {
        let (is_empty, store) = (Condition::Zero(size.clone()), self.graph().store());
        if let Some(known) = store.decide(&is_empty) {
            return Ok(known);
        }
        if !self.is_open() || store.source_of(&store.normal(size)) == Source::Outside {
            return self.decide(&is_empty);
        }
        self.note_assumption(Assumption::NonEmptyResize);
        Ok(false)
    }

    /// Splits on whether a call that gives a pointer fails, and if so returns what it gives.
    pub(super) fn try_failing_as(&mut self, failure: Failure) -> Outcome<Option<Val>> {
        Ok(match failure {
            Failure::Null => self.try_failing(true),
            Failure::Never => None,
            Failure::Refused | Failure::MinusOne if self.succeeds()? => None,
            Failure::Refused => Some(self.failed_pointer(0)),
            Failure::MinusOne => Some(self.failed_pointer(-1)),
            _ if self.program.options.assume_alloc_succeeds || self.flip() => None,
            Failure::ErrorCode => {
                let code = self.state.graph.store_mut().fresh(Range::new(-4095, -1));
                let origin = Note(self.record(|| EventKind::Assigned { is_null: false }));
                Some(Val::Num(Num { origin, ..Num::new(code, self.graph().pointer_bits(), View::Signed) }))
            }
            Failure::Excusable => Some(self.excusable_null()),
        })
    }

    pub(super) fn allocate(&mut self, call: &mut Call, mut block: Block) -> Outcome<Val> {
        match block.contents {
            Contents::Text => {
                call.len = self.chosen_up_to(0, &Term::int(LONGEST_TEXT.into()))?;
                (call.text, call.bytes) = (None, None);
            }
            Contents::Input(bounds) => call.len = self.chosen_within(bounds),
            _ => {}
        }
        let (size, mut fill) = match block.contents {
            Contents::Uninit(size) | Contents::Copy(_, size) => (self.size(call, size)?, Fill::Uninit),
            Contents::Zero(size) => (self.size(call, size)?, Fill::Zero),
            Contents::Filled(size) => (self.size(call, size)?, Fill::Supplied),
            Contents::String | Contents::Text | Contents::Input(_) => {
                (Some(&(&call.len + 1) * call.model.unit), Fill::Uninit)
            }
            Contents::Record(_) => (None, Fill::Supplied),
        };
        if let Some(flags) = block.flags {
            let (set, is_all) = self.known_flags(call.arg(flags));
            match block.contents {
                Contents::Uninit(_) | Contents::Filled(_) if set & GFP_ZERO != 0 => fill = Fill::Zero,
                // The caller's flags may ask for zeros.
                Contents::Uninit(_) if !is_all => fill = Fill::Supplied,
                _ => {}
            }
            if set & GFP_NOFAIL != 0 {
                block.failure = Failure::Never;
            }
        }
        let subject = block.resizes.map(|arg| call.arg(arg));
        let old = subject.map(|subject| self.block_given(call, subject)).transpose()?.flatten().zip(subject);
        let is_empty = match &size {
            Some(size) if block.if_empty.is_some() => self.is_empty_request(size)?,
            Some(size) => old.is_some() && self.is_empty_resize(size)?,
            None => false,
        };
        if is_empty {
            // A capacity of 0 that a caller has chosen is no ground for a warning.
            let is_chosen = self.state.trail.events().any(|event| matches!(event.kind, EventKind::InputSplit(_)));
            let is_input = size.is_some_and(|size| self.graph().store().source_of(&size) == Source::Outside);
            self.state.graph.is_inexact |= is_chosen && !is_input && self.is_open() && block.if_empty.is_none();
            old.into_iter().for_each(|(old, subject)| self.release(old, Some(subject)));
            return Ok(Val::int(block.if_empty.unwrap_or(0).into(), self.graph().pointer_bits()));
        }
        if let Some(failed) = self.try_failing_as(block.failure)? {
            // Wrappers let the failure of a request for no bytes through.
            if let Some(size) = size.as_ref().filter(|_| self.is_open() && !self.heeds_doubts()) {
                self.assume(&Condition::NonZero(size.clone()))?;
            }
            old.into_iter().for_each(|(old, _)| self.keep_unresized(old));
            return Ok(failed);
        }
        let family = self.family_for(call, size.as_ref());
        let id = match (old, size.clone()) {
            (Some((old, subject)), Some(size)) => self.resize(old, subject, family, size, fill)?,
            (old, size) => {
                old.into_iter().for_each(|(old, subject)| self.release(old, Some(subject)));
                self.new_block(family, size, fill)?
            }
        };
        let is_stream = size.is_none() && family == FOPEN.family(self.program);
        self.annotate(id, |history| history.is_freed_at_exit = is_stream);
        let start = Ptr::to(id, 0);
        match (block.contents, size) {
            (Contents::String | Contents::Text, _) => self.write_copy(call, &start, &call.len)?,
            (Contents::Input(_), _) => self.write_input(&start, &call.len, Source::Outside)?,
            (Contents::Record(name), _) => {
                self.record_named(name).into_iter().try_for_each(|record| self.fill_members(&start, record))?
            }
            (Contents::Copy(from, _), Some(size)) => {
                if let Some(source) = self.range_at(call.arg(from), &size, Action::Read)? {
                    let pieces = self.fetch(&source, &size, &Term::ZERO)?;
                    self.overwrite(&start, &size, pieces, Fill::Supplied)?;
                }
            }
            _ => {}
        }
        Ok(Val::Ptr(start))
    }

    fn family_for(&self, call: &Call, size: Option<&Term>) -> Family {
        let is_small = size.and_then(Term::as_int).is_some_and(|size| size <= SMALLEST_PAGE);
        let is_either = !call.model.also_frees.is_empty() && call.model.family == KVMALLOC.family(self.program);
        if is_small && is_either { KMALLOC.family(self.program) } else { call.model.family }
    }

    /// Faults if `id` already waits to be freed.
    fn check_not_deferred(&self, id: ObjId, subject: Operand) -> Outcome<()> {
        let object = &self.graph()[id];
        let is_own = match object.storage {
            Storage::Heap(family) => self.program.is_arena(family) && family == DEFERRED.family(self.program),
            _ => false,
        };
        if is_own || object.is_outside() && object.values().any(|value| value.as_int() == Some(QUEUED)) {
            return Err(Fault::new(Kind::DoubleFree, Action::Free, Some(subject)).on(id, object).into());
        }
        Ok(())
    }

    /// The block that `operand` gives to this deallocator; `None` for what stands for no block.
    pub(super) fn block_given(&mut self, call: &Call, operand: Operand) -> Outcome<Option<ObjId>> {
        let value = self.concrete(operand)?;
        let family = match value.target().map(|id| (id, self.graph()[id].storage)) {
            Some((id, storage)) => {
                self.check_not_deferred(id, operand)?;
                call.model.also_frees.iter().copied().find(|&other| storage == Storage::Heap(other))
            }
            None if value.as_int() == Some(ZERO_SIZE_PTR.into()) && self.knows_zero_size(call.model.family) => {
                return Ok(None);
            }
            None => None,
        };
        self.block_to_free(operand, family.unwrap_or(call.model.family))
    }

    fn knows_zero_size(&self, family: Family) -> bool {
        [KMALLOC, KVMALLOC, DEVM].iter().any(|allocator| allocator.family(self.program) == family)
    }

    pub(super) fn free(&mut self, call: &Call, operand: Operand) -> Outcome<()> {
        if let Some(id) = self.block_given(call, operand)? {
            // A count may have run out before unknown code made the path forget it.
            let is_counted = self.graph()[id].history.is_counted;
            // Freeing a packet drops one of its users, and the code has looked at how many there are.
            let is_count = |piece: &Piece| piece.tag.member.is_some_and(|it| self.program.member(it).name == "refs");
            if call.model.family == SKB.family(self.program) && self.graph()[id].history.entry.iter().any(is_count) {
                self.annotate(id, |history| history.is_doubtful = true);
            }
            self.release(id, Some(operand));
            self.state.graph[id].history.is_counted |= is_counted;
        }
        Ok(())
    }

    pub(super) fn close(&mut self, call: &Call, operand: Operand) -> Outcome<()> {
        match self.value(operand, 64).target().map(|id| self.graph()[id].storage) {
            Some(Storage::Heap(_) | Storage::Outside) => self.free(call, operand),
            _ => Ok(()),
        }
    }

    /// Gives a block away, so that no client passes it to the file again. It stays readable.
    pub(super) fn retire(&mut self, operand: Operand) -> Outcome<()> {
        let id = self.resolve(operand.into(), Action::Write)?.obj;
        if let Some(path) = self.path_of(id).filter(|_| id.as_dynamic().is_some()) {
            self.seen.footprint.usage_mut(path).is_freed = true;
        }
        self.note_assumption(Assumption::LateRcuCallback);
        self.give_away(operand);
        Ok(())
    }

    pub(super) fn free_later(&mut self, call: &Call, arg: Arg) -> Outcome<()> {
        let operand = call.arg(arg);
        let is_named_before = (0..arg).any(|earlier| self.value(call.arg(earlier), 64).as_ptr().is_some());
        let Some(id) = self.concrete(operand)?.target().filter(|_| !is_named_before) else { return Ok(()) };
        let object = &self.graph()[id];
        let fault = |kind: Kind| Err(Fault::new(kind, Action::Free, Some(operand)).on(id, object).into());
        match object.storage {
            Storage::Heap(_) | Storage::Outside if object.is_alive => self.check_not_deferred(id, operand)?,
            Storage::Heap(_) | Storage::Outside => return fault(Kind::DoubleFree),
            _ => return fault(Kind::InvalidFree),
        }
        self.retire(operand)?;
        if let Some(link) = self.first_member(call, arg).filter(|_| self.graph()[id].is_outside()) {
            let link = Field { is_pointer: false, ..self.pointer_field(operand, Some(link)) };
            self.set_field(link, Val::int(QUEUED, self.graph().pointer_bits()))?;
        }
        let (moment, deferred) = (self.record(|| EventKind::Freed(Some(operand))), DEFERRED.family(self.program));
        let object = &mut self.state.graph[id];
        object.history.died = moment;
        if object.is_heap() {
            object.storage = Storage::Heap(deferred);
        }
        Ok(())
    }

    /// How many bytes of a block can be used. The block grows to that.
    pub(super) fn usable_size(&mut self, operand: Operand) -> Outcome<Term> {
        self.check_not_stale(operand)?;
        let usable = self.chosen_up_to(0, &Term::int(Range::signed(self.graph().pointer_bits()).hi))?;
        let block = self.concrete(operand)?.target().filter(|&id| self.graph()[id].is_heap());
        if let Some((id, size)) = block.and_then(|id| Some((id, self.graph()[id].size.clone()?))) {
            self.assume(&Condition::at_most(&size, &usable))?;
            self.state.graph[id].size = Some(usable.clone());
        }
        Ok(usable)
    }
}
