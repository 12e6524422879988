//! What one analysis found, put into words. It holds no graphs, so it can leave the thread that made it.

use super::client::Client;
use super::explain;
use super::halting::{self, Halting};
use super::outcome::Outcome;
use super::witness::Signature;
use crate::exec::{Frame, Program, Reason, World};
use crate::ir::FuncId;
use crate::report::{Finding, Kind, Picture};
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub struct Digest {
    pub is_proved: bool,
    pub reason: Option<Reason>,
    pub definite: Vec<(Signature, Finding)>,
    pub possible: Vec<Finding>,
    pub assumptions: BTreeSet<String>,
    pub plots: Vec<Picture>,
    /// The states at loop heads.
    pub invariants: Vec<(Frame, Picture)>,
}

impl Digest {
    pub fn new(program: &Program, outcome: &Outcome, world: World) -> Digest {
        let is_undecided = !outcome.is_proved && !outcome.is_unsafe();
        let open_alarms = outcome.alarms.iter().filter(|alarm| is_undecided && alarm.blocks_proof());
        let draw =
            |title: &str, state: &crate::exec::State| explain::picture(program, title, &state.graph, &state.frames);
        Digest {
            is_proved: outcome.is_proved,
            reason: outcome.reason.clone(),
            definite: outcome
                .witnesses
                .iter()
                .map(|witness| (witness.signature(), explain::definite(program, witness, world)))
                .collect(),
            possible: open_alarms.map(|alarm| explain::possible(program, alarm)).collect(),
            assumptions: outcome.assumptions.clone(),
            plots: outcome.plots.iter().map(|(name, state)| draw(name, state)).collect(),
            invariants: outcome
                .invariants
                .iter()
                .map(|(head, state)| (*head, draw("at the head of the loop", state)))
                .collect(),
        }
    }

    /// Removes the faults that need supplied memory to have some shape.
    pub fn take_suspects(&mut self) -> Vec<(Signature, Finding)> {
        let suspects: Vec<_> = self
            .definite
            .extract_if(.., |entry| {
                entry.0.assumes_shape && (entry.0.kind.is_memory() || entry.0.kind == Kind::ListCorruption)
            })
            .collect();
        self.reason = suspects.first().map(|entry| Reason::Unconfirmed(entry.0.kind)).or(self.reason.take());
        suspects
    }

    /// The functions that hold its memory faults.
    pub fn culprits(&self) -> impl Iterator<Item = FuncId> {
        self.definite.iter().filter(|entry| entry.0.kind.is_memory()).map(|entry| entry.0.func)
    }
}

/// Runs one analysis. A broken invariant inside it makes that verdict unknown and spares the others.
pub fn guarded(program: &Program, world: World, analysis: impl FnOnce() -> Outcome) -> (Outcome, Digest) {
    crate::num::smt::reset();
    let digested = |outcome: Outcome| {
        let digest = Digest::new(program, &outcome, world);
        (outcome, digest)
    };
    catch_unwind(AssertUnwindSafe(|| digested(analysis()))).unwrap_or_else(|panic| {
        let text =
            panic.downcast_ref::<String>().cloned().or(panic.downcast_ref::<&str>().map(|text| text.to_string()));
        digested(Outcome { reason: Some(Reason::Internal(text.unwrap_or_default())), ..Outcome::default() })
    })
}

/// Whether the calls of `client` end, if that is asked for.
pub fn halting(program: &Program, client: &dyn Client) -> Option<Halting> {
    let decide =
        || catch_unwind(AssertUnwindSafe(|| halting::decide(program, client))).unwrap_or_else(|_| Halting::unknown());
    (program.options.termination || program.options.dump_its).then(decide)
}
