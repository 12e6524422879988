//! What the stages of one analysis have established together.

use super::fixpoint::{Alarm, Fixpoint};
use super::search::Search;
use super::witness::Witness;
use crate::exec::{Footprint, Frame, Reason, State};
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
    pub effects: super::summary::Effects,
    /// The steps of that fixpoint.
    pub cost: u64,
    /// Some fixpoint met a table that unrolling may help with.
    pub can_unroll: bool,
    pub plots: Vec<(String, State)>,
    /// The states at loop heads, when pictures are wanted.
    pub invariants: Vec<(Frame, State)>,
}

impl Outcome {
    pub fn absorb_proof(&mut self, fixpoint: Fixpoint) {
        self.is_proved = fixpoint.is_proof();
        self.can_unroll |= fixpoint.runner.seen.can_unroll;
        let first_alarm =
            fixpoint.alarms.iter().find(|alarm| alarm.blocks_proof()).map(|alarm| Reason::Unconfirmed(alarm.kind));
        let is_better = self.is_proved
            || self.reason.is_none()
            || fixpoint.gave_up.is_none() && fixpoint.skipped.is_none()
            || fixpoint.gave_up == Some(Reason::Timeout);
        if !is_better {
            return;
        }
        self.reason =
            fixpoint.gave_up.clone().filter(|reason| *reason == Reason::Timeout).or(first_alarm).or(fixpoint.gave_up);
        if let Some(callee) = fixpoint.skipped {
            self.reason = Some(Reason::Callee(fixpoint.runner.program.function(callee).name.clone()));
        }
        self.cost = fixpoint.runner.budget.used();
        if fixpoint.runner.program.options.pictures {
            let states = fixpoint.tables.iter().flat_map(|((_, frames), table)| {
                table.entries.iter().filter_map(move |entry| {
                    Some((*frames.last()?, State { frames: frames.clone(), ..State::new(entry.graph.clone()) }))
                })
            });
            self.invariants = states.collect();
        }
        (self.alarms, self.plots) = (fixpoint.alarms, fixpoint.runner.plots);
        (self.assumptions, self.footprint) = (fixpoint.runner.seen.assumptions, fixpoint.runner.seen.footprint);
    }

    pub fn absorb_search(&mut self, search: Search) {
        if search.is_exhaustive() {
            self.assumptions.extend(search.runner.seen.assumptions);
        }
        self.witnesses = search.witnesses;
        self.is_proved &= !self.is_unsafe();
    }

    pub fn is_unsafe(&self) -> bool {
        self.witnesses.iter().any(|witness| witness.fault.kind.is_memory())
    }
}
