//! No caller is invented who passes a negative number that the code never tests for.

use super::case::Case;
use crate::exec::{Argument, Choice, EventKind, State};
use crate::facts::Program;
use crate::graph::Val;
use crate::ir::{CompareOp, Op, Operand};
use crate::num::{Condition, Sym, Term};
use crate::report::Kind;
use crate::search::Doubt;

impl Case<'_> {
    /// Whether unknown code has given a positive status, which one test takes for failure and another for success.
    pub(super) fn rests_on_positive_status(&self) -> bool {
        let store = self.witness.state.graph.store();
        let is_disputed = |status: Sym| {
            let is_sign_test =
                |term: &Term| term.coefficient(status) != 0 && term.parts().len() == 1 && term.constant().abs() <= 1;
            let tests: Vec<_> = self.choices().filter(|it| it.number().is_some_and(is_sign_test)).collect();
            let is_in_two_functions = tests.iter().any(|test| test.frame().func != tests[0].frame().func);
            let is_then_asked_for_sign =
                tests.last().is_some_and(|first| self.compares_with_zero(first, CompareOp::Ne))
                    && tests.iter().any(|test| self.compares_with_zero(test, CompareOp::SLt));
            store.range(&status.into()).lo > 0 && (is_in_two_functions || is_then_asked_for_sign)
        };
        returned_numbers(self.program, &self.witness.state).any(is_disputed)
    }

    fn compares_with_zero(&self, branch: &Choice, how: CompareOp) -> bool {
        let test = self.program.block(branch.frame()).instrs.last().map(|instr| &instr.op);
        matches!(test, Some(&Op::Compare { op, right: Operand::Int(0), .. }) if op == how)
    }
}

/// The numbers that callers have passed, or left in memory.
fn supplied_numbers(state: &State) -> Vec<Sym> {
    let passed = state.trail.events().flat_map(|event| match &event.kind {
        EventKind::Entry { args, .. } => &args[..],
        _ => &[],
    });
    let read = state.graph.objects().flat_map(|(_, object)| &object.history.entry);
    let values = passed.filter_map(Argument::value).chain(read.filter_map(|piece| piece.content.value()));
    // A character has no sign to speak of.
    values.filter_map(Val::as_num).filter(|num| num.bits > 8).filter_map(|num| num.term.as_sym()).collect()
}

/// The numbers that the program's other functions have given without being run.
pub(super) fn returned_numbers<'s>(program: &'s Program, state: &'s State) -> impl Iterator<Item = Sym> {
    state.trail.events().filter_map(|event| match &event.kind {
        EventKind::Input { func, result: Some(Val::Num(num)), .. } if func.is_none_or(|it| !program.is_system(it)) => {
            num.term.as_sym()
        }
        _ => None,
    })
}

pub(super) fn keep_signs_expected(program: &Program, state: &mut State, kind: Kind) -> Result<(), Doubt> {
    let mut numbers = supplied_numbers(state);
    numbers.extend(returned_numbers(program, state).filter(|_| kind == Kind::OutOfBounds));
    for sym in numbers {
        let symbol = state.graph.store().symbol(sym);
        if symbol.source.is_callers() && !symbol.may_be_negative {
            let is_natural = Condition::NonNegative(sym.into());
            state.graph.store_mut().assume(&is_natural).map_err(|_| Doubt::NegativeNumber)?;
        }
    }
    Ok(())
}
