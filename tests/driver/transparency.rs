//! Each case runs under plain gcc and under smgcc. Files, stdout and exit status must be the same, and stderr too
//! but for the findings that the case expects.

use crate::sandbox::Sandbox;

#[track_caller]
fn compare(script: &str, status: i32, findings: usize) {
    let sandbox = Sandbox::new();
    let plain = sandbox.run(&format!("CC=gcc; {script}"));
    plain.exits(status);
    let expected = sandbox.files();
    sandbox.reset();
    let wrapped = sandbox.run(&format!("export SMGCC_CC=gcc; CC=smgcc; {script}"));
    wrapped.exits(status).finds(findings);
    assert_eq!(wrapped.stdout, plain.stdout);
    let files = sandbox.files();
    assert_eq!(files.keys().collect::<Vec<_>>(), expected.keys().collect::<Vec<_>>());
    for (path, contents) in &files {
        assert!(*contents == expected[path], "{} differs", path.display());
    }
    if findings == 0 {
        assert_eq!(wrapped.stderr, plain.stderr);
    } else {
        assert!(!wrapped.stderr.contains("smgcc: note"), "{}", wrapped.stderr);
    }
}

macro_rules! cases {
    ($($name:ident: $script:expr => $status:expr, $findings:expr;)*) => {$(
        #[test]
        fn $name() {
            compare($script, $status, $findings);
        }
    )*};
}

// The two numbers are the exit status and how many findings there are.
cases! {
    object: "$CC -O2 -g -c bug.c" => 0, 1;
    no_arguments: "$CC" => 1, 0;
    version_queries: "$CC --version && $CC -v && $CC -dumpversion && $CC -dumpmachine && $CC --version bug.c" => 0, 0;
    print_queries: "$CC -print-search-dirs && $CC -print-file-name=include bug.c && $CC --help=common" => 0, 0;
    dry_run: "$CC '-###' -S bug.c" => 0, 0;
    preprocessing: "$CC -E bug.c && $CC -E -dM bug.c -o macros" => 0, 0;
    dependencies_alone: "$CC -M bug.c && $CC -MM -MF bug.dep bug.c" => 0, 0;
    dependency_file: "$CC -MD -MP -MF deps.d -MT target.c -c bug.c" => 0, 1;
    dependency_file_through_the_preprocessor: "$CC -Wp,-MMD,.bug.o.d -c -o bug.o bug.c" => 0, 1;
    dependency_file_from_the_environment: "DEPENDENCIES_OUTPUT=deps.d $CC -B. -c bug.c" => 0, 1;
    nested_response_files: r#"echo "-c @inner" >outer; echo "'bug.c' -o a\ b.o" >inner; $CC @outer"# => 0, 1;
    missing_response_file: "$CC -c @absent" => 1, 0;
    endless_response_file: "echo @loop >loop; $CC -c bug.c @loop" => 1, 0;
    source_on_stdin: "cat bug.c | $CC -x c -c - -o piped.o" => 0, 1;
    large_source_on_stdin: "{ cat bug.c; yes '' | head -300000; } | $CC -xc -c - -o piped.o" => 0, 1;
    source_from_a_pipe: "$CC -x c -c <(cat bug.c) -o piped.o" => 0, 0;
    stdin_is_left_alone: "echo kept | { $CC -c bug.c; cat; }" => 0, 1;
    output_to_null: "$CC -c bug.c -o /dev/null" => 0, 1;
    assembly_to_stdout: "$CC -S bug.c -o -" => 0, 1;
    syntax_only: "$CC -fsyntax-only bug.c" => 0, 1;
    c_by_option: "cp bug.c bug.txt; $CC -x c -c bug.txt" => 0, 1;
    cxx_by_option: "echo 'template <class T> T f();' >t.c; $CC -x c++ -c t.c" => 0, 0;
    cxx: "echo 'class A {};' >a.cpp; $CC -c a.cpp" => 0, 0;
    preprocessed: "gcc -O2 -D_GNU_SOURCE -include stdio.h -include math.h -E bug.c -o bug.i; $CC -c bug.i" => 0, 1;
    assembly: "gcc -S bug.c; cp bug.s upper.S; $CC -c bug.s upper.S" => 0, 0;
    // gcc's precompiled headers differ from run to run.
    precompiled_header: "echo 'int x(void);' >p.h; $CC p.h && $CC -include p.h -c bug.c && rm p.h.gch" => 0, 1;
    several_sources: "sed s/twice/again/ bug.c >other.c; $CC -c bug.c clean.c other.c" => 0, 2;
    compile_and_link: "$CC bug.c clean.c -o program -lm && ./program" => 0, 1;
    link_only: "gcc -c bug.c clean.c; $CC bug.o clean.o" => 0, 0;
    link_error: "$CC bug.c 2>/dev/null" => 1, 0;
    link_time_optimisation: "$CC -flto -frandom-seed=1 -c bug.c clean.c && $CC -flto=2 bug.o clean.o" => 0, 1;
    gcc_only_flags_with_werror: "$CC -Werror -Wlogical-op -fconserve-stack -fno-tree-loop-im -mindirect-branch=thunk \
        --param max-inline-insns-auto=9 -march=nano-x4 -c bug.c" => 0, 1;
    save_temps: "$CC -save-temps -c bug.c" => 0, 1;
    coverage: "$CC --coverage -frandom-seed=1 -fstack-usage -c bug.c" => 0, 1;
    spaces_in_paths: "mkdir 'a b'; cp bug.c 'a b/c d.c'; $CC -I 'a b' -c 'a b/c d.c' -o 'e f.o'" => 0, 1;
    bytes_that_are_not_utf8: r"cp bug.c $'\xff.c'; $CC -DX=$'\xfe' -c $'\xff.c' -o $'\xe9.o'" => 0, 1;
    compile_error: "echo 'int broken(' >>bug.c; $CC -c bug.c" => 1, 0;
    compiler_warning: "echo 'static int unused;' >>clean.c; $CC -Wall -c clean.c" => 0, 0;
    missing_source: "$CC -c absent.c" => 1, 0;
    closed_stderr: "$CC -c bug.c 2>&-" => 0, 0;
    full_stderr: "$CC -c bug.c 2>/dev/full" => 0, 0;
    stderr_without_a_reader: "exec 3> >(true); wait $!; $CC -c bug.c 2>&3" => 0, 0;
    closed_stdin_and_stdout: "$CC -c bug.c <&- >&-" => 0, 1;
    autoconf_probe: "cp bug.c conftest.c; $CC -c conftest.c" => 0, 0;
    kbuild_probes: "$CC -Werror -c -x c /dev/null -o null.o && $CC -x c - -c -o /dev/null <bug.c" => 0, 0;
    hand_written_configure: "echo \"$CC -c bug.c; true\" >configure; sh ./configure; rm configure" => 0, 0;
}

#[test]
fn own_options_never_reach_the_compiler() {
    let sandbox = Sandbox::new();
    sandbox.script("spy", r#"printf '%s\n' "$@""#).write("options", "-DA -Wno-smg-leak -DB").write("plain", "-DC");
    let ran = sandbox.run("SMGCC_CC='./spy first' smgcc -fsmg-possible -E @options -Werror=smg @plain bug.c");
    assert_eq!(ran.succeeds().stdout, "first\n-E\n-DA\n-DB\n@plain\nbug.c\n");
}

#[test]
fn json_does_not_touch_stdout() {
    let ran = Sandbox::new().run("smgcc -fsmg-format=json -c bug.c");
    assert_eq!(ran.succeeds().says("\"double-free\"").stdout, "");
}

#[test]
fn werror_smg_fails_and_leaves_no_object() {
    let sandbox = Sandbox::new();
    for (options, product) in [("-c", "bug.o"), ("-c -o out.o", "out.o"), ("-S", "bug.s"), ("clean.c", "a.out")] {
        sandbox.run(&format!("smgcc -Werror=smg {options} bug.c")).exits(1).says("bug.c:6:5: error: ");
        assert!(!sandbox.path(product).exists(), "{product}");
    }
    sandbox.run("mkfifo pipe; cat pipe >/dev/null & smgcc -Werror=smg -S bug.c -o pipe; test -p pipe").succeeds();
    for options in ["-Werror", "-Werror=smg-leak", "-Werror=smg -Wno-error=smg-double-free"] {
        sandbox.run(&format!("smgcc {options} -c bug.c && rm bug.o")).succeeds().says("bug.c:6:5: warning: ");
    }
    sandbox.run("smgcc -Werror=smg -c clean.c && rm clean.o").succeeds().is_silent();
}

#[test]
fn colour_follows_the_terminal_and_the_options() {
    let sandbox = Sandbox::new();
    let on_terminal = |command: &str| format!("TERM=xterm script -qec '{command}' /dev/null >&2");
    for (script, coloured) in [
        ("smgcc -c bug.c".into(), false),
        ("smgcc -fdiagnostics-color -c bug.c".into(), true),
        (on_terminal("smgcc -c bug.c"), true),
        (on_terminal("NO_COLOR=1 smgcc -c bug.c"), false),
        (on_terminal("smgcc -fno-diagnostics-color -c bug.c"), false),
    ] {
        assert_eq!(sandbox.run(&script).says("double-free").stderr.contains('\x1b'), coloured, "{script}");
    }
}
