//! Models of library functions: tables of names over a few primitives.

mod bounds;
mod declared;
mod handling;
mod model;
mod primitives;
mod run;
mod tables;

use crate::exec::{Flow, Machine, Outcome, Stop};
use crate::facts::{Modelled, Program, Whole};
use crate::ir::{FuncId, Function, Module, Operand};
use crate::options::Options;
use std::sync::Arc;

/// The model of a function: from the configuration, else from a table, else from its attributes.
fn find(program: &Program, function: &Function) -> Option<Box<dyn Modelled>> {
    let model = declared::in_configuration(program, function)
        .or_else(|| tables::find(program, function))
        .or_else(|| declared::by_attributes(program, function))?;
    Some(Box::new(model))
}

/// Carries out the current call of `func` by its model.
pub fn run(machine: &mut Machine, func: FuncId, args: &[Operand]) -> Outcome<Flow> {
    match machine.model_of(func) {
        Some(model) => machine.run_model(model, func, args),
        None => Err(Stop::internal("a call of a model that does not exist")),
    }
}

impl<'a> Program<'a> {
    /// A program whose library functions have these models.
    pub fn new(module: &'a Module, options: &'a Options) -> Program<'a> {
        Program::with_models(module, options, find)
    }

    /// The same for a linked module, or for one more thread.
    pub fn sharing(module: &'a Module, whole: Arc<Whole>, options: &'a Options) -> Program<'a> {
        Program::of_parts(module, whole, options, find)
    }
}

impl Machine<'_> {
    /// Runs the next instruction, with these models.
    pub fn step(&mut self) -> Outcome<Flow> {
        self.step_with(run)
    }
}
