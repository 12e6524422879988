//! The prover's stages, cheapest first.

use super::budget::Budget;
use super::checker::System;
use super::outcome::{Component, Outcome, Verdict};
use super::search::Attempt;
use super::{Its, Witness, argument, divergence, relation, search};
use std::time::Instant;

/// The solver's steps that each stage may take. Only `deadline` can make one run differ from the next.
#[derive(Clone, Copy)]
pub struct Work {
    /// For each component. The later stages share theirs among all components.
    pub first_try: u64,
    pub invariants: u64,
    pub divergence: u64,
    pub refinement: u64,
    pub deadline: Option<Instant>,
}

/// Decides for each component whether a run can stay in it for ever.
///
/// A system that is not [`Its::is_well_formed`] is one unknown component.
pub fn prove_within(its: &Its, work: Work) -> Outcome {
    let unknown = |locations| Component { locations, verdict: Verdict::Unknown };
    if !its.is_well_formed() {
        return Outcome { components: vec![unknown((0..its.locations.len()).collect())] };
    }
    let budget = |steps: u64| Budget::new(steps, work.deadline);
    let cycles = relation::cycles(its.transitions.iter().map(|transition| (transition.from, transition.to)));
    let mut components: Vec<Component> = cycles.into_iter().map(unknown).collect();
    let mut whole = System::new(its);
    let mut pending: Vec<(&mut Component, Attempt)> = Vec::new();
    for component in &mut components {
        let attempt = Attempt::new(whole.focus(&component.locations));
        pending.push((component, attempt));
    }
    let mut stage = |run: &mut dyn FnMut(&mut Component, &mut Attempt, u64)| {
        let mut left = pending.len() as u64;
        pending.retain_mut(|(component, attempt)| {
            run(component, attempt, left);
            left -= 1;
            if attempt.system.terminates() {
                component.verdict = Verdict::Terminates(argument::arguments(its, &component.locations, attempt));
            }
            matches!(component.verdict, Verdict::Unknown)
        });
        pending.iter().flat_map(|(component, _)| component.locations.clone()).collect::<Vec<usize>>()
    };

    let open = stage(&mut |_, attempt, _| attempt.first_try(its, &budget(work.first_try)));
    if open.is_empty() {
        return Outcome { components };
    }
    whole.keep_open(&open);
    search::prepare_entries(&mut whole, &budget(work.invariants));
    let shared = budget(work.invariants);
    stage(&mut |component, attempt, left| {
        *attempt = Attempt::new(whole.focus(&component.locations));
        shared.share(left, |budget| attempt.second_try(its, budget));
    });
    let shared = budget(work.divergence);
    stage(&mut |component, _, left| {
        if let Some(witness) = shared.share(left, |budget| divergence::find(its, &component.locations, budget)) {
            component.verdict = Verdict::Diverges(Box::new(witness));
        }
    });
    let shared = budget(work.refinement);
    stage(&mut |_, attempt, left| shared.share(left, |budget| attempt.refine(its, budget)));
    Outcome { components }
}

/// Looks for a run over exact transitions that never ends, without trying to prove termination.
pub fn find_divergence_within(its: &Its, work: Work) -> Option<Witness> {
    let budget = Budget::new(work.divergence, work.deadline);
    let everywhere: Vec<usize> = (0..its.locations.len()).collect();
    its.is_well_formed().then(|| divergence::find(its, &everywhere, &budget)).flatten()
}
