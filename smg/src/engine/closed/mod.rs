//! A whole program, from its entry point.

mod client;
mod plan;

use super::budgets::{CLOSED_PROOFS, CLOSED_SEARCH, STARTUP_PROOFS, STARTUP_SEARCH};
use super::collector::{Collector, Proof};
use super::digest::{self, Digest};
use super::{halting, portfolio};
use crate::contract::Contracts;
use crate::exec::Reason;
use crate::facts::Program;
use crate::facts::World;
use crate::ir::FuncId;
use crate::report::{Status, TerminationVerdict};
use client::ClosedProgram;
use plan::ClosedPlan;

/// Runs `main` from the globals' initial values, in a file that is only a part of its program.
pub fn analyse_startup(program: &Program, main: FuncId, contracts: &dyn Contracts) -> Digest {
    let client = ClosedProgram::new(program, main, World::Startup);
    let (proofs, search) = (&STARTUP_PROOFS, STARTUP_SEARCH);
    let plan = ClosedPlan { client: &client, proofs, search, contracts: Some(contracts), options: program.options };
    let (_, digest) = digest::guarded(program, World::Startup, || portfolio::run(program, &plan));
    digest
}

pub fn analyse(collector: &mut Collector, entry: FuncId) -> Proof {
    let program = collector.program;
    let client = ClosedProgram::new(program, entry, World::Closed);
    let plan = ClosedPlan {
        client: &client,
        proofs: &CLOSED_PROOFS,
        search: CLOSED_SEARCH,
        contracts: None,
        options: program.options,
    };
    let (_, mut digest) = digest::guarded(program, World::Closed, || portfolio::run(program, &plan));
    let faulty = collector.add(&mut digest);
    let in_faulty = faulty.first().map(|&func| Reason::Callee(program.function(func).name.clone()));
    for func in client.functions(program).into_iter().filter(|&func| program.is_users(func)) {
        match digest.is_proved {
            true => collector.report_proved(func, &digest.rests_on),
            false if faulty.contains(&func) => _ = collector.report(func, Status::Unsafe, None),
            false => _ = collector.report(func, Status::Unknown, in_faulty.as_ref().or(digest.reason.as_ref())),
        }
    }
    collector.add_invariants(digest.invariants);
    let termination = collector.add_termination(entry, halting::analyse(program, &client));
    collector.analysis.termination = termination;
    if termination == Some(TerminationVerdict::Terminates) {
        collector.functions.values_mut().for_each(|report| report.termination = termination);
    }
    if digest.is_proved { Proof::Complete } else { Proof::Missing(digest.reason.map(|reason| reason.to_string())) }
}
