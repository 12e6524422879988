//! The findings of links in a build of many steps: how often they are printed, and which settings apply to them.

use crate::pair::{self, RELEASE, caller};
use crate::sandbox::{DOUBLE_FREE, Sandbox};

/// Six programs link a library that has the bug, and the last has a bug of its own.
fn library_with_tests() -> Sandbox {
    let sandbox = pair::sources();
    let rules = "CC = smgcc\nall: t1 t2 t3 t4 t5 last\nt%: user.o libx.a; $(CC) $^ -o $@\n\
        last: main.o libx.a; $(CC) -u run $^ -o $@\nlibx.a: run.o release.o; ar rc $@ $^\n\
        clean:; rm -f t? last *.o *.a\n.SECONDARY:\n";
    sandbox.write("Makefile", rules);
    sandbox
}

#[test]
fn each_build_prints_a_finding_once() {
    let sandbox = library_with_tests();
    let findings = |script: &str| {
        let mut lines: Vec<String> = sandbox.run(script).succeeds().findings().into_iter().map(String::from).collect();
        lines.sort();
        lines
    };
    let serial = findings("make -j1");
    assert_eq!(serial.len(), 2);
    assert_eq!(findings("make clean; make -j8"), serial);
    assert_eq!(findings("rm t? last; make -j8"), serial);
    assert_eq!(findings("make -j8 -W release.c"), serial);
    assert_eq!(findings("rm last; make").first(), serial.first());
}

#[test]
fn libtool_compiles_twice_and_warns_once() {
    let sandbox = pair::sources();
    sandbox.write("configure.ac", "AC_INIT([x], [1])\nAM_INIT_AUTOMAKE([foreign])\nLT_INIT\nAC_OUTPUT([Makefile])\n");
    sandbox.write(
        "Makefile.am",
        "lib_LTLIBRARIES = libx.la\nlibx_la_SOURCES = run.c release.c\nbin_PROGRAMS = fixed shared\nLDADD = libx.la\n\
         fixed_SOURCES = user.c\nfixed_LDFLAGS = -static\nshared_SOURCES = main.c\n",
    );
    sandbox.run("autoreconf -i && mkdir build && cd build && ../configure CC=smgcc").succeeds();
    sandbox.run("make -C build -j2").succeeds().finds(2).says("/run.c:3:").says("/main.c:3:");
}

#[test]
fn an_error_fails_each_link_that_has_it() {
    let sandbox = pair::objects();
    sandbox.run("smgcc main.o release.o -o first").succeeds().finds(1);
    for name in ["second", "third"] {
        sandbox.run(&format!("smgcc -Werror=smg main.o release.o -o {name}")).exits(1).finds(1).says("error: ");
        assert!(!sandbox.path(name).exists());
    }
}

#[test]
fn the_settings_of_a_compile_go_on_applying() {
    let sandbox = pair::objects();
    sandbox.write("src/main.c", caller("main"));
    let build = |compile: &str, link: &str| {
        sandbox.run(&format!("(cd src; {compile} -c main.c) && cd tmp && smgcc {link} ../src/main.o ../release.o"))
    };
    build("smgcc", "").finds(1).says("/src/main.c:3:");
    build("smgcc -Wno-smg-double-free", "").succeeds().is_silent();
    build("smgcc -Wno-smg-double-free", "-Wsmg").finds(1);
    build("SMGCC_FLAGS=-Wno-smg smgcc", "").succeeds().is_silent();
    build("smgcc -fsmg-exclude=main.c", "").succeeds().is_silent();
    build("smgcc -fno-smg-link", "").succeeds().is_silent();
    build("smgcc -Werror=smg", "").exits(1);
    build("smgcc -fsmg-write-baseline=known", "").finds(1);
    build("smgcc -fsmg-baseline=known", "").succeeds().is_silent();
    sandbox.write("src/smgcc.toml", "warnings.double-free = \"error\"");
    build("smgcc", "").exits(1);
}

#[test]
fn a_declared_allocator_is_known_at_the_link() {
    let sandbox = Sandbox::new();
    let pool = |text: &str| text.replace("#include <stdlib.h>", "void *get(int), put(void *);").replace("free", "put");
    sandbox.write("src/main.c", pool(&caller("main")).replace("malloc", "get")).write("src/release.c", pool(RELEASE));
    sandbox.write("src/smgcc.toml", "[[allocator]]\nname = \"pool\"\nallocate = \"get\"\nfree = \"put\"\n");
    let ran = sandbox.run("smgcc -fPIC -c src/main.c; smgcc -fPIC -c src/release.c; smgcc -shared main.o release.o");
    ran.succeeds().finds(1).says(DOUBLE_FREE);
}

#[test]
fn an_excluded_or_timed_out_file_still_gives_contracts() {
    let sandbox = pair::objects();
    for option in ["-fsmg-exclude=release.c", "-fsmg-timeout=0.000001"] {
        let script = format!("rm -r .cache; smgcc -c main.c; smgcc {option} -c release.c; smgcc main.o release.o");
        sandbox.run(&script).succeeds().finds(1);
    }
}

#[test]
fn a_comment_suppresses_a_finding_of_a_link() {
    let sandbox = pair::objects();
    sandbox.write("main.c", caller("main").replace("}\n", "} // smgcc-ignore double-free: on purpose\n"));
    sandbox.run("smgcc -c main.c && smgcc main.o release.o").succeeds().is_silent();
}

#[test]
fn compiles_and_links_write_one_baseline() {
    let sandbox = library_with_tests();
    let entries = |script: &str| {
        let count = "grep -c double-free known";
        sandbox.run(&format!("export SMGCC_FLAGS=-fsmg-write-baseline=known; {{ {script}; }} >&2; {count}")).stdout
    };
    assert_eq!(entries("smgcc -c bug.c; make -j4; smgcc bug.o user.o libx.a"), "3\n");
    assert_eq!(entries("smgcc -c run.c -o again.o"), "3\n");
    sandbox.run("make clean; SMGCC_FLAGS=-fsmg-baseline=known make").succeeds().is_silent();
    sandbox.run("smgcheck --baseline=known main.c run.c release.c bug.c").succeeds();
    assert_eq!(entries("sed -i 's/ free(p);//' run.c; smgcc -c run.c"), "2\n");
}

#[test]
fn a_merge_has_what_the_links_found_and_counts_it_once() {
    let sandbox = library_with_tests();
    let make = "SMGCC_FLAGS='-fsmg-report-dir=results -fsmg-html=pages' make -j4";
    sandbox.run(make).succeeds();
    sandbox.run("smgcheck --merge=results").finds(2).prints("4 functions in 4 files").prints("2 double-free");
    sandbox.run("grep -l double-free pages/last-*.html && ls pages/run.c-*.html").succeeds();
    // The results of the links are about code that is gone.
    sandbox.run(&format!("sed -i 's/ free(p);//' run.c main.c; {make} -B run.o main.o")).succeeds();
    let main_of = |report: serde_json::Value| {
        let functions = report["functions"].as_array().unwrap().clone();
        functions.into_iter().find(|function| function["file"] == "main.c").unwrap()
    };
    let merged = || sandbox.run("smgcheck --merge=results --format=json").succeeds().json();
    assert_eq!(main_of(merged())["rests_on"], serde_json::json!(["release"]));
    sandbox.run(make).succeeds();
    assert_eq!(main_of(merged())["rests_on"], serde_json::json!([]));
}
