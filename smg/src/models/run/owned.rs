//! Blocks that come in structures of the library's: lists, arrays and structs that own one.

use super::call::{Call, Field};
use crate::exec::{Action, Fault, Machine, Outcome};
use crate::graph::{Fill, ObjId, Piece, Storage, Val};
use crate::ir::{Operand, Type};
use crate::models::bounds::{LONGEST_TEXT, estimated};
use crate::models::primitives::{Arg, Size};
use crate::models::tables::STATIC_STORAGE;
use crate::num::Term;
use crate::report::Kind;

const GLOB_DOOFFS: i128 = 1 << 3;
/// The most entries that `scandir` is followed with.
const FEW_ENTRIES: u8 = 2;

impl Machine<'_> {
    /// The first pointer in the struct at an argument.
    fn owning_field(&self, call: &Call, arg: Arg) -> Field {
        let mut members = self.pointed_record(call, arg).into_iter().flat_map(|record| &record.members);
        let first = members.find(|member| matches!(self.program.module.types[member.ty], Type::Pointer { .. }));
        Field { offset: first.map_or(0, |member| member.offset as i64), ..self.pointer_field(call.arg(arg), None) }
    }

    pub(super) fn reset_unless(&mut self, call: &Call, to: Arg, flags: Arg, bit: i64) -> Outcome<()> {
        match self.constant(call, flags).map(|flags| flags & i128::from(bit) != 0) {
            Some(true) => return self.check_not_stale(call.arg(to)),
            // What it owns may live on in the new block.
            None if bit != 0 => self.use_unchecked(call.arg(to))?,
            _ => {}
        }
        self.fill_argument(call, to, Size::Pointee(to), Fill::Zero)
    }

    pub(super) fn acquire(&mut self, call: &Call, arg: Arg) -> Outcome<()> {
        self.release_owned(call, arg)?;
        self.store_data(call, arg, Size::Pointee(arg))?;
        let block = self.new_block(call.model.family, None, Fill::Supplied)?;
        self.set_field(self.owning_field(call, arg), Val::at(block, 0))
    }

    /// Fills the `glob_t` at argument 3. The pattern may bound the lengths of the paths, so no warning rests on them.
    pub(super) fn match_paths(&mut self, call: &Call) -> Outcome<()> {
        let count = self.pointed_record(call, 3).and_then(|record| self.member_field(call.arg(3), record, "gl_pathc"));
        let has_no_gap = self.constant(call, 1).is_some_and(|flags| flags & GLOB_DOOFFS == 0);
        let Some(count) = count.filter(|_| has_no_gap) else { return self.acquire(call, 3) };
        self.release_owned(call, 3)?;
        self.store_data(call, 3, Size::Pointee(3))?;
        let count = self.get_count(count)?;
        let paths = self.new_block(call.model.family, Some(self.array_size(&count)), Fill::Zero)?;
        self.fill_with_texts(paths, &count, estimated(1, LONGEST_TEXT));
        self.set_field(self.owning_field(call, 3), Val::at(paths, 0))
    }

    pub(super) fn release_owned(&mut self, call: &Call, arg: Arg) -> Outcome<()> {
        let field = self.owning_field(call, arg);
        let block = self.get_field(field)?;
        self.holding(block, |machine, block| machine.free_list(call, block))?;
        self.set_field(field, self.graph().null())
    }

    pub(super) fn free_list(&mut self, call: &Call, operand: Operand) -> Outcome<()> {
        let mut parts: Vec<ObjId> = self.concrete(operand)?.target().into_iter().collect();
        let own_storage = Storage::Heap(STATIC_STORAGE.family(self.program));
        let mut done = 0;
        while let Some(&id) = parts.get(done) {
            let object = &self.graph()[id];
            let as_made = object.pieces.iter().chain(&object.loose).filter(|piece| !piece.tag.is_written);
            for part in as_made.filter_map(Piece::target) {
                let held = &self.graph()[part];
                let is_librarys = held.is_outside() || held.storage == own_storage && held.owner.is_none();
                if is_librarys && held.is_alive && !parts.contains(&part) {
                    parts.push(part);
                }
            }
            done += 1;
        }
        self.free(call, operand)?;
        parts.into_iter().skip(1).for_each(|part| self.release(part, None));
        Ok(())
    }

    /// `scandir`, with a few entries. That there may be more keeps the code from being proved.
    pub(super) fn scan_directory(&mut self, call: &Call) -> Outcome<Term> {
        self.doubt(Fault::new(Kind::Leak, Action::Lose, None));
        let count = FEW_ENTRIES - self.forks.choose(&self.state.graph, FEW_ENTRIES + 1);
        if count == 0 {
            // The GNU and musl libraries allocate the array with its first entry.
            self.set_field(self.pointer_field(call.arg(1), None), self.graph().null())?;
            return Ok(Term::ZERO);
        }
        let word = self.graph().pointer_bytes();
        let mut entries = Vec::new();
        for index in 0..count {
            let entry = self.new_block(call.model.family, None, Fill::Supplied)?;
            entries.push(Piece::field(i64::from(index) * i64::from(word), word, Val::at(entry, 0)));
        }
        let size = Term::int(i128::from(count) * i128::from(word));
        let array = self.new_block(call.model.family, Some(size), Fill::Uninit)?;
        self.state.graph[array].pieces = entries;
        self.set_field(self.pointer_field(call.arg(1), None), Val::at(array, 0))?;
        Ok(Term::int(count.into()))
    }
}
