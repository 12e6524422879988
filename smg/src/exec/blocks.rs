//! Operations on ranges of bytes: checking, filling and copying.

use super::machine::{Machine, Outcome};
use super::{Action, Fault, Reason, Stop};
use crate::abstraction::forget_field;
use crate::facts::pointed_record;
use crate::graph::{Content, Fill, Piece, Ptr, Val, Writes};
use crate::ir::{Member, Op, Operand};
use crate::num::{Condition, Source, Term};
use crate::report::Kind;

impl Machine<'_> {
    /// Checks that `len` bytes at `operand` can be accessed. `None` if there are none, so that any pointer will do.
    pub(crate) fn range_at(&mut self, operand: Operand, len: &Term, action: Action) -> Outcome<Option<Ptr>> {
        self.confined_range(operand, len, action, Self::as_members)
    }

    /// The same for writing a string, which stays in its array.
    pub(crate) fn room_for_string(&mut self, operand: Operand, len: &Term) -> Outcome<Option<Ptr>> {
        self.confined_range(operand, len, Action::Write, |machine, ptr, _| machine.within_declared_array(ptr))
    }

    fn confined_range(
        &mut self,
        operand: Operand,
        len: &Term,
        action: Action,
        confine: impl FnOnce(&Self, Ptr, &Term) -> Ptr,
    ) -> Outcome<Option<Ptr>> {
        let is_plain = |machine: &Self, value: &Val| {
            value.target().is_some_and(|id| machine.graph()[id].is_alive && machine.graph()[id].summary.is_none())
        };
        let len = self.graph().normal(len);
        if len.is_zero() || !is_plain(self, &self.value(operand, 64)) && self.decide(&Condition::Zero(len.clone()))? {
            return Ok(None);
        }
        let ptr = self.resolve(operand.into(), action)?;
        let ptr = confine(self, ptr, &len);
        self.check_bounds(&ptr, &len, action, operand)?;
        self.note_access(&ptr, len.as_int().and_then(|len| u32::try_from(len).ok()), None, action, operand);
        Ok(Some(ptr))
    }

    /// Replaces the `len` bytes at `ptr` with `pieces`, whose offsets are those of its object.
    /// Where that would take case splits that the analysis does not want, the bytes become `rough` instead.
    pub(crate) fn overwrite(&mut self, ptr: &Ptr, len: &Term, mut pieces: Vec<Piece>, rough: Fill) -> Outcome<()> {
        let end = self.graph().normal(&(&ptr.off + len));
        let object = &self.state.graph[ptr.obj];
        let is_whole = ptr.off.is_zero() && object.size.as_ref().is_some_and(|size| self.graph().normal(size) == end);
        let is_supplied = self.is_supplied(ptr.obj);
        let is_symbolic = !end.is_int() || !ptr.off.is_int() || pieces.iter().any(|piece| piece.span().is_none());
        self.state.trail.may_have_garbage |= object.targets().next().is_some();
        pieces.iter_mut().for_each(|piece| piece.tag.is_written = is_supplied);
        if is_supplied {
            self.note_own_number(None);
            pieces.iter().for_each(|piece| self.note_stored_pointer(ptr.obj, piece));
            let hides_pointers = pieces.iter().any(|piece| piece.content == Content::Blank(Fill::Supplied));
            if hides_pointers || is_symbolic {
                let writes = if hides_pointers { Writes::Pointers } else { Writes::Numbers };
                self.annotate(ptr.obj, |history| history.note_overwritten(writes));
            }
        }
        if is_supplied && pieces.iter().any(|piece| piece.content == Content::Blank(Fill::Input)) {
            self.state.graph[ptr.obj].exposure.is_raw = true;
        }
        if pieces.last().is_some_and(|last| !last.content.is_zero() && !matches!(last.content, Content::Blank(_))) {
            self.doubt_members_terminator(ptr);
        }
        let object = &self.state.graph[ptr.obj];
        if is_symbolic && (object.size.is_none() || self.is_loose(&Ptr { off: end.clone(), ..ptr.clone() })) {
            self.forget_cells_within(ptr, &end);
            self.clobber_elements(ptr, None);
            pieces.iter().for_each(|piece| forget_field(&mut self.state.graph, piece, |_| false));
        } else if is_whole {
            let object = &mut self.state.graph[ptr.obj];
            if let [Piece { content: Content::Blank(fill), .. }] = pieces[..]
                && !is_supplied
            {
                (object.fill, pieces) = (fill, Vec::new());
            }
            pieces.retain(|piece| piece.content != Content::Blank(object.fill));
            (object.pieces, object.loose) = (pieces, Vec::new());
        } else if self.is_rough(ptr, &end) && pieces.iter().all(|piece| piece.target().is_none()) {
            self.state.graph.smash(ptr.obj, &ptr.off, &end, rough);
        } else if !self.decide(&Condition::Zero(len.clone()))? {
            self.forget_loose(ptr.obj);
            self.state.graph.splice(self.forks, ptr.obj, &ptr.off, &end, pieces)?;
        }
        Ok(())
    }

    /// Forgets the cells at symbolic offsets that may lie between `ptr` and `end`, as those of one struct in an array do.
    fn forget_cells_within(&mut self, ptr: &Ptr, end: &Term) {
        let graph = &mut self.state.graph;
        let store = graph.store().clone();
        let is_beside = |cell: &Piece| {
            store.proves(&Condition::at_most(&cell.end, &ptr.off))
                || store.proves(&Condition::at_most(end, &cell.start))
        };
        if !graph[ptr.obj].loose.iter().all(is_beside) {
            let lost: Vec<Piece> =
                graph[ptr.obj].loose.extract_if(.., |cell| cell.start != ptr.off && !is_beside(cell)).collect();
            lost.iter().for_each(|cell| forget_field(graph, cell, |_| false));
        }
    }

    /// Makes the `len` bytes at `ptr` all `content`.
    pub(crate) fn fill_range(&mut self, ptr: &Ptr, len: &Term, content: Content) -> Outcome<()> {
        let rough = if content == Content::Blank(Fill::Supplied) { Fill::Supplied } else { Fill::Unknown };
        let piece = Piece::new(ptr.off.clone(), self.graph().normal(&(&ptr.off + len)), content);
        self.overwrite(ptr, len, vec![piece], rough)
    }

    /// The `len` bytes at `from`, placed at offset `to`.
    pub(crate) fn fetch(&mut self, from: &Ptr, len: &Term, to: &Term) -> Outcome<Vec<Piece>> {
        let end = self.graph().normal(&(&from.off + len));
        if self.is_supplied(from.obj) {
            self.annotate(from.obj, |history| history.marks.is_copied = true);
        }
        let object = &self.graph()[from.obj];
        let is_symbolic = !end.is_int() || !from.off.is_int();
        if is_symbolic && object.size.is_none() || self.is_loose(from) || self.is_rough(from, &end) {
            let is_plain = object.pieces.is_empty()
                || object.fill == Fill::Supplied
                || object.fill == Fill::Uninit && self.heeds_doubts();
            let fill = if is_plain { object.fill } else { Fill::Unknown };
            if object.fill == Fill::Supplied {
                // The copy may hold any of the pointers known to be there.
                let held: Vec<Piece> = object
                    .pieces
                    .iter()
                    .chain(&object.loose)
                    .filter(|piece| piece.tag.is_written && piece.tag.member.is_none())
                    .cloned()
                    .collect();
                held.iter().for_each(|piece| forget_field(&mut self.state.graph, piece, |_| false));
            }
            return Ok(self.blurred_copy(from, len, to, fill));
        }
        self.supply_pointers_within(from, &end)?;
        let mut pieces = self.state.graph.slice(self.forks, from.obj, &from.off, &end)?;
        for target in pieces.iter().filter_map(Piece::target) {
            self.path_of(target).into_iter().for_each(|path| self.seen.footprint.usage_mut(path).is_passed_on = true);
        }
        let shift = to - &from.off;
        for piece in &mut pieces {
            if piece.target().is_some_and(|target| self.graph()[target].owner.is_some()) {
                return Err(Stop::GaveUp(Reason::Unsupported("copying an array of owned pointers".into())));
            }
            self.state.graph.give_own_template(from.obj, piece);
            (piece.start, piece.end) =
                (self.graph().normal(&(&piece.start + &shift)), self.graph().normal(&(&piece.end + &shift)));
        }
        Ok(pieces)
    }

    /// `len` bytes of `fill` at `to`. They end in a terminator if those at `from` are known to.
    fn blurred_copy(&self, from: &Ptr, len: &Term, to: &Term, fill: Fill) -> Vec<Piece> {
        let graph = self.graph();
        let (last, end) = (graph.normal(&(&(&from.off + len) - 1)), graph.normal(&(to + len)));
        let is_terminator = |cell: &Piece| cell.content.is_zero() && graph.normal(&cell.start) == last;
        let is_terminated = self.is_precise() && !len.is_int() && graph[from.obj].loose.iter().any(is_terminator);
        if !is_terminated || !graph.store().proves(&Condition::less(&Term::ZERO, len)) {
            return vec![Piece::new(to.clone(), end, Content::Blank(fill))];
        }
        vec![
            Piece::new(to.clone(), &end - 1, Content::Blank(fill)),
            Piece::new(&end - 1, end, Content::Blank(Fill::Zero)),
        ]
    }

    /// Ends the path where two ranges of `len` bytes overlap. With `may_coincide`, equal ranges are allowed.
    pub(crate) fn check_overlap(
        &mut self,
        ranges: [&Ptr; 2],
        len: &Term,
        may_coincide: bool,
        is_counted: bool,
        subject: Operand,
    ) -> Outcome<()> {
        let [to, from] = ranges;
        if to.obj != from.obj {
            return Ok(());
        }
        let gap = self.graph().normal(&(&to.off - &from.off));
        // Two supplied pointers that the code has only compared may still be apart.
        let is_assumed = self.graph()[to.obj].is_outside() && !gap.is_int();
        if is_assumed || may_coincide && self.decide(&Condition::Zero(gap.clone()))? {
            return Ok(());
        }
        let distance = if self.decide(&Condition::NonNegative(gap.clone()))? { gap } else { -&gap };
        // The length of a string is not a number that a caller picks.
        self.require(&(&distance - len), is_counted.then_some(len), |machine| {
            let fault = Fault::new(Kind::Overlap, Action::Write, Some(subject)).on(to.obj, &machine.graph()[to.obj]);
            fault.covering(distance.clone(), len.clone())
        })
    }

    /// Copies `len` bytes. `overlap` says whether the ranges may be equal, or is absent if they may overlap freely.
    pub(crate) fn copy_bytes(&mut self, to: Operand, from: Operand, len: &Term, overlap: Option<bool>) -> Outcome<()> {
        self.forks.snapshot(&self.state.graph);
        // Making one pointer concrete can change the other.
        self.concrete(to)?;
        let (Some(source), Some(target)) =
            (self.range_at(from, len, Action::Read)?, self.range_at(to, len, Action::Write)?)
        else {
            return Ok(());
        };
        if let Some(may_coincide) = overlap {
            self.check_overlap([&target, &source], len, may_coincide, true, to)?;
        }
        // A container's own width is that of its elements, so a warning must not cut one short.
        let is_width = !len.is_int() && self.graph().store().source_of(len) == Source::Memory;
        if is_width && self.graph()[source.obj].targets().next().is_some() && self.is_open() && self.leave_out() {
            self.let_go_of_contents(source.obj);
        }
        if self.is_whole_string(&source, len) && self.program.record_of(&self.graph()[target.obj].history).is_none() {
            return self.write_string(&target, &(len - 1), None);
        }
        let pieces = self.fetch(&source, len, &target.off)?;
        let is_counted_text = !matches!(self.program.op(self.state.frame()), Some(Op::Copy { .. }))
            && (target.window.is_some() || self.program.record_of(&self.graph()[target.obj].history).is_none());
        if is_counted_text && pieces.last().is_some_and(|last| last.content == Content::Blank(Fill::Supplied)) {
            self.state.graph[target.obj].exposure.is_raw = true;
        }
        let object = &self.graph()[target.obj];
        let is_variable_struct = object.fill == Fill::Uninit
            && object.history.ty.is_some()
            && self.program.record_of(&object.history).is_some();
        let may_vary = !self.graph().normal(len).is_int() || self.graph()[source.obj].size.is_none();
        if is_variable_struct && may_vary && self.is_open() && self.leave_out() {
            // The length goes with the kind of struct that is copied, which says which members are read.
            self.state.graph[target.obj].fill = Fill::Supplied;
        }
        let is_supplied = pieces.iter().all(|piece| piece.content == Content::Blank(Fill::Supplied));
        self.overwrite(&target, len, pieces, if is_supplied { Fill::Supplied } else { Fill::Unknown })
    }

    /// Whether the `len` bytes at `start` are a supplied string that has been measured, with its terminator.
    fn is_whole_string(&self, start: &Ptr, len: &Term) -> bool {
        let end = self.graph().normal(&(&start.off + len));
        let is_terminator =
            |cell: &Piece| cell.content == Content::Blank(Fill::Zero) && self.graph().normal(&cell.end) == end;
        self.graph()[start.obj].loose.iter().any(is_terminator)
    }

    pub(super) fn copy_struct(&mut self, to: Operand, from: Operand, bytes: u64) -> Outcome<()> {
        self.copy_bytes(to, from, &Term::int(bytes.into()), Some(true))?;
        let is_scratch =
            matches!(from, Operand::Reg(reg) if self.program.flow(self.state.frame().func).is_scratch[reg.index()]);
        if let Some(id) = self.value(from, 64).target().filter(|_| is_scratch) {
            self.state.graph[id].pieces.clear();
            self.mark_self_links(to);
        }
        Ok(())
    }

    /// A compound literal is filled without the names of its members. The variable that it is copied through has them.
    fn mark_self_links(&mut self, to: Operand) -> Option<()> {
        let (module, Operand::Reg(reg)) = (self.program.module, to) else { return None };
        let record = pointed_record(module, self.function().regs[reg].ty?)?;
        let ptr = self.value(to, 64).as_ptr().cloned()?;
        let (base, members) = (ptr.off.as_int()?, &module.records[record].members);
        for piece in self.state.graph[ptr.obj].pieces.iter_mut().filter(|piece| piece.tag.is_pointer.get()) {
            let is_at = |member: &Member| piece.start.as_int() == Some(base + i128::from(member.offset));
            let index = members.iter().position(is_at);
            *piece.tag.is_self_link |=
                index.is_some_and(|index| pointed_record(module, members[index].ty) == Some(record));
        }
        Some(())
    }
}
