//! `smgcheck` on objects and libraries.

use crate::pair;
use crate::sandbox::DOUBLE_FREE;

#[test]
fn everything_about_the_files_is_reported_each_time() {
    let sandbox = pair::objects();
    sandbox.run("smgcc -c bug.c; ar rc libx.a bug.o run.o; smgcc -shared release.o -o libr.so.1").succeeds();
    for _ in 0..2 {
        sandbox.run("smgcheck --stats libx.a libr.so.1").exits(1).finds(2).prints("3 functions in 3 files");
    }
    let json = |files: &str| sandbox.run(&format!("smgcheck --format=json --contracts {files}")).json();
    assert_eq!(json("main.o release.o"), json("main.c release.c"));
    sandbox.run("smgcheck main.c release.o").finds(1);
    sandbox.run("smgcheck --entry=main user.o run.o release.o").finds(1).says(DOUBLE_FREE);
    sandbox.run("smgcheck main.o release.o keep.o").succeeds().is_silent();
}

#[test]
fn a_file_that_is_not_in_the_store_is_named() {
    let sandbox = pair::objects();
    sandbox.run("gcc -c clean.c; ar rc libx.a clean.o keep.o").succeeds();
    sandbox.run("smgcheck clean.o").exits(2).says_only("clean.o: error: it is not in the store");
    sandbox.run("smgcheck absent.o").exits(2).says_only("absent.o: error: cannot read the file");
    sandbox.run("smgcheck --no-cache keep.o").exits(2).says_only("not in the store");
    sandbox.run("smgcheck clean.o main.o release.o").exits(2).finds(1);
    let ran = sandbox.run("smgcheck --stats libx.a");
    ran.succeeds().says_only("libx.a(clean.o) is unknown code").prints("memory: unknown");
}

#[test]
fn a_kernel_module_is_found_through_its_list_of_objects() {
    let sandbox = pair::sources();
    let takes = "#include <linux/slab.h>\nvoid release(void *p);\nvoid release(void *p) { kfree(p); }\n";
    let gives = "#include <linux/module.h>\n#include <linux/slab.h>\nvoid release(void *p);\n\
        static int start(void) { void *p = kmalloc(8, GFP_KERNEL); release(p); kfree(p); return 0; }\n\
        module_init(start);\nMODULE_LICENSE(\"GPL\");\n";
    sandbox.write("m/a.c", takes).write("m/b.c", gives).write("m/Kbuild", "obj-m := both.o\nboth-y := a.o b.o\n");
    sandbox.run("cd m; cp $REPOSITORY/demos/kernel-module/Makefile .; make CC=smgcc").succeeds().finds(0);
    sandbox.run("smgcheck m/both.ko").exits(1).finds(1).says("m/b.c:4:");
}
