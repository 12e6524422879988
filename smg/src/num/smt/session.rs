//! One thread's solver and its cache.

use rustc_hash::FxHashMap;
use z3::{Config, Context, Params, SatResult, Solver, StatisticsValue};

use super::encode::{Encoder, integer_value, rational_value};
use super::{Answer, Domain, Formula, Model};
use crate::num::gcd;

const CACHE_CAPACITY: usize = 20_000;
const SAMPLES: u32 = 6;

/// Z3's two arithmetic solvers.
#[derive(Clone, Copy)]
enum Arithmetic {
    /// Quick on small problems, and keeps to the limit on products, where the other can run for minutes.
    Simplex,
    /// Finishes integer problems on which the other branches for ever.
    Cutting,
}

pub struct Session {
    context: Context,
    /// Each kind of solver, with the limit that it was last given.
    solvers: [Option<(Solver, u32)>; 2],
    cache: FxHashMap<(Formula, Domain, u32), Answer>,
}

impl Session {
    pub fn new() -> Session {
        Session { context: Context::new(&Config::new()), solvers: [None, None], cache: FxHashMap::default() }
    }

    pub fn steps(&self) -> u64 {
        match self.solvers.iter().flatten().next().and_then(|(solver, _)| solver.get_statistics().value("rlimit count"))
        {
            Some(StatisticsValue::UInt(count)) => count.into(),
            Some(StatisticsValue::Double(count)) => count as u64,
            None => 0,
        }
    }

    pub fn solve(&mut self, formula: &Formula, domain: Domain, limit: u32) -> Answer {
        // Z3 takes a limit of 0 for no limit.
        let limit = limit.max(1);
        let key = (formula.clone(), domain, limit);
        if let Some(answer) = self.cache.get(&key) {
            return answer.clone();
        }
        let mut answer = self.ask(Arithmetic::Simplex, formula, domain, limit.div_ceil(2));
        if answer == Answer::Unknown && domain == Domain::Integers && formula.is_linear() {
            answer = self.ask(Arithmetic::Cutting, formula, domain, limit.div_ceil(2));
        }
        if self.cache.len() >= CACHE_CAPACITY {
            self.cache.clear();
        }
        self.cache.insert(key, answer.clone());
        answer
    }

    fn ask(&mut self, kind: Arithmetic, formula: &Formula, domain: Domain, limit: u32) -> Answer {
        let (solver, old_limit) = self.solvers[kind as usize].take().unwrap_or_else(|| (self.new_solver(kind), 0));
        if old_limit != limit {
            let mut params = Params::new(&self.context);
            params.set_u32("rlimit", limit);
            solver.set_params(&params);
        }
        solver.push();
        let answer = self.decide(&solver, formula, domain);
        solver.pop(1);
        // An interrupted solver is not trusted with further queries.
        self.solvers[kind as usize] =
            Some(if answer == Answer::Unknown { (self.new_solver(kind), 0) } else { (solver, limit) });
        answer
    }

    fn new_solver(&self, kind: Arithmetic) -> Solver {
        let solver = Solver::new(&self.context);
        let mut params = Params::new(&self.context);
        params.set_u32("smt.arith.solver", [2, 6][kind as usize]);
        params.set_u32("smt.arith.nl.rounds", 32);
        // Z3 would otherwise swap the process's handler for SIGINT at each query.
        params.set_bool("ctrl_c", false);
        solver.set_params(&params);
        solver
    }

    fn decide(&self, solver: &Solver, formula: &Formula, domain: Domain) -> Answer {
        let mut encoder = Encoder::new(&self.context, domain);
        solver.assert(&encoder.formula(formula));
        encoder.lemmas.iter().for_each(|lemma| solver.assert(lemma));
        let mut result = solver.check();
        // Bit-level reasoning is slow, so first see whether the operands of a few models will do.
        for round in (0..=SAMPLES).filter(|_| !encoder.conjunctions.is_empty()) {
            if result != SatResult::Sat {
                break;
            }
            let sample = solver.get_model().and_then(|model| encoder.sample_conjunctions(&model));
            let Some((operands, results)) = sample.filter(|_| round < SAMPLES) else {
                solver.assert(&encoder.exact_conjunctions());
                result = solver.check();
                break;
            };
            solver.assert(&operands.implies(&results));
            result = solver.check_assumptions(&[operands]);
            if result == SatResult::Sat {
                break;
            }
            result = solver.check();
        }
        match result {
            SatResult::Sat => read_model(solver, &encoder).map_or(Answer::Unknown, Answer::Sat),
            SatResult::Unsat => Answer::Unsat,
            SatResult::Unknown => Answer::Unknown,
        }
    }
}

fn read_model(solver: &Solver, encoder: &Encoder) -> Option<Model> {
    let model = solver.get_model()?;
    let mut fractions = Vec::new();
    for (&sym, constant) in &encoder.integers {
        fractions.push((sym, integer_value(&model, constant)?, 1));
    }
    for (&sym, constant) in &encoder.rationals {
        let (numerator, denominator) = rational_value(&model, constant)?;
        fractions.push((sym, numerator, denominator));
    }
    let common = fractions.iter().try_fold(1i128, |common, part| common.checked_mul(part.2 / gcd(common, part.2)))?;
    fractions.into_iter().map(|(sym, above, below)| Some((sym, above.checked_mul(common / below)?))).collect()
}
