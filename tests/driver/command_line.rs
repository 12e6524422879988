//! The options and exit statuses of `smgcheck`.

use crate::sandbox::{DOUBLE_FREE, Sandbox};

#[test]
fn exit_status_tells_findings_from_bad_input() {
    let sandbox = Sandbox::new();
    sandbox.write("broken.c", "int f(void) { return x; }\n");
    sandbox.run("smgcheck clean.c").succeeds().is_silent();
    sandbox.run("smgcheck bug.c").exits(1).says("bug.c:6:5: warning: ").says(DOUBLE_FREE);
    sandbox.run("smgcheck - <bug.c").exits(1).says("<stdin>:6:5: warning: ");
    sandbox.run("smgcheck -Wno-smg-double-free bug.c").succeeds().is_silent();
    sandbox.run("smgcheck broken.c bug.c").exits(2).says("broken.c:1:22: error: ").says(DOUBLE_FREE);
}

#[test]
fn bad_usage_gets_one_line() {
    let sandbox = Sandbox::new();
    for (arguments, message) in [
        ("", "no input files"),
        ("absent.c", "cannot read the file"),
        ("tmp", "use -p tmp"),
        ("a.cpp", "is not C source"),
        ("clean.c -- bug.c", "files go before it"),
        ("--contract clean.c", "did you mean '--contracts'?"),
        ("--entry=mian clean.c", "no file defines the entry point 'mian'; did you mean 'main'?"),
        ("--explain leek", "did you mean 'leak'?"),
        ("--merge=tmp clean.c", "takes no files"),
        ("$'--\\e[31m' clean.c", "<U+001B>"),
    ] {
        sandbox.run(&format!("smgcheck {arguments}")).exits(2).says_only(message);
    }
}

#[test]
fn a_file_that_does_not_compile_spoils_the_proof() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("smgcheck --format=json clean.c").json()["verdict"]["memory"], "safe");
    let ran = sandbox.write("broken.c", "int (").run("smgcheck --format=json clean.c broken.c");
    assert_eq!(ran.exits(2).json()["verdict"]["memory"], "unknown");
}

#[test]
fn require_proof_looks_at_the_verdict_not_the_warnings() {
    let sandbox = Sandbox::new();
    sandbox.run("smgcheck --require-proof --entry=main clean.c").succeeds();
    sandbox.run("smgcheck --require-proof -Wno-smg bug.c").exits(1).says_only("a proof is required");
}

#[test]
fn a_proof_says_what_it_takes_on_trust() {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", "void show(int);\nint twice(int x) { return x << 1; }\nvoid both(void) { show(twice(1)); }\n");
    let functions = sandbox.run("smgcheck --format=json a.c").json()["functions"].clone();
    assert_eq!(
        (functions[0]["rests_on"].to_string(), functions[1]["rests_on"].to_string()),
        ("[]".into(), r#"["show"]"#.into())
    );
    let stats = sandbox.run("smgcheck --stats a.c").stdout;
    assert!(stats.contains("1 outright\n         1 trusting code that is not seen: show\n"), "{stats}");
    let required = sandbox.run("smgcheck --require-proof a.c").stdout;
    assert!(required.starts_with("proved, assuming:\n  - 'show', which has no body here"), "{required}");
}

#[test]
fn a_fault_that_needs_the_bytes_of_a_file_gets_no_reproducer() {
    let sandbox = Sandbox::new();
    let body = "int i, t[2] = { 0 }; return read(0, &i, 4) == 4 && i == 2 ? t[i] : 0;";
    sandbox.write("a.c", format!("#include <unistd.h>\nint main(void) {{ {body} }}\n"));
    sandbox.run("smgcheck --entry=main --reproducer=r.c a.c").exits(1).says("no finding can be replayed");
}

#[test]
fn options_reach_the_engine() {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", "#include <stdlib.h>\nint main(void) { int *p = malloc(SIZE); *p = 1; free(p); }\n");
    sandbox.run("smgcheck --entry=main a.c -- -DSIZE=4").exits(1).says("[-Wsmg-unchecked-alloc]");
    sandbox.run("smgcheck --entry=main --assume-alloc-succeeds a.c -- -DSIZE=4").succeeds();
    let ran = sandbox.run("smgcheck --entry=main --termination --format=json clean.c");
    assert_eq!(ran.json()["verdict"]["termination"], "terminates");
}

#[test]
fn a_timeout_is_said_and_is_no_proof() {
    let ran = Sandbox::new().run("smgcheck --timeout=0.000001 --format=json bug.c");
    assert_ne!(ran.says("the timeout was reached").json()["verdict"]["memory"], "safe");
}

#[test]
fn dump_ir_prints_the_code_and_analyses_nothing() {
    Sandbox::new().run("smgcheck --dump-ir bug.c").succeeds().prints("twice").is_silent();
}

#[test]
fn plain_smgcheck_starts_no_compiler() {
    let sandbox = Sandbox::new();
    sandbox.script("bin/cc", "touch started").run("for n in gcc clang clang-19; do ln bin/cc bin/$n; done").succeeds();
    sandbox.run("PATH=$PWD/bin:$PATH smgcheck clean.c && test ! -e started").succeeds();
}

#[test]
fn a_builds_results_are_merged() {
    let sandbox = Sandbox::new();
    sandbox.run("export SMGCC_FLAGS=-fsmg-report-dir=results; smgcc -c bug.c; smgcc -c clean.c").succeeds();
    let merged = sandbox.run("smgcheck --merge=results --format=json").exits(1).json();
    assert_eq!(merged["findings"].as_array().unwrap().len(), 1);
    sandbox.run("sed -i 6d bug.c; smgcc -fsmg-report-dir=results -c bug.c; smgcheck --merge=results").succeeds();
}

#[test]
fn questions_are_answered_by_both_binaries() {
    let sandbox = Sandbox::new();
    sandbox.run("smgcheck --help").succeeds().prints("--assume-alloc-succeeds");
    sandbox.run("smgcc -fsmg-version").succeeds().prints(env!("CARGO_PKG_VERSION"));
    sandbox.run("smgcc -fsmg-explain=leak").succeeds().prints("leak");
}

#[test]
fn the_manual_names_every_option() {
    let sandbox = Sandbox::new();
    let usage = include_str!("../../docs/usage.md");
    for word in sandbox.run("smgcheck --help").stdout.split([' ', '=', '[', '\n']) {
        assert!(!word.starts_with("--") || word == "--NAME" || usage.contains(word), "{word} is not in docs/usage.md");
    }
    for (page, option) in [("smgcc", "-fsmg-report-dir=DIR"), ("smgcheck", "--report-dir=DIR")] {
        let ran = sandbox.run(&format!("smgcheck --generate={page}.1 | man --warnings -l -"));
        ran.succeeds().prints(option).is_silent();
    }
}

#[test]
fn bash_completes_options_and_their_values() {
    let complete = |line: &str| {
        let script = format!(
            "source <(smgcheck --generate=bash); COMP_WORDS=({line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             _smgcc $COMP_WORDS ${{COMP_WORDS[-1]}} ${{COMP_WORDS[-2]}}; echo ${{COMPREPLY[@]}}"
        );
        Sandbox::new().run(&script).stdout
    };
    assert_eq!(complete("smgcheck --term"), "--termination\n");
    assert_eq!(complete("smgcheck --format = s"), "sarif\n");
    assert_eq!(complete("smgcc -fsmg-bud"), "-fsmg-budget=\n");
}

#[test]
fn sarif_does_not_pass_a_failure_off_as_a_clean_run() {
    let sandbox = Sandbox::new();
    let failure_of = |arguments: &str| {
        let log = sandbox.run(&format!("smgcheck --format=sarif {arguments}")).json();
        let invocation = &log["runs"][0]["invocations"][0];
        assert_eq!(invocation["executionSuccessful"], false, "{arguments}");
        invocation["toolExecutionNotifications"][0].clone()
    };
    sandbox.write("broken.c", "int (");
    let failure = failure_of("clean.c broken.c --report-dir=results");
    assert!(failure["message"]["text"].as_str().unwrap().starts_with("broken.c:1:"));
    assert_eq!(failure["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "broken.c");
    assert_eq!(failure_of("--merge=results"), failure);
    sandbox.run("truncate -s 9 results/broken*").succeeds();
    assert!(failure_of("--merge=results").to_string().contains("damaged"));
    assert!(failure_of("--baseline=absent clean.c").to_string().contains("absent"));
}
