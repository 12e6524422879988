//! Executes programs and reproducers under AddressSanitizer.

use crate::Result;
use crate::generate::{HEADERS, PRELUDE, Program};
use crate::process::{limited, run, succeed};
use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::process::Command;

/// Outlined checks compile much faster. The pattern makes a pointer that was never set a wild one.
const FLAGS: [&str; 6] = [
    "-w",
    "-pipe",
    "-fno-builtin",
    "-fsanitize=address",
    "--param=asan-instrumentation-with-call-threshold=0",
    "-ftrivial-auto-var-init=pattern",
];
const RUNTIME_FLAGS: [&str; 6] = ["-O2", "-Wall", "-Wextra", "-fno-builtin", "-U_FORTIFY_SOURCE", "-c"];
const REPLAY_SECONDS: u32 = 1;

#[derive(Clone, Debug, PartialEq)]
pub enum Execution {
    Clean,
    /// A planted bug can close a list into a cycle.
    Hang,
    /// With the sanitizer's name for the fault.
    Failed(String),
}

pub struct Sanitizer<'a> {
    pub directory: &'a Path,
}

impl Sanitizer<'_> {
    pub fn new(directory: &Path) -> Result<Sanitizer<'_>> {
        let sanitizer = Sanitizer { directory };
        fs::write(directory.join("library.h"), include_str!("library.h"))?;
        sanitizer.compile_runtime("runtime.c", include_str!("runtime.c"), &[])?;
        Ok(sanitizer)
    }

    /// Makes an object of C that includes `library.h`.
    pub fn compile_runtime(&self, file: &str, text: &str, flags: &[String]) -> Result<()> {
        fs::write(self.directory.join(file), text)?;
        succeed(Command::new("gcc").args(RUNTIME_FLAGS).args(flags).arg(file).current_dir(self.directory)).map(drop)
    }

    /// Gives what the compiler and linker warn of.
    pub fn build(&self, inputs: &[&str]) -> Result<String> {
        let mut gcc = Command::new("gcc");
        Ok(succeed(gcc.args(FLAGS).args(inputs).env("LC_ALL", "C").current_dir(self.directory))?.stderr)
    }

    /// What the binary `batch` prints.
    pub fn run_batch(&self) -> Result<String> {
        let mut batch = Command::new(self.directory.join("batch"));
        Ok(succeed(batch.env_remove("ASAN_OPTIONS").current_dir(self.directory))?.stdout)
    }

    /// Builds the programs into one binary, and gives the outcome of each by its seed.
    pub fn execute(&self, programs: &[&Program]) -> Result<HashMap<u64, Execution>> {
        let mut text = hooks(HEADERS) + HEADERS + PRELUDE;
        text +=
            "void reset(void *, size_t), test(unsigned long long, void (*)(void)), call_main(int (*)(int, char **));\n";
        text += "int next_call(unsigned, int *, int *);\n";
        text.extend(programs.iter().map(|program| program.with_client()));
        text += "int main(void)\n{\n";
        text.extend(programs.iter().map(|program| format!("test({0}ull, run_{0});\n", program.seed)));
        fs::write(self.directory.join("batch.c"), text + "}\n")?;
        self.build(&["batch.c", "runtime.o", "-o", "batch"])?;
        let output = self.run_batch()?;
        let outcome = |line: &str| {
            let (seed, word) = line.split_once(' ')?;
            let execution = match word {
                "clean" => Execution::Clean,
                "hang" => Execution::Hang,
                fault => Execution::Failed(fault.to_owned()),
            };
            Some((seed.parse().ok()?, execution))
        };
        Ok(output.lines().filter_map(outcome).collect())
    }

    /// Builds and runs a reproducer.
    pub fn replay(&self, file: &str) -> Result<Execution> {
        self.build(&[file, "-o", "replay"])?;
        let mut command = limited(self.directory.join("replay"), REPLAY_SECONDS);
        let output = run(command.env("ASAN_OPTIONS", "symbolize=0"))?;
        let summary = output.stderr.lines().find_map(|line| line.strip_prefix("SUMMARY: AddressSanitizer: "));
        Ok(match summary {
            Some(summary) if summary.contains(" leaked in ") => Execution::Failed("leak".to_owned()),
            Some(summary) => Execution::Failed(summary.split(' ').next().unwrap_or_default().to_owned()),
            None if output.timed_out() => Execution::Hang,
            None => Execution::Clean,
        })
    }
}

/// The lines that send the library calls of `source` to `library.h`.
pub fn hooks(source: &str) -> String {
    let hook = |name: &str| format!("#define {name} tested_{name}\n");
    let mut text = ["malloc", "calloc", "realloc", "strdup", "free", "exit", "read", "fgets"].map(hook).concat();
    // The header gives `scanf` another symbol, whatever it is called there.
    if source.contains("<stdio.h>") {
        text += &format!("#include <stdio.h>\n{}int scanf(const char *, ...);\n", hook("scanf"));
    }
    text
}

/// Whether the sanitizer's `fault` is how a finding of `kind` shows itself.
pub fn shows(kind: &str, fault: &str) -> bool {
    let is_wild = fault == "SEGV" || fault == "unknown-crash";
    match kind {
        "null-deref" | "unchecked-alloc" => is_wild,
        "use-after-free" => fault == "heap-use-after-free",
        "use-after-scope" => fault.starts_with("stack-use-after"),
        "double-free" | "leak" => fault == kind,
        "invalid-free" => is_wild || fault == "bad-free",
        // A stray access may land anywhere.
        _ => fault != "leak",
    }
}
