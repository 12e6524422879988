//! Whether a search runs a callee, applies its cases, or passes over it.

use super::paths::Search;
use crate::contract::Applied;
use crate::exec::{Arrival, State};
use crate::facts::Program;
use crate::graph::{Object, Val, Writes};
use crate::ir::{FuncId, Op, Scalar};

/// A function of this size, without a loop, is run unless its cases say all that it can do.
const SMALL_FUNCTION: usize = 64;
/// Under more calls than this, a callee that has a contract is run only to show a fault.
const MAX_CURIOUS_FRAMES: usize = 3;

/// In open code, a callee larger than this is not run, nor is any once this many calls are open.
const LARGE_FUNCTION: usize = 256;
const MAX_OPEN_FRAMES: usize = 12;

/// Whether a call may give the caller a block, or free or keep one that it can see.
fn may_move_blocks(program: &Program, state: &State, func: FuncId, args: &[Val]) -> bool {
    let handling = program.handling(func);
    let is_moved = |(index, arg): (usize, &Val)| {
        let (Some(id), it) = (arg.target(), handling.arg(index)) else { return false };
        let is_own = !state.graph[id].is_outside() && id.as_dynamic().is_some();
        let holds_block = state.graph[id].targets().any(|held| state.graph[held].is_heap());
        it.own.is_freed
            || is_own
                && (it.own.is_taken() && state.graph[id].is_heap()
                    || it.own.writes == Writes::Pointers && handling.allocates)
            || holds_block && it.beyond.is_taken()
    };
    handling.allocates && program.function(func).returns.first() == Some(&Scalar::Ptr)
        || args.iter().enumerate().any(is_moved)
}

/// Whether the call writes to a block that the caller still answers for. Passing over it would lose track of that.
fn writes_own_block(program: &Program, state: &State, func: FuncId, args: &[Val]) -> bool {
    args.iter().enumerate().any(|(index, arg)| {
        let is_own = arg.target().is_some_and(|id| state.graph[id].is_heap() && !state.graph[id].exposure.is_escaped);
        is_own && program.handling(func).arg(index).own.writes > Writes::Nothing
    })
}

fn is_deep(state: &State, func: FuncId) -> bool {
    state.frames.len() >= MAX_OPEN_FRAMES || state.frames.iter().filter(|frame| frame.func == func).count() >= 3
}

impl Search<'_> {
    /// Whether running `func` from `state` would take more than a search can spare.
    fn is_costly(&self, state: &State, func: FuncId) -> bool {
        let program = self.runner.program;
        let users = state.frames.iter().filter(|frame| program.is_users(frame.func)).count();
        let size = 1 << program.size_class(func);
        let is_large = size > LARGE_FUNCTION / users.max(1) && users > 1 || size > 2 * LARGE_FUNCTION;
        let is_bounded = self.runner.tuning.world.supplies_globals() || program.is_foreign(func);
        is_bounded && (is_large || is_deep(state, func))
    }

    /// Whether `func` loops over numbers for a function that handles blocks. Its rounds would use up the search.
    fn only_computes(&self, state: &State, func: FuncId, args: &[Val]) -> bool {
        let (program, handling) = (self.runner.program, self.runner.program.handling(func));
        let is_own_array =
            |object: &Object| object.size.as_ref().is_some_and(|size| size.as_int().is_none_or(|bytes| bytes > 8));
        let is_own_data = |arg: &Val| arg.target().is_some_and(|id| is_own_array(&state.graph[id]));
        let function = program.function(func);
        let reads_pointer = |op: &Op| matches!(*op, Op::Load { dst, .. } if function.regs[dst].scalar == Scalar::Ptr);
        let gives_cursor = handling.args.iter().any(|arg| arg.own.is_returned);
        self.runner.tuning.world.supplies_globals()
            && program.flow(func).has_loop()
            && (function.returns != [Scalar::Ptr] || gives_cursor)
            && !function.ops().any(reads_pointer)
            && program.may_manage_memory(state.frames[0].func)
            && !program.may_manage_memory(func)
            && handling.args.iter().all(|arg| arg.own.writes.max(arg.beyond.writes) < Writes::Pointers)
            && !args.iter().any(is_own_data)
    }

    /// Goes on after a call without running the callee, if that is the better way. Otherwise gives the state back.
    pub(super) fn call_by_contract(
        &mut self,
        state: State,
        func: FuncId,
        args: &[Val],
        arrivals: &mut Vec<Arrival>,
    ) -> Option<State> {
        let is_costly = self.is_costly(&state, func);
        let is_preferred = is_costly
            || self.only_computes(&state, func, args)
            || self.prefers_contracts
            || self.runner.program.is_foreign(func);
        let paths = self.contracts.filter(|_| is_preferred).and_then(|all| all.get(func)).map(|it| &it.paths);
        let flow = self.runner.program.flow(func);
        let is_worth_running = !is_costly
            && state.frames.len() <= MAX_CURIOUS_FRAMES
            && (may_move_blocks(self.runner.program, &state, func, args)
                || flow.size <= SMALL_FUNCTION && writes_own_block(self.runner.program, &state, func, args));
        let is_small = flow.size <= SMALL_FUNCTION && !flow.has_loop() && is_worth_running;
        let mut ends = Vec::new();
        let applied = match paths {
            Some(paths) if paths.are_trivial && !is_deep(&state, func) => return Some(state),
            Some(paths) if is_small && !paths.is_complete => return Some(state),
            Some(paths) => paths.apply(&mut self.runner, &state, func, args, &mut ends),
            None => Applied::Not,
        };
        if is_small && applied == Applied::InPart {
            return Some(state);
        }
        // One path that may do anything stands for all, where no block is at stake.
        if applied != Applied::InPart || may_move_blocks(self.runner.program, &state, func, args) {
            arrivals.append(&mut ends);
        }
        let has_no_cases = paths.is_some_and(|paths| paths.groups.is_empty());
        match applied {
            Applied::Wholly => {}
            Applied::Faulty if !is_deep(&state, func) => return Some(state),
            Applied::Not if paths.is_none() && !is_costly => return Some(state),
            Applied::Not if is_worth_running && !has_no_cases => return Some(state),
            _ => self.runner.skip_call(state, func, arrivals),
        }
        None
    }
}
