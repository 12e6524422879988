//! The checkers accept right certificates and reject wrong ones.

use super::notation::{parse, term};
use crate::num::Term;
use crate::termination::prover::budget::Budget;
use crate::termination::prover::checker::{PointTerms, System};
use crate::termination::{Choice, Move, Recurrence, Witness};

fn budget() -> Budget {
    Budget::new(1_000_000, None)
}

/// Terms over `x`, `y` and a third symbol `z`.
fn terms(texts: &[&str]) -> Vec<Term> {
    texts.iter().map(|text| term(text, &mut ["x", "y", "z"].map(String::from).into())).collect()
}

fn at(point: usize, texts: &[&str]) -> PointTerms {
    [(point, terms(texts))].into()
}

fn ranks(text: &str, phases: &[&str]) -> bool {
    System::new(&parse(text)).rank(&at(0, phases), &budget())
}

#[test]
fn a_ranking_function_must_fall_and_be_bounded() {
    let counter = "l(x, y) -> l(x + 1, y) if x < y";
    assert!(ranks(counter, &["y - x"]));
    for wrong in [&["x - y"][..], &["-x"], &["y - x - 2"], &["0"], &[]] {
        assert!(!ranks(counter, wrong), "{wrong:?}");
    }
}

#[test]
fn a_ranking_function_must_not_rise_elsewhere() {
    assert!(!ranks("l(x, y) -> l(x - 1, y) if x > 0; l(x, y) -> l(x + 1, y) if y > 0", &["x"]));
    assert!(!ranks("l(x, y) -> l(x - 1, y) if x > 0; l(x, y) -> m(x, y); m(x, y) -> l(x + 1, y)", &["x"]));
    let mut system = System::new(&parse("l(x, y) -> l(x - 1, y) if x > 0; l(x, y) -> l(x, y)"));
    assert!(system.rank(&at(0, &["x"]), &budget()) && !system.terminates());
}

#[test]
fn certificates_may_not_mention_inputs() {
    let text = "l(x, y) -> l(x, y) if z > 0";
    assert!(!ranks(text, &["z"]));
    assert!(!System::new(&parse(text)).split(0, &terms(&["z"])[0], &budget()));
}

#[test]
fn phases_must_come_in_order_and_hold_on_every_rule() {
    let falling = "l(x, y) -> l(x + y, y - 1) if x > 0";
    assert!(ranks(falling, &["y + 1", "x"]));
    assert!(!ranks(falling, &["x", "y + 1"]));
    assert!(!ranks("l(x, y) -> l(x + y, y) if x > 0", &["y + 1", "x"]));
    assert!(!ranks(&format!("{falling}; l(x, y) -> l(z, y)"), &["y + 1", "x"]));
}

#[test]
fn an_invariant_must_hold_on_entry_and_be_kept() {
    let system = System::new(&parse("s(x, y) -> l(0, y); l(x, y) -> l(x + 1, y)"));
    let accepts = |invariants| system.clone().strengthen(&invariants, &budget());
    assert!(accepts(at(1, &["x"])));
    for wrong in [at(1, &["x - 1"]), at(1, &["5 - x"]), at(1, &["-1"]), at(0, &["y"]), at(7, &["x"])] {
        assert!(!accepts(wrong.clone()), "{wrong:?}");
    }
}

#[test]
fn no_refinement_loses_an_endless_run() {
    let its = parse("s(x, y) -> l(1, y); l(x, y) -> m(-x, y) if x != 0; m(x, y) -> l(x, p) if p = x * x");
    let (mut system, budget) = (System::new(&its), budget());
    system.prune(&budget);
    system.branch(&budget, |rule| (!rule.transition.nonzero.is_empty()).then_some(0));
    assert!(!system.bypass(0, &budget) && system.bypass(2, &budget) && !system.bypass(1, &budget));
    assert!(system.split(1, &terms(&["x"])[0], &budget) && system.unroll(3, &budget));
    assert!(system.components().contains(&vec![3]) && system.components().contains(&vec![4]));
}

#[test]
fn a_witness_must_arrive_and_recur() {
    let its = parse("s(x) -> l(x, y) if y > 0; l(x, y) -> l(x + z, y) if x > 0, 2*z <= y, y <= 2*z + 1");
    let recurrence = Recurrence {
        choices: vec![Choice::Quotient(terms(&["y"]).remove(0), 2)],
        set: terms(&["x - 1", "y"]),
        laps: vec![vec![Move { transition: 1, inputs: terms(&["z"]) }]],
    };
    let right =
        Witness { start: vec![3], stem: vec![0], inputs: vec![vec![5]], cycle: vec![1], condition: None, recurrence };
    assert!(right.check(&its));
    let faults: [fn(&mut Witness); 13] = [
        |witness| witness.start[0] = 0,
        |witness| witness.start.push(1),
        |witness| witness.inputs[0][0] = 0,
        |witness| witness.inputs[0].clear(),
        |witness| witness.stem[0] = 1,
        |witness| witness.cycle[0] = 0,
        |witness| witness.recurrence.set = terms(&["x - 1"]),
        |witness| witness.recurrence.set = terms(&["x - 1", "y", "1000 - x"]),
        |witness| witness.recurrence.set = terms(&["-1"]),
        |witness| witness.recurrence.laps[0][0].inputs = terms(&["2"]),
        |witness| witness.recurrence.laps.push(Vec::new()),
        |witness| witness.recurrence.laps[0][0].transition = 9,
        |witness| witness.recurrence.choices[0] = Choice::Quotient(terms(&["z"]).remove(0), 2),
    ];
    for (index, fault) in faults.into_iter().enumerate() {
        let mut wrong = right.clone();
        fault(&mut wrong);
        assert!(!wrong.check(&its), "fault {index}");
    }
    for index in 0..2 {
        let mut inexact = its.clone();
        inexact.transitions[index].exact = false;
        assert!(!right.check(&inexact));
    }
}
