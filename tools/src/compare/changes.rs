//! What the differences between two outcomes mean.

use super::json::{Matching, differences};
use super::outcome::{Ending, Outcome};
use serde_json::Value;
use std::fmt;

/// In the order of the summary.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Crash,
    Timeout,
    Exit,
    Verdict,
    WarningGained,
    WarningLost,
    WarningReworded,
    ProofGained,
    ProofLost,
    Status,
    Reason,
    Other,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Kind::Crash => "crash",
            Kind::Timeout => "timeout",
            Kind::Exit => "exit status",
            Kind::Verdict => "verdict",
            Kind::WarningGained => "warning gained",
            Kind::WarningLost => "warning lost",
            Kind::WarningReworded => "warning reworded",
            Kind::ProofGained => "proof gained",
            Kind::ProofLost => "proof lost",
            Kind::Status => "status",
            Kind::Reason => "reason",
            Kind::Other => "other",
        }
    }
}

pub struct Change {
    pub kind: Kind,
    headline: String,
    details: Vec<String>,
}

impl Change {
    fn new(kind: Kind, headline: String) -> Change {
        Change { kind, headline, details: Vec::new() }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "  {:18}{}", self.kind.name(), self.headline)?;
        self.details.iter().try_for_each(|detail| write!(out, "\n{:22}{detail}", ""))
    }
}

pub fn between(old: &Outcome, new: &Outcome) -> Vec<Change> {
    let mut changes = Vec::from_iter(of_ending(old, new));
    if let (Some(old), Some(new)) = (&old.report, &new.report) {
        changes.extend(of_verdict(&old["verdict"], &new["verdict"]));
        changes.extend(of_list(old, new, &FINDINGS));
        changes.extend(of_list(old, new, &FUNCTIONS));
        let rest = differences(old, new, &["verdict", FINDINGS.member, FUNCTIONS.member]);
        changes.extend(rest.into_iter().map(|line| Change::new(Kind::Other, line)));
    }
    // Standard error mostly repeats the report, and after a crash or a timeout it is cut off anywhere.
    if changes.is_empty() && matches!(new.ending, Ending::Exited(_)) {
        changes.extend(of_stderr(&old.stderr, &new.stderr));
    }
    changes
}

fn of_ending(old: &Outcome, new: &Outcome) -> Option<Change> {
    if old.ending == new.ending && old.report.is_some() == new.report.is_some() {
        return None;
    }
    let kind = match (old.ending, new.ending) {
        (Ending::Crashed(_), _) | (_, Ending::Crashed(_)) => Kind::Crash,
        (Ending::TimedOut, _) | (_, Ending::TimedOut) => Kind::Timeout,
        _ => Kind::Exit,
    };
    Some(Change::new(kind, format!("{} -> {}", old.describe(), new.describe())))
}

fn of_stderr(old: &str, new: &str) -> Option<Change> {
    let lines = |text: &str| serde_json::json!({ "lines": text.lines().collect::<Value>() });
    let details = differences(&lines(old), &lines(new), &[]);
    (!details.is_empty()).then(|| Change { kind: Kind::Other, headline: "standard error".into(), details })
}

fn of_verdict(old: &Value, new: &Value) -> Vec<Change> {
    let verdicts = differences(old, new, &["reason"]);
    if verdicts.is_empty() {
        return differences(old, new, &[]).into_iter().map(|line| Change::new(Kind::Reason, line)).collect();
    }
    let details = differences(old, new, &["memory", "termination"]);
    vec![Change { kind: Kind::Verdict, headline: verdicts.join(", "), details }]
}

/// How to compare one of the report's lists.
struct List {
    member: &'static str,
    /// Items that agree in these members are the same item.
    identity: &'static [&'static str],
    /// Describes an item that differs, or that only one side has.
    change: fn(Sides) -> Change,
}

enum Sides<'a> {
    OnlyOld(&'a Value),
    OnlyNew(&'a Value),
    Both { old: &'a Value, new: &'a Value },
}

const FINDINGS: List =
    List { member: "findings", identity: &["file", "line", "kind", "certainty"], change: of_finding };
const FUNCTIONS: List = List { member: "functions", identity: &["file", "name"], change: of_function };

pub fn items<'a>(report: &'a Value, member: &str) -> &'a [Value] {
    report[member].as_array().map_or(&[], Vec::as_slice)
}

fn of_list(old: &Value, new: &Value, list: &List) -> Vec<Change> {
    if old.get(list.member) == new.get(list.member) {
        return Vec::new();
    }
    // Equal items go first, so that of two findings on one line the right one is said to be lost.
    let unequal = Matching::by(items(old, list.member), items(new, list.member), |item| item);
    let identity = |item: &Value| Vec::from_iter(list.identity.iter().map(|name| item[name].clone()));
    let Matching { pairs, lost, gained } = Matching::by(unequal.lost, unequal.gained, identity);
    let sides = (lost.into_iter().map(Sides::OnlyOld))
        .chain(gained.into_iter().map(Sides::OnlyNew))
        .chain(pairs.into_iter().map(|(old, new)| Sides::Both { old, new }));
    let mut changes: Vec<Change> = sides.map(list.change).collect();
    if changes.is_empty() {
        changes.push(Change::new(Kind::Other, format!("{}: in another order", list.member)));
    }
    changes
}

fn text<'a>(item: &'a Value, member: &str) -> &'a str {
    item[member].as_str().unwrap_or_default()
}

fn of_finding(sides: Sides) -> Change {
    let (kind, finding, details) = match sides {
        Sides::OnlyOld(old) => (Kind::WarningLost, old, Vec::new()),
        Sides::OnlyNew(new) => (Kind::WarningGained, new, Vec::new()),
        Sides::Both { old, new } => (Kind::WarningReworded, new, differences(old, new, &[])),
    };
    let [file, message, name] = ["file", "message", "kind"].map(|member| text(finding, member));
    let doubt = if finding["certainty"] == "possible" { "possible: " } else { "" };
    Change { kind, headline: format!("{file}:{}: {doubt}{message} [{name}]", finding["line"]), details }
}

pub fn is_proved(function: &Value) -> bool {
    function["status"] == "proved"
}

fn of_function(sides: Sides) -> Change {
    let absent = &Value::Null;
    let (function, old, new, details) = match sides {
        Sides::OnlyOld(old) => (old, old, absent, Vec::new()),
        Sides::OnlyNew(new) => (new, absent, new, Vec::new()),
        Sides::Both { old, new } => (new, old, new, differences(old, new, &["status", "reason"])),
    };
    let kind = match (is_proved(old), is_proved(new)) {
        (false, true) => Kind::ProofGained,
        (true, false) => Kind::ProofLost,
        _ if old["status"] != new["status"] => Kind::Status,
        _ if old["reason"] != new["reason"] => Kind::Reason,
        _ => Kind::Other,
    };
    let mut headline = format!("{}:{}: {}", text(function, "file"), function["line"], text(function, "name"));
    if kind != Kind::Other {
        headline += &format!(": {} -> {}", status(old), status(new));
    }
    Change { kind, headline, details }
}

fn status(function: &Value) -> String {
    let status = function["status"].as_str().unwrap_or("absent");
    function["reason"].as_str().map_or(status.to_owned(), |reason| format!("{status} ({reason})"))
}
