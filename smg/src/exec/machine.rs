//! What an instruction works with: a state, its case splits, and what it observes.

use super::{Action, EventKind, Fault, Footprint, State, Stop, Victim};
use crate::facts::{Frame, Program, World};
use crate::graph::{Forks, Graph, Moment, Note, Num, ObjId, Val, View};
use crate::ir::{BlockId, FuncId, Function, Op, Operand, Reg, Scalar, Terminator, Type};
use crate::num::{Condition, Term};
use crate::report::{Assumption, Kind};
use std::collections::BTreeSet;

pub(crate) type Outcome<T> = Result<T, Stop>;

/// Carries out the current call of a function that has a model.
pub type RunModel = fn(&mut Machine, FuncId, &[Operand]) -> Outcome<Flow>;

/// How precisely to execute. Only `mode` reads the first two fields.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    pub world: World,
    /// Follow one path and keep its history, preferring to lose paths over inventing them.
    pub is_exact: bool,
    /// Split into cases and keep linear relations, where the cheap analysis makes up a new number.
    pub is_relational: bool,
    /// Signed integers do not overflow because they have no bounds.
    pub is_unbounded: bool,
    /// Reading a link of a supplied list also tries the cases in which it leads to a node already seen.
    pub splits_aliases: bool,
    /// Split on which cell of a small table an index picks, so that the table is a record in all but name.
    pub unrolls: bool,
    /// Keep the code's own numbers apart from the caller's, which alone a precondition can bound.
    pub audits_callers: bool,
}

/// Where control goes after an instruction.
#[derive(Clone, Debug)]
pub enum Flow {
    Next,
    Jump(BlockId),
    Call(FuncId, Vec<Val>),
    Return(Vec<Val>),
    /// The program ends, once its destructors have run.
    Exit,
    /// It ends at once.
    Abort,
}

/// What running code shows beyond its states.
#[derive(Default)]
pub struct Observations {
    /// The blocks that index a table whose cells are kept apart, or call code that does.
    pub table_accesses: std::collections::BTreeSet<(FuncId, BlockId)>,
    /// There is a table that only the strategy that unrolls would treat so.
    pub can_unroll: bool,
    /// A function of a closed program that a library has been given.
    pub callback: Option<FuncId>,
    /// Some path has left out behaviour, so finishing every path proves nothing.
    pub is_partial: bool,
    /// A proof has trusted unknown code or its caller where the code shows more, so a search may still find a fault.
    pub may_hide_faults: bool,
    pub footprint: Footprint,
    pub assumptions: BTreeSet<String>,
    /// Faults after which the path goes on.
    pub faults: Vec<Fault>,
    /// The names given to calls of `__VERIFIER_plot` by the last instruction.
    pub plots: Vec<String>,
}

impl Observations {
    pub fn assume(&mut self, assumption: Assumption) {
        if !self.assumptions.contains(assumption.text()) {
            self.assumptions.insert(assumption.text().into());
        }
    }
}

pub struct Machine<'m> {
    pub program: &'m Program<'m>,
    pub tuning: Tuning,
    pub state: &'m mut State,
    pub forks: &'m mut Forks,
    pub seen: &'m mut Observations,
}

impl<'m> Machine<'m> {
    pub fn graph(&self) -> &Graph {
        &self.state.graph
    }

    pub(crate) fn function(&self) -> &'m Function {
        self.program.function(self.state.frame().func)
    }

    pub fn bits(&self, scalar: Scalar) -> u8 {
        match scalar {
            Scalar::Int(bits) => bits,
            Scalar::Ptr => self.graph().pointer_bits(),
            Scalar::Bits(bytes) => bytes.clamp(1, 8) as u8 * 8,
        }
    }

    pub(crate) fn bits_of(&self, reg: Reg) -> u8 {
        self.bits(self.function().regs[reg].scalar)
    }

    pub(crate) fn decide(&mut self, condition: &Condition) -> Outcome<bool> {
        let was_on_input = std::mem::take(&mut self.forks.is_on_input);
        let term = self.graph().normal(condition.term());
        let holds = self.forks.decide(&mut self.state.graph, condition)?;
        if self.forks.is_on_input {
            self.record(|| EventKind::InputSplit(term));
        }
        self.forks.is_on_input |= was_on_input;
        Ok(holds)
    }

    pub fn flip(&mut self) -> bool {
        self.forks.flip(&self.state.graph)
    }

    /// Narrows a number that this instruction has chosen. What narrows the program's own numbers must be
    /// [`Machine::take_for_granted`] or [`Machine::require_of_caller`].
    pub(crate) fn assume(&mut self, condition: &Condition) -> Outcome<()> {
        if !self.graph().store().proves(condition) {
            self.state.graph.store_mut().assume(condition)?;
        }
        Ok(())
    }

    /// Adds an event to an exact path.
    pub(crate) fn record(&mut self, kind: impl FnOnce() -> EventKind) -> Moment {
        if !self.keeps_history() || self.state.frames.is_empty() {
            return 0;
        }
        let span = self.program.span(self.state.frame());
        let is_leaving = matches!(self.program.op(self.state.frame()), None | Some(Op::EndLocal(_)));
        self.state.record(kind(), self.state.trail.leaving_at.filter(|_| is_leaving).unwrap_or(span))
    }

    pub(crate) fn note_assumption(&mut self, assumption: Assumption) {
        self.seen.assume(assumption);
    }

    /// The value of an operand; a constant gets `bits` bits.
    pub fn value(&self, operand: Operand, bits: u8) -> Val {
        match operand {
            Operand::Reg(reg) => self.graph().root(self.state.key(reg)).cloned().unwrap_or(Val::Uninit),
            Operand::Int(value) => Val::int(value.into(), bits),
            Operand::Global(id, offset) => Val::Ptr(self.global_address(ObjId::global(id), offset)),
            Operand::Func(id) => Val::at(ObjId::function(id), 0),
            Operand::Uninit => Val::Uninit,
        }
    }

    /// The value of an operand that is about to be stored, with the history of a constant pointer.
    pub(super) fn assigned(&mut self, operand: Operand, scalar: Scalar) -> Val {
        let mut value = self.value(operand, self.bits(scalar));
        if let (Operand::Int(constant), Scalar::Ptr, Val::Num(num)) = (operand, scalar, &mut value) {
            num.origin = Note(self.record(|| EventKind::Assigned { is_null: constant == 0 }));
        }
        value
    }

    /// Like [`Machine::value`], but an uninitialised register takes an arbitrary value and keeps it.
    pub(crate) fn defined(&mut self, operand: Operand, bits: u8) -> Val {
        let value = self.value(operand, bits);
        if value != Val::Uninit {
            return value;
        }
        let signed = if let Operand::Reg(reg) = operand { self.is_signed(reg) } else { true };
        let value = Val::Num(Num { is_uninit: true, ..self.state.graph.fresh_num(bits, signed, false) });
        if let Operand::Reg(reg) = operand {
            self.set(reg, value.clone());
        }
        value
    }

    pub(crate) fn is_signed(&self, reg: Reg) -> bool {
        let info = &self.function().regs[reg];
        match info.ty.map(|ty| &self.program.module.types[ty]) {
            Some(Type::Int { signed, .. }) => *signed,
            _ => info.scalar != Scalar::Ptr && !self.program.flow(self.state.frame().func).is_unsigned[reg.index()],
        }
    }

    pub fn set(&mut self, reg: Reg, value: Val) {
        let old = self.state.graph.set_root(self.state.key(reg), value);
        self.dropped(old.as_ref());
    }

    pub(super) fn dropped(&mut self, old: Option<&Val>) {
        let is_block = |id: ObjId| self.state.graph.contains(id) && self.state.graph[id].can_leak();
        self.state.trail.may_have_garbage |= old.and_then(Val::target).is_some_and(is_block);
    }

    /// A number that over-approximates what some operation gives.
    pub(crate) fn opaque(&mut self, bits: u8, signed: bool) -> Num {
        let num = self.state.graph.fresh_num(bits, signed, false);
        self.state.graph.store_mut().mark_opaque(&num.term);
        Num { is_computed: Note(true), ..num }
    }

    pub(crate) fn warn_if_uninit(&mut self, value: &Val, subject: Option<Operand>, action: Action) {
        let is_uninit = *value == Val::Uninit || value.as_num().is_some_and(|num| num.is_uninit);
        if is_uninit && !self.state.trail.has_used_uninit {
            self.state.trail.has_used_uninit = self.keeps_history();
            let cause = value.as_num().map_or(0, |num| num.origin.get());
            self.seen.faults.push(Fault { cause, ..Fault::new(Kind::Uninit, action, subject) });
        }
    }

    /// An operand as an unsigned number as wide as a pointer.
    pub(crate) fn unsigned(&mut self, operand: Operand) -> Outcome<Term> {
        let bits = self.graph().pointer_bits();
        match self.defined(operand, bits) {
            Val::Num(num) => self.view(&num, false),
            _ => Ok(self.opaque(bits, false).term),
        }
    }

    /// Whether `main` has nothing left to do but to end its scopes and return.
    fn is_leaving_main(&self) -> bool {
        let is_main = |frames: &[Frame]| matches!(frames, [frame] if self.program.function(frame.func).name == "main");
        if self.state.frames.is_empty() {
            return self.state.trail.events().next().is_some_and(|last| is_main(&last.frames));
        }
        let (frame, blocks) = (self.state.frame(), &self.function().blocks);
        let jump = |&(block, _): &(BlockId, usize)| match blocks[block].end {
            Terminator::Jump(target) => Some((target, 0)),
            _ => None,
        };
        let ahead: Vec<_> =
            std::iter::successors(Some((frame.block, frame.index as usize)), jump).take(blocks.len()).collect();
        let mut ops =
            ahead.iter().flat_map(|&(block, done)| blocks[block].instrs.iter().skip(done)).map(|instr| &instr.op);
        let returns = ahead.last().is_some_and(|&(block, _)| matches!(blocks[block].end, Terminator::Return { .. }));
        is_main(&self.state.frames) && returns && ops.all(|op| matches!(op, Op::Move { .. } | Op::EndLocal(_)))
    }

    /// Removes what nothing reaches, and reports it if it was a live block.
    pub fn find_leaks(&mut self) {
        self.state.trail.may_have_garbage = false;
        if self.state.trail.has_debts {
            self.find_unpaid();
        }
        let mut lost = self.state.graph.collect_garbage();
        if lost.iter().any(|block| block.history.is_freed_at_exit) && self.is_leaving_main() && self.leave_out() {
            lost.retain(|block| !block.history.is_freed_at_exit);
        }
        if let Some(first) = lost.first() {
            let detail = (lost.len() > 1).then(|| (lost.len() - 1).to_string());
            let victim = Some(Victim::of(None, first));
            self.seen.faults.push(Fault {
                victim,
                detail,
                cause: first.history.born,
                ..Fault::new(Kind::Leak, Action::Lose, None)
            });
        }
    }
}

impl Num {
    /// The same term, claiming no more than congruence.
    pub(crate) fn restated_wrapped(&self) -> Num {
        self.restated(self.term.clone(), View::Wrapped)
    }
}
