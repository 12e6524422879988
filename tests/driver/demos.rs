//! Each demo shows its bug, and is silent once that is fixed as its comment says.

use crate::sandbox::Sandbox;

fn check(demo: &str, make: &str, kind: &str, fix: &str) {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("cp -r $REPOSITORY/demos/{demo} demo && make -C demo clean")).succeeds();
    sandbox.run(&format!("cd demo; {make}")).succeeds().says(&format!("[-Wsmg-{kind}]"));
    let fixed = sandbox.run(&format!("cd demo; sed -i '{fix}' *.c; make clean; {make}"));
    assert!(!fixed.succeeds().stderr.contains("smg"), "{}", fixed.stderr);
}

#[test]
fn kernel_list() {
    let fix = "s/list_for_each_entry(job, &pending/list_for_each_entry_safe(job, next, \\&pending/; \
               /^void queue_cancel/,/^}/s/\\*job;/*job, *next;/";
    check("kernel-list", "CC=smgcc make", "use-after-free", fix);
}

#[test]
fn sys_queue() {
    check("sys-queue", "CC=smgcc make", "list-corruption", "s|/\\* Missing: \\(.*\\) \\*/|\\1|");
}

#[test]
fn two_files() {
    check("two-files", "CC=smgcc make", "use-after-free", "/The bug:/{n;d}");
    Sandbox::new().run("cp -r $REPOSITORY/demos/two-files/. .; CC=smgcc make -B main.o table.o").succeeds().is_silent();
}

#[test]
fn kernel_module() {
    let fix = "s|/\\* Missing: \\(.*\\) \\*/|\\1|";
    check("kernel-module", "make CC=smgcc", "list-corruption", fix);
    check("kernel-module", "make C=1 CHECK=smgcheck", "list-corruption", fix);
}
