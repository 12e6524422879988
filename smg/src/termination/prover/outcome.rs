//! What the prover has decided.

use super::Witness;
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// The strongly connected components that have a cycle, each after those that lead to it.
    pub components: Vec<Component>,
}

#[derive(Clone, Debug)]
pub struct Component {
    /// In ascending order.
    pub locations: Vec<usize>,
    pub verdict: Verdict,
}

#[derive(Clone, Debug)]
pub enum Verdict {
    /// No run stays in the component for ever. Each of its locations has an argument, such as "`n - i` decreases".
    Terminates(BTreeMap<usize, String>),
    Diverges(Box<Witness>),
    Unknown,
}

impl Outcome {
    /// Whether every run ends.
    pub fn terminates(&self) -> bool {
        self.components.iter().all(|component| matches!(component.verdict, Verdict::Terminates(_)))
    }

    /// A run that never ends, if one was found.
    pub fn witness(&self) -> Option<&Witness> {
        self.components.iter().find_map(|component| match &component.verdict {
            Verdict::Diverges(witness) => Some(&**witness),
            _ => None,
        })
    }

    /// Why no run comes to `location` infinitely often, if it lies on a cycle and that was proved.
    pub fn argument(&self, location: usize) -> Option<&str> {
        self.components.iter().find_map(|component| match &component.verdict {
            Verdict::Terminates(arguments) => arguments.get(&location).map(String::as_str),
            _ => None,
        })
    }
}
