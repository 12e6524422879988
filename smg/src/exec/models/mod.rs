//! Models of library functions: tables of names over a few primitives.

mod declared;
mod primitives;
mod run;
mod tables;

use super::Program;
use crate::graph::Family;
use crate::ir::Function;
use primitives::{Effect, Returns};

pub use tables::is_kernel;

/// What a function does, as effects in order and then a result.
#[derive(Clone, Debug)]
pub struct Model {
    effects: Vec<Effect>,
    result: Returns,
    /// The allocator family of the blocks that it makes or frees.
    family: Family,
    /// The other families whose blocks it may free.
    also_frees: Vec<Family>,
}

impl Model {
    fn new(effects: Vec<Effect>, result: Returns, family: Family) -> Model {
        Model { effects, result, family, also_frees: Vec::new() }
    }

    pub fn is_input(&self) -> bool {
        self.effects.is_empty() && matches!(self.result, Returns::Nondet | Returns::Between(0, _))
    }

    pub fn manages_memory(&self) -> bool {
        matches!(self.result, Returns::New(_)) || self.effects.iter().any(|effect| matches!(effect, Effect::Free(_)))
    }
}

/// The model of a function: from the configuration, else from a table, else from its attributes.
pub fn find(program: &Program, function: &Function) -> Option<Model> {
    declared::in_configuration(program, function)
        .or_else(|| tables::find(program, function))
        .or_else(|| declared::by_attributes(program, function))
}
