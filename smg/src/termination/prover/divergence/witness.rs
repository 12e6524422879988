//! Evidence of a run that never ends, and its checker.

use crate::num::Term;
use crate::num::smt::Formula;
use crate::termination::prover::budget::Budget;
use crate::termination::prover::relation::{is_over, is_tame, product, substitute, substitute_all, symbol, symbols};
use crate::termination::{Its, Transition};

/// The work allowed to [`Witness::check`].
const CHECK_WORK: u64 = 2_000_000;

/// A run from location 0 into a set of states that it need never leave.
#[derive(Clone, Debug)]
pub struct Witness {
    /// The values of the variables of location 0.
    pub start: Vec<i128>,
    /// The transitions from location 0 to the head of the loop.
    pub stem: Vec<usize>,
    /// For each transition of the stem, the values of its fresh symbols.
    pub inputs: Vec<Vec<i128>>,
    /// The transitions of the first round from the head back to it.
    pub cycle: Vec<usize>,
    /// What holds at the head in every round, such as "`x >= 0`", if that can be said briefly.
    pub condition: Option<String>,
    pub recurrence: Recurrence,
}

/// A set of states at the head of a loop, from each of which some lap leads back into the set.
///
/// Its terms are over the variables of the head, followed by one symbol for each choice.
#[derive(Clone, Debug, Default)]
pub struct Recurrence {
    /// Each is over the variables and the choices before it, so together they are a function of the state.
    pub choices: Vec<Choice>,
    /// Each is at least 0.
    pub set: Vec<Term>,
    pub laps: Vec<Vec<Move>>,
}

#[derive(Clone, Debug)]
pub enum Choice {
    /// The quotient by a positive number, rounded down.
    Quotient(Term, i128),
    Product(Term, Term),
}

#[derive(Clone, Debug)]
pub struct Move {
    pub transition: usize,
    /// The values of its fresh symbols.
    pub inputs: Vec<Term>,
}

/// The state after taking `transition` with `values` for its symbols, if they allow it.
pub fn execute(transition: &Transition, values: &[i128]) -> Option<Vec<i128>> {
    let value = |term: &Term| is_over(term, values.len()).then(|| term.evaluate(|sym| values[sym.index()]))?;
    let multiplies =
        |(result, left, right): &(Term, Term, Term)| Some(value(result)? == value(left)?.checked_mul(value(right)?)?);
    let allowed = transition.guards.iter().all(|guard| value(guard).is_some_and(|value| value >= 0))
        && transition.nonzero.iter().all(|term| value(term).is_some_and(|value| value != 0))
        && transition.products.iter().all(|product| multiplies(product) == Some(true));
    allowed.then(|| transition.updates.iter().map(value).collect())?
}

impl Recurrence {
    /// `state` followed by the value of each choice in it.
    pub fn complete(&self, state: &[i128]) -> Option<Vec<i128>> {
        let mut values = state.to_vec();
        for choice in &self.choices {
            let value = |term: &Term| is_over(term, values.len()).then(|| term.evaluate(|sym| values[sym.index()]))?;
            values.push(match choice {
                Choice::Quotient(term, divisor) => value(term)?.checked_div_euclid(*divisor)?,
                Choice::Product(left, right) => value(left)?.checked_mul(value(right)?)?,
            });
        }
        Some(values)
    }

    /// `state` followed by new symbols from `first` on, and the formula that makes those the choices in `state`.
    /// It has exactly one solution for each state.
    pub(super) fn define(&self, state: &[Term], first: usize) -> Option<(Vec<Term>, Formula)> {
        let (mut values, mut facts) = (state.to_vec(), Vec::new());
        for (index, choice) in self.choices.iter().enumerate() {
            let chosen = symbol(first + index);
            facts.push(match choice {
                Choice::Quotient(term, divisor @ 1..0x1_0000_0001) => {
                    let remainder = substitute(term, &values)?.add_scaled(&chosen, -divisor);
                    Formula::nonnegative([&remainder, &(&-&remainder + (divisor - 1))])
                }
                Choice::Quotient(..) => return None,
                Choice::Product(left, right) => {
                    product(&chosen, &substitute(left, &values)?, &substitute(right, &values)?)
                }
            });
            values.push(chosen);
        }
        Some((values, Formula::All(facts)))
    }

    /// The definitions that it takes to say that `state` is in `set`, as from [`Self::define`], and that statement.
    pub(super) fn membership(&self, set: &[Term], state: &[Term], first: usize) -> Option<(Formula, Formula)> {
        let is_plain = set.iter().all(|term| is_over(term, state.len()));
        let (values, defined) = if is_plain { (state.to_vec(), Formula::all([])) } else { self.define(state, first)? };
        Some((defined, Formula::nonnegative(&substitute_all(set, &values)?)))
    }

    /// `lap` as one transition over the variables and choices, if it is an exact cycle through `head`.
    pub(super) fn unfold(&self, its: &Its, head: usize, lap: &[Move]) -> Option<Transition> {
        let (mut whole, known) = (Transition::identity(head, its.width(head)), its.width(head) + self.choices.len());
        for Move { transition, inputs } in lap {
            let next = its.transitions.get(*transition).filter(|next| next.exact && next.from == whole.to)?;
            whole = whole.then_with(next, inputs).filter(|_| inputs.iter().all(|input| is_over(input, known)))?;
        }
        (!lap.is_empty() && whole.to == head).then_some(whole)
    }

    /// The states in the set from which no lap leads back into it.
    fn escapes(&self, its: &Its, head: usize) -> Option<Formula> {
        let (width, count) = (its.width(head), self.choices.len());
        let (values, defined) = self.define(&symbols(0..width), width)?;
        let mut facts = vec![defined, Formula::nonnegative(&substitute_all(&self.set, &values)?)];
        for (index, lap) in self.laps.iter().enumerate() {
            let lap = self.unfold(its, head, lap)?;
            let (defined, inside) = self.membership(&self.set, &lap.updates, width + count * (index + 1))?;
            facts.extend([defined, !lap.condition().and(inside)]);
        }
        Some(Formula::All(facts))
    }
}

impl Witness {
    /// Whether this is a run of `its` that never ends, over exact transitions only.
    pub fn check(&self, its: &Its) -> bool {
        self.check_within(its, &Budget::new(CHECK_WORK, None))
    }

    pub(super) fn check_within(&self, its: &Its, budget: &Budget) -> bool {
        its.is_well_formed() && self.escapes(its).is_some_and(|escapes| budget.refutes(&escapes))
    }

    /// The location that the stem ends at and the values there, if it can be run.
    pub fn arrival(&self, its: &Its) -> Option<(usize, Vec<i128>)> {
        let (mut location, mut state) = (0, self.start.clone());
        if state.len() != its.locations.first()?.variables.len() || self.stem.len() != self.inputs.len() {
            return None;
        }
        for (&index, inputs) in self.stem.iter().zip(&self.inputs) {
            let transition = its.transitions.get(index).filter(|next| next.exact && next.from == location)?;
            (location, state) = (transition.to, execute(transition, &[&state[..], inputs].concat())?);
        }
        Some((location, state))
    }

    /// Runs the stem and the first round, and gives the formula that must have no solution.
    fn escapes(&self, its: &Its) -> Option<Formula> {
        let (recurrence, (head, state)) = (&self.recurrence, self.arrival(its)?);
        let values = recurrence.complete(&state)?;
        let inside = Transition { guards: recurrence.set.clone(), ..Transition::default() };
        execute(&inside, &values).filter(|_| recurrence.set.iter().all(is_tame))?;
        let is_first = |lap: &Vec<Move>| {
            lap.iter().map(|step| &step.transition).eq(&self.cycle)
                && recurrence.unfold(its, head, lap).is_some_and(|lap| execute(&lap, &values).is_some())
        };
        recurrence.laps.iter().any(is_first).then(|| recurrence.escapes(its, head))?
    }
}
