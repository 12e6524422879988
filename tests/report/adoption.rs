//! Suppression comments and baselines.

use crate::fixture::*;
use smg::report::{Kind, Role};
use smgcc::report::baseline::Baseline;
use smgcc::report::{Output, Settings, Unit, merge, report};
use std::fs;
use std::path::Path;

fn leak_at_lose(text: &str) -> Output {
    report(&[unit("a.c", text, vec![finding(Kind::Leak, place("a.c", text, "lose()"))])], &Settings::default())
}

#[test]
fn a_comment_with_a_kind_and_a_reason_suppresses() {
    for text in [
        "lose(); // smgcc-ignore leak: freed by the kernel",
        "/* smgcc-ignore leak: once only */ lose();",
        "\u{feff}// smgcc-ignore uninit, leak: once only\r\nlose();\r\n",
        "/*\n * smgcc-ignore leak:\n * the reason is long\n */\n// and more\n\tlose();",
        "c = '\"'; lose(); /* smgcc-ignore leak: once only */",
    ] {
        assert_eq!(leak_at_lose(text).summary.findings, 0, "{text}");
    }
}

#[test]
fn other_comments_do_not_suppress() {
    for text in [
        "lose(); // smgcc-ignore uninit: another kind",
        "other(); // smgcc-ignore leak: another line\nlose();",
        "// smgcc-ignore leak: not adjacent\n\nlose();",
        "lose();\n// smgcc-ignore leak: too late",
        "puts(\"\\\" /* smgcc-ignore leak: a string */\"); lose();",
    ] {
        let output = leak_at_lose(text);
        assert_eq!(output.summary.findings, 1, "{text}");
        assert!(!output.stderr.contains("no effect"), "{text}");
    }
}

#[test]
fn a_malformed_comment_is_pointed_out() {
    for (comment, problem) in [
        ("smgcc-ignore leak", "it gives no reason"),
        ("smgcc-ignore leak: ", "it gives no reason"),
        ("smgcc-ignore: why", "it names no kind"),
        ("smgcc-ignore leek: why", "'leek' is not a kind"),
    ] {
        let output = leak_at_lose(&format!("lose(); /* {comment} */"));
        assert!(output.stderr.contains(problem), "{}", output.stderr);
    }
}

fn write_baseline(path: &Path, units: &[Unit]) -> String {
    let output = report(units, &Settings { write_baseline: Some(path.to_owned()), ..Settings::default() });
    assert!(!output.summary.failed, "{}", output.stderr);
    fs::read_to_string(path).unwrap()
}

/// The lines of the findings that the baseline does not hide.
fn new_lines(path: &Path, unit: Unit) -> Vec<u64> {
    let report = json(&[unit], Settings { baseline: Some(path.to_owned()), ..Settings::default() });
    report["findings"].as_array().unwrap().iter().map(|finding| finding["line"].as_u64().unwrap()).collect()
}

/// A leak that is placed at a call in `caller.c`, and happens at `lose` in `callee.c`, whose text is `callee`.
fn placed_at_the_call(directory: &Path, callee: &str) -> Unit {
    let inside = leaks_on_disk(directory, "callee.c", callee, &["lose"]).analysis.findings.remove(0);
    let mut unit = leaks_on_disk(directory, "caller.c", "call();\n", &["call"]);
    unit.analysis.findings[0].function = "caller".into();
    unit.analysis.findings[0].trace = inside.trace;
    unit
}

#[test]
fn a_finding_that_has_moved_to_the_call_stays_accepted() {
    let directory = tempfile::tempdir().unwrap();
    let (directory, known) = (directory.path(), directory.path().join("known"));
    write_baseline(&known, &[leaks_on_disk(directory, "callee.c", "lose(p);\n", &["lose"])]);
    assert_eq!(new_lines(&known, placed_at_the_call(directory, "\nlose(p);\n")), [0; 0]);
    assert_eq!(new_lines(&known, placed_at_the_call(directory, "lose(q);\n")), [1]);
    assert_eq!(new_lines(&known, placed_at_the_call(directory, "lose(q); // smgcc-ignore leak: once\n")), [0; 0]);
}

#[test]
fn a_baseline_survives_moved_lines_and_a_moved_checkout() {
    let top = tempfile::tempdir().unwrap();
    let (old, new) = (top.path().join("old"), top.path().join("new"));
    let text = write_baseline(&old.join("known"), &[leaks_on_disk(&old, "src/a.c", "lose(p);\n", &["lose"])]);
    assert!(text.starts_with("smgcc-baseline 1\n") && text.ends_with(" leak f src/a.c\n"), "{text}");
    fs::rename(&old, &new).unwrap();
    let edited = leaks_on_disk(&new, "src/a.c", "\ndrop(q);\r\n\tlose( p ); /* hm */\r\n", &["drop", "lose"]);
    assert_eq!(new_lines(&new.join("known"), edited), [2]);
}

/// A node that `drop` frees while it is linked, and a later call that trips over it at `walk`.
fn cause_and_effect(directory: &Path, text: &str) -> Unit {
    let mut unit = leaks_on_disk(directory, "a.c", text, &["drop", "walk"]);
    let [cause, effect] = &mut unit.analysis.findings[..] else { panic!("two findings") };
    (cause.kind, effect.kind) = (Kind::ListCorruption, Kind::UseAfterFree);
    let earlier = [Role::Release, Role::Entry].map(|role| step(cause.place.clone(), role, "earlier"));
    effect.trace.splice(..0, earlier);
    unit
}

#[test]
fn the_effects_of_one_cause_are_one_warning() {
    let directory = tempfile::tempdir().unwrap();
    let report = json(&[cause_and_effect(directory.path(), "drop();\nwalk();\n")], Settings::default());
    let [finding] = &report["findings"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!((&finding["kind"], &finding["line"]), (&"list-corruption".into(), &1.into()));
    assert_eq!(finding["effects"][0]["line"], 2);
    assert!(finding["notes"][0].as_str().unwrap().starts_with("it also shows in 'f'"), "{finding}");
}

#[test]
fn results_that_were_stored_with_each_effect_apart_open_whole() {
    let directory = tempfile::tempdir().unwrap();
    let results = directory.path().join("results");
    let settings = Settings { report_dir: Some(results.clone()), ..Settings::default() };
    report(&[cause_and_effect(directory.path(), "drop();\nwalk();\n")], &settings);
    assert_eq!(merge(&results, &Settings::default()).summary.findings, 1);
    let path = results.join(&listing(&results)[0]);
    fs::write(&path, fs::read_to_string(&path).unwrap().replace(",\"folds_effects\":true", "")).unwrap();
    assert_eq!(merge(&results, &Settings::default()).summary.findings, 2);
}

#[test]
fn an_accepted_cause_takes_its_effects_with_it() {
    let directory = tempfile::tempdir().unwrap();
    let (directory, known) = (directory.path(), directory.path().join("known"));
    write_baseline(&known, &[cause_and_effect(directory, "drop();\nwalk();\n")]);
    assert_eq!(new_lines(&known, cause_and_effect(directory, "\ndrop();\nwalk();\n")), [0; 0]);
    let suppressed = cause_and_effect(directory, "drop(); // smgcc-ignore list-corruption: known\nwalk();\n");
    assert_eq!(report(&[suppressed], &Settings::default()).summary.findings, 0);
}

#[test]
fn a_second_like_finding_is_new() {
    let top = tempfile::tempdir().unwrap();
    let known = top.path().join("known");
    write_baseline(&known, &[leaks_on_disk(top.path(), "a.c", "lose(p);\n", &["lose"])]);
    assert_eq!(new_lines(&known, leaks_on_disk(top.path(), "a.c", "lose(p);\n lose(p);\n", &["lose", " lose"])), [2]);
}

#[test]
fn a_copied_file_is_new_and_a_moved_one_is_known() {
    let top = tempfile::tempdir().unwrap();
    let known = top.path().join("known");
    write_baseline(&known, &[leaks_on_disk(top.path(), "one/a.c", "lose(p);", &["lose"])]);
    let other = leaks_on_disk(top.path(), "two/a.c", "lose(p);", &["lose"]);
    assert_eq!(new_lines(&known, other.clone()), [1]);
    fs::remove_file(top.path().join("one/a.c")).unwrap();
    assert!(new_lines(&known, other).is_empty());
}

#[test]
fn a_baseline_is_sorted_and_reads_back() {
    let top = tempfile::tempdir().unwrap();
    let known = top.path().join("known");
    let mut units = ["b.c", "a b.c", "# \n.c"].map(|file| leaks_on_disk(top.path(), file, "x();\ny();", &["x", "y"]));
    let text = write_baseline(&known, &units);
    units.reverse();
    assert_eq!(write_baseline(&known, &units), text);
    assert_eq!(Baseline::parse(text.replace('\n', "\r\n").as_bytes()).unwrap().to_string(), text);
    assert!(units.into_iter().all(|unit| new_lines(&known, unit).is_empty()));
}

#[test]
fn a_bad_baseline_is_an_error_that_hides_nothing() {
    let top = tempfile::tempdir().unwrap();
    let known = top.path().join("known");
    for (text, message) in [
        (None, "cannot read the baseline"),
        (Some(""), "known:1: not a baseline"),
        (Some("smgcc-baseline 2\n"), "known:1: this release reads baselines of version 1, not 2"),
        (Some("smgcc-baseline 1\n\n<<<<<<< HEAD\n"), "known:3: expected"),
        (Some("smgcc-baseline 1\n12 leak f a.c\n"), "known:2: a fingerprint has 16"),
        (Some("smgcc-baseline 1\n0123456789abcdef \x1b f a.c\n"), "known:2: '<U+001B>' is not a kind"),
    ] {
        text.inspect(|text| fs::write(&known, text).unwrap());
        let output = report(&[queue()], &Settings { baseline: Some(known.clone()), ..Settings::default() });
        assert!(output.summary.failed && output.stderr.contains(message), "{}", output.stderr);
        assert_eq!(output.summary.findings, 1);
    }
}

#[test]
fn a_damaged_baseline_is_refused_or_reads_back() {
    let valid = "smgcc-baseline 1\n# é\n0123456789abcdef leak f a.c\n".as_bytes();
    for at in 0..valid.len() {
        for byte in 0..=u8::MAX {
            let mut damaged = valid.to_vec();
            damaged[at] = byte;
            match Baseline::parse(&damaged) {
                Ok(baseline) => assert_eq!(Baseline::parse(baseline.to_string().as_bytes()), Ok(baseline)),
                Err(error) => assert!((1..=4).contains(&error.line)),
            }
        }
    }
}
