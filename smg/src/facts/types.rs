//! Sizes and layouts.

use super::Program;
use super::naming;
use crate::graph::{History, RecordAt};
use crate::ir::{Member, MemberId, RecordId, Type, TypeId};

impl<'a> Program<'a> {
    pub fn member(&self, id: MemberId) -> &'a Member {
        &self.module.records[id.record].members[id.index as usize]
    }

    pub fn size_of(&self, ty: TypeId) -> Option<u64> {
        match self.module.types[ty] {
            Type::Int { bits, .. } => Some(u64::from(bits).div_ceil(8)),
            Type::Pointer { .. } => Some(self.module.pointer_bytes.into()),
            Type::Record(record) => self.module.records[record].bytes,
            Type::Array { of, count } => self.size_of(of)?.checked_mul(count?),
            Type::Other { bytes } => Some(bytes),
            Type::Void | Type::Function => None,
        }
    }

    pub fn is_pointer(&self, ty: TypeId) -> bool {
        matches!(self.module.types[ty], Type::Pointer { .. })
    }

    /// Whether some member of `record`, at any depth, has a type that `is_wanted`.
    pub fn has_member(&self, record: RecordId, is_wanted: &impl Fn(&Type) -> bool) -> bool {
        let types = &self.module.types;
        self.module.records[record].members.iter().any(|member| {
            let mut element = member.ty;
            while let Type::Array { of, .. } = types[element] {
                element = of;
            }
            is_wanted(&types[element])
                || matches!(types[element], Type::Record(inner) if self.has_member(inner, is_wanted))
        })
    }

    pub fn is_void_pointer(&self, ty: TypeId) -> bool {
        matches!(self.module.types[ty], Type::Pointer { to, .. } if self.module.types[to] == Type::Void)
    }

    pub fn is_integer(&self, ty: TypeId) -> bool {
        matches!(self.module.types[ty], Type::Int { .. })
    }

    /// Whether it is a struct of links and nothing else, as `list_head` is.
    pub fn is_bare_link(&self, ty: TypeId) -> bool {
        matches!(self.module.types[ty], Type::Record(record) if self.links.is_pure_link(record))
    }

    /// Whether it has a hook that is called like a destructor, at any depth.
    pub fn holds_destructor(&self, record: RecordId) -> bool {
        let types = &self.module.types;
        self.module.records[record].members.iter().any(|member| match types[member.ty] {
            Type::Pointer { to, .. } if types[to] == Type::Function => {
                [naming::RELEASE, naming::TEARDOWN, naming::ABANDON]
                    .iter()
                    .any(|words| naming::has_word(&member.name, words))
            }
            Type::Record(inner) => self.holds_destructor(inner),
            _ => false,
        })
    }

    /// Whether an `inner` starts at `offset` of an `outer`.
    pub fn has_record_at(&self, outer: RecordId, offset: i64, inner: RecordId) -> bool {
        let holds = |member: &Member| {
            let (mut ty, mut rest) = (member.ty, offset - member.offset as i64);
            while let Type::Array { of, .. } = self.module.types[ty] {
                (ty, rest) = (of, if rest < 0 { rest } else { rest % self.size_of(of).unwrap_or(1).max(1) as i64 });
            }
            matches!(self.module.types[ty], Type::Record(record) if rest >= 0 && self.has_record_at(record, rest, inner))
        };
        outer == inner && offset == 0 || self.module.records[outer].members.iter().any(holds)
    }

    /// Whether a `taken` cannot be another view of an `own`: it does not embed that, and one of them starts with a
    /// pointer where the other has a number.
    pub fn is_unrelated(&self, own: RecordId, taken: RecordId) -> bool {
        let (made, wanted) = (&self.module.records[own], &self.module.records[taken]);
        let (Some(one), Some(other)) = (made.members.first(), wanted.members.first()) else { return false };
        let clashes = |number: &Member, pointer: &Member| self.is_integer(number.ty) && self.is_pointer(pointer.ty);
        let is_part = wanted.members.iter().any(|member| self.contains_record(member.ty, own));
        (clashes(one, other) || clashes(other, one)) && !is_part && !wanted.is_union && !made.is_union
    }

    /// The record that an object is.
    pub fn record_of(&self, history: &History) -> Option<RecordAt> {
        match history.ty.map(|ty| &self.module.types[ty]) {
            Some(Type::Record(record)) => Some(RecordAt::start(*record)),
            Some(_) => None,
            None => history.record,
        }
    }
}
