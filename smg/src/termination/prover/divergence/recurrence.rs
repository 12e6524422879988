//! From a run that seems to go on for ever to a set of states that proves it.

use std::collections::BTreeSet;

use super::stem::Stem;
use super::witness::{Recurrence, Witness, execute};
use crate::num::smt::{Answer, Domain, Formula};
use crate::num::{Sym, Term};
use crate::termination::prover::argument::conditions;
use crate::termination::prover::bounds::{Bounds, simple_directions};
use crate::termination::prover::budget::Budget;
use crate::termination::prover::relation::{is_over, negation, substitute, symbols, values_in};
use crate::termination::{Its, Transition};

/// How many rounds a run must last to be worth a proof, unless its values outgrow `LARGE` before.
const TRIAL_ROUNDS: usize = 48;
const LARGE: u128 = 1 << 66;
/// How many rounds a run may take to settle into the set.
const SETTLING_ROUNDS: [usize; 3] = [0, 2, 12];
const MAX_ORDER: usize = 3;
/// A longer condition would explain nothing.
const MAX_SHOWN: usize = 6;

/// A loop with its inputs resolved: in each state it takes the first lap that it can.
struct Loop<'a> {
    its: &'a Its,
    head: usize,
    recurrence: &'a Recurrence,
    laps: Vec<Transition>,
}

/// A witness that starts with `stem` and goes on with the laps of `recurrence`, whose set is yet to be found.
pub fn close(its: &Its, stem: &Stem, recurrence: Recurrence, budget: &Budget) -> Option<Witness> {
    let Stem { start, transitions: stem, inputs } = stem.clone();
    let mut witness = Witness { start, stem, inputs, cycle: Vec::new(), condition: None, recurrence };
    let (head, state) = witness.arrival(its)?;
    let recurrence = &witness.recurrence;
    let laps = recurrence.laps.iter().map(|lap| recurrence.unfold(its, head, lap)).collect::<Option<_>>()?;
    let the_loop = Loop { its, head, recurrence, laps };
    budget.charge(20 * (witness.stem.len() + TRIAL_ROUNDS) as u64);
    let (taken, states) = the_loop.trial(&state)?;
    let (settled, set) = SETTLING_ROUNDS.into_iter().find_map(|rounds| {
        Some((rounds, the_loop.closed_set(states.get(rounds..).filter(|rest| !rest.is_empty())?, budget)?))
    })?;
    for (&lap, values) in taken.iter().zip(&states).take(settled) {
        for step in &recurrence.laps[lap] {
            witness.stem.push(step.transition);
            let inputs = step.inputs.iter().map(|input| input.evaluate(|sym| values[sym.index()]));
            witness.inputs.push(inputs.collect::<Option<_>>()?);
        }
    }
    witness.cycle = recurrence.laps[taken[settled]].iter().map(|step| step.transition).collect();
    witness.recurrence.set = set;
    witness.check_within(its, budget).then(|| generalised(its, head, witness, budget))
}

/// Drops the constraints that the proof does not need, the most specific first, and describes the others.
fn generalised(its: &Its, head: usize, mut witness: Witness, budget: &Budget) -> Witness {
    witness.recurrence.set.sort_by_key(|term| (term.parts().len(), term.constant().abs()));
    for index in (0..witness.recurrence.set.len()).rev() {
        let term = witness.recurrence.set.remove(index);
        if !witness.check_within(its, budget) {
            witness.recurrence.set.insert(index, term);
        }
    }
    let shown: Vec<Term> =
        witness.recurrence.set.iter().filter(|term| is_over(term, its.width(head))).cloned().collect();
    let condition = conditions(&shown, &its.locations[head].variables).filter(|_| shown.len() <= MAX_SHOWN);
    Witness { condition, ..witness }
}

impl Loop<'_> {
    fn is_linear(&self) -> bool {
        self.laps.iter().all(|lap| lap.products.is_empty())
    }

    /// The lap that the loop takes from a state with its choices, and the next state with its own.
    fn step(&self, values: &[i128]) -> Option<(usize, Vec<i128>)> {
        let (lap, next) = self.laps.iter().enumerate().find_map(|(index, lap)| Some((index, execute(lap, values)?)))?;
        Some((lap, self.recurrence.complete(&next)?))
    }

    /// Runs the loop for a while: the lap of each round and the state before it, or `None` if it stops.
    fn trial(&self, state: &[i128]) -> Option<(Vec<usize>, Vec<Vec<i128>>)> {
        let (mut taken, mut states, mut values) = (Vec::new(), Vec::new(), self.recurrence.complete(state)?);
        let limit = if self.is_linear() { LARGE } else { 1 << 30 };
        while states.is_empty()
            || states.len() < TRIAL_ROUNDS && values.iter().all(|value| value.unsigned_abs() < limit)
        {
            let (lap, next) = self.step(&values)?;
            taken.push(lap);
            states.push(std::mem::replace(&mut values, next));
        }
        Some((taken, states))
    }

    /// What may keep the laps enabled: their tests, the trends of those, and simple bounds.
    fn guesses(&self, states: &[Vec<i128>]) -> Bounds {
        let width = self.its.width(self.head);
        let mut terms: Vec<Term> = Vec::new();
        for lap in &self.laps {
            terms.extend(lap.guards.iter().cloned());
            terms.extend(lap.nonzero.iter().flat_map(|term| [term - 1, negation(term)]));
        }
        let mut trends = terms.clone();
        for _ in 0..if self.laps.len() == 1 { MAX_ORDER } else { 1 } {
            let changes = |term: &Term| {
                self.laps.iter().filter_map(|lap| Some(&substitute(term, &lap.updates)? - term)).collect::<Vec<_>>()
            };
            trends = trends.iter().flat_map(changes).collect();
            terms.extend(trends.iter().cloned());
        }
        let tested = terms.iter().chain(self.laps.iter().flat_map(Transition::tests));
        let variables: BTreeSet<Sym> = tested.flat_map(Term::syms).collect();
        let plain = variables.iter().copied().filter(|sym| sym.index() < width).collect();
        terms.extend(simple_directions(&plain));
        // With products the solver seldom finds the states that refute a wrong guess, so guess little.
        let linear = self.is_linear();
        let mut bounds = Bounds::new(&if linear { variables } else { BTreeSet::new() });
        terms.iter().filter(|term| linear || is_over(term, width)).for_each(|term| bounds.guess(term));
        bounds.fit(if linear { states } else { &states[..1] });
        bounds
    }

    /// The strongest guesses that hold in `states` and that the loop keeps, if they also keep it going.
    fn closed_set(&self, states: &[Vec<i128>], budget: &Budget) -> Option<Vec<Term>> {
        let (width, count) = (self.its.width(self.head), self.recurrence.choices.len());
        let (_, defined) = self.recurrence.define(&symbols(0..width), width)?;
        let mut bounds = self.guesses(states);
        states.iter().for_each(|state| bounds.admit(state));
        loop {
            let set = bounds.strongest();
            let (mut escapes, mut disabled) = (Vec::new(), Vec::new());
            for lap in &self.laps {
                let (defined, inside) = self.recurrence.membership(&set, &lap.updates, width + count)?;
                let leaves = [lap.condition(), defined, !inside];
                escapes.push(Formula::all(disabled.iter().cloned().chain(leaves)));
                disabled.push(!lap.condition());
            }
            escapes.push(Formula::All(disabled));
            let escapes = Formula::all([defined.clone(), Formula::nonnegative(&set), Formula::Any(escapes)]);
            match budget.solve(&escapes, Domain::Integers) {
                Answer::Unsat => return Some(set),
                Answer::Sat(model) => bounds.admit(&self.step(&values_in(&model, &symbols(0..width + count))?)?.1),
                Answer::Unknown => return None,
            }
        }
    }
}
