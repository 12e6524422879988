//! A scratch directory in which shell commands find `smgcc` and `smgcheck`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// Its one finding is [`DOUBLE_FREE`] on line 6.
pub const BUG: &str = "#include <stdlib.h>
void twice(void)
{
    char *p = malloc(1);
    free(p);
    free(p);
}
";
pub const DOUBLE_FREE: &str = "[-Wsmg-double-free]";

pub const CLEAN: &str = "int main(void) { return 0; }\n";

pub struct Sandbox {
    directory: tempfile::TempDir,
}

#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    /// With `bug.c` and `clean.c`.
    pub fn new() -> Sandbox {
        let sandbox = Sandbox { directory: tempfile::tempdir().unwrap() };
        sandbox.reset();
        sandbox
    }

    pub fn reset(&self) {
        std::fs::remove_dir_all(self.path("")).unwrap();
        self.write("bug.c", BUG).write("clean.c", CLEAN);
        std::fs::create_dir(self.path("tmp")).unwrap();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    /// Another process makes the file: one that we held open could not be run while a test on another thread forks.
    pub fn script(&self, name: &str, body: &str) -> &Self {
        self.write("draft", format!("#!/bin/bash\n{body}\n"));
        self.run(&format!("install -D draft {name} && rm draft")).succeeds();
        self
    }

    pub fn command(&self, script: &str) -> Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_smgcc")).parent().unwrap();
        // A shell cannot undo that its parent ignores a signal, as a background job ignores SIGINT.
        let mut command = Command::new("env");
        command.args(["--default-signal", "bash"]);
        command.args(["-c", script]).current_dir(self.path("")).stdin(Stdio::null()).env_clear();
        command
            .env("PATH", format!("{}:/usr/bin:/bin", binaries.display()))
            .env("REPOSITORY", env!("CARGO_MANIFEST_DIR"));
        command.env("HOME", self.path("")).env("TMPDIR", self.path("tmp"));
        command
    }

    pub fn run(&self, script: &str) -> Ran {
        let output = self.command(script).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    /// Every regular file with its contents, but for the store.
    pub fn files(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        let mut files = BTreeMap::new();
        let mut pending = vec![self.path("")];
        while let Some(path) = pending.pop() {
            if path.is_dir() && path != self.path(".cache") {
                pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            } else if path.is_file() && !path.is_symlink() {
                files.insert(path.clone(), std::fs::read(path).unwrap());
            }
        }
        files
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(&self, status: i32) -> &Self {
        assert_eq!(self.status, Some(status), "{self:#?}");
        self
    }

    #[track_caller]
    pub fn succeeds(&self) -> &Self {
        self.exits(0)
    }

    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert!(self.stderr.contains(text), "no {text:?} in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn prints(&self, text: &str) -> &Self {
        assert!(self.stdout.contains(text), "no {text:?} in {self:#?}");
        self
    }

    #[track_caller]
    pub fn is_silent(&self) -> &Self {
        assert_eq!(self.stderr, "");
        self
    }

    /// Stderr is one line, which holds `text`.
    #[track_caller]
    pub fn says_only(&self, text: &str) -> &Self {
        assert_eq!(self.stderr.lines().count(), 1, "{self:#?}");
        self.says(text)
    }

    /// The first line of each finding.
    pub fn findings(&self) -> Vec<&str> {
        self.stderr.lines().filter(|line| line.contains("smg-") && line.ends_with(']')).collect()
    }

    #[track_caller]
    pub fn finds(&self, count: usize) -> &Self {
        assert_eq!(self.findings().len(), count, "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in {self:#?}"))
    }
}
