//! Runs a state through straight code, up to the points where the fixpoint or the search must decide something.

use super::budget::Budget;
use super::machine::RunModel;
use crate::exec::{Fault, Flow, Machine, Observations, Reason, State, Stop, Tuning};
use crate::facts::{Frame, Program};
use crate::graph::{Forks, Script, Val};
use crate::ir::{FuncId, Op, Operand, SpanId};
use crate::num::Store;

pub enum Arrival {
    /// Paths can meet here: at a block with several predecessors, or after a call.
    Meeting(State),
    Call(State, FuncId, Vec<Val>),
    /// The outermost frame has returned.
    Returned(State, Vec<Val>),
    Exit(State),
    Abort(State),
    /// The state is as it was at the fault, whose place is given. The path goes on separately if it can.
    Fault(State, Box<Fault>, SpanId),
    GaveUp(Reason),
}

pub struct Runner<'r> {
    pub program: &'r Program<'r>,
    pub tuning: Tuning,
    pub seen: Observations,
    pub budget: Budget,
    run_model: RunModel,
    /// The heaps at calls of `__VERIFIER_plot`, with their names.
    pub plots: Vec<(String, State)>,
}

const MAX_PLOTS: usize = 64;
/// Past so much work of the simplex, an instruction goes on with intervals alone.
const STEPS_PER_INSTRUCTION: u64 = 4_000;

impl<'r> Runner<'r> {
    pub fn new(program: &'r Program<'r>, tuning: Tuning, steps: u64, run_model: RunModel) -> Runner<'r> {
        Runner {
            program,
            tuning,
            seen: Observations::default(),
            budget: Budget::new(steps, program.options),
            run_model,
            plots: Vec::new(),
        }
    }

    /// Applies an operation that cannot split.
    pub fn with<T>(&mut self, state: &mut State, operation: impl FnOnce(&mut Machine) -> T) -> T {
        let (result, _) = self.attempt(state, operation);
        result
    }

    /// Applies an operation for the first of the cases that it splits into, and says whether there were others.
    pub fn attempt<T>(&mut self, state: &mut State, operation: impl FnOnce(&mut Machine) -> T) -> (T, bool) {
        let mut forks = Forks::default();
        let machine =
            &mut Machine { program: self.program, tuning: self.tuning, state, forks: &mut forks, seen: &mut self.seen };
        let result = operation(machine);
        self.seen.is_partial |= state.trail.is_partial;
        (result, forks.has_split())
    }

    /// Runs `operation` in place of the current instruction, once for each case that it splits into.
    pub fn split(
        &mut self,
        state: State,
        arrivals: &mut Vec<Arrival>,
        operation: impl Fn(&mut Machine) -> Result<Flow, Stop>,
    ) {
        let mut pending = vec![(state, Script::new())];
        while let Some((state, script)) = pending.pop() {
            if let (Err(reason), false) = (self.budget.check(), script.is_empty()) {
                return arrivals.push(Arrival::GaveUp(reason));
            }
            let next = self.step(state, script, &mut pending, arrivals, &operation);
            arrivals.extend(next.map(Arrival::Meeting));
        }
    }

    /// Carries out the current call by all that the code of `func` may do, without running it.
    pub fn skip_call(&mut self, state: State, func: FuncId, arrivals: &mut Vec<Arrival>) {
        if let Some(Op::Call { results, args, .. }) = self.program.op(state.frame()) {
            self.split(state, arrivals, |machine| machine.call_by_handling(func, results, args));
        }
    }

    /// Runs `state` and every case that it splits into, as far as the next arrivals.
    pub fn run(&mut self, state: State, arrivals: &mut Vec<Arrival>) {
        let mut pending = vec![(state, Script::new())];
        let run_model = self.run_model;
        let step = |machine: &mut Machine| machine.step_with(run_model);
        while let Some((mut state, mut script)) = pending.pop() {
            if let Err(reason) = self.budget.check() {
                return arrivals.push(Arrival::GaveUp(reason));
            }
            while let Some(next) = self.step(state, std::mem::take(&mut script), &mut pending, arrivals, &step) {
                state = next;
            }
        }
    }

    /// Runs one instruction, and returns the state unless it has arrived somewhere.
    fn step(
        &mut self,
        mut state: State,
        script: Script,
        pending: &mut Vec<(State, Script)>,
        arrivals: &mut Vec<Arrival>,
        operation: &impl Fn(&mut Machine) -> Result<Flow, Stop>,
    ) -> Option<State> {
        self.budget.spend(1);
        let (frame, before) = (state.frame(), state.trail.clone());
        let mut forks = Forks::new(script);
        // A whole program has one verdict, so precision is worth more there. One function has few steps in all.
        let limit = match (self.tuning.world.is_open(), self.tuning.world.supplies_globals()) {
            (false, _) => 100 * STEPS_PER_INSTRUCTION,
            (true, true) => STEPS_PER_INSTRUCTION / 16,
            (true, false) => STEPS_PER_INSTRUCTION,
        };
        let machine = &mut Machine {
            program: self.program,
            tuning: self.tuning,
            state: &mut state,
            forks: &mut forks,
            seen: &mut self.seen,
        };
        let outcome = Store::with_work_limit(limit, || operation(machine));
        if let (Ok(flow), true) = (&outcome, self.tuning.keeps_history()) {
            machine.note_choice(frame, flow);
        }
        self.seen.is_partial |= state.trail.is_partial;
        if forks.has_split() {
            state.trail.has_split = true;
            for (graph, script) in forks.into_alternatives() {
                self.budget.spend(2 + graph.capacity() / 8);
                pending.push((State { graph, frames: state.frames.clone(), trail: before.clone() }, script));
            }
        }
        if self.program.options.pictures {
            self.keep_pictures(&state, before.now());
        }
        let span = self.program.span(frame);
        let flow = match outcome {
            Ok(flow) => flow,
            Err(stop) => {
                self.end_path(state, stop, span, arrivals);
                return None;
            }
        };
        self.flush_faults(&state, span, arrivals);
        self.follow(state, frame, flow, arrivals)
    }

    fn keep_pictures(&mut self, state: &State, since: u32) {
        for event in state.trail.events().take_while(|event| event.moment > since) {
            event.heap.get_or_init(|| state.graph.clone());
        }
        let room = MAX_PLOTS.saturating_sub(self.plots.len());
        self.plots.extend(self.seen.plots.drain(..).take(room).map(|name| (name, state.clone())));
    }

    fn end_path(&mut self, mut state: State, stop: Stop, span: SpanId, arrivals: &mut Vec<Arrival>) {
        match stop {
            Stop::Infeasible(_) if self.tuning.keeps_history() => self.seen.faults.clear(),
            // An alarm may stand for the very case that the rest of the instruction has ruled out.
            Stop::Infeasible(_) => self.flush_faults(&state, span, arrivals),
            Stop::Excluded(assumption) => {
                self.seen.assume(assumption);
                self.flush_faults(&state, span, arrivals);
            }
            Stop::GaveUp(reason) => {
                self.flush_faults(&state, span, arrivals);
                arrivals.push(Arrival::GaveUp(reason));
            }
            Stop::Fault(fault) => {
                if !self.tuning.will_join() {
                    self.with(&mut state, |machine| machine.audit_double_links());
                }
                self.flush_faults(&state, span, arrivals);
                arrivals.push(Arrival::Fault(state, fault, span));
            }
        }
    }

    pub fn flush_faults(&mut self, state: &State, span: SpanId, arrivals: &mut Vec<Arrival>) {
        arrivals.extend(self.seen.faults.drain(..).map(|fault| Arrival::Fault(state.clone(), Box::new(fault), span)));
    }

    /// On an exact path, reports a block the moment that it is lost. A fixpoint looks only where states meet.
    fn look_for_leaks(&mut self, state: &mut State, at: Frame, arrivals: &mut Vec<Arrival>) {
        if !self.tuning.will_join() && state.trail.may_have_garbage {
            self.budget.spend(state.graph.capacity() / 4);
            self.with(state, |machine| machine.find_leaks());
            if !self.seen.faults.is_empty() {
                let is_scope_end =
                    matches!(self.program.op(at), None | Some(Op::EndLocal(_) | Op::Move { src: Operand::Uninit, .. }));
                let span = state.trail.leaving_at.filter(|_| is_scope_end).unwrap_or(self.program.span(at));
                let mut then = state.clone();
                *then.frame_mut() = at;
                self.flush_faults(&then, span, arrivals);
            }
        }
    }

    fn follow(&mut self, mut state: State, frame: Frame, flow: Flow, arrivals: &mut Vec<Arrival>) -> Option<State> {
        let arrival = match flow {
            Flow::Next => {
                self.with(&mut state, |machine| machine.advance());
                if matches!(
                    self.program.op(frame),
                    Some(Op::Store { .. } | Op::Call { .. } | Op::Move { .. } | Op::EndLocal(_) | Op::Copy { .. })
                ) || self.program.op(frame).is_some_and(|op| {
                    op.results().iter().any(|&reg| self.program.function(frame.func).regs[reg].is_variable)
                }) {
                    self.look_for_leaks(&mut state, frame, arrivals);
                }
                return Some(state);
            }
            Flow::Jump(block) => {
                self.with(&mut state, |machine| machine.drop_dead(block));
                self.look_for_leaks(&mut state, frame, arrivals);
                self.with(&mut state, |machine| machine.jump(block));
                if !self.program.flow(frame.func).is_merge[block.index()] {
                    return Some(state);
                }
                state.trail.has_entered_loop = self.program.flow(frame.func).enters_loop(frame.block, block);
                Arrival::Meeting(state)
            }
            Flow::Call(func, args) => Arrival::Call(state, func, args),
            Flow::Exit => Arrival::Exit(state),
            Flow::Abort => Arrival::Abort(state),
            Flow::Return(values) => {
                let since = state.trail.now();
                self.with(&mut state, |machine| machine.unwind(values));
                if self.program.options.pictures {
                    self.keep_pictures(&state, since);
                }
                self.look_for_leaks(&mut state, frame, arrivals);
                let values = self.with(&mut state, |machine| machine.leave());
                if state.frames.is_empty() {
                    Arrival::Returned(state, values)
                } else {
                    self.resume(state, values, arrivals)
                }
            }
        };
        arrivals.push(arrival);
        None
    }

    /// Goes on after the current call instruction, which has given `values`.
    pub fn resume(&mut self, mut state: State, values: Vec<Val>, arrivals: &mut Vec<Arrival>) -> Arrival {
        let frame = state.frame();
        self.with(&mut state, |machine| {
            machine.receive(values);
            machine.advance();
        });
        self.look_for_leaks(&mut state, frame, arrivals);
        Arrival::Meeting(state)
    }
}
