//! Loads and stores, and the checks on every access to memory.

use super::machine::{Machine, Outcome};
use super::{Action, Blame, EventKind, Fault, PathStep, Stop};
use crate::facts::pointed_record;
use crate::graph::{
    Content, Fill, Note, Nullness, Num, ObjId, Piece, Ptr, Read, RecordAt, Storage, Tag, Val, View, Writes,
};
use crate::ir::{Address, MemberId, Operand, Reg, Scalar, Type};
use crate::num::{Condition, Source, Term};
use crate::report::{Assumption, Kind};
use std::rc::Rc;

/// An address below this is NULL plus the offset of a member.
const NULL_PAGE: i128 = 1 << 16;

/// The most pointers in a table whose cells are kept apart: always, and by the strategy that unrolls.
const TINY_TABLE: i128 = 4;
const SMALL_TABLE: i128 = 24;

/// A pointer operand, plus bytes.
#[derive(Clone, Copy)]
pub(crate) struct Pointer {
    pub base: Operand,
    pub offset: i64,
}

impl From<Operand> for Pointer {
    fn from(base: Operand) -> Pointer {
        Pointer { base, offset: 0 }
    }
}

impl Machine<'_> {
    /// The value of a pointer operand once it is no longer in a summary.
    pub(crate) fn concrete(&mut self, base: Operand) -> Outcome<Val> {
        let bits = self.graph().pointer_bits();
        loop {
            let value = self.defined(base, bits);
            match &value {
                Val::Ptr(ptr) if self.state.graph.materialise(self.forks, ptr)? => {}
                _ => return Ok(value),
            }
        }
    }

    /// The fault of using a number as an address.
    pub(super) fn wild_pointer(&mut self, num: &Num, action: Action, subject: Operand) -> Stop {
        let term = self.graph().normal(&num.term);
        let range = self.graph().store().rough_range(&term);
        let origin = self.state.trail.event(num.origin.get()).map(|event| &event.kind);
        let is_null = !num.is_uninit
            && term.constant().abs() < NULL_PAGE
            && (term.is_int() || num.origin.get() != 0 && range.hi >= 0);
        let kind = match origin {
            _ if action == Action::Free => Kind::InvalidFree,
            Some(EventKind::AllocationFailed) => Kind::UncheckedAlloc,
            Some(EventKind::Assigned { is_null: false }) => Kind::InvalidDeref,
            _ if is_null => Kind::NullDeref,
            _ => Kind::InvalidDeref,
        };
        self.state.graph.is_inexact |= !is_null && self.graph().store().has_opaque(&term);
        let blame = if num.is_supplied { Blame::Shared } else { Blame::Code };
        let fault = Fault { blame, cause: num.origin.get(), ..Fault::new(kind, action, Some(subject)) }
            .covering(term, Term::ZERO);
        if num.is_uninit { fault.saying("uninitialised") } else { fault }.into()
    }

    /// The live region that a pointer leads to, or the fault of using it.
    pub(crate) fn resolve(&mut self, pointer: Pointer, action: Action) -> Outcome<Ptr> {
        let ptr = match self.concrete(pointer.base)? {
            Val::Ptr(ptr) => ptr,
            Val::Num(num) if !num.is_uninit && num.origin.get() == 0 && self.is_callers_address(&num) => {
                self.adopt_as_address(&num)
            }
            Val::Num(num) => return Err(self.wild_pointer(&num, action, pointer.base)),
            Val::Uninit => return Err(Stop::internal("a pointer has no value")),
        };
        let object = &self.graph()[ptr.obj];
        let fault = |kind: Kind| Fault::new(kind, action, Some(pointer.base)).on(ptr.obj, object);
        if !object.is_alive {
            return Err(
                fault(if object.storage == Storage::Stack { Kind::UseAfterScope } else { Kind::UseAfterFree }).into()
            );
        }
        if object.storage == Storage::Constant && action == Action::Write {
            return Err(fault(Kind::InvalidDeref).saying("constant").into());
        }
        let exposure = object.exposure;

        let may_be_constant = exposure.may_be_fixed && action == Action::Write && object.history.record.is_none();
        if may_be_constant
            || exposure.is_suspect
            || exposure.nullness != Nullness::Never
            || object.is_outside() && !exposure.is_address
        {
            let doubt = match exposure.nullness {
                _ if exposure.is_suspect => Some(fault(Kind::UseAfterFree)),
                _ if may_be_constant => Some(fault(Kind::InvalidDeref).saying("constant")),
                Nullness::Possible => Some(fault(Kind::NullDeref)),
                Nullness::Expected => Some(Fault { blame: Blame::Shared, ..fault(Kind::NullDeref) }),
                Nullness::IfSupplied | Nullness::IfListEnds | Nullness::Never => None,
            };
            let path = object.history.path;
            if matches!(exposure.nullness, Nullness::IfSupplied | Nullness::IfListEnds) && !exposure.is_address {
                self.check_not_tested_later(ptr.obj, action, pointer.base);
            }
            let usage = self.seen.footprint.usage_mut(path);
            usage.needs_non_null |= exposure.nullness != Nullness::Never;
            usage.is_followed_untested |= exposure.nullness == Nullness::IfListEnds;
            self.seen.faults.extend(doubt);
            let exposure = &mut self.state.graph[ptr.obj].exposure;
            (exposure.nullness, exposure.is_suspect, exposure.is_address) = (Nullness::Never, false, true);
        }
        Ok(Ptr { off: self.graph().normal(&(&ptr.off + i128::from(pointer.offset))), ..ptr })
    }

    /// Before supplied memory is first used: a test for NULL that is still to come says that it may not be there.
    fn check_not_tested_later(&mut self, id: ObjId, action: Action, subject: Operand) {
        let is_it = |value: &Val| value.as_ptr().is_some_and(|ptr| ptr.obj == id && ptr.off.is_zero());
        let holders = self.graph().roots.iter().filter(|(key, value)| key.frame > 0 && is_it(value));
        let test = holders.into_iter().find_map(|(key, _)| {
            let frame = *self.state.frames.get(key.frame as usize - 1).filter(|it| self.program.is_users(it.func))?;
            let is_variable = self.program.function(frame.func).regs.get(key.reg as usize)?.is_variable;
            self.program.coming_test(frame, Reg(key.reg)).filter(|_| is_variable)
        });
        if let Some(test) = test.filter(|_| self.supplies_globals()) {
            self.seen.may_hide_faults = true;
            if self.keeps_history() {
                let cause = self.record(|| EventKind::TestedLater(test.at));
                let fault = Fault::new(Kind::NullDeref, action, Some(subject)).on(id, &self.graph()[id]);
                self.seen.faults.push(Fault { cause, blame: Blame::Shared, ..fault });
            }
        }
    }

    /// Whether `num` is a number of the caller's, which a precondition can ask to be an address.
    pub(super) fn is_callers_address(&self, num: &Num) -> bool {
        self.is_open()
            && !num.is_supplied
            && self.graph().store().source_of(&self.graph().normal(&num.term)).is_callers()
    }

    /// Adds an access to supplied memory to the precondition.
    pub(crate) fn note_access(
        &mut self,
        ptr: &Ptr,
        bytes: Option<u32>,
        member: Option<MemberId>,
        action: Action,
        subject: Operand,
    ) {
        let Some(path) = self.path_of(ptr.obj) else { return };
        let step =
            PathStep { offset: ptr.off.as_int().filter(|_| bytes.is_some()).map(|offset| offset as i64), member };
        self.seen.footprint.touch(path, step, bytes.unwrap_or(0), action == Action::Write);
        let object = &self.graph()[ptr.obj];
        if object.exposure.is_unsized && (member.is_none() || step.offset.is_none()) {
            self.seen.faults.push(Fault::new(Kind::OutOfBounds, action, Some(subject)).on(ptr.obj, object));
        }
    }

    pub(super) fn prepare(&mut self, address: &Address, scalar: Scalar, action: Action) -> Outcome<(Ptr, Tag)> {
        let (bytes, is_pointer) = (self.bytes_of(scalar), scalar == Scalar::Ptr);
        let ptr = self.resolve(Pointer { base: address.base, offset: address.offset }, action)?;
        let ptr = self.as_member(ptr, address.member);
        // The window of a folded address is only a guess at what the source names.
        let ptr = if matches!(address.base, Operand::Global(..)) { ptr.unconfined() } else { ptr };
        self.check_not_head(&ptr, address.member, action, address.base)?;
        self.check_not_given_up(ptr.obj, action, address.base);
        if let Some(member) = address.member {
            self.check_folded_index(&ptr, member, action, address.base)?;
            self.check_not_other_struct(&ptr, member, action, address.base)?;
            self.forget_in_namesakes(ptr.obj, address.member);
        }
        self.check_bounds(&ptr, &Term::int(bytes.into()), action, address.base)?;
        let flow = self.program.flow(self.state.frame().func);
        let is_indexed = matches!(address.base, Operand::Reg(reg) if flow.is_indexed[reg.index()]);
        let mut ptr = Ptr { off: self.graph().normal(&ptr.off), ..ptr };
        let is_table = is_pointer && (is_indexed || !ptr.off.is_int()) && self.pick_cell(&mut ptr)?;
        self.note_access(&ptr, Some(bytes), address.member, action, address.base);
        let mut is_member = false;
        if let (Some(id), Some(offset)) = (address.member, ptr.off.as_int()) {
            is_member = !matches!(self.program.module.types[self.program.member(id).ty], Type::Array { .. });
            self.note_record(ptr.obj, id, offset as i64);
        }
        // An array of a few cells is a record in all but name.
        let is_small = self.graph()[ptr.obj]
            .size
            .as_ref()
            .and_then(Term::as_int)
            .is_some_and(|size| size <= 4 * i128::from(bytes));
        let is_element = !ptr.off.is_int() || is_indexed && !is_member && !is_small && !is_table;
        let is_self_link = is_pointer
            && address
                .member
                .is_some_and(|id| pointed_record(self.program.module, self.program.member(id).ty) == Some(id.record));
        Ok((ptr, Tag { member: Note(address.member), is_element, is_self_link: Note(is_self_link), ..Tag::default() }))
    }

    /// In a proof, splits on which cell of a small table of pointers `ptr` leads to. Says whether it is one.
    fn pick_cell(&mut self, ptr: &mut Ptr) -> Outcome<bool> {
        let object = &self.graph()[ptr.obj];
        let size =
            object.size.as_ref().and_then(Term::as_int).filter(|_| self.will_join() && object.fill != Fill::Supplied);
        let cells = size.map_or(i128::MAX, |size| size / i128::from(self.graph().pointer_bytes()));
        self.seen.can_unroll |= (TINY_TABLE + 1..=SMALL_TABLE).contains(&cells);
        if cells > if self.tuning.unrolls { SMALL_TABLE } else { TINY_TABLE } {
            return Ok(false);
        }
        self.seen.table_accesses.extend(self.state.frames.iter().map(|frame| (frame.func, frame.block)));
        while !ptr.off.is_int() {
            let lowest = Term::int(self.graph().store().minimum(&ptr.off));
            if self.decide(&Condition::at_most(&ptr.off, &lowest))? {
                self.assume(&Condition::Zero(&ptr.off - &lowest))?;
                ptr.off = lowest;
            }
        }
        Ok(true)
    }

    /// Estimates the type of a block from the widest record that it is accessed as.
    fn note_record(&mut self, id: ObjId, member: MemberId, offset: i64) {
        let records = &self.program.module.records;
        let is_array = matches!(self.program.module.types[self.program.member(member).ty], Type::Array { .. });
        let known = self.graph()[id].history.record;
        if id.as_dynamic().is_some()
            && !is_array
            && known.is_none_or(|known| records[known.record].bytes < records[member.record].bytes)
        {
            self.state.graph[id].history.record =
                Some(RecordAt { record: member.record, offset: offset - self.program.member(member).offset as i64 });
        }
    }

    fn bytes_of(&self, scalar: Scalar) -> u32 {
        if let Scalar::Bits(bytes) = scalar { bytes.into() } else { u32::from(self.bits(scalar)).div_ceil(8) }
    }

    /// Whether to access `ptr` without splitting into cases.
    pub(super) fn is_rough(&self, ptr: &Ptr, end: &Term) -> bool {
        let object = &self.graph()[ptr.obj];
        let is_symbolic =
            !ptr.off.is_int() || !end.is_int() || object.pieces.iter().any(|piece| piece.span().is_none());
        let is_large = !ptr.off.is_int() && object.pieces.len() > 32;
        is_symbolic && (is_large || !self.is_precise() && !self.graph().may_hold_pointer(ptr.obj, &ptr.off, end))
    }

    pub(super) fn load(&mut self, dst: Reg, from: &Address, is_volatile: bool) -> Outcome<Val> {
        let scalar = self.function().regs[dst].scalar;
        let (bytes, bits) = (self.bytes_of(scalar), self.bits(scalar));
        let (ptr, mut tag) = self.prepare(from, scalar, Action::Read)?;
        tag.is_pointer = Note(scalar == Scalar::Ptr);
        if bytes > 8 {
            return Ok(Val::Num(self.opaque(bits, true)));
        }
        let mut value = self.read_scalar(&ptr, bytes, tag, self.is_signed(dst))?;
        if let Val::Num(num) = &mut value
            && num.bits != bits
        {
            *num = Num { bits, ..num.clone() }.restated_wrapped();
        }
        if is_volatile && self.graph()[ptr.obj].fill == Fill::Supplied {
            self.note_assumption(Assumption::OneThread);
        }
        if scalar == Scalar::Ptr {
            self.follow_link(&ptr, from.member, &mut value);
        }
        Ok(value)
    }

    /// Reads a scalar within the bounds of a region.
    pub(crate) fn read_scalar(&mut self, ptr: &Ptr, bytes: u32, tag: Tag, signed: bool) -> Outcome<Val> {
        let (end, bits) = (&ptr.off + i128::from(bytes), bytes as u8 * 8);
        if tag.is_pointer.get()
            && let Some(known) = self.same_cell(ptr)?
        {
            return Ok(known);
        }
        let object = &self.graph()[ptr.obj];
        let is_loose = self.is_loose(ptr);
        let found = if is_loose {
            let cell = object
                .loose
                .iter()
                .find(|cell| self.graph().normal(&cell.start) == ptr.off && cell.width() == Some(bytes.into()));
            cell.and_then(|cell| cell.content.value().cloned()).map_or(Read::Blank(object.fill), Read::Value)
        } else if self.is_rough(ptr, &end) {
            self.graph().read_roughly(ptr.obj, &ptr.off, bytes)
        } else {
            self.state.graph.read(self.forks, ptr.obj, &ptr.off, bytes)?
        };
        let mut parts = Vec::new();
        let mut found = found;
        if matches!(found, Read::Mixed(_)) && ptr.off.is_int() && !self.is_rough(ptr, &end) {
            parts = self.state.graph.slice(self.forks, ptr.obj, &ptr.off, &end)?;
            // Part of an address may be all that is left of it.
            let torn: Vec<Val> = self
                .state
                .graph
                .overlapping(self.forks, ptr.obj, &ptr.off, &end)?
                .iter()
                .filter_map(|piece| piece.content.value().filter(|value| value.target().is_some()).cloned())
                .collect();
            if !torn.is_empty() {
                self.unmodelled(&torn, bits);
            }
            if tag.is_pointer.get() && parts.iter().any(|part| part.content == Content::Blank(Fill::Uninit)) {
                found = Read::Mixed(Fill::Uninit);
            }
        }
        // Bytes of numbers that the path knows must not become a new input, which could then be anything.
        let has_known_part = parts.iter().any(|part| matches!(part.content, Content::Value(_)));
        let is_number_apart = has_known_part && !tag.is_pointer.get() && self.is_open();
        if is_number_apart && matches!(found, Read::Mixed(Fill::Input | Fill::Supplied)) && self.leave_out() {
            found = Read::Mixed(Fill::Unknown);
        }
        let holder = &self.graph()[ptr.obj];
        let (is_constant, born) = (holder.storage == Storage::Constant, holder.history.born);
        self.state.graph.is_inexact |= holder.history.is_blurred && matches!(found, Read::Blank(_) | Read::Mixed(_));
        let (value, is_recorded) = match found {
            Read::Value(Val::Uninit) => (self.uninit_value(bits, signed, born), true),
            Read::Value(value) => (value, false),
            Read::Within(range) => {
                let is_looked_up = self.is_open() && is_constant;
                let store = self.state.graph.store_mut();
                let source = if is_looked_up { store.source_of(&ptr.off) } else { Source::Program };
                let term = store.fresh_from(source, range, 0);
                store.mark_opaque(&term);
                (Val::Num(Num::new(term, bits, View::Signed)), false)
            }
            Read::Blank(fill) | Read::Mixed(fill) => {
                let value = match fill {
                    Fill::Uninit => self.uninit_value(bits, signed, born),
                    Fill::Zero => Val::int(0, bits),
                    Fill::Supplied if !tag.is_pointer.get() && self.depends_on_input(ptr, tag) => {
                        Val::Num(self.opaque(bits, signed))
                    }
                    Fill::Supplied => self.supply(ptr, bits, tag, signed)?,
                    // It may be an address that the program has sent to itself.
                    Fill::Input if tag.is_pointer.get() => Val::Num(self.opaque(bits, signed)),
                    Fill::Input => Val::Num(self.state.graph.fresh_num_from(Source::Outside, bits, signed)),
                    Fill::Unknown if is_constant && tag.is_pointer.get() && self.is_open() => {
                        self.supply(ptr, bits, tag, signed)?
                    }
                    Fill::Unknown => Val::Num(self.opaque(bits, signed)),
                };
                (value, matches!(found, Read::Blank(_)) && (!is_constant || fill == Fill::Supplied))
            }
        };
        if let Some(term) = value
            .as_num()
            .map(|num| &num.term)
            .filter(|_| parts.len() > 1 && parts.iter().all(|part| part.target().is_none() && part.span().is_some()))
        {
            self.state.graph.bundles.push((term.clone(), parts.iter().map(|part| part.moved(&-&ptr.off)).collect()));
        }
        if is_recorded {
            let piece = Piece { start: ptr.off.clone(), end, content: Content::Value(value.clone()), tag };
            match is_loose {
                true => self.state.graph[ptr.obj].loose.push(piece),
                false => self.state.graph.write(self.forks, ptr.obj, piece)?,
            }
        }
        Ok(value)
    }

    /// Whether a cell of supplied memory is not the caller's to choose: input may have been stored there, or it is a
    /// table's answer for an input, such as whether that is a digit.
    fn depends_on_input(&self, ptr: &Ptr, tag: Tag) -> bool {
        let object = &self.graph()[ptr.obj];
        object.exposure.is_raw && tag.member.is_none() && self.heeds_doubts()
            || self.graph().store().source_of(&ptr.off) == Source::Outside && object.has_constant_data()
    }

    fn uninit_value(&mut self, bits: u8, signed: bool, born: u32) -> Val {
        Val::Num(Num { is_uninit: true, origin: Note(born), ..self.state.graph.fresh_num(bits, signed, false) })
    }

    /// Whether `ptr` has a symbolic offset in supplied memory, where cells are kept apart by assumption.
    pub(super) fn is_loose(&self, ptr: &Ptr) -> bool {
        let object = &self.graph()[ptr.obj];
        let is_supplied_global = object.fill == Fill::Supplied
            && matches!(object.storage, Storage::Static | Storage::Constant)
            && ptr.obj.as_global().is_some();
        !ptr.off.is_int() && (object.size.is_none() || is_supplied_global && self.is_open())
    }

    pub(crate) fn store(&mut self, to: &Address, value: Operand, scalar: Scalar) -> Outcome<()> {
        let bytes = self.bytes_of(scalar);
        let (ptr, mut tag) = self.prepare(to, scalar, Action::Write)?;
        let mut value = self.assigned(value, scalar);
        if let Val::Num(num) = &value
            && self.will_join()
            && !num.is_uninit
            && self.program.tallies().has(to)
        {
            value = Val::Num(Num { is_computed: Note(true), ..self.state.graph.fresh_num(num.bits, true, false) });
        }
        if let Val::Ptr(stored) = &mut value {
            stored.is_head = Note(false);
            if self.is_into_records(stored) {
                stored.window = Note(None);
            }
        }
        tag.is_pointer = Note(scalar == Scalar::Ptr);
        if scalar == Scalar::Ptr {
            self.doubt_aliases(&ptr, to.member);
            self.check_head_survives(&ptr, to.member, &value);
        }
        if self.keeps_history() && self.program.links.role(to.member).is_some() {
            tag.linked_at = Note(self.link_statement());
        }
        let is_this = |(term, parts): &&(Term, Rc<[Piece]>)| {
            value.term() == Some(term) && parts.last().is_some_and(|last| last.end.constant() == bytes.into())
        };
        if let Some((_, parts)) = self.graph().bundles.iter().rfind(is_this).filter(|_| value.as_num().is_some()) {
            let parts = parts.iter().map(|part| part.moved(&ptr.off)).collect();
            return self.overwrite(&ptr, &Term::int(bytes.into()), parts, Fill::Unknown);
        }
        let content = match value {
            Val::Num(num) if bytes > 8 && !num.term.is_zero() => Content::Blank(Fill::Unknown),
            Val::Num(_) if bytes > 8 => Content::Blank(Fill::Zero),
            Val::Num(num) if u32::from(num.bits) != bytes * 8 => {
                Content::Value(Val::Num(Num { bits: bytes as u8 * 8, ..num }.restated_wrapped()))
            }
            value => Content::Value(value),
        };
        self.write_piece(&ptr, Piece { start: ptr.off.clone(), end: &ptr.off + i128::from(bytes), content, tag })
    }

    /// Writes one piece within the bounds of the region of `ptr`.
    pub(crate) fn write_piece(&mut self, ptr: &Ptr, mut piece: Piece) -> Outcome<()> {
        let object = &self.graph()[ptr.obj];
        let (fill, is_escaped) = (object.fill, object.exposure.is_escaped);
        piece.tag.is_written = fill == Fill::Supplied;
        let holds_block = object.targets().any(|target| self.graph()[target].can_leak());
        self.state.trail.may_have_garbage |= holds_block;
        if let Some(target) = piece.target() {
            self.path_of(target).into_iter().for_each(|path| self.seen.footprint.usage_mut(path).escapes = true);
        }
        let is_at_callers_index = self.supplies_globals() && self.graph().store().source_of(&ptr.off).is_callers();
        if let Some(block) = piece.target().filter(|&it| is_at_callers_index && self.graph()[it].is_heap())
            && self.leave_out()
        {
            // Which later accesses come to that cell, only callers know.
            self.state.graph[block].exposure.is_escaped = true;
        }
        self.note_stored(ptr.obj, &piece);
        if piece.width() == Some(1) && !piece.content.is_zero() {
            self.doubt_members_terminator(ptr);
        }
        if self.is_loose(ptr) {
            self.clobber_elements(ptr, piece.tag.member.get());
            if piece.tag.is_pointer.get() {
                self.annotate(ptr.obj, |history| history.marks.indexed = Writes::Pointers);
            }
            self.state.graph[ptr.obj].loose.push(piece);
        } else if piece.target().is_none() && self.is_rough(ptr, &piece.end) && !self.is_final_byte(ptr, &piece) {
            if !(fill == Fill::Zero && piece.content.is_zero() && self.graph()[ptr.obj].pieces.is_empty()) {
                self.state.graph.smash(
                    ptr.obj,
                    &piece.start,
                    &piece.end,
                    if is_escaped { fill } else { Fill::Unknown },
                );
            }
        } else {
            let may_be_it =
                |cell: &Piece| piece.tag.member.is_none() || cell.tag.member.get() == piece.tag.member.get();
            if self.graph()[ptr.obj].loose.iter().any(may_be_it) {
                self.forget_loose(ptr.obj);
            }
            self.state.graph.write(self.forks, ptr.obj, piece)?;
        }
        Ok(())
    }

    /// Whether `piece` is a terminator in the last byte of an array that has no other symbolic piece.
    fn is_final_byte(&self, ptr: &Ptr, piece: &Piece) -> bool {
        let object = &self.graph()[ptr.obj];
        let is_last =
            object.size.as_ref().is_some_and(|size| self.graph().normal(&(size - &piece.start)).as_int() == Some(1));
        is_last && piece.content.is_zero() && object.pieces.len() < 8
    }
}
