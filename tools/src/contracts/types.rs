//! The types, variables and functions of a C file.

use std::collections::HashMap;
use std::rc::Rc;

pub const WORD: i64 = 8;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Number {
        bytes: i64,
        is_signed: bool,
    },
    Pointer(Rc<Type>),
    /// By its key in `Declarations::records`.
    Record(usize),
    /// A flexible array has no `count`.
    Array {
        of: Rc<Type>,
        count: Option<i64>,
    },
    Void,
    /// Floating-point numbers, bit-fields and functions.
    Other,
}

pub struct Record {
    pub bytes: i64,
    pub members: Vec<Member>,
}

#[derive(Clone)]
pub struct Member {
    /// Empty for an anonymous struct or union.
    pub name: String,
    pub offset: i64,
    pub ty: Type,
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
}

pub struct Signature {
    pub parameters: Vec<Variable>,
    pub is_variadic: bool,
    pub result: Type,
}

#[derive(Default)]
pub struct Declarations {
    pub records: HashMap<usize, Record>,
    /// Under names such as `struct job`, and those of typedefs.
    pub types: HashMap<String, Type>,
    /// The variables that the file defines and that can change.
    pub globals: Vec<Variable>,
    pub functions: HashMap<String, Signature>,
}

impl Type {
    pub const LONG: Type = Type::Number { bytes: WORD, is_signed: true };
    pub const CHAR: Type = Type::Number { bytes: 1, is_signed: true };

    pub fn pointer(self) -> Type {
        Type::Pointer(Rc::new(self))
    }

    pub fn pointee(&self) -> Option<&Type> {
        if let Type::Pointer(to) = self { Some(to) } else { None }
    }

    pub fn is_scalar(&self) -> bool {
        matches!(self, Type::Number { .. } | Type::Pointer(_))
    }

    /// `number` as a variable of this type holds it.
    pub fn wrap(&self, number: i128) -> i128 {
        let (bytes, is_signed) =
            if let Type::Number { bytes, is_signed } = *self { (bytes, is_signed) } else { (WORD, false) };
        let spare = 128 - 8 * bytes;
        if is_signed { number << spare >> spare } else { ((number as u128) << spare >> spare) as i128 }
    }
}

impl Declarations {
    pub fn named(&self, name: &str) -> Option<Type> {
        let signed = |bytes| Some(Type::Number { bytes, is_signed: true });
        match name {
            "char" => signed(1),
            "short" => signed(2),
            "int" => signed(4),
            "long long" => signed(8),
            "void *" => Some(Type::Void.pointer()),
            _ => self.types.get(name).cloned(),
        }
    }

    pub fn size_of(&self, ty: &Type) -> i64 {
        match ty {
            Type::Number { bytes, .. } => *bytes,
            Type::Pointer(_) => WORD,
            Type::Record(key) => self.records.get(key).map_or(1, |record| record.bytes),
            Type::Array { of, count } => self.size_of(of) * count.unwrap_or(0),
            Type::Void | Type::Other => 1,
        }
    }

    pub fn members(&self, ty: &Type) -> &[Member] {
        let record = if let Type::Record(key) = ty { self.records.get(key) } else { None };
        record.map_or(&[], |record| &record.members)
    }

    /// The member at `path`, such as `node.next`, with its offset in `ty`.
    pub fn member(&self, ty: &Type, path: &str) -> Option<Member> {
        let (name, rest) = path.split_once('.').unwrap_or((path, ""));
        self.members(ty).iter().find_map(|member| {
            let rest = if member.name.is_empty() { path } else { (member.name == name).then_some(rest)? };
            if rest.is_empty() {
                return Some(member.clone());
            }
            self.member(&member.ty, rest).map(|inner| Member { offset: member.offset + inner.offset, ..inner })
        })
    }
}
