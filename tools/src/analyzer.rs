//! Runs `smgcheck` and reads its JSON.

use crate::Result;
use crate::process::{Cost, limited, run};
use serde::Deserialize;
use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;

#[derive(Deserialize)]
pub struct Report {
    pub verdict: Verdict,
    pub findings: Vec<Finding>,
    pub functions: Vec<Function>,
}

#[derive(Deserialize)]
pub struct Verdict {
    pub memory: String,
}

#[derive(Deserialize)]
pub struct Finding {
    pub kind: String,
    pub line: u32,
    pub message: String,
}

#[derive(Deserialize)]
pub struct Function {
    pub name: String,
    pub status: String,
    pub reason: Option<String>,
    #[serde(default)]
    pub rests_on: Vec<String>,
    #[serde(default)]
    pub contract_details: Vec<Contract>,
}

#[derive(Deserialize)]
pub struct Contract {
    pub needs: Vec<String>,
    pub ensures: Vec<Vec<String>>,
    pub frees: Vec<String>,
}

impl Report {
    pub fn kinds(&self) -> BTreeSet<&str> {
        self.findings.iter().map(|finding| finding.kind.as_str()).collect()
    }
}

impl Function {
    /// Why it is unknown, without the names and numbers that differ from one function to the next.
    pub fn general_reason(&self) -> Option<String> {
        let reason = self.reason.as_deref()?;
        let reason = reason.split_once(": ").filter(|_| reason.starts_with("it calls")).map_or(reason, |parts| parts.0);
        let parts = reason.split('\'').enumerate();
        let unnamed: String = parts.map(|(index, part)| if index % 2 == 0 { part } else { "X" }).collect();
        let words =
            unnamed.split(' ').map(|word| if word.contains(|it: char| it.is_ascii_digit()) { "N" } else { word });
        Some(words.collect::<Vec<_>>().join(" "))
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "line {}: {} [{}]", self.line, self.message, self.kind)
    }
}

pub struct Answer {
    /// Or how the analyzer crashed, hung or refused the program.
    pub report: std::result::Result<Report, String>,
    pub timed_out: bool,
    pub cost: Cost,
    notes: String,
}

impl Answer {
    pub fn verdict(&self) -> &str {
        self.report.as_ref().map_or(if self.timed_out { "hang" } else { "crash" }, |report| &report.verdict.memory)
    }

    /// The kind of the finding for which a reproducer was written.
    pub fn reproduced_kind(&self) -> Option<String> {
        Some(self.notes.split_once(" reproduces the ")?.1.split(' ').next()?.to_owned())
    }
}

pub fn analyse(smgcheck: &Path, seconds: u32, directory: &Path, arguments: &[&str]) -> Result<Answer> {
    let mut command = limited(smgcheck, seconds);
    let output = run(command.args(["--format=json", "--jobs=1"]).args(arguments).current_dir(directory))?;
    let report = match output.status.code() {
        _ if output.timed_out() => Err(format!("no answer in {seconds} s of CPU time")),
        Some(0 | 1) => serde_json::from_str::<Report>(&output.stdout).map_err(|why| format!("bad JSON: {why}")),
        _ => Err(format!("{}: {}", output.status, output.stderr.trim())),
    };
    // The analyzer survives its own errors by giving up on the function.
    let report = report.and_then(|report| {
        let mut reasons = report.functions.iter().filter_map(|function| function.reason.as_ref());
        reasons.find(|reason| reason.contains("internal error")).cloned().map_or(Ok(report), Err)
    });
    Ok(Answer { report, timed_out: output.timed_out(), cost: output.cost, notes: output.stderr })
}
