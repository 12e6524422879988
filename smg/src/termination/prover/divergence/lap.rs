//! Cycles through a loop's head, and rules for choosing their inputs.

use super::witness::{Choice, Move, Recurrence};
use crate::num::smt::{Formula, Model};
use crate::num::{Sym, Term};
use crate::termination::prover::polyhedra::solved_symbol;
use crate::termination::prover::relation::{
    is_over, negation, substitute, substitute_all, symbol, symbols, tidy, values_in,
};
use crate::termination::{Its, Transition};

/// A path from the head, as one transition.
#[derive(Clone)]
pub struct Lap {
    /// The inputs of each move are symbols of `whole`.
    pub moves: Vec<Move>,
    pub whole: Transition,
    /// The number of variables at the head.
    pub width: usize,
    /// The number of variables and inputs.
    pub symbols: usize,
}

/// What to look for in a few rounds, in the hope that they go on for ever.
#[derive(Clone, Copy, PartialEq)]
pub enum Trend {
    /// The state comes back.
    Repeats,
    /// No guard comes closer to failing, and nor do its differences from round to round up to this order.
    Recedes(usize),
    /// The lap can be taken.
    Starts,
}

impl Lap {
    pub fn empty(its: &Its, head: usize) -> Lap {
        let width = its.width(head);
        Lap { moves: Vec::new(), whole: Transition::identity(head, width), width, symbols: width }
    }

    pub fn extended(&self, its: &Its, transition: usize) -> Option<Lap> {
        let next = &its.transitions[transition];
        let end = self.symbols + next.fresh_count(its.width(next.from));
        let inputs = symbols(self.symbols..end);
        let whole = self.whole.then_with(next, &inputs)?;
        let moves = self.moves.iter().cloned().chain([Move { transition, inputs }]).collect();
        Some(Lap { moves, whole, width: self.width, symbols: end })
    }

    /// That rounds of this lap show `trend`, and the number of symbols used. The first round has the lap's own.
    pub fn rounds(&self, trend: Trend) -> Option<(Formula, usize)> {
        let (count, order) = match trend {
            Trend::Repeats | Trend::Starts => (1, 0),
            Trend::Recedes(order) => (5, order),
        };
        let (mut rounds, mut used) = (vec![self.whole.clone()], self.symbols);
        while rounds.len() < count {
            let inputs = symbols(used..used + self.symbols - self.width);
            used += inputs.len();
            rounds.push(self.whole.instantiate(&[&rounds.last()?.updates[..], &inputs].concat())?);
        }
        let mut facts: Vec<Formula> = rounds.iter().map(Transition::condition).collect();
        let recedes = |mut values: Vec<Term>| {
            let mut all = values.clone();
            for _ in 0..order {
                values = values.windows(2).map(|pair| &pair[1] - &pair[0]).collect();
                all.extend(values.iter().cloned());
            }
            Formula::nonnegative(&tidy(all))
        };
        for index in 0..self.whole.guards.len() {
            facts.push(recedes(rounds.iter().map(|round| round.guards[index].clone()).collect()));
        }
        for index in 0..self.whole.nonzero.len() {
            let side = |sign| recedes(rounds.iter().map(|round| &round.nonzero[index] * sign).collect());
            facts.push(Formula::any([side(1), side(-1)]));
        }
        if trend == Trend::Repeats {
            facts.extend(self.whole.updates.iter().enumerate().map(|(at, new)| Formula::Zero(new - &symbol(at))));
        }
        Some((Formula::All(facts), used))
    }

    /// Adds this lap to `recurrence`, with each input as a function of the state that agrees with `model`, a
    /// solution of the lap, as far as it can. If `follow`, an input keeps to its nearest bound; else it is constant.
    pub fn resolve(&self, model: &Model, follow: bool, recurrence: &mut Recurrence) -> Option<()> {
        let value = |term: &Term| Some(values_in(model, std::slice::from_ref(term))?[0]);
        let is_product = |sym: Sym| self.whole.products.iter().any(|product| product.0.as_sym() == Some(sym));
        // Equations define some inputs outright.
        let (mut whole, mut solved) = (self.whole.guarded([]), symbols(0..self.symbols));
        while let Some((sym, term)) = solved_symbol(&whole.guards, |sym| sym.index() >= self.width && !is_product(sym))
        {
            let mut values = symbols(0..self.symbols);
            values[sym.index()] = term;
            (whole, solved) = (whole.instantiate(&values)?.guarded([]), substitute_all(&solved, &values)?);
        }
        let mut bounds = whole.guards.clone();
        for term in &whole.nonzero {
            bounds.push(if value(term)? > 0 { term - 1 } else { negation(term) });
        }
        // An input must also let the next round start.
        let ahead: Vec<Term> = bounds.iter().filter_map(|bound| substitute(bound, &whole.updates)).collect();
        bounds.extend(ahead.into_iter().filter(|bound| value(bound).is_some_and(|value| value >= 0)));

        let mut chosen = symbols(0..self.width);
        for input in (self.width..self.symbols).map(|index| Sym(index as u32)) {
            let own = |bound: &&Term| bound.parts().len() > 1 && bound.syms().last() == Some(input);
            let slack = |bound: &&Term| value(bound).map(|value| value / bound.coefficient(input).abs());
            let nearest = bounds.iter().filter(own).filter(|_| follow).min_by_key(slack);
            let product = whole.products.iter().find(|(result, left, right)| {
                result.as_sym() == Some(input) && is_over(left, input.index()) && is_over(right, input.index())
            });
            let mut choose = |choice| {
                recurrence.choices.push(choice);
                symbol(self.width + recurrence.choices.len() - 1)
            };
            chosen.push(match (product, nearest) {
                (Some((_, left, right)), _) => {
                    choose(Choice::Product(substitute(left, &chosen)?, substitute(right, &chosen)?))
                }
                (None, Some(bound)) => {
                    let factor = bound.coefficient(input);
                    let rest = substitute(&bound.substitute(input, &Term::ZERO), &chosen)?;
                    let quotient = if factor.abs() == 1 { rest } else { choose(Choice::Quotient(rest, factor.abs())) };
                    &quotient * -factor.signum()
                }
                (None, None) => Term::int(value(&input.into())?),
            });
        }
        let values = substitute_all(&solved, &chosen)?;
        let resolved = |step: &Move| Some(Move { inputs: substitute_all(&step.inputs, &values)?, ..*step });
        recurrence.laps.push(self.moves.iter().map(resolved).collect::<Option<_>>()?);
        Some(())
    }
}
