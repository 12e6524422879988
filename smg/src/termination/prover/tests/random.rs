//! Seeded random systems, against plain execution.

use std::collections::BTreeMap;

use petgraph::algo::is_cyclic_directed;
use petgraph::graphmap::DiGraphMap;

use super::notation::parse;
use crate::num::{Term, smt};
use crate::termination::{Its, Transition, Witness, prove};

const SYSTEMS: u64 = 120;
/// Runs are explored while both variables stay within this distance of 0.
const RADIUS: i128 = 6;

/// A location and the values of `x` and `y`.
type State = (usize, [i128; 2]);

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    fn pick<'a>(&mut self, items: &[&'a str]) -> &'a str {
        items[self.below(items.len())]
    }

    fn update(&mut self, own: &str) -> String {
        let base = self.pick(&[own, own, own, own, own, "x", "y", "x + y", "x - y", "-x", "2*y", "0", "z"]);
        format!("{base} + {}", self.below(5) as i32 - 2)
    }

    fn guard(&mut self) -> String {
        let left = self.pick(&["x", "x", "y", "y", "x - y", "x + y", "z - x", "x - 2*z"]);
        format!("{left} {} {}", self.pick(&["<", "<", ">", ">", ">", "!=", "="]), self.below(7) as i32 - 3)
    }

    /// If `boxed`, every run stays within the radius, so that exploring it decides termination.
    fn system(&mut self, boxed: bool) -> String {
        let limits = format!(", x <= {RADIUS}, x >= -{RADIUS}, y <= {RADIUS}, y >= -{RADIUS}, z <= 3, z >= -3");
        let limits = if boxed { limits.as_str() } else { "" };
        let mut text = format!("s(x, y) -> a(x, y) if {}{limits}\n", self.guard());
        for index in 0..1 + self.below(3) {
            let ends = ["a", "a", "a", "b"];
            let (from, to) = if index == 0 { ("a", "a") } else { (self.pick(&ends), self.pick(&ends)) };
            let guards: Vec<String> = (0..1 + self.below(2)).map(|_| self.guard()).collect();
            let (x, y) = (self.update("x"), self.update("y"));
            text += &format!("{from}(x, y) -> {to}({x}, {y}) if {}{limits}\n", guards.join(", "));
        }
        text
    }
}

fn value(term: &Term, values: &[i128]) -> i128 {
    term.evaluate(|sym| values[sym.index()]).unwrap()
}

fn step(transition: &Transition, (location, state): State, inputs: &[i128]) -> Option<State> {
    let values = [&state, inputs].concat();
    let allowed = transition.from == location
        && transition.guards.iter().all(|guard| value(guard, &values) >= 0)
        && transition.nonzero.iter().all(|term| value(term, &values) != 0);
    allowed.then(|| (transition.to, [0, 1].map(|index| value(&transition.updates[index], &values))))
}

/// Whether some run within the radius comes back to a state.
fn repeats(its: &Its) -> bool {
    let mut pending: Vec<State> =
        (-RADIUS..=RADIUS).flat_map(|x| (-RADIUS..=RADIUS).map(move |y| (0, [x, y]))).collect();
    let mut graph = DiGraphMap::<State, ()>::new();
    while let Some(state) = pending.pop() {
        let successors = its.transitions.iter().flat_map(|rule| (-3..=3).filter_map(move |z| step(rule, state, &[z])));
        for next in successors.filter(|next| next.1.iter().all(|value| value.abs() <= RADIUS)) {
            if !graph.contains_node(next) {
                pending.push(next);
            }
            graph.add_edge(state, next, ());
        }
    }
    is_cyclic_directed(&graph)
}

/// Follows the witness for many rounds, or until its values grow huge.
fn replay(its: &Its, witness: &Witness) -> Option<()> {
    let mut state: State = (0, witness.start.clone().try_into().ok()?);
    for (&index, inputs) in witness.stem.iter().zip(&witness.inputs) {
        state = step(&its.transitions[index], state, inputs)?;
    }
    for _ in 0..300 {
        if state.1.iter().any(|value| value.abs() > 1 << 100) {
            break;
        }
        let values = witness.recurrence.complete(&state.1)?;
        let stays = |next: &State| {
            let values = witness.recurrence.complete(&next.1).unwrap();
            witness.recurrence.set.iter().all(|term| value(term, &values) >= 0)
        };
        state = witness.recurrence.laps.iter().find_map(|lap| {
            let end = lap.iter().try_fold(state, |state, next| {
                let inputs: Vec<i128> = next.inputs.iter().map(|input| value(input, &values)).collect();
                step(&its.transitions[next.transition], state, &inputs)
            });
            end.filter(stays)
        })?;
    }
    Some(())
}

#[test]
fn verdicts_agree_with_execution() {
    let mut counts: BTreeMap<&str, u64> = BTreeMap::new();
    for seed in 0..SYSTEMS {
        let boxed = seed % 2 == 0;
        let text = Random(seed).system(boxed);
        let its = parse(&text);
        smt::reset();
        let outcome = prove(&its, 30, None);
        let verdict = if outcome.terminates() {
            assert!(!repeats(&its), "a false proof for\n{text}");
            "terminates"
        } else if let Some(witness) = outcome.witness() {
            assert!(replay(&its, witness).is_some() && (!boxed || repeats(&its)), "a false alarm for\n{text}");
            "diverges"
        } else {
            "unknown"
        };
        *counts.entry(verdict).or_default() += 1;
    }
    assert!(counts["terminates"].min(counts["diverges"]) > SYSTEMS / 4, "{counts:?}");
    assert!(counts.get("unknown").is_none_or(|&count| count < SYSTEMS / 10), "{counts:?}");
}
