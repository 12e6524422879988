//! The order of a model's effects, and those that end a call early.

use super::call::Call;
use super::choices::number;
use crate::exec::{Action, Fault, Flow, Machine, Outcome, Stop};
use crate::graph::{Nullness, Storage, Val};
use crate::ir::{FuncId, Operand};
use crate::models::model::Model;
use crate::models::primitives::{Arg, Effect, Failure, Returns};
use crate::report::{Assumption, Kind};
use std::any::Any;

/// What follows an effect.
enum Then {
    NextEffect,
    Result,
    /// The call returns this at once.
    Return(Val),
    Leave(Flow),
}

impl<'m> Machine<'m> {
    pub(in crate::models) fn model_of(&self, func: FuncId) -> Option<&'m Model> {
        self.program.model(func).and_then(|model| (model as &dyn Any).downcast_ref())
    }

    pub(in crate::models) fn run_model(&mut self, model: &Model, func: FuncId, args: &[Operand]) -> Outcome<Flow> {
        let mut call = Call::new(model, func, args);
        let mut then = Then::NextEffect;
        for &effect in &model.effects {
            if let Then::NextEffect = then {
                then = self.steer(&mut call, effect)?;
            }
        }
        let value = match then {
            Then::NextEffect | Then::Result => self.result_of(&mut call)?,
            Then::Return(value) => Some(value),
            Then::Leave(flow) => return Ok(flow),
        };
        for &(id, nullness) in call.optional.iter().rev() {
            self.state.graph[id].exposure.nullness = nullness;
        }
        self.receive(value.into_iter().collect());
        Ok(Flow::Next)
    }

    fn steer(&mut self, call: &mut Call, effect: Effect) -> Outcome<Then> {
        let bits = self.result_bits();
        Ok(match effect {
            Effect::Exit => Then::Leave(Flow::Exit),
            Effect::Abort => Then::Leave(Flow::Abort),
            Effect::ExitIf(arg) if !self.is_zero(call.arg(arg))? => Then::Leave(Flow::Exit),
            Effect::Impossible => return Err(Stop::Excluded(Assumption::ChecksPass)),
            Effect::FailAssertion if self.is_open() => Then::Leave(Flow::Abort),
            Effect::FailAssertion => {
                let text = self.literal(call.arg(0)).map(|text| String::from_utf8_lossy(&text).into_owned());
                return Err(Fault { detail: text, ..Fault::new(Kind::Assertion, Action::Test, None) }.into());
            }
            Effect::StopIfNull(arg) if self.is_absent(call, arg)? => Then::Result,
            Effect::NullIfNull(arg) if self.is_absent(call, arg)? || self.may_pass_null(call) => {
                Then::Return(self.excusable_null())
            }
            Effect::SkipIfConstant(arg) if self.points_to_constant(call.arg(arg)) => {
                Then::Return(self.value(call.arg(arg), 64))
            }
            Effect::Fails(bounds) if !self.succeeds()? => {
                let code = number(self.chosen_within(bounds), bits);
                Then::Return(self.note_input(call, code))
            }
            Effect::FailsWithNull(Failure::Excusable) if !self.flip() => {
                Then::Return(self.unlikely_null(self.source_of_arguments(call)))
            }
            Effect::FailsWithNull(Failure::Excusable) => Then::NextEffect,
            Effect::FailsWithNull(failure) => match self.try_failing_as(failure)? {
                Some(failed) => Then::Return(self.note_input(call, failed)),
                None => Then::NextEffect,
            },
            Effect::FailsClosing(stream) => match self.try_failing_as(Failure::Refused)? {
                Some(failed) => {
                    self.lose_stream(call.arg(stream));
                    Then::Return(self.note_input(call, failed))
                }
                None => Then::NextEffect,
            },
            Effect::RarelyFails(result) if self.may_also() => Then::Return(Val::int(result.into(), bits)),
            Effect::Optional(&inner) => match inner.pointer() {
                Some(arg) if self.is_absent(call, arg)? => Then::NextEffect,
                _ => self.steer(call, inner)?,
            },
            effect => {
                self.run_effect(call, effect)?;
                Then::NextEffect
            }
        })
    }

    pub(super) fn is_zero(&mut self, operand: Operand) -> Outcome<bool> {
        loop {
            let values = [self.defined(operand, self.graph().pointer_bits()), self.graph().null()];
            if let Some(is_zero) = self.are_equal(&values, [operand, Operand::Int(0)])? {
                return Ok(is_zero);
            }
        }
    }

    pub(super) fn is_absent(&mut self, call: &mut Call, arg: Arg) -> Outcome<bool> {
        self.is_null_argument(call, call.arg(arg))
    }

    /// Whether an optional argument is NULL. A supplied pointer is taken not to be, and stays as doubtful as it
    /// was: a test inside the library is no sign that the caller expects NULL.
    pub(super) fn is_null_argument(&mut self, call: &mut Call, operand: Operand) -> Outcome<bool> {
        let Some(id) = self.value(operand, 64).target().filter(|&id| self.graph()[id].is_outside()) else {
            return self.is_zero(operand);
        };
        call.optional.push((id, std::mem::take(&mut self.state.graph[id].exposure.nullness)));
        Ok(false)
    }

    /// Splits a proof on whether a doubtful argument is NULL, where the result cannot be NULL for another reason.
    fn may_pass_null(&mut self, call: &Call) -> bool {
        let never_fails = matches!(call.model.result, Returns::New(block) if block.failure == Failure::Never);
        let is_doubtful = call.optional.last().is_some_and(|&(_, nullness)| nullness != Nullness::Never);
        never_fails && is_doubtful && self.may_also()
    }

    pub(super) fn points_to_constant(&self, operand: Operand) -> bool {
        self.value(operand, 64).target().is_some_and(|id| self.graph()[id].storage == Storage::Constant)
    }
}
