//! The bounds of array members. A pointer that comes from one carries a window, and stays within it.
//!
//! C lets code step out of a member in a few ways, which drop the window: `container_of`, a cast to another struct,
//! a trailing array in a larger block, and one `memset` or `memcpy` of several whole members.

use super::machine::{Machine, Outcome};
use super::{Action, Fault};
use crate::graph::{Note, ObjId, Ptr, RecordAt, Val, Window};
use crate::ir::{MemberId, Operand, Reg, Type, TypeId};
use crate::num::{Condition, Term};
use crate::report::{Assumption, Kind};
use std::rc::Rc;

impl Machine<'_> {
    /// `base`, known to be the start of the array `member`.
    pub(super) fn enter_member(&mut self, base: Operand, member: MemberId, bytes: u64) -> Val {
        let mut value = self.defined(base, self.graph().pointer_bits());
        if let Val::Ptr(ptr) = &mut value {
            let start = self.graph().normal(&ptr.off);
            if !start.is_int() && self.will_join() {
                self.note_assumption(Assumption::IndexedMembers);
            }
            ptr.window =
                Note((!self.may_be_extended(ptr.obj, member)).then(|| Rc::new(Window { start, bytes, member })));
        }
        value
    }

    /// Notes that bytes which are not zero have been stored at `ptr`, perhaps over the end of a supplied string.
    pub(super) fn doubt_members_terminator(&mut self, ptr: &Ptr) {
        if ptr.window.is_some() && self.graph()[ptr.obj].size.is_none() {
            self.state.graph[ptr.obj].exposure.is_raw = true;
        }
    }

    /// Whether `ptr` is taken for `member`, in the tail of a new block that was filled as an unrelated struct.
    pub(crate) fn is_other_struct(&self, ptr: &Ptr, member: MemberId) -> bool {
        let (object, offset) = (&self.graph()[ptr.obj], self.program.member(member).offset);
        let ends_before_it = |own: RecordAt| {
            let is_in_tail = self.program.module.records[own.record].bytes.is_some_and(|bytes| bytes <= offset);
            own.offset == 0 && is_in_tail && self.program.is_unrelated(own.record, member.record)
        };
        object.is_heap() && ptr.off.as_int() == Some(offset.into()) && object.history.record.is_some_and(ends_before_it)
    }

    /// Ends the path at such a read. It fits in the block only if the tail happens to be long.
    pub(super) fn check_not_other_struct(
        &self,
        ptr: &Ptr,
        member: MemberId,
        action: Action,
        subject: Operand,
    ) -> Outcome<()> {
        if action != Action::Read || !self.is_open() || !self.is_other_struct(ptr, member) {
            return Ok(());
        }
        let fault = Fault::new(Kind::OutOfBounds, action, Some(subject)).on(ptr.obj, &self.graph()[ptr.obj]);
        Err(Fault { taken_for: Some(member.record), ..fault }.into())
    }

    /// Whether `member` ends its struct, in a block that may have been made longer for it.
    fn may_be_extended(&self, id: ObjId, member: MemberId) -> bool {
        let (object, module) = (&self.graph()[id], self.program.module);
        let is_last = member.index as usize + 1 == module.records[member.record].members.len();
        let is_declared = object.history.ty.is_some_and(|ty| self.program.contains_record(ty, member.record));
        let own_size = module.records[member.record].bytes.map(i128::from);
        is_last && object.size.as_ref().is_some_and(|size| size.as_int() != own_size) && !is_declared
    }

    /// The address of a global plus `offset`. The compiler has folded away which member it names, if any.
    pub(super) fn global_address(&self, id: ObjId, offset: i64) -> Ptr {
        let named = self.graph()[id].history.ty.and_then(|ty| self.program.array_starting_at(ty, offset));
        let window = named
            .map(|array| Rc::new(Window { start: Term::int(offset.into()), bytes: array.bytes, member: array.member }));
        Ptr { window: Note(window), ..Ptr::to(id, offset) }
    }

    /// Gives `ptr` the window of the array of a variable that it points into. No string spans two members.
    pub(crate) fn within_declared_array(&self, ptr: Ptr) -> Ptr {
        let declared = self.graph()[ptr.obj].history.ty.zip(ptr.off.as_int()).filter(|_| ptr.window.is_none());
        match declared.and_then(|(ty, offset)| self.program.array_around(ty, offset as i64)) {
            Some(array) => {
                let window = Window { start: Term::int(array.start.into()), bytes: array.bytes, member: array.member };
                Ptr { window: Note(Some(Rc::new(window))), ..ptr }
            }
            None => ptr,
        }
    }

    /// Where the window of `ptr` ends, if that is within the `size` bytes of its object.
    pub(super) fn end_of_member(&self, ptr: &Ptr, size: &Term) -> Option<Term> {
        let end = ptr.window.as_deref().map(|window| &window.start + i128::from(window.bytes))?;
        self.graph().store().proves(&Condition::at_most(&end, size)).then_some(end)
    }

    /// How many bytes of its window lie from `ptr` on, if that is a constant.
    pub(super) fn room_in_member(&self, ptr: &Ptr) -> Option<i128> {
        let window = ptr.window.as_deref()?;
        Some(i128::from(window.bytes) - self.graph().normal(&(&ptr.off - &window.start)).as_int()?)
    }

    fn element_type(&self, window: &Window) -> TypeId {
        self.program.element_of(self.program.member(window.member).ty)
    }

    /// `ptr` after it has been moved by `distance` into the register `dst`.
    pub(super) fn moved_in_window(&self, ptr: &Ptr, distance: &Term, dst: Reg) -> Ptr {
        let moved = ptr.moved(distance);
        let (Some(window), true) = (ptr.window.as_deref(), distance.is_int()) else { return moved };
        let Some(position) = self.graph().normal(&(&moved.off - &window.start)).as_int() else { return moved };
        let is_container = position < 0 && position <= -i128::from(self.program.member(window.member).offset);
        let is_inside = (0..i128::from(window.bytes)).contains(&position);
        let is_other_type = match self.function().regs[dst].ty.map(|ty| &self.program.module.types[ty]) {
            Some(&Type::Pointer { to, .. }) => !self.program.contains_type(self.element_type(window), to),
            _ => false,
        };
        if is_container || is_other_type && !is_inside { moved.unconfined() } else { moved }
    }

    /// `ptr` as an access of `member` sees it. A member of another struct shows that the code has cast it.
    pub(super) fn as_member(&self, ptr: Ptr, member: Option<MemberId>) -> Ptr {
        let is_cast = ptr.window.as_deref().zip(member).is_some_and(|(window, member)| {
            member != window.member && !self.program.contains_record(self.element_type(window), member.record)
        });
        if is_cast { ptr.unconfined() } else { ptr }
    }

    /// `ptr` as a copy or a fill of `len` bytes sees it, which may take several whole members.
    pub(super) fn as_members(&self, ptr: Ptr, len: &Term) -> Ptr {
        let takes_several = ptr.window.as_deref().zip(len.as_int()).is_some_and(|(window, len)| {
            let end = i128::from(self.program.member(window.member).offset) + len;
            len > window.bytes.into()
                && self.graph().normal(&(&ptr.off - &window.start)).is_zero()
                && self.program.is_boundary(window.member.record, end)
        });
        if takes_several { ptr.unconfined() } else { ptr }
    }

    /// Whether `ptr` points to a struct in an array. Stored, it is a link to that struct, and no longer an index.
    pub(super) fn is_into_records(&self, ptr: &Ptr) -> bool {
        ptr.window
            .as_deref()
            .is_some_and(|window| matches!(self.program.module.types[self.element_type(window)], Type::Record(_)))
    }

    /// Checks that `bytes` bytes at `ptr` lie within its window.
    pub(super) fn check_window(&mut self, ptr: &Ptr, bytes: &Term, action: Action, subject: Operand) -> Outcome<()> {
        let Some(window) = ptr.window.as_deref() else { return Ok(()) };
        let (start, size) = (self.graph().normal(&(&ptr.off - &window.start)), Term::int(window.bytes.into()));
        let fault = |machine: &Self| {
            let fault = Fault::new(Kind::OutOfBounds, action, Some(subject)).on(ptr.obj, &machine.graph()[ptr.obj]);
            fault.covering(start.clone(), bytes.clone()).in_member(window)
        };
        let end = &start + bytes;
        self.require(&start, Some(&start), fault)?;
        self.require(&(&size - &end), Some(&end), fault)
    }

    /// Ends the path if a constant index has taken an access of the array `member` of a global out of it.
    pub(super) fn check_folded_index(
        &self,
        ptr: &Ptr,
        member: MemberId,
        action: Action,
        subject: Operand,
    ) -> Outcome<()> {
        let object = &self.graph()[ptr.obj];
        let (Operand::Global(..), Some(ty), Some(offset)) = (subject, object.history.ty, ptr.off.as_int()) else {
            return Ok(());
        };
        match self.program.array_missed_at(ty, member, offset as i64) {
            Some(array) => {
                let window = Window { start: Term::int(array.start.into()), bytes: array.bytes, member };
                let element = self.program.size_of(self.element_type(&window)).unwrap_or(1);
                let fault = Fault::new(Kind::OutOfBounds, action, Some(subject)).on(ptr.obj, object);
                Err(fault.covering(&ptr.off - &window.start, Term::int(element.into())).in_member(&window).into())
            }
            None => Ok(()),
        }
    }
}
