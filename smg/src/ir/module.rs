//! A translation unit, or several linked together.

use super::{Block, FileId, FuncId, GlobalId, Op, Record, Reg, Scalar, SpanId, Type, TypeId};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Module {
    pub pointer_bytes: u8,
    pub big_endian: bool,
    pub files: Vec<SourceFile>,
    pub spans: Vec<Span>,
    pub types: Vec<Type>,
    pub records: Vec<Record>,
    pub globals: Vec<Global>,
    pub functions: Vec<Function>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SourceFile {
    /// As the compiler would print it.
    pub path: String,
    pub role: FileRole,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum FileRole {
    /// The file being compiled, or a `.c` file that it includes.
    Main,
    Header,
    SystemHeader,
}

/// A source range. Code from a macro has the range of the outermost macro use.
/// Lines and byte columns count from 1, and the end is exclusive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Span {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Global {
    /// The C name; empty for string literals and other unnamed constants.
    pub name: String,
    /// Absent if the type is incomplete, as in `extern char text[]`.
    pub bytes: Option<u64>,
    pub align: u32,
    pub ty: Option<TypeId>,
    pub is_constant: bool,
    /// Other files can name it.
    pub is_public: bool,
    /// The parts that are not zero, by ascending offset. Absent if another file defines it.
    pub init: Option<Vec<(u64, Init)>>,
    pub span: SpanId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Init {
    /// An integer of 1, 2, 4 or 8 bytes, sign-extended.
    Int {
        bytes: u8,
        value: i64,
    },
    /// An array of integers or floats of `element` bytes each, in the target's byte order.
    Data {
        element: u8,
        bytes: Vec<u8>,
    },
    Global(GlobalId, i64),
    Func(FuncId),
    /// A constant that has no other form here.
    Unknown {
        bytes: u64,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Function {
    /// The name in C source, not an assembler label.
    pub name: String,
    /// One for each lowered argument: a small struct may take two, and a returned struct may add one in front.
    pub params: Vec<Param>,
    /// A small struct comes back as several scalars.
    pub returns: Vec<Scalar>,
    pub return_type: Option<TypeId>,
    pub is_variadic: bool,
    /// Other files can call it.
    pub is_public: bool,
    pub attributes: Attributes,
    pub regs: Vec<RegInfo>,
    /// Empty for a declaration. Execution starts in the first block, which has no predecessor.
    pub blocks: Vec<Block>,
    /// The function's name in its definition.
    pub span: SpanId,
}

impl Function {
    /// All its instructions, block by block.
    pub fn ops(&self) -> impl Iterator<Item = &Op> {
        self.blocks.iter().flat_map(|block| &block.instrs).map(|instr| &instr.op)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Param {
    /// Holds the argument on entry. Declarations have registers for their parameters too.
    pub reg: Reg,
    pub nonnull: bool,
}

/// What the source declares of a function. Parameters are indices into [`Function::params`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Attributes {
    pub noreturn: bool,
    pub returns_twice: bool,
    pub returns_nonnull: bool,
    /// `pure` or `const`: it writes no memory.
    pub pure: bool,
    /// `malloc`: the result aliases nothing.
    pub malloc: bool,
    /// The function named in `malloc(deallocator)`.
    pub deallocator: Option<String>,
    /// `alloc_size`: the size is the product of these parameters.
    pub alloc_size: Vec<u32>,
    /// The family in `ownership_returns`.
    pub ownership_returns: Option<String>,
    /// The family and parameter of each `ownership_takes`.
    pub ownership_takes: Vec<(String, u32)>,
    /// The parameters of `ownership_holds`.
    pub ownership_holds: Vec<u32>,
    /// `constructor`: it runs before `main`.
    pub constructor: bool,
    /// `destructor`: it runs after `main`.
    pub destructor: bool,
    /// The priority of a constructor or destructor, if it states one.
    pub priority: Option<u32>,
    /// A definition that the linker may replace.
    pub weak: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct RegInfo {
    pub scalar: Scalar,
    /// It is a C variable or parameter, not a temporary.
    pub is_variable: bool,
    /// The variable's name, or a C expression for a temporary's value (`job->next`, `&head`); may be empty.
    pub text: String,
    /// The C type of the value, where known.
    pub ty: Option<TypeId>,
}
