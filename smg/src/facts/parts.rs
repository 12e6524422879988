//! The files of a linked module. An analysis is about the code of one of them, its *home*.

use super::{Frame, Program};
use crate::ir::{FuncId, GlobalId, Op, Operand, Param, Type, TypeId};

const WRAPPER_SIZE: usize = 32;

impl Program<'_> {
    pub fn all_functions(&self) -> impl Iterator<Item = FuncId> + use<> {
        (0..self.module.functions.len()).map(FuncId::new)
    }

    pub fn part_of(&self, func: FuncId) -> usize {
        self.whole.origins.functions[func.index()]
    }

    pub fn part_of_global(&self, global: GlobalId) -> usize {
        self.whole.origins.globals[global.index()]
    }

    pub fn home(&self) -> usize {
        self.home.get()
    }

    /// Makes `part` the one that the next analyses on this thread are about.
    pub fn set_home(&self, part: usize) {
        self.home.set(part);
    }

    pub fn home_functions(&self) -> impl Iterator<Item = FuncId> {
        self.whole.parts[self.home()].functions.iter().copied()
    }

    pub fn home_globals(&self) -> impl Iterator<Item = GlobalId> {
        self.whole.parts[self.home()].globals.iter().copied()
    }

    /// Whether it is the user's code in another file. The functions of headers are at home everywhere.
    pub fn is_foreign(&self, func: FuncId) -> bool {
        self.part_of(func) != self.home() && self.is_users(func)
    }

    /// Whether a call of it may lead into another file than its own.
    pub fn leaves_its_file(&self, func: FuncId) -> bool {
        self.whole.leaving.get_or_init(|| self.find_leaving())[func.index()]
    }

    /// Whether its file is alone, and a call of it may lead to a function that another file is to define.
    pub fn awaits_other_files(&self, func: FuncId) -> bool {
        let is_missing = |it: FuncId| !self.has_body(it) && !self.is_modelled(it) && !self.is_system(it);
        let calls_it = |op: &Op| matches!(*op, Op::Call { callee: Operand::Func(it), .. } if is_missing(it));
        let find = || self.with_their_callers(|caller| self.function(caller).ops().any(calls_it));
        self.whole.parts.len() == 1 && self.whole.awaiting.get_or_init(find)[func.index()]
    }

    fn find_leaving(&self) -> Vec<bool> {
        self.with_their_callers(|caller| {
            let mut callees = self.callees[caller.index()].iter();
            callees.any(|&callee| self.is_users(callee) && self.part_of(callee) != self.part_of(caller))
        })
    }

    /// For each function, whether it or one that it may lead to `is_marked`.
    fn with_their_callers(&self, is_marked: impl Fn(FuncId) -> bool) -> Vec<bool> {
        let mut marks = vec![false; self.module.functions.len()];
        for cycle in &self.bottom_up {
            let calls_marked = |func: FuncId| self.callees[func.index()].iter().any(|callee| marks[callee.index()]);
            let mark = cycle.iter().any(|&func| calls_marked(func) || is_marked(func));
            cycle.iter().for_each(|func| marks[func.index()] = mark);
        }
        marks
    }

    /// The innermost frame that is in the user's own code in this file.
    pub fn home_frame(&self, frames: &[Frame]) -> usize {
        let is_home = |func: FuncId| self.is_users(func) && !self.is_foreign(func);
        frames.iter().rposition(|frame| is_home(frame.func)).unwrap_or(0)
    }

    /// The frame that a reader takes for the place of an allocation or a free: past the wrappers of the allocator.
    pub fn site_frame(&self, frames: &[Frame]) -> usize {
        let mut depth = self.home_frame(frames);
        while depth > 0 && self.is_allocator_wrapper(frames[depth].func) {
            depth = self.home_frame(&frames[..depth]);
        }
        depth
    }

    /// Whether it makes or frees blocks of no particular type, and does little else.
    pub fn is_allocator_wrapper(&self, func: FuncId) -> bool {
        let (function, handling, types) = (self.function(func), self.handling(func), &self.module.types);
        let is_untyped = |ty: Option<TypeId>| match ty.map(|ty| &types[ty]) {
            Some(&Type::Pointer { to, .. }) => matches!(types[to], Type::Void | Type::Int { bits: 8, .. }),
            _ => false,
        };
        let frees = |(index, param): (usize, &Param)| {
            handling.arg(index).own.is_freed && is_untyped(function.regs[param.reg].ty)
        };
        let makes = handling.allocates && is_untyped(function.return_type);
        self.flow(func).size <= WRAPPER_SIZE && (makes || function.params.iter().enumerate().any(frees))
    }

    pub fn is_foreign_global(&self, global: GlobalId) -> bool {
        self.part_of_global(global) != self.home()
    }
}
