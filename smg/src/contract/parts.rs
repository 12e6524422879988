//! The contract of a function: all that its callers know of it.

use super::case::Case;
use super::effects::Effects;
use crate::exec::Footprint;
use crate::ir::{FuncId, Labels};
use serde::{Deserialize, Serialize};

/// What running a function in a caller's proof would take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Weight {
    /// Hardly more than applying its contract, which is less precise.
    Light,
    Moderate,
    /// Much of the caller's budget.
    Heavy,
}

impl Weight {
    /// Of a function whose own proof took so many steps.
    pub fn of(steps: u64) -> Weight {
        match steps {
            0..120 => Weight::Light,
            120..=1200 => Weight::Moderate,
            _ => Weight::Heavy,
        }
    }
}

/// Cases that can happen, from exact paths. They are enough for a warning, and a function has them unproved.
#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub struct Paths {
    /// The cases of one group differ in their guards and numbers, but not in who owns what afterwards.
    pub groups: Vec<Vec<Case>>,
    /// Every path that returns is in one of the groups.
    pub is_complete: bool,
    /// They are so few and short that a search does better to run the function.
    pub are_trivial: bool,
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct Contract {
    pub is_proved: bool,
    pub weight: Weight,
    /// The precondition, and what may be written and freed along each access path.
    pub footprint: Footprint,
    pub effects: Effects,
    /// Cases that together cover every run. Only a proved function has them, and only if it needs them.
    pub covering: Vec<Case>,
    pub paths: Paths,
}

impl Contract {
    /// One that says nothing.
    pub fn unproved() -> Contract {
        let (footprint, effects, covering, paths) = Default::default();
        Contract { is_proved: false, weight: Weight::Heavy, footprint, effects, covering, paths }
    }

    /// Whether what it does with blocks takes cases to say.
    pub fn needs_cases(&self) -> bool {
        self.effects.is_intricate || self.footprint.frees() || self.footprint.stores_pointers()
    }

    /// Changes each id that it holds.
    pub fn relabel(&mut self, labels: &mut dyn Labels) {
        self.footprint.relabel(labels);
        self.effects.hazards.iter_mut().for_each(|hazard| labels.member(&mut hazard.member));
        self.covering.iter_mut().chain(self.paths.groups.iter_mut().flatten()).for_each(|case| case.relabel(labels));
    }
}

/// The contracts that an analysis may apply in place of running a callee.
pub trait Contracts {
    fn get(&self, func: FuncId) -> Option<&Contract>;
}
