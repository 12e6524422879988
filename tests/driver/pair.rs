//! A bug that takes two files: one frees a block, and so does the function that it has called in the other.

use crate::sandbox::Sandbox;

pub const RELEASE: &str = "#include <stdlib.h>\nvoid release(void *p) { free(p); }\n";
pub const KEEP: &str = "void release(void *p) { (void)p; }\n";

/// With [`RELEASE`], its one finding is a double free on line 3.
pub fn caller(name: &str) -> String {
    format!(
        "#include <stdlib.h>\nvoid release(void *);\n\
         int {name}(void) {{ void *p = malloc(1); release(p); free(p); return 0; }}\n"
    )
}

/// `main.c` and `run.c` call `release`, which `release.c` and `keep.c` define. `user.c` has a `main` that calls `run`.
pub fn sources() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("main.c", caller("main")).write("run.c", caller("run"));
    sandbox.write("release.c", RELEASE).write("keep.c", KEEP);
    sandbox.write("user.c", "int run(void);\nint main(void) { return run(); }\n");
    sandbox
}

/// The same, each compiled alone.
pub fn objects() -> Sandbox {
    let sandbox = sources();
    sandbox.run("for name in main run release keep user; do smgcc -fPIC -c $name.c; done").succeeds().is_silent();
    sandbox
}

/// Writes a database from each entry's file and command.
pub fn write_commands(sandbox: &Sandbox, commands: &[(&str, &str)]) {
    let entry = |&(file, command)| serde_json::json!({ "directory": ".", "file": file, "command": command });
    sandbox.write("compile_commands.json", commands.iter().map(entry).collect::<serde_json::Value>().to_string());
}
