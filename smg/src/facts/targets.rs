//! Where calls through function pointers go: to the functions that the program ever stores in that member or global.

use super::Program;
use super::callees::{Callees, Targets};
use crate::ir::{
    Address, BlockId, FuncId, Function, GlobalId, Init, Instr, MemberId, Module, Op, Operand, Reg, Type, TypeId,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// A place that holds a function pointer. All the cells of a table are one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cell {
    Member(MemberId),
    Global(GlobalId),
    Parameter(FuncId, usize),
}

/// Where a value comes from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Function(FuncId),
    Cell(Cell),
    Unseen,
}

fn holds_functions(module: &Module, ty: TypeId) -> bool {
    match module.types[ty] {
        Type::Pointer { to, .. } => module.types[to] == Type::Function,
        Type::Array { of, .. } => holds_functions(module, of),
        _ => false,
    }
}

fn leads_to(function: &Function, from: BlockId, to: BlockId) -> bool {
    let (mut pending, mut seen) = (vec![from], FxHashSet::from_iter([from]));
    while let Some(block) = pending.pop() {
        pending.extend(function.blocks[block].end.successors().into_iter().filter(|&next| seen.insert(next)));
    }
    seen.contains(&to)
}

/// The assignments of one function, by register.
struct Definitions<'d> {
    func: FuncId,
    function: &'d Function,
    ops: std::cell::OnceCell<FxHashMap<Reg, Vec<&'d Op>>>,
}

impl<'d> Definitions<'d> {
    fn of(&self, reg: Reg) -> &[&'d Op] {
        let index = || {
            let mut ops: FxHashMap<Reg, Vec<&Op>> = FxHashMap::default();
            for op in self.function.ops() {
                op.results().iter().for_each(|&reg| ops.entry(reg).or_default().push(op));
            }
            ops
        };
        self.ops.get_or_init(index).get(&reg).map_or(&[], Vec::as_slice)
    }

    fn cell_at(&self, address: &Address) -> Option<Cell> {
        match (address.member, address.base) {
            (Some(member), _) => Some(Cell::Member(member)),
            (None, Operand::Global(id, _)) => Some(Cell::Global(id)),
            (None, Operand::Reg(reg)) => match self.of(reg) {
                [Op::Offset { base: Operand::Global(id, _), .. }] => Some(Cell::Global(*id)),
                _ => None,
            },
            _ => None,
        }
    }

    fn sources(&self, value: Operand) -> Vec<Source> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![value], Vec::new());
        while let Some(operand) = pending.pop() {
            match operand {
                Operand::Func(func) => found.push(Source::Function(func)),
                Operand::Int(0) | Operand::Uninit => {}
                Operand::Int(_) | Operand::Global(..) => found.push(Source::Unseen),
                Operand::Reg(reg) if seen.contains(&reg) => {}
                Operand::Reg(reg) => {
                    seen.push(reg);
                    let param = self.function.params.iter().position(|param| param.reg == reg);
                    found.extend(param.map(|index| Source::Cell(Cell::Parameter(self.func, index))));
                    for op in self.of(reg) {
                        match op {
                            Op::Move { src, .. } => pending.push(*src),
                            Op::Select { then, otherwise, .. } => pending.extend([*then, *otherwise]),
                            Op::Load { from, .. } => {
                                found.push(self.cell_at(from).map_or(Source::Unseen, Source::Cell))
                            }
                            _ => found.push(Source::Unseen),
                        }
                    }
                }
            }
        }
        found
    }
}

/// What flows into each cell.
struct Flows<'f> {
    program: &'f Program<'f>,
    stored: FxHashMap<Cell, Vec<Source>>,
    /// The globals whose address is used for more than a load or a store.
    exposed: FxHashSet<GlobalId>,
    calls: Vec<((FuncId, Reg), Vec<Source>)>,
    hooks: FxHashSet<GlobalId>,
}

impl Flows<'_> {
    fn is_for_functions(&self, cell: Cell) -> bool {
        let module = self.program.module;
        let ty = match cell {
            Cell::Member(member) => Some(self.program.member(member).ty),
            Cell::Global(id) => module.globals[id].ty,
            Cell::Parameter(func, index) => {
                let function = self.program.function(func);
                function.params.get(index).and_then(|param| function.regs[param.reg].ty)
            }
        };
        ty.is_some_and(|ty| holds_functions(module, ty))
    }

    fn add(&mut self, cell: Cell, definitions: &Definitions, value: Operand) {
        if self.is_for_functions(cell) {
            self.stored.entry(cell).or_default().extend(definitions.sources(value));
        }
    }

    /// The innermost member at `offset` of a `ty`.
    fn member_at(&self, ty: TypeId, offset: u64) -> Option<MemberId> {
        match self.program.module.types[ty] {
            Type::Array { of, .. } => self.member_at(of, offset % self.program.size_of(of)?.max(1)),
            Type::Record(record) => {
                let members = &self.program.module.records[record].members;
                let index = members.iter().rposition(|member| member.offset <= offset)?;
                let inner = self.member_at(members[index].ty, offset - members[index].offset);
                inner.or(Some(MemberId { record, index: index as u32 }))
            }
            _ => None,
        }
    }

    fn read_initialisers(&mut self) {
        for (global, id) in self.program.module.globals.iter().zip((0..).map(GlobalId)) {
            for (offset, init) in global.init.iter().flatten() {
                let source = match *init {
                    Init::Func(func) => Source::Function(func),
                    Init::Global(other, _) => {
                        self.exposed.insert(other);
                        Source::Unseen
                    }
                    _ => Source::Unseen,
                };
                if source != Source::Unseen || self.is_for_functions(Cell::Global(id)) {
                    let cell =
                        global.ty.and_then(|ty| self.member_at(ty, *offset)).map_or(Cell::Global(id), Cell::Member);
                    self.stored.entry(cell).or_default().push(source);
                }
            }
        }
    }

    fn note_exposed(&mut self, operand: Operand) {
        if let Operand::Global(id, _) = operand
            && self.is_for_functions(Cell::Global(id))
        {
            self.exposed.insert(id);
        }
    }

    fn read_function(&mut self, func: FuncId) {
        let function = self.program.function(func);
        let definitions = Definitions { func, function, ops: Default::default() };
        function.blocks.iter().flat_map(|block| block.end.operands()).for_each(|&value| self.note_exposed(value));
        let blocks = function.blocks.iter().zip((0..).map(BlockId));
        for (op, block) in blocks.flat_map(|(block, id)| block.instrs.iter().map(move |instr| (&instr.op, id))) {
            match op {
                Op::Load { .. } => {}
                Op::Store { value, .. } => self.note_exposed(*value),
                _ => op.for_each_operand(|operand| self.note_exposed(operand)),
            }
            match op {
                Op::Store { to, value, .. } if to.member.is_some() || matches!(to.base, Operand::Global(..)) => {
                    definitions.cell_at(to).into_iter().for_each(|cell| self.add(cell, &definitions, *value));
                }
                Op::Call { callee: Operand::Func(callee), args, .. } => {
                    for (index, &arg) in args.iter().enumerate() {
                        self.add(Cell::Parameter(*callee, index), &definitions, arg);
                    }
                }
                Op::Call { callee: Operand::Reg(reg), args, .. } => {
                    let sources = definitions.sources(Operand::Reg(*reg));
                    if let [Source::Cell(Cell::Global(id))] = sources[..]
                        && self.has_allocator_instead(function, block, args)
                    {
                        self.hooks.insert(id);
                    }
                    self.calls.push(((func, *reg), sources));
                }
                _ => {}
            }
        }
    }

    /// Whether the paths that do not make the call in `block` give its arguments to the library's allocator.
    fn has_allocator_instead(&self, function: &Function, block: BlockId, given: &[Operand]) -> bool {
        let is_allocation = |instr: &Instr| match &instr.op {
            Op::Call { callee: Operand::Func(callee), args, .. } => args == given && self.program.is_allocator(*callee),
            _ => false,
        };
        let blocks = (0..function.blocks.len()).map(BlockId::new);
        let mut allocating = blocks.filter(|&other| function.blocks[other].instrs.iter().any(is_allocation));
        allocating.any(|other| !leads_to(function, block, other) && !leads_to(function, other, block))
    }

    /// Whether the code itself puts a function in `global` that is no allocator of the library's.
    fn holds_own_function(&self, global: GlobalId) -> bool {
        let mut stored = self.stored.get(&Cell::Global(global)).into_iter().flatten();
        stored.any(|source| matches!(*source, Source::Function(func) if !self.program.is_allocator(func)))
    }

    /// Whether all that is ever put in `cell` is seen. Any struct may come from elsewhere.
    fn is_closed(&self, cell: Cell) -> bool {
        match cell {
            Cell::Member(_) => false,
            Cell::Global(id) => {
                let global = &self.program.module.globals[id];
                let is_private = !global.is_public && !self.exposed.contains(&id);
                self.is_for_functions(cell) && global.init.is_some() && (global.is_constant || is_private)
            }
            Cell::Parameter(func, _) => self.is_for_functions(cell) && !self.program.is_entry_point(func),
        }
    }

    fn resolve(&self, sources: &[Source]) -> Callees {
        let (mut functions, mut is_open) = (BTreeSet::new(), false);
        let (mut pending, mut seen) = (sources.to_vec(), FxHashSet::default());
        while let Some(source) = pending.pop() {
            match source {
                Source::Function(func) => _ = functions.insert(func),
                Source::Unseen => is_open = true,
                Source::Cell(cell) if seen.insert(cell) => {
                    is_open |= !self.is_closed(cell);
                    pending.extend(self.stored.get(&cell).into_iter().flatten());
                }
                Source::Cell(_) => {}
            }
        }
        Callees { is_open: is_open || functions.is_empty(), functions: functions.into_iter().collect() }
    }
}

impl Targets {
    fn new(program: &Program) -> Targets {
        let (stored, exposed, hooks) = Default::default();
        let mut flows = Flows { program, stored, exposed, calls: Vec::new(), hooks };
        flows.read_initialisers();
        program.all_functions().for_each(|func| flows.read_function(func));
        flows.hooks = flows.hooks.iter().copied().filter(|&global| !flows.holds_own_function(global)).collect();
        let mut resolved: FxHashMap<&[Source], Callees> = FxHashMap::default();
        let mut targets = Targets { hooks: flows.hooks.clone(), ..Targets::default() };
        for (key, sources) in &flows.calls {
            let callees = match sources[..] {
                [Source::Cell(Cell::Global(id))] if flows.hooks.contains(&id) => Callees::default(),
                _ => resolved.entry(sources).or_insert_with(|| flows.resolve(sources)).clone(),
            };
            targets.calls.insert(*key, callees);
        }
        targets
    }
}

impl Program<'_> {
    pub fn targets(&self) -> &Targets {
        self.whole.targets.get_or_init(|| Targets::new(self))
    }
}
