//! What `evidence` answers about a witness.

use crate::ir::SpanId;

/// A place in the code that backs what a path assumes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ground {
    /// Another way through the function releases the block there.
    ReleasedElsewhere(SpanId),
    /// The call there is given the block, and fails.
    FailedCall(SpanId),
    /// The call there is given the block only to read it.
    OnlyRead(SpanId),
    /// The pointer is tested for NULL there, after the fault.
    TestedLater(SpanId),
    /// The member is given a block of its own there.
    Filled(SpanId),
}

/// What a path assumes and nothing in the code shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    /// A caller passes a bad value.
    Argument,
    /// Two conditions on the caller's data hold together.
    Combination,
    /// A loop, or a callee's search, finds nothing.
    NothingFound,
    NegativeNumber,
    /// Unknown code returns, although it may end the program.
    UnknownCodeReturns,
    /// Unknown code does not keep a block, or gives one away.
    Ownership,
    /// Nobody else holds a reference.
    LastReference,
    /// Callers make their calls in this order.
    CallOrder,
    /// Data that the caller supplies is in some state.
    Invariant,
    /// The program is about to exit.
    Harmless,
    /// A value was made up, or a callee was not followed closely enough.
    Imprecise,
}

pub type Judgement = Result<Vec<Ground>, Doubt>;
