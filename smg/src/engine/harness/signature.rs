//! What the types and the footprint of one function say about the handles that it makes and takes.

use crate::exec::{Footprint, Origin, PathStep, Usage};
use crate::facts::naming::{self, is_named};
use crate::facts::{Program, pointed_record};
use crate::ir::{FuncId, Function, Op, RecordId, Scalar, Type, TypeId};
use std::ops::Range;

const MAX_NESTING: u32 = 6;

pub struct Signature<'s> {
    pub program: &'s Program<'s>,
    pub func: FuncId,
    pub footprint: &'s Footprint,
}

fn holds_pointer(program: &Program, ty: TypeId, depth: u32) -> bool {
    match program.module.types[ty] {
        Type::Pointer { to, .. } => program.module.types[to] != Type::Function,
        Type::Array { of, .. } => holds_pointer(program, of, depth),
        Type::Record(record) if depth < MAX_NESTING => {
            program.module.records[record].members.iter().any(|member| holds_pointer(program, member.ty, depth + 1))
        }
        _ => false,
    }
}

impl Signature<'_> {
    pub fn function(&self) -> &Function {
        self.program.function(self.func)
    }

    pub fn params(&self) -> Range<usize> {
        0..self.function().params.len()
    }

    fn param_type(&self, index: usize) -> Option<TypeId> {
        self.function().regs[self.function().params[index].reg].ty
    }

    fn usage(&self, index: usize) -> Option<&Usage> {
        self.footprint.origins.get(&Origin::Param(index as u32)).map(|&path| self.footprint.usage(path))
    }

    fn fields(&self, index: usize) -> impl Iterator<Item = &PathStep> {
        self.usage(index).into_iter().flat_map(|usage| usage.fields.keys())
    }

    /// Whether it reads no pointer behind the parameter.
    fn is_output(&self, index: usize) -> bool {
        self.usage(index).is_none_or(|usage| usage.children.is_empty())
    }

    /// The record that a parameter points to.
    pub fn taken(&self, index: usize) -> Option<RecordId> {
        pointed_record(self.program.module, self.param_type(index)?)
    }

    pub fn frees(&self, index: usize) -> bool {
        self.usage(index).is_some_and(|usage| usage.is_freed)
    }

    pub fn unlinks(&self, index: usize) -> bool {
        is_named(self.function(), naming::UNLINK)
            && self.fields(index).any(|step| self.program.links.role(step.member).is_some())
    }

    /// The record in the caller's memory that it does nothing but set up.
    pub fn initialised(&self, index: usize) -> Option<RecordId> {
        let (program, record) = (self.program, self.taken(index)?);
        let sets_pointer = self
            .fields(index)
            .any(|step| step.member.is_none_or(|member| holds_pointer(program, program.member(member).ty, 0)));
        let only_writes = self.is_output(index) && self.usage(index)?.fields.values().all(|field| field.is_written);
        let is_alone = index == 0
            && self.params().skip(1).all(|other| self.taken(other).is_none())
            && !self.footprint.origins.keys().any(|origin| matches!(origin, Origin::Global(_)));
        (sets_pointer && only_writes && is_alone && is_named(self.function(), naming::SETUP)).then_some(record)
    }

    /// The record that it may allocate and store through a parameter.
    pub fn received(&self, index: usize) -> Option<RecordId> {
        let Type::Pointer { to, .. } = self.program.module.types[self.param_type(index)?] else { return None };
        pointed_record(self.program.module, to).filter(|_| self.footprint.allocates && self.is_output(index))
    }

    pub fn result(&self) -> Option<RecordId> {
        pointed_record(self.program.module, self.function().return_type?)
    }

    fn is_void_pointer(&self, ty: Option<TypeId>) -> bool {
        let types = &self.program.module.types;
        ty.is_some_and(|ty| matches!(types[ty], Type::Pointer { to, .. } if types[to] == Type::Void))
    }

    /// Whether it may return, as `void *`, a new struct that it has filled in.
    /// Whether it returns a new block as `void *`, with members set that are `is_relevant`.
    pub fn makes_opaque_handle(&self, is_relevant: impl Fn(Scalar) -> bool) -> bool {
        let mut instrs = self.function().blocks.iter().flat_map(|block| &block.instrs);
        let sets_member =
            |op: &Op| matches!(*op, Op::Store { to, scalar, .. } if to.member.is_some() && is_relevant(scalar));
        self.footprint.allocates
            && self.is_void_pointer(self.function().return_type)
            && instrs.any(|instr| sets_member(&instr.op))
    }

    pub fn reads_opaque_handle(&self) -> bool {
        self.opaque_params().any(|index| self.fields(index).any(|step| step.member.is_some()))
    }

    pub fn frees_opaque_handle(&self) -> bool {
        self.opaque_params().any(|index| self.frees(index))
    }

    fn opaque_params(&self) -> impl Iterator<Item = usize> {
        self.params().filter(|&index| self.is_void_pointer(self.param_type(index)))
    }

    /// The records that become handles by a call of it.
    pub fn made(&self) -> impl Iterator<Item = RecordId> {
        let constructed =
            self.result().filter(|&record| self.footprint.allocates && !self.program.links.is_pure_link(record));
        let in_params = self.params().flat_map(|index| [self.initialised(index), self.received(index)]);
        in_params.chain([constructed]).flatten()
    }

    /// Whether it uses a global of this file that can hold pointers or counts between calls.
    pub fn has_static_state(&self) -> bool {
        let module = self.program.module;
        let is_stateful = |ty: TypeId| match module.types[ty] {
            Type::Int { .. } | Type::Pointer { .. } => true,
            // A table of functions may have gaps.
            Type::Array { of, .. } if matches!(module.types[of], Type::Pointer { .. }) => true,
            _ => holds_pointer(self.program, ty, 0),
        };
        self.footprint.origins.keys().any(|origin| match *origin {
            Origin::Global(id) => {
                module.globals[id].init.is_some()
                    && module.globals[id].ty.is_none_or(is_stateful)
                    && !self.program.targets().is_hook(id)
            }
            _ => false,
        })
    }
}
