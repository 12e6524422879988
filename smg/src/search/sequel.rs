//! How a call goes on after it has lost a block. A program that is about to exit loses nothing.

use crate::exec::{Arrival, EventKind, Runner, State};
use crate::graph::{Num, Val};
use crate::ir::{Reg, Scalar, Terminator};
use crate::models;

const MAX_STEPS: u64 = 300;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sequel {
    #[default]
    Unknown,
    EndsProgram,
    /// It returns a negative number, NULL, an error pointer, false, or a status that is not 0.
    Fails,
    Returns,
}

impl Sequel {
    /// That of a call which returns `result` as a `scalar`.
    pub fn of_result(state: &State, result: Option<&Num>, scalar: Option<&Scalar>) -> Sequel {
        let (Some(result), Some(scalar)) = (result, scalar) else { return Sequel::Returns };
        let store = state.graph.store();
        let is_argument = || {
            let EventKind::Entry { args, .. } = &state.trail.event(state.trail.entered)?.kind else { return None };
            args.iter().filter_map(|arg| arg.value()?.term()).find(|&term| *term == result.term)
        };
        let is_status =
            !result.term.is_int() && !result.is_computed.get() && result.bits == 32 && is_argument().is_none();
        let has_failed = match scalar {
            Scalar::Ptr => true,
            Scalar::Int(1) => result.term.is_zero(),
            _ => store.range(&result.term).hi < 0 || is_status && store.is_nonzero(&result.term),
        };
        if has_failed { Sequel::Fails } else { Sequel::Returns }
    }

    fn or(self, other: Sequel) -> Sequel {
        match (self, other) {
            (Sequel::EndsProgram, it) | (it, Sequel::EndsProgram) => it,
            _ if self == other => self,
            _ => Sequel::Unknown,
        }
    }
}

/// Runs on from `state`, whose instruction is done, until the call at `depth` is over.
pub fn follow(runner: &mut Runner, state: State, depth: usize) -> Sequel {
    let mut scout = Runner::new(runner.program, runner.tuning, MAX_STEPS, models::run);
    scout.seen.footprint = std::mem::take(&mut runner.seen.footprint);
    let ends_program = depth > 0 && run_on(&mut scout, state.clone(), 0) == Sequel::EndsProgram;
    scout.budget.allow(MAX_STEPS);
    let sequel = if ends_program { Sequel::EndsProgram } else { run_on(&mut scout, state, depth) };
    runner.seen.footprint = scout.seen.footprint;
    runner.budget.spend(scout.budget.steps() as usize);
    sequel
}

fn run_on(runner: &mut Runner, mut state: State, depth: usize) -> Sequel {
    let program = runner.program;
    let (frame, scalar) = (state.frame(), program.function(state.frames[depth].func).returns.first());
    let (mut pending, mut sequel) = (Vec::new(), None);
    match (program.op(frame), &program.block(frame).end) {
        (Some(op), _) if program.is_long_jump(op) => return Sequel::Fails,
        (Some(_), _) => runner.with(&mut state, |machine| machine.advance()),
        (None, Terminator::Jump(_)) => {}
        (None, Terminator::Return(_)) if depth + 1 == state.frames.len() => {
            let result = state.graph.root(state.key(Reg(0))).and_then(Val::as_num);
            return Sequel::of_result(&state, result, scalar);
        }
        (None, Terminator::Return(_)) => {
            let values = runner.with(&mut state, |machine| machine.leave());
            let Arrival::Meeting(resumed) = runner.resume(state, values, &mut pending) else { return Sequel::Unknown };
            state = resumed;
        }
        _ => return Sequel::Unknown,
    }
    pending.push(Arrival::Meeting(state));
    while let Some(arrival) = pending.pop().filter(|_| sequel != Some(Sequel::Unknown)) {
        let end = match arrival {
            Arrival::Meeting(state) if state.frames.len() > depth => {
                runner.run(state, &mut pending);
                continue;
            }
            Arrival::Call(state, func, _) => {
                runner.skip_call(state, func, &mut pending);
                continue;
            }
            Arrival::Fault(..) => continue,
            Arrival::Meeting(state) | Arrival::Returned(state, _) => {
                Sequel::of_result(&state, state.trail.last_result.as_deref(), scalar)
            }
            Arrival::Exit(_) | Arrival::Abort(_) => Sequel::EndsProgram,
            Arrival::GaveUp(_) => Sequel::Unknown,
        };
        sequel = Some(sequel.map_or(end, |known: Sequel| known.or(end)));
    }
    sequel.unwrap_or_default()
}
