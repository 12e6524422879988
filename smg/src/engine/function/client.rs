//! What calls one function: any caller, once, with any arguments and any globals.

use crate::contract::Effects;
use crate::exec::{Action, Arrival, Client, Fault, Machine, Origin, Runner, State, held_value, hold_values, pin};
use crate::facts::{Passed, World};
use crate::graph::{Danger, Hazard, Nullness, ObjId, Piece, Storage, Val};
use crate::ir::{FuncId, Scalar};
use crate::report::Kind;
use crate::search::Sequel;
use std::cell::RefCell;

pub struct AnyCaller {
    func: FuncId,
    /// The states in which it returned, with its arguments as pins and its results after them. Absent if not wanted.
    outcomes: Option<RefCell<Vec<State>>>,
    effects: RefCell<Effects>,
}

impl AnyCaller {
    pub fn new(func: FuncId) -> AnyCaller {
        AnyCaller { func, outcomes: None, effects: RefCell::default() }
    }

    /// One that holds on to its arguments, so that the outcomes say what became of them.
    pub fn keeping_outcomes(func: FuncId) -> AnyCaller {
        AnyCaller { outcomes: Some(RefCell::default()), ..AnyCaller::new(func) }
    }

    fn call(&self, runner: &mut Runner, mut state: State, passed: &[Passed]) -> Arrival {
        let (function, mut args) = (runner.program.function(self.func), Vec::new());
        for (param, index) in function.params.iter().zip(0..) {
            let value = runner.with(&mut state, |machine| match passed.get(index as usize) {
                Some(&Passed::Number(value)) => Val::int(value.into(), machine.bits(function.regs[param.reg].scalar)),
                _ => machine.arbitrary(self.func, param.reg, Origin::Param(index)),
            });
            if let Some(id) = value.target().filter(|_| passed.get(index as usize) == Some(&Passed::Address)) {
                state.graph[id].exposure.nullness = Nullness::Never;
            }
            if self.outcomes.is_some() {
                state.graph.set_root(pin(index), value.clone());
            } else {
                runner.with(&mut state, |machine| machine.owe_argument(self.func, index as usize, &value));
            }
            args.push(value);
        }
        runner.call_from_outside(state, self.func, args, |_| None)
    }

    pub fn take_outcomes(&self) -> Vec<State> {
        self.outcomes.as_ref().map(RefCell::take).unwrap_or_default()
    }

    pub fn take_effects(&self) -> Effects {
        self.effects.take()
    }
}

/// Reports the dead nodes that the function leaves on a list.
fn audit_dangling_links(machine: &mut Machine) {
    let fault = || Fault::new(Kind::ListCorruption, Action::LeaveLinked, None);
    for dead in machine.dangling_links() {
        machine.seen.faults.push(fault().on(dead, &machine.state.graph[dead]));
    }
    let is_in_link =
        |hazard: &Hazard| hazard.danger == Danger::Dangling && machine.program.links.role(hazard.member).is_some();
    if machine.graph().hazards.iter().any(is_in_link) {
        machine.may_also_fail(fault());
    }
}

/// A destructor that leaves several members of a struct dangling is done with it, though it does not free it.
fn audit_emptied_structs(machine: &mut Machine, func: FuncId) {
    let graph = machine.graph();
    let is_emptied = |id: &ObjId| graph[*id].targets().filter(|&held| !graph[held].is_alive).count() > 1;
    for id in graph.ids().into_iter().filter(is_emptied).collect::<Vec<_>>() {
        machine.audit_owned_members(id, func);
    }
}

/// Whether `id` has died in a public callee, which is the one to blame for returning it.
fn has_died_in_entry_point(machine: &Machine, id: ObjId) -> bool {
    let death = machine.state.trail.event(machine.graph()[id].history.died).filter(|_| !machine.tuning.will_join());
    let returns_pointer = |func: FuncId| machine.program.function(func).returns.first() == Some(&Scalar::Ptr);
    let mut callees = death.into_iter().flat_map(|event| event.frames.iter().skip(1));
    callees.any(|frame| machine.program.is_entry_point(frame.func) && returns_pointer(frame.func))
}

/// Reports a result that points to dead memory, and doubts a local that the caller's memory still points to.
fn audit_dangling_results(machine: &mut Machine) {
    let graph = &machine.state.graph;
    let fault = |id: ObjId| {
        let kind = if graph[id].storage == Storage::Stack { Kind::UseAfterScope } else { Kind::UseAfterFree };
        Fault::new(kind, Action::Return, None).on(id, &graph[id])
    };
    let results = graph.roots.iter().filter(|(key, _)| key.frame == held_value(0).frame);
    let results: Vec<ObjId> = results.filter_map(|(_, value)| value.target()).collect();
    let dead = results.iter().copied().filter(|&id| !graph[id].is_alive);
    let (passed_on, own): (Vec<ObjId>, Vec<ObjId>) = dead.partition(|&id| has_died_in_entry_point(machine, id));
    machine.seen.faults.extend(own.into_iter().map(fault));

    let fields = graph.objects().filter(|(_, object)| object.is_outside()).flat_map(|(_, object)| &object.pieces);
    let left =
        fields.filter(|piece| machine.program.links.role(piece.tag.member.get()).is_none()).filter_map(Piece::target);
    let dead_locals = left.filter(|&id| graph[id].storage == Storage::Stack && !graph[id].is_alive);
    let in_new_block = results.iter().filter(|&&id| graph[id].is_heap()).flat_map(|&id| graph[id].targets());
    let suspect = results.iter().copied().filter(|&id| graph[id].exposure.is_suspect).chain(passed_on);
    let doubt = dead_locals.chain(in_new_block.filter(|&id| !graph[id].is_alive)).chain(suspect).next().map(fault);
    doubt.into_iter().for_each(|fault| machine.may_also_fail(fault));
}

impl Client for AnyCaller {
    fn world(&self) -> World {
        World::Function
    }

    fn function(&self) -> FuncId {
        self.func
    }

    fn next_calls(&self, runner: &mut Runner, mut state: State, arrivals: &mut Vec<Arrival>) {
        let registers = runner.with(&mut state, |machine| machine.registers_node(self.func));
        runner.seen.may_hide_faults |= registers || !runner.program.skipped_members(self.func).is_empty();
        // A contract is for any caller, but a warning must not invent one where all are seen.
        let ways = if runner.tuning.keeps_history() && self.outcomes.is_none() {
            runner.program.ways_to_call(self.func)
        } else {
            &[]
        };
        if ways.is_empty() {
            return arrivals.push(self.call(runner, state, &[]));
        }
        arrivals.extend(ways.iter().map(|way| self.call(runner, state.clone(), way)));
    }

    fn returned(&self, runner: &mut Runner, mut state: State, values: Vec<Val>, arrivals: &mut Vec<Arrival>) {
        let returned: Vec<ObjId> = values.iter().filter_map(Val::target).collect();
        let scalar = runner.program.function(self.func).returns.first().filter(|_| runner.tuning.keeps_history());
        let has_failed = Sequel::of_result(&state, values.first().and_then(Val::as_num), scalar) == Sequel::Fails;
        hold_values(&mut state.graph, values);
        runner.with(&mut state, |machine| {
            if has_failed
                && scalar == Some(&Scalar::Int(32))
                && machine.registers_node(self.func)
                && machine.program.is_entry_point(self.func)
            {
                machine.audit_registrations();
            }
            for id in returned {
                machine
                    .path_of(id)
                    .into_iter()
                    .for_each(|path| machine.seen.footprint.usage_mut(path).is_passed_on = true);
            }
            machine.find_leaks();
            machine.audit_double_links();
            audit_emptied_structs(machine, self.func);
            audit_dangling_links(machine);
            machine.audit_lazy_members(self.func, has_failed || machine.tuning.will_join());
            // The callers of any other function are seen, and are checked where they use its result.
            if machine.program.is_entry_point(self.func) {
                audit_dangling_results(machine);
            }
        });
        runner.flush_at_return(&state, self.func, arrivals);
        if runner.tuning.will_join() {
            let is_pointer = runner.program.function(self.func).returns.first() == Some(&Scalar::Ptr);
            self.effects.borrow_mut().absorb(&state, &runner.seen.footprint, is_pointer);
        }
        if let Some(outcomes) = &self.outcomes {
            outcomes.borrow_mut().push(state);
        }
    }
}
