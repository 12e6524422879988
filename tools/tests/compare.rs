//! `smg-tools compare`, on stand-ins for `smgcheck` that give chosen answers.

use serde_json::{Value, json};
use std::fs;
use std::process::Command;
use tempfile::TempDir;

struct Builds {
    folder: TempDir,
}

struct Compared {
    status: Option<i32>,
    /// Both streams, with each run of white space as one space.
    text: String,
}

impl Builds {
    /// Each build is a shell script.
    fn new(old: &str, new: &str) -> Builds {
        let builds = Builds { folder: tempfile::tempdir().unwrap() };
        for (name, script) in [("old", old), ("new", new)] {
            let stand_in = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stand-in");
            std::os::unix::fs::symlink(stand_in, builds.folder.path().join(name)).unwrap();
            builds.write(&format!("{name}.sh"), script);
        }
        builds.write("a.c", "");
        builds
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn compare(&self, arguments: &str) -> Compared {
        let mut command = Command::new(env!("CARGO_BIN_EXE_smg-tools"));
        command.args(["compare", "old", "new"]).args(arguments.split_whitespace());
        let output = command.current_dir(&self.folder).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        Compared { status: output.status.code(), text: Vec::from_iter(text.split_whitespace()).join(" ") }
    }
}

impl Compared {
    #[track_caller]
    fn assert(&self, status: i32, phrase: &str) {
        assert!(self.status == Some(status) && self.text.contains(phrase), "{:?}: {}", self.status, self.text);
    }
}

fn report() -> Value {
    let leak = |message| {
        let trace = json!([{ "line": 2, "message": "allocated" }]);
        json!({ "file": "a.c", "line": 3, "kind": "leak", "message": message, "trace": trace })
    };
    json!({
        "verdict": { "memory": "unsafe", "reason": null },
        "findings": [leak("p leaks"), leak("q leaks")],
        "functions": [
            { "file": "a.c", "line": 1, "name": "f", "status": "proved", "reason": null, "contracts": 1 },
            { "file": "a.c", "line": 9, "name": "g", "status": "unknown", "reason": "a tree", "contracts": 0 },
        ],
        "assumptions": ["one thread"],
    })
}

fn printing(report: &Value) -> String {
    format!("echo '{report}'")
}

#[test]
fn equal_answers_are_no_change_whatever_the_binary_is_called() {
    let script = printing(&report()) + "; echo \"$0\" >&2";
    let compared = Builds::new(&script, &script).compare("a.c");
    compared.assert(0, "warnings 2 2 +0 functions proved 1 1 +0");
    compared.assert(0, "CPU seconds");
    compared.assert(0, "0 of 1 cases changed");
}

#[test]
fn each_change_of_a_report_is_named() {
    let [p, q] = [0, 1].map(|index| report()["findings"][index].clone());
    for (pointer, value, phrase) in [
        ("/verdict/memory", json!("safe"), r#"verdict memory: "unsafe" -> "safe""#),
        ("/verdict/reason", json!("why"), r#"reason: null -> "why""#),
        ("/findings", json!([q]), "a.c warning lost a.c:3: p leaks [leak] old new"),
        ("/findings", json!([p, q, q]), "warning gained a.c:3: q leaks [leak]"),
        ("/findings", json!([q, p]), "other findings: in another order"),
        ("/findings/0/message", json!("lost"), r#"warning reworded a.c:3: lost [leak] message: "p leaks" -> "lost""#),
        ("/findings/0/trace/0/line", json!(1), "trace[0].line: 2 -> 1"),
        ("/findings/0/trace", json!([]), r#"trace: - line 2: "allocated""#),
        ("/functions/0/status", json!("unsafe"), "proof lost a.c:1: f: proved -> unsafe"),
        ("/functions/0/name", json!("h"), "proof gained a.c:1: h: absent -> proved"),
        ("/functions/1/status", json!("unsafe"), "status a.c:9: g: unknown (a tree) -> unsafe"),
        ("/functions/1/reason", json!("a graph"), "reason a.c:9: g: unknown (a tree) -> unknown (a graph)"),
        ("/functions/0/contracts", json!(2), "other a.c:1: f contracts: 1 -> 2"),
        ("/assumptions", json!([]), r#"other assumptions: - "one thread""#),
    ] {
        let mut changed = report();
        *changed.pointer_mut(pointer).unwrap() = value;
        Builds::new(&printing(&report()), &printing(&changed)).compare("a.c").assert(1, phrase);
    }
}

#[test]
fn each_change_of_an_ending_is_named() {
    let answers = printing(&report());
    for (new, phrase) in [
        (format!("{answers}; exit 1"), "exit status status 0 -> status 1"),
        (format!("{answers}; echo note >&2"), r#"other standard error lines: + "note""#),
        ("echo nonsense".into(), "status 0 -> status 0 with no report"),
        ("echo oops >&2; exit 3".into(), "crash status 0 -> crash, exit status: 3 (oops)"),
        ("kill -s KILL $$".into(), "crashes 0 1 +1"),
        ("kill -s XCPU $$".into(), "timeout status 0 -> timeout"),
    ] {
        Builds::new(&answers, &new).compare("a.c").assert(1, phrase);
    }
}

#[test]
fn cases_come_from_files_folders_databases_and_lists() {
    // The old build's report is empty and the new one's holds its arguments, so the output shows them.
    let builds = Builds::new("echo {}", r#"echo "{\"in\": \"${PWD##*/} $*\"}""#);
    builds.write("folder/deep/b.c", "");
    builds.write("p/compile_commands.json", r#"[{ "directory": ".", "file": "c.c", "command": "cc -DC -c c.c" }]"#);
    builds.write("lists/all.txt", "# comment\n\n--entry=main 'd e.c' -- -DD\nsmgcheck f.c\n");
    let fixed = "--possible --format=json --no-cache --";
    let compared = builds.compare("a.c folder p --cases=lists/all.txt --jobs=3 --possible -- -DALL");
    compared.assert(1, "5 of 5 cases changed");
    compared.assert(1, &format!("--jobs=1 folder/deep/b.c {fixed} -DALL"));
    compared.assert(1, &format!("p --jobs=1 --compiler=cc c.c {fixed} -DC -DALL"));
    compared.assert(1, &format!("lists --jobs=1 --entry=main d e.c {fixed} -DD -DALL\" f.c other"));
    builds.compare("--linked p").assert(1, "--jobs=1 --project=p --format");
    builds.compare("a.c folder --only=deep").assert(1, "1 of 1 cases changed");
}

#[test]
fn a_comparison_that_cannot_be_made_says_why() {
    let builds = Builds::new("echo refused >&2; exit 2", "echo refused >&2; exit 2");
    builds.write("bad.txt", "a.c\n'b.c\n");
    builds.compare("a.c").assert(2, "both builds fail on a.c: status 2 (refused)");
    builds.compare("").assert(2, "there is no case");
    builds.compare("--entry main a.c").assert(2, "main does not exist");
    builds.compare("--cases=bad.txt").assert(2, "bad.txt:2: a quote is not closed");
    fs::remove_file(builds.folder.path().join("new")).unwrap();
    builds.compare("a.c").assert(2, "new is not a build of smgcheck");
}
