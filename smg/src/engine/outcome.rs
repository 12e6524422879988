//! What the stages of one analysis have established together.

use crate::contract::Effects;
use crate::exec::{Footprint, Reason, State};
use crate::prove::{Alarm, Fixpoint};
use crate::search::{Withheld, Witness};
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Outcome {
    pub is_proved: bool,
    /// Those of the most precise fixpoint that came to an end.
    pub alarms: BTreeSet<Alarm>,
    pub reason: Option<Reason>,
    pub witnesses: Vec<Witness>,
    pub assumptions: BTreeSet<String>,
    pub footprint: Footprint,
    pub effects: Effects,
    /// The steps of the first fixpoint.
    pub cost: u64,
    /// Some fixpoint met a table that unrolling may help with.
    pub can_unroll: bool,
    /// The code shows more of its callers and callees than a proof uses.
    pub may_hide_faults: bool,
    /// The faults that have a path and no warning.
    pub withheld: Vec<Withheld>,
    pub plots: Vec<(String, State)>,
    /// The states at loop heads, when pictures are wanted.
    pub invariants: Vec<State>,
}

/// Why `fixpoint` is no proof.
fn reason_of(fixpoint: &Fixpoint) -> Option<Reason> {
    let first_alarm = fixpoint.alarms.iter().find(|alarm| alarm.blocks_proof());
    match (fixpoint.skipped, &fixpoint.gave_up, first_alarm) {
        (Some(callee), ..) => Some(Reason::Callee(fixpoint.runner.program.function(callee).name.clone())),
        (None, Some(Reason::Timeout), _) | (None, _, None) => fixpoint.gave_up.clone(),
        (None, _, Some(alarm)) => Some(Reason::Unconfirmed(alarm.kind)),
    }
}

fn loop_states(fixpoint: &Fixpoint) -> Vec<State> {
    let loops = fixpoint.tables.iter().filter(|(head, _)| !head.frames.is_empty());
    loops
        .flat_map(|(head, table)| table.entries.iter().map(|entry| State::at(head.frames.clone(), entry.graph.clone())))
        .collect()
}

impl Outcome {
    /// Takes the result of `fixpoint`, unless an earlier one says more.
    pub fn absorb_proof(&mut self, fixpoint: Fixpoint) {
        self.is_proved = fixpoint.is_proof();
        self.can_unroll |= fixpoint.runner.seen.can_unroll;
        self.may_hide_faults |= fixpoint.runner.seen.may_hide_faults;
        let saw_everything = fixpoint.gave_up.is_none() && fixpoint.skipped.is_none();
        if self.reason.is_some() && !saw_everything && fixpoint.gave_up != Some(Reason::Timeout) {
            return;
        }
        self.reason = reason_of(&fixpoint);
        self.cost = if self.cost == 0 { fixpoint.runner.budget.used() } else { self.cost };
        if fixpoint.runner.program.options.pictures {
            self.invariants = loop_states(&fixpoint);
        }
        (self.alarms, self.plots) = (fixpoint.alarms, fixpoint.runner.plots);
        (self.assumptions, self.footprint) = (fixpoint.runner.seen.assumptions, fixpoint.runner.seen.footprint);
    }

    /// Takes back a proof.
    pub fn withdraw(&mut self, reason: Reason) {
        if self.is_proved {
            (self.is_proved, self.reason) = (false, Some(reason));
        }
    }

    pub fn has_blocking_alarm(&self) -> bool {
        self.alarms.iter().any(Alarm::blocks_proof)
    }

    /// Whether an alarm is what stands in the way, which more precision may remove.
    pub fn is_unconfirmed(&self) -> bool {
        matches!(self.reason, Some(Reason::Unconfirmed(_)))
    }

    /// Whether a search could still find a fault.
    pub fn leaves_doubt(&self) -> bool {
        !self.is_proved || !self.alarms.is_empty() || self.footprint.skips_owners
    }

    pub fn is_unsafe(&self) -> bool {
        self.witnesses.iter().any(|witness| witness.fault.kind.is_memory())
    }
}
