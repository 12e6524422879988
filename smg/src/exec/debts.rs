//! Blocks that unknown code has given or been given, and that the function may still have to release.
//!
//! A proof takes such a block to be somebody else's. A search follows it, and `evidence` says whether losing it is a leak.

use super::machine::{Machine, Outcome};
use super::{Action, Fault};
use crate::facts::{Cell, Holder};
use crate::graph::{Debt, Moment, Note, ObjId, ObjSet, Object, Ptr, Tag, Val};
use crate::ir::{FuncId, Operand};
use crate::report::Kind;

impl Machine<'_> {
    pub(super) fn incur(&mut self, id: ObjId, debt: Debt) {
        self.seen.may_hide_faults = true;
        self.state.trail.has_debts |= self.keeps_history();
        self.annotate(id, |history| history.debt = Some(debt));
    }

    /// Follows an argument of the entry point, if that releases it on some exit.
    pub fn owe_argument(&mut self, func: FuncId, index: usize, value: &Val) {
        let reg = self.program.function(func).params[index].reg;
        if let Some(id) = value.target().filter(|_| !self.program.fate_of_param(func, reg).releases.is_empty()) {
            self.incur(id, Debt::Argument(index));
        }
    }

    /// Follows what the current call of unknown code has given, if the function releases it on some way.
    pub(super) fn owe_results(&mut self, result: Option<&Val>, given_at: Moment) -> Outcome<()> {
        if let Some(id) = result.and_then(Val::target) {
            self.annotate(id, |history| history.given_at = given_at);
        }
        let frame = self.state.frame();
        if let Some(id) =
            result.and_then(Val::target).filter(|_| self.supplies_globals() && self.program.makes_packet(frame))
        {
            self.incur(id, Debt::Result);
        }
        if !self.supplies_globals() || !self.program.is_users(frame.func) {
            return Ok(());
        }
        for receiver in self.program.released_receivers(frame) {
            self.seen.may_hide_faults = true;
            let (value, debt) = match receiver {
                _ if !self.keeps_history() => continue,
                Holder::Cell(Cell::Local(variable)) => {
                    (self.read_variable(Operand::Reg(variable))?, Debt::Received(variable))
                }
                _ => (result.cloned(), Debt::Result),
            };
            let is_new =
                |id: &ObjId| self.graph()[*id].is_outside() && *id == ObjId::dynamic(self.graph().capacity() - 1);
            if let Some(id) = value.and_then(|it| it.target()).filter(|id| debt == Debt::Result || is_new(id)) {
                self.annotate(id, |history| history.given_at = given_at);
                self.incur(id, debt);
            }
        }
        Ok(())
    }

    /// The same for a callee that has been run, and passes on what unknown code gave it.
    pub(super) fn owe_passed_on(&mut self, result: &Val) {
        let is_passed_on = |object: &Object| object.history.given_at > 0 && !object.history.marks.is_kept;
        let Some(id) = result.target().filter(|&id| is_passed_on(&self.graph()[id])) else { return };
        let is_released = |it: &Holder| matches!(it, Holder::Reg(_));
        if self.supplies_globals() && self.program.released_receivers(self.state.frame()).iter().any(is_released) {
            self.incur(id, Debt::Result);
        }
    }

    fn read_variable(&mut self, address: Operand) -> Outcome<Option<Val>> {
        let Some(variable) = self.value(address, 64).target() else { return Ok(None) };
        let tag = Tag { is_pointer: Note(true), ..Tag::default() };
        self.read_scalar(&Ptr::to(variable, 0), self.graph().pointer_bytes(), tag, false).map(Some)
    }

    /// Before unknown code is given `id` as argument `index`.
    pub(super) fn lend(&mut self, id: ObjId, func: Option<FuncId>, index: usize) {
        let object = &self.graph()[id];
        if func.is_some_and(|func| self.program.is_release(func, index)) {
            self.state.graph.settle_debt(id);
        } else if object.is_heap() && object.is_alive && !object.exposure.is_escaped && self.is_open() {
            self.incur(id, Debt::Lent);
        }
    }

    /// Raises a leak for a block with a debt that nothing of the code's own reaches any more.
    pub(super) fn find_unpaid(&mut self) {
        let graph = self.graph();
        let is_owed = |id: ObjId| graph[id].is_alive && graph[id].history.debt.is_some();
        let mut reached = ObjSet::default();
        graph.reach(&mut reached, graph.root_targets().chain(graph.anchors().filter(|&id| !is_owed(id))));
        let lost: Vec<ObjId> =
            graph.objects().map(|it| it.0).filter(|&id| is_owed(id) && !reached.contains(id)).collect();
        let mut held = ObjSet::default();
        graph.reach(&mut held, lost.iter().flat_map(|&id| graph[id].targets().filter(move |&other| other != id)));
        for id in lost {
            let object = &self.state.graph[id];
            let cause = object.history.born.max(object.history.given_at);
            if !held.contains(id) {
                self.seen.faults.push(Fault { cause, ..Fault::new(Kind::Leak, Action::Lose, None).on(id, object) });
            }
            self.state.graph.settle_debt(id);
        }
    }

    /// A callee that may free a block answers for it, whatever the path through it does with a count or a flag.
    pub fn pay(&mut self, func: FuncId, args: &[Val]) {
        for (index, id) in args.iter().enumerate().filter_map(|(index, arg)| Some((index, arg.target()?))) {
            let (Some(debt), it) = (self.graph()[id].history.debt, self.program.handling(func).arg(index).own) else {
                continue;
            };
            let may_pass_on = matches!(debt, Debt::Argument(_)) && it.is_kept && self.program.is_users(func);
            if it.is_freed || may_pass_on || self.program.is_release(func, index) {
                self.state.graph.settle_debt(id);
            }
        }
    }
}
