//! Memory that `mmap` makes.

use super::call::Call;
use crate::exec::{Action, Fault, Machine, Outcome};
use crate::graph::{Fill, ObjId, Ptr, Val};
use crate::models::primitives::Arg;
use crate::num::{Condition, Term};
use crate::report::Kind;

const MAP_ANONYMOUS: i128 = 0x20;
const PROT_READ: i128 = 1;
const PROT_WRITE: i128 = 2;
const MREMAP_MAYMOVE: i128 = 1;

impl Machine<'_> {
    pub(super) fn map(&mut self, call: &Call) -> Outcome<Val> {
        let len = self.count(call, 1)?;
        if self.constant(call, 0) != Some(0) {
            // It may replace part of another mapping.
            self.use_unchecked(call.arg(0))?;
            self.doubt(Fault::new(Kind::OutOfBounds, Action::Write, None));
            return Ok(self.anything(call));
        }
        // A mapping of no bytes is among the failures.
        self.state.graph.store_mut().concede(&Condition::less(&Term::ZERO, &len))?;
        let fill = match self.constant(call, 3) {
            Some(flags) if flags & MAP_ANONYMOUS != 0 => Fill::Zero,
            Some(_) => Fill::Input,
            None => Fill::Unknown,
        };
        let block = self.new_block(call.model.family, Some(len), fill)?;
        // `mprotect` may allow more later, so no warning rests on the protection.
        let allows = |machine: &Self, access: i128| machine.constant(call, 2).is_some_and(|given| given & access != 0);
        if !allows(self, PROT_READ | PROT_WRITE) {
            self.doubt(Fault::new(Kind::InvalidDeref, Action::Read, None));
        } else if !allows(self, PROT_WRITE) && !self.leave_out() {
            self.state.graph[block].exposure.may_be_fixed = self.heeds_doubts();
        }
        Ok(Val::Ptr(Ptr::to(block, 0)))
    }

    /// The block of which argument 0 and the length in argument 1 are the whole.
    fn whole_mapping(&mut self, call: &Call) -> Outcome<Option<ObjId>> {
        let len = self.count(call, 1)?;
        let Val::Ptr(start) = self.concrete(call.arg(0))? else { return Ok(None) };
        let object = &self.graph()[start.obj];
        let covers = |size: &Term| self.graph().store().proves(&Condition::at_most(size, &len));
        Ok((object.is_heap() && start.off.is_zero() && object.size.as_ref().is_some_and(covers)).then_some(start.obj))
    }

    /// `mremap`, which is followed only if it takes a whole mapping and may move it. It then always does.
    pub(super) fn remap(&mut self, call: &Call) -> Outcome<Val> {
        let may_move = self.constant(call, 3) == Some(MREMAP_MAYMOVE);
        let Some(old) = self.whole_mapping(call)?.filter(|_| may_move) else {
            self.change_pages(call, 0)?;
            return Ok(self.anything(call));
        };
        self.block_given(call, call.arg(0))?;
        let (len, is_read_only) = (self.count(call, 2)?, self.graph()[old].exposure.may_be_fixed);
        self.state.graph.store_mut().concede(&Condition::less(&Term::ZERO, &len))?;
        let fill = self.system_data();
        let block = self.resize(old, call.arg(0), call.model.family, len, fill)?;
        self.state.graph[block].exposure.may_be_fixed = is_read_only;
        Ok(Val::at(block, 0))
    }

    /// Changes the pages at an argument in a way that is not followed. Their address may be a computed number.
    pub(super) fn change_pages(&mut self, call: &Call, pages: Arg) -> Outcome<()> {
        self.doubt(Fault::new(Kind::InvalidDeref, Action::Write, None));
        self.use_unchecked(call.arg(pages))
    }

    /// `munmap`, which is followed only if it takes a whole mapping.
    pub(super) fn unmap(&mut self, call: &Call) -> Outcome<()> {
        if self.concrete(call.arg(0))?.target().is_none() {
            return Ok(());
        }
        if self.whole_mapping(call)?.is_some() {
            return self.free(call, call.arg(0));
        }
        self.doubt(Fault::new(Kind::UseAfterFree, Action::Free, Some(call.arg(0))));
        self.give_away(call.arg(0));
        Ok(())
    }
}
