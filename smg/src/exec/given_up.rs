//! Blocks that are alive in the state, and that the code has given up: to a destructor that is not seen, or to a
//! callback that is to free them. Only a search follows this, and a fault here does not end its path.

use super::fault::{Action, Fault};
use super::machine::Machine;
use super::state::EventKind;
use crate::graph::{Debt, ObjId};
use crate::ir::{FuncId, Operand};
use crate::report::Kind;

impl Machine<'_> {
    /// Before a call of `func`: checks what it releases, and notes what it is given for good.
    pub(super) fn follow_giving_up(&mut self, func: FuncId, args: &[Operand]) {
        if !self.supplies_globals() {
            return;
        }
        for (index, &arg) in args.iter().enumerate() {
            let Operand::Reg(reg) = arg else { continue };
            let Some(id) = self.graph().root(self.state.key(reg)).and_then(|value| value.target()) else { continue };
            let is_held = self.graph()[id].history.debt.is_some() || self.graph()[id].history.given_up_at > 0;
            if is_held && self.program.is_release(func, index) {
                self.check_not_given_up(id, Action::Free, arg);
                let is_own = matches!(self.graph()[id].history.debt, Some(Debt::Result | Debt::Received(_)));
                if is_own && !self.program.has_body(func) && !self.program.is_modelled(func) {
                    self.give_up(id, EventKind::GivenUp { to: func, is_callback: false });
                }
            } else if let Some(&Operand::Func(callback)) = index.checked_sub(1).map(|before| &args[before])
                && self.program.frees_its_context(callback)
            {
                self.seen.may_hide_faults = true;
                self.give_up(id, EventKind::GivenUp { to: callback, is_callback: true });
            }
        }
    }

    fn give_up(&mut self, id: ObjId, event: EventKind) {
        let moment = self.record(|| event);
        self.annotate(id, |history| history.given_up_at = moment);
    }

    pub(super) fn check_not_given_up(&mut self, id: ObjId, action: Action, subject: Operand) {
        let object = &self.state.graph[id];
        // An instruction that has split is run again on a graph that has its own note.
        if object.is_alive && (1..=self.state.trail.now()).contains(&object.history.given_up_at) {
            let kind = if action == Action::Free { Kind::DoubleFree } else { Kind::UseAfterFree };
            let fault = Fault::new(kind, action, Some(subject)).on(id, object);
            self.seen.faults.push(Fault { cause: object.history.given_up_at, ..fault });
        }
    }
}
