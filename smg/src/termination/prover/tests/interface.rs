//! What callers see: components, arguments, witnesses, limits and the KoAT format.

use std::time::Instant;

use super::notation::parse;
use super::outcome;
use crate::termination::{Its, Verdict, find_divergence, prove};

fn argument(text: &str, names: &[&str]) -> String {
    let mut its = parse(text);
    its.locations[0].variables.iter_mut().zip(names).for_each(|(old, new)| *old = new.to_string());
    outcome(&its).argument(0).expect("no proof").into()
}

#[test]
fn arguments_are_in_the_terms_of_the_program() {
    let (up, down) = ("l(i, n) -> l(i + 1, n) if i < n", "l(k) -> l(k - 1) if k > 0");
    let length = "the number of nodes from `p` to NULL";
    assert_eq!(argument(up, &[]), "`n - i` decreases");
    assert_eq!(argument(up, &["s - base", "q->size"]), "`q->size - (s - base)` decreases");
    assert_eq!(argument(up, &["i", length]), "the number of nodes from `p` to NULL minus `i` decreases");
    assert_eq!(argument(down, &[length]), "the number of nodes from `p` to NULL decreases");
    assert_eq!(argument("l(i) -> l(i + 1) if i < 64", &["*p"]), "`64 - *p` decreases");
}

#[test]
fn arguments_show_orders_phases_and_cases() {
    let ordered = "l(a, b) -> l(a - 1, any) if a > 0; l(a, b) -> l(a, b - 1) if b > 0";
    assert_eq!(argument(ordered, &[]), "`a` decreases, or else `b` decreases");
    assert_eq!(argument("l(x, v) -> l(x + v, v - 1) if x > 0", &[]), "`v` decreases, and in the end so does `x`");
    assert_eq!(
        argument("l(x) -> l(x - 1) if x > 0; l(x) -> l(x + 1) if x < 0", &[]),
        "when `x <= 0`, `-x` decreases; when `x >= 1`, `x` decreases"
    );
}

#[test]
fn each_nested_loop_has_its_own_argument() {
    let outcome = outcome(&parse(
        "o(i, n) -> m(i, 0, n) if i < n; m(i, j, n) -> m(i, j + 1, n) if j < n; m(i, j, n) -> o(i + 1, n) if j >= n",
    ));
    assert_eq!(outcome.argument(0), Some("`n - i` decreases"));
    assert_eq!(outcome.argument(1), Some("`n - i` decreases, or else `n - j` decreases"));
}

#[test]
fn components_are_judged_apart() {
    let its = parse(
        "s(x) -> a(x); a(x) -> a(x - 1) if x > 0; a(x) -> b(x) if x <= 0; b(x) -> c(x - 1) if x != 0; c(x) -> b(x)
        b(x) -> d(x); d(x) ~> d(x)",
    );
    let outcome = outcome(&its);
    let [first, second, third] = outcome.components.as_slice() else { panic!("{outcome:?}") };
    assert_eq!([&first.locations[..], &second.locations, &third.locations], [&[1][..], &[2, 3], &[4]]);
    assert!(matches!((&first.verdict, &third.verdict), (Verdict::Terminates(_), Verdict::Unknown)));
    let Verdict::Diverges(witness) = &second.verdict else { panic!("{second:?}") };
    assert_eq!((&witness.stem, &witness.cycle), (&vec![0, 2], &vec![3, 4]));
    assert_eq!(witness.condition.as_deref(), Some("`x <= -1`"));
}

#[test]
fn an_inexact_stem_is_no_evidence() {
    assert!(find_divergence(&parse("s() ~> l(); l() -> l()"), 100, None).is_none());
}

#[test]
fn spent_limits_leave_the_verdict_unknown() {
    for its in ["l(x, v) -> l(x + v, v - 1) if x > 0", "l(x) -> l(x + 1) if x > 0"].map(parse) {
        for outcome in [prove(&its, 0, None), prove(&its, 100, Some(Instant::now()))] {
            assert!(matches!(outcome.components[0].verdict, Verdict::Unknown));
        }
    }
}

#[test]
fn odd_systems_get_no_false_claim() {
    assert!(outcome(&Its::default()).terminates());
    let mut malformed = parse("l(x) -> l(x - 1) if x > 0");
    malformed.transitions[0].updates.clear();
    let huge = parse("l(x) -> l(170141183460469231731687303715884105727*x) if x > 0");
    for its in [malformed, huge] {
        assert!(matches!(prove(&its, 10, None).components[0].verdict, Verdict::Unknown));
        assert!(find_divergence(&its, 10, None).is_none());
    }
}

#[test]
fn koat_pads_arguments_and_names_fresh_values() {
    let its = parse("s(n) -> l(0, n); l(i, n) -> l(i + k, n) if i != n, k > 0, p = k * n+1; l(i, n) -> end()");
    let expected = "(GOAL COMPLEXITY)
(STARTTERM (FUNCTIONSYMBOLS start))
(VAR X0 X1 T0 T1)
(RULES
  start(X0, X1) -> Com_1(l0(X0, X1))
  l0(X0, X1) -> Com_1(l1(0, X0))
  l1(X0, X1) -> Com_1(l1(X0 + T0, X1)) :|: T0 - 1 >= 0 && X0 - X1 != 0 && T1 = (T0) * (X1 + 1)
  l1(X0, X1) -> Com_1(l2(0, 0))
)
";
    assert_eq!(its.to_koat(), expected);
}
