//! The file as its own harness: its entry points, in any order and any number of times.
//!
//! Static state starts from its initialiser. What a constructor returns, or an initialiser fills in, becomes a
//! handle that later calls are given. The client is a reasonable one: it does not use a handle after a call that may
//! free it, nor the file after its teardown.

use super::calls::{hold_values, pin};
use super::client::{Client, call_from_outside, flush_at_return};
use super::fixpoint::Fixpoint;
use super::outcome::Outcome;
use super::policy::is_teardown;
use super::runner::{Arrival, Runner};
use super::search::Search;
use super::strategy::Strategy;
use crate::exec::naming::{self, is_named};
use crate::exec::{EventKind, Footprint, LinkRole, Origin, Program, Reason, State, World, pointed_record};
use crate::graph::{Content, Fill, ObjId, ObjSet, RootKey, Storage, Val};
use crate::ir::{FuncId, RecordId, Type};
use std::cell::Cell;

const PROOF_STEPS: u64 = 30_000;
const DECISIVE_STEPS: u64 = 500_000;
const MAX_OPEN_ENTRIES: usize = 3;
/// What to try when the first proof leaves an alarm that no path confirms.
const RETRIES: [(Strategy, u64); 4] = [
    (Strategy::UNROLLED, 400_000),
    (Strategy::CAREFUL, 150_000),
    (Strategy::RELATIONAL, 100_000),
    (Strategy::COUNTED, 500_000),
];
const SEARCH_STEPS: u64 = 50_000;
const MAX_JUDGING_ENTRIES: usize = 10;

/// A client holds this many handles of each type in a search, and one in a proof.
const HANDLES_PER_TYPE: u32 = 2;

/// Pins from here on hold the running call's function, and then its arguments. Those below hold handles:
/// for each slot the pointer, the number of the call that gave it, and the function that it was lent to.
const RUNNING: u32 = 1 << 16;
const SLOT_WIDTH: u32 = 3;

#[derive(Clone, Copy, PartialEq)]
enum Use {
    /// Any value.
    Plain,
    Borrows(usize),
    Consumes(usize),
    /// Caller's memory that becomes a handle.
    Initialises(usize),
    /// Where a new handle is stored.
    Receives(usize),
}

struct EntryPoint {
    func: FuncId,
    params: Vec<Use>,
    returns: Option<usize>,
}

pub struct Harness {
    entries: Vec<EntryPoint>,
    handle_types: Vec<RecordId>,
    /// For each handle type: some entry point unlinks it without freeing it, so callers are expected to.
    has_unlinker: Vec<bool>,
    /// A sequence of calls was left out as a caller's mistake.
    has_excluded: Cell<bool>,
}

fn holds_pointer(program: &Program, ty: crate::ir::TypeId, depth: u32) -> bool {
    match program.module.types[ty] {
        Type::Pointer { to, .. } => program.module.types[to] != Type::Function,
        Type::Array { of, .. } => holds_pointer(program, of, depth),
        Type::Record(record) => {
            depth < 6
                && program.module.records[record]
                    .members
                    .iter()
                    .any(|member| holds_pointer(program, member.ty, depth + 1))
        }
        _ => false,
    }
}

impl Harness {
    /// The harness of `functions`, given what each needs of its arguments. `None` if they keep no state between calls.
    pub fn new(
        program: &Program,
        functions: &[(FuncId, &Footprint)],
        allocates: impl Fn(FuncId) -> bool,
    ) -> Option<Harness> {
        let module = program.module;
        let is_entry = |func: FuncId| program.is_entry_point(func) && program.function(func).name != "main";
        let functions: Vec<(FuncId, &Footprint)> =
            functions.iter().copied().filter(|entry| is_entry(entry.0)).collect();
        let pointee =
            |ty: crate::ir::TypeId| if let Type::Pointer { to, .. } = module.types[ty] { Some(to) } else { None };
        let param_type =
            |func: FuncId, index: usize| program.function(func).regs[program.function(func).params[index].reg].ty;
        let usage = |footprint: &Footprint, index: usize| {
            footprint
                .origins
                .get(&Origin::Param(index as u32))
                .map(|&path| footprint.usage(path).clone())
                .unwrap_or_default()
        };
        let initialised = |func: FuncId, footprint: &Footprint, index: usize| {
            let (record, usage) = (pointed_record(module, param_type(func, index)?)?, usage(footprint, index));
            let sets_pointer = usage
                .fields
                .keys()
                .any(|step| step.member.is_none_or(|member| holds_pointer(program, program.member(member).ty, 0)));
            let touches_globals = footprint.origins.keys().any(|origin| matches!(origin, Origin::Global(_)));
            let is_alone = (0..program.function(func).params.len()).all(|other| {
                other == index || param_type(func, other).and_then(|ty| pointed_record(module, ty)).is_none()
            });
            (index == 0
                && sets_pointer
                && is_alone
                && !touches_globals
                && usage.children.is_empty()
                && usage.fields.values().all(|field| field.1)
                && is_named(program.function(func), naming::SETUP))
            .then_some(record)
        };
        let received = |func: FuncId, index: usize| {
            pointed_record(module, pointee(param_type(func, index)?)?).filter(|_| allocates(func))
        };
        let returned = |func: FuncId| {
            pointed_record(module, program.function(func).return_type?)
                .filter(|&record| allocates(func) && !program.links.is_pure_link(record))
        };

        let mut handle_types: Vec<RecordId> = Vec::new();
        for &(func, footprint) in &functions {
            let params = 0..program.function(func).params.len();
            let is_output = |index: &usize| usage(footprint, *index).children.is_empty();
            handle_types.extend(params.clone().filter_map(|index| initialised(func, footprint, index)));
            handle_types
                .extend(params.filter(is_output).filter_map(|index| received(func, index)).chain(returned(func)));
        }
        handle_types.sort_unstable();
        handle_types.dedup();
        let index_of = |record: Option<RecordId>| handle_types.binary_search(&record?).ok();
        let mut has_unlinker = vec![false; handle_types.len()];
        let mut entries = Vec::new();
        for &(func, footprint) in &functions {
            let use_of = |index: usize| {
                let usage = usage(footprint, index);
                match (
                    index_of(param_type(func, index).and_then(|ty| pointed_record(module, ty))),
                    index_of(received(func, index)),
                ) {
                    (Some(handle), _) if initialised(func, footprint, index).is_some() => Use::Initialises(handle),
                    (Some(handle), _) if usage.is_freed => Use::Consumes(handle),
                    (Some(handle), _) => {
                        let is_link = |step: &crate::exec::PathStep| program.links.role(step.member).is_some();
                        has_unlinker[handle] |=
                            is_named(program.function(func), naming::UNLINK) && usage.fields.keys().any(is_link);
                        Use::Borrows(handle)
                    }
                    (None, Some(handle)) if usage.children.is_empty() => Use::Receives(handle),
                    (None, _) => Use::Plain,
                }
            };
            let params = (0..program.function(func).params.len()).map(use_of).collect();
            let result = program.function(func).return_type.and_then(|ty| pointed_record(module, ty));
            entries.push(EntryPoint { func, params, returns: index_of(result) });
        }
        let is_stateful = |origin: &Origin| matches!(origin, Origin::Global(id) if module.globals[*id].init.is_some() && module.globals[*id].ty.is_none_or(|ty| holds_pointer(program, ty, 0) || matches!(module.types[ty], Type::Int { .. })));
        let has_static_state = functions.iter().any(|entry| entry.1.origins.keys().any(is_stateful));
        let takes_handles = entries
            .iter()
            .flat_map(|entry| &entry.params)
            .any(|param| matches!(param, Use::Borrows(_) | Use::Consumes(_)));
        // A function that touches no state has been analysed for every caller already.
        let mut is_involved = functions.iter().map(|entry| entry.1.origins.keys().any(is_stateful));
        entries.retain(|entry| {
            is_involved.next() == Some(true)
                || entry.returns.is_some()
                || entry.params.iter().any(|&param| param != Use::Plain)
        });
        // A method is for the handles whose table names it, and is reached through the file's own dispatch.
        let count = entries.len();
        entries.retain(|entry| {
            let takes_handle = entry.params.iter().any(|param| matches!(param, Use::Borrows(_) | Use::Consumes(_)));
            program.function(entry.func).is_public || !takes_handle || !program.calls_through_pointers()
        });
        (has_static_state || takes_handles).then_some(Harness {
            has_excluded: Cell::new(entries.len() < count),
            entries,
            handle_types,
            has_unlinker,
        })
    }

    /// `is_decisive` says that a proof here would prove the whole file, which is worth more steps.
    /// `has_suspects` says that there are findings for it to confirm, which is worth a longer search.
    pub fn analyse(&self, program: &Program, is_decisive: bool, has_suspects: bool) -> Outcome {
        let mut outcome = Outcome::default();
        let steps = if is_decisive { DECISIVE_STEPS } else { PROOF_STEPS };
        outcome.absorb_proof(Fixpoint::new(program, self, Strategy::CHEAP, steps).solve());
        if !outcome.is_proved || !outcome.alarms.is_empty() || !self.handle_types.is_empty() {
            let mut search = Search::new(program, self);
            search.run(if has_suspects && !outcome.is_proved { 5 * SEARCH_STEPS } else { SEARCH_STEPS }, |witnesses| {
                super::closed::patience(&outcome.alarms, false, witnesses)
            });
            outcome.absorb_search(search);
        }
        let is_numeric = outcome.alarms.iter().any(|alarm| alarm.kind == crate::report::Kind::OutOfBounds);
        for (strategy, steps) in RETRIES {
            let can_help = if strategy.unrolls { outcome.can_unroll } else { strategy.is_relational || !is_numeric };
            if !is_decisive
                || !can_help
                || outcome.is_unsafe()
                || !matches!(outcome.reason, Some(Reason::Unconfirmed(_)))
            {
                continue;
            }
            outcome.absorb_proof(Fixpoint::new(program, self, strategy, steps).solve());
        }
        // One handle stands for all only if handles cannot affect each other.
        let takes_two = |entry: &EntryPoint| {
            let taken = entry.params.iter().filter(|param| matches!(param, Use::Borrows(_) | Use::Consumes(_))).count();
            let makes = entry.returns.is_some() || entry.params.iter().any(|param| matches!(param, Use::Receives(_)));
            taken + usize::from(makes) > 1
        };
        if outcome.is_proved && (self.has_excluded.get() || self.entries.iter().any(takes_two)) {
            (outcome.is_proved, outcome.reason) = (false, Some(Reason::Protocol));
        }
        if !self.handle_types.is_empty() {
            outcome.assumptions.insert("Callers get each handle from this file, initialise it once, leave its fields alone, and do not use it after a call that frees it.".into());
        }
        outcome
    }

    /// Whether its entry points call few functions that have neither a body nor a model.
    pub fn is_self_contained(&self, program: &Program) -> bool {
        self.entries.iter().filter(|entry| program.globals_of(entry.func).is_none()).count() <= MAX_OPEN_ENTRIES
    }

    /// Whether its search is thorough enough to find what a function alone shows, if that can really happen.
    pub fn can_judge(&self, program: &Program, func: FuncId) -> bool {
        let reaches =
            |entry: &EntryPoint| !program.is_entry_point(func) && program.reachable_from(entry.func).contains(&func);
        self.entries.len() <= MAX_JUDGING_ENTRIES
            && self.is_self_contained(program)
            && (self.calls(func) || self.entries.iter().any(reaches))
    }

    pub fn calls(&self, func: FuncId) -> bool {
        self.entries.iter().any(|entry| entry.func == func)
    }

    fn slots(&self, runner: &Runner, handle: usize) -> impl Iterator<Item = u32> + use<> {
        let count = if runner.tuning.is_exact { HANDLES_PER_TYPE } else { 1 };
        (0..count).map(move |slot| (handle as u32 * HANDLES_PER_TYPE + slot) * SLOT_WIDTH)
    }

    /// Each way to give `entry` the handles that it takes, as a slot for each such parameter.
    fn choices(&self, runner: &Runner, state: &State, entry: &EntryPoint) -> Vec<Vec<(usize, u32)>> {
        let mut choices = vec![Vec::new()];
        for (index, &param) in entry.params.iter().enumerate() {
            let (Use::Borrows(handle) | Use::Consumes(handle)) = param else { continue };
            let is_usable = |&slot: &u32| {
                let lent_to = state.graph.root(pin(slot + 2)).and_then(Val::as_int);
                let is_callers_duty = |lender: i128| lender >= 0 || self.has_unlinker[handle];
                let is_refused = lent_to.is_some_and(|lender| {
                    lender == entry.func.0.into() || param == Use::Consumes(handle) && is_callers_duty(lender)
                });
                self.has_excluded.set(self.has_excluded.get() || is_refused);
                state.graph.root(pin(slot)).is_some() && !is_refused
            };
            let slots: Vec<u32> = self.slots(runner, handle).filter(is_usable).collect();
            let extend = |chosen: &Vec<(usize, u32)>| {
                let free = slots.iter().filter(|&&slot| chosen.iter().all(|taken| taken.1 != slot));
                free.map(|&slot| chosen.iter().copied().chain([(index, slot)]).collect()).collect::<Vec<Vec<_>>>()
            };
            choices = choices.iter().flat_map(extend).collect();
        }
        // Callers know which container a node is in.
        choices.retain(|chosen| {
            chosen.len() < 2
                || !runner.tuning.is_exact
                || chosen.iter().all(|choice| Self::is_at_home(state, choice.1, chosen))
        });
        choices
    }

    /// Whether the handle at `slot` is in no container, or in one that the call is given too or that is static.
    fn is_at_home(state: &State, slot: u32, chosen: &[(usize, u32)]) -> bool {
        let graph = &state.graph;
        let target = |slot: u32| graph.root(pin(slot)).and_then(Val::target);
        let others = chosen.iter().filter(|choice| choice.1 != slot).filter_map(|choice| target(choice.1));
        let mut seen = ObjSet::default();
        graph.reach(&mut seen, others.chain(graph.changed_statics()));
        graph.root(pin(slot + 2)).is_none() || target(slot).is_none_or(|id| seen.contains(id))
    }

    /// Whether anything but the pin at `slot` keeps `id` reachable.
    fn is_held_elsewhere(state: &State, id: ObjId, slot: Option<u32>) -> bool {
        let graph = &state.graph;
        let others = graph
            .roots
            .iter()
            .filter(|(key, _)| key.frame == 0 && key.reg < RUNNING && Some(key.reg) != slot)
            .filter_map(|entry| entry.1.target());
        let mut seen = ObjSet::default();
        graph.reach(&mut seen, others.chain(graph.changed_statics()));
        seen.contains(id)
    }

    fn keep_handle(&self, runner: &Runner, state: &mut State, handle: usize, value: Val) {
        let Some(id) = value.target().filter(|&id| id.as_dynamic().is_some() && state.graph[id].is_alive) else {
            return;
        };
        let is_linked = Self::is_held_elsewhere(state, id, None);
        // A pointer to a node that was there before is only a view of it.
        let is_view = is_linked
            && state.graph[id].is_heap()
            && runner.tuning.is_exact
            && state.graph[id].history.0.born <= state.trail.entered;
        self.has_excluded.set(self.has_excluded.get() || is_linked);
        let Some(slot) =
            self.slots(runner, handle).find(|&slot| state.graph.root(pin(slot)).is_none()).filter(|_| !is_view)
        else {
            return;
        };
        state.graph.set_root(pin(slot), value);
        if runner.tuning.is_exact {
            let call = state.trail.events().filter(|event| matches!(event.kind, EventKind::Entry { .. })).count() - 1;
            let origin = crate::graph::Note(call as u32);
            state.graph.set_root(
                pin(slot + 1),
                Val::Num(crate::graph::Num {
                    origin,
                    ..crate::graph::Num::new(crate::num::Term::ZERO, 32, crate::graph::View::Signed)
                }),
            );
        }
        if is_linked {
            state.graph.set_root(pin(slot + 2), Val::int(-1, 32));
        }
    }

    fn drop_handle(state: &mut State, slot: u32) {
        (slot..slot + SLOT_WIDTH).for_each(|reg| drop(state.graph.set_root(pin(reg), Val::Uninit)));
    }

    /// Updates the client's handles after a call of `entry`.
    fn settle_handles(&self, runner: &Runner, state: &mut State, entry: &EntryPoint, result: Option<Val>) {
        let args: Vec<Option<Val>> =
            (0..entry.params.len() as u32).map(|index| state.graph.root(pin(RUNNING + 1 + index)).cloned()).collect();
        let has_failed = result.as_ref().is_some_and(|result| result.as_num().is_some())
            && state
                .trail
                .events()
                .take_while(|event| event.moment > state.trail.entered)
                .any(|event| matches!(event.kind, EventKind::AllocationFailed));
        for slot in (0..self.handle_types.len()).flat_map(|handle| self.slots(runner, handle)) {
            let Some(value) = state.graph.root(pin(slot)).cloned() else { continue };
            let param = args.iter().position(|arg| arg.as_ref() == Some(&value)).map(|index| entry.params[index]);
            let Some(id) = value.target().filter(|&id| state.graph[id].is_alive) else {
                // Callers cannot know that a call which only borrows a handle has freed it.
                self.has_excluded.set(self.has_excluded.get() || matches!(param, Some(Use::Borrows(_))));
                Self::drop_handle(state, slot);
                continue;
            };
            let is_emptied = param.is_some()
                && state.graph[id].targets().any(|target| !state.graph[target].is_alive)
                && is_teardown(
                    runner.program,
                    entry.func,
                    !state.graph[id]
                        .targets()
                        .any(|target| state.graph[target].is_heap() && state.graph[target].is_alive && target != id),
                );
            // A handle that has a destructor must still be given to it, unless this call is named like one.
            let has_destructor = self
                .entries
                .iter()
                .flat_map(|other| &other.params)
                .any(|&other| other == Use::Consumes((slot / SLOT_WIDTH / HANDLES_PER_TYPE) as usize));
            let is_emptied =
                is_emptied && (!has_destructor || is_named(runner.program.function(entry.func), naming::TEARDOWN));
            self.has_excluded.set(self.has_excluded.get() || is_emptied && has_destructor);
            // An iterator or a child ends with what it points into, when a call on its container frees that.
            let kind = (slot / SLOT_WIDTH / HANDLES_PER_TYPE) as usize;
            let is_on_other = |&used: &Use| matches!(used, Use::Borrows(other) | Use::Consumes(other) if other != kind);
            let dangles = |piece: &crate::graph::Piece| {
                piece.target().is_some_and(|target| !state.graph[target].is_alive)
                    && !matches!(runner.program.links.role(piece.tag.member.0), Some(LinkRole::Double { .. }))
            };
            let is_orphan =
                param.is_none() && entry.params.iter().any(is_on_other) && state.graph[id].pieces.iter().any(dangles);
            // Callers may go on using a handle that a call which can free it has left alive.
            self.has_excluded.set(self.has_excluded.get() || is_orphan || matches!(param, Some(Use::Consumes(_))));
            if matches!(param, Some(Use::Consumes(_))) || is_emptied || is_orphan {
                Self::drop_handle(state, slot);
            } else if !Self::is_held_elsewhere(state, id, Some(slot)) {
                state.graph.set_root(pin(slot + 2), Val::Uninit);
            } else if param.is_some() && state.graph.root(pin(slot + 2)).is_none() {
                state.graph.set_root(pin(slot + 2), Val::int(entry.func.0.into(), 32));
            }
        }
        for (&param, arg) in entry.params.iter().zip(args).filter(|_| !has_failed) {
            match (param, arg) {
                (Use::Initialises(handle), Some(arg))
                    if arg.target().is_some_and(|id| !state.graph[id].pieces.is_empty()) =>
                {
                    self.keep_handle(runner, state, handle, arg)
                }
                (Use::Receives(handle), Some(Val::Ptr(out))) => {
                    let stored = state.graph[out.obj]
                        .pieces
                        .iter()
                        .find(|piece| piece.tag.is_written)
                        .and_then(|piece| piece.content.value().cloned());
                    stored.into_iter().for_each(|value| self.keep_handle(runner, state, handle, value));
                }
                _ => {}
            }
        }
        if let Some((handle, value)) =
            entry.returns.zip(result).filter(|pair| pair.1.target().is_some_and(|id| state.graph[id].is_heap()))
        {
            self.keep_handle(runner, state, handle, value);
        }
    }
}

/// Removes what the client has been given and no longer holds. That is its own to free, so it is no leak.
fn discard_unheld(state: &mut State) {
    let graph = &mut state.graph;
    graph.roots.retain(|(key, _)| key.frame == 0 && key.reg < RUNNING);
    let mut seen = ObjSet::default();
    graph.reach(&mut seen, graph.root_targets().chain(graph.changed_statics()));
    graph.ids().into_iter().filter(|&id| !seen.contains(id)).for_each(|id| graph.remove(id));
    for id in graph.ids() {
        let object = &graph[id];
        // The caller may change its own memory between calls, unless it has handed it over.
        let is_callers = object.storage == Storage::Outside && object.fill == Fill::Supplied;
        if is_callers
            && !(object.loose.is_empty()
                && object.history.0.entry.is_empty()
                && object.history.0.distinct_from.is_empty())
        {
            let object = &mut graph[id];
            object.loose.retain(|cell| cell.content == Content::Blank(Fill::Zero));
            object.history.0.entry.clear();
            object.history.0.distinct_from.clear();
        }
    }
}

impl Client for Harness {
    fn world(&self) -> World {
        World::Module
    }

    fn function(&self) -> FuncId {
        self.entries.first().map_or(FuncId(0), |entry| entry.func)
    }

    fn next_calls(&self, runner: &mut Runner, state: State, arrivals: &mut Vec<Arrival>) {
        for (number, entry) in self.entries.iter().enumerate() {
            let makes = entry
                .params
                .iter()
                .find_map(|param| if let Use::Initialises(handle) = param { Some(*handle) } else { None });
            if makes.is_some_and(|handle| self.slots(runner, handle).all(|slot| state.graph.root(pin(slot)).is_some()))
            {
                continue;
            }
            for chosen in self.choices(runner, &state, entry) {
                let mut state = state.clone();
                state.graph.set_root(pin(RUNNING), Val::int(number as i128, 32));
                let (mut args, mut handles) = (Vec::new(), Vec::new());
                for (index, param) in runner.program.function(entry.func).params.iter().enumerate() {
                    let slot = chosen.iter().find(|choice| choice.0 == index).map(|choice| choice.1);
                    let value = match slot.and_then(|slot| state.graph.root(pin(slot))) {
                        Some(handle) => handle.clone(),
                        None => runner.with(&mut state, |machine| {
                            machine.arbitrary(entry.func, param.reg, Origin::Param(index as u32))
                        }),
                    };
                    handles.extend(
                        slot.and_then(|slot| {
                            Some((index, state.graph.root(pin(slot + 1))?.as_num()?.origin.0 as usize))
                        }),
                    );
                    if entry.params[index] != Use::Plain {
                        state.graph.set_root(pin(RUNNING + 1 + index as u32), value.clone());
                    }
                    args.push(value);
                }
                arrivals.push(call_from_outside(runner, state, entry.func, args, &handles));
            }
        }
    }

    fn returned(&self, runner: &mut Runner, mut state: State, values: Vec<Val>, arrivals: &mut Vec<Arrival>) {
        let Some(entry) =
            state.graph.root(pin(RUNNING)).and_then(Val::as_int).and_then(|number| self.entries.get(number as usize))
        else {
            return;
        };
        hold_values(&mut state.graph, values);
        runner.with(&mut state, |machine| {
            machine.find_leaks();
            machine.audit_double_links();
        });
        let is_corrupt = runner.seen.faults.iter().any(|fault| fault.kind == crate::report::Kind::ListCorruption);
        flush_at_return(runner, &state, entry.func, arrivals);
        let result = state.graph.root(RootKey { frame: 1, reg: 0 }).cloned();
        self.settle_handles(runner, &mut state, entry, result);
        discard_unheld(&mut state);
        let graph = &state.graph;
        let has_dangling = graph.changed_statics().any(|id| graph[id].targets().any(|target| !graph[target].is_alive));
        let freed_all = !graph.objects().any(|entry| entry.1.is_heap() && entry.1.is_alive);
        let is_over = has_dangling && is_teardown(runner.program, entry.func, freed_all);
        if is_over || is_corrupt && runner.tuning.is_exact && entry.params.iter().any(|&param| param != Use::Plain) {
            self.has_excluded.set(true);
            return;
        }
        if !runner.tuning.is_exact {
            state.graph.store_mut().forget_inputs();
        }
        arrivals.push(Arrival::Meeting(state));
    }
}
