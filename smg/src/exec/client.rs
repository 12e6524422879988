//! The code around the analysed code: what it is called with, and what becomes of its results.

use super::runner::{Arrival, Runner};
use super::{Action, Argument, EventKind, State};
use crate::facts::{Frame, World};
use crate::graph::Val;
use crate::ir::FuncId;

pub trait Client {
    fn world(&self) -> World;

    /// The function to name where no frame does.
    fn function(&self) -> FuncId;

    /// Makes the calls that can come next in `state`, which has no frames.
    fn next_calls(&self, runner: &mut Runner, state: State, arrivals: &mut Vec<Arrival>);

    /// Takes the results of one of those calls. To make more calls it gives back a state with no frames.
    fn returned(&self, runner: &mut Runner, state: State, values: Vec<Val>, arrivals: &mut Vec<Arrival>);

    /// Whether there are destructors.
    fn runs_code_at_exit(&self) -> bool {
        false
    }

    /// Makes the calls that follow an `exit`, where there are any.
    fn exited(&self, _runner: &mut Runner, state: State, arrivals: &mut Vec<Arrival>) {
        arrivals.push(Arrival::Abort(state));
    }
}

impl Runner<'_> {
    /// Runs `state` as far as the next arrivals. Between two calls from outside, `client` says what comes next.
    pub fn proceed(&mut self, client: &dyn Client, state: State, arrivals: &mut Vec<Arrival>) {
        match state.frames.is_empty() {
            true => client.next_calls(self, state, arrivals),
            false => self.run(state, arrivals),
        }
    }

    /// Starts a call from outside. `giver` says for an argument that is a handle which earlier call gave it.
    pub fn call_from_outside(
        &self,
        mut state: State,
        func: FuncId,
        args: Vec<Val>,
        giver: impl Fn(usize) -> Option<usize>,
    ) -> Arrival {
        if self.tuning.keeps_history() {
            let describe =
                |(index, arg): (usize, &Val)| giver(index).map_or(Argument::Chosen(arg.clone()), Argument::ResultOf);
            let described: Vec<Argument> = args.iter().enumerate().map(describe).collect();
            let chosen = described.iter().filter_map(|arg| arg.value()?.term()?.as_sym());
            state.trail.first_symbol =
                chosen.map(|sym| sym.index()).min().unwrap_or(state.graph.store().symbol_count());
            state.trail.entered =
                state.record(EventKind::Entry { func, args: described }, self.program.function(func).span);
            (state.trail.last_pointer_split, state.trail.last_dead_end) = (0, 0);
        }
        Arrival::Call(state, func, args)
    }

    /// Reports what the machine has observed after `func` returned.
    pub fn flush_at_return(&mut self, state: &State, func: FuncId, arrivals: &mut Vec<Arrival>) {
        if !self.seen.faults.is_empty() {
            let mut then = state.clone();
            then.frames.push(Frame::start(func));
            let span = state.trail.events().next().map_or(self.program.function(func).span, |event| event.span);
            for fault in self.seen.faults.drain(..) {
                let span = state.trail.returned_at.filter(|_| fault.action == Action::Return).unwrap_or(span);
                arrivals.push(Arrival::Fault(then.clone(), Box::new(fault), span));
            }
        }
    }
}
