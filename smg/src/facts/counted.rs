//! Linux's packets and counted objects: who makes one, and what its last put does.

use super::naming::{self, is_named};
use super::{Frame, Program, pointed_record};
use crate::ir::{FuncId, Op, Operand, RecordId, Type, TypeId};

impl Program<'_> {
    /// Whether the call at `frame` allocates one of Linux's packets. Whoever does that owns it.
    pub fn makes_packet(&self, frame: Frame) -> bool {
        let Some(&Op::Call { callee: Operand::Func(func), .. }) = self.op(frame) else { return false };
        let result = self.op(frame).and_then(|call| call.results().first());
        let types = [self.function(func).return_type, result.and_then(|&reg| self.function(frame.func).regs[reg].ty)];
        types.into_iter().any(|ty| self.is_packet(ty)) && is_named(self.function(func), &["alloc"])
    }

    /// Whether it is a pointer to an `sk_buff`.
    pub fn is_packet(&self, ty: Option<TypeId>) -> bool {
        let record = ty.and_then(|ty| pointed_record(self.module, ty));
        record.is_some_and(|it| self.module.records[it].name == "struct sk_buff")
    }

    /// Whether it holds a `kref`, at any depth.
    pub fn has_count_of_references(&self, record: RecordId) -> bool {
        let is_count =
            |ty: &Type| matches!(*ty, Type::Record(inner) if self.module.records[inner].name.ends_with("kref"));
        self.has_member(record, &is_count)
    }

    pub fn has_own_release(&self, record: RecordId) -> bool {
        self.module.records[record].members.iter().any(|member| member.name == "release")
    }

    /// Whether `func` puts a reference to an object with a `kref` in it, and that object's `release` frees its block.
    pub fn frees_at_last_put(&self, func: FuncId) -> bool {
        let Some(record) = self.sole_record(func).filter(|_| is_named(self.function(func), naming::UNREFERENCE)) else {
            return false;
        };
        if !self.has_count_of_references(record) {
            return false;
        }
        let is_its_release = |&other: &FuncId| {
            self.has_body(other)
                && self.is_users(other)
                && self.sole_record(other) == Some(record)
                && is_named(self.function(other), &["release"])
        };
        let releases: Vec<FuncId> = self.all_functions().filter(is_its_release).collect();
        (self.has_own_release(record) || !releases.is_empty())
            && releases.iter().all(|&it| self.handling(it).arg(0).own.is_freed)
    }
}
