//! The places in which the text keeps a pointer, and what it does with them.

use crate::ir::{GlobalId, MemberId, Reg, SpanId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Memory as the text names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Cell {
    /// Of any object.
    Member(MemberId),
    /// The variable whose address this register holds.
    Local(Reg),
    Global(GlobalId),
    /// An element of an array, or what a plain pointer leads to.
    Other,
}

impl Cell {
    pub fn is_local(self) -> bool {
        matches!(self, Cell::Local(_))
    }
}

/// Where the text keeps a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder {
    Reg(Reg),
    Cell(Cell),
}

pub type Holders = SmallVec<[Holder; 4]>;

/// What the whole program does with one pointer member.
#[derive(Clone, Copy, Default)]
pub(super) struct MemberUse {
    /// A place where it is given a new block.
    pub filled_at: Option<SpanId>,
    /// It is given other pointers too.
    pub is_borrowed: bool,
    /// A function that fills it also frees it.
    pub is_replaced: bool,
    /// Another function frees it, which callers may be meant to run first.
    pub is_freed_apart: bool,
    /// Its pointer is stored, returned or given to code that may keep it.
    pub is_passed_on: bool,
}

pub(super) type MemberUses = FxHashMap<MemberId, MemberUse>;
