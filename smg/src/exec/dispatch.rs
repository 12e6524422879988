//! Calls through a function pointer that the caller has supplied: they go to what the program stores in it.

use super::EventKind;
use super::machine::{Machine, Outcome};
use crate::graph::{ObjId, Ptr, Val};
use crate::ir::{FuncId, Operand};

impl Machine<'_> {
    /// Splits on where a call through `pointer` goes. `None` stands for code that is not seen.
    pub(super) fn dispatch(&mut self, pointer: &Ptr, callee: Operand, args: &[Operand]) -> Outcome<Option<FuncId>> {
        let targets = self.program.targets().of_call(self.state.frame().func, callee);
        let followed = self.program.followed_targets(targets, args.len());
        if followed.is_empty() {
            return Ok(None);
        }
        if !targets.is_open {
            let choice = self.forks.choose(&self.state.graph, followed.len() as u8);
            return self.go_to(pointer, followed[usize::from(choice)], followed.len() > 1).map(Some);
        }
        let values: Vec<Val> = args.iter().map(|&arg| self.value(arg, 64)).collect();
        if !self.leave_out() {
            self.seen.footprint.skips_owners = true;
            return Ok(None);
        }
        let choice = self.forks.choose(&self.state.graph, followed.len() as u8 + 1);
        let Some(&func) = followed.get(usize::from(choice)) else { return Ok(None) };
        // That this one does not take a block says nothing of the one that such a block is meant for.
        values.iter().filter_map(Val::target).for_each(|id| self.let_go(id));
        self.go_to(pointer, func, true).map(Some)
    }

    /// After a call of unknown code through `callee`: the functions that it is known to go to may have freed `args`.
    pub(super) fn doubt_what_targets_free(&mut self, callee: Operand, args: &[Val]) {
        let targets = self.program.targets().of_call(self.state.frame().func, callee);
        for func in self.program.followed_targets(targets, args.len()) {
            self.doubt_what_is_freed(self.program.handling(func), args);
        }
    }

    fn go_to(&mut self, pointer: &Ptr, func: FuncId, is_guess: bool) -> Outcome<FuncId> {
        if self.keeps_history() {
            self.identify(pointer, &Ptr::to(ObjId::function(func), 0))?;
            self.record(|| EventKind::Dispatched { func, is_guess });
        }
        Ok(func)
    }
}
