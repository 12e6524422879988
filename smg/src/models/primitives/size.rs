//! Arguments, and the numbers of bytes that they give.

/// An argument, counted from 0.
pub type Arg = usize;

/// A number of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    /// So many characters, which in a table of wide functions are wide.
    Of(Arg),
    /// So many bytes, in any table.
    Narrow(Arg),
    /// So many wide characters.
    Wide(Arg),
    /// So many elements of the type that a pointer parameter is declared to point to.
    Elements {
        of: Arg,
        count: Arg,
    },
    /// `count` bytes, or fewer where the bytes at `from` are known to hold `byte`, which is then the last.
    Through {
        from: Arg,
        byte: Arg,
        count: Arg,
    },
    /// One more than an argument.
    Terminated(Arg),
    /// The product of two arguments. An allocation fails if it overflows.
    Product(Arg, Arg),
    /// The size of the type that this pointer parameter is declared to point to.
    Pointee(Arg),
    /// Twice that.
    Pair(Arg),
    /// An Internet address of the family in an argument.
    Address(Arg),
    Bytes(u32),
    /// The size of a pointer.
    Word,
    Unknown,
}
