//! Many compiles that share a report directory, a baseline or a directory of pages.

use crate::fixture::*;
use smg::report::Kind;
use smgcc::report::{Format, Settings, Unit, merge, report};
use std::fs;
use std::path::Path;

fn compile(top: &Path, unit: Unit) {
    let settings = Settings {
        report_dir: Some(top.join("results")),
        write_baseline: Some(top.join("known")),
        html: Some(top.join("pages")),
        part_of_build: true,
        ..Settings::default()
    };
    let output = report(&[unit], &settings);
    assert!(!output.summary.failed && output.stdout.is_empty(), "{output:?}");
}

fn known_count(top: &Path) -> usize {
    fs::read_to_string(top.join("known")).unwrap().matches(" leak ").count()
}

#[test]
fn parallel_compiles_lose_nothing_and_a_rebuild_replaces() {
    let top = tempfile::tempdir().unwrap();
    let top = top.path();
    let source = |number: usize, needles| leaks_on_disk(&top.join(number.to_string()), "a.c", "lose(p);", needles);
    let units: Vec<Unit> = (0..8).map(|number| source(number, &["lose"])).collect();
    std::thread::scope(|scope| {
        for unit in units.iter().chain(&units) {
            scope.spawn(|| compile(top, unit.clone()));
        }
    });
    assert_eq!((listing(&top.join("results")).len(), listing(&top.join("pages")).len(), known_count(top)), (8, 8, 8));
    let merged = merge(&top.join("results"), &Settings::default());
    assert!(merged.stdout.contains("in 8 files") && merged.stdout.contains("8 findings reported"), "{merged:?}");

    compile(top, source(3, &[]));
    assert_eq!((merge(&top.join("results"), &Settings::default()).summary.findings, known_count(top)), (7, 7));
}

#[test]
fn a_merge_equals_a_direct_report_even_after_an_edit() {
    let top = tempfile::tempdir().unwrap();
    let mut unit = queue();
    unit.directory = top.path().to_owned();
    unit.texts.clear();
    let latin_1 = [QUEUE.as_bytes(), b"/* \xe9 */"].concat();
    fs::write(top.path().join("queue.c"), latin_1).unwrap();
    let settings =
        |format| Settings { format, stats: true, html: Some(top.path().join("html")), ..Settings::default() };
    let page = || fs::read_to_string(top.path().join("html/index.html")).unwrap();
    let direct = Format::ALL.map(|format| (report(std::slice::from_ref(&unit), &settings(format)), page()));
    compile(top.path(), unit);
    fs::write(top.path().join("queue.c"), "int edited;").unwrap();
    assert_eq!(Format::ALL.map(|format| (merge(&top.path().join("results"), &settings(format)), page())), direct);
}

#[test]
fn two_objects_of_one_source_both_count_and_repeat_nothing() {
    let top = tempfile::tempdir().unwrap();
    for (object, needles) in [("static.o", &["x", "y"]), ("shared.o", &["y", "z"])] {
        let unit = leaks_on_disk(top.path(), "a.c", "x();\ny();\nz();", needles);
        compile(top.path(), Unit { object: Some(object.into()), ..unit });
    }
    assert_eq!(merge(&top.path().join("results"), &Settings::default()).summary.findings, 3);
}

#[test]
fn a_warning_that_the_compile_turned_off_stays_off() {
    let top = tempfile::tempdir().unwrap();
    let settings =
        Settings { report_dir: Some(top.path().to_owned()), enabled: [Kind::Leak].into(), ..Settings::default() };
    report(&[queue()], &settings);
    let summary = merge(top.path(), &Settings::default()).summary;
    assert!(summary.findings == 0 && !summary.failed && !summary.proved());
}

#[test]
fn unusable_results_fail_the_merge_and_leave_the_rest() {
    let top = tempfile::tempdir().unwrap();
    let results = top.path().join("results");
    assert!(merge(&results, &Settings::default()).stderr.contains("cannot read"));
    assert!(merge(top.path(), &Settings::default()).stderr.contains("holds no results"));
    compile(top.path(), queue());
    for (text, message) in [("{\"release\":", "it is damaged"), ("{\"release\":\"0.0.0\"}", "smgcc 0.0.0 wrote it")] {
        fs::write(results.join("other.smg.json"), text).unwrap();
        let output = merge(&results, &Settings::default());
        assert!(output.summary.failed && output.stderr.contains(message), "{}", output.stderr);
        assert_eq!(output.summary.findings, 1);
    }
}

#[test]
fn a_lost_result_is_no_proof() {
    let top = tempfile::tempdir().unwrap();
    compile(top.path(), unit("a.c", "", Vec::new()));
    let results = top.path().join("results");
    assert!(merge(&results, &Settings::default()).summary.proved());
    fs::write(results.join("other.smg.json"), "").unwrap();
    assert!(!merge(&results, &Settings::default()).summary.proved());
}

#[test]
fn an_unwritable_place_is_an_error_and_findings_still_come() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let place = Some(file.path().join("below-a-file"));
    let settings = Settings {
        html: place.clone(),
        dot: place.clone(),
        report_dir: place.clone(),
        write_baseline: place,
        ..Settings::default()
    };
    let output = report(&[queue()], &settings);
    assert!(output.summary.failed && output.stderr.contains("[-Wsmg-use-after-free]"));
    assert_eq!(output.stderr.matches("smgcheck: error: cannot ").count(), 4, "{}", output.stderr);
}
