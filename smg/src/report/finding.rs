//! Findings and their traces.

use super::Picture;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    NullDeref,
    UseAfterFree,
    UseAfterScope,
    OutOfBounds,
    InvalidDeref,
    UncheckedAlloc,
    DoubleFree,
    InvalidFree,
    Overlap,
    Leak,
    Uninit,
    Assertion,
    ListCorruption,
    NonTermination,
}

impl Kind {
    pub const ALL: [Kind; 14] = [
        Kind::NullDeref,
        Kind::UseAfterFree,
        Kind::UseAfterScope,
        Kind::OutOfBounds,
        Kind::InvalidDeref,
        Kind::UncheckedAlloc,
        Kind::DoubleFree,
        Kind::InvalidFree,
        Kind::Overlap,
        Kind::Leak,
        Kind::Uninit,
        Kind::Assertion,
        Kind::ListCorruption,
        Kind::NonTermination,
    ];

    /// The name in `-Wsmg-NAME` and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Kind::NullDeref => "null-deref",
            Kind::UseAfterFree => "use-after-free",
            Kind::UseAfterScope => "use-after-scope",
            Kind::OutOfBounds => "out-of-bounds",
            Kind::InvalidDeref => "invalid-deref",
            Kind::UncheckedAlloc => "unchecked-alloc",
            Kind::DoubleFree => "double-free",
            Kind::InvalidFree => "invalid-free",
            Kind::Overlap => "overlap",
            Kind::Leak => "leak",
            Kind::Uninit => "uninit",
            Kind::Assertion => "assertion",
            Kind::ListCorruption => "list-corruption",
            Kind::NonTermination => "non-termination",
        }
    }

    pub fn from_name(name: &str) -> Option<Kind> {
        Kind::ALL.into_iter().find(|kind| kind.name() == name)
    }

    /// Whether the memory verdict covers this kind.
    pub fn is_memory(self) -> bool {
        self <= Kind::Leak
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Certainty {
    Definite,
    Possible,
}

/// A source range. Lines and byte columns count from 1, the end is exclusive, and line 0 means unknown.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub kind: Kind,
    pub certainty: Certainty,
    /// Such as "use of 'job' after it was freed".
    pub message: String,
    /// The function that holds `place`.
    pub function: String,
    pub place: Place,
    /// The steps that matter, in the order they run. The last has [`Role::Fault`].
    pub trace: Vec<Step>,
    /// Facts without a place, such as the inputs that trigger it.
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// How to make it happen, for a closed program or a self-contained module.
    pub replay: Option<Replay>,
}

impl Finding {
    /// Where the value at fault went bad, or the block at fault was made.
    pub(crate) fn cause(&self) -> Option<&Place> {
        let is_cause = |step: &&Step| matches!(step.role, Role::Allocation | Role::Release | Role::Cause);
        self.trace.iter().rfind(is_cause).map(|step| &step.place)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub place: Place,
    pub role: Role,
    pub message: String,
    /// The heap after the step.
    pub picture: Option<Picture>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    /// A call from outside the file; the place is the function's name.
    Entry,
    Call,
    Branch,
    /// Where the object was allocated or declared.
    Allocation,
    /// Where it was freed or went out of scope.
    Release,
    /// Where the bad value came from.
    Cause,
    Fault,
}

/// The choices along a finding's path.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Replay {
    /// The calls into the file, in order; just the entry point for a closed program.
    pub calls: Vec<ReplayCall>,
    /// What each call of an input function such as `__VERIFIER_nondet_int` or `rand` returns, in order.
    pub inputs: Vec<(String, i64)>,
    /// Which calls of `malloc`, `calloc`, `realloc`, `strdup` and `strndup` fail, counted together from 0.
    pub failing_allocations: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ReplayCall {
    pub function: String,
    pub arguments: Vec<ReplayArgument>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum ReplayArgument {
    /// An integer, or NULL.
    Int(i64),
    /// What an earlier call returned, by its index.
    ResultOf(usize),
    /// A pointer to writable memory of ample size that starts with these bytes and is zero after them.
    Buffer(Vec<u8>),
}
