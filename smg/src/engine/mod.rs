//! Which analyses run, in what order and for how long, and the verdict that they give together.

mod budgets;
mod closed;
mod collector;
mod digest;
mod file;
mod function;
mod halting;
mod harness;
mod outcome;
mod portfolio;
pub mod project;

pub use halting::{find_divergence, prove};

use crate::facts::Program;
use crate::ir::{FuncId, Function, Module};
use crate::options::Options;
use crate::report::Analysis;
use collector::{Collector, Proof};

/// Analyses `module` as `options` ask.
pub fn analyse(module: &Module, options: &Options) -> Analysis {
    let program = Program::new(module, options);
    let mut collector = Collector::new(&program);
    let proof = match &options.entry {
        None => file::analyse(&mut collector),
        Some(name) => {
            let is_entry = |function: &Function| function.name == *name && !function.blocks.is_empty();
            match module.functions.iter().position(is_entry) {
                Some(index) => closed::analyse(&mut collector, FuncId::new(index)),
                None => Proof::Missing(Some(format!("the entry point is not defined: {name}"))),
            }
        }
    };
    collector.conclude(proof)
}
