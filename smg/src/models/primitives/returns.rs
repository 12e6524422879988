//! What a call returns.

use super::block::Block;
use super::size::{Arg, Size};
use crate::models::bounds::Bounds;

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
    /// A number that is not followed, and on which no warning rests.
    Untracked,
    /// The number in an argument, or -1.
    Echo(Arg),
    /// Where `lseek` has gone, or -1.
    Position,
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
    /// The same, with the arguments in a `va_list` after the format.
    ScannedList {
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
    /// The same, but it lies in the stream that is the first argument, and ends with it.
    StreamEntry(&'static str),
    /// Stores `entry` through `to` and returns 0, or stores NULL and returns 0 or an error number.
    /// The strings of the entry are in the buffer last read.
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
    /// NULL, or a pointer just past one of its bytes.
    PastInside,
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
    /// GNU's `strerror_r`.
    ErrorText,
    /// `getenv`.
    Environment,
    /// `getopt`, or with a table of long options `getopt_long`.
    NextOption,
    ScanDirectory,
    /// `glob`, where it succeeds.
    MatchPaths,
    /// `feof` or `ferror`.
    Indicator,
    /// `open_memstream`.
    MemoryStream,
    /// `fmemopen`.
    BufferStream,
    Map,
    Remap,
    Unmap,
    /// `iconv`.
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
    /// `usb_free_urb`.
    PutRequest,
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
