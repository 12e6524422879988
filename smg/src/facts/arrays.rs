//! Where the arrays and pointers of a type lie.

use super::Program;
use crate::ir::{Member, MemberId, RecordId, Type, TypeId};

/// An array member of more than one element, in an object of some type.
#[derive(Clone, Copy)]
pub struct ArrayAt {
    pub member: MemberId,
    pub start: i64,
    pub bytes: u64,
    /// Its address is no other's: no struct starts there, and no array ends.
    is_unambiguous: bool,
}

impl Program<'_> {
    /// The type of the cells of an array of any number of dimensions.
    pub fn element_of(&self, ty: TypeId) -> TypeId {
        if let Type::Array { of, .. } = self.module.types[ty] { self.element_of(of) } else { ty }
    }

    /// The members that point to data, with their offsets, of a struct that starts at `start`.
    pub fn data_pointers(&self, record: RecordId, start: i64) -> Vec<(i64, MemberId)> {
        let (types, layout) = (&self.module.types, &self.module.records[record]);
        let members = layout.members.iter().zip(0..).filter(|_| !layout.is_union);
        let pointers = |(member, index): (&Member, u32)| match types[member.ty] {
            Type::Record(inner) => self.data_pointers(inner, start + member.offset as i64),
            Type::Pointer { to, .. } if types[to] != Type::Function => {
                vec![(start + member.offset as i64, MemberId { record, index })]
            }
            _ => Vec::new(),
        };
        members.flat_map(pointers).collect()
    }

    fn has_part(&self, ty: TypeId, is_wanted: &impl Fn(TypeId) -> bool) -> bool {
        is_wanted(ty)
            || match self.module.types[ty] {
                Type::Array { of, .. } => self.has_part(of, is_wanted),
                Type::Record(record) => {
                    self.module.records[record].members.iter().any(|member| self.has_part(member.ty, is_wanted))
                }
                _ => false,
            }
    }

    /// Whether an object of type `ty` is or holds one of type `part`.
    pub fn contains_type(&self, ty: TypeId, part: TypeId) -> bool {
        self.has_part(ty, &|inner| inner == part || self.element_of(part) == inner)
    }

    pub fn contains_record(&self, ty: TypeId, record: RecordId) -> bool {
        self.has_part(ty, &|inner| self.module.types[inner] == Type::Record(record))
    }

    /// Whether a member of `record` starts or ends at `offset`, or the record ends.
    pub fn is_boundary(&self, record: RecordId, offset: i128) -> bool {
        let record = &self.module.records[record];
        let ends = |member: &Member| [Some(member.offset), self.size_of(member.ty).map(|size| member.offset + size)];
        record.members.iter().flat_map(ends).chain([record.bytes]).flatten().any(|end| i128::from(end) == offset)
    }

    /// The innermost array member that holds the byte at `offset` of a `ty`. Those in unions overlap by design.
    pub fn array_around(&self, ty: TypeId, offset: i64) -> Option<ArrayAt> {
        let (inner, start, own) = match self.module.types[ty] {
            Type::Array { of, .. } => {
                let stride = self.size_of(of).filter(|&size| size > 0)? as i64;
                (of, offset - offset.rem_euclid(stride), None)
            }
            Type::Record(record) if !self.module.records[record].is_union => {
                let members = &self.module.records[record].members;
                let index = members.iter().rposition(|member| member.offset as i64 <= offset)?;
                let own = self.as_array(MemberId { record, index: index as u32 });
                (
                    members[index].ty,
                    members[index].offset as i64,
                    own.filter(|own| offset < own.start + own.bytes as i64),
                )
            }
            _ => return None,
        };
        let is_within = self.size_of(inner).is_some_and(|size| offset - start < size as i64);
        let nested = self.array_around(inner, offset - start).filter(|_| is_within);
        nested.map(|array| ArrayAt { start: array.start + start, ..array }).or(own)
    }

    fn as_array(&self, member: MemberId) -> Option<ArrayAt> {
        let is_array = |member: &Member| matches!(self.module.types[member.ty], Type::Array { .. });
        let (members, own) = (&self.module.records[member.record].members, self.member(member));
        let Type::Array { count: Some(2..), .. } = self.module.types[own.ty] else { return None };
        let is_unambiguous = members[..member.index as usize].last().is_some_and(|before| !is_array(before))
            && !matches!(self.module.types[self.element_of(own.ty)], Type::Record(_));
        Some(ArrayAt { member, start: own.offset as i64, bytes: self.size_of(own.ty)?, is_unambiguous })
    }

    /// The array member that the address `offset` bytes into a `ty` can only have come from.
    pub fn array_starting_at(&self, ty: TypeId, offset: i64) -> Option<ArrayAt> {
        Some(offset)
            .filter(|&offset| offset > 0)
            .and_then(|_| self.array_around(ty, offset))
            .filter(|array| array.start == offset && array.is_unambiguous)
    }

    /// The array `member` of a `ty`, if it is that record's own and the byte at `offset` lies outside it.
    pub fn array_missed_at(&self, ty: TypeId, member: MemberId, offset: i64) -> Option<ArrayAt> {
        if self.module.types[ty] != Type::Record(member.record) || self.module.records[member.record].is_union {
            return None;
        }
        self.as_array(member).filter(|array| !(array.start..array.start + array.bytes as i64).contains(&offset))
    }
}
