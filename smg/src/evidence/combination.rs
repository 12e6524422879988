//! Whether the conditions that a bad value needs can hold together.
//!
//! The code shows that each of its branches can be taken. It does not show that the branch which leaves a value bad
//! goes with a later one that uses it: callers may pass NULL only where the length is 0. Other branches do not count.

use super::case::{Case, require, top};
use crate::exec::{Choice, EventKind, Subject};
use crate::facts::{Cell, Frame, Sources};
use crate::graph::Moment;
use crate::ir::{BlockId, Op, Operand, Reg, Scalar, Terminator};
use crate::report::Kind;
use crate::search::Doubt;
use bitvec::vec::BitVec;

/// What a choice has to do with the fault.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bearing {
    None,
    /// It makes the value bad.
    Spoils,
    /// Its other arm would have given it another value.
    SkipsRepair,
    /// The same of a loop that has ended, a `switch`, or a callee's own test.
    FindsNothing,
    /// Its other arm may not come to the fault.
    Guards,
    /// It is no guard itself, but settles one.
    SettlesGuard,
}

/// One of the calls that are running at the fault, as seen from there.
struct View<'v> {
    case: &'v Case<'v>,
    /// The fault, or the call that leads to it.
    at: Frame,
    /// What the bad value is computed from.
    value: Sources,
    /// The blocks that may change that on the way to the fault.
    repairs: Vec<BlockId>,
    /// The cause, if it has happened during this call.
    cause: Option<Frame>,
}

impl<'v> View<'v> {
    fn new(case: &'v Case<'v>, depth: usize) -> View<'v> {
        let (program, at) = (case.program, case.witness.state.frames[depth]);
        let (value, earlier) = (case.sources_of_value(depth), program.control(at.func).before(at.block));
        let blocks = &program.function(at.func).blocks;
        let may_repair = |block: &BlockId| {
            *block != at.block && blocks[*block].instrs.iter().any(|it| program.may_change(at.func, &it.op, &value))
        };
        let repairs = earlier.iter_ones().map(BlockId::new).filter(may_repair).collect();
        let cause = case.cause().filter(|it| case.is_in_this_call(it.moment) && case.shared_depth(&it.frames) >= depth);
        View { case, at, value, repairs, cause: cause.and_then(|it| it.frames.get(depth).copied()) }
    }

    /// What the branches among `blocks` test.
    fn tested_in(&self, blocks: impl Iterator<Item = BlockId>) -> Sources {
        let (program, func) = (self.case.program, self.at.func);
        let ends = blocks.map(|block| &program.function(func).blocks[block].end);
        let branches = ends.filter(|end| !matches!(end, Terminator::Return(_)));
        program.sources(func, branches.flat_map(Terminator::operands).copied())
    }

    /// What is tested by the branches after `start` whose arms hold one of `targets`, and what goes into the value.
    fn deciding(&self, start: BlockId, targets: &[BlockId]) -> Sources {
        let control = self.case.program.control(self.at.func);
        let between = control.after(control.successors(start), Some(self.at.block)) & control.before(self.at.block);
        let decides = |block: &BlockId| {
            let arms = Some(*block).filter(|&it| control.successors(it).len() > 1).map(|it| control.arms(it));
            arms.is_some_and(|arms| targets.iter().any(|target| arms[target.index()]))
        };
        self.tested_in(between.iter_ones().map(BlockId::new).filter(decides))
    }

    fn sets_flag(&self, blocks: &BitVec, tested: &Sources) -> bool {
        let (program, func) = (self.case.program, self.at.func);
        let is_constant =
            |op: &&Op| matches!(op, Op::Move { src: Operand::Int(_), .. } | Op::Store { value: Operand::Int(_), .. });
        let instrs = blocks.iter_ones().flat_map(|block| &program.function(func).blocks[block].instrs);
        instrs.map(|instr| &instr.op).filter(is_constant).any(|op| program.may_change(func, op, tested))
    }

    /// The bearing of a choice within the instruction at `place`, which is a call or makes a value.
    fn bearing_of_value(&self, place: Frame, is_after_cause: bool) -> Bearing {
        let (program, func) = (self.case.program, place.func);
        let Some(op) = program.op(place) else { return Bearing::None };
        if place == self.at {
            return Bearing::Guards;
        }
        let is_cause = self.cause == Some(place);
        if is_cause || is_after_cause && program.may_change(func, op, &self.value) {
            return if let Op::Call { .. } = op { Bearing::FindsNothing } else { Bearing::Spoils };
        }
        let is_tested = |tested: Sources| op.results().iter().any(|&reg| tested.has(reg));
        let own_branch = self.tested_in(std::iter::once(place.block).filter(|&it| it != self.at.block));
        match () {
            _ if is_tested(own_branch) => self.bearing_of_branch(place.block, None, is_after_cause),
            _ if is_tested(self.deciding(place.block, &self.repairs)) => Bearing::FindsNothing,
            _ if is_tested(self.deciding(place.block, &[self.at.block])) => Bearing::Guards,
            _ => Bearing::None,
        }
    }

    /// The bearing of the branch that ends `block`, and has gone to `taken` if that is known.
    fn bearing_of_branch(&self, block: BlockId, taken: Option<BlockId>, is_after_cause: bool) -> Bearing {
        let (program, func, fault) = (self.case.program, self.at.func, self.at.block);
        let control = program.control(func);
        let (arms, ways) = (control.arms(block), control.successors(block));
        let is_needed = ways.iter().any(|&way| control.is_only_way(block, way, fault));
        let is_cause =
            |cause: Frame| cause.block == block && program.null_test(func, block).is_some_and(|it| it.at == cause);
        let leads_to_cause = |cause: Frame| {
            !is_after_cause && (is_cause(cause) || arms[cause.block.index()] && !control.dominates(cause.block, fault))
        };
        if self.cause.is_some_and(leads_to_cause) {
            return if is_needed { Bearing::None } else { Bearing::Spoils };
        }
        let others: Vec<BlockId> = ways.iter().copied().filter(|&way| Some(way) != taken).collect();
        let skipped = control.after(&others, Some(fault)) & &arms & !control.after(taken.as_slice(), Some(block));
        if is_after_cause && self.repairs.iter().any(|repair| skipped[repair.index()]) {
            let is_plain_if = ways.len() == 2
                && !skipped[block.index()]
                && !program.flow(func).leaves_loop(program.function(func), block);
            return if is_plain_if { Bearing::SkipsRepair } else { Bearing::FindsNothing };
        }
        if is_needed {
            return Bearing::Guards;
        }
        let is_decided =
            |tested: Sources| self.sets_flag(&arms, &tested) || self.tested_in([block].into_iter()).overlaps(&tested);
        let spoiling = self.cause.iter().map(|cause| cause.block).filter(|&it| !control.dominates(it, fault));
        let changes: Vec<BlockId> = self.repairs_after_cause().chain(spoiling).collect();
        let since = self.cause.map_or(block, |cause| if is_after_cause { block } else { cause.block });
        match () {
            _ if arms[fault.index()] && is_after_cause => Bearing::Guards,
            _ if is_decided(self.deciding_changes(block, &changes)) => Bearing::FindsNothing,
            _ if is_decided(self.deciding(since, &[fault])) => Bearing::SettlesGuard,
            _ => Bearing::None,
        }
    }

    fn repairs_after_cause(&self) -> impl Iterator<Item = BlockId> {
        let control = self.case.program.control(self.at.func);
        let later = self.cause.map(|cause| control.after(control.successors(cause.block), None));
        self.repairs.iter().copied().filter(move |it| later.as_ref().is_none_or(|later| later[it.index()]))
    }

    /// What the branches test that choose between `changes` and have met again before the fault, and what a callee is
    /// given that makes the value.
    fn deciding_changes(&self, start: BlockId, changes: &[BlockId]) -> Sources {
        let (program, func) = (self.case.program, self.at.func);
        let control = program.control(func);
        let chooses = |block: &BlockId| {
            let arms = Some(*block).filter(|&it| control.successors(it).len() > 1).map(|it| control.arms(it));
            arms.is_some_and(|arms| !arms[self.at.block.index()] && changes.iter().any(|it| arms[it.index()]))
        };
        let between = control.after(control.successors(start), Some(self.at.block)) & control.before(self.at.block);
        let ends = between
            .iter_ones()
            .map(BlockId::new)
            .filter(|it| *it != start && chooses(it))
            .map(|it| &program.function(func).blocks[it].end);
        let mut operands: Vec<Operand> = ends.flat_map(Terminator::operands).copied().collect();
        if let Some(Op::Call { args, .. }) = self.cause.filter(|&it| it != self.at).and_then(|it| program.op(it)) {
            operands.extend(args);
        }
        program.sources(func, operands)
    }
}

impl Case<'_> {
    /// What the bad value is computed from in the call at `depth`, and the memory that its callees read it from.
    pub(super) fn sources_of_value(&self, depth: usize) -> Sources {
        let (state, fault) = (&self.witness.state, &self.witness.fault);
        let at = state.frames[depth];
        if depth + 1 == state.frames.len() {
            return self.with_contents(at, self.program.sources(at.func, fault.subject));
        }
        let (inner, callee) = (self.sources_of_value(depth + 1), self.program.function(state.frames[depth + 1].func));
        let Some(Op::Call { args, .. }) = self.program.op(at) else { return inner };
        let passed = args.iter().zip(&callee.params).filter(|(_, param)| inner.has(param.reg));
        let mut own = self.program.sources(at.func, passed.map(|(&arg, _)| arg));
        own.cells.extend(inner.cells.into_iter().filter(|cell| !cell.is_local()));
        self.with_contents(at, own)
    }

    /// Where the bytes that a pointer leads to are at fault, adds the variables that it may point to.
    fn with_contents(&self, at: Frame, mut sources: Sources) -> Sources {
        let fault = &self.witness.fault;
        if fault.kind == Kind::Uninit || fault.kind == Kind::OutOfBounds {
            let variables =
                self.program.flow(at.func).is_local.iter_ones().map(Reg::new).filter(|&reg| sources.has(reg));
            sources.cells.extend(variables.map(Cell::Local).collect::<Vec<_>>());
        }
        sources
    }

    /// The call of a function without a body that has given the number or pointer which `choice` is on.
    pub(super) fn giver_of(&self, choice: &Choice) -> Option<&crate::exec::Event> {
        match &choice.subject {
            Subject::Pointer { given_at } => self.witness.state.trail.event(*given_at),
            Subject::Number(term) => self.this_call().find(|event| match &event.kind {
                EventKind::Input { result: Some(result), .. } => {
                    result.term().is_some_and(|own| own.syms().any(|sym| term.coefficient(sym) != 0))
                }
                _ => false,
            }),
            Subject::Hidden | Subject::Guess | Subject::Settled => None,
        }
    }

    /// Whether the caller's data decides `choice`. The success or failure of a call that has not seen the bad value is
    /// nobody's to decide.
    pub(super) fn is_callers(&self, choice: &Choice) -> bool {
        let Subject::Number(term) = &choice.subject else { return true };
        if !self.witness.state.graph.store().source_of(term).is_callers() || !self.is_free(term) {
            return false;
        }
        let Some(call) = self.giver_of(choice).filter(|_| term.parts().len() == 1) else { return true };
        let EventKind::Input { args, func, .. } = &call.kind else { return true };
        let is_bad = |arg: &crate::graph::Val| {
            arg.as_num().is_some_and(|it| it.origin.get() == self.witness.fault.cause && it.origin.get() > 0)
        };
        let is_library = func.is_some_and(|func| self.program.is_modelled(func));
        // That a call can fail does not show which of its errors this one can give.
        let is_one_error =
            self.witness.state.graph.normal(&term.with_constant(0)).as_int().is_some_and(|code| code.abs() > 1);
        is_one_error || args.iter().any(is_bad) || !self.program.gives_status(top(call), is_library)
    }

    fn bearings(&self) -> Vec<(Moment, Bearing)> {
        let (state, cause) = (&self.witness.state, self.witness.fault.cause);
        let mut views: Vec<Option<View>> = state.frames.iter().map(|_| None).collect();
        let mut seen: Vec<(&[Frame], Option<BlockId>, bool)> = Vec::new();
        let mut found = Vec::new();
        for choice in self.choices().filter(|choice| self.is_callers(choice)) {
            let is_cause =
                self.cause().is_some_and(|it| matches!(it.kind, EventKind::TestedNull(_)) && choice.is_of(it));
            let (depth, is_after_cause) = (self.shared_depth(&choice.frames), choice.moment >= cause && !is_cause);
            let is_own = depth + 1 == choice.frames.len();
            let key = (&choice.frames[..=depth], choice.target.filter(|_| is_own), is_after_cause);
            if seen.contains(&key) {
                continue;
            }
            seen.push(key);
            let (view, place) = (views[depth].get_or_insert_with(|| View::new(self, depth)), choice.frames[depth]);
            found.push(match key.1 {
                Some(target) => (choice.moment, view.bearing_of_branch(place.block, Some(target), is_after_cause)),
                None => (choice.moment, view.bearing_of_value(place, is_after_cause)),
            });
        }
        found
    }

    /// `is_conditional` says that the cause is itself a condition which the fault does not need.
    pub(super) fn judge_combination(&self, is_conditional: bool) -> Result<(), Doubt> {
        let bearings = self.bearings();
        let with = |wanted: Bearing| bearings.iter().filter(move |it| it.1 == wanted).map(|it| it.0);
        require(with(Bearing::FindsNothing).next().is_none(), Doubt::NothingFound)?;
        require(with(Bearing::SkipsRepair).count() <= 1, Doubt::Combination)?;
        // A callee's branches are there for all its callers, and this one may know which it takes.
        let mut later = self.choices().filter(|it| it.moment >= self.witness.fault.cause && self.is_callers(it));
        let is_in_callee = |it: &Choice| {
            self.cause().is_some_and(|cause| self.shared_depth(&it.frames) > self.shared_depth(&cause.frames))
        };
        let own = (is_conditional || later.any(is_in_callee)).then_some(self.witness.fault.cause);
        let Some(first) = with(Bearing::Spoils).chain(with(Bearing::SkipsRepair)).chain(own).min() else {
            return Ok(());
        };
        let is_guarded =
            with(Bearing::Guards).any(|guard| guard >= first) || with(Bearing::SettlesGuard).next().is_some();
        require(!is_guarded && !self.is_guarded_by_length(), Doubt::Combination)
    }

    /// Whether a library function is given the NULL along with a length that varies. It reads nothing if that is 0.
    fn is_guarded_by_length(&self) -> bool {
        let frame = self.witness.state.frame();
        let Some(call @ Op::Call { args, .. }) = self.program.op(frame) else { return false };
        let regs = &self.program.function(frame.func).regs;
        let is_length = |arg: &Operand| matches!(*arg, Operand::Reg(reg) if regs[reg].scalar == Scalar::Int(64));
        let is_null = self.witness.fault.kind == Kind::NullDeref;
        is_null && self.program.library_callee(call).is_some() && args.iter().any(is_length)
    }
}
