//! Runs one instruction on one state.

use super::{Action, EventKind, Fault, Footprint, Frame, Program, Reason, State, Stop, Victim, World};
use crate::graph::{Fill, Forks, Graph, Moment, Note, Num, ObjId, Object, Storage, Val, View};
use crate::ir::{BlockId, FuncId, Function, Op, Operand, Reg, Scalar, Terminator, Type};
use crate::num::{Condition, Term};
use crate::report::Kind;
use std::collections::BTreeSet;

pub(super) type Outcome<T> = Result<T, Stop>;

/// How precisely to execute.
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
}

/// Where control goes after an instruction.
#[derive(Clone, Debug)]
pub enum Flow {
    Next,
    Jump(BlockId),
    Call(FuncId, Vec<Val>),
    Return(Vec<Val>),
    /// The program ends.
    Exit,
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
    pub footprint: Footprint,
    pub assumptions: BTreeSet<String>,
    /// Faults after which the path goes on.
    pub faults: Vec<Fault>,
    /// The names given to calls of `__VERIFIER_plot` by the last instruction.
    pub plots: Vec<String>,
    /// The unknown functions already listed in `assumptions`.
    pub(super) listed: BTreeSet<Option<FuncId>>,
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

    pub(super) fn function(&self) -> &'m Function {
        self.program.function(self.state.frame().func)
    }

    pub(super) fn is_open(&self) -> bool {
        self.tuning.world != World::Closed
    }

    /// Whether to split into cases and keep relations.
    pub(super) fn is_precise(&self) -> bool {
        self.tuning.is_exact || self.tuning.is_relational
    }

    pub fn bits(&self, scalar: Scalar) -> u8 {
        match scalar {
            Scalar::Int(bits) => bits,
            Scalar::Ptr => self.graph().pointer_bits(),
            Scalar::Bits(bytes) => bytes.clamp(1, 8) as u8 * 8,
        }
    }

    pub(super) fn bits_of(&self, reg: Reg) -> u8 {
        self.bits(self.function().regs[reg].scalar)
    }

    pub(super) fn decide(&mut self, condition: &Condition) -> Outcome<bool> {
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

    pub(super) fn assume(&mut self, condition: &Condition) -> Outcome<()> {
        if !self.graph().store().proves(condition) {
            self.state.graph.store_mut().assume(condition)?;
        }
        Ok(())
    }

    /// Adds an event to an exact path.
    pub(super) fn record(&mut self, kind: impl FnOnce() -> EventKind) -> Moment {
        if !self.tuning.is_exact || self.state.frames.is_empty() {
            return 0;
        }
        let span = self.program.span(self.state.frame());
        let is_leaving = matches!(self.program.op(self.state.frame()), None | Some(Op::EndLocal(_)));
        self.state.record(kind(), self.state.trail.leaving_at.filter(|_| is_leaving).unwrap_or(span))
    }

    pub(super) fn note_assumption(&mut self, text: &str) {
        if !self.seen.assumptions.contains(text) {
            self.seen.assumptions.insert(text.into());
        }
    }

    /// The value of an operand; a constant gets `bits` bits.
    pub fn value(&self, operand: Operand, bits: u8) -> Val {
        match operand {
            Operand::Reg(reg) => self.graph().root(self.state.key(reg)).cloned().unwrap_or(Val::Uninit),
            Operand::Int(value) => Val::int(value.into(), bits),
            Operand::Global(id, offset) => Val::at(ObjId::global(id), offset),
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
    pub(super) fn defined(&mut self, operand: Operand, bits: u8) -> Val {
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

    pub(super) fn is_signed(&self, reg: Reg) -> bool {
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
        let is_block = |id: ObjId| {
            self.state.graph.contains(id) && self.state.graph[id].is_heap() && self.state.graph[id].is_alive
        };
        self.state.trail.may_have_garbage |= old.and_then(Val::target).is_some_and(is_block);
    }

    /// A number that over-approximates what some operation gives.
    pub(super) fn opaque(&mut self, bits: u8, signed: bool) -> Num {
        let num = self.state.graph.fresh_num(bits, signed, false);
        self.state.graph.store_mut().mark_opaque(&num.term);
        Num { is_computed: Note(true), ..num }
    }

    pub(super) fn warn_if_uninit(&mut self, value: &Val, subject: Option<Operand>, action: Action) {
        let is_uninit = *value == Val::Uninit || value.as_num().is_some_and(|num| num.is_uninit);
        if is_uninit && !std::mem::replace(&mut self.state.trail.has_used_uninit, self.tuning.is_exact) {
            let cause = value.as_num().map_or(0, |num| num.origin.0);
            self.seen.faults.push(Fault { cause, ..Fault::new(Kind::Uninit, action, subject) });
        }
    }

    /// Runs the next instruction. The caller moves on as the result says.
    pub fn step(&mut self) -> Outcome<Flow> {
        let frame = self.state.frame();
        let Some(op) = self.program.op(frame) else { return self.terminate(&self.program.block(frame).end) };
        if !matches!(op, Op::Move { .. } | Op::EndLocal(_)) {
            self.state.trail.leaving_at = None;
        }
        match op {
            Op::Move { dst, src } => {
                let value = self.assigned(*src, self.function().regs[*dst].scalar);
                self.set(*dst, value);
            }
            Op::Binary { dst, op, left, right, no_overflow } => {
                let value = self.binary(*op, self.bits_of(*dst), [*left, *right], *no_overflow)?;
                self.set(*dst, value);
            }
            Op::Compare { dst, op, operands, left, right } => {
                let value = self.compare(*op, *operands, [*left, *right])?;
                self.state.trail.is_fresh_decision = self.forks.has_split();
                self.set(*dst, value);
            }
            Op::Convert { dst, src, from, signed } => {
                let value = self.convert(*src, *from, self.bits_of(*dst), *signed)?;
                self.set(*dst, value);
            }
            Op::Offset { dst, base, bytes, index } => {
                let value = self.offset(*base, *bytes, *index)?;
                self.set(*dst, value);
            }
            Op::Select { dst, condition, then, otherwise } => {
                let chosen = if self.test(*condition)? { then } else { otherwise };
                let value = self.assigned(*chosen, self.function().regs[*dst].scalar);
                self.set(*dst, value);
            }
            Op::Load { dst, from, is_volatile } => {
                let value = self.load(*dst, from, *is_volatile)?;
                self.set(*dst, value);
            }
            Op::Store { to, value, scalar } => self.store(to, *value, *scalar)?,
            Op::Local { dst, bytes, count, align, name, ty } => {
                self.start_local(*dst, (*bytes, *count), *align, name, *ty)?
            }
            Op::EndLocal(reg) => {
                let local = self.state.graph.set_root(self.state.key(*reg), Val::Uninit);
                local.and_then(|value| value.target()).into_iter().for_each(|id| self.end_local(id));
            }
            Op::Call { results, callee, args } => return self.call(results, *callee, args),
            Op::Copy { to, from, bytes } => self.copy_struct(*to, *from, *bytes)?,
            Op::Opaque { dst, inputs } => {
                let values: Vec<Val> = inputs.iter().map(|&input| self.value(input, 64)).collect();
                let value = self.unmodelled(&values, self.bits_of(*dst));
                self.set(*dst, value);
            }
            Op::Foreign { results, touched, what } => self.run_foreign(results, touched, what)?,
            Op::Unsupported { what } => return Err(Stop::GaveUp(Reason::Unsupported(what.clone()))),
        }
        Ok(Flow::Next)
    }

    fn test(&mut self, condition: Operand) -> Outcome<bool> {
        let value = self.defined(condition, 1);
        self.warn_if_uninit(&value, Some(condition), Action::Test);
        let Val::Num(num) = value else { return Ok(true) };
        let term = self.view(&num, false)?;
        let taken = self.decide(&Condition::NonZero(term))?;
        if std::mem::take(&mut self.state.trail.is_fresh_decision) || self.forks.has_split() {
            self.record(|| EventKind::Branch { condition, taken });
        }
        Ok(taken)
    }

    fn terminate(&mut self, end: &Terminator) -> Outcome<Flow> {
        Ok(match end {
            Terminator::Jump(target) => {
                let span = self.program.span(self.state.frame());
                self.state.trail.leaving_at.get_or_insert(span);
                Flow::Jump(*target)
            }
            Terminator::Branch { condition, then, otherwise } => {
                (self.state.trail.pending_dead_end, self.state.trail.leaving_at) = (0, None);
                Flow::Jump(if self.test(*condition)? { *then } else { *otherwise })
            }
            Terminator::Switch { value, bits, cases, default } => {
                Flow::Jump(self.switch(*value, *bits, cases)?.unwrap_or(*default))
            }
            Terminator::Choose(targets) => {
                let last = targets.len().checked_sub(1).ok_or(Stop::Infeasible)?;
                self.state.graph.is_inexact |= last > 1 && !self.is_open();
                Flow::Jump(targets[(0..last).find(|_| self.flip()).unwrap_or(last)])
            }
            Terminator::Return(operands) => {
                let scalars = &self.function().returns;
                Flow::Return(
                    operands.iter().zip(scalars).map(|(&operand, &scalar)| self.assigned(operand, scalar)).collect(),
                )
            }
            Terminator::Unreachable => Flow::Exit,
        })
    }

    fn start_local(
        &mut self,
        dst: Reg,
        size: (u64, Operand),
        align: u32,
        name: &str,
        ty: Option<crate::ir::TypeId>,
    ) -> Outcome<()> {
        let count = self.unsigned(size.1)?;
        let mut object = Object::new(Storage::Stack, Some(&count * size.0.into()), Fill::Uninit);
        object.align = align;
        let history = &mut object.history.0;
        (history.born, history.ty) = (self.record(|| EventKind::Declared), ty);
        history.name = (!name.is_empty()).then(|| name.into());
        let id = self.state.graph.add(object);
        let Some(Val::Ptr(old)) = self.state.graph.set_root(self.state.key(dst), Val::at(id, 0)) else { return Ok(()) };
        if name.is_empty() && ty.is_none() {
            // An earlier `alloca` from here lives on, under a register number beyond the function's own.
            let frame = self.state.frames.len() as u32;
            let highest =
                self.graph().roots.iter().rfind(|entry| entry.0.frame == frame).map_or(0, |entry| entry.0.reg);
            self.set(Reg((highest + 1).max(self.function().regs.len() as u32)), Val::Ptr(old));
        } else {
            self.end_local(old.obj);
        }
        Ok(())
    }

    fn end_local(&mut self, id: ObjId) {
        if self.graph()[id].storage == Storage::Stack && self.graph()[id].is_alive {
            self.audit_dying_local(id);
            let moment = self.record(|| EventKind::ScopeEnded);
            self.kill(id, moment);
        }
    }

    /// An operand as an unsigned number as wide as a pointer.
    pub(super) fn unsigned(&mut self, operand: Operand) -> Outcome<Term> {
        let bits = self.graph().pointer_bits();
        match self.defined(operand, bits) {
            Val::Num(num) => self.view(&num, false),
            _ => Ok(self.opaque(bits, false).term),
        }
    }

    /// Moves past an instruction, dropping the temporaries that die there.
    pub fn advance(&mut self) {
        let frame = self.state.frame();
        for &reg in &self.program.flow(frame.func).dying[frame.block.index()][frame.index as usize] {
            self.set(reg, Val::Uninit);
        }
        self.state.frame_mut().index += 1;
    }

    /// Drops what is dead on entry to `block`, except the variables that may be the last to hold a block.
    pub fn drop_dead(&mut self, block: BlockId) {
        let (function, depth) = (self.function(), self.state.frames.len() as u32);
        let flow = self.program.flow(self.state.frame().func);
        let mut roots = std::mem::take(&mut self.state.graph.roots);
        roots.retain(|(key, value)| {
            let reg = key.reg as usize;
            let is_kept =
                key.frame != depth || reg >= function.regs.len() || flow.live_in(block)[reg] || flow.is_local[reg];
            let holds_block =
                |id: ObjId| function.regs[reg].is_variable && self.graph()[id].is_heap() && self.graph()[id].is_alive;
            is_kept || value.target().is_some_and(holds_block) || (self.dropped(Some(value)), false).1
        });
        self.state.graph.roots = roots;
    }

    pub fn jump(&mut self, block: BlockId) {
        let trail = &mut self.state.trail;
        if self.program.flow(self.state.frames[self.state.frames.len() - 1].func).is_merge[block.index()] {
            trail.last_dead_end = trail.last_dead_end.max(std::mem::take(&mut trail.pending_dead_end));
        }
        *self.state.frame_mut() = Frame { block, index: 0, ..self.state.frame() };
    }

    /// Starts a call of a function with a body. The caller's temporaries for it are dropped now.
    pub fn enter(&mut self, func: FuncId, args: Vec<Val>) {
        if let Some(&frame) = self.state.frames.last() {
            if let Some(Op::Call { args, .. }) = self.program.op(frame) {
                self.record(|| EventKind::Call { func, args: args.clone() });
            }
            self.drop_call_operands();
        }
        let function = self.program.function(func);
        // What `va_arg` gives is supplied, so the blocks passed that way are out of sight.
        let variadic: Vec<ObjId> = args
            .iter()
            .skip(function.params.len())
            .filter_map(Val::target)
            .filter(|id| id.as_dynamic().is_some())
            .collect();
        if !variadic.is_empty() {
            if !self.is_open() && !self.tuning.is_exact && variadic.iter().any(|&id| self.graph()[id].is_heap()) {
                self.seen.faults.push(Fault::new(Kind::Leak, Action::Lose, None));
            }
            self.note_assumption("Pointers passed as variadic arguments are used safely.");
            self.expose_objects(variadic, Vec::new(), false);
        }
        self.state.frames.push(Frame { func, block: BlockId(0), index: 0 });
        self.state.trail.leaving_at = None;
        for (param, value) in function.params.iter().zip(args) {
            let bits = self.bits_of(param.reg);
            match value {
                // A call without a prototype may pass another width.
                Val::Num(num) if num.bits != bits => {
                    self.set(param.reg, Val::Num(Num { bits, ..num }.restated_wrapped()))
                }
                value => self.set(param.reg, value),
            }
        }
    }

    pub fn drop_call_operands(&mut self) {
        let frame = self.state.frame();
        for &reg in &self.program.flow(frame.func).dying[frame.block.index()][frame.index as usize] {
            self.set(reg, Val::Uninit);
        }
    }

    /// Ends the locals and drops the registers of the current call, but keeps `results` reachable in it.
    pub fn unwind(&mut self, results: Vec<Val>) {
        let (flow, depth) = (self.program.flow(self.state.frame().func), self.state.frames.len() as u32);
        let first = self.graph().roots.partition_point(|entry| entry.0.frame < depth);
        for (key, value) in self.state.graph.roots.split_off(first) {
            self.dropped(Some(&value));
            if let Some(id) = value.target().filter(|_| flow.is_local.get(key.reg as usize).is_none_or(|bit| *bit)) {
                self.end_local(id);
            }
        }
        for (index, value) in results.into_iter().enumerate() {
            self.set(Reg::new(index), value);
        }
        self.note_dangling_links();
    }

    /// Pops the frame that [`Machine::unwind`] emptied, and returns its results.
    pub fn leave(&mut self) -> Vec<Val> {
        self.record(|| EventKind::Return);
        let count = self.function().returns.len();
        let results = (0..count)
            .map(|index| self.state.graph.set_root(self.state.key(Reg::new(index)), Val::Uninit).unwrap_or(Val::Uninit))
            .collect();
        self.state.frames.pop();
        self.state.trail.leaving_at = None;
        results
    }

    /// Gives the current call instruction its results.
    pub fn receive(&mut self, values: Vec<Val>) {
        let results = self.program.op(self.state.frame()).map_or(&[][..], Op::results);
        values.iter().skip(results.len()).for_each(|value| self.dropped(Some(value)));
        for (&reg, value) in results.iter().zip(values.into_iter().chain(std::iter::repeat(Val::Uninit))) {
            let bits = self.bits_of(reg);
            match value {
                Val::Num(num) if num.bits != bits => self.set(reg, Val::Num(Num { bits, ..num }.restated_wrapped())),
                value => self.set(reg, value),
            }
        }
    }

    /// Removes what nothing reaches, and reports it if it was a live block.
    pub fn find_leaks(&mut self) {
        self.state.trail.may_have_garbage = false;
        let lost = self.state.graph.collect_garbage();
        if let Some(first) = lost.first() {
            let detail = (lost.len() > 1).then(|| (lost.len() - 1).to_string());
            let victim = Some(Victim::of(None, first));
            self.seen.faults.push(Fault {
                victim,
                detail,
                cause: first.history.0.born,
                ..Fault::new(Kind::Leak, Action::Lose, None)
            });
        }
    }
}

impl Num {
    /// The same term, claiming no more than congruence.
    pub(super) fn restated_wrapped(&self) -> Num {
        self.restated(self.term.clone(), View::Wrapped)
    }
}
