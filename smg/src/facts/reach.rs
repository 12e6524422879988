//! Infers the [`Handling`] of every function, callees first, from where its pointers may come from.
//!
//! The order of instructions is ignored, so a few passes settle a function, and a few rounds a recursion.

use super::Program;
use super::dispatch::Cycle;
use super::handling::{Handling, LAST_ARGUMENT, Treatment, Written};
use crate::graph::Writes;
use crate::ir::{Address, BinaryOp, BlockId, FuncId, Function, Op, Operand, Reg, Scalar, Terminator, Type};

/// A recursion that walks through an object moves its offsets for ever, so after this they are given up.
const EXACT_ROUNDS: usize = 2;

/// Where in an argument's object a pointer points.
#[derive(Clone, Copy, Default, PartialEq)]
enum Offset {
    #[default]
    Unset,
    At(i64),
    /// At an index into an array that starts there.
    From(i64),
    Anywhere,
}

impl Offset {
    fn or(self, other: Offset) -> Offset {
        match (self, other) {
            (Offset::Unset, known) | (known, Offset::Unset) => known,
            _ if self == other => self,
            // A cursor that only moves forwards.
            (Offset::At(old) | Offset::From(old), Offset::At(new) | Offset::From(new)) if old <= new => {
                Offset::From(old)
            }
            _ => Offset::Anywhere,
        }
    }

    fn moved(self, bytes: i64) -> Offset {
        match self {
            Offset::At(at) => Offset::At(at.saturating_add(bytes)),
            Offset::From(at) => Offset::From(at.saturating_add(bytes)),
            _ => self,
        }
    }

    fn place(self, span: Written) -> Written {
        match self {
            Offset::At(at) => span.moved(at),
            Offset::From(at) => Written { start: span.start, ..Written::onwards(span.writes) }.moved(at),
            Offset::Unset | Offset::Anywhere => Written::anywhere(span.writes),
        }
    }
}

/// What a value may point into, as sets of arguments and of locals.
#[derive(Clone, Copy, Default, PartialEq)]
struct Sources {
    own: u32,
    beyond: u32,
    locals: u64,
    is_elsewhere: bool,
    offset: Offset,
}

fn members(set: u64) -> impl Iterator<Item = usize> {
    let rest = std::iter::successors(Some(set), |&rest| Some(rest & rest.wrapping_sub(1)));
    rest.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

impl Sources {
    const ELSEWHERE: Sources = Sources { own: 0, beyond: 0, locals: 0, is_elsewhere: true, offset: Offset::Unset };

    fn argument(index: usize) -> Sources {
        Sources { own: 1 << index.min(LAST_ARGUMENT), offset: Offset::At(0), ..Sources::default() }
    }

    fn or(self, other: Sources) -> Sources {
        Sources {
            own: self.own | other.own,
            beyond: self.beyond | other.beyond,
            locals: self.locals | other.locals,
            is_elsewhere: self.is_elsewhere || other.is_elsewhere,
            offset: self.offset.or(other.offset),
        }
    }

    fn with_offset(self, offset: Offset) -> Sources {
        Sources { offset: if self.own == 0 { Offset::Unset } else { offset }, ..self }
    }

    fn moved(self, bytes: i64) -> Sources {
        self.with_offset(self.offset.moved(bytes))
    }
}

struct Inference<'i> {
    program: &'i Program<'i>,
    known: &'i [Handling],
    func: FuncId,
    function: &'i Function,
    regs: Vec<Sources>,
    /// What each local holds. Several may share an entry.
    held: [Sources; 64],
    found: Handling,
    has_changed: bool,
}

impl<'i> Inference<'i> {
    fn new(program: &'i Program<'i>, known: &'i [Handling], func: FuncId) -> Inference<'i> {
        let function = program.function(func);
        let mut regs = vec![Sources::default(); function.regs.len()];
        for (index, param) in function.params.iter().enumerate() {
            regs[param.reg.index()] = Sources::argument(index);
        }
        let (held, found) = ([Sources::default(); 64], known[func.index()].clone());
        Inference { program, known, func, function, regs, held, found, has_changed: true }
    }

    fn run(mut self) -> Handling {
        while std::mem::take(&mut self.has_changed) {
            for block in &self.function.blocks {
                block.instrs.iter().for_each(|instr| self.step(&instr.op));
                if let Terminator::Return(values) = &block.end {
                    values.iter().for_each(|&value| self.treat(self.of(value), Treatment::RETURNED));
                }
            }
        }
        self.found.may_return = self.may_return();
        self.found
    }

    fn may_return(&self) -> bool {
        let ends_path = |op: &Op| matches!(*op, Op::Call { callee: Operand::Func(func), .. } if !self.known[func.index()].may_return);
        let (mut pending, mut is_seen) = (vec![BlockId(0)], vec![false; self.function.blocks.len()]);
        while let Some(id) = pending.pop() {
            let block = &self.function.blocks[id];
            if std::mem::replace(&mut is_seen[id.index()], true) || block.instrs.iter().any(|it| ends_path(&it.op)) {
                continue;
            }
            if let Terminator::Return(_) = block.end {
                return true;
            }
            pending.extend(block.end.successors());
        }
        false
    }

    fn of(&self, operand: Operand) -> Sources {
        match operand {
            Operand::Reg(reg) if self.can_be_address(self.function.regs[reg].scalar) => self.regs[reg.index()],
            Operand::Global(id, _) if !self.program.module.globals[id].is_constant => Sources::ELSEWHERE,
            _ => Sources::default(),
        }
    }

    fn can_be_address(&self, scalar: Scalar) -> bool {
        let bytes = self.program.module.pointer_bytes;
        match scalar {
            Scalar::Ptr => true,
            Scalar::Int(bits) => bits >= 8 * bytes,
            Scalar::Bits(size) => size > u16::from(bytes),
        }
    }

    /// Whether an access is of something that may be a pointer. A member that is declared a number is none.
    fn is_of_pointer(&self, address: &Address, scalar: Scalar) -> bool {
        let is_number = |member| matches!(self.program.module.types[self.program.member(member).ty], Type::Int { .. });
        scalar == Scalar::Ptr || self.can_be_address(scalar) && !address.member.is_some_and(is_number)
    }

    fn assign(&mut self, reg: Reg, sources: Sources) {
        let wider = self.regs[reg.index()].or(sources);
        self.has_changed |= std::mem::replace(&mut self.regs[reg.index()], wider) != wider;
    }

    /// What the pointers in the objects of `from` may point into.
    fn load(&self, from: Sources) -> Sources {
        let outside = Sources { beyond: from.own | from.beyond, is_elsewhere: from.is_elsewhere, ..Sources::default() };
        members(from.locals).fold(outside, |all, local| all.or(self.held[local]))
    }

    /// All that those pointers lead to, at any depth.
    fn beyond(&self, from: Sources) -> Sources {
        let mut reached = self.load(from);
        loop {
            let wider = reached.or(self.load(reached));
            if std::mem::replace(&mut reached, wider) == wider {
                return reached.with_offset(Offset::Anywhere);
            }
        }
    }

    fn treat(&mut self, objects: Sources, treatment: Treatment) {
        members(objects.own.into()).for_each(|arg| self.found.arg_mut(arg).own.add(treatment));
        members(objects.beyond.into()).for_each(|arg| self.found.arg_mut(arg).beyond.add(treatment));
        if objects.is_elsewhere {
            self.found.elsewhere.add(treatment);
        }
    }

    fn write(&mut self, objects: Sources, span: Written) {
        self.treat(objects, Treatment::writing(span.writes));
        members(objects.own.into()).for_each(|arg| self.found.arg_mut(arg).write(objects.offset.place(span)));
    }

    /// Whoever keeps a local can get at what it holds.
    fn keep(&mut self, objects: Sources) {
        let held = self.beyond(Sources { locals: objects.locals, ..Sources::default() });
        self.treat(objects.or(held), Treatment::KEPT);
    }

    fn put_in_locals(&mut self, locals: u64, value: Sources) {
        for local in members(locals) {
            let wider = self.held[local].or(value);
            self.has_changed |= std::mem::replace(&mut self.held[local], wider) != wider;
        }
    }

    fn store(&mut self, to: Sources, value: Sources) {
        self.put_in_locals(to.locals, value);
        let is_outside = to.own != 0 || to.beyond != 0 || to.is_elsewhere;
        // An object that points to itself, as an empty list does, has no new holder.
        let is_into_itself = to.own.is_power_of_two() && to.beyond == 0 && !to.is_elsewhere;
        match is_into_itself {
            true => self.keep(Sources { own: value.own & !to.own, ..value }),
            false if is_outside => self.keep(value),
            false => {}
        }
    }

    fn step(&mut self, op: &Op) {
        if !matches!(op, Op::Load { .. } | Op::Compare { .. }) {
            op.for_each_operand(|operand| self.note_named(operand));
        }
        match *op {
            Op::Move { dst, src } | Op::Convert { dst, src, .. } | Op::Member { dst, base: src, .. } => {
                self.assign(dst, self.of(src))
            }
            Op::Offset { dst, base, bytes, index } => {
                let moved = self.of(base).moved(bytes);
                let indexed = if let Offset::At(at) = moved.offset { Offset::From(at) } else { moved.offset };
                self.assign(dst, if index.is_some() { moved.with_offset(indexed) } else { moved });
            }
            Op::Binary { dst, op, left, right, .. } => self.assign(dst, self.computed(op, left, right)),
            Op::Select { dst, then, otherwise, .. } => self.assign(dst, self.of(then).or(self.of(otherwise))),
            Op::Load { dst, ref from, .. } if self.is_of_pointer(from, self.function.regs[dst].scalar) => {
                let is_constant = matches!(from.base, Operand::Global(..));
                self.assign(dst, if is_constant { Sources::ELSEWHERE } else { self.load(self.of(from.base)) });
            }
            Op::Store { ref to, value, scalar } => self.store_scalar(to, value, scalar),
            Op::Local { dst, .. } => {
                self.assign(dst, Sources { locals: 1 << (dst.index() % 64), ..Sources::default() })
            }
            Op::Copy { to, from, bytes } => {
                self.write(self.of(to), Written { start: 0, end: bytes as i64, writes: Writes::Pointers });
                self.store(self.of(to), self.load(self.of(from)));
            }
            Op::Call { ref results, callee, ref args } => self.call(results, callee, args),
            Op::Foreign { ref results, ref touched, ref what } => self.foreign(results, touched, what),
            Op::Unsupported { .. } => {
                self.found.args.iter_mut().for_each(|arg| arg.expose());
                (self.found.calls_unknown, self.found.changed) = (true, None);
            }
            Op::Load { .. } | Op::Compare { .. } | Op::Opaque { .. } | Op::EndLocal(_) => {}
        }
    }

    fn note_named(&mut self, operand: Operand) {
        if let Operand::Global(id, _) = operand
            && !self.program.module.globals[id].is_constant
        {
            self.found.change(id);
        }
    }

    fn computed(&self, op: BinaryOp, left: Operand, right: Operand) -> Sources {
        match op {
            BinaryOp::Sub if matches!(right, Operand::Reg(_)) => Sources::default(),
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => {
                self.of(left).or(self.of(right)).with_offset(Offset::Anywhere)
            }
            _ => Sources::default(),
        }
    }

    fn store_scalar(&mut self, to: &Address, value: Operand, scalar: Scalar) {
        let bytes = match scalar {
            Scalar::Ptr => self.program.module.pointer_bytes.into(),
            Scalar::Int(bits) => i64::from(bits.div_ceil(8)),
            Scalar::Bits(bytes) => bytes.into(),
        };
        let writes = if self.is_of_pointer(to, scalar) { Writes::Pointers } else { Writes::Numbers };
        let target = self.of(to.base).moved(to.offset);
        self.write(target, Written { start: 0, end: bytes, writes });
        self.store(target, self.of(value));
    }

    fn foreign(&mut self, results: &[Reg], touched: &[Operand], what: &str) {
        let further = Sources::argument(self.function.params.len()).with_offset(Offset::Anywhere);
        match (what, touched) {
            ("va_start", &[list]) => self.store(self.of(list), further),
            ("va_copy", &[to, from]) => self.store(self.of(to), self.load(self.of(from))),
            // Some targets pass the list itself, and others its address.
            ("va_arg", &[list]) => results.iter().for_each(|&dst| self.assign(dst, self.beyond(self.of(list)))),
            _ => self.apply(&self.program.exposing_handling(), results, touched),
        }
    }

    fn call(&mut self, results: &[Reg], callee: Operand, args: &[Operand]) {
        let known = self.known;
        match callee {
            Operand::Func(func) => self.apply(&known[func.index()], results, args),
            _ => {
                let targets = self.program.targets().of_call(self.func, callee);
                targets.functions.iter().for_each(|func| self.apply(&known[func.index()], results, args));
                if targets.is_open {
                    self.apply(&self.program.exposing_handling(), results, args);
                }
            }
        }
    }

    fn apply(&mut self, callee: &Handling, results: &[Reg], args: &[Operand]) {
        let mut returned = Sources::ELSEWHERE;
        for (index, &arg) in args.iter().enumerate() {
            let (handling, own) = (callee.arg(index), self.of(arg));
            let beyond = self.beyond(own);
            handling.written.iter().for_each(|&span| self.write(own, span));
            if handling.beyond.writes > Writes::Nothing {
                self.write(beyond, Written::anywhere(handling.beyond.writes));
            }
            for (objects, treatment) in [(own, handling.own), (beyond, handling.beyond)] {
                self.treat(objects, Treatment { is_freed: treatment.is_freed, ..Treatment::default() });
                if treatment.is_kept {
                    self.keep(objects);
                }
                if treatment.is_returned {
                    returned = returned.or(objects.with_offset(Offset::Anywhere));
                }
                if treatment.writes == Writes::Pointers {
                    self.put_in_locals(objects.locals, Sources::ELSEWHERE.or(beyond));
                }
            }
        }
        results.iter().for_each(|&dst| self.assign(dst, returned));
        self.found.elsewhere.add(Treatment { is_returned: false, ..callee.elsewhere });
        match &callee.changed {
            Some(changed) => changed.iter().for_each(|&global| self.found.change(global)),
            None => self.found.changed = None,
        }
        self.found.calls_unknown |= callee.calls_unknown;
        self.found.allocates |= callee.allocates;
    }
}

impl Program<'_> {
    pub fn handling(&self, func: FuncId) -> &Handling {
        &self.whole.handlings.get_or_init(|| self.infer_handlings())[func.index()]
    }

    fn exposing_handling(&self) -> Handling {
        let mut handling = Handling { calls_unknown: true, ..Handling::none(0) };
        handling.arg_mut(0).expose();
        handling
    }

    /// That of a function of which only the declaration is known.
    fn unknown_handling(&self, function: &Function) -> Handling {
        let mut handling = Handling::none(function.params.len());
        if function.attributes.noreturn {
            return Handling { may_return: false, ..handling };
        }
        handling.calls_unknown = !function.attributes.pure;
        for (index, arg) in handling.args.iter_mut().enumerate() {
            let declared = function.params.get(index).and_then(|param| function.regs[param.reg].ty);
            match declared.map(|ty| &self.module.types[ty]) {
                _ if function.attributes.pure => (arg.own, arg.beyond) = (Treatment::RETURNED, Treatment::RETURNED),
                Some(Type::Pointer { to_const: true, .. }) => {
                    (arg.own, arg.beyond) = (Treatment::KEPT, Treatment::EXPOSED)
                }
                _ => arg.expose(),
            }
        }
        handling
    }

    fn first_handling(&self, func: FuncId) -> Handling {
        let function = self.function(func);
        match self.model(func) {
            Some(model) => model.handling(self, function),
            None if function.blocks.is_empty() => self.unknown_handling(function),
            None => Handling { may_return: false, ..Handling::none(function.params.len()) },
        }
    }

    fn infer_handlings(&self) -> Vec<Handling> {
        let mut known: Vec<Handling> = self.all_functions().map(|func| self.first_handling(func)).collect();
        for cycle in self.cycles_through_pointers() {
            self.settle(&cycle, &mut known);
        }
        known
    }

    fn settle(&self, cycle: &Cycle, known: &mut [Handling]) {
        for round in 0.. {
            let mut has_changed = false;
            for &func in &cycle.functions {
                let mut found = Inference::new(self, known, func).run();
                if found == known[func.index()] {
                    continue;
                }
                let args = found.args.iter_mut().zip(&known[func.index()].args);
                for (arg, _) in args.filter(|(new, old)| round >= EXACT_ROUNDS && new.written != old.written) {
                    arg.write(Written::anywhere(arg.own.writes));
                }
                (known[func.index()], has_changed) = (found, true);
            }
            if !has_changed || !cycle.is_recursive {
                return;
            }
        }
    }
}
