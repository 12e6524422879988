//! What `smgcheck -p` lowers, and what it keeps between runs.

use crate::pair::{self, KEEP, RELEASE, caller, write_commands};
use crate::sandbox::{BUG, Sandbox};

fn write_database(sandbox: &Sandbox, files: &[&str]) {
    let commands: Vec<String> = files.iter().map(|file| format!("cc -Ifirst -Isecond -c {file}")).collect();
    write_commands(sandbox, &Vec::from_iter(files.iter().copied().zip(commands.iter().map(String::as_str))));
}

/// How many files `smgcheck -p . ARGUMENTS` lowers, and how many findings it has.
fn lowered_and_found(sandbox: &Sandbox, arguments: &str) -> (usize, usize) {
    let ran = sandbox.run(&format!(
        "touch -c .smgcc-cache/*; ls -i .smgcc-cache/*.lowered >before; smgcheck -p . {arguments}
         ls -i .smgcc-cache/*.lowered | grep -cvxFf before"
    ));
    (ran.stdout.trim().parse().unwrap(), ran.findings().len())
}

#[test]
fn a_file_is_lowered_again_only_if_what_it_read_has_changed() {
    let sandbox = pair::sources();
    sandbox.write("lib.c", "#include <body.h>\n").write("second/body.h", RELEASE);
    write_database(&sandbox, &["main.c", "lib.c", "bug.c"]);
    assert_eq!(lowered_and_found(&sandbox, ""), (3, 2));
    sandbox.run("touch *.c").succeeds();
    assert_eq!(lowered_and_found(&sandbox, "--budget=200"), (0, 2));
    sandbox.run("sed -i 6d bug.c").succeeds();
    assert_eq!(lowered_and_found(&sandbox, ""), (1, 1));
    sandbox.write("second/body.h", KEEP);
    assert_eq!(lowered_and_found(&sandbox, ""), (1, 0));
    // A header that was looked for in vain now hides the other.
    sandbox.write("first/body.h", RELEASE);
    assert_eq!(lowered_and_found(&sandbox, "").1, 1);
    assert_eq!(lowered_and_found(&sandbox, "-- -DX"), (3, 1));
}

#[test]
fn kept_code_survives_another_build_of_the_analysis() {
    let sandbox = pair::sources();
    write_database(&sandbox, &["main.c", "release.c"]);
    sandbox.run(r#"mkdir bin; cp "$(command -v smgcheck)" bin/; bin/smgcheck -p ."#).finds(1);
    assert_eq!(lowered_and_found(&sandbox, ""), (0, 1));
}

#[test]
fn named_files_bring_in_only_what_they_reach() {
    let sandbox = pair::sources();
    let relay = "void last(void *), twice(void);\nvoid release(void *p) { last(p); }\nvoid unused(void) { twice(); }\n";
    sandbox.write("relay.c", relay).write("last.c", RELEASE.replace("release", "last") + &BUG.replace("twice", "own"));
    write_database(&sandbox, &["bug.c", "last.c", "main.c", "relay.c", "user.c"]);
    assert_eq!(lowered_and_found(&sandbox, "main.c"), (3, 1));
    sandbox.run("sed -i /unused/d relay.c; smgcheck -p . --stats relay.c").succeeds().prints("1 function in 1 file");
    sandbox.run("echo broken >>last.c; smgcheck -p . main.c").succeeds().is_silent();
}

#[test]
fn a_definition_that_a_macro_makes_is_found() {
    let sandbox = pair::sources();
    sandbox.write("macro.h", "void free(void *);\n#define FREE(type) void type##_free(void *p) { free(p); }\n");
    sandbox
        .write("job.c", "#include \"macro.h\"\nFREE(job)\n")
        .write("a.c", caller("a").replace("release", "job_free"));
    write_database(&sandbox, &["a.c", "job.c", "bug.c"]);
    assert_eq!(lowered_and_found(&sandbox, "a.c"), (2, 1));
}

#[test]
fn a_file_that_fills_a_called_member_is_brought_in() {
    let sandbox = pair::sources();
    let ops = "struct ops { void (*drop)(void *); };\n";
    sandbox.write("a.c", format!("{ops}void a(struct ops *ops) {{ ops->drop(0); }}\n"));
    sandbox.write("ops.c", format!("{ops}void release(void *);\nstruct ops heap = {{ .drop = release }};\n"));
    write_database(&sandbox, &["a.c", "ops.c", "release.c", "bug.c"]);
    assert_eq!(lowered_and_found(&sandbox, "a.c"), (3, 0));
}
