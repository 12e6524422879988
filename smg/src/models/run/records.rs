//! The structs and strings that the system fills, in the program's memory or in the library's own.

use super::call::{Call, Field};
use super::choices::number;
use crate::exec::{Action, Machine, Outcome, Text};
use crate::graph::{Content, Fill, Num, ObjId, Object, Piece, Ptr, Storage, Val, View};
use crate::ir::{Member, Operand, Record, Type};
use crate::models::bounds::{Bounds, within};
use crate::models::primitives::{Arg, Size};
use crate::models::tables::{Holds, STATIC_STORAGE, member_holds};
use crate::num::{Condition, Range, Source, Term};
use crate::report::Assumption;

/// How much further apart than their members a search puts the strings of a struct.
const SPREAD: i128 = 4;

fn plain_name(record: &Record) -> &str {
    record.name.trim_start_matches("struct ")
}

impl<'m> Machine<'m> {
    /// What the system's data reads as. A proof must not let a precondition bound it. A search may branch on it
    /// freely, but knows too little of its range to blame the code for a bound.
    pub(super) fn system_data(&mut self) -> Fill {
        if self.leave_out() { Fill::Supplied } else { Fill::Unknown }
    }

    pub(super) fn pointed_record(&self, call: &Call, arg: Arg) -> Option<&'m Record> {
        let module = self.program.module;
        match module.types[self.pointee(self.param_type(call, arg))?] {
            Type::Record(record) => Some(&module.records[record]),
            _ => None,
        }
    }

    pub(super) fn record_named(&self, name: &str) -> Option<&'m Record> {
        self.program.module.records.iter().find(|record| plain_name(record) == name && record.bytes.is_some())
    }

    pub(super) fn store_data(&mut self, call: &Call, arg: Arg, size: Size) -> Outcome<()> {
        let fill = self.system_data();
        self.fill_argument(call, arg, size, fill)?;
        let record = self.pointed_record(call, arg).filter(|_| size == Size::Pointee(arg));
        match record.zip(self.value(call.arg(arg), 64).as_ptr().cloned()) {
            Some((record, start)) => self.fill_members(&start, record),
            None => Ok(()),
        }
    }

    pub(super) fn store_sized(&mut self, call: &Call, to: Arg, len: Arg) -> Outcome<()> {
        let len = Field { base: call.arg(len), offset: 0, bytes: 4, member: None, is_pointer: false };
        self.store_stated(call.arg(to), len)
    }

    /// Stores as many bytes at `to` as `len` says. The length that it leaves there is larger if the data was cut.
    pub(super) fn store_stated(&mut self, to: Operand, len: Field) -> Outcome<()> {
        let stated = self.get_field(len)?;
        self.warn_if_uninit(&stated, None, Action::Read);
        let room = self.holding(stated, Machine::unsigned)?;
        if let Some(ptr) = self.range_at(to, &room, Action::Write)? {
            let fill = self.system_data();
            self.fill_range(&ptr, &room, Content::Blank(fill))?;
        }
        let needed = match self.leave_out() {
            true => self.chosen_up_to(0, &room)?,
            false => self.estimate(Range::new(0, i32::MAX.into())),
        };
        self.set_field(len, number(needed, len.bytes as u8 * 8))
    }

    /// `select` touches only the words that hold the descriptors below argument 0.
    pub(super) fn store_descriptor_set(&mut self, call: &Call, arg: Arg) -> Outcome<()> {
        let word = i128::from(self.graph().pointer_bytes());
        let descriptors = self.signed(call.arg(0))?;
        let most = self.graph().store().range(&descriptors).hi.max(0);
        let whole = self.size(call, Size::Pointee(arg))?.and_then(|bytes| bytes.as_int()).unwrap_or(word);
        // A larger set is one that was allocated to fit, and the kernel stops at the last open descriptor.
        let len = Term::int(((most + 8 * word - 1) / (8 * word) * word).min(whole));
        let start = self.resolve(call.arg(arg).into(), Action::Write)?;
        if !descriptors.is_int() && self.graph()[start.obj].size.as_ref().is_some_and(|size| !size.is_int()) {
            return self.use_unchecked(call.arg(arg));
        }
        let fill = self.system_data();
        match self.range_at(call.arg(arg), &len, Action::Write)? {
            Some(ptr) => self.fill_range(&ptr, &len, Content::Blank(fill)),
            None => Ok(()),
        }
    }

    /// Gives the members of the struct at `start` what is known of them.
    pub(super) fn fill_members(&mut self, start: &Ptr, record: &Record) -> Outcome<()> {
        self.fill_members_using(start, record, None)
    }

    /// The same, with its strings in `buffer` if there is one.
    fn fill_members_using(&mut self, start: &Ptr, record: &Record, buffer: Option<&Text>) -> Outcome<()> {
        for member in &record.members {
            let at = start.moved(&Term::int(member.offset.into()));
            let Some(bytes) = self.program.size_of(member.ty).filter(|&bytes| bytes > 0) else { continue };
            let is_pointer = matches!(self.program.module.types[member.ty], Type::Pointer { .. });
            let holds = member_holds(plain_name(record), &member.name);
            let contents = match holds {
                Some(holds) => self.member_contents(start, record, member, holds, buffer)?,
                None if is_pointer => vec![(bytes, Content::Blank(Fill::Supplied))],
                None => continue,
            };
            let mut end = at.off.clone();
            let place = |(width, content): (u64, Content)| {
                let start = end.clone();
                end = &end + i128::from(width);
                Piece::new(start, end.clone(), content)
            };
            self.overwrite(&at, &Term::int(bytes.into()), contents.into_iter().map(place).collect(), Fill::Unknown)?;
            // What the program has not stored there is freed with the struct.
            if let Some(Holds::OwnText(_)) = holds {
                let pieces = self.state.graph[at.obj].pieces.iter_mut();
                pieces.filter(|piece| piece.start == at.off).for_each(|piece| piece.tag.is_written = false);
            }
        }
        Ok(())
    }

    /// The parts of a member, each with its width.
    fn member_contents(
        &mut self,
        start: &Ptr,
        record: &Record,
        member: &Member,
        holds: Holds,
        buffer: Option<&Text>,
    ) -> Outcome<Vec<(u64, Content)>> {
        let bytes = self.program.size_of(member.ty).unwrap_or(1);
        let value = match holds {
            Holds::Number(bounds) => number(self.chosen_within(bounds), bytes.min(8) as u8 * 8),
            Holds::Text(bounds) => match buffer {
                Some(buffer) => self.place_in_buffer(buffer, member, bounds)?,
                None => self.static_text(bounds)?,
            },
            Holds::OwnText(bounds) => self.own_text(bounds)?,
            Holds::Texts(bounds) => self.static_texts(bounds),
            Holds::Optional if self.may_also() => self.failed_pointer(0),
            Holds::Optional => return Ok(vec![(bytes, Content::Blank(Fill::Supplied))]),
            Holds::Tail => Val::Ptr(start.moved(&Term::int((record.bytes.unwrap_or(0) + member.offset * 64).into()))),
            Holds::Name if bytes < 3 => return Ok(vec![(bytes, Content::Blank(Fill::Unknown))]),
            Holds::Name => {
                let first = Val::Num(Num::new(self.chosen_within(within(1, 255)), 8, View::Unsigned));
                let rest = (bytes - 2, Content::Blank(Fill::Input));
                return Ok(vec![(1, Content::Value(first)), rest, (1, Content::Value(Val::int(0, 8)))]);
            }
        };
        Ok(vec![(bytes, Content::Value(value))])
    }

    /// Where the string of a member starts. A search gives each string a slot of its own.
    fn place_in_buffer(&mut self, buffer: &Text, member: &Member, bounds: Bounds) -> Outcome<Val> {
        if !self.leave_out() {
            return Ok(Val::Ptr(buffer.start.moved(&self.chosen_between(Source::Program, 0, &buffer.len)?)));
        }
        let offset = Term::int(i128::from(member.offset) * SPREAD);
        let (start, slot) = (buffer.start.moved(&offset), i128::from(self.graph().pointer_bytes()) * SPREAD);
        self.assume(&Condition::at_most(&(&offset + slot), &buffer.len))?;
        if self.graph()[start.obj].size.is_some() {
            let len = self.chosen_within(bounds.up_to(slot - 1));
            self.write_input(&start, &len, if bounds.is_estimate { Source::Program } else { Source::Outside })?;
        }
        Ok(Val::Ptr(start))
    }

    fn own_text(&mut self, bounds: Bounds) -> Outcome<Val> {
        let (text, len) = (self.library_object(Vec::new()), self.chosen_within(bounds));
        text.as_ptr().into_iter().try_for_each(|start| self.write_input(start, &len, Source::Outside))?;
        Ok(text)
    }

    /// Memory of the library's own. Each call gets its own, where a real library may use the same again.
    pub(super) fn static_block(&mut self, size: Option<Term>, fill: Fill) -> ObjId {
        self.note_assumption(Assumption::StaticResults);
        let mut object = Object::new(Storage::Heap(STATIC_STORAGE.family(self.program)), size, fill);
        (object.exposure.is_escaped, object.history.born) = (true, self.state.trail.now());
        object.align = self.graph().pointer_bytes();
        self.state.graph.add(object)
    }

    pub(super) fn static_text(&mut self, bounds: Bounds) -> Outcome<Val> {
        let len = self.chosen_within(bounds);
        // Reading it would split on whether it is empty, and a path that tests an estimate gives no warning.
        if self.graph().store().has_opaque(&len) && self.leave_out() {
            self.assume(&Condition::less(&Term::ZERO, &len))?;
        }
        let start = Ptr::to(self.static_block(Some(&len + 1), Fill::Unknown), 0);
        self.write_input(&start, &len, Source::Outside)?;
        Ok(Val::Ptr(start))
    }

    pub(super) fn static_record(&mut self, name: &str) -> Outcome<Val> {
        let Some(record) = self.record_named(name) else {
            return Ok(Val::at(self.static_block(None, Fill::Supplied), 0));
        };
        let fill = self.system_data();
        let start = Ptr::to(self.static_block(record.bytes.map(|bytes| Term::int(bytes.into())), fill), 0);
        self.fill_members(&start, record)?;
        Ok(Val::Ptr(start))
    }

    /// The result of `getpwnam_r` and its kin, which find an entry, find none, or fail.
    pub(super) fn entry_through(&mut self, call: &Call, entry: Arg, to: Arg) -> Outcome<Term> {
        let error = self.chosen_within(within(0, 4095));
        let is_found = self.decide(&Condition::Zero(error.clone()))? && self.succeeds()?;
        if let (true, Val::Ptr(start), Some(record)) =
            (is_found, self.value(call.arg(entry), 64), self.pointed_record(call, entry))
        {
            // Each string ends within the buffer.
            if let Some(Text { start, len }) = &call.text {
                self.fill_range(&start.moved(len), &Term::int(1), Content::Value(Val::int(0, 8)))?;
            }
            self.fill_members_using(&start, record, call.text.as_ref())?;
        }
        let found = if is_found { self.value(call.arg(entry), 64) } else { self.failed_pointer(0) };
        self.set_field(self.pointer_field(call.arg(to), None), found)?;
        Ok(error)
    }
}
