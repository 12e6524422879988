//! Blocks that embed a counted object, as Linux's `device` and `kobject` are. The last put runs a `release` that frees them.

use super::machine::Machine;
use super::{Event, EventKind};
use crate::facts::naming::{self, is_named};
use crate::graph::Val;
use crate::ir::FuncId;

impl Machine<'_> {
    /// Whether the calls of unknown code that were given `object` have left it with exactly one reference.
    fn has_one_reference(&self, object: &Val) -> bool {
        let has_failed = |event: &Event| match &event.kind {
            EventKind::Input { result: Some(Val::Num(status)), .. } => self.graph().store().is_nonzero(&status.term),
            _ => false,
        };
        let mut is_removed = false;
        for event in self.state.trail.events().skip(1) {
            let EventKind::Input { func: Some(func), args, .. } = &event.kind else { continue };
            if args.first() != Some(object) {
                continue;
            }
            let is_called = |words: &[&str]| is_named(self.program.function(*func), words);
            is_removed |= is_called(&["del"]);
            let is_published = is_called(naming::PUBLISH) && !has_failed(event) && !is_removed;
            if is_published || is_called(naming::REFERENCE) || is_called(naming::UNREFERENCE) {
                return false;
            }
            if is_called(&["init", "register"]) {
                return true;
            }
        }
        false
    }

    /// After unknown code has been called: frees a new block whose only reference that call has put.
    pub(super) fn follow_last_put(&mut self, func: FuncId, args: &[Val]) {
        let [object @ Val::Ptr(ptr)] = args else { return };
        let is_new_block =
            self.graph().contains(ptr.obj) && self.graph()[ptr.obj].is_heap() && self.graph()[ptr.obj].is_alive;
        if !is_new_block || !self.program.frees_at_last_put(func) {
            return;
        }
        self.seen.may_hide_faults = true;
        if self.keeps_history() && self.has_one_reference(object) {
            let moment = self.record(|| EventKind::Freed(None));
            self.state.graph[ptr.obj].kill(moment);
        }
    }
}
