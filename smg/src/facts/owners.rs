//! Members that own their blocks, and the destructors that pass them over.

use super::cells::{Cell, MemberUses};
use super::naming::{self, is_named};
use super::{Frame, Program, pointed_record};
use crate::ir::{Address, FuncId, Member, MemberId, Op, Operand, RecordId, Scalar, SpanId, Terminator};
use std::collections::BTreeSet;

impl Program<'_> {
    fn gives_new_block(&self, func: FuncId) -> bool {
        let (function, handling) = (self.function(func), self.handling(func));
        // A block from a pool or a device may end with that.
        let first = function.params.first().and_then(|param| function.regs[param.reg].ty);
        let has_pool = first.is_some_and(|ty| pointed_record(self.module, ty).is_some());
        match function.blocks.is_empty() && !self.is_modelled(func) {
            true => function.name.ends_with("dup") || function.name.ends_with("alloc"),
            false => handling.allocates && !has_pool && (self.is_modelled(func) || self.is_allocator_wrapper(func)),
        }
    }

    /// Whether `value` is a new block or NULL, however it is reached.
    fn is_new_block(&self, func: FuncId, value: Operand, depth: u32) -> bool {
        let (function, Operand::Reg(reg)) = (self.function(func), value) else {
            return !matches!(value, Operand::Global(..));
        };
        let is_new = |op: &Op| match *op {
            Op::Call { callee: Operand::Func(callee), .. } => self.gives_new_block(callee),
            Op::Move { src, .. } => depth > 0 && self.is_new_block(func, src, depth - 1),
            _ => false,
        };
        function.params.iter().all(|param| param.reg != reg) && self.flow(func).definitions(function, reg).all(is_new)
    }

    /// The members that `operand` may have been read from.
    fn members_behind(&self, func: FuncId, operand: Operand) -> Vec<MemberId> {
        let is_pointer = matches!(operand, Operand::Reg(reg) if self.function(func).regs[reg].scalar == Scalar::Ptr);
        let cells = if is_pointer { self.sources(func, [operand]).cells } else { Vec::new() };
        cells.into_iter().filter_map(|cell| if let Cell::Member(member) = cell { Some(member) } else { None }).collect()
    }

    /// The pointer member whose address `operand` is.
    fn addressed_member(&self, func: FuncId, operand: Operand) -> Option<MemberId> {
        let (function, Operand::Reg(reg)) = (self.function(func), operand) else { return None };
        let &Op::Offset { base: Operand::Reg(base), bytes, index: None, .. } =
            self.flow(func).definitions(function, reg).next()?
        else {
            return None;
        };
        let record = pointed_record(self.module, function.regs[base].ty?)?;
        let is_it = |member: &Member| member.offset as i64 == bytes && self.is_pointer(member.ty);
        Some(MemberId { record, index: self.module.records[record].members.iter().position(is_it)? as u32 })
    }

    /// The struct that `operand` is the address of a pointer member of.
    pub fn holder_of_member(&self, func: FuncId, operand: Operand) -> Option<RecordId> {
        self.addressed_member(func, operand).map(|member| member.record)
    }

    fn note_member_uses(&self, func: FuncId, uses: &mut MemberUses) {
        let (mut filled, mut freed, mut passed) = (Vec::new(), Vec::new(), Vec::new());
        let mut addressed: Vec<(MemberId, SpanId)> = Vec::new();
        for block in &self.function(func).blocks {
            if let Terminator::Return(values) = &block.end {
                passed.extend(values);
            }
            for instr in &block.instrs {
                match instr.op {
                    Op::Store { to, value: value @ (Operand::Reg(_) | Operand::Global(..)), scalar: Scalar::Ptr } => {
                        passed.push(value);
                        let Some(member) = to.member else { continue };
                        let (is_new, known) = (self.is_new_block(func, value, 2), uses.entry(member).or_default());
                        // A block that goes to two members, as to the head and the tail of a queue, has one owner.
                        let is_shared = |op: &Op| {
                            matches!(*op, Op::Store { to: other, value: same, .. }
                                if same == value && other.member != to.member)
                        };
                        known.is_borrowed |= !is_new || self.function(func).ops().any(is_shared);
                        known.filled_at = known.filled_at.or(is_new.then_some(instr.span));
                        filled.push(member);
                    }
                    Op::Call { callee: Operand::Func(callee), ref args, .. } => {
                        for (index, &arg) in args.iter().enumerate() {
                            // One that is freed only later is undone on an error path, and not replaced.
                            let was_freed = |member: &MemberId| {
                                freed.iter().any(|&old| self.members_behind(func, old).contains(member))
                            };
                            addressed
                                .extend(self.addressed_member(func, arg).filter(was_freed).map(|it| (it, instr.span)));
                            match self.handling(callee).arg(index).own {
                                it if it.is_freed || self.is_release(callee, index) => freed.push(arg),
                                it if it.is_taken() && self.printed(&instr.op, index).is_none() => passed.push(arg),
                                _ => {}
                            }
                        }
                    }
                    Op::Call { ref args, .. } => freed.extend(args),
                    _ => {}
                }
            }
        }
        for member in passed.into_iter().flat_map(|value| self.members_behind(func, value)) {
            uses.entry(member).or_default().is_passed_on = true;
        }
        for member in freed.into_iter().flat_map(|value| self.members_behind(func, value)) {
            let known = uses.entry(member).or_default();
            // It frees the old block, and lets a callee store the new one.
            let refilled_at = addressed.iter().find(|(other, _)| *other == member).map(|&(_, span)| span);
            known.filled_at = known.filled_at.or(refilled_at);
            *(if filled.contains(&member) || refilled_at.is_some() {
                &mut known.is_replaced
            } else {
                &mut known.is_freed_apart
            }) = true;
        }
    }

    /// Where `member` is given a block, if it owns that and nothing but a new one ever replaces it.
    pub fn sole_filling(&self, member: MemberId) -> Option<SpanId> {
        let find = || {
            let mut uses = MemberUses::default();
            self.all_functions()
                .filter(|&func| self.has_body(func))
                .for_each(|func| self.note_member_uses(func, &mut uses));
            uses
        };
        let it = self.whole.member_uses.get_or_init(find).get(&member)?;
        it.filled_at.filter(|_| !it.is_borrowed && !it.is_freed_apart && (it.is_replaced || !it.is_passed_on))
    }

    /// The members that this file gives only new blocks, and frees.
    pub fn owning_members(&self) -> &BTreeSet<MemberId> {
        self.owning[self.home()].get_or_init(|| {
            let mut uses = MemberUses::default();
            let own = self.home_functions().filter(|&func| self.has_body(func) && self.is_users(func));
            own.for_each(|func| self.note_member_uses(func, &mut uses));
            uses.retain(|_, it| it.filled_at.is_some() && !it.is_borrowed && (it.is_freed_apart || it.is_replaced));
            uses.into_keys().filter(|&member| self.links.role(Some(member)).is_none()).collect()
        })
    }

    /// Whether `func`, or a function that it calls, reads `member`.
    pub fn reads_member(&self, func: FuncId, member: MemberId) -> bool {
        let called = self.reachable_from(func);
        self.entered.borrow_mut().extend(&called);
        let mut ops = called.into_iter().flat_map(|func| self.function(func).ops());
        ops.any(|op| matches!(op, Op::Load { from, .. } if from.member == Some(member)))
    }

    /// Whether `func` shows that `member` must not dangle: it clears it after another free, or it does that with a
    /// member beside it on the way out and another function frees this one.
    pub fn is_meant_to_be_cleared(&self, func: FuncId, member: MemberId) -> bool {
        let is_teardown = naming::is_dismantling(self.function(func));
        let count = self.module.records[member.record].members.len() as u32;
        let is_cleared_last =
            |other: MemberId| self.is_pointer(self.member(other).ty) && self.clears_after_free(func, other, true);
        let has_cleared_sibling = || (0..count).map(|index| MemberId { index, ..member }).any(is_cleared_last);
        self.clears_after_free(func, member, false)
            || !is_teardown && self.owning_members().contains(&member) && has_cleared_sibling()
    }

    /// Whether `func` frees `member` somewhere and then makes it NULL, or with `at_exit` just before it returns.
    fn clears_after_free(&self, func: FuncId, member: MemberId, at_exit: bool) -> bool {
        let frees_it = |op: &Op| match op {
            &Op::Call { callee: Operand::Func(callee), ref args, .. } if self.is_release(callee, 0) => {
                args.first().is_some_and(|&arg| self.members_behind(func, arg).contains(&member))
            }
            _ => false,
        };
        let clears_it =
            |op: &Op| matches!(op, Op::Store { to, value: Operand::Int(0), .. } if to.member == Some(member));
        self.function(func)
            .blocks
            .iter()
            .filter(|block| !at_exit || matches!(block.end, Terminator::Return(_)))
            .any(|block| block.instrs.iter().map(|instr| &instr.op).skip_while(|op| !frees_it(op)).any(clears_it))
    }

    /// The struct that `func` is called like the destructor of.
    pub fn destroyed_record(&self, func: FuncId) -> Option<RecordId> {
        let function = self.function(func);
        let is_destructor = naming::is_destructor(function) || is_named(function, naming::TEARDOWN);
        let last = function.params.last().filter(|_| is_destructor && self.may_manage_memory(func))?;
        pointed_record(self.module, function.regs[last.reg].ty?)
    }

    /// The owning members of that struct which neither `func` nor its callees ever read.
    pub fn skipped_members(&self, func: FuncId) -> Vec<MemberId> {
        let Some(record) = self.destroyed_record(func) else { return Vec::new() };
        let count = if self.module.records[record].is_union { 0 } else { self.module.records[record].members.len() };
        let mut members: Vec<MemberId> = (0..count as u32).map(|index| MemberId { record, index }).collect();
        members.retain(|&member| self.is_pointer(self.member(member).ty) && self.sole_filling(member).is_some());
        let called = if members.is_empty() { Vec::new() } else { self.reachable_from(func) };
        for op in called.into_iter().flat_map(|func| self.function(func).ops()) {
            members.retain(|&member| !matches!(op, Op::Load { from, .. } if from.member == Some(member)));
        }
        members
    }

    /// The read of a member through `base` whose pointer the rest of the block at `frame` releases.
    pub fn member_released_after(&self, frame: Frame, base: Operand) -> Option<Address> {
        let rest = || self.block(frame).instrs[frame.index as usize + 1..].iter().map(|instr| &instr.op);
        let is_released = |value: Operand| {
            rest().any(|op| matches!(op, &Op::Call { callee: Operand::Func(func), ref args, .. } if args[..] == [value] && self.is_release(func, 0)))
        };
        rest().find_map(|op| match *op {
            Op::Load { dst, from, .. }
                if from.base == base && from.member.is_some() && is_released(Operand::Reg(dst)) =>
            {
                Some(from)
            }
            _ => None,
        })
    }
}
