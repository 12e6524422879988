use super::*;
use crate::ir::BinaryOp::{self, *};
use crate::num::{Sym, Term};

fn sym(index: u32) -> Term {
    Sym(index).into()
}

fn equal(term: &Term, value: i128) -> [Term; 2] {
    [term - value, &-term + value]
}

fn define(op: BinaryOp, bits: u8, left: Term, right: Term) -> Vec<Definition> {
    vec![Definition { result: sym(0), op, bits, left, right }]
}

fn on_bytes(op: BinaryOp, x: i128, y: i128) -> Option<i128> {
    let (a, b) = (x as u8, y as u8);
    Some(match op {
        Add => x + y,
        Sub => x - y,
        Mul => x * y,
        UDiv | URem if x < 0 || y < 0 => return None,
        SDiv | UDiv => x.checked_div(y)?,
        SRem | URem => x.checked_rem(y)?,
        And => (a & b).into(),
        Or => (a | b).into(),
        Xor => (a ^ b).into(),
        Shl => a.checked_shl(b.into()).unwrap_or(0).into(),
        LShr => a.checked_shr(b.into()).unwrap_or(0).into(),
        AShr => ((a as i8 >> b.min(7)) as u8).into(),
    })
}

#[test]
fn every_operation_agrees_with_the_machine() {
    for op in [Add, Sub, Mul, SDiv, UDiv, SRem, URem, And, Or, Xor, Shl, LShr, AShr] {
        for (x, y) in [(7, 2), (-7, 2), (7, -2), (-7, -2), (200, 0), (300, 0x5a), (129, 7)] {
            for right in [sym(2), Term::int(y)] {
                let mut problem = Problem {
                    nonnegative: [equal(&sym(1), x), equal(&sym(2), y)].concat(),
                    definitions: define(op, 8, sym(1), right),
                    ..Problem::default()
                };
                if let Some(expected) = on_bytes(op, x, y) {
                    let model = [(Sym(0), expected), (Sym(1), x), (Sym(2), y)].into();
                    assert_eq!(check(&problem), Answer::Sat(model), "{problem:?}");
                    problem.nonzero.push(&sym(0) - expected);
                }
                assert_eq!(check(&problem), Answer::Unsat, "{problem:?}");
            }
        }
    }
}

#[test]
fn a_conjunction_of_wide_words_is_bounded_by_its_operands() {
    let mut problem = Problem {
        nonnegative: vec![sym(1), &sym(0) - 5],
        definitions: define(And, 64, sym(1), sym(2)),
        ..Problem::default()
    };
    let Answer::Sat(model) = check(&problem) else { panic!("no model") };
    assert_eq!(model[&Sym(0)], (model[&Sym(1)] as u64 & model[&Sym(2)] as u64).into());
    problem.nonnegative.push(&(&sym(0) - &sym(1)) - 1);
    assert_eq!(check(&problem), Answer::Unsat);
}

#[test]
fn models_hold_large_values_or_are_unknown() {
    let value = -(1 << 100);
    let mut problem = Problem { nonnegative: equal(&sym(1), value).into(), ..Problem::default() };
    assert_eq!(check(&problem), Answer::Sat([(Sym(1), value)].into()));
    problem.definitions = define(Mul, 0, sym(1), sym(1));
    assert_eq!(check(&problem), Answer::Unknown);
}

#[test]
fn only_rationals_lie_between_integers() {
    let half = Formula::Zero(&(&sym(0) * 2) - 1);
    assert_eq!(solve(&half, Domain::Integers, DEFAULT_LIMIT), Answer::Unsat);
    assert_eq!(solve(&half, Domain::Rationals, DEFAULT_LIMIT), Answer::Sat([(Sym(0), 1)].into()));
    let large = Formula::Zero(&(&sym(0) * 3) + (1 << 70)).and(Formula::Zero(&sym(1) - 1));
    let scaled = [(Sym(0), -(1 << 70)), (Sym(1), 3)].into();
    assert_eq!(solve(&large, Domain::Rationals, DEFAULT_LIMIT), Answer::Sat(scaled));
}

#[test]
fn a_hard_problem_ends_unknown_and_leaves_the_solver_usable() {
    let product = |result, left, right| Definition { result, op: Mul, bits: 0, left, right };
    let mut problem = Problem { nonnegative: equal(&(&(&sym(6) + &sym(7)) - &sym(8)), 0).into(), ..Problem::default() };
    for root in 0..3 {
        problem.nonnegative.push(&sym(root) - 1);
        problem.definitions.push(product(sym(root + 3), sym(root), sym(root)));
        problem.definitions.push(product(sym(root + 6), sym(root + 3), sym(root)));
    }
    assert_eq!(check(&problem), Answer::Unknown);
    assert_eq!(check(&Problem { nonnegative: vec![Term::int(-1)], ..Problem::default() }), Answer::Unsat);
    assert_eq!(check(&Problem::default()), Answer::Sat(Model::new()));
}

#[test]
fn the_limit_holds_for_each_query_alone() {
    let chain = |gap| Formula::all((0..10).map(|i| Formula::Nonnegative(&(&sym(i) - &sym(i + 1)) - gap)));
    assert_eq!(solve(&chain(50), Domain::Integers, 10), Answer::Unknown);
    for gap in 1..200 {
        assert!(matches!(solve(&chain(gap), Domain::Integers, 5_000), Answer::Sat(_)));
    }
    assert!(steps() > 5_000);
}

#[test]
fn a_reset_forgets_earlier_queries() {
    let problem = |n| Problem { nonzero: (0..n).map(|i| &sym(i) - &sym(i + 1)).collect(), ..Problem::default() };
    reset();
    let first = (check(&problem(4)), steps());
    check(&problem(9));
    reset();
    assert_eq!(steps(), 0);
    assert_eq!((check(&problem(4)), steps()), first);
}
