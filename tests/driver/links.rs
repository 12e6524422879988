//! A link through smgcc takes the code that the linker takes.

use crate::pair::{self, KEEP, RELEASE};
use crate::sandbox::{DOUBLE_FREE, Sandbox};

/// Runs each link afresh, and expects so many findings.
#[track_caller]
fn expect(sandbox: &Sandbox, links: &[(&str, usize)]) {
    for (arguments, findings) in links {
        let ran = sandbox.run(&format!("smgcc {arguments} -o program"));
        assert_eq!((ran.status, ran.findings().len()), (Some(0), *findings), "{arguments}\n{}", ran.stderr);
    }
}

#[test]
fn a_bug_that_takes_two_files_shows_at_the_link() {
    let sandbox = pair::objects();
    let ran = sandbox.run("smgcc main.o release.o -o program && gcc main.o release.o -o plain && cmp program plain");
    ran.succeeds().finds(1).says("main.c:3:").says(DOUBLE_FREE).says("├─ release.c");
    assert_eq!(ran.stdout, "");
    sandbox.run("smgcc -fsmg-format=gcc main.o release.o -o program").says("\nrelease.c:2:");
    sandbox.write("inputs", "main.o @more").write("more", "release.o");
    expect(&sandbox, &[("main.o keep.o", 0), ("@inputs", 1), ("-Wl,main.o -Xlinker release.o", 1), ("-Wl,@inputs", 1)]);
}

#[test]
fn what_a_compile_has_printed_is_not_printed_again() {
    let sandbox = pair::objects();
    sandbox.run("smgcc -c bug.c").finds(1);
    sandbox.run("smgcc -c main.c release.c").finds(1);
    expect(&sandbox, &[("main.o release.o bug.o", 0)]);
}

#[test]
fn sources_and_objects_may_be_mixed() {
    expect(&pair::objects(), &[("main.c release.o", 1), ("main.o release.c", 1), ("main.o release.c bug.c", 2)]);
}

#[test]
fn an_archive_gives_only_the_members_that_are_needed() {
    let sandbox = pair::objects();
    sandbox.run("mkdir lib; ar rc lib/libr.a release.o run.o; ar rc lib/libk.a keep.o").succeeds();
    sandbox.run("ar rcT lib/libthin.a release.o; ar rc librun.a run.o; smgcc -c clean.c").succeeds();
    expect(
        &sandbox,
        &[
            ("main.o lib/libr.a", 1),
            ("main.o -Llib -lthin", 1),
            ("main.o -L lib -l:libr.a", 1),
            ("main.o -Llib -lk -lr", 0),
            ("main.o keep.o -Llib -lr", 0),
            ("user.o -Llib -lr", 1),
            ("clean.o -Llib -lr", 0),
            ("clean.o -Llib -u run -lr", 1),
            ("clean.o -Llib -Wl,--whole-archive -lr -Wl,--no-whole-archive", 1),
            ("user.o -Llib -lthin librun.a -lk", 0),
            ("user.o -Llib -Wl,--start-group -lthin librun.a -Wl,--end-group -lk", 1),
        ],
    );
}

#[test]
fn a_shared_library_is_reported_once_and_then_gives_contracts() {
    let sandbox = pair::objects();
    sandbox.run("smgcc -shared run.o release.o -o libx.so.1 && ln -s libx.so.1 libx.so").finds(1).says("run.c:3:");
    sandbox.run("ar rc libx.a keep.o && smgcc -shared -fPIC release.c -o libdirect.so").succeeds();
    expect(
        &sandbox,
        &[
            ("user.o -L. -lx", 0),
            ("main.o -L. -lx", 1),
            ("main.o libdirect.so", 1),
            ("main.o -L. -Wl,-Bstatic -lx -Wl,-Bdynamic", 0),
            ("main.o -L. -lx -static", 0),
            ("main.o -L. -lx keep.o", 0),
        ],
    );
}

#[test]
fn a_hidden_symbol_stays_in_its_library() {
    let sandbox = pair::objects();
    sandbox.write("hidden.c", RELEASE.replace("void release", "__attribute__((visibility(\"hidden\"))) void release"));
    sandbox
        .run("smgcc -shared -fPIC hidden.c -o libhidden.so && gcc -shared -O2 -fPIC keep.c -o libkeep.so")
        .succeeds();
    expect(&sandbox, &[("main.o libhidden.so libkeep.so", 0), ("main.o libhidden.so release.o", 1)]);
}

#[test]
fn a_partial_link_passes_its_files_on() {
    let sandbox = pair::objects();
    sandbox.run("smgcc -r release.o -o one.o && smgcc -r one.o user.o -o two.o").succeeds().is_silent();
    expect(&sandbox, &[("run.o two.o", 1)]);
}

#[test]
fn the_definition_that_the_linker_chooses_counts() {
    let sandbox = pair::objects();
    sandbox.write("weak.c", RELEASE.replace("void release", "__attribute__((weak)) void release"));
    sandbox.write("wrap.c", KEEP.replace("release", "__wrap_release"));
    sandbox.write("pass.c", "void __real_release(void *);\nvoid __wrap_release(void *p) { __real_release(p); }\n");
    sandbox.run("smgcc -c weak.c wrap.c && smgcc -c pass.c && gcc -O2 -c keep.c -o foreign.o").succeeds();
    expect(
        &sandbox,
        &[
            ("main.o weak.o keep.o", 0),
            ("main.o weak.o foreign.o", 0),
            ("-Wl,-z,muldefs main.o release.o keep.o", 1),
            ("-Wl,-z,muldefs main.o keep.o release.o", 0),
            ("-Wl,-z,muldefs main.o foreign.o release.o", 0),
            ("-Wl,--wrap=release main.o release.o wrap.o", 0),
            ("-Wl,--wrap=release main.o release.o pass.o", 1),
        ],
    );
}

#[test]
fn objects_for_link_time_optimisation_are_known() {
    let sandbox = pair::sources();
    sandbox.run("for name in main run release; do smgcc -flto -c $name.c; done; gcc-ar rc libx.a run.o release.o");
    expect(&sandbox, &[("-w -flto main.o libx.a", 1)]);
}

#[test]
fn a_declaration_is_not_bound_to_a_smaller_variable_of_another_program() {
    let sandbox = pair::objects();
    sandbox.write("reader.c", "extern int table[8];\nint last(void) { return table[7]; }\n");
    sandbox.write("other.c", "int table[1];\nint main(void) { return table[0]; }\n");
    sandbox.run("smgcheck reader.c other.c").finds(0);
}

#[test]
fn a_link_can_be_left_alone() {
    let sandbox = pair::objects();
    expect(&sandbox, &[("-fno-smg-link main.o release.o", 0), ("-fsmg-no-cache main.o release.o", 0)]);
    sandbox.run("SMGCC_FLAGS=-fno-smg-link smgcc main.o release.o").succeeds().is_silent();
    sandbox.run("cp main.o conftest.o; smgcc conftest.o release.o").succeeds().is_silent();
    sandbox.write("smgcc.toml", "link = false");
    expect(&sandbox, &[("main.o release.o", 0), ("-fsmg-link main.o release.o", 1)]);
}

#[test]
fn a_failed_link_has_only_the_linkers_messages() {
    let sandbox = pair::objects();
    let plain = sandbox.run("cc main.o user.o release.o");
    assert_eq!(sandbox.run("smgcc main.o user.o release.o").exits(1).stderr, plain.stderr);
}

#[test]
fn smgcheck_is_started_only_for_stored_code_and_its_crash_costs_one_note() {
    let sandbox = pair::objects();
    sandbox.script("bin/smgcheck", "kill -SEGV $$").run(r#"cp "$(command -v smgcc)" bin/"#).succeeds();
    sandbox.run("gcc -c clean.c; bin/smgcc clean.o -lm").succeeds().is_silent();
    let ran = sandbox.run("bin/smgcc -Werror=smg main.o release.o -o program && test -x program");
    ran.succeeds().says_only("smgcc: note: program was not analysed: ");
}
