//! Systems with a run that never ends.

use super::notation::parse;
use super::outcome;
use crate::termination::find_divergence;

macro_rules! diverging {
    ($($name:ident: $text:literal,)*) => {$(
        #[test]
        fn $name() {
            let mut its = parse($text);
            assert!(outcome(&its).witness().expect("no witness").check(&its));
            assert!(find_divergence(&its, 100, None).expect("no witness").check(&its));
            its.transitions.iter_mut().for_each(|transition| transition.exact = false);
            let outcome = crate::termination::prove(&its, 10, None);
            assert!(!outcome.terminates() && outcome.witness().is_none(), "{outcome:?}");
        }
    )*};
}

diverging! {
    no_variables: "l() -> l()",
    forgotten_increment: "s(n) -> l(0, n); l(i, n) -> l(i, n) if i < n",
    wrong_direction: "s(n) -> l(0, n); l(i, n) -> l(i - 1, n) if i < n",
    step_may_be_zero: "s(x, d) -> l(x, d) if d >= 0; l(x, d) -> l(x - d, d) if x > 0",
    steps_over_the_end: "s() -> l(0); l(i) -> l(i + 3) if i != 10",
    steps_over_a_distant_end: "s() -> l(0); l(i) -> l(i + 3) if i != 1000",
    accelerating: "l(x, v, a) -> l(x + v, v + a, a + 2) if x > 5",
    alternating: "s() -> l(4); l(x) -> l(-x) if x != 0",
    cycle_of_three_branches: "s() -> l(0); l(x) -> l(1) if x = 0; l(x) -> l(2) if x = 1; l(x) -> l(0) if x = 2",
    through_several_locations: "s(n) -> a(n) if n > 7; a(n) -> b(n + 1, n); b(x, y) -> c(x - y, x); c(d, x) -> a(x) if d = 1",
    input_must_keep_up: "l(x) -> l(y) if x > 0, y > 3*x",
    input_must_look_ahead: "l(x, y) -> l(x + 1, any) if y > x",
    stuck_on_rounding: "l(lo, hi) -> l(mid, hi) if lo < hi, 2*mid <= lo + hi, lo + hi <= 2*mid + 1",
    stays_odd: "s() -> l(1); l(x) -> l(x + 2) if x = 2*q + r, r >= 0, r <= 1, r != 0",
    squaring: "s(x) -> l(x) if x > 1; l(x) -> l(p) if x > 1, p = x * x",
    outside_a_square: "l(x) -> l(x + 1) if x > 0, p = x * x, p > 50",
    after_a_long_loop: "s() -> a(0); a(i) -> a(i + 1) if i < 700; a(i) -> b(i) if i >= 700; b(i) -> b(i) if i = 700",
    counter_that_wraps: "s() -> l(0); l(c) -> l(c + 1) if c < 255; l(c) -> l(0) if c = 255",
    search_in_a_cyclic_list: "s(len) -> l(1, len) if len > 20; l(at, len) -> l(at + 1, len) if at < len, value != 5
        l(at, len) -> l(1, len) if at = len, value != 5",
    inner_loop_only: "s(n) -> o(n); o(n) -> m(n, 0) if n > 0; m(n, j) -> m(n, j + n - 3) if j < 10
        m(n, j) -> o(n - 1) if j >= 10",
}
