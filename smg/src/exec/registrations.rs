//! Nodes that a function adds to one of the file's lists, and leaves there although it fails.

use super::machine::Machine;
use super::{Action, Event, EventKind, Fault};
use crate::facts::naming::{self, is_named};
use crate::graph::{Moment, ObjId, Storage, Val};
use crate::ir::{FuncId, Op, Operand};
use crate::num::Term;
use crate::report::Kind;

impl Machine<'_> {
    fn adds_node(&self, func: FuncId) -> bool {
        self.program.is_link_helper(func) && is_named(self.program.function(func), naming::LINK)
    }

    /// Whether `func` adds a node to a list whose head is a global.
    pub fn registers_node(&self, func: FuncId) -> bool {
        let function = self.program.function(func);
        let sets_up = is_named(function, naming::SETUP) || is_named(function, naming::PUBLISH);
        sets_up
            && function.ops().any(|op| match op {
                Op::Call { callee: Operand::Func(callee), args, .. } => {
                    matches!(args[..], [Operand::Reg(_), Operand::Global(..)]) && self.adds_node(*callee)
                }
                _ => false,
            })
    }

    /// Whether its owner gives `id` up when the call fails: it is an argument, or a block that ends with its device.
    fn ends_with_failure(&self, id: ObjId) -> bool {
        let is_argument = |event: &Event| match &event.kind {
            EventKind::Entry { args, .. } => args.iter().any(|arg| arg.value().and_then(Val::target) == Some(id)),
            _ => false,
        };
        match self.graph()[id].storage {
            Storage::Heap(family) => self.program.is_arena(family),
            _ => self.state.trail.events().any(is_argument),
        }
    }

    /// Whether `func` is, or calls, a function that takes entries out of an index.
    fn may_erase(&self, func: FuncId) -> bool {
        let erases = |func: FuncId| is_named(self.program.function(func), naming::ERASE);
        let is_erasure = |op: &Op| matches!(*op, Op::Call { callee: Operand::Func(callee), .. } if erases(callee));
        erases(func) || self.program.function(func).ops().any(is_erasure)
    }

    /// When the new block `id` is freed at `moment`: one that was put in an index must have been taken out of it.
    pub(super) fn check_not_indexed(&mut self, id: ObjId, moment: Moment) {
        let (program, object) = (self.program, &self.graph()[id]);
        let since = || self.state.trail.events().take_while(|event| event.moment > object.history.born);
        let has_inserted =
            || since().filter_map(Event::unrun_callee).any(|func| program.container_filled_by(func).is_some());
        if !self.supplies_globals() || !object.is_heap() || !has_inserted() {
            return;
        }
        for event in since() {
            let (EventKind::Call { func, args } | EventKind::Input { func: Some(func), args, .. }) = &event.kind else {
                continue;
            };
            let is_given = args.iter().any(|arg| arg.target() == Some(id));
            let is_unrun = event.unrun_callee().is_some() && !program.is_modelled(*func);
            match (program.container_filled_by(*func), &event.kind) {
                (Some(container), EventKind::Input { result, .. }) if is_given => {
                    let has_worked = |status: &Term| self.graph().store().range(status).lo >= 0;
                    if result.as_ref().is_none_or(|result| result.term().is_some_and(has_worked)) {
                        let fault = Fault::new(Kind::ListCorruption, Action::LeaveLinked, None).on(id, object);
                        self.seen.faults.push(Fault { cause: moment, ..fault.saying(container) });
                    }
                    return;
                }
                _ if self.may_erase(*func) || is_unrun && (is_given || program.has_body(*func)) => return,
                _ => {}
            }
        }
    }

    /// After a failing return: raises a fault for such a node, unless anything since may have taken it off its list.
    pub fn audit_registrations(&mut self) {
        let events: Vec<&Event> = self.state.trail.events().collect();
        let may_unlink = |event: &&Event, id: ObjId| match &event.kind {
            EventKind::Call { func, args } | EventKind::Input { func: Some(func), args, .. } => {
                let undoes = [naming::UNLINK, naming::RELEASE, naming::TEARDOWN, naming::UNREFERENCE, &["move"]];
                let is_given = args.iter().any(|arg| arg.target() == Some(id));
                let has_callback = args.iter().any(|arg| arg.target().is_some_and(|it| it.as_function().is_some()));
                is_given && (has_callback || undoes.iter().any(|words| is_named(self.program.function(*func), words)))
            }
            _ => false,
        };
        let left = events.iter().enumerate().find_map(|(index, event)| {
            let EventKind::Call { func, args } = &event.kind else { return None };
            let [Val::Ptr(node), Val::Ptr(head)] = &args[..] else { return None };
            let is_added = event.frames.len() == 1 && head.obj.as_global().is_some() && self.adds_node(*func);
            let is_there = is_added && self.graph().contains(node.obj) && self.graph()[node.obj].is_alive;
            let stays = is_there
                && self.ends_with_failure(node.obj)
                && !events[..index].iter().any(|it| may_unlink(it, node.obj));
            stays.then_some((node.obj, event.moment))
        });
        if let Some((id, cause)) = left {
            let fault = Fault::new(Kind::ListCorruption, Action::Return, None).on(id, &self.graph()[id]);
            self.seen.faults.push(Fault { cause, ..fault });
        }
    }
}
