//! `smgcc.toml` and `SMGCC_FLAGS` in use.

use crate::sandbox::{BUG, Sandbox};

#[test]
fn the_command_line_beats_the_environment_which_beats_the_file() {
    let sandbox = Sandbox::new();
    sandbox.write("smgcc.toml", "[warnings]\ndouble-free = \"off\"\n");
    sandbox.run("smgcc -c bug.c").succeeds().is_silent();
    sandbox.run("smgcheck --no-config bug.c").finds(1);
    sandbox.run("SMGCC_FLAGS=-Wsmg-double-free smgcc -c bug.c").finds(1);
    sandbox.run("SMGCC_FLAGS=-Wsmg-double-free smgcc -Wno-smg -c bug.c").is_silent();
    sandbox.run("SMGCC_FLAGS=-O2 smgcc -c bug.c").succeeds().says_only("SMGCC_FLAGS: '-O2' is not");
}

#[test]
fn the_later_of_an_option_and_its_opposite_wins() {
    let sandbox = Sandbox::new();
    sandbox.write("quiet.toml", "warnings.all = \"off\"\n");
    sandbox.run("smgcheck --no-config --config=quiet.toml bug.c").succeeds().is_silent();
    sandbox.run("smgcheck --config=quiet.toml --no-config bug.c").finds(1);
    sandbox.run("SMGCC_FLAGS=-fno-smg-config smgcc -fsmg-config=quiet.toml -c bug.c").succeeds().is_silent();
    sandbox.run("smgcheck --cache-dir=kept --no-cache clean.c && test ! -e kept").succeeds();
    sandbox.run("smgcheck --no-cache --cache-dir=kept clean.c && test -d kept").succeeds();
    sandbox.run("smgcheck --checker --no-checker bug.c").exits(1);
}

#[test]
fn the_file_nearest_to_the_source_applies() {
    let sandbox = Sandbox::new();
    sandbox.write("project/smgcc.toml", "exclude = [\"vendor\"]\nwarnings.all = \"error\"\n");
    sandbox
        .write("project/src/a.c", BUG)
        .write("project/vendor/b.c", BUG)
        .write("smgcc.toml", "warnings.all = \"off\"");
    sandbox.run("cd tmp; smgcc -c ../project/src/a.c").exits(1).finds(1);
    sandbox.run("cd tmp; smgcc -c ../project/vendor/b.c").succeeds().is_silent();
    sandbox.run("smgcheck project/vendor/b.c project/src/a.c").finds(1).says("project/src/a.c:6");
}

#[test]
fn a_mistake_in_the_file_stops_smgcheck_but_not_the_build() {
    let sandbox = Sandbox::new();
    sandbox.write("smgcc.toml", "\nbudgit = 5\n");
    sandbox.run("smgcheck bug.c").exits(2).says_only("smgcc.toml:2:1: error: unknown key 'budgit'");
    sandbox.run("smgcc -c bug.c && test -s bug.o").succeeds().says_only("smgcc.toml:2:1: warning: unknown key");
}

#[test]
fn project_allocators_arenas_and_owners_are_modelled() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "pool.c",
        "void *pool_get(int pool, unsigned long size), pool_put(int pool, void *block), *scratch(unsigned long);
         void submit(const void *job);
         void twice(void) { void *p = pool_get(0, 8); if (p) { pool_put(0, p); pool_put(0, p); } }
         void past_the_end(void) { char *p = scratch(4); p[4] = 0; }
         void in_arena(void) { scratch(4); }
         void handed_over(void) { submit(pool_get(0, 8)); }",
    );
    sandbox.run("smgcheck pool.c").succeeds();
    sandbox.write(
        "smgcc.toml",
        r#"takes-ownership = { submit = 1 }
           [[allocator]]
           name = "pool"
           allocate = { name = "pool_get", size = 2 }
           free = { name = "pool_put", argument = 2 }
           [[allocator]]
           name = "scratch"
           allocate = { name = "scratch", size = 1, never-fails = true }
           arena = true"#,
    );
    sandbox.run("smgcheck pool.c").finds(2).says("[-Wsmg-double-free]").says("[-Wsmg-out-of-bounds]");
}

#[test]
fn the_documented_example_is_valid() {
    let text = include_str!("../../docs/configuration.md");
    for block in text.split("```toml\n").skip(1) {
        let sandbox = Sandbox::new();
        sandbox.write("smgcc.toml", block.split("```").next().unwrap());
        sandbox.run("smgcheck --print-config").succeeds().is_silent();
    }
}
