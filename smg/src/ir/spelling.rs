//! The words of the textual IR that the printer and the parser share.

use super::{Attributes, BinaryOp, CompareOp, FileRole};

pub const BINARY: [(&str, BinaryOp); 13] = [
    ("add", BinaryOp::Add),
    ("sub", BinaryOp::Sub),
    ("mul", BinaryOp::Mul),
    ("sdiv", BinaryOp::SDiv),
    ("udiv", BinaryOp::UDiv),
    ("srem", BinaryOp::SRem),
    ("urem", BinaryOp::URem),
    ("shl", BinaryOp::Shl),
    ("lshr", BinaryOp::LShr),
    ("ashr", BinaryOp::AShr),
    ("and", BinaryOp::And),
    ("or", BinaryOp::Or),
    ("xor", BinaryOp::Xor),
];

pub const COMPARE: [(&str, CompareOp); 6] = [
    ("eq", CompareOp::Eq),
    ("ne", CompareOp::Ne),
    ("slt", CompareOp::SLt),
    ("sle", CompareOp::SLe),
    ("ult", CompareOp::ULt),
    ("ule", CompareOp::ULe),
];

pub const ROLES: [(&str, FileRole); 3] =
    [("main", FileRole::Main), ("header", FileRole::Header), ("system", FileRole::SystemHeader)];

/// The attributes that take no argument.
pub fn flags(attributes: &mut Attributes) -> [(&'static str, &mut bool); 8] {
    [
        ("noreturn", &mut attributes.noreturn),
        ("returns_twice", &mut attributes.returns_twice),
        ("returns_nonnull", &mut attributes.returns_nonnull),
        ("pure", &mut attributes.pure),
        ("malloc", &mut attributes.malloc),
        ("constructor", &mut attributes.constructor),
        ("destructor", &mut attributes.destructor),
        ("weak", &mut attributes.weak),
    ]
}

pub fn word<T: PartialEq>(table: &[(&'static str, T)], meaning: T) -> &'static str {
    table.iter().find(|entry| entry.1 == meaning).map_or("?", |entry| entry.0)
}

pub fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// The name that a label such as `job.2` implies.
pub fn stem(label: &str) -> &str {
    label.split('.').next().unwrap_or(label)
}
