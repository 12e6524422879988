//! Calls after which nothing more happens: to the program, or to a file's state.

use super::case::{Case, top};
use crate::exec::{Event, EventKind};
use crate::facts::naming::{self, is_named};
use crate::facts::{Program, World};
use crate::graph::Moment;
use crate::ir::{BlockId, FuncId, Scalar};
use crate::report::Kind;

/// Whether callers may not use the file's state after `func`. `freed_all` says that it has just left no block alive.
pub fn is_teardown(program: &Program, func: FuncId, freed_all: bool) -> bool {
    let function = program.function(func);
    let selects = function.params.iter().any(|param| function.regs[param.reg].scalar != Scalar::Ptr);
    let is_by_form = freed_all && function.returns.is_empty() && !is_named(function, naming::REUSE);
    !selects && (is_by_form || is_named(function, naming::TEARDOWN))
}

impl Case<'_> {
    /// Whether `event` is a call that may not return, and that is made for a NULL or says that it ends the program.
    fn may_handle_null(&self, event: &Event) -> bool {
        let (EventKind::Input { func, .. }, Some(&at)) = (&event.kind, event.frames.last()) else { return false };
        let is_unknown = func.is_none_or(|func| !self.program.is_modelled(func));
        let Some(call) = self.program.op(at).filter(|_| is_unknown) else { return false };
        let control = self.program.control(at.func);
        let is_for_null = |block: BlockId| {
            let test = self.program.null_test(at.func, block);
            test.is_some_and(|test| control.is_only_way(block, test.if_null, at.block))
        };
        let mut blocks = (0..self.program.function(at.func).blocks.len()).map(BlockId::new);
        self.program.may_end_program(at.func, call) && (self.program.sounds_final(call) || blocks.any(is_for_null))
    }
    /// Whether a call has waited for another thread, and then found the file's state as earlier calls have left it.
    pub(super) fn follows_wait_for_others(&self) -> bool {
        let is_wait = |func: FuncId| self.program.is_system(func) && is_named(self.program.function(func), &["wait"]);
        self.world == World::Module
            && !self.is_in_this_call(self.witness.fault.cause)
            && self.this_call().filter_map(Event::unrun_callee).any(is_wait)
    }

    /// Whether the cause lies in an earlier call of a hook that ends the use of its object. The code that calls the
    /// hooks of a table calls none after that.
    pub(super) fn follows_last_hook(&self) -> bool {
        let Some(cause) = self.cause().filter(|it| !self.is_in_this_call(it.moment)) else { return false };
        let hook = self.program.function(cause.frames[0].func);
        let ends_use = [naming::ABANDON, naming::TEARDOWN, naming::RELEASE].iter().any(|words| is_named(hook, words));
        !hook.is_public && ends_use && matches!(cause.kind, EventKind::Freed(_))
    }

    /// Whether the branch with the cause ends in a call of unknown code, which may be an error handler that never returns.
    pub(super) fn may_have_ended(&self) -> bool {
        let (trail, fault) = (&self.witness.state.trail, &self.witness.fault);
        let Some(call) = trail
            .event(trail.last_dead_end)
            .filter(|call| !self.program.flow(top(call).func).is_before_loop_head(self.program.block(top(call))))
        else {
            return false;
        };
        let branches_between = |from: Moment, depth: usize| {
            trail
                .events()
                .filter(|event| (from..call.moment).contains(&event.moment) && event.frames.len() <= depth)
                .any(|event| matches!(event.kind, EventKind::Branch { .. }))
        };
        match (fault.kind, self.cause()) {
            (Kind::Leak | Kind::ListCorruption, _) => false,
            // The branch may be the very check of an index, or the one in which a variable stays unset.
            (Kind::OutOfBounds | Kind::Overlap | Kind::Uninit, _) | (_, None) => self.world != World::Closed,
            (Kind::UncheckedAlloc | Kind::NullDeref, Some(cause)) => {
                trail.events().take_while(|event| event.moment > cause.moment).any(|event| self.may_handle_null(event))
            }
            (Kind::UseAfterFree, Some(_)) if !matches!(call.kind, EventKind::Input { result: None, .. }) => false,
            (Kind::UseAfterFree | Kind::DoubleFree, Some(cause)) => {
                call.moment > cause.moment && !branches_between(cause.moment, cause.frames.len())
            }
            (_, Some(cause)) => call.moment > cause.moment,
        }
    }
}
