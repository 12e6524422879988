//! Case splits inside one instruction.
//!
//! The code that needs a decision just asks for one and carries on with the first case. Each other case is
//! recorded as a script of choices, and runs the instruction again from a snapshot taken before the first split.
//! So whatever an instruction does before its first split must be harmless to repeat.

use super::{Graph, Moment};
use crate::num::{Condition, Infeasible, Store, Term};
use smallvec::SmallVec;

pub type Script = SmallVec<[u8; 8]>;

#[derive(Default)]
pub struct Forks {
    script: Script,
    position: usize,
    snapshot: Option<Graph>,
    alternatives: Vec<Script>,
    /// A split in this instruction depended on a value that the caller of open code chooses.
    pub is_on_input: bool,
    /// A split on a number that is not followed has made an exact path inexact.
    pub has_only_guessed: bool,
    /// The last such number.
    pub input: Option<Term>,
    /// A split was on a supplied pointer. This is when unknown code gave it, or 0.
    pub pointer: Option<Moment>,
}

impl Forks {
    pub fn new(script: Script) -> Forks {
        Forks { script, ..Forks::default() }
    }

    /// Takes the snapshot now, for an instruction whose early effects cannot be repeated.
    pub fn snapshot(&mut self, graph: &Graph) {
        self.snapshot.get_or_insert_with(|| graph.clone());
    }

    pub fn has_split(&self) -> bool {
        self.position > 0
    }

    /// Picks one of `cases`, all of which will be explored.
    pub fn choose(&mut self, graph: &Graph, cases: u8) -> u8 {
        if cases < 2 {
            return 0;
        }
        self.snapshot(graph);
        if self.position == self.script.len() {
            for case in 1..cases {
                self.alternatives.push(self.script.iter().copied().chain([case]).collect());
            }
            self.script.push(0);
        }
        self.position += 1;
        self.script[self.position - 1]
    }

    pub fn flip(&mut self, graph: &Graph) -> bool {
        self.choose(graph, 2) == 0
    }

    /// Whether `condition` holds, splitting if it may and may not.
    pub fn decide(&mut self, graph: &mut Graph, condition: &Condition) -> Result<bool, Infeasible> {
        if let Some(known) = graph.store().decide(condition) {
            return Ok(known);
        }
        let holds = self.flip(graph);
        let term = graph.normal(condition.term());
        let store: &Store = graph.store();
        self.is_on_input |= store.has_input(&term);
        self.input = store.has_input(&term).then(|| term.clone()).or(self.input.take());
        self.has_only_guessed |= store.has_opaque(&term) && !graph.is_inexact;
        graph.is_inexact |= store.has_opaque(&term);
        graph.store_mut().assume(&if holds { condition.clone() } else { condition.negated() })?;
        Ok(holds)
    }

    /// The cases not taken, each with the graph to start from.
    pub fn into_alternatives(self) -> impl Iterator<Item = (Graph, Script)> {
        let count = self.alternatives.len();
        self.snapshot.into_iter().flat_map(move |graph| std::iter::repeat_n(graph, count)).zip(self.alternatives)
    }
}
