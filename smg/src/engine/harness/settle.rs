//! What a call has done to the client's handles: which have ended, which are linked, and which are new.

use super::interface::{EntryPoint, Harness, Use};
use super::slots::{HandleType, Linked, Slot, is_held_elsewhere, running_argument};
use crate::evidence::is_teardown;
use crate::exec::{EventKind, Runner, State, held_value};
use crate::facts::naming::{self, is_named};
use crate::facts::{LinkRole, Program};
use crate::graph::{Graph, ObjId, Piece, Val};

/// A call that has returned.
pub struct Call<'c> {
    pub harness: &'c Harness,
    pub runner: &'c Runner<'c>,
    pub entry: &'c EntryPoint,
}

/// Whether `id` holds a dangling pointer other than a link of a doubly linked list.
fn points_into_dead(program: &Program, graph: &Graph, id: ObjId) -> bool {
    graph[id].pieces.iter().any(|piece: &Piece| {
        piece.target().is_some_and(|target| !graph[target].is_alive)
            && !matches!(program.links.role(piece.tag.member.get()), Some(LinkRole::Double { .. }))
    })
}

impl Call<'_> {
    pub fn settle_handles(&self, state: &mut State) {
        let args: Vec<Option<Val>> =
            (0..self.entry.params.len()).map(|index| state.graph.root(running_argument(index)).cloned()).collect();
        for slot in self.harness.handle_types.iter().flat_map(|handle| handle.slots(self.runner.tuning)) {
            let Some(value) = slot.value(&state.graph) else { continue };
            let param = args.iter().position(|arg| arg.as_ref() == Some(value)).map(|index| self.entry.params[index]);
            self.settle(&mut state.graph, slot, param);
        }
        let result = state.graph.root(held_value(0)).cloned();
        let mut this_call = state.trail.events().take_while(|event| event.moment > state.trail.entered);
        let has_failed = matches!(result, Some(Val::Num(_)))
            && this_call.any(|event| matches!(event.kind, EventKind::AllocationFailed));
        drop(this_call);
        for (&param, arg) in self.entry.params.iter().zip(args).filter(|_| !has_failed) {
            if let Some(arg) = arg {
                self.keep_from_param(state, param, arg);
            }
        }
        let new_block = result.filter(|result| result.target().is_some_and(|id| state.graph[id].is_heap()));
        if let Some((handle, value)) = self.entry.returns.zip(new_block) {
            self.keep(state, handle, value);
        }
    }

    /// Updates a handle that the client held before the call. `param` is what the call was given it as.
    fn settle(&self, graph: &mut Graph, slot: Slot, param: Option<Use>) {
        let Some(id) = slot.target(graph).filter(|&id| graph[id].is_alive) else {
            // Callers cannot know that a call which only borrows a handle has freed it.
            self.harness.exclude_if(matches!(param, Some(Use::Borrows(_))));
            return slot.clear(graph);
        };
        let is_consumed = matches!(param, Some(Use::Consumes(_)));
        let is_emptied = param.is_some() && self.has_emptied(graph, slot.handle, id);
        // An iterator or a child ends with what it points into, when a call on its container frees that.
        let is_on_other = self.entry.params.iter().filter_map(|param| param.taken()).any(|other| other != slot.handle);
        let is_orphan = param.is_none() && is_on_other && points_into_dead(self.runner.program, graph, id);
        // Callers may go on using a handle that a call which can free it has left alive.
        self.harness.exclude_if(is_consumed || is_orphan || is_emptied && self.harness.has_destructor(slot.handle));
        if is_consumed || is_emptied || is_orphan {
            slot.clear(graph);
        } else if !is_held_elsewhere(graph, id, Some(slot)) {
            slot.set_linked(graph, None);
        } else if param.is_some() && !slot.is_linked(graph) {
            slot.set_linked(graph, Some(Linked::By(self.entry.func)));
        }
    }

    /// Whether the call has torn down what the handle `id` owned.
    fn has_emptied(&self, graph: &Graph, handle: HandleType, id: ObjId) -> bool {
        let (program, func) = (self.runner.program, self.entry.func);
        let is_other_block = |target: ObjId| graph[target].is_heap() && graph[target].is_alive && target != id;
        // A handle that has a destructor must still be given to it, unless this call is named like one.
        let may_end_it = || !self.harness.has_destructor(handle) || is_named(program.function(func), naming::TEARDOWN);
        graph[id].targets().any(|target| !graph[target].is_alive)
            && is_teardown(program, func, !graph[id].targets().any(is_other_block))
            && may_end_it()
    }

    fn keep_from_param(&self, state: &mut State, param: Use, arg: Val) {
        let Some(pieces) = arg.target().map(|id| &state.graph[id].pieces) else { return };
        match param {
            Use::Initialises(handle) if !pieces.is_empty() => self.keep(state, handle, arg),
            Use::Receives(handle) => {
                let stored = pieces.iter().find(|piece| piece.tag.is_written).and_then(|piece| piece.content.value());
                if let Some(value) = stored.cloned() {
                    self.keep(state, handle, value);
                }
            }
            _ => {}
        }
    }

    /// Holds a new handle, if there is a slot for it.
    fn keep(&self, state: &mut State, handle: HandleType, value: Val) {
        let (graph, tuning) = (&mut state.graph, self.runner.tuning);
        let Some(id) = value.target().filter(|&id| id.as_dynamic().is_some() && graph[id].is_alive) else { return };
        let is_linked = is_held_elsewhere(graph, id, None);
        self.harness.exclude_if(is_linked);
        // A pointer to a node that was there before is only a view of it.
        let is_older = tuning.keeps_history() && graph[id].is_heap() && graph[id].history.born <= state.trail.entered;
        if is_linked && is_older {
            return;
        }
        let Some(slot) = handle.slots(tuning).find(|slot| slot.value(graph).is_none()) else { return };
        slot.fill(graph, value);
        if tuning.keeps_history() {
            let calls = state.trail.events().filter(|event| matches!(event.kind, EventKind::Entry { .. })).count();
            slot.set_giver(graph, calls - 1);
        }
        if is_linked {
            slot.set_linked(graph, Some(Linked::AtBirth));
        }
    }
}
