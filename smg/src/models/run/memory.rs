//! The memory behind a model's arguments.

use super::call::{Call, Field};
use crate::exec::{Action, Fault, Machine, Outcome, Pointer, Stop};
use crate::graph::{Content, Fill, Note, ObjId, Piece, Ptr, Tag, Val};
use crate::ir::{MemberId, Operand, Reg, Type, TypeId};
use crate::models::primitives::{Arg, Size};
use crate::num::{Source, Term};
use crate::report::{Assumption, Kind};

impl Machine<'_> {
    pub(super) fn pointee(&self, ty: Option<TypeId>) -> Option<TypeId> {
        if let Type::Pointer { to, .. } = self.program.module.types[ty?] { Some(to) } else { None }
    }

    pub(super) fn param_type(&self, call: &Call, arg: Arg) -> Option<TypeId> {
        let function = self.program.function(call.func?);
        function.regs[function.params.get(arg)?.reg].ty
    }

    /// Faults if `operand` points to memory whose life has ended. Anything else passes, NULL included.
    pub(super) fn check_not_stale(&mut self, operand: Operand) -> Outcome<()> {
        let is_stale = |id: ObjId| !self.graph()[id].is_alive || self.graph()[id].exposure.is_suspect;
        if self.value(operand, 64).target().is_some_and(is_stale) {
            self.resolve(operand.into(), Action::Read)?;
        }
        Ok(())
    }

    pub(super) fn fill_argument(&mut self, call: &Call, arg: Arg, size: Size, fill: Fill) -> Outcome<()> {
        let Some(len) = self.size(call, size)? else { return self.write_somewhere(call.arg(arg)) };
        match self.range_at(call.arg(arg), &len, Action::Write)? {
            Some(ptr) => self.fill_range(&ptr, &len, Content::Blank(fill)),
            None => Ok(()),
        }
    }

    /// Stores anything from `operand` to the end of its member or object, where nothing says that it fits.
    pub(super) fn write_somewhere(&mut self, operand: Operand) -> Outcome<()> {
        let ptr = self.resolve(operand.into(), Action::Write)?;
        let declared = if let Operand::Reg(reg) = operand { self.function().regs[reg].ty } else { None };
        let bytes = self.pointee(declared).and_then(|ty| self.program.size_of(ty)).filter(|&bytes| bytes > 1);
        let object = &self.graph()[ptr.obj];
        // Text is taken to end before the next pointer, which would otherwise be lost.
        let next_pointer = object
            .pieces
            .iter()
            .filter(|piece| piece.target().is_some())
            .find_map(|piece| (&piece.start - &ptr.off).as_int().filter(|&distance| distance > 0));
        let len = match (bytes, next_pointer, &object.size) {
            (Some(bytes), ..) => Term::int(bytes.into()),
            (None, Some(distance), Some(_)) => Term::int(distance),
            (None, None, Some(size)) => size - &ptr.off,
            (None, _, None) => Term::int(1),
        };
        match object.size {
            Some(_) => self.doubt(Fault::new(Kind::OutOfBounds, Action::Write, Some(operand)).on(ptr.obj, object)),
            None => self.note_assumption(Assumption::StoreFits),
        }
        self.check_bounds(&ptr, &len, Action::Write, operand)?;
        self.note_access(&ptr, None, None, Action::Write, operand);
        self.fill_range(&ptr, &len, Content::Blank(Fill::Supplied))
    }

    /// Forgets the order of an array's elements. The blocks that they point to escape, so that none is lost.
    pub(super) fn permute(&mut self, call: &Call, arg: Arg, size: Size) -> Outcome<()> {
        let len = self.size(call, size)?.unwrap_or(Term::ZERO);
        let Some(ptr) = self.range_at(call.arg(arg), &len, Action::Write)? else { return Ok(()) };
        self.note_assumption(Assumption::SortComparison);
        if self.graph()[ptr.obj].targets().next().is_some() {
            return self.run_foreign(&[], &[call.arg(arg)], "a sort");
        }
        let is_input = self.source_at(&ptr) == Source::Outside;
        let fill = if is_input { self.system_data() } else { Fill::Supplied };
        self.fill_range(&ptr, &len, Content::Blank(fill))
    }

    pub(super) fn pointer_field(&self, base: Operand, member: Option<MemberId>) -> Field {
        Field { base, offset: 0, bytes: self.graph().pointer_bytes(), member, is_pointer: true }
    }

    /// The member that is first in the struct that a parameter points to, through nested structs.
    pub(super) fn first_member(&self, call: &Call, arg: Arg) -> Option<MemberId> {
        let first = |ty: TypeId| match self.program.module.types[ty] {
            Type::Record(record) if !self.program.module.records[record].members.is_empty() => {
                Some(MemberId { record, index: 0 })
            }
            _ => None,
        };
        let outermost = self.pointee(self.param_type(call, arg)).and_then(first);
        std::iter::successors(outermost, |&member| first(self.program.member(member).ty)).last()
    }

    pub(super) fn locate(&mut self, field: Field, action: Action) -> Outcome<(Ptr, Tag)> {
        let ptr = self.resolve(Pointer { base: field.base, offset: field.offset }, action)?;
        self.check_bounds(&ptr, &Term::int(field.bytes.into()), action, field.base)?;
        let ptr = Ptr { off: self.graph().normal(&ptr.off), ..ptr };
        self.note_access(&ptr, Some(field.bytes), field.member, action, field.base);
        let (member, is_pointer) = (Note(field.member), Note(field.is_pointer));
        let tag = Tag { member, is_pointer, is_element: !ptr.off.is_int(), ..Tag::default() };
        Ok((ptr, tag))
    }

    pub(super) fn get_field(&mut self, field: Field) -> Outcome<Val> {
        let (ptr, tag) = self.locate(field, Action::Read)?;
        let mut value = self.read_scalar(&ptr, field.bytes, tag, !field.is_pointer)?;
        if field.is_pointer {
            self.follow_link(&ptr, field.member, &mut value);
        }
        Ok(value)
    }

    pub(super) fn set_field(&mut self, field: Field, value: Val) -> Outcome<()> {
        let (ptr, tag) = self.locate(field, Action::Write)?;
        self.write_piece(&ptr, Piece { tag, ..Piece::field(0, field.bytes, value).moved(&ptr.off) })
    }

    /// Runs `operation` on an operand that holds `value`, which the model has loaded. Faults name nothing
    /// in its place, since no expression of the program stands for it.
    pub(super) fn holding<T>(
        &mut self,
        value: Val,
        operation: impl FnOnce(&mut Self, Operand) -> Outcome<T>,
    ) -> Outcome<T> {
        // One operation may hold a value while another runs.
        let is_free = |reg: &Reg| self.value(Operand::Reg(*reg), 64) == Val::Uninit;
        let spare = (0..8)
            .map(|depth| Reg(u32::MAX - depth))
            .find(is_free)
            .ok_or_else(|| Stop::internal("no spare register"))?;
        let forget = |fault: &mut Fault| fault.subject = fault.subject.filter(|&known| known != Operand::Reg(spare));
        let value =
            if value == Val::Uninit { self.defined(Operand::Uninit, self.graph().pointer_bits()) } else { value };
        self.set(spare, value);
        let mut outcome = operation(self, Operand::Reg(spare));
        self.set(spare, Val::Uninit);
        self.seen.faults.iter_mut().for_each(forget);
        if let Err(Stop::Fault(fault)) = &mut outcome {
            forget(fault);
        }
        outcome
    }

    /// The same for several values, whose operands follow those already `held`.
    pub(super) fn holding_all<T>(
        &mut self,
        values: &[Val],
        held: &[Operand],
        operation: &impl Fn(&mut Self, &[Operand]) -> Outcome<T>,
    ) -> Outcome<T> {
        let Some((first, rest)) = values.split_first() else { return operation(self, held) };
        self.holding(first.clone(), |machine, first| machine.holding_all(rest, &[held, &[first]].concat(), operation))
    }
}
