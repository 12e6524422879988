//! What users read for typical bugs. Each file in `traces/` holds the output for the `BUG` variant of the module
//! of that name in `tests/programs/modules`.
//!
//! `UPDATE_EXPECT=1 cargo test --test report` refreshes them. An empty file adds a module.

use crate::fixture::listing;
use std::path::Path;
use std::process::Command;

const MOST_LINES: usize = 30;

#[test]
fn each_bug_is_explained_in_one_short_warning() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let snapshots = tests.join("report/traces");
    let names = listing(&snapshots);
    assert!(!names.is_empty());
    for name in names {
        let output = Command::new(env!("CARGO_BIN_EXE_smgcheck"))
            .args(["--no-config", "--color=never", &name.replace(".txt", ".c"), "--", "-I../include", "-DBUG"])
            .env_remove("SMGCC_FLAGS")
            .current_dir(tests.join("programs/modules"))
            .output()
            .unwrap();
        let text = String::from_utf8(output.stderr).unwrap();
        assert_eq!(text.matches(": warning: ").count(), 1, "{name}:\n{text}");
        assert!(text.lines().count() <= MOST_LINES, "{name}:\n{text}");
        expect_test::expect_file![snapshots.join(&name)].assert_eq(&text);
    }
}
