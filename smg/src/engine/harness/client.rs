//! Running the calls: which can come next, with which handles, and when the client stops.

use super::interface::{EntryPoint, Harness, Use};
use super::settle::Call;
use super::slots::{Linked, Slot, is_reached, is_slot, running_argument, running_entry};
use crate::evidence::is_teardown;
use crate::exec::{Arrival, Client, Origin, Runner, State, Tuning, hold_values};
use crate::facts::naming::{self, is_named};
use crate::facts::{Program, World};
use crate::graph::{Content, Fill, Graph, ObjSet, Storage, Val};
use crate::ir::FuncId;
use crate::report::Kind;
use crate::search::Sequel;

/// For each parameter of a call, the slot of the handle that it is given.
type Choice = Vec<Option<Slot>>;

impl Harness {
    /// Whether a reasonable caller gives the handle in `slot` to `entry` as `param`.
    fn may_give(&self, graph: &Graph, slot: Slot, entry: &EntryPoint, param: Use) -> bool {
        let is_freeing = matches!(param, Use::Consumes(_));
        let is_refused = match slot.linked(graph) {
            None => false,
            Some(Linked::By(func)) => func == entry.func || is_freeing,
            Some(Linked::AtBirth) => is_freeing && self.unlinked_by_callers.contains(&slot.handle),
        };
        self.exclude_if(is_refused);
        slot.value(graph).is_some() && !is_refused
    }

    /// Each way to give `entry` the handles that it takes.
    fn choices(&self, graph: &Graph, tuning: Tuning, entry: &EntryPoint) -> Vec<Choice> {
        let mut choices = vec![vec![None; entry.params.len()]];
        for (index, &param) in entry.params.iter().enumerate() {
            let Some(handle) = param.taken() else { continue };
            let slots: Vec<Slot> =
                handle.slots(tuning).filter(|&slot| self.may_give(graph, slot, entry, param)).collect();
            for earlier in std::mem::take(&mut choices) {
                for &slot in slots.iter().filter(|&&slot| !earlier.contains(&Some(slot))) {
                    let mut choice = earlier.clone();
                    choice[index] = Some(slot);
                    choices.push(choice);
                }
            }
        }
        choices.retain(|choice| tuning.will_join() || is_matched(graph, choice));
        choices
    }

    fn start(&self, runner: &mut Runner, mut state: State, number: usize, choice: &Choice) -> Arrival {
        let entry = &self.entries[number];
        state.graph.set_root(running_entry(), Val::int(number as i128, 32));
        let mut args = Vec::new();
        for (index, param) in runner.program.function(entry.func).params.iter().enumerate() {
            let value = match choice[index].and_then(|slot| slot.value(&state.graph)) {
                Some(handle) => handle.clone(),
                None => runner
                    .with(&mut state, |machine| machine.arbitrary(entry.func, param.reg, Origin::Param(index as u32))),
            };
            if entry.params[index] != Use::Plain {
                state.graph.set_root(running_argument(index), value.clone());
            }
            args.push(value);
        }
        let givers: Vec<Option<usize>> =
            choice.iter().map(|slot| slot.and_then(|slot| slot.giver(&state.graph))).collect();
        runner.call_from_outside(state, entry.func, args, |index| givers[index])
    }
}

/// Callers know which container a node is in: it is one that the call is given too, or a static one.
fn is_matched(graph: &Graph, choice: &Choice) -> bool {
    let slots = || choice.iter().flatten().copied();
    let is_at_home = |slot: Slot| {
        let others = slots().filter(|&other| other != slot).filter_map(|other| other.target(graph));
        !slot.is_linked(graph) || slot.target(graph).is_none_or(|id| is_reached(graph, id, others))
    };
    slots().count() < 2 || slots().all(is_at_home)
}

/// Whether the client could hold the handle that `entry` initialises, if it initialises one.
fn has_room(graph: &Graph, tuning: Tuning, entry: &EntryPoint) -> bool {
    entry.params.iter().all(|&param| match param {
        Use::Initialises(handle) => handle.slots(tuning).any(|slot| slot.value(graph).is_none()),
        _ => true,
    })
}

/// Removes what the client has been given and no longer holds. That is its own to free, so it is no leak.
fn discard_unheld(graph: &mut Graph) {
    graph.roots.retain(|(key, _)| is_slot(*key));
    let mut seen = ObjSet::default();
    graph.reach(&mut seen, graph.root_targets().chain(graph.changed_statics()));
    graph.ids().into_iter().filter(|&id| !seen.contains(id)).for_each(|id| graph.remove(id));
}

/// The caller may change its own memory between calls, unless it has handed it over.
fn forget_callers_memory(graph: &mut Graph) {
    for id in graph.ids() {
        let object = &graph[id];
        let is_callers = object.storage == Storage::Outside && object.fill == Fill::Supplied;
        let is_blank =
            object.loose.is_empty() && object.history.entry.is_empty() && object.history.distinct_from.is_empty();
        if is_callers && !is_blank {
            let object = &mut graph[id];
            object.loose.retain(|cell| cell.content == Content::Blank(Fill::Zero));
            object.history.entry.clear();
            object.history.distinct_from.clear();
        }
    }
}

/// Whether `func` has left the file's state unfit for use, as a teardown may.
fn has_torn_down(program: &Program, graph: &Graph, func: FuncId) -> bool {
    let has_dangling = graph.changed_statics().any(|id| graph[id].targets().any(|target| !graph[target].is_alive));
    let freed_all = !graph.objects().any(|(_, object)| object.is_heap() && object.is_alive);
    has_dangling && is_teardown(program, func, freed_all)
}

impl Client for Harness {
    fn world(&self) -> World {
        World::Module
    }

    fn function(&self) -> FuncId {
        self.entries.first().map_or(FuncId(0), |entry| entry.func)
    }

    fn next_calls(&self, runner: &mut Runner, state: State, arrivals: &mut Vec<Arrival>) {
        let tuning = runner.tuning;
        for (number, entry) in
            self.entries.iter().enumerate().filter(|(_, entry)| has_room(&state.graph, tuning, entry))
        {
            for choice in self.choices(&state.graph, tuning, entry) {
                arrivals.push(self.start(runner, state.clone(), number, &choice));
            }
        }
    }

    fn returned(&self, runner: &mut Runner, mut state: State, values: Vec<Val>, arrivals: &mut Vec<Arrival>) {
        let number = state.graph.root(running_entry()).and_then(Val::as_int);
        let Some(entry) = number.and_then(|number| self.entries.get(number as usize)) else { return };
        let function = runner.program.function(entry.func);
        let sequel = Sequel::of_result(&state, values.first().and_then(Val::as_num), function.returns.first());
        let initialises = entry.params.iter().any(|param| matches!(param, Use::Initialises(_)));
        let is_start = is_named(function, naming::PRECONDITION) || initialises && is_named(function, naming::SETUP);
        let has_failed_to_start = sequel == Sequel::Fails && is_start && runner.tuning.keeps_history();
        hold_values(&mut state.graph, values);
        runner.with(&mut state, |machine| {
            machine.find_leaks();
            machine.audit_double_links();
        });
        let is_corrupt = runner.seen.faults.iter().any(|fault| fault.kind == Kind::ListCorruption);
        runner.flush_at_return(&state, entry.func, arrivals);
        Call { harness: self, runner, entry }.settle_handles(&mut state);
        discard_unheld(&mut state.graph);
        forget_callers_memory(&mut state.graph);
        // The corruption may be this client's own doing, so no later warning may rest on it.
        let has_misused = is_corrupt && runner.tuning.keeps_history() && entry.has_handle_param();
        if has_misused || has_failed_to_start || has_torn_down(runner.program, &state.graph, entry.func) {
            return self.exclude_if(true);
        }
        if runner.tuning.will_join() {
            state.graph.store_mut().forget_inputs();
        }
        arrivals.push(Arrival::Meeting(state));
    }
}
