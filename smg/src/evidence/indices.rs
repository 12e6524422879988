//! Accesses outside a block whose index or size the path has picked on behalf of the callers.
//!
//! A test for one value, or a loop that ends, lets a path fix a number. That does not show that any caller passes it.

use super::case::Case;
use super::numbers::returned_numbers;
use crate::exec::{Action, Choice, Event, EventKind, Extent, Victim};
use crate::facts::{Frame, Sources, World};
use crate::graph::{Fill, Storage};
use crate::ir::{BlockId, CompareOp, Instr, Op, Operand, Reg, Scalar, Terminator};
use crate::num::{Source, Term};

/// With more tests on an index than this, none of them is the one that falls short.
const MAX_TESTS_OF_INDEX: usize = 4;

impl Case<'_> {
    pub(super) fn rests_on_picked_number(&self, victim: &Victim, extent: &Extent) -> bool {
        let store = self.witness.state.graph.store();
        let is_from_input =
            [&extent.offset, &extent.len].into_iter().any(|term| store.source_of(term) == Source::Outside);
        self.is_moved_by_unrun_callee(&extent.offset)
            || self.is_vetted_by_unrun_callee(&extent.len)
            || !is_from_input
                && (self.needs_emptiness(victim)
                    || self.has_pinned_index(victim, extent)
                    || self.is_filled_by_other_count(victim, extent))
    }

    /// Whether a function that was not run has been given this length, and the path has gone by its answer. That may
    /// be the test of the length.
    fn is_vetted_by_unrun_callee(&self, len: &Term) -> bool {
        let is_given_it = |call: &Event| match &call.kind {
            EventKind::Input { func: Some(func), args, .. } if !self.program.is_modelled(*func) => {
                args.iter().any(|arg| arg.term() == Some(len))
            }
            _ => false,
        };
        let is_computed = matches!(self.program.op(self.witness.state.frame()), Some(Op::Call { args, .. }) if matches!(args.last(), Some(Operand::Reg(_))));
        let mut answers = self.choices().filter(|choice| choice.number().is_some());
        is_computed && answers.any(|choice| self.giver_of(choice).is_some_and(is_given_it))
    }

    fn callers_numbers(&self) -> impl Iterator<Item = (&Choice, &Term)> {
        self.choices().filter(|it| self.is_callers(it)).filter_map(|it| Some((it, it.number()?)))
    }

    fn is_test_for_equality(&self, choice: &Choice) -> bool {
        let block = self.program.block(choice.frame());
        let test = block.instrs.last().map(|instr| &instr.op);
        matches!(block.end, Terminator::Switch { .. })
            || matches!(test, Some(Op::Compare { op: CompareOp::Eq | CompareOp::Ne, .. }))
    }

    fn ends_loop(&self, choice: &Choice) -> bool {
        let at = choice.frame();
        self.program.flow(at.func).leaves_loop(self.program.function(at.func), at.block)
    }

    /// Whether a function that was not run has said how far to go, and no test shows what it may say.
    fn is_moved_by_unrun_callee(&self, offset: &Term) -> bool {
        let is_tested = |sym| self.choices().filter_map(Choice::number).any(|term| term.coefficient(sym) != 0);
        returned_numbers(self.program, &self.witness.state).any(|sym| offset.coefficient(sym) != 0 && !is_tested(sym))
    }

    /// Whether a walk that ends at a zero has left a global table because the path has made up what that holds.
    pub(super) fn passes_made_up_sentinel(&self, victim: &Victim) -> bool {
        let is_made_up = self.object(victim.id).is_some_and(|it| it.fill == Fill::Supplied);
        let at = self.witness.state.frame();
        let is_test_for_zero = |instr: &Instr| {
            matches!(instr.op, Op::Compare { op: CompareOp::Eq | CompareOp::Ne, right: Operand::Int(0), .. })
        };
        victim.storage == Storage::Static
            && is_made_up
            && self.witness.fault.action == Action::Read
            && self.program.block(at).instrs.iter().any(is_test_for_zero)
            && self.program.is_in_loop(at)
    }

    /// Whether a caller's string or array must be empty, where no test expects that and the callers are there to show it.
    fn needs_emptiness(&self, victim: &Victim) -> bool {
        let store = self.witness.state.graph.store();
        let is_zero = |term: &Term| term.syms().any(|sym| store.normal(&sym.into()).is_zero());
        let is_unwritten = |choice: &Choice| choice.target.is_none() || self.ends_loop(choice);
        let is_before_start = self.witness.fault.extent.as_ref().is_some_and(|it| store.range(&it.offset).hi < 0);
        let may_depend_on_it =
            is_before_start || self.is_computed_size(victim) || self.program.is_in_loop(self.witness.state.frame());
        self.world == World::Function
            && may_depend_on_it
            && self.entry().is_some_and(|entry| !self.program.callers(entry).functions.is_empty())
            && self.callers_numbers().any(|(choice, term)| is_unwritten(choice) && is_zero(term))
    }

    /// Whether the index comes from the callers, and has its value from anything but a bound that falls short.
    fn has_pinned_index(&self, victim: &Victim, extent: &Extent) -> bool {
        let store = self.witness.state.graph.store();
        let offset = &extent.offset;
        if offset.is_int() {
            let has_pinned = self.callers_numbers().any(|(_, term)| store.normal(term).is_int());
            return has_pinned && victim.size.as_ref().is_some_and(Term::is_int) && self.is_index_supplied();
        }
        let is_on_index = |(_, term): &(&Choice, &Term)| term.syms().any(|sym| offset.coefficient(sym) != 0);
        let choices = self.callers_numbers().filter(is_on_index).map(|(choice, _)| choice);
        let tests: Vec<&Choice> = choices.filter(|choice| choice.target.is_some()).collect();
        let has_no_bound = !tests.is_empty() && tests.iter().all(|test| self.is_test_for_equality(test));
        self.world == World::Function && tests.len() > MAX_TESTS_OF_INDEX || has_no_bound
    }

    /// The indices that go into `address` in the function of `at`.
    fn indices_of(&self, at: Frame, address: impl IntoIterator<Item = Operand>) -> Vec<Operand> {
        let bases = self.program.sources(at.func, address);
        let index = |op: &Op| match *op {
            Op::Offset { dst, index: Some((index, _)), .. } if bases.has(dst) => Some(index),
            _ => None,
        };
        self.program.function(at.func).ops().filter_map(index).collect()
    }

    /// Whether the text computes the index from a member or from an argument of the call from outside.
    fn is_index_supplied(&self) -> bool {
        let frames = &self.witness.state.frames;
        let (mut pointers, mut indices): (Vec<Operand>, Vec<Operand>) =
            (self.witness.fault.subject.into_iter().collect(), Vec::new());
        for (depth, &at) in frames.iter().enumerate().rev() {
            indices.extend(self.indices_of(at, pointers.iter().copied()));
            let [of_pointer, of_index] =
                [&pointers, &indices].map(|it| self.program.sources(at.func, it.iter().copied()));
            let params: Vec<Reg> = self.program.function(at.func).params.iter().map(|param| param.reg).collect();
            if of_index.cells.iter().any(|cell| !cell.is_local()) {
                return true;
            }
            let Some(Op::Call { args, .. }) = depth.checked_sub(1).and_then(|caller| self.program.op(frames[caller]))
            else {
                return params.iter().any(|&param| of_index.has(param));
            };
            let passed = |sources: &Sources| {
                args.iter().zip(&params).filter(|(_, param)| sources.has(**param)).map(|(&arg, _)| arg).collect()
            };
            (pointers, indices) = (passed(&of_pointer), passed(&of_index));
        }
        false
    }

    /// Whether a loop fills a block of a computed size, and tests nothing that the size was computed from. What ends
    /// it has then been counted before.
    fn is_filled_by_other_count(&self, victim: &Victim, extent: &Extent) -> bool {
        let birth = self.witness.state.trail.event(victim.history.born);
        let Some(birth) = birth.filter(|it| self.is_in_this_call(it.moment) && victim.storage != Storage::Stack) else {
            return false;
        };
        let depth = self.shared_depth(&birth.frames);
        let (at, Some(Op::Call { args, .. })) =
            (self.witness.state.frames[depth], self.program.op(birth.frames[depth]))
        else {
            return false;
        };
        let (control, function) = (self.program.control(at.func), self.program.function(at.func));
        let size = self.program.sources(at.func, args.iter().copied());
        let is_variable =
            |reg: Reg| size.has(reg) && function.regs[reg].is_variable && function.regs[reg].scalar != Scalar::Ptr;
        let round = control.after(control.successors(at.block), None) & control.before(at.block);
        let ends = round.iter_ones().map(|block| &function.blocks[BlockId::new(block)].end);
        let tested = self.program.sources(at.func, ends.flat_map(Terminator::operands).copied());
        self.world.is_open()
            && extent.offset.is_int()
            && self.program.is_in_loop(at)
            && (0..function.regs.len()).map(Reg::new).any(is_variable)
            && !tested.overlaps(&size)
    }
}
