//! The blocks that a call allocates.

use super::size::{Arg, Size};
use crate::models::bounds::Bounds;

/// A new block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    pub contents: Contents,
    pub failure: Failure,
    /// What a request for no bytes returns, if that is a constant and not a block.
    pub if_empty: Option<i64>,
    /// The argument whose contents move into it, and which is freed unless the call fails.
    pub resizes: Option<Arg>,
    /// The argument that holds the kernel's `GFP` flags.
    pub flags: Option<Arg>,
}

/// What an allocation returns when it fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Never,
    Null,
    /// NULL, for a reason outside the program, such as a missing file.
    Refused,
    /// The same, with -1 for a pointer.
    MinusOne,
    /// NULL, for a reason that the caller may have ruled out. Not testing for it is no finding.
    Excusable,
    /// The kernel's `ERR_PTR`.
    ErrorCode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contents {
    Uninit(Size),
    Zero(Size),
    /// Bytes of the callee's choosing.
    Filled(Size),
    /// A copy of the bytes at an argument.
    Copy(Arg, Size),
    /// A copy of the string last read.
    String,
    /// A string that depends on what the caller has supplied.
    Text,
    /// A string from outside, with a length in these bounds.
    Input(Bounds),
    /// A struct of this name, which the system has filled.
    Record(&'static str),
}

/// A block that is NULL if the allocation fails.
pub const fn new(contents: Contents) -> Block {
    Block { contents, failure: Failure::Null, if_empty: None, resizes: None, flags: None }
}

impl Block {
    pub const fn failing(self, failure: Failure) -> Block {
        Block { failure, ..self }
    }

    pub const fn resizing(self, old: Arg) -> Block {
        Block { resizes: Some(old), ..self }
    }
}
