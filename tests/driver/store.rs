//! The store: how an object is found in it, and that nothing about it harms a build.

use crate::pair::{self, RELEASE, caller};
use crate::sandbox::Sandbox;

const BUILD: &str = "smgcc -c main.c && smgcc -c release.c && smgcc main.o release.o";

#[test]
fn it_is_private_and_lies_where_it_is_asked_to() {
    let sandbox = pair::sources();
    sandbox.run(&format!("export SMGCC_FLAGS=-fsmg-no-cache; {BUILD}; test ! -e .cache")).succeeds().is_silent();
    for (setting, place) in [
        ("XDG_CACHE_HOME=$PWD/xdg", "xdg/smgcc"),
        ("SMGCC_FLAGS=-fsmg-cache-dir=own", "own"),
        ("XDG_CACHE_HOME=", ".cache/smgcc"),
    ] {
        let ran = sandbox.run(&format!("export {setting}; {BUILD} && stat -c %a {place} {place}/* | uniq"));
        assert_eq!(ran.finds(1).stdout, "700\n600\n");
    }
}

#[test]
fn a_store_that_cannot_be_used_means_unknown_calls() {
    let sandbox = pair::sources();
    for damage in ["truncate -s 20", "truncate -s 0", "shred -n1", "sed -i s/release/relapse/", "rm"] {
        let link = format!("{damage} .cache/smgcc/*; smgcc main.o release.o");
        sandbox.run(BUILD).succeeds().finds(1);
        sandbox.run(&link).succeeds().is_silent();
    }
    sandbox.run(&format!("export XDG_CACHE_HOME=$PWD/bug.c; {BUILD}")).succeeds().is_silent();
    sandbox.run(&format!("unset HOME; {BUILD}")).succeeds().is_silent();
    sandbox.run("rm -r .cache; ulimit -f 0; smgcc -pipe -S bug.c -o /dev/null").succeeds().finds(1);
}

#[test]
fn it_stays_within_its_size() {
    let sandbox = pair::sources();
    let text = "x".repeat(100_000);
    for index in 0..16 {
        sandbox.write(&format!("big/{index}.c"), format!("const char text{index}[] = \"{text}\";\n"));
    }
    let ran = sandbox.run(&format!("export SMGCC_FLAGS=-fsmg-cache-size=1; smgcc -c big/*.c; {BUILD}; du -bs .cache"));
    let bytes: u64 = ran.finds(1).stdout.split_whitespace().next().unwrap().parse().unwrap();
    assert!((500_000..=1 << 20).contains(&bytes), "{bytes}");
}

#[test]
fn a_compile_that_has_not_succeeded_claims_no_object() {
    let sandbox = pair::objects();
    // The wrapper is gone without a word, and an old object is still there.
    sandbox.run("smgcheck --in-build -- -c release.c -o keep.o </dev/null").succeeds();
    sandbox.run("smgcc main.o keep.o").succeeds().is_silent();
}

#[test]
fn a_rewritten_object_is_known_while_its_source_is_the_same() {
    let sandbox = pair::objects();
    sandbox.run("objcopy --add-section .note.x=bug.c release.o && smgcc main.o release.o").finds(1);
    sandbox.run("ar rc libx.a release.o && strip -g libx.a && smgcc main.o libx.a").finds(1);
    sandbox.run("echo >>release.c; smgcc main.o release.o").succeeds().is_silent();
}

#[test]
fn equal_objects_of_two_checkouts_are_told_apart() {
    let sandbox = Sandbox::new();
    sandbox.write("one/main.c", caller("main")).write("two/main.c", format!("\n\n{}", caller("main")));
    sandbox.write("release.c", RELEASE);
    sandbox.run("smgcc -c release.c; for d in one two; do (cd $d; smgcc -c main.c); done; cmp */main.o").succeeds();
    sandbox.run("smgcc one/main.o release.o").finds(1).says("one/main.c:3:");
    sandbox.run("ar rc two/libx.a two/main.o; smgcc two/libx.a release.o").finds(1).says("two/main.c:5:");
    sandbox.run("mv two three; smgcc three/main.o release.o").finds(1).says("three/main.c:5:");
}

#[test]
fn a_link_works_after_ccache_hits() {
    let sandbox = Sandbox::new();
    sandbox.write("one/main.c", caller("main")).write("one/release.c", RELEASE);
    let build = |directory: &str| {
        let steps = BUILD.replace("smgcc", "ccache smgcc");
        let hits = "ccache --print-stats | awk '/cache_hit/ { n += $2 } END { print n }'";
        sandbox.run(&format!("export CCACHE_DIR=$PWD/ccache; cd {directory}; rm -f *.o; {steps}; {hits}"))
    };
    build("one").finds(1).prints("0");
    build("one").finds(1).prints("2");
    sandbox.run("cp -r one two").succeeds();
    assert!(build("two").finds(1).prints("4").stderr.starts_with("main.c:3:"));
    // The object is the same after this edit, and after it is undone.
    sandbox.write("one/main.c", format!("\n{}", caller("main")));
    build("one").finds(1).says("main.c:4:");
    sandbox.write("one/main.c", caller("main"));
    build("one").finds(1).says("main.c:3:");
}

#[test]
fn paths_need_not_be_utf8() {
    let script = format!(r"mkdir $'\xff'; mv *.c $'\xff'; cd $'\xff'; {BUILD}");
    assert!(pair::sources().run(&script).finds(1).says("free(p)").stderr.starts_with("main.c:3:"));
}
