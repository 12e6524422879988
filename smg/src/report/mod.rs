//! What an analysis returns: plain data in C's terms, which no longer refers to the IR.

mod assumption;
mod finding;
mod picture;

pub use assumption::Assumption;
pub use finding::*;
pub use picture::*;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Analysis {
    pub memory: MemoryVerdict,
    /// Why `memory` is unknown.
    pub reason: Option<String>,
    /// Absent unless asked for.
    pub termination: Option<TerminationVerdict>,
    /// Definite and possible findings, in source order.
    pub findings: Vec<Finding>,
    pub functions: Vec<FunctionReport>,
    /// What the proofs take for granted, one sentence each.
    pub assumptions: Vec<String>,
    /// The heaps at calls of `__VERIFIER_plot`.
    pub plots: Vec<Picture>,
    /// Each function's name with its transition system in the KoAT format.
    pub transition_systems: Vec<(String, String)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum MemoryVerdict {
    Safe,
    Unsafe,
    #[default]
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TerminationVerdict {
    Terminates,
    Diverges,
    Unknown,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Proved,
    Unsafe,
    #[default]
    Unknown,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FunctionReport {
    pub name: String,
    pub place: Place,
    pub status: Status,
    /// Why the status is unknown: a fixed phrase, then perhaps `: ` and a detail.
    pub reason: Option<String>,
    /// The functions without body, contract or model that its proof takes on trust. Empty for an outright proof.
    #[serde(default)]
    pub rests_on: Vec<String>,
    pub contract_count: usize,
    pub contracts: Vec<ContractReport>,
    pub termination: Option<TerminationVerdict>,
    pub loops: Vec<LoopReport>,
}

/// One contract, as phrases such as "`head` is a list of `struct job` linked by `node`".
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ContractReport {
    pub needs: Vec<String>,
    /// The possible outcomes, each a list of facts that hold together.
    pub ensures: Vec<Vec<String>>,
    pub frees: Vec<String>,
    /// The heap on entry, then one for each outcome.
    pub pictures: Vec<Picture>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LoopReport {
    pub place: Place,
    /// Why it ends, such as "the number of nodes from `p` to NULL decreases".
    pub argument: Option<String>,
    /// The heaps that can occur at its head.
    pub invariant: Vec<Picture>,
}
