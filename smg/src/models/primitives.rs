//! What models are made of.

use super::bounds::Bounds;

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Reads a string, or at most so many bytes of it. The last string read gives the length for later effects.
    ReadString(Arg, Option<Arg>),
    /// Like `ReadString`, where nothing depends on the length. It is cheaper.
    CheckString(Arg),
    /// Checks the strings from this argument on, up to a NULL. Their total length is that of the string last read.
    ReadStrings(Arg),
    /// Checks an array of strings that ends in NULL.
    CheckStringArray(Arg),
    Read(Arg, Size),
    /// Needs live memory there, and changes nothing that the program relies on: a lock.
    Touch(Arg),
    /// Stores so many bytes, as unknown code would: the pointers among them are valid.
    Write(Arg, Size),
    /// Stores data of the system's, in which no precondition can bound a number. Known structs get their ranges.
    Store(Arg, Size),
    /// Stores a set of descriptors, with as many bits as argument 0 says.
    StoreSet(Arg),
    /// Stores bytes that can be anything.
    Input(Arg, Size),
    /// Stores as many bytes as the `socklen_t` at `len` says, and there the number that it had to give.
    StoreSized {
        to: Arg,
        len: Arg,
    },
    /// Stores a string with a length in these bounds, if it fits so many bytes.
    StoreText(Arg, Size, Bounds),
    /// Stores a line of input, which may hold zero bytes, and a terminator.
    StoreLine(Arg, Size),
    /// Needs room for so many bytes, which a failure leaves indeterminate.
    Garble(Arg, Size),
    /// Reads or fills the buffers of an array of `iovec`. Their total length is that of the string last read.
    Vector {
        array: Arg,
        count: Arg,
        direction: Direction,
    },
    /// The same for all that a `msghdr` names.
    Message(Arg, Direction),
    /// Stores some string, terminated within so many bytes.
    WriteString(Arg, Size),
    /// May change the characters of the string last read, and shorten it.
    Rewrite,
    /// Changes characters of the string last read, but not its length.
    FillTemplate(Arg),
    /// Stores a pointer into the string last read.
    StoreInside(Arg),
    /// This effect happens only if the pointer that it needs is not NULL.
    Optional(&'static Effect),
    /// The call may end here, with such a number.
    Fails(Bounds),
    /// The call may end here, with NULL.
    FailsWithNull(Failure),
    /// The call may end here with this result, for a reason that correct use rules out. No warning rests on it.
    RarelyFails(i64),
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
    /// Makes the first pointer in a struct own a block, as `regcomp` does.
    Acquire(Arg),
    /// Frees that block.
    Release(Arg),
    /// Zeroes the struct at `to`, unless `flags` has this bit and so asks to add to it.
    ResetUnless {
        to: Arg,
        flags: Arg,
        bit: i64,
    },
    /// Frees a list that the library has made, with all that its nodes point to.
    FreeList(Arg),
    Free(Arg),
    /// Frees the block some time after the caller is done with it. The argument may point into it.
    FreeLater(Arg),
    /// Hands the block to a callback that runs some time after the caller is done with it.
    Retire(Arg),
    /// Keeps the block, and may free it at any later time.
    Keep(Arg),
    /// Does with the argument whatever unknown code may.
    Expose(Arg),
    /// The pointers from this argument on are used in ways that other arguments select, as by `ioctl`.
    Unchecked(Arg),
    /// May later call the functions that the struct at an argument points to.
    Callbacks(Arg),
    /// Goes on using the memory after the call.
    Borrow(Arg),
    /// Changes the environment, so that a variable may be known to be set.
    SetVariable,
    /// Uses a `FILE`, which must be open, and the memory that it has been lent.
    Stream(Arg),
    /// Flushes and frees a stream or a directory, which must not be NULL.
    CloseStream(Arg),
    /// The stream goes on using the buffer.
    Lend {
        stream: Arg,
        buffer: Arg,
    },
    /// If the stream is one of `open_memstream`, hands its buffer to the program.
    Flush(Arg),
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
}

/// What a search of a string looks for. It is in argument 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needle {
    FirstCharacter,
    LastCharacter,
    Substring,
    SubstringInAnyCase,
    AnyOf,
}

/// How a call such as `read` fills a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transfer {
    pub to: Arg,
    /// The most items that it stores.
    pub count: Arg,
    /// The size of an item. Without one it counts bytes, and returns -1 if it fails.
    pub item: Option<Arg>,
    /// The flags of a socket call, which may ask for the length that a datagram had before it was cut.
    pub flags: Option<Arg>,
    pub can_be_empty: bool,
}

pub const fn bytes_into(to: Arg, count: Arg) -> Transfer {
    Transfer { to, count, item: None, flags: None, can_be_empty: true }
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    /// Any value of its type that the environment chooses; a pointer is valid or NULL.
    Anything,
    /// Any value at all, as a verification harness means it.
    Nondet,
    Int(i64),
    /// A number that depends on what the caller has supplied, or with no effects and no sign, a random one.
    Between(i64, i64),
    /// A number from outside, new with each call.
    Outside(Bounds),
    /// The same, but no warning rests on two calls with the same arguments giving different answers.
    Steady(Bounds),
    /// A function of the arguments that is not followed. It is an input if one of them is.
    Derived(i64, i64),
    /// How much output there was, or -1.
    Printed,
    /// How many items were moved or found: from `least` to an argument.
    Items {
        least: i64,
        most: Arg,
    },
    /// From -1 to the length last read.
    Moved,
    /// Fills a buffer with input, and says with how much.
    Received(Transfer),
    /// Reads a `scanf` format, and stores through the arguments after it. The text is a string, or else input.
    Scanned {
        format: Arg,
        text: Option<Arg>,
    },
    /// The integer that the string last read spells. Without an argument for it, the base is 10.
    Parsed {
        end: Option<Arg>,
        base: Option<Arg>,
    },
    /// A string in the library's own storage, with a length in these bounds.
    StaticText(Bounds),
    /// A struct of this name in the library's own storage.
    StaticRecord(&'static str),
    /// Stores `entry` through `to` and returns 0, or stores NULL and returns 0 or an error number.
    EntryThrough {
        entry: Arg,
        to: Arg,
    },
    /// The translation of the message in an argument.
    Translation(Arg),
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
    /// How two buffers compare.
    Order(Arg, Arg),
    /// How the two strings last read compare.
    TextOrder {
        ignores_case: bool,
    },
    /// NULL, or a pointer into the buffer last read.
    Inside,
    /// NULL, or where something is in the string last read.
    Found(Needle),
    /// A pointer into the string last read, or to its terminator.
    Within,
    /// NULL, or one of the elements, of this size, of the buffer last read.
    Element(Arg),
    /// How many characters at the start of the string last read are all in the set in argument 1, or all not.
    Prefix {
        in_set: bool,
    },
    Absolute(Arg),
    New(Block),
    /// Stores the block through an argument. Returns 0, or its length for a string; `failure` if it fails.
    NewThrough {
        to: Arg,
        block: Block,
        failure: i64,
    },
    /// A path in the buffer of this size, or in a new block if the buffer is NULL.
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
    /// `strtok`, or with a third argument `strtok_r`.
    NextToken,
    /// The `basename` of POSIX, which may cut its argument.
    BaseName,
    DirectoryName,
    Environment,
    /// `getopt`, or with a table of long options `getopt_long`.
    NextOption,
    ScanDirectory,
    /// `open_memstream`.
    MemoryStream,
    /// `fmemopen`.
    BufferStream,
    Map,
    Unmap,
    Convert,
    ToUpper,
    ToLower,
    NetworkOrder,
    ErrnoAddress,
    /// The address of glibc's pointer to its table of character classes.
    ClassTable,
    /// The same for its tables that change the case.
    UpperTable,
    LowerTable,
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
            Effect::Update(arg, _) | Effect::Count(arg, _) | Effect::Free(arg) | Effect::Stream(arg) => Some(arg),
            Effect::Store(arg, _) | Effect::Input(arg, _) | Effect::Garble(arg, _) | Effect::Borrow(arg) => Some(arg),
            Effect::StoreText(arg, ..) | Effect::StoreLine(arg, _) | Effect::CheckStringArray(arg) => Some(arg),
            Effect::CloseStream(arg) => Some(arg),
            Effect::StoreSized { to, .. } | Effect::StoreSet(to) => Some(to),
            Effect::Optional(effect) => effect.pointer(),
            _ => None,
        }
    }
}
