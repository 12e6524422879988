//! What happens to the build when the analysis, the compiler or the user does something drastic.

use crate::sandbox::{BUG, CLEAN, Sandbox};

/// `bin/smgcc` with a stand-in for `smgcheck`.
fn with_smgcheck(body: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.script("bin/smgcheck", body).run(r#"cp "$(command -v smgcc)" bin/"#).succeeds();
    sandbox
}

#[test]
fn a_crash_costs_one_note() {
    for body in ["echo noise; kill -SEGV $$", "kill -KILL $$", "echo a; echo 'LLVM ERROR: gave up'; exit 1"] {
        let ran = with_smgcheck(body).run("bin/smgcc -Werror=smg -c bug.c && test -s bug.o");
        ran.succeeds().says_only("smgcc: note: bug.c was not analysed: ");
    }
}

#[test]
fn a_missing_smgcheck_costs_one_note() {
    let ran = with_smgcheck("").run("rm bin/smgcheck; PATH=/nowhere SMGCC_CC=/bin/true bin/smgcc -c bug.c");
    ran.succeeds().says_only("cannot run smgcheck");
}

#[test]
fn a_hang_inside_clang_costs_one_note() {
    let sandbox = Sandbox::new();
    sandbox.write("hang.c", format!("#ifdef __clang__\n#include \"never\"\n#endif\n{CLEAN}"));
    let ran = sandbox.run("mkfifo never; smgcc -fsmg-timeout=0.1 -c hang.c && test -s hang.o");
    ran.succeeds().says_only("more time than -fsmg-timeout allows");
}

#[test]
fn running_out_of_memory_costs_one_note() {
    let sandbox = Sandbox::new();
    let levels: String = (1..=9).map(|n| format!("#define L{n} {}\n", format!("L{} ", n - 1).repeat(10))).collect();
    sandbox.write("bomb.c", format!("#ifdef __clang__\n#define L0 1,\n{levels}int all[] = {{ L9 }};\n#endif\n{CLEAN}"));
    let ran = sandbox.run("smgcc -fsmg-max-memory=100 -c bomb.c && test -s bomb.o");
    ran.succeeds().says_only("more memory than -fsmg-max-memory allows");
}

#[test]
fn a_small_file_fits_a_small_memory_limit() {
    let sandbox = Sandbox::new();
    sandbox.write("small.c", CLEAN);
    sandbox.run("smgcheck --max-memory=100 --require-proof small.c").succeeds();
}

#[test]
fn what_only_gcc_accepts_costs_one_note() {
    let sandbox = Sandbox::new();
    sandbox.write("nested.c", "int outer(void)\n{\n    int inner(void) { return 1; }\n    return inner();\n}\n");
    let ran = sandbox.run("smgcc -Werror=smg -c nested.c && test -s nested.o");
    ran.succeeds().says_only("smgcc: note: nested.c was not analysed: nested.c:3:");
    assert!(!ran.stderr.contains("error"), "{}", ran.stderr);
}

#[test]
fn a_mistyped_option_is_named_and_the_build_goes_on() {
    let ran = Sandbox::new().run("smgcc -fsmg-posible -c bug.c && test -s bug.o");
    ran.succeeds().says_only("did you mean '-fsmg-possible'?");
}

/// Waits for signals, and records which came in `NAME.signal`.
fn listener(name: &str) -> String {
    format!(
        "for s in HUP INT TERM; do trap \"echo $s >{name}.signal; trap - $s; kill -$s $$\" $s; done
         echo $$ >{name}.pid; for _ in {{1..1200}}; do sleep 0.05; done"
    )
}

const START_BOTH: &str = "set -m; SMGCC_CC=./cc bin/smgcc -c bug.c & wrapper=$!
    for _ in {1..1200}; do [ -s cc.pid -a -s check.pid ] && break; sleep 0.05; done";

#[test]
fn signals_reach_both_children_and_end_the_wrapper() {
    for (signal, status) in [("HUP", 129), ("INT", 130), ("TERM", 143)] {
        let sandbox = with_smgcheck(&listener("check"));
        // The compiler outlasts the analysis, which would otherwise be killed before it can record the signal.
        sandbox.script(
            "cc",
            &listener("cc").replace("trap - ", "until [ -s check.signal ]; do sleep 0.05; done; trap - "),
        );
        let script = format!("{START_BOTH}; kill -{signal} $wrapper; wait $wrapper; echo $?; cat *.signal");
        assert_eq!(sandbox.run(&script).stdout, format!("{status}\n{signal}\n{signal}\n"));
    }
}

#[test]
fn no_child_outlives_a_killed_wrapper() {
    let sandbox = with_smgcheck(&listener("check"));
    sandbox.script("cc", &listener("cc"));
    let script = "kill -KILL $wrapper; for pid in $(cat *.pid); do
        for _ in {1..400}; do grep -qs '^State:.[^Z]' /proc/$pid/status || continue 2; sleep 0.05; done; exit 1; done";
    sandbox.run(&format!("{START_BOTH}; {script}")).succeeds();
}

#[test]
fn the_compilers_status_is_ours_and_the_analysis_is_not_awaited() {
    let sandbox = with_smgcheck("echo started; exec sleep 600");
    sandbox.script("cc", "exit 42").run("SMGCC_CC=./cc bin/smgcc -c bug.c").exits(42).is_silent();
    assert_eq!(sandbox.script("cc", "kill -ABRT $$").run("SMGCC_CC=./cc exec bin/smgcc -c bug.c").status, None);
}

#[test]
fn a_call_that_compiles_no_c_becomes_the_compiler() {
    let sandbox = Sandbox::new();
    let ran = sandbox.script("cc", "echo $$").run("echo $$; SMGCC_CC=./cc exec smgcc bug.o");
    let pids: Vec<&str> = ran.stdout.lines().collect();
    assert_eq!(pids[0], pids[1]);
    let libraries = sandbox.run(r#"ldd "$(command -v smgcc)""#).succeeds().stdout.to_lowercase();
    assert!(["clang", "llvm", "z3", "stdc++"].iter().all(|name| !libraries.contains(name)), "{libraries}");
}

#[test]
fn parallel_diagnostics_come_out_in_one_piece() {
    // Each is several times what a pipe holds, and the reader starts late.
    let sandbox = with_smgcheck(r#"yes "${@: -1}" | head -50000"#);
    sandbox.write("Makefile", "all: a b c d\na b c d:\n\t@cp clean.c $@.c; bin/smgcc -c $@.c\n");
    let ran = sandbox.run("make -j4 2>&1 | { sleep 0.3; uniq; } | sort");
    assert_eq!(ran.stdout, "a.c\nb.c\nc.c\nd.c\n");
}

#[test]
fn the_jobserver_stays_usable() {
    let sandbox = Sandbox::new();
    sandbox.write("other.c", BUG.replace("twice", "again")).write(
        "Makefile",
        "all:\n\t+smgcc -flto -c bug.c clean.c\n\t+smgcc -flto=jobserver bug.o clean.o other.c\n\
         \t+-smgcheck -j8 bug.c other.c\n\t-smgcheck -j8 bug.c other.c\n",
    );
    // gcc complains of a jobserver that it cannot reach, and make of tokens that did not come back.
    let ran = sandbox.run("make -s -j3");
    assert!(!ran.succeeds().finds(6).stderr.contains("jobserver"), "{}", ran.stderr);
}

#[test]
fn threads_are_limited_to_the_jobservers_free_tokens() {
    let sandbox = Sandbox::new();
    // Each file blocks a thread until its header is written, so the count is steady when it is read.
    sandbox.script(
        "count",
        r#"for n in 1 2 3 4; do mkfifo h$n; printf '#include "h%s"\n' $n >f$n.c; done
           smgcheck -j8 f?.c & for _ in {1..600}; do grep -qs clang /proc/$!/task/*/comm && break; sleep 0.05; done
           sleep 0.3; grep -l clang /proc/$!/task/*/comm | wc -l; kill $!"#,
    );
    let ran = sandbox.write("Makefile", "all:\n\t+@./count\n").run("make -j2");
    assert!((1..=2).contains(&ran.stdout.trim().parse::<u32>().unwrap()), "{ran:#?}");
}

/// Runs `script` with a jobserver of three tokens, and checks that all are there afterwards. In it, `hang.c` keeps the
/// analysis waiting, and `./held` returns once the analysis is under way.
#[track_caller]
fn assert_tokens_come_back(script: &str, expected: &str) {
    let sandbox = Sandbox::new();
    sandbox.write("hang.c", "#include \"never\"\n");
    // Opening a pipe waits for its reader. The writer stays, so that the reader sees no end.
    sandbox.script("held", "exec 9>never; sleep 600 >/dev/null 2>&1 & echo $! >writer");
    sandbox.script("failing-cc", "[ $1 = -E ] && exit 1; ./held; exit 42");
    let ran = sandbox.run(&format!(
        "set -m; ulimit -c 0; mkfifo never tokens; exec 8<>tokens; printf +++ >&8
         export MAKEFLAGS='-j4 --jobserver-auth=8,8'
         {script}; echo $?; kill $(cat writer)
         printf . >&8; read -d. -u8 tokens; echo $tokens"
    ));
    assert_eq!(ran.stdout, format!("{expected}\n+++\n"), "{ran:#?}");
}

#[test]
fn tokens_go_back_to_the_jobserver_however_the_analysis_ends() {
    for (signal, status) in [("HUP", "129"), ("INT", "130"), ("TERM", "143"), ("ABRT", "3"), ("ALRM", "3")] {
        assert_tokens_come_back(
            &format!("smgcheck -j4 hang.c & job=$!; ./held; kill -{signal} $job; wait $job"),
            status,
        );
    }
    assert_tokens_come_back("SMGCC_CC=./failing-cc smgcc -fsmg-jobs=4 -c hang.c", "42");
}
