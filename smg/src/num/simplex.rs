//! A small dense simplex over the rationals, with bounded variables and Bland's rule.
//!
//! `None` means that the numbers overflowed or the pivots or the work ran out: the caller must then assume nothing.

use super::rational::Rational;
use super::{INFINITY, Range, Sym, Term};
use std::cell::Cell;

const MAX_PIVOTS: usize = 400;

thread_local! {
    static WORK: Cell<u64> = const { Cell::new(0) };
    static CEILING: Cell<u64> = const { Cell::new(u64::MAX) };
}

/// Puts the ceiling back, also after a panic.
struct Restore(u64);

impl Drop for Restore {
    fn drop(&mut self) {
        CEILING.set(self.0);
    }
}

/// Runs `operation`, in which every simplex gives up once they have done so much work together.
pub fn with_limit<T>(work: u64, operation: impl FnOnce() -> T) -> T {
    let _restore = Restore(CEILING.replace(WORK.get() + work));
    operation()
}

/// Counts `cells`, unless the ceiling has been reached.
fn charge(cells: usize) -> Option<()> {
    (WORK.get() <= CEILING.get()).then(|| WORK.set(WORK.get() + cells as u64))
}

/// The tableau cells that this thread has touched so far: a deterministic measure of cost for budgets.
pub fn work() -> u64 {
    WORK.get()
}

#[derive(Clone)]
pub struct Simplex {
    /// The first variables, ascending. One slack variable for each row follows them.
    syms: Vec<Sym>,
    bounds: Vec<Range>,
    values: Vec<Rational>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    /// Row `r` gives `basic[r]` in terms of `nonbasic`.
    cells: Vec<Rational>,
}

impl Simplex {
    /// The problem in which each of `rows` is at least 0. `syms` is ascending and has all their symbols.
    pub fn new(syms: Vec<Sym>, rows: &[&Term], range: impl Fn(Sym) -> Range) -> Option<Simplex> {
        let width = syms.len();
        charge(20 + rows.len() * width / 2)?;
        let mut bounds: Vec<Range> = syms.iter().map(|&sym| range(sym)).collect();
        let mut values: Vec<Rational> = bounds.iter().map(|bound| Rational::int(bound.smallest())).collect();
        let mut cells = vec![Rational::ZERO; rows.len() * width];
        for (row, term) in rows.iter().enumerate() {
            let mut value = Rational::ZERO;
            for &(sym, factor) in term.parts() {
                let column = syms.binary_search(&sym).ok()?;
                cells[row * width + column] = Rational::int(factor);
                value = value.plus(values[column].times(Rational::int(factor))?)?;
            }
            bounds.push(Range::new(-term.constant(), INFINITY));
            values.push(value);
        }
        let (basic, nonbasic) = ((width..width + rows.len()).collect(), (0..width).collect());
        Some(Simplex { syms, bounds, values, basic, nonbasic, cells })
    }

    fn cell(&self, row: usize, column: usize) -> Rational {
        self.cells[row * self.nonbasic.len() + column]
    }

    fn can_move(&self, variable: usize, direction: i128) -> bool {
        let (value, bound) = (self.values[variable], self.bounds[variable]);
        if direction > 0 { value.floor() < bound.hi } else { value.ceil() > bound.lo }
    }

    /// Moves a nonbasic variable, and the basic ones with it.
    fn shift(&mut self, column: usize, delta: Rational) -> Option<()> {
        let variable = self.nonbasic[column];
        self.values[variable] = self.values[variable].plus(delta)?;
        for row in 0..self.basic.len() {
            let factor = self.cell(row, column);
            if factor.sign() != 0 {
                self.values[self.basic[row]] = self.values[self.basic[row]].plus(factor.times(delta)?)?;
            }
        }
        Some(())
    }

    fn pivot(&mut self, row: usize, column: usize) -> Option<()> {
        let width = self.nonbasic.len();
        charge(self.cells.len())?;
        let pivot = self.cell(row, column);
        for index in 0..width {
            let cell = &mut self.cells[row * width + index];
            *cell = if index == column { Rational::int(1) } else { cell.negated() }.over(pivot)?;
        }
        for other in (0..self.basic.len()).filter(|&other| other != row) {
            let factor = std::mem::replace(&mut self.cells[other * width + column], Rational::ZERO);
            if factor.sign() == 0 {
                continue;
            }
            for index in 0..width {
                let cell = self.cell(row, index);
                if cell.sign() != 0 {
                    self.cells[other * width + index] = self.cell(other, index).plus(cell.times(factor)?)?;
                }
            }
        }
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
        Some(())
    }

    /// The first column whose variable can move so that `factor(column) · variable` grows.
    fn entering(&self, factor: impl Fn(usize) -> i128) -> Option<usize> {
        (0..self.nonbasic.len())
            .filter(|&column| factor(column) != 0 && self.can_move(self.nonbasic[column], factor(column)))
            .min_by_key(|&column| self.nonbasic[column])
    }

    /// Moves to a point within all bounds, if there is one.
    pub fn solve(&mut self) -> Option<bool> {
        for _ in 0..MAX_PIVOTS {
            let violation = |row: usize| {
                let (value, bound) = (self.values[self.basic[row]], self.bounds[self.basic[row]]);
                let below = (value.floor() < bound.lo).then_some((row, bound.lo, 1));
                below.or((value.ceil() > bound.hi).then_some((row, bound.hi, -1)))
            };
            let first = (0..self.basic.len()).filter_map(violation).min_by_key(|found| self.basic[found.0]);
            let Some((row, target, direction)) = first else { return Some(true) };
            let Some(column) = self.entering(|column| self.cell(row, column).sign() * direction) else {
                return Some(false);
            };
            let delta = Rational::int(target).minus(self.values[self.basic[row]])?.over(self.cell(row, column))?;
            self.shift(column, delta)?;
            self.pivot(row, column)?;
        }
        None
    }

    pub fn value(&self, term: &Term) -> Option<Rational> {
        term.parts().iter().try_fold(Rational::int(term.constant()), |sum, &(sym, factor)| {
            sum.plus(self.values[self.syms.binary_search(&sym).ok()?].times(Rational::int(factor))?)
        })
    }

    /// From a feasible point, a lower bound for `term` over the integers; `None` also if there is none.
    pub fn minimum(&mut self, term: &Term) -> Option<i128> {
        let factor =
            |simplex: &Simplex, variable: usize| simplex.syms.get(variable).map_or(0, |&s| term.coefficient(s));
        for _ in 0..MAX_PIVOTS {
            let mut slope: Vec<Rational> = self.nonbasic.iter().map(|&v| Rational::int(factor(self, v))).collect();
            for row in 0..self.basic.len() {
                let weight = Rational::int(factor(self, self.basic[row]));
                for (column, sum) in slope.iter_mut().enumerate().filter(|_| weight.sign() != 0) {
                    *sum = sum.plus(self.cell(row, column).times(weight)?)?;
                }
            }
            let Some(column) = self.entering(|column| -slope[column].sign()) else {
                return Some(self.value(term)?.ceil());
            };
            let (delta, leaving) = self.ratio_test(column, -slope[column].sign())?;
            self.shift(column, delta)?;
            if let Some(row) = leaving {
                self.pivot(row, column)?;
            }
        }
        None
    }

    /// How far a nonbasic variable can move, and the row that stops it if its own bound does not.
    fn ratio_test(&self, column: usize, direction: i128) -> Option<(Rational, Option<usize>)> {
        let own = [(self.nonbasic[column], Rational::int(1), None)];
        let rows = (0..self.basic.len()).map(|row| (self.basic[row], self.cell(row, column), Some(row)));
        let mut best: Option<(Rational, usize, Option<usize>)> = None;
        for (variable, factor, row) in own.into_iter().chain(rows).filter(|entry| entry.1.sign() != 0) {
            let bound = self.bounds[variable];
            let end = if factor.sign() == direction { bound.hi } else { bound.lo };
            if end.abs() >= INFINITY {
                continue;
            }
            let delta = Rational::int(end).minus(self.values[variable])?.over(factor)?;
            let is_nearer = match best {
                None => true,
                Some((shortest, holder, _)) => {
                    let order = if direction > 0 { delta.compare(shortest)? } else { shortest.compare(delta)? };
                    order.then(variable.cmp(&holder)).is_lt()
                }
            };
            if is_nearer {
                best = Some((delta, variable, row));
            }
        }
        best.map(|(delta, _, row)| (delta, row))
    }

    /// Each symbol with its current value.
    pub fn point(&self) -> impl Iterator<Item = (Sym, Rational)> + '_ {
        self.syms.iter().copied().zip(self.values.iter().copied())
    }
}
