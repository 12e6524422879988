//! What the caller asks of an analysis.

use std::time::Instant;

#[derive(Clone, Debug)]
pub struct Options {
    /// Where a closed program starts. Without it the module is open code.
    pub entry: Option<String>,
    pub assume_alloc_succeeds: bool,
    pub termination: bool,
    /// Fill in [`crate::report::FunctionReport::contracts`].
    pub contracts: bool,
    /// Fill in [`crate::report::FunctionReport::contract_count`] exactly; without this it is at most 1.
    pub count_contracts: bool,
    /// Draw the heap at each step of a trace, in contracts, in loop invariants and at `__VERIFIER_plot`.
    pub pictures: bool,
    /// Fill in [`crate::report::Analysis::transition_systems`].
    pub dump_its: bool,
    /// Scales every step budget; 100 is the default.
    pub budget_percent: u32,
    /// The backstop: past it, what is not decided is unknown.
    pub deadline: Option<Instant>,
    /// How many threads may analyse functions. The result does not depend on it.
    pub threads: usize,
    /// In a linked module, report only the functions of the main files with these paths. Empty means all.
    pub only_files: Vec<String>,
    pub allocators: Vec<AllocatorFamily>,
    /// Functions that keep or free an argument, counted from 0, so that it is no longer the caller's to free.
    pub takes_ownership: Vec<(String, usize)>,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            entry: None,
            assume_alloc_succeeds: false,
            termination: false,
            contracts: false,
            count_contracts: false,
            pictures: false,
            dump_its: false,
            budget_percent: 100,
            deadline: None,
            threads: 1,
            only_files: Vec::new(),
            allocators: Vec::new(),
            takes_ownership: Vec::new(),
        }
    }
}

/// A project's allocator: a block from one of its functions must go back to one of its functions.
/// Arguments count from 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct AllocatorFamily {
    /// The name `malloc` extends the C library's family.
    pub name: String,
    pub allocate: Vec<AllocateFunction>,
    /// Each with the argument that it frees.
    pub free: Vec<(String, usize)>,
    /// Its blocks are released all at once, so losing one is no leak.
    pub arena: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct AllocateFunction {
    pub name: String,
    /// The size is the product of these arguments, or unknown if there is none.
    pub size: Vec<usize>,
    /// The argument that holds the old block, for a function like `realloc`.
    pub resizes: Option<usize>,
    pub zeroed: bool,
    pub never_fails: bool,
}
