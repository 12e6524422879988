//! What calls a closed program.

use crate::exec::{Arrival, Client, Origin, Runner, State, hold_values, pin};
use crate::facts::{Program, World};
use crate::graph::{Content, Fill, Num, Object, Piece, Storage, Tag, Val, View};
use crate::ir::{FuncId, Scalar};
use crate::num::{Range, Term};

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
        Some(runner.call_from_outside(state, func, args, |_| None))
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
    graph[vector].history.name = Some("argv".into());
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
        runner.flush_at_return(&state, self.sequence[position], arrivals);
        state.graph.roots.truncate(1);
        arrivals.extend(self.start(runner, state, position + 1));
    }
}
