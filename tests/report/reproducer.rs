//! Reproducers, built and run under AddressSanitizer.

use crate::fixture::*;
use smg::report::ReplayArgument::{Buffer, Int, ResultOf};
use smg::report::{Kind, Replay, ReplayArgument, ReplayCall};
use smgcc::report::{Settings, Unit, report};
use std::process::Command;

fn call(function: &str, arguments: Vec<ReplayArgument>) -> ReplayCall {
    ReplayCall { function: function.to_owned(), arguments }
}

/// Writes the reproducer, runs the command in its heading, and gives what a failed run printed.
fn failure(source: &str, kind: Kind, replay: Replay, adjust: impl FnOnce(&mut Unit)) -> Option<String> {
    let top = tempfile::tempdir().unwrap();
    let mut unit = leaks_on_disk(top.path(), "my src/module.c", source, &[";"]);
    let finding = &mut unit.analysis.findings[0];
    (finding.kind, finding.replay, finding.message) = (kind, Some(replay), "at */ p".to_owned());
    adjust(&mut unit);
    let path = top.path().join("replay.c");
    let output = report(&[unit], &Settings { reproducer: Some(path.clone()), ..Settings::default() });
    assert!(output.stderr.contains("replay.c reproduces the "), "{}", output.stderr);
    let text = std::fs::read_to_string(path).unwrap();
    let command = text.lines().find_map(|line| line.strip_prefix(" *     ")).unwrap();
    let run = Command::new("sh").args(["-c", command]).current_dir(&top).output().unwrap();
    let printed = String::from_utf8_lossy(&run.stderr).into_owned();
    let warned = printed.lines().any(|line| line.contains("replay.c:") && line.contains("warning:"));
    assert!(top.path().join("a.out").exists() && !warned, "{text}\n{printed}");
    (!run.status.success()).then_some(printed)
}

#[test]
fn calls_pass_numbers_buffers_and_handles() {
    let source = r#"
        #include <stdlib.h>
        #include <string.h>
        int *open_box(long long key) { return key == -9223372036854775807LL - 1 ? malloc(4) : NULL; }
        void command(int *box, const char *text) { if (!strcmp(text, "\"\\??/\n7\xff") && !text[100]) free(box); }
        int read_box(int *box, void *null) { return null ? 0 : *box; }
        int main(void) { return 0; }"#;
    let calls = vec![
        call("open_box", vec![Int(i64::MIN)]),
        call("main", Vec::new()),
        call("command", vec![ResultOf(0), Buffer(b"\"\\??/\n7\xff".to_vec())]),
        call("read_box", vec![ResultOf(0), Int(0)]),
    ];
    let printed = failure(source, Kind::UseAfterFree, Replay { calls, ..Replay::default() }, |_| {}).unwrap();
    assert!(printed.contains("heap-use-after-free") && printed.contains("in read_box"), "{printed}");
}

#[test]
fn inputs_and_harness_calls_are_supplied() {
    let source = "
        #include <stdlib.h>
        _Bool __VERIFIER_nondet_bool(void); unsigned char __VERIFIER_nondet_uchar(); double __VERIFIER_nondet_double();
        void __VERIFIER_assume(int); void __VERIFIER_plot(const char *, ...);
        int main(void) {
            char *block = malloc(SIZE);
            int turns = 0;
            while (__VERIFIER_nondet_bool()) turns++;
            __VERIFIER_assume(turns == 2);
            __VERIFIER_plot(0);
            if (__VERIFIER_nondet_uchar() == 200 && rand() == 77) free(block); else __VERIFIER_nondet_double();
            free(block);
        }";
    let inputs = [("bool", 1), ("bool", 1), ("bool", 0), ("uchar", 200)];
    let mut inputs = inputs.map(|(name, value)| (format!("__VERIFIER_nondet_{name}"), value)).to_vec();
    inputs.push(("rand".to_owned(), 77));
    let replay = Replay { calls: vec![call("main", Vec::new())], inputs, ..Replay::default() };
    let printed = failure(source, Kind::DoubleFree, replay, |unit| {
        let undefined =
            ["malloc", "__VERIFIER_nondet_bool", "__VERIFIER_nondet_double", "__VERIFIER_assume", "__VERIFIER_plot"];
        unit.undefined = undefined.map(str::to_owned).to_vec();
        unit.flags = ["-O2", "-D", "SIZE=(1 + 3)"].map(str::to_owned).to_vec();
    });
    assert!(printed.unwrap().contains("double-free"));
}

#[test]
fn the_listed_allocations_fail_however_they_are_declared() {
    let body = r#"
        void build(char *unused) {
            char *name = strdup("a"), *grown = realloc(calloc(1, 1), 9), *last = malloc(1);
            *grown = 0;
            if (!name && !last) return;
            free(name); free(grown); free(last);
        }"#;
    for declarations in ["#include <stdlib.h>\n#include <string.h>", "void *malloc(unsigned);", ""] {
        let run = |failing_allocations| {
            let replay = Replay {
                calls: vec![call("build", vec![Buffer(Vec::new())])],
                failing_allocations,
                inputs: Vec::new(),
            };
            failure(&format!("{declarations}{body}"), Kind::Leak, replay, |_| {})
        };
        let printed = run(vec![0, 3]).expect(declarations);
        assert!(printed.contains("9 byte(s) leaked in 1 allocation"), "{printed}");
        assert_eq!(run(vec![0]), None);
    }
}

#[test]
fn main_gets_its_arguments_and_dead_frames_are_watched() {
    let source = "
        static int *kept;
        static void keep(void) { int local = 0; kept = &local; }
        int main(int argc, char **argv) { keep(); return argc == 3 && *argv[2] && !argv[3] ? *kept : 0; }";
    let replay = Replay { calls: vec![call("main", vec![Int(3), Buffer(Vec::new())])], ..Replay::default() };
    assert!(failure(source, Kind::UseAfterScope, replay, |_| {}).unwrap().contains("stack-use-after-return"));
}

#[test]
fn nothing_is_written_without_a_replay_or_over_the_source() {
    let top = tempfile::tempdir().unwrap();
    let mut unit = leaks_on_disk(top.path(), "a.c", "lose();", &["lose"]);
    let settings = Settings { reproducer: Some(top.path().join("a.c")), ..Settings::default() };
    assert!(report(std::slice::from_ref(&unit), &settings).stderr.contains("no finding can be replayed"));
    unit.analysis.findings[0].replay = Some(Replay::default());
    assert!(report(&[unit], &settings).summary.failed);
    assert_eq!(std::fs::read_to_string(top.path().join("a.c")).unwrap(), "lose();");
}
