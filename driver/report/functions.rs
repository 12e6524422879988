//! Text about functions rather than findings: contracts, termination and statistics.

use super::Unit;
use super::escape::printable;
use super::gcc::position;
use super::select::Selection;
use smg::report::{ContractReport, FunctionReport, LoopReport, MemoryVerdict, Status, TerminationVerdict};
use std::collections::{BTreeMap, BTreeSet, HashSet};

/// How many functions are named after each reason in the statistics.
const NAMED_FUNCTIONS: usize = 3;

pub fn status_name(status: Status) -> &'static str {
    match status {
        Status::Proved => "proved",
        Status::Unsafe => "unsafe",
        Status::Unknown => "unknown",
    }
}

pub fn memory_name(verdict: MemoryVerdict) -> &'static str {
    match verdict {
        MemoryVerdict::Safe => "safe",
        MemoryVerdict::Unsafe => "unsafe",
        MemoryVerdict::Unknown => "unknown",
    }
}

pub fn termination_name(verdict: TerminationVerdict) -> &'static str {
    match verdict {
        TerminationVerdict::Terminates => "terminates",
        TerminationVerdict::Diverges => "diverges",
        TerminationVerdict::Unknown => "unknown",
    }
}

/// Such as "1 file" or "2 files".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn with_reason(verdict: &str, reason: Option<&str>) -> String {
    reason.map_or(verdict.to_owned(), |reason| format!("{verdict} ({})", printable(reason)))
}

/// A contract's facts, each with the word that leads it in; the word is empty where a clause goes on.
pub fn clauses(contract: &ContractReport) -> Vec<(&'static str, &str)> {
    let outcomes = contract.ensures.iter().enumerate();
    let outcomes = outcomes.map(|(index, facts)| (if index == 0 { "ensures" } else { "or" }, facts));
    let frees = Some(("frees", &contract.frees)).filter(|(_, facts)| !facts.is_empty());
    let mut clauses = Vec::new();
    for (word, facts) in [("needs", &contract.needs)].into_iter().chain(outcomes).chain(frees) {
        clauses.push((word, facts.first().map_or("nothing", String::as_str)));
        clauses.extend(facts.iter().skip(1).map(|fact| ("", fact.as_str())));
    }
    clauses
}

pub fn contracts(selection: &Selection) -> String {
    let mut text = String::new();
    for function in &selection.functions {
        let trust = (!function.rests_on.is_empty()).then(|| format!("trusting {}", function.rests_on.join(", ")));
        let status = with_reason(status_name(function.status), function.reason.as_deref().or(trust.as_deref()));
        let count = counted(function.contract_count.max(function.contracts.len()), "contract");
        text += &format!("{}: {}: {status}, {count}\n", position(&function.place), printable(&function.name));
        for (index, contract) in function.contracts.iter().enumerate() {
            if function.contracts.len() > 1 {
                text += &format!("  contract {}\n", index + 1);
            }
            for (word, fact) in clauses(contract) {
                text += &format!("    {word:8} {}\n", printable(fact));
            }
        }
    }
    text
}

/// Why the loop ends, or that nothing shows it does.
pub fn loop_argument(report: &LoopReport) -> &str {
    report.argument.as_deref().unwrap_or("not shown to end")
}

pub fn termination(selection: &Selection) -> String {
    let Some(overall) = selection.summary().termination else { return String::new() };
    let mut text = String::new();
    for function in &selection.functions {
        let Some(verdict) = function.termination else { continue };
        if verdict == TerminationVerdict::Terminates && function.loops.is_empty() {
            continue;
        }
        let verdict =
            if verdict == TerminationVerdict::Unknown { "termination unknown" } else { termination_name(verdict) };
        text += &format!("{}: {}: {verdict}\n", position(&function.place), printable(&function.name));
        for report in &function.loops {
            text += &format!("    loop at line {}: {}\n", report.place.line, printable(loop_argument(report)));
        }
    }
    text + &format!("termination: {}\n", termination_name(overall))
}

/// The functions that are not proved, by the fixed phrase of their reason; the commonest comes first.
fn reasons(functions: &[FunctionReport]) -> Vec<(&str, Vec<&str>)> {
    let mut by_reason = BTreeMap::<&str, Vec<&str>>::new();
    for function in functions.iter().filter(|function| function.status == Status::Unknown) {
        let reason = function.reason.as_deref().unwrap_or("no reason given");
        by_reason.entry(reason.split_once(": ").map_or(reason, |(phrase, _)| phrase)).or_default().push(&function.name);
    }
    let mut reasons = Vec::from_iter(by_reason);
    reasons.sort_by_key(|(_, names)| std::cmp::Reverse(names.len()));
    reasons
}

fn first_of(names: &[&str]) -> String {
    let more = if names.len() > NAMED_FUNCTIONS { ", ..." } else { "" };
    printable(&names[..names.len().min(NAMED_FUNCTIONS)].join(", ")) + more
}

/// The outright proofs, and the others with the unseen functions that most of them rest on.
fn kinds_of_proof(functions: &[FunctionReport]) -> String {
    let proved = functions.iter().filter(|function| function.status == Status::Proved);
    let (outright, trusting): (Vec<_>, Vec<_>) = proved.partition(|function| function.rests_on.is_empty());
    let mut text = format!("{:10} outright\n", outright.len());
    if !trusting.is_empty() {
        let mut uses = BTreeMap::<&str, usize>::new();
        for name in trusting.iter().flat_map(|function| &function.rests_on) {
            *uses.entry(name).or_default() += 1;
        }
        let mut trusted = Vec::from_iter(uses.keys().copied());
        trusted.sort_by_key(|name| std::cmp::Reverse(uses[name]));
        text += &format!("{:10} trusting code that is not seen: {}\n", trusting.len(), first_of(&trusted));
    }
    text
}

/// What the proofs of `units` took for granted.
pub fn assumed(units: &[Unit]) -> String {
    let assumptions: BTreeSet<&String> = units.iter().flat_map(|unit| &unit.analysis.assumptions).collect();
    let lines: String = assumptions.iter().map(|assumption| format!("  - {}\n", printable(assumption))).collect();
    if lines.is_empty() { lines } else { format!("proved, assuming:\n{lines}") }
}

pub fn stats(selection: &Selection) -> String {
    let total = selection.functions.len();
    let paths = selection.units.iter().flat_map(|unit| unit.files.iter().map(|file| unit.directory.join(file)));
    let file_count = paths.collect::<HashSet<_>>().len();
    let mut text = format!("{} in {}\n", counted(total, "function"), counted(file_count, "file"));
    for status in [Status::Proved, Status::Unsafe, Status::Unknown] {
        let count = selection.functions.iter().filter(|function| function.status == status).count();
        // Rounded down, so that 100% means all.
        text += &format!("{count:6} {} ({}%)\n", status_name(status), count * 100 / total.max(1));
        if status == Status::Proved && count > 0 {
            text += &kinds_of_proof(&selection.functions);
        }
    }
    for (reason, names) in reasons(&selection.functions) {
        text += &format!("{:10} {}: {}\n", names.len(), printable(reason), first_of(&names));
    }
    text += &format!("{} reported\n", counted(selection.reported.len(), "finding"));
    let mut by_kind = BTreeMap::<_, usize>::new();
    for reported in &selection.reported {
        *by_kind.entry(reported.finding.kind).or_default() += 1;
    }
    text.extend(by_kind.into_iter().map(|(kind, count)| format!("{count:6} {}\n", kind.name())));
    let hidden = hidden(selection);
    if !hidden.is_empty() {
        text += &format!("not shown: {}\n", hidden.join(", "));
    }
    text + &format!("memory: {}\n", with_reason(memory_name(selection.summary().memory), selection.reason()))
}

/// A phrase for each filter that took findings out.
pub fn hidden(selection: &Selection) -> Vec<String> {
    let hidden = &selection.hidden;
    let counts = [
        (hidden.by_baseline, "in the baseline"),
        (hidden.by_comment, "suppressed by a comment"),
        (hidden.disabled, "turned off"),
        (hidden.possible, "not confirmed (see --possible)"),
    ];
    counts.into_iter().filter(|(count, _)| *count > 0).map(|(count, why)| format!("{count} {why}")).collect()
}
