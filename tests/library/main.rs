//! Tests the library models against the real library.
//!
//! Each line of `calls.txt` runs under AddressSanitizer, as it stands and with each mistake that its macros allow.
//! A clean run must get no warning, and the model must be able to do what that run did. A run that the sanitizer
//! faults must not be proved.

use serde_json::Value;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::{Command, Output};

const CALLS: &str = include_str!("calls.txt");
const PRELUDE: &str = include_str!("prelude.h");

#[derive(Clone, Copy, Debug, PartialEq)]
enum Variant {
    Clean,
    /// It faults once it has seen what the clean run saw.
    Replayed,
    Short,
    Leaked,
    Freed,
}

/// Each mistake, and the macro that makes it.
const MISTAKES: [(Variant, &str); 3] =
    [(Variant::Short, "room("), (Variant::Leaked, "release("), (Variant::Freed, "lent(")];

struct Case {
    call: &'static str,
    body: &'static str,
    variant: Variant,
    /// The numbers that the clean run printed, each before a comma.
    seen: String,
}

impl Case {
    fn name(&self) -> String {
        format!("{}_{:?}", self.call, self.variant).to_lowercase()
    }

    fn function(&self) -> String {
        let (name, Case { body, seen, .. }) = (self.name(), self);
        let variant = format!("{:?}", self.variant).to_uppercase();
        format!(
            "void {name}(void) {{ const enum variant variant = {variant}; long seen[] = {{ {seen} 0 }}, last, count = 0; \
             {body} if (variant == REPLAYED) *(volatile int *)0 = 0; }}\n"
        )
    }
}

fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for line in CALLS.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (call, body) = line.split_once(": ").expect("a line starts with its name");
        let mistakes = MISTAKES.iter().filter(|(_, text)| body.contains(text)).map(|&(variant, _)| variant);
        let variants = std::iter::once(Variant::Clean).chain(mistakes);
        cases.extend(variants.map(|variant| Case { call, body, variant, seen: String::new() }));
    }
    cases
}

fn source(cases: &[Case]) -> String {
    std::iter::once(PRELUDE.to_owned()).chain(cases.iter().map(Case::function)).collect()
}

fn make_files(folder: &Path) {
    fs::create_dir(folder.join("files")).unwrap();
    fs::write(folder.join("files/sample"), "12 abc\nxyz\n").unwrap();
    symlink("sample", folder.join("files/link")).unwrap();
}

/// Builds one program, which runs the case whose index it is given.
fn compile(folder: &Path, cases: &[Case]) {
    let names: Vec<String> = cases.iter().map(Case::name).collect();
    let main = format!(
        "int main(int argc, char **argv) {{ void (*cases[])(void) = {{ {} }}; cases[atoi(argv[1])](); }}",
        names.join(", ")
    );
    fs::write(folder.join("native.c"), source(cases) + &main).unwrap();
    let flags = ["-w", "-DNATIVE", "-fsanitize=address", "-fno-builtin", "native.c", "-o", "native"];
    let output = Command::new("gcc").args(flags).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

fn run_natively(folder: &Path, index: usize) -> Output {
    let mut command = Command::new(folder.join("native"));
    command.arg(index.to_string()).current_dir(folder).env_clear().env("SAMPLE", "value");
    // A stale copy of a pointer must not hide a leak.
    command.env("ASAN_OPTIONS", "symbolize=0").env("LSAN_OPTIONS", "use_stacks=0:use_registers=0");
    command.output().unwrap()
}

fn analyse(folder: &Path, cases: &[Case]) -> Value {
    fs::write(folder.join("analysed.c"), source(cases)).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_smgcheck"));
    command.args(["--format=json", "--no-config", "analysed.c"]).current_dir(folder).env_remove("SMGCC_FLAGS");
    let output = command.output().unwrap();
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)))
}

fn disagreement(case: &Case, report: &Value) -> Option<String> {
    let name = case.name();
    let about = |list: &str, key: &str| report[list].as_array().unwrap().iter().find(|entry| entry[key] == name);
    let is_proved = about("functions", "name").expect("each function is reported")["status"] == "proved";
    match (case.variant, about("findings", "function")) {
        (Variant::Clean, Some(finding)) => Some(format!("{name} runs cleanly, but gets: {}", finding["message"])),
        (Variant::Clean, None) => None,
        (Variant::Replayed, _) => is_proved.then(|| format!("{name}: the model cannot do {}", case.seen)),
        _ => is_proved.then(|| format!("{name} faults, but is proved")),
    }
}

#[test]
fn models_allow_what_the_library_does() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, mut cases) = (folder.path(), cases());
    make_files(folder);
    compile(folder, &cases);
    let (mut replays, mut problems) = (Vec::new(), Vec::new());
    for (index, case) in cases.iter().enumerate() {
        let run = run_natively(folder, index);
        let complaint = String::from_utf8_lossy(&run.stderr);
        match case.variant {
            Variant::Clean if run.status.success() => {
                replays.push(Case {
                    variant: Variant::Replayed,
                    seen: String::from_utf8(run.stdout).unwrap(),
                    ..*case
                });
            }
            Variant::Clean => problems.push(format!("{} does not run cleanly: {complaint}", case.name())),
            _ if complaint.contains("Sanitizer") => {}
            _ => problems.push(format!("the sanitizer misses the mistake in {}", case.name())),
        }
    }
    cases.extend(replays);
    let report = analyse(folder, &cases);
    problems.extend(cases.iter().filter_map(|case| disagreement(case, &report)));
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}
