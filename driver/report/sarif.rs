//! The `sarif` format: SARIF 2.1.0, for code-scanning services and editors.

use super::select::{Reported, Selection};
use super::warnings::{self, Warning};
use super::{Failure, Unit, escape, files};
use serde_json::{Value, json};
use smg::report::{Certainty, Kind, Place, Role};
use std::path::{Path, PathBuf};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// The name of the current directory, which relative URIs start from.
const ROOT: &str = "SRCROOT";

/// `problems` are the errors that belong to no unit.
pub fn render(selection: &Selection, problems: &[String]) -> String {
    let root = files::absolute(Path::new(""));
    let summary = selection.summary();
    escape::json(&json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "smgcc",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": Kind::ALL.map(|kind| rule(warnings::of(kind))),
            } },
            "invocations": [invocation(selection.units, problems, &root)],
            "originalUriBaseIds": { ROOT: { "uri": format!("file://{}/", encoded(&root).trim_end_matches('/')) } },
            "columnKind": "unicodeCodePoints",
            "results": selection.reported.iter().map(|reported| result(reported, &root)).collect::<Value>(),
            "properties": {
                "memory": summary.memory,
                "reason": selection.reason(),
                "termination": summary.termination,
                "assumptions": selection.assumptions(),
            },
        }],
    }))
}

/// Tells a run without findings from one that could not look.
fn invocation(units: &[Unit], problems: &[String], root: &Path) -> Value {
    let of_units = units.iter().filter_map(|unit| notification(unit, root));
    let others = problems.iter().map(|problem| json!({ "level": "error", "message": message([problem]) }));
    let notifications: Vec<Value> = of_units.chain(others).collect();
    json!({
        "executionSuccessful": notifications.iter().all(|it| it["level"] != "error"),
        "toolExecutionNotifications": notifications,
    })
}

fn notification(unit: &Unit, root: &Path) -> Option<Value> {
    let (level, lines) = match unit.failure.as_ref()? {
        Failure::Rejected(errors) => ("error", errors.clone()),
        Failure::Panic(what) | Failure::Survived(what) => ("error", vec![format!("internal error: {what}")]),
        Failure::Timeout => ("warning", vec!["the timeout was reached".to_owned()]),
    };
    let path = unit.files.first().map(|file| files::absolute(&unit.directory.join(file)));
    let locations = path.iter().map(|path| json!({ "physicalLocation": physical_location(path, root) }));
    Some(json!({ "level": level, "message": message(&lines), "locations": locations.collect::<Value>() }))
}

/// In a message string, a single brace belongs to a placeholder such as `{0}`.
fn with_doubled_braces(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

fn rule(warning: &Warning) -> Value {
    let name = warning.kind.name();
    let pascal_case: String = name.split('-').map(|word| word[..1].to_uppercase() + &word[1..]).collect();
    json!({
        "id": name,
        "name": pascal_case,
        "shortDescription": { "text": with_doubled_braces(warning.summary) },
        "fullDescription": { "text": with_doubled_braces(&warning.details.replace('\n', " ")) },
        "help": {
            "text": with_doubled_braces(&warnings::explain(warning.kind)),
            "markdown": with_doubled_braces(&warning.markdown()),
        },
        "defaultConfiguration": { "level": "warning" },
        "properties": { "tags": ["correctness", format!("external/cwe/cwe-{}", warning.cwe)] },
    })
}

fn encoded(path: &Path) -> String {
    let encode = |&byte: &u8| match byte {
        b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'-' | b'.' | b'_' | b'~' | b'/' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    path.as_os_str().as_encoded_bytes().iter().map(encode).collect()
}

/// Readers of SARIF print messages as they are, and take `[text](target)` for a link unless it is escaped.
fn message<'a>(lines: impl IntoIterator<Item = &'a String>) -> Value {
    let mut text = lines.into_iter().map(|line| escape::printable(line)).collect::<Vec<_>>().join("\n");
    if text.contains("](") {
        text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    }
    json!({ "text": with_doubled_braces(&text) })
}

fn physical_location(path: &Path, root: &Path) -> Value {
    let artifact = match path.strip_prefix(root) {
        Ok(relative) => json!({ "uri": encoded(relative), "uriBaseId": ROOT }),
        Err(_) => json!({ "uri": format!("file://{}", encoded(path)) }),
    };
    json!({ "artifactLocation": artifact })
}

fn location(reported: &Reported, place: &Place, root: &Path) -> Value {
    if place.file.is_empty() {
        return json!({});
    }
    let is_own_file = place.file == reported.finding.place.file;
    let path: PathBuf = if is_own_file { reported.path.clone() } else { files::absolute(Path::new(&place.file)) };
    let mut physical = physical_location(&path, root);
    let column = |line, column: u32| {
        reported.source(place).and_then(|source| source.character_column(line, column)).unwrap_or(column as usize)
    };
    if place.line > 0 {
        let region = &mut physical["region"];
        region["startLine"] = json!(place.line);
        if place.column > 0 {
            region["startColumn"] = json!(column(place.line, place.column));
        }
        if place.end_column > 0 && (place.end_line, place.end_column) > (place.line, place.column) {
            region["endLine"] = json!(place.end_line);
            region["endColumn"] = json!(column(place.end_line, place.end_column));
        }
    }
    json!({ "physicalLocation": physical })
}

/// The step's kinds in SARIF's own words, and how much it matters.
fn character(role: Role) -> (&'static [&'static str], &'static str) {
    match role {
        Role::Entry => (&["enter", "function"], "important"),
        Role::Call => (&["call", "function"], "important"),
        Role::Branch => (&["branch"], "important"),
        Role::Allocation => (&["acquire", "memory"], "essential"),
        Role::Release => (&["release", "memory"], "essential"),
        Role::Cause => (&["caution"], "essential"),
        Role::Fault => (&["danger"], "essential"),
    }
}

fn result(reported: &Reported, root: &Path) -> Value {
    let finding = &reported.finding;
    let mut place = location(reported, &finding.place, root);
    place["logicalLocations"] = json!([{ "name": escape::printable(&finding.function), "kind": "function" }]);
    let help = finding.help.as_ref().map(|help| format!("help: {help}"));
    let mut result = json!({
        "ruleId": finding.kind.name(),
        "ruleIndex": Kind::ALL.iter().position(|&kind| kind == finding.kind),
        "level": if finding.certainty == Certainty::Possible { "note" } else { reported.severity() },
        "message": message([&reported.headline()].into_iter().chain(&finding.notes).chain(&help)),
        "locations": [place],
        "partialFingerprints": { "smgcc/v1": reported.fingerprint },
        "properties": { "certainty": finding.certainty },
    });
    let steps = finding.trace.iter().enumerate().map(|(index, step)| {
        let mut place = location(reported, &step.place, root);
        place["message"] = message([&step.message]);
        let (kinds, importance) = character(step.role);
        json!({ "location": place, "kinds": kinds, "importance": importance, "executionOrder": index + 1 })
    });
    if !finding.trace.is_empty() {
        result["codeFlows"] = json!([{ "threadFlows": [{ "locations": steps.collect::<Value>() }] }]);
    }
    result
}
