//! What a call does before it returns.

use super::block::Failure;
use super::size::{Arg, Size};
use crate::models::bounds::Bounds;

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
    /// Checks such an array, which may be NULL, in the argument after the first NULL.
    CheckArrayAfterNull,
    /// Like `ReadString`, for the string that an argument points to a pointer to.
    ReadStringAt(Arg),
    /// Moves that pointer on within the string, or makes it NULL.
    Advance(Arg),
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
    /// The call may end here with NULL, and has then closed this stream.
    FailsClosing(Arg),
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
    /// Changes the pages at argument 0 in a way that is not followed, unless argument 2 is one of these.
    ChangePagesUnless(&'static [i128]),
    /// May later call the functions that the struct at an argument points to.
    Callbacks(Arg),
    /// Goes on using the memory after the call.
    Borrow(Arg),
    /// Takes a second reference to a USB request, so that the next put is not the last.
    Anchor(Arg),
    /// Drops that reference.
    Unanchor(Arg),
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
            Effect::CloseStream(arg) | Effect::ReadStringAt(arg) => Some(arg),
            Effect::StoreSized { to, .. } | Effect::StoreSet(to) => Some(to),
            Effect::Optional(effect) => effect.pointer(),
            _ => None,
        }
    }
}
