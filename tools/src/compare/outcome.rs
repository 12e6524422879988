//! What one build makes of one case.

use super::cases::Case;
use crate::Result;
use crate::process::{Cost, limited, run};
use serde_json::Value;
use std::fmt;
use std::path::Path;
use std::process::ExitStatus;

pub struct Pair {
    pub old: Outcome,
    pub new: Outcome,
}

pub struct Outcome {
    pub ending: Ending,
    /// Kept as plain JSON, so that members that this tool does not know are compared too.
    pub report: Option<Value>,
    pub stderr: String,
    pub cost: Cost,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// With a status that tells of the input: clean, findings or refused.
    Exited(i32),
    /// By a signal, or with an internal error.
    Crashed(ExitStatus),
    TimedOut,
}

impl Outcome {
    pub fn of(smgcheck: &Path, case: &Case, seconds: u32) -> Result<Outcome> {
        let mut command = limited(smgcheck, seconds);
        // The last option wins: a case may ask for threads, but not for a cache or another format.
        command.arg("--jobs=1").args(&case.options).args(["--format=json", "--no-cache", "--"]);
        let output = run(command.args(&case.compiler_flags).current_dir(&case.directory))?;
        let ending = match output.status.code() {
            _ if output.timed_out() => Ending::TimedOut,
            Some(status @ 0..=2) => Ending::Exited(status),
            _ => Ending::Crashed(output.status),
        };
        let without_own_path = |text: &str| text.replace(&*smgcheck.to_string_lossy(), "smgcheck");
        let report = serde_json::from_str(&without_own_path(&output.stdout)).ok().filter(Value::is_object);
        Ok(Outcome { ending, report, stderr: without_own_path(&output.stderr), cost: output.cost })
    }

    /// Whether all of the input was analysed.
    pub fn is_complete(&self) -> bool {
        self.report.is_some() && matches!(self.ending, Ending::Exited(0 | 1))
    }

    /// The ending, and for a bad one the first thing that was said about it.
    pub fn describe(&self) -> String {
        match self.stderr.lines().next() {
            _ if self.is_complete() || self.ending == Ending::TimedOut => self.ending.to_string(),
            Some(complaint) => format!("{} ({complaint})", self.ending),
            None if self.report.is_none() => format!("{} with no report", self.ending),
            None => self.ending.to_string(),
        }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Ending::Exited(status) => write!(out, "status {status}"),
            Ending::Crashed(status) => write!(out, "crash, {status}"),
            Ending::TimedOut => write!(out, "timeout"),
        }
    }
}
