//! The documentation of each warning.

use smg::report::Kind;
use smgcc::report::{explain, warnings};
use std::process::Command;

#[test]
fn the_manual_page_is_current() {
    expect_test::expect_file!["../../docs/warnings.md"].assert_eq(&warnings::manual_page());
}

#[test]
fn explain_shows_both_examples() {
    expect_test::expect![[r#"
        -Wsmg-overlap: A copy's source and destination overlap.

        `memcpy`, `strcpy` and assignment are undefined on partly overlapping bytes.
        `memmove` allows them.

        Faulty:

            #include <string.h>

            static char queue[16];

            void drop_first(void)
            {
                memcpy(queue, queue + 1, sizeof(queue) - 1);
            }

        Fixed:

            #include <string.h>

            static char queue[16];

            void drop_first(void)
            {
                memmove(queue, queue + 1, sizeof(queue) - 1);
            }

        To turn it off, pass -Wno-smg-overlap. To accept one finding, write above its line:

            /* smgcc-ignore overlap: the reason */
    "#]]
    .assert_eq(&explain(Kind::Overlap));
}

#[test]
fn the_examples_are_standard_c() {
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("example.c");
    for warning in Kind::ALL.map(warnings::of) {
        assert!(explain(warning.kind).contains(warning.details));
        for example in [warning.faulty, warning.fixed] {
            std::fs::write(&file, example).unwrap();
            let status =
                Command::new("gcc").args(["-std=c99", "-pedantic-errors", "-fsyntax-only"]).arg(&file).status();
            assert!(status.unwrap().success(), "{example}");
        }
    }
}

/// The kinds that `smgcheck` reports in `example`.
fn reported_kinds(example: &str, options: &[&str]) -> Vec<Kind> {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("example.c"), example).unwrap();
    let mut smgcheck = Command::new(env!("CARGO_BIN_EXE_smgcheck"));
    let output = smgcheck.args(options).args(["--format=json", "example.c"]).current_dir(&directory).output().unwrap();
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).expect("smgcheck prints a report");
    let findings = report["findings"].as_array().unwrap().iter();
    findings.map(|finding| Kind::from_name(finding["kind"].as_str().unwrap()).unwrap()).collect()
}

#[test]
fn each_faulty_example_gives_its_warning_and_each_fixed_one_none() {
    let mut wrong = Vec::new();
    for warning in Kind::ALL.map(warnings::of) {
        let [faulty, fixed] = [warning.faulty, warning.fixed].map(|example| reported_kinds(example, warning.options));
        if !faulty.contains(&warning.kind) || !fixed.is_empty() {
            wrong.push(format!("{}: faulty gives {faulty:?}, fixed gives {fixed:?}", warning.kind.name()));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
