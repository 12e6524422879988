//! What is left of an analysis if the source was read without a flag that changes its meaning.

use smg::report::{Analysis, MemoryVerdict, Status, TerminationVerdict};
use std::collections::BTreeSet;

/// If there are any `flags`, the verdicts are about another program, and become unknown. The findings stay, with a
/// note, since such a flag seldom bears on a given path.
pub fn withdraw_verdicts<'a>(analysis: &mut Analysis, flags: impl Iterator<Item = &'a String>) {
    let flags = Vec::from_iter(flags.map(String::as_str).collect::<BTreeSet<_>>()).join(" ");
    if flags.is_empty() {
        return;
    }
    let reason = format!("a compiler flag cannot be honoured: {flags}");
    let undecided = |asked: Option<TerminationVerdict>| asked.and(Some(TerminationVerdict::Unknown));
    for finding in &mut analysis.findings {
        finding.notes.push(format!("the source was read without {flags}"));
    }
    for function in &mut analysis.functions {
        function.status = Status::Unknown;
        function.reason = Some(reason.clone());
        function.contract_count = 0;
        function.contracts.clear();
        function.rests_on.clear();
        function.termination = undecided(function.termination);
        function.loops.iter_mut().for_each(|it| it.argument = None);
    }
    analysis.memory = MemoryVerdict::Unknown;
    analysis.termination = undecided(analysis.termination);
    analysis.reason = Some(reason);
}
