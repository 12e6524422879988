//! Whose fault is it? A fault in open code is reported only if no reasonable caller avoids it.
//!
//! Every branch of a function is taken to be reachable by some caller. But two tests of different inputs may be
//! related in ways that only callers know, and a file may expect its functions to be called in some order.
//! What this leaves out stays latent: it keeps the verdict from `safe`, or becomes part of a contract.

mod bounds;
mod contracts;
mod kernel;
mod leaks;
mod lists;
mod loops;
mod null;
mod uninit;

use crate::exec::{Action, Blame, Event, EventKind, Victim};
use crate::facts::naming::{self, is_named};
use crate::facts::{Frame, LinkRole, Program, World};
use crate::graph::{Moment, Piece};
use crate::ir::{FuncId, Scalar};
use crate::num::Term;
use crate::report::Kind;
use crate::search::Witness;

/// Whether callers may not use the file's state after `func`. `freed_all` says that it has just left no block alive.
pub fn is_teardown(program: &Program, func: FuncId, freed_all: bool) -> bool {
    let function = program.function(func);
    let selects = function.params.iter().any(|param| function.regs[param.reg].scalar != Scalar::Ptr);
    let is_by_form = freed_all && function.returns.is_empty() && !is_named(function, naming::REUSE);
    !selects && (is_by_form || is_named(function, naming::TEARDOWN))
}

pub fn is_reportable(program: &Program, world: World, witness: &Witness) -> bool {
    let case = Case { program, world, witness };
    let fault = &witness.fault;
    let is_own = fault.blame == Blame::Code;
    match fault.kind {
        Kind::NonTermination => case.is_repetition_own_fault(),
        _ if case.may_have_ended() => false,
        _ if world == World::Closed => is_own || case.is_tested_by_user(),
        _ if crate::facts::is_kernel(program.module) && case.may_rest_on_kernel_invariant() => false,
        _ if case.rests_on_what_contracts_leave_out() => false,
        Kind::Leak | Kind::OutOfBounds if case.needs_absurd_size() => false,
        Kind::Uninit => case.is_uninit_own_fault(),
        _ if case.rests_on_private_state() => false,
        _ if fault.detail.as_deref() == Some("uninitialised") => case.is_uninit_own_fault(),
        Kind::NullDeref => case.is_null_own_fault(),
        Kind::InvalidDeref if fault.victim.is_some() => !case.has_choice_since(0),
        Kind::InvalidDeref => is_own && !case.is_failure_of_callee(),
        Kind::UncheckedAlloc => case.is_in_this_call(fault.cause),
        Kind::UseAfterFree | Kind::DoubleFree | Kind::UseAfterScope => {
            fault.victim.as_ref().is_some_and(|victim| !victim.history.is_counted)
        }
        Kind::OutOfBounds | Kind::Overlap => {
            is_own && fault.victim.as_ref().is_some_and(|victim| case.is_bound_own_fault(victim))
        }
        Kind::InvalidFree => is_own && case.is_free_own_fault(),
        Kind::Leak => case.is_leak_own_fault(),
        Kind::ListCorruption if fault.action == Action::Relink => case.is_relink_own_fault(),
        Kind::ListCorruption => fault.victim.as_ref().is_some_and(|victim| case.leaves_list_in_use(victim)),
        Kind::Assertion => false,
    }
}

struct Case<'c> {
    program: &'c Program<'c>,
    world: World,
    witness: &'c Witness,
}

fn top(event: &Event) -> Frame {
    event.frames[event.frames.len() - 1]
}

impl Case<'_> {
    /// The events since the last call from outside, latest first.
    fn this_call(&self) -> impl Iterator<Item = &Event> {
        let trail = &self.witness.state.trail;
        trail.events().take_while(|event| event.moment > trail.entered)
    }

    fn entry(&self) -> Option<FuncId> {
        self.witness.state.frames.first().map(|frame| frame.func)
    }

    fn cause(&self) -> Option<&Event> {
        self.witness.state.trail.event(self.witness.fault.cause).filter(|event| !event.frames.is_empty())
    }

    fn is_in_this_call(&self, moment: Moment) -> bool {
        moment > self.witness.state.trail.entered
    }

    /// Whether a condition involves nothing of the file's own state, so that the caller alone decides it.
    fn is_free(&self, term: &Term) -> bool {
        self.world != World::Module || term.syms().all(|sym| sym.index() >= self.witness.state.trail.first_symbol)
    }

    /// Whether the path has taken a branch of the caller's choosing after `moment`.
    /// Comparing an argument with stored keys is no such choice: any order of keys is fair.
    fn has_choice_since(&self, moment: Moment) -> bool {
        let trail = &self.witness.state.trail;
        let is_choice = |event: &Event| matches!(&event.kind, EventKind::InputSplit(term) if self.is_free(term));
        trail.last_pointer_split > moment || self.this_call().take_while(|event| event.moment > moment).any(is_choice)
    }

    /// Whether one of the calls that are still running has taken a branch that could have gone either way.
    fn has_choice_in_open_frames(&self) -> bool {
        let depth = self.witness.state.frames.len();
        self.this_call().any(|event| matches!(event.kind, EventKind::Branch { .. }) && event.frames.len() <= depth)
    }

    /// Whether the branch with the cause ends in a call of unknown code, which may be an error handler that never returns.
    fn may_have_ended(&self) -> bool {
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
            (Kind::UncheckedAlloc, Some(cause)) => call.moment > cause.moment,
            (Kind::UseAfterFree, Some(_)) if !matches!(call.kind, EventKind::Input { result: None, .. }) => false,
            (Kind::UseAfterFree | Kind::DoubleFree, Some(cause)) => {
                call.moment > cause.moment && !branches_between(cause.moment, cause.frames.len())
            }
            (_, Some(cause)) => call.moment > cause.moment,
        }
    }

    /// Whether a function alone has read the file's own globals as if they could hold anything, and the fault is of a
    /// kind that an invariant among them may rule out. The file's harness knows which states really occur.
    fn rests_on_private_state(&self) -> bool {
        let (graph, fault) = (&self.witness.state.graph, &self.witness.fault);
        let is_private = |id: crate::graph::ObjId| {
            id.as_global().is_some_and(|global| {
                !self.program.module.globals[global].is_public && self.program.module.globals[global].init.is_some()
            })
        };
        let has_read = graph.changed_statics().any(|id| is_private(id) && !graph[id].history.entry.is_empty());
        let has_compared_nodes = self.this_call().any(|event| matches!(&event.kind, EventKind::TestedEqual(value) if value.target().is_some_and(|id| id.as_dynamic().is_some())));
        let is_fragile = match fault.kind {
            Kind::NullDeref => !self.is_tested_by_user() || self.has_choice_since(fault.cause),
            Kind::OutOfBounds => {
                fault.detail.is_none()
                    && fault.victim.as_ref().is_some_and(|victim| {
                        !self.has_met(victim) && victim.size.as_ref().is_some_and(|size| !size.is_int())
                    })
            }
            Kind::UseAfterFree | Kind::DoubleFree | Kind::ListCorruption => has_compared_nodes && !self.is_ring_walk(),
            _ => false,
        };
        self.world == World::Function && has_read && is_fragile
    }

    fn is_ring_walk(&self) -> bool {
        self.witness.fault.victim.as_ref().is_some_and(|victim| victim.history.is_ring_node)
    }

    /// Whether the cause lies in a call that is still running at the fault.
    fn is_cause_in_open_frame(&self) -> bool {
        self.cause().is_some_and(|cause| {
            let is_its_return =
                |event: &Event| event.frames.len() == cause.frames.len() && matches!(event.kind, EventKind::Return);
            self.is_in_this_call(cause.moment)
                && !self.this_call().take_while(|event| event.moment >= cause.moment).any(is_its_return)
        })
    }

    /// Whether this call has seen a pointer equal to the victim, as a loop does that ends at the head of a list.
    fn has_met(&self, victim: &Victim) -> bool {
        self.this_call()
            .any(|event| matches!(&event.kind, EventKind::TestedEqual(value) if value.target() == victim.id))
    }

    fn role(&self, piece: &Piece) -> Option<LinkRole> {
        self.program.links.role(piece.tag.member.get())
    }

    fn is_in_loop(&self, frames: &[Frame]) -> bool {
        frames.iter().any(|frame| self.program.flow(frame.func).has_loop())
    }
}
