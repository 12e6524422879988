//! Everything in which a proof differs from a search, and one world from another.
//!
//! A proof must cover every run, so in doubt it takes on more behaviour. A search must show a real run, so in doubt
//! it leaves behaviour out. Instructions and models never ask which of the two is running: they use these operations.

use super::machine::{Machine, Outcome, Tuning};
use super::{Fault, Reason, Stop};
use crate::facts::World;
use crate::graph::{History, ObjId};
use crate::num::{Condition, Infeasible, Store};
use crate::report::Assumption;

impl Tuning {
    /// Over-approximates all runs.
    pub fn proof(world: World) -> Tuning {
        Tuning {
            world,
            is_exact: false,
            is_relational: false,
            is_unbounded: false,
            splits_aliases: false,
            unrolls: false,
            audits_callers: false,
        }
    }

    /// Follows single runs.
    pub fn search(world: World) -> Tuning {
        Tuning { is_exact: true, ..Tuning::proof(world) }
    }

    /// Whether a path records its events and where its values came from, so that a fault can be judged and explained.
    pub fn keeps_history(self) -> bool {
        self.is_exact
    }

    /// Whether states will be joined, so that few and small states are worth more than exact facts.
    pub fn will_join(self) -> bool {
        !self.is_exact
    }
}

impl Machine<'_> {
    pub fn keeps_history(&self) -> bool {
        self.tuning.keeps_history()
    }

    pub fn will_join(&self) -> bool {
        self.tuning.will_join()
    }

    /// Adds to the history of an object, where history is kept.
    pub fn annotate(&mut self, id: ObjId, change: impl FnOnce(&mut History)) {
        if self.keeps_history() {
            change(&mut self.state.graph[id].history);
        }
    }

    /// Whether to split into cases and keep linear relations, where a cheap proof makes up a new number.
    pub fn is_precise(&self) -> bool {
        self.tuning.is_exact || self.tuning.is_relational
    }

    /// Whether what only may be so counts as being so. It must for a proof, and is no ground for a warning.
    pub fn heeds_doubts(&self) -> bool {
        !self.tuning.is_exact
    }

    /// Splits a proof on a case that may not exist, and says whether this is that case. A search leaves it out.
    pub fn may_also(&mut self) -> bool {
        self.state.trail.is_partial = true;
        self.heeds_doubts() && self.flip()
    }

    /// Raises an alarm in a proof for a fault that may not exist.
    pub fn may_also_fail(&mut self, fault: Fault) {
        if self.heeds_doubts() {
            self.seen.faults.push(fault);
        }
    }

    /// Whether to go on with the likely case alone. A search does, and finishing it then proves nothing.
    pub fn leave_out(&mut self) -> bool {
        self.state.trail.is_partial |= self.tuning.is_exact;
        self.tuning.is_exact
    }

    /// Ends a search's path, which cannot be followed exactly from here. A proof goes on and over-approximates.
    pub fn leave_out_path(&mut self) -> Outcome<()> {
        if self.leave_out() { Err(Stop::GaveUp(Reason::LeftOut)) } else { Ok(()) }
    }

    /// Makes a bound on what the caller supplies part of the precondition.
    pub fn require_of_caller(&mut self, bound: &Condition) -> Outcome<()> {
        self.seen.footprint.bounds_inputs = true;
        self.state.trail.is_partial = true;
        self.state.trail.concessions += 1;
        self.take_for_granted(Assumption::CallersIndices, |store| store.concede(bound))
    }

    /// Goes on only where `narrow` holds, and prints `assumption`. If that is nowhere, the assumption is false.
    pub fn take_for_granted(
        &mut self,
        assumption: Assumption,
        narrow: impl FnOnce(&mut Store) -> Result<(), Infeasible>,
    ) -> Outcome<()> {
        self.note_assumption(assumption);
        narrow(self.state.graph.store_mut()).map_err(|_| Stop::GaveUp(Reason::Contradicted(assumption)))
    }

    pub fn is_open(&self) -> bool {
        self.tuning.world.is_open()
    }

    pub fn supplies_globals(&self) -> bool {
        self.tuning.world.supplies_globals()
    }

    pub fn has_earlier_calls(&self) -> bool {
        self.tuning.world.has_earlier_calls()
    }
}
