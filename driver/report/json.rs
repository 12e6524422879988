//! The `json` format.

use super::escape;
use super::select::{Reported, Selection};
use serde_json::{Value, json};
use smg::report::{FunctionReport, Place};

pub fn render(selection: &Selection) -> String {
    let summary = selection.summary();
    escape::json(&json!({
        "version": 1,
        "verdict": { "memory": summary.memory, "termination": summary.termination, "reason": selection.reason() },
        "findings": selection.reported.iter().map(finding).collect::<Value>(),
        "functions": selection.functions.iter().map(function).collect::<Value>(),
        "assumptions": selection.assumptions(),
    }))
}

fn located(place: &Place, mut object: Value) -> Value {
    object["file"] = json!(place.file);
    object["line"] = json!(place.line);
    object["column"] = json!(place.column);
    object["end_line"] = json!(place.end_line);
    object["end_column"] = json!(place.end_column);
    object
}

fn finding(reported: &Reported) -> Value {
    let finding = &reported.finding;
    let steps =
        finding.trace.iter().map(|step| located(&step.place, json!({ "role": step.role, "message": step.message })));
    located(
        &finding.place,
        json!({
            "kind": finding.kind,
            "certainty": finding.certainty,
            "severity": reported.severity(),
            "message": finding.message,
            "function": finding.function,
            "fingerprint": reported.fingerprint,
            "trace": steps.collect::<Value>(),
            "notes": finding.notes,
            "help": finding.help,
            "effects": reported.effects.iter().map(self::finding).collect::<Value>(),
        }),
    )
}

fn function(function: &FunctionReport) -> Value {
    let mut object = json!({
        "name": function.name,
        "status": function.status,
        "reason": function.reason,
        "contracts": function.contract_count,
        "rests_on": function.rests_on,
    });
    if !function.contracts.is_empty() {
        let contracts = function.contracts.iter();
        object["contract_details"] =
            contracts.map(|it| json!({ "needs": it.needs, "ensures": it.ensures, "frees": it.frees })).collect();
    }
    if let Some(termination) = function.termination {
        object["termination"] = json!(termination);
        object["loops"] =
            function.loops.iter().map(|it| located(&it.place, json!({ "argument": it.argument }))).collect();
    }
    located(&function.place, object)
}
