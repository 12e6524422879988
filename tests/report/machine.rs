//! JSON and SARIF.

use crate::fixture::*;
use expect_test::expect_file;
use serde_json::{Value, json};
use smg::report::*;
use smgcc::report::{Failure, Format, Settings, Unit, report};

fn sarif_run(unit: Unit) -> Value {
    let log: Value = serde_json::from_str(&in_format(unit, Format::Sarif).stdout).unwrap();
    assert_eq!(log["version"], "2.1.0");
    log["runs"][0].clone()
}

/// The snapshot also pins the fingerprint, which users' baselines hold.
#[test]
fn json_has_the_documented_members() {
    let mut unit = queue();
    unit.analysis.termination = Some(TerminationVerdict::Unknown);
    unit.analysis.functions[1].termination = Some(TerminationVerdict::Unknown);
    expect_file!["queue.json"].assert_eq(&in_format(unit, Format::Json).stdout);
}

#[test]
fn json_keeps_every_character() {
    assert_eq!(json(&[hostile()], Settings::default())["findings"][0]["message"], HOSTILE);
}

#[test]
fn the_verdict_of_several_units_is_the_worst() {
    use {MemoryVerdict as Memory, TerminationVerdict as Termination};
    let of = |memory, termination| {
        Unit::new("a.c", Analysis { memory, termination, reason: Some("a tree".to_owned()), ..Analysis::default() })
    };
    let proved = of(Memory::Safe, Some(Termination::Terminates));
    let cases = [
        (proved.clone(), json!({ "memory": "safe", "termination": "terminates", "reason": null })),
        (of(Memory::Safe, None), json!({ "memory": "safe", "termination": "unknown", "reason": null })),
        (
            of(Memory::Unknown, Some(Termination::Diverges)),
            json!({ "memory": "unknown", "termination": "diverges", "reason": "a tree" }),
        ),
        (
            of(Memory::Unsafe, Some(Termination::Terminates)),
            json!({ "memory": "unsafe", "termination": "terminates", "reason": null }),
        ),
    ];
    for (index, (other, verdict)) in cases.into_iter().enumerate() {
        let units = [proved.clone(), other];
        assert_eq!(json(&units, Settings::default())["verdict"], verdict);
        assert_eq!(report(&units, &Settings::default()).summary.proved(), index == 0);
    }
    assert!(!report(&[], &Settings::default()).summary.proved());
}

#[test]
fn hiding_a_finding_proves_nothing() {
    let summary = report(&[queue()], &Settings { enabled: [].into(), ..Settings::default() }).summary;
    assert_eq!((summary.findings, summary.memory), (0, MemoryVerdict::Unsafe));
}

#[test]
fn sarif_has_rules_flows_and_fingerprints() {
    let run = sarif_run(queue());
    let result = &run["results"][0];
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!((&rule["id"], &result["ruleId"]), (&json!("use-after-free"), &json!("use-after-free")));
    assert!(rule["help"]["markdown"].as_str().unwrap().contains("```c"));
    assert_eq!(
        result["partialFingerprints"]["smgcc/v1"],
        json(&[queue()], Settings::default())["findings"][0]["fingerprint"]
    );
    let flow = result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    let lines: Vec<_> = flow.iter().map(|step| &step["location"]["physicalLocation"]["region"]["startLine"]).collect();
    assert_eq!(lines, [7, 9, 15, 21, 19]);
}

#[test]
fn sarif_messages_hold_no_controls_or_links() {
    let mut unit = queue();
    let finding = &mut unit.analysis.findings[0];
    (finding.message, finding.help) = ("\x1b call[0](1)".to_owned(), None);
    assert_eq!(sarif_run(unit)["results"][0]["message"]["text"], "<U+001B> call\\[0\\](1)\n'queue' needs one node");
}

#[test]
fn sarif_doubles_the_braces_of_its_messages() {
    let mut unit = queue();
    let finding = &mut unit.analysis.findings[0];
    (finding.message, finding.trace[0].message) = ("'(int[]){0}' leaks".to_owned(), "}".to_owned());
    let run = sarif_run(unit);
    let result = &run["results"][0];
    assert!(result["message"]["text"].as_str().unwrap().starts_with("'(int[]){{0}}' leaks"));
    assert_eq!(result["codeFlows"][0]["threadFlows"][0]["locations"][0]["location"]["message"]["text"], "}}");
    for form in ["text", "markdown"] {
        let help = run["tool"]["driver"]["rules"][0]["help"][form].as_str().unwrap();
        assert!(help.contains("{{") && !help.replace("{{", "").replace("}}", "").contains(['{', '}']), "{help}");
    }
}

#[test]
fn sarif_says_whether_the_analysis_was_made() {
    let invocation = |failure| sarif_run(Unit { failure, ..queue() })["invocations"][0].clone();
    assert_eq!(invocation(None), json!({ "executionSuccessful": true, "toolExecutionNotifications": [] }));
    for (failure, succeeds, level) in
        [(Failure::Timeout, true, "warning"), (Failure::Panic("oops".into()), false, "error")]
    {
        let invocation = invocation(Some(failure));
        assert_eq!(invocation["executionSuccessful"], succeeds);
        assert_eq!(invocation["toolExecutionNotifications"][0]["level"], level);
    }
}

#[test]
fn sarif_counts_characters_and_encodes_names() {
    let (file, text) = ("my src/é#.c", "\u{feff}/* 表 */ use(p);");
    let run = sarif_run(unit(file, text, vec![finding(Kind::Leak, place(file, text, "use(p)"))]));
    let expected = json!({
        "artifactLocation": { "uri": "my%20src/%C3%A9%23.c", "uriBaseId": "SRCROOT" },
        "region": { "startLine": 1, "startColumn": 9, "endLine": 1, "endColumn": 15 },
    });
    assert_eq!(run["results"][0]["locations"][0]["physicalLocation"], expected);
}
