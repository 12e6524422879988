//! The analysis as a child process, so that whatever happens to it costs the build one note.

use crate::report::printable;
use crate::sys::{self, Supervised};
use std::ffi::OsString;
use std::io::{self, IsTerminal, PipeReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::Arc;

/// The child's first argument. The second spelling says that its output will reach a terminal.
pub const IN_BUILD: &str = "--in-build";
pub const IN_BUILD_ON_TERMINAL: &str = "--in-build=terminal";

/// The child's exit status when the compile must fail. It is not 1, which a library that gives up exits with.
pub const FAIL_THE_BUILD: u8 = 71;

/// What the child reads once the compiler has succeeded. An end of file would also come if the wrapper were killed,
/// and the output on disk may then be an old one.
const SUCCEEDED: [u8; 1] = *b"+";

/// For the child: waits until the compiler has ended. False also if standard input held the source.
pub fn has_compiler_succeeded() -> bool {
    let mut word = [0];
    io::stdin().read_exact(&mut word).is_ok() && word == SUCCEEDED
}

/// The `smgcheck` that was installed with us, or else the one on `PATH`.
pub fn smgcheck() -> PathBuf {
    let beside_us = std::env::current_exe().map(|path| path.with_file_name("smgcheck"));
    beside_us.ok().filter(|path| path.is_file()).unwrap_or("smgcheck".into())
}

pub struct Analysis(io::Result<(Supervised, PipeReader)>);

impl Analysis {
    pub fn start(program: &Path, arguments: &[OsString], stdin: Option<&Arc<Vec<u8>>>) -> Analysis {
        let start = || {
            let (reader, writer) = io::pipe()?;
            let mut command = Command::new(program);
            command.arg(if io::stderr().is_terminal() { IN_BUILD_ON_TERMINAL } else { IN_BUILD }).args(arguments);
            command.stdin(Stdio::piped());
            // Standard output is the compiler's alone.
            command.stdout(writer.try_clone()?).stderr(writer);
            let mut child = Supervised::spawn(&mut command)?;
            if let Some(text) = stdin {
                super::feed(&mut child, text);
            }
            Ok((child, reader))
        };
        Analysis(start())
    }

    pub fn announce_success(&mut self) {
        if let Some(mut pipe) = self.0.as_mut().ok().and_then(|(running, _)| running.child.stdin.take()) {
            let _ = pipe.write_all(&SUCCEEDED);
        }
    }

    pub fn cancel(self) {
        if let Ok((running, _)) = self.0 {
            running.stop();
        }
    }

    /// Waits, prints what the child said or why it said nothing, and tells whether the compile may succeed.
    pub fn finish<'a>(self, sources: impl Iterator<Item = &'a Path>) -> bool {
        let mut output = Vec::new();
        let status = self.0.and_then(|(mut running, mut reader)| {
            drop(running.child.stdin.take());
            reader.read_to_end(&mut output)?;
            running.wait()
        });
        let cause = match status {
            _ if sys::received_signal().is_some() => return true,
            Ok(status) if status.success() || status.code() == Some(FAIL_THE_BUILD.into()) => {
                sys::write_stderr(&output);
                return status.success();
            }
            Ok(status) => cause_of(status, &String::from_utf8_lossy(&output)),
            Err(error) => format!("cannot run smgcheck: {error}"),
        };
        let names: Vec<_> = sources.map(Path::to_string_lossy).collect();
        sys::write_stderr(not_analysed(&names.join(", "), &cause).as_bytes());
        true
    }
}

/// The one note that a failure costs.
pub fn not_analysed(file: &str, cause: &str) -> String {
    printable(&format!("smgcc: note: {file} was not analysed: {cause}")) + "\n"
}

fn cause_of(status: ExitStatus, output: &str) -> String {
    match (status.signal(), output.lines().next_back()) {
        _ if output.contains("out of memory") => "it needs more memory than -fsmg-max-memory allows".into(),
        (None, Some(last)) if last.ends_with("out of time") => "it needs more time than -fsmg-timeout allows".into(),
        (None, Some(last)) => last.trim_start_matches("smgcheck: ").into(),
        _ => format!("smgcheck ended with {status}"),
    }
}
