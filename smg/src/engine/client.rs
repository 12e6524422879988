//! The code around the analysed code: what it is called with, and what becomes of its results.

use super::calls::{hold_values, pin};
use super::runner::{Arrival, Runner};
use crate::exec::{Action, EventKind, Fault, Frame, Origin, Program, State, World};
use crate::graph::{Content, Danger, Fill, Num, Object, Piece, Storage, Tag, Val, View};
use crate::ir::{BlockId, FuncId, Scalar};
use crate::num::{Range, Term};
use crate::report::Kind;

pub trait Client {
    fn world(&self) -> World;

    /// The function to name where no frame does.
    fn function(&self) -> FuncId;

    /// Makes the calls that can come next in `state`, which has no frames.
    fn next_calls(&self, runner: &mut Runner, state: State, arrivals: &mut Vec<Arrival>);

    /// Takes the results of one of those calls. To make more calls it gives back a state with no frames.
    fn returned(&self, runner: &mut Runner, state: State, values: Vec<Val>, arrivals: &mut Vec<Arrival>);
}

/// Starts a call from outside. `handles` says for some arguments which earlier call gave them.
pub fn call_from_outside(
    runner: &Runner,
    mut state: State,
    func: FuncId,
    args: Vec<Val>,
    handles: &[(usize, usize)],
) -> Arrival {
    if runner.tuning.is_exact {
        let describe = |(index, arg): (usize, &Val)| {
            handles.iter().find(|handle| handle.0 == index).map_or(Ok(arg.clone()), |handle| Err(handle.1))
        };
        let kind = EventKind::Entry { func, args: args.iter().enumerate().map(describe).collect() };
        state.trail.entered = state.record(kind, runner.program.function(func).span);
        (state.trail.last_pointer_split, state.trail.last_dead_end) = (0, 0);
        let own = args
            .iter()
            .enumerate()
            .filter(|arg| handles.iter().all(|handle| handle.0 != arg.0))
            .filter_map(|arg| arg.1.term()?.as_sym());
        state.trail.first_symbol = own.map(|sym| sym.index()).min().unwrap_or(state.graph.store().symbol_count());
    }
    Arrival::Call(state, func, args)
}

/// Reports what the machine has observed after `func` returned.
pub fn flush_at_return(runner: &mut Runner, state: &State, func: FuncId, arrivals: &mut Vec<Arrival>) {
    if !runner.seen.faults.is_empty() {
        let mut then = state.clone();
        then.frames.push(Frame { func, block: BlockId(0), index: 0 });
        let span = state.trail.events().next().map_or(runner.program.function(func).span, |event| event.span);
        runner.flush_faults(&then, span, arrivals);
    }
}

/// A whole program: constructors, the entry point, destructors.
pub struct ClosedProgram {
    entry: FuncId,
    sequence: Vec<FuncId>,
}

impl ClosedProgram {
    pub fn new(program: &Program, entry: FuncId) -> ClosedProgram {
        let defined = || {
            (0..program.module.functions.len()).map(FuncId::new).filter(|&id| !program.function(id).blocks.is_empty())
        };
        let before = defined().filter(|&id| program.function(id).attributes.constructor);
        let after = defined().filter(|&id| program.function(id).attributes.destructor);
        ClosedProgram { entry, sequence: before.chain([entry]).chain(after).collect() }
    }

    fn start(&self, runner: &mut Runner, mut state: State, position: usize) -> Option<Arrival> {
        let func = *self.sequence.get(position)?;
        state.graph.set_root(pin(0), Val::int(position as i128, 32));
        let function = runner.program.function(func);
        let scalars: Vec<Scalar> = function.params.iter().map(|param| function.regs[param.reg].scalar).collect();
        let mut args = if scalars.starts_with(&[Scalar::Int(32), Scalar::Ptr]) && function.name == "main" {
            command_line(&mut state)
        } else {
            Vec::new()
        };
        for (index, param) in function.params.iter().enumerate().skip(args.len()) {
            args.push(
                runner.with(&mut state, |machine| machine.arbitrary(func, param.reg, Origin::Param(index as u32))),
            );
        }
        state.graph.store_mut().forget_inputs();
        Some(call_from_outside(runner, state, func, args, &[]))
    }
}

/// `argc` and `argv`: at least one string, each of any length, and then NULL.
fn command_line(state: &mut State) -> Vec<Val> {
    let graph = &mut state.graph;
    let stride = graph.pointer_bytes();
    let count = graph.store_mut().fresh(Range::new(1, 1 << 20));
    let len = graph.store_mut().fresh_with(Range::new(0, 1 << 20), 1, false);
    let end = &count * stride.into();
    let vector = graph.add(Object::new(Storage::Static, Some(&end + i128::from(stride)), Fill::Zero));
    let mut string = Object::new(Storage::Static, Some(&len + 1), Fill::Supplied);
    string.pieces.push(Piece::field(0, 1, Val::int(0, 8)).moved(&len));
    string.owner = Some(vector);
    let each = Val::at(graph.add(string), 0);
    let tag = Tag { is_element: true, ..Tag::default() };
    graph[vector].pieces.push(Piece {
        start: Term::ZERO,
        end,
        content: Content::Run { stride, each, ceiling: None },
        tag,
    });
    graph[vector].history.0.name = Some("argv".into());
    vec![Val::Num(Num::new(count, 32, View::Signed)), Val::at(vector, 0)]
}

impl Client for ClosedProgram {
    fn world(&self) -> World {
        World::Closed
    }

    fn function(&self) -> FuncId {
        self.entry
    }

    fn next_calls(&self, runner: &mut Runner, state: State, arrivals: &mut Vec<Arrival>) {
        arrivals.extend(self.start(runner, state, 0));
    }

    fn returned(&self, runner: &mut Runner, mut state: State, values: Vec<Val>, arrivals: &mut Vec<Arrival>) {
        let position = state.graph.root(pin(0)).and_then(Val::as_int).unwrap_or(0) as usize;
        hold_values(&mut state.graph, values);
        runner.with(&mut state, |machine| machine.find_leaks());
        flush_at_return(runner, &state, self.sequence[position], arrivals);
        state.graph.roots.truncate(1);
        arrivals.extend(self.start(runner, state, position + 1));
    }
}

/// One function, called once with any arguments and any globals.
pub struct AnyCaller {
    pub func: FuncId,
    /// The states in which it returned, with its arguments as pins and its results after them.
    pub outcomes: std::cell::RefCell<Vec<State>>,
    pub effects: std::cell::RefCell<super::summary::Effects>,
    /// Hold on to the arguments, so that the outcomes say what became of them.
    pub pins_arguments: bool,
}

impl AnyCaller {
    pub fn new(func: FuncId, pins_arguments: bool) -> AnyCaller {
        AnyCaller { func, outcomes: Default::default(), effects: Default::default(), pins_arguments }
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
            if self.pins_arguments {
                state.graph.set_root(pin(index), value.clone());
            }
            args.push(value);
        }
        arrivals.push(call_from_outside(runner, state, self.func, args, &[]));
    }

    fn returned(&self, runner: &mut Runner, mut state: State, values: Vec<Val>, arrivals: &mut Vec<Arrival>) {
        hold_values(&mut state.graph, values);
        let program = runner.program;
        runner.with(&mut state, |machine| {
            machine.find_leaks();
            machine.audit_double_links();
            let graph = machine.graph();
            let fault = || Fault::new(Kind::ListCorruption, Action::LeaveLinked, None);
            let mut faults: Vec<Fault> =
                machine.dangling_links().into_iter().map(|dead| fault().on(dead, &graph[dead])).collect();
            let is_forgotten = graph
                .hazards
                .iter()
                .any(|hazard| hazard.danger == Danger::Dangling && program.links.role(hazard.member).is_some());
            faults.extend((is_forgotten && !machine.tuning.is_exact).then(fault));
            machine.seen.faults.extend(faults);
        });
        flush_at_return(runner, &state, self.func, arrivals);
        if !runner.tuning.is_exact {
            let is_pointer = program.function(self.func).returns.first() == Some(&Scalar::Ptr);
            self.effects.borrow_mut().absorb(&state, &runner.seen.footprint, is_pointer);
        }
        if self.pins_arguments {
            self.outcomes.borrow_mut().push(state);
        }
    }
}
