//! Which analyses run, in what order and for how long, and the verdict that they give together.

mod budgets;
mod closed;
mod collector;
mod digest;
mod file;
mod function;
mod halting;
mod harness;
mod notes;
mod outcome;
mod portfolio;
pub mod project;
mod threads;

pub use halting::{find_divergence, prove};

use crate::facts::Program;
use crate::ir::{FuncId, Function, Module};
use crate::options::Options;
use crate::report::Analysis;
use collector::{Collector, Proof};
use notes::Notebook;

/// Analyses `module` as `options` ask.
pub fn analyse(module: &Module, options: &Options) -> Analysis {
    let program = Program::new(module, options);
    let Some(name) = &options.entry else {
        return file::analyse_parts(&program, &[true], &Notebook::closed(), &|_, _| {}).remove(0).unwrap_or_default();
    };
    let mut collector = Collector::new(&program);
    let is_entry = |function: &Function| function.name == *name && !function.blocks.is_empty();
    let proof = match module.functions.iter().position(is_entry) {
        Some(index) => closed::analyse(&mut collector, FuncId::new(index)),
        None => Proof::Missing(Some(format!("the entry point is not defined: {name}"))),
    };
    collector.conclude(proof)
}
