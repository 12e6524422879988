//! Termination and non-termination of integer transition systems.
//!
//! The searches here are heuristic and untrusted. A claim of termination stands only on the steps that `checker`
//! has accepted, and a claim of divergence only on [`Witness::check`].

mod argument;
mod bounds;
mod budget;
mod checker;
mod divergence;
mod invariants;
mod its;
mod koat;
mod polyhedra;
mod ranking;
mod relation;
mod search;
mod slicing;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::time::Instant;

pub use divergence::{Choice, Move, Recurrence, Witness};
pub use its::{Its, Location, Transition};

use budget::Budget;
use checker::System;
use search::Attempt;

/// The work allowed at full effort, in the units of [`Budget`]: for the first try at each component, and then for
/// each later stage over all components together.
const FIRST_TRY_WORK: u64 = 1_500_000;
const INVARIANT_WORK: u64 = 2_500_000;
const DIVERGENCE_WORK: u64 = 1_500_000;
const REFINEMENT_WORK: u64 = 6_000_000;

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// The strongly connected components that have a cycle, each after those that lead to it.
    pub components: Vec<Component>,
}

#[derive(Clone, Debug)]
pub struct Component {
    /// In ascending order.
    pub locations: Vec<usize>,
    pub verdict: Verdict,
}

#[derive(Clone, Debug)]
pub enum Verdict {
    /// No run stays in the component for ever. Each of its locations has an argument, such as "`n - i` decreases".
    Terminates(BTreeMap<usize, String>),
    Diverges(Box<Witness>),
    Unknown,
}

impl Outcome {
    /// Whether every run ends.
    pub fn terminates(&self) -> bool {
        self.components.iter().all(|component| matches!(component.verdict, Verdict::Terminates(_)))
    }

    /// A run that never ends, if one was found.
    pub fn witness(&self) -> Option<&Witness> {
        self.components.iter().find_map(|component| match &component.verdict {
            Verdict::Diverges(witness) => Some(&**witness),
            _ => None,
        })
    }

    /// Why no run comes to `location` infinitely often, if it lies on a cycle and that was proved.
    pub fn argument(&self, location: usize) -> Option<&str> {
        self.components.iter().find_map(|component| match &component.verdict {
            Verdict::Terminates(arguments) => arguments.get(&location).map(String::as_str),
            _ => None,
        })
    }
}

/// Decides for each component whether a run can stay in it for ever.
///
/// `effort` scales the budgets, in percent. They count the solver's steps, so only `deadline` can make one run
/// differ from the next. A system that is not [`Its::is_well_formed`] is one unknown component.
pub fn prove(its: &Its, effort: u32, deadline: Option<Instant>) -> Outcome {
    let unknown = |locations| Component { locations, verdict: Verdict::Unknown };
    if !its.is_well_formed() {
        return Outcome { components: vec![unknown((0..its.locations.len()).collect())] };
    }
    let budget = |work: u64| Budget::new(work * u64::from(effort) / 100, deadline);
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

    let open = stage(&mut |_, attempt, _| attempt.first_try(its, &budget(FIRST_TRY_WORK)));
    if open.is_empty() {
        return Outcome { components };
    }
    whole.keep_open(&open);
    search::prepare_entries(&mut whole, &budget(INVARIANT_WORK));
    let shared = budget(INVARIANT_WORK);
    stage(&mut |component, attempt, left| {
        *attempt = Attempt::new(whole.focus(&component.locations));
        shared.share(left, |budget| attempt.second_try(its, budget));
    });
    let shared = budget(DIVERGENCE_WORK);
    stage(&mut |component, _, left| {
        if let Some(witness) = shared.share(left, |budget| divergence::find(its, &component.locations, budget)) {
            component.verdict = Verdict::Diverges(Box::new(witness));
        }
    });
    let shared = budget(REFINEMENT_WORK);
    stage(&mut |_, attempt, left| shared.share(left, |budget| attempt.refine(its, budget)));
    Outcome { components }
}

/// Looks for a run over exact transitions that never ends, without trying to prove termination.
pub fn find_divergence(its: &Its, effort: u32, deadline: Option<Instant>) -> Option<Witness> {
    let budget = Budget::new(DIVERGENCE_WORK * u64::from(effort) / 100, deadline);
    let everywhere: Vec<usize> = (0..its.locations.len()).collect();
    its.is_well_formed().then(|| divergence::find(its, &everywhere, &budget)).flatten()
}
