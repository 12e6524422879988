//! Several files together, and `compile_commands.json`.

use crate::pair::{KEEP, RELEASE, caller, write_commands};
use crate::sandbox::{BUG, CLEAN, DOUBLE_FREE, Sandbox};

/// `app/main.c` and `lib/main.c`, each compiled in its own directory, and `bug.c`.
fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("app/main.c", caller("NAME")).write("lib/main.c", RELEASE).write("app/flags", "-DNAME=run");
    let database = serde_json::json!([
        { "directory": sandbox.path("app"), "file": "main.c", "command": "ccache cc @flags -c 'main.c' -o main.o" },
        { "directory": sandbox.path("lib"), "file": sandbox.path("lib/main.c"), "arguments": ["gcc", "-c", "main.c"] },
        { "directory": "..", "file": "bug.c", "arguments": ["cc", "-c", "bug.c"] },
        { "directory": "..", "file": "bug.c", "arguments": ["cc", "-fPIC", "-c", "bug.c"] },
        { "directory": "..", "file": "a.cpp", "arguments": ["c++", "-c", "a.cpp"] },
    ]);
    sandbox.write("build/compile_commands.json", format!("\u{feff}{database}"));
    sandbox
}

#[test]
fn one_files_functions_are_known_in_another() {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", caller("run")).write("b.c", RELEASE);
    sandbox.run("smgcheck a.c").succeeds();
    sandbox.run("smgcheck b.c a.c").finds(1).says(DOUBLE_FREE);
}

#[test]
fn a_function_with_two_definitions_is_not_guessed() {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", caller("run")).write("b.c", RELEASE).write("c.c", KEEP);
    sandbox.run("smgcheck a.c b.c c.c").succeeds().is_silent();
}

#[test]
fn each_main_is_its_own_program() {
    let sandbox = Sandbox::new();
    sandbox.write("bad/main.c", caller("main")).write("bad/release.c", RELEASE);
    sandbox.write("good/main.c", caller("main")).write("good/release.c", KEEP);
    sandbox.run("smgcheck --entry=main good/*.c bad/*.c clean.c").finds(1).says("bad/main.c:3:");
    sandbox.run("smgcheck --entry=main --require-proof good/*.c clean.c").succeeds();
}

#[test]
fn a_database_gives_each_file_its_directory_and_flags() {
    let sandbox = project();
    sandbox.run("smgcheck -p build").exits(1).finds(2).says("app/main.c:3:").says("bug.c:6:5");
    sandbox.run("smgcheck -p build/compile_commands.json bug.c").finds(1);
    sandbox.run("smgcheck -p build --exclude=lib --exclude=bug.c").finds(1).says("app/main.c:3:");
}

#[test]
fn a_file_that_its_command_omits_is_not_passed_over() {
    let sandbox = Sandbox::new();
    sandbox.write("compile_commands.json", r#"[{ "directory": ".", "file": "bug.c", "command": "cc -c" }]"#);
    sandbox.run("smgcheck -p .").finds(1);
}

#[test]
fn a_bad_database_is_named() {
    let sandbox = project();
    sandbox.run("smgcheck -p build clean.c").exits(2).says_only("no command compiles 'clean.c'");
    sandbox.run("smgcheck -p .").exits(2).says_only("compile_commands.json: error: cannot be read");
    for (text, message) in [("[\n{", "line 2"), ("[]", "no command compiles C"), ("[{}]", "missing field")] {
        sandbox.write("compile_commands.json", text).run("smgcheck -p .").exits(2).says_only(message);
    }
}

#[test]
fn a_command_is_not_a_shell_script() {
    let sandbox = Sandbox::new();
    sandbox.write("o'neil/#a.c", format!("#ifdef LATE\n{BUG}#endif\n"));
    write_commands(&sandbox, &[("o'neil/#a.c", "cc -o #a.o -c o'neil/#a.c -DLATE")]);
    sandbox.run("smgcheck -p .").exits(1).finds(1);
}

#[test]
fn an_unusable_entry_matters_only_if_it_may_be_c() {
    let sandbox = Sandbox::new();
    let run = |entry: &str, files: &str| {
        let usable = r#"{ "directory": ".", "file": "clean.c", "command": "cc -c clean.c" }"#;
        sandbox.write("compile_commands.json", format!("[{entry}, {usable}]"));
        sandbox.run(&format!("smgcheck --format=json -p . {files}"))
    };
    for rest in [r#", "command": "cc \"open""#, r#", "command": "\udc80""#, r#", "arguments": [1]"#, ""] {
        let entry = |file| format!(r#"{{ "directory": ".", "file": "{file}"{rest} }}"#);
        run(&entry("a.cpp"), "").succeeds().is_silent().prints("\"safe\"");
        run(&entry("bug.c"), "clean.c").succeeds().is_silent();
        let report = run(&entry("bug.c"), "").exits(2).says_only("error: entry 1 is unusable: ").json();
        assert_eq!(report["verdict"]["memory"], "unknown");
        assert_eq!(report["functions"][0]["status"], "proved");
    }
    run("7", "").exits(2).says_only("entry 1 is unusable").prints("\"main\"");
}

#[test]
fn each_configuration_of_a_file_is_analysed_with_its_callers() {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", caller("main")).write("b.c", format!("#ifdef FREES\n{RELEASE}#else\n{KEEP}#endif\n"));
    let (keeps, frees) = (("b.c", "cc -c b.c"), ("b.c", "cc -DFREES -c b.c"));
    for [first, second] in [[keeps, frees], [frees, keeps]] {
        write_commands(&sandbox, &[("a.c", "cc -c a.c"), first, second]);
        sandbox.run("smgcheck -p . --entry=main").exits(1).finds(1);
        sandbox.run("smgcheck -p . --report-dir=results").exits(1).finds(1);
        sandbox.run("smgcheck --merge=results").exits(1).finds(1);
    }
}

#[test]
fn a_later_configuration_may_hold_the_entry_point_or_fail() {
    let sandbox = Sandbox::new();
    write_commands(&sandbox, &[("bug.c", "cc -c bug.c"), ("bug.c", "cc -Dtwice=start -c bug.c")]);
    sandbox.run("smgcheck -p . --entry=start").exits(1).finds(1);
    write_commands(&sandbox, &[("clean.c", "cc -c clean.c"), ("clean.c", "cc -Dmain=1 -c clean.c")]);
    sandbox.run("smgcheck -p . --stats --report-dir=results").exits(2).prints("memory: unknown");
    sandbox.run("smgcheck --merge=results").prints("memory: unknown");
}

#[test]
fn a_database_cannot_run_a_program_of_its_own() {
    let sandbox = Sandbox::new();
    sandbox.script("gcc", "touch ran");
    let database = serde_json::json!([{ "directory": ".", "file": "clean.c", "command": "./gcc -c clean.c" }]);
    sandbox.write("compile_commands.json", database.to_string()).run("smgcheck -p . && test ! -e ran").succeeds();
}

#[test]
fn one_file_gives_the_same_output_at_any_thread_count() {
    let function = |index: usize| {
        let callee = if index < 2 { "0".into() } else { format!("sum{}(n)", index / 2) };
        let body = format!("int total = {callee}; for (; n; n = n->next) total += n->value; return total;");
        format!("int sum{index}(struct node *n) {{ {body} }}\n")
    };
    let functions: String = (0..200).map(function).collect();
    let sandbox = Sandbox::new();
    sandbox.write("many.c", format!("{BUG}struct node {{ struct node *next; int value; }};\n{functions}"));
    let run = |jobs: u32| sandbox.run(&format!("smgcheck --format=json --contracts -j{jobs} many.c")).stdout;
    let serial = run(1);
    assert!(serial.contains("double-free") && serial.contains("sum199"));
    assert_eq!(run(4), serial);
}

#[test]
fn output_is_the_same_at_any_thread_count() {
    let sandbox = Sandbox::new();
    for index in 0..6 {
        sandbox.write(
            &format!("src/{index}.c"),
            caller(&format!("run{index}")) + &BUG.replace("void twice", "static void twice"),
        );
    }
    sandbox.write("src/release.c", RELEASE);
    let run = |jobs: u32| sandbox.run(&format!("smgcheck --format=json --contracts -j{jobs} src/*.c")).stdout;
    let serial = run(1);
    assert!(serial.contains("double-free"));
    assert_eq!([run(3), run(32)], [serial.clone(), serial]);
}

#[test]
fn programs_that_define_one_name_each_get_their_own() {
    let sandbox = Sandbox::new();
    sandbox.write("bad/main.c", caller("main")).write("bad/release.c", RELEASE);
    sandbox.write("good/main.c", caller("main")).write("good/release.c", KEEP);
    sandbox.run("smgcheck good/*.c bad/*.c").finds(1).says("bad/main.c:3:");
    // A file with a `main` of its own belongs to another program.
    sandbox.write("tool.c", format!("{RELEASE}{CLEAN}")).run("smgcheck good/main.c tool.c").succeeds();
    sandbox.run("smgcheck good/main.c tool.c bad/release.c").finds(1);
}

#[test]
fn any_number_of_files_is_taken_together() {
    let sandbox = Sandbox::new();
    let calls: String = (0..20).map(|index| format!("void keep{index}(void *); keep{index}(p); ")).collect();
    for index in 0..20 {
        sandbox.write(&format!("src/keep{index}.c"), KEEP.replace("release", &format!("keep{index}")));
    }
    sandbox.write("src/run.c", caller("run").replace("release(p);", &(calls + "release(p);")));
    let report = sandbox.write("src/release.c", RELEASE).run("smgcheck --format=json src/*.c").exits(1).json();
    assert_eq!(report["findings"][0]["kind"], "double-free");
    assert!(!report["assumptions"].to_string().contains("keep"), "{report}");
}

#[test]
fn a_damaged_cache_is_rebuilt() {
    let sandbox = project();
    let expected = sandbox.run("smgcheck -p build --no-cache; test ! -e build/.smgcc-cache").succeeds().stderr.clone();
    for damage in ["sed -i s/double-free/leak/", "truncate -s 70", "truncate -s 0", "shred -n1"] {
        let ran =
            sandbox.run(&format!("smgcheck -p build 2>/dev/null; {damage} build/.smgcc-cache/*; smgcheck -p build"));
        assert_eq!(ran.stderr, expected, "{damage}");
    }
    assert_eq!(sandbox.run("smgcheck -p build --cache-dir=bug.c/cache").stderr, expected);
}

#[test]
fn progress_shows_on_a_terminal_only() {
    let sandbox = project();
    sandbox.run("TERM=xterm script -qec 'smgcheck -p build' /dev/null").prints("0/3 files").prints("linking");
    assert!(!sandbox.run("TERM=xterm smgcheck -p build").stderr.contains("/3 files"));
}
