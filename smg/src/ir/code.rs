//! Instructions.

use super::{BlockId, FuncId, GlobalId, MemberId, Reg, SpanId, TypeId};
use serde::{Deserialize, Serialize};

/// What a register holds. Floats, vectors and integers wider than 64 bits are `Bits`: moved, never interpreted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Scalar {
    /// 1 to 64 bits.
    Int(u8),
    Ptr,
    /// So many bytes.
    Bits(u16),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operand {
    Reg(Reg),
    /// Sign-extended, except that a true `Int(1)` is 1. NULL is 0.
    Int(i64),
    /// The address of a global, plus bytes.
    Global(GlobalId, i64),
    Func(FuncId),
    /// An indeterminate value.
    Uninit,
}

/// The memory at `base + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Address {
    pub base: Operand,
    pub offset: i64,
    /// The struct member accessed, where the source names one.
    pub member: Option<MemberId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Block {
    pub instrs: Vec<Instr>,
    pub end: Terminator,
    pub end_span: SpanId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Instr {
    pub op: Op,
    pub span: SpanId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Op {
    /// Also converts between a pointer and an integer of its width. A variable is assigned `Uninit` where its
    /// scope starts without an initialiser, and where its scope ends.
    Move {
        dst: Reg,
        src: Operand,
    },
    /// At the width of `dst`. `no_overflow` marks signed C arithmetic, whose overflow is undefined.
    Binary {
        dst: Reg,
        op: BinaryOp,
        left: Operand,
        right: Operand,
        no_overflow: bool,
    },
    /// `dst` is an `Int(1)`.
    Compare {
        dst: Reg,
        op: CompareOp,
        operands: Scalar,
        left: Operand,
        right: Operand,
    },
    /// From an integer of `from` bits to the width of `dst`. `signed` says how to widen.
    Convert {
        dst: Reg,
        src: Operand,
        from: u8,
        signed: bool,
    },
    /// `base + bytes + index * scale`. The index is signed and as wide as a pointer.
    Offset {
        dst: Reg,
        base: Operand,
        bytes: i64,
        index: Option<(Operand, i64)>,
    },
    /// `base`, which is the start of the array `member` of `bytes` bytes. What is computed from it must stay there.
    Member {
        dst: Reg,
        base: Operand,
        member: MemberId,
        bytes: u64,
    },
    Select {
        dst: Reg,
        condition: Operand,
        then: Operand,
        otherwise: Operand,
    },
    /// Reads as many bytes as `dst` holds. `is_volatile` is also set for atomic loads.
    Load {
        dst: Reg,
        from: Address,
        is_volatile: bool,
    },
    Store {
        to: Address,
        value: Operand,
        scalar: Scalar,
    },
    /// Starts the life of an uninitialised stack object of `count * bytes` bytes, and gives its address.
    /// `count` is unsigned and as wide as a pointer. It lives until `EndLocal` or the function's return.
    /// `name` is empty for `alloca` and for temporaries.
    Local {
        dst: Reg,
        bytes: u64,
        count: Operand,
        align: u32,
        name: String,
        ty: Option<TypeId>,
    },
    /// Ends the life of the object that `Local` put in this register, if it put one there.
    EndLocal(Reg),
    /// Calls to `memcpy` and its kin, and their intrinsics, are calls of the declared function.
    /// `results` may be empty if they are unused.
    Call {
        results: Vec<Reg>,
        callee: Operand,
        args: Vec<Operand>,
    },
    /// A struct assignment or initialisation: the two ranges are equal or disjoint.
    Copy {
        to: Operand,
        from: Operand,
        bytes: u64,
    },
    /// A value computed from `inputs` alone, in a way that is not modelled: floating point, vectors, `popcount`.
    Opaque {
        dst: Reg,
        inputs: Vec<Operand>,
    },
    /// Code outside C, such as inline assembly or `va_start`. It gives any results, and may change or keep what
    /// `touched` reaches. `what` names it for the list of assumptions.
    Foreign {
        results: Vec<Reg>,
        touched: Vec<Operand>,
        what: String,
    },
    /// A construct with no sound model. Reaching it makes the verdict unknown.
    Unsupported {
        what: String,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    SDiv,
    UDiv,
    SRem,
    URem,
    Shl,
    LShr,
    AShr,
    And,
    Or,
    Xor,
}

/// Greater-than is less-than with the operands swapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum CompareOp {
    Eq,
    Ne,
    SLt,
    SLe,
    ULt,
    ULe,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Terminator {
    Jump(BlockId),
    /// Goes to `then` if the `Int(1)` condition is true.
    Branch {
        condition: Operand,
        then: BlockId,
        otherwise: BlockId,
    },
    /// Case values are sign-extended from `bits`.
    Switch {
        value: Operand,
        bits: u8,
        cases: Vec<(i64, BlockId)>,
        default: BlockId,
    },
    /// Goes to any of these: `asm goto`, or a computed `goto`.
    Choose(Vec<BlockId>),
    Return(Vec<Operand>),
    /// After a call or foreign code that does not return, such as a trap. Anywhere else it must not be reached.
    Unreachable,
}

impl Op {
    /// Calls `visit` on each operand read.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        match self {
            Op::Move { src, .. } | Op::Convert { src, .. } | Op::Local { count: src, .. } => visit(*src),
            Op::Binary { left, right, .. } | Op::Compare { left, right, .. } => {
                [*left, *right].into_iter().for_each(visit)
            }
            Op::Offset { base, index, .. } => [*base].into_iter().chain(index.map(|(i, _)| i)).for_each(visit),
            Op::Select { condition, then, otherwise, .. } => {
                [*condition, *then, *otherwise].into_iter().for_each(visit)
            }
            Op::Member { base, .. } => visit(*base),
            Op::Load { from, .. } => visit(from.base),
            Op::Store { to, value, .. } => [to.base, *value].into_iter().for_each(visit),
            Op::EndLocal(reg) => visit(Operand::Reg(*reg)),
            Op::Call { callee, args, .. } => [callee].into_iter().chain(args).copied().for_each(visit),
            Op::Copy { to, from, .. } => [*to, *from].into_iter().for_each(visit),
            Op::Opaque { inputs, .. } | Op::Foreign { touched: inputs, .. } => inputs.iter().copied().for_each(visit),
            Op::Unsupported { .. } => {}
        }
    }

    /// The registers written.
    pub fn results(&self) -> &[Reg] {
        match self {
            Op::Move { dst, .. }
            | Op::Binary { dst, .. }
            | Op::Compare { dst, .. }
            | Op::Convert { dst, .. }
            | Op::Offset { dst, .. }
            | Op::Member { dst, .. }
            | Op::Select { dst, .. }
            | Op::Load { dst, .. }
            | Op::Local { dst, .. }
            | Op::Opaque { dst, .. } => std::slice::from_ref(dst),
            Op::Call { results, .. } | Op::Foreign { results, .. } => results,
            Op::Store { .. } | Op::EndLocal(_) | Op::Copy { .. } | Op::Unsupported { .. } => &[],
        }
    }
}

impl Terminator {
    /// The operands read.
    pub fn operands(&self) -> &[Operand] {
        match self {
            Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } => {
                std::slice::from_ref(value)
            }
            Terminator::Return(values) => values,
            Terminator::Jump(_) | Terminator::Choose(_) | Terminator::Unreachable => &[],
        }
    }

    pub fn successors(&self) -> Vec<BlockId> {
        match self {
            Terminator::Jump(target) => vec![*target],
            Terminator::Branch { then, otherwise, .. } => vec![*then, *otherwise],
            Terminator::Switch { cases, default, .. } => cases.iter().map(|case| case.1).chain([*default]).collect(),
            Terminator::Choose(targets) => targets.clone(),
            Terminator::Return(_) | Terminator::Unreachable => Vec::new(),
        }
    }
}
