//! C's types, kept for names and for recognising link structures. Execution itself is untyped.

use super::{RecordId, TypeId};
use serde::{Deserialize, Serialize};

/// A C type with typedefs and qualifiers removed.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    Void,
    /// Also `_Bool` and enumerations.
    Int {
        bits: u16,
        signed: bool,
    },
    Pointer {
        to: TypeId,
        to_const: bool,
    },
    Record(RecordId),
    /// `count` is absent for flexible and variable-length arrays.
    Array {
        of: TypeId,
        count: Option<u64>,
    },
    Function,
    /// Floating-point, complex and vector types.
    Other {
        bytes: u64,
    },
}

/// A struct or union.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Record {
    /// As a programmer writes it: `struct job`, a typedef's name, or empty if it has none.
    pub name: String,
    /// Absent if the type is incomplete.
    pub bytes: Option<u64>,
    pub is_union: bool,
    pub members: Vec<Member>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Member {
    /// Empty for an anonymous struct or union.
    pub name: String,
    /// In bytes; for a bit-field, of the byte that holds its first bit.
    pub offset: u64,
    pub ty: TypeId,
}

/// A member of the innermost record that an access names: `next` of `struct list_head` in `job->node.next`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct MemberId {
    pub record: RecordId,
    pub index: u32,
}
