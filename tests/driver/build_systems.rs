//! A project configures as under gcc, builds with the one warning, and passes its test.

use crate::sandbox::{DOUBLE_FREE, Sandbox};

/// A feature test with a bug of its own, which must go unremarked.
const PROBE: &str = "void free(void *); int main(void) { int x; free(&x); return 0; }";

/// `configure` fills `build` and prints its results. Its logs there are searched for words of ours.
fn check(sandbox: &Sandbox, configure: &str, build: &str, test: &str) {
    // Both are called `cc`, in one place, so that even the paths in the results are the same.
    let configured = |compiler: &str| {
        let link = format!("rm -rf build bin; mkdir build bin; ln -s \"$(command -v {compiler})\" bin/cc");
        let ran = sandbox.run(&format!("{link}; export CC=$PWD/bin/cc; {configure}"));
        ran.succeeds();
        (ran.stdout, ran.stderr)
    };
    assert_eq!(configured("gcc"), configured("smgcc"));
    sandbox.run("grep -rIE 'Wsmg-|smgcc: ' build").exits(1);
    sandbox.run(&format!("cd build; {{ {build}; }} >&2")).succeeds().says("double-free").finds(1);
    sandbox.run(&format!("cd build; {test}")).succeeds();
}

#[test]
fn autoconf() {
    let sandbox = Sandbox::new();
    sandbox.write("Makefile.am", "bin_PROGRAMS = app\napp_SOURCES = clean.c bug.c\nTESTS = app\n").write(
        "configure.ac",
        format!(
            "AC_INIT([app], [1])\nAM_INIT_AUTOMAKE([foreign])\nAC_PROG_CC\nAC_CONFIG_HEADERS([config.h])\n\
             AC_CHECK_FUNCS([strdup absent])\nAC_CHECK_SIZEOF([long])\nAC_LANG_WERROR\n\
             AC_COMPILE_IFELSE([AC_LANG_SOURCE([{PROBE}])], [echo probe passed], [echo probe failed])\n\
             AC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n"
        ),
    );
    sandbox.run("autoreconf -i").succeeds();
    check(&sandbox, "cd build && ../configure CFLAGS=-w && cat config.h", "make -j2", "make check");
}

#[test]
fn cmake() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "CMakeLists.txt",
        format!(
            "cmake_minimum_required(VERSION 3.16)\nproject(app C)\ninclude(CheckCSourceCompiles)\n\
             check_c_source_compiles(\"{PROBE}\" PROBE FAIL_REGEX smg)\n\
             add_executable(app clean.c bug.c)\nenable_testing()\nadd_test(NAME app COMMAND app)\n"
        ),
    );
    let configure = "cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON | grep -v ' done (' &&
        cat build/CMakeFiles/*/CMakeCCompiler.cmake build/compile_commands.json";
    check(&sandbox, configure, "make -j2", "ctest --no-tests=error");
    sandbox.run("smgcheck -p build").finds(1).says(DOUBLE_FREE);
}

#[test]
fn meson() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "meson.build",
        format!(
            "project('app', 'c')\ncc = meson.get_compiler('c')\ncc.sizeof('long')\ncc.has_argument('-Wlogical-op')\n\
             cc.links('{PROBE}', name: 'probe')\ntest('app', executable('app', 'clean.c', 'bug.c'))\n"
        ),
    );
    check(&sandbox, "meson setup build && cat build/compile_commands.json", "ninja", "meson test");
}
