//! The constraint store, against enumeration and Z3.

use crate::{for_seeds, pick};
use fastrand::Rng;
use smg::ir::BinaryOp;
use smg::num::smt::{self, Answer, Definition, Problem};
use smg::num::{Condition, Hull, INFINITY, Precision, Range, Slot, Solution, Store, Sym, Term, cover};

const SYMBOLS: usize = 3;

type Point = [i128; SYMBOLS];

pub fn value(term: &Term, point: &[i128]) -> i128 {
    term.parts().iter().map(|&(sym, factor)| factor * point[sym.index()]).sum::<i128>() + term.constant()
}

fn holds(condition: &Condition, point: &[i128]) -> bool {
    match condition {
        Condition::NonNegative(term) => value(term, point) >= 0,
        Condition::Zero(term) => value(term, point) == 0,
        Condition::NonZero(term) => value(term, point) != 0,
    }
}

/// Whether `point`, a value for each symbol, is a solution of `store`.
pub fn admits(store: &Store, point: &[i128]) -> bool {
    let fits = |index: usize| {
        let sym = Sym(index as u32);
        store.symbol(sym).range.has(point[index]) && value(&store.normal(&sym.into()), point) == point[index]
    };
    (0..store.symbol_count()).all(fits) && store.conditions().all(|condition| holds(&condition, point))
}

pub fn within(term: &Term, range: Range) -> impl Iterator<Item = Condition> + use<> {
    let lower = (range.lo > -INFINITY).then(|| term - range.lo);
    let upper = (range.hi < INFINITY).then(|| &-term + range.hi);
    lower.into_iter().chain(upper).map(Condition::NonNegative)
}

/// Asks Z3, which shares no code with the store.
pub fn is_satisfiable(conditions: impl IntoIterator<Item = Condition>) -> bool {
    let mut problem = Problem::default();
    for condition in conditions {
        match condition {
            Condition::NonNegative(term) => problem.nonnegative.push(term),
            Condition::Zero(term) => problem.nonnegative.extend([-&term, term]),
            Condition::NonZero(term) => problem.nonzero.push(term),
        }
    }
    let answer = smt::check(&problem);
    assert_ne!(answer, Answer::Unknown, "for {problem:?}");
    answer != Answer::Unsat
}

/// Whether some solution of `store` gives each term its value.
fn can_take(store: &Store, wanted: impl Iterator<Item = (Term, i128)>) -> bool {
    let syms = (0..store.symbol_count() as u32).map(Sym);
    let ranges = syms.flat_map(|sym| within(&store.normal(&sym.into()), store.symbol(sym).range));
    let equations = wanted.map(|(term, value)| Condition::Zero(&store.normal(&term) - value));
    is_satisfiable(ranges.chain(store.conditions()).chain(equations))
}

fn random_term(rng: &mut Rng) -> Term {
    let constant = rng.i128(-5..=5);
    Term::from_parts(constant, (0..SYMBOLS as u32).map(|sym| (Sym(sym), pick(rng, &[0, 0, 0, 0, 1, 1, -1, -1, 2, -3]))))
}

fn random_condition(rng: &mut Rng) -> Condition {
    let term = random_term(rng);
    match rng.u8(..8) {
        0 => Condition::Zero(term),
        1..3 => Condition::NonZero(term),
        _ => Condition::NonNegative(term),
    }
}

/// A store over small ranges, with the list of its solutions.
#[derive(Clone, Debug)]
struct System {
    store: Store,
    solutions: Vec<Point>,
}

impl System {
    fn unconstrained(rng: &mut Rng) -> System {
        let ranges = [(); SYMBOLS].map(|()| Range::new(rng.i128(-4..=0), rng.i128(1..=4)));
        let mut store = Store::default();
        let mut solutions = vec![[0; SYMBOLS]];
        for (index, range) in ranges.into_iter().enumerate() {
            store.fresh(range);
            let with = |mut point: Point, value| {
                point[index] = value;
                point
            };
            solutions =
                solutions.iter().flat_map(|&point| (range.lo..=range.hi).map(move |v| with(point, v))).collect();
        }
        System { store, solutions }
    }

    /// `None` if the store finds the condition infeasible, which it then must be.
    fn assuming(&self, condition: &Condition) -> Option<System> {
        let mut next = self.clone();
        next.solutions.retain(|point| holds(condition, point));
        let is_accepted = next.store.assume(condition).is_ok();
        assert!(is_accepted || next.solutions.is_empty(), "{condition:?} is refused by {self:?}");
        is_accepted.then_some(next)
    }

    /// A system that has a solution.
    fn random(rng: &mut Rng) -> System {
        let start = System::unconstrained(rng);
        (0..rng.u8(..6)).fold(start, |system, _| {
            system.assuming(&random_condition(rng)).filter(|next| !next.solutions.is_empty()).unwrap_or(system)
        })
    }
}

#[test]
fn assuming_keeps_exactly_the_solutions() {
    for_seeds(1500, |rng| {
        let mut system = System::unconstrained(rng);
        let all = system.solutions.clone();
        for _ in 0..6 {
            let condition = random_condition(rng);
            let Some(mut next) = system.assuming(&condition) else { continue };
            if rng.bool() && next.store.tighten().is_err() {
                assert!(next.solutions.is_empty(), "tightening refutes {next:?}");
                continue;
            }
            let admitted: Vec<Point> = all.iter().copied().filter(|point| admits(&next.store, point)).collect();
            assert_eq!(admitted, next.solutions, "after {condition:?} in {:?}", system.store);
            system = next;
        }
    });
}

#[test]
fn ranges_and_decisions_hold_in_every_solution() {
    let (mut certain, mut decided) = (0, 0);
    for_seeds(1500, |rng| {
        let System { store, solutions } = System::random(rng);
        for _ in 0..6 {
            let condition = random_condition(rng);
            let (term, range) = (condition.term(), store.range(condition.term()));
            let is_bounded = |point: &Point| range.has(value(term, point)) && store.minimum(term) <= value(term, point);
            assert!(solutions.iter().all(is_bounded), "{term:?} leaves {range:?} in {store:?}");
            let is_always = |answer: bool| solutions.iter().all(|point| holds(&condition, point) == answer);
            assert!(store.decide(&condition).is_none_or(is_always), "{condition:?} in {store:?}");
            assert!(!store.proves(&condition) || is_always(true), "{condition:?} in {store:?}");
            certain += usize::from(is_always(true) || is_always(false));
            decided += usize::from(store.decide(&condition).is_some());
        }
    });
    assert!(decided * 10 >= certain * 9, "only {decided} of {certain} certain conditions are decided");
}

#[test]
fn solving_finds_a_solution_exactly_if_there_is_one() {
    for_seeds(1500, |rng| {
        let start = System::unconstrained(rng);
        let mut system = (0..6).fold(start, |system, _| system.assuming(&random_condition(rng)).unwrap_or(system));
        if rng.bool() {
            let [result, left, right] = [0, 1, 2].map(|sym| Term::from(Sym(sym)));
            let op = pick(rng, &[BinaryOp::Mul, BinaryOp::SDiv, BinaryOp::SRem, BinaryOp::And]);
            system.store.define(Definition { result, op, bits: 8, left, right });
            system.solutions.retain(|&[result, left, right]| match op {
                BinaryOp::Mul => result == left * right,
                BinaryOp::SDiv => right != 0 && result == left / right,
                BinaryOp::SRem => right != 0 && result == left % right,
                _ => result == left & right & 0xff,
            });
        }
        match system.store.solve() {
            Solution::Found(model) => {
                let point = [0, 1, 2].map(|sym| model.value(&Sym(sym).into()));
                assert!(system.solutions.contains(&point), "{point:?} does not solve {system:?}");
            }
            Solution::None => assert!(system.solutions.is_empty(), "no solution is found for {system:?}"),
            Solution::Unknown => panic!("{system:?} is too small to give up on"),
        }
    });
}

#[test]
fn decisions_over_machine_ranges_agree_with_z3() {
    for_seeds(300, |rng| {
        let (mut store, mut facts) = (Store::default(), Vec::new());
        for _ in 0..SYMBOLS {
            let range = pick(rng, &[Range::signed(32), Range::unsigned(32), Range::unsigned(64), Range::NATURAL]);
            facts.extend(within(&store.fresh(range), range));
        }
        for _ in 0..6 {
            let scale = pick(rng, &[0, 0, 1 << 31, -(1 << 32), 1 << 63]);
            let condition = random_condition(rng).map(|sym| &Term::from(sym) + if sym.0 == 0 { scale } else { 0 });
            let allows = |condition: Condition| is_satisfiable(facts.iter().cloned().chain([condition]));
            let (may_hold, may_fail) = (allows(condition.clone()), allows(condition.negated()));
            let is_right = |answer: bool| if answer { !may_fail } else { !may_hold };
            assert!(store.decide(&condition).is_none_or(is_right), "{condition:?} given {facts:?}");
            if may_hold {
                assert_eq!(store.assume(&condition), Ok(()), "{condition:?} given {facts:?}");
                facts.push(condition);
            }
        }
        let Solution::Found(model) = store.solve() else { panic!("no solution is found for {facts:?}") };
        let point = [0, 1, 2].map(|sym| model.value(&Sym(sym).into()));
        assert!(facts.iter().all(|fact| holds(fact, &point)), "{point:?} does not solve {facts:?}");
    });
}

#[test]
fn projection_keeps_every_solution() {
    for_seeds(1500, |rng| {
        let System { store, solutions } = System::random(rng);
        let is_unsolved = |&sym: &Sym| store.normal(&sym.into()) == sym.into();
        let mut kept: Vec<Sym> = (0..SYMBOLS as u32).map(Sym).filter(is_unsolved).filter(|_| rng.u8(..3) > 0).collect();
        rng.shuffle(&mut kept);
        let projected = store.project(&kept);
        for point in solutions {
            let shadow: Vec<i128> = kept.iter().map(|sym| point[sym.index()]).collect();
            assert!(admits(&projected, &shadow), "{point:?} of {store:?} is lost on {kept:?} in {projected:?}");
        }
    });
}

fn slot(left: Term, right: Term) -> Slot {
    Slot { left: Some(left), right: Some(right), limits: Range::signed(32), hint: None, scope: Default::default() }
}

/// The same places in two states, which often hold the same terms.
fn random_slots(rng: &mut Rng, left: &Store, right: &Store) -> Vec<Slot> {
    let count = rng.u8(1..=4);
    let one = |_| {
        let term = if rng.bool() { random_term(rng) } else { Sym(rng.u32(..SYMBOLS as u32)).into() };
        let other = if rng.u8(..3) == 0 { random_term(rng) } else { &term + pick(rng, &[0, 0, 1]) };
        slot(left.normal(&term), right.normal(&other))
    };
    (0..count).map(one).collect()
}

#[test]
fn hull_covers_both_sides() {
    for_seeds(400, |rng| {
        let sides = [System::random(rng), System::random(rng)];
        let slots = random_slots(rng, &sides[0].store, &sides[1].store);
        let precision = Precision { relational: rng.bool(), round: pick(rng, &[0, 0, 2, 9]), thresholds: &[0, 8] };
        let (terms, joined) = Hull::join(&sides[0].store, &sides[1].store, &slots, precision);
        for (index, side) in sides.iter().enumerate() {
            for point in [(); 4].map(|()| pick(rng, &side.solutions)) {
                let own = slots.iter().flat_map(|slot| [&slot.left, &slot.right][index]);
                let wanted = terms.iter().cloned().zip(own.map(|term| value(term, &point)));
                assert!(can_take(&joined, wanted), "{point:?} of side {index}: {slots:?} as {terms:?} in {joined:?}");
            }
        }
    });
}

#[test]
fn cover_maps_each_solution_to_one_of_the_covering_store() {
    let mut covered = 0;
    for_seeds(1500, |rng| {
        let left = System::random(rng);
        let narrowed = left.assuming(&random_condition(rng)).filter(|_| rng.bool());
        let right = narrowed.unwrap_or_else(|| System::random(rng));
        let slots = random_slots(rng, &left.store, &right.store);
        if cover(&left.store, &right.store, &slots).is_some() {
            covered += 1;
            let lefts = |point: &Point| slots.iter().flat_map(|slot| &slot.left).map(|it| value(it, point)).collect();
            let possible: Vec<Vec<i128>> = left.solutions.iter().map(lefts).collect();
            for point in &right.solutions {
                let values: Vec<i128> = slots.iter().flat_map(|slot| &slot.right).map(|it| value(it, point)).collect();
                assert!(possible.contains(&values), "{point:?} by {slots:?}: {:?} {:?}", left.store, right.store);
            }
        }
    });
    assert!(covered >= 50, "only {covered} pairs are covered");
}

#[test]
fn hull_keeps_cursors_that_move_in_step() {
    let store = Store::default();
    let slots = [(0, 4), (10, 11), (7, 6)].map(|(before, after)| slot(Term::int(before), Term::int(after)));
    let precision = Precision { relational: true, round: 0, thresholds: &[] };
    let (terms, joined) = Hull::join(&store, &store, &slots, precision);
    assert!(joined.proves(&Condition::equal(&terms[0], &(&(&terms[1] - 10) * 4))));
    assert_eq!(joined.range(&(&terms[1] + &terms[2])), Range::point(17));
    assert_eq!(joined.range(&terms[0]), Range::new(0, 4));
}
