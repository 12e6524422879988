//! Ways into a loop, by bounded model checking.

use std::collections::BTreeMap;

use crate::num::smt::{Formula, Model};
use crate::num::{Sym, Term};
use crate::termination::prover::relation::{distances, symbol, symbols, values_in};
use crate::termination::{Its, Transition};

/// How often a stem may repeat a counting loop.
const MAX_REPEATS: i128 = 5000;

/// An exact transition, or any number of rounds of it.
struct Edge {
    index: usize,
    transition: Transition,
    /// Its last fresh symbol counts the rounds after the first.
    repeats: bool,
}

/// The exact transitions of a system, as steps towards one location.
pub struct Approach<'a> {
    its: &'a Its,
    edges: Vec<Edge>,
    from_start: BTreeMap<usize, usize>,
    to_head: BTreeMap<usize, usize>,
}

/// All runs of bounded length from location 0 to the head.
pub struct Runs {
    pub formula: Formula,
    start: Vec<Term>,
    /// For each step, the number of the edge taken, which is negative while the run waits to start, and its inputs.
    steps: Vec<(Term, Vec<Term>)>,
}

/// A concrete run.
#[derive(Clone)]
pub struct Stem {
    pub start: Vec<i128>,
    pub transitions: Vec<usize>,
    pub inputs: Vec<Vec<i128>>,
}

/// Many rounds of a loop whose variables count in fixed steps, with the same inputs in each. The guards are tested
/// in the first round and the last; the witness's checker runs those between.
fn accelerated(transition: &Transition, width: usize) -> Option<Transition> {
    let count = width + transition.fresh_count(width);
    let (rounds, mut last) = (symbol(count), symbols(0..count));
    for (index, update) in transition.updates.iter().enumerate() {
        let is_read = |term: &Term| term.coefficient(Sym(index as u32)) != 0;
        match (update - &last[index]).as_int() {
            Some(step) if step.abs() < 1 << 32 => last[index] = last[index].add_scaled(&rounds, step),
            _ if transition.tests().chain(&transition.updates).any(is_read) => return None,
            _ => {}
        }
    }
    let mut whole = transition.instantiate(&last).filter(|last| last != transition && last.products.is_empty())?;
    whole.nonzero.extend(transition.nonzero.iter().cloned());
    Some(whole.guarded(transition.guards.iter().cloned().chain([&rounds - 1, &-&rounds + MAX_REPEATS])))
}

impl<'a> Approach<'a> {
    pub fn new(its: &'a Its, usable: &[usize], head: usize) -> Approach<'a> {
        let mut edges = Vec::new();
        for &index in usable {
            let transition = its.transitions[index].clone();
            let many = (transition.from == transition.to).then(|| accelerated(&transition, its.width(transition.from)));
            edges.push(Edge { index, transition, repeats: false });
            edges.extend(many.flatten().map(|transition| Edge { index, transition, repeats: true }));
        }
        let forward: Vec<(usize, usize)> =
            edges.iter().map(|edge| (edge.transition.from, edge.transition.to)).collect();
        let backward: Vec<(usize, usize)> = forward.iter().map(|&(from, to)| (to, from)).collect();
        Approach { its, edges, from_start: distances([0], &forward), to_head: distances([head], &backward) }
    }

    /// The runs with at most `slack` steps more than the shortest path that end with the values `arrival`. They use
    /// the symbols from `first` on.
    pub fn runs(&self, slack: usize, head: usize, arrival: &[Term], mut first: usize) -> Option<Runs> {
        let length = self.to_head.get(&0)? + slack;
        let mut take = |count: usize| {
            first += count;
            symbols(first - count..first)
        };
        let widest = self.its.locations.iter().map(|location| location.variables.len()).max()?;
        let inputs = |edge: &Edge| edge.transition.fresh_count(self.its.width(edge.transition.from));
        let most_inputs = self.edges.iter().map(inputs).max().unwrap_or(0);
        let is = |term: &Term, value: usize| Formula::Zero(term - value as i128);
        let equal = |a: &[Term], b: &[Term]| Formula::all(a.iter().zip(b).map(|(a, b)| Formula::Zero(a - b)));

        let start = take(widest);
        let (mut location, mut state) = (Term::ZERO, start.clone());
        let (mut facts, mut steps) = (Vec::new(), Vec::<(Term, Vec<Term>)>::new());
        for step in 0..length {
            let (taken, next_location) = (take(1).remove(0), take(1).remove(0));
            let (fresh, next) = (take(most_inputs), take(widest));
            let mut cases = Vec::new();
            if step < slack {
                let waited = steps.last().map(|(before, _)| Formula::Zero(before + 1));
                let waits =
                    [Formula::Zero(&taken + 1), is(&next_location, 0), equal(&state[..self.its.width(0)], &next)];
                cases.push(Formula::all(waits.into_iter().chain(waited)));
            }
            for (number, Edge { transition, .. }) in self.edges.iter().enumerate() {
                let in_time = self.from_start.get(&transition.from).is_some_and(|&distance| distance <= step)
                    && self.to_head.get(&transition.to).is_some_and(|&distance| step + distance < length);
                let values = in_time.then(|| [&state[..self.its.width(transition.from)], &fresh].concat());
                if let Some(edge) = values.and_then(|values| transition.instantiate(&values)) {
                    let route = [is(&taken, number), is(&location, edge.from), is(&next_location, edge.to)];
                    cases.push(Formula::all(route.into_iter().chain([edge.condition(), equal(&edge.updates, &next)])));
                }
            }
            facts.push(Formula::Any(cases));
            steps.push((taken, fresh));
            (location, state) = (next_location, next);
        }
        facts.extend([is(&location, head), equal(&state, arrival)]);
        Some(Runs { formula: Formula::All(facts), start: start[..self.its.width(0)].to_vec(), steps })
    }

    /// The run that a model of `runs` describes.
    pub fn stem(&self, runs: &Runs, model: &Model) -> Option<Stem> {
        let mut stem = Stem { start: values_in(model, &runs.start)?, transitions: Vec::new(), inputs: Vec::new() };
        for (taken, fresh) in &runs.steps {
            let Ok(number) = usize::try_from(*model.get(&taken.as_sym()?)?) else { continue };
            let Edge { index, transition, repeats } = self.edges.get(number)?;
            let mut inputs = values_in(model, &fresh[..transition.fresh_count(self.its.width(transition.from))])?;
            let more = if *repeats { inputs.pop()? } else { 0 };
            for _ in 0..=more {
                stem.transitions.push(*index);
                stem.inputs.push(inputs.clone());
            }
        }
        Some(stem)
    }
}
