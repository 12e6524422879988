//! The domain and the engine, against plain models of what they mean.
//!
//! The random tests are seeded. `SMG_TEST_SCALE=N` runs N times as many seeds.

mod concrete;
mod list_programs;
mod memory;
mod numbers;
mod shapes;
mod verdicts;

use fastrand::Rng;
use smg::graph::{Forks, Graph, RootKey, Script, Statics};
use smg::ir::Module;
use smg::num::Infeasible;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

/// Runs `test` once for each seed, and names the seed that fails.
fn for_seeds(count: u64, mut test: impl FnMut(&mut Rng)) {
    let scale = std::env::var("SMG_TEST_SCALE").map_or(1, |text| text.parse().expect("SMG_TEST_SCALE is a number"));
    for seed in 0..count * scale {
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| test(&mut Rng::with_seed(seed)))) {
            eprintln!("the failing seed is {seed}");
            resume_unwind(panic);
        }
    }
}

fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.u32(..items.len() as u32) as usize].clone()
}

fn empty_graph(big_endian: bool) -> Graph {
    let module = Module { pointer_bytes: 8, big_endian, ..Module::default() };
    Graph::new(Rc::new(Statics::new(&module, |_| false)))
}

fn register(index: usize) -> RootKey {
    RootKey { frame: 1, reg: index as u32 }
}

fn assert_consistent(graph: &Graph) {
    assert_eq!(graph.check(), Ok(()), "in {graph}");
}

/// The result of `operation` in every feasible case that it splits into.
fn all_cases<T>(graph: &Graph, operation: impl Fn(&mut Graph, &mut Forks) -> Result<T, Infeasible>) -> Vec<(Graph, T)> {
    let (mut waiting, mut cases) = (vec![(graph.clone(), Script::new())], Vec::new());
    while let Some((mut graph, script)) = waiting.pop() {
        let mut forks = Forks::new(script);
        let result = operation(&mut graph, &mut forks);
        waiting.extend(forks.into_alternatives());
        if let Ok(value) = result {
            assert_consistent(&graph);
            cases.push((graph, value));
        }
    }
    cases
}
