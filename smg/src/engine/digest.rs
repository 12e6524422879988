//! What one analysis found, put into words. It holds no graphs, so it can leave the thread that made it.

use super::outcome::Outcome;
use crate::exec::{Reason, State};
use crate::explain;
use crate::facts::{Frame, Program, World};
use crate::ir::{FileId, FuncId, Labels};
use crate::num::smt;
use crate::report::{Assumption, Finding, Kind, Picture};
use crate::search::{Signature, Witness};
use serde::{Deserialize, Serialize};
use std::any::Any;
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A finding that has a path.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Confirmed {
    pub signature: Signature,
    pub finding: Finding,
}

/// What one module calls a source file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FileName {
    pub id: FileId,
    pub path: String,
}

/// One of the states at a loop head.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Invariant {
    pub head: Frame,
    pub picture: Picture,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Digest {
    pub is_proved: bool,
    pub reason: Option<Reason>,
    /// The unseen functions that it takes on trust, and those of them that should have had a model.
    pub rests_on: BTreeSet<String>,
    pub unmodelled: BTreeSet<String>,
    /// Those of them that are seen, and are not proved.
    pub unproved: BTreeSet<String>,
    /// Its precondition limits a number.
    pub trusts_length: bool,
    pub definite: Vec<Confirmed>,
    pub possible: Vec<Finding>,
    pub assumptions: BTreeSet<String>,
    pub plots: Vec<Picture>,
    pub invariants: Vec<Invariant>,
}

impl Digest {
    fn new(program: &Program, outcome: &Outcome, world: World) -> Digest {
        let is_undecided = !outcome.is_proved && !outcome.is_unsafe();
        let open_alarms = outcome.alarms.iter().filter(|alarm| is_undecided && alarm.blocks_proof());
        let draw = |title: &str, state: &State| explain::picture(program, title, &state.graph, &state.frames);
        let confirmed = |witness: &Witness| Confirmed {
            signature: witness.signature(),
            finding: explain::definite(program, witness, world),
        };
        let long_lists = outcome.footprint.trusts_list_length().then(|| Assumption::LongLists.text().into());
        let invariant =
            |state: &State| Invariant { head: state.frame(), picture: draw("at the head of the loop", state) };
        Digest {
            is_proved: outcome.is_proved,
            reason: outcome.reason.clone(),
            definite: outcome.witnesses.iter().map(confirmed).collect(),
            possible: open_alarms.map(|alarm| explain::possible(program, alarm, &outcome.withheld)).collect(),
            rests_on: outcome.footprint.rests_on.clone(),
            unmodelled: outcome.footprint.unmodelled.clone(),
            unproved: outcome.footprint.unproved.clone(),
            trusts_length: outcome.footprint.trusts_length(),
            assumptions: outcome.assumptions.iter().cloned().chain(long_lists).collect(),
            plots: outcome.plots.iter().map(|(name, state)| draw(name, state)).collect(),
            invariants: outcome.invariants.iter().map(invariant).collect(),
        }
    }

    /// Whether it names places in the source.
    pub fn has_places(&self) -> bool {
        !self.definite.is_empty() || !self.possible.is_empty()
    }

    /// Puts each of `now` in place of the file that stood at its position in `before`.
    pub fn move_files(&mut self, before: &[FileName], now: &[FileName]) {
        let moves = || before.iter().zip(now);
        for id in self.definite.iter_mut().flat_map(|confirmed| confirmed.signature.files_mut()) {
            *id = moves().find(|(old, _)| old.id == *id).map_or(*id, |(_, new)| new.id);
        }
        for finding in self.definite.iter_mut().map(|confirmed| &mut confirmed.finding).chain(&mut self.possible) {
            for place in finding.trace.iter_mut().map(|step| &mut step.place).chain([&mut finding.place]) {
                if let Some((_, new)) = moves().find(|(old, _)| old.path == place.file) {
                    place.file.clone_from(&new.path);
                }
            }
        }
    }

    /// Changes each id that it holds, but for those of files.
    pub fn relabel(&mut self, labels: &mut dyn Labels) {
        self.definite.iter_mut().for_each(|confirmed| confirmed.signature.relabel(labels));
        self.invariants.iter_mut().for_each(|invariant| labels.function(&mut invariant.head.func));
    }

    /// Makes it a proof that trusts `rests_on`.
    pub fn take_proof_from_callers(&mut self, rests_on: Vec<String>) {
        (self.is_proved, self.reason, self.rests_on) = (true, None, rests_on.into_iter().collect());
        self.definite.retain(|confirmed| !confirmed.signature.kind.is_memory());
        self.possible.clear();
    }

    /// Removes the faults that need supplied memory to have some shape.
    pub fn take_suspects(&mut self) -> Vec<Confirmed> {
        let is_suspect = |Confirmed { signature, .. }: &mut Confirmed| {
            signature.assumes_shape && (signature.kind.is_memory() || signature.kind == Kind::ListCorruption)
        };
        let suspects: Vec<Confirmed> = self.definite.extract_if(.., is_suspect).collect();
        if let Some(first) = suspects.first() {
            self.reason = Some(Reason::Unconfirmed(first.signature.kind));
        }
        suspects
    }

    /// The functions that hold its memory faults.
    pub fn culprits(&self) -> impl Iterator<Item = FuncId> {
        let signatures = self.definite.iter().map(|confirmed| &confirmed.signature);
        signatures.filter(|signature| signature.kind.is_memory()).map(|signature| signature.func)
    }
}

fn panic_message(panic: &(dyn Any + Send)) -> String {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or_default().into()
}

/// Runs one analysis. A broken invariant inside it makes that verdict unknown and spares the others.
pub fn guarded(program: &Program, world: World, analysis: impl FnOnce() -> Outcome) -> (Outcome, Digest) {
    smt::reset();
    let digested = |outcome: Outcome| {
        let digest = Digest::new(program, &outcome, world);
        (outcome, digest)
    };
    catch_unwind(AssertUnwindSafe(|| digested(analysis()))).unwrap_or_else(|panic| {
        digested(Outcome { reason: Some(Reason::Internal(panic_message(&*panic))), ..Outcome::default() })
    })
}
