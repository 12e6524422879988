//! Runs commands, and measures them.

use crate::Result;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{Read, Seek};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;
use wait4::Wait4;

/// The exit status of `timeout` when the time is up.
const TIMED_OUT: i32 = 124;
const SIGXCPU: i32 = 24;
/// A command that waits this many times its CPU limit is stuck.
const PATIENCE: u32 = 60;

/// What a command and its children used.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub cpu: Duration,
    /// Of the largest process.
    pub peak_bytes: u64,
}

impl Cost {
    pub fn add(&mut self, other: Cost) {
        self.cpu += other.cpu;
        self.peak_bytes = self.peak_bytes.max(other.peak_bytes);
    }

    pub fn megabytes(&self) -> f64 {
        self.peak_bytes as f64 / f64::from(1 << 20)
    }
}

pub struct Output {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
    pub cost: Cost,
}

impl Output {
    pub fn timed_out(&self) -> bool {
        self.status.code() == Some(TIMED_OUT) || self.status.signal() == Some(SIGXCPU)
    }
}

/// A command that is stopped after `seconds` of CPU time, so that the load on the machine changes no outcome.
pub fn limited(program: impl AsRef<OsStr>, seconds: u32) -> Command {
    let mut command = Command::new("timeout");
    command.args(["--kill-after=5", &seconds.saturating_mul(PATIENCE).to_string()]);
    command.args(["prlimit", "--core=0", &format!("--cpu={seconds}:")]).arg(program);
    command
}

pub fn run(command: &mut Command) -> Result<Output> {
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let mut child = command.spawn().map_err(|why| format!("cannot run {}: {why}", command.get_program().display()))?;
    let ended = child.wait4()?;
    let cost = Cost { cpu: ended.rusage.utime + ended.rusage.stime, peak_bytes: ended.rusage.maxrss };
    Ok(Output { status: ended.status, stdout: read(stdout)?, stderr: read(stderr)?, cost })
}

/// As `run`, but a command that fails is an error.
pub fn succeed(command: &mut Command) -> Result<Output> {
    let output = run(command)?;
    if !output.status.success() {
        return Err(format!("{command:?} ended with {}\n{}", output.status, output.stderr).into());
    }
    Ok(output)
}

fn read(mut file: File) -> Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
