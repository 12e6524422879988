//! Where an access lands in a declared type.

use crate::exec::PathStep;
use crate::facts::Program;
use crate::ir::{MemberId, RecordId, Type, TypeId};

/// A scalar within a type. All elements of an array count as one.
#[derive(Clone, PartialEq)]
pub(super) struct Leaf {
    /// Such as `.buckets[...].first`; empty if the type is the scalar itself.
    pub path: String,
    pub member: Option<MemberId>,
    pub pointee: Option<Type>,
}

impl Leaf {
    pub fn name(&self) -> &str {
        self.path.trim_start_matches('.')
    }

    /// The path of the struct that it is a member of.
    pub fn parent(&self) -> &str {
        self.path.rsplit_once('.').map_or("", |(parent, _)| parent)
    }

    pub fn points_to(&self, record: RecordId) -> bool {
        self.pointee == Some(Type::Record(record))
    }
}

/// A struct within another.
#[derive(Clone, Default)]
pub(super) struct Embedding {
    pub path: String,
    pub offset: i64,
}

pub(super) fn pointee(program: &Program, ty: TypeId) -> Option<Type> {
    match program.module.types[ty] {
        Type::Pointer { to, .. } => Some(program.module.types[to].clone()),
        _ => None,
    }
}

fn extended(path: &str, member: &str) -> String {
    if member.is_empty() { path.to_owned() } else { format!("{path}.{member}") }
}

/// The scalar of `ty` that `step` touches. A step without an offset is looked for in arrays.
pub(super) fn locate(program: &Program, ty: &Type, step: PathStep) -> Option<Leaf> {
    descend(program, ty, step, Leaf { path: String::new(), member: None, pointee: None })
}

/// `rest` loses its member once that has been passed.
fn descend(program: &Program, ty: &Type, rest: PathStep, at: Leaf) -> Option<Leaf> {
    let types = &program.module.types;
    match *ty {
        Type::Record(record) => program.module.records[record].members.iter().zip(0..).find_map(|(member, index)| {
            let id = MemberId { record, index };
            let offset = rest.offset.map(|offset| offset - member.offset as i64);
            let size = program.size_of(member.ty).filter(|&size| size > 0).map_or(i64::MAX, |size| size as i64);
            if offset.is_some_and(|offset| !(0..size).contains(&offset)) {
                return None;
            }
            let rest = PathStep { offset, member: rest.member.filter(|&wanted| wanted != id) };
            let at = Leaf { path: extended(&at.path, &member.name), member: Some(id), pointee: None };
            descend(program, &types[member.ty], rest, at)
        }),
        Type::Array { of, .. } => {
            let stride = program.size_of(of).filter(|&size| size > 0)? as i64;
            let rest = PathStep { offset: rest.offset.map(|offset| offset.rem_euclid(stride)), ..rest };
            descend(program, &types[of], rest, Leaf { path: format!("{}[...]", at.path), ..at })
        }
        Type::Void | Type::Function => None,
        _ => {
            let is_placed = match rest.offset {
                Some(offset) => offset == 0 || at.member.is_some(),
                None => at.path.contains('['),
            };
            let pointee = if let Type::Pointer { to, .. } = *ty { Some(types[to].clone()) } else { None };
            (is_placed && rest.member.is_none()).then_some(Leaf { pointee, ..at })
        }
    }
}

/// Each place where `inner` lies in `outer`, outside arrays.
pub(super) fn embeddings(program: &Program, outer: RecordId, inner: RecordId) -> Vec<Embedding> {
    if outer == inner {
        return vec![Embedding::default()];
    }
    let mut found = Vec::new();
    for member in &program.module.records[outer].members {
        let Type::Record(nested) = program.module.types[member.ty] else { continue };
        found.extend(embeddings(program, nested, inner).into_iter().map(|within| Embedding {
            path: extended("", &member.name) + &within.path,
            offset: member.offset as i64 + within.offset,
        }));
    }
    found
}

/// Whether `record` holds links and nothing else, so that it may be meant for embedding.
pub(super) fn is_bare_link(program: &Program, record: RecordId) -> bool {
    let mut members = program.module.records[record].members.iter();
    program.links.is_pure_link(record)
        || members.all(|member| pointee(program, member.ty) == Some(Type::Record(record)))
}
