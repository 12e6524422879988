//! Which of the open calls a fault is reported in. A callee that only does what its contract says is not to blame.

use crate::exec::{Event, EventKind, Fault, State};
use crate::facts::Program;
use crate::graph::Val;
use crate::ir::{Op, Operand};
use crate::report::Kind;

#[derive(Clone, Copy)]
pub struct Blamed {
    /// The frame that holds the cause.
    pub depth: usize,
    /// The argument of that frame's call which is bad, if the fault lies inside the call.
    pub argument: Option<Operand>,
}

/// The call that opened the frame at `depth`.
fn call_into(state: &State, depth: usize) -> Option<&Event> {
    let is_it =
        |event: &&Event| matches!(event.kind, EventKind::Call { .. }) && event.frames[..] == state.frames[..depth];
    state.trail.events().find(is_it)
}

fn is_bad(fault: &Fault, value: &Val) -> bool {
    match (value, &fault.victim) {
        (Val::Ptr(ptr), Some(victim)) => victim.id == Some(ptr.obj),
        (Val::Num(num), None) => fault.cause != 0 && num.origin.get() == fault.cause,
        _ => false,
    }
}

/// The operand through which the frame at `depth` was given the value at fault.
fn bad_argument(program: &Program, state: &State, fault: &Fault, depth: usize) -> Option<Operand> {
    let EventKind::Call { args: values, .. } = &call_into(state, depth)?.kind else { return None };
    let Op::Call { args, .. } = program.op(state.frames[depth - 1])? else { return None };
    args.iter().zip(values).find(|(_, value)| is_bad(fault, value)).map(|(&operand, _)| operand)
}

/// The caller that has made a pointer bad and then passed it down to the frame at `depth`.
fn passer(program: &Program, state: &State, fault: &Fault, depth: usize) -> Option<usize> {
    let is_stale = matches!(fault.kind, Kind::UseAfterFree | Kind::DoubleFree | Kind::UseAfterScope);
    let is_null = matches!(fault.kind, Kind::NullDeref | Kind::UncheckedAlloc);
    let began_after_cause = |depth: usize| call_into(state, depth).is_some_and(|call| call.moment > fault.cause);
    if !is_stale && !is_null || fault.cause <= state.trail.entered {
        return None;
    }
    let first_late = (1..=depth).find(|&depth| began_after_cause(depth))?;
    let is_handed_down = (first_late..=depth).all(|depth| bad_argument(program, state, fault, depth).is_some());
    is_handed_down.then(|| program.home_frame(&state.frames[..first_late]))
}

pub fn blamed(program: &Program, state: &State, fault: &Fault) -> Blamed {
    let home = program.home_frame(&state.frames);
    let depth = passer(program, state, fault, home).unwrap_or(home);
    let is_moved = depth < program.users_frame(&state.frames);
    Blamed { depth, argument: is_moved.then(|| bad_argument(program, state, fault, depth + 1)).flatten() }
}

/// Whether both the fault and its cause lie within one call into another file. That file's analysis reports it.
pub fn is_another_files(program: &Program, state: &State, fault: &Fault) -> bool {
    let born = fault.victim.as_ref().map_or(0, |victim| victim.history.born);
    if fault.is_placed_at_cause() {
        // A node that one such call has made, linked and freed.
        let (Some(birth), Some(cause)) = (state.trail.event(born), state.trail.event(fault.cause)) else {
            return false;
        };
        let home = program.home_frame(&cause.frames);
        return home < program.users_frame(&cause.frames) && birth.frames.starts_with(&cause.frames[..=home]);
    }
    let (home, innermost) = (program.home_frame(&state.frames), program.users_frame(&state.frames));
    home < innermost && call_into(state, home + 1).is_some_and(|call| call.moment < fault.cause.max(born))
}

/// Whether the fault lies in a function that a call through a pointer was only guessed to go to.
pub fn is_in_guessed_call(state: &State) -> bool {
    state.trail.events().any(|event| match event.kind {
        EventKind::Dispatched { func, is_guess } => {
            let callee = state.frames.get(event.frames.len());
            is_guess && state.frames.starts_with(&event.frames) && callee.is_none_or(|frame| frame.func == func)
        }
        _ => false,
    })
}
