//! Systems that terminate, each for a different kind of reason.

use super::notation::parse;
use super::outcome;
use crate::termination::find_divergence;

macro_rules! terminating {
    ($($name:ident: $text:literal,)*) => {$(
        #[test]
        fn $name() {
            let its = parse($text);
            let outcome = outcome(&its);
            assert!(outcome.terminates(), "{outcome:?}");
            assert!(find_divergence(&its, 10, None).is_none());
        }
    )*};
}

terminating! {
    no_loop: "s(x) -> t(x)",
    counter: "l(i, n) -> l(i + 1, n) if i < n",
    infeasible_over_the_integers: "l(x) -> l(x) if 2*k = 1",
    unreachable_loop: "s(x) -> l(x) if x > 0, x < 0; l(x) -> l(x)",
    inexact_counter: "l(n) ~> l(m) if n > 0, m < n",
    sum_of_two: "l(a, b) -> l(b, a - 1) if a > 0, b > 0",
    lexicographic: "l(a, b, c) -> l(a - 1, p, q) if a > 0; l(a, b, c) -> l(a, b - 1, q) if b > 0
        l(a, b, c) -> l(a, b, c - 1) if c > 0",
    nested_loops: "o(i, n) -> m(i, 0, n) if i < n; m(i, j, n) -> m(i, j + 1, n) if j < i
        m(i, j, n) -> o(i + 1, n) if j >= i",
    two_phases: "l(height, speed) -> l(height + speed, speed - 3) if height > 0",
    four_phases: "l(a, b, c, d) -> l(a + b, b + c, c + d, d - 1) if a > 0",
    phases_that_differ_by_branch: "l(x, y, z) -> l(x - y, y + z, z + 1) if x > 0
        l(x, y, z) -> l(x - z, y + z, z + 1) if x > 0",
    step_known_on_entry: "s(x, step) -> l(x, step) if step > 2; l(x, step) -> l(x - step, step) if x > 0",
    step_from_an_earlier_loop: "s(n) -> a(n, 1); a(n, d) -> a(n, 2*d) if d < 50; a(n, d) -> b(n, d) if d >= 50
        b(n, d) -> b(n - d, d) if n > 0",
    disequality_with_a_bound: "s(n) -> l(0, n) if n >= 0; l(i, n) -> l(i + 1, n) if i != n",
    equation_among_three: "s(n) -> l(0, n, n) if n >= 0; l(done, left, n) -> l(done + 1, left - 1, n) if done != n",
    string_walk: "s(p, end) -> l(p, end) if p <= end; l(p, end) ~> l(p + 1, end) if c != 0, p != end",
    list_walk: "s(n) -> build(n, 0); build(n, len) -> build(n - 1, len + 1) if n > 0
        build(n, len) -> walk(0, len) if n <= 0; walk(seen, rest) -> walk(seen + 1, rest - 1) if rest != 0",
    halving: "l(n) -> l(q) if n > 0, n = 2*q + r, r >= 0, r < 2",
    bisection: "l(lo, hi) -> l(lo, mid) if lo < hi, 2*mid <= lo + hi, lo + hi <= 2*mid + 1
        l(lo, hi) -> l(mid + 1, hi) if lo < hi, 2*mid <= lo + hi, lo + hi <= 2*mid + 1",
    subtracting_the_smaller: "s(a, b) -> l(a, b) if a > 0, b > 0; l(a, b) -> l(a - b, b) if a != b, a >= b
        l(a, b) -> l(a, b - a) if a != b, a < b",
    squaring: "s(n) -> l(2, n); l(x, n) -> l(p, n) if x < n, p = x * x",
    towards_zero_from_either_side: "l(x) -> l(x - 1) if x > 0; l(x) -> l(x + 1) if x < 0",
    direction_chosen_on_entry: "s(x) -> l(x, 3); s(x) -> l(x, -3); l(x, d) -> l(x + d, d) if x > -40, x < 40",
    ring_index: "s(at, n) -> l(at + 1, at, n) if at >= 0, at < n; l(i, at, n) -> l(i + 1, at, n) if i != at, i < n
        l(i, at, n) -> l(0, at, n) if i != at, i >= n",
    minimum: "l(a, b) -> l(any, a - 1) if a > 0, a <= b; l(a, b) -> l(b - 1, any) if b > 0, b < a",
    maximum: "l(a, b) -> l(a - 1, a - 1) if a > 0, b > 0; l(a, b) -> l(b - 1, b - 1) if a > 0, b > 0",
    rotating_arguments: "f(a, b, c) -> f(b, c, a - 1) if a > 0",
    parity: "l(x) -> l(x + 3) if x > 0, x = 2*k + 1; l(x) -> l(x - 4) if x > 0, x = 2*k",
    mutual_recursion: "f(n) -> g(n + 2) if n > 0; g(n) -> f(n - 3); g(n) ~> f(n - 5)",
    among_unrelated_invariants: "l(x, v, a, b, c) -> m(x + v, v - 1, a, b + 1, c) if x > 0, a > 0, b >= a, c = 4*a
        m(x, v, a, b, c) -> l(x, v, a, b, c) if a > 0, b >= a, c = 4*a",
    copies_of_one_loop_head: "a(x, y, z) -> b(x + y, y + z, z - 1) if x > 0; b(x, y, z) -> a(x + y, y + z, z - 1) if x > 0
        b(x, y, z) -> b(x + y, y + z, z - 1) if x > 0",
    bound_of_a_wide_type: "l(x, y) -> l(y + 1, x) if x + y < 18446744073709551615",
}
