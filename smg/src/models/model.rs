//! What a library function does.

use super::primitives::{Effect, Returns};
use crate::facts::{Handling, Modelled, Program};
use crate::graph::Family;
use crate::ir::Function;

/// The size of a `wchar_t`.
pub const WIDE: i128 = 4;

/// What a function does, as effects in order and then a result.
#[derive(Clone, Debug)]
pub struct Model {
    pub effects: Vec<Effect>,
    pub result: Returns,
    /// The allocator family of the blocks that it makes or frees.
    pub family: Family,
    /// The other families whose blocks it may free.
    pub also_frees: Vec<Family>,
    /// The size of the characters of its strings.
    pub unit: i128,
}

impl Model {
    pub fn new(effects: Vec<Effect>, result: Returns, family: Family) -> Model {
        Model { effects, result, family, also_frees: Vec::new(), unit: 1 }
    }
}

impl Modelled for Model {
    fn is_input(&self) -> bool {
        self.effects.is_empty() && matches!(self.result, Returns::Nondet | Returns::Between(0, _))
    }

    fn stores_input(&self) -> bool {
        matches!(self.result, Returns::Received(_) | Returns::Scanned { text: None, .. })
            || self.effects.iter().any(|effect| matches!(effect, Effect::Input(..) | Effect::StoreLine(..)))
    }

    fn handling(&self, program: &Program, function: &Function) -> Handling {
        super::handling::of(&self.effects, self.result, program, function)
    }

    fn manages_memory(&self) -> bool {
        matches!(self.result, Returns::New(_)) || self.effects.iter().any(|effect| matches!(effect, Effect::Free(_)))
    }
}
