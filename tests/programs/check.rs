//! Compares a JSON report with what was expected.

use crate::expectation::{Expectation, Subject};
use serde_json::Value;
use smg::report::Kind;
use std::path::Path;

/// One line for each difference.
pub fn mismatches(expected: &Expectation, file: &str, report: &Value) -> Vec<String> {
    let mut mismatches = finding_mismatches(expected, file, report);
    mismatches.extend(expected.claims.iter().filter_map(|(subject, value)| claim_mismatch(subject, value, report)));
    mismatches
}

fn finding_mismatches(expected: &Expectation, file: &str, report: &Value) -> Vec<String> {
    let mut missing = expected.expected.clone();
    let mut mismatches = Vec::new();
    for finding in items(&report["findings"]).iter().flat_map(|it| std::iter::once(it).chain(items(&it["effects"]))) {
        let [path, kind, message] = ["file", "kind", "message"].map(|key| finding[key].as_str().unwrap_or_default());
        let key = finding["line"].as_u64().zip(Kind::from_name(kind)).filter(|_| Path::new(path).ends_with(file));
        if let Some(index) = missing.iter().position(|it| Some(*it) == key) {
            missing.remove(index);
        } else if !key.is_some_and(|key| expected.allowed.contains(&key)) {
            mismatches.push(format!("{path}:{}: unexpected {kind}: {message}", finding["line"]));
        }
    }
    mismatches.extend(missing.iter().map(|(line, kind)| format!("{file}:{line}: missing {}", kind.name())));
    mismatches
}

fn claim_mismatch(subject: &Subject, wanted: &str, report: &Value) -> Option<String> {
    let function =
        |name: &str| items(&report["functions"]).iter().find(|it| it["name"] == name).unwrap_or(&Value::Null);
    let is = |owner: &Value, key: &str| {
        let reason = owner["reason"].as_str().map_or(String::new(), |reason| format!(" ({reason})"));
        let holds = owner[key] == wanted;
        (!holds).then(|| format!("{subject:?} is {}{reason}, not {wanted}", owner[key]))
    };
    let mentions = |value: &Value| {
        let texts = texts(value);
        let holds = texts.iter().any(|text| text.contains(wanted));
        (!holds).then(|| format!("{subject:?} does not mention {wanted:?}: {texts:?}"))
    };
    match subject {
        Subject::Memory => is(&report["verdict"], "memory"),
        Subject::Termination => is(&report["verdict"], "termination"),
        Subject::Status(name) => is(function(name), "status"),
        Subject::FunctionTermination(name) => is(function(name), "termination"),
        Subject::Finding => mentions(&report["findings"]),
        Subject::Reason => mentions(&report["verdict"]["reason"]),
        Subject::Assumption => mentions(&report["assumptions"]),
        Subject::Contract(name) => mentions(&function(name)["contract_details"]),
        Subject::Loop(name) => mentions(&function(name)["loops"]),
    }
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// The prose in a part of the report.
fn texts(value: &Value) -> Vec<&str> {
    const PROSE: [&str; 9] = ["effects", "message", "trace", "notes", "help", "needs", "ensures", "frees", "argument"];
    match value {
        Value::String(text) => vec![text],
        Value::Array(items) => items.iter().flat_map(texts).collect(),
        Value::Object(fields) => PROSE.iter().filter_map(|key| fields.get(*key)).flat_map(texts).collect(),
        _ => Vec::new(),
    }
}
