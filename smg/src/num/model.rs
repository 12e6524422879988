//! Integer solutions, which confirm that a path can run.

use super::simplex::Simplex;
use super::smt::{self, Answer, Definition, Problem};
use super::{Condition, INFINITY, Range, Store, Sym, Term};
use crate::ir::BinaryOp;

const MAX_BRANCHES: u32 = 120;
/// Guessing the operands of definitions works at once, or seldom at all.
const FEW_BRANCHES: u32 = 16;

/// A value for every symbol of a store.
#[derive(Clone, Debug)]
pub struct Model(Vec<i128>);

impl Model {
    pub fn value(&self, term: &Term) -> i128 {
        term.evaluate(|sym| self.0.get(sym.index()).copied().unwrap_or(0)).unwrap_or(0)
    }
}

#[derive(Clone, Debug)]
pub enum Solution {
    Found(Model),
    None,
    /// The solver gave up, so the path confirms nothing and refutes nothing.
    Unknown,
}

impl Solution {
    fn or_else(self, next: impl FnOnce() -> Solution) -> Solution {
        if let Solution::Unknown = self { next() } else { self }
    }
}

/// The result of an operation as [`Definition`] means it; `None` where it is undefined.
pub fn evaluate(op: BinaryOp, bits: u8, left: i128, right: i128) -> Option<i128> {
    let mask = (1 << bits) - 1;
    let shift = || u32::try_from(right & mask).ok().filter(|&count| count < u32::from(bits));
    match op {
        BinaryOp::Add => left.checked_add(right),
        BinaryOp::Sub => left.checked_sub(right),
        BinaryOp::Mul => left.checked_mul(right),
        BinaryOp::SDiv | BinaryOp::UDiv => left.checked_div(right),
        BinaryOp::SRem | BinaryOp::URem => left.checked_rem(right),
        BinaryOp::And => Some(left & right & mask),
        BinaryOp::Or => Some((left | right) & mask),
        BinaryOp::Xor => Some((left ^ right) & mask),
        BinaryOp::Shl => Some(((left & mask) << shift()?) & mask),
        BinaryOp::LShr => Some((left & mask) >> shift()?),
        BinaryOp::AShr => Some(((left << (128 - bits)) >> (128 - bits) >> shift()?) & mask),
    }
}

impl Store {
    /// Looks for integers that satisfy every constraint, preferring small ones.
    pub fn solve(&self) -> Solution {
        let mut budget = if self.definitions.is_empty() { MAX_BRANCHES } else { FEW_BRANCHES };
        match self.branch(&mut budget, true) {
            Solution::Unknown => self.solve_in_parts(),
            decided => decided,
        }
    }

    /// Most of a long path's constraints have nothing to do with each other, and few of them need the solver.
    fn solve_in_parts(&self) -> Solution {
        let all = || (0..self.symbol_count() as u32).map(Sym);
        let mut values: Vec<i128> = all().map(|sym| self.symbol(sym).range.smallest()).collect();
        let mut rest = self.clone();
        while let Some((part, syms)) = rest.take_connected() {
            let solution = part
                .branch(&mut { FEW_BRANCHES }, true)
                .or_else(|| part.sample(&syms).map_or(Solution::Unknown, |values| Solution::Found(Model(values))))
                .or_else(|| part.branch(&mut { MAX_BRANCHES }, true))
                .or_else(|| part.ask_solver());
            let Solution::Found(model) = solution else { return solution };
            syms.into_iter().for_each(|sym| values[sym.index()] = model.value(&sym.into()));
        }
        let unsolved = Model(values);
        Solution::Found(Model(all().map(|sym| unsolved.value(&self.normal(&sym.into()))).collect()))
    }

    /// Moves one constraint, and all that share symbols with it, to a store of their own.
    fn take_connected(&mut self) -> Option<(Store, Vec<Sym>)> {
        let mut part = self.clone();
        let lists = [&mut part.relations, &mut part.nonzero, &mut part.background];
        lists.into_iter().for_each(Vec::clear);
        part.definitions.clear();
        let (mut syms, mut is_first) = (Vec::new(), true);
        loop {
            let known = (syms.len(), is_first);
            let names = part.clone();
            let mut joins = |terms: &[&Term]| {
                let own: Vec<Sym> =
                    terms.iter().flat_map(|term| names.normal(term).syms().collect::<Vec<_>>()).collect();
                let is_joined = std::mem::take(&mut is_first) || own.iter().any(|sym| syms.contains(sym));
                own.into_iter()
                    .filter(|_| is_joined)
                    .for_each(|sym| syms.extend((!syms.contains(&sym)).then_some(sym)));
                is_joined
            };
            part.definitions.extend(self.definitions.extract_if(.., |it| joins(&[&it.result, &it.left, &it.right])));
            part.relations.extend(self.relations.extract_if(.., |term| joins(&[term])));
            part.nonzero.extend(self.nonzero.extract_if(.., |term| joins(&[term])));
            part.background.extend(self.background.extract_if(.., |term| joins(&[term])));
            if (syms.len(), is_first) == known {
                return (!is_first).then_some((part, syms));
            }
        }
    }

    /// Branch and bound on whatever the simplex's point violates.
    fn branch(&self, budget: &mut u32, is_root: bool) -> Solution {
        let Some(left) = budget.checked_sub(1) else { return Solution::Unknown };
        *budget = left;
        let (cases, is_complete) = match self.relaxed_point() {
            Ok(model) => match self.violation(&model) {
                Some(split) => split,
                None => return Solution::Found(model),
            },
            Err(Some(cases)) => (cases, true),
            Err(None) => return Solution::Unknown,
        };
        let mut result = if is_complete { Solution::None } else { Solution::Unknown };
        for case in cases {
            let mut narrowed = self.clone();
            if case.iter().all(|condition| narrowed.assume(condition).is_ok()) {
                match narrowed.branch(budget, false) {
                    Solution::None => {}
                    Solution::Unknown if !is_root && *budget == 0 => return Solution::Unknown,
                    Solution::Unknown => result = Solution::Unknown,
                    found => return found,
                }
            }
        }
        result
    }

    /// An integer point of the ranges and relations, or else the cases to split into.
    fn relaxed_point(&self) -> Result<Model, Option<Vec<Vec<Condition>>>> {
        let all = || (0..self.symbol_count() as u32).map(Sym);
        let mut values: Vec<i128> = all().map(|sym| self.symbol(sym).range.smallest()).collect();
        let mut is_placed = vec![false; values.len()];
        for relation in &self.relations {
            if relation.syms().all(|sym| is_placed[sym.index()]) {
                continue;
            }
            let (syms, rows) = self.component(relation.syms());
            let mut simplex = Simplex::new(syms, &rows, |sym| self.symbol(sym).range).ok_or(None)?;
            if !simplex.solve().ok_or(None)? {
                return Err(Some(Vec::new()));
            }
            for (sym, value) in simplex.point() {
                if !value.is_int() {
                    let below = Condition::at_most(&sym.into(), &Term::int(value.floor()));
                    return Err(Some(vec![vec![below.negated()], vec![below]]));
                }
                (values[sym.index()], is_placed[sym.index()]) = (value.floor(), true);
            }
        }
        let unsolved = Model(values);
        Ok(Model(all().map(|sym| unsolved.value(&self.normal(&sym.into()))).collect()))
    }

    /// The cases that repair the first constraint that `model` breaks, and whether they cover every solution.
    fn violation(&self, model: &Model) -> Option<(Vec<Vec<Condition>>, bool)> {
        if let Some(term) = self.nonzero.iter().find(|term| model.value(term) == 0) {
            return Some((
                vec![vec![Condition::NonNegative(term - 1)], vec![Condition::NonNegative(&-term - 1)]],
                true,
            ));
        }
        if let Some(term) = self.background.iter().find(|term| model.value(term) < 0) {
            return Some((vec![vec![Condition::NonNegative(term.clone())]], true));
        }
        let result = |known: &Definition, left: i128, right: i128| evaluate(known.op, known.bits, left, right);
        let broken = self.definitions.iter().find(|known| {
            result(known, model.value(&known.left), model.value(&known.right)) != Some(model.value(&known.result))
        })?;
        // Guess operands: the present ones, then those that most often give the wanted result.
        let (left, right, wanted) =
            (model.value(&broken.left), model.value(&broken.right), model.value(&broken.result));
        let lowest_bit = right & right.wrapping_neg();
        let guesses = [
            (left, right),
            (wanted, right),
            (left | lowest_bit, right),
            (left, wanted),
            (left + 1, right),
            (left.max(1), 1),
        ];
        let is_fixed = self.normal(&broken.left).is_int() && self.normal(&broken.right).is_int();
        let mut cases: Vec<Vec<Condition>> = Vec::new();
        for (left, right) in guesses {
            let Some(value) = result(broken, left, right).filter(|value| value.abs() < 1 << 90) else { continue };
            let pins = [(&broken.left, left), (&broken.right, right), (&broken.result, value)];
            let case = pins.map(|(term, value)| Condition::Zero(term - value)).to_vec();
            if !cases.contains(&case) {
                cases.push(case);
            }
        }
        Some((cases, is_fixed))
    }

    fn ask_solver(&self) -> Solution {
        let all = || (0..self.symbol_count() as u32).map(Sym);
        let mut problem =
            Problem { nonnegative: self.relations.clone(), nonzero: self.nonzero.clone(), definitions: Vec::new() };
        problem.nonnegative.extend(self.background.iter().map(|term| self.normal(term)));
        for known in &self.definitions {
            let [result, left, right] = [&known.result, &known.left, &known.right].map(|term| self.normal(term));
            problem.definitions.push(Definition { result, left, right, ..*known });
        }
        let mut is_used = vec![false; self.symbol_count()];
        let operands = problem.definitions.iter().flat_map(|known| [&known.result, &known.left, &known.right]);
        for sym in problem.nonnegative.iter().chain(&problem.nonzero).chain(operands).flat_map(Term::syms) {
            is_used[sym.index()] = true;
        }
        for sym in all().filter(|sym| is_used[sym.index()]) {
            let Range { lo, hi } = self.symbol(sym).range;
            problem.nonnegative.extend((lo > -INFINITY).then(|| &Term::from(sym) - lo));
            problem.nonnegative.extend((hi < INFINITY).then(|| &-&Term::from(sym) + hi));
        }
        match smt::check(&problem) {
            Answer::Sat(found) => {
                let value = |sym: Sym| found.get(&sym).copied().unwrap_or(self.symbol(sym).range.smallest());
                let unsolved = Model(all().map(value).collect());
                Solution::Found(Model(all().map(|sym| unsolved.value(&self.normal(&sym.into()))).collect()))
            }
            Answer::Unsat => Solution::None,
            Answer::Unknown => Solution::Unknown,
        }
    }
}
