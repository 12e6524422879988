//! What models are made of.

/// An argument, counted from 0.
pub type Arg = usize;

/// A number of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Of(Arg),
    /// One more than an argument.
    Terminated(Arg),
    /// The product of two arguments. An allocation fails if it overflows.
    Product(Arg, Arg),
    /// The size of the type that this pointer parameter is declared to point to.
    Pointee(Arg),
    Bytes(u32),
    /// The size of a pointer.
    Word,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Reads a string, or at most so many bytes of it. The last string read gives the length for later effects.
    ReadString(Arg, Option<Arg>),
    /// Like `ReadString`, where nothing depends on the length. It is cheaper.
    CheckString(Arg),
    Read(Arg, Size),
    /// Needs live memory there, and changes nothing that the program relies on: a lock.
    Touch(Arg),
    /// May store anything in so many bytes.
    Write(Arg, Size),
    /// Stores some string, terminated within so many bytes.
    WriteString(Arg, Size),
    /// May change the characters of the string last read, and shorten it.
    Rewrite,
    /// Stores a pointer into the string last read.
    StoreInside(Arg),
    /// The effects after this one happen only if the argument is not NULL.
    StopIfNull(Arg),
    /// The call does nothing and returns NULL if the argument is NULL.
    NullIfNull(Arg),
    /// The call does nothing and returns the argument if that points to constant memory.
    SkipIfConstant(Arg),
    Set {
        to: Arg,
        byte: Option<Arg>,
        len: Arg,
    },
    Copy {
        to: Arg,
        from: Arg,
        len: Arg,
        may_overlap: bool,
    },
    /// Copies the string last read to the start of `to`, or with `append` to the end of the string there.
    CopyString {
        to: Arg,
        append: bool,
    },
    /// Copies the string last read and pads with zeros, to exactly `len` bytes.
    CopyPadded {
        to: Arg,
        len: Arg,
    },
    /// Stores the string last read, cut to fit so many bytes with its terminator.
    CopyTruncated {
        to: Arg,
        size: Arg,
    },
    /// Puts the elements of an array in any order.
    Permute(Arg, Size),
    /// Reads a `printf` format and what it names. Its length is then that of the string last read.
    Format(Arg),
    /// Like `Format`, where nothing depends on the length. It is cheaper.
    Print(Arg),
    /// Reads a `scanf` format and stores through the arguments after it.
    Scan(Arg),
    Free(Arg),
    /// Frees the block some time after the caller is done with it. The argument may point into it.
    FreeLater(Arg),
    /// Hands the block to a callback that runs some time after the caller is done with it.
    Retire(Arg),
    /// Keeps the block, and may free it at any later time.
    Keep(Arg),
    /// Does with the argument whatever unknown code may.
    Expose(Arg),
    /// Lets other threads run, which may change the file's globals and what those reach.
    Sleep,
    /// Uses a handle such as a `FILE`, which must not have been closed.
    Use(Arg),
    /// Frees a handle, unless it is one that the library owns, such as `stdout`.
    Close(Arg),
    /// Changes the atomic counter that an argument points to.
    Update(Arg, Update),
    /// Like `Update`, on a reference count, which must be positive.
    Count(Arg, Update),
    /// Reads a bit, whose number is the first argument, of the bitmap at the second. It may then change it.
    Bit(Option<BitChange>),
    /// Goes on only if the argument is not 0.
    Assume(Arg),
    Plot(Arg),
    /// The program's authors say that this call is never reached.
    Impossible,
    /// Ends the program, after its destructors.
    Exit,
    /// Ends it at once.
    Abort,
    /// Exits unless the argument is 0.
    ExitIf(Arg),
    FailAssertion,
}

/// What is done to an atomic counter. An absent operand is 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Update {
    None,
    Set(Arg),
    Add(Option<Arg>),
    Sub(Option<Arg>),
    /// Adds, unless it is 0.
    AddIfLive(Option<Arg>),
    /// Sets it to `new` if it equals `old`.
    Swap {
        old: Arg,
        new: Arg,
    },
    /// The same, but `old` points to the expected value, and receives the one found.
    TrySwap {
        old: Arg,
        new: Arg,
    },
    /// Sets it to something that is not followed.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BitChange {
    Set,
    Clear,
    Flip,
}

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
    /// A string of the callee's choosing.
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    /// Any value of its type that the environment chooses; a pointer is valid or NULL.
    Anything,
    /// Any value at all, as a verification harness means it.
    Nondet,
    Int(i64),
    Between(i64, i64),
    /// 0, or an error that correct use never meets. A proof covers the error; no warning rests on it.
    Success,
    /// From -1 to an argument.
    UpTo(Arg),
    /// From an error code of the kernel to an argument.
    UpToOrError(Arg),
    AtLeast(Arg),
    /// The number of a bit from `start` on, or `size` if there is none.
    NextBit {
        start: Arg,
        size: Arg,
    },
    Arg(Arg),
    ArgOrNull(Arg),
    /// The length of the string last read.
    Length,
    /// The length of the string last stored.
    Stored,
    /// That length, or this number if the string was cut.
    StoredOr(i64),
    /// The end of what was last copied.
    End,
    /// How two strings or buffers compare.
    Order(Arg, Arg),
    /// NULL, or a pointer into the string or buffer last read.
    Inside,
    /// A pointer into the string last read, or to its terminator.
    Within,
    /// NULL, or one of the elements, of this size, of the buffer last read.
    Element(Arg),
    /// A count of bytes of the string last read.
    Prefix,
    Absolute(Arg),
    New(Block),
    /// Stores the block through an argument. Returns 0, or its length for a string; `failure` if it fails.
    NewThrough {
        to: Arg,
        block: Block,
        failure: i64,
    },
    /// A string in the buffer of this size, or in a new block if the buffer is NULL.
    TextIn(Arg, Size),
    /// How many bytes of the block can be used. They all count as part of it from then on.
    UsableSize(Arg),
    /// The value that the last `Update`, `Count` or `Bit` found.
    Before,
    After,
    WasNonZero,
    IsZero,
    IsNegative,
    /// Whether the last `Update` stored a value.
    HasChanged,
    Special(Special),
}

/// Calls with a behaviour all their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Special {
    GetLine,
    SplitString,
    ErrnoAddress,
    /// The address of glibc's pointer to its table of character classes.
    ClassTable,
    /// The same for a table that maps characters.
    CaseTable,
    /// Whether a character is in one of the classes of this mask.
    InClass(u16),
    ErrorPointer,
    IsError,
    IsErrorOrNull,
    IsVmalloc,
    CurrentTask,
    /// Whether a static key, inverted by the second argument, is on.
    StaticBranch,
    /// Adds the chain from the first argument to the second to the `llist_head` at the third.
    PushChain,
    PopNode,
    PopChain,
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

impl Effect {
    /// The argument that must be a pointer for the effect to make sense.
    pub fn pointer(self) -> Option<Arg> {
        match self {
            Effect::ReadString(arg, _) | Effect::Read(arg, _) | Effect::Write(arg, _) | Effect::WriteString(arg, _) => {
                Some(arg)
            }
            Effect::CheckString(arg) | Effect::Touch(arg) | Effect::Format(arg) | Effect::Print(arg) => Some(arg),
            Effect::Use(arg) | Effect::Close(arg) | Effect::Permute(arg, _) | Effect::StoreInside(arg) => Some(arg),
            Effect::Update(arg, _) | Effect::Count(arg, _) | Effect::Free(arg) => Some(arg),
            _ => None,
        }
    }
}
