//! The module's tables of C types and records.

use crate::clang::{Compiled, Node, TypeKind, TypeRef};
use rustc_hash::FxHashMap;
use smg::ir::{Member, MemberId, Record, RecordId, Type, TypeId};

/// A type with more levels of pointers and arrays counts as unknown.
const DEEPEST: u32 = 100;

pub struct Types<'a> {
    source: Compiled<'a>,
    types: Vec<Type>,
    ids: FxHashMap<Type, TypeId>,
    known: FxHashMap<TypeRef, TypeId>,
    records: Vec<Record>,
    /// Where each record came from. Members are filled in last, since records refer to each other.
    record_sources: Vec<TypeRef>,
}

impl<'a> Types<'a> {
    pub fn new(source: Compiled<'a>) -> Self {
        Self {
            source,
            types: Vec::new(),
            ids: FxHashMap::default(),
            known: FxHashMap::default(),
            records: Vec::new(),
            record_sources: Vec::new(),
        }
    }

    pub fn get(&mut self, source: TypeRef) -> Option<TypeId> {
        self.convert(source, 0)
    }

    fn convert(&mut self, source: TypeRef, depth: u32) -> Option<TypeId> {
        if let Some(&id) = self.known.get(&source) {
            return Some(id);
        }
        let info = self.source.type_info(source)?;
        let bytes = u64::try_from(info.bytes).ok();
        let ty = match info.kind {
            TypeKind::SmgPointerType | TypeKind::SmgArrayType if depth > DEEPEST => return None,
            TypeKind::SmgVoidType => Type::Void,
            TypeKind::SmgBoolType | TypeKind::SmgIntType => {
                Type::Int { bits: u16::try_from(bytes.unwrap_or(0) * 8).unwrap_or(u16::MAX), signed: info.flag }
            }
            TypeKind::SmgPointerType => Type::Pointer { to: self.convert(info.inner, depth + 1)?, to_const: info.flag },
            TypeKind::SmgArrayType => {
                Type::Array { of: self.convert(info.inner, depth + 1)?, count: info.count.try_into().ok() }
            }
            TypeKind::SmgFunctionType => Type::Function,
            TypeKind::SmgOtherType => Type::Other { bytes: bytes.unwrap_or(0) },
            TypeKind::SmgRecordType => {
                let keyword = if info.flag { "union " } else { "struct " };
                let name = format!("{}{}", if info.is_tag { keyword } else { "" }, info.name.text());
                self.records.push(Record { name, bytes, is_union: info.flag, members: Vec::new() });
                self.record_sources.push(source);
                Type::Record(RecordId::new(self.records.len() - 1))
            }
        };
        let id = self.intern(ty);
        self.known.insert(source, id);
        Some(id)
    }

    pub fn intern(&mut self, ty: Type) -> TypeId {
        *self.ids.entry(ty).or_insert_with_key(|ty| {
            self.types.push(ty.clone());
            TypeId::new(self.types.len() - 1)
        })
    }

    /// The type of a pointer to an object of type `source`, or to its first element if it is an array.
    pub fn pointer_into(&mut self, source: TypeRef) -> Option<TypeId> {
        let object = self.get(source)?;
        let to = if let Type::Array { of, .. } = self.types[object] { of } else { object };
        Some(self.intern(Type::Pointer { to, to_const: false }))
    }

    pub fn is_array(&mut self, source: TypeRef) -> bool {
        self.get(source).is_some_and(|id| matches!(self.types[id], Type::Array { .. }))
    }

    pub fn is_void_pointer(&self, id: TypeId) -> bool {
        matches!(self.types[id], Type::Pointer { to, .. } if self.types[to] == Type::Void)
    }

    /// The member that a member expression names.
    pub fn member(&mut self, node: &Node) -> Option<MemberId> {
        let id = self.get(node.record)?;
        let Type::Record(record) = self.types[id] else { return None };
        Some(MemberId { record, index: node.index })
    }

    /// The same, if it is an array in a struct. One of a single element is the old way to write a flexible array.
    pub fn bounded_array(&mut self, node: &Node) -> Option<MemberId> {
        let ty = self.get(node.type_)?;
        let is_bounded = matches!(self.types[ty], Type::Array { count: Some(2..), .. });
        self.member(node).filter(|member| is_bounded && !self.records[member.record].is_union)
    }

    pub fn finish(mut self) -> (Vec<Type>, Vec<Record>) {
        let mut next = 0;
        while let Some(&source) = self.record_sources.get(next) {
            for field in self.source.fields(source) {
                let ty = self.get(field.type_).unwrap_or_else(|| self.intern(Type::Void));
                self.records[next].members.push(Member { name: field.name.text().into(), offset: field.offset, ty });
            }
            next += 1;
        }
        (self.types, self.records)
    }
}
