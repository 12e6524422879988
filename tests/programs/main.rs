//! Runs `smgcheck` on every `.c` file below this folder and compares its report with the file's comments.
//!
//! `cargo test --test programs -- NAME` runs the tests whose path holds NAME. The environment variable
//! `SMGCHECK` names another binary to test. Headers in `include/` are on the search path.
//!
//! # Findings
//!
//! `/* expect: KIND */` stands on the line of each finding; a comma separates several kinds. Any other finding
//! fails the test, unless its line has `/* allow: KIND */`, which marks a real fault that need not be reported,
//! such as the leak that follows from another fault.
//!
//! # Header
//!
//! | Line | Meaning |
//! | --- | --- |
//! | `//@ options: --entry=main other.c` | More arguments for `smgcheck`, which runs in the file's folder |
//! | `//@ cflags: -m32` | Compiler flags |
//! | `//@ memory: safe` | The memory verdict. Required, unless an expected finding implies `unsafe` |
//! | `//@ termination: terminates` | The termination verdict; passes `--termination` |
//! | `//@ status NAME: proved` | The status of a function |
//! | `//@ termination NAME: diverges` | The termination verdict of a function; passes `--termination` |
//! | `//@ contract NAME: text` | A phrase of the function's contracts holds the text; passes `--contracts` |
//! | `//@ loop NAME: text` | The argument for a loop of the function holds the text; passes `--termination` |
//! | `//@ finding: text` | A finding's message, trace, notes or help hold the text |
//! | `//@ reason: text` | The reason for an unknown memory verdict holds the text |
//! | `//@ assumption: text` | An assumption holds the text |
//!
//! # Variants
//!
//! A correct program and its faulty twins share one file. `/* expect(NAME): KIND */`, `/* allow(NAME): KIND */`
//! or a header line that starts with `//@(NAME)` adds the test `file.c#NAME`, which is compiled with `-DNAME`.
//! A variant inherits `options` and `cflags`, and nothing else.

mod check;
mod expectation;

use expectation::Expectation;
use libtest_mimic::{Arguments, Failed, Trial};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs");

fn main() -> ExitCode {
    let programs = glob::glob(&format!("{}/**/*.c", glob::Pattern::escape(ROOT))).expect("the pattern is valid");
    let trials = programs.flat_map(|path| trials(&path.expect("the folder can be read"))).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

/// One test for the file as it stands, and one for each of its variants.
fn trials(path: &Path) -> Vec<Trial> {
    let name = path.strip_prefix(ROOT).unwrap_or(path).display().to_string();
    let parsed = fs::read_to_string(path).map_err(|error| error.to_string()).and_then(|text| expectation::parse(&text));
    let trial = |expected: Expectation| {
        let name = expected.variant.as_ref().map_or(name.clone(), |variant| format!("{name}#{variant}"));
        let path = path.to_owned();
        Trial::test(name, move || run(&path, &expected))
    };
    match parsed {
        Ok(expectations) => expectations.into_iter().map(trial).collect(),
        Err(error) => vec![Trial::test(&name, move || Err(error.into()))],
    }
}

fn smgcheck() -> PathBuf {
    let chosen = env::var_os("SMGCHECK").map(PathBuf::from);
    let binary = chosen.unwrap_or_else(|| env!("CARGO_BIN_EXE_smgcheck").into());
    // The child runs in another folder; a bare name is left to the search on PATH.
    fs::canonicalize(&binary).unwrap_or(binary)
}

fn run(path: &Path, expected: &Expectation) -> Result<(), Failed> {
    let file = path.file_name().and_then(|name| name.to_str()).ok_or("the file's name is not UTF-8")?;
    let mut command = Command::new(smgcheck());
    command.current_dir(path.parent().ok_or("the file has no folder")?).env_remove("SMGCC_FLAGS");
    command.args(["--format=json", "--no-config", "--jobs=1"]).args(&expected.options).args([file, "--"]);
    command.arg(format!("-I{ROOT}/include")).args(&expected.cflags);
    command.args(expected.variant.iter().map(|variant| format!("-D{variant}")));
    let output = command.output()?;
    let mismatches = match (output.status.code(), serde_json::from_slice(&output.stdout)) {
        (Some(0 | 1), Ok(report)) => check::mismatches(expected, file, &report),
        _ => vec![format!("{}\n{}", output.status, String::from_utf8_lossy(&output.stderr))],
    };
    if mismatches.is_empty() { Ok(()) } else { Err(format!("{}\n{command:?}", mismatches.join("\n")).into()) }
}
