//! A whole program, from its entry point.

mod client;
mod plan;

use super::collector::{Collector, Proof};
use super::{digest, halting, portfolio};
use crate::exec::Reason;
use crate::facts::World;
use crate::ir::FuncId;
use crate::report::{Status, TerminationVerdict};
use client::ClosedProgram;
use plan::ClosedPlan;

pub fn analyse(collector: &mut Collector, entry: FuncId) -> Proof {
    let program = collector.program;
    let client = ClosedProgram::new(program, entry);
    let plan = ClosedPlan { client: &client, options: program.options };
    let (_, mut digest) = digest::guarded(program, World::Closed, || portfolio::run(program, &plan));
    let faulty = collector.add(&mut digest);
    let in_faulty = faulty.first().map(|&func| Reason::Callee(program.function(func).name.clone()));
    for func in program.reachable_from(entry).into_iter().filter(|&func| program.is_users(func)) {
        let status = match digest.is_proved {
            true => Status::Proved,
            false if faulty.contains(&func) => Status::Unsafe,
            false => Status::Unknown,
        };
        collector.report(func, status, in_faulty.as_ref().or(digest.reason.as_ref()));
    }
    collector.add_invariants(digest.invariants);
    let termination = collector.add_termination(entry, halting::analyse(program, &client));
    collector.analysis.termination = termination;
    if termination == Some(TerminationVerdict::Terminates) {
        collector.functions.values_mut().for_each(|report| report.termination = termination);
    }
    if digest.is_proved { Proof::Complete } else { Proof::Missing(digest.reason.map(|reason| reason.to_string())) }
}
