//! What calls a closed program.

use crate::exec::{Arrival, Client, Origin, Runner, State, hold_values, pin};
use crate::facts::{Program, World};
use crate::graph::{Content, Fill, Graph, Num, Object, Piece, Storage, Tag, Val, View};
use crate::ir::{Attributes, FuncId, Scalar};
use crate::num::{Range, Source, Term};
use std::collections::BTreeSet;

/// A whole program: constructors, the entry point, destructors.
pub struct ClosedProgram {
    entry: FuncId,
    world: World,
    sequence: Vec<FuncId>,
    first_destructor: usize,
}

impl ClosedProgram {
    pub fn new(program: &Program, entry: FuncId, world: World) -> ClosedProgram {
        let in_order = |is_wanted: fn(&Attributes) -> bool| {
            let all = (0..program.module.functions.len()).map(FuncId::new);
            let mut wanted: Vec<FuncId> =
                all.filter(|&id| program.has_body(id) && is_wanted(&program.function(id).attributes)).collect();
            wanted.sort_by_key(|&id| {
                let function = program.function(id);
                (function.attributes.priority.unwrap_or(u32::MAX), program.module.spans.get(function.span.index()))
            });
            wanted
        };
        let mut sequence = in_order(|attributes| attributes.constructor);
        sequence.push(entry);
        let first_destructor = sequence.len();
        sequence.extend(in_order(|attributes| attributes.destructor).into_iter().rev());
        ClosedProgram { entry, world, sequence, first_destructor }
    }

    /// All that it may run.
    pub fn functions(&self, program: &Program) -> BTreeSet<FuncId> {
        self.sequence.iter().flat_map(|&func| program.reachable_from(func)).collect()
    }

    fn start(&self, runner: &mut Runner, mut state: State, position: usize) -> Option<Arrival> {
        let func = *self.sequence.get(position)?;
        state.graph.set_root(pin(0), Val::int(position as i128, 32));
        let function = runner.program.function(func);
        let scalars: Vec<Scalar> = function.params.iter().map(|param| function.regs[param.reg].scalar).collect();
        let mut args = if scalars.starts_with(&[Scalar::Int(32), Scalar::Ptr]) && function.name == "main" {
            command_line(&mut state.graph, scalars.get(2) == Some(&Scalar::Ptr))
        } else {
            Vec::new()
        };
        for (index, param) in function.params.iter().enumerate().skip(args.len()) {
            args.push(
                runner.with(&mut state, |machine| machine.arbitrary(func, param.reg, Origin::Param(index as u32))),
            );
        }
        state.graph.store_mut().forget_inputs();
        Some(runner.call_from_outside(state, func, args, |_| None))
    }
}

/// Which of the sequence is running.
fn position(state: &State) -> usize {
    state.graph.root(pin(0)).and_then(Val::as_int).unwrap_or(0) as usize
}

/// The most strings that `main` is given, and the greatest length of one.
const MAX_ARGUMENTS: i128 = 1 << 20;

/// The arguments of `main`. There is a program name, but the environment may be empty.
fn command_line(graph: &mut Graph, has_environment: bool) -> Vec<Val> {
    let count = graph.store_mut().fresh(Range::new(1, MAX_ARGUMENTS));
    let mut args = vec![Val::Num(Num::new(count.clone(), 32, View::Signed)), strings(graph, "argv", &count)];
    if has_environment {
        let count = graph.store_mut().fresh(Range::new(0, MAX_ARGUMENTS));
        args.push(strings(graph, "envp", &count));
    }
    args
}

/// A vector of `count` strings, each of any length, and then NULL.
fn strings(graph: &mut Graph, name: &str, count: &Term) -> Val {
    let stride = graph.pointer_bytes();
    let len = graph.store_mut().fresh_from(Source::Outside, Range::new(0, MAX_ARGUMENTS), 1);
    let end = count * stride.into();
    let vector = graph.add(Object::new(Storage::Static, Some(&end + i128::from(stride)), Fill::Zero));
    let mut string = Object::new(Storage::Static, Some(&len + 1), Fill::Input);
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
    graph[vector].history.name = Some(name.into());
    Val::at(vector, 0)
}

impl Client for ClosedProgram {
    fn world(&self) -> World {
        self.world
    }

    fn function(&self) -> FuncId {
        self.entry
    }

    fn next_calls(&self, runner: &mut Runner, state: State, arrivals: &mut Vec<Arrival>) {
        arrivals.extend(self.start(runner, state, 0));
    }

    fn returned(&self, runner: &mut Runner, mut state: State, values: Vec<Val>, arrivals: &mut Vec<Arrival>) {
        let position = position(&state);
        hold_values(&mut state.graph, values);
        runner.with(&mut state, |machine| machine.find_leaks());
        runner.flush_at_return(&state, self.sequence[position], arrivals);
        state.graph.roots.retain(|(key, _)| key.frame == pin(0).frame);
        arrivals.extend(self.start(runner, state, position + 1));
    }

    fn runs_code_at_exit(&self) -> bool {
        self.first_destructor < self.sequence.len()
    }

    fn exited(&self, runner: &mut Runner, mut state: State, arrivals: &mut Vec<Arrival>) {
        if position(&state) >= self.first_destructor {
            return arrivals.push(Arrival::Abort(state));
        }
        // The calls that were running never return, so what they hold stays held.
        let held: Vec<Val> =
            state.graph.roots.drain(..).map(|(_, value)| value).filter(|value| value.target().is_some()).collect();
        state.graph.roots = (1..).map(pin).zip(held).collect();
        state.frames.clear();
        arrivals.extend(self.start(runner, state, self.first_destructor));
    }
}
