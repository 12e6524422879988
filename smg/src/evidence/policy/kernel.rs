//! What is left out for the kernel, where the boot code, the hardware and other CPUs set up much that no file shows.

use super::Case;
use crate::exec::{EventKind, Victim};
use crate::facts::World;
use crate::graph::Storage;
use crate::ir::Type;
use crate::num::Source;
use crate::report::Kind;

impl Case<'_> {
    pub(super) fn may_rest_on_kernel_invariant(&self) -> bool {
        let fault = &self.witness.fault;
        match (fault.kind, &fault.victim) {
            (Kind::OutOfBounds, Some(victim)) if self.is_head_as_entry(victim) => {
                // A callee cannot tell that it was given the head, and its caller may know that the list has entries.
                self.witness.state.frames.iter().filter(|frame| self.program.is_users(frame.func)).count() > 1
            }
            (Kind::OutOfBounds, Some(victim)) => self.world == World::Module || !self.is_local_overrun(victim),
            // The block holds the head of the list, and the nodes are other threads' to unlink.
            (Kind::ListCorruption, Some(victim)) => {
                victim.storage == Storage::Outside && self.has_met(victim) && !victim.history.is_ring_node
            }
            // A lookup in a table that the boot code fills.
            (Kind::NullDeref, _) => {
                self.world == World::Module
                    && self.cause().is_some_and(|cause| matches!(cause.kind, EventKind::Assigned { .. }))
                    && self.is_failure_of_lookup()
            }
            // A small number in place of a pointer is a state, which callers keep track of.
            (Kind::InvalidDeref, None) => {
                let address = fault.extent.as_ref().and_then(|extent| extent.offset.as_int());
                address.is_some_and(|address| (0..4096).contains(&address)) && self.has_choice_since(0)
            }
            // Which entry points run in which order is decided in other files, so only one call's own leaks count.
            (Kind::Leak, _) => self.world == World::Module || self.is_lost_between_rounds(),
            _ => false,
        }
    }

    fn is_head_as_entry(&self, victim: &Victim) -> bool {
        let is_link = |ty| matches!(self.program.module.types[ty], Type::Record(record) if self.program.links.is_pure_link(record));
        self.witness.fault.detail.as_deref() == Some("head") || victim.history.ty.is_some_and(is_link)
    }

    /// Whether nothing but this call's arguments decides where an object that it made is accessed, or nothing at all.
    fn is_local_overrun(&self, victim: &Victim) -> bool {
        let state = &self.witness.state;
        let terms = self.witness.fault.extent.iter().flat_map(|extent| [&extent.offset, &extent.len]);
        if victim
            .size
            .iter()
            .flat_map(|size| size.syms())
            .any(|sym| state.graph.store().symbol(sym).source == Source::Memory)
        {
            return false;
        }
        let sources: Vec<Source> =
            terms.flat_map(|term| term.syms()).map(|sym| state.graph.store().symbol(sym).source).collect();
        if sources.contains(&Source::Memory) {
            return false;
        }
        if !self.is_in_this_call(victim.history.born) {
            return self.world == World::Function && sources.is_empty() && !self.has_choice_since(0);
        }
        let is_by_arguments = sources.iter().all(|&source| source == Source::Argument);
        let is_decided =
            sources.len() == 1 && is_by_arguments && victim.storage == Storage::Stack && state.frames.len() == 1;
        (is_decided || !self.has_choice_since(victim.history.born))
            && !(self.is_in_loop(&state.frames) && self.has_choice_since(0))
    }

    fn is_failure_of_lookup(&self) -> bool {
        self.is_in_this_call(self.witness.fault.cause) && !self.is_cause_in_open_frame()
    }

    /// Whether a block from one round of a loop over the caller's data is lost in another, or by a second such loop.
    fn is_lost_between_rounds(&self) -> bool {
        let Some(birth) = self.cause().filter(|birth| self.is_in_loop(&birth.frames)) else { return false };
        let is_repeated = self.this_call().take_while(|event| event.moment > birth.moment).any(|event| {
            matches!(event.kind, EventKind::Allocated | EventKind::AllocationFailed) && event.frames == birth.frames
        });
        let frames = &self.witness.state.frames;
        let is_in_other_loop = frames.last().is_some_and(|last| {
            self.program.flow(last.func).has_loop() && birth.frames.iter().all(|frame| frame.func != last.func)
        });
        self.has_choice_since(birth.moment) && (is_repeated || is_in_other_loop)
    }
}
