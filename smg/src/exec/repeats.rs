//! Operations whose result is a new symbol. An exact path gives the same one for the same inputs, so that a size
//! which is computed twice is one size.

use super::computed::{Computed, Operation};
use super::machine::Machine;
use crate::graph::Val;
use std::rc::Rc;

const MAX_REMEMBERED: u32 = 48;

impl Machine<'_> {
    pub(super) fn earlier_result_of(&self, operation: &Operation) -> Option<Val> {
        let mut earlier = std::iter::successors(self.state.trail.computed.as_deref(), |it| it.previous.as_deref());
        earlier.find(|it| it.operation == *operation).map(|it| it.result.clone())
    }

    pub(super) fn keep_result(&mut self, operation: Operation, result: Val) {
        let count = self.state.trail.computed.as_ref().map_or(0, |last| last.count) + 1;
        if self.keeps_history() && self.is_open() && count <= MAX_REMEMBERED {
            let previous = self.state.trail.computed.take();
            self.state.trail.computed = Some(Rc::new(Computed { operation, result, count, previous }));
        }
    }

    pub(super) fn compute_unmodelled(&mut self, inputs: Vec<Val>, bits: u8) -> Val {
        if inputs.is_empty() || inputs.iter().any(|it| it.as_num().is_none()) {
            return self.unmodelled(&inputs, bits);
        }
        let operation = Operation::Unmodelled(self.state.frame(), inputs.clone());
        self.earlier_result_of(&operation).unwrap_or_else(|| {
            let result = self.unmodelled(&inputs, bits);
            self.keep_result(operation, result.clone());
            result
        })
    }
}
