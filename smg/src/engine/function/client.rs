//! What calls one function: any caller, once, with any arguments and any globals.

use crate::contract::Effects;
use crate::exec::{Action, Arrival, Client, Fault, Machine, Origin, Runner, State, hold_values, pin};
use crate::facts::World;
use crate::graph::{Danger, Hazard, Val};
use crate::ir::{FuncId, Scalar};
use crate::report::Kind;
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

impl Client for AnyCaller {
    fn world(&self) -> World {
        World::Function
    }

    fn function(&self) -> FuncId {
        self.func
    }

    fn next_calls(&self, runner: &mut Runner, mut state: State, arrivals: &mut Vec<Arrival>) {
        let mut args = Vec::new();
        for (param, index) in runner.program.function(self.func).params.iter().zip(0..) {
            let value =
                runner.with(&mut state, |machine| machine.arbitrary(self.func, param.reg, Origin::Param(index)));
            if self.outcomes.is_some() {
                state.graph.set_root(pin(index), value.clone());
            }
            args.push(value);
        }
        arrivals.push(runner.call_from_outside(state, self.func, args, |_| None));
    }

    fn returned(&self, runner: &mut Runner, mut state: State, values: Vec<Val>, arrivals: &mut Vec<Arrival>) {
        hold_values(&mut state.graph, values);
        runner.with(&mut state, |machine| {
            machine.find_leaks();
            machine.audit_double_links();
            audit_dangling_links(machine);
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
