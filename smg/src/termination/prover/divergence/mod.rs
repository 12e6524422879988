//! The search for runs that never end.
//!
//! For each short cycle it asks the solver for a reachable state in which a few rounds look endless, fixes the
//! cycle's inputs as functions of the state, and generalises the run from there to a recurrent set.

mod lap;
mod recurrence;
mod stem;
mod witness;

use std::collections::VecDeque;

pub use witness::{Choice, Move, Recurrence, Witness};

use super::Its;
use super::budget::Budget;
use super::relation::{cycles, distances, is_tame, symbols};
use crate::num::smt::{Domain, Model};
use lap::{Lap, Trend};
use stem::{Approach, Stem};

/// How often a lap may come back to the head.
const MAX_VISITS: usize = 4;
const MAX_LAPS: usize = 24;
const MAX_PATHS: usize = 200;
/// How many laps one recurrent set may alternate between.
const MAX_ALTERNATIVES: usize = 8;
/// By how many steps a stem may exceed the shortest path, in the order tried.
const SLACKS: [usize; 3] = [0, 2, 6];

/// A loop's head, with the feasible laps through it and a solution of each, the shortest first.
struct Head<'a> {
    its: &'a Its,
    location: usize,
    laps: Vec<(Lap, Model)>,
    approach: Approach<'a>,
}

/// A run that in the end stays among `locations`.
pub fn find(its: &Its, locations: &[usize], budget: &Budget) -> Option<Witness> {
    let ends = |index: &usize| (its.transitions[*index].from, its.transitions[*index].to);
    let mut usable: Vec<usize> = (0..its.transitions.len()).collect();
    usable.retain(|&index| {
        let transition = &its.transitions[index];
        transition.exact && transition.tests().chain(&transition.updates).all(is_tame)
    });
    let reached = distances([0], &usable.iter().map(ends).collect::<Vec<_>>());
    usable.retain(|index| reached.contains_key(&ends(index).0));

    let mut heads = Vec::new();
    for mut component in cycles(usable.iter().map(ends)).into_iter().filter(|found| locations.contains(&found[0])) {
        component.sort_by_key(|location| reached[location]);
        // Every cycle through a head has been tried there, so later heads leave it out.
        while let Some(&location) = component.first().filter(|_| !budget.is_spent()) {
            let inside = |index: &usize| component.contains(&ends(index).0) && component.contains(&ends(index).1);
            let inside: Vec<usize> = usable.iter().copied().filter(inside).collect();
            let laps = budget.share(4, |budget| laps(its, location, &inside, budget));
            if !laps.is_empty() {
                heads.push(Head { its, location, laps, approach: Approach::new(its, &usable, location) });
            }
            component.remove(0);
        }
    }
    SLACKS.into_iter().enumerate().find_map(|(round, slack)| {
        budget.share((SLACKS.len() - round) as u64, |budget| {
            let attempt = |(index, head): (usize, &Head)| {
                budget.share((heads.len() - index) as u64, |budget| head.search(slack, budget))
            };
            heads.iter().enumerate().find_map(attempt)
        })
    })
}

fn visits(its: &Its, lap: &Lap) -> usize {
    lap.moves.iter().filter(|step| its.transitions[step.transition].to == lap.whole.from).count()
}

fn laps(its: &Its, head: usize, transitions: &[usize], budget: &Budget) -> Vec<(Lap, Model)> {
    let backward: Vec<_> = transitions.iter().map(|&at| (its.transitions[at].to, its.transitions[at].from)).collect();
    let returns = distances([head], &backward);
    let (mut found, mut paths) = (Vec::new(), VecDeque::from([Lap::empty(its, head)]));
    for _ in 0..MAX_PATHS {
        let Some(path) = paths.pop_front().filter(|_| found.len() < MAX_LAPS) else { break };
        let continues = |&&index: &&usize| {
            its.transitions[index].from == path.whole.to && returns.contains_key(&its.transitions[index].to)
        };
        for lap in transitions.iter().filter(continues).filter_map(|&index| path.extended(its, index)) {
            let Some(model) = budget.model(&lap.whole.condition(), Domain::Integers) else { continue };
            if lap.whole.to == head {
                found.push((lap.clone(), model));
            }
            if visits(its, &lap) < MAX_VISITS {
                paths.push_back(lap);
            }
        }
    }
    found
}

impl Head<'_> {
    fn search(&self, slack: usize, budget: &Budget) -> Option<Witness> {
        let attempt = |lap: &Lap, trend| {
            let (rounds, used) = (!budget.is_spent()).then(|| lap.rounds(trend))??;
            // Most laps of most loops fail here, whatever leads to them.
            budget.model(&rounds, Domain::Integers)?;
            let runs = self.approach.runs(slack, self.location, &symbols(0..lap.width), used)?;
            let model = budget.model(&rounds.and(runs.formula.clone()), Domain::Integers)?;
            self.generalise(lap, &model, &self.approach.stem(&runs, &model)?, budget)
        };
        self.laps.iter().find_map(|(lap, _)| {
            let mut trends = vec![Trend::Repeats, Trend::Recedes(3), Trend::Recedes(1)];
            trends.extend((visits(self.its, lap) == 1).then_some(Trend::Starts));
            trends.into_iter().find_map(|trend| attempt(lap, trend))
        })
    }

    /// Goes on from `stem` with `lap`, which `model` solves: alone, and then with the other laps to fall back on.
    fn generalise(&self, lap: &Lap, model: &Model, stem: &Stem, budget: &Budget) -> Option<Witness> {
        let others: Vec<_> =
            self.laps.iter().filter(|(other, _)| other.whole != lap.whole && visits(self.its, other) == 1).collect();
        let mut plans = vec![(true, 0)];
        plans.extend((lap.symbols > lap.width).then_some((false, 0)));
        plans.extend((!others.is_empty() && visits(self.its, lap) == 1).then_some((true, MAX_ALTERNATIVES)));
        plans.into_iter().find_map(|(follow, alternatives)| {
            let mut recurrence = Recurrence::default();
            lap.resolve(model, follow, &mut recurrence)?;
            for (other, model) in others.iter().take(alternatives) {
                other.resolve(model, follow, &mut recurrence)?;
            }
            recurrence::close(self.its, stem, recurrence, budget)
        })
    }
}
