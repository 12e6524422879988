//! Where a function releases what it holds. One exit that does shows what the other exits owe.

use super::cells::{Cell, Holder, Holders};
use super::naming::{self, is_named};
use super::{Frame, Program, pointed_record};
use crate::ir::{Address, BlockId, FuncId, Op, Operand, RecordId, Reg, Scalar, Terminator, Type, TypeId};

/// How far the way from a release to its `return` is followed.
const MAX_EXIT_BLOCKS: usize = 8;

/// What becomes of one pointer from some place on, along any way.
pub struct Fate {
    /// The calls that release it.
    pub releases: Vec<Frame>,
    /// What may hold it at the end of each block.
    pub held_after: Vec<Holders>,
}

fn holds(holders: &Holders, operand: Operand) -> bool {
    matches!(operand, Operand::Reg(reg) if holders.contains(&Holder::Reg(reg)))
}

fn set(holders: &mut Holders, holder: Holder, is_held: bool) {
    holders.retain(|known| *known != holder);
    holders.extend(is_held.then_some(holder));
}

impl Program<'_> {
    /// Whether ending the life of argument `index` is what `func` is for. Of unknown code that is told by its form and
    /// its name: it takes one pointer, and is called like a destructor.
    pub fn is_release(&self, func: FuncId, index: usize) -> bool {
        let function = self.function(func);
        let is_indirect = |ty: TypeId| matches!(self.module.types[ty], Type::Pointer { to, .. } if self.is_pointer(to));
        let declared = function.params.get(index).and_then(|param| function.regs[param.reg].ty);
        let takes_address = declared.is_some_and(is_indirect);
        let is_const = |ty: TypeId| matches!(self.module.types[ty], Type::Pointer { to_const: true, .. });
        let is_key = function.params.len() > 1 && declared.is_some_and(is_const);
        let is_pointer = |index: &usize| function.regs[function.params[*index].reg].scalar == Scalar::Ptr;
        // With further arguments, `put` adds to a buffer.
        let is_storing =
            is_named(function, naming::KEEP) || function.params.len() > 1 && is_named(function, naming::UNREFERENCE);
        let is_called_so = naming::is_destructor(function) && !is_storing;
        let consumes_packet = function.returns.is_empty() && self.is_packet(declared);
        match self.handling(func).arg(index).own.is_freed {
            true => {
                function.returns.first() != Some(&Scalar::Ptr)
                    && (!self.has_body(func) || !self.is_users(func) || is_called_so && !is_key || consumes_packet)
            }
            false if self.is_modelled(func) => false,
            false => {
                let is_seen_through = self.has_body(func) && !self.handling(func).arg(index).own.is_kept;
                let is_only_pointer = (0..function.params.len()).filter(is_pointer).eq([index]);
                is_called_so && !is_seen_through && !takes_address && !is_key && is_only_pointer
            }
        }
    }

    /// What `func` looks in, if it is unknown code that is called like a search and returns a linked node.
    pub fn searched_container(&self, func: FuncId) -> Option<&'static str> {
        let function = self.function(func);
        let node = pointed_record(self.module, function.return_type?)?;
        let only_searches = is_named(function, naming::SEARCH) && !is_named(function, naming::UNLINK);
        let container = if self.links.is_tree(self.module, node) { "in a tree" } else { "on a list" };
        (only_searches && !self.has_body(func) && self.links.is_node(self.module, node)).then_some(container)
    }

    /// The struct that the only parameter of `func` points to.
    pub fn sole_record(&self, func: FuncId) -> Option<RecordId> {
        match &self.function(func).params[..] {
            [param] => pointed_record(self.module, self.function(func).regs[param.reg].ty?),
            _ => None,
        }
    }

    /// Whether `func` has one `void *` parameter, as a callback has for its context, and frees that on every path.
    pub fn frees_its_context(&self, func: FuncId) -> bool {
        let function = self.function(func);
        let is_untyped = |ty: TypeId| self.is_void_pointer(ty);
        let mut contexts = function.params.iter().filter(|param| function.regs[param.reg].ty.is_some_and(is_untyped));
        let (Some(context), None, true) = (contexts.next(), contexts.next(), self.has_body(func)) else { return false };
        let is_certain = |release: &Frame| self.control(func).is_inevitable(release.block, BlockId(0));
        let frees = |release: &Frame| matches!(self.op(*release), Some(&Op::Call { callee: Operand::Func(it), .. }) if self.is_allocator(it));
        self.fate_of_param(func, context.reg).releases.iter().any(|release| is_certain(release) && frees(release))
    }

    /// Whether each call of `func` passes as argument `index` a member of a block, and goes on to free that block
    /// whatever the result. No caller can then release the argument.
    pub fn is_dropped_by_callers(&self, func: FuncId, index: usize) -> bool {
        let frees_holder = |at: Frame, arg: Operand| {
            let (function, sources) = (self.function(at.func), self.sources(at.func, [arg]));
            let holder = function.ops().find_map(|op| match *op {
                Op::Load { dst, from: Address { base: Operand::Reg(base), member: Some(_), .. }, .. }
                    if sources.has(dst) =>
                {
                    Some(base)
                }
                _ => None,
            });
            let releases = holder.map(|base| self.fate(at.next(), Holders::from_slice(&[Holder::Reg(base)])).releases);
            let is_first = |release: &Frame| {
                Some(release.block) == self.control(at.func).successors(at.block).first().copied()
                    || release.block == at.block
            };
            releases.is_some_and(|all| {
                all.iter().any(|it| is_first(it) && self.control(at.func).is_inevitable(it.block, at.block))
            })
        };
        let drops_it = |&caller: &FuncId| {
            let blocks = (0..).map(BlockId).zip(&self.function(caller).blocks);
            let mut ops = blocks.flat_map(|(block, code)| {
                (0..).zip(&code.instrs).map(move |(index, it)| (Frame { func: caller, block, index }, &it.op))
            });
            ops.all(|(at, op)| match op {
                Op::Call { callee, args, .. } if *callee == Operand::Func(func) => {
                    args.get(index).is_some_and(|&arg| frees_holder(at, arg))
                }
                _ => true,
            })
        };
        self.has_only_seen_callers(func) && self.callers(func).functions.iter().all(drops_it)
    }

    /// Whether `func` stores the variable that it returns in memory that is not that variable's own block.
    pub fn may_keep_result(&self, func: FuncId) -> bool {
        let function = self.function(func);
        let returned = function.blocks.iter().filter_map(|block| match &block.end {
            Terminator::Return(values) => values.first().copied(),
            _ => None,
        });
        let results = self.sources(func, returned);
        let is_of_result = |operand: Operand| matches!(operand, Operand::Reg(reg) if results.has(reg));
        let is_fresh = |reg: Reg| self.flow(func).definitions(function, reg).any(|op| matches!(op, Op::Call { .. }));
        let is_stored = |op: &Op| match *op {
            Op::Store { to, value: Operand::Reg(reg), .. } => {
                results.has(reg) && is_fresh(reg) && !is_of_result(to.base)
            }
            Op::Call { callee: Operand::Func(callee), ref args, .. } if self.is_link_helper(callee) => {
                let is_its_link = |arg: Operand| self.sources(func, [arg]).overlaps(&results);
                matches!(args[..], [node, head] if is_its_link(node) && !is_its_link(head))
            }
            _ => false,
        };
        function.ops().any(is_stored)
    }

    /// Moves `holders` past `op`, and says whether that releases the pointer.
    fn carry(&self, func: FuncId, op: &Op, holders: &mut Holders) -> bool {
        match *op {
            Op::Move { dst, src } => set(holders, Holder::Reg(dst), holds(holders, src)),
            Op::Load { dst, ref from, .. } => {
                set(holders, Holder::Reg(dst), holders.contains(&Holder::Cell(self.cell_at(func, from))))
            }
            Op::Store { ref to, value, .. } if self.is_one_place(self.cell_at(func, to)) => {
                set(holders, Holder::Cell(self.cell_at(func, to)), holds(holders, value))
            }
            Op::Call { callee: Operand::Func(callee), ref args, .. }
                if args
                    .iter()
                    .enumerate()
                    .any(|(index, &arg)| holds(holders, arg) && self.is_release(callee, index)) =>
            {
                holders.clear();
                return true;
            }
            _ => {
                op.results().iter().for_each(|&reg| set(holders, Holder::Reg(reg), false));
                let is_given =
                    |variable: Reg| matches!(op, Op::Call { args, .. } if args.contains(&Operand::Reg(variable)));
                holders.retain(|holder| !matches!(*holder, Holder::Cell(Cell::Local(variable)) if is_given(variable)));
            }
        }
        false
    }

    /// Whether what is read from `cell` is likely to be what was last stored there.
    fn is_one_place(&self, cell: Cell) -> bool {
        match cell {
            Cell::Member(member) => !self.module.records[member.record].is_union,
            Cell::Local(_) | Cell::Global(_) => true,
            Cell::Other => false,
        }
    }

    /// Follows the pointer that `holders` have just before the instruction at `start`.
    pub fn fate(&self, start: Frame, holders: Holders) -> Fate {
        let (func, blocks) = (start.func, &self.function(start.func).blocks);
        let mut fate = Fate { releases: Vec::new(), held_after: vec![Holders::new(); blocks.len()] };
        let mut pending = vec![(start, holders)];
        while let Some((from, mut holders)) = pending.pop() {
            for (instr, index) in blocks[from.block].instrs.iter().zip(0..).skip(from.index as usize) {
                let at = Frame { index, ..from };
                if self.carry(func, &instr.op, &mut holders) && !fate.releases.contains(&at) {
                    fate.releases.push(at);
                }
            }
            let known = &mut fate.held_after[from.block.index()];
            holders.retain(|holder| !known.contains(holder));
            known.extend(holders.iter().copied());
            let next = blocks[from.block].end.successors().into_iter().filter(|_| !holders.is_empty());
            pending.extend(next.map(|block| (Frame { func, block, index: 0 }, holders.clone())));
        }
        fate
    }

    /// What the call at `frame` gives its pointer in, whether as its result or through the address of a variable.
    pub fn receivers(&self, frame: Frame) -> Holders {
        let Some(Op::Call { results, args, .. }) = self.op(frame) else { return Holders::new() };
        let (function, flow) = (self.function(frame.func), self.flow(frame.func));
        let is_pointer_variable = |reg: Reg| {
            let is_of_pointer = |op: &Op| matches!(*op, Op::Local { ty: Some(ty), .. } if self.is_pointer(ty));
            flow.is_local[reg.index()] && flow.definitions(function, reg).any(is_of_pointer)
        };
        let variable = |arg: &Operand| match *arg {
            Operand::Reg(reg) if is_pointer_variable(reg) && self.has_one_filler(frame, reg) => {
                Some(Holder::Cell(Cell::Local(reg)))
            }
            _ => None,
        };
        let result = results.first().filter(|&&reg| function.regs[reg].scalar == Scalar::Ptr);
        result.map(|&reg| Holder::Reg(reg)).into_iter().chain(args.iter().filter_map(variable)).collect()
    }

    /// Whether the variable at `address` is only filled. A call that comes after another may take what that has left.
    fn has_one_filler(&self, call: Frame, address: Reg) -> bool {
        let earlier = self.control(call.func).before(call.block);
        let is_given = |op: &Op| matches!(op, Op::Call { args, .. } if args.contains(&Operand::Reg(address)));
        let is_elsewhere = |block: &usize| {
            *block != call.block.index() && self.control(call.func).dominates(BlockId::new(*block), call.block)
        };
        !earlier
            .iter_ones()
            .filter(is_elsewhere)
            .any(|block| self.function(call.func).blocks[block].instrs.iter().any(|it| is_given(&it.op)))
    }

    /// Those receivers of the call at `frame` whose pointer the function releases on some way.
    pub fn released_receivers(&self, frame: Frame) -> Holders {
        let receivers = self.receivers(frame);
        if receivers.is_empty() {
            return receivers;
        }
        let is_released =
            |holder: &Holder| !self.fate(frame.next(), Holders::from_slice(&[*holder])).releases.is_empty();
        let find = || receivers.iter().copied().filter(is_released).collect();
        self.released.borrow_mut().entry(frame).or_insert_with(find).clone()
    }

    /// Where a function releases its parameter.
    pub fn fate_of_param(&self, func: FuncId, reg: Reg) -> Fate {
        self.fate(Frame::start(func), Holders::from_slice(&[Holder::Reg(reg)]))
    }

    /// Whether the function gives the untyped `reg` to a variable that points to a struct.
    pub fn is_taken_for_struct(&self, func: FuncId, reg: Reg) -> bool {
        let function = self.function(func);
        let is_of_struct = |dst: Reg| function.regs[dst].ty.and_then(|ty| pointed_record(self.module, ty)).is_some();
        function.ops().any(|op| matches!(*op, Op::Move { dst, src } if src == Operand::Reg(reg) && is_of_struct(dst)))
    }

    /// Whether `frame` lies in one case of a `switch` on a parameter. Each case is a function of its own.
    pub fn is_selected_by_argument(&self, frame: Frame) -> bool {
        let (function, control) = (self.function(frame.func), self.control(frame.func));
        let is_param = |value: Operand| {
            let sources = self.sources(frame.func, [value]);
            sources.cells.is_empty() && function.params.iter().any(|param| sources.has(param.reg))
        };
        (0..).map(BlockId).zip(&function.blocks).any(|(id, block)| match &block.end {
            Terminator::Switch { value, cases, .. } => {
                cases.iter().any(|&(_, case)| control.is_only_way(id, case, frame.block)) && is_param(*value)
            }
            _ => false,
        })
    }

    pub fn releases_argument(&self, func: FuncId) -> bool {
        self.function(func).params.iter().any(|param| !self.fate_of_param(func, param.reg).releases.is_empty())
    }

    /// The constant that a function returns after `frame`, if no branch comes between.
    pub fn constant_result_after(&self, frame: Frame) -> Option<i64> {
        let blocks = &self.function(frame.func).blocks;
        let next = |block: &BlockId| if let Terminator::Jump(next) = blocks[*block].end { Some(next) } else { None };
        let mut constants: Vec<(Reg, Operand)> = Vec::new();
        for block in std::iter::successors(Some(frame.block), next).take(MAX_EXIT_BLOCKS).map(|id| &blocks[id]) {
            for instr in &block.instrs {
                constants.retain(|(reg, _)| !instr.op.results().contains(reg));
                if let Op::Move { dst, src } = instr.op {
                    let copied = constants.iter().find(|(reg, _)| Operand::Reg(*reg) == src);
                    constants.push((dst, copied.map_or(src, |known| known.1)));
                }
            }
            if let Terminator::Return(values) = &block.end {
                let value = *values.first()?;
                let known = constants.iter().find(|(reg, _)| Operand::Reg(*reg) == value).map_or(value, |it| it.1);
                return if let Operand::Int(constant) = known { Some(constant) } else { None };
            }
        }
        None
    }
}
