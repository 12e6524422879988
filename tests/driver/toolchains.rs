//! Finding the real compiler, and seeing the source as it does.

use crate::sandbox::{BUG, DOUBLE_FREE, Sandbox};

const CLANG: &str = "$(ls /usr/bin/clang-[0-9]* | head -1)";

/// [`BUG`], in a file that compiles only if `condition` holds.
fn requiring(condition: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("bug.c", format!("{BUG}_Static_assert({condition}, \"seen as the compiler sees it\");\n"));
    sandbox
}

#[test]
fn links_ahead_on_path_do_not_recurse() {
    let sandbox = Sandbox::new();
    sandbox.run(r#"mkdir links; for n in cc gcc g++; do ln -s "$(command -v smgcc)" links/$n; done"#).succeeds();
    for command in ["cc", "gcc", "smgcc", "SMGCC_CC=gcc smgcc", "SMGCC_CC=smgcc smgcc", "SMGCC_CC='env gcc' smgcc"] {
        sandbox.run(&format!("PATH=$PWD/links:$PATH; {command} -c bug.c && rm bug.o")).succeeds().finds(1);
    }
    sandbox.write("class.c", "class A {};").run("PATH=$PWD/links:$PATH g++ -c class.c").succeeds().is_silent();
}

#[test]
fn a_script_that_leads_back_does_not_recurse() {
    let sandbox = Sandbox::new();
    sandbox.script("bin/cc", r#"exec smgcc "$@""#);
    sandbox.run("PATH=$PWD/bin:$PATH cc -c bug.c && rm bug.o").succeeds().finds(1);
}

#[test]
fn a_missing_compiler_is_named() {
    let sandbox = Sandbox::new();
    sandbox.run("SMGCC_CC=absent-cc smgcc -c bug.c").exits(127).says_only("'absent-cc', which SMGCC_CC names");
    sandbox.run("wrapper=$(command -v smgcc); PATH=/nowhere $wrapper -c bug.c").exits(127).says_only("no 'cc' on PATH");
}

#[test]
fn clang_can_be_the_real_compiler() {
    let flags = "-include stdint.h -c bug.c";
    let script = format!("{CLANG} {flags} -o plain.o; SMGCC_CC={CLANG} smgcc {flags} && cmp bug.o plain.o");
    requiring("sizeof(uint32_t) == 4").run(&script).succeeds().finds(1);
}

#[test]
fn flags_that_change_the_meaning_are_obeyed() {
    let sandbox = requiring("(char)-1 > 0 && sizeof(enum { A }) == 1 && __OPTIMIZE__ && LATE == 2 && __AVX2__");
    sandbox
        .run("SMGCC_CC='gcc -funsigned-char' smgcc -O2 -fshort-enums -mavx2 -Wp,-DLATE=2 -c bug.c")
        .succeeds()
        .finds(1);
}

#[test]
fn gccs_own_headers_are_found() {
    Sandbox::new().run("smgcc -include backtrace.h -include immintrin.h -c bug.c").succeeds().finds(1);
}

#[test]
fn atomics_are_read_from_clangs_header() {
    let sandbox = Sandbox::new();
    sandbox
        .write("bug.c", format!("{BUG}#include <stdatomic.h>\nint get(atomic_int *p) {{ return atomic_load(p); }}\n"));
    sandbox.run("smgcc -c bug.c").succeeds().finds(1);
}

#[test]
fn a_cross_compiler_supplies_target_and_headers() {
    let sandbox = requiring("__aarch64__ && (char)-1 > 0 && sizeof(struct stat) == 128 && INT_MAX");
    // Debian's cross gcc cannot be installed beside gcc-multilib.
    sandbox.script(
        "cross-cc",
        &format!(r#"exec {CLANG} --target=aarch64-linux-gnu --sysroot=/usr/aarch64-linux-gnu "$@""#),
    );
    let script = "flags='-include sys/stat.h -include limits.h -march=armv8-a+crc -c bug.c'
        ./cross-cc $flags -o plain.o; SMGCC_CC=./cross-cc smgcc $flags && cmp bug.o plain.o";
    sandbox.run(script).succeeds().finds(1);
}

#[test]
fn pointer_size_and_headers_come_from_the_compiler_not_its_name() {
    let sandbox = requiring("sizeof(void *) == 4 && FROM_THE_SDK");
    sandbox.write("sdk/stdlib.h", "#define FROM_THE_SDK 1\nvoid *malloc(__SIZE_TYPE__);\nvoid free(void *);\n");
    sandbox.script("sdk-cc", r#"exec gcc -m32 -nostdinc -isystem "$PWD/sdk" "$@""#);
    sandbox.run("SMGCC_CC=./sdk-cc smgcc -c bug.c").succeeds().says(DOUBLE_FREE);
    sandbox.run("smgcheck --compiler=./sdk-cc bug.c").exits(1).says(DOUBLE_FREE);
}

#[test]
fn as_the_kernels_checker_only_errors_fail() {
    let sandbox = Sandbox::new();
    let call = "smgcheck -D__linux__ -Dlinux -D__STDC__ -Dunix -Wbitwise -Wno-return-void --arch=x86 -mlittle-endian \
                -m64 -Wp,-MMD,.bug.o.d -include stddef.h --param=allow-store-data-races=0 -mcmodel=kernel -Werror";
    sandbox.run(&format!("{call} bug.c && test ! -e .bug.o.d")).succeeds().finds(1);
    sandbox.run(&format!("{call} -Werror=smg bug.c")).exits(1).finds(1);
    sandbox.write("broken.c", "int (").run(&format!("{call} broken.c")).succeeds().says_only("was not analysed");
    sandbox.run("smgcheck --checker -Wall bug.c").succeeds().finds(1);
    sandbox.run("smgcheck -Wall -DX bug.c").exits(1).finds(1);
}
